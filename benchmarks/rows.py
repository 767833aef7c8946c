"""What a row of the benchmark table is: a literal graph against peers that do the same work."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import flowdsp as fd

SAMPLES = 2**20
RNG = np.random.default_rng(0)
NOISE = RNG.standard_normal(SAMPLES)
Run = Callable[[], Any]


class Row(NamedTuple):
    """One comparison of speed.

    Attributes:
        target: The ratio of the peer's time to ours that we aim for, if any.
        theirs: The peer's ways to do the work, of which the fastest counts.
        scale: How many times more samples flowdsp processes than the peer.
        seconds: A fixed time that stands for the peer's, such as the duration of the signal.
        is_counted: Whether a row of an everyday diagram enters their mean.
    """

    work: str
    peer: str
    target: float | None
    ours: Run
    theirs: list[Run]
    scale: float = 1
    seconds: float | None = None
    is_counted: bool = True


def runner(graph: fd.Graph, inputs: Any, wanted: Any = None, **options: Any) -> Run:
    """Compile a graph, check its first output, and return a function that runs it once more."""
    simulator = fd.Simulator(graph, **options)
    got = next(iter(simulator.process(inputs).values()))
    if wanted is not None:
        length = min(len(got), len(wanted))
        np.testing.assert_allclose(got[:length], wanted[:length], atol=1e-8)
    return lambda: simulator.process(inputs)
