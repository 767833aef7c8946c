"""What `Simulator` asks of an engine."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from flowdsp.compiler.job import Counts, Job

if TYPE_CHECKING:
    from flowdsp.engine.small_chunks import Shortcut

Array = NDArray[Any]


class Engine(ABC):
    """Computes a job's ports, a stretch of time after another.

    Arrays are C-contiguous and hold ``(time, *frame, channels)``, with or without the last axis
    if there is one channel. A complex signal is two arrays, its real and its imaginary part.

    Attributes:
        ticks: The present time.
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

    def shortcut(self, channels: int | None) -> Shortcut | None:
        """Return a quicker way to run small chunks, if there is one."""
        return None

    @property
    def is_light(self) -> bool:
        """Whether it takes so little memory that it is worth keeping for another run."""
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
