"""`Design`: coefficients, with what was asked of them and what they reach."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np

from flowdsp.design import arguments
from flowdsp.design.coefficients import Array, Coefficients, trimmed
from flowdsp.design.specification import Specification, hertz
from flowdsp.errors import FlowError, warn


class Design(Coefficients):
    """A designed filter. Its `b`, `a`, `sos` and `zpk` follow SciPy's conventions.

    Attributes:
        band, method: As they were asked for.
        specification: The band edges and limits, if there were any.
        order: Of the lowpass prototype, as in SciPy, if there is one; else of H(z).
        cutoff: The cutoffs in Hz, if the method has any.
        window, beta: The window of a window design, and the Kaiser window's parameter.
        frac: The number of fraction bits, if the coefficients have been quantized.
    """

    def __init__(
        self,
        b: Any = None,
        a: Any = None,
        *,
        sos: Any = None,
        fs: float | None = None,
        band: str | None = None,
        method: str | None = None,
        specification: Specification | None = None,
        order: int | None = None,
        cutoff: tuple[float, ...] = (),
        window: str | None = None,
        beta: float | None = None,
        frac: int | None = None,
    ) -> None:
        super().__init__(b, a, sos=sos, fs=fs)
        self.band, self.method, self.specification = band, method, specification
        self.cutoff, self.window, self.beta, self.frac = cutoff, window, beta, frac
        self.order = max(len(self.b), len(self.a)) - 1 if order is None else order

    @property
    def taps(self) -> int | None:
        """The length of an FIR filter."""
        return len(self.b) if self.is_fir else None

    @functools.cached_property
    def passband_gain(self) -> tuple[float, float] | None:
        """The measured least and greatest gain in the passband, in dB."""
        return self.specification.passband_gain(self) if self.specification else None

    @property
    def ripple(self) -> float | None:
        """The passband's greatest measured distance from 0 dB, up or down."""
        return max(map(abs, self.passband_gain)) if self.passband_gain else None

    @functools.cached_property
    def atten(self) -> float | None:
        """The least measured loss in the stopband, in dB."""
        return self.specification.attenuation(self) if self.specification else None

    @property
    def meets(self) -> bool | None:
        """Whether it is stable and keeps its limits, to 1e-9 dB; None if it has none."""
        asked = self.specification
        if asked is None or (asked.ripple is None and asked.atten is None):
            return None
        return self.pole_radius < 1 and asked.is_met(self, spare=-1e-9)

    @property
    def error_bound(self) -> float | None:
        """The most that quantizing can have changed an FIR response: taps * 2^-(frac + 1)."""
        return None if self.frac is None or not self.taps else self.taps * 2.0 ** -(self.frac + 1)

    @property
    def mask(self) -> dict[str, Any] | None:
        """The specification as a graph carries it; `peak` is the passband's upper limit in dB."""
        asked = self.specification
        if not (asked and asked.ripple and asked.atten and asked.band in arguments.BANDS):
            return None
        edges = {"passband": asked.passband, "stopband": asked.stopband}
        return {
            "band": asked.band,
            **{name: list(pair) if pair[1:] else pair[0] for name, pair in edges.items()},
            "ripple": asked.ripple,
            "atten": asked.atten,
            "peak": asked.ripple if self.is_fir else 0.0,
        }

    @property
    def title(self) -> str:
        """One line that says what this is."""
        method = (self.method or "").replace("_", " ")
        if self.window:
            method = f"{self.window} window" + (f" (beta {self.beta:.4g})" if self.beta else "")
        poles = sum(len(trimmed(a)) - 1 for _, a in self.factors)
        size = f"{self.taps} taps" if self.is_fir else f"order {self.order}"
        facts = [
            f"{'FIR' if self.is_fir else 'IIR'} {(self.band or 'filter').replace('_', ' ')}",
            method,
            size + f" ({poles} poles)" * (poles > self.order),
            f"fs {self.fs:.10g} Hz" if self.fs else "",
            f"{self.frac} fraction bits" if self.frac is not None else "",
        ]
        return ", ".join(filter(None, facts))

    def __repr__(self) -> str:
        return f"<Design: {self.title}>"

    def __str__(self) -> str:
        """The title, and a table of what was asked beside what was reached."""
        rows = []
        if asked := self.specification:
            rows.append(("ripple", hertz(asked.passbands), asked.ripple, self.ripple))
            rows.append(("attenuation", hertz(asked.stopbands), asked.atten, self.atten))
        cells = [("", "", "asked", "reached")] * bool(rows)
        for name, where, limit, reached in rows:
            if reached is not None:
                cells.append((name, where, f"{limit:g} dB" if limit else "-", f"{reached:.4g} dB"))
        width = max((len(row[1]) for row in cells), default=0)
        lines = [self.title, *(f"{n:<13}{w:<{width}}{a:>12}{r:>14}" for n, w, a, r in cells)]
        if not asked:
            gains = 20 * np.log10(abs(self.response(self.cutoff)) + 1e-300)
            lines += [
                f"gain at {f:.6g} Hz: {g:.4g} dB" for f, g in zip(self.cutoff, gains, strict=True)
            ]
        if not self.is_fir:
            lines.append(f"largest pole radius: {self.pole_radius:.8g}")
        if self.meets is not None:
            lines.append(f"The specification is {'met' if self.meets else 'NOT met'}.")
        return "\n".join(lines)


def quantize(
    filter: Any, bits: int | None = None, *, frac: int | None = None, sections: bool | None = None
) -> Design:
    """Round a filter's coefficients to nearest, ties away from 0; a[0] stays 1.

    The result keeps the specification, so it shows what the rounding costs. If a stable filter
    becomes unstable there is a warning.

    Args:
        filter: Whatever `realize` takes.
        bits: The word length, with the sign. All coefficients share the finest scale that holds
            the largest of them.
        frac: Instead, the number of fraction bits.
        sections: Whether to round second-order sections or `b` and `a`; by default the form that
            the filter is held in.
    """
    filter = Coefficients.of(filter)
    if (bits is None) == (frac is None):
        raise FlowError("quantizing needs either 'bits' or 'frac'", "Give exactly one of them.")
    sections = len(filter.factors) > 1 if sections is None else sections
    parts = [filter.sos] if sections else [filter.b] + [filter.a] * (not filter.is_fir)
    if any(map(np.iscomplexobj, parts)):
        raise FlowError("the coefficients are complex", "Quantize the graph of the filter instead.")
    if frac is None:
        magnitude = arguments.whole("bits", bits, 2, 64) - 1
        largest = max(abs(part).max() for part in parts)
        frac = magnitude - max(math.frexp(largest)[1], 0)
        frac -= bool(_rounded(largest, frac) >= 2.0 ** (magnitude - frac))
    else:
        frac = arguments.whole("frac", frac, 0, 200)
    parts = [_rounded(part, frac) for part in parts]
    kept = ("band", "method", "specification", "order", "cutoff", "window", "beta")
    facts = {name: getattr(filter, name) for name in kept if isinstance(filter, Design)}
    if sections:
        parts[0][:, 3] = 1
        rounded = Design(sos=parts[0], fs=filter.fs, frac=frac, **facts)
    else:
        a = np.r_[1, parts[1][1:]] if parts[1:] else None
        rounded = Design(parts[0], a, fs=filter.fs, frac=frac, **facts)
    if filter.pole_radius < 1 and rounded.pole_radius >= 1 - 1e-12:
        warn(
            f"with {frac} fraction bits the filter is no longer stable: a pole moves to radius "
            f"{rounded.pole_radius:.6g}. Use more bits{'' if sections else ', or sections'}."
        )
    return rounded


def _rounded(values: Array, frac: int) -> Array:
    part, whole = np.modf(np.ldexp(values, frac))
    return np.asarray(np.ldexp(whole + np.trunc(2 * part), -frac) + 0.0)
