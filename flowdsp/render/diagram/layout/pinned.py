"""Moves the pinned nodes of a placed sheet to their `at`. The others only make room for them."""

from __future__ import annotations

import itertools

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.render.diagram.layout import moving
from flowdsp.render.diagram.layout.geometry import Rect
from flowdsp.render.diagram.layout.sheet import (
    EAST,
    GRID,
    NORTH,
    SOUTH,
    WEST,
    Sheet,
    SheetNode,
    Side,
    snap,
)

#: The width of a column and the height of a row, in pixels.
CELL = 60
#: The router's grid covers the whole sheet. So beyond this many pixels from the other blocks, no
#: gap between pins is wider than the second.
_FARTHEST, _WIDEST_GAP = 12 * CELL, 8 * CELL
#: So many times nodes are pushed whichever way is shortest. After that they all go down, so that
#: two pins cannot push them to and fro for ever.
_FREE_PUSHES = 8


def pinned_nodes(sheet: Sheet) -> list[SheetNode]:
    """Return the nodes that have a pin. The inputs of a frame stay on its edge."""
    found = [n for n in sheet.nodes if n.at and not (sheet.framed and n.shape == "terminal")]
    owners: dict[object, SheetNode] = {}
    for node in found:
        other = owners.setdefault(node.at, node)
        if node.at and other is not node:
            raise FlowError(
                f"it is pinned at [{node.at[0]:g}, {node.at[1]:g}], as '{other.block}' is",
                "Change the 'at' of one of them.",
                node.block,
            )
    return found


def pin(sheet: Sheet, room: int) -> None:
    """Put each pinned block in its place, with all its circles, and with `room` round it."""
    groups = {
        node: [node, *(n for n in sheet.nodes if n.is_part and n.block == node.block)]
        if node.is_junction
        else [node]
        for node in pinned_nodes(sheet)
    }
    xs, ys = _lanes(sheet, list(groups), 0), _lanes(sheet, list(groups), 1)
    for node, group in groups.items():
        assert node.at
        _move(group, xs[node.at[0]] - node.x, ys[node.at[1]] - node.y)
    for node, group in groups.items():
        group += _bring_outputs_along(node)
        _face(node)
    for node in groups:
        _keep_outputs_beyond(node, sheet)
    held = {node for group in groups.values() for node in group}
    others = {node: None for node in sheet.nodes if node not in held}
    _grow_lanes(groups, room)
    _make_room([node for group in groups.values() for node in group], others, room)
    if sheet.framed:
        _to_edges(sheet)


def _lanes(sheet: Sheet, pinned: list[SheetNode], axis: int) -> dict[float, int]:
    """Return the x of each column, or the y of each row. Far from the rest they are closed up."""
    zero = sheet.origin[axis]
    cells = {node.at[axis] for node in pinned if node.at}
    lanes = {cell: zero + round(cell * CELL / GRID) * GRID for cell in cells}
    others = [zero, *((node.x, node.y)[axis] for node in sheet.nodes if not node.at)]
    for way in (1, -1):
        edge = max(way * each for each in others) + _FARTHEST
        closed = 0
        for cell in sorted(cells, reverse=way < 0):
            closed += max(way * lanes[cell] - closed - edge - _WIDEST_GAP, 0)
            lanes[cell] -= way * closed
            edge = max(edge, way * lanes[cell])
    return lanes


def _move(group: list[SheetNode], dx: int, dy: int) -> None:
    if dx or dy:
        for node in group:
            node.x, node.y = node.x + dx, node.y + dy
            node.exits_ahead = False
            # A slanted wire that starts on the grid, at another node, can be reached from anywhere.
            links = moving.links_of(node)
            moving.release(k for k in links if k.node is node or k.whole or not k.lead)


def _bring_outputs_along(node: SheetNode) -> list[SheetNode]:
    """Move each output that a pinned block has gone past to its right, and return those."""
    least = snap(node.bounds().right + 30)
    moved: list[SheetNode] = []
    for link in (link for net in node.outputs for link in net.links):
        end = link.node
        if end.shape == "terminal" and not end.at and end.x < least:
            end.x, end.y = least, node.y + link.net.offset
            while any(abs(end.y - other.y) < 2 * GRID for other in moved):
                end.y += GRID
            moved.append(end)
    return moved


def _keep_outputs_beyond(node: SheetNode, sheet: Sheet) -> None:
    """Lengthen the wire to an output, if a pinned block feeds back from near its end."""
    least = snap(node.bounds().right + 50)
    beside = (other.node for link in node.inputs for other in link.net.links)
    for end in beside if node.facing == WEST else ():
        if end.kind == "output" and not end.at and end.x < least:
            lane = end.bounds()._replace(right=end.bounds().right + least - end.x)
            if not any(moving.overlap(lane, n.bounds()) for n in sheet.nodes if n is not end):
                end.x = least


def _grow_lanes(groups: dict[SheetNode, list[SheetNode]], room: int) -> None:
    """Widen the columns, or else the rows, in which pinned nodes would touch."""

    def cell(node: SheetNode, axis: int) -> float:
        assert node.at
        return node.at[axis]

    def claims(node: SheetNode) -> list[Rect]:
        return [box for each in groups[node] for box in moving.claims(each, room)]

    has_grown = True
    while has_grown:
        has_grown = False
        boxes = {node: claims(node) for node in groups}
        whole = {node: Rect.around(boxes[node]) for node in groups}
        for pair in itertools.combinations(groups, 2):
            if not moving.overlap(whole[pair[0]], whole[pair[1]]):
                continue
            apart = [abs(cell(pair[0], axis) - cell(pair[1], axis)) for axis in (0, 1)]
            axis, way = (0, EAST) if apart[0] > apart[1] else (1, SOUTH)
            first, second = sorted(pair, key=lambda node: cell(node, axis))
            if distance := moving.clearing(boxes[first], boxes[second], way):
                for node in groups:
                    if cell(node, axis) >= cell(second, axis):
                        _move(groups[node], way[0] * distance, way[1] * distance)
                has_grown = True
                break


def _make_room(held: list[SheetNode], others: dict[SheetNode, None], room: int) -> None:
    """Push aside each node that a pinned one covers, with all that lie beyond it."""
    taken = [moving.claims(node, room) for node in held]
    for pushes in itertools.count():
        ways = (EAST, SOUTH, NORTH, WEST) if pushes < _FREE_PUSHES else (SOUTH,)
        for node in others:
            own = moving.claims(node, room)
            covering = next((boxes for boxes in taken if moving.clearing(boxes, own, EAST)), None)
            if covering:
                distances = {way: moving.clearing(covering, own, way) for way in ways}
                way = min(distances, key=distances.__getitem__)
                moving.push(others, moving.along(node, way), way, distances[way])
                break
        else:
            return


def _to_edges(sheet: Sheet) -> None:
    """Move the inputs and outputs of a frame outward, until nothing lies beyond them."""
    inner = Rect.around(node.bounds() for node in sheet.nodes if node.shape != "terminal")
    for kind, way in (("input", -1), ("output", 1)):
        ends = [node for node in sheet.nodes if node.shape == "terminal" and node.kind == kind]
        edge = max([snap(way * inner.end(way) + 35), *(way * node.x for node in ends)])
        rows: set[int] = set()
        for node in ends:
            while any(abs(node.y - row) < 2 * GRID for row in rows):
                node.y += GRID
            rows.add(node.y)
            node.x = way * edge


def _face(node: SheetNode) -> None:
    """Turn a node the way that its signal goes. Where two ways are as good, it stays."""

    def agreement(side: Side) -> float:
        """Return how well a direction suits the neighbours. Diagonal ones count half."""
        total = 0.1 if side == node.facing else 0.0
        for link in moving.links_of(node):
            dx, dy = np.sign([link.node.x - link.source.x, link.node.y - link.source.y])
            total += (side[0] * dx + side[1] * dy) * (1 if dx and dy else 2)
        return total

    can_stand = node.kind in ("gain", "delay") or node.is_junction
    facing = max([EAST, WEST, SOUTH, NORTH] if can_stand else [EAST, WEST], key=agreement)
    if facing == node.facing or any(link.lead for link in moving.links_of(node)):
        return
    node.facing = facing
    if node.shape == "terminal":
        node.side = facing if node.kind == "output" else (-facing[0], 0)
    elif not node.is_junction:
        level_side = NORTH if node.kind == "gain" else SOUTH
        node.side = EAST if facing in (NORTH, SOUTH) else level_side
