"""From a standard wave or pulse, or its samples, to its Fourier series or transform, and back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowdsp.analysis.arguments import Array, checked, signal
from flowdsp.errors import FlowError, warn
from flowdsp.model import params

__all__ = ["Series", "inverse_transform", "series", "series_of", "transform", "transform_of"]


def _pulse(k: Array, duty: float) -> Array:
    return duty * np.sinc(k * duty)


def _square(k: Array, duty: float) -> Array:
    c = 2 * _pulse(k, duty)
    c[k == 0] -= 1
    return c


def _triangle(k: Array, duty: float) -> Array:
    return np.where(k > 0, np.sinc(k / 2) ** 2, 0.0)


def _sawtooth(k: Array, duty: float) -> Array:
    return np.where(k > 0, 1j * (-1.0) ** k / (np.pi * np.maximum(k, 1)), 0)


#: c_k of each wave for an amplitude and a period of 1.
_WAVES: dict[str, Callable[[Array, float], Any]] = {
    "pulse": _pulse,
    "square": _square,
    "triangle": _triangle,
    "sawtooth": _sawtooth,
    "impulses": lambda k, duty: np.ones(len(k)),
}


def _ramp(u: Array) -> Array:
    # The integral of t exp(-j 2 pi u t) from 0 to 1, in a form that holds at u = 0 too.
    from scipy.special import spherical_jn

    odd = np.sign(u) * spherical_jn(1, np.pi * abs(u))
    return np.asarray(np.exp(-1j * np.pi * u) * (np.sinc(u) - 1j * odd) / 2)


#: X(f) of each pulse for a height and a tau of 1.
_PULSES: dict[str, Callable[[Array], Any]] = {
    "rectangular": np.sinc,
    "triangular": lambda u: np.sinc(u) ** 2,
    "cosine": lambda u: (np.sinc(u - 0.5) + np.sinc(u + 0.5)) / 2,
    "ramp": _ramp,
    "exponential": lambda u: 1 / (1 + 2j * np.pi * u),
    "impulse": np.ones_like,
}


def _reals(name: str, given: Any) -> Array:
    values = np.asarray(checked(name, params.NUMBERS, given))
    if np.iscomplexobj(values):
        raise FlowError(f"'{name}' is complex", "Give real numbers.")
    return values.astype(float)


@dataclass(frozen=True, eq=False)
class Series:
    """The series of a real wave, for k = 0, 1, ..., in three forms. With w = 2 pi / period:

    x(t) = sum c_k exp(j k w t), over all k, where c_-k = conj(c_k)
         = sum a_k cos(k w t) + b_k sin(k w t)
         = sum amplitude_k cos(k w t + phase_k), the phase in degrees.

    Attributes:
        c: The complex coefficients, from k = 0.
        period: The period in seconds.
    """

    c: Array
    period: float = 1

    @property
    def _one_sided(self) -> Array:
        return np.concatenate([self.c[:1], 2 * self.c[1:]])

    @property
    def f(self) -> Array:
        """The frequency of each harmonic, in Hz."""
        return np.arange(len(self.c)) / self.period

    @property
    def a(self) -> Array:
        """The coefficients of the cosines. a[0] is the mean value."""
        return self._one_sided.real

    @property
    def b(self) -> Array:
        # Unlike a minus sign, subtracting from 0 never gives -0, whose phase would be -180.
        """The coefficients of the sines."""
        return np.asarray(0.0 - self._one_sided.imag)

    @property
    def amplitude(self) -> Array:
        """The peak amplitude of each harmonic."""
        return np.asarray(abs(self._one_sided))

    @property
    def phase(self) -> Array:
        """The phase of each harmonic as a cosine, in degrees."""
        return np.asarray(np.degrees(np.arctan2(0.0 - self.b, self.a)))

    def at(self, t: Any) -> Array:
        """Return the sum of these harmonics at times in seconds.

        Args:
            t: The times in seconds.
        """
        turns = np.exp(2j * np.pi * _reals("t", t) / self.period)
        return np.asarray(np.polyval(self._one_sided[::-1], turns).real)


def series(
    wave: str,
    harmonics: int,
    *,
    amplitude: float = 1,
    duty: float = 0.5,
    period: float = 1,
    delay: float = 0,
) -> Series:
    """Return the series of a standard wave, up to a harmonic.

    Args:
        wave: ``pulse`` (0 or amplitude) or ``square`` (-amplitude or amplitude), high for `duty`
            of the period and centred on t = 0; ``triangle``, with its peak at t = 0; ``sawtooth``,
            rising through 0 there; or ``impulses``, each with the area `amplitude`.
        harmonics: The number of the highest harmonic.
        period: The period in seconds.
        delay: Moves the wave later, in seconds. ``duty * period / 2`` makes a pulse rise at t = 0.
    """
    wave = checked("wave", params.choice(*_WAVES), wave)
    k = np.arange(checked("harmonics", params.integer(0, 2**24), harmonics) + 1)
    period = checked("period", params.POSITIVE, period)
    c = _WAVES[wave](k, checked("duty", params.between(0, 1), duty))
    c = np.where(abs(c) < 1e-16, 0, c) * checked("amplitude", params.REAL, amplitude)
    shift = np.exp(-2j * np.pi * k * checked("delay", params.REAL, delay) / period)
    # The amplitude of an impulse is its area, which is spread over the period.
    return Series(c * shift / (period if wave == "impulses" else 1), period)


def series_of(x: Any, fs: float = 1) -> Series:
    """Return the series through the samples of one period: c_k = X(k) / N, for k up to N/2.

    The term at N/2 is halved, as it stands for -N/2 too. Higher harmonics alias onto these.

    Args:
        x: The samples of exactly one period.
        fs: The sample rate in Hz.
    """
    x = signal(x)
    if x.ndim > 1 or np.iscomplexobj(x):
        raise FlowError("the signal is complex or has channels", "Give one real channel.")
    c = np.fft.rfft(x) / len(x)
    if len(x) % 2 == 0:
        c[-1] /= 2
    return Series(c, len(x) / checked("fs", params.POSITIVE, fs))


def transform(
    shape: str, f: Any, *, amplitude: float = 1, tau: float = 1, delay: float = 0
) -> Array:
    """Return X(f), the integral of x(t) exp(-j 2 pi f t) dt, of a single pulse at f in Hz.

    Args:
        shape: Centred on t = 0: ``rectangular`` (width tau), ``triangular`` (base 2 tau),
            ``cosine`` (half a cycle, width tau) or ``impulse`` (area `amplitude`). From t = 0:
            ``ramp`` (rising until tau) or ``exponential`` (exp(-t / tau)).
        f: The frequencies in Hz.
        tau: The pulse's measure of time in seconds, as `shape` describes it.
        delay: Moves the pulse later, in seconds.
    """
    shape = checked("shape", params.choice(*_PULSES), shape)
    f = _reals("f", f)
    tau = 1 if shape == "impulse" else checked("tau", params.POSITIVE, tau)
    shift = np.exp(-2j * np.pi * f * checked("delay", params.REAL, delay))
    area = checked("amplitude", params.REAL, amplitude) * tau
    return np.asarray(area * _PULSES[shape](f * tau) * shift)


def transform_of(x: Any, fs: float, f: Any, *, start: float = 0) -> Array:
    """Estimate X(f) of a pulse from its samples, the first of which is at `start` seconds.

    Args:
        x: The samples of the pulse.
        fs: The sample rate in Hz.
        f: The frequencies in Hz.
    """
    x = signal(x)
    fs = checked("fs", params.POSITIVE, fs)
    f = _reals("f", f)
    t = checked("start", params.REAL, start) + np.arange(len(x)) / fs
    sums = [np.tensordot(np.exp(-2j * np.pi * frequency * t), x, 1) for frequency in f.flat]
    return np.reshape(sums, f.shape + x.shape[1:]) / fs


def inverse_transform(spectrum: Any, f: Any, t: Any, *, one_sided: bool = False) -> Array:
    """Return x(t), the integral of X(f) exp(j 2 pi f t) df, at times in seconds.

    The integral is taken by the trapezoidal rule, and X is 0 outside the frequencies given.

    Args:
        spectrum: X at each of the frequencies, or a function that gives it for an array of them.
        f: Rising frequencies in Hz, which need not be evenly spaced.
        t: The times in seconds.
        one_sided: The signal is real, and `f` holds no negative frequencies, since X(-f) is the
            conjugate of X(f). The result is then real, and otherwise complex.
    """
    f, t = _reals("f", f), _reals("t", t)
    if f.ndim != 1 or len(f) < 2 or np.any(np.diff(f) <= 0):
        raise FlowError(
            "'f' must be two or more rising frequencies",
            "Use numpy.linspace; numpy.fft.fftshift puts the bins of an FFT in order.",
        )
    if one_sided and f[0] < 0:
        raise FlowError("a one-sided spectrum has negative frequencies", "Leave one_sided out.")
    values = signal(spectrum(f) if callable(spectrum) else spectrum, "the spectrum")
    if len(values) != len(f):
        raise FlowError(
            f"the spectrum has {len(values)} values for {len(f)} frequencies", "Give one for each."
        )
    gaps = np.diff(f)
    _warn_of_repetition(values, gaps, t)
    widths = (np.append(gaps, 0) + np.append(0, gaps)) / 2
    sums = [np.tensordot(widths * np.exp(2j * np.pi * f * time), values, 1) for time in t.flat]
    x = np.reshape(sums, t.shape + values.shape[1:])
    return 2 * x.real if one_sided else x


def _warn_of_repetition(values: Array, gaps: Array, t: Array) -> None:
    """Warn if exp(j 2 pi f t) turns by over half a cycle between frequencies where X matters."""
    size = abs(values).reshape(len(values), -1).max(axis=1)
    areas = gaps * (size[:-1] + size[1:])
    latest = abs(t).max(initial=0)
    if areas[gaps * latest > 0.5 + 1e-9].sum() > 1e-3 * areas.sum():
        warn(
            f"the frequencies are too far apart for a time of {latest:g} s, so the result may hold "
            f"false copies of the signal. Space them {0.5 / latest:g} Hz apart or closer."
        )
