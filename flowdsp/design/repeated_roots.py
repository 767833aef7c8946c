"""From the roots that `numpy.roots` finds to roots in which the repeated ones are equal.

Rounding scatters a root of multiplicity m over a circle of relative radius eps^(1/m), so a triple
real root comes back as one real root and a complex pair. The mean of such a cluster is accurate.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from flowdsp.design.polynomials import Array

_HIGHEST_MULTIPLICITY = 20
#: However ill-conditioned the polynomial, merging may change a factor of it by no more than this.
_MOST_CHANGE = 1e-9


def snapped_to_real(roots: Any) -> Array:
    """Return the roots as a complex array, with those that are real but for rounding made real."""
    found = np.array(roots, complex, ndmin=1)
    found.imag[abs(found.imag) <= 1e-12 * abs(found)] = 0
    return found


def _is_one_root(cluster: Array, others: Array) -> bool:
    """Return whether rounding the polynomial's coefficients explains the spread of a cluster."""
    centre = cluster.mean()
    with np.errstate(all="ignore"):
        change = abs(np.poly(cluster / centre - 1)[1:]).max()
        # Other roots nearby magnify the effect of rounding.
        crowding = np.prod((abs(centre) + abs(others)) / abs(centre - others))
    rounding = 100 * np.finfo(float).eps * 2.0 ** len(cluster) * crowding
    return bool(change <= min(rounding, _MOST_CHANGE))


def merged(roots: Array) -> Array:
    """Return all the roots of a polynomial, with each scattered multiple root at its mean."""
    found = np.array(roots, complex)
    is_done = found == 0
    for k, root in enumerate(found):
        if is_done[k]:
            continue
        distance = np.where(is_done, np.inf, abs(found - root))
        nearest = np.argsort(distance)
        most = min(int(np.sum(distance < abs(root))), _HIGHEST_MULTIPLICITY)
        for count in range(most, 1, -1):
            cluster = nearest[:count]
            if _is_one_root(found[cluster], found[nearest[count:]]):
                found[cluster] = found[cluster].mean()
                is_done[cluster] = True
                break
    return snapped_to_real(found)
