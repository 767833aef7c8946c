"""Placing rows above and below each other, so that few of the wires between them cross."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowdsp.render.diagram.layout.geometry import Rect
from flowdsp.render.diagram.layout.rows import Row, Rows, entry_level, exit_level
from flowdsp.render.diagram.layout.sheet import GRID, NORTH, SOUTH, Link, Net, Node, snap

_PASSES = 3
#: Shapes this near each other along x must be at different heights.
_NEAR = 9
#: A box grows to put two neighbouring ports level with their rows, if these are this near.
_STRETCH = 70
#: An input or an output is brought into line with the others if it is this near to them.
_ALIGN = 330


class Riser(NamedTuple):
    """An upright wire between a row and the `other` one, with its level in each."""

    x: float
    other: Row
    own_level: int
    other_level: int


class Stack:
    """Moves the pieces of some rows to their heights.

    Attributes:
        cost: An estimate of how cluttered the wires will be.
        oddness: The part of that cost which is for outputs taken from rows that run backward.
        is_tangled: Whether other rows might well do better.
    """

    def __init__(self, rows: Rows) -> None:
        self.plan, self.rows = rows, rows.rows
        self.carriers = {k: row for row in self.rows for k in (*row.links, row.head, row.tail)}
        self.shapes: dict[Row, list[Rect]] = {}
        self.risers: dict[Row, list[Riser]] = {}
        self.measure_all()
        order = self.order()
        self.heights = self.pack(order)
        lone = [piece.nodes[0] for row in self.rows for piece in row.pieces if not piece.nodes[1:]]
        if [node for node in lone if self.sort_ports(node)]:
            self.measure_all()
            self.heights = self.pack(order)
        for row in self.rows:
            for piece in row.pieces:
                piece.move(0, self.heights[row])
        uprights = [self.upright(row, riser) for row in self.rows for riser in self.risers[row]]
        whole = Rect.around(self.placed(row, self.spans[row]) for row in self.rows)
        length = sum(box.bottom - box.top for box in uprights)
        length += sum(span.right - span.left for span in self.spans.values())
        kinds = {(row.head and row.head.net, row.tail and row.tail.node) for row in self.rows}
        self.is_tangled = self.crossings > 0.5 or len(kinds) > 4
        self.cost = 5 * self.crossings + len(uprights) + (length + whole.bottom - whole.top) / 80
        ends = (
            p
            for p in rows.pieces
            if p.nodes[0].kind == "output"
            for k in rows.ins[p]
            if self.row_at(k.source).backward
        )
        self.oddness = 3 * len(list(ends))
        self.cost += self.oddness
        if not rows.sheet.framed:
            self.align(uprights)
        self.widen(uprights)
        self.join()

    def measure_all(self) -> None:
        for row in self.rows:
            for piece, link in zip(row.pieces[1:], row.links, strict=True):
                piece.move(0, exit_level(link.net) - entry_level(link))
        for row in self.rows:
            self.measure(row)
        self.spans = {row: Rect.around(shapes) for row, shapes in self.shapes.items()}

    def row_at(self, node: Node) -> Row:
        return self.plan.row_of[self.plan.owner[node]]

    def placed(self, row: Row, box: Rect) -> Rect:
        return box._replace(top=box.top + self.heights[row], bottom=box.bottom + self.heights[row])

    def upright(self, row: Row, riser: Riser) -> Rect:
        ends = self.heights[row] + riser.own_level, self.heights[riser.other] + riser.other_level
        return Rect.between((riser.x, ends[0]), (riser.x, ends[1]))

    def measure(self, row: Row) -> None:
        """Find the room that a row takes, and its wires to other rows."""
        shapes, risers, head, tail = list[Rect](), [], row.head, row.tail
        for piece in row.pieces:
            lone = len(piece.nodes) == 1 and not piece.junction
            shapes += piece.nodes[0].obstacles() if lone else [piece.bounds()]
            if piece.junction and len(piece.junction.inputs) > 2:  # it needs all four sides
                shapes.append(piece.junction.box.grown(8, 22))

        def wire(a: float, b: float, y: int) -> None:
            shapes.append(Rect.between((a, y), (b, y)).grown(0, 4))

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

    def between(self) -> list[tuple[Row, Row, Row, float]]:
        """Return what it costs for a row to lie between two others: a crossing is 1."""
        found, entering = [], defaultdict(list)
        for row in self.rows:
            for riser, (other, span) in itertools.product(self.risers[row], self.spans.items()):
                if row is other or riser.other is row or riser.other is other:
                    continue
                merge = row.tail and other.tail and row.tail.node is other.tail.node
                forks = row.head and riser is self.risers[row][0]
                if span.left + 5 < riser.x < span.right - 5:
                    if not (_siblings(row, other) if forks else merge):
                        found.append((other, row, riser.other, 1.0))
                elif len(self.rows) < 60 and _overlap(span, self.spans[row]):
                    found += [
                        (other, row, riser.other, min((span.bottom - span.top + 12) / 1500, 0.08))
                    ] * (not merge and not _siblings(row, other))
            if row.tail and row.tail.node.is_junction and len(row.tail.node.inputs) == 3:
                entering[row.tail.node].append(row)
        for node, (a, *others) in entering.items():
            if len(others) == 1 and not _siblings(a, others[0]):
                middle = self.row_at(node)
                found += [(middle, a, others[0], -0.3)] * (middle not in (a, *others))
        return found

    def carriers_of(self, pin: Link | Net) -> list[Row]:
        links = [pin] if isinstance(pin, Link) else pin.links
        return [self.carriers[link] for link in links if link in self.carriers]

    def carrier(self, pin: Link | Net) -> Row | None:
        """Return the row of the wire at a port; for an output, the chief one."""

        def rank(row: Row) -> tuple[bool, int]:
            bare = len(row.pieces) == 1 and row.pieces[0].nodes[0].kind == "output"
            return bare, self.rows.index(row)

        return min(self.carriers_of(pin), key=rank, default=None)

    def gathers_branches(self, adder: Node) -> bool:
        """Whether an adder ends a parallel form, whose branches should keep their order."""
        rows = [row for link in adder.inputs if (row := self.carrier(link)) and row.tail is link]
        return len(rows) > 1 and all(_siblings(rows[0], row) for row in rows)

    def above(self) -> dict[tuple[Row, Row], float]:
        """Return what it costs for a row to lie above another."""
        found = defaultdict[tuple[Row, Row], float](float)
        for node in self.plan.sheet.nodes:
            if node.is_junction and not self.gathers_branches(node):
                continue
            for pins in (node.inputs, node.outputs):
                ordered: Sequence[Link | Net] = sorted(pins, key=lambda pin: pin.offset)
                rows = [self.carriers_of(pin) for pin in ordered] if len(pins) > 1 else []
                for k, uppers in enumerate(rows):
                    lowers = dict.fromkeys(itertools.chain(*rows[k + 1 : k + 9]))
                    for upper, lower in itertools.product(uppers, lowers):
                        found[lower, upper] += 0.4 if node.loose or node.is_junction else 1
        for row in self.rows:
            for riser in self.risers[row][-1:]:
                adds = row.upright and row.tail and row.tail.node.kind == "add"
                over = adds or not (row.pieces or row.backward)
                found[(riser.other, row) if over else (row, riser.other)] += 0.1
            ends = [(link, leaves) for link, leaves in ((row.head, 1), (row.tail, 0)) if link]
            for riser, (link, leaves) in zip(self.risers[row], ends, strict=True):
                # Beside a structure, a row keeps to its own side of the structure's row.
                piece = self.plan.owner[link.source if leaves else link.node]
                for own in riser.other.links if piece.nodes[1:] else ():
                    if self.plan.owner[own.source if leaves else own.node] is piece:
                        drop = riser.other_level - entry_level(own)
                        found[(row, riser.other) if drop > 0 else (riser.other, row)] += bool(drop)
        return {rows: cost for rows, cost in found.items() if rows[0] is not rows[1]}

    def order(self) -> list[Row]:
        """Return the rows from top to bottom: each is put, and put again, where it costs least."""
        between, above = self.between(), self.above()
        terms, pairs = defaultdict(list), defaultdict(list)
        for term in between:
            for row in term[:3]:
                terms[row].append(term)
        for (upper, lower), cost in above.items():
            pairs[upper].append((lower, cost))
            pairs[lower].append((upper, -cost))
        order: list[Row] = []
        for row in self.rows * (_PASSES if len(self.rows) < 150 else 2):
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
        at = {row: place for place, row in enumerate(order)}
        self.crossings = sum(
            c for m, a, b, c in between if (at[a] < at[m]) != (at[b] < at[m]) and c >= 1
        )
        self.crossings += sum(c for (a, b), c in above.items() if at[a] < at[b] and c >= 1)
        return order

    def pack(self, order: list[Row]) -> dict[Row, int]:
        """Pack the rows outward from the first, each as level with its own wires as it can be."""
        first, gap = order.index(self.rows[0]), 12 + GRID * self.plan.sheet.room
        heights: dict[Row, int] = {}
        below, over = order[first:], order[:first][::-1]
        laid = np.empty((0, 4))
        for way, row in [(1, row) for row in below] + [(-1, row) for row in over]:
            shapes = np.array(self.shapes[row])
            own = shapes.T[:, :, None]
            near = (own[0] - _NEAR < laid[:, 2]) & (laid[:, 0] - _NEAR < own[2])
            least = (laid[:, 3] - own[1] if way > 0 else own[3] - laid[:, 1])[near] + gap
            level = [
                way * (heights[riser.other] + riser.other_level - riser.own_level)
                for riser in self.risers[row]
                if riser.other in heights
            ]
            floor = snap(least.max(initial=-(10**9)))
            options = [y for y in level if y >= floor]
            heights[row] = way * (min(options) if options else floor if least.size else 0)
            shapes[:, 1::2] += heights[row]
            laid = np.vstack([laid, shapes])
        return heights

    def height(self, pin: Link | Net, node: Node) -> int:
        """Return the height at which the wire of a port runs, away from its node."""
        home, row = self.row_at(node), self.carrier(pin)
        own = self.heights[home] + node.y + pin.offset
        beside = row and not row.pieces and not row.backward and row.head in self.parallel(home)
        if isinstance(pin, Link) and (beside or pin in home.links):
            return self.heights[home] + exit_level(pin.net)
        if not row or beside or not self.risers[row]:
            return own
        if isinstance(pin, Link):
            return self.heights[row] + self.risers[row][-1].own_level if row.tail is pin else own
        return self.heights[row] + self.risers[row][0].own_level if row.head in pin.links else own

    def parallel(self, row: Row) -> list[Link]:
        """Return the wires that join the same two nodes as one of a row's own."""
        links = (link for link in row.links if not link.node.is_junction)
        return [k for link in links for k in link.node.inputs if k.source is link.source]

    def sort_ports(self, node: Node) -> bool:
        """Put the ports of a box in the order of their rows, and level with those that are near."""
        if node.shape != "box" or max(len(node.inputs), len(node.outputs)) < 2:
            return False
        sides: list[Sequence[Link | Net]] = [node.inputs, node.outputs]
        heights = {pin: self.height(pin, node) for pins in sides for pin in pins}
        for pins in sides:
            ordered = sorted(pins, key=heights.__getitem__) if node.loose else pins
            gaps = [heights[b] - heights[a] for a, b in itertools.pairwise(ordered)]
            most = 3 * _STRETCH if node.banked and len(pins) > 2 else _STRETCH
            offsets = [0, *itertools.accumulate(g if 20 <= g <= most else 30 for g in gaps)]
            for pin, offset in zip(ordered, offsets, strict=False):
                pin.offset = offset - offsets[-1] // (2 * GRID) * GRID
        own = set(self.row_at(node).links)
        through: list[Sequence[Link | Net]] = [
            [link for link in node.inputs if link in own],
            [net for net in node.outputs if own.intersection(net.links)],
        ]
        for pins, other in zip(sides, through[::-1], strict=True):
            if len(pins) == 1 and other and not node.banked:  # the row goes straight on
                pins[0].offset = other[0].offset
        node.enclose()
        return True

    def align(self, uprights: list[Rect]) -> None:
        """Move inputs to the left edge and outputs to the right one, if nothing is in the way."""
        for kind, way in (("input", -1), ("output", 1)):
            ends = [node for node in self.plan.sheet.nodes if node.shape == "terminal"]
            ends = [node for node in ends if node.kind == kind and not self.row_at(node).upright]
            edge = way * max((way * node.x for node in ends), default=0)
            for node in (node for node in ends if 0 < abs(edge - node.x) <= _ALIGN):
                box, own = node.bounds(), self.row_at(node)
                far = box[1 + way] + edge - node.x
                lane = Rect.between((node.x + 12 * way, box.top - 3), (far, box.bottom + 3))
                others = (
                    self.placed(r, s) for r in self.rows if r is not own for s in self.shapes[r]
                )
                if not any(
                    _overlap(lane, shape) and shape.top < lane.bottom and lane.top < shape.bottom
                    for shape in itertools.chain(
                        uprights, others, (p.bounds() for p in own.pieces if node not in p.nodes)
                    )
                ):
                    node.x = edge

    def widen(self, uprights: list[Rect]) -> None:
        """Make room wherever several signals must rise side by side."""
        nets: list[object] = []
        for row in self.rows:
            nets += [row.head.net] if row.head else []
            if tail := row.tail:  # the terms of an adder share one column
                nets.append(tail.node if tail.node.is_junction else tail.net)
        rising = sorted(
            (p for p in zip(uprights, nets, strict=True) if p[0].top < p[0].bottom),
            key=lambda p: p[0],
        )
        extra: dict[float, int] = {}
        while rising:
            group = [pair for pair in rising if pair[0].left < rising[0][0].left + 35]
            rising = rising[len(group) :]
            abreast = max(
                len({net for box, net in group if box.top <= own.top < box.bottom})
                for own, _ in group
            )
            extra[group[0][0].left + 1] = 2 * GRID * min(abreast - 1, 6)
        for piece in self.plan.pieces:
            middle = Rect.around(node.box for node in piece.nodes).centre[0]
            piece.move(sum(more for x, more in extra.items() if x < middle), 0)

    def join(self) -> None:
        """Turn lone sources toward their adders, and give crowded adders a circle for each row."""
        arriving = defaultdict(list)
        for row in self.rows:
            if (tail := row.tail) and self.plan.owner[tail.node].junction:
                arriving[tail.node].append(
                    (self.heights[row] + self.risers[row][-1].own_level, tail)
                )
                if row.upright:
                    tail.source.facing = SOUTH if tail.source.y < tail.node.y else NORTH
        for adder, terms in arriving.items():
            for way in (-1, 1):
                side = [term for term in terms if way * (term[0] - adder.y) > 0]
                side.sort(key=lambda term: -way * term[0])
                if len(adder.inputs) > 2:
                    circles = self.plan.sheet.gather(adder, [[link] for _, link in side])
                    for circle, (y, _) in zip(circles, side, strict=True):
                        if circle:
                            circle.y, circle.facing = y, (0, -way)


def _overlap(a: Rect, b: Rect) -> bool:
    return a.left - _NEAR < b.right and b.left - _NEAR < a.right


def _siblings(a: Row, b: Row) -> bool:
    """Whether two rows leave the same signal."""
    return bool(a.head and b.head and a.head.net is b.head.net)
