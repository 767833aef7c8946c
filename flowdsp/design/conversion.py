"""The formulas of sampling, holding and quantizing. Frequencies are in Hz, and levels in dB.

They follow Tan & Jiang, Digital Signal Processing, chapters 2 and 11.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from flowdsp.decibels import decibels
from flowdsp.design import continuous
from flowdsp.design.arguments import frequencies, limit, number, whole
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError, FrequencyError

__all__ = [
    "alias",
    "aliasing_level",
    "anti_alias_order",
    "anti_image",
    "effective_bits",
    "hold_droop",
    "hold_equalizer",
    "hold_gain",
    "in_band_noise",
    "oversampling_rate",
    "quantization_snr",
    "replicas",
    "sallen_key",
    "sallen_key_system",
    "undersampling",
]

#: Times fs, the upper bound that makes `number`, whose bounds are strict, accept fs/2.
_JUST_OVER_HALF = 0.5 * (1 + 1e-12)


def alias(frequency: Any, fs: float) -> Any:
    """Return the frequency from 0 to fs/2 at which a tone appears once it is sampled.

    Args:
        frequency: A frequency in Hz, or an array of them.
        fs: The sample rate in Hz.
    """
    f = frequencies(frequency)
    fs = number("fs", fs)
    return abs(f - fs * np.round(f / fs))


def replicas(frequency: Any, fs: float, upto: float) -> Array:
    """Return the lines |f + k fs| from 0 to `upto` that sampling makes of tones, in order.

    Args:
        frequency: A frequency in Hz, or an array of them.
        fs: The sample rate in Hz.
    """
    folded = np.ravel(alias(frequency, fs))
    multiples = int(number("upto", upto, high=1e6 * fs) / fs) + 2
    centres = fs * np.arange(multiples)[:, None]
    lines = np.sort(abs(np.concatenate([centres - folded, centres + folded])).ravel())
    distinct = np.diff(lines, prepend=-fs) > 1e-9 * fs
    lines = lines[distinct]
    return np.asarray(lines[lines <= upto * (1 + 1e-12)])


def aliasing_level(
    frequency: Any,
    fs: float,
    cutoff: float,
    order: int = 2,
    family: str = "butterworth",
    *,
    ripple: float = 1,
    atten: float = 60,
) -> Any:
    """Return 100 |H(fs - f)| / |H(f)|: the percentage of aliasing behind an analog lowpass.

    It is a ratio of amplitudes, for a flat spectrum and the first replica.

    Args:
        frequency: The frequency in Hz at which the aliasing is judged.
        fs: The sample rate in Hz.
        cutoff: The cutoff frequency of the lowpass, in Hz.
        order: The order of the filter.
        family: The kind of filter, such as "butterworth" or "chebyshev1".
        ripple: The passband ripple in dB, for a family that has one.
        atten: The stopband attenuation in dB, for a family that needs one.
    """
    lowpass = continuous.classic(family, order, cutoff, ripple=ripple, atten=atten)
    f = frequencies(frequency)
    return 100 * abs(lowpass.response(number("fs", fs) - f) / lowpass.response(f))


def anti_alias_order(
    frequency: Any,
    fs: float,
    cutoff: float,
    percent: float,
    family: str = "butterworth",
    *,
    ripple: float = 1,
    atten: float = 60,
) -> int:
    """Return the lowest order whose `aliasing_level` is below `percent`.

    It tries the orders that the `analog_filter` block can simulate.

    Args:
        frequency: The frequency in Hz at which the aliasing is judged.
        fs: The sample rate in Hz.
        cutoff: The cutoff frequency of the lowpass, in Hz.
        family: The kind of filter, such as "butterworth" or "chebyshev1".
        ripple: The passband ripple in dB, for a family that has one.
        atten: The stopband attenuation in dB, for a family that needs one.
    """
    highest = continuous.MAX_SIMULATED_ORDER
    for order in range(1, highest + 1):
        level = aliasing_level(frequency, fs, cutoff, order, family, ripple=ripple, atten=atten)
        if np.all(level < number("percent", percent)):
            return order
    raise FlowError(
        f"no {family} filter up to order {highest} aliases under {percent:g} %",
        "Raise fs, or lower the cutoff and the frequency.",
    )


class SallenKey(NamedTuple):
    """The parts of a Sallen-Key lowpass, in ohms and farads.

    The input passes r1 and then r2 to a voltage follower. c1 goes from the follower's input to
    ground, and c2 from between the resistors to the output.

    Attributes:
        r1, r2: The resistors, in ohms.
        c1, c2: The capacitors, in farads.
    """

    r1: float
    r2: float
    c1: float
    c2: float


def sallen_key(cutoff: float, c2: float = 10e-9, q: float = math.sqrt(0.5)) -> SallenKey:
    """Return the parts of a second-order lowpass of unit gain; by default a Butterworth one.

    Args:
        cutoff: The cutoff frequency of the lowpass, in Hz.
        c2: The capacitor from between the resistors to the output, in farads.
        q: The quality factor of the poles.
    """
    c2 = number("c2", c2)
    q = number("q", q)
    r = 2 * q / (2 * math.pi * number("cutoff", cutoff) * c2)
    return SallenKey(r, r, c2 / (2 * q) ** 2, c2)


def sallen_key_system(r1: float, r2: float, c1: float, c2: float) -> continuous.AnalogSystem:
    """Return the H(s) of a Sallen-Key lowpass with these parts.

    Args:
        r1, r2: The resistors, in ohms.
        c1, c2: The capacitors, in farads.
    """
    r1, r2, c1, c2 = number("r1", r1), number("r2", r2), number("c1", c1), number("c2", c2)
    return continuous.system([1], [r1 * r2 * c1 * c2, (r1 + r2) * c1, 1])


def hold_gain(frequency: Any, fs: float) -> Any:
    """Return |sinc(f / fs)|, the gain of a zero-order hold.

    Args:
        frequency: A frequency in Hz, or an array of them.
        fs: The sample rate in Hz.
    """
    return abs(np.sinc(frequencies(frequency) / number("fs", fs)))


def hold_droop(frequency: Any, fs: float) -> Any:
    """Return the percentage of a tone that a zero-order hold loses.

    Args:
        frequency: A frequency in Hz, or an array of them.
        fs: The sample rate in Hz.
    """
    return 100 * (1 - hold_gain(frequency, fs))


def hold_equalizer(length: int = 3, passband: float | None = None, fs: float = 1) -> Array:
    """Return symmetric FIR taps that undo a hold's droop, for use before the DAC.

    They give the least squared error from 0 to `passband`, by default 0.2 fs, and unit gain at 0.

    Args:
        length: The number of taps.
        fs: The sample rate in Hz.
    """
    length = whole("length", length, 3, 1001)
    fs = number("fs", fs)
    if length % 2 == 0:
        raise FlowError(f"an equalizer of {length} taps has no middle one", "Use an odd length.")
    edge = 0.2 if passband is None else number("passband", passband, high=fs * _JUST_OVER_HALF) / fs
    f = np.linspace(0, edge, 32 * length)
    # With unit gain at 0, the response is 1 + the sum over k of side[k] 2 (cos(2 pi f k) - 1).
    shapes = 2 * (np.cos(2 * np.pi * np.outer(f, np.arange(1, length // 2 + 1))) - 1)
    side = np.linalg.lstsq(shapes * np.sinc(f)[:, None], 1 - np.sinc(f), rcond=1e-9)[0]
    return np.concatenate([side[::-1], [1 - 2 * side.sum()], side])


class AntiImage(NamedTuple):
    """A Butterworth lowpass, with the steps that led to it.

    Attributes:
        order: The order of the filter.
        cutoff: The -3 dB frequency that meets the passband exactly.
        ripple, atten: What is left for the filter, once the hold's loss is counted.
        exact_order: The order before it is rounded up.
        highest_cutoff: The cutoff that would meet the stopband exactly.
    """

    order: int
    cutoff: float
    ripple: float
    atten: float
    exact_order: float
    highest_cutoff: float


def anti_image(
    fs: float,
    passband: float,
    stopband: float | None = None,
    *,
    ripple: float,
    atten: float,
    hold: bool = True,
) -> AntiImage:
    """Return the Butterworth filter that, with the hold before it, meets a specification.

    Args:
        fs: The sample rate in Hz.
        stopband: The edge of the stopband in Hz. By default it is the first image, fs - passband.
        ripple, atten: The loss allowed up to `passband`, and that needed at `stopband`.
        hold: Whether the hold's loss counts. For an anti-aliasing filter it does not, and the
            stopband begins at fs/2.
    """
    low = number("passband", passband)
    high = number("stopband", number("fs", fs) - low if stopband is None else stopband)
    if high <= low:
        raise FlowError("the stopband must lie above the passband", "Raise it, or raise fs.")
    lost = -decibels(hold_gain([low, high], fs)) if hold else np.zeros(2)
    allowed = number("ripple", ripple, high=100) - float(lost[0])
    needed = limit("atten", atten) - float(lost[1])
    if allowed <= 0:
        raise FrequencyError(
            f"the hold alone loses {lost[0]:.3g} dB at {low:g} Hz, and {ripple:g} dB is allowed",
            "Allow more, raise fs, or undo the droop with hold_equalizer.",
        )
    # These are the values that (f / cutoff)^(2 order) must have at the two edges.
    passing, stopping = (math.expm1(level * math.log(10) / 10) for level in (allowed, needed))
    exact = math.log(max(stopping / passing, 1)) / (2 * math.log(high / low))
    order = max(math.ceil(exact - 1e-9), 1)
    highest = high / stopping ** (0.5 / order) if needed > 0 else math.inf
    return AntiImage(order, low / passing ** (0.5 / order), allowed, needed, exact, highest)


def quantization_snr(bits: float, rms: float = math.sqrt(0.5), *, truncate: bool = False) -> float:
    """Return the SNR of a uniform quantizer: 4.77 + 20 log10(rms) + 6.02 bits.

    Args:
        bits: The number of bits of the converter.
        rms: The signal's RMS value over half the range; by default that of a full-scale sine.
        truncate: Whether the quantizer truncates, which costs 6.02 dB.
    """
    steps = number("rms", rms) * 2 ** (number("bits", bits, high=500) - 1)
    return float(decibels(steps * math.sqrt(3 if truncate else 12)))


def _noise_shaping(order: int) -> tuple[float, int]:
    """Return g and p, where the share of the noise in the band is g / OSR^p."""
    order = whole("order", order, 0, 32)
    return math.pi ** (2 * order) / (2 * order + 1), 2 * order + 1


def in_band_noise(step: float, fs: float, bandwidth: float, order: int = 0) -> float:
    """Return the power of the quantization noise from 0 to `bandwidth`.

    With noise shaping of order K and OSR = fs / (2 bandwidth) well above 1, it is
    step^2 / 12 * pi^(2K) / (2K + 1) / OSR^(2K + 1). Order 0 is plain oversampling.

    Args:
        step: The step of the quantizer.
        fs: The sample rate in Hz.
        bandwidth: The highest frequency of the signal, in Hz.
        order: The order of the noise shaping, or 0 for none.
    """
    gain, power = _noise_shaping(order)
    share = 2 * number("bandwidth", bandwidth, high=number("fs", fs) * _JUST_OVER_HALF) / fs
    return number("step", step) ** 2 / 12 * gain * share**power


def effective_bits(bits: float, fs: float, bandwidth: float, order: int = 0) -> float:
    """Return the bits of the plain converter that has the same `in_band_noise`.

    Args:
        bits: The number of bits of the converter.
        fs: The sample rate in Hz.
        bandwidth: The highest frequency of the signal, in Hz.
        order: The order of the noise shaping, or 0 for none.
    """
    return number("bits", bits) - 0.5 * math.log2(12 * in_band_noise(1, fs, bandwidth, order))


def oversampling_rate(bits: float, target_bits: float, bandwidth: float, order: int = 0) -> float:
    """Return the fs at which a converter of `bits` has `target_bits` effective bits.

    Args:
        bits: The number of bits of the converter.
        bandwidth: The highest frequency of the signal, in Hz.
        order: The order of the noise shaping, or 0 for none.
    """
    gain, power = _noise_shaping(order)
    extra = number("target_bits", target_bits, high=500) - number("bits", bits)
    return 2 * number("bandwidth", bandwidth) * max(float((gain * 4**extra) ** (1 / power)), 1)


class Undersampling(NamedTuple):
    """A rate at which the carrier is `k` times fs/2; an odd `k` gives a `reversed` spectrum.

    Attributes:
        fs: The sample rate in Hz.
    """

    fs: float
    k: int
    reversed: bool


def undersampling(carrier: float, bandwidth: float) -> Undersampling:
    """Return the lowest rate that brings a message of this bandwidth down from its carrier.

    Args:
        carrier: The carrier frequency in Hz.
        bandwidth: The width of the band around the carrier, in Hz.
    """
    carrier = number("carrier", carrier)
    k = max(math.floor(carrier / number("bandwidth", bandwidth) * (1 + 1e-12)), 1)
    return Undersampling(2 * carrier / k, k, k % 2 == 1)
