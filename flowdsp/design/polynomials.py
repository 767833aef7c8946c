"""Polynomials in 1/z, held as arrays of coefficients from the constant term up."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
#: A numerator and a denominator.
Ratio = tuple[Array, Array]

#: How many points are evaluated at once, which bounds the size of the matrices of powers.
_CHUNK = 2048


def trimmed(coefficients: Array) -> Array:
    """Return a polynomial without its trailing zeros."""
    return coefficients[: max(len(np.trim_zeros(coefficients, "b")), 1)]


def resized(coefficients: Array, length: int) -> Array:
    """Return a polynomial cut, or filled up with zeros, to this length."""
    result = np.zeros(length, coefficients.dtype)
    result[: len(coefficients)] = coefficients[:length]
    return result


def polynomial_at(coefficients: Array, x: Array) -> Array:
    """Return c[0] + c[1] x + c[2] x^2 + ..."""
    if len(coefficients) <= 8:
        total = np.full(np.shape(x), coefficients[-1])
        for c in coefficients[-2::-1]:
            total = total * x + c
        return np.asarray(total)
    # Horner's rule would loop in Python over every coefficient. Instead they are laid out in a
    # square: one matrix product evaluates its rows, and row k is then weighted by x^(k size).
    size = math.isqrt(len(coefficients) - 1) + 1
    square = resized(coefficients, size * size).reshape(size, size)
    points = np.ravel(x)
    values = np.empty(len(points), complex)
    for start in range(0, len(points), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        powers = np.vander(points[chunk], size + 1, increasing=True)
        row_weights = np.vander(powers[:, -1], size, increasing=True)
        values[chunk] = np.einsum("ij,ij->i", powers[:, :-1] @ square.T, row_weights)
    return values.reshape(np.shape(x))


def probe_points(poles: Array) -> Array:
    """Return values of 1/z that show every peak of a response with these poles.

    They are an even grid, and a finer one across each pole's resonance. They lie on the unit circle
    or, if a pole is on or outside that, on a circle beyond it.
    """
    radius = abs(poles).max(initial=0)
    resonances = np.angle(poles)[:, None] + (1 - abs(poles))[:, None] * np.linspace(-2, 2, 17)
    angles = np.concatenate([np.linspace(-np.pi, np.pi, 1025), resonances.ravel()])
    circle = 1 if radius < 1 - 1e-12 else 1.01 * radius
    return np.asarray(np.exp(-1j * angles) / circle)
