"""The linear part of a netlist as a signal-flow graph: v(n) = the sum of gain * u(n - lag).

A complex signal has two nodes, itself and its conjugate. That makes `real` and `conjugate` linear
too, and where a graph uses neither, no path leads through the conjugates.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from flowdsp.analysis.linear import weighted_sums
from flowdsp.analysis.linear.weighted_sums import CONSTANT, FOREIGN, Reader, Sum, refusal
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import SignalType
from flowdsp.ir.values import Value
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Instance, Netlist, Port
from flowdsp.model.signals import Signal
from flowdsp.model.tracing import sample_number, symbol, trace

T = TypeVar("T", bound=Hashable)


class Vertex(NamedTuple):
    """One element of a block's output, given by its place, or of a state, given by its name."""

    block: str
    output: int | str = 0
    element: int = 0
    conjugate: bool = False


class Term(NamedTuple):
    vertex: Vertex
    gain: complex = 1.0
    lag: int = 0


#: The terms that each vertex adds up.
Network = dict[Vertex, list[Term]]
#: Where the input enters a network. No block can have its name.
SOURCE = Vertex(".")
#: The running sum of the source, which stands for a constant when the source is an impulse.
STEP = Vertex(".", "step")


def reach(starts: Iterable[T], onward: Callable[[T], Iterable[T]]) -> dict[T, None]:
    """Return, as keys, all that can be reached, the nearest first."""
    found = dict.fromkeys(starts)
    waiting = list(found)
    for item in waiting:
        new = dict.fromkeys(each for each in onward(item) if each not in found)
        found |= new
        waiting += new
    return found


def between(
    netlist: Netlist, sources: Sequence[Port], targets: Sequence[Port], cut: bool = False
) -> list[Instance]:
    """Return the instances on a way from a source to a target; a `cut` source ends its loops."""

    def behind(port: Port) -> list[Port]:
        return [] if cut and port in sources else netlist.instances[port.block].sources

    needed = reach(targets, behind)
    readers: dict[Port, list[Port]] = {port: [] for port in [*needed, *sources]}
    for port in needed:
        for source in behind(port):
            readers[source].append(port)
    driven = reach((r for source in sources for r in readers[source]), readers.__getitem__)
    names = {port.block for port in driven}
    return [instance for name, instance in netlist.instances.items() if name in names]


def constants(netlist: Netlist) -> dict[Port, Value]:
    """Return the signals that are the same at every sample."""
    known: dict[Port, Value] = {}
    for name, instance in netlist.instances.items():
        remembers = instance.start or any(tap.depth or tap.span for tap in instance.taps)
        if instance.is_input or remembers or not all(s in known for s in instance.sources):
            continue
        inputs = [known[source] for source in instance.sources]
        outputs = instance.evaluate(sample_number, {}, inputs).outputs
        for k, y in enumerate(outputs):
            if all(part.op == Op.CONST for part in y.parts):
                known[Port(name, k)] = y
    return known


def vertices(port: tuple[str, int | str], kind: SignalType) -> list[Vertex]:
    twins = (False, True)[: 1 + kind.complex]
    return [Vertex(*port, k, twin) for twin in twins for k in range(kind.size)]


class Wiring:
    """Builds a network from the equations of some instances.

    Args:
        driven: The signals that depend on the source. Others may only be added, or be constant.
        history: Make the source an impulse that also brings constants and initial conditions.
    """

    def __init__(self, netlist: Netlist, driven: set[Port], history: bool = False) -> None:
        self.netlist = netlist
        self.driven = driven
        self.history = history
        self.constants = constants(netlist)
        self.network: Network = {SOURCE: []}
        if history:
            self.network[STEP] = [Term(SOURCE), Term(STEP, 1.0, 1)]

    def add(self, instance: Instance) -> None:
        _check_timing(instance)
        symbols: dict[Node, Array] = {}
        inputs = []
        for source, tap, kind, past in zip(
            instance.sources, instance.taps, instance.input_types, instance.pasts, strict=True
        ):
            if source in self.constants and not (tap.depth or tap.span):
                inputs.append(self.constants[source])
                continue
            inputs.append(symbol(kind, tap.span))
            if source in self.driven:
                lags = range(max(tap.span, 1) - 1 - tap.offset, -1 - tap.offset, -1)
                own = self.netlist.type_of(source)
                symbols |= self._variables(inputs[-1], source, own, lags, past)
        _, state, (outputs, after, _) = trace(instance, dict(enumerate(inputs)), formatted=False)
        for name, start in instance.start.items():
            place = (instance.name, name)
            symbols |= self._variables(state[name], place, start.type, [1], start[None])
        results: dict[int | str, Value] = dict(enumerate(outputs))
        results |= {name: new.to(state[name].type) for name, new in after.items()}
        reader = Reader(instance, symbols, [part for y in results.values() for part in y.parts])
        for output, y in results.items():
            parts = [reader.sums(part) for part in y.parts]
            sums = parts if y.im is None else [parts[0] + parts[1] * j for j in (1j, -1j)]
            flat: list[Any] = [each for part in sums for each in np.ravel(part)]
            for vertex, each in zip(vertices((instance.name, output), y.type), flat, strict=True):
                self.network[vertex] = self._terms(instance, each)

    def _variables(
        self,
        symbol: Value,
        port: tuple[str, int | str],
        kind: SignalType,
        lags: Sequence[int],
        past: Value | None,
    ) -> dict[Node, Array]:
        """Return the parts of a symbol in terms of the vertices that it reads."""

        def read(conjugate: bool) -> Array:
            twin = conjugate and kind.complex
            keys = [(Vertex(*port, k, twin), lag) for lag in lags for k in range(kind.size)]
            own = weighted_sums.variables(keys, (len(lags), *kind.shape))
            if len(keys) != symbol.size:
                # Initial values that are frames make a frame of a scalar input.
                own = np.repeat(own.reshape(len(lags), -1), symbol.size // len(keys), axis=1)
            if self.history and past is not None:
                before = past.numbers().conj() if conjugate else past.numbers()
                own = own + _initial(before.reshape(len(before), -1), lags).reshape(own.shape)
            return own.reshape(symbol.shape)

        if symbol.im is None:
            return {symbol.re: read(False)}
        own, twin = read(False), read(True)
        parts = (own * 0.5 + twin * 0.5, own * -0.5j + twin * 0.5j)
        return {node: np.asarray(x, object) for node, x in zip(symbol.parts, parts, strict=True)}

    def _terms(self, instance: Instance, found: Sum) -> list[Term]:
        terms = []
        for key, weight in found.weights.items():
            if not math.isfinite(abs(weight)):
                raise refusal(instance, "has an infinite gain")
            if key == FOREIGN and self.history:
                raise refusal(instance, "varies with time")
            if weight and key != FOREIGN and (key != CONSTANT or self.history):
                vertex, lag = (STEP, 0) if key == CONSTANT else key
                terms.append(Term(vertex, weight if weight.imag else weight.real, lag))
        return terms


def _initial(past: Array, lags: Sequence[int]) -> Array:
    """Return what each lag reads of the values before time 0, as delayed impulses."""
    sums = [
        Sum({(SOURCE, lag - 1 - age): c for age, c in enumerate(column[:lag].tolist())})
        for lag in lags
        for column in past.T
    ]
    return np.array(sums, object)


def _check_timing(instance: Instance) -> None:
    if instance.clock.analog or instance.block.clock.analog:
        raise refusal(instance, "works on an analog signal")
    if not all(tap.keeps_rate for tap in instance.taps):
        raise refusal(instance, "changes the rate")
    if any(tap.offset > 0 for tap in instance.taps):
        raise refusal(instance, "looks ahead in time")
    pairs = zip(instance.input_types, instance.taps, strict=True)
    if sum(kind.size * max(tap.span, 1) for kind, tap in pairs) > weighted_sums.MOST_VALUES:
        raise FlowError(
            f"its frames hold more than {weighted_sums.MOST_VALUES} values, too many to analyse",
            "Make them smaller.",
            instance.name,
            instance.spec.origin,
        )


def ports_of(instances: Iterable[Instance]) -> list[Port]:
    return [Port(i.name, k) for i in instances for k in range(len(i.types))]


def network_of(
    netlist: Netlist, sources: Sequence[Port], targets: Sequence[Port], cut: bool = False
) -> Network:
    """Return the network in which `SOURCE` is added to some signals or, if `cut`, replaces them."""
    instances = between(netlist, sources, targets, cut)
    wiring = Wiring(netlist, {*sources, *ports_of(instances)})
    for instance in instances:
        wiring.add(instance)
    network = wiring.network
    for port in sources:
        for vertex in vertices(port, netlist.type_of(port)):
            network[vertex] = [Term(SOURCE), *([] if cut else network.get(vertex, []))]
    return network


def reversed_network(network: Network) -> Network:
    """Return the same vertices with every arrow turned round."""
    turned: Network = {vertex: [] for vertex in network}
    for vertex, terms in network.items():
        for term in terms:
            turned.setdefault(term.vertex, []).append(term._replace(vertex=vertex))
    return turned


def pruned(network: Network, targets: Iterable[Vertex] | None = None) -> Network:
    """Return the vertices that the source reaches and that, if given, reach a target."""
    turned = reversed_network(network)
    kept = set(reach([SOURCE], lambda v: (term.vertex for term in turned[v])))
    if targets is not None:
        kept &= set(reach(targets, lambda v: (term.vertex for term in network.get(v, ()))))
    return {
        vertex: [term for term in terms if term.vertex in kept]
        for vertex, terms in network.items()
        if vertex in kept or vertex == SOURCE
    }


def condensed(network: Network) -> tuple[Network, dict[Vertex, Term]]:
    """Fold the gains and delays of a pruned network into the adders that they feed.

    Returns the network of the source and the adders, and each old vertex as a term of it.
    """
    folded = {vertex: Term(vertex) for vertex, terms in network.items() if len(terms) != 1}
    adders = list(folded)

    def fold(term: Term) -> Term:
        root, gain, lag = folded[term.vertex]
        return Term(root, gain * term.gain, lag + term.lag)

    for vertex in network:
        chain = []
        while vertex not in folded:
            chain.append(vertex)
            vertex = network[vertex][0].vertex
        for link in reversed(chain):
            folded[link] = fold(network[link][0])
    return {vertex: [fold(term) for term in network[vertex]] for vertex in adders}, folded


def wire(
    graph: Graph, network: Network, x: Signal, names: Mapping[Any, str]
) -> dict[Vertex, Signal]:
    """Add a pruned network to a graph, with `x` as its source. Return the signal of each vertex.

    Args:
        names: For a vertex, the name of its adder. For a pair of a vertex and the vertex of one
            of its terms, the name of that term's delay or gain.
    """
    promised = {vertex: graph.feedback() for vertex in network if vertex != SOURCE}
    signals: dict[Vertex, Signal] = {SOURCE: x, **promised}

    def free(key: Any) -> str | None:
        name = names.get(key)
        return None if name is None or name in graph else name

    for vertex, own in promised.items():
        parts = []
        for term in network[vertex]:
            part, key = signals[term.vertex], (vertex, term.vertex)
            if term.lag:
                part = part.delay(term.lag, name=free(key))
            if term.gain == -1 and len(network[vertex]) > 1 and not free(key):
                part = part.minus
            elif term.gain != 1 or free(key):
                part = graph.add("gain", part, value=term.gain, name=free(key))
            parts.append(part)
        own.define(parts[0] if len(parts) == 1 else graph.add("add", parts, name=free(vertex)))
    return signals
