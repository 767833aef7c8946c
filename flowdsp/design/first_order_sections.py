"""From a filter to a cascade with a first-order section for each real pole or zero."""

from __future__ import annotations

import itertools

import numpy as np

from flowdsp.design import repeated_roots, second_order_sections
from flowdsp.design.coefficients import Coefficients
from flowdsp.design.polynomials import Array, Ratio


def _factor(root: complex | None) -> Array:
    """Return 1 - root / z, or 1 for no root."""
    if root is None:
        return np.ones(1)
    return np.array([1, -root if root.imag else -root.real])


def _first_order(zeros: Array, poles: Array) -> list[Ratio]:
    """Pair the roots in order from right to left, which puts like frequencies together."""
    pairs = itertools.zip_longest(np.sort(zeros)[::-1], np.sort(poles)[::-1])
    return [(_factor(zero), _factor(pole)) for zero, pole in pairs]


def first_order_sections(filter: Coefficients) -> list[Ratio]:
    """Return sections (b, a) whose product is the filter.

    In a real filter a conjugate pair stays in one second-order section, so that all gains are real.
    """
    parts = [Coefficients(b, a).zpk for b, a in filter.factors]
    zeros = np.concatenate([repeated_roots.merged(part[0]) for part in parts])
    poles = np.concatenate([repeated_roots.merged(part[1]) for part in parts])
    gain = np.prod([part[2] for part in parts])
    delay = len(poles) - len(zeros)
    zeros, poles = zeros[zeros != 0], poles[poles != 0]
    if any(np.iscomplexobj(side) for factor in filter.factors for side in factor):
        sections = _first_order(zeros, poles)
    else:
        sections = _first_order(zeros[zeros.imag == 0], poles[poles.imag == 0])
        zeros, poles = zeros[zeros.imag != 0], poles[poles.imag != 0]
        if zeros.size or poles.size:
            sections += second_order_sections.from_roots(zeros, poles, 1.0, 0, real=True)
    (b, a), *rest = sections or [(np.ones(1), np.ones(1))]
    delays = [(np.array([0.0, 1]), np.ones(1))] * delay
    return second_order_sections.balanced([(gain * b, a), *rest]) + delays
