"""`Specification`: band edges and limits, and the measurement of a filter against them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowdsp.decibels import decibels
from flowdsp.design import arguments
from flowdsp.design.coefficients import Array, Coefficients
from flowdsp.errors import FlowError

Span = tuple[float, float]

#: A peak is narrowed down this many times, each on a grid of this many points.
_ZOOMS = 4
_ZOOM_POINTS = 9

_EDGE_ORDER = {
    "lowpass": "passband < stopband",
    "highpass": "stopband < passband",
    "bandpass": "stopband[0] < passband[0] < passband[1] < stopband[1]",
    "bandstop": "passband[0] < stopband[0] < stopband[1] < passband[1]",
}


def deviations(ripple: float, atten: float) -> tuple[float, float]:
    """Return dp = 10^(ripple/20) - 1 and ds = 10^(-atten/20).

    The ratio dp/ds is the stopband's weight in an equiripple design whose passband weighs 1.

    Args:
        ripple: The passband ripple in dB.
        atten: The stopband attenuation in dB.
    """
    ripple = arguments.limit("ripple", ripple)
    atten = arguments.limit("atten", atten)
    return 10 ** (ripple / 20) - 1, 10 ** (-atten / 20)


def passes_dc(band: str) -> bool:
    return band in ("lowpass", "bandstop", "differentiator")


def ranges_between(
    band: str, edges: tuple[float, ...], fs: float, passing: bool = True
) -> list[Span]:
    """Return the passbands, or the stopbands, that these edges bound."""
    if not edges:
        return []
    ranges = list(itertools.pairwise((0, *edges, fs / 2)))
    first = 0 if passes_dc(band) == passing else 1
    return ranges[first::2]


@dataclass(frozen=True)
class Specification:
    """Band edges in Hz, and limits in dB if there are any.

    The passband stays within `ripple` dB of its ideal gain, troughs and peaks alike, and the
    stopband stays `atten` dB or more below 1.

    Attributes:
        band: The kind of filter, such as "lowpass" or "bandstop".
        fs: The sample rate in Hz.
        passband, stopband: The edges in Hz: one of each for a lowpass or a highpass, and two for a
            band filter.
    """

    band: str
    fs: float
    passband: tuple[float, ...]
    stopband: tuple[float, ...] = ()
    ripple: float | None = None
    atten: float | None = None

    @classmethod
    def read(
        cls, band: str, fs: float, passband: Any, stopband: Any, ripple: Any, atten: Any
    ) -> Specification:
        """Check a user's values."""
        count = arguments.edge_count(band)
        passband = arguments.edges("passband", passband, count, fs)
        if stopband is not None or band in arguments.BANDS:
            stopband = arguments.edges("stopband", stopband, count, fs)
        elif atten is None:
            stopband = ()  # A differentiator or a Hilbert transformer needs none.
        else:
            raise FlowError("'atten' needs a stopband", "Give 'stopband', or leave 'atten' out.")
        ripple = None if ripple is None else arguments.limit("ripple", ripple)
        atten = None if atten is None else arguments.limit("atten", atten)
        found = cls(band, fs, passband, stopband, ripple, atten)
        ordered = sorted(found.passbands + found.stopbands)
        if any(lower[1] >= upper[0] for lower, upper in itertools.pairwise(ordered)):
            rule = _EDGE_ORDER.get(band) or _EDGE_ORDER["lowpass" if count == 1 else "bandpass"]
            raise FlowError(
                f"the edges are crossed: the passband ({describe_ranges(found.passbands)}) "
                f"meets the stopband ({describe_ranges(found.stopbands)})",
                f"A {band} needs {rule}.",
            )
        if ripple and atten and atten <= ripple:
            raise FlowError(
                f"'atten' ({atten:g} dB) is not above 'ripple' ({ripple:g} dB)",
                "Give the passband's tolerance as ripple, and the stopband's loss as atten.",
            )
        return found

    @property
    def passbands(self) -> list[Span]:
        """The low and the high edge of each passband, in Hz."""
        return ranges_between(self.band, self.passband, self.fs)

    @property
    def stopbands(self) -> list[Span]:
        """The low and the high edge of each stopband, in Hz."""
        return ranges_between(self.band, self.stopband, self.fs, passing=False)

    @property
    def transitions(self) -> list[Span]:
        """The ranges from 0 to fs/2 that lie in no band."""
        ends = [0, *itertools.chain(*sorted(self.passbands + self.stopbands)), self.fs / 2]
        return [(low, high) for low, high in zip(ends[::2], ends[1::2], strict=True) if low < high]

    def limits(self) -> tuple[float, float]:
        """Return `ripple` and `atten`, which a search for the shortest filter cannot do without."""
        if self.ripple is None or (self.stopband and self.atten is None):
            raise FlowError(
                f"the specification lacks '{'ripple' if self.ripple is None else 'atten'}'",
                "Give ripple and atten in dB, or give the filter's length or order.",
            )
        return self.ripple, self.atten or 0.0

    def _relative_to_ideal(self, frequencies: Array, gains: Array) -> Array:
        if self.band == "differentiator":
            return gains / (2 * np.pi * frequencies / self.fs)
        return gains

    def _measured_passbands(self) -> list[Span]:
        if self.band == "differentiator":  # Its ideal gain at DC is 0, which cannot be divided by.
            return [(max(low, 1e-6 * high), high) for low, high in self.passbands]
        return self.passbands

    def passband_gain(self, filter: Coefficients) -> Span:
        """Return the least and the greatest gain in the passband, in dB from the ideal.

        Args:
            filter: The design to measure.
        """
        bands = self._measured_passbands()
        least = -peak_over(filter, bands, lambda f, gain: -self._relative_to_ideal(f, gain))
        return decibels(least), decibels(peak_over(filter, bands, self._relative_to_ideal))

    def attenuation(self, filter: Coefficients) -> float | None:
        """Return the least loss in the stopband, in dB.

        Args:
            filter: The design to measure.
        """
        return -decibels(peak_over(filter, self.stopbands)) if self.stopband else None

    def is_met(self, filter: Coefficients, spare: float = 0.0) -> bool:
        """Return whether a filter keeps the limits, with `spare` dB in hand.

        Args:
            filter: The design to measure.
        """
        ripple = math.inf if self.ripple is None else self.ripple - spare
        atten = -math.inf if self.atten is None else self.atten + spare
        # Most filters that fail do so at an edge, which is quick to see.
        edges = np.array(self.passband + self.stopband)
        passed, stopped = np.split(abs(filter.response(edges)), [len(self.passband)])
        passed = self._relative_to_ideal(np.array(self.passband), passed)
        if not (abs(decibels(passed)) <= ripple).all() or (decibels(stopped) > -atten).any():
            return False
        reached = self.attenuation(filter)
        if reached is not None and reached < atten:
            return False
        return max(map(abs, self.passband_gain(filter))) <= ripple


def describe_ranges(bands: list[Span]) -> str:
    return " and ".join(f"{low:.6g} to {high:.6g} Hz" for low, high in bands)


def peak_over(
    filter: Coefficients,
    bands: list[Span],
    score: Callable[[Array, Array], Array] = lambda frequencies, gains: gains,
) -> float:
    """Return the greatest gain over some bands, or the greatest `score` of frequency and gain.

    It is found on a grid, whose highest local maxima are then looked at more closely.
    """
    best = -math.inf
    for low, high in bands:
        grid, gains = _gains_on_grid(filter, low, high)
        scores = score(grid, gains)
        best = max(best, scores.max())
        if not math.isfinite(best):
            break
        peaks = _highest_maxima(scores, 2048 if filter.is_fir else 64)
        left = grid[np.maximum(peaks - 1, 0)]
        right = grid[np.minimum(peaks + 1, len(grid) - 1)]
        rows = np.arange(len(peaks))
        for _ in range(_ZOOMS):
            points = np.linspace(left, right, _ZOOM_POINTS, axis=1)
            closer = score(points, abs(filter.response(points)))
            top = closer.argmax(axis=1)
            left = points[rows, np.maximum(top - 1, 0)]
            right = points[rows, np.minimum(top + 1, _ZOOM_POINTS - 1)]
            best = max(best, closer.max())
    return float(best)


def _highest_maxima(values: Array, count: int) -> Array:
    """Return the indices of up to `count` local maxima in the top 5 % of the range of values."""
    padded = np.pad(values, 1, constant_values=-np.inf)
    is_maximum = (values >= padded[:-2]) & (values >= padded[2:])
    is_high = values >= values.max() - 0.05 * np.ptp(values)
    peaks = np.flatnonzero(is_maximum & is_high)
    return peaks[np.argsort(-values[peaks])[:count]]


def _gains_on_grid(filter: Coefficients, low: float, high: float) -> tuple[Array, Array]:
    """Return rising frequencies, edges included, that resolve every ripple, and the gains there."""
    fs = filter.fs or 1.0
    if not filter.is_fir:
        # Ripples crowd towards the edges, and peaks and nulls lie at the angles of the roots.
        crowded = np.geomspace(1e-7, 0.5, 600) * (high - low)
        angles = abs(np.angle(np.concatenate(filter.zpk[:2]))) * fs / (2 * np.pi)
        grid = np.concatenate([np.linspace(low, high, 512), low + crowded, high - crowded, angles])
        grid = np.unique(grid[(low <= grid) & (grid <= high)])
        return grid, np.nan_to_num(abs(filter.response(grid)), nan=np.inf, posinf=np.inf)
    size = 32 * 2 ** len(filter.b).bit_length()  # An FFT with over 32 bins for each tap.
    bins = np.arange(math.floor(low / fs * size) + 1, math.ceil(high / fs * size))
    ends = abs(filter.response([low, high]))
    gains = abs(np.fft.rfft(filter.b, size)[bins])
    return np.r_[low, bins * fs / size, high], np.r_[ends[0], gains, ends[1]]
