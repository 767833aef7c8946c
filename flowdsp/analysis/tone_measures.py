"""From the samples of a tone to its amplitude, phase, frequency, noise and distortion.

A sine is fitted by least squares, so a record need not hold a whole number of periods. The fit is
weighted by a sin^4 window, which keeps out whatever lies more than three DFT bins away.
The measures are public as part of `measures`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from flowdsp.analysis.arguments import Array
from flowdsp.decibels import decibels
from flowdsp.errors import FlowError, brief
from flowdsp.model import params

_FEWEST_SAMPLES = 16
_GAUSS_NEWTON_STEPS = 8
#: Padding a DFT by this factor finds the top of a line that lies between bins to within 0.02 dB.
_SPUR_PADDING = 8


def samples_of(x: Any, skip: int = 0) -> Array:
    """Return a signal without its first samples, in floating point; it must not be empty."""
    try:
        samples = np.atleast_1d(x)
    except ValueError:
        samples = np.array([None])
    if samples.dtype.kind not in "biufc":
        raise FlowError(f"{brief(x)} is not a signal", "Give an array of numbers.")
    rest = samples[params.read("skip", params.integer(0), skip, {}) :]
    if not rest.size:
        raise FlowError(
            f"a signal of {len(samples)} samples leaves nothing to measure from sample {skip} on",
            "Run for longer, or skip less.",
        )
    return rest.astype(np.result_type(rest, np.float64), copy=False)


def _each_channel(measure: Callable[[Array], float], x: Any, skip: int) -> Any:
    samples = samples_of(x, skip)
    if (
        len(samples) < _FEWEST_SAMPLES
        or samples.dtype.kind == "c"
        or not np.isfinite(samples).all()
    ):
        raise FlowError(
            f"a tone is measured on {_FEWEST_SAMPLES} or more real, finite samples",
            "Run for longer; of a complex signal, take the real part.",
        )
    if samples.ndim == 1:
        return float(measure(samples))
    return np.apply_along_axis(measure, 0, samples)


def _cycles(name: str, hertz: float | None, fs: float) -> float | None:
    """Return a frequency in cycles a sample."""
    fs = params.read("fs", params.POSITIVE, fs, {})
    if hertz is None:
        return None
    if params.read(name, params.between(0, math.inf), hertz, {}) > fs / 2 * (1 + 1e-12):
        raise FlowError(
            f"the {name}, {hertz:g} Hz, is above half the rate of the signal, {fs / 2:g} Hz",
            "Give the signal's fs, or the frequency to which the tone folds.",
        )
    return hertz / fs


def _window(length: int) -> Array:
    return np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 4


def _least_squares(columns: Sequence[Array], x: Array) -> tuple[Array, Array]:
    """Return the weights of the columns that best give x under the window, and the residual."""
    basis = np.column_stack(columns)
    root_window = np.sqrt(_window(len(x)))
    weights = np.linalg.lstsq(basis * root_window[:, None], x * root_window, rcond=1e-9)[0]
    return weights, x - basis @ weights


def _sine_and_cosine(length: int, cycles: float, first: int = 0) -> list[Array]:
    angle = 2 * np.pi * (cycles * np.arange(first, first + length) % 1)
    return [np.sin(angle), np.cos(angle)]


def _fit_tone(x: Array, cycles: float, first: int = 0) -> tuple[complex, Array]:
    """Return A exp(jp) of the tone A sin(2 pi cycles n + p), and x without it and its offset."""
    columns = _sine_and_cosine(len(x), cycles, first)
    if cycles:  # At 0 Hz the cosine is the offset.
        columns.append(np.ones(len(x)))
    weights, rest = _least_squares(columns, x)
    return complex(weights[0], weights[1]), rest


def _strongest_frequency(x: Array, band: float | None = None) -> float:
    """Return the strongest tone's cycles a sample, by Gauss-Newton steps from the DFT's peak."""
    length = len(x)
    window = _window(length)
    size = 2 * length
    spectrum = abs(np.fft.rfft((x - np.average(x, weights=window)) * window, size))
    last_bin = max(int(size * (band or 0.5)), 1)
    cycles = (1 + int(spectrum[1 : last_bin + 1].argmax())) / size
    lowest, highest = cycles - 0.4 / length, cycles + 0.4 / length
    time = 2 * np.pi * (np.arange(length) / length - 0.5)
    for _step in range(_GAUSS_NEWTON_STEPS):
        sine, cosine = _sine_and_cosine(length, cycles)
        tone, _ = _fit_tone(x, cycles)
        height = abs(tone) or 1
        # This is how a tone of unit height changes as its frequency rises by one bin.
        derivative = time * (tone.real * cosine - tone.imag * sine) / height
        weights, _ = _least_squares([derivative, sine, cosine, np.ones(length)], x)
        step_in_bins = weights[0] / height
        cycles = float(np.clip(cycles + step_in_bins / length, lowest, highest))
        if abs(step_in_bins) < 1e-11:
            break
    return min(cycles, 1 - cycles)


def _fundamental(x: Array, cycles: float | None, band: float | None) -> tuple[float, float, Array]:
    """Return the test tone's frequency and amplitude, and the rest of the signal."""
    cycles = _strongest_frequency(x, band) if cycles is None else cycles
    tone, rest = _fit_tone(x, cycles)
    if abs(tone) <= 1e-14 * abs(x).max():
        raise FlowError("the signal holds no tone to measure", "Drive the system with a sine.")
    return cycles, abs(tone), rest


def _rms_in_band(rest: Array, band: float | None) -> float:
    """Return the RMS value, of the part up to `band` if there is one."""
    if band is None:
        return math.sqrt(np.mean(rest**2))
    window = _window(len(rest))
    power = abs(np.fft.fft(rest * window)) ** 2 / (len(rest) * np.sum(window**2))
    return math.sqrt(power[abs(np.fft.fftfreq(len(rest))) <= band].sum())


def in_band(x: Any, skip: int, band: float, fs: float) -> Any:
    """Return the RMS value of what lies below a frequency."""
    edge = _cycles("band", band, fs)
    return _each_channel(lambda channel: _rms_in_band(channel, edge), x, skip)


def _ratio_in_db(level: float, reference: float) -> float:
    """Return a level over a reference in dB. A level of 0 gives -inf, even over 0."""
    if not level:
        return -math.inf
    if not reference:
        return math.inf
    return float(decibels(level / reference))


def amplitude(x: Any, frequency: float, skip: int = 0, *, fs: float = 1) -> Any:
    """Return the peak amplitude of the tone at a frequency in Hz; at 0 Hz, that of the offset.

    Args:
        x: The signal, with time as axis 0.
        frequency: The frequency of the tone in Hz.
        skip: The number of samples to leave out at the start.
        fs: The sample rate in Hz.
    """
    cycles = _cycles("frequency", frequency, fs) or 0
    return _each_channel(lambda channel: abs(_fit_tone(channel, cycles)[0]), x, skip)


def phase(x: Any, frequency: float, skip: int = 0, *, fs: float = 1) -> Any:
    """Return p, in radians, of the tone A sin(2 pi frequency t + p); sample 0 is at t = 0.

    Args:
        x: The signal, with time as axis 0.
        frequency: The frequency of the tone in Hz.
        skip: The number of samples to leave out at the start.
        fs: The sample rate in Hz.
    """
    cycles = _cycles("frequency", frequency, fs) or 0
    return _each_channel(
        lambda channel: float(np.angle(_fit_tone(channel, cycles, int(skip))[0])), x, skip
    )


def frequency(x: Any, skip: int = 0, *, fs: float = 1) -> Any:
    """Return the frequency of the strongest tone, in Hz.

    Args:
        x: The signal, with time as axis 0.
        skip: The number of samples to leave out at the start.
        fs: The sample rate in Hz.
    """
    rate = params.read("fs", params.POSITIVE, fs, {})
    return _each_channel(lambda channel: rate * _fundamental(channel, None, None)[0], x, skip)


def sinad(
    x: Any,
    frequency: float | None = None,
    skip: int = 0,
    band: float | None = None,
    *,
    fs: float = 1,
) -> Any:
    """Return the power of a tone over that of all noise and distortion, in dB.

    Args:
        x: The signal, with time as axis 0.
        frequency: The frequency of the tone in Hz. By default the strongest is found. An offset
            does not count.
        skip: The number of samples to leave out at the start.
        band: Count only what lies below this frequency, as for an oversampling converter.
        fs: The sample rate in Hz.
    """
    cycles, edge = _cycles("frequency", frequency, fs), _cycles("band", band, fs)

    def measure(channel: Array) -> float:
        _, height, rest = _fundamental(channel, cycles, edge)
        return _ratio_in_db(height / math.sqrt(2), _rms_in_band(rest, edge))

    return _each_channel(measure, x, skip)


def enob(
    x: Any,
    frequency: float | None = None,
    skip: int = 0,
    band: float | None = None,
    full_scale: float | None = None,
    *,
    fs: float = 1,
) -> Any:
    """Return the effective number of bits: log2(full_scale / (sqrt(12) * noise)).

    The noise is the RMS value of what `sinad` counts. `full_scale` is the converter's range from
    end to end. By default the tone is taken to fill it, which gives (SINAD - 1.76) / 6.02.

    Args:
        x: The signal, with time as axis 0.
        frequency: The frequency of the tone in Hz. By default the strongest tone is taken.
        skip: The number of samples to leave out at the start.
        band: Count only what lies below this frequency, in Hz.
        fs: The sample rate in Hz.
    """
    cycles, edge = _cycles("frequency", frequency, fs), _cycles("band", band, fs)
    span = params.read("full_scale", params.optional(params.POSITIVE), full_scale, {})

    def measure(channel: Array) -> float:
        _, height, rest = _fundamental(channel, cycles, edge)
        # An ideal quantizer with this step would make the same noise.
        step = math.sqrt(12) * _rms_in_band(rest, edge)
        return _ratio_in_db(span or 2 * height, step) / _ratio_in_db(2, 1)

    return _each_channel(measure, x, skip)


def thd(
    x: Any, frequency: float | None = None, skip: int = 0, harmonics: int = 6, *, fs: float = 1
) -> Any:
    """Return the power of harmonics 2 to `harmonics` over that of the tone, in dB.

    A harmonic above fs/2 is measured where it folds to, unless that is on the tone or on 0 Hz.

    Args:
        x: The signal, with time as axis 0.
        frequency: The frequency of the tone in Hz. By default the strongest tone is taken.
        skip: The number of samples to leave out at the start.
        fs: The sample rate in Hz.
    """
    given = _cycles("frequency", frequency, fs)
    highest = params.read("harmonics", params.integer(2, 1000), harmonics, {})

    def measure(channel: Array) -> float:
        cycles, height, rest = _fundamental(channel, given, None)
        taken = [0.0, cycles]
        power = 0.0
        for k in range(2, highest + 1):
            folded = abs(k * cycles - round(k * cycles))
            bins_apart = min(abs(folded - other) for other in taken) * len(channel)
            if bins_apart > 1:
                tone, rest = _fit_tone(rest, folded)
                taken.append(folded)
                power += abs(tone) ** 2
        return _ratio_in_db(math.sqrt(power), height)

    return _each_channel(measure, x, skip)


def sfdr(
    x: Any,
    frequency: float | None = None,
    skip: int = 0,
    band: float | None = None,
    *,
    fs: float = 1,
) -> Any:
    """Return how far the strongest other line, harmonic or not, lies below the tone, in dB.

    Args:
        x: The signal, with time as axis 0.
        frequency: The frequency of the tone in Hz. By default the strongest tone is taken.
        skip: The number of samples to leave out at the start.
        band: Count only what lies below this frequency, in Hz.
        fs: The sample rate in Hz.
    """
    cycles, edge = _cycles("frequency", frequency, fs), _cycles("band", band, fs)

    def measure(channel: Array) -> float:
        _, height, rest = _fundamental(channel, cycles, edge)
        window = _window(len(rest))
        size = _SPUR_PADDING * len(rest)
        lines = abs(np.fft.rfft(rest * window, size))
        spur = int(lines[: int(size * (edge or 0.5)) + 1].argmax())
        # A line at fs/2 is not shared with a twin at the negative frequency.
        twins = 1 if spur >= len(lines) - _SPUR_PADDING else 2
        return _ratio_in_db(height, twins * lines[spur] / window.sum())

    return _each_channel(measure, x, skip)
