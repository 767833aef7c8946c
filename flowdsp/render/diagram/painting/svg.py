"""A layout as SVG, in which text stays text and each block and wire is a group."""

from __future__ import annotations

import html
from collections import defaultdict
from collections.abc import Iterable, Mapping

from flowdsp.render.diagram.layout.geometry import Label, Layout
from flowdsp.render.diagram.layout.text import NORMAL
from flowdsp.render.diagram.painting.shapes import (
    LINE,
    Disc,
    Mark,
    Path,
    pieces,
    symbol_marks,
    wire_marks,
)

_FONTS = "STIXGeneral,'Times New Roman',Times,'Liberation Serif',serif"


def _number(value: float) -> str:
    return f"{round(value, 1) + 0:g}"


def _escaped(text: str) -> str:
    return html.escape("".join(c if c.isprintable() else " " for c in text))


def _tag(name: str, content: str | None = None, /, **attributes: str | float | None) -> str:
    written = "".join(
        f' {key.strip("_").replace("_", "-")}="{_escaped(v) if isinstance(v, str) else _number(v)}"'
        for key, v in attributes.items()
        if v is not None
    )
    return f"<{name}{written}/>" if content is None else f"<{name}{written}>{content}</{name}>"


def _text(label: Label, colours: Mapping[str, str]) -> str:
    text, spans = label.text, []
    level = base = label.y + 0.3 * text.size
    end = label.box.left
    for run, x, y, size in pieces(label):
        style = {
            "dx": round(x - end, 1) or None,
            "dy": y - level or None,
            "font_size": size if run.shift else None,
            "font_style": "italic" if run.italic else None,
        }
        plain = all(value is None for value in style.values())
        spans.append(_escaped(run.text) if plain else _tag("tspan", _escaped(run.text), **style))
        level, end = y, x + text.width_of(run)
    size_ = None if text.size == NORMAL else text.size
    colour = colours["muted" if text.muted else "ink"]
    return _tag(
        "text", "".join(spans), x=label.x, y=base, font_size=size_, fill=colour, stroke="none"
    )


def _marks(marks: Iterable[Mark], colours: Mapping[str, str]) -> str:
    found = []
    for mark in marks:
        if isinstance(mark, Label):
            found.append(_text(mark, colours))
            continue
        stroke = None if mark.stroke == "ink" else colours.get(mark.stroke or "", "none")
        fill = mark.fill and colours[mark.fill]
        if isinstance(mark, Disc):
            (x, y), radius = mark.centre, mark.radius
            found.append(_tag("circle", cx=x, cy=y, r=radius, fill=fill, stroke=stroke))
        elif isinstance(mark, Path):
            points = " ".join(f"{_number(x)} {_number(y)}" for x, y in mark.points)
            width, dashes = (
                None if mark.width == LINE else mark.width,
                "5 4" if mark.dashed else None,
            )
            data = f"M{points}{'z' * bool(fill)}"
            found.append(
                _tag(
                    "path",
                    d=data,
                    fill=fill,
                    stroke=stroke,
                    stroke_width=width,
                    stroke_dasharray=dashes,
                )
            )
    return "".join(found)


def svg(layout: Layout, colours: Mapping[str, str]) -> str:
    width, height = layout.width, layout.height
    parts = [
        _tag("title", _escaped(layout.name)),
        _tag(
            "rect", class_="paper", width=width, height=height, fill=colours["paper"], stroke="none"
        ),
    ]
    for wire in layout.wires:
        marks = _marks(wire_marks(wire), colours)
        parts.append(_tag("g", marks, class_=f"wire {wire.style}", data_signal=wire.signal))
    blocks = defaultdict(list)
    for symbol in layout.symbols:
        role = symbol.kind if symbol.shape in ("terminal", "dots") else "block"
        blocks[role, symbol.block].append(symbol)
    for (role, name), symbols in blocks.items():
        marks = _marks((mark for symbol in symbols for mark in symbol_marks(symbol)), colours)
        classes = role + " nested" * symbols[0].nested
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
