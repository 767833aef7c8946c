"""A layout painted by matplotlib: into an Axes, or as a PNG or PDF file."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path as File

import matplotlib
import matplotlib.path
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Affine2D

from flowdsp.render.diagram.layout.geometry import DiagramLayout, Label
from flowdsp.render.diagram.painting.shapes import (
    LINE,
    Disc,
    Polyline,
    highlight_marks,
    placed_runs,
    symbol_marks,
    wire_marks,
)

_PIXELS_PER_INCH = 96
#: A PNG has this many dots for each pixel of the layout, or fewer if it would pass the limits.
_DOTS_PER_PIXEL = 2
_MOST_DOTS = 60e6
_LONGEST_SIDE = 2**15
_FONT_FAMILIES = ["STIXGeneral", "DejaVu Sans"]
_UPRIGHT, _ITALIC = [
    FontProperties(family=_FONT_FAMILIES, style=style, weight="normal")
    for style in ("normal", "italic")
]


class DiagramArtist(Artist):
    """Draws a layout in data coordinates. Lines and text grow and shrink with it."""

    def __init__(self, layout: DiagramLayout, colours: Mapping[str, str]) -> None:
        super().__init__()
        self.colours = {role: to_rgba(colour) for role, colour in colours.items()}
        self.marks = [mark for each in layout.highlights for mark in highlight_marks(each)]
        self.marks += layout.caption
        self.marks += [mark for wire in layout.wires for mark in wire_marks(wire)]
        self.marks += [mark for symbol in layout.symbols for mark in symbol_marks(symbol)]

    def draw(self, renderer: RendererBase) -> None:
        if not self.get_visible():
            return
        (x0, _), (x1, _) = self.get_transform().transform([(0, 0), (1, 0)])
        # How many typographic points a pixel of the layout is now.
        scale = abs(x1 - x0) / float(renderer.points_to_pixels(1.0))  # type: ignore[arg-type]
        for mark in self.marks:
            pen = renderer.new_gc()
            pen.set_clip_rectangle(self.axes.bbox if self.axes else None)
            pen.set_snap(False)
            if isinstance(mark, Label):
                self._draw_label(renderer, pen, mark, scale)
            else:
                self._draw_shape(renderer, pen, mark, scale)
            pen.restore()

    def _draw_label(
        self, renderer: RendererBase, pen: GraphicsContextBase, label: Label, scale: float
    ) -> None:
        pen.set_foreground(self.colours["muted" if label.text.muted else "ink"])
        for run, x, y, size in placed_runs(label):
            font = (_ITALIC if run.italic else _UPRIGHT).copy()
            font.set_size(size * scale)
            x, y = self.get_transform().transform((x, y))
            if renderer.flipy():
                y = renderer.get_canvas_width_height()[1] - y
            renderer.draw_text(pen, x, y, run.text, font, 0)

    def _draw_shape(
        self, renderer: RendererBase, pen: GraphicsContextBase, mark: Disc | Polyline, scale: float
    ) -> None:
        if isinstance(mark, Disc):
            place = Affine2D().scale(mark.radius).translate(*mark.centre)
            path = place.transform_path(matplotlib.path.Path.unit_circle())
            width = LINE
        else:
            corners = list(mark.points)
            if mark.fill:
                corners.append(corners[0])
            path = matplotlib.path.Path(corners, closed=bool(mark.fill))
            width = mark.width
            pen.set_dashes(0, [5 * scale, 4 * scale] if mark.dashed else None)
        pen.set_foreground(self.colours[mark.stroke or "ink"])
        pen.set_linewidth(width * scale if mark.stroke else 0)
        pen.set_joinstyle("miter")
        renderer.draw_path(pen, path, self.get_transform(), self.colours.get(mark.fill or ""))


def paint(layout: DiagramLayout, colours: Mapping[str, str], ax: Axes) -> None:
    """Fill an Axes, whose data coordinates become the layout's."""
    ax.set(xlim=(0, layout.width), ylim=(layout.height, 0), xticks=[], yticks=[], aspect="equal")
    ax.set_facecolor(colours["paper"])
    ax.spines[:].set_visible(False)
    ax.add_artist(DiagramArtist(layout, colours))


def save(layout: DiagramLayout, colours: Mapping[str, str], path: File, kind: str) -> None:
    width, height = layout.width, layout.height
    dots = min(
        _DOTS_PER_PIXEL,
        math.sqrt(_MOST_DOTS / (width * height)),
        _LONGEST_SIDE / max(width, height),
    )
    settings = {"pdf.fonttype": 42, "text.hinting": "none", "savefig.bbox": "standard"}
    with matplotlib.rc_context(settings):  # type: ignore[arg-type]
        figure = Figure((width / _PIXELS_PER_INCH, height / _PIXELS_PER_INCH))
        figure.set_layout_engine("none")
        paint(layout, colours, figure.add_axes((0, 0, 1, 1)))
        undated = {"Software": None} if kind == "png" else {"CreationDate": None}
        figure.savefig(
            path,
            format=kind,
            dpi=_PIXELS_PER_INCH * dots,
            facecolor=colours["paper"],
            metadata=undated,
        )
