"""Sparse polynomials in 1/z, computed without rounding.

Every double is an integer times a power of two, and so are their sums and products. Keeping
those integers means that terms which should cancel do, and that multiplying out a narrow filter
does not move its roots.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError

#: The most products of two terms that one multiplication may take.
MOST_PRODUCTS = 2**24
#: The highest order whose coefficients or roots are written out.
HIGHEST_ORDER = 2**22


class Gaussian:
    """A complex integer. Python's own integers stand for the real ones."""

    __slots__ = ("imag", "real")

    def __init__(self, real: int, imag: int) -> None:
        self.real = real
        self.imag = imag

    def __add__(self, other: Whole) -> Whole:
        return _whole(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other: Whole) -> Whole:
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return _whole(a * c - b * d, a * d + b * c)

    __radd__, __rmul__ = __add__, __mul__

    def __lshift__(self, count: int) -> Gaussian:
        return Gaussian(self.real << count, self.imag << count)

    def __rshift__(self, count: int) -> Gaussian:
        return Gaussian(self.real >> count, self.imag >> count)

    def bit_length(self) -> int:
        return max(self.real.bit_length(), self.imag.bit_length())

    def __eq__(self, other: Any) -> bool:
        return bool(self.real == other.real and self.imag == other.imag)

    def __hash__(self) -> int:
        return hash((self.real, self.imag))


Whole = int | Gaussian


def _whole(real: int, imag: int) -> Whole:
    return Gaussian(real, imag) if imag else real


def split(number: complex) -> tuple[Whole, int]:
    """Return the integer m and the exponent e for which a number is m * 2**e."""
    (a, p), (b, q) = (float(part).as_integer_ratio() for part in (number.real, number.imag))
    below = max(p, q)
    return _whole(a * (below // p), b * (below // q)), 1 - below.bit_length()


def rounded(whole: Whole, exponent: int) -> complex:
    """Return the double nearest to whole * 2**exponent."""
    if isinstance(whole, Gaussian):
        return complex(rounded(whole.real, exponent), rounded(whole.imag, exponent))
    try:
        return whole / (1 << -exponent) if exponent < 0 else float(whole << exponent)
    except OverflowError:
        return math.inf if whole > 0 else -math.inf


def check_order(order: int) -> None:
    if order > HIGHEST_ORDER:
        raise FlowError(
            f"a system of order {order} is too long to write out; the limit is {HIGHEST_ORDER}",
            "Analyse a part of it, or shorten its delays.",
        )


class Polynomial:
    """The sum of terms[k] * 2**exponent * z**-k. It never changes once it is made."""

    __slots__ = ("exponent", "terms")

    def __init__(self, terms: Mapping[int, Whole], exponent: int = 0) -> None:
        self.terms = {lag: c for lag, c in terms.items() if c}
        self.exponent = exponent

    @classmethod
    def of(cls, terms: Iterable[tuple[int, complex]]) -> Polynomial:
        """Return the sum of c * z**-lag over pairs (lag, c)."""
        parts = [(lag, split(c)) for lag, c in terms]
        return total([cls({lag: whole}, exponent) for lag, (whole, exponent) in parts])

    def __bool__(self) -> bool:
        return bool(self.terms)

    @property
    def is_one(self) -> bool:
        return self.exponent <= 0 and self.terms == {0: 1 << -self.exponent}

    @property
    def degree(self) -> int:
        return max(self.terms, default=0)

    @property
    def bits(self) -> int:
        """The length of its longest integer."""
        return max((c.bit_length() for c in self.terms.values()), default=0)

    @property
    def first(self) -> complex:
        """The coefficient of its shortest lag."""
        return rounded(self.terms[min(self.terms)], self.exponent) if self else 0.0

    def delayed(self, lag: int) -> Polynomial:
        return Polynomial({k + lag: c for k, c in self.terms.items()}, self.exponent)

    def lowest_terms(self) -> Polynomial:
        """Return the same polynomial with its integers as short as they can be."""
        ones = 0
        for c in self.terms.values():
            ones |= c.real | c.imag
        spare = max((ones & -ones).bit_length() - 1, 0)
        return Polynomial({k: c >> spare for k, c in self.terms.items()}, self.exponent + spare)

    def __neg__(self) -> Polynomial:
        return self * Polynomial({0: -1})

    def __add__(self, other: Polynomial) -> Polynomial:
        return total([self, other])

    def __mul__(self, other: Polynomial) -> Polynomial:
        if self.is_one or other.is_one:
            return other if self.is_one else self
        if len(self.terms) * len(other.terms) > MOST_PRODUCTS:
            raise too_intricate()
        terms: dict[int, Whole] = {}
        for j, c in self.terms.items():
            for k, d in other.terms.items():
                terms[j + k] = terms.get(j + k, 0) + c * d
        return Polynomial(terms, self.exponent + other.exponent)

    def __floordiv__(self, other: Polynomial) -> Polynomial:
        """Divide by a factor whose constant term is 1."""
        if other.is_one or not self:
            return self
        other = other.lowest_terms()
        rest, shift, quotient = dict(self.terms), -other.exponent, {}
        tail = [(k, c * -1) for k, c in other.terms.items() if k]
        # By Gauss's lemma the quotient is whole, but for one factor 1 + j in a complex divisor.
        rest = {k: c << 1 for k, c in rest.items()}
        for lag in range(min(rest), self.degree - other.degree + 1):
            if top := rest.get(lag):
                quotient[lag] = q = top >> shift
                for k, c in tail:
                    rest[lag + k] = rest.get(lag + k, 0) + q * c
        return Polynomial(quotient, self.exponent - other.exponent - 1).lowest_terms()

    def sparse(self) -> tuple[Array, Array]:
        """Return the lags in rising order, and their coefficients as doubles."""
        lags = sorted(self.terms)
        return np.array(lags, int), np.array([rounded(self.terms[k], self.exponent) for k in lags])

    def dense(self) -> Array:
        """Return the coefficients of 1, 1/z, 1/z**2, ... as doubles."""
        check_order(self.degree)
        lags, values = self.sparse()
        coefficients = np.zeros(self.degree + 1, values.dtype)
        coefficients[lags] = values
        return coefficients


ZERO, ONE = Polynomial({}), Polynomial({0: 1})


def too_intricate() -> FlowError:
    return FlowError(
        "its transfer function has too many terms to multiply out",
        "Analyse a part of it, or use fd.analysis.measure_response or `flowdsp analyze --measure`.",
    )


def total(parts: list[Polynomial]) -> Polynomial:
    exponent = min((part.exponent for part in parts if part), default=0)
    terms: dict[int, Whole] = {}
    for part in filter(None, parts):
        shift = part.exponent - exponent
        if not (terms or shift):
            terms = dict(part.terms)
            continue
        for lag, c in part.terms.items():
            terms[lag] = terms.get(lag, 0) + (c << shift)
    return Polynomial(terms, exponent)


def residual_ends(found: Polynomial, parts: list[Polynomial]) -> list[int]:
    """Return the first and last lags of a sum at which its parts all but cancelled."""

    def size(part: Polynomial, lag: int) -> float:
        return part.terms[lag].bit_length() + part.exponent if lag in part.terms else -math.inf

    lags, ends = sorted(found.terms), []
    for end in (0, -1):
        while (
            len(lags) > 1 and size(found, lags[end]) < max(size(p, lags[end]) for p in parts) - 40
        ):
            ends.append(lags.pop(end))
    return ends
