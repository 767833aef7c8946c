"""What compiled code may call, and where in this process each function is.

LLVM ends the process if it cannot find a function, and each system hides different ones from it.
So every name is given to it beforehand.
"""

from __future__ import annotations

import ctypes
import sys
from typing import NamedTuple

from flowdsp.ir.elementary.catalogue import LIBRARY_REMAINDER

#: LLVM calls these on a processor that has no instruction for them.
_ROUNDING = ("floor", "ceil", "trunc", "rint", "round")
_MEMORY = ("memcpy", "memmove", "memset")


class Export(NamedTuple):
    """A function of a library. The library None stands for all that the process has loaded."""

    library: str | None
    name: str


def exports(platform: str) -> dict[str, Export]:
    """Return the functions by their names in compiled code, for a value of `sys.platform`."""
    library = "ucrtbase" if platform == "win32" else None
    # It gets a name of its own, so that LLVM never rewrites it.
    found = {f"flowdsp.{LIBRARY_REMAINDER}": Export(library, LIBRARY_REMAINDER)}
    for name in _MEMORY:
        found[name] = Export(library, name)
    for name in _ROUNDING:
        found[name] = Export(library, name)
        found[name + "f"] = Export(library, name + "f")
    if platform == "win32":
        # A function with a large frame calls this to grow the stack a page at a time.
        found["__chkstk"] = Export("ntdll", "__chkstk")
    if platform == "darwin":
        found["bzero"] = found["__bzero"] = Export(None, "bzero")
    return found


def addresses() -> dict[str, int]:
    """Return the address of each function, by its name in compiled code."""
    found = {}
    for symbol, export in exports(sys.platform).items():
        function = ctypes.CDLL(export.library)[export.name]
        found[symbol] = ctypes.cast(function, ctypes.c_void_p).value or 0
    return found
