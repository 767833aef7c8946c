"""From the table of a sweep to a matplotlib figure with a panel for each measure."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from flowdsp.design.coefficients import Array
from flowdsp.render.plots import style

_MOST_PANELS = 8


def plot_sweep(
    columns: Mapping[str, Array],
    varied: Sequence[str],
    title: str,
    path: str | os.PathLike[str] | None,
) -> Figure:
    """Plot the measures of a full grid against its longest axis, with a curve for each other value.

    Seeds are averaged, with a band from the least to the greatest. Where there would be more
    curves than colours, a map takes their place.
    """
    ticks = {name: list(dict.fromkeys(map(_label, columns[name]))) for name in varied}
    axes = [name for name in varied if not name.endswith("seed")] or list(varied)
    along = max(axes, key=lambda name: (columns[name].dtype.kind in "iuf", len(ticks[name])))
    others = [name for name in axes if name != along and len(ticks[name]) > 1]
    numeric = columns[along].dtype.kind in "iuf"
    x = columns[along]
    if not numeric:
        x = np.array([ticks[along].index(_label(value)) for value in x])
    curves = np.array(
        [", ".join(_label(columns[name][k]) for name in others) for k in range(len(x))]
    )
    measured = [name for name in columns if name not in varied][:_MOST_PANELS]
    with style.styled():
        figure = style.new_figure(0.6 + max(3.4, 2.3 * len(measured)), title)
        panels = figure.subplots(len(measured), sharex=True, squeeze=False)[:, 0]
        for panel, name in zip(panels, measured, strict=True):
            y = columns[name]
            if y.dtype.kind == "c":
                y = abs(y)
            _draw(panel, _gathered(x, style.drawable(y), curves), others, numeric)
            panel.set_title(style.shown(name))
        panels[-1].set_xlabel(style.shown(along))
        if not numeric:
            panels[-1].set_xticks(
                range(len(ticks[along])), [style.shown(t, 24) for t in ticks[along]]
            )
        elif x.dtype.kind in "iu" and panels[-1].get_xscale() == "linear":
            panels[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
        if path is not None:
            style.save(figure, path)
    return figure


def _label(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


class _CurveFamily(NamedTuple):
    """Curves of one measure. After `x`, arrays have a row for each name and a column for each x."""

    names: list[str]
    x: Array
    finite: Array  # how many points gave a value
    mean: Array
    low: Array
    high: Array


def _gathered(x: Array, y: Array, curves: Array) -> _CurveFamily:
    """Gather the points that have the same curve and the same x, which differ only in seed."""
    names = list(dict.fromkeys(curves.tolist()))
    row_of = {name: k for k, name in enumerate(names)}
    rows = np.array([row_of[name] for name in curves.tolist()])
    places, columns = np.unique(x, return_inverse=True)
    total, count = np.zeros((2, len(names), len(places)))
    low, high = np.full((2, len(names), len(places)), np.nan)
    np.add.at(total, (rows, columns), np.nan_to_num(y))
    np.add.at(count, (rows, columns), np.isfinite(y))
    np.fmin.at(low, (rows, columns), y)
    np.fmax.at(high, (rows, columns), y)
    return _CurveFamily(names, places, count, total / count, low, high)


def _is_geometric(x: Array) -> bool:
    """Return whether rising values span a wide ratio in growing steps, and so suit a log axis."""
    steps = np.diff(x)
    return bool(len(x) > 2 and x[0] > 0 and x[-1] >= 50 * x[0] and steps[-1] >= 5 * steps[0])


def _draw(panel: Axes, family: _CurveFamily, others: list[str], numeric: bool) -> None:
    if not family.finite.any():
        style.note(panel, "no point gave a value")
        return
    if _is_geometric(family.x):
        panel.set_xscale("log")
        panel.xaxis.set_major_formatter("{x:g}")
    if len(family.names) > len(style.COLOURS):
        _draw_map(panel, family, ", ".join(others))
    else:
        _draw_curves(panel, family, ", ".join(others), numeric)


def _draw_map(panel: Axes, family: _CurveFamily, varied: str) -> None:
    rows = range(len(family.names))
    mesh = panel.pcolormesh(family.x, rows, family.mean, shading="nearest", rasterized=True)
    labelled = rows[:: math.ceil(len(rows) / 8)]
    panel.set_yticks(labelled, [style.shown(family.names[k], 24) for k in labelled])
    panel.set_ylabel(style.shown(varied))
    panel.grid(False)
    panel.figure.colorbar(mesh, ax=panel, pad=0.01)


def _draw_curves(panel: Axes, family: _CurveFamily, varied: str, numeric: bool) -> None:
    marks = "o-" if numeric else "o"
    if len(family.x) > 60:  # too many for a circle each
        marks = "-" if numeric else "."
    handles, labels = [], []
    for k, (name, colour) in enumerate(zip(family.names, style.COLOURS, strict=False)):
        handles += panel.plot(family.x, family.mean[k], marks, color=colour, markersize=4)
        labels.append(f"{varied} = {name}" if k == 0 or len(family.names) < 5 else name)
        if family.finite.max() > 1:
            band = panel.fill_between if numeric else panel.vlines
            alpha = 0.2 if numeric else 1
            band(family.x, family.low[k], family.high[k], color=colour, alpha=alpha, linewidth=0.8)
    panel.margins(x=0.02 if numeric else 0.15)
    style.legend(panel, handles, labels)
