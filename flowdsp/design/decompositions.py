"""A filter as a sum of sections, and as a lattice."""

from __future__ import annotations

import numpy as np

from flowdsp.design.coefficients import Array, Coefficients, Ratio, trimmed
from flowdsp.errors import FlowError


def parallel_sections(filter: Coefficients) -> tuple[Array, list[Ratio]]:
    """Return FIR taps and sections (b, a) whose sum is the filter.

    A real pole gives a first-order section and a conjugate pair a second-order one. Poles that
    are repeated, or so close that their sections would cancel, share one section.
    """
    from scipy.signal import lfilter

    factors = [(trimmed(b), trimmed(a)) for b, a in filter.factors]
    poles = np.concatenate([np.roots(a) for _, a in factors])
    spare = sum(len(b) - len(a) for b, a in factors) + 1
    real = not any(np.iscomplexobj(c) for ratio in factors for c in ratio)
    impulse = np.eye(1, max(spare, 0) + 2048)[0]
    wanted = impulse
    for b, a in factors:
        wanted = lfilter(b, a, wanted)
    wanted = wanted[: max(int(np.sum(np.cumprod(abs(wanted) < 1e100))), spare, 1)]
    tries = []
    for nearness in (1e-7, 1e-5, 1e-4, 1e-3, 1e-2, 3e-2, 1e-1):
        sections = _sections([b for b, _ in factors], _clusters(poles, nearness, real), real)
        rest = wanted - sum(lfilter(b, a, impulse[: len(wanted)]) for b, a in sections)
        error = np.nan_to_num(abs(rest[max(spare, 0) :]).max(initial=0), nan=np.inf)
        tries.append((error, rest[: max(spare, 0)], sections))
        if error <= 1e-11 * abs(wanted).max():
            break
    least = min(error for error, _, _ in tries)
    return next((taps, sections) for error, taps, sections in tries if error <= 10 * least)


def _clusters(poles: Array, nearness: float, real: bool) -> list[Array]:
    """Group the poles that are near each other or, in a real filter, each other's conjugates."""
    from scipy.sparse.csgraph import connected_components

    if not poles.size:
        return []
    folded = poles.real + 1j * abs(poles.imag) if real else poles
    count, labels = connected_components(abs(folded[:, None] - folded) <= nearness)
    return sorted((poles[labels == k] for k in range(count)), key=lambda c: abs(c).max())


def _sections(numerators: list[Array], clusters: list[Array], real: bool) -> list[Ratio]:
    """Find each numerator as (all numerators / the other denominators) modulo its denominator.

    That arithmetic is done on the matrix that multiplies by 1/z modulo the denominator, a factor
    at a time, which needs neither distinct poles nor a long polynomial.
    """
    denominators = [np.poly(c).real if real else np.poly(c) for c in clusters]
    sections = []
    for own in denominators:
        shift = np.eye(len(own) - 1, k=-1, dtype=own.dtype)
        shift[:, -1] -= own[:-1] / own[-1]
        top = np.eye(1, len(shift))[0]
        with np.errstate(all="ignore"):
            for b in numerators:
                top = _of_matrix(b, shift) @ top
            for other in denominators:
                if other is not own:
                    try:
                        top = np.linalg.solve(_of_matrix(other, shift), top)
                    except np.linalg.LinAlgError:
                        top = top * np.nan
        sections.append((top, own))
    return sections


def _of_matrix(coefficients: Array, matrix: Array) -> Array:
    total = np.zeros_like(matrix)
    for c in coefficients[::-1]:
        total = total @ matrix + c * np.eye(len(matrix))
    return total


def reflections(monic: Array) -> tuple[Array, list[Array]] | None:
    """Return the reflection coefficients k1..kN and the polynomial of each order 0..N.

    This is the step-down recursion. It returns None if it meets a coefficient of magnitude 1.
    """
    polynomials = [monic]
    while len(upper := polynomials[-1]) > 2:
        k = upper[-1]
        if abs(1 - abs(k) ** 2) < 1e-12:
            return None
        polynomials.append(((upper - k * np.conj(upper[::-1])) / (1 - abs(k) ** 2))[:-1])
    rising = [np.ones(1), *polynomials[::-1]] if len(monic) > 1 else polynomials
    return np.array([p[-1] for p in rising[1:]]), rising


def lattice_ladder(b: Array, a: Array) -> tuple[Array, Array]:
    """Return the reflection coefficients k1..kN and the ladder's gains v0..vN (Gray and Markel)."""
    length = max(len(b), len(a))
    found = reflections(np.pad(a, (0, length - len(a))))
    if found is None:
        raise FlowError(
            "a lattice cannot hold poles on the unit circle, or mirrored in it",
            "Use the cascade structure.",
        )
    ks, polynomials = found
    rest = np.pad(b, (0, length - len(b))).astype(np.result_type(b, a))
    ladder = np.zeros_like(rest)
    for m in reversed(range(length)):
        ladder[m] = rest[m]
        rest[: m + 1] -= ladder[m] * np.conj(polynomials[m][::-1])
    return ks, ladder
