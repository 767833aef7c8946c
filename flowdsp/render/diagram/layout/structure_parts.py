"""What the rules for the classic structures share: arms, trees of adders, dots, and tables."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from flowdsp.render.diagram.layout import text
from flowdsp.render.diagram.layout.sheet import EAST, GRID, Link, Net, Node, Sheet, Side, snap

#: The column and the row of each node. Only their order matters.
Cells = dict[Node, tuple[float, float]]
_LONGEST_ARM = 3


class Arm(NamedTuple):
    """The way from a tap to an adder: a gain, a few blocks in series, or a bare wire."""

    start: Net
    nodes: list[Node]
    end: Link

    @property
    def is_gain(self) -> bool:
        return [node.kind for node in self.nodes[:1]] == ["gain"]


def passes(node: Node, free: Collection[Node]) -> bool:
    """Whether a node can be part of an arm."""
    plain = node.shape != "circle" and node.kind not in ("delay", "dots")
    return node in free and plain and node.is_simple and bool(node.out.only)


def arm_from(link: Link, free: Collection[Node]) -> Arm:
    start, nodes = link.net, list[Node]()
    while len(nodes) < _LONGEST_ARM and passes(link.node, free):
        nodes.append(link.node)
        link = link.node.out.links[0]
    if link.node.kind != "add" and nodes[1:]:
        return Arm(start, nodes[:1], nodes[0].out.links[0])
    return Arm(start, nodes, link)


def arm_to(end: Link, free: Collection[Node]) -> Arm:
    link, nodes = end, list[Node]()
    while len(nodes) < _LONGEST_ARM and passes(link.source, free):
        nodes.insert(0, link.source)
        link = link.source.inputs[0]
        if nodes[0].kind == "gain":
            break
    return Arm(link.net, nodes, end)


def put(cells: Cells, nodes: Iterable[Node], column: float, row: float, facing: Side) -> None:
    """Set nodes one after another, from the cell after this one."""
    for place, node in enumerate(nodes, 1):
        cells[node] = column + facing[0] * place, row + facing[1] * place
        node.facing = facing
        if facing[1]:
            node.side = EAST


def name_gain(sheet: Sheet, arm: Arm, letter: str, index: int, sign: str = "") -> None:
    """Write a coefficient as its symbol, if symbols are asked for."""
    if sheet.options.symbols and arm.is_gain and not arm.nodes[0].named:
        arm.nodes[0].caption[0] = text.line(sign, text.italic(letter), text.sub(index))


class Sums:
    """The trees that adders form when each feeds nothing but the next."""

    def __init__(self, free: Collection[Node]) -> None:
        self.free = free
        self.tops: dict[Node, Node] = {}

    def above(self, adder: Node) -> Node | None:
        user = adder.out.only
        return user if user and user.kind == "add" and user in self.free else None

    def climb(self, adder: Node | None, until: Collection[Node] = ()) -> list[Node]:
        path: dict[Node, None] = {}
        while adder and adder not in until and adder not in path:
            path[adder] = None
            adder = self.above(adder)
        return list(path)

    def top(self, end: Link) -> Node | None:
        """Return the last adder of the tree that an input enters."""
        if end.node.kind != "add" or end.node not in self.free:
            return None
        if path := self.climb(end.node, self.tops):
            top = self.tops.get(self.above(path[-1]) or path[-1], path[-1])
            self.tops.update(dict.fromkeys(path, top))
        return self.tops[end.node]

    def joining(self, ends: Collection[Link], top: Node, trim: bool) -> list[Node]:
        """Return the adders between some inputs and the top, or where they meet; that one first."""
        members = {top: None}
        for end in ends:
            members.update(dict.fromkeys(self.climb(end.node, members)))
        while trim and len(own := [k for k in top.inputs if k in ends or k.source in members]) == 1:
            if own[0] in ends:
                break
            del members[top]
            top = own[0].source
        return list(dict.fromkeys([top, *members]))


def stack(sheet: Sheet, adders: list[Node], rows: Mapping[Link, float], first: float) -> Cells:
    """Give a tree of adders cells: each in the least row of its terms, the first one farthest.

    An adder with terms in several rows becomes a circle for each. Terms that are not in `rows`
    count as being in `first`. A long chain that takes the first term first runs the other way.
    """
    order, members = adders[:1], set(adders[1:])
    for adder in order:
        order += [link.source for link in adder.inputs if link.source in members]
    way = 1
    if len(adders) > 2:
        ends = [sorted(rows[link] for link in adder.inputs if link in rows) for adder in order]
        steps = [a[-1] - b[-1] for a, b in itertools.pairwise(filter(None, ends))]
        way = -1 if len(steps) > 1 and min(steps) > 0 else 1
    cells: Cells = {}
    used: set[tuple[float, float]] = set()

    def row(link: Link) -> float:
        return cells[link.source][1] if link.source in cells else way * rows.get(link, first)

    def settle(adder: Node) -> None:
        own = min(map(row, adder.inputs))
        below = [link.source for link in adder.inputs if link.source in cells]
        column = max((cells[node][0] + (cells[node][1] == own) for node in below), default=0)
        while (column, own) in used:
            column += 1
        cells[adder], adder.facing = (column, own), EAST
        used.add((column, own))
        for node in below:
            node.facing = (0, -way) if cells[node][0] == column else EAST

    for adder in reversed(order):
        by_row = itertools.groupby(sorted(adder.inputs, key=row, reverse=True), row)
        lists = [list(links) for _, links in by_row]
        groups = [links[k : k + 2] for links in lists for k in range(0, len(links), 2)]
        for circle in [*sheet.gather(adder, groups[:-1]), adder]:
            if circle:
                settle(circle)
    return {node: (column, way * row) for node, (column, row) in cells.items()}


def stack_level(
    sheet: Sheet, adders: list[Node], columns: Mapping[Link, float], row: float
) -> Cells:
    """Give cells to adders that gather terms from above, from left to right."""
    rows = {link: -column for link, column in columns.items()}
    cells = stack(sheet, adders, rows, min(rows.values()))
    for node in cells:
        node.facing = EAST if node is adders[0] else (-node.facing[1], node.facing[0])
        node.side = (1, 1)
    return {node: (-column, row + depth) for node, (depth, column) in cells.items()}


def elide(sheet: Sheet, cells: Cells, axis: int, low: float, high: float) -> bool:
    """Put dots in place of the cells from `low` to `high` on an axis, one set for each lane.

    Nothing is hidden if more than one signal would have to run through a lane's dots.
    """
    hidden = {node: cell[1 - axis] for node, cell in cells.items() if low <= cell[axis] <= high}
    entering: dict[float, list[Link]] = defaultdict(list)
    leaving: dict[float, list[Link]] = defaultdict(list)
    for node, lane in hidden.items():
        entering[lane] += [link for link in node.inputs if link.source not in hidden]
        leaving[lane] += [k for net in node.outputs for k in net.links if k.node not in hidden]
    joined = [
        k
        for links in leaving.values()
        for k in links
        if k.node.banked and k.node.inputs[0] is not k
    ]
    for lane, links in leaving.items():
        links[:] = [link for link in links if link not in joined]
        nets = {link.net for link in links}, {link.net for link in entering[lane]}
        if links and (max(map(len, nets)) > 1 or any(link.node not in cells for link in links)):
            return False
    sheet.hide(hidden)
    for link in joined:
        link.node.inputs.remove(link)
        link.node.fit()
    for node in hidden:
        del cells[node]
    for lane, links in leaving.items():
        onward = 1 if not links or max(cells[link.node][axis] for link in links) > high else -1
        dots = sheet.dots((0, onward) if axis else (onward, 0))
        cells[dots] = (lane, (low + high) / 2) if axis else ((low + high) / 2, lane)
        for link in links:
            sheet.take_over(dots, link)
        if links and entering[lane]:
            dots.feed(entering[lane][0].net)
    return True


def table(
    sheet: Sheet, cells: Cells, even: int | None = None, unit: tuple[int, int] = (0, 0)
) -> None:
    """Turn cells into coordinates.

    Args:
        even: An axis on which all steps are equal.
        unit: The least width and height of a cell, if the columns and rows are whole numbers.
    """
    gap = 24 + GRID * sheet.room
    for node in cells:
        node.x = node.y = 0
    for axis in (0, 1):
        lanes: dict[float, list[Node]] = defaultdict(list)
        for node in sorted(cells, key=lambda node: cells[node][axis]):
            lanes[cells[node][axis]].append(node)
        keys, gaps = list(lanes), [nodes[0].kind == "dots" for nodes in lanes.values()]
        # Each need is (earlier lane, later lane, distance).
        needs: list[tuple[int, int, float]] = []
        last: dict[float, list[tuple[int, float, float]]] = defaultdict(list)
        reach, wide = 0.0, any(unit) or (axis == 0 and even == 1)
        for lane, (key, nodes) in enumerate(lanes.items()):
            boxes = [node.bounds() if wide and node.kind != "add" else node.box for node in nodes]
            before = max(-box[axis] for box in boxes)
            if lane:
                cells_apart = 1 if gaps[lane] or gaps[lane - 1] else min(key - keys[lane - 1], 8)
                apart = max(reach, before) + gap - 2, (reach + before + 6) * wide
                needs.append((lane - 1, lane, max(*apart, unit[axis] * cells_apart)))
            reach = max(box[axis + 2] for box in boxes)
            for node in nodes:
                body, box = node.box, node.bounds()
                across = range(int(box.left // GRID), int(box.right // GRID) + 1)
                for strip in across if axis else [cells[node][1]]:
                    for other, near, far in last[strip][-1:]:
                        need = max(near - body[axis] + gap - 6 * axis, far - box[axis] + 8)
                        needs += [(other, lane, need)] * (other < lane)
                    last[strip].append((lane, body[axis + 2], box[axis + 2]))
        places = [0] * len(lanes)
        steps = (snap(need / (b - a)) for a, b, need in needs if not (gaps[a] or gaps[b]))
        step = max(steps, default=0) * (axis == even)
        for a, b, need in needs:
            places[b] = max(places[b], places[a] + snap(need), places[b - 1] + step)
        for nodes, place in zip(lanes.values(), places, strict=True):
            for node in nodes:
                setattr(node, "xy"[axis], place)
