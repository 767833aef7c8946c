"""What `Op.RANK` computes: a fixed network of exchanges, which has no branch and so fills vectors.

An exchange (i, j) puts ``min(v[i], v[j])`` at i and ``max(v[i], v[j])`` at j.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")


def _merge_exchange(count: int) -> Iterator[tuple[int, int]]:
    """Yield the exchanges of Batcher's sort (Knuth, volume 3, algorithm 5.2.2M)."""
    top = 1 << (count - 1).bit_length() >> 1
    p = top
    while p:
        q, r, distance = top, 0, p
        while distance:
            yield from ((i, i + distance) for i in range(count - distance) if i & p == r)
            q, r, distance = q // 2, p, q - p
        p //= 2


@functools.cache
def exchanges(count: int, rank: int) -> list[tuple[int, int]]:
    """Return those exchanges of a whole sort that bear on one place of its result."""
    wanted = {rank}
    kept = []
    for pair in reversed(list(_merge_exchange(count))):
        if not wanted.isdisjoint(pair):
            wanted.update(pair)
            kept.append(pair)
    return kept[::-1]


def ranked(
    values: Sequence[_Item], rank: int, exchange: Callable[[_Item, _Item], tuple[_Item, _Item]]
) -> _Item:
    """Return the value that has `rank` others below it; `exchange` gives a min and a max."""
    places = list(values)
    for i, j in exchanges(len(places), rank):
        places[i], places[j] = exchange(places[i], places[j])
    return places[rank]
