"""sin, cos, tan and their inverses.

An angle is first reduced to k quarter turns and a rest of at most pi / 4, held in two doubles.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from flowdsp.ir.elementary.exponentials import TINY
from flowdsp.ir.elementary.series import PI, PowerSeries, Precision, in_parts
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
    look_up,
    mantissa,
    nearest,
    ordered_sum_and_error,
    power_of_two,
    sqrt,
    sum_and_error,
)

#: Below this, k has at most 23 bits, and its products with the first three parts are exact.
MODERATE_ANGLE = 2.0**23
_QUARTER_TURN_PARTS = in_parts(PI / 2, 29, 53, 83)
_EIGHTH_TURN, _EIGHTH_TURN_LOW = in_parts(PI / 4, 50)
#: Huge angles are multiplied by this many digits of 2 / pi, each of this many bits.
_DIGITS_USED, _DIGIT_BITS = 10, 24

_SINE = PowerSeries(lambda k: Fraction((-1) ** (k + 1), math.factorial(2 * k + 3)), 0, 0.62, 0.7)
_COSINE = PowerSeries(lambda k: Fraction((-1) ** k, math.factorial(2 * k + 4)), 0, 0.62, 0.55)
_ARCTANGENT = PowerSeries(lambda k: Fraction((-1) ** (k + 1), 2 * k + 3), 0, 0.25, 0.27)
_ARCSINE = PowerSeries(
    lambda k: Fraction(math.comb(2 * k + 2, k + 1), 4 ** (k + 1) * (2 * k + 3)), 0, 0.25, 0.25
)


class ReducedAngle(NamedTuple):
    quarter_turns: Real
    rest: Real
    rest_error: Real


Reduction = Callable[[Real], ReducedAngle]


def moderate_angle(x: Real) -> ReducedAngle:
    """Cody and Waite's reduction: subtract k pi / 2, one exact part at a time."""
    first, second, third, last = _QUARTER_TURN_PARTS
    k = nearest(x * float(2 / PI))
    rest, error = ordered_sum_and_error((x - k * first) - k * second, k * -third)
    return ReducedAngle(k, rest, error - k * last)


@functools.cache
def _digits_of_two_over_pi() -> tuple[float, ...]:
    """Return the digits after the point, with two zeros in front for the smaller angles."""
    count = 1024 // _DIGIT_BITS + _DIGITS_USED
    whole = math.floor(2 / PI * 2 ** (_DIGIT_BITS * count))
    digits = [(whole >> (_DIGIT_BITS * place)) % 2**_DIGIT_BITS for place in range(count)]
    return (0.0, 0.0, *map(float, reversed(digits)))


def huge_angle(x: Real) -> ReducedAngle:
    """Payne and Hanek's reduction: multiply by only those digits of 2 / pi that matter.

    Earlier digits would add whole turns, and later ones nothing that a double can hold.
    """
    scale = at_least(exponent(abs(x)), 23.0)
    first_digit = floor((scale - 53.5) * (1 / _DIGIT_BITS))
    shifted = mantissa(abs(x)) * power_of_two(scale - _DIGIT_BITS * first_digit)
    head = leading_bits(shifted, 26)
    halves = (head, shifted - head)
    k: Real = 0.0
    turns: Real = 0.0
    error: Real = 0.0
    for place in range(_DIGITS_USED):
        # For a NaN the index is taken from the bits of its exponent, so it is within the table too.
        digit = look_up(_digits_of_two_over_pi(), first_digit + (place + 2))
        for half in halves:
            product = half * (digit * 2.0 ** (-_DIGIT_BITS * (place + 1)))
            turns, lost = sum_and_error(turns, product - 4 * nearest(0.25 * product))
            whole = nearest(turns)
            k = k + whole
            turns, error = sum_and_error(turns - whole, error + lost)
    quarter_turn, quarter_turn_low = in_parts(PI / 2, 25)
    head = leading_bits(turns, 26)
    tail = ((turns - head) + error) * quarter_turn + turns * quarter_turn_low
    rest, rest_error = ordered_sum_and_error(head * quarter_turn, tail)
    sign = copysign(1.0, x) + (x - x)  # which is NaN for an infinity
    return ReducedAngle(sign * k, sign * rest, sign * rest_error)


def _sine_and_cosine(angle: ReducedAngle, precision: Precision) -> tuple[Real, Real, Real, Real]:
    """Return the sine and the cosine of an angle's rest, each as a large and a small term."""
    r, error = angle.rest, angle.rest_error
    z = r * r
    half_z = 0.5 * z
    cosine = 1 - half_z
    sine_tail = r * z * _SINE.at(z, precision) + error * cosine
    cosine_tail = ((1 - cosine) - half_z) + (z * z * _COSINE.at(z, precision) - r * error)
    return r, sine_tail, cosine, cosine_tail


def _is_odd(k: Real) -> Real:
    half = 0.5 * k
    return floor(half) < half


def _sine_of(angle: ReducedAngle, k: Real, precision: Precision) -> Real:
    sine, sine_tail, cosine, cosine_tail = _sine_and_cosine(angle, precision)
    turns = 0.25 * k
    part_turn = turns - floor(turns)
    magnitude = choose(_is_odd(k), cosine + cosine_tail, sine + sine_tail)
    return choose(part_turn < 0.5, magnitude, -magnitude)


def sin(reduction: Reduction, x: Real, precision: Precision) -> Real:
    angle = reduction(x)
    return choose(abs(x) < TINY, x, _sine_of(angle, angle.quarter_turns, precision))


def cos(reduction: Reduction, x: Real, precision: Precision) -> Real:
    angle = reduction(x)
    return _sine_of(angle, angle.quarter_turns + 1, precision)


def tan(reduction: Reduction, x: Real, precision: Precision) -> Real:
    angle = reduction(x)
    sine, sine_tail, cosine, cosine_tail = _sine_and_cosine(angle, precision)
    sine, sine_error = sum_and_error(sine, sine_tail)
    cosine, cosine_error = ordered_sum_and_error(cosine, cosine_tail)
    is_odd = _is_odd(angle.quarter_turns)
    top, top_error = choose(is_odd, -cosine, sine), choose(is_odd, -cosine_error, sine_error)
    bottom, bottom_error = choose(is_odd, sine, cosine), choose(is_odd, sine_error, cosine_error)
    quotient = top / bottom
    return choose(abs(x) < TINY, x, quotient + (top_error - quotient * bottom_error) / bottom)


def moderate_atan2(y: Real, x: Real, precision: Precision) -> Real:
    """The angle of a point whose coordinates can be added without overflow."""
    is_steep = abs(y) > abs(x)
    short, long = choose(is_steep, abs(x), abs(y)), choose(is_steep, abs(y), abs(x))
    # Near the diagonal, the angle is measured from there. The difference is then exact.
    is_diagonal = short + short > long
    top = choose(is_diagonal, short - long, short)
    bottom = choose(is_diagonal, short + long, long)
    t = top / at_least(bottom, math.ulp(0.0))
    # The angle is some eighths of a turn, plus or minus atan(t).
    eighths = choose(is_diagonal, 1.0, choose(is_steep, 2.0, 0.0))
    is_left = copysign(1.0, x) < 0
    eighths = choose(is_left, 4 - eighths, eighths)
    t = choose(is_steep, -t, t)
    t = choose(is_left, -t, t)
    z = t * t
    small = t * z * _ARCTANGENT.at(z, precision) + eighths * _EIGHTH_TURN_LOW
    return copysign((eighths * _EIGHTH_TURN + t) + small, y)


def huge_atan2(y: Real, x: Real, precision: Precision) -> Real:
    """Bring the point nearer. Beside an infinite coordinate, a finite one counts as 0."""
    has_infinity = equal(abs(x), math.inf) | equal(abs(y), math.inf)
    y, x = (
        choose(equal(abs(c), math.inf), copysign(1.0, c), c * choose(has_infinity, 0.0, 0.25))
        for c in (y, x)
    )
    return moderate_atan2(y, x, precision)


def atan(x: Real, precision: Precision) -> Real:
    return moderate_atan2(at_least(at_most(x, 2.0**60), -(2.0**60)), 1.0, precision)


def _arcsine_terms(x: Real, precision: Precision) -> tuple[Real, Real, Real]:
    """Return whether |x| <= 1/2, and a large and a small term of an arcsine.

    That is asin(|x|) if so, and otherwise asin(sqrt((1 - |x|) / 2)), which is acos(|x|) / 2.
    """
    a = abs(x)
    is_small = a <= 0.5
    z = choose(is_small, a * a, 0.5 * (1 - a))
    root = sqrt(z)
    root_head = leading_bits(root, 26)
    root_tail = (z - root_head * root_head) / at_least(root + root_head, TINY)
    series = choose(is_small, a, root) * z * _ARCSINE.at(z, precision)
    return is_small, choose(is_small, a, root_head), choose(is_small, series, series + root_tail)


def asin(x: Real, precision: Precision) -> Real:
    is_small, head, tail = _arcsine_terms(x, precision)
    large = 2 * ((_EIGHTH_TURN - head) + (_EIGHTH_TURN_LOW - tail))
    return copysign(choose(is_small, head + tail, large), x)


def acos(x: Real, precision: Precision) -> Real:
    is_small, head, tail = _arcsine_terms(x, precision)
    sign = copysign(1.0, x)
    small = (2 * _EIGHTH_TURN - sign * head) + (2 * _EIGHTH_TURN_LOW - sign * tail)
    near_minus_one = (2 * _EIGHTH_TURN - head) + (2 * _EIGHTH_TURN_LOW - tail)
    return choose(is_small, small, 2 * choose(x < 0, near_minus_one, head + tail))
