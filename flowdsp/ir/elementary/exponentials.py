"""exp, expm1 and the hyperbolic functions.

With x = k ln 2 + r and |r| <= ln 2 / 2, exp(x) is 2^k (1 + r + r^2 P(r)).
"""

from __future__ import annotations

import math
from fractions import Fraction

from flowdsp.ir.elementary.series import LN2, PowerSeries, Precision, in_parts
from flowdsp.ir.elementary.terms import (
    Real,
    at_least,
    at_most,
    choose,
    copysign,
    nearest,
    ordered_sum_and_error,
    power_of_two,
)

#: The high part is short enough that its product with any exponent of a double is exact.
LN2_HIGH, LN2_LOW = in_parts(LN2, 40)
#: Below this, a function that goes like x is x after rounding.
TINY = 2.0**-54
#: Beyond this, exp(x) has overflowed or underflowed, even if it is halved.
EXP_LIMIT = 750.0
#: Within this, exp(x) neither overflows nor is subnormal.
MODERATE = 700.0
#: Beyond this, exp(-x) is lost in the rounding of 1.
_SATURATED = 40.0
_SERIES = PowerSeries(lambda k: Fraction(1, math.factorial(k + 2)), -0.35, 0.35, weight=0.4)


def reduced(x: Real, precision: Precision, rest: Real | None = None) -> tuple[Real, Real, Real]:
    """Return k, head and tail, with exp(x + rest) = 2^k (1 + head + tail). The head is exact."""
    k = nearest(x * float(1 / LN2))
    head = x - k * LN2_HIGH
    correction = k * LN2_LOW if rest is None else k * LN2_LOW - rest
    r = head - correction
    return k, head, r * r * _SERIES.at(r, precision) - correction


def scaled(x: Real, k: Real) -> Real:
    """Return x 2^k. It takes two steps, since 2^k by itself may overflow or be subnormal."""
    half = nearest(0.5 * k)
    return x * power_of_two(half) * power_of_two(k - half)


def is_moderate(x: Real) -> Real:
    """Whether exp(x) is a normal number, with room to spare."""
    return abs(x) < MODERATE


def moderate_exp(x: Real, precision: Precision) -> Real:
    k, head, tail = reduced(x, precision)
    return (1 + (head + tail)) * power_of_two(k)


def exp(x: Real, precision: Precision) -> Real:
    k, head, tail = reduced(at_least(at_most(x, EXP_LIMIT), -EXP_LIMIT), precision)
    return scaled(1 + (head + tail), k)


def _half_exp(magnitude: Real, precision: Precision) -> Real:
    k, head, tail = reduced(at_most(magnitude, EXP_LIMIT), precision)
    return scaled(1 + (head + tail), k - 1)


def _expm1_and_error(x: Real, precision: Precision) -> tuple[Real, Real]:
    """Return exp(x) - 1 as the sum of two doubles, where 2^k is in range."""
    k, head, tail = reduced(x, precision)
    scale = power_of_two(k)
    return ordered_sum_and_error((scale - 1) + scale * head, scale * tail)


def expm1(x: Real, precision: Precision) -> Real:
    k, head, tail = reduced(at_least(at_most(x, 710.0), -_SATURATED), precision)
    half_scale = power_of_two(k - 1)  # k may be 1024
    result = 2 * (((half_scale - 0.5) + half_scale * head) + half_scale * tail)
    return choose(abs(x) < TINY, x, result)


def tanh(x: Real, precision: Precision) -> Real:
    """With e = exp(2 |x|) - 1, it is e / (e + 2)."""
    e, e_error = _expm1_and_error(at_most(2 * abs(x), _SATURATED), precision)
    total = e + 2
    quotient = e / total
    # The errors of e and of the sum are put right to first order. The second counts only while
    # e < 2, where this finds it exactly; 1 / total is (1 - quotient) / 2.
    total_error = e - (total - 2)
    rest = 1 - quotient
    return copysign(quotient + (e_error * rest - quotient * total_error) * (0.5 * rest), x)


def sinh(x: Real, precision: Precision) -> Real:
    """With e = exp(|x|) - 1, it is (e + e / (e + 1)) / 2, or e - e^2 / (2 (e + 1))."""
    magnitude = abs(x)
    e, e_error = _expm1_and_error(at_most(magnitude, _SATURATED), precision)
    quotient = e / (e + 1)
    small = e + (e_error - 0.5 * e * quotient)
    moderate = 0.5 * (e + (quotient + e_error))
    unsaturated = choose(magnitude < 0.5, small, moderate)
    return copysign(choose(magnitude < _SATURATED, unsaturated, _half_exp(magnitude, precision)), x)


def cosh(x: Real, precision: Precision) -> Real:
    half = _half_exp(abs(x), precision)
    return half + 0.25 / half
