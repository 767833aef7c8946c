"""The figure of an adaptive filter's error surface, and of the ways down it."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from flowdsp.design.coefficients import Array
from flowdsp.design.wiener import Descent, Surface
from flowdsp.errors import FlowError
from flowdsp.render.plots import style


def _reach(surface: Surface, descents: list[Descent]) -> float:
    """Return how far from the optimum to look: past where each descent starts, or else past 0."""
    starts = np.array([descent.w[0] for descent in descents] or [0 * surface.P])
    return 1.25 * float(abs(starts - surface.optimum)[:, :2].max() or 1)


def _parabola(axes: Axes, surface: Surface, reach: float) -> Array:
    """Draw the surface of one weight, and return the place of its minimum."""
    w = surface.optimum + np.linspace(-reach, reach, 201)[:, None]
    axes.plot(w, surface.cost(w), color=style.GREY)
    axes.set(title="Error surface", xlabel="w0", ylabel="Mean square error")
    return np.array([surface.optimum[0], surface.minimum])


def _contours(axes: Axes, surface: Surface, reach: float) -> Array:
    """Draw the contours over the first two weights, and return the place of the minimum."""
    offsets = np.linspace(-reach, reach, 121)
    w = np.tile(surface.optimum, (len(offsets), len(offsets), 1))
    w[..., 0] += offsets
    w[..., 1] += offsets[:, None]
    cost = surface.cost(w)
    if cost.max() > surface.minimum:
        # Levels that grow as squares are evenly spaced on the page.
        levels = surface.minimum + (cost.max() - surface.minimum) * np.linspace(0.08, 0.9, 9) ** 2
        lines = axes.contour(w[..., 0], w[..., 1], cost, levels, colors=style.GREY, linewidths=0.7)
        axes.clabel(lines, fmt="%.3g", fontsize=7)
    title = "Mean square error"
    if len(surface.P) > 2:
        title += ", with the other weights at their optimum"
    axes.set(title=title, xlabel="w0", ylabel="w1", aspect="equal")
    axes.grid(False)
    return surface.optimum[:2]


def _draw_surface(axes: Axes, surface: Surface, descents: list[Descent]) -> None:
    has_one_weight = len(surface.P) == 1
    draw = _parabola if has_one_weight else _contours
    lowest = draw(axes, surface, _reach(surface, descents))
    # A descent that diverges leaves the picture, and does not stretch it.
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    for descent, colour in zip(descents, style.COLOURS, strict=False):
        y = descent.cost if has_one_weight else descent.w[:, 1]
        axes.plot(style.drawable(descent.w[:, 0]), style.drawable(y), ".-", color=colour, ms=4)
    label = f"minimum, {surface.minimum:.4g}"
    axes.plot(*lowest, "*", color=style.INK, markersize=9, label=label)
    axes.legend(loc="upper right", frameon=True, framealpha=1)


def _draw_costs(axes: Axes, descents: Mapping[str, Descent]) -> None:
    lines = []
    for descent, colour in zip(descents.values(), style.COLOURS, strict=False):
        lines += axes.plot(style.drawable(descent.cost), color=colour)
    if any(not each.cost[-1] <= 100 * each.cost[0] for each in descents.values()):
        # One descent diverges, and would flatten the others.
        axes.set_ylim(0, 3 * max(each.cost[0] for each in descents.values()))
    axes.set(title="Error", xlabel="Step", ylabel="Mean square error")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    style.legend(axes, lines, list(descents))


def _draw_weights(axes: Axes, descents: list[Descent]) -> None:
    for descent, colour in zip(descents, style.COLOURS, strict=False):
        axes.plot(style.drawable(descent.w), color=colour)
    axes.set(title="Weights", xlabel="Step")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def surface_figure(named: Mapping[str, Surface | Descent]) -> Figure:
    """Return a surface with the paths of some descents, or without a surface their weights."""
    surfaces = [each for each in named.values() if isinstance(each, Surface)]
    descents = {name: each for name, each in named.items() if isinstance(each, Descent)}
    paths = list(descents.values())
    if len(surfaces) > 1:
        raise FlowError("a figure holds one error surface", "Plot each by itself.")
    if surfaces and any(path.w.shape[1] != len(surfaces[0].P) for path in paths):
        raise FlowError(
            "a descent has another number of weights than the surface",
            "Plot it with the surface whose `descend` made it.",
        )
    with style.styled():
        figure = style.new_figure(4.4)
        panels = figure.subplots(1, 2 if descents else 1, squeeze=False)[0]
        if surfaces:
            _draw_surface(panels[0], surfaces[0], paths)
        else:
            _draw_weights(panels[0], paths)
        if descents:
            _draw_costs(panels[1], descents)
    return figure
