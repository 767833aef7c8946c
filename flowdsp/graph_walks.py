"""Walks over directed graphs of any kind: blocks, IR nodes or symbols of a drawing.

A graph is given as a function from an item to the items that feed it. networkx has these walks
too, but importing it would take longer than all the rest of a short run.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def upstream(items: Iterable[T], sources: Callable[[T], Iterable[T]]) -> list[T]:
    """Return these items and then all that feed them, the nearest first."""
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
    feeds = [[place[each] for each in sources(item) if each in place] for item in listed]
    return [[listed[at] for at in sorted(found)] for found in _numbered_components(feeds)]


def _numbered_components(feeds: list[list[int]]) -> Iterator[list[int]]:
    """Yield the components of the items 0, 1, 2 and so on, by Tarjan's depth-first search.

    The search finishes a component only after those that it can reach, which are its sources.
    """
    unseen, finished = -1, len(feeds)
    waiting: list[int] = []  # the items that have been seen, and are in no component yet
    # For each waiting item, the earliest place in `waiting` that it is known to reach.
    reach = [unseen] * len(feeds)
    for root in range(len(feeds)):
        if reach[root] != unseen:
            continue
        reach[root] = 0
        waiting.append(root)
        path = [(root, 0, iter(feeds[root]))]
        while path:
            item, place, rest = path[-1]
            for source in rest:
                if reach[source] == unseen:
                    reach[source] = len(waiting)
                    path.append((source, len(waiting), iter(feeds[source])))
                    waiting.append(source)
                    break
            else:
                path.pop()
                for source in feeds[item]:
                    reach[item] = min(reach[item], reach[source])
                if reach[item] == place:
                    for member in waiting[place:]:
                        reach[member] = finished
                    yield waiting[place:]
                    del waiting[place:]


def is_loop(component: list[T], sources: Callable[[T], Iterable[T]]) -> bool:
    """Return whether a strongly connected component has feedback."""
    return len(component) > 1 or component[0] in sources(component[0])
