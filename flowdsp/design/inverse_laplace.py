"""From the roots of H(s) to its partial fractions, and from those to a formula for h(t)."""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from flowdsp.design.polynomials import Array
from flowdsp.errors import FlowError

#: A part that is this small against the whole is a rounding error.
_ROUNDING = 1e-12


class LaplaceTerm(NamedTuple):
    """residue / (s - pole)^order, the transform of residue t^m exp(pole t) / m!, m = order - 1."""

    pole: complex
    order: int
    residue: complex


class LaplaceFractions(NamedTuple):
    """H(s) as the constant `direct` plus the sum of the `terms`."""

    direct: float
    terms: list[LaplaceTerm]


def _residues(zeros: Array, others: Array, gain: float, pole: complex, count: int) -> Array:
    """Return the residues at a pole of multiplicity `count`, the highest order first.

    They are the Taylor series about the pole of (s - pole)^count H(s), which is the product of the
    series of its factors. Zeros and poles take turns, so that the product stays in range.
    """
    series: Array = np.pad([complex(gain)], (0, count - 1))
    for k in range(max(len(zeros), len(others))):
        if k < len(zeros):
            cancels = abs(pole - zeros[k]) <= _ROUNDING * abs(pole)
            series = np.convolve(series, [0 if cancels else pole - zeros[k], 1])[:count]
        if k < len(others):
            reciprocal = -((1 / (others[k] - pole)) ** np.arange(1, count + 1))
            series = np.convolve(series, reciprocal)[:count]
    # Powers of the pole give all the residues one unit, so that a rounded 0 can be told.
    sizes = abs(series) * abs(pole) ** np.arange(count)
    if pole:
        series[sizes < _ROUNDING * sizes.max()] = 0
    return series


def expand(zeros: Array, poles: Array, gain: float) -> LaplaceFractions:
    """Return the partial fractions of a real H(s), the rightmost pole first."""
    terms = []
    counts = Counter(map(complex, poles))
    for pole in sorted(counts, key=lambda p: (-p.real, -p.imag)):
        with np.errstate(all="ignore"):
            residues = _residues(zeros, poles[poles != pole], gain, pole, counts[pole])
        if not np.isfinite(residues).all():
            raise FlowError("the partial fractions are too large for doubles", "Lower the order.")
        for order, residue in enumerate(residues[::-1], start=1):
            terms.append(LaplaceTerm(pole, order, complex(residue if pole.imag else residue.real)))
    return LaplaceFractions(gain if len(zeros) == len(poles) else 0.0, terms)


def _products(term: LaplaceTerm) -> list[tuple[float, list[str]]]:
    """Return a term in time as weights and their factors. A complex pole stands for its pair."""
    pole, order, residue = term
    weight = residue / math.factorial(order - 1)
    factors = []
    if order > 1:
        factors.append("t" if order == 2 else f"t^{order - 1}")
    if abs(pole.real) > _ROUNDING * abs(pole):
        factors.append(f"exp({_times_t(pole.real)})")
    if not pole.imag:
        return [(weight.real, factors)]
    angle = _times_t(pole.imag)
    waves = [(2 * weight.real, f"cos({angle})"), (-2 * weight.imag, f"sin({angle})")]
    return [(size, [*factors, wave]) for size, wave in waves if abs(size) > _ROUNDING * abs(weight)]


def _times_t(rate: float) -> str:
    number = f"{rate:.6g}"
    return {"1": "t", "-1": "-t"}.get(number, f"{number}*t")


def formula(fractions: LaplaceFractions) -> str:
    """Return h(t) for t >= 0 as text, in real functions and to six digits."""
    products = [(fractions.direct, ["delta(t)"])]
    for term in fractions.terms:
        if term.pole.imag >= 0:
            products += _products(term)
    return _sum_text(products)


def polynomial_text(coefficients: Array) -> str:
    """Return a polynomial in s as text, in brackets if it has several terms."""
    powers = [[], ["s"], *([f"s^{k}"] for k in range(2, len(coefficients)))]
    text = _sum_text(list(zip(coefficients[::-1], powers, strict=False))[::-1])
    return f"({text})" if np.count_nonzero(coefficients) > 1 else text


def _sum_text(products: list[tuple[float, list[str]]]) -> str:
    """Return a sum of products, each of which is a weight and its factors."""
    text = ""
    for weight, factors in products:
        if not weight:
            continue
        number = f"{abs(weight):.6g}"
        product = "*".join(factors if number == "1" and factors else [number, *factors])
        if text:
            text += " - " if weight < 0 else " + "
        elif weight < 0:
            text = "-"
        text += product
    return text or "0"
