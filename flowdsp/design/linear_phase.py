"""Linear-phase taps for a wanted amplitude: by Fourier series, sampling or least squares.

Frequencies are in cycles a sample. The response is A(f) e^(-j pi f (N-1)) for symmetric taps,
and j times that for antisymmetric ones; the amplitude A is real.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowdsp.design.coefficients import Array, polynomial_at

Curve = float | Callable[[Array], Array]


@dataclass(frozen=True)
class Line:
    """A curve that is straight, and so has integrals in closed form."""

    at_zero: float
    slope: float

    def __call__(self, f: Array) -> Array:
        return self.at_zero + self.slope * f


def _at(curve: Curve, f: Array) -> Array:
    return np.zeros(len(f)) + (curve(f) if callable(curve) else curve)


class Piece(NamedTuple):
    """A band, the amplitude wanted in it, and the weight of the error there."""

    low: float
    high: float
    gain: Curve
    weight: Curve = 1.0

    def wanted(self, f: Array) -> Array:
        return _at(self.gain, f)

    def weights(self, f: Array) -> Array:
        return _at(self.weight, f)


@dataclass(frozen=True)
class Target:
    """Bands in rising order, and whether the taps are to be antisymmetric."""

    pieces: list[Piece]
    antisymmetric: bool = False

    def wanted(self, f: Array) -> Array:
        """Return the amplitude, which is 0 outside the bands."""
        gains = np.zeros(len(f))
        for piece in self.pieces:
            inside = (piece.low - 1e-12 <= f) & (f <= piece.high + 1e-12)
            if inside.any():
                gains[inside] = piece.wanted(f[inside])
        return gains

    def nulls(self, taps: int) -> list[float]:
        """Return the frequencies where the symmetry forces the gain to 0."""
        return [0.0] * self.antisymmetric + [0.5] * (taps % 2 == self.antisymmetric)

    def offsets(self, taps: int) -> Array:
        """Return how far each independent tap lies before the middle."""
        return (taps - 1) / 2 - np.arange((taps + (not self.antisymmetric)) // 2)

    def basis(self, f: Array, taps: int) -> Array:
        """Return the matrix that takes the coefficients of `unfold` to the amplitude at `f`."""
        angles = 2 * np.pi * np.outer(f, self.offsets(taps))
        return np.asarray(np.sin(angles) if self.antisymmetric else np.cos(angles))

    def unfold(self, coefficients: Array, taps: int) -> Array:
        """Return the taps whose amplitude is this series of cosines, or sines."""
        half = np.pad(coefficients / 2, (0, taps - len(coefficients)))
        return np.asarray(half - half[::-1] if self.antisymmetric else half + half[::-1])

    def amplitude(self, b: Array, f: Array) -> Array:
        centred = polynomial_at(b, np.exp(-2j * np.pi * f)) * np.exp(1j * np.pi * f * (len(b) - 1))
        return np.asarray(centred.imag if self.antisymmetric else centred.real)


def _integrals(piece: Piece, curves: list[Curve], offsets: Array) -> Array:
    """Integrate the product of some curves and e^(2 pi j f m) over a band, for each offset m.

    The offsets rise by 1.
    """
    low, high = piece.low, piece.high
    scale = math.prod(curve for curve in curves if not callable(curve))
    varying = [curve for curve in curves if callable(curve)] or [Line(1, 0)]
    if len(varying) == 1 and isinstance(line := varying[0], Line):
        width, middle = high - low, (low + high) / 2
        total = (line.at_zero + line.slope * middle) * width * np.sinc(offsets * width)
        if line.slope:
            from scipy.special import spherical_jn

            odd = np.sign(offsets) * spherical_jn(1, np.pi * abs(offsets) * width)
            total = total + 0.5j * line.slope * width**2 * odd
        return np.asarray(scale * total * np.exp(2j * np.pi * offsets * middle))
    panels = max(math.ceil((high - low) * abs(offsets).max() / 2), math.ceil(64 * (high - low)))
    nodes, sizes = np.polynomial.legendre.leggauss(20)
    step = (high - low) / panels
    f = (low + step * (np.arange(panels)[:, None] + (nodes + 1) / 2)).ravel()
    terms = np.tile(sizes * step / 2, panels) * np.prod([_at(curve, f) for curve in curves], axis=0)
    terms, turn = terms * np.exp(2j * np.pi * f * offsets[0]), np.exp(2j * np.pi * f)
    sums = np.empty(len(offsets), complex)
    for k in range(len(offsets)):
        sums[k] = terms.sum()
        terms *= turn
    return sums


def _projections(target: Target, taps: int, power: int) -> Array:
    """Integrate the amplitude, times a power of the weight, against each basis function."""
    offsets = target.offsets(taps)[::-1]
    total = np.zeros(len(offsets), complex)
    for piece in target.pieces:
        if piece.gain:
            total += _integrals(piece, [piece.gain] + [piece.weight] * power, offsets)
    return (total.imag if target.antisymmetric else total.real)[::-1]


def fourier(target: Target, taps: int) -> Array:
    """Return the ideal impulse response, cut to `taps` about its middle."""
    series = _projections(target, taps, 0) * np.where(target.offsets(taps), 4, 2)
    return target.unfold(series, taps)


def sampled(target: Target, samples: Array, taps: int) -> Array:
    """Return the taps whose amplitude at k/taps is samples[k], for k from 0 to taps // 2."""
    k = np.arange(len(samples))
    delay = (-1.0) ** k * np.exp(1j * np.pi * k / taps)
    b = np.fft.irfft(samples * delay * (1j if target.antisymmetric else 1), taps)
    return np.asarray(b - b[::-1] if target.antisymmetric else b + b[::-1]) / 2


def sampled_freely(target: Target, taps: int, judge: Target) -> Array:
    """Sample the bands, and choose the samples between them for the least peak error by `judge`.

    That choice is made by Lawson's algorithm: least squares, reweighted by the last error.
    """
    f = np.arange(taps // 2 + 1) / taps
    samples = target.wanted(f)
    free = np.flatnonzero(~np.any([(p.low <= f) & (f <= p.high) for p in target.pieces], axis=0))
    if not free.size:
        return sampled(target, samples, taps)
    points = [
        np.linspace(p.low, p.high, 8 + int(6 * taps * (p.high - p.low))) for p in judge.pieces
    ]
    weights = np.concatenate([p.weights(at) for p, at in zip(judge.pieces, points, strict=True)])
    grid = np.concatenate(points)
    missing = weights * (judge.wanted(grid) - judge.amplitude(sampled(target, samples, taps), grid))
    # Each sample, and its mirror image, adds one periodic sinc to the amplitude.
    near, far = (grid[:, None] - sign * f[free] for sign in (1, -1))
    near, far = (np.sinc(taps * gap) / np.sinc(gap) for gap in (near, far))
    effects = weights[:, None] * (near - far if target.antisymmetric else near + far * (free > 0))
    share = np.ones(len(grid))
    for _ in range(12):
        root = np.sqrt(share)
        samples[free] = np.linalg.lstsq(effects * root[:, None], missing * root, rcond=1e-13)[0]
        share *= abs(missing - effects @ samples[free]) + 1e-100
        share /= share.max()
    return sampled(target, samples, taps)


def least_squares(target: Target, taps: int) -> Array:
    """Return the taps with the least integral of (weight * error)^2."""
    offsets, lags = target.offsets(taps), np.arange(taps)
    q = sum(_integrals(p, [p.weight, p.weight], lags) for p in target.pieces)
    apart, together = (abs(offsets[:, None] + sign * offsets).astype(int) for sign in (-1, 1))
    cosines = np.real(np.asarray(q))
    gram = (cosines[apart] + cosines[together] * (-1 if target.antisymmetric else 1)) / 2
    # Wide transitions make the matrix singular to working precision; this picks a small solution.
    gram += 2e-15 * cosines[0] * np.eye(len(offsets))
    return target.unfold(np.linalg.solve(gram, _projections(target, taps, 2)), taps)
