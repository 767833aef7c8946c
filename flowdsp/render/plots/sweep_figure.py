"""From the table of a sweep to a matplotlib figure with a panel for each measure."""

from __future__ import annotations

import itertools
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError, warn
from flowdsp.render.plots import style

_MOST_PANELS = 8
#: The lines of the measures that join another's panel.
_DASHES = ("-", "--", ":", "-.")


def plot_sweep(
    columns: Mapping[str, Array],
    varied: Sequence[str],
    title: str,
    path: str | os.PathLike[str] | None,
    log: Sequence[str] = (),
) -> Figure:
    """Plot the measures of a full grid against its longest axis, with a curve for each other value.

    Seeds are averaged, with a band from the least to the greatest. Where there would be more
    curves than colours, a map takes their place. The measures in `log` share the first panel,
    which has a logarithmic axis.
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
    families = {
        name: _gathered(x, style.drawable(abs(y) if y.dtype.kind == "c" else y), curves)
        for name, y in columns.items()
        if name not in varied
    }
    logarithmic = {name: families[name] for name in log if name in families}
    linear = [name for name in families if name not in logarithmic][:_MOST_PANELS]
    heights = [2.3] * len(linear)
    if logarithmic:
        heights.insert(0, 4.0)
    with style.styled():
        figure = style.new_figure(0.6 + max(3.4, sum(heights)), title)
        grid = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)
        panels = grid[:, 0]
        if logarithmic:
            _draw_logarithmic(panels[0], logarithmic, others, numeric)
        for panel, name in zip(panels[len(panels) - len(linear) :], linear, strict=True):
            _draw(panel, families[name], others, numeric)
            panel.set_title(style.shown(name))
        if numeric and x.min() > 0 and (along in log or _is_geometric(np.unique(x))):
            panels[-1].set_xscale("log")
            _label_plainly(panels[-1].xaxis)
        elif along in log:
            warn(f"'{along}' keeps a linear axis, since not all its values are numbers above 0")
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
    mean = total / np.where(count > 0, count, np.nan)
    return _CurveFamily(names, places, count, mean, low, high)


def _is_geometric(x: Array) -> bool:
    """Return whether rising values span a wide ratio in growing steps, and so suit a log axis."""
    steps = np.diff(x)
    return bool(len(x) > 2 and x[0] > 0 and x[-1] >= 50 * x[0] and steps[-1] >= 5 * steps[0])


def _draw(panel: Axes, family: _CurveFamily, others: list[str], numeric: bool) -> None:
    if not family.finite.any():
        style.note(panel, "no point gave a value")
        return
    if len(family.names) > len(style.COLOURS):
        _draw_map(panel, family, ", ".join(others))
    else:
        _draw_curves(panel, family, ", ".join(others), numeric)


def _label_plainly(axis: Axis) -> None:
    """Label a logarithmic axis with numbers, since the style shows no mathematics."""
    low, high = axis.get_view_interval()
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("{x:g}" if high < 10 * low else NullFormatter())


def _draw_logarithmic(
    panel: Axes, families: Mapping[str, _CurveFamily], others: list[str], numeric: bool
) -> None:
    """Draw the first measure as points, and any others, such as its theory, as lines."""
    (first_name, first), *rest = families.items()
    title = first_name
    if rest:
        title = f"{first_name} (points) and {', '.join(name for name, _ in rest)} (lines)"
    panel.set_title(style.shown(title))
    if not any((family.mean > 0).any() for family in families.values()):
        style.note(panel, "no point gave a value above 0")
        return
    if len(first.names) > len(style.COLOURS):
        raise FlowError(
            f"a logarithmic panel holds {len(style.COLOURS)} curves, not {len(first.names)}",
            "Vary fewer values, or plot without a logarithmic axis.",
        )
    panel.set_yscale("log", nonpositive="mask")
    _draw_curves(panel, first, ", ".join(others), numeric, joined=not rest)
    for (_, family), dashes in zip(rest, itertools.cycle(_DASHES)):
        for curve, colour in zip(family.mean, style.COLOURS, strict=False):
            panel.plot(family.x, curve, dashes, color=colour)
    # A theory may fall for many decades below all that was measured.
    measured = first.mean[first.mean > 0]
    if rest and measured.size and panel.get_ylim()[0] < measured.min() / 30:
        highest = max(np.nan_to_num(family.mean).max() for family in families.values())
        panel.set_ylim(measured.min() / 30, 2 * highest)
    _label_plainly(panel.yaxis)


def _draw_map(panel: Axes, family: _CurveFamily, varied: str) -> None:
    rows = range(len(family.names))
    mesh = panel.pcolormesh(family.x, rows, family.mean, shading="nearest", rasterized=True)
    labelled = rows[:: math.ceil(len(rows) / 8)]
    panel.set_yticks(labelled, [style.shown(family.names[k], 24) for k in labelled])
    panel.set_ylabel(style.shown(varied))
    panel.grid(False)
    panel.figure.colorbar(mesh, ax=panel, pad=0.01)


def _draw_curves(
    panel: Axes, family: _CurveFamily, varied: str, numeric: bool, joined: bool = True
) -> None:
    marks = "o-" if numeric and joined else "o"
    if len(family.x) > 60:  # too many for a circle each
        marks = "-" if numeric and joined else "."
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
