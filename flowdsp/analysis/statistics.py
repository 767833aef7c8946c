"""From signals to their moments and correlations, and from a filter to the moments of its noise.

Every estimate divides by the number of samples K, and takes the signals as 0 outside them.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from flowdsp.analysis.arguments import Array, checked, signal
from flowdsp.errors import FlowError
from flowdsp.model import params

__all__ = [
    "Moments",
    "autocorrelation",
    "autocovariance",
    "cross_correlation",
    "filtered",
    "learning_curve",
    "moments",
    "sinusoid_autocorrelation",
    "uniform",
]


class Moments(NamedTuple):
    """The `mean` and the `variance` of a signal."""

    mean: Any
    variance: Any

    @property
    def power(self) -> Any:
        """The mean square."""
        return self.variance + abs(self.mean) ** 2


def moments(x: Any) -> Moments:
    """Return the mean and the variance of a signal, or of each of its channels.

    Args:
        x: The signal, with time as axis 0.
    """
    x = signal(x)
    return Moments(x.mean(axis=0), x.var(axis=0))


def uniform(low: float, high: float) -> Moments:
    """Return the moments of noise that is spread evenly from `low` to `high`."""
    low, high = checked("low", params.REAL, low), checked("high", params.REAL, high)
    return Moments((low + high) / 2, (high - low) ** 2 / 12)


def _lags(lags: Any) -> Array:
    if np.ndim(lags) == 0:
        return np.arange(checked("lags", params.integer(0, 2**27), lags) + 1)
    listed = np.asarray(lags)
    if listed.dtype.kind not in "iu":
        raise FlowError("the lags are not whole numbers", "Give the last lag, or a list of lags.")
    return listed.astype(np.int64)


def cross_correlation(x: Any, y: Any, lags: Any) -> Array:
    """Return r_xy(l) = sum x(n) conj(y(n - l)) / K, for l = 0 to `lags` or for a list of lags.

    Args:
        x: The signal, with time as axis 0.
        y: The second signal.
        lags: The highest lag, or a list of lags, in samples.
    """
    x, y = signal(x, "x"), signal(y, "y")
    lags = _lags(lags)
    if x.shape != y.shape:
        raise FlowError(f"x has the shape {x.shape} and y {y.shape}", "Give both the same.")
    size = 1 << (2 * len(x)).bit_length()
    cross_spectrum = np.fft.fft(x, size, axis=0) * np.fft.fft(y, size, axis=0).conj()
    r = np.fft.ifft(cross_spectrum, axis=0)[lags % size]
    r[abs(lags) >= len(x)] = 0
    if np.isrealobj(x) and np.isrealobj(y):
        r = r.real
    return np.asarray(r / len(x))


def autocorrelation(x: Any, lags: Any) -> Array:
    """Return r_xx(l), for l = 0 to `lags` or for a list of lags.

    Args:
        x: The signal, with time as axis 0.
        lags: The highest lag, or a list of lags, in samples.
    """
    return cross_correlation(x, x, lags)


def autocovariance(x: Any, lags: Any) -> Array:
    """Return r_xx(l) - |mean|^2.

    Args:
        x: The signal, with time as axis 0.
        lags: The highest lag, or a list of lags, in samples.
    """
    return np.asarray(autocorrelation(x, lags) - abs(moments(x).mean) ** 2)


def sinusoid_autocorrelation(amplitude: float, frequency: float, fs: float, lags: Any) -> Array:
    """Return (amplitude^2 / 2) cos(2 pi frequency l / fs).

    Args:
        amplitude: The peak amplitude of the sinusoid.
        frequency: The frequency of the sinusoid, in Hz.
        fs: The sample rate in Hz.
        lags: The highest lag, or a list of lags, in samples.
    """
    turns = checked("frequency", params.REAL, frequency) / checked("fs", params.POSITIVE, fs)
    power = checked("amplitude", params.REAL, amplitude) ** 2 / 2
    return np.asarray(power * np.cos(2 * np.pi * turns * _lags(lags)))


def filtered(h: Any, mean: float = 0, variance: float = 1) -> Moments:
    """Return the moments of white noise after a filter with the impulse response `h`.

    Args:
        mean, variance: The mean and the variance of the noise before the filter.
    """
    h = checked("h", params.VECTOR, h)
    variance = checked("variance", params.between(0, np.inf), variance)
    return Moments(checked("mean", params.NUMBER, mean) * h.sum(), variance * np.sum(abs(h) ** 2))


def learning_curve(e: Any, length: int = 1) -> Array:
    """Return the mean of |e|^2 over the last `length` samples, and over the channels if any.

    Channels that hold separate trials give the ensemble average of the textbooks.

    Args:
        e: The error signal of an adaptive filter.
    """
    e = signal(e, "e")
    length = checked("length", params.integer(1), length)
    squares = (abs(e) ** 2).reshape(len(e), -1).mean(axis=1)
    sums = np.convolve(squares, np.ones(min(length, len(e))))[: len(e)]
    return np.asarray(sums / np.minimum(np.arange(len(e)) + 1, length))
