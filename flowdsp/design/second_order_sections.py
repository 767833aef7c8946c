"""From zeros, poles and a gain to a cascade of sections (b, a), paired, ordered and scaled.

SciPy's `zpk2sos` pairs the roots of a real recursive filter. Complex filters, which it refuses,
and FIR filters, whose zeros need another order, are paired here.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from flowdsp.design.polynomials import Array, Ratio, polynomial_at, probe_points, resized, trimmed

#: The most by which the given order of sections may magnify rounding errors, and still be kept.
_MAX_MAGNIFICATION = 100


def from_roots(zeros: Array, poles: Array, gain: Any, delay: int, real: bool) -> list[Ratio]:
    """Return sections of three coefficients each, whose product also delays by `delay` samples."""
    sections = []
    # Numerators with coefficients to spare take up the delay, and further sections the rest.
    for b, a in _paired(zeros[zeros != 0], poles[poles != 0], gain, real):
        shift = min(3 - len(trimmed(b)), delay)
        sections.append((np.roll(b, shift), a))
        delay -= shift
    sections = balanced(sections)
    while delay:
        shift = min(2, delay)
        sections.append((np.roll([1.0, 0, 0], shift), np.array([1.0, 0, 0])))
        delay -= shift
    return sections


def balanced(sections: list[Ratio]) -> list[Ratio]:
    """Order and rescale sections, keeping their product, so that no inner signal is huge or tiny.

    Up to the output of section k of n, the gain peaks at P^(k/n), where P is the whole filter's
    peak.
    """
    if len(sections) == 1 or not all(b.any() for b, _ in sections):
        return sections
    z_inverse = probe_points(np.concatenate([np.roots(a) for _, a in sections]))
    gains = [polynomial_at(b, z_inverse) / polynomial_at(a, z_inverse) for b, a in sections]
    log_gains = np.log(np.abs(gains) + 1e-300)
    order = _low_noise_order(log_gains)
    peaks = log_gains[order].cumsum(axis=0).max(axis=1)
    wanted_peaks = peaks[-1] * np.arange(1, len(peaks) + 1) / len(peaks)
    corrections = (wanted_peaks - peaks)[:-1]
    scales = np.exp(np.diff(corrections, prepend=0, append=0))
    ordered = [sections[k] for k in order]
    return [(b * scale, a) for (b, a), scale in zip(ordered, scales, strict=True)]


def _low_noise_order(log_gains: Array) -> list[int]:
    """Return an order for sections, given a row of log gain against frequency for each.

    A rounding error between two sections is in proportion to the peak gain before it, and is then
    amplified by the peak gain after it. If the given order magnifies errors too much in this way,
    each next section is chosen as the one that magnifies them least.
    """
    total = log_gains.sum(axis=0)

    def magnification(before: Array) -> Array:
        return np.asarray(before.max(axis=1) + (total - before).max(axis=1) - total.max())

    remaining = list(range(len(log_gains)))
    if not magnification(log_gains.cumsum(axis=0)).max() > math.log(_MAX_MAGNIFICATION):
        return remaining
    order = []
    so_far = np.zeros_like(total)
    while remaining:
        best = remaining.pop(int(magnification(so_far + log_gains[remaining]).argmin()))
        order.append(best)
        so_far += log_gains[best]
    return order


def _paired(zeros: Array, poles: Array, gain: Any, real: bool) -> list[Ratio]:
    """Group the roots into sections, the first of which has the gain."""
    if real and poles.size:
        from scipy.signal import zpk2sos

        try:
            rows = zpk2sos(zeros, poles, gain, pairing="keep_odd")
        except IndexError:  # That pairing can run out of real zeros.
            rows = zpk2sos(zeros, poles, gain, pairing="nearest")
        return [(row[:3], row[3:]) for row in rows]
    if real:
        on_axis = np.sort(zeros[zeros.imag == 0])
        pairs = [np.array([z, np.conj(z)]) for z in _leja_order(zeros[zeros.imag > 0])]
        pairs += [on_axis[k : k + 2] for k in range(0, len(on_axis), 2)]
        groups = [(pair, poles) for pair in pairs] or [(zeros, poles)]
    else:
        count = max(len(zeros), len(poles), 1)
        groups = [(zeros[k : k + 2], poles[k : k + 2]) for k in range(0, count, 2)]
    sections = [(_quadratic(z), _quadratic(p)) for z, p in groups]
    b, a = sections[0]
    sections[0] = (b * gain, a)
    return sections


def _quadratic(roots: Array) -> Array:
    return resized(np.atleast_1d(np.poly(roots)), 3)


def _leja_order(zeros: Array) -> list[complex]:
    """Put each zero as far as possible from those before, so that no partial product grows huge."""
    order: list[complex] = []
    log_distance = np.zeros(len(zeros))
    remaining = np.ones(len(zeros), bool)
    while remaining.any():
        best = np.flatnonzero(remaining)[np.argmax(log_distance[remaining])]
        zero = zeros[best]
        order.append(zero)
        remaining[best] = False
        log_distance += np.log(abs(zeros - zero) * abs(zeros - np.conj(zero)) + 1e-300)
    return order
