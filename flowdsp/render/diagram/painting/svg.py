"""From a layout to SVG, in which text stays text and each block and wire is a group."""

from __future__ import annotations

import html
from collections import defaultdict
from collections.abc import Iterable, Mapping

from flowdsp.render.diagram.layout.geometry import DiagramLayout, Label
from flowdsp.render.diagram.layout.text import NORMAL
from flowdsp.render.diagram.painting.shapes import (
    LINE,
    Disc,
    Mark,
    highlight_marks,
    placed_runs,
    symbol_marks,
    wire_marks,
)

_FONTS = "STIXGeneral,'Times New Roman',Times,'Liberation Serif',serif"


def _number(value: float) -> str:
    return f"{round(value, 1) + 0:g}"  # adding 0 turns -0.0 into 0.0


def _escaped(text: str) -> str:
    return html.escape("".join(c if c.isprintable() else " " for c in text))


def _tag(name: str, content: str | None = None, /, **attributes: str | float | None) -> str:
    """Return an element. The keyword `font_size` is written font-size, and `class_` class."""
    written = ""
    for key, value in attributes.items():
        if value is not None:
            shown = _escaped(value) if isinstance(value, str) else _number(value)
            written += f' {key.strip("_").replace("_", "-")}="{shown}"'
    return f"<{name}{written}/>" if content is None else f"<{name}{written}>{content}</{name}>"


def _text(label: Label, colours: Mapping[str, str]) -> str:
    text = label.text
    spans = []
    # Each run is placed relative to where the one before it ended.
    pen_x, pen_y = label.box.left, label.baseline
    for run, x, y, size in placed_runs(label):
        style = {
            "dx": round(x - pen_x, 1) or None,
            "dy": y - pen_y or None,
            "font_size": size if run.shift else None,
            "font_style": "italic" if run.italic else None,
        }
        plain = all(value is None for value in style.values())
        spans.append(_escaped(run.text) if plain else _tag("tspan", _escaped(run.text), **style))
        pen_x, pen_y = x + text.width_of(run), y
    font_size = None if text.size == NORMAL else text.size
    colour = colours["muted" if text.muted else "ink"]
    # The viewer's font may be wider than the one measured, so the line is held to its width.
    length = None if text.width_is_guessed else text.width
    return _tag(
        "text",
        "".join(spans),
        x=label.x,
        y=label.baseline,
        textLength=length or None,
        lengthAdjust="spacingAndGlyphs" if length else None,
        font_size=font_size,
        fill=colour,
        stroke="none",
    )


def _mark(mark: Mark, colours: Mapping[str, str]) -> str:
    if isinstance(mark, Label):
        return _text(mark, colours)
    # Ink is the stroke of the whole picture, so it need not be repeated.
    stroke = None if mark.stroke == "ink" else colours.get(mark.stroke or "", "none")
    fill = colours[mark.fill] if mark.fill else None
    if isinstance(mark, Disc):
        x, y = mark.centre
        return _tag("circle", cx=x, cy=y, r=mark.radius, fill=fill, stroke=stroke)
    points = " ".join(f"{_number(x)} {_number(y)}" for x, y in mark.points)
    return _tag(
        "path",
        d=f"M{points}z" if fill else f"M{points}",
        fill=fill,
        stroke=stroke,
        stroke_width=None if mark.width == LINE else mark.width,
        stroke_dasharray="5 4" if mark.dashed else None,
    )


def _marks(marks: Iterable[Mark], colours: Mapping[str, str]) -> str:
    return "".join(_mark(mark, colours) for mark in marks)


def svg(layout: DiagramLayout, colours: Mapping[str, str]) -> str:
    width, height = layout.width, layout.height
    parts = [
        _tag("title", _escaped(layout.name)),
        _tag(
            "rect", class_="paper", width=width, height=height, fill=colours["paper"], stroke="none"
        ),
    ]
    for highlight in layout.highlights:
        marks = _marks(highlight_marks(highlight), colours)
        parts.append(_tag("g", marks, class_=f"highlight {highlight.role}"))
    if layout.caption:
        parts.append(_tag("g", _marks(layout.caption, colours), class_="caption"))
    for wire in layout.wires:
        marks = _marks(wire_marks(wire), colours)
        parts.append(_tag("g", marks, class_=f"wire {wire.style}", data_signal=wire.signal))
    blocks = defaultdict(list)
    for symbol in layout.symbols:
        role = symbol.kind if symbol.shape in ("terminal", "dots") else "block"
        blocks[role, symbol.block].append(symbol)
    for (role, name), symbols in blocks.items():
        marks = _marks((mark for symbol in symbols for mark in symbol_marks(symbol)), colours)
        classes = f"{role} nested" if symbols[0].nested else role
        parts.append(_tag("g", marks, id=f"{role}-{name}" if name else None, class_=classes))
    return (
        _tag(
            "svg",
            "\n".join(["", *parts, ""]),
            xmlns="http://www.w3.org/2000/svg",
            width=width,
            height=height,
            viewBox=f"0 0 {_number(width)} {_number(height)}",
            fill="none",
            stroke=colours["ink"],
            stroke_width=LINE,
            font_family=_FONTS,
            font_size=NORMAL,
            text_anchor="middle",
        )
        + "\n"
    )
