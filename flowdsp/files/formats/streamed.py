"""From blocks of samples, as a library hands them out, to a `Recording` that is read in pieces."""

from __future__ import annotations

import bisect
import contextlib
import math
import os
import tempfile
from collections.abc import Iterable, Iterator
from typing import Any, Protocol

import numpy as np

from flowdsp.errors import FlowError, located
from flowdsp.files.formats.base import Array, Recording

_VALUES_AT_ONCE = 2**19
_SPOOLED_BYTES = 2**24


class Sliceable(Protocol):
    """An array, or something on disk that gives one for a range of its first axis."""

    def __len__(self) -> int: ...

    def __getitem__(self, rows: slice, /) -> Array: ...


def spans(length: int, width: int = 1) -> Iterator[tuple[int, int]]:
    """Yield the start and the stop of each block of `length` samples of `width` values."""
    step = max(_VALUES_AT_ONCE // max(width, 1), 1)
    for start in range(0, length, step):
        yield start, min(start + step, length)


def blocks_of(samples: Sliceable) -> Iterator[Array]:
    for start, stop in spans(len(samples), math.prod(samples[:1].shape[1:])):
        yield samples[start:stop]


class Streamed(Recording):
    """A signal that comes in blocks of the format's choosing, whatever sizes are asked for.

    Attributes:
        resources: What is released when the recording is closed.
    """

    def __init__(self, blocks: Iterable[Array], fs: float | None, length: int, name: str) -> None:
        self._blocks = iter(blocks)
        self._name = name
        super().__init__(next(self._blocks, np.empty(0)), fs)
        self.length = length
        self.resources = contextlib.ExitStack()

    def read(self, count: int) -> Array:
        pieces = [super().read(count)]
        missing = count - len(pieces[0])
        while missing:
            with located(None, self._name):
                block = next(self._blocks, None)
            if block is None:
                break
            self._rest = block
            pieces.append(super().read(missing))
            missing -= len(pieces[-1])
        return np.concatenate(pieces) if len(pieces) > 1 else pieces[0]

    def close(self) -> None:
        self.resources.close()


def sliced(samples: Sliceable, fs: float | None, name: str) -> Streamed:
    return Streamed(blocks_of(samples), fs, len(samples), name)


class BlockSpool:
    """An array that grows a block at a time, and moves to a temporary file when it is long."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_SPOOLED_BYTES)  # noqa: SIM115
        self._starts = [0]  # the first row of each block, and then the length
        self._blocks: list[tuple[int, np.dtype[Any]]] = []  # each block's place and type
        self._empty: Array = np.empty(0)

    def append(self, block: Array) -> None:
        self._blocks.append((self._file.seek(0, os.SEEK_END), block.dtype))
        try:
            self._file.write(block.tobytes())
        except OSError as error:
            raise FlowError(
                f"its numbers cannot be kept in a temporary file: {error.strerror}",
                "Free some space, or name another folder in TMPDIR.",
            ) from None
        self._starts.append(len(self) + len(block))
        self._empty = np.empty((0, *block.shape[1:]), np.result_type(self._empty, block))

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, rows: slice, /) -> Array:
        start, stop, _ = rows.indices(len(self))
        shape = self._empty.shape[1:]
        pieces = [self._empty]
        while start < stop:
            at = bisect.bisect_right(self._starts, start) - 1
            place, dtype = self._blocks[at]
            row_bytes = dtype.itemsize * math.prod(shape)
            count = min(stop, self._starts[at + 1]) - start
            self._file.seek(place + (start - self._starts[at]) * row_bytes)
            data = self._file.read(count * row_bytes)
            pieces.append(np.frombuffer(data, dtype).reshape(count, *shape))
            start += count
        return np.concatenate(pieces)

    def close(self) -> None:
        self._file.close()
