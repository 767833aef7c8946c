"""From a filter's coefficients to those of its parallel form, and of its lattice-ladder form."""

from __future__ import annotations

import decimal
import functools
import itertools
from typing import Any

import numpy as np

from flowdsp.design.coefficients import Coefficients
from flowdsp.design.polynomials import Array, Ratio, polynomial_at, probe_points, trimmed
from flowdsp.errors import FlowError, warn

#: Poles within such a distance of each other share a section. Each distance is tried in turn.
_CLUSTER_DISTANCES = (1e-7, 1e-5, 1e-4, 1e-3, 1e-2, 3e-2, 1e-1)


def parallel_sections(filter: Coefficients) -> tuple[Array, list[Ratio]]:
    """Return FIR taps and sections (b, a) whose sum is the filter.

    A real pole gives a first-order section and a conjugate pair a second-order one. Poles that
    are repeated, or so close that their sections would cancel, share one section. Where the taps
    and the sections would cancel, the sections are delayed to begin after the last tap.
    """
    if filter.is_fir:
        return filter.b, []
    factors = [(trimmed(b), trimmed(a)) for b, a in filter.factors]
    poles = np.concatenate([np.roots(a) for _, a in factors]).astype(complex)
    tap_count = max(sum(len(b) - len(a) for b, a in factors) + 1, 0)
    real = not any(np.iscomplexobj(c) for ratio in factors for c in ratio)
    z_inverse = probe_points(poles)
    wanted = filter.at(z_inverse)
    start = _impulse_response(factors, tap_count)
    numerators = [b for b, _ in factors]
    delays = [0, tap_count] if tap_count else [0]
    tries = []
    for distance, delay in itertools.product(_CLUSTER_DISTANCES, delays):
        with np.errstate(all="ignore"):
            sections = _partial_fractions(numerators, _clusters(poles, distance, real), delay)
            if real:
                sections = [(b.real, a.real) for b, a in sections]
            taps = start - sum(_impulse_response([section], tap_count) for section in sections)
            total = sum(
                polynomial_at(b, z_inverse) / polynomial_at(a, z_inverse) for b, a in sections
            )
            error = abs(total + polynomial_at(np.r_[taps, 0], z_inverse) - wanted).max()
        relative_error = np.nan_to_num(error / (abs(wanted).max() or 1), nan=np.inf)
        tries.append((relative_error, taps, sections))
        if relative_error <= 1e-11:
            break
    least = min(error for error, _, _ in tries)
    if least > 1e-4:
        warn(
            f"as a parallel structure the filter is numerically unsound: its sections cancel, "
            f"leaving errors of about {least:.0e} of its peak gain. Use the cascade structure."
        )
    # Earlier tries have smaller sections, so take the first that is nearly as exact as the best.
    return next((taps, sections) for error, taps, sections in tries if error <= 10 * least)


def _impulse_response(factors: list[Ratio], count: int) -> Array:
    """Return the first samples of the impulse response of a product."""
    if not count:
        return np.zeros(0)
    samples = np.eye(1, count)[0]
    for b, a in factors:
        samples = np.convolve(samples, b)[:count].astype(np.result_type(samples, b, a))
        for n in range(1, count):
            recent = samples[n - 1 :: -1][: len(a) - 1]
            samples[n] -= a[1 : len(recent) + 1] @ recent
    return np.asarray(samples)


def _clusters(poles: Array, nearness: float, real: bool) -> list[Array]:
    """Group the poles that are near each other or, in a real filter, each other's conjugates."""
    from scipy.sparse.csgraph import connected_components

    folded = poles.real + 1j * abs(poles.imag) if real else poles
    count, labels = connected_components(abs(folded[:, None] - folded) <= nearness)
    return sorted((poles[labels == k] for k in range(count)), key=lambda c: abs(c).max())


def _partial_fractions(numerators: list[Array], clusters: list[Array], delay: int) -> list[Ratio]:
    """Find each numerator as the polynomial in 1/z that matches the rest of H at its own poles.

    The rest of H is worked out on a bidiagonal matrix with those points on its diagonal. That
    gives its divided differences, and needs neither distinct poles nor a long polynomial.
    """
    sections = []
    for cluster in clusters:
        unit = np.eye(len(cluster), dtype=complex)
        points = np.diag(1 / cluster) + np.eye(len(cluster), k=-1)
        z = np.linalg.inv(points)
        degree = sum(len(b) - 1 for b in numerators)
        differences = np.linalg.matrix_power(points, degree - delay)[:, 0]
        for b in numerators:
            differences = _polynomial_of_matrix(b[::-1], z) @ differences
        for pole in itertools.chain(*(other for other in clusters if other is not cluster)):
            differences = np.linalg.solve(unit - pole * points, differences)
        # Multiply out Newton's form of the interpolating polynomial.
        top = differences[-1:]
        for point, difference in zip(1 / cluster[:-1][::-1], differences[:-1][::-1], strict=True):
            top = np.convolve(top, [-point, 1])
            top[0] += difference
        sections.append((np.pad(top, (delay, 0)), np.poly(cluster)))
    return sections


def _polynomial_of_matrix(coefficients: Array, matrix: Array) -> Array:
    total = np.zeros_like(matrix)
    for c in coefficients[::-1]:
        total = total @ matrix + c * np.eye(len(matrix))
    return total


def reflections(monic: Array, nearness: float = 1e-12) -> tuple[Array, list[Array]] | None:
    """Return the reflection coefficients k1..kN and the polynomial of each order 0..N.

    This is the step-down recursion. It returns None if it meets a coefficient of magnitude 1.
    """
    polynomials = [monic]
    while len(polynomials[-1]) > 2:
        upper = polynomials[-1]
        k = upper[-1]
        if abs(1 - abs(k) ** 2) < nearness:
            return None
        polynomials.append(((upper - k * np.conj(upper[::-1])) / (1 - abs(k) ** 2))[:-1])
    rising = [monic[:1], *polynomials[::-1]] if len(monic) > 1 else polynomials
    return np.array([p[-1] for p in rising[1:]]), rising


def lattice_ladder(filter: Coefficients) -> tuple[Array, Array]:
    """Return the reflection coefficients k1..kN and the ladder's gains v0..vN (Gray and Markel).

    The recursion needs the whole polynomials, which 64 bits cannot hold for a narrow filter. So
    the sections of a real filter are multiplied out, and stepped down, in long decimals.
    """
    factors = [(trimmed(b), trimmed(a)) for b, a in filter.factors]
    dtype = np.result_type(*(c for ratio in factors for c in ratio))
    with decimal.localcontext(prec=40 + 12 * len(factors)):
        if len(factors) > 1 and dtype.kind == "f":
            exact: Any = np.frompyfunc(decimal.Decimal, 1, 1)
            factors = [(exact(b), exact(a)) for b, a in factors]
        b = functools.reduce(np.convolve, [b for b, _ in factors])
        a = functools.reduce(np.convolve, [a for _, a in factors])
        length = max(len(b), len(a))
        zero = 0 * (a[0] + b[0])  # It has the type that both need: real, complex or Decimal.
        rest = np.r_[b, np.full(length - len(b), zero)] + zero
        a = np.r_[a, np.full(length - len(a), zero)] + zero
        found = reflections(a, 1e-15 if a.dtype == object else 1e-12)
        if found is None:
            raise FlowError(
                "a lattice cannot hold poles on the unit circle, or mirrored in it",
                "Use the cascade structure.",
            )
        ks, polynomials = found
        ladder = np.zeros_like(rest)
        for m in reversed(range(length)):
            ladder[m] = rest[m]
            rest[: m + 1] -= ladder[m] * np.conj(polynomials[m][::-1])
    return ks.astype(dtype), ladder.astype(dtype)
