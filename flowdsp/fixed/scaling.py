"""Scaling a filter by powers of two so that it fits one Q format (Tan & Jiang, section 14.5)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowdsp.design.coefficients import Array, Coefficients, Ratio
from flowdsp.errors import FlowError
from flowdsp.model import params
from flowdsp.model.graph import Graph
from flowdsp.model.signals import Signal

_STRUCTURE = params.optional(params.choice("transversal", "direct1", "direct2", "cascade"))
#: A sum that is a power of two but for rounding counts as that power.
_SLACK = 1e-9
_LONGEST_RESPONSE = 2**24


@dataclass(frozen=True)
class ScaledSection:
    """One section, with the letters of Tan & Jiang.

    Attributes:
        structure: "transversal", "direct1" or "direct2".
        bound: The most that its protected adder could reach without scaling.
        input_scale: S, by which its input is divided.
        num_scale: B, or C for direct form I.
        den_scale: A, or C for direct form I, or 1 without feedback.
        b: The numerator over `num_scale`.
        feedback: -a[k] over `den_scale`, for k from 1.
        output_gain: What restores the level: B S, or S for direct form I.
    """

    structure: str
    bound: float
    input_scale: int
    num_scale: int
    den_scale: int
    b: Array
    feedback: Array
    output_gain: int


@dataclass(frozen=True)
class ScaledFilter:
    """The scaled sections of a filter; any structure but a cascade has one."""

    sections: list[ScaledSection]
    fs: float | None = None

    def graph(self, format: Any = None) -> Graph:
        """Return the scaled filter as a graph from `x` to `y`.

        Between sections, one gain stands for the output gain and the next input scale.

        Args:
            format: Such as "Q15": that of the input, the coefficients and each stored signal.
                Products and their sums are exact until they are stored.
        """
        graph = Graph("scaled", self.fs)
        x, carried = graph.input("x"), 1
        if format is not None:
            x = graph.add("quantize", x, format=format, name="input")
        for number, section in enumerate(self.sections, 1):
            prefix = f"s{number}_" if len(self.sections) > 1 else ""
            x = _wire(x, section, carried / section.input_scale, prefix, format)
            carried = section.output_gain
        graph.output("y", graph.add("gain", x, value=carried, name="restore", format=format))
        return graph


def _wire(x: Signal, section: ScaledSection, level: float, prefix: str, form: Any) -> Signal:
    graph = x.graph

    def shift(signal: Signal, by: float, name: str, stored: bool = True) -> Signal:
        return graph.add(
            "gain", signal, value=by, name=prefix + name, format=form if stored else None
        )

    def line(signal: Signal, length: int, name: str) -> list[Signal]:
        taps = [signal]
        for k in range(1, length):
            taps.append(taps[-1].delay(name=f"{prefix}{name}{k}"))
        return taps

    def products(taps: list[Signal], values: Array, name: str, first: int = 0) -> list[Signal]:
        held = {} if form is None else {"value_format": form}
        return [
            graph.add("gain", taps[k], value=c, name=f"{prefix}{name}{k}", **held)
            for k, c in enumerate(values.tolist(), first)
            if c or k == 0
        ]

    def total(terms: list[Signal], name: str) -> Signal:
        return graph.add("add", terms, name=prefix + name)

    b, feedback, state = section.b, section.feedback, graph.feedback()
    if section.structure == "direct2":
        taps = line(state, max(len(b), len(feedback) + 1), "w")
        entering = shift(x, level / section.den_scale, "xs", stored=False)
        ws = total([entering, *products(taps, feedback, "a", 1)[::-1]], "ws")
        state.define(shift(ws, section.den_scale, "w"))
        return total(products(taps, b, "b"), "ys")
    terms = products(line(shift(x, level, "xs"), len(b), "x"), b, "b")
    if section.structure == "transversal":
        return total(terms, "ys")
    terms += products(line(state, len(feedback) + 1, "y"), feedback, "a", 1)[::-1]
    yf = shift(total(terms, "ys"), section.den_scale, "yf")
    state.define(yf)
    return yf


def scale(
    filter: Any, structure: str | None = None, *, input_max: float = 1, section: str = "direct2"
) -> ScaledFilter:
    """Choose powers of two that keep a filter's coefficients and adders within -1 to 1.

    The bound of an adder is ``input_max * sum(abs(h))``, with h the impulse response from the
    filter's input to it. The filter's own output is taken to fit.

    Args:
        filter: As for `realize`.
        structure: "transversal", "direct1", "direct2" or "cascade"; by default as for `realize`.
        input_max: The largest size of the input; 1 is the full range.
        section: The form of a cascade's sections: "direct1" or "direct2".
    """
    filter = Coefficients.of(filter)
    input_max = params.read("input_max", params.POSITIVE, input_max, {})
    structure = params.read("structure", _STRUCTURE, structure, {})
    structure = structure or ("transversal" if filter.is_fir else "cascade")
    section = params.read("section", params.choice("direct1", "direct2"), section, {})
    ratios = filter.sections if structure == "cascade" else [(filter.b, filter.a)]
    if any(np.iscomplexobj(part) for ratio in ratios for part in ratio):
        raise FlowError("the filter has complex coefficients", "Use fd.quantize on its graph.")
    if structure == "transversal" and not filter.is_fir:
        raise FlowError("a transversal filter has no feedback", "Use cascade or a direct form.")
    form, sections = section if structure == "cascade" else structure, []
    for k, (b, a) in enumerate(ratios):
        bound = input_max * _absolute_sum(
            [*ratios[:k], (np.ones(1) if form == "direct2" else b, a)]
        )
        # Direct form I stores its scaled input, so what the sections before give must fit too.
        entering = input_max * _absolute_sum(ratios[:k]) if k and form == "direct1" else 0
        sections.append(_scaled(form, b, a, bound, entering))
    return ScaledFilter(sections, filter.fs)


def _scaled(form: str, b: Array, a: Array, bound: float, entering: float) -> ScaledSection:
    s = 2 ** math.ceil(math.log2(max(bound, entering, 1)) - _SLACK)
    top, bottom = _above(abs(b).max()), _above(abs(a[1:]).max(initial=0))
    if form == "direct1":
        top = bottom = max(top, bottom)
    elif form == "direct2":
        top = _above(math.fsum(abs(b)))
    gain = s if form == "direct1" else top * s
    return ScaledSection(form, bound, s, top, bottom, b / top, 0.0 - a[1:] / bottom, gain)


def _above(size: float) -> int:
    """Return the least of 1, 2, 4, ... that is strictly above `size`."""
    return 1 << max(math.frexp(size)[1], 0)


def _absolute_sum(ratios: list[Ratio]) -> float:
    """Return the sum of the sizes of the impulse response of some filters in series."""
    from scipy.signal import lfilter

    radius = max(abs(np.roots(a)).max(initial=0) for _, a in ratios)
    fading = 40 / -math.log(max(radius, 0.5)) if radius < 1 else math.inf
    if fading > _LONGEST_RESPONSE:
        raise FlowError(
            f"a pole has radius {radius:.9g}, so no scale bounds the filter's adders",
            "Move its poles inside the unit circle, or use fd.quantize with scaling='seen'.",
        )
    h = np.zeros(sum(len(b) + 8 * len(a) for b, a in ratios) + math.ceil(fading))
    h[0] = 1
    for b, a in ratios:
        h = lfilter(b, a, h)
    return float(abs(h).sum())
