"""`Design`: coefficients, with what was asked of them and what they reach, and their rounding."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np

from flowdsp.decibels import decibels
from flowdsp.design import arguments
from flowdsp.design.coefficients import Array, Coefficients, trimmed
from flowdsp.design.specification import Specification, describe_ranges
from flowdsp.errors import FlowError, warn


class Design(Coefficients):
    """A designed filter. Its `b`, `a`, `sos` and `zpk` follow SciPy's conventions.

    Attributes:
        band, method: The kind of filter and the design method that were asked for.
        specification: The band edges and limits, if there were any.
        order: The order of the lowpass prototype, as in SciPy. Without a prototype it is that of
            H(z).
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
        self.band = band
        self.method = method
        self.specification = specification
        self.cutoff = cutoff
        self.window = window
        self.beta = beta
        self.frac = frac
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
        return {
            "band": asked.band,
            "passband": _number_or_list(asked.passband),
            "stopband": _number_or_list(asked.stopband),
            "ripple": asked.ripple,
            "atten": asked.atten,
            "peak": asked.ripple if self.is_fir else 0.0,
        }

    @property
    def title(self) -> str:
        """One line that says what this is."""
        band = (self.band or "filter").replace("_", " ")
        facts = [f"FIR {band}" if self.is_fir else f"IIR {band}"]
        if self.window and self.beta:
            facts.append(f"{self.window} window (beta {self.beta:.4g})")
        elif self.window:
            facts.append(f"{self.window} window")
        elif self.method:
            facts.append(self.method.replace("_", " "))
        size = f"{self.taps} taps" if self.is_fir else f"order {self.order}"
        poles = sum(len(trimmed(a)) - 1 for _, a in self.factors)
        facts.append(f"{size} ({poles} poles)" if poles > self.order else size)
        if self.fs:
            facts.append(f"fs {self.fs:.10g} Hz")
        if self.frac is not None:
            facts.append(f"{self.frac} fraction bits")
        return ", ".join(facts)

    def __repr__(self) -> str:
        return f"<Design: {self.title}>"

    def __str__(self) -> str:
        """The title, and a table of what was asked beside what was reached."""
        lines = [self.title]
        if self.specification:
            lines += self._table(self.specification)
        else:
            gains = decibels(self.response(self.cutoff), least=1e-300)
            for frequency, gain in zip(self.cutoff, gains, strict=True):
                lines.append(f"gain at {frequency:.6g} Hz: {gain:.4g} dB")
        if not self.is_fir:
            lines.append(f"largest pole radius: {self.pole_radius:.8g}")
        if self.meets is not None:
            lines.append(f"The specification is {'met' if self.meets else 'NOT met'}.")
        return "\n".join(lines)

    def _table(self, asked: Specification) -> list[str]:
        rows = [("", "", "asked", "reached")]
        for name, bands, limit, reached in (
            ("ripple", asked.passbands, asked.ripple, self.ripple),
            ("attenuation", asked.stopbands, asked.atten, self.atten),
        ):
            if reached is not None:
                wanted = f"{limit:g} dB" if limit else "-"
                rows.append((name, describe_ranges(bands), wanted, f"{reached:.4g} dB"))
        width = max(len(row[1]) for row in rows)
        return [f"{row[0]:<13}{row[1]:<{width}}{row[2]:>12}{row[3]:>14}" for row in rows]


def _number_or_list(edges: tuple[float, ...]) -> float | list[float]:
    return edges[0] if len(edges) == 1 else list(edges)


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
        frac: The number of fraction bits, to be given instead of the word length.
        sections: Whether to round second-order sections or `b` and `a`; by default the form that
            the filter is held in.
    """
    filter = Coefficients.of(filter)
    if (bits is None) == (frac is None):
        raise FlowError("quantizing needs either 'bits' or 'frac'", "Give exactly one of them.")
    sections = len(filter.factors) > 1 if sections is None else sections
    if sections:
        parts = [filter.sos]
    elif filter.is_fir:
        parts = [filter.b]
    else:
        parts = [filter.b, filter.a]
    if any(map(np.iscomplexobj, parts)):
        raise FlowError("the coefficients are complex", "Quantize the graph of the filter instead.")
    if frac is None:
        largest = max(abs(part).max() for part in parts)
        frac = _fraction_bits(largest, arguments.whole("bits", bits, 2, 64))
    else:
        frac = arguments.whole("frac", frac, 0, 200)
    parts = [_rounded(part, frac) for part in parts]
    facts = {}
    if isinstance(filter, Design):
        kept = ("band", "method", "specification", "order", "cutoff", "window", "beta")
        facts = {name: getattr(filter, name) for name in kept}
    if sections:
        parts[0][:, 3] = 1
        rounded = Design(sos=parts[0], fs=filter.fs, frac=frac, **facts)
    else:
        a = None if filter.is_fir else np.r_[1, parts[1][1:]]
        rounded = Design(parts[0], a, fs=filter.fs, frac=frac, **facts)
    if filter.pole_radius < 1 and rounded.pole_radius >= 1 - 1e-12:
        warn(
            f"with {frac} fraction bits the filter is no longer stable: a pole moves to radius "
            f"{rounded.pole_radius:.6g}. Use more bits{'' if sections else ', or sections'}."
        )
    return rounded


def _fraction_bits(largest: Any, bits: int) -> int:
    """Return the most fraction bits with which a signed word holds `largest`, once rounded."""
    integer_bits = max(math.frexp(largest)[1], 0)
    frac = bits - 1 - integer_bits
    if _rounded(largest, frac) >= 2.0**integer_bits:
        return frac - 1
    return frac


def _rounded(values: Array, frac: int) -> Array:
    """Round to `frac` fraction bits, ties away from 0, and never to a negative zero."""
    part, whole = np.modf(np.ldexp(values, frac))
    return np.asarray(np.ldexp(whole + np.trunc(2 * part), -frac) + 0.0)
