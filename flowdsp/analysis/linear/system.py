"""The analysis of a linear graph, from its wiring."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from flowdsp.analysis.linear import flow_graph as nets
from flowdsp.analysis.linear.costs import Cost, cost_of
from flowdsp.analysis.linear.factored_ratios import Ratio
from flowdsp.analysis.linear.flow_graph import SOURCE, Network, Vertex
from flowdsp.analysis.linear.loop_solver import solve
from flowdsp.analysis.linear.masks import Mask
from flowdsp.analysis.linear.transfer_function import TransferFunction
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError, located, suggest
from flowdsp.graph_walks import components
from flowdsp.ir import frames
from flowdsp.model.elaborate import elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port
from flowdsp.model.signals import Signal

#: The most states that are written out as matrices.
MOST_STATES = 4096

Name = str | Signal | None


class StateSpace(NamedTuple):
    """s(n + 1) = A s(n) + B x(n) and y(n) = C s(n) + D x(n), as `scipy.signal.dlsim` takes it."""

    A: Array
    B: Array
    C: Array
    D: Array


def pick_signal(netlist: Netlist, given: Name, role: str) -> tuple[str, Port]:
    """Return the name and the port of a "source" or a "target", which must be a scalar."""
    kind, usual, option = ("input", "x", "--from") if role == "source" else ("output", "y", "--to")
    known = list(netlist.inputs if role == "source" else netlist.outputs)
    name = given.name if isinstance(given, Signal) else given
    if name is None and len(known) != 1 and usual not in known:
        raise FlowError(
            f"the graph '{netlist.graph.name}' has {len(known) or 'no'} {kind}s",
            f"Name the {role} signal, with {role}= or {option}. "
            + suggest("", known or netlist.instances),
        )
    name = (usual if usual in known else known[0]) if name is None else name
    port = netlist.outputs[name] if role == "target" and name in known else netlist.find(name)
    if shape := netlist.type_of(port).shape:
        raise FlowError(
            f"the {role} '{name}' is {frames.describe(shape)}", "Choose a scalar signal."
        )
    return name, port


class LinearSystem(TransferFunction):
    """The way from one signal of a graph to another. `analyze` makes it.

    Attributes:
        graph, source, target: The graph, and the names of the two signals.
        fs: The rate of those signals, in Hz.
    """

    def __init__(self, netlist: Netlist, source: Name, target: Name, inject: bool) -> None:
        self.graph = netlist.graph
        self.source, start = pick_signal(netlist, source, "source")
        self.target, end = pick_signal(netlist, target, "target")
        self.fs = netlist.hertz(start)
        self._netlist = netlist
        self._instances = nets.between(netlist, [start], [end], not inject)
        if not self._instances and start != end:
            raise FlowError(
                f"no path leads from '{self.source}' to '{self.target}'",
                "Choose a target that depends on the source.",
            )
        self._ends = ([start], end)
        network = nets.network_of(netlist, [start], [end], not inject)
        self._wired = nets.pruned(network, [Vertex(*end)]), Vertex(*end)

    @functools.cached_property
    def _ratio(self) -> Ratio:  # type: ignore[override]
        return solve(*self._wired)

    @property
    def cost(self) -> Cost:
        """The multipliers, adders and delays on the way."""
        return cost_of(self._instances)

    @property
    def mask(self) -> Mask | None:
        """The specification that this filter was designed to meet, if the graph holds one."""
        for group in self._netlist.groups.values():
            for name, shown in group.graph.show.items():
                ends = (list(group.inputs.values()), group.outputs.get(name))
                if isinstance(shown, dict) and "mask" in shown and ends == self._ends:
                    with located(None, group.graph.origin):
                        return Mask.read(shown["mask"], group.params)
        return None

    def state_space(self) -> StateSpace:
        """Return the matrices whose states are the delays' contents, in order from the input."""
        return _state_space(*self._wired)


def _state_space(network: Network, end: Vertex) -> StateSpace:
    onward = nets.reversed_network(network)
    depths = dict.fromkeys(nets.reach([SOURCE], lambda v: (t.vertex for t in onward[v])), 0)
    for vertex, _, lag in (term for terms in network.values() for term in terms):
        depths[vertex] = max(depths[vertex], lag)
    firsts = dict(zip(depths, np.cumsum([0, *depths.values()]).tolist(), strict=False))
    size = sum(depths.values())
    if size > MOST_STATES:
        raise FlowError(
            f"{size} states are too many for matrices; the limit is {MOST_STATES}",
            "Use the transfer function, or shorten the delays.",
        )
    dtype = np.result_type(float, *{type(t.gain) for terms in network.values() for t in terms})
    # Each vertex is a row over the states and, last, the input.
    rows = {vertex: np.zeros(size + 1, dtype) for vertex in [*network, end]}
    rows[SOURCE][size] = 1
    for (vertex,) in components(network, lambda v: (t.vertex for t in network[v] if not t.lag)):
        for source, gain, lag in network[vertex]:
            if lag:
                rows[vertex][firsts[source] + lag - 1] += gain
            else:
                rows[vertex] += gain * rows[source]
    after = np.eye(size, size + 1, -1, dtype)
    for vertex, depth in depths.items():
        if depth:
            after[firsts[vertex]] = rows[vertex]
    output = rows[end][None]
    return StateSpace(after[:, :size], after[:, size:], output[:, :size], output[:, size:])


def analyze(
    graph: Graph,
    source: Name = None,
    target: Name = None,
    *,
    fs: float | None = None,
    inject: bool = False,
) -> LinearSystem:
    """Return the linear system between two signals of a graph.

    Only the blocks between them must be linear and run at one rate. What is merely added on the
    way is left out, and so is the rounding of signals; gains count with their quantized values.

    Args:
        source, target: Any two signals. By default the only input and output, or `x` and `y`.
        fs: The rate, if the graph has none.
        inject: Add the test signal to the source, as rounding noise is added, so that a loop
            through it stays closed. Otherwise the test signal replaces the source.
    """
    return LinearSystem(elaborate(graph, fs), source, target, inject)


def transfer_function(
    graph: Graph, source: Name = None, target: Name = None, *, fs: float | None = None
) -> tuple[Array, Array]:
    """Return (b, a) of a linear graph, as `scipy.signal.lfilter` takes them.

    a[0] is 1, and neither has trailing zeros. The arguments are those of `analysis.analyze`.
    """
    system = analyze(graph, source, target, fs=fs)
    return system.b, system.a
