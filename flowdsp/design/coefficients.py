"""A filter's coefficients in SciPy's conventions, converted between forms only on request."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp.errors import FlowError, brief

Array = NDArray[Any]
Ratio = tuple[Array, Array]

_FORMS = "Give a design, (b, a), (zeros, poles, gain), an array of sections, or FIR taps."


def _numbers(data: Any, name: str, dimensions: int = 1, empty: bool = False) -> Array:
    try:
        array = np.array(data, ndmin=dimensions)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "biufc" or array.ndim != dimensions or not (array.size or empty):
        raise FlowError(f"'{name}' must be a list of numbers, not {brief(data)}", _FORMS)
    if not np.isfinite(array).all():
        raise FlowError(f"'{name}' holds a NaN or an infinity", "Check how it was designed.")
    return array.astype(np.complex128) if array.imag.any() else array.real.astype(np.float64)


def trimmed(coefficients: Array) -> Array:
    """Return a polynomial in 1/z without its trailing zeros."""
    return coefficients[: max(len(np.trim_zeros(coefficients, "b")), 1)]


def polynomial_at(coefficients: Array, x: Array) -> Array:
    """Return c[0] + c[1] x + ...; a long polynomial is taken in blocks, as a matrix product."""
    if len(coefficients) <= 8:
        total = np.full(np.shape(x), coefficients[-1])
        for c in coefficients[-2::-1]:
            total = total * x + c
        return np.asarray(total)
    size = math.isqrt(len(coefficients) - 1) + 1
    blocks = _padded(coefficients, size * size).reshape(size, size)
    flat, values = np.ravel(x), np.empty(np.size(x), complex)
    for start in range(0, len(flat), 2048):
        powers = np.vander(flat[start : start + 2048], size + 1, increasing=True)
        strides = np.vander(powers[:, -1], size, increasing=True)
        values[start : start + 2048] = np.einsum("ij,ij->i", powers[:, :-1] @ blocks.T, strides)
    return values.reshape(np.shape(x))


def _normalized(b: Array, a: Array) -> Ratio:
    if a[0] == 0:
        raise FlowError(
            "a[0] is 0, so the output would depend on future inputs",
            "Remove the leading zeros of a, which delays the filter.",
        )
    return b / a[0], a / a[0]


class Coefficients:
    """H(z) = (b[0] + b[1]/z + ...) / (1 + a[1]/z + ...), given in one form and offered in all.

    Sections and roots are never multiplied out unless `b` or `a` is asked for.
    """

    def __init__(
        self,
        b: Any = None,
        a: Any = None,
        *,
        sos: Any = None,
        zpk: tuple[Any, Any, Any] | None = None,
        fs: float | None = None,
    ) -> None:
        self.fs = fs
        self._roots: tuple[Array, Array, Any] | None = None
        self._given: list[Ratio] = []
        self._sectioned = sos is not None
        if (b is not None or a is not None) + (sos is not None) + (zpk is not None) != 1:
            raise FlowError("a filter needs either 'b' and 'a', or 'sos'", "Give exactly one form.")
        if sos is not None:
            rows = _numbers(sos, "sos", 2)
            if rows.shape[1] != 6:
                raise FlowError(
                    f"a section has {rows.shape[1]} numbers",
                    "Write each as [b0, b1, b2, a0, a1, a2].",
                )
            self._given = [_normalized(row[:3], row[3:]) for row in rows]
        elif zpk is not None:
            zeros, poles = (_numbers(r, "zeros and poles", empty=True) for r in zpk[:2])
            self._roots = (zeros, poles, _numbers(zpk[2], "gain")[0])
        else:
            top, bottom = (_numbers(1 if c is None else c, n) for c, n in ((b, "b"), (a, "a")))
            self._given = [_normalized(top, bottom)]

    @classmethod
    def of(cls, given: Any) -> Coefficients:
        """Return the coefficients of a design, (b, a), (z, p, k), a sos array or FIR taps."""
        if isinstance(given, Coefficients):
            return given
        if not isinstance(given, tuple | list | np.ndarray) or not np.iterable(given):
            raise FlowError(f"{brief(given)} is not a filter", _FORMS)
        lists = [np.iterable(part) for part in given]
        # Two rows of six are sections in an array or a list, and (b, a) in a tuple.
        rows = all(lists) and all(len(part) == 6 for part in given) and not isinstance(given, tuple)
        if not any(lists):
            return cls(given)
        if len(given) == 2 and not rows:
            return cls(given[0], given[1])
        if lists == [True, True, False]:
            return cls(zpk=(given[0], given[1], given[2]))
        return cls(sos=given)

    @staticmethod
    def with_poles(b: Array, poles: Array, fs: float | None = None) -> Coefficients:
        """Return the real filter with this numerator and these poles, which stay as they are."""
        delay = int(np.argmax(b != 0))
        sections = _sectioned(np.roots(b), poles, b[delay], delay, real=True)
        return Coefficients(sos=[np.concatenate(section) for section in sections], fs=fs)

    @functools.cached_property
    def factors(self) -> list[Ratio]:
        """Ratios (b, a) whose product is H: those given, or sections made from the roots."""
        return self._given or self.sections

    @functools.cached_property
    def b(self) -> Array:
        product = functools.reduce(np.convolve, (b for b, _ in self.factors))
        return trimmed(product) if self._sectioned or self._roots else product

    @functools.cached_property
    def a(self) -> Array:
        product = functools.reduce(np.convolve, (a for _, a in self.factors))
        return trimmed(product) if self._sectioned or self._roots else product

    @functools.cached_property
    def is_fir(self) -> bool:
        return not any(a[1:].any() for _, a in self.factors)

    @functools.cached_property
    def zpk(self) -> tuple[Array, Array, Any]:
        """Zeros, poles and gain. A pure delay shows as fewer zeros than poles."""
        if self._roots:
            return self._roots
        zeros, poles, gain = [], [], 1.0
        for given, a in self._given:
            # An end tap that is 0 but for rounding would spoil all the roots.
            large = np.flatnonzero(abs(given) >= 1e-15 * abs(given).max())
            b = np.pad(given[large[0] : large[-1] + 1], (large[0], 0)) if len(a) == 1 else given
            length = max(len(trimmed(b)), len(trimmed(a)))
            zeros.append(np.roots(_padded(b, length)))
            poles.append(np.roots(_padded(a, length)))
            gain *= b[np.argmax(b != 0)]
        return np.concatenate(zeros), np.concatenate(poles), gain

    @functools.cached_property
    def sections(self) -> list[Ratio]:
        """H as a product of sections (b, a) of order two at most, each with three coefficients."""
        if self._given and all(max(len(trimmed(b)), len(trimmed(a))) <= 3 for b, a in self._given):
            return [(_padded(b, 3), _padded(a, 3)) for b, a in self._given]
        zeros, poles, gain = self.zpk
        delay = 0 if self._roots else len(poles) - len(zeros)
        return _sectioned(zeros, poles, gain, delay, not any(self._complex()))

    @property
    def pole_radius(self) -> float:
        """The largest distance of a pole from the origin; below 1 the filter is stable."""
        return float(max(abs(np.roots(a)).max(initial=0) for _, a in self.factors))

    def response(self, frequencies: Any) -> Array:
        """Return the complex gain at frequencies in Hz, taking fs as 1 if there is none."""
        return self.at(np.exp(-2j * np.pi * np.asarray(frequencies, float) / (self.fs or 1)))

    def at(self, turn: Array) -> Array:
        """Return H at complex values of 1/z."""
        total = np.ones_like(turn)
        with np.errstate(divide="ignore", invalid="ignore"):
            for b, a in self.factors:
                total = total * (polynomial_at(b, turn) / polynomial_at(a, turn))
        return np.asarray(total)

    def _complex(self) -> list[bool]:
        if self._roots:
            *both, gain = self._roots
            unpaired = (np.iscomplexobj(np.real_if_close(np.poly(r), tol=1e6)) for r in both)
            return [np.iscomplexobj(gain), *unpaired]
        return [np.iscomplexobj(c) for ratio in self._given for c in ratio]

    @property
    def sos(self) -> Array:
        """The sections as rows [b0, b1, b2, 1, a1, a2], as `scipy.signal.sosfilt` takes them."""
        return np.array([np.concatenate(section) for section in self.sections])


def _padded(coefficients: Array, length: int) -> Array:
    padded = np.zeros(length, coefficients.dtype)
    padded[: len(coefficients)] = coefficients[:length]
    return padded


def _sectioned(zeros: Array, poles: Array, gain: Any, delay: int, real: bool) -> list[Ratio]:
    sections = _paired(zeros[zeros != 0], poles[poles != 0], gain, real)
    for place, (b, a) in enumerate(sections):
        room = min(3 - len(trimmed(b)), delay)
        sections[place], delay = (np.roll(b, room), a), delay - room
    sections = balanced(sections)
    while delay:
        room = min(2, delay)
        sections.append((np.roll([1.0, 0, 0], room), np.array([1.0, 0, 0])))
        delay -= room
    return sections


def probe_points(poles: Array) -> Array:
    """Return values of 1/z that show every peak of a response.

    They lie on the unit circle or, if a pole is on or outside that, on a circle beyond it.
    """
    radius = abs(poles).max(initial=0)
    near = np.angle(poles)[:, None] + (1 - abs(poles))[:, None] * np.linspace(-2, 2, 17)
    turn = np.exp(-1j * np.r_[np.linspace(-np.pi, np.pi, 1025), near.ravel()])
    return np.asarray(turn / (1 if radius < 1 - 1e-12 else 1.01 * radius))


def balanced(sections: list[Ratio]) -> list[Ratio]:
    """Order and rescale sections, keeping their product, so that no inner signal is huge or tiny.

    Up to the output of section k of n, the gain peaks at P^(k/n), where P is the whole filter's
    peak. The order is kept unless it would magnify rounding errors a hundredfold.
    """
    if len(sections) == 1 or not all(b.any() for b, _ in sections):
        return sections
    turn = probe_points(np.concatenate([np.roots(a) for _, a in sections]))
    gains = [polynomial_at(b, turn) / polynomial_at(a, turn) for b, a in sections]
    levels = np.log(np.abs(gains) + 1e-300)
    whole, order = levels.sum(axis=0), list(range(len(sections)))

    def magnification(heads: Array) -> Array:
        return np.asarray(heads.max(axis=1) + (whole - heads).max(axis=1) - whole.max())

    if magnification(levels.cumsum(axis=0)).max() > math.log(100):
        left, order, head = order, [], np.zeros(len(turn))
        while left:
            order.append(left.pop(int(magnification(head + levels[left]).argmin())))
            head += levels[order[-1]]
    peaks = levels[order].cumsum(axis=0).max(axis=1)
    wanted = peaks[-1] * np.arange(1, len(peaks) + 1) / len(peaks)
    scales = np.exp(np.diff(np.r_[0, (wanted - peaks)[:-1], 0]))
    return [
        (sections[k][0] * scale, sections[k][1]) for k, scale in zip(order, scales, strict=True)
    ]


def _paired(zeros: Array, poles: Array, gain: Any, real: bool) -> list[Ratio]:
    if real and poles.size:
        import scipy.signal

        try:
            rows = scipy.signal.zpk2sos(zeros, poles, gain, pairing="keep_odd")
        except IndexError:  # that pairing can run out of real zeros
            rows = scipy.signal.zpk2sos(zeros, poles, gain, pairing="nearest")
        return [(row[:3], row[3:]) for row in rows]
    if real:
        upper, on_axis = zeros[zeros.imag > 0], np.sort(zeros[zeros.imag == 0])
        pairs = [np.array([z, np.conj(z)]) for z in _spread(upper)]
        pairs += [on_axis[k : k + 2] for k in range(0, len(on_axis), 2)]
        roots = [(pair, poles) for pair in pairs] or [(zeros, poles)]
    else:
        count = max(len(zeros), len(poles), 1)
        roots = [(zeros[k : k + 2], poles[k : k + 2]) for k in range(0, count, 2)]
    polynomials = [[_padded(np.atleast_1d(np.poly(r)), 3) for r in both] for both in roots]
    return [(b * (1 if k else gain), a) for k, (b, a) in enumerate(polynomials)]


def _spread(zeros: Array) -> list[complex]:
    """Put zeros in Leja order, each far from those before, so no partial product grows huge."""
    order: list[complex] = []
    score = np.zeros(len(zeros))
    left = np.ones(len(zeros), bool)
    while left.any():
        best = np.flatnonzero(left)[np.argmax(score[left])]
        order.append(zeros[best])
        left[best] = False
        score += np.log(abs(zeros - zeros[best]) * abs(zeros - np.conj(zeros[best])) + 1e-300)
    return order
