"""The blocks and wires of a diagram, to and from a plain networkx graph.

`Graph.to_networkx` describes the attributes.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from flowdsp.errors import FlowError
from flowdsp.model.wires import Ref, Wire

if TYPE_CHECKING:
    import networkx as nx

#: The type of a node that is no block, but a text written where a signal's name could stand.
_INLINE = "inline formula"


class Vertex(NamedTuple):
    """A block or an input, with the attributes of its node and the wires that enter it."""

    name: str
    attributes: dict[str, Any]
    wires: list[Wire]


def to_networkx(settings: Mapping[str, Any], vertices: list[Vertex]) -> nx.MultiDiGraph[str]:
    import networkx as nx

    net: nx.MultiDiGraph[str] = nx.MultiDiGraph(**settings)
    for vertex in vertices:
        net.add_node(vertex.name, **vertex.attributes)
    for vertex in vertices:
        for place, wire in enumerate(vertex.wires):
            if wire.source.block not in net:  # a number or a formula, in place of a signal
                net.add_node(wire.source.block, type=_INLINE)
            _add_wire(net, vertex.name, place, wire)
    return net


def vertices_of(net: nx.DiGraph[Any]) -> Iterator[Vertex]:
    """Yield each node, with its parameters among its attributes."""
    import networkx as nx

    multi: Any = net if net.is_multigraph() else nx.MultiDiGraph(net)
    for node, given in net.nodes(data=True):
        if given.get("type") == _INLINE:
            continue
        attributes = {**given, **given.get("params", {})}
        attributes.pop("params", None)
        if "type" not in attributes:
            raise FlowError("it has no 'type'", "Give the node a type attribute.", str(node))
        yield Vertex(str(node), attributes, _wires_into(multi, node))


def _add_wire(net: nx.MultiDiGraph[str], block: str, place: int, wire: Wire) -> None:
    """Add the edge of a wire. Its key is the wire's place among those that enter the block."""
    source = wire.source
    net.add_edge(source.block, block, place, output=source.port, input=wire.port, sign=source.sign)


def _wires_into(net: nx.MultiDiGraph[Any], block: Any) -> list[Wire]:
    """Return the wires that enter a node, in the order of their keys."""
    placed = []
    for source, edges in net.pred[block].items():
        for key, edge in edges.items():
            ref = Ref(str(source), edge.get("output"), edge.get("sign", 1))
            placed.append((key if isinstance(key, int) else 0, Wire(ref, edge.get("input"))))
    placed.sort(key=lambda pair: pair[0])
    return [wire for _, wire in placed]
