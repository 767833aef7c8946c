"""From a lowpass filter or a number of bands to the filters of a bank, and the MDCT's windows."""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from flowdsp.design.wavelets import Array, highpass, lowpass, real_numbers, whole_number
from flowdsp.errors import FlowError, brief, suggest

__all__ = ["Band", "Qmf", "band", "cosine_modulated", "mdct_windows", "prototype", "qmf"]

MOST_BANDS = 256
_MAX_OVERLAP = 32
_MDCT_WINDOWS = ("sine", "vorbis", "none")


class Band(NamedTuple):
    """A channel of a uniform filter bank.

    Attributes:
        low, high: Its edges in Hz.
        mirrored: Whether decimation reverses its spectrum.
    """

    low: float
    high: float
    mirrored: bool


def band(index: int, bands: int, fs: float = 1) -> Band:
    """Return channel `index` of a bank of equal bands, counted up from 0 Hz.

    Args:
        bands: The number of bands, M.
        fs: The sample rate in Hz.
    """
    count = whole_number("bands", bands, 1, 2**32)
    k = whole_number("index", index, 0, count - 1)
    width = real_numbers("fs", fs).item() / (2 * bands)
    return Band(k * width, (k + 1) * width, k % 2 == 1)


class Qmf(NamedTuple):
    """A filter bank of two channels.

    Attributes:
        h0, h1: The taps of the lowpass and the highpass analysis filter.
        g0, g1: The taps of the two synthesis filters.
        gain: The factor by which the output is multiplied.
    """

    h0: Array
    h1: Array
    g0: Array
    g1: Array
    gain: float

    @property
    def delay(self) -> int:
        """The delay from the input of the analysis to the output of the synthesis, in samples."""
        return len(self.h0) - 1

    @property
    def autocorrelation(self) -> Array:
        """rho(n) = sum h0(k) h0(k + n), from n = 0. A perfect bank has 0 at n = 2, 4, ...."""
        return np.correlate(self.h0, self.h0, "full")[self.delay :]


def qmf(filter: Any) -> Qmf:
    """Return the conjugate quadrature bank of a lowpass filter, given by name or by its taps.

    h1(k) = (-1)^(k+1) h0(N-1-k), g0(k) = h0(N-1-k) and g1(k) = (-1)^k h0(k), which cancel the
    alias. The gain is 1 / sum h0^2, taken as exactly 2 or 1 where it is within 0.1 % of that.

    Args:
        filter: The name of a lowpass filter, or its taps.
    """
    h0 = lowpass(filter)
    gain = float(1 / np.sum(h0**2))
    for usual in (1.0, 2.0):
        if abs(gain / usual - 1) < 1e-3:
            gain = usual
    return Qmf(h0, -highpass(h0), h0[::-1].copy(), h0 * (-1.0) ** np.arange(len(h0)), gain)


def prototype(bands: int, taps: int | None = None) -> Array:
    """Return the linear-phase lowpass filter of a cosine-modulated bank, by default of 16 M taps.

    It starts as a Kaiser-windowed sinc that is 3 dB down at fs/4M. Newton's method then brings its
    autocorrelation towards 0 at the multiples of 2M, so that the bands' powers add up to a
    constant. A correction is a windowed sum of shifted copies of the filter, so it is lowpass.

    Args:
        bands: The number of bands, M.
        taps: The length of each filter, by default 16 M.
    """
    period = 2 * whole_number("bands", bands, 2, MOST_BANDS)
    taps = 8 * period if taps is None else taps
    if whole_number("taps", taps, 4 * period, _MAX_OVERLAP * period) % period:
        raise FlowError(
            f"a bank of {bands} bands cannot have {taps} taps", f"Use a multiple of {period}."
        )
    return _prototype(period, int(taps)).copy()


@functools.lru_cache(maxsize=8)
def _prototype(period: int, taps: int) -> Array:
    window = np.kaiser(taps, min(1.2 * taps / period, 14))
    p = _half_power_sinc(window, period)
    p /= math.sqrt(2 * np.sum(p**2))
    lags = np.arange(0, taps, period)
    wanted = np.where(lags == 0, 0.5, 0.0)
    for _ in range(20):
        padded = np.pad(p, taps)
        # Row k is the gradient, by the taps, of the autocorrelation at lags[k].
        jacobian = np.array([padded[taps + d :][:taps] + padded[taps - d :][:taps] for d in lags])
        error = jacobian @ p / 2 - wanted
        directions = jacobian * window
        # Without the damping, the last errors would be removed at the cost of the stopband.
        damping = 0.01 * np.eye(len(lags))
        p = p - np.linalg.solve(directions @ jacobian.T + damping, error) @ directions
    return np.asarray((p + p[::-1]) / 2)


def _half_power_sinc(window: Array, period: int) -> Array:
    """Return the windowed sinc that is 3 dB down at fs / (2 period), by bisecting its cutoff."""
    n = np.arange(len(window)) - (len(window) - 1) / 2
    low, high = 0.5 / period, 2 / period
    for _ in range(40):
        cutoff = (low + high) / 2
        p = window * np.sinc(n * cutoff)
        if p @ np.cos(np.pi * n / period) < p.sum() / math.sqrt(2):
            low = cutoff
        else:
            high = cutoff
    return np.asarray(p)


def modulation(bands: int, taps: int, sign: int) -> Array:
    """Return 2 cos((2k + 1) pi/2M (n - (taps - 1)/2) + sign (-1)^k pi/4), with a row for each k."""
    k, n = np.ogrid[:bands, :taps]
    angle = (2 * k + 1) * (n - (taps - 1) / 2) / (2 * bands) + sign * (-1) ** k / 4
    return np.asarray(2 * np.cos(np.pi * angle))


def cosine_modulated(bands: int, taps: int | None = None) -> tuple[Array, Array]:
    """Return the analysis and the synthesis filters of a pseudo-QMF bank, a row for each band.

    A band has unit gain in the analysis. The whole bank has unit gain and a delay of taps - 1.

    Args:
        bands: The number of bands, M.
        taps: The length of each filter, by default 16 M.
    """
    p = prototype(bands, taps)
    h = p * modulation(int(bands), len(p), 1) / math.sqrt(bands)
    return h, h[:, ::-1] * bands


def mdct_windows(window: Any, size: int) -> tuple[Array, Array]:
    """Return an analysis window h, and the synthesis window f that makes the MDCT invertible.

    `window` is ``"sine"``, ``"vorbis"``, ``"none"`` or the values of h. The first two have f = h.

    Args:
        size: The number of samples in a block, which must be even.
    """
    if whole_number("size", size, 2, 2**24) % 2:
        raise FlowError(f"the MDCT cannot take blocks of {size} samples", "Use an even number.")
    if isinstance(window, str):
        if window.lower() not in _MDCT_WINDOWS:
            raise FlowError(f"unknown MDCT window {brief(window)}", suggest(window, _MDCT_WINDOWS))
        sine = np.sin(np.pi * (np.arange(size) + 0.5) / size)
        shapes = {"sine": sine, "vorbis": np.sin(np.pi / 2 * sine**2), "none": np.ones(len(sine))}
        window = shapes[window.lower()]
    h = real_numbers("window", window)
    if h.shape != (size,):
        raise FlowError(
            f"the window has {h.size} values, but a block has {size}", "Give one for each sample."
        )
    overlap = h * h[::-1] + np.roll(h * h[::-1], len(h) // 2)
    if abs(overlap).min() <= 1e-12 * abs(h).max() ** 2:
        raise FlowError(
            "this window loses samples, so that no inverse exists", "Use one such as 'sine'."
        )
    return h, h[::-1] / overlap
