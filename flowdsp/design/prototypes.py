"""The analog lowpass prototypes, and the order that a specification needs of them.

A family, an order and limits in dB go in, and poles and zeros come out. Digital filters (`iir`)
and analog ones (`continuous.classic`) are both made from these. The Butterworth and Chebyshev
roots are closed forms, so that a run need not import SciPy. The elliptic and Bessel roots are
SciPy's.

The later steps of a design, from band_transforms.py and s_to_z.py, are public under this module's
name too. `num` and `den` hold descending powers of s, and analog frequencies are in rad/s.
"""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from flowdsp.design import arguments
from flowdsp.design.band_transforms import AnalogBand, transform
from flowdsp.design.coefficients import Array
from flowdsp.design.s_to_z import bilinear, impulse_invariance, prewarp, to_z, unwarp
from flowdsp.design.specification import Specification
from flowdsp.errors import FlowError

__all__ = [
    "Order",
    "Prototype",
    "bilinear",
    "impulse_invariance",
    "order",
    "prewarp",
    "prototype",
    "to_z",
    "transform",
    "unwarp",
]

MAX_ORDER = 200
HALF_POWER_DB = 10 * math.log10(2)
_INFINITY = complex(math.inf)


def max_order(family: str) -> int:
    """Return the highest order of a family, for analog and digital filters alike.

    Two families stop short of `MAX_ORDER`, because 64 bits cannot hold them that far: elliptic
    poles crowd onto the imaginary axis, and the search for Bessel roots stops converging.
    """
    return 40 if family in ("elliptic", "bessel") else MAX_ORDER


class Prototype(NamedTuple):
    """An analog lowpass with its edge at 1 rad/s.

    Attributes:
        poles: The real pole if there is one, then one of each conjugate pair, the sharpest first.
        zeros: The zero that goes with each of those, or infinity.
        dc: The gain at s = 0.
    """

    poles: list[complex]
    zeros: list[complex]
    dc: float

    @property
    def factors(self) -> list[Array]:
        """The first- and second-order factors of `den`."""
        return [_factor(pole) for pole in self.poles]

    @property
    def den(self) -> Array:
        """The denominator, in descending powers of s."""
        return functools.reduce(np.convolve, self.factors)

    @property
    def num(self) -> Array:
        """The numerator, in descending powers of s."""
        finite = (_factor(zero) for zero in self.zeros if zero != math.inf)
        product: Array = functools.reduce(np.convolve, finite, np.ones(1))
        return np.asarray(product * (self.dc * self.den[-1] / product[-1]))


def _factor(root: complex) -> Array:
    """Return the real polynomial with this root and, if it is complex, its conjugate."""
    if root.imag:
        return np.array([1, -2 * root.real, abs(root) ** 2])
    return np.array([1, -root.real])


def _epsilon(loss: float) -> float:
    """Return the ripple factor e for which 1 / (1 + e^2) is a loss of power of `loss` dB."""
    return math.sqrt(math.expm1(loss * math.log(10) / 10))


def prototype(
    family: str, order: int, ripple: float | None = None, atten: float | None = None
) -> Prototype:
    """Return the lowpass of a family whose loss at 1 rad/s is `ripple` dB.

    For butterworth and bessel `ripple` is by default 3.0103, half the power. A chebyshev2 without
    `ripple` has the edge of its stopband at 1 rad/s, as in SciPy.

    Args:
        family: The kind of filter, such as "butterworth" or "chebyshev1".
        order: The order of the filter.
        ripple: The passband ripple in dB, for a family that has one.
        atten: The stopband attenuation in dB, for a family that needs one.
    """
    family = arguments.word("family", family, arguments.FAMILIES)
    order = arguments.whole("order", order, 1, max_order(family))
    if ripple is not None or family in arguments.RIPPLED_PASSBAND:
        ripple = arguments.limit("ripple", ripple)
    if family in arguments.RIPPLED_STOPBAND:
        # The bound leaves room for the margin that the order search adds to 300 dB.
        atten = arguments.number("atten", atten, ripple or 1e-9, 301)
    return unchecked_prototype(family, order, ripple, atten or 0.0)


def unchecked_prototype(family: str, order: int, ripple: float | None, atten: float) -> Prototype:
    """Return `prototype` for arguments that the caller has checked."""
    if family == "chebyshev2":
        return _chebyshev2(order, ripple, atten)
    loss = HALF_POWER_DB if ripple is None else ripple
    if family == "elliptic":
        return _elliptic(order, loss, atten)
    if family == "bessel":
        return _all_pole(_bessel_poles(order, loss))
    if family == "chebyshev1":
        return _all_pole(_chebyshev_poles(order, 1 / _epsilon(loss)), _rippled_dc(order, loss))
    radius = _epsilon(loss) ** (-1 / order)
    return _all_pole([pole * radius for pole in _butterworth_poles(order)])


def _all_pole(poles: list[complex], dc: float = 1.0) -> Prototype:
    return Prototype(poles, [_INFINITY] * len(poles), dc)


def _rippled_dc(order: int, ripple: float) -> float:
    """Return the DC gain of an equiripple passband, which at an even order begins in a trough."""
    return 10 ** (-ripple / 20) if order % 2 == 0 else 1.0


def _butterworth_poles(order: int) -> list[complex]:
    """Return poles spread evenly over the left half of the unit circle, in `Prototype`'s order."""
    poles = [-1 + 0j] if order % 2 else []
    for k in range(order // 2):
        angle = (2 * k + 1) * math.pi / (2 * order)
        poles.append(complex(-math.sin(angle), math.cos(angle)))
    return poles


def _chebyshev_poles(order: int, inverse_epsilon: float) -> list[complex]:
    """Return the Butterworth poles, moved from their circle to an ellipse."""
    spread = math.asinh(inverse_epsilon) / order
    return [
        complex(pole.real * math.sinh(spread), pole.imag * math.cosh(spread))
        for pole in _butterworth_poles(order)
    ]


def _chebyshev2(order: int, ripple: float | None, atten: float) -> Prototype:
    stop_edge = 1.0
    if ripple is not None:
        stop_edge = math.cosh(math.acosh(_epsilon(atten) / _epsilon(ripple)) / order)
    poles = [stop_edge / pole.conjugate() for pole in _chebyshev_poles(order, _epsilon(atten))]
    zeros = [1j * stop_edge / p.imag if p.imag else _INFINITY for p in _butterworth_poles(order)]
    return Prototype(poles, zeros, 1.0)


def _elliptic(order: int, ripple: float, atten: float) -> Prototype:
    from scipy.signal import ellipap

    all_zeros, all_poles, _ = ellipap(order, ripple, atten)
    zeros = [_INFINITY] if order % 2 else []
    zeros += [1j * w for w in sorted(all_zeros.imag[all_zeros.imag > 0].tolist())]
    return Prototype(_one_of_each_pair(np.atleast_1d(all_poles)), zeros, _rippled_dc(order, ripple))


def _bessel_poles(order: int, loss: float) -> list[complex]:
    from scipy.optimize import brentq
    from scipy.signal import besselap

    _, poles, _ = besselap(order, "mag")
    edge = brentq(lambda w: 20 * np.log10(abs(1 - 1j * w / poles)).sum() - loss, 0, 1e6, xtol=1e-15)
    return _one_of_each_pair(poles / edge)


def _one_of_each_pair(poles: Array) -> list[complex]:
    """Return the real pole if there is one, then the poles above the axis, the sharpest first."""
    pairs = len(poles) // 2
    from_top = poles[np.argsort(-poles.imag)]
    upper = sorted(map(complex, from_top[:pairs]), key=lambda pole: -pole.real / abs(pole))
    if len(poles) % 2:
        return [complex(from_top[pairs].real), *upper]
    return upper


class Order(NamedTuple):
    """The order that a specification needs, before and after rounding up.

    `stop_edge` is the stopband's edge in the prototype, whose passband ends at 1 rad/s.

    Attributes:
        order: The order, rounded up to a whole number.
        exact: The order as the formula gives it.
    """

    order: int
    exact: float
    stop_edge: float


def needed_order(family: str, stop_edge: float, ripple: float, atten: float) -> Order:
    """Return the order at which a prototype loses `atten` dB at `stop_edge`."""
    ratio = _epsilon(atten) / _epsilon(ripple)
    if family == "bessel":
        raise FlowError(
            "a bessel filter is designed by order only, since a higher order is no sharper",
            "Give order and cutoff, or choose another method.",
        )
    if stop_edge <= 1:
        raise FlowError(
            "mirrored about this center, the passband overlaps the stopband",
            "Move 'center' to the middle of the band, or leave it out.",
        )
    if family == "butterworth":
        exact = math.log(ratio) / math.log(stop_edge)
    elif family == "elliptic":
        from scipy.special import ellipk, ellipkm1

        # The degree equation, in the squares of the selectivity and of the discrimination.
        m, m1 = stop_edge**-2, ratio**-2
        exact = float(ellipk(m) * ellipkm1(m1) / (ellipkm1(m) * ellipk(m1)))
    else:
        exact = math.acosh(ratio) / math.acosh(stop_edge)
    return Order(max(math.ceil(exact - 1e-12), 1), exact, stop_edge)


def warped_centre(center: Any, edges: tuple[float, ...], fs: float) -> float | None:
    """Check that a centre lies between a pair of edges, and prewarp it."""
    if center is None:
        return None
    if len(edges) == 1:
        raise FlowError("'center' is for bandpass and bandstop filters", "Leave it out.")
    return float(prewarp(arguments.number("center", center, *edges), fs))


def order(
    family: str,
    band: str,
    fs: float,
    *,
    passband: ArrayLike,
    stopband: ArrayLike,
    ripple: float,
    atten: float,
    center: float | None = None,
) -> Order:
    """Return the prototype order of a bilinear design by Tan & Jiang's formulas.

    Args:
        family: The kind of filter, such as "butterworth" or "chebyshev1".
        band: "lowpass", "highpass", "bandpass" or "bandstop".
        fs: The sample rate in Hz.
        passband, stopband: The edges in Hz: one of each, or two for a band filter.
        ripple: The most loss in the passband, in dB.
        atten: The least loss in the stopband, in dB.
        center: The centre frequency of a band filter, in Hz.
    """
    family = arguments.word("family", family, arguments.FAMILIES)
    band = arguments.word("band", band, arguments.BANDS)
    fs = arguments.rate(fs)
    asked = Specification.read(band, fs, passband, stopband, ripple, atten)
    centre = warped_centre(center, asked.passband, fs)
    analog_band = AnalogBand.of(band, prewarp(asked.passband, fs), centre)
    ripple, atten = asked.limits()
    return needed_order(family, analog_band.stop_edge(prewarp(asked.stopband, fs)), ripple, atten)
