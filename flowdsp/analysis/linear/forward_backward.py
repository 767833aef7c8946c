"""From a linear graph and a whole signal to that signal filtered forwards and then backwards."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.analysis.arguments import checked
from flowdsp.analysis.linear.flow_graph import SOURCE, FlowVertex, Network, pruned
from flowdsp.analysis.linear.norms import NetworkSimulator
from flowdsp.analysis.linear.system import LinearSystem, Name, pick_signal
from flowdsp.design.coefficients import Array, Coefficients
from flowdsp.engine.inputs import read_inputs
from flowdsp.errors import FlowError, counted
from flowdsp.ir import frames
from flowdsp.model import params
from flowdsp.model.elaborate import check_graph, elaborate
from flowdsp.model.netlist import Netlist, Port
from flowdsp.structures.filters import realize


class _OneElement(LinearSystem):
    """The system from one element of the input, such as the left channel, to that of the target."""

    _ANY_SHAPE = True

    def __init__(self, netlist: Netlist, source: Name, target: Name, element: int) -> None:
        self._element = element
        super().__init__(netlist, source, target, inject=False)

    def _paths(self, network: Network, start: Port, end: Port) -> tuple[Network, FlowVertex]:
        output = FlowVertex(*end, self._element)
        paths = pruned(network, [output])
        for vertex, terms in paths.items():
            if vertex.element != self._element and any(term.vertex == SOURCE for term in terms):
                raise FlowError(
                    f"the graph mixes channel {vertex.element} into channel {self._element}, "
                    "and a backward pass would mix them again",
                    "Give filtfilt only the part that filters each channel by itself.",
                )
        return paths, output


def filtfilt(
    graph: Any,
    signal: Any,
    target: Name = None,
    *,
    fs: float | None = None,
    padding: int | None = None,
) -> Array:
    """Filter a whole signal forwards and then backwards, as `scipy.signal.sosfiltfilt` does.

    The result has no delay, and the gain is squared. What runs is the linear system that
    `analysis.analyze` finds, without the graph's offsets, initial values and rounding.

    Args:
        graph: A linear graph, or what `realize` takes: a design, ``(b, a)``, sections or taps.
        signal: The data of one input, as `simulate` takes it. A second axis holds channels, or
            the elements of the input's frames, which the graph must not mix.
        target: The signal to return. By default the only output, or `y`.
        fs: The rate, if the graph has none.
        padding: How many samples are added at each end; by default 3 * (order + 1).
    """
    if isinstance(graph, Coefficients | tuple | list | np.ndarray):
        graph = realize(graph)
    check_graph(graph)
    inputs = read_inputs(graph, signal)
    if len(inputs) != 1:
        raise FlowError(
            f"filtfilt takes one signal, not {len(inputs)}", "Give the data of a single input."
        )
    [(source, data)] = inputs.items()
    netlist = elaborate(graph, fs, {source: data.feed})
    shape = _frame_shape(netlist, source, target)
    systems = [_OneElement(netlist, source, target, k) for k in range(math.prod(shape))]
    for system in systems:
        if system.stability != "stable":
            raise FlowError(
                f"the filter is {system.stability}, so it has no steady state to start from",
                "Move its poles inside the unit circle; `flowdsp analyze` lists them.",
            )
    if not np.isfinite(data.samples).all():
        raise FlowError(
            "the signal holds a NaN or an infinity, which would spread over all of it",
            "Remove or fill in those samples.",
        )
    if padding is None:
        padding = 3 * (max(system.order for system in systems) + 1)
    padding = checked("padding", params.integer(0, limits.FRAME_VALUES), padding)
    x = data.samples.astype(np.result_type(data.samples, np.float64))
    if len(x) <= padding:
        raise FlowError(
            f"the signal has {counted(len(x), 'sample')}, too few for a padding of {padding}",
            "Give a longer signal, or a smaller padding.",
        )
    # Each end is turned about its last sample, which continues both its level and its slope.
    widths = [(padding, padding)] + [(0, 0)] * (x.ndim - 1)
    extended = np.pad(x, widths, "reflect", reflect_type="odd")
    elements = extended.reshape(len(extended), len(systems), *x.shape[1 + len(shape) :])
    filtered = [_there_and_back(system, elements[:, k]) for k, system in enumerate(systems)]
    return np.stack([y[padding : padding + len(x)] for y in filtered], axis=1).reshape(x.shape)


def _frame_shape(netlist: Netlist, source: str, target: Name) -> tuple[int, ...]:
    """Return the shape of a sample, which the input and the target must have in common."""
    _, start = pick_signal(netlist, source, "source", any_shape=True)
    name, end = pick_signal(netlist, target, "target", any_shape=True)
    given, made = netlist.type_of(start).shape, netlist.type_of(end).shape
    if given != made:
        raise FlowError(
            f"'{source}' is {frames.describe(given)} and '{name}' is {frames.describe(made)}, "
            "so the result cannot go back through the filter",
            "Choose a target that has the shape of the input.",
        )
    return given


def _there_and_back(system: LinearSystem, x: Array) -> Array:
    network, output = system._flow_graph
    if output not in network:
        return np.zeros_like(x)
    dc_gain = system.frequency_response(0)
    if system.is_real:
        dc_gain = dc_gain.real
    runner = NetworkSimulator(network, [output])
    for _ in ("forwards", "backwards"):
        # Each pass starts as if its first sample had always been there. By linearity that is the
        # steady response to this level, plus the response from rest to the remainder.
        runner.simulator.reset()
        y = runner.run(x - x[0])[0] + dc_gain * x[0]
        # The conjugate makes the phase of a complex filter cancel too.
        x = y[::-1].conj()
    return x
