"""Renderers of a compiled program. Each writes what `flowdsp.compiler` has decided."""
