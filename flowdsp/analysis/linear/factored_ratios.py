"""Ratios of polynomials that are kept in factors, so that sections in series stay apart."""

from __future__ import annotations

import functools
import operator
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from flowdsp.analysis.linear import roots
from flowdsp.analysis.linear.polynomials import ONE, ZERO, Polynomial, residual_ends, rounded, total
from flowdsp.design.coefficients import Array


class Factor:
    """A polynomial in 1/z with a constant term and at least one other."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial = polynomial
        self.degree = polynomial.degree
        ends = (
            rounded(polynomial.terms[k], polynomial.exponent) for k in sorted(polynomial.terms)[:3]
        )
        self._hash = hash((self.degree, *ends))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Factor):
            return NotImplemented
        return self is other or not (self.polynomial + -other.polynomial)

    @functools.cached_property
    def roots(self) -> Array:
        return roots.roots(self.polynomial)

    @functools.cached_property
    def sparse(self) -> tuple[Array, Array]:
        return self.polynomial.sparse()

    def _sum(self, weights: Array, w: Array) -> Array:
        """Return the sum of weights * exp(-j w lag), by Horner's rule over the gaps."""
        gaps = np.diff(self.sparse[0], prepend=0).tolist()
        turn = functools.lru_cache(16)(lambda gap: np.exp(-1j * gap * w))
        found = np.zeros(w.shape, complex)
        for weight, gap in zip(weights[::-1], gaps[::-1], strict=True):
            found += weight
            found *= turn(gap)
        return found

    def _cancels(self, values: Array) -> Array:
        """Return where so many digits cancelled in a sum that the roots serve better."""
        lost: Array = abs(values) < 1e-5 * abs(self.sparse[1]).sum()
        return lost & (self.degree <= roots.EXACT_DEGREE)

    def at(self, w: Array) -> Array:
        """Return its values at z = exp(j w)."""
        values = self._sum(self.sparse[1], w)
        if (lost := self._cancels(values)).any():
            z = np.exp(1j * w[lost])[:, None]
            values[lost] = self.sparse[1][0] * np.prod((z - self.roots) / z, axis=1)
        return values

    def delay(self, w: Array) -> Array:
        """Return its group delay. A root on the circle gives half a sample, even at its angle."""
        lags, c = self.sparse
        mirrored = c[::-1].conj()
        sign = np.vdot(mirrored, c) / np.vdot(c, c)
        if np.array_equal(lags, self.degree - lags[::-1]) and (
            abs(c - sign * mirrored).max() <= 1e-14 * abs(c).max()
            and (self.degree > roots.EXACT_DEGREE or not self._cancels(self._sum(c, w)).any())
        ):
            return np.full(w.shape, self.degree / 2)
        values = self._sum(c, w)
        delays: Array = (self._sum(c * lags, w) / values).real
        if (lost := self._cancels(values)).any():
            u = self.roots * np.exp(-1j * w[lost])[:, None]
            on_circle = abs(abs(self.roots) - 1) < 1e-12
            delays[lost] = np.where(on_circle, 0.5, (u / (u - 1)).real).sum(axis=1)
        elif (null := abs(values) < 1e-11 * abs(c).sum()).any():
            slopes = self._sum(c * lags, w[null])
            delays[null] = (self._sum(c * lags * lags, w[null]) / slopes).real / 2
        return delays


Factors = Counter[Factor]


def product(factors: Factors, start: Polynomial = ONE) -> Polynomial:
    return functools.reduce(operator.mul, (f.polynomial for f in factors.elements()), start)


class Ratio(NamedTuple):
    """scale * (the product of `top`) / (the product of `bottom`); the scale is one term or 0."""

    scale: Polynomial
    top: Factors
    bottom: Factors

    @classmethod
    def of(cls, top: Polynomial, bottom: Polynomial = ONE) -> Ratio:
        """Return a ratio whose denominator has the constant term 1."""
        if not top:
            return cls(ZERO, Counter(), Counter())
        below = Counter([Factor(bottom)] if bottom.degree else [])
        if len(top.terms) == 1:
            return cls(top, Counter(), below)
        lag = min(top.terms)
        return cls(ONE.delayed(lag), Counter([Factor(top.delayed(-lag) if lag else top)]), below)

    def times(self, other: Ratio) -> Ratio:
        if not (self.scale and other.scale):
            return Ratio.of(ZERO)
        return Ratio(self.scale * other.scale, self.top + other.top, self.bottom + other.bottom)


UNIT = Ratio.of(ONE)


def shared(ratios: Sequence[Ratio]) -> tuple[Ratio, list[Polynomial]]:
    """Return what some ratios have in common, and the polynomial that is left of each."""
    live = [ratio for ratio in ratios if ratio.scale] or [UNIT]
    top = functools.reduce(operator.and_, (ratio.top for ratio in live))
    bottom = functools.reduce(operator.or_, (ratio.bottom for ratio in live))
    rests = [product((r.top - top) + (bottom - r.bottom), r.scale) for r in ratios]
    return Ratio(ONE, top, bottom), rests


def added(ratios: Iterable[Ratio]) -> Ratio:
    common, rests = shared(list(ratios))
    found = total(rests)
    if ends := residual_ends(found, rests):
        found = _without_ends(found, ends, common.bottom)
    return common.times(Ratio.of(found))


def _without_ends(top: Polynomial, ends: list[int], bottom: Factors) -> Polynomial:
    """Drop terms that are only what rounded gains failed to cancel, if the response allows it.

    Left in, each is a zero near the origin or near infinity that nobody designed. But beside the
    poles of a narrow filter the numerator is as small as they are, and there they must stay.
    """
    if any(factor.degree > roots.EXACT_DEGREE for factor in bottom):
        return top
    lags, values = top.sparse()
    angles = np.angle(np.concatenate([np.zeros(0), *(factor.roots for factor in bottom)]))
    least = abs(np.exp(-1j * np.outer(angles, lags)) @ values).min(initial=abs(values).max())
    if least < 1e-12 * abs(values).max() or abs(values[np.isin(lags, ends)]).sum() > 1e-9 * least:
        return top
    return Polynomial({lag: top.terms[lag] for lag in top.terms.keys() - set(ends)}, top.exponent)
