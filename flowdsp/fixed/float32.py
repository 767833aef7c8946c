"""`single_precision`: a graph in float32, for processors that have no hardware for doubles."""

from __future__ import annotations

from typing import Any

from flowdsp.fixed.stimulus import stimulus
from flowdsp.fixed.word_placement import WordPlacement
from flowdsp.ir.formats import Format
from flowdsp.model.graph import Graph

_SINGLE = Format(32, None)


def single_precision(graph: Graph, inputs: Any = None, *, fs: float | None = None) -> Graph:
    """Return a flat graph whose real inputs, coefficients, products and sums are float32.

    Args:
        inputs: Data as for `simulate`, if an input is complex or takes its shape or rate from it.
    """
    placement = WordPlacement(stimulus(graph, inputs, 1, fs))
    signals = dict.fromkeys(placement.signals, _SINGLE)
    coefficients = {name: _SINGLE for word in placement.coefficients for name in word.values}
    return placement.with_defaults(placement.build(signals, coefficients))
