"""Draws a view against time in a matplotlib Axes: a waveform, frames, a learning curve or text."""

from __future__ import annotations

import itertools
import math
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from flowdsp import long_signals
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError, brief
from flowdsp.render.plots import style
from flowdsp.render.plots.views import SignalView

#: The most curves that get a colour and a name of their own.
MOST_NAMED = len(style.COLOURS)
_MOST_LINES = 64
#: A learning curve has at most this many points, each the mean of its samples.
_MOST_MEANS = 2**19


class TimeAxis(NamedTuple):
    """An axis from `start` to `stop` seconds, on which a second is `scale` units."""

    scale: float
    label: str
    start: float
    stop: float
    in_samples: bool = False

    @classmethod
    def spanning(cls, start: float, stop: float, in_samples: bool) -> TimeAxis:
        if in_samples:
            return cls(1, "Sample n", start, stop, in_samples=True)
        if stop >= 0.5:
            return cls(1, "Time (s)", start, stop)
        if stop >= 1e-3:
            return cls(1e3, "Time (ms)", start, stop)
        return cls(1e6, "Time (µs)", start, stop)

    def of(self, view: SignalView) -> tuple[style.Instants, slice]:
        """Return the places of a signal's samples that are in sight, and which those are."""
        count = len(view.samples)
        first, last = (np.clip(t * view.fs, 0, count) for t in (self.start, self.stop))
        seen = slice(math.ceil(first - 1e-9), min(math.floor(last + 1e-9) + 1, count))
        return style.Instants(seen, self.scale / view.fs), seen

    def apply(self, axes: Axes) -> None:
        margin = 0.01 * (self.stop - self.start)
        axes.set_xlim((self.start - margin) * self.scale, (self.stop + margin) * self.scale)
        if self.in_samples:
            axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))


def parts(view: SignalView) -> Iterator[tuple[str, Array]]:
    """Yield each real curve of a signal, with what tells it from the others."""
    columns = view.columns
    for k, column in enumerate(columns.T):
        if columns.shape[1] == 1:
            name = ""
        elif view.shape or view.from_frames:
            name = f"[{k}]"
        else:
            name = f"channel {k}"
        if np.iscomplexobj(column):
            yield f"{name} real".strip(), column.real
            yield f"{name} imaginary".strip(), column.imag
        else:
            yield name, column


def swings(view: SignalView) -> float:
    """Return about how often a waveform crosses its whole range."""
    y = view.columns[:, 0].real
    steps = (abs(np.diff(style.drawable(piece))) for piece in long_signals.pieces(y, overlap=1))
    return float(sum(map(np.nansum, steps)) / (style.spread(y) or 1))


def close_up(views: list[SignalView], in_samples: bool, periods: int = 4) -> TimeAxis | None:
    """Return a stretch in which the waves can be told apart, if they cannot in the whole."""
    long_enough = (v for v in views if len(v.samples) > (64 if v.options.get("close_up") else 400))
    counts = {view: swings(view) for view in long_enough}
    dense = [view for view, count in counts.items() if count > 150]
    if asked := [view for view in counts if view.options.get("close_up")]:
        dense = [view for view in asked if counts[view] > 8]
    if not dense or (3 * len(dense) < len(views) and not asked):
        return None
    view = min(dense, key=counts.__getitem__)
    width = max(view.duration * 2 / counts[view], 8 / view.fs) * periods
    width = min(width, view.duration)
    middle = _loudest_place(view.columns[:, 0]) / view.fs
    start = float(np.clip(middle - width / 2, 0, view.duration - width))
    return TimeAxis.spanning(start, start + width, in_samples)


def _loudest_place(y: Array) -> int:
    """Return a loud place in the second half, after start-up transients, unless that is quiet."""

    def sizes(piece: Array) -> Array:
        return np.asarray(np.nan_to_num(abs(piece)))

    first = len(y) // 2
    peak = long_signals.largest(sizes, y[first:])
    overall = max(peak, long_signals.largest(sizes, y[:first]))
    if peak <= 0.1 * overall:
        first, peak = 0, overall
    loud = long_signals.first_places(lambda piece: sizes(piece) >= 0.9 * peak, y[first:], 1)
    return first + int(loud[0])


def _stairs(axes: Axes, t: style.Instants, y: Array, colour: str, period: float) -> Any:
    changes = long_signals.first_places(np.diff, y, style.MOST_POINTS // 2, overlap=1)
    edges = np.append(0, changes + 1)
    if len(edges) > style.MOST_POINTS // 2:
        return style.curve(axes, t, y, colour)
    times = np.append(t[edges], t[-1] + period)
    y = style.drawable(np.append(long_signals.picked(y, edges), y[-1]))
    width = 1.1 if len(edges) <= 200 else 0.6
    return axes.plot(times, y, color=colour, drawstyle="steps-post", linewidth=width)[0]


def _are_bits(y: Array) -> bool:
    """Tell whether samples are a short run of 0s and 1s, with more than a few 1s."""
    if not 0 < len(y) <= style.MOST_POINTS:
        return False
    return bool(np.isin(y, (0, 1)).all() and np.mean(y) >= 0.2)


def _events(axes: Axes, view: SignalView, host: SignalView, time: TimeAxis, colour: str) -> Any:
    """Ring the host's curve wherever a signal is not 0."""
    instants = long_signals.first_places(np.nan_to_num, view.columns[:, 0], style.MOST_POINTS)
    places = np.round(instants * host.fs / view.fs).astype(int)
    places = places[places < len(host.samples)]
    heights = style.drawable(long_signals.picked(host.columns[:, 0].real, places))
    t = places * time.scale / host.fs
    return axes.plot(t, heights, "o", color=colour, mfc="none", mew=1.3, markersize=7, zorder=3)[0]


def _is_few_whole_numbers(y: Array) -> bool:
    """Return whether a curve is bits or short codes, between which a tick would mean nothing."""
    return all(np.isin(piece, range(-4, 5)).all() for piece in long_signals.pieces(y))


def waveform(axes: Axes, view: SignalView, time: TimeAxis, small: bool = False) -> None:
    """Analog signals as curves, held ones as stairs, and samples as stems while they are few."""
    views = [view, *view.companions]
    curves = ((each, name, y) for each in views for name, y in parts(each))
    drawn = list(itertools.islice(curves, MOST_NAMED))
    handles, names = [], []
    most_stems = 40 if small else style.MOST_STEMS
    if sum(each.nature == "sampled" for each in views) > 1:
        most_stems = 0  # the stems of one signal would cover those of another
    for (each, name, y), colour in zip(drawn, style.COLOURS, strict=False):
        t, seen = time.of(each)
        if not len(t):
            continue
        usual = {"analog": "line", "held": "stairs"}.get(each.nature)
        if not usual and len(t) > most_stems and _are_bits(y[seen]):
            usual = "stairs"
        form = each.options.get("style", usual)
        alpha = 0.75 if len(drawn) > 1 and len(t) > 1000 and not usual else 1.0
        if form == "events":
            handles.append(_events(axes, each, view, time, colour))
        elif form == "dots" and len(t) <= style.MOST_POINTS:
            handles.append(style.dots(axes, t, y[seen], colour))
        elif form == "stairs":
            handles.append(_stairs(axes, t, y[seen], colour, time.scale / each.fs))
        elif form == "line":
            handles.append(style.curve(axes, t, y[seen], colour, alpha))
        elif form == "stems" and len(t) <= style.MOST_POINTS:
            handles.append(style.stems(axes, t, y[seen], colour))
        else:
            handles.append(style.sequence(axes, t, y[seen], colour, alpha, most_stems))
        names.append(f"{each.label} {name}".strip() if view.companions else name)
    if len(handles) > 1 and view.companions and handles[1].get_linestyle() != "None":
        style.underlay(handles[0])
    if not any(style.spread(y) for _, _, y in drawn):
        axes.update_datalim([(0, 0)], updatex=False)
    if all(_is_few_whole_numbers(y) for _, _, y in drawn):
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    if small:
        return
    style.legend(axes, handles, names)
    if next(curves, None):
        axes.set_title(f"{style.shown(view.label, 16)} (first {MOST_NAMED})")


def is_map(view: SignalView) -> bool:
    usual = "map" if view.columns.shape[1] > _MOST_LINES else "lines"
    return view.kind == "frames" and view.options.get("style", usual) == "map"


def element_values(view: SignalView, count: int) -> Array:
    """Return what each element of a frame stands for: by default its index."""
    values: Array = view.options.get("values", np.arange(count))
    if len(values) != count:
        raise FlowError(
            f"'{view.name}' has {count} elements, but {len(values)} values",
            "Give a list with one value for each.",
        )
    return values.real


def frames(axes: Axes, view: SignalView, time: TimeAxis) -> None:
    """Each element as a line; very many become the rows of a map."""
    t, seen = time.of(view)
    if is_map(view):
        first = max(seen.start - 1, 0)  # this frame lasts into the stretch that is in sight
        last = max(seen.stop, first + 1)
        stride = math.ceil((last - first) / 2000)
        picked = long_signals.picked(view.columns, np.arange(first, last, stride))
        if view.shape:  # of which a map shows the first channel
            picked = picked.reshape(len(picked), math.prod(view.shape), -1)[..., 0]
        rows = picked.T
        unit = style.shown(view.options.get("unit", ""), 24)
        period = time.scale / view.fs
        place = (first * period, last * period, -0.5, len(rows) - 0.5)
        heat_map(axes, abs(rows) if np.iscomplexobj(rows) else rows, place, None, unit)
        axes.set_ylabel(style.shown(view.options.get("axis", "Index"), 24))
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        if "values" in view.options:
            values = element_values(view, len(rows))
            ticks = np.arange(0, len(rows), math.ceil(len(rows) / 8))
            axes.set_yticks(ticks, [f"{float(f'{value:.3g}'):g}" for value in values[ticks]])
        return
    curves = list(parts(view))
    shades = matplotlib.colormaps["viridis"](np.linspace(0, 0.9, len(curves)))
    colours: Any = style.COLOURS if len(curves) <= MOST_NAMED else list(map(tuple, shades))
    handles = [style.curve(axes, t, y[seen], c) for (_, y), c in zip(curves, colours, strict=False)]
    names = view.options.get("names", [name for name, _ in curves])
    if not isinstance(names, list | tuple | np.ndarray) or len(names) != len(curves):
        raise FlowError(
            f"'{view.name}' has {len(curves)} curves, but its names are {brief(names)}",
            "Give a list with one name for each.",
        )
    if len(curves) <= MOST_NAMED:
        style.legend(axes, handles, list(names))
    else:
        style.legend(axes, [handles[0], handles[-1]], [names[0], f"to {names[-1]}"])


def heat_map(axes: Axes, rows: Array, extent: Any, limits: Any = None, unit: str = "") -> None:
    """Draw values as colours, with their scale beside the panel."""
    rows = style.drawable(rows)
    peak = np.fmax.reduce(abs(rows), axis=None)
    signed = limits is None and bool((rows < 0).any())
    if signed:
        limits = -peak, peak
    low, high = limits or (None, None)
    picture = axes.imshow(
        rows,
        "RdBu_r" if signed else "magma",
        aspect="auto",
        interpolation="nearest" if rows.shape[1] <= 1000 and len(rows) <= 200 else None,
        origin="lower",
        extent=extent,
        vmin=low,
        vmax=high,
    )
    axes.grid(False)
    bar = axes.figure.colorbar(picture, axes.inset_axes((1.012, 0, 0.015, 1)), label=unit)
    bar.outline.set_visible(False)


def learning_curve(axes: Axes, view: SignalView, time: TimeAxis) -> None:
    """The mean square of an error over its channels and its last few samples, in dB."""
    views = [each for each in (view, *view.companions) if len(each.samples)]
    pairs = zip(views, style.COLOURS, strict=False)
    handles = [style.curve(axes, *_mean_squares(each, time), colour) for each, colour in pairs]
    style.legend(axes, handles, [each.label for each in views][: len(handles)])
    axes.set_ylabel("Mean square (dB)")


def _mean_squares(view: SignalView, time: TimeAxis) -> tuple[Array, Array]:
    from scipy.ndimage import convolve1d

    of = view.options.get("of", "amplitude")

    def power(piece: Array) -> Array:
        if of == "db":
            powers = 10 ** (piece.real / 10)
        else:
            powers = abs(piece) if of == "power" else abs(piece) ** 2
        return np.asarray(powers.mean(axis=1))

    length = len(view.samples)
    width = min(view.options.get("smooth", max(length // 100, 1)), length)
    # Sums of blocks, not a running sum, which would lose a small error after a large one.
    hop = math.ceil(max(width / 32, length / _MOST_MEANS))
    starts = np.arange(0, length, hop)
    sums = long_signals.reduced_at(np.add, power, view.columns, starts)
    counts = np.diff(starts, append=length).astype(float)
    box = np.ones(max(round(width / hop), 1))
    mean = convolve1d(sums, box, mode="constant") / convolve1d(counts, box, mode="constant")
    t = (starts + (counts - 1) / 2) * time.scale / view.fs
    return t, np.where(mean > 0, 10 * np.log10(mean), np.nan)


def text(axes: Axes, view: SignalView, time: TimeAxis) -> None:
    """Each sample that is not 0 as the character with that code, at its instant."""
    codes = view.columns.real[:, :MOST_NAMED]
    lanes = codes.shape[1]
    is_silent = True
    for lane, column in enumerate(codes.T):
        events = long_signals.first_places(np.nan_to_num, column, style.MOST_POINTS)
        is_silent = is_silent and not len(events)
        first_codes = long_signals.picked(column, events[:200])
        letters = [chr(int(c)) if 0 < c < sys.maxunicode + 1 else "?" for c in first_codes]
        t = events * time.scale / view.fs
        base = lanes - 1 - lane
        axes.vlines(t, base, base + 0.3, color=style.COLOURS[lane], linewidth=1.2)
        if len(events) > 60:
            line = style.shown("".join(letters), 80)
            axes.text(time.start * time.scale, base + 0.4, line, family="monospace")
            continue
        for when, letter in zip(t, letters, strict=True):
            axes.text(when, base + 0.4, style.shown(letter), ha="center", size=12 - lanes)
    if is_silent:
        style.note(axes, "no characters")
    axes.set(ylim=(0, lanes), yticks=[])
    axes.spines["left"].set_visible(False)
