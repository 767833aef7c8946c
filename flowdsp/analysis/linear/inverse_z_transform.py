"""Inverse z-transforms: partial fractions of X(z) / z, and regions of convergence."""

from __future__ import annotations

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from flowdsp.analysis.linear.factored_ratios import Ratio, product
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError, brief
from flowdsp.model import params

#: The most poles that are expanded.
_MOST_POLES = 2000


class PoleTerm(NamedTuple):
    """R z / (z - p)^m, whose causal inverse is R C(n, m - 1) p^(n - m + 1)."""

    pole: complex
    order: int
    residue: complex


class PartialFractions(NamedTuple):
    """X(z) = direct[0] + direct[1] / z + ... + the sum of the terms."""

    direct: Array
    terms: list[PoleTerm]


class Region(NamedTuple):
    """The ring inner < |z| < outer."""

    inner: float
    outer: float

    @property
    def causal(self) -> bool:
        return self.outer == math.inf

    @property
    def stable(self) -> bool:
        """Whether it holds the unit circle."""
        return self.inner < 1 - 1e-6 and self.outer > 1 + 1e-6


def multiplied_out(roots: Array, real: bool) -> Array:
    """Return the product of (1 - root / z), taken on the unit circle so that nothing cancels."""
    if len(roots) <= 16:
        coefficients = np.atleast_1d(np.poly(roots))
    else:
        turns = np.exp(-2j * np.pi * np.arange(len(roots) + 1) / (len(roots) + 1))
        with np.errstate(divide="ignore"):
            coefficients = np.fft.ifft(np.exp(sum(np.log(1 - root * turns) for root in roots)))
    return coefficients.real if real else coefficients


def _grouped(poles: Array) -> list[tuple[complex, int]]:
    """Return the distinct poles, outermost first, each with how often it comes."""
    groups = []
    poles = poles[np.lexsort((-poles.imag, -abs(poles).round(9)))]
    while poles.size:
        same = abs(poles - poles[0]) <= 1e-6 * abs(poles[0])
        groups.append((complex(poles[same].mean()), int(same.sum())))
        poles = poles[~same]
    return groups


def _taylor(coefficients: Array, at: complex, count: int) -> Array:
    """Return the first terms in (z - at) of a polynomial in falling powers of z."""
    slopes = (np.polyder(coefficients, k) / math.factorial(k) for k in range(count))
    return np.array([np.polyval(slope, at) for slope in slopes], complex)


def _inverse_power(offset: complex, power: int, count: int) -> Array:
    """Return the first terms in t of (offset + t)^-power, over the first."""
    return np.cumprod([1, *(-(power + k) / ((k + 1) * offset) for k in range(count - 1))])


def expand(ratio: Ratio, real: bool) -> PartialFractions:
    from scipy.signal import lfilter

    scale, top, bottom = ratio
    b, a = product(top, scale).dense(), product(bottom).dense()
    if len(a) > _MOST_POLES:
        raise FlowError(
            f"{len(a) - 1} poles are too many for partial fractions; the limit is {_MOST_POLES}",
            "Use the impulse response.",
        )
    groups = _grouped(np.concatenate([np.zeros(0, complex), *(f.roots for f in bottom.elements())]))
    terms, spare = [], len(b) - len(a) + 1
    with np.errstate(all="ignore"):
        for pole, count in groups:
            # X(z) / z = z^-spare * (b in falling powers of z) / the product of (z - pole).
            others = [(pole - p, m) for p, m in [(0j, spare), *groups] if p != pole]
            offsets, powers = np.array(others).T
            series = np.array([scale.first]) * np.exp(-(powers * np.log(offsets)).sum())
            parts = [_taylor(f.polynomial.dense(), pole, count) for f in top.elements()]
            parts += [_inverse_power(offset, m, count) for offset, m in others if count > 1]
            for part in parts:
                series = np.convolve(series, part)[:count]
            series = series.real if real and not pole.imag else series
            terms += [PoleTerm(pole, k + 1, complex(c)) for k, c in enumerate(series[::-1])]
        # What is left is the quotient of b by a, from the highest powers of 1/z.
        direct = lfilter([1], a[::-1], b[::-1])[: max(spare, 0)][::-1]
    if not np.isfinite([*direct, *(term.residue for term in terms)]).all():
        raise FlowError(
            "the partial fractions are too large for doubles",
            "Take any long delay out of the numerator first.",
        )
    return PartialFractions(np.trim_zeros(direct.real if real else direct, "b"), terms)


def regions(poles: Array) -> list[Region]:
    radii = np.sort(abs(poles))
    distinct = radii[np.diff(radii, prepend=0) > 1e-6 * radii].tolist()
    return [Region(*ends) for ends in itertools.pairwise([0.0, *distinct, math.inf])]


def find_region(known: list[Region], ring: Any) -> Region:
    ends = list(ring) if isinstance(ring, tuple | list | np.ndarray) else [ring]
    ends = [params.read("region", params.BOUND, math.inf if r is None else r, {}) for r in ends]
    if len(ends) in (1, 2) and 0 <= ends[0] <= ends[-1]:
        # The ends of a ring may be the radii of poles, written to a few digits.
        slack = 1e-3 if ends[0] < ends[-1] else 0
        middle = (ends[0] + ends[-1]) / 2
        for region in known:
            inside = region.inner < middle < region.outer or middle == region.outer == math.inf
            fits = region.inner * (1 - slack) <= ends[0] and ends[-1] <= region.outer * (1 + slack)
            if fits and (inside or middle == region.inner == 0):
                return region
    rings = ", ".join(f"({inner:.6g}, {outer:.6g})" for inner, outer in known[:12])
    raise FlowError(
        f"{brief(ring)} is not a region of convergence: a radius or a ring that is free of poles",
        f"Choose from: {rings}.",
    )


def samples(fractions: PartialFractions, n: Array, region: Region) -> Array:
    """Return the sequence: poles within the region give its right side, and the others its left."""
    direct = np.append(fractions.direct, 0)
    x = np.array(direct[np.where((n >= 0) & (n < len(direct)), n, -1)], complex)
    for pole, order, residue in fractions.terms:
        right = abs(pole) < region.outer * (1 - 1e-7)
        side = n >= 0 if right else n < 0
        ways = math.prod((n[side] - k) / (k + 1) for k in range(order - 1))
        with np.errstate(all="ignore"):
            power = (pole if pole.imag else pole.real) ** (n[side] - order + 1.0)
            x[side] += (residue if right else -residue) * ways * power
    return x
