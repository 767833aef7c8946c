"""From a signal to its levels, and from two signals to how far they differ.

These functions are public as part of `measures`, which states their conventions.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from flowdsp.analysis.tone_measures import (
    in_band,
    samples_of,
)
from flowdsp.decibels import decibels
from flowdsp.errors import FlowError, warn
from flowdsp.model import params


def mean(x: Any, skip: int = 0) -> Any:
    """Return the mean value.

    Args:
        x: The signal, with time as axis 0.
        skip: The number of samples to leave out at the start.
    """
    return samples_of(x, skip).mean().item()


def std(x: Any, skip: int = 0) -> float:
    """Return the standard deviation: the RMS value without the mean.

    Args:
        x: The signal, with time as axis 0.
        skip: The number of samples to leave out at the start.
    """
    return float(samples_of(x, skip).std())


def rms(x: Any, skip: int = 0, band: float | None = None, *, fs: float = 1) -> float:
    """Return the root of the mean square, with the mean in it; with a `band`, up to that in Hz.

    Args:
        x: The signal, with time as axis 0.
        skip: The number of samples to leave out at the start.
        band: Count only what lies below this frequency, in Hz.
        fs: The sample rate in Hz.
    """
    if band is not None:
        return rms(in_band(x, skip, band, fs))
    return math.sqrt(np.mean(abs(samples_of(x, skip)) ** 2))


def energy(x: Any, skip: int = 0) -> float:
    """Return the sum of the squared magnitudes.

    Args:
        x: The signal, with time as axis 0.
        skip: The number of samples to leave out at the start.
    """
    return float(np.sum(abs(samples_of(x, skip)) ** 2))


def peak(x: Any, skip: int = 0) -> float:
    """Return the greatest magnitude.

    Args:
        x: The signal, with time as axis 0.
        skip: The number of samples to leave out at the start.
    """
    return float(abs(samples_of(x, skip)).max())


def last(x: Any) -> Any:
    """Return the last sample: a number, or an array for a frame or several channels.

    Args:
        x: The signal, with time as axis 0.
    """
    final = samples_of(x)[-1]
    return final if final.ndim else final.item()


def count(x: Any, skip: int = 0) -> int:
    """Return how many samples are not 0.

    Args:
        x: The signal, with time as axis 0.
        skip: The number of samples to leave out at the start.
    """
    return int(np.count_nonzero(samples_of(x, skip)))


def entropy(x: Any, skip: int = 0) -> float:
    """Return the bits a sample that an ideal code of its values, taken singly, would need.

    Args:
        x: The signal, with time as axis 0.
        skip: The number of samples to leave out at the start.
    """
    _, counts = np.unique(samples_of(x, skip), return_counts=True)
    return float(np.sum(counts / counts.sum() * np.log2(counts.sum() / counts)))


def bit_rate(x: Any, bits: float, *, fs: float = 1) -> float:
    """Return the bits a second, if each value of each channel takes `bits`.

    Args:
        x: The signal, with time as axis 0.
        fs: The sample rate in Hz.
    """
    bits = params.read("bits", params.between(0, math.inf), bits, {})
    values_per_sample = samples_of(x)[0].size
    return float(values_per_sample * bits * params.read("fs", params.POSITIVE, fs, {}))


def db(ratio: Any) -> Any:
    """Return 20 log10 of the magnitude of an amplitude ratio; 0 gives -inf.

    Args:
        ratio: A ratio of amplitudes, or an array of them.
    """
    return decibels(ratio)


def warn_if_few(covered: int, whole: int) -> None:
    """Warn if a measure covers less than a tenth of the samples that a signal has, or should."""
    if 0 < covered < whole / 10:
        warn(
            f"a measure covers only {covered} of {whole} samples. Run for longer or skip less; "
            f"in Python, an output that looks ahead needs complete=True."
        )


def _with_channel_axis(x: Any) -> Any:
    return x[:, None] if x.ndim == 1 else x


def aligned(reference: Any, signal: Any, delay: int, skip: int) -> tuple[Any, Any]:
    """Return reference(n) and signal(n + delay), from n = skip for as long as both last."""
    delay = params.read("delay", params.integer(), delay, {})
    first = max(params.read("skip", params.integer(0), skip, {}), -delay)
    a, b = samples_of(reference, first), samples_of(signal, first + delay)
    length = min(len(a), len(b))
    warn_if_few(length, max(len(a) + first, len(b) + first + delay))
    a, b = _with_channel_axis(a[:length]), _with_channel_axis(b[:length])
    # A single channel is compared with each channel of the other signal.
    has_single_channel = a.shape[1:] == (1,) or b.shape[1:] == (1,)
    if a.shape != b.shape and not has_single_channel:
        raise FlowError(
            f"samples of the shapes {a.shape[1:]} and {b.shape[1:]} cannot be compared",
            "Give two signals with the same frames and channels.",
        )
    a, b = np.broadcast_arrays(a.reshape(len(a), -1), b.reshape(len(b), -1))
    return a, b


def mse(reference: Any, signal: Any, delay: int = 0, skip: int = 0) -> float:
    """Return the mean of |signal(n + delay) - reference(n)|^2.

    Args:
        reference: The signal as it should be.
        signal: The signal to compare with it.
        delay: The number of samples by which the signal follows the reference.
        skip: The number of samples to leave out at the start.
    """
    a, b = aligned(reference, signal, delay, skip)
    return float(np.mean(abs(b - a) ** 2))


def max_error(reference: Any, signal: Any, delay: int = 0, skip: int = 0) -> float:
    """Return the greatest |signal(n + delay) - reference(n)|.

    Args:
        reference: The signal as it should be.
        signal: The signal to compare with it.
        delay: The number of samples by which the signal follows the reference.
        skip: The number of samples to leave out at the start.
    """
    a, b = aligned(reference, signal, delay, skip)
    return peak(b - a)


def snr(reference: Any, signal: Any, delay: int = 0, skip: int = 0) -> float:
    """Return 10 log10(sum reference(n)^2 / sum (signal(n + delay) - reference(n))^2), in dB.

    The sums run from n = skip for as long as both signals last. Equal signals give inf.

    Args:
        reference: The signal as it should be.
        signal: The signal to compare with it.
        delay: The number of samples by which the signal follows the reference.
        skip: The number of samples to leave out at the start.
    """
    a, b = aligned(reference, signal, delay, skip)
    return _db_above_error(rms(a), rms(b - a))


def psnr(reference: Any, signal: Any, peak: float = 255, delay: int = 0, skip: int = 0) -> float:
    """Return 10 log10(peak^2 / mse), in dB; `peak` is the greatest value that a sample can take.

    Args:
        reference: The signal as it should be.
        signal: The signal to compare with it.
        delay: The number of samples by which the signal follows the reference.
        skip: The number of samples to leave out at the start.
    """
    peak = params.read("peak", params.POSITIVE, peak, {})
    return _db_above_error(peak, math.sqrt(mse(reference, signal, delay, skip)))


def _db_above_error(level: float, error: float) -> float:
    return float(decibels(level) - decibels(error)) if error else math.inf


def correlation(reference: Any, signal: Any, delay: int = 0, skip: int = 0) -> float:
    """Return Pearson's coefficient, from -1 to 1; it is 0 if either signal is constant.

    Args:
        reference: The signal as it should be.
        signal: The signal to compare with it.
        delay: The number of samples by which the signal follows the reference.
        skip: The number of samples to leave out at the start.
    """
    a, b = (x - x.mean() for x in aligned(reference, signal, delay, skip))
    scale = rms(a) * rms(b)
    return float(np.mean(a.conj() * b).real / scale) if scale else 0.0


def lag(reference: Any, signal: Any) -> int:
    """Return by how many samples the signal follows the reference: their correlation's peak.

    Args:
        reference: The signal as it should be.
        signal: The signal to compare with it.
    """
    a, b = _mean_of_channels(reference), _mean_of_channels(signal)
    size = 1 << (len(a) + len(b)).bit_length()
    cross_correlation = np.fft.ifft(np.fft.fft(b, size) * np.fft.fft(a, size).conj())
    best = int(abs(cross_correlation).argmax())
    # The negative lags wrap round to the end.
    return best if best < len(b) else best - size


def _mean_of_channels(x: Any) -> Any:
    samples = samples_of(x)
    return samples.reshape(len(samples), -1).mean(axis=1)
