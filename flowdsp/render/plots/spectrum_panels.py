"""Draws a view against frequency in a matplotlib Axes: a spectrum, its bins or a spectrogram."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, LogLocator, NullFormatter

from flowdsp import long_signals
from flowdsp.analysis import spectra
from flowdsp.decibels import decibels
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.render.plots import notes, style
from flowdsp.render.plots.spectrum_methods import (
    RANGE,
    SpectrumMethod,
    amplitudes_of,
    centered,
    gains_of,
    is_measurable,
)
from flowdsp.render.plots.time_panels import MOST_NAMED, TimeAxis, heat_map
from flowdsp.render.plots.views import SignalView

#: A spectrogram of more values than this shows the means of runs of frames.
_MOST_LEVELS = 2**21
#: But it keeps at least this many columns, however long a frame is.
_FEWEST_COLUMNS = 1000
#: How many multiples of fs a spectrum with its copies may reach.
_MOST_COPIES = 64
_HERTZ_IN = {"Frequency (kHz)": 1e3, "Frequency (MHz)": 1e6}
_LEAST = style.LEAST_AMPLITUDE
_NO_SPECTRUM = "no spectrum: too few samples, or not finite"


def _reach(view: SignalView, f: Array, levels: Array) -> float:
    """Return the highest frequency to show. Most of an analog signal's grid is empty."""
    if view.nature == "sampled":
        return view.fs / 2
    strong = abs(f[(levels >= 0.02 * levels.max()).any(axis=1)]).max()
    return float(np.clip(1.5 * strong, 16 * abs(f[1] - f[0]), view.fs / 2))


def _decibel_limits(axes: Axes, levels: Array, span: float, headroom: float = 0.06) -> None:
    finite = levels[np.isfinite(levels)]
    if finite.size:
        top = finite.max()
        bottom = max(top - span, min(np.percentile(finite, 2), top - 30) - 5)
        axes.set_ylim(bottom, top + headroom * (top - bottom))


def spectrum(axes: Axes, view: SignalView, method: SpectrumMethod, sample_rate: float) -> None:
    """The amplitude spectrum of samples, in which a tone reads its peak value.

    Args:
        sample_rate: That of the fastest sampled signal in the figure.
    """
    if view.shape:
        bins(axes, view)
        return
    views = [each for each in (view, *view.companions) if is_measurable(each)]
    if not views:
        style.note(axes, _NO_SPECTRUM)
        return
    ratios = [gains_of(each, method) for each in views]
    gains = ratios[0] is not None
    measured = [
        ratio or amplitudes_of(each, method) for each, ratio in zip(views, ratios, strict=True)
    ]
    top = _highest_frequency(views, measured, sample_rate)
    log = view.options.get("log", False)
    two_sided = any(f[0] < 0 for f, _ in measured)
    bottom = view.options.get("from", -top if two_sided else 0)
    if bottom >= top:
        bottom = 0
    scale, label = style.frequency_unit(0 if log else top, view.fs)
    if log:
        axes.set_xscale("log")
        axes.xaxis.set(major_formatter=EngFormatter(sep=""), minor_formatter=NullFormatter())
    curves = []
    for each, (f, levels) in zip(views, measured, strict=False):
        if each.options.get("copies"):
            f, levels = _with_copies(f, levels, each.fs, max(top, -bottom))
        elif view.options.get("from", 0) < 0 <= f[0]:
            f, levels = _mirrored(f, levels, each.fs, 1 if gains else 0.5)
        seen = (bottom <= f) & (f <= top) & ((f > 0) | (not log))
        curves += [_Curve(each, f[seen] / scale, y) for y in levels[seen].T if len(y)]
    if not curves:
        style.note(axes, _NO_SPECTRUM)
        return
    _draw_spectra(axes, view, curves[:MOST_NAMED])
    if log:
        lowest = min(curve.f[0] for curve in curves)
        axes.set_xlim(lowest, top)
        if top < 2000 * lowest:  # there is room to name more than the powers of ten
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    else:
        axes.set_xlim((bottom or -0.015 * top) / scale, top / scale)
        axes.locator_params("x", nbins=5 if view.kind == "waveform" else 10)
    quantity = "Gain" if gains else "Amplitude"
    is_linear = view.options.get("scale") == "linear"
    axes.set(xlabel=label, ylabel=quantity if is_linear else f"{quantity} (dB)")
    if view.kind == "spectrum":
        if view.options.get("copies"):
            axes.axvspan(0, view.fs / 2 / scale, color=style.PALE, alpha=0.5, lw=0, zorder=0)
        notes.annotate(axes, view, "f", 1 / scale)


class _Curve(NamedTuple):
    """The amplitudes of one channel of a view, at their places along the axis."""

    view: SignalView
    f: Array
    amplitudes: Array


def _highest_frequency(
    views: list[SignalView], measured: list[tuple[Array, Array]], sample_rate: float
) -> float:
    view = views[0]
    repeats = any(each.options.get("copies") for each in views)
    if "upto" in view.options:
        most = _MOST_COPIES * view.fs if repeats else max(each.fs for each in views) / 2
        return float(min(view.options["upto"], most))
    if view.options.get("copies"):
        return 2.5 * view.fs
    top = max(_reach(each, *found) for each, found in zip(views, measured, strict=False))
    if view.nature == "sampled":
        return top
    if sample_rate:
        # Far enough for the first images of the samples, and for its own strongest tone.
        f, levels = measured[0]
        strongest = abs(f[levels[:, 0].argmax()])
        top = max(min(top, max(2.5 * sample_rate, 1.5 * strongest)), 1.25 * sample_rate)
    return min(top, view.fs / 2)


def _mirrored(f: Array, levels: Array, fs: float, share: float = 1) -> tuple[Array, Array]:
    """Return a real signal's spectrum from -fs/2, with `share` of each tone on either side."""
    paired = (f > 0) & (f < fs / 2 * (1 - 1e-9))
    levels = np.where(paired[:, None], share * levels, levels)
    return np.r_[-f[paired][::-1], f], np.r_[levels[paired][::-1], levels]


def _with_copies(f: Array, levels: Array, fs: float, reach: float) -> tuple[Array, Array]:
    """Return the spectrum of samples with its copies about each multiple of fs, up to `reach`."""
    if f[0] >= 0:
        f, levels = _mirrored(f, levels, fs)
    count = min(math.ceil(reach / fs), _MOST_COPIES)
    shifts = fs * np.arange(-count, count + 1)
    return np.add.outer(shifts, f).ravel(), np.tile(levels, (len(shifts), 1))


def _draw_spectra(axes: Axes, view: SignalView, curves: list[_Curve]) -> None:
    """Draw the spectra of one panel as lines or stems, and set its vertical scale."""
    is_linear = view.options.get("scale") == "linear"
    span = view.options.get("range", RANGE)
    levels = [c.amplitudes if is_linear else decibels(c.amplitudes, _LEAST) for c in curves]
    highest = np.fmax.reduce(np.concatenate(levels))
    floor = 0 if is_linear else highest - span
    handles = []
    for k, ((each, f, _), y) in enumerate(zip(curves, levels, strict=True)):
        colour, is_under = style.COLOURS[k], k == 0 and bool(view.companions)
        tones = notes.peak_places(y)
        least = 0.004 * highest if is_linear else floor
        tones = tones[y[tones] > least]
        between_bins = each.options.get("window", True)
        # A spectrum with very many peaks, such as that of speech, is no set of tones.
        if each.options.get("style") == "stems" and len(tones) <= style.MOST_STEMS:
            width, alpha, size = (4, 0.45, 8) if is_under else (1.3, 1, 4.5)
            foot = 0 if is_linear else floor - RANGE  # a shared scale may reach below the floor
            axes.vlines(f[tones], foot, y[tones], color=colour, linewidth=width, alpha=alpha)
            look: dict[str, Any] = {"color": colour, "markersize": size, "mew": 0, "alpha": alpha}
            handles += axes.plot(f[tones], y[tones], "o", **look)
        else:
            width, alpha = (1.8, 0.5) if is_under else (0.8, 0.8 if len(curves) > 1 else 1)
            # Strokes that touch would make a solid block.
            if np.nansum(abs(np.diff(np.fmax(y, floor)))) > 20 * (highest - floor):
                width, alpha = 0.4, 0.65
            handles += axes.plot(f, style.drawable(y), color=colour, linewidth=width, alpha=alpha)
        notes.name_peaks(axes, f, y, each.options.get("peaks", 0), between_bins, least)
    if view.kind == "spectrum" and view.companions:
        style.legend(axes, handles, [curve.view.label for curve in curves])
    if view.options.get("style") == "stems" and highest > floor:
        axes.set_ylim(floor, highest + 0.2 * (highest - floor))
    elif not is_linear:
        if axes.get_xscale() == "log":  # on which the few low bins take most of the width
            levels += [y[np.geomspace(1, len(y), len(y)).astype(int) - 1] for y in levels]
        _decibel_limits(
            axes, np.concatenate(levels), span, 0.16 if "peaks" in view.options else 0.06
        )


def _levels(view: SignalView, values: Array, scale: str) -> tuple[Array, str]:
    """Return the values of a frame that is a spectrum as they are to be shown, and their unit."""
    of = view.options.get("of", "amplitude")
    unit = view.options.get("unit", "")
    if of == "db":
        return values.real, unit or "dB"
    if scale == "db":
        levels = decibels(values, style.LEAST_AMPLITUDE)
        return levels / 2 if of == "power" else levels, f"{of.title()} (dB)"
    return abs(values) if np.iscomplexobj(values) else values, unit or of.title()


def _bin_axis(options: dict[str, Any], levels: Array) -> tuple[Array, Array, str]:
    """Return the places of the bins in sight, their levels, and the label of the axis."""
    spacing = options.get("spacing", 1)
    f = np.arange(len(levels)) * spacing
    if options.get("centered"):
        f, levels = centered(f, levels, len(f) * spacing)
    seen = abs(f) <= options.get("upto", np.inf) * (1 + 1e-12)
    if "spacing" not in options:
        return f[seen], levels[seen], "Bin"
    scale, label = style.frequency_unit(f[seen].max(), options.get("fs"))
    return f[seen] / scale, levels[seen], label


def _mean_frames(view: SignalView, frames: Array, run: int) -> Array:
    """Return the mean of each `run` frames. Amplitudes are averaged as powers."""
    are_amplitudes = view.options.get("of", "amplitude") == "amplitude"

    def summands(piece: Array) -> Array:
        return abs(piece) ** 2 if are_amplitudes else piece

    starts = np.arange(0, len(frames), run)
    sums = long_signals.reduced_at(np.add, summands, frames, starts)
    means = (sums.T / np.diff(starts, append=len(frames))).T
    return np.asarray(np.sqrt(means) if are_amplitudes else means)


def _frame(view: SignalView) -> Array:
    index = view.options.get("frame", -1)
    count = len(view.samples)
    if index == "mean":
        return np.asarray(_mean_frames(view, view.samples, count)[0])
    if not -count <= index < count:
        raise FlowError(f"'{view.name}' has no frame {index}", f"Choose from 0 to {count - 1}.")
    return np.asarray(view.samples[index])


def bins(axes: Axes, view: SignalView) -> None:
    """One frame that is already a spectrum, by default the last."""
    if not view.shape:
        raise FlowError(f"'{view.name}' is a scalar, so it has no bins", "Show it as a spectrum.")
    scale = view.options.get("scale", "linear" if view.kind == "bins" else "db")
    in_db = scale == "db" or view.options.get("of") == "db"
    curves = []
    for each in (view, *(other for other in view.companions if other.shape and len(other.samples))):
        levels, unit = _levels(each, _frame(each).reshape(each.shape[0], -1), scale)
        upto = {key: view.options[key] for key in ("upto",) if key in view.options}
        f, levels, label = _bin_axis(each.options | upto, levels)
        if each is view:
            axes.set(xlabel=label, ylabel=style.shown(unit, 24))
            per_hertz = 1 / _HERTZ_IN.get(label, 1)
        f = f * _HERTZ_IN.get(label, 1) * per_hertz
        for k, y in enumerate(levels.T):
            curves.append((each, each.label if view.companions else f"channel {k}", f, y))
    handles = []
    for (each, _, f, y), colour in zip(curves, style.COLOURS, strict=False):
        few = len(f) <= style.MOST_STEMS and not in_db
        draw: Any = style.stems if few else style.curve
        handles.append(draw(axes, f, y, colour))
        axes.set_xmargin(0.01 if few else 0)
        notes.name_peaks(axes, f, y, each.options.get("peaks", 0))
    style.legend(axes, handles, [name for _, name, _, _ in curves][: len(handles)])
    headroom = 0.16 if "peaks" in view.options else 0.06
    if in_db:
        every = np.concatenate([y for *_, y in curves])
        _decibel_limits(axes, every, view.options.get("range", RANGE), headroom)
    elif "peaks" in view.options:
        axes.set_ymargin(headroom)
    notes.annotate(axes, view, "f", per_hertz)


def spectrogram(axes: Axes, view: SignalView, time: TimeAxis) -> None:
    """Level against time and frequency, of samples or of frames that are spectra."""
    options = view.options
    if view.shape:
        frames = view.samples.reshape(len(view.samples), view.shape[0], -1)[..., 0]
        run = math.ceil(len(frames) / max(_MOST_LEVELS // view.shape[0], _FEWEST_COLUMNS))
        values = (frames if run == 1 else _mean_frames(view, frames, run)).T
        start, stop = 0.0, view.duration
    elif is_measurable(view):
        x = view.columns[:, 0]
        usual = np.clip(2 ** round(np.log2(np.sqrt(len(x)) * 2)), 16, 2048)
        length = int(min(view.options.get("size", usual), len(x)))
        hop = max(length // 8, len(x) // 1500, 1)
        window = "hann" if length > 4 else "rectangular"
        found = spectra.spectrogram(
            x, view.fs, length=length, hop=hop, window=window, size=2 * length
        )
        values = found.amplitude.T
        start, stop = found.t[0] - hop / view.fs / 2, found.t[-1] + hop / view.fs / 2
        options = options | {
            "spacing": found.resolution,
            "centered": not found.one_sided,
            "fs": view.fs,
        }
    else:
        style.note(axes, _NO_SPECTRUM)
        return
    scale = view.options.get("scale", "db")
    levels, unit = _levels(view, values, scale)
    f, levels, label = _bin_axis(options, style.drawable(levels))
    half_bin = (f[1] - f[0]) / 2 if len(f) > 1 else 0.5
    top = np.fmax.reduce(levels, axis=None)
    limits = (top - view.options.get("range", 80), top) if scale == "db" else None
    extent = (start * time.scale, stop * time.scale, f[0] - half_bin, f[-1] + half_bin)
    heat_map(axes, levels, extent, limits, style.shown(unit, 24))
    axes.set_ylabel(label)
