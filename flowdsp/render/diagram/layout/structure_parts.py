"""What the rules for the classic structures share.

A rule finds arms (from a tap to an adder) and trees of adders, and gives each node a cell. `elide`
then puts dots in place of the middle cells, and `table` turns cells into pixels.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple, TypeVar

from flowdsp.render.diagram.layout import text
from flowdsp.render.diagram.layout.geometry import Rect
from flowdsp.render.diagram.layout.sheet import (
    EAST,
    GRID,
    Link,
    Net,
    RigidPiece,
    Sheet,
    SheetNode,
    Side,
    snap,
)

#: The column and the row of each node. Only their order matters.
Cells = dict[SheetNode, tuple[float, float]]
#: The axes of a cell.
COLUMNS, ROWS = 0, 1
_LONGEST_ARM = 3

T = TypeVar("T")


def chains(items: Iterable[T], successor: Mapping[T, T]) -> list[list[T]]:
    """Return the chain of successors from each item that is no other's successor."""
    followers = set(successor.values())
    found = [[item] for item in items if item not in followers]
    for chain in found:
        while chain[-1] in successor:
            chain.append(successor[chain[-1]])
    return found


class Arm(NamedTuple):
    """The way from a tap to an adder: a gain, a few blocks in series, or a bare wire."""

    start: Net
    nodes: list[SheetNode]
    end: Link

    @property
    def is_gain(self) -> bool:
        """Whether it begins with a gain."""
        return bool(self.nodes) and self.nodes[0].kind == "gain"

    @property
    def is_lone_gain(self) -> bool:
        return len(self.nodes) == 1 and self.is_gain


def passes(node: SheetNode, free: Collection[SheetNode]) -> bool:
    """Whether a node can be part of an arm."""
    plain = node.shape != "circle" and node.kind not in ("delay", "dots")
    return node in free and plain and node.is_simple and bool(node.out.only)


def arm_from(link: Link, free: Collection[SheetNode]) -> Arm:
    """Follow an arm forward from its first input."""
    start = link.net
    nodes: list[SheetNode] = []
    while len(nodes) < _LONGEST_ARM and passes(link.node, free):
        nodes.append(link.node)
        link = link.node.out.links[0]
    if link.node.kind != "add" and len(nodes) > 1:
        return Arm(start, nodes[:1], nodes[0].out.links[0])
    return Arm(start, nodes, link)


def arm_to(end: Link, free: Collection[SheetNode]) -> Arm:
    """Follow an arm back from an adder's input, no further than a gain."""
    link = end
    nodes: list[SheetNode] = []
    while len(nodes) < _LONGEST_ARM and passes(link.source, free):
        nodes.insert(0, link.source)
        link = link.source.inputs[0]
        if nodes[0].kind == "gain":
            break
    return Arm(link.net, nodes, end)


def trace_to_adder(net: Net, free: Collection[SheetNode]) -> tuple[SheetNode, list[SheetNode]]:
    """Return the node behind a signal, and the quantizers or gains (up to two) that lie between."""
    node = net.source
    between: list[SheetNode] = []
    while len(between) < 2 and node in free and node.is_simple:
        if node.kind in ("delay", "add") or not node.inputs[0].net.only:
            break
        between.insert(0, node)
        node = node.inputs[0].source
    return node, between


def put(cells: Cells, nodes: Iterable[SheetNode], column: float, row: float, facing: Side) -> None:
    """Set nodes one after another, from the cell after this one."""
    for place, node in enumerate(nodes, 1):
        cells[node] = column + facing[0] * place, row + facing[1] * place
        node.facing = facing
        if facing[1]:
            node.side = EAST


def name_gain(sheet: Sheet, arm: Arm, letter: str, index: int, negated: bool = False) -> None:
    """Write a coefficient as its symbol, if symbols are asked for."""
    if sheet.options.symbols and arm.is_gain and not arm.nodes[0].named:
        sign = text.MINUS if negated else ""
        arm.nodes[0].caption[0] = text.line(sign, text.italic(letter), text.sub(index))


class AdderTrees:
    """The trees that adders form when each feeds nothing but the next."""

    def __init__(self, free: Collection[SheetNode]) -> None:
        self.free = free
        self.tops: dict[SheetNode, SheetNode] = {}

    def above(self, adder: SheetNode) -> SheetNode | None:
        """Return the next adder of the tree."""
        user = adder.out.only
        return user if user and user.kind == "add" and user in self.free else None

    def climb(self, adder: SheetNode | None, until: Collection[SheetNode] = ()) -> list[SheetNode]:
        """Return an adder and those above it, up to but without any of `until`."""
        path: dict[SheetNode, None] = {}
        while adder and adder not in until and adder not in path:
            path[adder] = None
            adder = self.above(adder)
        return list(path)

    def top(self, end: Link) -> SheetNode | None:
        """Return the last adder of the tree that an input enters."""
        if end.node.kind != "add" or end.node not in self.free:
            return None
        path = self.climb(end.node, self.tops)
        if path:
            top = self.tops.get(self.above(path[-1]) or path[-1], path[-1])
            self.tops.update(dict.fromkeys(path, top))
        return self.tops[end.node]

    def common_top(self, ends: Iterable[Link]) -> SheetNode | None:
        """Return the last adder of the tree that all these inputs enter, if there is one."""
        tops = {self.top(end) for end in ends}
        return tops.pop() if len(tops) == 1 else None

    def joining(self, ends: Collection[Link], top: SheetNode, trim: bool) -> list[SheetNode]:
        """Return the adders from some inputs up to the top, that one first.

        With `trim`, the top is the first adder in which all those inputs have met.
        """
        members = {top: None}
        for end in ends:
            members.update(dict.fromkeys(self.climb(end.node, members)))
        while trim:
            own = [link for link in top.inputs if link in ends or link.source in members]
            if len(own) != 1 or own[0] in ends:
                break
            del members[top]
            top = own[0].source
        return list(dict.fromkeys([top, *members]))


def stack(sheet: Sheet, adders: list[SheetNode], rows: Mapping[Link, float], first: float) -> Cells:
    """Give a tree of adders cells: each in the least row of its terms, the first one farthest.

    An adder with terms in several rows becomes a circle for each. Terms that are not in `rows`
    count as being in `first`. A long chain that takes the first term first runs the other way.
    """
    order = [adders[0]]  # each adder before those that feed it
    members = set(adders[1:])
    for adder in order:
        order += [link.source for link in adder.inputs if link.source in members]
    way = -1 if _sums_first_term_first(order, rows) else 1
    cells: Cells = {}
    used: set[tuple[float, float]] = set()

    def row(link: Link) -> float:
        return cells[link.source][1] if link.source in cells else way * rows.get(link, first)

    def settle(adder: SheetNode) -> None:
        own = min(map(row, adder.inputs))
        below = [link.source for link in adder.inputs if link.source in cells]
        # It goes in line with the adders that feed it, or just after one in its own row.
        columns = [
            cells[node][0] + 1 if cells[node][1] == own else cells[node][0] for node in below
        ]
        column = max(columns, default=0)
        while (column, own) in used:
            column += 1
        cells[adder] = column, own
        adder.facing = EAST
        used.add((column, own))
        for node in below:
            node.facing = (0, -way) if cells[node][0] == column else EAST

    for adder in reversed(order):
        groups = []  # a circle takes at most two terms of a row
        for _, in_row in itertools.groupby(sorted(adder.inputs, key=row, reverse=True), row):
            links = list(in_row)
            groups += [links[k : k + 2] for k in range(0, len(links), 2)]
        for circle in [*sheet.gather(adder, groups[:-1]), adder]:
            if circle:
                settle(circle)
    return {node: (column, way * row) for node, (column, row) in cells.items()}


def _sums_first_term_first(order: list[SheetNode], rows: Mapping[Link, float]) -> bool:
    """Return whether three adders or more, from the last one back, take ever earlier rows."""
    last_rows = []
    for adder in order:
        own = [rows[link] for link in adder.inputs if link in rows]
        if own:
            last_rows.append(max(own))
    return len(last_rows) > 2 and all(a > b for a, b in itertools.pairwise(last_rows))


def stack_level(
    sheet: Sheet, adders: list[SheetNode], columns: Mapping[Link, float], row: float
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

    A lane is a row or a column that runs along that axis. Nothing is hidden, and the result is
    False, if more than one signal would have to run through a lane's dots.
    """
    hidden = {node: cell[1 - axis] for node, cell in cells.items() if low <= cell[axis] <= high}
    entering: dict[float, list[Link]] = defaultdict(list)
    leaving: dict[float, list[Link]] = defaultdict(list)
    for node, lane in hidden.items():
        entering[lane] += [link for link in node.inputs if link.source not in hidden]
        leaving[lane] += [k for net in node.outputs for k in net.links if k.node not in hidden]
    # A block that gathers the branches simply loses its ports for the hidden ones.
    dropped = []
    for links in leaving.values():
        dropped += [link for link in links if link.node.is_bank and link.node.inputs[0] is not link]
    for lane, links in leaving.items():
        links[:] = [link for link in links if link not in dropped]
        signals = max(len({link.net for link in links}), len({link.net for link in entering[lane]}))
        if links and (signals > 1 or any(link.node not in cells for link in links)):
            return False
    sheet.hide(hidden)
    for link in dropped:
        link.node.inputs.remove(link)
        link.node.fit()
    for node in hidden:
        del cells[node]
    for lane, links in leaving.items():
        onward = 1 if not links or max(cells[link.node][axis] for link in links) > high else -1
        if axis == ROWS:
            dots = sheet.dots((0, onward))
            cells[dots] = lane, (low + high) / 2
        else:
            dots = sheet.dots((onward, 0))
            cells[dots] = (low + high) / 2, lane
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
    for node in cells:
        node.x = node.y = 0
    for axis in (COLUMNS, ROWS):
        by_key: dict[float, list[SheetNode]] = defaultdict(list)
        for node in sorted(cells, key=lambda node: cells[node][axis]):
            by_key[cells[node][axis]].append(node)
        lanes = list(by_key.values())
        with_text = any(unit) or (axis == COLUMNS and even == ROWS)
        spacings = _spacings(sheet, cells, lanes, axis, unit[axis], with_text)
        step = 0
        if axis == even:
            for earlier, later, distance in spacings:
                if not (_is_dots(lanes[earlier]) or _is_dots(lanes[later])):
                    step = max(step, snap(distance / (later - earlier)))
        places = [0] * len(lanes)
        for earlier, later, distance in spacings:
            places[later] = max(
                places[later], places[earlier] + snap(distance), places[later - 1] + step
            )
        for nodes, place in zip(lanes, places, strict=True):
            for node in nodes:
                if axis == COLUMNS:
                    node.x = place
                else:
                    node.y = place


def _is_dots(lane: list[SheetNode]) -> bool:
    return lane[0].kind == "dots"


def _extent(box: Rect, axis: int) -> tuple[float, float]:
    return (box.left, box.right) if axis == COLUMNS else (box.top, box.bottom)


def _spacings(
    sheet: Sheet, cells: Cells, lanes: list[list[SheetNode]], axis: int, unit: int, with_text: bool
) -> list[tuple[int, int, float]]:
    """Return the least distances between columns, or rows, as (earlier, later, distance).

    Args:
        with_text: Keep the captions of neighbouring lanes apart even where they would not meet.
    """
    gap = 24 + GRID * sheet.room
    body_gap = gap if axis == COLUMNS else gap - 6
    found: list[tuple[int, int, float]] = []
    # For each strip across the lanes: the last lane with a node there, and where its body and
    # its text end. For columns a strip is a row of cells, and for rows it is a step of the grid.
    latest: dict[float, tuple[int, float, float]] = {}
    reach = 0.0  # how far the previous lane extends toward this one
    for lane, nodes in enumerate(lanes):
        boxes = [node.bounds() if with_text and node.kind != "add" else node.box for node in nodes]
        start, end = _extent(Rect.around(boxes), axis)
        if lane > 0:
            previous = lanes[lane - 1]
            cells_apart = min(cells[nodes[0]][axis] - cells[previous[0]][axis], 8)
            if _is_dots(nodes) or _is_dots(previous):
                cells_apart = 1
            distance = max(max(reach, -start) + gap - 2, unit * cells_apart)
            if with_text:
                distance = max(distance, reach - start + 6)
            found.append((lane - 1, lane, distance))
        reach = end
        for node in nodes:
            box = node.bounds()
            body_start, body_end = _extent(node.box, axis)
            text_start, text_end = _extent(box, axis)
            strips: Iterable[float] = [cells[node][ROWS]]
            if axis == ROWS:
                strips = range(int(box.left // GRID), int(box.right // GRID) + 1)
            for strip in strips:
                if strip in latest and latest[strip][0] < lane:
                    other, other_body_end, other_text_end = latest[strip]
                    distance = max(
                        other_body_end - body_start + body_gap, other_text_end - text_start + 8
                    )
                    found.append((other, lane, distance))
                latest[strip] = lane, body_end, text_end
    return found


def tapped_piece(
    sheet: Sheet, free: dict[SheetNode, None], cells: Cells, axis: int, taps: int, pad: int = 0
) -> RigidPiece:
    """Make a piece of cells in which tap k lies at 2k on an axis, and take them out of `free`."""
    for node in cells:
        free.pop(node, None)
    if sheet.options.elides(taps, 5):  # three taps stay at each end
        elide(sheet, cells, axis, 5, 2 * (taps - 3))
    table(sheet, cells, even=axis)
    piece = RigidPiece(list(cells), pad)
    top = min(row for _, row in cells.values())
    level = min(node.y for node, (_, row) in cells.items() if row == top)
    if top > 0:  # the row of the first tap is empty, but the input still comes in along it
        level -= 40
    for link in piece.entering():
        if link.node.kind == "delay" or axis == COLUMNS:
            link.level = level - link.node.y
    return piece
