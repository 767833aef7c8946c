"""Finds lattice filters, and makes pieces of them.

A lattice has two rails, a cross of gains in each stage, and perhaps a ladder of gains beneath.
Its cells are in pixels already, because the crosses must be square.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flowdsp.render.diagram.layout.sheet import (
    EAST,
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
    Arm,
    Cells,
    arm_from,
    elide,
    name_gain,
    stack_level,
)
from flowdsp.render.diagram.layout.text import joined, line

#: The distance between the rails, and the width of a cross.
_SIZE = 100
#: A gain lies this far before its adder, along both axes.
_GAIN_SETBACK = 30


class LatticeStage(NamedTuple):
    """One stage. `up` runs from its delay to the upper adder, and `down` to the lower one."""

    delay: SheetNode
    up: Arm
    down: Arm | None
    entry: Net

    @property
    def upper(self) -> SheetNode:
        return self.up.end.node

    @property
    def lower(self) -> Net:
        """The signal that leaves the stage on the lower rail."""
        return self.down.end.node.out if self.down else self.delay.out


def _other_term(link: Link, free: dict[SheetNode, None]) -> Link | None:
    """Return the second input of a two-input adder."""
    adder = link.node
    if adder.kind != "add" or len(adder.inputs) != 2 or adder not in free:
        return None
    return _other_input(link)


def _other_input(link: Link) -> Link:
    first, second = link.node.inputs
    return second if link is first else first


def _stages(delay: SheetNode, free: dict[SheetNode, None]) -> Iterator[LatticeStage]:
    """Yield each way in which a delay could belong to a stage."""
    for link in delay.out.links:
        up = arm_from(link, free)
        entry = _other_term(up.end, free) if up.is_lone_gain else None
        if not entry:
            continue
        down = None
        for each in delay.out.links:
            end = _other_term(each, free)
            if end and end.source.kind == "gain" and end.source in free and end.net.only:
                # It takes the upper rail before the adder (FIR), or after it (IIR).
                start = end.source.inputs[0].net
                if start in (entry.net, up.end.node.out):
                    down = Arm(start, [end.source], end)
        yield LatticeStage(delay, up, down, entry.net)


def lattices(sheet: Sheet, free: dict[SheetNode, None]) -> Iterator[RigidPiece]:
    """Yield the FIR lattices and then the recursive ones, and take their nodes out of `free`."""
    stages = [s for node in free if node.kind == "delay" for s in _stages(node, free)]
    for recursive in (False, True):
        for chain in _stage_chains(stages, recursive):
            if _is_lattice(chain, free, recursive):
                yield _draw(sheet, free, chain, recursive)


def _stage_chains(stages: list[LatticeStage], recursive: bool) -> Iterator[list[LatticeStage]]:
    """Yield the stages that are joined on both rails, in their order on the upper one."""
    by_entry: dict[Net, list[LatticeStage]] = {}
    for stage in stages:
        by_entry.setdefault(stage.entry, []).append(stage)
    successor: dict[int, LatticeStage] = {}
    for stage in stages:
        for later in by_entry.get(stage.upper.out, ()):
            # The lower rail of a recursive lattice runs backward.
            giver, taker = (later, stage) if recursive else (stage, later)
            if giver.down and taker.delay.inputs[0].net is giver.lower:
                successor[id(stage)] = later
    followers = set(map(id, successor.values()))
    for stage in stages:
        if id(stage) not in followers:
            chain = [stage]
            while id(chain[-1]) in successor and len(chain) <= len(stages):
                chain.append(successor[id(chain[-1])])
            yield chain


def _is_lattice(chain: list[LatticeStage], free: dict[SheetNode, None], recursive: bool) -> bool:
    first, last = chain[0], chain[-1]
    if recursive:
        rails_meet = last.delay.inputs[0].net is last.upper.out
    else:
        rails_meet = first.delay.inputs[0].net is first.entry
    has_ladder = any(arm_from(link, free).is_gain for link in first.lower.links)
    if not rails_meet or (len(chain) == 1 and not has_ladder):
        return False
    stages_are_recursive = {s.down.start is s.upper.out for s in chain if s.down}
    nodes = [node for stage in chain for node in _nodes(stage)]
    all_free_and_distinct = len(set(nodes) & free.keys()) == len(nodes)
    return stages_are_recursive == {recursive} and all_free_and_distinct


def _nodes(stage: LatticeStage) -> list[SheetNode]:
    arms = filter(None, (stage.up, stage.down))
    return [stage.delay, *(node for arm in arms for node in (*arm.nodes, arm.end.node))]


def _name_gains(sheet: Sheet, chain: list[LatticeStage], recursive: bool) -> None:
    for k, stage in enumerate(chain):
        m = len(chain) - k if recursive else k + 1
        name_gain(sheet, stage.up, "k", m, negated=recursive and stage.up.end.sign > 0)
        if stage.down:
            name_gain(sheet, stage.down, "k", m)
        for node in _nodes(stage):
            if node.kind == "gain":  # there is room for one line
                node.caption = [line(joined(" ", node.caption), size=13)]


def _put_diagonal(cells: Cells, arm: Arm, x: float, dx: int, dy: int) -> None:
    """Set an arm that slants in the direction (dx, dy) to its adder, which is on a rail at x."""
    gain, adder = arm.nodes[0], arm.end.node
    on_lower_rail = dy > 0
    y = _SIZE if on_lower_rail else 0
    cells[adder] = x, y
    adder.facing = (dx, 0) if on_lower_rail else EAST
    adder.side = 1, dy
    cells[gain] = x - _GAIN_SETBACK * dx, y - _GAIN_SETBACK * dy
    gain.facing = dx, dy
    gain.side = dx, 0

    def behind(distance: float) -> tuple[float, float]:
        return -distance * dx, -distance * dy

    gain_edge, adder_edge = gain.half / 2**0.5, adder.half / 2**0.5
    gain.inputs[0].lead = [behind(_SIZE - _GAIN_SETBACK), behind(gain_edge)]
    arm.end.lead = [behind(_GAIN_SETBACK - gain_edge), behind(adder_edge)]
    arm.end.whole = True
    _other_input(arm.end).side = -adder.facing[0], 0


def _elide_stages(sheet: Sheet, cells: Cells, low: int, high: int) -> None:
    """Put dots in place of what lies from x = low to high, and close the gap."""
    if elide(sheet, cells, COLUMNS, low, high):
        for node, (x, y) in cells.items():
            if node.kind == "dots":
                cells[node] = low + 20, y
            elif x > high:
                cells[node] = x - (high - low - 59), y


def _draw(
    sheet: Sheet, free: dict[SheetNode, None], chain: list[LatticeStage], recursive: bool
) -> RigidPiece:
    way = -1 if recursive else 1  # of the lower rail
    _name_gains(sheet, chain, recursive)
    nodes = [node for stage in chain for node in _nodes(stage)]
    widest = max(
        text.width for node in nodes for text in node.caption or node.lines or nodes[0].lines
    )
    reach = snap(max(stage.delay.half for stage in chain) + 20) + 10 * sheet.room
    pitch = _SIZE + 2 * reach + max(40 if recursive else 10, snap(widest - 50))
    cells: Cells = {}
    for k, stage in enumerate(chain):
        cells[stage.delay] = k * pitch - way * (_SIZE + reach), _SIZE
        stage.delay.facing = way, 0
        _put_diagonal(cells, stage.up, k * pitch, way, -1)
        if stage.down:
            _put_diagonal(cells, stage.down, k * pitch, way, 1)
    for node in cells:
        del free[node]
    if recursive:
        _ladder(sheet, free, chain, cells, pitch)
    if sheet.options.elides(len(chain), 4):  # the first two stages and the last one stay
        low = 2 * pitch - 40 if recursive else pitch + 40
        _elide_stages(sheet, cells, low, low + (len(chain) - 3) * pitch - 1)
    for node, (x, y) in cells.items():
        node.x, node.y = int(x), int(y)
    piece = RigidPiece(list(cells), pad=20)
    for link in piece.entering():
        link.level = -link.node.y
    if recursive and any(link.net is chain[0].lower for link in piece.leaving()):
        chain[0].lower.level = 40
    return piece


def _ladder(
    sheet: Sheet, free: dict[SheetNode, None], chain: list[LatticeStage], cells: Cells, pitch: int
) -> None:
    """Add the gains that tap the lower rail, and their sum."""
    taps = [stage.lower for stage in chain] + [chain[-1].upper.out]
    rungs = {}
    for k, tap in enumerate(taps):
        for arm in (arm_from(link, free) for link in tap.links):
            if arm.is_gain and k not in rungs:
                gain = arm.nodes[0]
                rungs[k] = gain.out.links[0]
                cells[gain] = k * pitch - 30, _SIZE + 50
                gain.facing = SOUTH
                gain.side = EAST if k < len(chain) else WEST
                name_gain(sheet, arm, "v", len(chain) - k)
                del free[gain]
    sums = AdderTrees(free)
    top = sums.common_top(rungs.values())
    if top and len(rungs) > 1:
        columns = {end: k * pitch - 30 for k, end in rungs.items()}
        adders = stack_level(sheet, sums.joining(columns, top, trim=True), columns, 0)
        for node, (x, depth) in adders.items():
            cells[node] = x, _SIZE + 100 + 50 * depth
            free.pop(node, None)
