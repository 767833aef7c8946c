"""Laying out a netlist: each open group by itself, from the innermost outward."""

from __future__ import annotations

from dataclasses import replace

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.graph_walks import components
from flowdsp.model.netlist import Netlist, Port
from flowdsp.render.diagram.layout import scene, symbols, text
from flowdsp.render.diagram.layout.arrange import arrange
from flowdsp.render.diagram.layout.geometry import Layout
from flowdsp.render.diagram.layout.sheet import Node, Options, Sheet

_MARGIN = 14


def open_groups(netlist: Netlist, options: Options) -> list[str]:
    """Return the group that is drawn, and then those that are open in it, outermost first."""
    path, expand = options.inside, options.expand if isinstance(options.expand, tuple) else ()
    for name in (path, *expand):
        if name not in netlist.groups:
            known = list(filter(None, netlist.groups))
            raise FlowError(f"there is no nested graph {brief(name)}", suggest(name, known))
    members, depths = scene.members(netlist), {path: 0}
    opened = [path]
    for outer in opened:
        for name in (name for name in members[outer] if name in netlist.groups):
            depths[name] = depths[outer] + 1
            deep = isinstance(options.expand, int) and depths[name] <= options.expand
            if deep or any(scene.within(chosen + "/", name) for chosen in expand):
                opened.append(name)
    return opened


def compose(netlist: Netlist, options: Options) -> Layout:
    """Return the layout of a netlist, or of one of its groups."""
    path, members, opened = options.inside, scene.members(netlist), open_groups(netlist, options)
    layouts: dict[str, Layout] = {}
    for name in reversed(opened):

        def fresh(room: int, name: str = name) -> Sheet:
            sheet = Sheet(options, room, framed=name != path)
            inner = (each for each in members[name] if each in layouts)
            frames = {
                each: _frame(
                    netlist, each, layouts[each], symbols.nested(netlist, each, name, options)
                )
                for each in inner
            }
            scene.Scene(netlist, sheet, frames).fill(name, members[name])
            return sheet

        layouts[name] = arrange(fresh)
    layout = layouts[path]
    _mark_loops(netlist, layout)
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


def _mark_loops(netlist: Netlist, layout: Layout) -> None:
    """Mark the blocks and wires of each loop that has no delay."""
    needs = {
        Port(name, output): [
            instance.sources[place] for place in through if instance.taps[place].offset >= 0
        ]
        for name, instance in netlist.instances.items()
        if instance.block.in_loop
        for output, through in enumerate(instance.feedthrough)
    }
    for ports in components(needs, needs.__getitem__):
        if len(ports) > 1 or ports[0] in needs[ports[0]]:
            parts = [port.block.split("/") for port in ports]
            blocks = {"/".join(part[: k + 1]) for part in parts for k in range(len(part))}
            signals = {scene.signal(netlist, port) for port in ports}
            for symbol in layout.symbols:
                symbol.faulty |= symbol.block in blocks and symbol.kind != "output"
            for wire in (wire for wire in layout.wires if wire.signal in signals):
                wire.strokes = [
                    s._replace(faulty=s.faulty or s.target in blocks) for s in wire.strokes
                ]


def _frame(netlist: Netlist, path: str, inner: Layout, closed: Node) -> Node:
    """Return a node that holds a layout, whose wires then reach its two ends."""
    spec = netlist.groups[path].spec
    title, box = symbols.title(path, spec.label), inner.bounds()
    ends = [symbol for symbol in inner.symbols if symbol.shape == "terminal"]
    kinds = {end.kind for end in ends}
    left, right = box.left - 15 * ("input" not in kinds), box.right + 15 * ("output" not in kinds)
    for mark, said in zip(":,,,,,", (line for line in closed.lines if line.muted), strict=False):
        longer = text.line(title, f"{mark} ", said, size=title.size)
        if longer.width + 16 > right - left:
            break
        title = longer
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
