"""A layout painted by matplotlib: into an Axes, or as a PNG or PDF file."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from pathlib import Path as File

import matplotlib
import matplotlib.path
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Affine2D

from flowdsp.render.diagram.layout.geometry import Label, Layout
from flowdsp.render.diagram.painting.shapes import LINE, Disc, pieces, symbol_marks, wire_marks

#: A layout's pixels to an inch, and how many dots a PNG has for each unless it would be too large.
_PER_INCH, _DOTS, _MOST_DOTS, _LONGEST = 96, 2, 60e6, 2**15
_FONTS = [
    FontProperties(family=["STIXGeneral", "DejaVu Sans"], style=style, weight="normal")
    for style in ("normal", "italic")
]


class Diagram(Artist):
    """Draws a layout in data coordinates. Lines and text grow and shrink with it."""

    def __init__(self, layout: Layout, colours: Mapping[str, str]) -> None:
        super().__init__()
        self.colours = {role: to_rgba(colour) for role, colour in colours.items()}
        self.marks = list(
            itertools.chain(*map(wire_marks, layout.wires), *map(symbol_marks, layout.symbols))
        )

    def draw(self, renderer: RendererBase) -> None:
        if not self.get_visible():
            return
        transform = self.get_transform()
        (x0, _), (x1, _) = transform.transform([(0, 0), (1, 0)])
        points = abs(x1 - x0) / float(renderer.points_to_pixels(1.0))  # type: ignore[arg-type]
        for mark in self.marks:
            pen = renderer.new_gc()
            pen.set_clip_rectangle(self.axes.bbox if self.axes else None)
            pen.set_snap(False)
            if isinstance(mark, Label):
                pen.set_foreground(self.colours["muted" if mark.text.muted else "ink"])
                for run, x, y, size in pieces(mark):
                    font = _FONTS[run.italic].copy()
                    font.set_size(size * points)
                    x, y = transform.transform((x, y))
                    y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
                    renderer.draw_text(pen, x, y, run.text, font, 0)
            else:
                if isinstance(mark, Disc):
                    place = Affine2D().scale(mark.radius).translate(*mark.centre)
                    path, width = place.transform_path(matplotlib.path.Path.unit_circle()), LINE
                else:
                    corners = [*mark.points, *mark.points[: bool(mark.fill)]]
                    path, width = matplotlib.path.Path(corners, closed=bool(mark.fill)), mark.width
                    pen.set_dashes(0, [5 * points, 4 * points] if mark.dashed else None)
                pen.set_foreground(self.colours[mark.stroke or "ink"])
                pen.set_linewidth(width * points * bool(mark.stroke))
                pen.set_joinstyle("miter")
                renderer.draw_path(pen, path, transform, self.colours.get(mark.fill or ""))
            pen.restore()


def paint(layout: Layout, colours: Mapping[str, str], ax: Axes) -> None:
    """Fill an Axes, whose data coordinates become the layout's."""
    ax.set(xlim=(0, layout.width), ylim=(layout.height, 0), xticks=[], yticks=[], aspect="equal")
    ax.set_facecolor(colours["paper"])
    ax.spines[:].set_visible(False)
    ax.add_artist(Diagram(layout, colours))


def save(layout: Layout, colours: Mapping[str, str], path: File, kind: str) -> None:
    width, height = layout.width, layout.height
    dots = min(_DOTS, math.sqrt(_MOST_DOTS / (width * height)), _LONGEST / max(width, height))
    settings = {"pdf.fonttype": 42, "text.hinting": "none", "savefig.bbox": "standard"}
    with matplotlib.rc_context(settings):  # type: ignore[arg-type]
        figure = Figure((width / _PER_INCH, height / _PER_INCH))
        figure.set_layout_engine("none")
        paint(layout, colours, figure.add_axes((0, 0, 1, 1)))
        undated = {"Software": None} if kind == "png" else {"CreationDate": None}
        figure.savefig(
            path, format=kind, dpi=_PER_INCH * dots, facecolor=colours["paper"], metadata=undated
        )
