"""From an analog H(s) to a digital filter, by the bilinear transform or by z = exp(s T).

`num` and `den` hold descending powers of s. Analog frequencies are in rad/s, and digital ones
in Hz. The public paths to these functions are `flowdsp.design.prototypes` and `flowdsp.design.iir`.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from flowdsp.design import arguments, second_order_sections
from flowdsp.design.band_transforms import checked_ratio, substitute
from flowdsp.design.coefficients import Coefficients
from flowdsp.design.designed_filter import Design
from flowdsp.design.polynomials import Array, probe_points, trimmed
from flowdsp.errors import FlowError, FrequencyError, warn

MAX_IMPULSE_INVARIANT_POLES = 24


def prewarp(frequency: ArrayLike, fs: float) -> Array:
    """Return 2 fs tan(pi f / fs), the analog frequency that the bilinear transform puts at f.

    Args:
        frequency: A frequency in Hz, or an array of them.
        fs: The sample rate in Hz.
    """
    fs = arguments.rate(fs)
    return np.asarray(2 * fs * np.tan(np.pi * np.asarray(frequency) / fs))


def unwarp(analog: ArrayLike, fs: float) -> Array:
    """Return the frequency in Hz at which the bilinear transform puts an analog one.

    Args:
        analog: The analog frequency, in rad/s.
        fs: The sample rate in Hz.
    """
    fs = arguments.rate(fs)
    return np.asarray(fs / np.pi * np.arctan(np.asarray(analog) / (2 * fs)))


def to_z(s: ArrayLike, fs: float) -> Array:
    """Map points of the s-plane by the bilinear transform: z = (2 fs + s) / (2 fs - s).

    Args:
        s: The points, in rad/s.
        fs: The sample rate in Hz.
    """
    scaled = np.asarray(s) / (2 * arguments.rate(fs))
    return np.asarray((1 + scaled) / (1 - scaled))


def bilinear(num: ArrayLike, den: ArrayLike, fs: float | None = None) -> Design:
    """Substitute s = 2 fs (z - 1) / (z + 1) in H(s), without prewarping.

    Above order 2 the roots are mapped, not the polynomials, and the result is held in sections.

    Args:
        num, den: The numerator and the denominator of H(s), in descending powers of s.
        fs: The sample rate in Hz.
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

    Args:
        num, den: The numerator and the denominator of H(s), in descending powers of s.
        fs: The sample rate in Hz.
    """
    num, den = checked_ratio(num, den)
    rate = arguments.rate(fs)
    order = len(den) - 1
    if len(num) > order:
        raise FlowError(
            "impulse invariance needs an H(s) that falls off, with fewer zeros than poles",
            "Use the bilinear transform, as every highpass and bandstop filter must.",
        )
    # With time counted in samples, H(s fs) has the impulse response T h(nT).
    num, den = _in_samples(num, den, rate, "impulse invariance")
    return _rescaled(_sampled(num, den, fs), order, "impulse_invariance", unit_gain_at)


def hold(
    num: ArrayLike, den: ArrayLike, fs: float | None = None, *, unit_gain_at: float | None = None
) -> Design:
    """Return the equivalent of a zero-order hold, H(s) and a sampler: the same step response."""
    num, den = _in_samples(*checked_ratio(num, den), arguments.rate(fs), "the hold mapping")
    return _rescaled(_sampled(num, den, fs, held=True), len(den) - 1, "hold", unit_gain_at)


def matched(
    num: ArrayLike, den: ArrayLike, fs: float | None = None, *, unit_gain_at: float | None = None
) -> Design:
    """Map each pole and zero to exp(s T), and match the gain as the frequency goes to 0.

    Of the zeros at infinity, one becomes a delay and the others go to z = -1.
    """
    num, den = _in_samples(*checked_ratio(num, den), arguments.rate(fs), "the matched mapping")
    zeros, poles = np.roots(num), np.roots(den)
    if np.any(abs(np.concatenate([zeros, poles]).imag) > np.pi):
        warn("H(s) has a pole or a zero above fs/2, which the matched mapping aliases. Raise fs.")
    at_infinity = len(poles) - len(zeros)
    delay = min(at_infinity, 1)
    at_nyquist = -np.ones(at_infinity - delay)

    def dc_ratio(roots: Array) -> float:
        """Return the product of (z - exp(root)) / (s - root) at DC. A root at 0 gives 1."""
        roots = roots[roots != 0]
        return float(np.prod(np.expm1(roots) / roots).real)

    gain = num[at_infinity] * dc_ratio(poles) / dc_ratio(zeros) / 2 ** len(at_nyquist)
    zeros, poles = np.concatenate([np.exp(zeros), at_nyquist]), np.exp(poles)
    if len(poles) <= 2:
        b = np.pad(gain * np.atleast_1d(np.poly(zeros)).real, (delay, 0))
        mapped = Coefficients(b, np.real(np.poly(poles)), fs=fs)
    else:
        sections = second_order_sections.from_roots(zeros, poles, gain, delay, real=True)
        mapped = Coefficients(sos=[np.concatenate(section) for section in sections], fs=fs)
    return _rescaled(mapped, len(poles), "matched", unit_gain_at)


#: The mappings that put each pole at exp(s T), and so alias where the bilinear transform warps.
EXPONENTIAL_MAPPINGS = {"impulse_invariance": impulse_invariance, "hold": hold, "matched": matched}


def _in_samples(num: Array, den: Array, fs: float, mapping: str) -> tuple[Array, Array]:
    """Return H(s fs), with a monic `den` and a `num` that is padded to its length."""
    order = len(den) - 1
    if len(num) > len(den):
        raise FlowError(
            f"{mapping} needs an H(s) with no more zeros than poles",
            "Add poles above the band of interest, or use the bilinear transform.",
        )
    if order > MAX_IMPULSE_INVARIANT_POLES:
        raise FlowError(
            f"{mapping} takes {MAX_IMPULSE_INVARIANT_POLES} poles at most, not {order}",
            "Lower the order.",
        )
    scale = fs ** -np.arange(order + 1.0) / den[0]
    return np.pad(num, (order + 1 - len(num), 0)) * scale, den * scale


def _rescaled(sampled: Coefficients, order: int, method: str, unit_gain_at: float | None) -> Design:
    """Return a mapped filter as a design, with a gain of 1 at a frequency if one is given."""
    fs = sampled.fs
    gain = 1.0 if unit_gain_at is None else _gain_at(sampled, unit_gain_at, arguments.rate(fs))
    if order <= 2:
        return Design(sampled.b / gain, sampled.a, fs=fs, method=method)
    sos = sampled.sos
    sos[:, :3] /= gain ** (1 / len(sos))
    return Design(sos=sos, fs=fs, method=method)


def _sampled(num: Array, den: Array, fs: float | None, held: bool = False) -> Coefficients:
    """Return the filter whose impulse response is that of num/den at t = 0, 1, 2, ...

    `den` is monic, and `num` is padded to its length. If `held`, the step responses agree instead.
    """
    from scipy.linalg import companion, expm

    poles = np.exp(np.roots(den))
    all_poles = poles
    if held:
        # The step response is the impulse response of H(s) / s. The difference of its samples,
        # which is the filter's impulse response, no longer has the added pole at z = 1.
        num, den, all_poles = np.append(0, num), np.append(den, 0), np.append(poles, 1)
    order = len(den) - 1
    transition = expm(companion(den))
    initial_state = np.eye(order)[0]
    state = initial_state
    samples = []
    for _ in range(order):
        samples.append(num[1:] @ state)
        state = transition @ state
    b = trimmed(np.convolve(np.poly(all_poles).real, samples)[:order])
    if len(poles) <= 2:
        sampled = Coefficients(b, np.real(np.poly(poles)), fs=fs)
    else:
        sampled = Coefficients.with_poles(b, poles, fs)

    # The numerator comes from sums that cancel, so it is checked against the state equations.
    z_inverse = probe_points(poles)[::8]
    if held:
        z_inverse = z_inverse[abs(z_inverse - 1) > 1e-9]
    states = np.linalg.solve(np.eye(order) - z_inverse[:, None, None] * transition, initial_state)
    exact = states @ num[1:]
    if held:
        exact *= 1 - z_inverse
    if not abs(sampled.at(z_inverse) - exact).max() <= 1e-4 * abs(exact).max():
        mapping = "the hold mapping" if held else "impulse invariance"
        raise FlowError(
            f"with {len(poles)} poles this close together, {mapping} is lost in rounding",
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
