"""Having the system clear the pages of a large new output on a spare core.

Memory that is written for the first time must first be cleared, which for a quick graph is a
good part of the run. Linux can do that on request, without changing what has been written already.
"""

from __future__ import annotations

import ctypes
import mmap
import sys

from flowdsp.engine.interface import Array

#: Smaller arrays than this come from memory that the process has used before.
_LEAST_BYTES = 2**25
#: Linux's MADV_POPULATE_WRITE. A kernel older than 5.14 refuses it, which does no harm.
_POPULATE = 23
#: The system holds a lock while it works, so each request is for this many bytes.
_BYTES_AT_ONCE = 2**22


def large_arrays(outputs: list[Array]) -> list[Array]:
    """Return those arrays whose pages are worth clearing ahead."""
    if sys.platform != "linux":
        return []
    return [array for array in outputs if array.nbytes >= _LEAST_BYTES and array.flags.c_contiguous]


def clear_ahead(arrays: list[Array]) -> None:
    advise = ctypes.CDLL(None).madvise
    advise.argtypes = (ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int)
    for array in arrays:
        start, end = array.ctypes.data, array.ctypes.data + array.nbytes
        for first in range(start + -start % mmap.PAGESIZE, end, _BYTES_AT_ONCE):
            advise(first, min(_BYTES_AT_ONCE, end - first), _POPULATE)
