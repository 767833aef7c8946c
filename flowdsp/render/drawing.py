"""`draw`: from a graph to its block diagram, as SVG, PNG, PDF, TikZ or DOT, or in an Axes."""

from __future__ import annotations

import functools
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flowdsp.errors import FlowError, FrequencyError, brief, warn
from flowdsp.files import atomic
from flowdsp.model import params
from flowdsp.model.elaborate import Feed, check_graph, elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist
from flowdsp.render.diagram.formula_boxes import with_formula_boxes
from flowdsp.render.diagram.layout.geometry import DiagramLayout
from flowdsp.render.diagram.layout.nested_groups import compose, open_groups
from flowdsp.render.diagram.layout.sheet import DrawOptions
from flowdsp.render.diagram.painting import tikz
from flowdsp.render.diagram.painting.dot import dot
from flowdsp.render.diagram.painting.shapes import THEMES
from flowdsp.render.diagram.painting.svg import svg

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from flowdsp.analysis.timing.critical_path import TimingRoutes

__all__ = ["Drawing", "draw", "svg_text"]

FORMATS = (".svg", ".png", ".pdf", ".tex", ".tikz", ".dot")
#: `expand=True` opens this many levels, which is more than any graph has.
_ALL_LEVELS = 1000


class Drawing:
    """A graph's diagram. In Jupyter it shows itself."""

    def __init__(
        self, netlist: Netlist, options: DrawOptions, theme: str, timing: TimingRoutes | None = None
    ) -> None:
        self._boxed = with_formula_boxes(netlist)
        self._netlist = netlist = self._boxed.netlist
        self._timing = timing
        self._colours = THEMES[theme]
        self._options = replace(options, rated=netlist.rates.fs != 1)
        self._opened = open_groups(netlist, options)

    @functools.cached_property
    def layout(self) -> DiagramLayout:
        """Its symbols and wires, with their coordinates."""
        layout = compose(self._netlist, self._options)
        if self._timing is None:
            return layout
        from flowdsp.render.diagram.timing_highlights import with_timing

        return with_timing(layout, self._boxed, self._timing)

    def dot(self) -> str:
        """Return its blocks and wires in Graphviz's DOT language, with nothing elided."""
        if self._timing is not None:
            raise FlowError("DOT cannot show the timing", "Draw it as .svg, .png or .pdf.")
        return dot(self._netlist, self._options, self._opened)

    def svg(self) -> str:
        """Return the text of an SVG file."""
        return svg(self.layout, self._colours)

    def tikz(self) -> str:
        """Return a tikzpicture, for a LaTeX document that uses the package tikz."""
        return tikz.picture(self.layout, self._colours)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file, in the format that its suffix names.

        Args:
            path: The file to write.
        """
        kind = _suffix(path)
        texts: dict[str, Callable[[], str]] = {
            ".svg": self.svg,
            ".dot": self.dot,
            ".tikz": self.tikz,
            ".tex": lambda: tikz.document(self.layout, self._colours),
        }
        if kind in texts:
            atomic.write_text(path, texts[kind]())
            return
        from flowdsp.render.diagram.painting import canvas

        with atomic.replacing(path) as temporary:
            canvas.save(self.layout, self._colours, temporary, kind[1:])

    def paint(self, ax: Axes) -> None:
        """Fill a matplotlib Axes, whose data coordinates become those of the layout.

        Args:
            ax: The Axes to draw in.
        """
        from matplotlib.axes import Axes

        from flowdsp.render.diagram.painting import canvas

        if not isinstance(ax, Axes):
            raise FlowError(f"'ax' cannot be {brief(ax)}", "Give one matplotlib Axes.")
        canvas.paint(self.layout, self._colours, ax)

    def __repr__(self) -> str:
        return f"<Drawing of {self._options.inside or self._netlist.graph.name}>"

    def _repr_svg_(self) -> str:
        return self.svg()


def draw(
    graph: Graph | Netlist,
    path: str | os.PathLike[str] | None = None,
    *,
    expand: bool | int | str | Iterable[str] = False,
    inside: str = "",
    coefficients: str = "values",
    digits: int = 4,
    elide: int = 10,
    wrap: int = 1200,
    defaults: bool = False,
    theme: str = "light",
    fs: float | None = None,
    ax: Axes | None = None,
    timing: bool = False,
    costs: Mapping[str, float] | None = None,
) -> Drawing:
    """Draw a graph as a block diagram.

    Args:
        graph: The graph to draw.
        path: A file to write: .svg, .png, .pdf, .dot, .tikz, or .tex for a whole LaTeX document.
        expand: Which nested graphs and formulas to open: all, so many levels, or these names.
        inside: The name of a nested graph, or of a formula in a box, to draw by itself.
        coefficients: "values", or "symbols" for b0, -a1 and so on.
        digits: How many significant digits numbers have.
        elide: A run of more like taps than this is shortened with dots; 0 draws them all.
        wrap: A chain wider than this many pixels is broken into bands; 0 never breaks it.
        defaults: Draw the blocks that stand in for an input that has no data, not that input.
        theme: "light" or "dark".
        fs: The sample rate, if the graph has none.
        ax: A matplotlib Axes to paint into.
        timing: Highlight the critical path, and the loop that sets the iteration bound.
        costs: The time that each kind of operation takes, as for `critical_path`. Giving any
            implies `timing`.
    """
    if path is not None:
        _suffix(path)
    theme = params.read("theme", params.choice(*THEMES), theme, {})
    levels = _levels(expand)
    coefficients = params.read("coefficients", params.choice("values", "symbols"), coefficients, {})
    options = DrawOptions(
        expand=levels,
        symbols=coefficients == "symbols",
        digits=params.read("digits", params.integer(1, 17), digits, {}),
        elide=params.read("elide", params.integer(0), elide, {}),
        wrap=params.read("wrap", params.integer(0), wrap, {}),
        inside=str(inside),
    )
    netlist = graph if isinstance(graph, Netlist) else _netlist(graph, fs, defaults)
    routes = None
    if params.read("timing", params.FLAG, timing, {}) or costs:
        from flowdsp.analysis.timing.critical_path import timing_routes

        routes = timing_routes(netlist.graph, costs, netlist.rates.fs)
    drawing = Drawing(netlist, options, theme, routes)
    if ax is not None:
        drawing.paint(ax)
    if path is not None:
        drawing.save(path)
    return drawing


def svg_text(graph: Graph | Netlist, **options: Any) -> str:
    """Return the diagram as SVG, with the options of `draw`."""
    return draw(graph, **options).svg()


def _netlist(graph: Graph, fs: float | None, defaults: bool) -> Netlist:
    check_graph(graph)
    fed = [name for name in graph.inputs if not (defaults and graph.wires(name))]
    feeds = dict.fromkeys(fed, Feed())
    if fs or graph.fs or "fs" in graph.defaults:
        return _elaborated(graph, fs, feeds)
    advice = "Give one with --fs, or add a line such as defaults: {fs: 48000} to the graph."
    try:
        netlist = _elaborated(graph, fs, feeds)
    except FrequencyError as error:
        error.fix = f"The graph has no sample rate. {advice}"
        raise
    if _counts_samples_from_fs(graph):
        warn(f"the graph has no sample rate, so its lengths are drawn for fs = 1 Hz. {advice}")
    return netlist


def _counts_samples_from_fs(graph: Graph) -> bool:
    """Return whether a graph has an expression such as ``round(0.2 * fs)``."""
    written = [graph.params, *(graph.spec(name).params for name in graph), graph.outputs]
    texts = (str(value) for values in written for value in values.values())
    return any(re.search(r"\b(round|int|ceil|floor)\(.*\bfs\b", text) for text in texts)


def _elaborated(graph: Graph, fs: float | None, feeds: Mapping[str, Feed]) -> Netlist:
    try:
        return elaborate(graph, fs, feeds)
    except FlowError as error:
        # A graph whose rates or delays are at fault is still drawn, to help find the fault.
        netlist = elaborate(graph, fs, feeds, timed=False)
        warn(str(error))
        return netlist


def _levels(expand: Any) -> int | tuple[str, ...]:
    if isinstance(expand, str):
        return (expand,)
    if isinstance(expand, Iterable):
        return tuple(map(str, expand))
    if expand is True:
        return _ALL_LEVELS
    return params.read("expand", params.integer(0), expand, {})


def _suffix(path: Any) -> str:
    suffix = Path(path).suffix.lower() if isinstance(path, str | os.PathLike) else ""
    if suffix not in FORMATS:
        raise FlowError(
            f"cannot tell a drawing's format from {brief(str(path))}",
            f"End the name with {', '.join(FORMATS[:-1])} or {FORMATS[-1]}.",
        )
    return suffix
