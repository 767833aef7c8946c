"""From X(z) as a factored ratio to its partial fractions, regions of convergence and samples.

The residues are taken factor by factor. `scipy.signal.residuez` would find the poles again from
the multiplied-out denominator, which loses them in a narrow filter.
"""

from __future__ import annotations

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from flowdsp.analysis.linear.factored_ratios import Ratio, product, roots_of
from flowdsp.analysis.linear.stability import NEAR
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
    """X(z) = direct[0] + direct[1] / z + ... + the sum of the terms.

    Attributes:
        direct: The coefficients of the polynomial part.
        terms: The fractions, each with its residue, pole and order.
    """

    direct: Array
    terms: list[PoleTerm]


class Region(NamedTuple):
    """A region of convergence: the ring in which the size of z lies from `inner` to `outer`."""

    inner: float
    outer: float

    @property
    def causal(self) -> bool:
        """Whether the region reaches to infinity, as that of a causal sequence does."""
        return self.outer == math.inf

    @property
    def stable(self) -> bool:
        """Whether it holds the unit circle."""
        return self.inner < 1 - NEAR and self.outer > 1 + NEAR


def multiplied_out(roots: Array, real: bool) -> Array:
    """Return the product of (1 - root / z), taken on the unit circle so that nothing cancels."""
    if len(roots) <= 16:
        coefficients = np.atleast_1d(np.poly(roots))
    else:
        turns = np.exp(-2j * np.pi * np.arange(len(roots) + 1) / (len(roots) + 1))
        with np.errstate(divide="ignore"):
            coefficients = np.fft.ifft(np.exp(sum(np.log(1 - root * turns) for root in roots)))
    return coefficients.real if real else coefficients


def _with_multiplicities(poles: Array) -> list[tuple[complex, int]]:
    """Return the distinct poles, outermost first, each with how often it comes."""
    groups = []
    poles = poles[np.lexsort((-poles.imag, -abs(poles).round(9)))]
    while poles.size:
        same = abs(poles - poles[0]) <= NEAR * abs(poles[0])
        groups.append((complex(poles[same].mean()), int(same.sum())))
        poles = poles[~same]
    return groups


def _taylor(coefficients: Array, at: complex, count: int) -> Array:
    """Return the first terms of the Taylor series about a point, of a polynomial in z."""
    derivatives = (np.polyder(coefficients, k) / math.factorial(k) for k in range(count))
    return np.array([np.polyval(derivative, at) for derivative in derivatives], complex)


def _binomial_series(offset: complex, power: int, count: int) -> Array:
    """Return the first terms of the series in t of (1 + t / offset)^-power."""
    ratios = [-(power + k) / ((k + 1) * offset) for k in range(count - 1)]
    return np.cumprod([1, *ratios])


def _residues(ratio: Ratio, pole: complex, count: int, poles: list[tuple[complex, int]]) -> Array:
    """Return the residues of X(z) / z at a pole of multiplicity `count`, the highest order first.

    They are the Taylor series about the pole of (z - pole)^count X(z) / z, which is the product
    of the series of its factors.

    Args:
        poles: All the poles of X(z) / z, with their multiplicities.
    """
    others = [(pole - other, power) for other, power in poles if other != pole]
    offsets, powers = np.array(others).T
    series: Array = np.array([ratio.scale.first]) * np.exp(-(powers * np.log(offsets)).sum())
    parts = [_taylor(f.polynomial.dense(), pole, count) for f in ratio.numerator.elements()]
    if count > 1:
        parts += [_binomial_series(offset, power, count) for offset, power in others]
    for part in parts:
        series = np.convolve(series, part)[:count]
    return series


def expand(ratio: Ratio, real: bool) -> PartialFractions:
    """Return the partial fractions of a ratio in lowest terms; `real` says that it is real."""
    from scipy.signal import lfilter

    b = product(ratio.numerator, ratio.scale).dense()
    a = product(ratio.denominator).dense()
    if len(a) > _MOST_POLES:
        raise FlowError(
            f"{len(a) - 1} poles are too many for partial fractions; the limit is {_MOST_POLES}",
            "Use the impulse response.",
        )
    poles = _with_multiplicities(roots_of(ratio.denominator))
    # X(z) / z has this many poles at the origin, or zeros if it is negative.
    at_origin = len(b) - len(a) + 1
    terms = []
    with np.errstate(all="ignore"):
        for pole, count in poles:
            residues = _residues(ratio, pole, count, [(0j, at_origin), *poles])
            if real and not pole.imag:
                residues = residues.real
            for order, residue in enumerate(residues[::-1], start=1):
                terms.append(PoleTerm(pole, order, complex(residue)))
        # The direct part is the quotient of b by a, from the highest powers of 1/z.
        direct = lfilter([1], a[::-1], b[::-1])[: max(at_origin, 0)][::-1]
    if not np.isfinite([*direct, *(term.residue for term in terms)]).all():
        raise FlowError(
            "the partial fractions are too large for doubles",
            "Take any long delay out of the numerator first.",
        )
    return PartialFractions(np.trim_zeros(direct.real if real else direct, "b"), terms)


def regions(poles: Array) -> list[Region]:
    """Return the rings between the radii of the poles, innermost first."""
    radii = np.sort(abs(poles))
    distinct = radii[np.diff(radii, prepend=0) > NEAR * radii].tolist()
    return [Region(*ends) for ends in itertools.pairwise([0.0, *distinct, math.inf])]


def _holds(region: Region, low: float, high: float) -> bool:
    """Return whether a region holds a ring, or a single radius if low == high."""
    # The ends of a ring may be the radii of poles, written to a few digits.
    slack = 1e-3 if low < high else 0
    if low < region.inner * (1 - slack) or high > region.outer * (1 + slack):
        return False
    middle = (low + high) / 2
    if middle == 0:
        return region.inner == 0
    if middle == math.inf:
        return region.outer == math.inf
    return region.inner < middle < region.outer


def find_region(known: list[Region], ring: Any) -> Region:
    """Return the region that holds a radius or a ring (inner, outer), where None is infinity."""
    ends = list(ring) if isinstance(ring, tuple | list | np.ndarray) else [ring]
    ends = [params.read("region", params.BOUND, math.inf if r is None else r, {}) for r in ends]
    if len(ends) in (1, 2) and 0 <= ends[0] <= ends[-1]:
        for region in known:
            if _holds(region, ends[0], ends[-1]):
                return region
    rings = ", ".join(f"({inner:.6g}, {outer:.6g})" for inner, outer in known[:12])
    raise FlowError(
        f"{brief(ring)} is not a region of convergence: a radius or a ring that is free of poles",
        f"Choose from: {rings}.",
    )


def samples(fractions: PartialFractions, n: Array, region: Region) -> Array:
    """Return x(n). Poles inside the region's ring give n >= 0, and those outside it n < 0."""
    x = np.zeros(n.shape, complex)
    has_impulse = (n >= 0) & (n < len(fractions.direct))
    x[has_impulse] = fractions.direct[n[has_impulse]]
    for pole, order, residue in fractions.terms:
        right_sided = abs(pole) < region.outer * (1 - 1e-7)
        side = n >= 0 if right_sided else n < 0
        binomial = math.prod((n[side] - k) / (k + 1) for k in range(order - 1))
        base = pole if pole.imag else pole.real
        weight = residue if right_sided else -residue
        with np.errstate(all="ignore"):
            x[side] += weight * binomial * base ** (n[side] - order + 1.0)
    return x
