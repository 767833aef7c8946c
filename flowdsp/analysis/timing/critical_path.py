"""From a graph to its critical path and its iteration bound (Parhi, 1999, chapters 2 and 3)."""

from __future__ import annotations

import contextlib
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import networkx as nx

from flowdsp.analysis.timing.adders import with_two_input_adders
from flowdsp.analysis.timing.data_flow import Costs, DataFlow, data_flow, read_costs
from flowdsp.errors import written_name
from flowdsp.graph_walks import components, is_loop
from flowdsp.model.elaborate import elaborate
from flowdsp.model.flatten import flatten
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Port


@dataclass(frozen=True)
class CriticalPath:
    """What limits the clock of a graph that computes one sample a clock.

    Attributes:
        length: The cost of the longest path without a delay. No clock period can be shorter.
        blocks: The blocks on that path, in order.
        iteration_bound: The greatest cost of a loop for each sample of delay in it, or 0 without
            feedback. Moving or adding delays can never bring `length` below this.
        loop: The blocks of that loop, without its delays.
        costs: The cost of each kind of operation.
    """

    length: float
    blocks: list[str]
    iteration_bound: float
    loop: list[str]
    costs: dict[str, float]

    def __str__(self) -> str:
        bound = "none, since it has no feedback"
        if self.loop:
            bound = f"{self.iteration_bound:.4g}, in the loop {' -> '.join(self.loop)}"
        costs = ", ".join(f"{kind} {cost:g}" for kind, cost in self.costs.items())
        return (
            f"Critical path: {self.length:g}, through {' -> '.join(self.blocks)}\n"
            f"Iteration bound: {bound}\nCosts: {costs}"
        )


class Route(NamedTuple):
    """A way through a netlist.

    Attributes:
        exits: For each block on it, delays included, the output that leads on.
        additions: For each adder on it, how many of that adder's additions it passes.
    """

    exits: list[Port]
    is_loop: bool
    additions: Mapping[str, int]

    @property
    def blocks(self) -> list[str]:
        return [port.block for port in self.exits]


class TimingRoutes(NamedTuple):
    """The figures, with the critical path and the slowest loop as a drawing needs them."""

    figures: CriticalPath
    path: Route
    loop: Route


def critical_path(
    graph: Graph, costs: Costs | None = None, *, fs: float | None = None
) -> CriticalPath:
    """Return the longest path without a delay, and the loop that bounds any retiming.

    Args:
        graph: The graph.
        costs: Other costs for some of add (1), multiply (2), compare (1), divide (8), function (8).
        fs: The sample rate in Hz, if the graph has none.
    """
    return timing_routes(graph, costs, fs).figures


def timing_routes(graph: Graph, costs: Costs | None, fs: float | None) -> TimingRoutes:
    unit_costs = read_costs(costs)
    flat = flatten(graph, fs)
    flow = data_flow(elaborate(with_two_input_adders(flat, as_trees=False)), unit_costs)
    times, causes = arrival_times(flow, dict.fromkeys(flow.costs, 0))
    path = [max(reversed(times), key=times.__getitem__)]
    while path[0] in causes:
        path.insert(0, causes[path[0]])
    bound, loop = iteration_bound(flow)

    def as_written(names: list[str]) -> list[str]:
        whole = (_whole_block(name, flat) for name in names)
        return list(dict.fromkeys(written_name(name, flat.spec(name).origin) for name in whole))

    figures = CriticalPath(
        float(times[path[-1]]),
        as_written(path),
        float(bound),
        as_written(loop),
        {kind: float(cost) for kind, cost in unit_costs.items()},
    )
    return TimingRoutes(figures, _route(flow, flat, path, False), _route(flow, flat, loop, True))


def _whole_block(name: str, flat: Graph) -> str:
    """Return the adder that a partial sum belongs to, or else the block itself."""
    return name if name in flat else name.rpartition(":")[0]


def _route(flow: DataFlow, flat: Graph, names: list[str], closed: bool) -> Route:
    """Return some blocks of a data-flow graph with the delays between them, and adders whole."""
    instances = flow.netlist.instances
    exits: list[Port] = []
    for source, target in nx.utils.pairwise(names, cyclic=closed):
        joining = [
            (edge.delays + edge.built_in_delay, port)
            for edge, port in zip(flow.inputs[target], instances[target].sources, strict=True)
            if edge.source.block == source
        ]
        # A block that is a loop by its own state has no wire to itself.
        backward = [min(joining)[1] if joining else Port(source)]
        while backward[-1].block != source:
            backward.append(instances[backward[-1].block].sources[0])
        exits += reversed(backward)
    if not closed:
        exits.append(Port(names[-1]))
    adders = (_whole_block(name, flat) for name in names if instances[name].spec.type == "add")
    return Route([port for port in exits if port.block in flat], closed, Counter(adders))


def arrival_times(
    flow: DataFlow, lags: Mapping[str, int]
) -> tuple[dict[str, Fraction], dict[str, str]]:
    """Return when each block's output is ready, and the block before it that decides that.

    Args:
        lags: For each block, how many delays have moved from its outputs to its inputs.
    """

    def undelayed_sources(name: str) -> list[str]:
        return [
            edge.source.block
            for edge in flow.inputs[name]
            if edge.delays + lags[name] - lags[edge.source.block] + edge.built_in_delay == 0
        ]

    times: dict[str, Fraction] = {}
    causes = {}
    # A block with several outputs may seem to feed itself. Such a loop is passed once.
    for component in components(flow.costs, undelayed_sources):
        for name in component:
            earlier = [source for source in undelayed_sources(name) if source in times]
            times[name] = flow.costs[name]
            if earlier:
                causes[name] = max(earlier, key=times.__getitem__)
                times[name] += times[causes[name]]
    return times, causes


def iteration_bound(flow: DataFlow) -> tuple[Fraction, list[str]]:
    """Return the greatest ratio of a loop's cost to its delay, and that loop."""

    def sources(name: str) -> list[str]:
        return [edge.source.block for edge in flow.inputs[name]]

    loops = [
        _worst_loop(flow, component)
        for component in components(flow.costs, sources)
        if is_loop(component, sources)
    ]
    # A block with a state is a loop of one delay by itself.
    instances = flow.netlist.instances
    loops += [(cost, [name]) for name, cost in flow.costs.items() if instances[name].start]
    return max(loops, default=(Fraction(0), []))


def _worst_loop(flow: DataFlow, component: list[str]) -> tuple[Fraction, list[str]]:
    """Lawler's method: a loop beats a ratio if its sum of ratio * delay - cost is negative."""
    delays = _least_delays(flow, component)
    ratio = Fraction(-1)  # any loop beats this, even one that costs nothing
    worst: list[str] = []
    while loop := _negative_loop(
        {wire: ratio * delay - flow.costs[wire[1]] for wire, delay in delays.items()}
    ):
        wires = list(nx.utils.pairwise(loop, cyclic=True))
        total_delay = sum(delays[wire] for wire in wires)
        if total_delay:
            worst = loop
            ratio = sum((flow.costs[name] for name in loop), Fraction(0)) / total_delay
        else:  # it is no true loop, but passes a block by ports that do not depend on each other
            del delays[wires[0]]
    return max(ratio, Fraction(0)), worst


def _least_delays(flow: DataFlow, component: list[str]) -> dict[tuple[str, str], Fraction]:
    """Return the least delay from block to block, in samples of the fastest clock among them."""
    instances = flow.netlist.instances
    inside = set(component)
    fastest = max(instances[name].clock.rate for name in component)
    delays: dict[tuple[str, str], Fraction] = {}
    for name, instance in instances.items():
        for place, edge in enumerate(flow.inputs[name] if name in inside else ()):
            source = edge.source.block
            if source in inside:
                # An input that reaches no output at once goes through the block's state.
                in_state = all(place not in inputs for inputs in instance.feedthrough)
                samples = edge.delays + edge.built_in_delay + int(in_state)
                delay = samples * fastest / instances[source].clock.rate
                delays[source, name] = min(delay, delays.get((source, name), delay))
    return delays


def _negative_loop(weights: Mapping[tuple[str, str], Fraction]) -> list[str]:
    """Return the blocks of a loop whose weights add up to less than 0, if there is one.

    This is Bellman and Ford's method. `nx.find_negative_cycle` is not used: it fails on a block
    that feeds itself, and on some graphs the search for a worse loop never ended with it.
    """
    distances: dict[str, Fraction] = defaultdict(Fraction)
    before: dict[str, str] = {}
    while True:
        has_changed = False
        for (source, name), weight in weights.items():
            if distances[source] + weight < distances[name]:
                distances[name] = distances[source] + weight
                before[name] = source
                has_changed = True
        if not has_changed:
            return []
        with contextlib.suppress(nx.NetworkXNoCycle):
            backward = nx.find_cycle(nx.DiGraph(list(before.items())))
            return [name for name, _ in reversed(backward)]
