"""The diagram while it is being laid out: nodes, the nets between them, and rigid pieces."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from flowdsp.render.diagram.layout.geometry import STUB, DiagramLayout, Label, Point, Rect
from flowdsp.render.diagram.layout.text import Text

#: Wires run on a grid of this many pixels, and the centres of nodes lie on it.
GRID = 10
Side = tuple[int, int]
EAST, WEST, NORTH, SOUTH = (1, 0), (-1, 0), (0, -1), (0, 1)
#: The least length of the wire from a constant to the port beside it.
_CONSTANT_WIRE = 22


def snap(length: float) -> int:
    """Round up to the grid."""
    return math.ceil(length / GRID - 1e-9) * GRID


@dataclass(frozen=True)
class DrawOptions:
    """What to show; `flowdsp.draw` explains each."""

    expand: int | tuple[str, ...] = 0
    symbols: bool = False
    digits: int = 4
    elide: int = 10
    wrap: int = 1200
    inside: str = ""
    #: Whether frequencies are in Hz. Without a sample rate they are fractions of fs.
    rated: bool = True
    #: Whether every port is shown, even one without a wire.
    editing: bool = False

    def elides(self, count: int, always_shown: int) -> bool:
        """Return whether a structure with so many taps or stages is shortened with dots."""
        return self.elide > 0 and count > max(self.elide, always_shown)


@dataclass(eq=False)
class Net:
    """An output of a node, with all that it feeds.

    Attributes:
        note: Its rate or shape, written over the wire.
        offset: How far below the centre of its node it starts.
        level: How far below that it leaves the node's piece.
    """

    source: SheetNode = field(repr=False)
    signal: str | None
    style: str = "sample"
    port: Text | None = None
    note: Text | None = None
    links: list[Link] = field(default_factory=list)
    offset: int = 0
    level: int = 0

    @property
    def only(self) -> SheetNode | None:
        """The node that it feeds, if it feeds nothing else."""
        return self.links[0].node if len(self.links) == 1 else None


@dataclass(eq=False)
class Link:
    """An input of a node.

    Attributes:
        offset: How far below the centre of its node it ends.
        level: How far below that it enters the node's piece.
        lead: A fixed last stretch of its wire, such as a diagonal, relative to the node's centre.
            It starts on the grid, and the router lays the rest.
        whole: Whether the lead is the whole wire, from the source on.
        side: The side on which a structure needs it to enter, even if it must cross other wires.
        place: Its place among the inputs of its block; None between the circles of one adder.
    """

    net: Net = field(repr=False)
    node: SheetNode = field(repr=False)
    sign: int = 1
    port: Text | None = None
    offset: int = 0
    level: int = 0
    lead: Sequence[Point] = ()
    whole: bool = False
    side: Side | None = None
    place: int | None = None

    @property
    def source(self) -> SheetNode:
        return self.net.source

    def path(self) -> list[Point]:
        """Return the lead where it now lies."""
        return [(self.node.x + dx, self.node.y + dy) for dx, dy in self.lead]


@dataclass(eq=False)
class LooseEnd:
    """An input of a node that has no wire. Its fields mean what those of a `Link` do."""

    place: int
    port: Text | None = None
    is_needed: bool = True
    offset: int = 0


Pins = Sequence[Link | LooseEnd | Net]


@dataclass(eq=False)
class SheetNode:
    """A symbol. It reaches `half` to each side of (x, y), and `up` and `down` from there.

    Attributes:
        side: Where its caption goes.
        least: The least that `up` and `down` may be, for a box.
        lines, caption: The text inside it, and the text beside it.
        value: A gain's factor, or a delay's length.
        named: Whether its caption is the user's own, which no coefficient's symbol replaces.
        exits_ahead: Whether a circle's output must leave on the side that it faces.
        ports_may_swap: Whether its ports may be drawn in any order.
        is_bank: Whether it deals a signal out to parallel branches, or gathers those.
        is_part: Whether it is one of the further circles of an adder or a multiplier.
        is_shaped: Whether it is a part of a classic structure.
        is_product: Whether it scales one of its inputs by the others.
        constants: The inputs whose constants stand beside their ports, while it is being placed.
        takes_more: Whether its block takes any number of inputs.
        inner: For a frame, what it holds, about its own centre.
    """

    block: str
    kind: str
    shape: str = "box"
    lines: list[Text] = field(default_factory=list)
    caption: list[Text] = field(default_factory=list)
    icon: str = ""
    half: float = 10
    up: float = 10
    down: float = 10
    least: float = 10
    x: int = 0
    y: int = 0
    facing: Side = EAST
    side: Side = NORTH
    inputs: list[Link] = field(default_factory=list)
    outputs: list[Net] = field(default_factory=list)
    loose: list[LooseEnd] = field(default_factory=list)
    takes_more: bool = False
    is_product: bool = False
    constants: list[Link] = field(default_factory=list)
    is_part: bool = False
    is_shaped: bool = False
    value: Any = None
    named: bool = False
    exits_ahead: bool = False
    ports_may_swap: bool = False
    is_bank: bool = False
    nested: bool = False
    at: tuple[float, float] | None = None
    inner: DiagramLayout | None = None

    @property
    def is_junction(self) -> bool:
        """Whether it is a circle that wires may meet on any side."""
        return self.shape == "circle" and bool(self.inputs)

    @property
    def is_simple(self) -> bool:
        """Whether it has one input and one output."""
        return len(self.inputs) == len(self.outputs) == 1

    @property
    def entries(self) -> Pins:
        """Its inputs in order, with a wire or without."""
        if not self.loose:
            return self.inputs
        both: list[Link | LooseEnd] = [*self.inputs, *self.loose]
        return sorted(both, key=lambda pin: pin.place or 0)

    @property
    def out(self) -> Net:
        return self.outputs[0]

    @property
    def box(self) -> Rect:
        return Rect(self.x - self.half, self.y - self.up, self.x + self.half, self.y + self.down)

    def edge(self, side: Side, offset: int = 0) -> Point:
        """Return where a wire meets one side of the outline."""
        dx, dy = side
        if dx and dy:
            return self.x + dx * self.half / 2**0.5, self.y + dy * self.half / 2**0.5
        if dx:
            return self.x + dx * self.half, self.y + offset
        return self.x, self.y + (self.down if dy > 0 else -self.up)

    def labels(self) -> list[Label]:
        """Return its own text: inside, at its ports, and beside it."""
        return self._inside_labels() + self._port_labels() + self._caption_labels()

    def _inside_labels(self) -> list[Label]:
        if not self.lines:
            return []
        # The text is centred in the room that the labels of the ports leave.
        shift = (_widest_port(self.entries) - _widest_port(self.outputs)) / 2
        if self.shape == "converter":  # away from its point
            shift += -4 if self.icon == "dac" else 4
        middle = self.box.top + 12 if self.shape == "frame" else self.box.centre[1]
        return _stack(self.lines, self.x + shift * self.facing[0], middle)

    def _port_labels(self) -> list[Label]:
        found = []
        for end, pins in ((-self.facing[0], self.entries), (self.facing[0], self.outputs)):
            for pin in pins:
                if pin.port:
                    x = self.x + end * (self.half - 4 - pin.port.width / 2)
                    found.append(Label(pin.port, x, self.y + pin.offset))
        return found

    def _caption_labels(self) -> list[Label]:
        if not self.caption:
            return []
        left, top, right, bottom = self.box
        dx, dy = self.side
        height = sum(text.height for text in self.caption)
        gap = 5 if self.side in (EAST, WEST) else 2
        x = {-1: left - gap, 0: self.x, 1: right + gap}[dx]
        y = {-1: top - gap - height / 2, 0: self.y, 1: bottom + gap + height / 2}[dy]
        if any(link.sign < 0 for link in self.inputs):  # room for the minus sign
            y += 5 * dy
        if self.is_junction and (dx, dy) == (self.facing[0], -1) and self.out.note:
            y -= 7  # room for the note over its output
        return _stack(self.caption, x, y, dx)

    def note(self, net: Net) -> list[Label]:
        """Return the rate or shape of an output, beside the start of its wire."""
        if not net.note:
            return []
        x, y = self.edge(self.facing, net.offset)
        dx, dy = self.facing
        if dx:
            away = 15 if self.is_junction else 6
            if self.shape == "triangle":  # a long coefficient reaches out over the wire
                widest = max((text.width for text in self.caption), default=0)
                away = max(away, math.ceil(widest / 2 - self.half) + 4)
            return [Label(net.note, x + dx * (away + net.note.width / 2), y - 10)]
        return [Label(net.note, x + 7 + net.note.width / 2, y + dy * 12)]

    def beside(self, link: Link) -> tuple[int, int]:
        """Return the place of a constant that stands beside one of its ports."""
        distance = snap(self.half + _CONSTANT_WIRE + link.source.half)
        return self.x - self.facing[0] * distance, self.y + link.offset

    def obstacles(self) -> list[Rect]:
        notes = [label for net in self.outputs for label in self.note(net)]
        boxes = [self.box, *(label.box for label in self.labels() + notes)]
        for link in self.constants:
            centre = self.beside(link)
            boxes.append(Rect(*centre, *centre).grown(link.source.half, link.source.up))
        if not self.is_junction:
            dx, dy = self.facing
            for end in self.loose:
                x, y = self.edge((-dx, -dy), end.offset)
                boxes.append(Rect.between((x, y), (x - STUB * dx, y - STUB * dy)).grown(3, 3))
        return boxes

    def bounds(self) -> Rect:
        boxes = self.obstacles()
        if self.is_junction:  # room for minus signs
            boxes.append(self.box.grown(8, 8))
        return Rect.around(boxes)

    def fit(self) -> None:
        """Size a box for its text and ports, and spread the ports over its ends."""
        sides: list[Pins] = [self.entries, self.outputs]
        width = max((text.width for text in self.lines), default=0)
        for pins in sides:
            for place, pin in enumerate(pins):
                pin.offset = GRID * (2 * place - len(pins) + 1)
            width += max((pin.port.width + 6 for pin in pins if pin.port), default=0)
        self.half = max(self.half, math.ceil(width / 2 + 7))
        self.enclose()

    def enclose(self) -> None:
        """Make a box just tall enough."""
        offsets = [pin.offset for pin in self.entries] + [net.offset for net in self.outputs]
        least = max(self.least, math.ceil(sum(text.height for text in self.lines) / 2 + 3.5))
        self.up = max([least, *(12 - offset for offset in offsets if offset)])
        self.down = max([least, *(12 + offset for offset in offsets if offset)])

    def feed(
        self, net: Net, sign: int = 1, port: Text | None = None, place: int | None = None
    ) -> Link:
        link = Link(net, self, sign, port, place=place)
        self.inputs.append(link)
        net.links.append(link)
        return link


def _widest_port(pins: Pins) -> float:
    return max((pin.port.width for pin in pins if pin.port), default=0)


def _stack(lines: list[Text], x: float, y: float, away: int = 0) -> list[Label]:
    """Set lines about the height y: centred on x, or to its left or right."""
    y -= sum(text.height for text in lines) / 2
    found = []
    for text in lines:
        found.append(Label(text, x + away * text.width / 2, y + text.height / 2))
        y += text.height
    return found


@dataclass(eq=False)
class RigidPiece:
    """Nodes that keep their places among each other. Signals run through it from left to right.

    Attributes:
        pad: The room that its own wires need on each side.
    """

    nodes: list[SheetNode]
    pad: int = 0

    @property
    def junction(self) -> SheetNode | None:
        """Its only node, if that is an adder or a multiplier."""
        return self.nodes[0] if len(self.nodes) == 1 and self.nodes[0].is_junction else None

    def bounds(self) -> Rect:
        boxes = [node.bounds() for node in self.nodes]
        for node in self.nodes:
            for link in node.inputs:
                boxes += [Rect(x, y, x, y) for x, y in link.path()]
        return Rect.around(boxes).grown(self.pad, 0)

    def move(self, dx: int, dy: int) -> None:
        for node in self.nodes:
            node.x, node.y = node.x + dx, node.y + dy

    def mirror(self) -> None:
        for node in self.nodes:
            node.x = -node.x
            node.facing = -node.facing[0], node.facing[1]
            node.side = -node.side[0], node.side[1]
            for link in node.inputs:
                link.lead = [(-dx, dy) for dx, dy in link.lead]
                if link.side:
                    link.side = -link.side[0], link.side[1]

    def entering(self) -> list[Link]:
        """Return the inputs fed from other pieces. A lone node's wire to itself counts too."""
        inside = set(self.nodes) if len(self.nodes) > 1 else ()
        links = (link for node in self.nodes for link in node.inputs if link not in node.constants)
        return [link for link in links if link.source not in inside]

    def leaving(self) -> list[Link]:
        inside = set(self.nodes)
        links = (link for node in self.nodes for net in node.outputs for link in net.links)
        return [link for link in links if link.node not in inside]

    @property
    def kind(self) -> object:
        """What like pieces share: a type of block, or for a structure its number of delays."""
        kinds = [node.kind for node in self.nodes]
        return kinds[0] if len(kinds) == 1 else kinds.count("delay")


class Sheet:
    """The nodes of one graph.

    Args:
        room: How much wider than usual the gaps between nodes are.
        framed: Whether the inputs and outputs must lie on the left and right edges.

    Attributes:
        origin: The point that a pin calls [0, 0]: where the first input is placed.
        can_be_held: Whether the places of its nodes and wires are all that placing has changed.
    """

    def __init__(self, options: DrawOptions, room: int = 0, framed: bool = False) -> None:
        self.options, self.room, self.framed = options, room, framed
        self.nodes: dict[SheetNode, None] = {}
        self.hidden: list[str] = []
        self.origin = 0, 0
        self.can_be_held = True

    def add(self, node: SheetNode) -> SheetNode:
        self.nodes[node] = None
        return node

    def split(self, adder: SheetNode, links: Sequence[Link]) -> SheetNode:
        """Move some inputs of an adder or multiplier to a new circle, which then feeds it."""
        part = replace(adder, inputs=list(links), outputs=[], caption=[], at=None)
        part.loose, part.takes_more, part.is_part = [], False, True
        part.outputs.append(Net(part, None, adder.out.style))
        for link in links:
            adder.inputs.remove(link)
            link.node = part
        adder.feed(part.out)
        return self.add(part)

    def gather(self, adder: SheetNode, groups: Sequence[Sequence[Link]]) -> list[SheetNode | None]:
        """Chain groups of inputs to an adder, farthest first, and return the circle of each.

        A first group of one input needs no circle.
        """
        circles: list[SheetNode | None] = []
        carried: list[Link] = []
        for group in groups:
            carried = [*carried, *group]
            if len(carried) > 1:
                circles.append(self.split(adder, carried))
                carried = [adder.inputs[-1]]  # the wire from the new circle
            else:
                circles.append(None)
        return circles

    def hide(self, nodes: Iterable[SheetNode]) -> None:
        """Take nodes out, with the wires that enter them."""
        for node in nodes:
            del self.nodes[node]
            self.hidden.append(node.block)
            if node.inner:
                self.hidden += [symbol.block for symbol in node.inner.symbols] + node.inner.hidden
            for link in node.inputs:
                link.net.links.remove(link)

    def dots(self, facing: Side = EAST) -> SheetNode:
        return self.add(SheetNode("", "dots", "dots", half=13, up=13, down=13, facing=facing))

    def take_over(self, dots: SheetNode, link: Link) -> None:
        """Feed an input from dots, in place of its hidden source."""
        if not dots.outputs:
            dots.outputs.append(Net(dots, None, link.net.style))
        link.net = dots.out
        dots.out.links.append(link)
