"""From two graphs, one of them with short numbers, to the problems of that one.

This serves graphs whose formats are already settled: those in float32, and those exported as C.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flowdsp.engine.inputs import read_inputs
from flowdsp.errors import FlowError
from flowdsp.fixed import remedies
from flowdsp.fixed.binary_points import Sizing
from flowdsp.fixed.block_roles import oscillator_peak
from flowdsp.fixed.coefficient_error import STABLE_RADIUS, movements
from flowdsp.fixed.fidelity import Fidelity, settling_samples, worst_snr
from flowdsp.fixed.growing_state import growing_state
from flowdsp.fixed.stimulus import Stimulus, stimulus
from flowdsp.fixed.user_equations import empty_like
from flowdsp.fixed.word_placement import WordPlacement
from flowdsp.fixed.words import SHORTEST
from flowdsp.ir.formats import Format
from flowdsp.model.elaborate import elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Instance
from flowdsp.model.wires import Ref

_DOUBLE = Format(64, None)
#: The search for a word length that would do starts here.
_FIRST_GUESS = 28


def compare(test: Stimulus, short: Graph) -> Fidelity:
    """Return how closely `short` follows the graph of a test."""
    ideal = test.outputs(test.netlist.graph, nonfinite="ignore")
    snr = worst_snr(ideal, test.chunks(short, nonfinite="ignore"))
    short_netlist = elaborate(short, test.netlist.rates.fs, test.feeds)
    return Fidelity.of(snr, movements(test.netlist, short_netlist))


def problems_of(
    short: Graph,
    original: Stimulus,
    inputs: Any,
    samples: int | None,
    *,
    shorten: Callable[[Stimulus], Fidelity] | None = None,
    only_filters: bool = False,
) -> list[str]:
    """Return what is wrong with the short form of a graph, with what would do.

    Args:
        original: The graph with long numbers, and any stimulus for it.
        inputs, samples: The test data, as for `simulate`.
        shorten: Tries another structure of a filter with the same short numbers.
        only_filters: Leave out the accuracy of a graph that is not linear.
    """
    graph, fs = original.netlist.graph, original.netlist.rates.fs
    short_netlist = elaborate(short, fs, original.feeds)
    radii = [each.radius for each in movements(original.netlist, short_netlist).values()]
    paths = len(original.netlist.inputs) * len(original.netlist.outputs)
    is_linear = 0 < len(radii) == paths
    if is_linear and not read_inputs(graph, inputs) and samples is None:
        samples = settling_samples(radii)
    # Noise tries a linear graph at every frequency, which its own signals may not do.
    test = stimulus(graph, inputs, samples, fs, defaults=not is_linear)
    problems = []
    if is_linear or not only_filters:
        fidelity = compare(test, short)
        if fidelity.faults():
            found = [
                remedies.another_structure(test, shorten) if shorten else None,
                _fixed_point_remedy(test),
            ]
            problems.append(remedies.problem(fidelity.faults(), found, "keep it in doubles"))
    if not is_linear or max(radii) >= STABLE_RADIUS:
        rounded = [name for name, each in short_netlist.instances.items() if _must_hold(each)]
        problems += growing_state(test, rounded)
    return problems


def _must_hold(instance: Instance) -> bool:
    """Return whether a block has a short word that is not meant to wrap round."""
    form = instance.block.format
    return form is not None and form != _DOUBLE and form.overflow != "modular"


def _fixed_point_remedy(test: Stimulus) -> str | None:
    with contextlib.suppress(FlowError):
        outputs = test.netlist.outputs
        sizing = Sizing(WordPlacement(test), None, None, 0, Format(SHORTEST, 0), outputs)
        remedy = remedies.longer_words(sizing, SHORTEST, _FIRST_GUESS)
        if remedy:
            return f"quantizing the floating-point graph to {remedy}"
    return None


def in_doubles(test: Stimulus) -> Graph | None:
    """Return the graph of a test without its formats, or None if it has none.

    A `quantize` block on an input keeps its format, since that is how the samples arrive.
    """
    netlist = test.netlist
    blocks = [instance.block for instance in netlist.instances.values()]
    if not any(block.format or getattr(block, "value_format", None) for block in blocks):
        return None
    placement = WordPlacement(test)
    flat = placement.flat
    graph = empty_like(flat)
    for name in flat:
        spec = flat.spec(name)
        wires = flat.wires(name)
        is_port = spec.type == "quantize" and wires[0].source.block in flat.inputs
        if not is_port and (spec.format or spec.params.get("value_format")):
            params = {key: each for key, each in spec.params.items() if key != "value_format"}
            if oscillator_peak(placement.netlist.instances[name]) is not None:
                params.pop("integer", None)
            spec = replace(spec, params=params, format=_DOUBLE)
        graph.insert(name, spec, wires)
    for name, signal in flat.outputs.items():
        graph.set_output(name, Ref.parse(signal), flat.output_origins[name])
    return placement.with_defaults(graph)
