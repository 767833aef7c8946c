"""From a layout to one that highlights the critical path and the slowest loop, with a caption."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx

from flowdsp.model.netlist import Port
from flowdsp.render.diagram.formula_boxes import BoxedNetlist
from flowdsp.render.diagram.layout import text
from flowdsp.render.diagram.layout.geometry import (
    DiagramLayout,
    DrawnWire,
    Highlight,
    Label,
    Point,
    Rect,
    Stroke,
    Symbol,
)

if TYPE_CHECKING:
    from flowdsp.analysis.timing.critical_path import Route, TimingRoutes

#: The caption's measures, in pixels. A swatch is the sample of a colour before its line.
_MARGIN, _LINE_HEIGHT, _SWATCH, _GAP = 14, 20, 26, 8
_ORDER_NOTE = "A sum is timed term by term as written, not circle by circle."


def with_timing(layout: DiagramLayout, boxed: BoxedNetlist, timing: TimingRoutes) -> DiagramLayout:
    figures = timing.figures
    wiring = _DrawnWiring(layout, boxed)
    entries = [("path", timing.path, f"Critical path: {figures.length:g}")]
    if timing.loop.blocks:
        entries.append(("loop", timing.loop, f"Iteration bound: {figures.iteration_bound:.4g}"))
    notes = ["Costs: " + ", ".join(f"{kind} {cost:g}" for kind, cost in figures.costs.items())]

    highlights: list[Highlight] = []
    caption = []
    y = layout.height + _LINE_HEIGHT / 2
    for role, route, words in entries:
        highlight = wiring.highlight(role, route)
        highlight.lines.append([(_MARGIN, y), (_MARGIN + _SWATCH, y)])
        # The loop's band is the wider one, so it lies below and shows on both sides of the path's.
        highlights.insert(0, highlight)
        if not all(map(wiring.symbol_of, route.blocks)):
            words += " (not all of it is drawn)"
        if _miscounts_additions(highlight, route) and _ORDER_NOTE not in notes:
            notes.append(_ORDER_NOTE)
        caption.append(_from_left(text.line(words, size=13), _MARGIN + _SWATCH + _GAP, y))
        y += _LINE_HEIGHT
    for note in notes:
        caption.append(_from_left(text.small(note), _MARGIN, y))
        y += _LINE_HEIGHT
    width = max(layout.width, *(math.ceil(label.box.right + _MARGIN) for label in caption))
    return replace(layout, highlights=highlights, caption=caption, width=width, height=round(y))


def _from_left(words: text.Text, left: float, y: float) -> Label:
    return Label(words, left + words.width / 2, y)


def _miscounts_additions(highlight: Highlight, route: Route) -> bool:
    """Return whether a reader who counts the highlighted circles would get another figure."""
    circles = Counter(symbol.block for symbol in highlight.symbols)
    if "" in circles:  # dots stand for any number
        return False
    return any(circles[name] not in (0, count) for name, count in route.additions.items())


class _Step(NamedTuple):
    """A stroke and the place that it reaches. It has no port inside an adder or after dots."""

    end: Hashable
    port: Port | None
    wire: DrawnWire
    stroke: Stroke


class _DrawnWiring:
    """The drawn wires as a graph, in which to find the way from one block to the next.

    That way may pass dots, the edge of a frame, and the further circles of an adder. A place in
    the graph is a symbol's index or, where a signal crosses a frame, the group with that signal.
    """

    def __init__(self, layout: DiagramLayout, boxed: BoxedNetlist) -> None:
        self.symbols = layout.symbols
        self.drawn_names = {true: drawn for drawn, true in boxed.true_names.items()}
        self.places: dict[str, list[int]] = {}
        for index, symbol in enumerate(self.symbols):
            self.places.setdefault(symbol.block, []).append(index)
        self.frames = {each.block: each.box for each in self.symbols if each.shape == "frame"}
        self.steps: dict[Hashable, list[_Step]] = {}
        for wire in layout.wires:
            port = None if wire.signal is None else boxed.true_port(boxed.netlist.find(wire.signal))
            for stroke in wire.strokes:
                points = _from_source(wire, stroke)
                start = self._place(wire.source, points[0], port)
                end = self._place(stroke.target, points[-1], port)
                self.steps.setdefault(start, []).append(_Step(end, port, wire, stroke))

    def _place(self, name: str, point: Point, port: Port | None) -> Hashable:
        # A group's ports have no symbols, and may have the name of one of its blocks.
        group = name.rpartition("/")[0]
        if frame := self.frames.get(group):
            is_on_edge = min(abs(point[0] - frame.left), abs(point[0] - frame.right)) < 2
            if is_on_edge or name not in self.places:
                return group, port
        index = min(self.places[name], key=lambda k: _distance(self.symbols[k].box, point))
        return (name, port) if self.symbols[index].shape == "frame" else index

    def _index_of(self, block: str) -> int | None:
        """Return the place of a block's last symbol, or of the closed group that holds it."""
        name = self.drawn_names.get(block, block)
        while name:
            for index in self.places.get(name, ()):
                symbol = self.symbols[index]
                is_further_circle = symbol.shape == "circle" and symbol.centre is None
                if symbol.shape != "frame" and symbol.kind != "output" and not is_further_circle:
                    return index
            name = name.rpartition("/")[0]
        return None

    def symbol_of(self, block: str) -> Symbol | None:
        index = self._index_of(block)
        return None if index is None else self.symbols[index]

    def highlight(self, role: str, route: Route) -> Highlight:
        places = [self._index_of(block) for block in route.blocks]
        stops = [(place, k) for k, place in enumerate(places) if place is not None]
        if route.is_loop and stops:
            stops.append(stops[0])
        reached: list[Hashable] = [place for place, _ in stops]
        lines = []
        for (start, k), (end, _) in itertools.pairwise(stops):
            for step in self._way(start, route.exits[k], end):
                lines.append(_from_source(step.wire, step.stroke))
                reached.append(step.end)
        symbols = [self.symbols[k] for k in dict.fromkeys(reached) if isinstance(k, int)]
        return Highlight(role, lines, symbols)

    def _way(self, start: int, port: Port, end: int) -> list[_Step]:
        """Return the fewest steps on which a signal goes from one symbol to another."""
        net: nx.DiGraph[Hashable] = nx.DiGraph()
        net.add_nodes_from(["source", end])
        waiting: list[tuple[Hashable, _Step]] = [
            ("source", step) for step in self.steps.get(start, ()) if step.port == port
        ]
        for origin, step in waiting:  # the list grows
            is_new = step.end not in net
            net.add_edge(origin, step.end, step=step)
            if is_new and self._only_leads_on(step.end, end):
                waiting += [(step.end, further) for further in self.steps.get(step.end, ())]
        if not nx.has_path(net, "source", end):
            return []
        found = nx.shortest_path(net, "source", end)
        return [net.edges[edge]["step"] for edge in itertools.pairwise(found)]

    def _only_leads_on(self, place: Hashable, end: int) -> bool:
        """Return whether a place is a frame's edge, dots, or another circle of the adder `end`."""
        if not isinstance(place, int):
            return True
        return self.symbols[place].block in ("", self.symbols[end].block)


def _distance(box: Rect, point: Point) -> float:
    x, y = point
    return math.hypot(max(box.left - x, 0, x - box.right), max(box.top - y, 0, y - box.bottom))


def _from_source(wire: DrawnWire, stroke: Stroke) -> list[Point]:
    """Return a stroke's points, after those of the strokes from which it branches."""
    points = list(stroke.points)
    others = [other for other in wire.strokes if other is not stroke]
    while trunk := next(_trunks(others, points[0]), None):
        other, before = trunk
        others.remove(other)
        points = before + points
    return points


def _trunks(strokes: list[Stroke], junction: Point) -> Iterator[tuple[Stroke, list[Point]]]:
    """Yield each stroke that comes to a junction, with its points before it."""
    for stroke in strokes:
        if math.dist(stroke.points[0], junction) < 0.5:
            continue
        for k, (a, b) in enumerate(itertools.pairwise(stroke.points)):
            if math.dist(a, junction) + math.dist(junction, b) < math.dist(a, b) + 0.01:
                yield stroke, stroke.points[: k + 1]
