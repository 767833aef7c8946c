"""Draws a view without a time axis in a matplotlib Axes: eyes, constellations and x-y curves."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from flowdsp import long_signals
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.render.plots import notes, style
from flowdsp.render.plots.views import AxisFormula, SignalView

#: Of a longer run, only the last points and traces are drawn.
_MOST_POINTS, _MOST_LINE_POINTS, _USUAL_TRACES = 20000, 2**19, 200


def _after_skip(view: SignalView, samples: Array) -> Array:
    return samples[view.options.get("skip", 0) :]


def _dots(axes: Axes, x: Array, y: Array) -> None:
    x, y = style.drawable(x[-_MOST_POINTS:]), style.drawable(y[-_MOST_POINTS:])
    size, alpha = (5, 1.0) if len(x) <= style.MOST_STEMS else (2.5, 0.45)
    colour = style.COLOURS[0]
    axes.plot(x, y, "o", color=colour, markersize=size, mew=0, alpha=alpha, rasterized=len(x) > 999)


def eye(axes: Axes, view: SignalView) -> None:
    """Lay stretches of two symbols over each other, each with a sampling instant in its middle."""
    if "period" not in view.options:
        raise FlowError(
            f"the eye diagram of '{view.name}' has no period",
            "Give the samples in a symbol, as in {as: eye, period: 8}.",
        )
    period, skip = view.options["period"], view.options.get("skip", 0)
    y = view.columns[:, 0].real
    offset = view.options.get("offset", 0) % period
    count = math.ceil((len(y) - period - 1 - offset) / period)
    first = max(count - view.options.get("traces", _USUAL_TRACES), 0)
    instants = offset + period * np.arange(first, count)
    instants = instants[instants >= skip + period]
    if not len(instants):
        style.note(axes, "too few samples")
        return
    traces = []
    for instant in instants:
        n = np.arange(int(instant - period), int(np.ceil(instant + period)) + 1)
        traces.append(np.column_stack([(n - instant) / period, style.drawable(y[n])]))
    axes.add_collection(LineCollection(traces, colors=style.COLOURS[0], linewidths=0.6, alpha=0.4))
    axes.autoscale_view()
    axes.set(xlim=(-1, 1), xticks=[-1, -0.5, 0, 0.5, 1], xlabel="Time (symbols)")
    if np.iscomplexobj(view.samples) and not axes.get_ylabel():
        axes.set_ylabel("I")


def constellation(axes: Axes, view: SignalView) -> None:
    """Draw each sample as a point of the complex plane, on axes of one scale."""
    points = _after_skip(view, view.columns)[-_MOST_POINTS:].ravel()[-_MOST_POINTS:]
    if not len(points):
        style.note(axes, "too few samples")
        return
    _dots(axes, points.real, points.imag)
    parts = abs(style.drawable(np.r_[points.real, points.imag]))
    reach = 1.1 * np.nan_to_num(parts).max() or 1
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="I", ylabel="Q")
    axes.locator_params(nbins=5)


def xy(axes: Axes, view: SignalView) -> None:
    """Draw a signal against the one that its option `against` names."""
    other = view.against
    assert other is not None
    if other.fs != view.fs:
        raise FlowError(
            f"'{view.name}' is at {view.fs:g} Hz, but '{other.name}' at {other.fs:g} Hz",
            "Plot a signal against one of the same rate.",
        )
    length = min(len(view.samples), len(other.samples))
    x, y = (_after_skip(view, each.columns[:length, 0].real) for each in (other, view))
    if view.options.get("style") == "dots":
        _dots(axes, x, y)
    else:
        x, y = style.drawable(x[-_MOST_LINE_POINTS:]), style.drawable(y[-_MOST_LINE_POINTS:])
        axes.plot(x, y, color=style.COLOURS[0], linewidth=0.8)
    axes.margins(0.05)
    axes.set_xlabel(style.shown(other.label, 40))


def path(axes: Axes, view: SignalView) -> None:
    """Draw the way that the first two elements of a frame take, over the contours of a formula."""
    if view.columns.shape[1] < 2:
        raise FlowError(
            f"'{view.name}' is shown as a path, but has no two elements", "Show it as a waveform."
        )
    last = len(view.samples) - 1
    places = np.unique(np.linspace(0, last, style.MOST_POINTS).round().astype(int))
    x, y = style.drawable(long_signals.picked(view.columns[:, :2].real, places)).T
    marker = "o" if len(x) <= style.MOST_STEMS else ""
    axes.plot(x, y, marker=marker, markersize=3, color=style.COLOURS[1], zorder=3)
    for word, k in (("start", 0), ("end", -1)):
        axes.plot(x[k], y[k], "o", color=style.INK, markersize=4, zorder=4)
        axes.annotate(word, (x[k], y[k]), (6, 4), textcoords="offset points", bbox=notes.BACKING)
    source = view.options.get("signal", view.name)
    names = view.options.get("names", [f"{source}[0]", f"{source}[1]"])
    if not isinstance(names, list | tuple | np.ndarray) or len(names) < 2:
        raise FlowError(f"the path of '{view.name}' needs two names", "Write names: [w0, w1].")
    axes.set(xlabel=style.shown(names[0], 40), ylabel=style.shown(names[1], 40))
    if "contours" in view.options and np.isfinite(x + y).all():
        _contours(axes, view.options["contours"], x, y)
    else:
        axes.margins(0.1)


def _contours(axes: Axes, formula: AxisFormula, x: Array, y: Array) -> None:
    """Fill a square about the end of a path, with one scale, so that right angles look right."""
    reach = 1.2 * max(abs(x - x[-1]).max(), abs(y - y[-1]).max()) or 1
    across = np.linspace(-reach, reach, 120)
    grid_x, grid_y = np.meshgrid(x[-1] + across, y[-1] + across)
    heights = style.drawable(formula.at(x=grid_x, y=grid_y))
    axes.set(aspect="equal")
    if style.spread(heights.ravel()):
        # These levels make the rings of a quadratic bowl evenly spaced.
        levels = np.unique(np.nanquantile(heights, np.linspace(0.08, 0.95, 8) ** 2))
        lines = axes.contour(grid_x, grid_y, heights, levels, colors=style.COLOURS[0])
        lines.set(linewidth=0.7, linestyle="solid")
        axes.clabel(lines, fmt="%.3g", fontsize=7)
        axes.grid(False)


#: What draws each kind.
PANELS: dict[str, Callable[[Axes, SignalView], None]] = {
    "eye": eye,
    "constellation": constellation,
    "xy": xy,
    "path": path,
}
