"""From a layout's symbols and wires to marks that any painter can draw: lines, discs and text."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flowdsp.render.diagram.layout.geometry import DrawnWire, Highlight, Label, Point, Symbol
from flowdsp.render.diagram.layout.text import TextRun

#: Each theme's colour for each role.
THEMES = {
    "light": {
        "paper": "#ffffff",
        "ink": "#16181d",
        "muted": "#555b66",
        "fill": "#f3f5f9",
        "nested": "#e4edf9",
        "frame": "#8a93a3",
        "analog": "#c2570c",
        "fault": "#d11a2a",
        "path": "#ffc53d",
        "loop": "#a8d8ff",
    },
    "dark": {
        "paper": "#14161b",
        "ink": "#e8eaee",
        "muted": "#a6adba",
        "fill": "#232731",
        "nested": "#22334d",
        "frame": "#77808f",
        "analog": "#ffa257",
        "fault": "#ff6670",
        "path": "#a06c00",
        "loop": "#1f5687",
    },
}
#: For an SVG inside a page: colours that follow the page's ``color-scheme``.
EITHER_THEME = {
    role: f"light-dark({light},{THEMES['dark'][role]})" for role, light in THEMES["light"].items()
}
#: The usual width of a line, in pixels.
LINE = 1.2
#: The colour and the width of each style of wire.
WIRES = {"sample": ("ink", LINE), "analog": ("analog", 1.8), "frame": ("ink", 2.7)}
#: The width of each highlight.
_BANDS = {"path": 7.0, "loop": 13.0}
#: How far a baseline is raised, in units of the font's size, by the `shift` of a run of text.
_RAISED = {0: 0, 1: 0.38, -1: -0.22}


class Polyline(NamedTuple):
    """Straight lines through some points; closed if it has a fill. Colours are roles."""

    points: Sequence[Point]
    stroke: str | None = "ink"
    fill: str | None = None
    width: float = LINE
    dashed: bool = False


class Disc(NamedTuple):
    centre: Point
    radius: float
    stroke: str | None = "ink"
    fill: str = "paper"


class PlacedRun(NamedTuple):
    """A run of a label, by the left end of its baseline."""

    run: TextRun
    x: float
    y: float
    size: float


Mark = Polyline | Disc | Label


def _wave(cycles: float, sweep: float = 0) -> list[Point]:
    steps = [k / 28 for k in range(29)]
    return [(2 * t - 1, 0.6 * math.sin(2 * math.pi * (cycles + sweep * t) * t)) for t in steps]


def _pairs(*numbers: float) -> list[Point]:
    return list(zip(numbers[::2], numbers[1::2], strict=True))


#: Lines in a square from -1 to 1, with y upward.
_ICONS: dict[str, list[list[Point]]] = {
    "plus": [_pairs(-0.8, 0, 0.8, 0), _pairs(0, -0.8, 0, 0.8)],
    "times": [_pairs(-0.6, -0.6, 0.6, 0.6), _pairs(-0.6, 0.6, 0.6, -0.6)],
    "sine": [_wave(1)],
    "chirp": [_wave(0.7, 1.8)],
    "square": [_pairs(-0.9, 0, -0.9, 0.5, 0, 0.5, 0, -0.5, 0.9, -0.5, 0.9, 0)],
    "sawtooth": [_pairs(-0.9, -0.5, 0, 0.5, 0, -0.5, 0.9, 0.5, 0.9, -0.5)],
    "triangle": [_pairs(-1, 0, -0.5, 0.6, 0.5, -0.6, 1, 0)],
    "noise": [
        [
            (k / 5 - 1, y)
            for k, y in enumerate((0, 0.4, -0.5, 0.8, -0.2, 0.3, -0.8, 0.5, -0.3, 0.3, 0))
        ]
    ],
    "impulse": [
        _pairs(-0.9, -0.6, 0.9, -0.6),
        _pairs(0, -0.6, 0, 0.9),
        _pairs(-0.3, 0.5, 0, 0.9, 0.3, 0.5),
    ],
    "step": [_pairs(-0.9, -0.55, -0.1, -0.55, -0.1, 0.55, 0.9, 0.55)],
    "ramp": [_pairs(-0.9, -0.55, -0.3, -0.55, 0.8, 0.65)],
    "decay": [[(-0.7, -0.6), *((k / 5 - 0.7, 1.4 * 0.62**k - 0.6) for k in range(9))]],
    "stems": [_pairs(-0.9, -0.5, 0.9, -0.5)]
    + [_pairs(x, -0.5, x, y) for x, y in ((-0.6, 0.2), (-0.2, 0.8), (0.2, 0), (0.6, 0.5))],
    "stairs": [
        _pairs(-1, -0.9, -0.6, -0.9, -0.6, -0.3, 0, -0.3, 0, 0.3, 0.6, 0.3, 0.6, 0.9, 1, 0.9)
    ],
    "clip": [_pairs(-1, -0.6, -0.4, -0.6, 0.4, 0.6, 1, 0.6)],
    "switch": [
        _pairs(-1.5, 0, -0.6, 0, 0.55, 0.75),
        _pairs(0.6, 0, 1.5, 0),
        _pairs(-0.3, 0.85, 0.1, 0.45, 0.25, -0.35),
        _pairs(-0.05, -0.05, 0.25, -0.35, 0.42, 0.05),
    ],
    "held": [_pairs(-1, -0.6, -0.5, -0.6, -0.5, 0.3, 0, 0.3, 0, 0.8, 0.5, 0.8, 0.5, -0.1, 1, -0.1)],
}


def symbol_marks(symbol: Symbol) -> Iterator[Mark]:
    """Yield the outline of a symbol, then its icon, then its text."""
    ink = "fault" if symbol.faulty else "ink"
    yield from _outline(symbol, ink)
    if symbol.icon == "rotor":
        yield from _rotor(symbol)
    x, y = symbol.box.centre
    scale = symbol.box.width / 2 * 0.66
    for points in _ICONS.get(symbol.icon, ()):
        yield Polyline([(x + a * scale, y - b * scale) for a, b in points], ink)
    for socket in symbol.sockets:
        if socket.is_open and socket.role != "spare":
            colour = "fault" if socket.role == "needed" else "frame"
            yield Polyline([socket.point, socket.ring], colour)
            yield Disc(socket.ring, 3, colour)
    for label in symbol.labels:
        yield label
        if label.text.bar:
            reach, y = label.text.bar / 2, label.box.bottom - 3
            yield Polyline([(label.x - reach, y), (label.x + reach, y)], ink, None, 0.8)


def _outline(symbol: Symbol, ink: str) -> Iterator[Mark]:
    left, top, right, bottom = symbol.box
    x, y = symbol.box.centre
    half = symbol.box.width / 2
    dx, dy = symbol.facing
    corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
    if (
        symbol.kind == "constant" and not symbol.faulty
    ):  # the paper gives a pointer something to hit
        yield Polyline(corners, None, "paper")
    elif symbol.shape == "box":
        yield Polyline(corners, ink, "nested" if symbol.nested else "fill")
    elif symbol.shape == "frame" or symbol.icon == "branches":
        yield Polyline([*corners, corners[0]], "frame", None, 1.0, dashed=True)
    elif symbol.shape == "circle":
        yield Disc((x, y), half, ink, "paper" if symbol.icon in ("plus", "times", "") else "fill")
    elif symbol.shape == "triangle":
        u, v = _unit_vector(dx, dy)
        half_base = half * (0.68 if dx and dy else 0.9)  # a slanted gain is narrower
        tips = ((half, 0), (-half, half_base), (-half, -half_base))
        yield Polyline([(x + a * u - b * v, y + a * v + b * u) for a, b in tips], ink, "fill")
    elif symbol.shape == "converter":  # it points to its analog side
        way = dx if symbol.icon == "dac" else -dx
        flat, neck, tip = x - way * half, x + way * (half - 12), x + way * half
        yield Polyline(
            [(flat, top), (neck, top), (tip, y), (neck, bottom), (flat, bottom)], ink, "fill"
        )
    elif symbol.shape == "dots":
        for along in (-6, 0, 6):
            yield Disc((x + along * dx, y + along * dy), 1.4, None, "ink")
    elif symbol.kind == "input":
        yield Disc((x, y), half)


def _unit_vector(dx: float, dy: float) -> Point:
    length = math.hypot(dx, dy)
    return dx / length, dy / length


def _rotor(symbol: Symbol) -> Iterator[Mark]:
    """Yield the arm of a rotary switch: on its first contact, and dashed on the others."""
    x, y = symbol.box.centre
    half = symbol.box.width / 2
    way = symbol.facing[0] * (1 if symbol.kind == "commutator" else -1)
    pivot = x + way * (half - 6), y
    ports = [t for t in symbol.labels if symbol.box.top < t.y < symbol.box.bottom]
    for place, port in enumerate(ports):
        contact = x - way * (half - 22), port.y
        if place == 0:
            yield Polyline([pivot, contact])
        else:
            yield Polyline([pivot, contact], "frame", dashed=True)
        yield Disc(contact, 2.5)
    yield Disc(pivot, 2.7, None, "ink")


def wire_marks(wire: DrawnWire) -> Iterator[Mark]:
    """Yield the lines of a wire with their arrowheads, then its junction dots, then its text."""
    usual_colour, width = WIRES[wire.style]
    arrow_length, half_base = (9.0, 4.6) if wire.style == "frame" else (8.0, 3.1)
    for stroke in wire.strokes:
        colour = "fault" if stroke.faulty else usual_colour
        if not stroke.arrow:
            yield Polyline(stroke.points, colour, None, width)
            continue
        (x0, y0), (x, y) = stroke.points[-2:]
        u, v = _unit_vector(x - x0, y - y0)
        base_x, base_y = x - arrow_length * u, y - arrow_length * v
        # The line ends a pixel inside the arrowhead, so that it does not blunt the tip.
        yield Polyline([*stroke.points[:-1], (base_x + u, base_y + v)], colour, None, width)
        one_corner = base_x - half_base * v, base_y + half_base * u
        other_corner = base_x + half_base * v, base_y - half_base * u
        yield Polyline([(x, y), one_corner, other_corner], None, colour)
    yield from junction_marks(wire)
    yield from wire.labels


def junction_marks(wire: DrawnWire) -> Iterator[Disc]:
    colour, width = WIRES[wire.style]
    for point in wire.junctions:
        yield Disc(point, 1.9 + 0.7 * width, None, colour)


def highlight_marks(highlight: Highlight) -> Iterator[Mark]:
    """Yield the band of a highlight, over which its wires and symbols are then drawn."""
    colour, width = highlight.role, _BANDS[highlight.role]
    for points in highlight.lines:
        yield Polyline(points, colour, None, width)
    for symbol in highlight.symbols:
        for mark in _outline(symbol, colour):
            if isinstance(mark, Disc):
                yield Disc(mark.centre, mark.radius + width / 2, None, colour)
            elif isinstance(mark, Polyline):
                yield Polyline(mark.points, colour, colour, width)


def placed_runs(label: Label) -> Iterator[PlacedRun]:
    text = label.text
    left = label.x - text.width / 2
    for run, start in zip(text.runs, text.starts(), strict=True):
        y = label.baseline - text.size * _RAISED[run.shift]
        yield PlacedRun(run, left + start, y, text.size_of(run))
