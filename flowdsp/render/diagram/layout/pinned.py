"""Moving blocks to the columns and rows that their `at` gives."""

from __future__ import annotations

import itertools

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.render.diagram.layout.sheet import EAST, NORTH, SOUTH, WEST, Node, Sheet, Side
from flowdsp.render.diagram.layout.structure_parts import Cells, table

#: The usual size of a cell, in pixels.
_COLUMN, _ROW = 80, 60


def _neighbours(node: Node) -> list[tuple[Node, int]]:
    """Return the nodes before this one, with -1, and those after it, with 1."""
    after = [(link.node, 1) for net in node.outputs for link in net.links]
    return [(link.source, -1) for link in node.inputs] + after


def pin(sheet: Sheet) -> None:
    """Pin the nodes of a placed sheet. Each of the others moves with the nearest pinned one."""
    cells: Cells = {}
    owners: dict[tuple[float, float], Node] = {}
    for node in (node for node in sheet.nodes if node.at):
        assert node.at
        if (other := owners.setdefault(node.at, node)) is not node:
            raise FlowError(
                f"it is pinned at [{node.at[0]:g}, {node.at[1]:g}], as '{other.block}' is",
                "Change the 'at' of one of them.",
                node.block,
            )
        cells[node] = node.at
    first = next(iter(sheet.nodes))
    if len(cells) == 1 and first not in cells and (0, 0) not in owners:
        cells[first], owners[0, 0] = (0, 0), first
    waiting = list(cells)

    def settle(node: Node, near: Node) -> None:
        dx, dy = (node.x - near.x) / _COLUMN, (node.y - near.y) / _ROW
        column = cells[near][0] + (round(dx) or float(np.sign(dx)))
        row = cells[near][1] + (round(dy) if abs(dy) > 0.5 else 0)
        if node.shape == "terminal" and dx and not node.at:
            columns = [column for column, _ in cells.values()]
            column = max(columns) + 1 if node.kind == "output" else min(columns) - 1
            row = cells[near][1]
            if any(y == row and (x - cells[near][0]) * (column - x) > 0 for x, y in owners):
                column = cells[near][0] + (0.5 if node.kind == "output" else -0.5)
                row += 1
        tries = ((column, row + way * k) for k in itertools.count() for way in (1, -1))
        cells[node] = next(cell for cell in tries if cell not in owners)
        owners[cells[node]] = node
        waiting.append(node)

    for node in waiting:
        for other, _ in _neighbours(node):
            if other not in cells:
                settle(other, node)
    for node in sheet.nodes:
        if node not in cells:
            settle(node, waiting[0])
    if sheet.framed:
        _to_edges(cells)
    for node in cells:
        _face(node, cells, sheet.framed)
    table(sheet, cells, unit=(_ROW, _ROW))


def _to_edges(cells: Cells) -> None:
    columns = [column for column, _ in cells.values()]
    for kind, column in (("input", min(columns) - 1), ("output", max(columns) + 1)):
        rows: set[float] = set()
        for node in (node for node in cells if node.shape == "terminal" and node.kind == kind):
            row = next(r for r in itertools.count(cells[node][1]) if r not in rows)
            cells[node] = column, row
            rows.add(row)


def _face(node: Node, cells: Cells, framed: bool) -> None:
    """Turn a node the way that its signal goes."""

    def fit(side: Side) -> float:
        total = 0.0
        for other, way in _neighbours(node):
            dx, dy = np.sign(np.subtract(cells[other], cells[node]))
            total += way * (side[0] * dx + side[1] * dy) * (1 if dx and dy else 2)
        return total

    terminal = node.shape == "terminal"
    turns = node.kind in ("gain", "delay") or node.is_junction
    sides = [EAST] if terminal and framed else [EAST, WEST, SOUTH, NORTH][: 4 if turns else 2]
    node.facing = max(sides, key=fit)
    if terminal:
        node.side = node.facing if node.kind == "output" else (-node.facing[0], 0)
    elif not node.is_junction:
        node.side = EAST if node.facing[1] else NORTH if node.kind == "gain" else SOUTH
