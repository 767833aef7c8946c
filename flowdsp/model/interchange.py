"""Graphs to and from plain networkx graphs; `Graph.to_networkx` describes the attributes."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING, Any

import networkx as nx

from flowdsp.errors import FlowError
from flowdsp.model.wires import Ref

if TYPE_CHECKING:
    from flowdsp.model.graph import Graph

SETTINGS = (
    "name",
    "description",
    "fs",
    "params",
    "checks",
    "oversample",
    "defaults",
    "show",
    "measures",
)


def _place(edge: Any) -> int:
    return edge[2] if isinstance(edge[2], int) else 0


def to_networkx(graph: Graph) -> nx.MultiDiGraph[str]:
    graph.check_signals()
    settings = {key: copy.deepcopy(getattr(graph, key)) for key in SETTINGS}
    net: nx.MultiDiGraph[str] = nx.MultiDiGraph(**settings, outputs=graph.outputs)
    for name in graph:
        spec = graph.spec(name)
        nested = None if isinstance(spec.definition, type) else spec.definition
        extra = {"label": spec.label, "at": spec.at, "format": spec.format, "graph": nested}
        given = {key: item for key, item in extra.items() if item is not None}
        net.add_node(name, type=spec.type, params=copy.deepcopy(spec.params), **given)
    for name in graph:
        for place, (ref, port) in enumerate(graph.wires(name)):
            net.add_edge(ref.block, name, place, output=ref.port, input=port, sign=ref.sign)
    return net


def fill_from_networkx(graph: Graph, net: nx.DiGraph[Any]) -> Graph:
    multi: Any = net if net.is_multigraph() else nx.MultiDiGraph(net)
    for key in SETTINGS:
        setattr(graph, key, copy.deepcopy(net.graph.get(key, getattr(graph, key))))
    for node, attributes in net.nodes(data=True):
        given = {**attributes, **attributes.get("params", {})}
        given.pop("params", None)
        if "type" not in given:
            raise FlowError("it has no 'type'", "Give the node a type attribute.", str(node))
        kind, nested = given.pop("type"), given.pop("graph", None)
        edges = sorted(multi.in_edges(node, data=True, keys=True), key=_place)
        signals = [
            {d.get("input"): str(Ref(str(u), d.get("output"), d.get("sign", 1)))}
            for u, *_, d in edges
        ]
        if kind == "input":
            graph.input(str(node), default=signals[0][None] if signals else None, **given)
        else:
            graph.add(kind if nested is None else nested, *signals, name=str(node), **given)
            if nested is not None:
                graph.spec(str(node)).type = kind
    for name, signal in net.graph.get("outputs", {}).items():
        graph.output(name, str(signal))
    graph.check_signals()
    return graph
