"""Moves the nodes of a placed sheet to the columns and rows that their blocks' `at` gives."""

from __future__ import annotations

import itertools

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.render.diagram.layout.sheet import EAST, NORTH, SOUTH, WEST, Sheet, SheetNode, Side
from flowdsp.render.diagram.layout.structure_parts import Cells, table

#: The usual size of a cell, in pixels.
_COLUMN, _ROW = 80, 60
#: A column and a row.
_Cell = tuple[float, float]


def _neighbours(node: SheetNode) -> list[tuple[SheetNode, int]]:
    """Return the nodes before this one, with -1, and those after it, with 1."""
    after = [(link.node, 1) for net in node.outputs for link in net.links]
    return [(link.source, -1) for link in node.inputs] + after


def pin(sheet: Sheet) -> None:
    """Pin the nodes of a placed sheet. Each of the others moves with the nearest pinned one."""
    cells: Cells = {}
    owners: dict[_Cell, SheetNode] = {}
    for node in sheet.nodes:
        if not node.at:
            continue
        other = owners.setdefault(node.at, node)
        if other is not node:
            raise FlowError(
                f"it is pinned at [{node.at[0]:g}, {node.at[1]:g}], as '{other.block}' is",
                "Change the 'at' of one of them.",
                node.block,
            )
        cells[node] = node.at
    first = next(iter(sheet.nodes))
    if len(cells) == 1 and first not in cells and (0, 0) not in owners:
        cells[first] = 0, 0
        owners[0, 0] = first
    waiting = list(cells)

    def settle(node: SheetNode, near: SheetNode) -> None:
        column, row = _cell_beside(node, near, cells)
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


def _cell_beside(node: SheetNode, near: SheetNode, cells: Cells) -> _Cell:
    """Return the cell that keeps a node where the placement put it, relative to a settled one."""
    near_column, near_row = cells[near]
    dx, dy = (node.x - near.x) / _COLUMN, (node.y - near.y) / _ROW
    if node.shape == "terminal" and dx and not node.at:
        # An input or output goes to the edge or, if a block is in the way, to the row below.
        columns = [column for column, _ in cells.values()]
        edge = max(columns) + 1 if node.kind == "output" else min(columns) - 1
        if any(y == near_row and (x - near_column) * (edge - x) > 0 for x, y in cells.values()):
            return near_column + (0.5 if node.kind == "output" else -0.5), near_row + 1
        return edge, near_row
    return near_column + (round(dx) or float(np.sign(dx))), near_row + round(dy)


def _to_edges(cells: Cells) -> None:
    """Move the inputs to a new first column and the outputs to a new last one."""
    columns = [column for column, _ in cells.values()]
    for kind, column in (("input", min(columns) - 1), ("output", max(columns) + 1)):
        rows: set[float] = set()
        for node, (_, row) in cells.items():
            if node.shape == "terminal" and node.kind == kind:
                while row in rows:
                    row += 1
                cells[node] = column, row
                rows.add(row)


def _face(node: SheetNode, cells: Cells, framed: bool) -> None:
    """Turn a node the way that its signal goes."""

    def agreement(side: Side) -> float:
        """Return how well a direction suits the neighbours. Diagonal ones count half."""
        total = 0.0
        for other, way in _neighbours(node):
            dx, dy = np.sign(np.subtract(cells[other], cells[node]))
            total += way * (side[0] * dx + side[1] * dy) * (1 if dx and dy else 2)
        return total

    terminal = node.shape == "terminal"
    if terminal and framed:
        sides = [EAST]
    elif node.kind in ("gain", "delay") or node.is_junction:
        sides = [EAST, WEST, SOUTH, NORTH]
    else:
        sides = [EAST, WEST]
    node.facing = max(sides, key=agreement)
    if terminal:
        node.side = node.facing if node.kind == "output" else (-node.facing[0], 0)
    elif not node.is_junction:
        if node.facing in (NORTH, SOUTH):
            node.side = EAST
        else:
            node.side = NORTH if node.kind == "gain" else SOUTH
