"""Places for the nodes that have no wire at all. They get them last, so they move nothing else."""

from __future__ import annotations

from collections.abc import Iterable

from flowdsp.render.diagram.layout import moving
from flowdsp.render.diagram.layout.geometry import DrawnWire, Rect
from flowdsp.render.diagram.layout.sheet import GRID, Sheet, SheetNode, snap

#: In pixels: the least way from the inputs to the outputs, and the least width of a row of blocks.
_LEAST_SPAN, _LEAST_WIDTH = 240, 520
#: In pixels: between two parked blocks, and between their row and what is above it.
_BESIDE, _BELOW = 44, 40


def park(sheet: Sheet, parked: list[SheetNode], wires: Iterable[DrawnWire]) -> None:
    """Add inputs at the left of a routed sheet, outputs at its right, and blocks below it."""
    left, level = sheet.origin
    taken = [node.bounds() for node in sheet.nodes]
    taken += [Rect.between(*segment) for wire in wires for segment in wire.segments()]
    whole = Rect.around([*taken, Rect(left, level, left, level)])
    inputs = [node.x for node in sheet.nodes if node.kind == "input"]
    outputs = [node.x for node in sheet.nodes if node.kind == "output"]
    columns = {
        "input": min(inputs, default=snap(whole.left - 80) if whole.left < left else left),
        "output": max(outputs, default=max(snap(whole.right + 70), left + _LEAST_SPAN)),
    }
    for node in parked:
        if node.shape == "terminal":
            node.x, node.y = columns[node.kind], level
            while any(moving.overlap(node.bounds().grown(20, 20), box) for box in taken):
                node.y += GRID
            taken.append(sheet.add(node).bounds())
    whole = Rect.around([whole, *taken])
    start = max(whole.left, left) + 2 * GRID
    end = start + max(whole.width, _LEAST_WIDTH)
    x, top, bottom = start, whole.bottom + _BELOW, whole.bottom
    for node in parked:
        if node.shape != "terminal":
            node.x = node.y = 0
            box = node.bounds()
            if x > start and x + box.width > end:
                x, top = start, bottom + _BELOW
            # Blocks of the usual heights share one line.
            node.x, node.y = snap(x - box.left), snap(top + max(-box.top, 3 * GRID))
            x, bottom = node.x + box.right + _BESIDE, max(bottom, node.y + box.bottom)
            sheet.add(node)
