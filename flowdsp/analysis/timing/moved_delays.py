"""From a flat graph and the lag of each block to the graph with its delays in their new places."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from flowdsp.analysis.timing.data_flow import DataFlow, Edge, is_same_kind
from flowdsp.engine.simulator import simulate
from flowdsp.errors import FlowError
from flowdsp.ir.types import Fixed
from flowdsp.model import registry
from flowdsp.model.elaborate import elaborate
from flowdsp.model.expressions import plain
from flowdsp.model.graph import Graph, with_settings_of
from flowdsp.model.netlist import Netlist, Port
from flowdsp.model.specs import Spec
from flowdsp.model.wires import Ref, Wire


def is_constant(flow: DataFlow, edge: Edge) -> bool:
    """Return whether an edge is the same at all times, and so needs no delays."""
    is_direct = edge.delays == 0 and edge.built_in_delay == 0
    return is_direct and flow.netlist.instances[edge.source.block].spec.type == "constant"


def with_moved_delays(flat: Graph, flow: DataFlow, lags: Mapping[str, int]) -> Graph:
    """Return the graph in which each block's signal is `lags` samples later."""
    result = with_settings_of(flat, Graph())
    first_samples = _first_samples(flat, flow, lags)

    def moved(edge: Edge, user_lag: int) -> Edge:
        lag = lags[edge.source.block]
        delays = edge.delays + user_lag - lag
        if lag >= 0 and edge.past is None:
            return Edge(edge.source, delays)
        zero = np.zeros(flow.netlist.type_of(edge.source).shape)
        # A block with a negative lag has given its first samples before time 0.
        earlier = list(first_samples[edge.source][:-lag][::-1]) if lag < 0 else []
        past = (earlier + (edge.past or []) + [zero] * delays)[:delays]
        return Edge(edge.source, delays, past if any(map(np.any, past)) else None)

    inputs = {
        name: [edge if is_constant(flow, edge) else moved(edge, lags[name]) for edge in edges]
        for name, edges in flow.inputs.items()
    }
    outputs = {name: moved(edge, 0) for name, edge in flow.outputs.items()}
    lines = _SharedDelays(result, flat, flow)
    all_edges = [*outputs.values(), *(edge for edges in inputs.values() for edge in edges)]
    for edge in sorted(all_edges, key=lambda edge: edge.delays):
        lines.plan(edge)
    for name in filter(flow.costs.__contains__, flat):
        signs = [wire.source.sign for wire in flat.wires(name)]
        signals = [
            lines.signal(edge)._replace(sign=s) for edge, s in zip(inputs[name], signs, strict=True)
        ]
        spec = flat.spec(name)
        result.insert(
            name, replace(spec, params=dict(spec.params), at=None), list(map(Wire, signals))
        )
    lines.build()
    for name, edge in outputs.items():
        result.set_output(name, lines.signal(edge), flat.output_origins[name])
    remaining = {*result, *result.outputs}
    result.show = {key: how for key, how in flat.show.items() if key.partition(".")[0] in remaining}
    _check_types(flow, elaborate(result))
    return result


def _check_types(flow: DataFlow, moved: Netlist) -> None:
    """Refuse a result in which an initial value has changed the numbers that a block is given."""
    for name in flow.costs:
        before = flow.netlist.instances[name]
        if not all(map(is_same_kind, before.input_types, moved.instances[name].input_types)):
            raise FlowError(
                "a delay that moves before it would start from a value that changes its format",
                "Give the block before it a format with fraction bits, or start the delays from 0.",
                name,
                before.spec.origin,
            )


def _first_samples(flat: Graph, flow: DataFlow, lags: Mapping[str, int]) -> dict[Port, Any]:
    """Simulate what the blocks with a negative lag give at first. No input reaches that."""
    instances = flow.netlist.instances
    early = [instances[name] for name in flow.costs if lags[name] < 0]
    if not early:
        return {}
    probes = {
        Port(each.name, output): each.signal(output)
        for each in early
        for output in range(len(each.types))
    }
    length = max(math.ceil(-lags[each.name] / each.clock.rate + each.timing.lag) for each in early)
    silence = {}
    for name in flat.inputs:
        kind = instances[name].types[0]
        silence[name] = np.zeros((1, *kind.shape), complex if kind.complex else float)
    # An output may have the name of another block, so only the probes are kept.
    probed = with_settings_of(flat, Graph())
    for name in flat:
        probed.insert(name, flat.spec(name), flat.wires(name))
    result = simulate(probed, silence, length + 1, probe=probes.values(), nonfinite="ignore")
    for port, signal in probes.items():
        number = flow.netlist.type_of(port).number
        samples = result[signal][: -lags[port.block]]
        is_cut = isinstance(number, Fixed) and np.any(abs(samples) * 2.0**number.frac >= 2**53)
        if is_cut or not np.isfinite(samples).all():
            raise FlowError(
                "its first samples cannot be written as the initial values of a delay",
                "Give it a shorter format, or start the delays before it from other values.",
                port.block,
                instances[port.block].spec.origin,
            )
    return {port: result[signal] for port, signal in probes.items()}


class _SharedDelays:
    """One line of delays after each signal, which forks where two users need different pasts."""

    def __init__(self, result: Graph, flat: Graph, flow: DataFlow) -> None:
        self.result = result
        self.flow = flow
        self.taken = {*flat}
        self.taps: dict[Port, list[tuple[Edge, Ref]]] = {}
        self.delays: list[tuple[str, Spec, Ref]] = []

    def _longest_start(self, edge: Edge) -> tuple[Edge, Ref]:
        """Return the last tap so far from which an edge can go on."""
        if edge.source not in self.taps:
            instance = self.flow.netlist.instances[edge.source.block]
            own = Ref.parse(instance.signal(edge.source.output))
            self.taps[edge.source] = [(Edge(edge.source), own)]
        return [tap for tap in self.taps[edge.source] if _starts(tap[0], edge)][-1]

    def plan(self, edge: Edge) -> None:
        """Make room for an edge. Shorter ones must be planned first."""
        start, signal = self._longest_start(edge)
        if start.delays == edge.delays:
            return
        settings: dict[str, Any] = {}
        if edge.delays - start.delays > 1:
            settings["length"] = edge.delays - start.delays
        if edge.past is not None and any(map(np.any, edge.past[start.delays :])):
            settings["initial"] = plain(edge.past[start.delays :])
        name = f"{edge.source.block}:delay{edge.delays}"
        while name in self.taken:
            name += "0"
        self.taken.add(name)
        origin = self.flow.netlist.instances[edge.source.block].spec.origin
        self.delays.append(
            (name, Spec("delay", registry.BUILT_IN["delay"], settings, origin=origin), signal)
        )
        self.taps[edge.source].append((edge, Ref(name)))

    def signal(self, edge: Edge) -> Ref:
        return self._longest_start(edge)[1]

    def build(self) -> None:
        for name, spec, signal in self.delays:
            self.result.insert(name, spec, [Wire(signal)])


def _starts(short: Edge, long: Edge) -> bool:
    """Return whether one edge's delays, with their values, are the first of another's."""
    if short.delays > long.delays:
        return False
    if short.past is None:
        return long.past is None or not any(map(np.any, long.past[: short.delays]))
    return long.past is not None and np.array_equal(short.past, long.past[: short.delays])
