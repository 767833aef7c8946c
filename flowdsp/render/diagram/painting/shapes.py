"""The outlines, icons and arrows of a layout, as marks that any painter can put down."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flowdsp.render.diagram.layout.geometry import Label, Point, Symbol, Wire
from flowdsp.render.diagram.layout.text import Run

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
    },
}
LINE = 1.2
_WIRES = {"sample": ("ink", LINE), "analog": ("analog", 1.8), "frame": ("ink", 2.7)}


class Path(NamedTuple):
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


class Piece(NamedTuple):
    """A run of a label, by the left end of its baseline."""

    run: Run
    x: float
    y: float
    size: float


Mark = Path | Disc | Label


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
    "sign": [_pairs(-1, -0.65, 0, -0.65, 0, 0.65, 1, 0.65)],
    "switch": [
        _pairs(-1.5, 0, -0.6, 0, 0.55, 0.75),
        _pairs(0.6, 0, 1.5, 0),
        _pairs(-0.3, 0.85, 0.1, 0.45, 0.25, -0.35),
        _pairs(-0.05, -0.05, 0.25, -0.35, 0.42, 0.05),
    ],
    "held": [_pairs(-1, -0.6, -0.5, -0.6, -0.5, 0.3, 0, 0.3, 0, 0.8, 0.5, 0.8, 0.5, -0.1, 1, -0.1)],
}


def symbol_marks(symbol: Symbol) -> Iterator[Mark]:
    left, top, right, bottom = symbol.box
    (x, y), half, (dx, dy) = symbol.box.centre, (right - left) / 2, symbol.facing
    ink = "fault" if symbol.faulty else "ink"
    corners = _pairs(left, top, right, top, right, bottom, left, bottom)
    if symbol.shape == "box":
        yield Path(corners, ink, "nested" if symbol.nested else "fill")
    elif symbol.shape == "frame":
        yield Path([*corners, corners[0]], "frame", None, 1.0, dashed=True)
    elif symbol.shape == "circle":
        yield Disc((x, y), half, ink, "paper" if symbol.icon in ("plus", "times") else "fill")
    elif symbol.shape == "triangle":
        u, v = dx / math.hypot(dx, dy), dy / math.hypot(dx, dy)
        wing = half * (0.68 if dx and dy else 0.9)
        tips = ((half, 0), (-half, wing), (-half, -wing))
        yield Path([(x + a * u - b * v, y + a * v + b * u) for a, b in tips], ink, "fill")
    elif symbol.shape == "converter":  # it points to its analog side
        way = dx if symbol.icon == "dac" else -dx
        flat, neck, tip = x - way * half, x + way * (half - 12), x + way * half
        yield Path(_pairs(flat, top, neck, top, tip, y, neck, bottom, flat, bottom), ink, "fill")
    elif symbol.shape == "dots":
        dx, dy = (0, 1) if symbol.icon == "upright" else (dx, dy)
        yield from (Disc((x + k * dx, y + k * dy), 1.4, None, "ink") for k in (-6, 0, 6))
    elif symbol.kind == "input":
        yield Disc((x, y), half)
    if symbol.icon == "rotor":
        yield from _rotor(symbol)
    scale = half * 0.66
    for points in _ICONS.get(symbol.icon, ()):
        yield Path([(x + a * scale, y - b * scale) for a, b in points], ink)
    yield from symbol.labels


def _rotor(symbol: Symbol) -> Iterator[Mark]:
    """Yield the arm of a rotary switch: on its first contact, and dashed on the others."""
    (x, y), half = symbol.box.centre, (symbol.box.right - symbol.box.left) / 2
    way = symbol.facing[0] * (1 if symbol.kind == "commutator" else -1)
    pivot = x + way * (half - 6), y
    ports = [t for t in symbol.labels if symbol.box.top < t.y < symbol.box.bottom]
    for place, port in enumerate(ports):
        contact = x - way * (half - 22), port.y
        yield Path([pivot, contact], "frame" if place else "ink", dashed=bool(place))
        yield Disc(contact, 2.5)
    yield Disc(pivot, 2.7, None, "ink")


def wire_marks(wire: Wire) -> Iterator[Mark]:
    usual, width = _WIRES[wire.style]
    length, half = (9.0, 4.6) if wire.style == "frame" else (8.0, 3.1)
    for stroke in wire.strokes:
        colour, ((x0, y0), (x, y)) = "fault" if stroke.faulty else usual, stroke.points[-2:]
        u, v = (x - x0) / math.hypot(x - x0, y - y0), (y - y0) / math.hypot(x - x0, y - y0)
        bx, by = x - length * u, y - length * v
        yield Path(
            [*stroke.points[:-1], (bx + u, by + v) if stroke.arrow else (x, y)], colour, None, width
        )
        if stroke.arrow:
            yield Path(
                [(x, y), (bx - half * v, by + half * u), (bx + half * v, by - half * u)],
                None,
                colour,
            )
    yield from (Disc(point, 1.9 + 0.7 * width, None, usual) for point in wire.junctions)
    yield from wire.labels


def pieces(label: Label) -> Iterator[Piece]:
    text = label.text
    left, base = label.x - text.width / 2, label.y + 0.3 * text.size
    for run, start in zip(text.runs, text.starts(), strict=True):
        y = base - text.size * (0, 0.38, -0.22)[run.shift]
        yield Piece(run, left + start, y, text.size_of(run))
