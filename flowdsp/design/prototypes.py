"""The steps from an analog prototype to a digital filter, one function each.

`num` and `den` hold descending powers of s, and analog frequencies are in rad/s.
"""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from flowdsp.design import arguments
from flowdsp.design.coefficients import Array, Coefficients, Ratio, probe_points, trimmed
from flowdsp.design.designed_filter import Design
from flowdsp.design.specification import Specification
from flowdsp.errors import FlowError, FrequencyError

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

MOST_ORDER = 200
HALF_POWER = 10 * math.log10(2)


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
        return functools.reduce(np.convolve, self.factors)

    @property
    def num(self) -> Array:
        finite = (_factor(zero) for zero in self.zeros if zero != math.inf)
        product: Array = functools.reduce(np.convolve, finite, np.ones(1))
        return np.asarray(product * (self.dc * self.den[-1] / product[-1]))


def _factor(root: complex) -> Array:
    return np.array([1, -2 * root.real, abs(root) ** 2] if root.imag else [1, -root.real])


def _epsilon(loss: float) -> float:
    return math.sqrt(math.expm1(loss * math.log(10) / 10))


def prototype(
    family: str, order: int, ripple: float | None = None, atten: float | None = None
) -> Prototype:
    """Return the lowpass of a family whose loss at 1 rad/s is `ripple` dB.

    For butterworth and bessel `ripple` is by default 3.0103, half the power. A chebyshev2 without
    `ripple` has the edge of its stopband at 1 rad/s, as in SciPy.
    """
    family = arguments.word("family", family, arguments.FAMILIES)
    n = arguments.whole("order", order, 1, 40 if family in ("bessel", "elliptic") else MOST_ORDER)
    plain = ripple is None and family not in ("chebyshev1", "elliptic")
    loss = HALF_POWER if plain else arguments.limit("ripple", ripple)
    if family in ("chebyshev2", "elliptic"):
        atten = arguments.number("atten", atten, 1e-9 if plain else loss, 301)
    eps, dc = _epsilon(loss), 1.0
    if family in ("chebyshev1", "elliptic") and n % 2 == 0:
        dc = 10 ** (-loss / 20)
    if family in ("bessel", "elliptic"):
        return Prototype(*_from_scipy(family, n, loss, atten), dc)
    angles = [(2 * k + 1) * math.pi / (2 * n) for k in range(n // 2)]
    circle = [-1 + 0j] * (n % 2) + [complex(-math.sin(t), math.cos(t)) for t in angles]
    at_infinity = [complex(math.inf)] * len(circle)
    if family == "butterworth":
        return Prototype([p * eps ** (-1 / n) for p in circle], at_infinity, dc)
    depth = _epsilon(atten or 0) if family == "chebyshev2" else 1 / eps
    spread = math.asinh(depth) / n
    poles = [complex(p.real * math.sinh(spread), p.imag * math.cosh(spread)) for p in circle]
    if family == "chebyshev1":
        return Prototype(poles, at_infinity, dc)
    edge = 1.0 if plain else math.cosh(math.acosh(depth / eps) / n)
    zeros = [1j * edge / p.imag if p.imag else complex(math.inf) for p in circle]
    return Prototype([edge / p.conjugate() for p in poles], zeros, dc)


def _from_scipy(
    family: str, n: int, loss: float, atten: float | None
) -> tuple[list[complex], list[complex]]:
    import scipy.optimize
    import scipy.signal

    if family == "elliptic":
        zeros, poles, _ = map(np.atleast_1d, scipy.signal.ellipap(n, loss, atten))
    else:
        zeros, poles, _ = scipy.signal.besselap(n, "mag")
        edge = scipy.optimize.brentq(
            lambda w: 20 * np.log10(abs(1 - 1j * w / poles)).sum() - loss, 0, 1e6, xtol=1e-15
        )
        poles = poles / edge
    poles = poles[np.argsort(-poles.imag)]
    pairs = sorted(map(complex, poles[: n // 2]), key=lambda p: -p.real / abs(p))
    real = [complex(poles[n // 2].real)] * (n % 2)
    finite = [1j * w for w in sorted(zeros.imag[zeros.imag > 0].tolist())]
    infinity = [complex(math.inf)]
    return real + pairs, infinity * len(real) + (finite or infinity * len(pairs))


class Order(NamedTuple):
    """The order that a specification needs, before and after rounding up.

    `stop_edge` is the stopband's edge in the prototype, whose passband ends at 1 rad/s.
    """

    order: int
    exact: float
    stop_edge: float


class Warped(NamedTuple):
    """A band on the analog axis: its edge or its centre, and for the latter its width."""

    band: str
    w0: float
    width: float = 0.0

    @classmethod
    def of(
        cls, band: str, edges: Array, centre: float | None = None, cover: bool = False
    ) -> Warped:
        """Place a band by its passband edges. With `centre`, one edge is kept and mirrored.

        Tan & Jiang keep the edge that gives the smaller passband; `cover` keeps the other.
        """
        if len(edges) == 1:
            return cls(band, float(edges[0]))
        if centre is None:
            return cls(band, math.sqrt(edges[0] * edges[1]), float(edges[1] - edges[0]))
        widths = abs(edges - centre**2 / edges)
        return cls(
            band, centre, float(widths.max() if cover == (band == "bandpass") else widths.min())
        )

    def stop_edge(self, edges: Array) -> float:
        """Return the lowest frequency of the prototype to which any of these edges maps."""
        ratios = abs(edges - self.w0**2 / edges) / self.width if self.width else edges / self.w0
        return float(ratios.min() if self.band in ("lowpass", "bandpass") else 1 / ratios.max())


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
    """Return the prototype order of a bilinear design by Tan & Jiang's formulas."""
    family = arguments.word("family", family, arguments.FAMILIES)
    band, fs = arguments.word("band", band, arguments.BANDS), arguments.rate(fs)
    asked = Specification.read(band, fs, passband, stopband, ripple, atten)
    centre = warped_centre(center, asked.passband, fs)
    placed = Warped.of(band, prewarp(asked.passband, fs), centre)
    return needed_order(family, placed.stop_edge(prewarp(asked.stopband, fs)), *asked.limits())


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


def _ratio(num: Any, den: Any) -> Ratio:
    top, bottom = (
        np.trim_zeros(arguments.reals(name, c).ravel(), "f")
        for name, c in (("num", num), ("den", den))
    )
    if not (top.size and bottom.size):
        raise FlowError(
            "'num' or 'den' is 0", "Give the coefficients of H(s), highest power first."
        )
    return top, bottom


def _substituted(num: Array, den: Array, top: list[float], bottom: list[float]) -> Ratio:
    """Put top/bottom, two polynomials of one length, for s, and clear the fractions."""
    degree = max(len(num), len(den)) - 1
    powers = [
        functools.reduce(np.convolve, [top] * k + [bottom] * (degree - k), np.ones(1))
        for k in range(degree + 1)
    ]
    return num[::-1] @ np.array(powers[: len(num)]), den[::-1] @ np.array(powers[: len(den)])


def transform(
    num: ArrayLike, den: ArrayLike, band: str, w0: float, width: float | None = None
) -> Ratio:
    """Turn a lowpass with its edge at 1 rad/s into a filter with edge, or centre, `w0`."""
    band, w0 = arguments.word("band", band, arguments.BANDS), arguments.number("w0", w0)
    parts = [1.0, 0.0], [0.0, w0]
    if arguments.edge_count(band) == 2:
        parts = [1.0, 0.0, w0**2], [0.0, arguments.number("width", width), 0.0]
    top, bottom = parts if band in ("lowpass", "bandpass") else parts[::-1]
    new_num, new_den = _ratio(*_substituted(*_ratio(num, den), top, bottom))
    return new_num / new_den[0], new_den / new_den[0]


def bilinear(num: ArrayLike, den: ArrayLike, fs: float | None = None) -> Design:
    """Substitute s = 2 fs (z - 1) / (z + 1) in H(s), without prewarping.

    Above order 2 the roots are mapped, not the polynomials, and the result is held in sections.
    """
    (top, bottom), k = _ratio(num, den), 2 * arguments.rate(fs)
    if np.polyval(bottom, k) == 0:
        raise FlowError("H(s) has a pole at s = 2 fs, which maps to infinity", "Change fs.")
    if max(len(top), len(bottom)) <= 3 or np.polyval(top, k) == 0:
        return Design(*_substituted(top, bottom, [k, -k], [1, 1]), fs=fs, method="bilinear")
    count = max(len(top), len(bottom))
    zeros, poles = (
        np.r_[to_z(np.roots(c), k / 2), -np.ones(count - len(c))] for c in (top, bottom)
    )
    roots = Coefficients(zpk=(zeros, poles, np.polyval(top, k) / np.polyval(bottom, k)))
    return Design(sos=roots.sos, fs=fs, method="bilinear")


def impulse_invariance(
    num: ArrayLike, den: ArrayLike, fs: float | None = None, *, unit_gain_at: float | None = None
) -> Design:
    """Sample the impulse response of H(s): h[n] = T h(nT), with the full h(0+) at n = 0.

    Aliasing shifts the gain; `unit_gain_at` rescales it to 1 at that frequency in Hz.
    """
    from scipy.linalg import companion, expm

    (top, bottom), rate = _ratio(num, den), arguments.rate(fs)
    n = len(bottom) - 1
    if len(top) > n:
        raise FlowError(
            "impulse invariance needs an H(s) that falls off, with fewer zeros than poles",
            "Use the bilinear transform, as every highpass and bandstop filter must.",
        )
    if n > 24:
        raise FlowError(f"impulse invariance takes 24 poles at most, not {n}", "Lower the order.")
    # With time counted in samples, H(s fs) has the impulse response T h(nT).
    scale = rate ** -np.arange(n + 1.0) / bottom[0]
    top, bottom = np.pad(top, (n + 1 - len(top), 0)) * scale, bottom * scale
    step, state, samples = expm(companion(bottom)), np.eye(n)[0], []
    for _ in range(n):
        samples.append(top[1:] @ state)
        state = step @ state
    poles = np.exp(np.roots(bottom))
    b, a = trimmed(np.convolve(np.poly(poles).real, samples)[:n]), np.poly(poles).real
    found = Coefficients(b, a, fs=fs) if n <= 2 else Coefficients.with_poles(b, poles, fs)
    # The numerator comes from sums that cancel, so it is checked against the state equations.
    turn = probe_points(poles)[::8]
    wanted = np.linalg.solve(np.eye(n) - turn[:, None, None] * step, np.eye(n)[0]) @ top[1:]
    if not abs(found.at(turn) - wanted).max() <= 1e-4 * abs(wanted).max():
        raise FlowError(
            f"with {n} poles this close together, impulse invariance is lost in rounding",
            "Lower the order, or use the bilinear transform.",
        )
    gain = 1.0
    if unit_gain_at is not None:
        at = arguments.number("unit_gain_at", unit_gain_at, -1e-300, rate / 2 * (1 + 1e-12))
        gain = float(abs(found.response(at)))
        if not 1e-12 < gain < math.inf:
            raise FrequencyError(
                f"the gain at {at:g} Hz is {gain:.3g}", "Choose another frequency."
            )
    if n <= 2:
        return Design(b / gain, a, fs=fs, method="impulse_invariance")
    sos = found.sos
    sos[:, :3] /= gain ** (1 / len(sos))
    return Design(sos=sos, fs=fs, method="impulse_invariance")
