"""Logarithms, powers and the inverse hyperbolic functions.

With x = 2^k (1 + f) and 1 + f between sqrt(1/2) and sqrt(2), log(1 + f) is 2 atanh(s), where
s = f / (2 + f). That series has only odd terms, and s is small.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from flowdsp.ir.elementary.exponentials import EXP_LIMIT, LN2_HIGH, LN2_LOW, TINY, reduced, scaled
from flowdsp.ir.elementary.series import LN2, LN10, PowerSeries, Precision, in_parts
from flowdsp.ir.elementary.terms import (
    Real,
    at_least,
    at_most,
    choose,
    copysign,
    equal,
    exponent,
    floor,
    leading_bits,
    mantissa,
    ordered_sum_and_error,
    power_of_two,
    sqrt,
    sum_and_error,
)

_LEAST_NORMAL = 2.0**-1022
#: Beyond this, x^2 + 1 is x^2 after rounding.
_HUGE = 2.0**28
_FROM_CUBE = PowerSeries(lambda k: Fraction(2, 2 * k + 3), 0, 0.0303, weight=0.015)
#: A power multiplies the error of its logarithm by up to 745, so this is that much more exact.
_FROM_FIFTH = PowerSeries(lambda k: Fraction(2, 2 * k + 5), 0, 0.0303, weight=0.00044 * 128)


def is_normal(x: Real) -> Real:
    """Whether a number is positive, finite and not subnormal."""
    return (x >= _LEAST_NORMAL) & (x < math.inf)


def _normal_reduced(x: Real) -> tuple[Real, Real]:
    """Return k and f, for a number that `is_normal`."""
    m = mantissa(x)
    is_high = m > math.sqrt(2)
    k = exponent(x)
    return choose(is_high, k + 1, k), choose(is_high, m * 0.5, m) - 1


def _reduced(x: Real) -> tuple[Real, Real]:
    """Return k and f, for a positive x."""
    is_subnormal = x < _LEAST_NORMAL
    k, f = _normal_reduced(x * choose(is_subnormal, 2.0**54, 1.0))
    return k - choose(is_subnormal, 54.0, 0.0), f


def _small_terms(f: Real, precision: Precision) -> tuple[Real, Real]:
    """Return f^2 / 2 and the rest, with log(1 + f) = f - f^2 / 2 + rest."""
    s = f / (2 + f)
    z = s * s
    half_square = 0.5 * f * f
    return half_square, s * (half_square + z * _FROM_CUBE.at(z, precision))


def _with_limits(x: Real, logarithm: Real) -> Real:
    """Put in the values for 0, for negative numbers, for infinity and for NaN."""
    not_positive = choose(equal(x, 0.0), -math.inf, math.nan)
    return choose(x > 0, choose(x < math.inf, logarithm, x), not_positive)


class Domain(NamedTuple):
    """The first and the last step of a logarithm, which are shorter if its argument is normal."""

    reduced: Callable[[Real], tuple[Real, Real]]
    with_limits: Callable[[Real, Real], Real]


NORMAL = Domain(_normal_reduced, lambda x, logarithm: logarithm)
ANY = Domain(_reduced, _with_limits)


def log(
    domain: Domain, x: Real, precision: Precision, added: Real = None, doublings: Real = None
) -> Real:
    """Return log(x 2^doublings) + added, where that is a small correction."""
    k, f = domain.reduced(x)
    if doublings is not None:
        k = k + doublings
    half_square, rest = _small_terms(f, precision)
    low = k * LN2_LOW if added is None else k * LN2_LOW + added
    return domain.with_limits(x, k * LN2_HIGH + (f - (half_square - (rest + low))))


def _log_to_base(domain: Domain, x: Real, log_of_base: Fraction, precision: Precision) -> Real:
    """The large terms are exact products, so a power of the base gives a whole number."""
    k, f = domain.reduced(x)
    half_square, rest = _small_terms(f, precision)
    head = leading_bits(f - half_square, 24)
    tail = ((f - head) - half_square) + rest
    factor_high, factor_low = in_parts(1 / log_of_base, 27)
    octave_high, octave_low = in_parts(LN2 / log_of_base, 40)
    total, error = ordered_sum_and_error(k * octave_high, head * factor_high)
    small = k * octave_low + (head + tail) * factor_low + tail * factor_high
    return domain.with_limits(x, total + (small + error))


def log2(domain: Domain, x: Real, precision: Precision) -> Real:
    return _log_to_base(domain, x, LN2, precision)


def log10(domain: Domain, x: Real, precision: Precision) -> Real:
    return _log_to_base(domain, x, LN10, precision)


def _log_of_one_plus(x: Real, x_error: Real, precision: Precision, doublings: Real = None) -> Real:
    total, error = sum_and_error(1.0, x)
    return log(ANY, total, precision, (error + x_error) / total, doublings)


def log1p(x: Real, precision: Precision) -> Real:
    return choose(abs(x) < TINY, x, _log_of_one_plus(x, 0.0, precision))


def _log_of_sum(x: Real, a: Real, b: Real, precision: Precision) -> Real:
    """Return log(1 + a + b) or, where x is huge and those may overflow, log(2 x)."""
    is_huge = x > _HUGE
    total, error = sum_and_error(a, b)
    argument = choose(is_huge, x - 1, total)
    return _log_of_one_plus(
        argument, choose(is_huge, 0.0, error), precision, choose(is_huge, 1.0, 0.0)
    )


def asinh(x: Real, precision: Precision) -> Real:
    a = abs(x)
    result = _log_of_sum(a, a, a * a / (1 + sqrt(1 + a * a)), precision)
    return choose(a < TINY, x, copysign(result, x))


def acosh(x: Real, precision: Precision) -> Real:
    above = x - 1
    root = sqrt(2 * above + above * above)
    return choose(x < 1, math.nan, _log_of_sum(x, above, root, precision))


def atanh(x: Real, precision: Precision) -> Real:
    a = abs(x)
    ratio, error = sum_and_error(2 * a, 2 * a * a / (1 - a))
    result = choose(a > 1, math.nan, 0.5 * _log_of_one_plus(ratio, error, precision))
    return choose(a < TINY, x, copysign(choose(equal(a, 1.0), math.inf, result), x))


def _long_log(k: Real, f: Real, precision: Precision) -> tuple[Real, Real]:
    """Return log(2^k (1 + f)) to about 64 bits, as a head of 26 bits and a tail."""
    # 2 atanh is taken at a short s, whose cube is exact, and then at what is left of s.
    s = leading_bits(f / (2 + f), 17)
    f_head = leading_bits(f, 30)
    difference = (((f - 2 * s) - s * f_head) - s * (f - f_head)) / ((2 + f) - f * s)
    z = s * s
    cube = s * z
    cubic_head = leading_bits(cube * (2 / 3), 26)
    small = (2 * cube - 3 * cubic_head) * (1 / 3) + difference * (
        2 + difference * difference * (2 / 3)
    )
    small = cube * z * _FROM_FIFTH.at(z, precision) + (small + k * LN2_LOW)
    fraction, fraction_error = ordered_sum_and_error(2 * s, cubic_head)
    total, error = ordered_sum_and_error(k * LN2_HIGH, fraction)
    head = leading_bits(total + small, 26)
    return head, ((total - head) + small) + (fraction_error + error)


def _times_log(y: Real, k: Real, f: Real, precision: Precision) -> tuple[Real, Real]:
    """Return y log(2^k (1 + f)), as an exact product and a rest."""
    log_head, log_tail = _long_log(k, f, precision)
    y_head = leading_bits(y, 26)
    return y_head * log_head, (y - y_head) * log_head + y * log_tail


def _exp_of_sum(x: Real, rest: Real, precision: Precision) -> tuple[Real, Real]:
    """Return m and k, with exp(x + rest) = m 2^k."""
    k, head, tail = reduced(x, precision, rest)
    # Rounding only once, at the end, makes a power exact where a double can hold it.
    total, error = ordered_sum_and_error(1.0, head)
    return total + (error + tail), k


def is_moderate_power(x: Real, y: Real) -> Real:
    """Whether x is positive, and x^y is sure to be far from overflow and underflow."""
    return (x > 2.0**-100) & (x < 2.0**100) & (abs(y) <= 10)


def moderate_power(x: Real, y: Real, precision: Precision) -> Real:
    m, k = _exp_of_sum(*_times_log(y, *_normal_reduced(x), precision), precision)
    return m * power_of_two(k)


def _positive_power(x: Real, y: Real, precision: Precision) -> Real:
    product, rest = _times_log(y, *_reduced(x), precision)
    rest = choose(abs(product) < EXP_LIMIT, rest, 0.0)
    return scaled(*_exp_of_sum(at_least(at_most(product, EXP_LIMIT), -EXP_LIMIT), rest, precision))


def power(x: Real, y: Real, precision: Precision) -> Real:
    """x^y, with the special cases of C's pow."""
    a = abs(x)
    result = _positive_power(a, y, precision)
    grows = ((a > 1) & (y > 0)) | ((a < 1) & (y < 0))
    shrinks = ((a > 1) & (y < 0)) | ((a < 1) & (y > 0))
    limit = choose(grows, math.inf, choose(shrinks, 0.0, a + y))  # what is left is 1 or NaN
    is_finite = (a > 0) & (a < math.inf)
    result = choose(is_finite & (abs(y) < math.inf), result, limit)
    is_one = equal(x, 1.0) | equal(y, 0.0) | (equal(a, 1.0) & equal(abs(y), math.inf))
    is_whole = equal(floor(y), y)
    is_odd = is_whole & (floor(0.5 * y) < 0.5 * y)
    result = choose(is_odd, copysign(result, x), result)
    has_no_value = (x < 0) & is_finite & (floor(y) < y)
    return choose(is_one, 1.0, choose(has_no_value, math.nan, result))
