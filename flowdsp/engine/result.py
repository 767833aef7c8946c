"""`Result`: the samples that a run returns, with their rates."""

from __future__ import annotations

from flowdsp.compiler.job import Counts
from flowdsp.engine.interface import Array
from flowdsp.model import registry


class Result(dict[str, Array]):
    """The samples of each output and probed signal, by name. Time is axis 0.

    In Jupyter it shows its plot, and a player for each signal that is sound.

    Attributes:
        fs: The rate of each, in Hz. For an analog signal that is the rate of the grid.
        rate: The fs at which the graph ran.
        kind: The kind of each signal: "sampled", "analog", or "held" for an analog staircase.
        shape: The shape of each one's frames; a further axis of the array counts channels.
        owed: From `simulate`, how many samples each signal that looks ahead is short of the run.
    """

    __slots__ = ("_counts", "fs", "kind", "owed", "rate", "shape")
    fs: dict[str, float]
    rate: float
    kind: dict[str, str]
    shape: dict[str, tuple[int, ...]]
    owed: dict[str, int]
    _counts: Counts

    @property
    def counts(self) -> Counts:
        """Events since time 0, by block and name, such as ``counts["sum"]["overflows"]``."""
        shown = {
            block: {name: n for name, n in events.items() if n and not name.startswith("_")}
            for block, events in self._counts.items()
        }
        return {block: events for block, events in shown.items() if events}

    def _repr_html_(self) -> str:
        return registry.services.result_html(self)

    def __missing__(self, name: str) -> Array:
        raise KeyError(f"{name!r} is not among the outputs and probes: {', '.join(self)}")
