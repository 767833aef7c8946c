"""From a netlist to its layout. Each open group is laid out alone, the innermost first."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import replace

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.graph_walks import components, is_loop
from flowdsp.model.netlist import Netlist, Port
from flowdsp.render.diagram.layout import scene, symbols, text
from flowdsp.render.diagram.layout.arrange import arrange
from flowdsp.render.diagram.layout.geometry import DiagramLayout
from flowdsp.render.diagram.layout.sheet import DrawOptions, Sheet, SheetNode
from flowdsp.render.diagram.layout.text import Text

#: In pixels: round the whole diagram, and beside the title of a frame on both sides together.
_MARGIN = 14
_TITLE_PADDING = 16


def open_groups(netlist: Netlist, options: DrawOptions) -> list[str]:
    """Return the group that is drawn, and then those that are open in it, outermost first."""
    path = options.inside
    chosen = options.expand if isinstance(options.expand, tuple) else ()
    levels = options.expand if isinstance(options.expand, int) else 0
    for name in (path, *chosen):
        if name not in netlist.groups:
            known = list(filter(None, netlist.groups))
            raise FlowError(f"there is no nested graph {brief(name)}", suggest(name, known))
    members = scene.members(netlist)
    depths = {path: 0}
    opened = [path]
    for outer in opened:  # the list grows as groups are opened
        for name in members[outer]:
            if name in netlist.groups:
                depths[name] = depths[outer] + 1
                if depths[name] <= levels or any(scene.within(each + "/", name) for each in chosen):
                    opened.append(name)
    return opened


def compose(
    netlist: Netlist,
    options: DrawOptions,
    arrange: Callable[[Callable[[int], Sheet]], DiagramLayout] = arrange,
) -> DiagramLayout:
    """Return the layout of a netlist, or of one of its groups. `arrange` lays out each sheet."""
    path = options.inside
    members = scene.members(netlist)
    layouts: dict[str, DiagramLayout] = {}

    def new_sheet(group: str, room: int) -> Sheet:
        sheet = Sheet(options, room, framed=group != path)
        frames = {}
        for inner in members[group]:
            if inner in layouts:
                closed = symbols.nested(netlist, inner, group, options)
                frames[inner] = _frame(netlist, inner, layouts[inner], closed)
        scene.SheetFiller(netlist, sheet, frames).fill(group, members[group])
        return sheet

    for group in reversed(open_groups(netlist, options)):
        layouts[group] = arrange(functools.partial(new_sheet, group))
    layout = layouts[path]
    if not options.editing:  # the editor marks every fault, these among them
        _mark_loops(netlist, layout)
    _name_group_outputs(netlist, layout)
    box = layout.bounds().grown(_MARGIN, _MARGIN)
    layout = layout.moved(-round(box.left), -round(box.top))
    shown = {symbol.block for symbol in layout.symbols}
    return replace(
        layout,
        name=path or netlist.graph.name,
        hidden=[name for name in dict.fromkeys(layout.hidden) if name and name not in shown],
        width=round(box.width),
        height=round(box.height),
    )


def _name_group_outputs(netlist: Netlist, layout: DiagramLayout) -> None:
    """Name the wires that leave a closed group after the group, not after a block inside it."""
    names: dict[str, str] = {}
    for symbol in layout.symbols:
        if symbol.nested and symbol.shape != "frame":
            group = symbol.block
            for place, (key, port) in enumerate(netlist.groups[group].outputs.items()):
                if scene.within(port.block, group):
                    name = group if place == 0 else f"{group}.{key}"
                    names.setdefault(scene.signal(netlist, port), name)
    for wire in layout.wires:
        if wire.signal in names:
            wire.signal = names[wire.signal]


def delay_free_loops(netlist: Netlist) -> list[list[Port]]:
    """Return the signals of each loop that has no delay."""
    needs = {}  # the signals whose present sample each signal needs
    for name, instance in netlist.instances.items():
        if instance.block.in_loop:
            for output, through in enumerate(instance.feedthrough):
                undelayed = [place for place in through if instance.taps[place].offset >= 0]
                needs[Port(name, output)] = [instance.sources[place] for place in undelayed]
    found = components(needs, needs.__getitem__)
    return [ports for ports in found if is_loop(ports, needs.__getitem__)]


def _mark_loops(netlist: Netlist, layout: DiagramLayout) -> None:
    """Mark the blocks and wires of each loop that has no delay."""
    for ports in delay_free_loops(netlist):
        blocks: set[str] = set()  # those of the loop, and the groups that hold them
        for port in ports:
            parts = port.block.split("/")
            blocks.update("/".join(parts[: k + 1]) for k in range(len(parts)))
        signals = {scene.signal(netlist, port) for port in ports}
        for symbol in layout.symbols:
            if symbol.block in blocks and symbol.kind != "output":
                symbol.faulty = True
        for wire in layout.wires:
            if wire.signal in signals:
                wire.strokes = [
                    s._replace(faulty=s.faulty or s.target in blocks) for s in wire.strokes
                ]


def _frame_title(title: Text, closed: SheetNode, width: float) -> Text:
    """Follow a title with as many of the closed box's parameters as fit in a width."""
    settings = [line for line in closed.lines if line.muted]
    for place, setting in enumerate(settings[:6]):
        longer = text.line(title, ": " if place == 0 else ", ", setting, size=title.size)
        if longer.width + _TITLE_PADDING > width:
            break
        title = longer
    return title


def _extend_wires(inner: DiagramLayout, half: float) -> None:
    """Draw the wires of the inputs and outputs on to the frame, whose sides are at x = ±half."""
    terminals = {s.box.centre: s.kind for s in inner.symbols if s.shape == "terminal"}
    for wire in inner.wires:
        for stroke in wire.strokes:
            if terminals.get(stroke.points[0]) == "input":
                stroke.points[0] = -half, stroke.points[0][1]
            if terminals.get(stroke.points[-1]) == "output":
                stroke.points[-1] = half, stroke.points[-1][1]
        wire.strokes = [s._replace(arrow=s.arrow and s.points[-1][0] != half) for s in wire.strokes]


def _frame(netlist: Netlist, path: str, inner: DiagramLayout, closed: SheetNode) -> SheetNode:
    """Return a node that holds a layout, whose wires then reach its two ends."""
    spec = netlist.groups[path].spec
    box = inner.bounds()
    ends = [symbol for symbol in inner.symbols if symbol.shape == "terminal"]
    kinds = {end.kind for end in ends}
    left = box.left if "input" in kinds else box.left - 15
    right = box.right if "output" in kinds else box.right + 15
    title = _frame_title(symbols.title(path, spec.label), closed, right - left)
    level = ends[0].box.centre[1] if ends else 0
    inner = inner.moved(-(left + right) / 2, -level)
    half = max(right - left, title.width + _TITLE_PADDING) / 2
    _extend_wires(inner, half)
    up, down = level - box.top + 28, box.bottom - level + 12
    return SheetNode(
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
