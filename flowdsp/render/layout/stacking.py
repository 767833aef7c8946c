"""Placing rows above and below each other, so that few of the wires between them cross."""

from __future__ import annotations

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from flowdsp.render.layout.result import Rect
from flowdsp.render.layout.rows import Row, Rows, entry_level, exit_level
from flowdsp.render.layout.sheet import GRID, NORTH, SOUTH, Link, Node, snap

_PASSES = 3


class Riser(NamedTuple):
    """An upright wire between a row and the `other` one, with its level in each."""

    x: float
    other: Row
    own_level: int
    other_level: int


class Stack:
    """Moves the pieces of some rows to their heights."""

    def __init__(self, rows: Rows) -> None:
        self.plan, self.rows = rows, rows.rows
        self.shapes: dict[Row, list[Rect]] = {}
        self.risers: dict[Row, list[Riser]] = {}
        for row in self.rows:
            self.measure(row)
        self.spans = {row: Rect.around(shapes) for row, shapes in self.shapes.items()}
        heights = self.heights(self.order())
        for row in self.rows:
            for piece in row.pieces:
                piece.move(0, heights[row])
        self.join(heights)

    def row_at(self, node: Node) -> Row:
        return self.plan.row_of[self.plan.owner[node]]

    def measure(self, row: Row) -> None:
        """Find the room that a row takes, and its wires to other rows."""
        shapes, risers = [piece.bounds() for piece in row.pieces], []
        head, tail = row.head, row.tail

        def wire(a: float, b: float, y: int) -> None:
            shapes.append(Rect(min(a, b), y - 4, max(a, b), y + 4))

        for link in row.links:
            wire(link.source.x, link.node.x, entry_level(link))
        start = self.plan.x[head.net] if head else 0
        if head:
            level = entry_level(head) if row.pieces else 0
            risers.append(Riser(start, self.row_at(head.source), level, exit_level(head.net)))
            if row.pieces:
                wire(start, head.node.x, level)
        if tail:
            x, level = self.plan.door(tail), exit_level(tail.net) if row.pieces else 0
            risers.append(Riser(x, self.row_at(tail.node), level, entry_level(tail)))
            wire(tail.source.x if row.pieces else start, x, level)
            if tail.node.is_junction and len(tail.node.inputs) > 2:
                shapes.append(Rect(x, level, x, level).grown(20, 20))
        if row.upright:
            shapes.append(row.pieces[0].nodes[0].box.grown(0, 8))
        self.shapes[row], self.risers[row] = shapes, risers

    def costs(self) -> tuple[list[tuple[Row, Row, Row, float]], dict[tuple[Row, Row], float]]:
        """Return what it costs for a row to lie between two others, and above another."""
        between, above = [], defaultdict[tuple[Row, Row], float](float)
        entering = defaultdict(list)
        for row in self.rows:
            own = self.spans[row]
            for riser in self.risers[row]:
                for other, span in self.spans.items():
                    if other is row or other is riser.other or riser.other is row:
                        continue
                    if span.left + 5 < riser.x < span.right - 5:
                        solid = any(
                            s.left <= riser.x <= s.right
                            for s in self.shapes[other][: len(other.pieces)]
                        )
                        between.append((other, row, riser.other, 1.0 + solid))
                    elif len(self.rows) < 60 and _overlap(span, own) and not _siblings(row, other):
                        between.append((other, row, riser.other, 0.04))
            head, tail = row.head, row.tail
            if head and len(head.source.outputs) > 1:
                for net in head.source.outputs:
                    for link in net.links:
                        if net.offset > head.net.offset:
                            above[self.carrier(link), row] += 0.9
                        elif net.offset < head.net.offset and self.carrier(link).head is not link:
                            above[row, self.carrier(link)] += 0.9
            if tail and not tail.node.is_junction:
                for link in tail.node.inputs:
                    if link.offset > tail.offset:
                        above[self.carrier(link), row] += 0.9
                    elif link.offset < tail.offset and self.carrier(link).tail is not link:
                        above[row, self.carrier(link)] += 0.9
            elif tail and len(tail.node.inputs) == 3:
                entering[tail.node].append(row)
            for riser in self.risers[row][-1:]:
                source = row.upright and tail and tail.node.kind == "add"
                bypass = not row.pieces and not row.backward
                above[(riser.other, row) if source or bypass else (row, riser.other)] += 0.1
        for node, rows in entering.items():
            if (
                len(rows) == 2
                and not _siblings(rows[0], rows[1], False)
                and self.row_at(node) not in rows
            ):
                between.append((self.row_at(node), rows[0], rows[1], -0.5))
        return between, above

    def carrier(self, link: Link) -> Row:
        if not hasattr(self, "carriers"):
            self.carriers = {k: row for row in self.rows for k in (*row.links, row.head, row.tail)}
        return self.carriers.get(link) or self.row_at(link.node)

    def order(self) -> list[Row]:
        """Return the rows from top to bottom: each is put, and put again, where it costs least."""
        between, above = self.costs()
        terms, pairs = defaultdict(list), defaultdict(list)
        for term in between:
            for row in term[:3]:
                terms[row].append(term)
        for (upper, lower), cost in above.items():
            if upper is not lower:
                pairs[upper].append((lower, cost))
                pairs[lower].append((upper, -cost))
        order: list[Row] = []
        for row in self.rows * _PASSES:
            old = order.index(row) if row in order else None
            order = [other for other in order if other is not row]
            place = {other: at for at, other in enumerate(order)}
            # steps[k] is how much more it costs to go just below row k than just above it.
            steps = [0.0] * len(order)
            for middle, a, b, cost in terms[row]:
                if middle is row:
                    if a in place and b in place:
                        steps[min(place[a], place[b])] += cost
                        steps[max(place[a], place[b])] -= cost
                elif middle in place and (end := b if a is row else a) in place:
                    steps[place[middle]] += cost if place[end] < place[middle] else -cost
            for other, cost in pairs[row]:
                if other in place:
                    steps[place[other]] -= cost
            totals = np.cumsum([0.0, *steps])
            best = np.flatnonzero(totals <= totals.min() + 1e-9).tolist()
            order.insert(old if old in best else best[-1], row)
        return order

    def heights(self, order: list[Row]) -> dict[Row, int]:
        """Pack the rows outward from the first, each as level with its own wires as it can be."""
        first, gap = order.index(self.rows[0]), 12 + GRID * self.plan.sheet.room
        heights: dict[Row, int] = {}
        below, over = order[first:], order[:first][::-1]
        for way, row in [(1, row) for row in below] + [(-1, row) for row in over]:
            least = [
                way * y + (theirs.bottom - own.top if way > 0 else own.bottom - theirs.top) + gap
                for other, y in heights.items()
                if _overlap(self.spans[row], self.spans[other])
                for own, theirs in itertools.product(self.shapes[row], self.shapes[other])
                if _overlap(own, theirs)
            ]
            level = [
                way * (heights[riser.other] + riser.other_level - riser.own_level)
                for riser in self.risers[row]
                if riser.other in heights
            ]
            floor = snap(max(least, default=-(10**9)))
            options = [y for y in level if y >= floor]
            heights[row] = way * (min(options) if options else floor if least else 0)
        return heights

    def join(self, heights: dict[Row, int]) -> None:
        """Turn lone sources toward their adders, and give crowded adders a circle for each row."""
        arriving = defaultdict(list)
        for row in self.rows:
            if (tail := row.tail) and self.plan.owner[tail.node].junction:
                arriving[tail.node].append((heights[row] + self.risers[row][-1].own_level, tail))
                if row.upright:
                    tail.source.facing = SOUTH if tail.source.y < tail.node.y else NORTH
        for adder, terms in arriving.items():
            for way in (-1, 1):
                side = sorted(
                    (t for t in terms if way * (t[0] - adder.y) > 0), key=lambda t: -way * t[0]
                )
                circles = self.plan.sheet.gather(adder, [[link] for _, link in side])
                for circle, (y, _) in zip(circles, side, strict=True):
                    if circle:
                        circle.y, circle.facing = y, (0, -way)


def _overlap(a: Rect, b: Rect) -> bool:
    return a.left - 9 < b.right and b.left - 9 < a.right


def _siblings(a: Row, b: Row, tails: bool = True) -> bool:
    """Whether two rows leave the same signal, or enter the same node."""
    if a.head and b.head and a.head.net is b.head.net:
        return True
    return bool(tails and a.tail and b.tail and a.tail.node is b.tail.node)
