"""Sparse polynomials in 1/z, made from doubles and computed without rounding.

Every double is an integer times a power of two, and so are their sums and products. Keeping
those integers means that terms which should cancel do, and that multiplying out a narrow filter
does not move its roots.
"""

from __future__ import annotations

import cmath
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
#: A coefficient of a sum that is this many bits smaller than its addends is only rounding error.
_CANCELLED_BITS = 40


class GaussianInteger:
    """A complex integer. Python's own integers stand for the real ones."""

    __slots__ = ("imag", "real")

    def __init__(self, real: int, imag: int) -> None:
        self.real = real
        self.imag = imag

    def __add__(self, other: ExactInteger) -> ExactInteger:
        return _exact_integer(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other: ExactInteger) -> ExactInteger:
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return _exact_integer(a * c - b * d, a * d + b * c)

    __radd__, __rmul__ = __add__, __mul__

    def __lshift__(self, count: int) -> GaussianInteger:
        return GaussianInteger(self.real << count, self.imag << count)

    def __rshift__(self, count: int) -> GaussianInteger:
        return GaussianInteger(self.real >> count, self.imag >> count)

    def bit_length(self) -> int:
        return max(self.real.bit_length(), self.imag.bit_length())

    def __eq__(self, other: Any) -> bool:
        return bool(self.real == other.real and self.imag == other.imag)

    def __hash__(self) -> int:
        return hash((self.real, self.imag))


ExactInteger = int | GaussianInteger


def _exact_integer(real: int, imag: int) -> ExactInteger:
    return GaussianInteger(real, imag) if imag else real


def to_exact(number: complex) -> tuple[ExactInteger, int]:
    """Return the integer m and the exponent e for which a number is m * 2**e."""
    if not cmath.isfinite(number):
        raise FlowError("a product of its gains is too large for doubles", "Make them smaller.")
    real, real_divisor = float(number.real).as_integer_ratio()
    imag, imag_divisor = float(number.imag).as_integer_ratio()
    divisor = max(real_divisor, imag_divisor)  # Both are powers of 2.
    mantissa = _exact_integer(real * (divisor // real_divisor), imag * (divisor // imag_divisor))
    return mantissa, 1 - divisor.bit_length()


def to_double(mantissa: ExactInteger, exponent: int) -> complex:
    """Return the double nearest to mantissa * 2**exponent."""
    if isinstance(mantissa, GaussianInteger):
        return complex(to_double(mantissa.real, exponent), to_double(mantissa.imag, exponent))
    try:
        return mantissa / (1 << -exponent) if exponent < 0 else float(mantissa << exponent)
    except OverflowError:
        return math.inf if mantissa > 0 else -math.inf


def check_order(order: int) -> None:
    if order > HIGHEST_ORDER:
        raise FlowError(
            f"a system of order {order} is too long to write out; the limit is {HIGHEST_ORDER}",
            "Analyse a part of it, or shorten its delays.",
        )


class Polynomial:
    """The sum of terms[k] * 2**exponent * z**-k. It never changes once it is made."""

    __slots__ = ("exponent", "terms")

    def __init__(self, terms: Mapping[int, ExactInteger], exponent: int = 0) -> None:
        self.terms = {lag: c for lag, c in terms.items() if c}
        self.exponent = exponent

    @classmethod
    def of(cls, terms: Iterable[tuple[int, complex]]) -> Polynomial:
        """Return the sum of c * z**-lag over pairs (lag, c)."""
        monomials = []
        for lag, c in terms:
            mantissa, exponent = to_exact(c)
            monomials.append(cls({lag: mantissa}, exponent))
        return total(monomials)

    @classmethod
    def from_dense(cls, coefficients: Array) -> Polynomial:
        """Return the polynomial with these coefficients of 1, 1/z, 1/z**2, ...."""
        return cls.of((int(lag), coefficients[lag]) for lag in np.flatnonzero(coefficients))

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
        return to_double(self.terms[min(self.terms)], self.exponent) if self else 0.0

    def delayed(self, lag: int) -> Polynomial:
        return Polynomial({k + lag: c for k, c in self.terms.items()}, self.exponent)

    def lowest_terms(self) -> Polynomial:
        """Return the same polynomial with its integers as short as they can be."""
        used_bits = 0
        for c in self.terms.values():
            used_bits |= c.real | c.imag
        lowest_used_bit = used_bits & -used_bits
        shift = max(lowest_used_bit.bit_length() - 1, 0)
        return Polynomial({k: c >> shift for k, c in self.terms.items()}, self.exponent + shift)

    def __neg__(self) -> Polynomial:
        return self * Polynomial({0: -1})

    def __add__(self, other: Polynomial) -> Polynomial:
        return total([self, other])

    def __sub__(self, other: Polynomial) -> Polynomial:
        return total([self, -other])

    def __mul__(self, other: Polynomial) -> Polynomial:
        if self.is_one:
            return other
        if other.is_one:
            return self
        if len(self.terms) * len(other.terms) > MOST_PRODUCTS:
            raise too_many_terms()
        terms: dict[int, ExactInteger] = {}
        for j, c in self.terms.items():
            for k, d in other.terms.items():
                terms[j + k] = terms.get(j + k, 0) + c * d
        return Polynomial(terms, self.exponent + other.exponent)

    def __floordiv__(self, other: Polynomial) -> Polynomial:
        """Divide, by long division, by an exact factor whose constant term is 1."""
        if other.is_one or not self:
            return self
        divisor = other.lowest_terms()
        shift = -divisor.exponent  # The divisor's constant term is the integer 1 << shift.
        negated_tail = [(k, c * -1) for k, c in divisor.terms.items() if k]
        # By Gauss's lemma the quotient has integer terms, except that a complex divisor may hold
        # one factor 1 + j. Doubling the dividend makes room for that.
        remainder = {k: c << 1 for k, c in self.terms.items()}
        quotient = {}
        for lag in range(min(remainder), self.degree - divisor.degree + 1):
            leading = remainder.get(lag)
            if leading:
                q = leading >> shift
                quotient[lag] = q
                for k, c in negated_tail:
                    remainder[lag + k] = remainder.get(lag + k, 0) + q * c
        return Polynomial(quotient, self.exponent - divisor.exponent - 1).lowest_terms()

    def sparse(self) -> tuple[Array, Array]:
        """Return the lags in rising order, and their coefficients as doubles."""
        lags = sorted(self.terms)
        return np.array(lags, int), np.array(
            [to_double(self.terms[k], self.exponent) for k in lags]
        )

    def dense(self) -> Array:
        """Return the coefficients of 1, 1/z, 1/z**2, ... as doubles."""
        check_order(self.degree)
        lags, values = self.sparse()
        coefficients = np.zeros(self.degree + 1, values.dtype)
        coefficients[lags] = values
        return coefficients


ZERO, ONE = Polynomial({}), Polynomial({0: 1})


def too_many_terms() -> FlowError:
    return FlowError(
        "its transfer function has too many terms to multiply out",
        "Analyse a part of it, or use fd.analysis.measure_response or `flowdsp analyze --measure`.",
    )


def total(parts: list[Polynomial]) -> Polynomial:
    exponent = min((part.exponent for part in parts if part), default=0)
    terms: dict[int, ExactInteger] = {}
    for part in filter(None, parts):
        shift = part.exponent - exponent
        if not (terms or shift):
            terms = dict(part.terms)  # Copying the first part is quicker than adding it to 0.
            continue
        for lag, c in part.terms.items():
            terms[lag] = terms.get(lag, 0) + (c << shift)
    return Polynomial(terms, exponent)


def residual_ends(summed: Polynomial, parts: list[Polynomial]) -> list[int]:
    """Return the lags at either end of a sum at which its parts cancelled but for rounding."""

    def log2_size(part: Polynomial, lag: int) -> float:
        return part.terms[lag].bit_length() + part.exponent if lag in part.terms else -math.inf

    def cancelled(lag: int) -> bool:
        largest_part = max(log2_size(part, lag) for part in parts)
        return log2_size(summed, lag) < largest_part - _CANCELLED_BITS

    lags = sorted(summed.terms)
    residual = []
    for end in (0, -1):
        while len(lags) > 1 and cancelled(lags[end]):
            residual.append(lags.pop(end))
    return residual
