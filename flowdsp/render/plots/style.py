"""The look that all plots share, their basic marks, and writing them to files."""

from __future__ import annotations

import contextlib
import io
import os
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from flowdsp import long_signals
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.files.atomic import replacing

COLOURS = ("#1b5e9e", "#d9661f", "#2e8b57", "#b5305f", "#6f5aa8", "#a88a12", "#2a9db0", "#7a5540")
INK, GREY, PALE = "#222222", "#6f7782", "#e4e7eb"
#: The width of a figure, in inches.
WIDTH = 9.0
#: The most samples that are drawn as stems, and as a line through every one.
MOST_STEMS, MOST_POINTS = 130, 4000
SUFFIXES = (".png", ".svg", ".pdf")
#: The least amplitude that is plotted in dB, so that 0 has a finite level.
LEAST_AMPLITUDE = 1e-20
#: No axis can hold values of this size.
_LARGEST = 1e300

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.formatter.limits": (-4, 6),
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelsize": 9,
    "axes.linewidth": 0.7,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.titlesize": 10,
    "axes.xmargin": 0,
    "axes.ymargin": 0.08,
    "figure.titlesize": 12,
    "figure.titleweight": "bold",
    "font.size": 9,
    "grid.color": PALE,
    "grid.linewidth": 0.6,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "svg.fonttype": "none",
    "svg.hashsalt": "flowdsp",
    "text.color": INK,
    "text.parse_math": False,
    "text.usetex": False,
    **{f"{axis}tick.color": GREY for axis in "xy"},
    **{f"{axis}tick.labelcolor": INK for axis in "xy"},
    **{f"{axis}tick.labelsize": 8 for axis in "xy"},
}


class Plot(Figure):
    """A figure that shows itself in Jupyter without pyplot."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=100)


class Instants:
    """The places of evenly spaced samples, in place of an array that may be too long to make."""

    def __init__(self, samples: slice, period: float) -> None:
        self.first: int = samples.start
        self.count: int = max(samples.stop - samples.start, 0)
        self.period = period

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, indices: Any) -> Any:
        return (self.first + np.mod(indices, self.count)) * self.period


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Make what is drawn within follow the style. Text is shown as typed, never as mathematics."""
    with matplotlib.rc_context(_STYLE), np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_figure(height: float, title: str = "") -> Figure:
    if title:
        height += 0.3
    figure = Plot((WIDTH, height), layout="constrained", facecolor="white")
    if title:
        figure.suptitle(shown(title), x=0.005, ha="left")
    return figure


def shown(text: object, limit: int = 70) -> str:
    """Return a user's text on one line that is short enough for a title."""
    line = "".join(c if c.isprintable() else " " for c in str(text))
    return line if len(line) <= limit else line[: limit - 1] + "…"


def rendered(figure: Figure, form: str, dpi: int = 150) -> bytes:
    """Return a figure as "png", "svg" or "pdf". The same figure gives the same bytes."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
    buffer = io.BytesIO()
    with styled():
        figure.savefig(buffer, format=form, dpi=dpi, metadata=undated)
    return buffer.getvalue()


def check_path(path: str | os.PathLike[str]) -> str:
    """Return the format that a file's name asks for."""
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise FlowError(
            f"cannot write a plot to '{path}'", f"End its name with one of {', '.join(SUFFIXES)}."
        )
    return suffix[1:]


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    data = rendered(figure, check_path(path))
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def drawable(y: Array) -> Array:
    """Return real values with gaps for those that no axis can hold."""
    y = np.asarray(y, float)
    fits = abs(y) < _LARGEST
    return y if np.all(fits) else np.where(fits, y, np.nan)


def _listed(x: Array | Instants) -> Array:
    return np.asarray(x[np.arange(len(x))])


def stems(axes: Axes, x: Array | Instants, y: Array, colour: str) -> Any:
    """Draw samples as stems, and return the artist that stands for them in a legend."""
    x, y = _listed(x), drawable(y)
    axes.axhline(0, color=GREY, linewidth=0.6, zorder=1)
    axes.vlines(x, 0, y, color=colour, linewidth=0.9)
    size = 4 if len(x) <= 48 else 2.6
    return axes.plot(x, y, "o", color=colour, markersize=size, clip_on=False, in_layout=False)[0]


def dots(axes: Axes, x: Array | Instants, y: Array, colour: str) -> Any:
    """Draw samples as dots without stems, which suits them over a curve."""
    size = 4.5 if len(x) <= 64 else 2.6
    return axes.plot(_listed(x), drawable(y), "o", color=colour, markersize=size, zorder=3)[0]


def curve(axes: Axes, x: Array | Instants, y: Array, colour: str, alpha: float = 1.0) -> Any:
    """Draw a line or, where points are too many to tell apart, the band from least to greatest."""
    if len(y) <= MOST_POINTS:
        x, y = _listed(x), drawable(y)
        swings = np.nansum(abs(np.diff(y))) / (spread(y) or 1)
        width = 1.1 if swings <= 60 else 0.6
        if swings > 150:  # the strokes touch, and would make a solid block
            width, alpha = 0.4, 0.6 * alpha
        return axes.plot(x, y, color=colour, linewidth=width, alpha=alpha)[0]
    middles, low, high = _envelope(x, y, MOST_POINTS // 4)
    if np.nan_to_num(high - low).mean() > 0.15 * spread(np.r_[low, high]):
        # Wider columns that hold whole periods give an outline that does not beat with the waves.
        # They hold whole periods if two together span little more than one does.
        _, wide_low, wide_high = wide = _envelope(x, y, MOST_POINTS // 20)
        pairs = np.fmax(wide_high[1:], wide_high[:-1]) - np.fmin(wide_low[1:], wide_low[:-1])
        if np.nansum(wide_high - wide_low) > 0.85 * np.nansum(pairs):
            middles, low, high = wide[0], -_without_notches(-wide_low), _without_notches(wide_high)
    # A pale band in a firm outline lets the grid and other signals show through.
    pale, firm = to_rgba(colour, 0.3 * alpha), to_rgba(colour, alpha)
    width = 0.4 if np.nansum(abs(np.diff(high))) > 12 * spread(high) else 0.8
    axes.fill_between(middles, low, high, facecolor=pale, edgecolor=firm, linewidth=width)
    return axes.plot([], [], color=colour)[0]


def _without_notches(outline: Array) -> Array:
    """Fill the dips of a column or two, which the slowest waves leave. Peaks and edges stay."""
    filled = outline
    for extreme in (np.fmax, np.fmin):
        padded = np.pad(filled, 1, "edge")
        filled = extreme(extreme(padded[:-2], padded[2:]), filled)
    return np.where(np.isnan(outline), outline, filled)


def _envelope(x: Array | Instants, y: Array, columns: int) -> tuple[Array, Array, Array]:
    """Return the middle of each column, and its least and greatest values."""
    starts = np.linspace(0, len(y), columns, endpoint=False).astype(int)
    # Each column also takes the first point of the next, so that neighbours touch.
    after = np.append(starts[1:], len(y) - 1)
    next_points = drawable(long_signals.picked(y, after))
    low = np.fmin(long_signals.reduced_at(np.fmin, drawable, y, starts), next_points)
    high = np.fmax(long_signals.reduced_at(np.fmax, drawable, y, starts), next_points)
    return np.r_[x[0], ((x[starts] + x[after]) / 2)[1:-1], x[-1]], low, high


def underlay(line: Any) -> None:
    """Make a line broad and pale, so that it still shows where another runs along it."""
    if line.get_linestyle() != "None" and line.get_linewidth() >= 1:
        line.set(linewidth=2.6, alpha=0.45)


def sequence(
    axes: Axes,
    x: Array | Instants,
    y: Array,
    colour: str,
    alpha: float = 1.0,
    most: int = MOST_STEMS,
) -> Any:
    """Draw samples as stems if they are few, or mostly zeros, and otherwise as a curve."""
    if len(y) <= most:
        return stems(axes, x, y, colour)
    events = long_signals.first_places(np.asarray, y, most + 1)
    if 0 < len(events) <= min(most, len(y) // 20):
        axes.plot(x[[0, -1]], [0, 0], color=colour)
        return stems(axes, x[events], y[events], colour)
    return curve(axes, x, y, colour, alpha)


def spread(y: Array) -> float:
    """Return the range of the values that can be drawn."""
    ends = []
    for piece in long_signals.pieces(y):
        finite = piece[abs(piece) < _LARGEST]
        if finite.size:
            ends += [finite.min(), finite.max()]
    return float(np.ptp(ends)) if ends else 0.0


def legend(axes: Axes, handles: Sequence[Any], names: Sequence[str]) -> None:
    """Name the curves in a row above the panel, where it hides none of them."""
    if len(handles) > 1:
        box = axes.legend(
            handles,
            ["name"] * len(handles),
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=len(handles),
            borderaxespad=0,
            borderpad=0.2,
            handlelength=1.2,
            handletextpad=0.4,
            columnspacing=1,
        )
        # matplotlib would leave out a name that begins with an underscore.
        for text, name in zip(box.get_texts(), names, strict=True):
            text.set_text(shown(name, max(24, 80 // len(names))))
        for line in box.get_lines():
            line.set(linewidth=max(line.get_linewidth(), 1.4), alpha=1)


def note(axes: Axes, text: str) -> None:
    """Put a remark in place of a panel's curves."""
    axes.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=axes.transAxes)
    axes.set_yticks([])


def frequency_unit(top: float, fs: float | None = None) -> tuple[float, str]:
    """Return what to divide frequencies up to `top` by, and the label of their axis."""
    if fs == 1:
        return 1, "Frequency (cycles/sample)"
    if top >= 1e6:
        return 1e6, "Frequency (MHz)"
    if top >= 1e4:
        return 1e3, "Frequency (kHz)"
    return 1, "Frequency (Hz)"
