"""From a Taylor series to a short polynomial, and from exact constants to sums of doubles.

Everything here is worked out in exact fractions when a function is first used, so the definitions
hold no tables of digits.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from enum import Enum
from fractions import Fraction

from flowdsp.ir.elementary.terms import Real

_TAYLOR_TERMS = 34
#: Constants are known to this many bits, which is what the sine of the largest double needs.
CONSTANT_BITS = 1300


class Precision(Enum):
    """How much error a polynomial may add to its function, relative to the function's value."""

    DOUBLE = 2.0**-57
    SINGLE = 2.0**-29


class PowerSeries:
    """A power series on an interval, cut to as few terms as a precision needs.

    Args:
        coefficient: Gives the Taylor coefficient of x^k.
        weight: By how much an error in the series is scaled in the whole function, at most.
    """

    def __init__(
        self, coefficient: Callable[[int], Fraction], low: float, high: float, weight: float
    ) -> None:
        self._coefficient = coefficient
        self._interval = (
            Fraction(low).limit_denominator(1024),
            Fraction(high).limit_denominator(1024),
        )
        self._weight = weight
        self._coefficients = functools.cache(self._economized)

    def at(self, x: Real, precision: Precision) -> Real:
        """Evaluate it by Estrin's scheme, which has a shorter critical path than Horner's.

        The constant term is added last, since it is the largest.
        """
        first, *terms = self._coefficients(precision)
        power = x
        while len(terms) > 1:
            paired = [
                low + high * power for low, high in zip(terms[::2], terms[1::2], strict=False)
            ]
            terms = paired + terms[2 * len(paired) :]
            if len(terms) > 1:
                power = power * power
        return first + x * terms[0]

    def _economized(self, precision: Precision) -> list[float]:
        """Lanczos's economization: replace the top term by lower ones, through Chebyshev's T_n."""
        low, high = self._interval
        radius = float(max(abs(low), abs(high)))
        allowed = precision.value / self._weight
        coefficients = [self._coefficient(k) for k in range(_TAYLOR_TERMS)]
        while abs(coefficients[-1]) * radius ** (len(coefficients) - 1) < allowed / 2**10:
            coefficients.pop()
        chebyshev = _chebyshev_polynomials(low, high, len(coefficients))
        while len(coefficients) > 2:
            top = chebyshev[len(coefficients) - 1]
            error = coefficients[-1] / top[-1]  # T_n stays within 1 on the interval
            allowed -= abs(error)
            if allowed < 0:
                break
            coefficients = [c - error * t for c, t in zip(coefficients[:-1], top, strict=False)]
        return [float(c) for c in coefficients]


def _chebyshev_polynomials(low: Fraction, high: Fraction, count: int) -> list[list[Fraction]]:
    """Return the coefficients of T_0, T_1, ... of an interval, from the constant term up."""
    offset, slope = -(high + low) / (high - low), 2 / (high - low)
    zero = Fraction(0)
    found = [[Fraction(1)], [offset, slope]]
    while len(found) < count:
        before, last = found[-2:]
        rows = zip([*last, zero], [zero, *last], [*before, zero, zero], strict=True)
        found.append([2 * (offset * same + slope * lower) - older for same, lower, older in rows])
    return found


def _inverse_tangent(n: int, hyperbolic: bool) -> Fraction:
    """Return atan(1/n) or atanh(1/n)."""
    total = 0
    power = (1 << CONSTANT_BITS) // n
    for k in range(CONSTANT_BITS):
        is_added = hyperbolic or k % 2 == 0
        total += power // (2 * k + 1) if is_added else -(power // (2 * k + 1))
        power //= n * n
        if not power:
            break
    return Fraction(total, 1 << CONSTANT_BITS)


#: Machin's formula, and ln((n + 1) / (n - 1)) = 2 atanh(1/n).
PI = 16 * _inverse_tangent(5, False) - 4 * _inverse_tangent(239, False)
LN2 = 2 * _inverse_tangent(3, True)
LN10 = 3 * LN2 + 2 * _inverse_tangent(9, True)


def in_parts(constant: Fraction, *fraction_bits: int) -> list[float]:
    """Return doubles that add up to a constant: multiples of 2^-bits, and then all the rest."""
    parts = []
    for bits in fraction_bits:
        parts.append(math.ldexp(round(constant * 2**bits), -bits))
        constant -= Fraction(parts[-1])
    return [*parts, float(constant)]
