"""`Coefficients`: a filter given as (b, a), as sections or as roots, and offered in every form.

The forms follow SciPy's conventions, and each is worked out only on request.
"""

from __future__ import annotations

import functools
import itertools
from typing import Any

import numpy as np

from flowdsp.design import second_order_sections
from flowdsp.design.polynomials import Array, Ratio, polynomial_at, resized, trimmed
from flowdsp.errors import FlowError, brief

__all__ = ["Array", "Coefficients", "Ratio", "polynomial_at", "trimmed"]

_FORMS = "Give a design, (b, a), (zeros, poles, gain), an array of sections, or FIR taps."


def _checked_array(data: Any, name: str, dimensions: int = 1, empty: bool = False) -> Array:
    try:
        array = np.array(data, ndmin=dimensions)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "biufc" or array.ndim != dimensions or not (array.size or empty):
        raise FlowError(f"'{name}' must be a list of numbers, not {brief(data)}", _FORMS)
    if not np.isfinite(array).all():
        raise FlowError(f"'{name}' holds a NaN or an infinity", "Check how it was designed.")
    return array.astype(np.complex128) if array.imag.any() else array.real.astype(np.float64)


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
        self._given_as_b_a = b is not None or a is not None
        if [self._given_as_b_a, sos is not None, zpk is not None].count(True) != 1:
            raise FlowError("a filter needs either 'b' and 'a', or 'sos'", "Give exactly one form.")
        if sos is not None:
            rows = _checked_array(sos, "sos", 2)
            if rows.shape[1] != 6:
                raise FlowError(
                    f"a section has {rows.shape[1]} numbers",
                    "Write each as [b0, b1, b2, a0, a1, a2].",
                )
            self._given = [_normalized(row[:3], row[3:]) for row in rows]
        elif zpk is not None:
            zeros, poles = (_checked_array(r, "zeros and poles", empty=True) for r in zpk[:2])
            self._roots = (zeros, poles, _checked_array(zpk[2], "gain")[0])
        else:
            b = _checked_array(1 if b is None else b, "b")
            a = _checked_array(1 if a is None else a, "a")
            self._given = [_normalized(b, a)]

    @classmethod
    def of(cls, given: Any) -> Coefficients:
        """Return the coefficients of a design, (b, a), (z, p, k), a sos array or FIR taps."""
        if isinstance(given, Coefficients):
            return given
        if hasattr(given, "to_digital"):
            raise FlowError(
                "an analog system has no digital coefficients",
                "Convert it first, with its method to_digital(fs).",
            )
        if not isinstance(given, tuple | list | np.ndarray) or not np.iterable(given):
            raise FlowError(f"{brief(given)} is not a filter", _FORMS)
        is_list = [np.iterable(part) for part in given]
        # Two rows of six are sections in an array or a list, and (b, a) in a tuple.
        rows = (
            all(is_list) and all(len(part) == 6 for part in given) and not isinstance(given, tuple)
        )
        if not any(is_list):
            return cls(given)
        if len(given) == 2 and not rows:
            return cls(given[0], given[1])
        if is_list == [True, True, False]:
            return cls(zpk=(given[0], given[1], given[2]))
        return cls(sos=given)

    @staticmethod
    def with_poles(b: Array, poles: Array, fs: float | None = None) -> Coefficients:
        """Return the real filter with this numerator and these poles, which stay as they are."""
        delay = int(np.argmax(b != 0))
        sections = second_order_sections.from_roots(np.roots(b), poles, b[delay], delay, real=True)
        return Coefficients(sos=[np.concatenate(section) for section in sections], fs=fs)

    @functools.cached_property
    def factors(self) -> list[Ratio]:
        """Ratios (b, a) whose product is H: those given, or sections made from the roots."""
        return self._given or self.sections

    @functools.cached_property
    def b(self) -> Array:
        """The numerator's coefficients, in powers of z^-1."""
        product = functools.reduce(np.convolve, (b for b, _ in self.factors))
        return product if self._given_as_b_a else trimmed(product)

    @functools.cached_property
    def a(self) -> Array:
        """The denominator's coefficients, in powers of z^-1, with a[0] = 1."""
        product = functools.reduce(np.convolve, (a for _, a in self.factors))
        return product if self._given_as_b_a else trimmed(product)

    @functools.cached_property
    def is_fir(self) -> bool:
        """Whether the filter has no feedback."""
        return not any(a[1:].any() for _, a in self.factors)

    @functools.cached_property
    def zpk(self) -> tuple[Array, Array, Any]:
        """Zeros, poles and gain. A pure delay shows as fewer zeros than poles."""
        if self._roots:
            return self._roots
        zeros, poles, gain = [], [], 1.0
        for b, a in self._given:
            if len(a) == 1:
                # An end tap that is 0 but for rounding would spoil all the roots.
                large = np.flatnonzero(abs(b) >= 1e-15 * abs(b).max())
                b = np.pad(b[large[0] : large[-1] + 1], (large[0], 0))
            length = max(len(trimmed(b)), len(trimmed(a)))
            zeros.append(np.roots(resized(b, length)))
            poles.append(np.roots(resized(a, length)))
            gain *= b[np.argmax(b != 0)]
        return np.concatenate(zeros), np.concatenate(poles), gain

    @functools.cached_property
    def sections(self) -> list[Ratio]:
        """H as a product of sections (b, a) of order two at most, each with three coefficients."""
        if self._given and all(max(len(trimmed(b)), len(trimmed(a))) <= 3 for b, a in self._given):
            return [(resized(b, 3), resized(a, 3)) for b, a in self._given]
        zeros, poles, gain = self.zpk
        delay = 0 if self._roots else len(poles) - len(zeros)
        return second_order_sections.from_roots(zeros, poles, gain, delay, self._is_real())

    @property
    def pole_radius(self) -> float:
        """The largest distance of a pole from the origin; below 1 the filter is stable."""
        return float(max(abs(np.roots(a)).max(initial=0) for _, a in self.factors))

    def response(self, frequencies: Any) -> Array:
        """Return the complex gain at frequencies in Hz, taking fs as 1 if there is none.

        Args:
            frequencies: The frequencies in Hz.
        """
        return self.at(np.exp(-2j * np.pi * np.asarray(frequencies, float) / (self.fs or 1)))

    def at(self, turn: Array) -> Array:
        """Return H at complex values of 1/z."""
        total = np.ones_like(turn)
        with np.errstate(divide="ignore", invalid="ignore"):
            for b, a in self.factors:
                total = total * (polynomial_at(b, turn) / polynomial_at(a, turn))
        return np.asarray(total)

    def _is_real(self) -> bool:
        """Return whether the coefficients are real, as they are if roots come in conjugates."""
        if self._roots:
            zeros, poles, gain = self._roots
            parts = [gain]
            for roots in (zeros, poles):
                parts.append(np.real_if_close(np.poly(roots), tol=1e6))
        else:
            parts = list(itertools.chain.from_iterable(self._given))
        return not any(np.iscomplexobj(part) for part in parts)

    @property
    def sos(self) -> Array:
        """The sections as rows [b0, b1, b2, 1, a1, a2], as `scipy.signal.sosfilt` takes them."""
        return np.array([np.concatenate(section) for section in self.sections])
