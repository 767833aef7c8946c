"""Continuous-time systems H(s), from polynomials (`system`) or a filter family (`classic`).

The result is an `AnalogSystem`, which gives its responses in frequency and in time, its partial
fractions, and the exact step in time by which the analog blocks simulate it.
"""

from __future__ import annotations

import functools
import math
import numbers
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from flowdsp.design import arguments, inverse_laplace, prototypes, s_to_z
from flowdsp.design.band_transforms import AnalogBand
from flowdsp.design.coefficients import Array
from flowdsp.design.designed_filter import Design
from flowdsp.design.inverse_laplace import LaplaceFractions
from flowdsp.design.repeated_roots import merged, snapped_to_real
from flowdsp.errors import FlowError

__all__ = ["AnalogSystem", "classic", "system"]

#: A step in time costs the square of the number of poles, so the analog blocks take a band filter
#: of this order, or a denominator of twice this degree, at most.
MAX_SIMULATED_ORDER = 40

#: A pole this near the imaginary axis is on it.
_ON_AXIS = 1e-6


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
    """H(s) = gain * prod(s - zeros) / prod(s - poles), with s in rad/s.

    Attributes:
        zeros, poles: The roots of the numerator and of the denominator, in rad/s.
        gain: The factor in front of the ratio.
    """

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
        undamped = self.poles[self.poles.real >= -_ON_AXIS]
        coincide = abs(undamped[:, None] - undamped) <= _ON_AXIS * np.maximum(abs(undamped), 1)
        repeated = coincide.sum() > len(undamped)
        if np.any(undamped.real > _ON_AXIS) or repeated:
            return "unstable"
        return "marginal" if len(undamped) else "stable"

    def response(self, frequency: Any) -> Any:
        """Return the complex H(j 2 pi f) at frequencies in Hz.

        Args:
            frequency: A frequency in Hz, or an array of them.
        """
        s = 2j * np.pi * arguments.frequencies(frequency)[..., None]
        top, top_exponent = _scaled_product(s - self.zeros)
        bottom, bottom_exponent = _scaled_product(s - self.poles)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.ldexp(self.gain, top_exponent - bottom_exponent) * top / bottom

    def __str__(self) -> str:
        top, bottom = (inverse_laplace.polynomial_text(part) for part in (self.num, self.den))
        return f"H(s) = {top}" if bottom == "1" else f"H(s) = {top} / {bottom}"

    def __mul__(self, other: AnalogSystem | float) -> AnalogSystem:
        """Return the two systems in series, or this one with a gain."""
        if isinstance(other, numbers.Real):
            return AnalogSystem(self.zeros, self.poles, self.gain * float(other))
        if not isinstance(other, AnalogSystem):
            return NotImplemented
        zeros = merged(np.concatenate([self.zeros, other.zeros]))
        poles = merged(np.concatenate([self.poles, other.poles]))
        return AnalogSystem(zeros, poles, self.gain * other.gain)

    __rmul__ = __mul__

    def to_digital(
        self, fs: float, method: str = "bilinear", *, prewarp: float | None = None
    ) -> Design:
        """Return a digital filter for the sample rate `fs`.

        Args:
            method: bilinear, impulse_invariance, hold or matched.
            prewarp: The frequency in Hz at which the bilinear transform keeps the gain and phase.
        """
        rate = arguments.rate(fs)
        method = arguments.word("method", method, arguments.TRANSFORMS)
        if method != "bilinear":
            arguments.refuse_unused({"prewarp": prewarp}, [], f"the {method} method")
            return s_to_z.EXPONENTIAL_MAPPINGS[method](self.num, self.den, rate)
        if prewarp is not None:
            frequency = arguments.number("prewarp", prewarp, 0, rate / 2)
            # At this rate the transform takes the analog frequency to the same digital one.
            rate = math.pi * frequency / math.tan(math.pi * frequency / rate)
        design = s_to_z.bilinear(self.num, self.den, rate)
        design.fs = fs
        return design

    def partial_fractions(self) -> LaplaceFractions:
        """Expand into a constant, `direct`, and `terms` residue / (s - pole)^order."""
        return inverse_laplace.expand(self.zeros, self.poles, self.gain)

    def inverse_laplace(self) -> str:
        """Return h(t) for t >= 0 as a formula, such as ``0.5 - 0.5*exp(-10*t)``."""
        return inverse_laplace.formula(self.partial_fractions())

    def impulse_response(self, t: Any) -> Any:
        """Return h(t), the inverse Laplace transform, at times in seconds; it is 0 before t = 0.

        With as many zeros as poles h(t) also holds the impulse gain * delta(t), which is left out.

        Args:
            t: The times in seconds.
        """
        a, b, c, _, _ = self.state_space(1.0)
        return _free_response(a, b, c, t)

    def step_response(self, t: Any) -> Any:
        """Return the response from rest to a unit step at t = 0, at times in seconds.

        Args:
            t: The times in seconds.
        """
        a, b, c, d, _ = self.state_space(1.0)
        # The step is one more state, which starts at 1 and stays there.
        augmented = np.pad(np.column_stack([a, b]), [(0, 1), (0, 0)])
        return _free_response(augmented, np.append(0 * b, 1.0), np.append(c, d), t)

    def stepper(self, period: float, degree: int) -> Stepper:
        """Return the exact step over `period` seconds, for an input of a polynomial degree."""
        from scipy.linalg import expm

        a, b, c, d, used = self.state_space(period)
        order = len(b)
        # A chain of integrators makes the polynomial input, so one exponential steps it all.
        augmented = np.eye(order + degree + 1, k=1)
        augmented[:order, :order] = a
        augmented[:order, order] = b
        with np.errstate(all="ignore"):
            transition = expm(augmented)[:order]
        if not np.isfinite(transition).all():
            raise FlowError(
                "the filter grows beyond all bounds within one step of the analog grid",
                "Check the signs in 'den': it has a fast pole in the right half plane.",
            )
        moments = transition[:, order:].T * [[math.factorial(k)] for k in range(degree + 1)]
        return Stepper(transition[:, :order], used, moments, c, d)

    def state_space(self, period: float) -> tuple[Array, Array, Array, float, Array]:
        """Return A, B, C, D and `Stepper.used`, for sections of order 1 and 2 in series.

        Time is counted in periods.
        """
        order = len(self.poles)
        a, b, c, d = np.zeros((order, order)), np.zeros(order), np.zeros(order), 1.0
        used = np.tri(order, dtype=bool)
        gain = self.gain
        first = 0
        numerators = _real_factors(self.zeros)
        for k, den in enumerate(_real_factors(self.poles)):
            num = numerators[k] if k < len(numerators) else np.ones(1)
            size = len(den) - 1
            states = slice(first, first + size)

            # In s / scale the section's coefficients are near 1, however high its frequency.
            scale = max(abs(den[-1]) ** (1 / size), abs(den[1]) / 2) or 1 / period
            gain *= scale ** float(len(num) - len(den))
            num = np.pad(num / scale ** np.arange(len(num)), (len(den) - len(num), 0))
            den = den / scale ** np.arange(len(den))
            speed = scale * period

            # The output so far, c x + d u, drives this section, which is in controllable form.
            a[first] = speed * c
            b[first] = speed * d
            a[states, states] = speed * np.vstack([-den[1:], np.eye(size - 1, size)])
            used[states, states] = True
            c, d = num[0] * c, num[0] * d
            c[states] = num[1:] - num[0] * den[1:]
            first += size
        return a, b, gain * c, gain * d, used


def _free_response(a: Array, start: Array, c: Array, t: Any) -> Any:
    """Return c exp(a t) start for t >= 0, and 0 before.

    Unlike a sum of partial fractions, this stays accurate where poles lie close together.
    """
    from scipy.linalg import expm

    # Evenly spaced times have only a few different gaps between them.
    @functools.lru_cache(maxsize=64)
    def transition(gap: float) -> Array:
        return np.asarray(expm(a * gap))

    given = arguments.reals("t", t).reshape(np.shape(t))
    times = given.ravel()
    y = np.zeros(len(times))
    state, now = start, 0.0
    with np.errstate(all="ignore"):
        for k in np.argsort(times):
            if times[k] >= 0 and len(start):
                state, now = transition(times[k] - now) @ state, times[k]
                y[k] = c @ state
    if not np.isfinite(y).all():
        raise FlowError(
            f"the response is too large for doubles at t = {times[~np.isfinite(y)].min():g} s",
            "The system is unstable; ask for earlier times.",
        )
    return y.reshape(given.shape)[()]


def _scaled_product(factors: Array) -> tuple[Array, Array]:
    """Return m and e, where m 2^e is the product along the last axis, which itself may overflow."""
    _, exponents = np.frexp(abs(factors))
    return np.prod(factors / np.ldexp(1.0, exponents), axis=-1), exponents.sum(axis=-1)


def _real_factors(roots: Array) -> list[Array]:
    """Return real polynomials with these roots: those of degree 2, then at most one of degree 1."""
    upper = sorted(roots[roots.imag > 0], key=abs)
    real = sorted(roots[roots.imag == 0].real, key=abs)
    groups = [[r, np.conj(r)] for r in upper] + [real[k : k + 2] for k in range(0, len(real), 2)]
    return [np.poly(group).real for group in groups]


def system(num: Any, den: Any) -> AnalogSystem:
    """Return H(s) = num(s) / den(s), from coefficients in descending powers of s.

    Args:
        num, den: The numerator and the denominator of H(s), in descending powers of s.
    """
    top = arguments.polynomial("num", num)
    bottom = arguments.polynomial("den", den)
    if not 0 < len(bottom) <= 2 * MAX_SIMULATED_ORDER + 1:
        raise FlowError(
            f"'den' must not be all zeros, nor of a degree above {2 * MAX_SIMULATED_ORDER}",
            "Give descending powers of s, such as [1, 10] for s + 10.",
        )
    if len(top) > len(bottom):
        raise FlowError(
            "'num' has a higher degree than 'den', so the gain rises without end",
            "Add poles above the band of interest, such as s / (s / 1e6 + 1) for s.",
        )
    gain = float(top[0] / bottom[0]) if len(top) else 0.0
    return AnalogSystem(merged(np.roots(top)), merged(np.roots(bottom)), gain)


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
        family: The kind of filter, such as "butterworth" or "chebyshev1".
        order: The order of the lowpass prototype. A band filter has twice as many poles.
        cutoff: The cutoff in Hz, or a pair for a band filter. It is the -3 dB point of butterworth
            and bessel, the passband's edge of chebyshev1 and elliptic, and the stopband's of
            chebyshev2.
        band: "lowpass", "highpass", "bandpass" or "bandstop".
        ripple, atten: The passband ripple and the stopband attenuation in dB, for the families that
            have them.
    """
    family = arguments.word("family", family, arguments.FAMILIES)
    band = arguments.word("band", band, arguments.BANDS)
    order = arguments.whole("order", order, 1, prototypes.max_order(family))
    edges = 2 * np.pi * arguments.reals("cutoff", cutoff).ravel()
    if len(edges) != arguments.edge_count(band) or np.any(np.diff(edges, prepend=0) <= 0):
        raise FlowError(
            f"'cutoff' does not fit a {band} filter",
            "Give one frequency above 0 Hz, or two rising ones for bandpass and bandstop.",
        )
    ripple = arguments.number("ripple", ripple, high=100)
    atten = arguments.limit("atten", atten)
    if family == "elliptic" and atten <= ripple:
        raise FlowError("'atten' must be above 'ripple'", "Both are in dB, such as 60 and 1.")
    edge_loss = ripple if family in arguments.RIPPLED_PASSBAND else None
    out_of_range = FlowError("the filter's gain is beyond floating point", "Lower its order.")
    try:
        with np.errstate(all="ignore"):
            lowpass = prototypes.unchecked_prototype(family, order, edge_loss, atten)
            result = _moved_to_band(lowpass, AnalogBand.of(band, edges))
    except (ArithmeticError, ValueError):
        raise out_of_range from None
    if not 0 < abs(result.gain) < 1e300 or not np.isfinite(result.poles).all():
        raise out_of_range
    return result


def _moved_to_band(lowpass: prototypes.Prototype, band: AnalogBand) -> AnalogSystem:
    """Put every root of a prototype through a band transform."""
    zeros: list[complex] = []
    poles: list[complex] = []
    for zero, pole in zip(lowpass.zeros, lowpass.poles, strict=True):
        new_zeros = [root for root in band.map_root(zero) if root != math.inf]
        new_poles = band.map_root(pole)
        zeros += new_zeros
        poles += new_poles
        if pole.imag:
            zeros += [root.conjugate() for root in new_zeros]
            poles += [root.conjugate() for root in new_poles]
    if band.inverts:
        gain = lowpass.dc  # The prototype's DC has moved to infinity.
    else:
        excess_poles = len(poles) - len(zeros)
        gain = lowpass.num[0] * (band.width or band.w0) ** excess_poles
    return AnalogSystem(snapped_to_real(zeros), snapped_to_real(poles), float(gain))
