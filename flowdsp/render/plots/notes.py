"""What `show` adds to a panel that is drawn: marks, guides, named peaks and its limits."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from flowdsp.design.coefficients import Array
from flowdsp.render.plots import style
from flowdsp.render.plots.views import SignalView

#: What lies behind a word, so that it can be read over curves.
BACKING = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.8}


def annotate(axes: Axes, view: SignalView, variable: str, scale: float = 1) -> None:
    """Draw the marks and guides of a view, once its horizontal axis has its limits.

    Args:
        variable: What a guide's expression calls the place along that axis.
        scale: The units of the axis in a second, a hertz or whatever the places count.
    """
    left, right = axes.get_xlim()
    axes.set_xlim(left, right)
    if "limits" in view.options:
        axes.set_ylim(*view.options["limits"])
    elif "marks" in view.options and not axes.images:
        low, high = axes.get_ylim()
        axes.set_ylim(low, high + 0.14 * (high - low))  # which leaves room for their labels
    for each in (view, *view.companions):
        for label, mark in each.options.get("marks", {}).items():
            _marks(axes, label, list(scale * mark.between(left / scale, right / scale)))
        for label, formula in each.options.get("guides", {}).items():
            spaced = np.geomspace if axes.get_xscale() == "log" else np.linspace
            x = spaced(left, right, 600)
            _guide(axes, label, x, style.drawable(formula.at(**{variable: x / scale})))


def _write(axes: Axes, label: str, place: tuple[float, float], **where: Any) -> None:
    look: dict[str, Any] = {
        "size": 8,
        "color": style.INK,
        "bbox": BACKING,
        "textcoords": "offset points",
    }
    axes.annotate(style.shown(label, 40), place, **look, **where).set_in_layout(False)


def _marks(axes: Axes, label: str, places: list[float]) -> None:
    for x in places:
        axes.axvline(x, color=style.GREY, linewidth=0.8, linestyle=":", zorder=1.5)
    if places:
        across = axes.transLimits.transform(axes.transScale.transform((places[0], 1)))[0]
        side, shift = ("right", -3) if across > 0.85 else ("left", 3)
        top = axes.get_xaxis_transform()
        _write(axes, label, (places[0], 1), xycoords=top, xytext=(shift, -1), ha=side, va="top")


def _guide(axes: Axes, label: str, x: Array, y: Array) -> None:
    axes.plot(x, y, color=style.INK, linewidth=0.8, linestyle="--", zorder=3)
    low, high = axes.get_ylim()
    in_sight = np.flatnonzero((low <= y) & (y <= high))
    if len(in_sight):
        end = in_sight[-1]
        # The label of a curve that leaves through the bottom stands clear of it, to its right.
        side, shift = ("right", -2) if end > 0.9 * len(x) else ("left", 4)
        _write(axes, label, (x[end], y[end]), xytext=(shift, 3), ha=side, va="bottom")


def peak_places(y: Array) -> Array:
    """Return the indices of the local maxima of a curve, the highest first."""
    padded = np.r_[-np.inf, np.nan_to_num(y, nan=-np.inf), -np.inf]
    places = np.flatnonzero((y > padded[:-2]) & (y >= padded[2:]))
    return np.asarray(places[np.argsort(-y[places], kind="stable")])


def _vertex(x: Array, y: Array, k: int) -> float:
    """Return the place of the top of the parabola through a peak and its two neighbours."""
    if not 0 < k < len(y) - 1 or not np.isfinite(y[k - 1 : k + 2]).all():
        return float(x[k])
    before, top, after = y[k - 1 : k + 2]
    step = (x[k + 1] - x[k - 1]) / 2
    place = x[k] + step * (before - after) / (2 * (before - 2 * top + after))
    return round(float(place), math.ceil(-math.log10(step / 3)))  # no more digits than are sure


def name_peaks(
    axes: Axes, x: Array, y: Array, count: int, between_bins: bool = False, least: float = -np.inf
) -> None:
    """Write the places of the highest peaks over them, leaving out any too near a higher one."""
    along = np.log(x) if axes.get_xscale() == "log" else x
    named: list[int] = []
    for k in peak_places(y) if count else ():
        if y[k] <= least:
            break
        if all(abs(along[k] - along[other]) > 0.035 * np.ptp(along) for other in named):
            named.append(k)
            place = _vertex(x, y, k) if between_bins else x[k]
            text = np.format_float_positional(place, 4, fractional=False, trim="-")
            _write(axes, text, (x[k], y[k]), xytext=(0, 4), ha="center", va="bottom")
        if len(named) == count:
            break
