"""Placing and routing one sheet: several ways are tried, and the plainest is kept."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable

from flowdsp.errors import FlowError
from flowdsp.render.diagram.layout.butterflies import butterflies
from flowdsp.render.diagram.layout.delay_lines import Ladders
from flowdsp.render.diagram.layout.elision import Runs
from flowdsp.render.diagram.layout.geometry import Layout, Rect, Symbol, Wire
from flowdsp.render.diagram.layout.grid_paths import Way
from flowdsp.render.diagram.layout.lattices import lattices
from flowdsp.render.diagram.layout.pinned import pin
from flowdsp.render.diagram.layout.router import Crowded, Router
from flowdsp.render.diagram.layout.rows import Rows
from flowdsp.render.diagram.layout.sheet import Link, Piece, Sheet, snap
from flowdsp.render.diagram.layout.stacking import Stack

MOST_SYMBOLS = 4000
#: The most placements that are compared, and how many nodes they may have between them.
_TRIES, _EFFORT = 12, 360
#: How many of the most promising placements are routed.
_FINALISTS = 3
#: Another placement must have less than this share of the usual one's clutter.
_FAVOUR = 0.8
_RETRIES = 20


def arrange(fresh: Callable[[int], Sheet]) -> Layout:
    """Lay out the sheets that `fresh` makes, with more room each time that the wires do not fit."""
    for room in (0, 1, 2, 4, 8):
        sheet = fresh(room)
        if not sheet.nodes:
            return Layout("", [], [], [])
        tries = min(_TRIES, 10 * _EFFORT // len(sheet.nodes))
        usual = _place(sheet, None)
        stacks = [usual]
        tries = min(tries, _EFFORT // len(sheet.nodes))
        if usual.is_tangled and tries > 2:
            stacks += [_place(fresh(room), random.Random(seed)) for seed in range(tries)]
        favour = {stack: _FAVOUR if stack is usual else 1 for stack in stacks}
        ranked = sorted({s.cost * favour[s]: s for s in reversed(stacks)}.items())
        routed = {}
        for stack in (stack for cost, stack in ranked[:_FINALISTS] if cost <= usual.cost):
            if router := _route(stack.plan.sheet):
                routed[(router.clutter() + stack.oddness) * favour[stack]] = (
                    stack.plan.sheet,
                    router,
                )
        if routed:
            return _finish(*routed[min(routed)])
    raise FlowError("the wires of this graph find no room", "Put parts of it in nested graphs.")


def _place(sheet: Sheet, chance: random.Random | None) -> Stack:
    free, pieces = dict(sheet.nodes), list[Piece]()
    pinned = any(node.at for node in free)
    if not pinned and sheet.room < 4:  # the last resort is plain rows
        ladders = Ladders(sheet, free, strict=bool(chance and chance.random() < 0.5))
        pieces += itertools.chain(butterflies(sheet, free), lattices(sheet, free), ladders.pieces())
    pieces += [Piece([node]) for node in free]
    if not pinned:
        pieces = list(Runs(sheet, pieces).pieces)
    if len(sheet.nodes) > MOST_SYMBOLS:
        raise FlowError(
            f"the drawing would have {len(sheet.nodes)} symbols, but the limit is {MOST_SYMBOLS}",
            "Expand fewer nested graphs, elide long runs, or draw a smaller version.",
        )
    place = {node: at for at, node in enumerate(sheet.nodes)}
    pieces.sort(key=lambda piece: min(map(place.__getitem__, piece.nodes)))
    stack = Stack(Rows(sheet, pieces, chance))
    if pinned:
        pin(sheet)
        stack.is_tangled = False
    elif sheet.options.wrap and not sheet.framed:
        _wrap(sheet, pieces)
    return stack


def _wrap(sheet: Sheet, pieces: list[Piece]) -> None:
    """Break a long, low diagram into bands, at places that only one signal passes."""
    loose = sheet.nodes.keys() - {node for piece in pieces for node in piece.nodes}
    pieces = pieces + [Piece([node]) for node in sheet.nodes if node in loose]
    boxes = {piece: piece.bounds() for piece in pieces}
    whole = Rect.around(boxes.values())
    width, height = whole.right - whole.left, whole.bottom - whole.top
    bands = min(
        math.ceil(width / sheet.options.wrap), round(math.sqrt(width / (height + 60) / 1.2))
    )
    if bands < 2 or width < 4 * height:
        return
    links = [link for node in sheet.nodes for link in node.inputs]
    ordered, cuts, reach = sorted(pieces, key=lambda piece: boxes[piece].left), {}, whole.left
    for piece in ordered:
        x = boxes[piece].left
        passing = [k for k in links if (k.source.x < x) != (k.node.x < x)] if x > reach else []
        nets = {link.net for link in passing}
        if len(nets) == 1 and all(k.source.x < x and k.node.x < x + 300 for k in passing):
            cuts[x] = 60 * (len(passing) - 1)
        reach = max(reach, boxes[piece].right)
    edges = [whole.left]
    for band in range(bands, 1, -1):
        wanted = edges[-1] + (whole.right - edges[-1]) / band
        options = [x for x in cuts if abs(x - wanted) < 0.4 * (wanted - edges[-1])]
        if options:
            edges.append(min(options, key=lambda x: abs(x - wanted) + cuts[x]))
    bottom = None
    for left, right in itertools.pairwise([*edges, math.inf]):
        members = [piece for piece in ordered if left <= boxes[piece].left < right]
        box = Rect.around(boxes[piece] for piece in members)
        dy = 0 if bottom is None else snap(bottom - box.top + 45)
        for piece in members if bottom is not None else ():
            piece.move(snap(whole.left + 50 - left), dy)
        bottom = box.bottom + dy


def _route(sheet: Sheet) -> Router | None:
    """Route a sheet. When a wire is shut in, those around it are taken up, and laid after it."""
    stuck: list[Link] = []
    kept: dict[Link, Way] = {}
    for _ in range(_RETRIES):
        router = Router(sheet, kept, stuck)
        try:
            router.route()
        except Crowded as crowded:
            if stuck.count(crowded.link) > 1:
                break
            stuck.insert(0, crowded.link)
            kept = router.ways_clear_of(crowded.link)
        else:
            return router
    return None


def _finish(sheet: Sheet, router: Router) -> Layout:
    symbols, wires, hidden = [], list(router.wires.values()), list(sheet.hidden)
    for node in sheet.nodes:
        labels = node.labels() + router.signs[node]
        looks = node.shape, node.box, node.facing, labels, node.icon
        symbols.append(Symbol(node.block, node.kind, *looks, node.nested))
        if node.inner:
            inner = node.inner.moved(node.x, node.y, node.facing[0])
            symbols += [symbol for symbol in inner.symbols if symbol.shape != "terminal"]
            hidden += inner.hidden
            wires += inner.wires
    frames = {node.block for node in sheet.nodes if node.inner}
    made = {symbol.block for symbol in symbols if symbol.shape != "frame"} - frames
    joined: dict[object, Wire] = {}
    for wire in sorted(wires, key=lambda wire: wire.source not in made):
        first = joined.setdefault(wire.signal or id(wire), wire)
        if first is not wire:
            first.strokes += wire.strokes
            first.junctions += wire.junctions
            first.labels += wire.labels
    return Layout("", symbols, list(joined.values()), hidden)
