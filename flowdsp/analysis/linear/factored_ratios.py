"""Ratios of polynomials in 1/z, with their sums and products.

A ratio is kept in factors, so that sections in series stay apart. Each `Factor` gives its own
roots, frequency response and group delay.
"""

from __future__ import annotations

import functools
import operator
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from flowdsp.analysis.linear import roots
from flowdsp.analysis.linear.polynomials import (
    ONE,
    ZERO,
    Polynomial,
    residual_ends,
    to_double,
    total,
)
from flowdsp.design.coefficients import Array


class Factor:
    """A polynomial in 1/z with a constant term and at least one other."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial = polynomial
        self.degree = polynomial.degree
        # Equal polynomials may have different exponents, so the hash is of values as doubles.
        first_lags = sorted(polynomial.terms)[:3]
        values = [to_double(polynomial.terms[lag], polynomial.exponent) for lag in first_lags]
        self._hash = hash((self.degree, *values))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Factor):
            return NotImplemented
        return self is other or not (self.polynomial - other.polynomial)

    @functools.cached_property
    def roots(self) -> Array:
        return roots.roots(self.polynomial)

    @functools.cached_property
    def sparse(self) -> tuple[Array, Array]:
        return self.polynomial.sparse()

    def _dtft(self, weights: Array, w: Array) -> Array:
        """Return the sum of weights * exp(-j w lag), by Horner's rule over the gaps in the lags."""

        @functools.lru_cache(16)
        def delay_by(gap: int) -> Any:
            return np.exp(-1j * gap * w)

        lags, _ = self.sparse
        gaps = np.diff(lags, prepend=0).tolist()
        values = np.zeros(w.shape, complex)
        for weight, gap in zip(weights[::-1], gaps[::-1], strict=True):
            values += weight
            values *= delay_by(gap)
        return values

    def _needs_roots(self, values: Array) -> Array:
        """Return where five or more digits of a DTFT cancelled, and exact roots can do better."""
        if self.degree > roots.EXACT_DEGREE:
            return np.zeros(values.shape, bool)
        _, c = self.sparse
        cancelled: Array = abs(values) < 1e-5 * abs(c).sum()
        return cancelled

    def at(self, w: Array) -> Array:
        """Return its values at z = exp(j w)."""
        _, c = self.sparse
        values = self._dtft(c, w)
        inexact = self._needs_roots(values)
        if inexact.any():
            z = np.exp(1j * w[inexact])[:, None]
            values[inexact] = c[0] * np.prod((z - self.roots) / z, axis=1)
        return values

    def _has_linear_phase(self) -> bool:
        """Return whether the coefficients equal their conjugates reversed, up to a rotation."""
        lags, c = self.sparse
        if not np.array_equal(lags, self.degree - lags[::-1]):
            return False
        mirrored = c[::-1].conj()
        rotation = np.vdot(mirrored, c) / np.vdot(c, c)
        return bool(abs(c - rotation * mirrored).max() <= 1e-14 * abs(c).max())

    def group_delay(self, w: Array) -> Array:
        """Return its group delay. A root on the circle gives half a sample, even at its angle."""
        lags, c = self.sparse
        if self._has_linear_phase() and (
            self.degree > roots.EXACT_DEGREE or not self._needs_roots(self._dtft(c, w)).any()
        ):
            return np.full(w.shape, self.degree / 2)
        values = self._dtft(c, w)
        delays: Array = (self._dtft(c * lags, w) / values).real
        inexact = self._needs_roots(values)
        at_null = abs(values) < 1e-11 * abs(c).sum()
        if inexact.any():
            u = self.roots * np.exp(-1j * w[inexact])[:, None]
            on_circle = abs(abs(self.roots) - 1) < 1e-12
            delays[inexact] = np.where(on_circle, 0.5, (u / (u - 1)).real).sum(axis=1)
        elif at_null.any():
            # The quotient is 0 / 0 there, and its limit comes from the next derivatives.
            slopes = self._dtft(c * lags, w[at_null])
            delays[at_null] = (self._dtft(c * lags * lags, w[at_null]) / slopes).real / 2
        return delays


#: Each factor of a product, with its power.
Factors = Counter[Factor]


def roots_of(factors: Factors) -> Array:
    """Return the roots of a product, with repeats."""
    return np.concatenate([np.zeros(0, complex), *(f.roots for f in factors.elements())])


def product(factors: Factors, start: Polynomial = ONE) -> Polynomial:
    return functools.reduce(operator.mul, (f.polynomial for f in factors.elements()), start)


class Ratio(NamedTuple):
    """scale * numerator / denominator, where the scale is a single term c z**-k, or 0."""

    scale: Polynomial
    numerator: Factors
    denominator: Factors

    @classmethod
    def of(cls, numerator: Polynomial, denominator: Polynomial = ONE) -> Ratio:
        """Return the ratio of two polynomials; the denominator must have the constant term 1."""
        if not numerator:
            return cls(ZERO, Counter(), Counter())
        below = Counter([Factor(denominator)] if denominator.degree else [])
        if len(numerator.terms) == 1:
            return cls(numerator, Counter(), below)
        # A factor has a constant term, so any pure delay goes into the scale.
        lag = min(numerator.terms)
        undelayed = numerator.delayed(-lag) if lag else numerator
        return cls(ONE.delayed(lag), Counter([Factor(undelayed)]), below)

    def times(self, other: Ratio) -> Ratio:
        if not (self.scale and other.scale):
            return Ratio.of(ZERO)
        return Ratio(
            self.scale * other.scale,
            self.numerator + other.numerator,
            self.denominator + other.denominator,
        )

    def reciprocal(self) -> Ratio:
        """Return 1 over a ratio that is not 0. A delay in its scale becomes an advance."""
        scale = Polynomial.of([(-self.scale.degree, 1 / self.scale.first)])
        inverse = Ratio(scale, self.denominator, Counter())
        for factor in self.numerator.elements():
            # A factor of a denominator must have the constant term 1, exactly.
            p = factor.polynomial
            normalizer = Polynomial.of([(0, 1 / p.first)])
            tail = Polynomial({lag: c for lag, c in p.terms.items() if lag}, p.exponent)
            inverse = inverse.times(Ratio.of(normalizer, ONE + tail * normalizer))
        return inverse

    def without_common_factors(self) -> Ratio:
        """Cancel the factors that are exactly the same above and below."""
        scale, numerator, denominator = self
        return Ratio(scale, numerator - denominator, denominator - numerator)


UNIT = Ratio.of(ONE)


def factor_out(ratios: Sequence[Ratio]) -> tuple[Ratio, list[Polynomial]]:
    """Write each ratio as one common ratio times a polynomial; return that ratio and those."""
    nonzero = [ratio for ratio in ratios if ratio.scale] or [UNIT]
    # On counters of factors, & gives the greatest common divisor and | the least common multiple.
    numerator = functools.reduce(operator.and_, (ratio.numerator for ratio in nonzero))
    denominator = functools.reduce(operator.or_, (ratio.denominator for ratio in nonzero))
    cofactors = [
        product((ratio.numerator - numerator) + (denominator - ratio.denominator), ratio.scale)
        for ratio in ratios
    ]
    return Ratio(ONE, numerator, denominator), cofactors


def added(ratios: Iterable[Ratio]) -> Ratio:
    common, cofactors = factor_out(list(ratios))
    numerator = total(cofactors)
    ends = residual_ends(numerator, cofactors)
    if ends:
        numerator = _without_ends(numerator, ends, common.denominator)
    return common.times(Ratio.of(numerator))


def _without_ends(numerator: Polynomial, ends: list[int], denominator: Factors) -> Polynomial:
    """Drop terms that are only what rounded gains failed to cancel, if the response allows it.

    Left in, each is a zero near the origin or near infinity that nobody designed. But beside the
    poles of a narrow filter the numerator is as small as they are, and there they must stay.
    """
    if any(factor.degree > roots.EXACT_DEGREE for factor in denominator):
        return numerator
    lags, values = numerator.sparse()
    largest = abs(values).max()
    pole_angles = np.angle(np.concatenate([np.zeros(0), *(f.roots for f in denominator)]))
    least_at_poles = abs(np.exp(-1j * np.outer(pole_angles, lags)) @ values).min(initial=largest)
    dropped = abs(values[np.isin(lags, ends)]).sum()
    if least_at_poles < 1e-12 * largest or dropped > 1e-9 * least_at_poles:
        return numerator
    kept = numerator.terms.keys() - set(ends)
    return Polynomial({lag: numerator.terms[lag] for lag in kept}, numerator.exponent)
