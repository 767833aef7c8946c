"""Walks over directed graphs of any kind: blocks, IR nodes or symbols."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

import networkx as nx

T = TypeVar("T", bound=Hashable)


def components(items: Iterable[T], sources: Callable[[T], Iterable[T]]) -> list[list[T]]:
    """Return the strongly connected components, each after all that feed it.

    Sources that are not among the items are ignored. Members keep the items' order.
    """
    listed = list(items)
    place = {item: at for at, item in enumerate(listed)}
    feeds: nx.DiGraph[int] = nx.DiGraph()
    feeds.add_nodes_from(range(len(listed)))
    feeds.add_edges_from(
        (at, place[source])
        for item, at in place.items()
        for source in sources(item)
        if source in place
    )
    # The search finishes a component only after those that it can reach: its sources.
    return [
        [listed[at] for at in sorted(found)] for found in nx.strongly_connected_components(feeds)
    ]
