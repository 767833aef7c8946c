"""From rows whose pieces have their x, to a y for each. `row_order` says which lies above which."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from flowdsp.render.diagram.layout.geometry import Rect
from flowdsp.render.diagram.layout.row_order import CLEARANCE, Riser, RowOrder, overlap_in_x
from flowdsp.render.diagram.layout.rows import (
    PieceRow,
    Rows,
    entry_level,
    exit_level,
    terminal_kind,
)
from flowdsp.render.diagram.layout.sheet import GRID, NORTH, SOUTH, Link, Net, SheetNode, snap

#: A box grows to put two neighbouring ports level with their rows, if these are this near.
_STRETCH = 70
#: An input or an output is brought into line with the others if it is this near to them.
_ALIGN = 330


class RowStack:
    """Moves the pieces of some rows to their heights.

    Attributes:
        cost: An estimate of how cluttered the wires will be.
        backward_cost: The part of that for what runs backward, but would read better forward.
        split_branches: How many sums have one branch running forward and another backward.
        is_tangled: Whether another choice of rows might well do better.
        shapes, spans: The rectangles that each row fills, and the one round them all.
    """

    def __init__(self, plan: Rows) -> None:
        self.plan = plan
        self.rows = plan.rows
        self.shapes: dict[PieceRow, list[Rect]] = {}
        self.risers: dict[PieceRow, list[Riser]] = {}
        self.measure_all()
        self.ordering = RowOrder(plan, self.spans, self.risers)
        order, crossings = self.ordering.best()
        self.heights = self.pack(order)
        if self.sort_all_ports():
            self.measure_all()
            self.heights = self.pack(order)
        for row in self.rows:
            if row.upright:
                self.draw_near(row)
            for piece in row.pieces:
                piece.move(0, self.heights[row])
        uprights = [self.upright(row, riser) for row in self.rows for riser in self.risers[row]]
        ends = {(row.head and row.head.net, row.tail and row.tail.node) for row in self.rows}
        self.split_branches = self.count_split_branches()
        self.backward_cost = 3 * self.count_backward_ends() + 10 * self.split_branches
        self.is_tangled = crossings > 0.5 or len(ends) > 4 or self.backward_cost > 0
        self.cost = self.clutter(crossings, uprights) + self.backward_cost
        if not plan.sheet.framed:
            self.align("input", -1, uprights)
            self.align("output", 1, uprights)
        self.widen(uprights)
        self.shape_junctions()

    def clutter(self, crossings: float, uprights: list[Rect]) -> float:
        whole = Rect.around(self.placed(row, self.spans[row]) for row in self.rows)
        length = sum(box.height for box in uprights)
        length += sum(span.width for span in self.spans.values())
        return 5 * crossings + len(uprights) + (length + whole.bottom - whole.top) / 80

    def count_backward_ends(self) -> int:
        """Count the outputs on rows that run backward. The first output and input count most."""
        inputs, outputs = (
            [piece for piece in self.plan.pieces if terminal_kind(piece) == kind]
            for kind in ("input", "output")
        )
        ends = [k.source for piece in [*outputs, *outputs[:1] * 2] for k in self.plan.ins[piece]]
        ends += [k.node for piece in inputs[:1] * 3 for k in self.plan.outs[piece][:1]]
        return len([node for node in ends if self.plan.row_at(node).backward])

    def count_split_branches(self) -> int:
        """Count the signals that fork into a forward and a backward branch of the same sum."""
        count = 0
        for adder in (piece.junction for piece in self.plan.pieces if piece.junction):
            if self.plan.row_at(adder).backward:
                forks: dict[bool, set[Net]] = {False: set(), True: set()}
                for link in adder.inputs:
                    forks[self.plan.row_at(link.source).backward] |= _starts_of_branch(link)
                count += bool(forks[False] & forks[True])
        return count

    def sort_all_ports(self) -> bool:
        """Sort the ports of each box that is a piece by itself. Return whether there is any."""
        found = False
        for row in self.rows:
            for piece in row.pieces:
                node = piece.nodes[0]
                ports = max(len(node.inputs), len(node.outputs))
                if len(piece.nodes) == 1 and node.shape == "box" and ports > 1 and not node.loose:
                    self.sort_ports(node)
                    found = True
        return found

    def measure_all(self) -> None:
        for row in self.rows:
            for piece, link in zip(row.pieces[1:], row.links, strict=True):
                piece.move(0, exit_level(link.net) - entry_level(link))
        for row in self.rows:
            self.measure(row)
        self.spans = {row: Rect.around(shapes) for row, shapes in self.shapes.items()}

    def placed(self, row: PieceRow, box: Rect) -> Rect:
        return box._replace(top=box.top + self.heights[row], bottom=box.bottom + self.heights[row])

    def upright(self, row: PieceRow, riser: Riser) -> Rect:
        ends = self.heights[row] + riser.own_level, self.heights[riser.other] + riser.other_level
        return Rect.between((riser.x, ends[0]), (riser.x, ends[1]))

    def measure(self, row: PieceRow) -> None:
        """Find the room that a row takes, and its wires to other rows."""
        shapes: list[Rect] = []
        risers = []
        head, tail = row.head, row.tail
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
            risers.append(Riser(start, self.plan.row_at(head.source), level, exit_level(head.net)))
            if row.pieces:
                wire(start, head.node.x, level)
        if tail:
            x = self.plan.turning_point(tail)
            level = exit_level(tail.net) if row.pieces else 0
            risers.append(Riser(x, self.plan.row_at(tail.node), level, entry_level(tail)))
            wire(tail.source.x if row.pieces else start, x, level)
            if tail.node.is_junction and len(tail.node.inputs) > 2:
                shapes.append(Rect(x, level, x, level).grown(20, 20))
        if row.upright:
            shapes.append(row.pieces[0].nodes[0].box.grown(0, 8))
        self.shapes[row], self.risers[row] = shapes, risers

    def pack(self, order: list[PieceRow]) -> dict[PieceRow, int]:
        """Pack the rows outward from the first, each as level with its own wires as it can be."""
        first = order.index(self.rows[0])
        downward = [(1, row) for row in order[first:]]
        upward = [(-1, row) for row in reversed(order[:first])]
        gap = 12 + GRID * self.plan.sheet.room
        heights: dict[PieceRow, int] = {}
        laid = np.empty((0, 4))  # the rectangles of the rows that have their heights
        for way, row in downward + upward:
            shapes = np.array(self.shapes[row])
            left, top, right, bottom = shapes.T[:, :, None]
            laid_left, laid_top, laid_right, laid_bottom = laid.T
            near = (left - CLEARANCE < laid_right) & (laid_left - CLEARANCE < right)
            # Distances count outward: how far the row must go to clear each rectangle in its way,
            # and how far to make each of its wires to another row straight.
            clearing = (laid_bottom - top if way > 0 else bottom - laid_top)[near] + gap
            straight = [
                way * (heights[riser.other] + riser.other_level - riser.own_level)
                for riser in self.risers[row]
                if riser.other in heights
            ]
            if clearing.size:
                least = snap(clearing.max())
                distance = min((each for each in straight if each >= least), default=least)
            else:
                distance = min(straight, default=0)
            heights[row] = way * distance
            shapes[:, 1::2] += heights[row]
            laid = np.vstack([laid, shapes])
        return heights

    def draw_near(self, source: PieceRow) -> None:
        """Bring a lone source as near to its adder as the rows between the two allow."""
        riser = self.risers[source][-1]
        goal = self.heights[riser.other] + riser.other_level - riser.own_level
        way = 1 if goal > self.heights[source] else -1
        own = self.placed(source, self.spans[source])
        gap = 12 + GRID * self.plan.sheet.room
        free = []
        for row in self.rows:
            if row is not source and overlap_in_x(own, self.spans[row]):
                for shape in (self.placed(row, shape) for shape in self.shapes[row]):
                    ahead = shape.top - own.bottom if way > 0 else own.top - shape.bottom
                    if overlap_in_x(own, shape) and ahead >= 0:
                        free.append(ahead - gap)
        self.heights[source] += way * GRID * int(max(min(free, default=0), 0) // GRID)

    def height(self, pin: Link | Net, node: SheetNode) -> int:
        """Return the height at which the wire of a port runs, away from its node."""
        home = self.plan.row_at(node)
        row = self.ordering.carrier(pin)
        own = self.heights[home] + node.y + pin.offset
        beside = row and not row.pieces and not row.backward and row.head in self.parallel(home)
        if isinstance(pin, Link) and (beside or pin in home.links):
            return self.heights[home] + exit_level(pin.net)
        if not row or beside or not self.risers[row]:
            return own
        if isinstance(pin, Link):
            return self.heights[row] + self.risers[row][-1].own_level if row.tail is pin else own
        return self.heights[row] + self.risers[row][0].own_level if row.head in pin.links else own

    def parallel(self, row: PieceRow) -> list[Link]:
        """Return the wires that join the same two nodes as one of a row's own."""
        links = (link for link in row.links if not link.node.is_junction)
        return [k for link in links for k in link.node.inputs if k.source is link.source]

    def sort_ports(self, node: SheetNode) -> None:
        """Put the ports of a box in the order of their rows, and level with those that are near."""
        sides: list[Sequence[Link | Net]] = [node.inputs, node.outputs]
        heights = {pin: self.height(pin, node) for pins in sides for pin in pins}
        for pins in sides:
            ordered = sorted(pins, key=heights.__getitem__) if node.ports_may_swap else pins
            gaps = [heights[b] - heights[a] for a, b in itertools.pairwise(ordered)]
            most = 3 * _STRETCH if node.is_bank and len(pins) > 2 else _STRETCH
            offsets = [0, *itertools.accumulate(g if 20 <= g <= most else 30 for g in gaps)]
            for pin, offset in zip(ordered, offsets, strict=False):
                pin.offset = offset - offsets[-1] // (2 * GRID) * GRID
        own = set(self.plan.row_at(node).links)
        through: list[Sequence[Link | Net]] = [
            [link for link in node.inputs if link in own],
            [net for net in node.outputs if own.intersection(net.links)],
        ]
        for pins, other in zip(sides, through[::-1], strict=True):
            if len(pins) == 1 and other and not node.is_bank:  # the row goes straight on
                pins[0].offset = other[0].offset
        node.enclose()

    def align(self, kind: str, way: int, uprights: list[Rect]) -> None:
        """Move inputs to the left edge, or outputs to the right one, if nothing is in the way."""
        ends = [node for node in self.plan.sheet.nodes if node.shape == "terminal"]
        ends = [node for node in ends if node.kind == kind and not self.plan.row_at(node).upright]
        edge = way * max((way * node.x for node in ends), default=0)
        for node in ends:
            if 0 < abs(edge - node.x) <= _ALIGN:
                box = node.bounds()
                far = box.end(way) + edge - node.x
                lane = Rect.between((node.x + 12 * way, box.top - 3), (far, box.bottom + 3))
                shapes = itertools.chain(uprights, self.shapes_besides(node))
                if not any(_overlap(lane, shape) for shape in shapes):
                    node.x = edge

    def shapes_besides(self, node: SheetNode) -> Iterator[Rect]:
        """Yield the room that the other rows take, and the other pieces of a node's own row."""
        own = self.plan.row_at(node)
        for row in self.rows:
            if row is not own:
                yield from (self.placed(row, shape) for shape in self.shapes[row])
        yield from (piece.bounds() for piece in own.pieces if node not in piece.nodes)

    def widen(self, uprights: list[Rect]) -> None:
        """Make room wherever several signals must rise side by side."""
        nets: list[object] = []
        for row in self.rows:
            if row.head:
                nets.append(row.head.net)
            if row.tail:  # the terms of an adder share one column
                nets.append(row.tail.node if row.tail.node.is_junction else row.tail.net)
        rising = [(box, net) for box, net in zip(uprights, nets, strict=True) if box.height > 0]
        rising.sort(key=lambda pair: pair[0])
        extra: dict[float, int] = {}  # the pixels to insert at each x
        while rising:
            x = rising[0][0].left
            group = [(box, net) for box, net in rising if box.left < x + 35]
            rising = rising[len(group) :]
            abreast = max(
                len({net for box, net in group if box.top <= own.top < box.bottom})
                for own, _ in group
            )
            extra[x + 1] = 2 * GRID * min(abreast - 1, 6)
        for piece in self.plan.pieces:
            middle = Rect.around(node.box for node in piece.nodes).centre[0]
            piece.move(sum(more for x, more in extra.items() if x < middle), 0)

    def shape_junctions(self) -> None:
        """Turn lone sources toward their adders, and give crowded adders a circle for each row."""
        arriving = defaultdict(list)
        for row in self.rows:
            tail = row.tail
            if tail and self.plan.owner[tail.node].junction:
                y = self.heights[row] + self.risers[row][-1].own_level
                arriving[tail.node].append((y, tail))
                if row.upright:
                    tail.source.facing = SOUTH if tail.source.y < tail.node.y else NORTH
        for adder, terms in arriving.items():
            for way in (-1, 1):  # the terms from above, then those from below, the farthest first
                side = [(y, link) for y, link in terms if way * (y - adder.y) > 0]
                side.sort(key=lambda term: -way * term[0])
                if len(adder.inputs) > 2:
                    circles = self.plan.sheet.gather(adder, [[link] for _, link in side])
                    for circle, (y, _) in zip(circles, side, strict=True):
                        if circle:
                            circle.y = y
                            circle.facing = 0, -way


def _starts_of_branch(link: Link) -> set[Net]:
    """Return the signals that reach an input through simple blocks in series, none a delay."""
    nets: set[Net] = set()
    node = link.source
    while node.is_simple and node.kind != "delay" and node.inputs[0].net not in nets:
        nets.add(node.inputs[0].net)
        node = node.inputs[0].source
    return nets


def _overlap(a: Rect, b: Rect) -> bool:
    return overlap_in_x(a, b) and b.top < a.bottom and a.top < b.bottom
