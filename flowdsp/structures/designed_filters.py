"""The `fir` and `iir` blocks: filters designed for the rate at which they run."""

from __future__ import annotations

import functools
from collections.abc import Sequence

from flowdsp import design
from flowdsp.design import arguments
from flowdsp.design.designed_filter import Design
from flowdsp.errors import FlowError
from flowdsp.model import params
from flowdsp.model.expressions import plain
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import Param
from flowdsp.structures.filters import Realized, realize

_NUMBER = params.optional(params.REAL)
_LIST = params.optional(params.NUMBERS)
_COUNT = params.optional(params.integer(0))


def _word(words: Sequence[str]) -> params.Kind[str | None]:
    """One of the designers' words, or a synonym of it."""
    exact_word = params.choice(*words)

    def convert(value: object) -> str:
        return exact_word.convert(arguments.known(value, words))

    return params.optional(params.Kind(exact_word.description, convert, False, exact_word.choices))


@functools.lru_cache(maxsize=256)
def _designed(designer: str, given: tuple[tuple[str, object], ...]) -> Design:
    """Design a filter once, however often its graph is elaborated."""
    found: Design = getattr(design, designer)(**dict(given))
    return found


def _hashable(value: object) -> object:
    """Turn lists into tuples, which can be keys of the cache."""
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


class _Designed(Realized):
    """What the two blocks share. Each parameter that `Realized` lacks goes to the designer."""

    passband = Param(_LIST, None, "Its edge in Hz; a pair for a bandpass or bandstop filter.")
    stopband = Param(_LIST, None, "Its edge in Hz, or a pair.")
    ripple = Param(_NUMBER, None, "How far the passband may lie from 0 dB.")
    atten = Param(_NUMBER, None, "The least loss in the stopband, in dB.")
    estimate = Param(params.FLAG, False, "Size it by rule of thumb, without measuring it.")
    fs = Param(_NUMBER, None, "If given, the rate at which it must run.")  # type: ignore[assignment]

    def setup(self) -> None:
        if self.clock.analog:
            raise FlowError("its input is analog", "Use analog_filter, or sample_hold before it.")
        vars(self)["fs"] = self.fs or self.rates.hertz(self.clock)

    def build(self) -> Graph:
        own = (name for name in self.parameters if name not in Realized.parameters)
        given = tuple((name, _hashable(plain(getattr(self, name)))) for name in own)
        return realize(_designed(self.type_name, given), self.structure, section=self.section)


class Fir(_Designed, name="fir"):
    """An FIR filter, designed by `flowdsp.design.fir` for the rate at which it runs.

    Give `passband`, `stopband`, `ripple` and `atten` for the shortest filter that meets them,
    or give `taps` and `cutoff`.
    """

    band = Param(_word(arguments.FIR_BANDS), doc="The kind of response.")
    method = Param(_word(arguments.FIR_METHODS), None, "By default window.")
    taps = Param(_COUNT, None, "The length.")
    order = Param(_COUNT, None, "Instead: the length less 1.")
    cutoff = Param(_LIST, None, "Where the gain is about 0.5, in Hz.")
    width = Param(_LIST, None, "Of the transition band about each cutoff, in Hz.")
    window = Param(_word(arguments.WINDOWS), None, "By default hamming, or as the limits need.")
    beta = Param(_NUMBER, None, "The Kaiser window's parameter.")
    frequencies = Param(_LIST, None, "The points of an arbitrary curve, in Hz.")
    bands = Param(_LIST, None, "Instead: rows [low, high], in Hz.")
    gains = Param(_LIST, None, "At each point, for each band, or else at k fs / taps.")
    weights = Param(_LIST, None, "Of each band, for remez and least_squares.")


class Iir(_Designed, name="iir"):
    """An IIR filter, designed by `flowdsp.design.iir` for the rate at which it runs.

    Give `passband`, `stopband`, `ripple` and `atten` for the lowest order that meets them, or
    give `order` and `cutoff`.
    """

    band = Param(_word(arguments.IIR_BANDS), None, "The kind of response.")
    method = Param(_word(arguments.IIR_METHODS), None, "By default butterworth.")
    order = Param(_COUNT, None, "Of the prototype; a band filter has twice as many poles.")
    cutoff = Param(_LIST, None, "The passband's edges in Hz, where the loss is `ripple` or 3 dB.")
    center = Param(_NUMBER, None, "The frequency of the peak or the null, in Hz.")
    bandwidth = Param(_NUMBER, None, "The width about `center`, in Hz.")
    q = Param(_NUMBER, None, "A biquad's quality factor; by default 0.7071.")
    gain = Param(_NUMBER, None, "The boost of a peak or a shelf, in dB.", alias="gain_db")
    transform = Param(_word(arguments.TRANSFORMS), None, "From analog; by default bilinear.")
    num = Param(_LIST, None, "The numerator of an H(s), highest power first.")
    den = Param(_LIST, None, "Its denominator.")
    unit_gain_at = Param(_NUMBER, None, "Where an impulse-invariant filter gets gain 1, in Hz.")
    response = Param(_LIST, None, "The impulse response that pade or shanks fits.")
    zeros = Param(_COUNT, None, "The order of that fit's numerator; by default `order`.")
    scaling = Param(_word(arguments.SCALINGS), None, "How sections share the gain.")


class HarmonicNotches(Generator, name="harmonic_notches"):
    """Second-order notches in series, at a frequency and at its multiples.

    A notch that would reach fs/2 is left out.
    """

    frequency = Param(params.POSITIVE, doc="The fundamental, in Hz.")
    harmonics = Param(params.integer(1, 1000), 3, "How many notches, the fundamental's included.")
    bandwidth = Param(params.POSITIVE, 4, "Of each notch, in Hz.")
    ripple = Param(
        params.optional(params.POSITIVE),
        None,
        "The loss in dB at the edges of a bilinear design; without it, poles are placed.",
    )

    def build(self) -> Graph:
        graph = Graph("harmonic_notches")
        signal = graph.input("x")
        method = {"method": "chebyshev1", "order": 1, "ripple": self.ripple}
        for k in range(1, self.harmonics + 1):
            if 2 * k * self.frequency + self.bandwidth < self.fs:
                signal = graph.add(
                    "iir",
                    signal,
                    name=f"notch{k}",
                    band="bandstop",
                    center=k * self.frequency,
                    bandwidth=self.bandwidth,
                    **(method if self.ripple else {"method": "placement"}),
                )
        graph.output("y", signal)
        return graph
