"""`retime` and `pipeline`: from a graph to one with the same bits and a shorter critical path.

Each block gets a *lag*: the number of delays that move from its outputs to its inputs, which makes
its signal that many samples later (Leiserson and Saxe, 1991)::

    before:  x -> gain -> add -> delay -> y        critical path: multiply and add
    after:   x -> gain -> delay -> add -> y        the adder has a lag of 1

A delay that moves forward starts from the value that the block would have computed. One that moves
back starts from 0, so it can pass only a block that makes 0 of 0.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
import numpy as np

from flowdsp.analysis.timing.adders import with_two_input_adders
from flowdsp.analysis.timing.critical_path import arrival_times, iteration_bound
from flowdsp.analysis.timing.data_flow import Costs, DataFlow, data_flow, read_costs
from flowdsp.analysis.timing.moved_delays import is_constant, with_moved_delays
from flowdsp.errors import FlowError, warn, written_name
from flowdsp.ir.nodes import const, walk
from flowdsp.ir.operations import Op
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.elaborate import elaborate
from flowdsp.model.flatten import flatten
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Instance
from flowdsp.model.tracing import trace

#: The search takes quadratic time, so it is kept to graphs of this many blocks.
MOST_BLOCKS = 1500
#: Stands for the world outside the graph, whose lag is 0. No block can have this name.
_OUTSIDE = "."


class Freedom(NamedTuple):
    """Which way delays may pass a block, and otherwise why not."""

    backward: bool = True
    forward: bool = True
    reason: str = ""


def retime(graph: Graph, costs: Costs | None = None, *, fs: float | None = None) -> Graph:
    """Return a flat graph whose delays are moved for the shortest critical path.

    Its outputs have the same samples. If a block keeps a delay from moving, a warning names it.

    Args:
        graph: The graph whose delays are to be moved, which stays as it is.
        costs: The time that each kind of operation takes, as for `critical_path`.
        fs: The sample rate in Hz, if the graph has none.
    """
    return _retimed(graph, 0, costs, fs, "retimed")


def pipeline(
    graph: Graph, stages: int, costs: Costs | None = None, *, fs: float | None = None
) -> Graph:
    """Like `retime`, but with more delays to place: each output is `stages` samples later.

    Args:
        graph: The graph whose delays are to be moved, which stays as it is.
        costs: The time that each kind of operation takes, as for `analysis.critical_path`.
        fs: The sample rate in Hz, if the graph has none.
    """
    stages = params.read("stages", params.integer(0, 10_000), stages, {})
    return _retimed(graph, stages, costs, fs, "pipelined")


class _Retiming(NamedTuple):
    """The best lags for a flat graph, and the critical path that they give."""

    flat: Graph
    flow: DataFlow
    length: Fraction
    lags: dict[str, int]


def _retimed(graph: Graph, stages: int, costs: Costs | None, fs: float | None, word: str) -> Graph:
    flat = flatten(graph, fs)
    unit_costs = read_costs(costs)
    trees = with_two_input_adders(flat, as_trees=True)
    best = _best_retiming(trees, stages, unit_costs)
    # A chain beats a tree where its last term comes late, as the newest one in a loop does.
    chains = with_two_input_adders(flat, as_trees=False)
    differ = any(name not in chains or trees.wires(name) != chains.wires(name) for name in trees)
    if differ and best.length > max(best.flow.costs.values()):
        best = min(best, _best_retiming(chains, stages, unit_costs), key=lambda each: each.length)
    _warn_of_obstacle(best.flow, _freedoms(best.flow), best.length)
    retimed = with_moved_delays(best.flat, best.flow, best.lags)
    retimed.name = f"{graph.name}_{word}"
    return retimed


def _best_retiming(flat: Graph, stages: int, costs: Mapping[str, Fraction]) -> _Retiming:
    flow = data_flow(elaborate(flat), costs)
    if len(flow.costs) > MOST_BLOCKS:
        raise FlowError(
            f"the graph has {len(flow.costs)} blocks, and {MOST_BLOCKS} can be retimed at most",
            "Retime its parts one by one.",
        )
    for name, edge in flow.outputs.items():
        if stages and flow.netlist.instances[edge.source.block].clock.analog:
            raise FlowError(f"the output '{name}' is analog", "Sample it with sample_hold first.")
        if edge.past is not None:
            edge = edge._replace(past=edge.past + [np.zeros_like(edge.past[0])] * stages)
        flow.outputs[name] = edge._replace(delays=edge.delays + stages)
    return _Retiming(flat, flow, *_Search(flow, _freedoms(flow)).shortest())


def _freedoms(flow: DataFlow) -> dict[str, Freedom]:
    freedoms = {name: _freedom(flow.netlist.instances[name], flow) for name in flow.costs}
    edges = [*flow.outputs.values(), *(edge for each in flow.inputs.values() for edge in each)]
    for edge in edges:
        freedom = freedoms[edge.source.block]
        if edge.past is not None and freedom.backward:
            reason = "the delays after it have initial values"
            freedoms[edge.source.block] = Freedom(False, freedom.forward, reason)
    return freedoms


def _freedom(instance: Instance, flow: DataFlow) -> Freedom:
    if not instance.sources:
        return Freedom(False, False)
    if instance.clock.analog or instance.block.clock.analog:
        return Freedom(False, False, "it is analog")
    if not all(tap.keeps_rate and tap.offset <= 0 for tap in instance.taps):
        return Freedom(False, False, "it changes the rate or looks ahead")
    nodes = walk(part for y in trace(instance).outcome.outputs for part in y.parts)
    if instance.start or any(node.op == Op.INDEX for node in nodes):
        return Freedom(False, False, "it has a state, or counts samples")
    has_memory = any(tap.depth for tap in instance.taps)
    if any(past is not None for past in instance.pasts):
        return Freedom(False, False, "it has initial values")
    if not _keeps_silence(instance, flow):
        return Freedom(False, not has_memory, "it does not give 0 for inputs of 0")
    return Freedom(True, not has_memory, "it has a memory" if has_memory else "")


def _keeps_silence(instance: Instance, flow: DataFlow) -> bool:
    """Return whether a block gives 0 while all its inputs but the constants are 0."""
    given = {}
    for place, edge in enumerate(flow.inputs[instance.name]):
        kind, span = instance.input_types[place], instance.taps[place].span
        sample = Value(const(0, kind.number))
        if is_constant(flow, edge):
            source = flow.netlist.instances[edge.source.block]
            sample = trace(source).outcome.outputs[0]
        given[place] = sample.to(kind._replace(shape=(span, *kind.shape)) if span else kind)
    return not any(np.any(y.numbers()) for y in trace(instance, given).outcome.outputs)


def _warn_of_obstacle(flow: DataFlow, freedoms: Mapping[str, Freedom], length: Fraction) -> None:
    obstacles = {name: freedom for name, freedom in freedoms.items() if freedom.reason}
    if not obstacles:
        return
    best, lags = _Search(flow, {**freedoms, **dict.fromkeys(obstacles, Freedom())}).shortest()
    if best == length:
        return
    for name, freedom in obstacles.items():
        if (lags[name] > 0 and not freedom.backward) or (lags[name] < 0 and not freedom.forward):
            shown = written_name(name, flow.netlist.instances[name].spec.origin)
            warn(
                f"the critical path is {float(length):g}, not {float(best):g}: no delay can pass "
                f"'{shown}' without changing the first samples, because {freedom.reason}"
            )
            return


class _Search:
    """Finds the least lags that meet a clock period, by raising those of the late blocks."""

    def __init__(self, flow: DataFlow, freedoms: Mapping[str, Freedom]) -> None:
        self.flow = flow
        #: For each block, the blocks whose lags must be at least its own less some delays.
        self.followers: dict[str, list[tuple[str, int]]] = {_OUTSIDE: []}
        self.followers |= {name: [] for name in flow.costs}
        for name, edges in (*flow.inputs.items(), (_OUTSIDE, list(flow.outputs.values()))):
            for edge in edges:
                if name == _OUTSIDE or not is_constant(flow, edge):
                    self.followers[edge.source.block].append((name, edge.delays))
        for name, freedom in freedoms.items():
            if not freedom.backward:
                self.followers[name].append((_OUTSIDE, 0))
            if not freedom.forward:
                self.followers[_OUTSIDE].append((name, 0))

    def shortest(self) -> tuple[Fraction, dict[str, int]]:
        """Return the shortest critical path and its lags, by bisection."""
        lags = dict.fromkeys(self.followers, 0)
        length = self._length(lags)
        # The length of every path is a multiple of this step.
        numerators, denominators = zip(
            *(cost.as_integer_ratio() for cost in self.flow.costs.values()), strict=True
        )
        step = Fraction(math.gcd(*numerators) or 1, math.lcm(*denominators))
        bound = max(iteration_bound(self.flow)[0], *self.flow.costs.values())
        least = math.ceil(bound / step) * step
        while least < length:
            period = (least + length) // (2 * step) * step
            found = self._lags_for(period)
            if found is None:
                least = period + step
            else:
                lags, length = found, self._length(found)
        return length, lags

    def _length(self, lags: Mapping[str, int]) -> Fraction:
        return max(arrival_times(self.flow, lags)[0].values())

    def _lags_for(self, period: Fraction) -> dict[str, int] | None:
        lags = dict.fromkeys(self.followers, 0)
        # Each raise is forced by one other block. If those causes form a ring, they never end.
        forced_by: dict[str, str] = {}
        for _ in range(len(lags)):
            times, causes = arrival_times(self.flow, lags)
            late = [name for name, time in times.items() if time > period]
            if not late:
                return {name: lag - lags[_OUTSIDE] for name, lag in lags.items()}
            for name in late:
                lags[name] += 1
                forced_by[name] = self._start_of_long_path(name, period, causes)
            for name in late:  # the list grows, so that no wire is left with fewer than 0 delays
                for follower, delays in self.followers[name]:
                    if lags[follower] < lags[name] - delays:
                        lags[follower] = lags[name] - delays
                        forced_by[follower] = name
                        late.append(follower)
            if not nx.is_directed_acyclic_graph(nx.DiGraph(list(forced_by.items()))):
                return None
        return None

    def _start_of_long_path(self, end: str, period: Fraction, causes: Mapping[str, str]) -> str:
        start = end
        length = self.flow.costs[end]
        while length <= period:
            start = causes[start]
            length += self.flow.costs[start]
        return start
