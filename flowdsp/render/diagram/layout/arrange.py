"""From a filled sheet to its layout: several placements are tried, and the clearest is kept."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable
from dataclasses import replace

from flowdsp.errors import FlowError
from flowdsp.render.diagram.layout.butterflies import butterflies
from flowdsp.render.diagram.layout.delay_lines import DelayLineForms
from flowdsp.render.diagram.layout.elision import Elision
from flowdsp.render.diagram.layout.geometry import DiagramLayout, DrawnWire, Rect, Symbol
from flowdsp.render.diagram.layout.grid_paths import Way
from flowdsp.render.diagram.layout.lattices import lattices
from flowdsp.render.diagram.layout.pinned import pin, pinned_nodes
from flowdsp.render.diagram.layout.router import NoWayFound, Router
from flowdsp.render.diagram.layout.row_spacing import space_out
from flowdsp.render.diagram.layout.rows import Rows
from flowdsp.render.diagram.layout.sheet import Link, RigidPiece, Sheet, snap
from flowdsp.render.diagram.layout.sockets import sockets_of
from flowdsp.render.diagram.layout.stacking import RowStack
from flowdsp.render.diagram.layout.transposed_forms import transposed_forms

MOST_SYMBOLS = 4000
#: The most random placements that are compared, and how many nodes they may have between them.
_MOST_TRIES = 12
_MOST_NODES_TRIED = 360
#: How many of the most promising placements are routed.
_FINALISTS = 3
#: Another placement must have less than this share of the usual one's clutter.
_FAVOUR = 0.8
#: How often a sheet is routed again after a wire has found no way.
_RETRIES = 20
#: The extra room between nodes, in grid steps, at each attempt.
_ROOMS = (0, 1, 2, 4, 8)
#: With this much room the classic structures are given up, and all nodes go in plain rows.
_PLAIN_ROWS_ROOM = 4


def arrange(new_sheet: Callable[[int], Sheet]) -> DiagramLayout:
    """Lay out a graph. Placing changes a sheet, so `new_sheet(room)` must fill a new one."""
    router = clearest_routing(new_sheet)
    return finish(router.sheet, router) if router else DiagramLayout("", [], [], [])


def clearest_routing(
    new_sheet: Callable[[int], Sheet],
    most_tries: int = _MOST_TRIES,
    unrest: Callable[[Sheet], float] = lambda sheet: 0.0,
) -> Router | None:
    """Place and route a graph, with more room each time that its wires do not fit.

    Return None if it has no nodes.

    Args:
        unrest: What a placement costs beyond its clutter.
    """
    for room in _ROOMS:
        sheet = new_sheet(room)
        if not sheet.nodes:
            return None
        # Elision removes nodes, but every try must first make them all.
        tries = min(most_tries, 10 * _MOST_NODES_TRIED // len(sheet.nodes))
        usual = _place(sheet, None)
        tries = min(tries, _MOST_NODES_TRIED // len(sheet.nodes))
        others = []
        if usual.is_tangled and tries > 2:
            others = [_place(new_sheet(room), random.Random(seed)) for seed in range(tries)]
            if usual.split_branches:
                others.append(_place(new_sheet(room), None, turns_late=True))
        router = _clearest(usual, others, unrest)
        if router and pinned_nodes(router.sheet):  # pins play no part in placing the others
            router = pin_and_route(router.sheet)
        if router:
            return router
    raise FlowError("the wires of this graph find no room", "Put parts of it in nested graphs.")


def _clearest(
    usual: RowStack, others: list[RowStack], unrest: Callable[[Sheet], float]
) -> Router | None:
    """Route the most promising placements, and return the one with the least clutter."""
    extra = {stack: unrest(stack.plan.sheet) for stack in (usual, *others)}
    # Placements of equal cost are most likely the same one, so only the first is kept.
    by_cost = {usual.cost * _FAVOUR + extra[usual]: usual}
    for stack in others:
        by_cost.setdefault(stack.cost + extra[stack], stack)
    most = usual.cost + extra[usual]
    finalists = [by_cost[cost] for cost in sorted(by_cost)[:_FINALISTS] if cost <= most]
    by_clutter = {}
    for stack in finalists:
        router = _route(stack.plan.sheet)
        if router:
            clutter = router.clutter() + stack.backward_cost
            if stack is usual:
                clutter *= _FAVOUR
            by_clutter[clutter + extra[stack]] = router
    return by_clutter[min(by_clutter)] if by_clutter else None


def _place(sheet: Sheet, chance: random.Random | None, turns_late: bool = False) -> RowStack:
    if any(node.at for node in sheet.nodes):  # dots could hide a pinned block
        sheet.options = replace(sheet.options, elide=0)
    # Each structure that is found takes its nodes out of these. None has an open input.
    free = {node: None for node in sheet.nodes if not node.loose}
    pieces: list[RigidPiece] = []
    if sheet.room < _PLAIN_ROWS_ROOM:
        strict = chance is not None and chance.random() < 0.5
        pieces += butterflies(sheet, free)
        sheet.can_be_held = not pieces  # butterflies change the symbols themselves
        pieces += lattices(sheet, free)
        pieces += transposed_forms(sheet, free)
        pieces += DelayLineForms(sheet, free, strict).pieces()
    for piece in pieces:
        for node in piece.nodes:
            node.is_shaped = True
    pieces += [RigidPiece([node]) for node in sheet.nodes if node in free or node.loose]
    pieces = list(Elision(sheet, pieces).pieces)
    if len(sheet.nodes) > MOST_SYMBOLS:
        raise FlowError(
            f"the drawing would have {len(sheet.nodes)} symbols, but the limit is {MOST_SYMBOLS}",
            "Expand fewer nested graphs, elide long runs, or draw a smaller version.",
        )
    pieces = _without_constants_at_ports(pieces)
    place = {node: at for at, node in enumerate(sheet.nodes)}
    pieces.sort(key=lambda piece: min(place[node] for node in piece.nodes))
    rows = Rows(sheet, pieces, chance, turns_late)
    space_out(rows)
    stack = RowStack(rows)
    if sheet.options.wrap and not sheet.framed:
        _wrap(sheet, pieces)
    _set_constants_down(sheet)
    first = min(sheet.nodes, key=lambda node: (0, 0) if node.kind == "input" else (1, node.x))
    sheet.origin = first.x, first.y
    return stack


def _without_constants_at_ports(pieces: list[RigidPiece]) -> list[RigidPiece]:
    """Hand each constant that feeds only one box over to that box, which then makes room for it."""
    lone = {piece.nodes[0]: piece for piece in pieces if len(piece.nodes) == 1}
    handed_over = set()
    for node, piece in lone.items():
        user = node.out.only if node.kind == "constant" and node.outputs else None
        if user is None or user not in lone or user.shape != "box" or len(user.inputs) < 2:
            continue
        is_bare = len(node.lines) == 1 and not (node.caption or node.out.note)
        if is_bare and not (node.at or user.at):
            user.constants.append(node.out.links[0])
            handed_over.add(piece)
    return [piece for piece in pieces if piece not in handed_over]


def _set_constants_down(sheet: Sheet) -> None:
    for node in sheet.nodes:
        for link in node.constants:
            link.source.x, link.source.y = node.beside(link)
            link.source.facing = node.facing
        node.constants = []


def _wrap(sheet: Sheet, pieces: list[RigidPiece]) -> None:
    """Break a long, low diagram into bands, at places that only one signal passes."""
    loose = sheet.nodes.keys() - {node for piece in pieces for node in piece.nodes}
    loose -= {link.source for node in sheet.nodes for link in node.constants}
    pieces = pieces + [RigidPiece([node]) for node in sheet.nodes if node in loose]
    boxes = {piece: piece.bounds() for piece in pieces}
    whole = Rect.around(boxes.values())
    # More bands than this would make the picture taller than it is wide.
    most_bands = round(math.sqrt(whole.width / (whole.height + 60) / 1.2))
    bands = min(math.ceil(whole.width / sheet.options.wrap), most_bands)
    if bands < 2 or whole.width < 4 * whole.height:
        return
    cuts = _cuts(sheet, list(boxes.values()))
    # A very long diagram is worth breaking even into bands of unequal length.
    leeway = 0.6 if whole.width > 1.5 * sheet.options.wrap else 0.4
    edges = [whole.left]
    for remaining in range(bands, 1, -1):
        wanted = edges[-1] + (whole.right - edges[-1]) / remaining
        near = [x for x in cuts if abs(x - wanted) < leeway * (wanted - edges[-1])]
        if near:
            edges.append(min(near, key=lambda x: abs(x - wanted) + cuts[x]))
    bottom = None
    for left, right in itertools.pairwise([*edges, math.inf]):
        members = [piece for piece in pieces if left <= boxes[piece].left < right]
        box = Rect.around(boxes[piece] for piece in members)
        dy = 0
        if bottom is not None:  # each band but the first goes below the one before, indented
            dy = snap(bottom - box.top + 45)
            for piece in members:
                piece.move(snap(whole.left + 50 - left), dy)
        bottom = box.bottom + dy


def _cuts(sheet: Sheet, boxes: list[Rect]) -> dict[float, int]:
    """Return each x between boxes that only one signal passes, with the cost of a cut there."""
    links = [link for node in sheet.nodes for link in node.inputs if link not in node.constants]
    boxes = sorted(boxes, key=lambda box: box.left)
    cuts = {}
    reach = boxes[0].left
    for box in boxes:
        x = box.left
        if x > reach:
            passing = [link for link in links if (link.source.x < x) != (link.node.x < x)]
            short_and_forward = all(link.source.x < x and link.node.x < x + 300 for link in passing)
            if len({link.net for link in passing}) == 1 and short_and_forward:
                cuts[x] = 60 * (len(passing) - 1)
        reach = max(reach, box.right)
    return cuts


def pin_and_route(sheet: Sheet) -> Router | None:
    """Pin and route a placed sheet, with more room round its pins while wires do not fit."""
    for room in _ROOMS[:4] if pinned_nodes(sheet) else (0,):
        pin(sheet, sheet.room + room)
        if router := _route(sheet):
            return router
    return None


def _route(sheet: Sheet) -> Router | None:
    """Route a sheet. When a wire is shut in, those around it are taken up, and laid after it."""
    stuck: list[Link] = []
    kept: dict[Link, Way] = {}
    for _ in range(_RETRIES):
        router = Router(sheet, kept, stuck)
        try:
            router.route()
        except NoWayFound as crowded:
            if stuck.count(crowded.link) > 1:
                break
            stuck.insert(0, crowded.link)
            kept = router.ways_clear_of(crowded.link)
        else:
            return router
    return None


def finish(sheet: Sheet, router: Router | None) -> DiagramLayout:
    """Return the layout of a routed sheet, with the contents of its frames."""
    symbols = []
    routed, signs = (router.wires, router.signs) if router else ({}, {})
    wires = list(routed.values())
    hidden = list(sheet.hidden)
    for node in sheet.nodes:
        labels = node.labels() + signs.get(node, [])
        symbols.append(
            Symbol(
                node.block,
                node.kind,
                node.shape,
                node.box,
                node.facing,
                labels,
                node.icon,
                node.nested,
                centre=None if node.is_part else (node.x, node.y),
                sockets=sockets_of(node, routed) if sheet.options.editing else [],
            )
        )
        if node.inner:
            inner = node.inner.moved(node.x, node.y, node.facing[0])
            symbols += [symbol for symbol in inner.symbols if symbol.shape != "terminal"]
            hidden += inner.hidden
            wires += inner.wires
    if sheet.options.editing:  # it has no frames, and each wire belongs to the port that it leaves
        return DiagramLayout("", symbols, wires, hidden, origin=sheet.origin)
    frames = {node.block for node in sheet.nodes if node.inner}
    blocks = {symbol.block for symbol in symbols if symbol.shape != "frame"} - frames
    # A signal has a wire on each side of a frame. They are joined to the one at its true source.
    joined: dict[object, DrawnWire] = {}
    for wire in sorted(wires, key=lambda wire: wire.source not in blocks):
        first = joined.setdefault(wire.signal or id(wire), wire)
        if first is not wire:
            first.strokes += wire.strokes
            first.junctions += wire.junctions
            first.labels += wire.labels
    return DiagramLayout("", symbols, list(joined.values()), hidden)
