"""The plot of a sweep: a panel for each measure."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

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
    x = (
        columns[along]
        if numeric
        else np.array([ticks[along].index(_label(v)) for v in columns[along]])
    )
    curves = np.array(
        [", ".join(_label(columns[name][k]) for name in others) for k in range(len(x))]
    )
    measured = [name for name in columns if name not in varied][:_MOST_PANELS]
    with style.styled():
        figure = style.new_figure(0.6 + max(3.4, 2.3 * len(measured)), title)
        panels = figure.subplots(len(measured), sharex=True, squeeze=False)[:, 0]
        for panel, name in zip(panels, measured, strict=True):
            y = columns[name]
            _draw(
                panel,
                x,
                style.drawable(abs(y) if y.dtype.kind == "c" else y),
                curves,
                others,
                numeric,
            )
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


def _draw(panel: Axes, x: Array, y: Array, curves: Array, others: list[str], numeric: bool) -> None:
    names, (places, place) = list(dict.fromkeys(curves.tolist())), np.unique(x, return_inverse=True)
    row = np.array([*map({name: k for k, name in enumerate(names)}.get, curves.tolist())])
    total, count = np.zeros((2, len(names), len(places)))
    low, high = np.full((2, len(names), len(places)), np.nan)
    np.add.at(total, (row, place), np.nan_to_num(y))
    np.add.at(count, (row, place), np.isfinite(y))
    np.fmin.at(low, (row, place), y)
    np.fmax.at(high, (row, place), y)
    if not count.any():
        style.note(panel, "no point gave a value")
        return
    steps = np.diff(places)
    if (
        len(places) > 2
        and places[0] > 0
        and places[-1] >= 50 * places[0]
        and steps[-1] >= 5 * steps[0]
    ):
        panel.set_xscale("log")
        panel.xaxis.set_major_formatter("{x:g}")
    if len(names) > len(style.COLOURS):
        mesh = panel.pcolormesh(
            places, range(len(names)), total / count, shading="nearest", rasterized=True
        )
        rows = range(0, len(names), -(-len(names) // 8))
        panel.set_yticks(rows, [style.shown(names[k], 24) for k in rows])
        panel.set_ylabel(style.shown(", ".join(others)))
        panel.grid(False)
        panel.figure.colorbar(mesh, ax=panel, pad=0.01)
        return
    handles = []
    for k, colour in zip(range(len(names)), style.COLOURS, strict=False):
        marks = ("o" if len(places) <= 60 else "") + ("-" if numeric else "")
        handles += panel.plot(places, total[k] / count[k], marks or ".", color=colour, markersize=4)
        if count.max() > 1:
            spread = panel.fill_between if numeric else panel.vlines
            spread(
                places, low[k], high[k], color=colour, alpha=0.2 if numeric else 1, linewidth=0.8
            )
    panel.margins(x=0.02 if numeric else 0.15)
    style.legend(
        panel,
        handles,
        [
            f"{', '.join(others)} = {name}" if k == 0 or len(names) < 5 else name
            for k, name in enumerate(names)
        ],
    )
