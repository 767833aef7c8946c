"""What a filter is asked to do, and the measurement of what it does."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowdsp.design import arguments
from flowdsp.design.coefficients import Array, Coefficients
from flowdsp.errors import FlowError

Span = tuple[float, float]

_RISING = {
    "lowpass": "passband < stopband",
    "highpass": "stopband < passband",
    "bandpass": "stopband[0] < passband[0] < passband[1] < stopband[1]",
    "bandstop": "passband[0] < stopband[0] < stopband[1] < passband[1]",
}


def deviations(ripple: float, atten: float) -> tuple[float, float]:
    """Return dp = 10^(ripple/20) - 1 and ds = 10^(-atten/20).

    The ratio dp/ds is the stopband's weight in an equiripple design whose passband weighs 1.
    """
    ripple, atten = (
        arguments.limit("ripple", ripple),
        arguments.limit("atten", atten),
    )
    return 10 ** (ripple / 20) - 1, 10 ** (-atten / 20)


def decibels(gain: float) -> float:
    return 20 * math.log10(gain) if gain > 0 else -math.inf


def passes_dc(band: str) -> bool:
    return band in ("lowpass", "bandstop", "differentiator")


def spans(band: str, edges: tuple[float, ...], fs: float, passing: bool = True) -> list[Span]:
    """Return the passbands, or the stopbands, that these edges bound."""
    between = list(itertools.pairwise((0, *edges, fs / 2)))
    return between[passes_dc(band) != passing :: 2] if edges else []


@dataclass(frozen=True)
class Specification:
    """Band edges in Hz, and limits in dB if there are any.

    The passband stays within `ripple` dB of its ideal gain, troughs and peaks alike, and the
    stopband stays `atten` dB or more below 1.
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
        optional = stopband is None and band not in _RISING
        stopband = () if optional else arguments.edges("stopband", stopband, count, fs)
        if optional and atten is not None:
            raise FlowError("'atten' needs a stopband", "Give 'stopband', or leave 'atten' out.")
        ripple = None if ripple is None else arguments.limit("ripple", ripple)
        atten = None if atten is None else arguments.limit("atten", atten)
        found = cls(band, fs, passband, stopband, ripple, atten)
        ordered = sorted(found.passbands + found.stopbands)
        if any(lower[1] >= upper[0] for lower, upper in itertools.pairwise(ordered)):
            rule = _RISING.get(band) or _RISING["lowpass" if count == 1 else "bandpass"]
            raise FlowError(
                f"the edges are crossed: the passband ({hertz(found.passbands)}) "
                f"meets the stopband ({hertz(found.stopbands)})",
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
        return spans(self.band, self.passband, self.fs)

    @property
    def stopbands(self) -> list[Span]:
        return spans(self.band, self.stopband, self.fs, passing=False)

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

    def _relative(self, frequencies: Array, gains: Array) -> Array:
        if self.band == "differentiator":
            return gains / (2 * np.pi * frequencies / self.fs)
        return gains

    def _measured_passbands(self) -> list[Span]:
        least = 1e-6 * (self.band == "differentiator")
        return [(max(low, least * high), high) for low, high in self.passbands]

    def passband_gain(self, filter: Coefficients) -> Span:
        """Return the least and the greatest gain in the passband, in dB from the ideal."""
        bands = self._measured_passbands()
        least = -extreme(filter, bands, lambda f, gain: -self._relative(f, gain))
        return decibels(least), decibels(extreme(filter, bands, self._relative))

    def attenuation(self, filter: Coefficients) -> float | None:
        """Return the least loss in the stopband, in dB."""
        return -decibels(extreme(filter, self.stopbands)) if self.stopband else None

    def is_met(self, filter: Coefficients, spare: float = 0.0) -> bool:
        """Return whether a filter keeps the limits, with `spare` dB in hand."""
        ripple = math.inf if self.ripple is None else self.ripple - spare
        atten = -math.inf if self.atten is None else self.atten + spare
        # Most filters that fail do so at an edge, which is quick to see.
        edges = np.array(self.passband + self.stopband)
        passed, stopped = np.split(abs(filter.response(edges)), [len(self.passband)])
        passed = self._relative(np.array(self.passband), passed)
        return (
            all(abs(decibels(gain)) <= ripple for gain in passed)
            and all(decibels(gain) <= -atten for gain in stopped)
            and (self.attenuation(filter) or 0.0) >= (atten if self.stopband else 0.0)
            and max(map(abs, self.passband_gain(filter))) <= ripple
        )


def hertz(bands: list[Span]) -> str:
    return " and ".join(f"{low:.6g} to {high:.6g} Hz" for low, high in bands)


def extreme(
    filter: Coefficients,
    bands: list[Span],
    score: Callable[[Array, Array], Array] = lambda frequencies, gains: gains,
) -> float:
    """Return the greatest score of the gain over some bands: on a grid, then at its peaks."""
    best = -math.inf
    for low, high in bands:
        grid, gains = _sampled(filter, low, high)
        scores = np.pad(score(grid, gains), 1, constant_values=-np.inf)
        inner = scores[1:-1]
        best = max(best, inner.max())
        if not math.isfinite(best):
            break
        near = inner >= inner.max() - 0.05 * np.ptp(inner)
        peaks = np.flatnonzero((inner >= scores[:-2]) & (inner >= scores[2:]) & near)
        peaks = peaks[np.argsort(-inner[peaks])[: 2048 if filter.is_fir else 64]]
        left, right = grid[np.maximum(peaks - 1, 0)], grid[np.minimum(peaks + 1, len(grid) - 1)]
        rows = np.arange(len(peaks))
        for _ in range(4):
            points = np.linspace(left, right, 9, axis=1)
            found = score(points, abs(filter.response(points)))
            top = found.argmax(axis=1)
            left, right = points[rows, np.maximum(top - 1, 0)], points[rows, np.minimum(top + 1, 8)]
            best = max(best, found.max())
    return float(best)


def _sampled(filter: Coefficients, low: float, high: float) -> tuple[Array, Array]:
    """Return rising frequencies, edges included, that resolve every ripple, and the gains there."""
    fs = filter.fs or 1.0
    if not filter.is_fir:
        crowded = np.geomspace(1e-7, 0.5, 600) * (high - low)
        angles = abs(np.angle(np.concatenate(filter.zpk[:2]))) * fs / (2 * np.pi)
        grid = np.concatenate([np.linspace(low, high, 512), low + crowded, high - crowded, angles])
        grid = np.unique(grid[(low <= grid) & (grid <= high)])
        return grid, np.nan_to_num(abs(filter.response(grid)), nan=np.inf, posinf=np.inf)
    size = 32 << len(filter.b).bit_length()
    bins = np.arange(math.floor(low / fs * size) + 1, math.ceil(high / fs * size))
    ends = abs(filter.response([low, high]))
    gains = abs(np.fft.rfft(filter.b, size)[bins])
    return np.r_[low, bins * fs / size, high], np.r_[ends[0], gains, ends[1]]
