"""The LLVM back end: a kernel for each stage, and one driver that runs them piece by piece."""
