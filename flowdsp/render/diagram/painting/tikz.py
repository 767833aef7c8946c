"""From a layout to a TikZ picture, in the fonts of the document that holds it.

Its coordinates are those of the layout. Each wire and each block stands under a comment that names
it, and the colours and styles are set at the top, so that an author can change them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from flowdsp.errors import FlowError, brief, warn
from flowdsp.render.diagram.layout.geometry import DiagramLayout, DrawnWire, Label, Point
from flowdsp.render.diagram.painting.latex import beyond_pdflatex, latex
from flowdsp.render.diagram.painting.shapes import (
    LINE,
    WIRES,
    Disc,
    Mark,
    highlight_marks,
    junction_marks,
    symbol_marks,
)

#: The size of a pixel of the layout. Its usual text is then LaTeX's 10 pt, with a little to spare.
_POINTS_PER_PIXEL = 0.8
#: TeX has no number or length above 16383.
_MOST_PIXELS = 16000
#: The largest size in pixels for each style of text, and its size in points.
_FONTS = {"tiny text": (12, 8), "small text": (13, 9), "usual text": (15, 10), "big text": (99, 12)}
#: A line of at least this many pixels is held to its width, since the document's font may be wider.
_FITTED = 24
_FIT = r"""% \fit{width}{text} narrows a line that is wider in this font than the room for it.
\def\fit#1#2{\sbox0{#2}\ifdim\wd0>#1\resizebox{#1}{\height}{\usebox0}\else\usebox0\fi}"""


def picture(layout: DiagramLayout, colours: Mapping[str, str]) -> str:
    """Return a tikzpicture, which needs only the package tikz."""
    _check(layout)
    body = [_FIT, *_colours(colours), _background(layout, colours)]
    for highlight in layout.highlights:
        body += [f"% highlight: {highlight.role}", *map(_mark, highlight_marks(highlight))]
    body += map(_mark, layout.caption)
    for wire in layout.wires:
        body += [_comment("wire", wire.signal or wire.source), *_wire(wire)]
    for symbol in layout.symbols:
        body += [_comment(symbol.kind, symbol.block), *map(_mark, symbol_marks(symbol))]
    return "\n".join(
        [
            _comment("Drawn by flowdsp", layout.name),
            r"\begin{tikzpicture}[",
            *(f"    {option}," for option in _options()),
            "  ]",
            *("  " + line for lines in body for line in lines.splitlines()),
            "\\end{tikzpicture}%\n",
        ]
    )


def document(layout: DiagramLayout, colours: Mapping[str, str]) -> str:
    """Return a whole LaTeX document, whose one page is the picture."""
    width, height = _length(layout.width), _length(layout.height + 1)
    return (
        "\\documentclass{article}\n"
        f"\\usepackage[paperwidth={width}, paperheight={height}, margin=0pt]{{geometry}}\n"
        "\\usepackage{tikz}\n"
        "\\pagestyle{empty}\n"
        "\\begin{document}\n"
        f"\\noindent\n{picture(layout, colours)}"
        "\\end{document}\n"
    )


def _check(layout: DiagramLayout) -> None:
    size = max(layout.width, layout.height)
    if size > _MOST_PIXELS:
        raise FlowError(
            f"the drawing is {size:.0f} pixels across, but TeX can measure only {_MOST_PIXELS}",
            "Expand fewer nested graphs, elide long runs, or draw it as .pdf.",
        )
    unknown = {each for label in layout.labels() for each in beyond_pdflatex(label.text)}
    if unknown:
        warn(
            f"pdflatex cannot set the characters {brief(''.join(sorted(unknown)))}; "
            "use lualatex or xelatex, with a font that has them"
        )


def _options() -> Iterator[str]:
    yield f"x={_length(1)}, y={_length(-1)}, line width={_length(LINE)}, >=latex"
    yield "every node/.style={anchor=base, inner sep=0pt, text=flowdsp-ink}"
    for name, (_, points) in _FONTS.items():
        yield f"{name}/.style={{font=\\fontsize{{{points}}}{{{points}}}\\selectfont}}"
    for name, (colour, width) in WIRES.items():
        yield f"{name} wire/.style={{flowdsp-{colour}, line width={_length(width)}}}"


def _colours(colours: Mapping[str, str]) -> Iterator[str]:
    for role, colour in colours.items():
        yield f"\\definecolor{{flowdsp-{role}}}{{HTML}}{{{colour.lstrip('#').upper()}}}"


def _background(layout: DiagramLayout, colours: Mapping[str, str]) -> str:
    """Set the size of the picture. White paper is left to the page, which may be a tinted slide."""
    fill = "" if colours["paper"] == "#ffffff" else ", fill=flowdsp-paper"
    corner = _point((layout.width, layout.height))
    return f"\\path[use as bounding box{fill}] (0,0) rectangle {corner};"


def _comment(kind: str, name: str) -> str:
    words = f"{kind}: {name}" if name else kind
    return "% " + "".join(c if c.isprintable() else " " for c in words)


def _number(value: float) -> str:
    return f"{round(value, 1) + 0:g}"  # adding 0 turns -0.0 into 0.0


def _length(pixels: float) -> str:
    return f"{round(pixels * _POINTS_PER_PIXEL, 2):g}pt"


def _point(point: Point) -> str:
    return f"({_number(point[0])},{_number(point[1])})"


def _path(points: Sequence[Point], closed: bool = False) -> str:
    if closed and len(points) == 4:
        (left, top), _, (right, bottom), _ = points
        if (points[1], points[3]) == ((right, top), (left, bottom)):
            return f"{_point(points[0])} rectangle {_point(points[2])}"
    return " -- ".join(map(_point, points)) + (" -- cycle" if closed else "")


def _wire(wire: DrawnWire) -> Iterator[str]:
    for stroke in wire.strokes:
        options = [f"{wire.style} wire"]
        if stroke.faulty:
            options.append("flowdsp-fault")
        if stroke.arrow:
            options.append("->")
        yield f"\\draw[{', '.join(options)}] {_path(stroke.points)};"
    yield from map(_mark, junction_marks(wire))
    yield from map(_label, wire.labels)


def _mark(mark: Mark) -> str:
    if isinstance(mark, Label):
        return _label(mark)
    options = [f"draw=flowdsp-{mark.stroke}"] if mark.stroke else []
    if mark.fill:
        options.append(f"fill=flowdsp-{mark.fill}")
    if isinstance(mark, Disc):
        path = f"{_point(mark.centre)} circle[radius={_number(mark.radius)}]"
    else:
        path = _path(mark.points, closed=bool(mark.fill))
        if mark.width != LINE:
            options.append(f"line width={_length(mark.width)}")
        if mark.dashed:
            options.append("dashed")
    return f"\\path[{', '.join(options)}] {path};"


def _label(label: Label) -> str:
    text = label.text
    options = next(name for name, (most, _) in _FONTS.items() if text.size <= most)
    if text.muted:
        options += ", text=flowdsp-muted"
    words = latex(text)
    if text.width >= _FITTED:
        words = f"\\fit{{{_length(round(text.width) + 4)}}}{{{words}}}"
    return f"\\node[{options}] at {_point((label.x, label.baseline))} {{{words}}};"
