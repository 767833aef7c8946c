"""What `Simulator` asks of an engine: input arrays go in, and output arrays come out."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp.compiler.job import Counts, Job

Array = NDArray[Any]

#: From this many values on, an output starts on a cache line, so that no vector straddles two.
_ALIGNED_FROM = 2**14
_LINE_VALUES = 8


def _empty(shape: tuple[int, ...], dtype: Any) -> Array:
    size = math.prod(shape)
    if size < _ALIGNED_FROM:
        return np.empty(shape, dtype)
    room = np.empty(size + _LINE_VALUES, dtype)
    start = -(room.ctypes.data // room.itemsize) % _LINE_VALUES
    return room[start : start + size].reshape(shape)


def as_complex(re: Array, im: Array) -> Array:
    """Return the complex array that has these parts, without a copy if it exists already."""
    if re.base is im.base and re.base is not None and re.base.dtype == np.complex128:
        return re.base
    joined = re.astype(np.complex128)
    joined.imag = im
    return joined


class Engine(ABC):
    """Computes a job's ports, one stretch of time after another.

    Arrays are C-contiguous and hold ``(time, *frame, channels)``, with or without the last axis
    if there is one channel. A complex signal is two arrays, its real and its imaginary part,
    which may be the `real` and `imag` of one C-contiguous array.

    Attributes:
        ticks: The present time, counted in periods of the job's `tick_rate`.
        finite: Whether the last run gave finite numbers only.
    """

    def __init__(self, job: Job) -> None:
        self.job = job
        self.port_clocks = job.clocks(job.ports)
        self.ticks = 0
        self.finite = True

    @abstractmethod
    def run(self, inputs: list[Array], ticks: int) -> list[Array]:
        """Advance by `ticks`, given the input samples of that time. Outputs have every axis."""

    def new_outputs(self, first: int, last: int) -> list[Array]:
        """Return empty arrays for the outputs between two ticks."""
        job = self.job
        outputs = []
        for port, clock in zip(job.ports, self.port_clocks, strict=True):
            kind = job.netlist.type_of(port)
            shape = (clock.between(first, last), *kind.shape, job.channels)
            if job.gives_integers(kind):
                outputs += [_empty(shape, np.int64) for _ in range(kind.parts)]
            elif kind.complex:
                both = np.empty(shape, np.complex128)
                outputs += [both.real, both.imag]
            else:
                outputs.append(_empty(shape, np.float64))
        return outputs

    @abstractmethod
    def reset(self) -> None:
        """Go back to time 0."""

    @property
    def is_light(self) -> bool:
        """Whether the engine takes so little memory that it may be kept for another run."""
        return False

    @abstractmethod
    def culprits(self) -> dict[str, int]:
        """After a run that was not finite, return the first bad sample of each block with one."""

    @abstractmethod
    def counts(self) -> Counts:
        """Return the events since time 0."""

    @abstractmethod
    def save(self) -> Any:
        """Return a copy of the state that can be pickled."""

    @abstractmethod
    def restore(self, saved: Any) -> None:
        """Go on from a saved state."""

    @abstractmethod
    def retune(self, job: Job) -> None:
        """Go on with the values of another job that has the same blocks, clocks and types."""
