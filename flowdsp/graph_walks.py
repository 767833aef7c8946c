"""Walks over directed graphs of any kind: blocks, IR nodes or symbols of a drawing.

A graph is given as a function from an item to the items that feed it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

import networkx as nx

T = TypeVar("T", bound=Hashable)


def upstream(items: Iterable[T], sources: Callable[[T], Iterable[T]]) -> list[T]:
    """Return these items and then all that feed them, the nearest first.

    networkx would need the whole graph built first, where this visits only what it returns.
    """
    found = list(dict.fromkeys(items))
    seen = set(found)
    for item in found:  # the list grows as the search goes on
        for source in sources(item):
            if source not in seen:
                seen.add(source)
                found.append(source)
    return found


def components(items: Iterable[T], sources: Callable[[T], Iterable[T]]) -> list[list[T]]:
    """Return the strongly connected components, each after all that feed it.

    A component is a feedback loop, or else a lone item. Sources that are not among the items are
    ignored. Members keep the items' order.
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


def is_loop(component: list[T], sources: Callable[[T], Iterable[T]]) -> bool:
    """Return whether a strongly connected component has feedback."""
    return len(component) > 1 or component[0] in sources(component[0])
