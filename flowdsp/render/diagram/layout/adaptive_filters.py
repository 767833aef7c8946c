"""The adaptive transversal filter: under each tap, the loop that updates its weight."""

from __future__ import annotations

from flowdsp.render.diagram.layout.sheet import (
    EAST,
    NORTH,
    SOUTH,
    WEST,
    Link,
    Net,
    Node,
    Piece,
    Sheet,
    snap,
)
from flowdsp.render.diagram.layout.structure_parts import Cells, Sums, elide, stack_level, table

_LONGEST_UPDATE = 4
#: Rows are this many pixels high; those that are left empty carry the step and the weights.
_ROW = 40


def _update(tap: Net, product: Node, free: dict[Node, None]) -> list[Node]:
    """Return the blocks that lead from a tap, by a second multiplier, to its product."""
    paths = [[k.node] for k in tap.links if k.node.kind == "multiply" and k.node is not product]
    for path in paths:
        if path[-1] in free and len(path) <= _LONGEST_UPDATE:
            for user in (link.node for link in path[-1].out.links):
                if user is product:
                    return path
                if user.kind in ("add", "gain", "delay") and user not in path:
                    paths.append([*path, user])
    return []


def weighted(
    sheet: Sheet, free: dict[Node, None], delays: list[Node], taps: list[Net]
) -> Piece | None:
    """Lay out a delay line if its taps are multiplied by signals and then added up."""
    sums, trees = Sums(free), dict[Node, dict[int, Link]]()
    for k, tap in enumerate(taps):
        for node in (link.node for link in tap.links if link.node in free):
            plain = node.kind == "multiply" and len(node.inputs) == 2 and node.out.only
            if plain and (top := sums.top(node.out.links[0])):
                trees.setdefault(top, {})[k] = node.out.links[0]
    top = max(trees, key=lambda top: len(trees[top]), default=None)
    if not top or len({end.source for end in trees[top].values()}) < len(taps):
        return None
    ends = trees[top]
    adders = sums.joining(list(ends.values()), top, trim=True)
    updates = [_update(taps[k], end.source, free) for k, end in ends.items()]
    members = adders + delays + [node for update in updates for node in update]
    if len(set(members)) < len(members):
        updates = [[] for _ in ends]
    cells: Cells = {delay: (2 * k + 1, 0) for k, delay in enumerate(delays)}
    chained = {node: None for update in updates for node in update}
    users = {link.node: None for node in chained for link in node.out.links}
    join = next((user for user in users if user.banked and user in free), None)
    shown = 3 if 0 < sheet.options.elide < len(taps) > 4 else len(taps)
    tracks = shown // 2 + 1 if join else 0
    bottom = max(map(len, updates)) + tracks + 2 if chained else 1
    for (k, end), update in zip(ends.items(), updates, strict=True):
        product, row = end.source, 2
        cells[product], product.facing = (2 * k, bottom), SOUTH
        for link in product.inputs:
            link.side = NORTH if link.net is taps[k] else EAST
        for place, node in enumerate(update):
            row += tracks * (node.kind == "delay")
            cells[node], node.facing = (2 * k + 1, row), SOUTH
            node.side = node.side if node.is_junction else EAST
            for link in node.inputs if len(node.inputs) == 2 else ():
                onward = link.source is update[place - 1] if place else link.net is not taps[k]
                link.side = NORTH if onward else EAST if place else WEST
            for gain in (link.node for link in node.out.links if link.node in free):
                if gain.kind == "gain" and gain not in update and gain.out.only in update[:place]:
                    cells[gain], gain.facing, gain.side = (2 * k + 1.5, row), NORTH, EAST
            row += 1
    cells |= stack_level(sheet, adders, {end: 2 * k for k, end in ends.items()}, bottom + 1)
    for node in cells:
        free.pop(node, None)
    if shown < len(taps):
        elide(sheet, cells, 0, 4, 2 * len(taps) - 2.25)
    table(sheet, cells, unit=(80, _ROW))
    if join and all(link.source in cells for link in join.inputs):
        del free[join]
        join.x = snap(Piece(list(cells)).bounds().right + join.half + 50)
        join.y = join.inputs[0].source.y + 40 - join.inputs[0].offset
        cells[join] = 0, 0
        for link in join.inputs:
            link.side = WEST
    piece = Piece(list(cells), pad=20)
    for link in piece.entering():
        link.level = (
            delays[0].y - link.node.y if link.net is taps[0] else -40 * (link.side == NORTH)
        )
    return piece
