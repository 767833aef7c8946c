"""From an analog H(s) to a digital filter, by the bilinear transform or by impulse invariance.

`num` and `den` hold descending powers of s. Analog frequencies are in rad/s, and digital ones
in Hz. The public path of these functions is `flowdsp.design.prototypes`.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from flowdsp.design import arguments
from flowdsp.design.band_transforms import checked_ratio, substitute
from flowdsp.design.coefficients import Coefficients
from flowdsp.design.designed_filter import Design
from flowdsp.design.polynomials import Array, probe_points, trimmed
from flowdsp.errors import FlowError, FrequencyError

MAX_IMPULSE_INVARIANT_POLES = 24


def prewarp(frequency: ArrayLike, fs: float) -> Array:
    """Return 2 fs tan(pi f / fs), the analog frequency that the bilinear transform puts at f."""
    fs = arguments.rate(fs)
    return np.asarray(2 * fs * np.tan(np.pi * np.asarray(frequency) / fs))


def unwarp(analog: ArrayLike, fs: float) -> Array:
    """Return the frequency in Hz at which the bilinear transform puts an analog one."""
    fs = arguments.rate(fs)
    return np.asarray(fs / np.pi * np.arctan(np.asarray(analog) / (2 * fs)))


def to_z(s: ArrayLike, fs: float) -> Array:
    """Map points of the s-plane by the bilinear transform: z = (2 fs + s) / (2 fs - s)."""
    scaled = np.asarray(s) / (2 * arguments.rate(fs))
    return np.asarray((1 + scaled) / (1 - scaled))


def bilinear(num: ArrayLike, den: ArrayLike, fs: float | None = None) -> Design:
    """Substitute s = 2 fs (z - 1) / (z + 1) in H(s), without prewarping.

    Above order 2 the roots are mapped, not the polynomials, and the result is held in sections.
    """
    num, den = checked_ratio(num, den)
    rate = arguments.rate(fs)
    k = 2 * rate
    if np.polyval(den, k) == 0:
        raise FlowError("H(s) has a pole at s = 2 fs, which maps to infinity", "Change fs.")
    order = max(len(num), len(den)) - 1
    if order <= 2 or np.polyval(num, k) == 0:
        b, a = substitute(num, den, [k, -k], [1, 1])
        return Design(b, a, fs=fs, method="bilinear")

    def roots_in_z(polynomial: Array) -> Array:
        at_infinity = order + 1 - len(polynomial)  # These map to z = -1.
        return np.concatenate([to_z(np.roots(polynomial), rate), -np.ones(at_infinity)])

    gain = np.polyval(num, k) / np.polyval(den, k)
    mapped = Coefficients(zpk=(roots_in_z(num), roots_in_z(den), gain))
    return Design(sos=mapped.sos, fs=fs, method="bilinear")


def impulse_invariance(
    num: ArrayLike, den: ArrayLike, fs: float | None = None, *, unit_gain_at: float | None = None
) -> Design:
    """Sample the impulse response of H(s): h[n] = T h(nT), with the full h(0+) at n = 0.

    Aliasing shifts the gain; `unit_gain_at` rescales it to 1 at that frequency in Hz.
    """
    num, den = checked_ratio(num, den)
    rate = arguments.rate(fs)
    order = len(den) - 1
    if len(num) > order:
        raise FlowError(
            "impulse invariance needs an H(s) that falls off, with fewer zeros than poles",
            "Use the bilinear transform, as every highpass and bandstop filter must.",
        )
    if order > MAX_IMPULSE_INVARIANT_POLES:
        raise FlowError(
            f"impulse invariance takes {MAX_IMPULSE_INVARIANT_POLES} poles at most, not {order}",
            "Lower the order.",
        )
    # With time counted in samples, H(s fs) has the impulse response T h(nT).
    scale = rate ** -np.arange(order + 1.0) / den[0]
    num = np.pad(num, (order + 1 - len(num), 0))
    sampled = _sample_impulse_response(num * scale, den * scale, fs)
    gain = 1.0 if unit_gain_at is None else _gain_at(sampled, unit_gain_at, rate)
    if order <= 2:
        return Design(sampled.b / gain, sampled.a, fs=fs, method="impulse_invariance")
    sos = sampled.sos
    sos[:, :3] /= gain ** (1 / len(sos))
    return Design(sos=sos, fs=fs, method="impulse_invariance")


def _sample_impulse_response(num: Array, den: Array, fs: float | None) -> Coefficients:
    """Return the filter whose impulse response is that of num/den at t = 0, 1, 2, ...

    `den` is monic, and `num` is padded to its length.
    """
    from scipy.linalg import companion, expm

    order = len(den) - 1
    transition = expm(companion(den))
    initial_state = np.eye(order)[0]
    state = initial_state
    samples = []
    for _ in range(order):
        samples.append(num[1:] @ state)
        state = transition @ state
    poles = np.exp(np.roots(den))
    a = np.poly(poles).real
    b = trimmed(np.convolve(a, samples)[:order])
    sampled = Coefficients(b, a, fs=fs) if order <= 2 else Coefficients.with_poles(b, poles, fs)

    # The numerator comes from sums that cancel, so it is checked against the state equations.
    z_inverse = probe_points(poles)[::8]
    states = np.linalg.solve(np.eye(order) - z_inverse[:, None, None] * transition, initial_state)
    exact = states @ num[1:]
    if not abs(sampled.at(z_inverse) - exact).max() <= 1e-4 * abs(exact).max():
        raise FlowError(
            f"with {order} poles this close together, impulse invariance is lost in rounding",
            "Lower the order, or use the bilinear transform.",
        )
    return sampled


def _gain_at(filter: Coefficients, frequency: float, fs: float) -> float:
    """Return the gain at a frequency from 0 to fs/2, where it must be fit to divide by."""
    highest = fs / 2 * (1 + 1e-12)
    frequency = arguments.number("unit_gain_at", frequency, arguments.JUST_BELOW_ZERO, highest)
    gain = float(abs(filter.response(frequency)))
    if not 1e-12 < gain < math.inf:
        raise FrequencyError(
            f"the gain at {frequency:g} Hz is {gain:.3g}", "Choose another frequency."
        )
    return gain
