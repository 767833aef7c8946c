"""Which signals of a figure get a spectrum, and how their spectra are measured."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np

from flowdsp import long_signals
from flowdsp.analysis import spectra
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.render.plots import style
from flowdsp.render.plots.time_panels import MOST_NAMED, swings
from flowdsp.render.plots.views import SignalView

#: The usual length of a frame in a full-width panel; a longer signal is averaged.
_WHOLE = 2**14
#: The limits of a frame, where the signals of a figure have very different rates.
_FEWEST_BINS, _LONGEST_FRAME = 256, 2**20
#: How many dB below the highest level a spectrum reaches.
RANGE = 100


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


def centered(f: Array, levels: Array, fs: float) -> tuple[Array, Array]:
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
    usual = 2**12 if view.options.get("copies") else 2**16  # each copy takes its own memory
    return int(min(view.options.get("size", usual), len(x)))


def _with_true_ends(amplitudes: Array) -> Array:
    """Halve the lobe of a tone at 0 or fs/2, which has no mirror image to be added to it."""
    amplitudes = amplitudes.copy()
    for column in amplitudes.T:
        for from_end in (column, column[::-1]):
            if 2 * from_end[0] >= from_end[1]:
                rises = np.flatnonzero(np.diff(from_end[1:]) > 0)
                from_end[1 : rises[0] + 2 if len(rises) else None] /= 2
    return amplitudes


def amplitudes_of(view: SignalView, method: SpectrumMethod) -> tuple[Array, Array]:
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
    return centered(found.f, found.amplitude, view.fs)


def gains_of(view: SignalView, method: SpectrumMethod) -> tuple[Array, Array] | None:
    """Return a spectrum divided by that of the signal that `against` names, if the run has it."""
    other = view.against
    if other is None or other.shape or not is_measurable(other):
        return None
    f, levels = amplitudes_of(view, method)
    samples = other.samples[: len(view.samples)]
    if len(samples) < len(view.samples) <= _LONGEST_FRAME:  # the run went on after its input
        samples = np.pad(other.columns, [(0, len(view.samples) - len(samples)), (0, 0)])
    other = dataclasses.replace(other, samples=samples, kind=view.kind, options=view.options)
    other_f, reference = amplitudes_of(other, method)
    if not np.array_equal(f, other_f) or reference.shape[1] not in (1, levels.shape[1]):
        raise FlowError(
            f"the spectrum of '{view.name}' cannot be divided by that of '{other.name}'",
            "Compare signals with the same rate and channels.",
        )
    # Where the reference has next to nothing, the ratio would show only noise.
    is_excited = reference > reference.max() * 10 ** (-RANGE / 20)
    return f, levels / np.where(is_excited, reference, np.nan)
