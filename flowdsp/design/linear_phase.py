"""From a wanted amplitude and a length to linear-phase taps.

The methods here are the truncated Fourier series, frequency sampling and least squares; the Remez
exchange is in equiripple.py. They are not SciPy's `firwin2` and `firls`, because those take only
straight-line gains and constant weights, and `firls` only symmetric filters of odd length.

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

#: A constant, or a function of frequency.
Curve = float | Callable[[Array], Array]


@dataclass(frozen=True)
class LinearCurve:
    """A curve that is straight, and so has integrals in closed form."""

    at_zero: float
    slope: float

    def __call__(self, f: Array) -> Array:
        return self.at_zero + self.slope * f


def _evaluate(curve: Curve, f: Array) -> Array:
    return np.zeros(len(f)) + (curve(f) if callable(curve) else curve)


class TargetBand(NamedTuple):
    """A band, the amplitude wanted in it, and the weight of the error there."""

    low: float
    high: float
    gain: Curve
    weight: Curve = 1.0

    def wanted(self, f: Array) -> Array:
        return _evaluate(self.gain, f)

    def weights(self, f: Array) -> Array:
        return _evaluate(self.weight, f)


@dataclass(frozen=True)
class AmplitudeTarget:
    """Bands in rising order, and whether the taps are to be antisymmetric."""

    bands: list[TargetBand]
    antisymmetric: bool = False

    def wanted(self, f: Array) -> Array:
        """Return the amplitude, which is 0 outside the bands."""
        gains = np.zeros(len(f))
        for band in self.bands:
            inside = (band.low - 1e-12 <= f) & (f <= band.high + 1e-12)
            if inside.any():
                gains[inside] = band.wanted(f[inside])
        return gains

    def weights_on(self, grids: list[Array]) -> Array:
        """Return the weights, joined, at one grid of frequencies for each band."""
        return np.concatenate([band.weights(f) for band, f in zip(self.bands, grids, strict=True)])

    def nulls(self, taps: int) -> list[float]:
        """Return the frequencies where the symmetry forces the gain to 0."""
        if self.antisymmetric:
            return [0.0, 0.5] if taps % 2 else [0.0]
        return [] if taps % 2 else [0.5]

    def offsets(self, taps: int) -> Array:
        """Return how far each independent tap lies before the middle."""
        count = taps // 2 if self.antisymmetric else (taps + 1) // 2
        return (taps - 1) / 2 - np.arange(count)

    def basis(self, f: Array, taps: int) -> Array:
        """Return the matrix that takes the coefficients of `unfold` to the amplitude at `f`."""
        angles = 2 * np.pi * np.outer(f, self.offsets(taps))
        return np.asarray(np.sin(angles) if self.antisymmetric else np.cos(angles))

    def unfold(self, coefficients: Array, taps: int) -> Array:
        """Return the taps whose amplitude is this series of cosines, or sines."""
        half = np.pad(coefficients / 2, (0, taps - len(coefficients)))
        return np.asarray(half - half[::-1] if self.antisymmetric else half + half[::-1])

    def amplitude(self, b: Array, f: Array) -> Array:
        """Return the amplitude A of taps with this symmetry."""
        centred = polynomial_at(b, np.exp(-2j * np.pi * f)) * np.exp(1j * np.pi * f * (len(b) - 1))
        return np.asarray(centred.imag if self.antisymmetric else centred.real)


def without_rounding_noise(b: Array) -> Array:
    """Return taps with those that are 0 but for rounding made exactly 0."""
    return np.where(abs(b) < 2e-15 * abs(b).max(), 0.0, b)


def _integrals(band: TargetBand, curves: list[Curve], offsets: Array) -> Array:
    """Integrate the product of some curves and e^(2 pi j f m) over a band, for each offset m.

    The offsets rise by 1.
    """
    scale = math.prod(curve for curve in curves if not callable(curve))
    varying = [curve for curve in curves if callable(curve)] or [LinearCurve(1, 0)]
    line = varying[0]
    if len(varying) > 1 or not isinstance(line, LinearCurve):
        return _integrals_by_quadrature(band, curves, offsets)
    width = band.high - band.low
    middle = (band.low + band.high) / 2
    total = (line.at_zero + line.slope * middle) * width * np.sinc(offsets * width)
    if line.slope:
        from scipy.special import spherical_jn

        odd = np.sign(offsets) * spherical_jn(1, np.pi * abs(offsets) * width)
        total = total + 0.5j * line.slope * width**2 * odd
    return np.asarray(scale * total * np.exp(2j * np.pi * offsets * middle))


def _integrals_by_quadrature(band: TargetBand, curves: list[Curve], offsets: Array) -> Array:
    """Return `_integrals` by the Gauss-Legendre rule, on panels of two oscillations at most."""
    width = band.high - band.low
    panels = max(math.ceil(width * abs(offsets).max() / 2), math.ceil(64 * width))
    nodes, node_weights = np.polynomial.legendre.leggauss(20)
    step = width / panels
    f = (band.low + step * (np.arange(panels)[:, None] + (nodes + 1) / 2)).ravel()
    product = np.prod([_evaluate(curve, f) for curve in curves], axis=0)
    terms = np.tile(node_weights * step / 2, panels) * product
    terms = terms * np.exp(2j * np.pi * f * offsets[0])
    to_next_offset = np.exp(2j * np.pi * f)
    sums = np.empty(len(offsets), complex)
    for k in range(len(offsets)):
        sums[k] = terms.sum()
        terms *= to_next_offset
    return sums


def _projections(target: AmplitudeTarget, taps: int, power: int) -> Array:
    """Integrate the amplitude, times a power of the weight, against each basis function."""
    offsets = target.offsets(taps)[::-1]
    total = np.zeros(len(offsets), complex)
    for band in target.bands:
        if band.gain:
            total += _integrals(band, [band.gain] + [band.weight] * power, offsets)
    return (total.imag if target.antisymmetric else total.real)[::-1]


def truncated_ideal(target: AmplitudeTarget, taps: int) -> Array:
    """Return the ideal impulse response, cut to `taps` about its middle."""
    series = _projections(target, taps, 0) * np.where(target.offsets(taps), 4, 2)
    return target.unfold(series, taps)


def from_samples(target: AmplitudeTarget, samples: Array, taps: int) -> Array:
    """Return the taps whose amplitude at k/taps is samples[k], for k from 0 to taps // 2."""
    k = np.arange(len(samples))
    delay = (-1.0) ** k * np.exp(1j * np.pi * k / taps)
    b = np.fft.irfft(samples * delay * (1j if target.antisymmetric else 1), taps)
    return np.asarray(b - b[::-1] if target.antisymmetric else b + b[::-1]) / 2


def with_optimal_transition_samples(
    target: AmplitudeTarget, taps: int, criterion: AmplitudeTarget
) -> Array:
    """Sample the bands of `target`, and choose the samples between them for the least peak error.

    The error is weighted, and taken over the bands of `criterion`.
    """
    f = np.arange(taps // 2 + 1) / taps
    samples = target.wanted(f)
    in_a_band = np.any([(band.low <= f) & (f <= band.high) for band in target.bands], axis=0)
    free = np.flatnonzero(~in_a_band)
    start = from_samples(target, samples, taps)
    if not free.size:
        return start
    grids = [
        np.linspace(b.low, b.high, 8 + int(6 * taps * (b.high - b.low))) for b in criterion.bands
    ]
    grid, weights = np.concatenate(grids), criterion.weights_on(grids)
    error = weights * (criterion.wanted(grid) - criterion.amplitude(start, grid))

    def periodic_sinc(centres: Array) -> Array:
        distance = grid[:, None] - centres
        return np.asarray(np.sinc(taps * distance) / np.sinc(distance))

    # Each sample, and its mirror image, adds one periodic sinc to the amplitude.
    direct, mirrored = periodic_sinc(f[free]), periodic_sinc(-f[free])
    if target.antisymmetric:
        effects = direct - mirrored
    else:
        mirrored[:, free == 0] = 0  # The sample at DC is its own mirror image.
        effects = direct + mirrored
    samples[free] = _minimax_solution(weights[:, None] * effects, error)
    return from_samples(target, samples, taps)


def _minimax_solution(matrix: Array, wanted: Array) -> Array:
    """Return the x for which the peak of |wanted - matrix x| is about the least.

    This is Lawson's algorithm: least squares, reweighted again and again by the last error.
    """
    weights = np.ones(len(wanted))
    for _ in range(12):
        root = np.sqrt(weights)
        x = np.linalg.lstsq(matrix * root[:, None], wanted * root, rcond=1e-13)[0]
        weights *= abs(wanted - matrix @ x) + 1e-100
        weights /= weights.max()
    return np.asarray(x)


def least_squares(target: AmplitudeTarget, taps: int) -> Array:
    """Return the taps with the least integral of (weight * error)^2."""
    offsets = target.offsets(taps)
    lags = np.arange(taps)
    integrals = sum(_integrals(band, [band.weight, band.weight], lags) for band in target.bands)
    cosines = np.real(np.asarray(integrals))
    # A product of two cosines, or sines, is half the sum, or difference, of these two cosines.
    at_difference = cosines[abs(offsets[:, None] - offsets).astype(int)]
    at_sum = cosines[(offsets[:, None] + offsets).astype(int)]
    gram = (at_difference - at_sum if target.antisymmetric else at_difference + at_sum) / 2
    # Wide transitions make the matrix singular to working precision; this picks a small solution.
    gram += 2e-15 * cosines[0] * np.eye(len(offsets))
    return target.unfold(np.linalg.solve(gram, _projections(target, taps, 2)), taps)
