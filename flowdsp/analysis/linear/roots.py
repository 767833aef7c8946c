"""The roots of a polynomial: quick for a long one, and accurate for an ill-conditioned one.

Both come from the iteration of Ehrlich and Aberth, which moves all the roots at once and needs
only the ratio p / p' at each. That ratio is computed without rounding where doubles will not do.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from flowdsp.analysis.linear.polynomials import Polynomial, Whole, check_order, rounded, split
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError

#: The most roots that are searched for together.
MOST_ROOTS = 5000
#: The highest degree at which roots are refined in exact arithmetic.
EXACT_DEGREE = 64
_EPSILON = float(np.finfo(float).eps)

#: Gives p / p' at some points, and how small it must be for a point to count as a root.
Newton = Callable[[Array], tuple[Array, Array]]


def stride(polynomial: Polynomial) -> int:
    """Return the largest K for which this is a polynomial in z**-K."""
    return math.gcd(*polynomial.terms) or 1


def can_find(polynomial: Polynomial) -> bool:
    return polynomial.degree <= MOST_ROOTS * stride(polynomial)


def roots(polynomial: Polynomial) -> Array:
    """Return the values of z at which a polynomial in 1/z with a constant term is zero."""
    check_order(polynomial.degree)
    step = stride(polynomial)
    short = Polynomial({k // step: c for k, c in polynomial.terms.items()}, -polynomial.bits)
    if not can_find(polynomial):
        raise FlowError(
            f"a factor of order {polynomial.degree} has too many roots to find",
            f"The limit is {MOST_ROOTS}, or any number if the delays share a common length.",
        )
    coefficients = short.dense()
    with np.errstate(all="ignore"):
        found = _search(short, coefficients)
    real = not np.iscomplexobj(coefficients)
    found = _mirrored(found) if real else found
    if step == 1:
        return found
    turns = (np.angle(found)[:, None] / (2 * np.pi) + np.arange(step)) / step
    unit = np.exp(2j * np.pi * (turns - np.round(turns))).ravel()
    unit.real[abs(unit.real) < 4 * _EPSILON] = 0
    unit.imag[abs(unit.imag) < 4 * _EPSILON] = 0
    spread: Array = np.repeat(abs(found) ** (1 / step), step) * unit
    return spread


def _search(polynomial: Polynomial, coefficients: Array) -> Array:
    in_doubles = _in_doubles(coefficients)
    if polynomial.degree > EXACT_DEGREE or abs(coefficients[0]) < 1e-150:
        return _iterate(_first_guesses(polynomial), in_doubles)
    found = np.roots(coefficients).astype(complex)
    found = np.pad(found, (0, polynomial.degree - len(found)))
    step, doubt = in_doubles(found)
    if np.all(np.maximum(abs(step), doubt) <= 1e-13 * abs(found)):
        return found
    exactly = _exactly(polynomial)
    merged = _merged(found)
    if not exactly(merged)[0].any() and len(set(merged)) <= 2:
        return merged
    # Guesses that are real, equal or conjugate would stay so for ever.
    nudged = found * (1 + 1e-9 * np.exp(1j * np.arange(1, len(found) + 1)))
    return _merged(_iterate(nudged, exactly))


def _first_guesses(polynomial: Polynomial) -> Array:
    """Spread points on the circles that the upper hull of log |coefficient| gives (Bini, 1996)."""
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
    lags, heights = np.array(hull).T
    counts = np.diff(lags).astype(int)
    circles = [
        np.exp(np.clip(rise / count, -700, 700) + 2j * np.pi * np.arange(count) / count + 1j * turn)
        for count, rise, turn in zip(counts, np.diff(heights), 0.7 + 2.4 * lags, strict=False)
    ]
    return np.concatenate(circles)


def _in_doubles(coefficients: Array) -> Newton:
    degree = len(coefficients) - 1
    lags = np.flatnonzero(coefficients)

    def newton(z: Array) -> tuple[Array, Array]:
        # Outside the circle the polynomial is taken in 1/z, so that no power overflows.
        outside = abs(z) > 1
        x = np.where(outside, 1 / z, z)
        ends = np.array([coefficients, coefficients[::-1]]).T
        value, slope, size = np.zeros_like(z), np.zeros_like(z), np.zeros(len(z))
        side, radius = outside.astype(int), abs(x)
        for pair in ends:
            c = pair[side]
            slope, value, size = slope * x + value, value * x + c, size * radius + abs(c)
        slope = np.where(outside, x * (degree * value - x * slope), slope)
        return value / slope, _EPSILON * (size * math.sqrt(len(lags)) / abs(slope) + abs(z))

    return newton


def _exactly(polynomial: Polynomial) -> Newton:
    terms = [polynomial.terms.get(k, 0) for k in range(polynomial.degree + 1)]

    def ratio(z: complex) -> complex:
        point, exponent = split(z)
        value: Whole = 0
        slope: Whole = 0
        for k, c in enumerate(terms):
            slope, value = slope * point + value, value * point + (c << -exponent * k)
        if not (value and slope):
            return 0
        size = slope.bit_length()
        return rounded(value, exponent - size) / rounded(slope, -size)

    return lambda z: (np.array([ratio(each) for each in z], complex), 4 * _EPSILON * abs(z))


def _iterate(z: Array, newton: Newton) -> Array:
    moving = np.arange(len(z))
    for _ in range(300):
        step, enough = newton(z[moving])
        pull = np.empty_like(step)
        for first in range(0, len(moving), 64):
            gaps = z[moving[first : first + 64], None] - z
            gaps[gaps == 0] = np.inf
            pull[first : first + 64] = np.reciprocal(gaps).sum(axis=1)
        z[moving] -= np.nan_to_num(step / (1 - step * pull), posinf=0, neginf=0)
        moving = moving[abs(step) > enough]
        if not moving.size:
            break
    return z


def _merged(found: Array) -> Array:
    """Put each ring that rounded coefficients made of a repeated root back at its centre."""
    merged, free = found.copy(), np.ones(len(found), bool)
    for first in range(len(found)):
        near = np.flatnonzero(free)
        near = near[np.argsort(abs(found[near] - found[first]))]
        for count in range(len(near) if free[first] else 0, 1, -1):
            centre = found[near[:count]].mean()
            offsets = found[near[:count]] / centre - 1
            slack = 2e-13 * 2.0 ** (count - 2) * (1 if count == 2 else 50)
            if abs((offsets**2).sum()) < 2 * slack and abs(np.poly(offsets)[1:]).max() < slack:
                merged[near[:count]], free[near[:count]] = centre, False
                break
    return merged


def _mirrored(found: Array) -> Array:
    """Make the roots of a real polynomial exactly real, or exactly conjugate in pairs."""
    twins = np.array([np.argmin(abs(found - z)) for z in found.conj()], int)
    real = abs(found.imag) <= abs(found[twins] - found.conj())
    upper = found[~real & (found.imag > 0)]
    if 2 * len(upper) + real.sum() != len(found):
        return found
    return np.concatenate([found[real].real, np.column_stack([upper, upper.conj()]).ravel()])


def all_within(polynomial: Polynomial, radius: float) -> bool:
    """Return whether every root lies within a radius, by the step-down test of Schur and Cohn."""
    a = polynomial.dense() * radius ** -np.arange(polynomial.degree + 1.0)
    a = a / a[0]
    while abs(a[1:]).sum() >= 1:
        for _ in range(min(len(a) - 1, 64)):
            if abs(k := a[-1]) >= 1:
                return False
            a = (a[:-1] - k * a[:0:-1].conj()) / (1 - abs(k) ** 2) if k else a[:-1]
    return True
