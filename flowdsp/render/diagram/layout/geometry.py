"""A finished layout. Coordinates are pixels of the SVG, with y downward."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from flowdsp.render.diagram.layout.text import Text

Point = tuple[float, float]
#: How far from its symbol the ring of an open port is, in pixels.
STUB = 10


class Rect(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, rects: Iterable[Rect]) -> Rect:
        lefts, tops, rights, bottoms = zip(*rects, strict=True)
        return cls(min(lefts), min(tops), max(rights), max(bottoms))

    @classmethod
    def between(cls, a: Point, b: Point) -> Rect:
        return cls(min(a[0], b[0]), min(a[1], b[1]), max(a[0], b[0]), max(a[1], b[1]))

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def end(self, way: int) -> float:
        """Return the left edge for -1, and the right edge for 1."""
        return self.left if way < 0 else self.right

    def grown(self, x: float, y: float) -> Rect:
        return Rect(self.left - x, self.top - y, self.right + x, self.bottom + y)


class Label(NamedTuple):
    """A line of text, by its centre."""

    text: Text
    x: float
    y: float

    @property
    def baseline(self) -> float:
        return self.y + 0.3 * self.text.size

    @property
    def box(self) -> Rect:
        return Rect(self.x, self.y, self.x, self.y).grown(self.text.width / 2, self.text.height / 2)


class Socket(NamedTuple):
    """A place on a symbol's outline at which an editor can attach a wire.

    Attributes:
        role: An "output", or an input without a wire: "needed", "optional", or "spare" for one
            more input of a block that takes any number.
        place: Its place among the block's inputs or outputs.
        side: The direction in which a wire leaves the outline there.
    """

    role: str
    place: int
    point: Point
    side: tuple[int, int]
    is_open: bool = True

    @property
    def ring(self) -> Point:
        """The centre of the ring that marks it if it is open."""
        return self.point[0] + STUB * self.side[0], self.point[1] + STUB * self.side[1]


@dataclass
class Symbol:
    """One shape. An adder with many inputs has several, all with the same `block`.

    Attributes:
        block: The block's name in the netlist, or the name of an input or output; "" for dots.
        kind: The block's type, or "input", "output" or "dots".
        shape: box, circle, triangle, converter, terminal, dots or frame.
        facing: The direction of the signal, as (dx, dy).
        nested: Whether it stands for a group of the netlist.
        centre: The point that its pin places; None for the further circles of an adder.
        sockets: Only in a layout for editing.
    """

    block: str
    kind: str
    shape: str
    box: Rect
    facing: tuple[int, int]
    labels: list[Label]
    icon: str = ""
    nested: bool = False
    faulty: bool = False
    centre: Point | None = None
    sockets: list[Socket] = field(default_factory=list)


class Stroke(NamedTuple):
    """A stretch of wire from its source, or from a junction, to the block `target`.

    Its `place` is that among the target's inputs, or None between the circles of one adder.
    """

    points: list[Point]
    target: str
    arrow: bool = True
    faulty: bool = False
    place: int | None = None


@dataclass
class DrawnWire:
    """Everything that carries one signal.

    Attributes:
        signal: Its name for `probe`. None inside an adder drawn as several circles, and after dots.
        source: The `block` of the symbol from which it starts.
        style: sample, analog or frame.
        output: Its place among the outputs of its source.
    """

    signal: str | None
    source: str
    style: str
    strokes: list[Stroke]
    junctions: list[Point] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    output: int = 0

    def segments(self) -> Iterator[tuple[Point, Point]]:
        for stroke in self.strokes:
            yield from itertools.pairwise(stroke.points)

    @property
    def anchor(self) -> Point:
        """A place for its value: the middle of its longest segment, counting x twice over y."""

        def weighted_length(segment: tuple[Point, Point]) -> float:
            box = Rect.between(*segment)
            return 2 * box.width + box.height

        return Rect.between(*max(self.segments(), key=weighted_length)).centre


class Highlight(NamedTuple):
    """A band of colour behind some wires and symbols. Its `role` is "path" or "loop"."""

    role: str
    lines: list[list[Point]]
    symbols: list[Symbol]


@dataclass
class DiagramLayout:
    """A diagram, from (0, 0) to (width, height). `hidden` names the blocks that dots stand for."""

    name: str
    symbols: list[Symbol]
    wires: list[DrawnWire]
    hidden: list[str]
    width: float = 0
    height: float = 0
    #: The point that a pin calls [0, 0].
    origin: Point = (0, 0)
    #: These two are added to a finished layout, which is then not moved again.
    highlights: list[Highlight] = field(default_factory=list)
    caption: list[Label] = field(default_factory=list)

    def labels(self) -> list[Label]:
        found = [label for symbol in self.symbols for label in symbol.labels]
        return found + [label for wire in self.wires for label in wire.labels]

    def bounds(self) -> Rect:
        boxes = [symbol.box for symbol in self.symbols] + [label.box for label in self.labels()]
        for symbol in self.symbols:
            boxes += [Rect(*s.ring, *s.ring) for s in symbol.sockets if s.is_open]
        for wire in self.wires:
            for stroke in wire.strokes:
                boxes += [Rect(x, y, x, y) for x, y in stroke.points]
        return Rect.around(boxes or [Rect(0, 0, 0, 0)])

    def moved(self, dx: float, dy: float, mirror: int = 1) -> DiagramLayout:
        """Return a copy, first turned left for right about x = 0 if `mirror` is -1."""

        def moved_point(x: float, y: float) -> Point:
            return mirror * x + dx, y + dy

        def moved_labels(old: list[Label]) -> list[Label]:
            return [Label(label.text, *moved_point(label.x, label.y)) for label in old]

        def moved_symbol(old: Symbol) -> Symbol:
            left, top, right, bottom = old.box
            box = Rect.between(moved_point(left, top), moved_point(right, bottom))
            facing = mirror * old.facing[0], old.facing[1]
            sockets = [
                s._replace(point=moved_point(*s.point), side=(mirror * s.side[0], s.side[1]))
                for s in old.sockets
            ]
            labels = moved_labels(old.labels)
            centre = old.centre and moved_point(*old.centre)
            return replace(
                old, box=box, facing=facing, labels=labels, centre=centre, sockets=sockets
            )

        def moved_wire(old: DrawnWire) -> DrawnWire:
            strokes = [s._replace(points=[moved_point(*p) for p in s.points]) for s in old.strokes]
            junctions = [moved_point(*p) for p in old.junctions]
            return replace(
                old, strokes=strokes, junctions=junctions, labels=moved_labels(old.labels)
            )

        return replace(
            self,
            symbols=list(map(moved_symbol, self.symbols)),
            wires=list(map(moved_wire, self.wires)),
            origin=moved_point(*self.origin),
        )
