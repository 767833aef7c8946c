"""`quantize`: from a floating-point graph to a fixed-point one that has been simulated.

`word_placement` finds what needs a format, `word_length_search` chooses the lengths,
`binary_points` places the points, and `assessment` measures the result for the report.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from flowdsp.engine.inputs import read_inputs
from flowdsp.errors import FlowError, brief, suggest, warn
from flowdsp.fixed import word_length_search
from flowdsp.fixed.assessment import assess, vanished_coefficients
from flowdsp.fixed.binary_points import Sizing
from flowdsp.fixed.block_roles import is_floating_oscillator
from flowdsp.fixed.report import Report
from flowdsp.fixed.stimulus import Stimulus, stimulus
from flowdsp.fixed.word_placement import WordPlacement
from flowdsp.fixed.words import LONGEST, SHORTEST
from flowdsp.ir.formats import Format
from flowdsp.model import params
from flowdsp.model.graph import Graph

SCALINGS = ("l1", "l2", "peak", "seen")


def quantize(graph: Graph, bits: int | None = None, **options: Any) -> Graph:
    """Return a graph in fixed point, and warn of any problem with it.

    This is ``fd.fixed.quantize_report(graph, bits, **options).graph``; see there for the options.

    Args:
        graph: The floating-point graph, which stays as it is.
        bits: The word length of every coefficient and stored signal.
        options: Any other arguments of `fixed.quantize_report`.
    """
    report = quantize_report(graph, bits, **options)
    for problem in report.problems:
        warn(problem)
    return report.graph


def quantize_report(
    graph: Graph,
    bits: int | None = None,
    *,
    snr: float | None = None,
    inputs: Any = None,
    samples: int | None = None,
    fs: float | None = None,
    scaling: str | None = None,
    input_max: float | None = None,
    headroom: int = 0,
    rounding: str = "nearest",
    overflow: str = "saturate",
    outputs: str | Iterable[str] | None = None,
) -> Report:
    """Choose formats for a graph, simulate the result, and return it with its figures.

    Args:
        graph: The floating-point graph, which stays as it is.
        bits: The word length of every coefficient and stored signal.
        snr: Give this instead of `bits` to search for short words that reach this SNR, in dB,
            without overflow.
        inputs, samples, fs: The test data, as for `simulate`. By default white noise over half
            the inputs' range; a graph that is not linear gets its own default signals instead.
        scaling: What sets the range of a signal. "l1" never overflows, "l2" suits noise and "peak"
            tones; "seen" is its peak on the test data. By default "l1" if the graph is linear.
        input_max: The greatest size of an input; by default 1, or what holds the data.
        headroom: Further integer bits for each inner signal.
        rounding, overflow: The rules by which signals are rounded, and by which they overflow.
            Coefficients are rounded to the nearest.
        outputs: The outputs whose SNR counts. By default all do.
    """
    if (bits is None) == (snr is None):
        raise FlowError("quantizing needs either a word length or an SNR", "Give bits or snr.")
    bits = params.read("bits", params.optional(params.integer(SHORTEST, LONGEST)), bits, {})
    snr = params.read("snr", params.optional(params.between(0, 400)), snr, {})
    scaling = params.read("scaling", params.optional(params.choice(*SCALINGS)), scaling, {})
    input_max = params.read(
        "input_max", params.optional(params.between(1e-30, 1e30)), input_max, {}
    )
    headroom = params.read("headroom", params.integer(0, 32), headroom, {})
    template = Format(SHORTEST, 0, rounding, overflow)
    test = stimulus(graph, inputs, samples, fs, input_max=input_max)
    judged = _judged_outputs(graph, outputs)
    sizing = Sizing(_placed_words(test), scaling, input_max, headroom, template, judged)
    uses_defaults = len(test.noise_inputs) < len(test.data)
    if sizing.scaling != "seen" and uses_defaults and not read_inputs(graph, inputs):
        # Noise tries a linear graph at every frequency; its own signals only gave the level.
        input_max = max(sizing.input_limits.values())
        test = stimulus(graph, None, samples, fs, input_max=input_max, defaults=False)
        sizing = Sizing(_placed_words(test), scaling, input_max, headroom, template, judged)
    if snr is not None and sizing.placement.words:
        return _for_snr(sizing, snr)
    # Without any word to choose, only oscillators change, and the length does not matter.
    return _for_word_length(sizing, bits or LONGEST)


def _placed_words(test: Stimulus) -> WordPlacement:
    placement = WordPlacement(test)
    live = placement.netlist.upstream(placement.netlist.outputs.values())
    if not placement.words and not any(map(is_floating_oscillator, live)):
        raise FlowError(
            f"the graph '{test.netlist.graph.name}' has no sampled floating-point signal that "
            "reaches an output",
            "Use it as it is.",
        )
    return placement


def _judged_outputs(graph: Graph, given: str | Iterable[str] | None) -> list[str]:
    names = [given] if isinstance(given, str) else list(given or graph.outputs)
    for name in names:
        if name not in graph.outputs:
            raise FlowError(f"there is no output {brief(name)}", suggest(name, graph.outputs))
    return names


def _for_word_length(sizing: Sizing, bits: int) -> Report:
    fit = sizing.fit(bits)
    report = assess(sizing, fit)
    report.problems = vanished_coefficients(sizing.placement, fit.sizes) + report.problems
    return report


def _for_snr(sizing: Sizing, target: float) -> Report:
    placement = sizing.placement
    words = placement.words
    if not sizing.reference.judged:
        raise FlowError("the outputs are silent, so they have no SNR", "Give another input.")
    uniform = word_length_search.uniform_length(words, sizing.trial, target)
    individual = word_length_search.short_lengths(words, sizing.trial, target, uniform)
    choices = [
        sizing.without_overflow(sizing.sizes(lengths), placement.signals)
        for lengths in (individual, dict.fromkeys(words, uniform))
    ]
    best = min(choices, key=lambda sizes: placement.total_bits(sizes, trim=True))
    report = assess(sizing, sizing.with_rounding_margin(best, grow=True), target)
    report.uniform = (uniform, uniform * sum(word.count for word in words))
    report.notes += vanished_coefficients(placement, best)
    return report
