"""Signals that are too long for memory, and that must be gone through more than once.

A `Spool` takes a signal in chunks, and gives it back as an ordinary array. A long one lies in a
temporary file, which is mapped into memory. Any NumPy code works on that array, but keeps all that
it has read in memory. The functions here go through an array a piece at a time, and let go of each
piece. A short array is one piece, so they give for it just what NumPy would.
"""

from __future__ import annotations

import contextlib
import math
import mmap
import weakref
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from flowdsp import limits
from flowdsp.errors import FlowError

Array = NDArray[Any]

#: The size of a piece. A spool that holds no more than this stays in memory.
PIECE_BYTES = 2**22


class _SpoolMap(mmap.mmap):
    """The file of a spool. Only its pages are let go: those of a user's map may hold changes."""


class Spool:
    """Collects the chunks of one signal, with time as axis 0. It needs one, which may be empty."""

    def __init__(self) -> None:
        self._chunks: list[Array] = []
        self._file: IO[bytes] | None = None
        self._length = 0

    def append(self, chunk: Array) -> None:
        self._length += len(chunk)
        values = self._length * math.prod(chunk.shape[1:])
        check_spoolable(values)
        if self._file:
            self._write(chunk)
            return
        self._chunks.append(chunk)
        if values * chunk.itemsize > PIECE_BYTES and not chunk.dtype.hasobject:
            so_far = np.concatenate(self._chunks)
            self._chunks = [so_far[:0].copy()]  # which keeps the type and the shape of a sample
            self._write(so_far)

    def _write(self, chunk: Array) -> None:
        import tempfile

        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            rest = np.ascontiguousarray(chunk, self._chunks[0].dtype).reshape(-1).view(np.uint8)
            while len(rest):
                rest = rest[self._file.write(rest.data) :]
        except OSError as error:
            raise FlowError(
                f"a long signal cannot be kept in a temporary file: {error.strerror}",
                "Set TMPDIR to a folder with more room, or use a shorter signal.",
            ) from None

    def array(self) -> Array:
        """Return the whole signal. Its file is gone once the spool and the array are."""
        if self._file is None:
            return np.concatenate(self._chunks)
        empty = self._chunks[0]
        contents = _SpoolMap(self._file.fileno(), 0)
        return np.ndarray((self._length, *empty.shape[1:]), empty.dtype, contents)


def check_spoolable(values: float) -> None:
    if values > limits.SPOOLED_VALUES:
        raise FlowError(
            f"more than {limits.SPOOLED_VALUES} values would have to be kept in temporary files",
            "Use a shorter signal.",
        )


def spooled(chunks: Iterable[Array]) -> Array:
    """Return consecutive chunks as one array."""
    spool = Spool()
    for chunk in chunks:
        spool.append(chunk)
    return spool.array()


def _map_behind(x: Array) -> _SpoolMap | None:
    owner: Any = x
    while owner is not None and not isinstance(owner, _SpoolMap):
        owner = getattr(owner, "base", None)
    return owner


def release(x: Array) -> None:
    """Give back the memory that reading a spooled signal, or a view of it, has taken."""
    contents = _map_behind(x)
    # Windows has no such call, and takes the pages back when it needs them.
    if contents is not None and hasattr(mmap, "MADV_DONTNEED"):
        with contextlib.suppress(OSError):
            contents.madvise(mmap.MADV_DONTNEED)


def spans(length: int, sample_bytes: int = 8) -> Iterator[slice]:
    """Cut a length into pieces. There is always one, though it may be empty."""
    step = max(PIECE_BYTES // max(sample_bytes, 1), 1)
    for first in range(0, max(length, 1), step):
        yield slice(first, min(first + step, length))


def placed_pieces(x: Array, overlap: int = 0) -> Iterator[tuple[int, Array]]:
    """Yield where each piece starts, and its samples with the first `overlap` of the next."""
    # One channel of many is spread over all of their memory.
    sample_bytes = max(abs(x.strides[0]), x[:1].nbytes)
    for span in spans(len(x), sample_bytes):
        try:
            yield span.start, x[span.start : span.stop + overlap]
        finally:
            release(x)


def pieces(x: Array, overlap: int = 0) -> Iterator[Array]:
    return (piece for _, piece in placed_pieces(x, overlap))


def mapped(function: Callable[[Array], Array], x: Array) -> Array:
    """Apply a function of single samples. The result for a spooled signal is spooled too."""
    return function(x) if _map_behind(x) is None else spooled(map(function, pieces(x)))


def largest(function: Callable[[Array], Array], x: Array) -> float:
    """Return ``function(x).max()``."""
    return float(np.max([function(piece).max() for piece in pieces(x)]))


def first_places(
    function: Callable[[Array], Array], x: Array, most: int, overlap: int = 0
) -> Array:
    """Return the first `most` of ``np.flatnonzero(function(x))``."""
    found = np.empty(0, int)
    for first, piece in placed_pieces(x, overlap):
        found = np.concatenate([found, first + np.flatnonzero(function(piece))[:most]])
        if len(found) >= most:
            break
    return found[:most]


def picked(x: Array, places: Array) -> Array:
    """Return ``x[places]``, for places in rising order."""
    found = []
    for first, piece in placed_pieces(x):
        low, high = np.searchsorted(places, [first, first + len(piece)])
        found.append(piece[places[low:high] - first])
    return np.concatenate(found)


def reduced_at(
    combine: np.ufunc, function: Callable[[Array], Array], x: Array, starts: Array
) -> Array:
    """Return ``combine.reduceat(function(x), starts)``, for starts that rise from 0."""
    found: list[Array] = []
    for first, piece in placed_pieces(x):
        low, high = np.searchsorted(starts, [first, first + len(piece)])
        cuts = starts[low:high] - first
        values = function(piece)
        # The samples before the first cut belong to a group that an earlier piece began.
        rest = values[: cuts[0]] if len(cuts) else values
        if len(rest):
            found[-1][-1] = combine(found[-1][-1], combine.reduce(rest))
        if len(cuts):
            found.append(combine.reduceat(values, cuts))
    return np.concatenate(found)
