"""From H(z) as a factored ratio to a verdict: "stable", "marginal" or "unstable"."""

from __future__ import annotations

from collections import Counter

import numpy as np

from flowdsp.analysis.linear import roots
from flowdsp.analysis.linear.factored_ratios import Factors, Ratio, roots_of
from flowdsp.design.coefficients import Array

#: A pole this near the unit circle is on it, and poles this near each other are repeated.
NEAR = 1e-6
#: A factor with more roots to search for takes the Schur-Cohn test, which is quicker.
_MOST_ROOTS = 500
_BEST_TO_WORST = ("stable", "marginal", "unstable")


def stability_of(ratio: Ratio) -> str:
    """Return the verdict on the causal system, which is the worst that any of its poles earns."""
    # The roots of a long delay crowd towards the circle, so the margin narrows with it.
    highest_degree = max((factor.degree for factor in ratio.denominator), default=1)
    margin = min(NEAR, 1e-4 / highest_degree)
    verdicts = []
    outer_poles = [np.zeros(0, complex)]
    for factor in ratio.denominator.elements():
        if factor.degree <= _MOST_ROOTS * roots.stride(factor.polynomial):
            outer_poles.append(factor.roots[abs(factor.roots) >= 1 - margin])
        elif roots.all_within(factor.polynomial, 1 - margin):
            verdicts.append("stable")
        elif roots.all_within(factor.polynomial, 1 + margin):
            verdicts.append("marginal")
        else:
            verdicts.append("unstable")
    verdicts.append(_judge_outer_poles(np.concatenate(outer_poles), ratio.numerator, margin))
    return max(verdicts, key=_BEST_TO_WORST.index)


def _judge_outer_poles(poles: Array, numerator: Factors, margin: float) -> str:
    """Return the verdict on the poles on or outside the unit circle, which zeros may cancel."""
    if poles.size:
        solvable = {f: count for f, count in numerator.items() if roots.can_find(f.polynomial)}
        poles, _ = uncancelled(poles, roots_of(Counter(solvable)), 1e-10)
    if not poles.size:
        return "stable"
    angles = np.sort(np.angle(poles))
    repeated = np.diff(angles, append=angles[0] + 2 * np.pi).min() <= margin
    return "unstable" if repeated or abs(poles).max() > 1 + margin else "marginal"


def uncancelled(poles: Array, zeros: Array, tolerance: float) -> tuple[Array, Array]:
    """Return the poles and the zeros without the pairs that agree to a relative tolerance."""
    from scipy.spatial import KDTree

    if not (poles.size and zeros.size):
        return poles, zeros
    tree = KDTree(np.column_stack([zeros.real, zeros.imag]))
    points = np.column_stack([poles.real, poles.imag])
    keep_pole = np.ones(len(poles), bool)
    keep_zero = np.ones(len(zeros), bool)
    for pole, nearby_zeros in enumerate(tree.query_ball_point(points, tolerance * abs(poles))):
        for zero in nearby_zeros:
            if keep_zero[zero]:
                keep_pole[pole] = keep_zero[zero] = False
                break
    return poles[keep_pole], zeros[keep_zero]
