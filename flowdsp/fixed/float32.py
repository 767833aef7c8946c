"""`single_precision`: a graph in float32, for processors that have no hardware for doubles."""

from __future__ import annotations

from typing import Any

from flowdsp.errors import FlowError, warn
from flowdsp.fixed.comparison import compare, problems_of
from flowdsp.fixed.fidelity import Fidelity
from flowdsp.fixed.real_inputs import inputs_taken_as_real
from flowdsp.fixed.stimulus import Stimulus, stimulus
from flowdsp.fixed.word_placement import WordPlacement
from flowdsp.ir.formats import Format
from flowdsp.model.graph import Graph

_SINGLE = Format(32, None)


def single_precision(
    graph: Graph, inputs: Any = None, *, fs: float | None = None, samples: int | None = None
) -> Graph:
    """Return a flat graph whose real inputs, coefficients, products and sums are float32.

    The result is compared with the original, and a warning says if it does badly.

    Args:
        graph: The floating-point graph, which stays as it is.
        inputs, samples: The test data, as for `simulate`; by default as for `quantize`. It also
            says if an input is complex, or takes its shape or rate from its data.
        fs: The sample rate in Hz, if the graph has none.
    """
    test = stimulus(graph, inputs, 1, fs)
    placement = WordPlacement(test)
    single = _in_float32(placement)
    for problem in inputs_taken_as_real(test):
        warn(problem)
    try:
        problems = problems_of(single, test, inputs, samples, shorten=_fidelity)
    except FlowError as error:
        problems = [f"the result could not be checked: {error.problem}"]
    for problem in problems:
        warn(f"in float32 {problem}")
    return placement.with_defaults(single)


def _in_float32(placement: WordPlacement) -> Graph:
    signals = dict.fromkeys(placement.signals, _SINGLE)
    coefficients = {name: _SINGLE for word in placement.coefficients for name in word.values}
    return placement.build(signals, coefficients)


def _fidelity(test: Stimulus) -> Fidelity:
    return compare(test, _in_float32(WordPlacement(test)))
