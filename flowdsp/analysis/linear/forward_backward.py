"""From a linear graph and a whole signal to that signal filtered forwards and then backwards."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.analysis.arguments import checked
from flowdsp.analysis.linear.norms import NetworkSimulator
from flowdsp.analysis.linear.system import LinearSystem, Name
from flowdsp.design.coefficients import Array
from flowdsp.engine.inputs import read_inputs
from flowdsp.errors import FlowError, counted
from flowdsp.model import params
from flowdsp.model.elaborate import check_graph, elaborate
from flowdsp.model.graph import Graph


def filtfilt(
    graph: Graph,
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
        signal: The data of one input, as `simulate` takes it. A second axis holds channels.
        target: The signal to return. By default the only output, or `y`.
        fs: The rate, if the graph has none.
        padding: How many samples are added at each end; by default 3 * (order + 1).
    """
    check_graph(graph)
    inputs = read_inputs(graph, signal)
    if len(inputs) != 1:
        raise FlowError(
            f"filtfilt takes one signal, not {len(inputs)}", "Give the data of a single input."
        )
    [(source, data)] = inputs.items()
    system = LinearSystem(elaborate(graph, fs, {source: data.feed}), source, target, inject=False)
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
        padding = 3 * (system.order + 1)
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
    return _there_and_back(system, extended)[padding : padding + len(x)].copy()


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
