"""Makes a piece of an adaptive FIR filter: under each tap lies the loop that updates its weight."""

from __future__ import annotations

from flowdsp.render.diagram.layout.sheet import (
    EAST,
    NORTH,
    SOUTH,
    WEST,
    Link,
    Net,
    RigidPiece,
    Sheet,
    SheetNode,
    snap,
)
from flowdsp.render.diagram.layout.structure_parts import (
    COLUMNS,
    AdderTrees,
    Cells,
    elide,
    stack_level,
    table,
)

_LONGEST_UPDATE = 4
#: Rows are this many pixels high; those that are left empty carry the step and the weights.
_ROW = 40


def _update(tap: Net, product: SheetNode, free: dict[SheetNode, None]) -> list[SheetNode]:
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


def _products_by_sum(sums: AdderTrees, taps: list[Net]) -> dict[SheetNode, dict[int, Link]]:
    """Return, for the last adder of each sum, the input by which each tap's product enters it."""
    found: dict[SheetNode, dict[int, Link]] = {}
    for k, tap in enumerate(taps):
        for link in tap.links:
            node = link.node
            is_product = node.kind == "multiply" and len(node.inputs) == 2
            if node in sums.free and is_product and node.out.only:
                top = sums.top(node.out.links[0])
                if top:
                    found.setdefault(top, {})[k] = node.out.links[0]
    return found


def _put_update(
    cells: Cells,
    free: dict[SheetNode, None],
    update: list[SheetNode],
    tap: Net,
    column: int,
    tracks: int,
) -> None:
    """Set the update of one weight in a column, with `tracks` empty rows above its delay."""
    row = 2
    for place, node in enumerate(update):
        if node.kind == "delay":
            row += tracks
        cells[node] = column, row
        node.facing = SOUTH
        if not node.is_junction:
            node.side = EAST
        if len(node.inputs) == 2:
            for link in node.inputs:
                if place == 0:
                    link.side = WEST if link.net is tap else NORTH
                else:
                    link.side = NORTH if link.source is update[place - 1] else EAST
        for link in node.out.links:
            gain = link.node
            is_leak = gain.kind == "gain" and gain not in update and gain.out.only in update[:place]
            if is_leak and gain in free:
                cells[gain] = column + 0.5, row
                gain.facing, gain.side = NORTH, EAST
        row += 1


def adaptive_filter(
    sheet: Sheet, free: dict[SheetNode, None], delays: list[SheetNode], taps: list[Net]
) -> RigidPiece | None:
    """Lay out a delay line if its taps are multiplied by signals and then added up."""
    sums = AdderTrees(free)
    products = _products_by_sum(sums, taps)
    top = max(products, key=lambda top: len(products[top]), default=None)
    if not top or len({end.source for end in products[top].values()}) < len(taps):
        return None
    ends = products[top]
    adders = sums.joining(list(ends.values()), top, trim=True)
    updates = [_update(taps[k], end.source, free) for k, end in ends.items()]
    members = adders + delays + [node for update in updates for node in update]
    if len(set(members)) < len(members):  # updates that share a block have no columns of their own
        updates = [[] for _ in ends]
    cells: Cells = {delay: (2 * k + 1, 0) for k, delay in enumerate(delays)}
    updating = [node for update in updates for node in update]
    # A block may gather the weights into a vector. Their wires then need empty rows to run in.
    users = (link.node for node in updating for link in node.out.links)
    join = next((user for user in users if user.is_bank and user in free), None)
    shown = 3 if sheet.options.elides(len(taps), 4) else len(taps)
    tracks = shown // 2 + 1 if join else 0
    bottom = max(map(len, updates)) + tracks + 2 if updating else 1
    for (k, end), update in zip(ends.items(), updates, strict=True):
        product = end.source
        cells[product] = 2 * k, bottom
        product.facing = SOUTH
        for link in product.inputs:
            link.side = NORTH if link.net is taps[k] else EAST
        _put_update(cells, free, update, taps[k], 2 * k + 1, tracks)
    cells |= stack_level(sheet, adders, {end: 2 * k for k, end in ends.items()}, bottom + 1)
    for node in cells:
        free.pop(node, None)
    if shown < len(taps):
        elide(sheet, cells, COLUMNS, 4, 2 * len(taps) - 2.25)  # from tap 2 to just before the last
    table(sheet, cells, unit=(80, _ROW))
    if join and all(link.source in cells for link in join.inputs):
        del free[join]
        join.x = snap(RigidPiece(list(cells)).bounds().right + join.half + 50)
        join.y = join.inputs[0].source.y + 40 - join.inputs[0].offset
        cells[join] = 0, 0
        for link in join.inputs:
            link.side = WEST
    piece = RigidPiece(list(cells), pad=20)
    for link in piece.entering():
        if link.net is taps[0]:
            link.level = delays[0].y - link.node.y
        else:
            link.level = -_ROW if link.side == NORTH else 0
    return piece
