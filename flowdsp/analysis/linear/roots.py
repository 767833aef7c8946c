"""From an exact polynomial to its roots: quick for a long one, accurate for an ill-conditioned one.

`numpy.roots` serves for a short polynomial whose roots it gets right. But it takes cubic time,
and sees only the coefficients rounded to doubles, which scatters the poles of a narrow filter.
The other cases use the iteration of Ehrlich and Aberth, which moves all the roots at once and needs
only the ratio p / p' at each. That ratio is computed without rounding where doubles will not do.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from flowdsp.analysis.linear.polynomials import (
    ExactInteger,
    Polynomial,
    check_order,
    to_double,
    to_exact,
)
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError

#: The most roots that are searched for together.
MOST_ROOTS = 5000
#: The highest degree at which roots are refined in exact arithmetic.
EXACT_DEGREE = 64
_EPSILON = float(np.finfo(float).eps)

_MOST_ITERATIONS = 300
#: The distances between roots are taken for this many roots at a time, to bound the memory.
_BATCH = 64

#: Gives p / p' at some points, and how small it must be for a point to count as a root.
NewtonStep = Callable[[Array], tuple[Array, Array]]


def stride(polynomial: Polynomial) -> int:
    """Return the largest K for which this is a polynomial in z**-K."""
    return math.gcd(*polynomial.terms) or 1


def can_find(polynomial: Polynomial) -> bool:
    return polynomial.degree <= MOST_ROOTS * stride(polynomial)


def roots(polynomial: Polynomial) -> Array:
    """Return the values of z at which a polynomial in 1/z with a constant term is zero."""
    check_order(polynomial.degree)
    if not can_find(polynomial):
        raise FlowError(
            f"a factor of order {polynomial.degree} has too many roots to find",
            f"The limit is {MOST_ROOTS}, or any number if the delays share a common length.",
        )
    # Solve for z**step, with the coefficients scaled so that the largest is about 1.
    step = stride(polynomial)
    short = Polynomial({k // step: c for k, c in polynomial.terms.items()}, -polynomial.bits)
    coefficients = short.dense()
    with np.errstate(all="ignore"):
        found = _search(short, coefficients)
    if not np.iscomplexobj(coefficients):
        found = _conjugate_paired(found)
    return found if step == 1 else _kth_roots(found, step)


def _kth_roots(values: Array, k: int) -> Array:
    """Return all k of the kth roots of each value. Those on an axis lie exactly on it."""
    turns = (np.angle(values)[:, None] / (2 * np.pi) + np.arange(k)) / k
    directions = np.exp(2j * np.pi * (turns - np.round(turns))).ravel()
    directions.real[abs(directions.real) < 4 * _EPSILON] = 0
    directions.imag[abs(directions.imag) < 4 * _EPSILON] = 0
    found: Array = np.repeat(abs(values) ** (1 / k), k) * directions
    return found


def _search(polynomial: Polynomial, coefficients: Array) -> Array:
    """Return the roots by the cheapest method that is accurate for this polynomial."""
    step_in_doubles = _newton_in_doubles(coefficients)
    # numpy.roots divides by the first coefficient, so a tiny one could make it overflow.
    if polynomial.degree > EXACT_DEGREE or abs(coefficients[0]) < 1e-150:
        return _aberth(_first_guesses(polynomial), step_in_doubles)
    found = np.roots(coefficients).astype(complex)
    found = np.pad(found, (0, polynomial.degree - len(found)))
    step, uncertainty = step_in_doubles(found)
    if np.all(np.maximum(abs(step), uncertainty) <= 1e-13 * abs(found)):
        return found
    # One or two repeated roots, as of (1 + 1/z)**N, are often exact as soon as they are merged.
    exact_step = _exact_newton(polynomial)
    merged = _merge_repeated(found)
    step, _ = exact_step(merged)
    if not step.any() and len(set(merged)) <= 2:
        return merged
    # Guesses that are real, equal or conjugate would stay so for ever.
    nudged = found * (1 + 1e-9 * np.exp(1j * np.arange(1, len(found) + 1)))
    return _merge_repeated(_aberth(nudged, exact_step))


def _upper_hull(polynomial: Polynomial) -> list[tuple[int, float]]:
    """Return the corners of the upper convex hull of the points (lag, log |coefficient|)."""
    hull: list[tuple[int, float]] = []
    for k in sorted(polynomial.terms):
        c = polynomial.terms[k]
        height = math.log(c.real**2 + c.imag**2) / 2
        while len(hull) > 1:
            (i, first), (j, second) = hull[-2:]
            if (second - first) * (k - i) > (height - first) * (j - i):
                break
            hull.pop()
        hull.append((k, height))
    return hull


def _first_guesses(polynomial: Polynomial) -> Array:
    """Spread points on one circle for each edge of the upper hull (Bini, 1996)."""
    lags, heights = np.array(_upper_hull(polynomial)).T
    counts = np.diff(lags).astype(int)
    circles = []
    for lag, count, rise in zip(lags[:-1], counts, np.diff(heights), strict=True):
        log_radius = np.clip(rise / count, -700, 700)  # exp(710) overflows.
        rotation = 0.7 + 2.4 * lag  # Arbitrary, to keep the circles out of line with each other.
        circles.append(np.exp(log_radius + 2j * np.pi * np.arange(count) / count + 1j * rotation))
    return np.concatenate(circles)


def _newton_in_doubles(coefficients: Array) -> NewtonStep:
    """Return p / p' by Horner's rule in doubles, with an estimate of its rounding error."""
    degree = len(coefficients) - 1
    nonzero_terms = np.count_nonzero(coefficients)
    both_orders = np.column_stack([coefficients, coefficients[::-1]])

    def newton(z: Array) -> tuple[Array, Array]:
        # Outside the circle the polynomial is taken in 1/z, so that no power overflows.
        outside = abs(z) > 1
        x = np.where(outside, 1 / z, z)
        column = np.where(outside, 1, 0)
        radius = abs(x)
        value, slope, size = np.zeros_like(z), np.zeros_like(z), np.zeros(len(z))
        for pair in both_orders:
            c = pair[column]
            slope = slope * x + value
            value = value * x + c
            size = size * radius + abs(c)
        slope = np.where(outside, x * (degree * value - x * slope), slope)
        return value / slope, _EPSILON * (size * math.sqrt(nonzero_terms) / abs(slope) + abs(z))

    return newton


def _exact_newton(polynomial: Polynomial) -> NewtonStep:
    """Return p / p' by Horner's rule in integers, so that only the final quotient is rounded."""
    terms = [polynomial.terms.get(k, 0) for k in range(polynomial.degree + 1)]

    def ratio(z: complex) -> complex:
        point, exponent = to_exact(z)
        value: ExactInteger = 0
        slope: ExactInteger = 0
        for k, c in enumerate(terms):
            slope = slope * point + value
            value = value * point + (c << (-exponent * k))
        if not (value and slope):
            return 0
        size = slope.bit_length()
        return to_double(value, exponent - size) / to_double(slope, -size)

    def newton(z: Array) -> tuple[Array, Array]:
        return np.array([ratio(point) for point in z], complex), 4 * _EPSILON * abs(z)

    return newton


def _aberth(z: Array, newton: NewtonStep) -> Array:
    """Move guesses, in place, onto the roots by Newton steps in which they repel each other."""
    moving = np.arange(len(z))
    for _ in range(_MOST_ITERATIONS):
        step, tolerance = newton(z[moving])
        repulsion = np.empty_like(step)
        for first in range(0, len(moving), _BATCH):
            batch = slice(first, first + _BATCH)
            gaps = z[moving[batch], None] - z
            gaps[gaps == 0] = np.inf
            repulsion[batch] = np.reciprocal(gaps).sum(axis=1)
        z[moving] -= np.nan_to_num(step / (1 - step * repulsion), posinf=0, neginf=0)
        moving = moving[abs(step) > tolerance]
        if not moving.size:
            break
    return z


def _merge_repeated(found: Array) -> Array:
    """Rounding splits a repeated root into a small ring. Move each such ring to its centre."""
    merged = found.copy()
    unmerged = np.ones(len(found), bool)
    for first in range(len(found)):
        if not unmerged[first]:
            continue
        nearest = np.flatnonzero(unmerged)
        nearest = nearest[np.argsort(abs(found[nearest] - found[first]))]
        for count in range(len(nearest), 1, -1):
            ring = nearest[:count]
            centre = found[ring].mean()
            if _is_repeated_root(found[ring] / centre - 1):
                merged[ring] = centre
                unmerged[ring] = False
                break
    return merged


def _is_repeated_root(offsets: Array) -> bool:
    """Return whether N offsets from a centre are the roots of x**N, but for rounding."""
    count = len(offsets)
    tolerance = 2e-13 if count == 2 else 2e-13 * 2.0 ** (count - 2) * 50
    # The sum of squares is -2 times one coefficient, and rules out most clusters cheaply.
    return bool(
        abs((offsets**2).sum()) < 2 * tolerance and abs(np.poly(offsets)[1:]).max() < tolerance
    )


def _conjugate_paired(found: Array) -> Array:
    """Make the roots of a real polynomial exactly real, or exactly conjugate in pairs."""
    partners = np.array([np.argmin(abs(found - z)) for z in found.conj()], int)
    real = abs(found.imag) <= abs(found[partners] - found.conj())
    upper = found[~real & (found.imag > 0)]
    if 2 * len(upper) + np.count_nonzero(real) != len(found):
        return found
    return np.concatenate([found[real].real, np.column_stack([upper, upper.conj()]).ravel()])


def all_within(polynomial: Polynomial, radius: float) -> bool:
    """Return whether every root lies within a radius, by the step-down test of Schur and Cohn."""
    a = polynomial.dense() * radius ** -np.arange(polynomial.degree + 1.0)
    a = a / a[0]
    # Once a[0] outweighs all the rest, every root is inside. That is checked every 64 steps.
    while abs(a[1:]).sum() >= 1:
        for _ in range(min(len(a) - 1, 64)):
            k = a[-1]  # The reflection coefficient.
            if abs(k) >= 1:
                return False
            a = (a[:-1] - k * a[:0:-1].conj()) / (1 - abs(k) ** 2) if k else a[:-1]
    return True
