"""What `Simulator` asks of an engine: input arrays go in, and output arrays come out."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from numpy.typing import NDArray

from flowdsp.compiler.job import Counts, Job

Array = NDArray[Any]


class Engine(ABC):
    """Computes a job's ports, one stretch of time after another.

    Arrays are C-contiguous and hold ``(time, *frame, channels)``, with or without the last axis
    if there is one channel. A complex signal is two arrays, its real and its imaginary part.

    Attributes:
        ticks: The present time, counted in periods of the job's `tick_rate`.
        finite: Whether the last run gave finite numbers only.
    """

    def __init__(self, job: Job) -> None:
        self.job = job
        self.ticks = 0
        self.finite = True

    @abstractmethod
    def run(self, inputs: list[Array], ticks: int) -> list[Array]:
        """Advance by `ticks`, given the input samples of that time. Outputs have every axis."""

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
