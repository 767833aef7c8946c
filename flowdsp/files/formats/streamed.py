"""From blocks of samples, as a library hands them out, to a `Recording` that is read in pieces."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Iterator
from typing import Protocol

import numpy as np

from flowdsp.errors import located
from flowdsp.files.formats.base import Array, Recording

_VALUES_AT_ONCE = 2**19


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
