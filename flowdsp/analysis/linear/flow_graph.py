"""Signal-flow graphs, in which each vertex is a sum v(n) = gain * u(n - lag) + ... of others.

Such a `Network` can be reversed, pruned and condensed, and turned back into blocks that run.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping
from typing import Any, NamedTuple

from flowdsp.graph_walks import upstream
from flowdsp.model.graph import Graph
from flowdsp.model.signals import Signal


class FlowVertex(NamedTuple):
    """One scalar signal of a block.

    Attributes:
        output: The index of one of the block's outputs, or the name of one of its states.
        element: The flat index within a frame.
        conjugate: Whether this is the complex conjugate of that signal.
    """

    block: str
    output: int | str = 0
    element: int = 0
    conjugate: bool = False


class Term(NamedTuple):
    """A branch of the flow graph: gain * vertex(n - lag)."""

    vertex: FlowVertex
    gain: complex = 1.0
    lag: int = 0


#: The terms that each vertex adds up.
Network = dict[FlowVertex, list[Term]]
#: Where the input enters a network. No block can have its name.
SOURCE = FlowVertex(".")


def reversed_network(network: Network) -> Network:
    """Return the same vertices with every arrow turned round."""
    turned: Network = {vertex: [] for vertex in network}
    for vertex, terms in network.items():
        for term in terms:
            turned.setdefault(term.vertex, []).append(term._replace(vertex=vertex))
    return turned


def reached_from_source(network: Network) -> list[FlowVertex]:
    """Return the source and all the vertices that it feeds, the nearest first."""
    transposed = reversed_network(network)
    return upstream([SOURCE], lambda vertex: (term.vertex for term in transposed[vertex]))


def pruned(network: Network, targets: Iterable[FlowVertex] | None = None) -> Network:
    """Return only the vertices that the source feeds and that feed one of the targets, if given."""
    kept = set(reached_from_source(network))
    if targets is not None:
        kept &= set(upstream(targets, lambda v: (term.vertex for term in network.get(v, ()))))
    return {
        vertex: [term for term in terms if term.vertex in kept]
        for vertex, terms in network.items()
        if vertex in kept or vertex == SOURCE
    }


def condensed(
    network: Network, keep: Container[FlowVertex] = ()
) -> tuple[Network, dict[FlowVertex, Term]]:
    """Fold the gains and delays of a pruned network into the adders that they feed.

    Returns the network of the source and the adders, and each old vertex as a term of it.
    The vertices in `keep` count as adders.
    """
    folded = {
        vertex: Term(vertex)
        for vertex, terms in network.items()
        if len(terms) != 1 or vertex in keep
    }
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


def add_to_graph(
    graph: Graph, network: Network, x: Signal, names: Mapping[Any, str]
) -> dict[FlowVertex, Signal]:
    """Add a pruned network to a graph, with `x` as its source. Return the signal of each vertex.

    Args:
        names: For a vertex, the name of its adder. For a pair of a vertex and the vertex of one
            of its terms, the name of that term's delay or gain.
    """
    placeholders = {vertex: graph.feedback() for vertex in network if vertex != SOURCE}
    signals: dict[FlowVertex, Signal] = {SOURCE: x, **placeholders}

    def unused_name(key: Any) -> str | None:
        name = names.get(key)
        return None if name is None or name in graph else name

    for vertex, placeholder in placeholders.items():
        addends = []
        for term in network[vertex]:
            signal = signals[term.vertex]
            branch = (vertex, term.vertex)
            if term.lag:
                signal = signal.delay(term.lag, name=unused_name(branch))
            # A gain that has a name stays a block, even if it is 1 or -1.
            gain_name = unused_name(branch)
            if term.gain == -1 and len(network[vertex]) > 1 and not gain_name:
                signal = signal.minus
            elif term.gain != 1 or gain_name:
                signal = graph.add("gain", signal, value=term.gain, name=gain_name)
            addends.append(signal)
        if len(addends) == 1:
            placeholder.define(addends[0])
        else:
            placeholder.define(graph.add("add", addends, name=unused_name(vertex)))
    return signals
