"""Continuous-time systems H(s): their roots, responses and exact steps in time."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from flowdsp.design.arguments import BANDS, FAMILIES, number, reals, whole, word
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError

__all__ = ["AnalogSystem", "classic", "system"]

MAX_ORDER = 40

#: A pole this near the imaginary axis is on it.
_ON_AXIS = 1e-6


def hertz(frequency: Any) -> Array:
    """Check a frequency or a list of them, and keep its shape."""
    return reals("frequency", frequency).reshape(np.shape(frequency))


class Stepper(NamedTuple):
    """x(n + 1) = phi x(n) + sum over k of moments[k] c_k, and y = c x + d u.

    Over the step the input is the polynomial sum of c_k t^k, as t goes from 0 to 1. `used` marks
    the entries of phi that the structure allows to be other than 0.
    """

    phi: Array
    used: Array
    moments: Array
    c: Array
    d: float


@dataclass(frozen=True, eq=False)
class AnalogSystem:
    """H(s) = gain * prod(s - zeros) / prod(s - poles), with s in rad/s."""

    zeros: Array
    poles: Array
    gain: float

    @property
    def num(self) -> Array:
        """The numerator, in descending powers of s."""
        return np.atleast_1d(self.gain * np.poly(self.zeros)).real

    @property
    def den(self) -> Array:
        """The denominator, in descending powers of s."""
        return np.atleast_1d(np.poly(self.poles)).real

    @property
    def stability(self) -> str:
        """One of stable, marginal (the rightmost poles are simple, and imaginary) and unstable."""
        edge = self.poles[self.poles.real >= -_ON_AXIS]
        near = abs(edge[:, None] - edge) <= _ON_AXIS * np.maximum(abs(edge), 1)
        if np.any(edge.real > _ON_AXIS) or near.sum() > len(edge):
            return "unstable"
        return "marginal" if len(edge) else "stable"

    def response(self, frequency: Any) -> Any:
        """Return the complex H(j 2 pi f) at frequencies in Hz."""
        s = 2j * np.pi * hertz(frequency)[..., None]
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.gain * np.prod(s - self.zeros, axis=-1) / np.prod(s - self.poles, axis=-1)

    def stepper(self, period: float, degree: int) -> Stepper:
        """Return the exact step over `period` seconds, for an input of a polynomial degree."""
        from scipy.linalg import expm

        a, b, c, d, used = self._state_space(period)
        order = len(b)
        joined = np.eye(order + degree + 1, k=1)
        joined[:order, :order], joined[:order, order] = a, b
        with np.errstate(all="ignore"):
            grown = expm(joined)[:order]
        if not np.isfinite(grown).all():
            raise FlowError(
                "the filter grows beyond all bounds within one step of the analog grid",
                "Check the signs in 'den': it has a fast pole in the right half plane.",
            )
        moments = grown[:, order:].T * [[math.factorial(k)] for k in range(degree + 1)]
        return Stepper(grown[:, :order], used, moments, c, d)

    def _state_space(self, period: float) -> tuple[Array, Array, Array, float, Array]:
        """Return A, B, C and D with time in periods, as sections of order 1 and 2 in series."""
        order = len(self.poles)
        a, b, c, d = np.zeros((order, order)), np.zeros(order), np.zeros(order), 1.0
        used, gain, at = np.tri(order, dtype=bool), self.gain, 0
        tops, bottoms = _real_factors(self.zeros), _real_factors(self.poles)
        for k, bottom in enumerate(bottoms):
            top, size = tops[k] if k < len(tops) else np.ones(1), len(bottom) - 1
            # In s / scale the section's coefficients are near 1, however high its frequency.
            scale = max(abs(bottom[-1]) ** (1 / size), abs(bottom[1]) / 2) or 1 / period
            gain *= scale ** float(len(top) - len(bottom))
            top, bottom = (p / scale ** np.arange(len(p)) for p in (top, bottom))
            top, speed = np.pad(top, (len(bottom) - len(top), 0)), scale * period
            own = slice(at, at + size)
            a[at], b[at] = speed * c, speed * d
            a[own, own] = speed * np.vstack([-bottom[1:], np.eye(size - 1, size)])
            c, d = top[0] * c, top[0] * d
            c[own], used[own, own] = top[1:] - top[0] * bottom[1:], True
            at += size
        return a, b, gain * c, gain * d, used


def _real_factors(roots: Array) -> list[Array]:
    """Return real polynomials with these roots: those of degree 2, then at most one of degree 1."""
    upper = sorted(roots[roots.imag > 0], key=abs)
    real = sorted(roots[roots.imag == 0].real, key=abs)
    groups = [[r, np.conj(r)] for r in upper] + [real[k : k + 2] for k in range(0, len(real), 2)]
    return [np.poly(group).real for group in groups]


def _cleaned(roots: Any) -> Array:
    found = np.array(roots, complex, ndmin=1)
    found.imag[abs(found.imag) <= 1e-12 * abs(found)] = 0
    return found


def system(num: Any, den: Any) -> AnalogSystem:
    """Return H(s) = num(s) / den(s), from coefficients in descending powers of s."""
    top, bottom = (
        np.trim_zeros(reals(name, given).ravel(), "f")
        for name, given in (("num", num), ("den", den))
    )
    if not 0 < len(bottom) <= 2 * MAX_ORDER + 1:
        raise FlowError(
            f"'den' must not be all zeros, nor of a degree above {2 * MAX_ORDER}",
            "Give descending powers of s, such as [1, 10] for s + 10.",
        )
    if len(top) > len(bottom):
        raise FlowError(
            "'num' has a higher degree than 'den', so the gain rises without end",
            "Add poles above the band of interest, such as s / (s / 1e6 + 1) for s.",
        )
    gain = float(top[0] / bottom[0]) if len(top) else 0.0
    return AnalogSystem(_cleaned(np.roots(top)), _cleaned(np.roots(bottom)), gain)


def classic(
    family: str,
    order: int,
    cutoff: Any,
    band: str = "lowpass",
    *,
    ripple: float = 1,
    atten: float = 60,
) -> AnalogSystem:
    """Return a Butterworth, Chebyshev, elliptic or Bessel filter.

    Args:
        order: Of the lowpass prototype; a band filter has twice as many poles.
        cutoff: In Hz, a pair for a band filter. It is the -3 dB point of butterworth and bessel,
            the passband's edge of chebyshev1 and elliptic, and the stopband's of chebyshev2.
        ripple, atten: In dB, for the families that have them.
    """
    family, band = word("family", family, FAMILIES), word("band", band, BANDS)
    order, edges = whole("order", order, 1, MAX_ORDER), 2 * np.pi * reals("cutoff", cutoff).ravel()
    if len(edges) != 1 + band.startswith("band") or np.any(np.diff(edges, prepend=0) <= 0):
        raise FlowError(
            f"'cutoff' does not fit a {band} filter",
            "Give one frequency above 0 Hz, or two rising ones for bandpass and bandstop.",
        )
    ripple, atten = number("ripple", ripple, high=100), number("atten", atten, high=300)
    if family == "elliptic" and atten <= ripple:
        raise FlowError("'atten' must be above 'ripple'", "Both are in dB, such as 60 and 1.")
    if (family, band) == ("butterworth", "lowpass"):
        # The usual filter does not wait a second for scipy.signal to load.
        zeros, poles = [], -edges * np.exp(0.5j * np.pi * np.arange(1 - order, order, 2) / order)
        with np.errstate(over="ignore"):
            gain = edges[0] ** order
    else:
        from scipy.signal import iirfilter

        name = {"chebyshev1": "cheby1", "chebyshev2": "cheby2", "bessel": "bessel_mag"}
        try:
            with np.errstate(all="ignore"):
                zeros, poles, gain = iirfilter(
                    order,
                    edges.squeeze(),
                    ripple,
                    atten,
                    band,
                    True,
                    name.get(family, family),
                    "zpk",
                )
        except (OverflowError, ValueError):
            gain = math.inf
    if not 0 < abs(gain) < 1e300:
        raise FlowError("the filter's gain is beyond floating point", "Lower its order.")
    return AnalogSystem(_cleaned(zeros), _cleaned(poles), float(gain))
