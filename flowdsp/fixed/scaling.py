"""From a filter to one scaled by powers of two to fit one Q format (Tan & Jiang, section 14.5)."""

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
#: An impulse response is followed for this many time constants of its slowest pole.
_TIME_CONSTANTS = 40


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
    """The scaled sections of a filter; any structure but a cascade has one.

    Attributes:
        sections: The sections, each with its scale factors.
        fs: The sample rate in Hz.
    """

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
        x = graph.input("x")
        pending_gain = 1
        if format is not None:
            x = graph.add("quantize", x, format=format, name="input")
        for number, section in enumerate(self.sections, 1):
            prefix = f"s{number}_" if len(self.sections) > 1 else ""
            x = _wire_section(x, section, pending_gain / section.input_scale, prefix, format)
            pending_gain = section.output_gain
        graph.output("y", graph.add("gain", x, value=pending_gain, name="restore", format=format))
        return graph


def _wire_section(
    x: Signal, section: ScaledSection, level: float, prefix: str, form: Any
) -> Signal:
    """Add a section that takes `level` times `x`, and return its output before the last gain."""
    graph = x.graph

    def shift(signal: Signal, by: float, name: str, stored: bool = True) -> Signal:
        return graph.add(
            "gain", signal, value=by, name=prefix + name, format=form if stored else None
        )

    def delay_line(signal: Signal, length: int, name: str) -> list[Signal]:
        taps = [signal]
        for k in range(1, length):
            taps.append(taps[-1].delay(name=f"{prefix}{name}{k}"))
        return taps

    def products(taps: list[Signal], values: Array, name: str, first: int = 0) -> list[Signal]:
        options = {} if form is None else {"value_format": form}
        return [
            graph.add("gain", taps[k], value=c, name=f"{prefix}{name}{k}", **options)
            for k, c in enumerate(values.tolist(), first)
            if c or k == 0
        ]

    def total(terms: list[Signal], name: str) -> Signal:
        return graph.add("add", terms, name=prefix + name)

    b, feedback = section.b, section.feedback
    state = graph.feedback()
    # The oldest feedback term is added first, which keeps the path round the loop short.
    if section.structure == "direct2":
        taps = delay_line(state, max(len(b), len(feedback) + 1), "w")
        entering = shift(x, level / section.den_scale, "xs", stored=False)
        ws = total([entering, *products(taps, feedback, "a", 1)[::-1]], "ws")
        state.define(shift(ws, section.den_scale, "w"))
        return total(products(taps, b, "b"), "ys")
    terms = products(delay_line(shift(x, level, "xs"), len(b), "x"), b, "b")
    if section.structure == "transversal":
        return total(terms, "ys")
    terms += products(delay_line(state, len(feedback) + 1, "y"), feedback, "a", 1)[::-1]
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
        filter: The filter, in any form that `realize` takes.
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
    form = section if structure == "cascade" else structure
    sections = []
    for k, (b, a) in enumerate(ratios):
        earlier = list(ratios[:k])
        # The adder of direct form II comes before the numerator.
        to_adder = (np.ones(1), a) if form == "direct2" else (b, a)
        bound = input_max * _absolute_sum([*earlier, to_adder])
        # Direct form I stores its scaled input, so what the sections before give must fit too.
        entering = input_max * _absolute_sum(earlier) if earlier and form == "direct1" else 0
        sections.append(_scaled(form, b, a, bound, entering))
    return ScaledFilter(sections, filter.fs)


def _scaled(form: str, b: Array, a: Array, bound: float, entering: float) -> ScaledSection:
    input_scale = 2 ** math.ceil(math.log2(max(bound, entering, 1)) - _SLACK)
    num_scale = _power_of_two_above(abs(b).max())
    den_scale = _power_of_two_above(abs(a[1:]).max(initial=0))
    if form == "direct1":
        num_scale = den_scale = max(num_scale, den_scale)
    elif form == "direct2":
        num_scale = _power_of_two_above(math.fsum(abs(b)))
    output_gain = input_scale if form == "direct1" else num_scale * input_scale
    feedback = 0.0 - a[1:] / den_scale  # a plain minus sign would turn 0.0 into -0.0
    return ScaledSection(
        form, bound, input_scale, num_scale, den_scale, b / num_scale, feedback, output_gain
    )


def _power_of_two_above(size: float) -> int:
    """Return the least of 1, 2, 4, ... that is strictly above `size`."""
    return 1 << max(math.frexp(size)[1], 0)


def _absolute_sum(ratios: list[Ratio]) -> float:
    """Return the sum of the sizes of the impulse response of some filters in series."""
    from scipy.signal import lfilter

    radius = max(abs(np.roots(a)).max(initial=0) for _, a in ratios)
    decay_samples = _TIME_CONSTANTS / -math.log(max(radius, 0.5)) if radius < 1 else math.inf
    if decay_samples > _LONGEST_RESPONSE:
        raise FlowError(
            f"a pole has radius {radius:.9g}, so no scale bounds the filter's adders",
            "Move its poles inside the unit circle, or use fd.quantize with scaling='seen'.",
        )
    h = np.zeros(sum(len(b) + 8 * len(a) for b, a in ratios) + math.ceil(decay_samples))
    h[0] = 1
    for b, a in ratios:
        h = lfilter(b, a, h)
    return float(abs(h).sum())
