"""Draws single frames of a view in a matplotlib Axes: pictures, and final values."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from flowdsp import long_signals
from flowdsp.analysis.linear.notation import Style
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.render.plots import style
from flowdsp.render.plots.time_panels import element_values, heat_map
from flowdsp.render.plots.views import SignalView

#: How many final values are written in a line.
NUMBERS_ACROSS = 3


class TitledPixels(NamedTuple):
    """Pixels from 0 to 1, grey or in colour, and the vectors of their blocks if there are any."""

    title: str
    pixels: Array
    vectors: Array | None = None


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
    if view.options.get("centered"):
        pixels = np.fft.fftshift(pixels, axes=(1, 2))
    low, high = _limits(view, pixels)
    pixels = np.clip(np.nan_to_num((pixels - low) / (high - low)), 0, 1)
    name = style.shown(view.label, 40 if count == 1 else 28)
    return [
        TitledPixels(name if count == 1 else f"{name}, frame {k}", frame, _vectors_at(view, k))
        for k, frame in zip(chosen, pixels, strict=True)
    ]


def _field(view: SignalView) -> Array:
    """Return the frames of a signal that holds a (down, right) vector for each block."""
    if view.samples.ndim != 4 or view.samples.shape[3] != 2:
        raise FlowError(
            f"'{view.name}' is shown as vectors, but its frames are not rows by columns by 2",
            "Show it as another kind.",
        )
    return view.samples.real


def _vectors_at(view: SignalView, frame: int) -> Array | None:
    fields = [_field(each) for each in view.companions if frame < len(each.samples)]
    return fields[0][frame] if fields else None


def _arrows(axes: Axes, field: Array, height: float, width: float, colour: str) -> None:
    """Draw each vector to scale from the middle of its block, in a picture of this size."""
    rows, columns = field.shape[:2]
    y = (np.arange(rows) + 0.5) * height / rows - 0.5
    x = (np.arange(columns) + 0.5) * width / columns - 0.5
    down, right = np.moveaxis(style.drawable(field), 2, 0)
    to_scale: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1}
    axes.quiver(x, y, right, down, color=colour, ec=style.INK, lw=0.4, width=0.008, **to_scale)


def vectors(axes: Axes, view: SignalView) -> None:
    """The last frame of vectors without a picture, on blocks as large as the longest vector."""
    field = _field(view)[-1]
    side = 1.2 * np.nan_to_num(abs(style.drawable(field))).max() or 1
    height, width = side * field.shape[0], side * field.shape[1]
    _arrows(axes, field, height, width, style.COLOURS[0])
    axes.set(xlim=(-side, width + side), ylim=(height + side, -side), aspect="equal")
    axes.set(xticks=[], yticks=[])


def histogram(axes: Axes, view: SignalView) -> None:
    """The share of all the values of a signal that falls in each of some equal intervals."""
    views = [view, *view.companions]
    low, high = view.options.get("range", _extremes(views))[[0, -1]].real
    if low >= high:
        low, high = high - 0.5, low + 0.5
    edges = np.linspace(low, high, min(view.options.get("bins", 64), style.MOST_POINTS) + 1)
    handles = []
    for each, colour in zip(views, style.COLOURS, strict=False):
        pieces = long_signals.pieces(each.columns.real)
        counts = np.sum([np.histogram(piece, edges)[0] for piece in pieces], axis=0)
        shares = 100 * counts / max(each.samples.size, 1)
        handles.append(axes.stairs(shares, edges, fill=True, color=colour, alpha=0.55))
    style.legend(axes, handles, [each.label for each in views][: len(handles)])
    axes.set(xlabel=style.shown(view.options.get("axis", "Value"), 40), ylabel="Share (%)")


def _extremes(views: list[SignalView]) -> Array:
    ends: list[float] = []
    for view in views:
        for piece in long_signals.pieces(view.columns.real):
            finite = piece[np.isfinite(style.drawable(piece))]
            ends += [finite.min(), finite.max()] if finite.size else []
    return np.array([min(ends, default=0), max(ends, default=0)])


def picture(axes: Axes, shown: TitledPixels) -> None:
    coarse = max(shown.pixels.shape) <= 200
    axes.imshow(shown.pixels, "gray", vmin=0, vmax=1, interpolation="nearest" if coarse else None)
    if shown.vectors is not None:
        height, width = shown.pixels.shape[:2]
        _arrows(axes, shown.vectors, height, width, "#ffd21f")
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
        _vector(axes, view)
    if "values" not in view.options:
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


def _vector(axes: Axes, view: SignalView) -> None:
    frame = view.samples[-1]
    curves = {f"channel {k}": y for k, y in enumerate(frame.reshape(len(frame), -1).T)}
    if np.iscomplexobj(frame):
        curves = {"real": curves["channel 0"].real, "imaginary": curves["channel 0"].imag}
    if view.companions:
        views = [each for each in (view, *view.companions) if len(each.samples)]
        curves = {each.label: each.columns[-1].real for each in views}
    places = element_values(view, len(frame))
    step = np.ptp(places) / max(len(places) - 1, 1) or 1
    # Stems of several curves stand a little apart, so that none hides another.
    shifts = 0.2 * step * (np.arange(len(curves)) - (len(curves) - 1) / 2)
    handles = []
    for y, shift, colour in zip(curves.values(), shifts, style.COLOURS, strict=False):
        x = places if len(y) == len(places) else places[0] + step * np.arange(len(y))
        handles.append(style.sequence(axes, x + shift, y, colour))
    style.legend(axes, handles, list(curves)[: len(handles)])
    label = view.options.get("axis", "Index" if view.shape else "Channel")
    axes.set(xlabel=style.shown(label, 40), xmargin=0.02)
