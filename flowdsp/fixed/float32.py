"""`single_precision`: a graph in float32, for processors that have no hardware for doubles."""

from __future__ import annotations

from typing import Any

from flowdsp.fixed.stimulus import stimulus
from flowdsp.fixed.word_placement import Layout
from flowdsp.ir.formats import Format
from flowdsp.model.graph import Graph

_SINGLE = Format(32, None)


def single_precision(graph: Graph, inputs: Any = None, *, fs: float | None = None) -> Graph:
    """Return a flat graph whose real inputs, coefficients, products and sums are float32.

    Args:
        inputs: Data as for `simulate`, if an input is complex or takes its shape or rate from it.
    """
    layout = Layout(stimulus(graph, inputs, 1, fs))
    names = (name for word in layout.coefficients for name in word.values or ())
    built = layout.build(dict.fromkeys(layout.signals, _SINGLE), dict.fromkeys(names, _SINGLE))
    return layout.with_defaults(built)
