"""Draws single frames of a view in a matplotlib Axes: pictures, and final values."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from flowdsp.analysis.linear.notation import Style
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.render.plots import style
from flowdsp.render.plots.time_panels import heat_map
from flowdsp.render.plots.views import SignalView

#: How many final values are written in a line.
NUMBERS_ACROSS = 3


class TitledPixels(NamedTuple):
    """Pixels from 0 to 1, grey or in colour."""

    title: str
    pixels: Array


def _limits(view: SignalView, pixels: Array) -> tuple[float, float]:
    """Return the values of black and white."""
    given = view.options.get("range")
    if given is not None:
        if len(given) != 2 or np.iscomplexobj(given) or given[0] >= given[1]:
            raise FlowError(
                f"the range of '{view.name}' is not two rising numbers", "Write it as [low, high]."
            )
        return given[0], given[1]
    finite = pixels[np.isfinite(pixels)]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 1)
    # Filters ring a little past the ends of the usual scales.
    for white in (1, 255):
        if -0.2 * white <= low and high <= 1.25 * white and (white == 1 or high > 32):
            return 0, white
    return low, high if high > low else low + 1


def pictures(view: SignalView) -> list[TitledPixels]:
    """Return an image, or a few evenly spaced frames of a video."""
    if view.samples.ndim < 3:
        raise FlowError(f"'{view.name}' has no rows and columns", "Show it as another kind.")
    count = len(view.samples)
    chosen = np.unique(np.linspace(0, count - 1, view.options.get("frames", 4)).round().astype(int))
    pixels = view.samples[chosen].reshape(len(chosen), *view.samples.shape[1:3], -1)
    pixels = style.drawable(abs(pixels) if np.iscomplexobj(pixels) else pixels)
    pixels = pixels[..., :3] if pixels.shape[-1] in (3, 4) else pixels[..., 0]
    low, high = _limits(view, pixels)
    pixels = np.clip(np.nan_to_num((pixels - low) / (high - low)), 0, 1)
    name = style.shown(view.label, 28)
    return [
        TitledPixels(name if count == 1 else f"{name}, frame {k}", frame)
        for k, frame in zip(chosen, pixels, strict=True)
    ]


def picture(axes: Axes, shown: TitledPixels) -> None:
    coarse = max(shown.pixels.shape) <= 200
    axes.imshow(shown.pixels, "gray", vmin=0, vmax=1, interpolation="nearest" if coarse else None)
    axes.set(title=shown.title, xticks=[], yticks=[], anchor="NW")
    axes.spines[:].set(visible=True, color=style.PALE)


def is_number(view: SignalView) -> bool:
    """Return whether a view is only a final value that fits in a line of text."""
    return view.kind == "last" and (not len(view.samples) or view.columns.shape[1] <= 2)


def numbers(axes: Axes, views: list[SignalView]) -> None:
    """Final values, written out as text."""
    lines = math.ceil(len(views) / NUMBERS_ACROSS)
    for k, view in enumerate(views):
        values = ", ".join(Style().number(complex(c)) for c in view.samples[-1:].ravel()) or "none"
        line = f"{style.shown(view.label, 20)} = {values} {view.options.get('unit', '')}"
        row, column = divmod(k, NUMBERS_ACROSS)
        place = (column / NUMBERS_ACROSS, 1 - (row + 0.5) / lines)
        axes.text(*place, style.shown(line, 40), va="center", size=10, transform=axes.transAxes)
    axes.set_axis_off()


def last(axes: Axes, view: SignalView) -> None:
    """The final frame: stems for a vector, and a map for a matrix."""
    frame = view.samples[-1]
    if len(view.shape) > 1:
        _matrix(axes, frame.reshape(*view.shape[:2], -1)[..., 0])
    else:
        _vector(axes, frame, "Element" if view.shape else "Channel")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _matrix(axes: Axes, matrix: Array) -> None:
    rows = abs(matrix) if np.iscomplexobj(matrix) else matrix
    heat_map(axes, rows, (-0.5, rows.shape[1] - 0.5, -0.5, len(rows) - 0.5))
    axes.invert_yaxis()
    axes.set(xlabel="Column", ylabel="Row")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    if max(rows.shape) <= 12:  # there is room to write the values
        box = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1}
        for (row, column), number in np.ndenumerate(rows):
            axes.text(column, row, f"{number:.4g}", ha="center", va="center", size=7, bbox=box)


def _vector(axes: Axes, frame: Array, label: str) -> None:
    curves = {f"channel {k}": y for k, y in enumerate(frame.reshape(len(frame), -1).T)}
    if np.iscomplexobj(frame):
        curves = {"real": curves["channel 0"].real, "imaginary": curves["channel 0"].imag}
    # Stems of several curves stand a little apart, so that none hides another.
    shifts = 0.12 * (np.arange(len(curves)) - (len(curves) - 1) / 2)
    handles = [
        style.sequence(axes, np.arange(len(y)) + shift, y, colour)
        for y, shift, colour in zip(curves.values(), shifts, style.COLOURS, strict=False)
    ]
    style.legend(axes, handles, list(curves)[: len(handles)])
    axes.set(xlabel=label, xmargin=0.02)
