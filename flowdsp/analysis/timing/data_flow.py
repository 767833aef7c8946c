"""From a netlist to a data-flow graph: blocks that take time, joined by wires that hold delays."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.ir.nodes import Node, walk
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Fixed, SignalType
from flowdsp.model import params
from flowdsp.model.netlist import Instance, Netlist, Port
from flowdsp.model.tracing import trace

#: How long each kind of operation takes, unless the user says otherwise.
DEFAULT_COSTS = {"add": 1, "multiply": 2, "compare": 1, "divide": 8, "function": 8}
#: Operations that are not listed only choose or move bits, and take no time.
_KINDS = {
    **dict.fromkeys((Op.ADD, Op.SUB, Op.NEG), "add"),
    **dict.fromkeys((Op.MUL, Op.HASH), "multiply"),
    **dict.fromkeys((Op.LT, Op.LE, Op.EQ, Op.NE, Op.MIN, Op.MAX), "compare"),
    **dict.fromkeys((Op.DIV, Op.IDIV, Op.IMOD), "divide"),
    **dict.fromkeys((Op.CALL, Op.SQRT, Op.RANK, Op.SCAN, Op.FFT, Op.HOST), "function"),
}
Costs = Mapping[str, float]


def read_costs(given: Costs | None) -> dict[str, Fraction]:
    if not isinstance(given, Mapping | None):
        raise FlowError(f"'costs' cannot be {brief(given)}", 'Write them as {"multiply": 3}.')
    costs: dict[str, Any] = dict(DEFAULT_COSTS)
    for kind, cost in (given or {}).items():
        if kind not in costs:
            raise FlowError(f"there is no operation {brief(kind)}", suggest(kind, costs))
        costs[kind] = params.read(kind, params.between(0, 1e6), cost, {})
    # Through its decimal digits 0.1 becomes 1/10, and a time in seconds such as 2e-9 is kept.
    return {kind: Fraction(f"{cost:.9g}") for kind, cost in costs.items()}


class Edge(NamedTuple):
    """A wire from a block that is no plain delay, with the plain delays that lie on it.

    Attributes:
        past: The source's values before time 0, newest first, one for each delay; None if all 0.
        built_in_delay: A further delay inside the block that it enters, which cannot be moved.
    """

    source: Port
    delays: int = 0
    past: list[Any] | None = None
    built_in_delay: int = 0


@dataclass
class DataFlow:
    """The blocks of a netlist without its plain delays.

    Attributes:
        costs: For each block, the time from its inputs to its outputs.
        inputs: For each block, the edge at each input.
        outputs: The edge of each of the graph's outputs.
    """

    netlist: Netlist
    costs: dict[str, Fraction] = field(default_factory=dict)
    inputs: dict[str, list[Edge]] = field(default_factory=dict)
    outputs: dict[str, Edge] = field(default_factory=dict)


def data_flow(netlist: Netlist, costs: Mapping[str, Fraction]) -> DataFlow:
    if not netlist.outputs:
        raise FlowError(f"the graph '{netlist.graph.name}' has no outputs", "Give it one.")
    flow = DataFlow(netlist)
    live = netlist.upstream([*netlist.outputs.values(), *map(Port, netlist.inputs)])
    behind = _edges_behind_delays(netlist, live)

    def edge(port: Port) -> Edge:
        return behind.get(port.block, Edge(port))

    for instance in live:
        if instance.name not in behind:
            flow.costs[instance.name] = _cost(instance, costs)
            flow.inputs[instance.name] = [
                edge(port)._replace(built_in_delay=max(-tap.newest(0), 0))
                for port, tap in zip(instance.sources, instance.taps, strict=True)
            ]
    flow.outputs = {name: edge(port) for name, port in netlist.outputs.items()}
    return flow


def _is_plain_delay(instance: Instance, netlist: Netlist) -> bool:
    """Return whether a block only delays its input, and leaves its kind of number as it is."""
    if instance.spec.type != "delay" or instance.clock.analog or instance.block.format:
        return False
    return is_same_kind(instance.types[0], netlist.type_of(instance.sources[0]))


def is_same_kind(first: SignalType, second: SignalType) -> bool:
    """Return whether two types differ at most in their range, which initial values may widen."""
    if isinstance(first.number, Fixed) and isinstance(second.number, Fixed):
        widened = first.number._replace(low=second.number.low, high=second.number.high)
        first = first._replace(number=widened)
    return first == second


def _edges_behind_delays(netlist: Netlist, live: list[Instance]) -> dict[str, Edge]:
    """Return, for each plain delay, the edge that gives its output."""
    delays = {each.name: each for each in live if _is_plain_delay(each, netlist)}
    edges: dict[str, Edge] = {}
    for name in list(delays):
        chain: dict[str, Instance] = {}
        while name in delays and name not in edges and name not in chain:
            chain[name] = delays[name]
            name = delays[name].sources[0].block
        if name in chain:  # a ring of nothing but delays keeps one of them as a block
            del delays[name], chain[name]
            return _edges_behind_delays(netlist, [each for each in live if each.name != name])
        for delay in reversed(chain.values()):
            source = delay.sources[0]
            edges[delay.name] = _lengthened(edges.get(source.block, Edge(source)), delay)
    return edges


def _lengthened(edge: Edge, delay: Instance) -> Edge:
    length = delay.taps[0].depth
    initial = delay.pasts[0]
    if initial is None and edge.past is None:
        return Edge(edge.source, edge.delays + length)
    zero = np.zeros(delay.types[0].shape)
    newer = edge.past or [zero] * edge.delays
    older = [] if initial is None else list(initial.numbers())
    return Edge(edge.source, edge.delays + length, newer + older + [zero] * (length - len(older)))


def _cost(instance: Instance, costs: Mapping[str, Fraction]) -> Fraction:
    """Return the longest path through a block's equation. Rounding to a format is not counted."""
    if instance.is_input:
        return Fraction(0)
    outcome = trace(instance, formatted=False).outcome
    results = [part for y in (*outcome.outputs, *outcome.state.values()) for part in y.parts]
    ready: dict[Node, Fraction] = {}
    for node in walk(results):
        op, times = node.op, 1
        if node.op == Op.FOLD:
            op, times = node.fold_op, node.args[0].shape[0] - 1
        own = costs[_KINDS[op]] * times if op in _KINDS else Fraction(0)
        ready[node] = own + max((ready[arg] for arg in node.args), default=0)
    return max(ready[node] for node in results)
