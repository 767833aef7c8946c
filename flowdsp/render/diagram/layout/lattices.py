"""Lattices: two rails, with a cross of gains in each stage and perhaps a ladder beneath."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flowdsp.render.diagram.layout.sheet import (
    EAST,
    SOUTH,
    WEST,
    Link,
    Net,
    Node,
    Piece,
    Sheet,
    snap,
)
from flowdsp.render.diagram.layout.structure_parts import (
    Arm,
    Cells,
    Sums,
    arm_from,
    elide,
    name_gain,
    stack_level,
)
from flowdsp.render.diagram.layout.text import MINUS, line

#: The distance between the rails, and the width of a cross.
_SIZE = 100


class Stage(NamedTuple):
    """One stage. `up` runs from its delay to the upper adder, and `down` to the lower one."""

    delay: Node
    up: Arm
    down: Arm | None
    entry: Net

    @property
    def upper(self) -> Node:
        return self.up.end.node

    @property
    def lower(self) -> Net:
        """What the lower rail carries on."""
        return self.down.end.node.out if self.down else self.delay.out


def _other(link: Link, free: dict[Node, None]) -> Link | None:
    """Return the second input of a two-input adder."""
    adder = link.node
    if adder.kind != "add" or len(adder.inputs) != 2 or adder not in free:
        return None
    return adder.inputs[adder.inputs[0] is link]


def _stages(delay: Node, free: dict[Node, None]) -> Iterator[Stage]:
    for up in (arm_from(link, free) for link in delay.out.links):
        if len(up.nodes) == 1 == up.is_gain and (entry := _other(up.end, free)):
            down = None
            for end in filter(None, (_other(link, free) for link in delay.out.links)):
                gain = end.source
                plain = gain.kind == "gain" and gain in free and gain.out.only
                if plain and gain.inputs[0].net in (entry.net, up.end.node.out):
                    down = Arm(gain.inputs[0].net, [gain], end)
            yield Stage(delay, up, down, entry.net)


def lattices(sheet: Sheet, free: dict[Node, None]) -> Iterator[Piece]:
    stages = [s for node in free if node.kind == "delay" for s in _stages(node, free)]
    by_entry: dict[Net, list[Stage]] = {}
    for stage in stages:
        by_entry.setdefault(stage.entry, []).append(stage)
    for recursive in (False, True):
        after: dict[int, Stage] = {}
        for stage in stages:
            for later in by_entry.get(stage.upper.out, ()):
                giver, taker = (later, stage) if recursive else (stage, later)
                if giver.down and taker.delay.inputs[0].net is giver.lower:
                    after[id(stage)] = later
        followers = set(map(id, after.values()))
        for chain in ([stage] for stage in stages if id(stage) not in followers):
            while id(chain[-1]) in after and len(chain) <= len(stages):
                chain.append(after[id(chain[-1])])
            end = chain[-1].upper.out if recursive else chain[0].entry
            closed = chain[-1 if recursive else 0].delay.inputs[0].net is end
            downs = [(s.down.start is s.upper.out) == recursive for s in chain if s.down]
            nodes = [node for stage in chain for node in _nodes(stage)]
            rungs = any(arm_from(link, free).is_gain for link in chain[0].lower.links)
            if (
                closed
                and (rungs or chain[1:])
                and downs
                and all(downs)
                and len(set(nodes) & free.keys()) == len(nodes)
            ):
                yield _draw(sheet, free, chain, recursive)


def _nodes(stage: Stage) -> list[Node]:
    arms = filter(None, (stage.up, stage.down))
    return [stage.delay, *(node for arm in arms for node in (*arm.nodes, arm.end.node))]


def _draw(sheet: Sheet, free: dict[Node, None], chain: list[Stage], recursive: bool) -> Piece:
    way, order = (-1 if recursive else 1), len(chain)
    for k, stage in enumerate(chain):
        m = order - k if recursive else k + 1
        name_gain(sheet, stage.up, "k", m, MINUS * (recursive and stage.up.end.sign > 0))
        if stage.down:
            name_gain(sheet, stage.down, "k", m)
    nodes = [node for stage in chain for node in _nodes(stage)]
    for gain in (node for node in nodes if node.kind == "gain"):  # there is room for one line
        first, *others = gain.caption
        parts = (part for other in others for part in (" ", other))
        gain.caption = [line(first, *parts, size=13)]
    widest = max(
        text.width for node in nodes for text in node.caption or node.lines or nodes[0].lines
    )
    reach = snap(max(stage.delay.half for stage in chain) + 20) + 10 * sheet.room
    pitch = _SIZE + 2 * reach + max(40 if recursive else 10, snap(widest - 50))
    cells: Cells = {}
    for k, stage in enumerate(chain):
        x: float = k * pitch
        cells[stage.delay] = x - way * (_SIZE + reach), _SIZE
        stage.delay.facing = way, 0
        for arm, dy in ((stage.up, -1), (stage.down, 1)):
            if arm:
                gain, adder, y = arm.nodes[0], arm.end.node, float(_SIZE * (dy > 0))
                cells[adder], cells[gain] = (x, y), (x - 30 * way, y - 30 * dy)
                adder.facing, adder.side = (way if dy > 0 else 1, 0), (1, dy)
                gain.facing, gain.side, gain.x, gain.y = (way, dy), (way, 0), 0, 0
                (tip, _), near = gain.edge((1, 1)), adder.half / 2**0.5
                gain.inputs[0].lead = [(-70 * way, -70 * dy), (-tip * way, -tip * dy)]
                arm.end.lead = [((tip - 30) * way, (tip - 30) * dy), (-near * way, -near * dy)]
                arm.end.whole = True
                adder.inputs[adder.inputs[0] is arm.end].side = -adder.facing[0], 0
    for node in cells:
        del free[node]
    if recursive:
        _ladder(sheet, free, chain, cells, pitch)
    if 0 < sheet.options.elide < order > 4:
        low = 2 * pitch - 40 if recursive else pitch + 40
        high = low + (order - 3) * pitch - 1
        if elide(sheet, cells, 0, low, high):
            for node, (x, y) in cells.items():
                cells[node] = (
                    (low + 20 if node.kind == "dots" else x - (x > high) * (high - low - 59)),
                    y,
                )
    for node, (x, y) in cells.items():
        node.x, node.y = int(x), int(y)
    piece = Piece(list(cells), pad=20)
    for link in piece.entering():
        link.level = -link.node.y
    if recursive and any(link.net is chain[0].lower for link in piece.leaving()):
        chain[0].lower.level = 40
    return piece


def _ladder(
    sheet: Sheet, free: dict[Node, None], chain: list[Stage], cells: Cells, pitch: int
) -> None:
    """Add the gains that tap the lower rail, and their sum."""
    taps = [stage.lower for stage in chain] + [chain[-1].upper.out]
    rungs = {}
    for k, tap in enumerate(taps):
        for arm in (arm_from(link, free) for link in tap.links):
            if arm.is_gain and k not in rungs:
                gain = arm.nodes[0]
                rungs[k], cells[gain] = gain.out.links[0], (k * pitch - 30, _SIZE + 50)
                gain.facing, gain.side = SOUTH, EAST if k < len(chain) else WEST
                name_gain(sheet, arm, "v", len(chain) - k)
                del free[gain]
    sums = Sums(free)
    tops = {sums.top(end) for end in rungs.values()}
    if len(rungs) > 1 and len(tops) == 1 and (top := tops.pop()):
        columns = {end: k * pitch - 30 for k, end in rungs.items()}
        adders = stack_level(sheet, sums.joining(columns, top, trim=True), columns, 0)
        for node, (x, depth) in adders.items():
            cells[node] = x, _SIZE + 100 + 50 * depth
            free.pop(node, None)
