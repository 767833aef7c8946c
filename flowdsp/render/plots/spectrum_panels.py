"""Draws a view against frequency in a matplotlib Axes: a spectrum, its bins or a spectrogram."""

from __future__ import annotations

import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, NullFormatter

from flowdsp import long_signals
from flowdsp.analysis import spectra
from flowdsp.decibels import decibels
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.render.plots import notes, style
from flowdsp.render.plots.time_panels import MOST_NAMED, TimeAxis, heat_map, swings
from flowdsp.render.plots.views import SignalView

#: The usual length of a frame in a full-width panel; a longer signal is averaged.
_WHOLE = 2**14
#: The limits of a frame, where the signals of a figure have very different rates.
_FEWEST_BINS, _LONGEST_FRAME = 256, 2**20
#: How many dB below the highest level a spectrum reaches.
RANGE = 100
#: A spectrogram of more values than this shows the means of runs of frames.
_MOST_LEVELS = 2**21
#: But it keeps at least this many columns, however long a frame is.
_FEWEST_COLUMNS = 1000
#: How many multiples of fs a spectrum with its copies may reach.
_MOST_COPIES = 64
_HERTZ_IN = {"Frequency (kHz)": 1e3, "Frequency (MHz)": 1e6}
_LEAST = style.LEAST_AMPLITUDE
_NO_SPECTRUM = "no spectrum: too few samples, or not finite"


def is_measurable(view: SignalView) -> bool:
    return len(view.samples) > 1 and long_signals.largest(abs, view.samples) < 1e150


def wants_spectrum(view: SignalView) -> bool:
    """Return whether a waveform gets a spectrum beside it. A short one or a few events do not."""
    if view.kind != "waveform" or view.shape or not is_measurable(view):
        return False
    if "spectrum" in view.options:
        return bool(view.options["spectrum"])
    x = view.columns
    steps = (np.diff(piece, axis=0) for piece in long_signals.pieces(x, overlap=1))
    changes = sum(np.count_nonzero(each.any(axis=1)) for each in steps)
    if len(x) < 64 or changes < 32:
        return False
    if changes < len(x) // 20 and view.nature != "held":
        return False
    if view.nature != "sampled":
        return swings(view) >= 16
    # A signal that only moves to a new level, as a step response does, is best seen against time.
    return swings(view) >= 3 or bool(abs(x[-1, 0]) < 0.5 * style.spread(x[:, 0].real))


def _centered(f: Array, levels: Array, fs: float) -> tuple[Array, Array]:
    """Return a two-sided spectrum from -fs/2 to fs/2; its bins are on axis 0."""
    negative = len(f) // 2
    shifted = np.roll(f, negative).astype(np.result_type(f, fs))
    shifted[:negative] -= fs
    return shifted, np.roll(levels, negative, 0)


class SpectrumMethod(NamedTuple):
    """How all the spectra of a figure are measured, so that their levels can be compared.

    Attributes:
        seconds: How long a frame lasts. At any rate, the bins are then equally wide.
        is_transient: Whether each signal is one frame, followed by zeros and without a window.
    """

    seconds: float
    is_transient: bool


def shared_method(panels: list[SignalView]) -> SpectrumMethod:
    """Return the one method for the spectra of some views and their companions."""
    every = [each for view in panels if not view.shape for each in (view, *view.companions)]
    views = [view for view in every if is_measurable(view) and "size" not in view.options]
    if not views:
        return SpectrumMethod(0, False)
    # A small panel has no room for every bin, and is steadier with an average.
    length = _WHOLE if any(view.kind == "spectrum" for view in views) else _WHOLE // 8
    seconds = min(length * (1 if view.nature == "sampled" else 64) / view.fs for view in views)
    seconds = max(seconds, _FEWEST_BINS / min(view.fs for view in views))
    longest = max(view.duration for view in views)
    if all(len(view.samples) <= _LONGEST_FRAME for view in views):
        died = [view for view in views if _has_died_away(view)]
        if len(died) == len(views) or any(_is_faded_out(view, seconds) for view in died):
            return SpectrumMethod(longest, True)
    return SpectrumMethod(seconds, False)


def _has_died_away(view: SignalView) -> bool:
    x = abs(view.columns[:, :MOST_NAMED])
    end = max(len(x) // 20, 1)
    starts_loud = x[:end].max() > 0.2 * x.max()
    return bool(starts_loud and x[-end:].max() < 0.02 * x[: len(x) // 2].max())


def _is_faded_out(view: SignalView, seconds: float) -> bool:
    """Return whether most of a signal's energy lies where the first window is still rising."""
    power = abs(view.columns[:, :MOST_NAMED]) ** 2.0
    rising = max(round(min(seconds, view.duration) * view.fs / 4), 1)
    return bool(power[:rising].sum() > power.sum() / 2)


def _stretch(view: SignalView) -> Array:
    """Return the samples from `start` to `stop`, or all if the run is too short to have those."""
    x = view.columns[:, :MOST_NAMED]
    if view.kind != "spectrum":
        return x
    ends = view.options.get("start", 0), view.options.get("stop", view.duration)
    first, last = (round(np.clip(t, 0, view.duration) * view.fs) for t in ends)
    return x[first:last] if last - first > 1 else x


def _own_length(view: SignalView, x: Array) -> int:
    return int(min(view.options.get("size", _LONGEST_FRAME // 16), len(x)))


def _with_true_ends(amplitudes: Array) -> Array:
    """Halve the lobe of a tone at 0 or fs/2, which has no mirror image to be added to it."""
    amplitudes = amplitudes.copy()
    for column in amplitudes.T:
        for from_end in (column, column[::-1]):
            if 2 * from_end[0] >= from_end[1]:
                rises = np.flatnonzero(np.diff(from_end[1:]) > 0)
                from_end[1 : rises[0] + 2 if len(rises) else None] /= 2
    return amplitudes


def _measured(view: SignalView, method: SpectrumMethod) -> tuple[Array, Array]:
    """Return the frequencies and, in a column for each channel, the amplitudes of a signal."""
    x = _stretch(view)
    length = min(round(method.seconds * view.fs), _LONGEST_FRAME)
    if view.options.get("window") is False:
        found = spectra.welch(x, view.fs, length=_own_length(view, x), window="rectangular")
    elif view.options.get("style") == "stems":
        # This window has no side lobes to mistake for tones, and the zeros find each one's top.
        length = _own_length(view, x)
        found = spectra.welch(
            x, view.fs, length=length, window=np.kaiser(length, 14), size=16 * length
        )
        if found.one_sided:
            return found.f, _with_true_ends(found.amplitude)
    elif "size" in view.options or len(x) > length:
        found = spectra.welch(x, view.fs, length=min(view.options.get("size", length), len(x)))
    else:
        if method.is_transient:
            x = np.pad(x, [(0, length - len(x)), (0, 0)])
        name = "rectangular" if method.is_transient or len(x) < 8 else "hann"
        found = spectra.spectrum(x, view.fs, window=name, size=max(len(x), 1024))
    if found.one_sided:
        return found.f, found.amplitude
    return _centered(found.f, found.amplitude, view.fs)


def _gains(view: SignalView, method: SpectrumMethod) -> tuple[Array, Array] | None:
    """Return a spectrum divided by that of the signal that `against` names, if the run has it."""
    other = view.against
    if other is None or other.shape or not is_measurable(other):
        return None
    f, levels = _measured(view, method)
    samples = other.samples[: len(view.samples)]
    if len(samples) < len(view.samples) <= _LONGEST_FRAME:  # the run went on after its input
        samples = np.pad(other.columns, [(0, len(view.samples) - len(samples)), (0, 0)])
    other = dataclasses.replace(other, samples=samples, kind=view.kind, options=view.options)
    other_f, reference = _measured(other, method)
    if not np.array_equal(f, other_f) or reference.shape[1] not in (1, levels.shape[1]):
        raise FlowError(
            f"the spectrum of '{view.name}' cannot be divided by that of '{other.name}'",
            "Compare signals with the same rate and channels.",
        )
    # Where the reference has next to nothing, the ratio would show only noise.
    is_excited = reference > reference.max() * 10 ** (-RANGE / 20)
    return f, levels / np.where(is_excited, reference, np.nan)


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
    ratios = [_gains(each, method) for each in views]
    gains = ratios[0] is not None
    measured = [ratio or _measured(each, method) for each, ratio in zip(views, ratios, strict=True)]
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
        seen = (bottom <= f) & (f <= top) & ((f > 0) | (not log))
        curves += [_Curve(each, f[seen] / scale, y) for y in levels[seen].T if len(y)]
    if not curves:
        style.note(axes, _NO_SPECTRUM)
        return
    _draw_spectra(axes, view, curves[:MOST_NAMED])
    if log:
        axes.set_xlim(min(curve.f[0] for curve in curves), top)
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


def _with_copies(f: Array, levels: Array, fs: float, reach: float) -> tuple[Array, Array]:
    """Return the spectrum of samples with its copies about each multiple of fs, up to `reach`."""
    if f[0] >= 0:
        mirrored = (f > 0) & (f < fs / 2 * (1 - 1e-9))
        f, levels = np.r_[-f[mirrored][::-1], f], np.r_[levels[mirrored][::-1], levels]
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
            axes.vlines(f[tones], floor, y[tones], color=colour, linewidth=width, alpha=alpha)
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
        f, levels = _centered(f, levels, len(f) * spacing)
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
