"""Laying out a netlist: each open group by itself, from the innermost outward."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import replace

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model.netlist import Netlist
from flowdsp.render.layout import scene, symbols
from flowdsp.render.layout.ladders import Ladders
from flowdsp.render.layout.lattices import lattices
from flowdsp.render.layout.result import Layout, Symbol, Wire
from flowdsp.render.layout.router import Crowded, Router
from flowdsp.render.layout.rows import Rows
from flowdsp.render.layout.sheet import Link, Node, Options, Piece, Sheet
from flowdsp.render.layout.stacking import Stack

MOST_SYMBOLS = 4000
_MARGIN = 14


def compose(netlist: Netlist, options: Options, path: str = "") -> Layout:
    """Return the layout of a netlist, or of one of its groups."""
    expand = options.expand if isinstance(options.expand, tuple) else ()
    for name in (path, *expand):
        if name not in netlist.groups:
            known = list(filter(None, netlist.groups))
            raise FlowError(f"there is no nested graph {brief(name)}", suggest(name, known))
    members = scene.members(netlist)

    def is_open(name: str) -> bool:
        if isinstance(options.expand, tuple):
            return any(scene.within(chosen + "/", name) for chosen in expand)
        return name.count("/") - path.count("/") + (not path) <= options.expand

    opened = [path]
    for outer in opened:
        opened += [name for name in members[outer] if name in netlist.groups and is_open(name)]
    layouts: dict[str, Layout] = {}
    for name in reversed(opened):

        def fresh(room: int, name: str = name) -> Sheet:
            sheet = Sheet(options, room, framed=name != path)
            inner = (each for each in members[name] if each in layouts)
            frames = {each: _frame(netlist, each, layouts[each]) for each in inner}
            scene.Scene(netlist, sheet, frames).fill(name, members[name])
            return sheet

        layouts[name] = _arrange(fresh)
    layout = layouts[path]
    closed = [s.block for s in layout.symbols if s.nested and s.shape != "frame"]
    names = {
        scene.signal(netlist, port): f"{name}.{key}" if place else name
        for name in closed
        for place, (key, port) in reversed(list(enumerate(netlist.groups[name].outputs.items())))
        if scene.within(port.block, name)
    }
    for wire in layout.wires:
        wire.signal = wire.signal and names.get(wire.signal, wire.signal)
    box = layout.bounds().grown(_MARGIN, _MARGIN)
    layout = layout.moved(-round(box.left), -round(box.top))
    shown = {symbol.block for symbol in layout.symbols}
    return replace(
        layout,
        name=path or netlist.graph.name,
        hidden=[name for name in dict.fromkeys(layout.hidden) if name and name not in shown],
        width=round(box.right - box.left),
        height=round(box.bottom - box.top),
    )


def _place(sheet: Sheet, start: int) -> None:
    free = dict(sheet.nodes)
    pieces = list(itertools.chain(lattices(sheet, free), Ladders(sheet, free).pieces()))
    pieces += [Piece([node]) for node in free]
    if len(sheet.nodes) > MOST_SYMBOLS:
        raise FlowError(
            f"the drawing would have {len(sheet.nodes)} symbols, but the limit is {MOST_SYMBOLS}",
            "Expand fewer nested graphs, elide long runs, or draw a smaller version.",
        )
    Stack(Rows(sheet, pieces, start))


def _arrange(fresh: Callable[[int], Sheet]) -> Layout:
    """Place and route, with more room each time that the wires do not fit."""
    for room in (0, 1, 2, 4, 8):
        sheet = fresh(room)
        if not sheet.nodes:
            return Layout("", [], [], [])
        _place(sheet, 0)
        stuck: list[Link] = []
        for _ in range(3 if len(sheet.nodes) < 100 else 1):
            router = Router(sheet)
            try:
                return _finish(sheet, router, router.route(stuck))
            except Crowded as crowded:
                stuck.insert(0, crowded.link)
    raise FlowError("the wires of this graph find no room", "Put parts of it in nested graphs.")


def _finish(sheet: Sheet, router: Router, wires: list[Wire]) -> Layout:
    layout = Layout("", [], wires, list(sheet.hidden))
    for node in sheet.nodes:
        labels = node.labels() + router.signs[node]
        layout.symbols.append(
            Symbol(
                node.block,
                node.kind,
                node.shape,
                node.box,
                node.facing,
                labels,
                node.icon,
                node.nested,
            )
        )
        if node.inner:
            inner = node.inner.moved(node.x, node.y, node.facing[0])
            layout.symbols += [symbol for symbol in inner.symbols if symbol.shape != "terminal"]
            layout.wires += inner.wires
            layout.hidden += inner.hidden
    joined: dict[object, Wire] = {}
    for wire in sorted(layout.wires, key=lambda wire: wire.source == ""):
        first = joined.setdefault(wire.signal or id(wire), wire)
        if first is not wire:
            first.strokes += wire.strokes
            first.junctions += wire.junctions
            first.labels += wire.labels
    layout.wires = list(joined.values())
    return layout


def _frame(netlist: Netlist, path: str, inner: Layout) -> Node:
    """Return a node that holds a layout, whose wires then reach its two ends."""
    spec = netlist.groups[path].spec
    title, box = symbols.title(path, spec), inner.bounds()
    ends = [symbol for symbol in inner.symbols if symbol.shape == "terminal"]
    kinds = {end.kind for end in ends}
    left, right = box.left - 15 * ("input" not in kinds), box.right + 15 * ("output" not in kinds)
    level = ends[0].box.centre[1] if ends else 0
    inner = inner.moved(-(left + right) / 2, -level)
    half = max(right - left, title.width + 16) / 2
    tips = {s.box.centre: s.kind for s in inner.symbols if s.shape == "terminal"}
    for stroke in (stroke for wire in inner.wires for stroke in wire.strokes):
        for at, kind, x in ((0, "input", -half), (-1, "output", half)):
            if tips.get(stroke.points[at]) == kind:
                stroke.points[at] = x, stroke.points[at][1]
    for wire in inner.wires:
        wire.strokes = [s._replace(arrow=s.arrow and s.points[-1][0] != half) for s in wire.strokes]
    up, down = level - box.top + 28, box.bottom - level + 12
    return Node(
        path,
        spec.type,
        "frame",
        [title],
        half=half,
        up=up,
        down=down,
        nested=True,
        at=spec.at,
        inner=inner,
    )
