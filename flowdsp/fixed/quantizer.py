"""`quantize`: from a floating-point graph to a fixed-point one that has been tried."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from flowdsp.analysis.measures import db
from flowdsp.engine.inputs import read_inputs
from flowdsp.errors import FlowError, brief, suggest, warn
from flowdsp.fixed import word_length_search
from flowdsp.fixed.binary_points import Sizing
from flowdsp.fixed.coefficient_error import EDGE, escaped, movements
from flowdsp.fixed.limit_cycle_search import limit_cycles
from flowdsp.fixed.report import CoefficientReport, OutputReport, Report, SignalReport
from flowdsp.fixed.roundoff_noise import NoiseModel
from flowdsp.fixed.signal_levels import signal_name
from flowdsp.fixed.stimulus import Stimulus, stimulus
from flowdsp.fixed.word_placement import Layout, Sizes, coefficient_size, parts, raws
from flowdsp.ir import ops
from flowdsp.ir.formats import Format
from flowdsp.ir.nodes import walk
from flowdsp.ir.types import Float
from flowdsp.model import params
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port
from flowdsp.model.tracing import trace

SCALINGS = ("l1", "l2", "peak", "seen")
#: A coefficient this far below the largest of its group is the design's own rounding of a zero.
_RESIDUE = 1e-12


def quantize(graph: Graph, bits: int | None = None, **options: Any) -> Graph:
    """Return a graph in fixed point, and warn of any problem with it.

    This is ``fd.fixed.quantize_report(graph, bits, **options).graph``; see there for the options.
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
        bits: The word length of every coefficient and stored signal.
        snr: Instead: search for short words that reach this SNR, in dB, without overflow.
        inputs, samples, fs: The test data, as for `simulate`. By default white noise over half
            the inputs' range; a graph that is not linear gets its own default signals instead.
        scaling: What sets the range of a signal. "l1" never overflows, "l2" suits noise and "peak"
            tones; "seen" is its peak on the test data. By default "l1" if the graph is linear.
        input_max: The greatest size of an input; by default 1, or what holds the data.
        headroom: Further integer bits for each inner signal.
        rounding, overflow: Of the signals. Coefficients are rounded to the nearest.
        outputs: Those whose SNR counts; by default all.
    """
    if (bits is None) == (snr is None):
        raise FlowError("quantizing needs either a word length or an SNR", "Give bits or snr.")
    bits = params.read("bits", params.optional(params.integer(2, 64)), bits, {})
    snr = params.read("snr", params.optional(params.between(0, 400)), snr, {})
    scaling = params.read("scaling", params.optional(params.choice(*SCALINGS)), scaling, {})
    input_max = params.read(
        "input_max", params.optional(params.between(1e-30, 1e30)), input_max, {}
    )
    headroom = params.read("headroom", params.integer(0, 32), headroom, {})
    style = Format(2, 0, rounding, overflow)
    test = stimulus(graph, inputs, samples, fs, input_max=input_max)
    judged = _outputs(graph, outputs)
    sizing = Sizing(_layout(test), scaling, input_max, headroom, style, judged)
    if (
        sizing.scaling != "seen"
        and not read_inputs(graph, inputs)
        and len(test.noisy) < len(test.data)
    ):
        # Noise tries a linear graph at every frequency; its own signals only gave the level.
        input_max = max(sizing.limits.values())
        test = stimulus(graph, None, samples, fs, input_max=input_max, defaults=False)
        sizing = Sizing(_layout(test), scaling, input_max, headroom, style, judged)
    layout = sizing.layout
    if snr is not None:
        return _searched(sizing, snr)
    assert bits
    sizes = sizing.sizes(dict.fromkeys(layout.words, bits))
    watched = layout.signals if sizing.scaling == "seen" else layout.entries.values()
    sizes, model = sizing.guaranteed(sizing.without_overflow(sizes, watched), grow=False)
    report = _report(sizing, sizes, model, trim=False)
    report.problems[:0] = _vanished(layout, sizes)
    return report


def _layout(test: Stimulus) -> Layout:
    layout = Layout(test)
    if not layout.words:
        raise FlowError(
            f"the graph '{test.netlist.graph.name}' has no sampled floating-point signal that "
            "reaches an output",
            "Use it as it is.",
        )
    return layout


def _outputs(graph: Graph, given: str | Iterable[str] | None) -> list[str]:
    names = [given] if isinstance(given, str) else list(given or graph.outputs)
    for name in names:
        if name not in graph.outputs:
            raise FlowError(f"there is no output {brief(name)}", suggest(name, graph.outputs))
    return names


def _searched(sizing: Sizing, target: float) -> Report:
    layout = sizing.layout
    if not any(y.any() for y in sizing.reference.values()):
        raise FlowError("the outputs are silent, so they have no SNR", "Give another input.")
    uniform = word_length_search.uniform_length(layout.words, sizing.trial, target)
    even = dict.fromkeys(layout.words, uniform)
    uneven = word_length_search.short_lengths(layout.words, sizing.trial, target, uniform)
    choices = (sizing.without_overflow(sizing.sizes(c), layout.signals) for c in (uneven, even))
    best = min(choices, key=lambda sizes: _total_bits(layout, sizes, trim=True))
    report = _report(sizing, *sizing.guaranteed(best, grow=True), trim=True)
    report.uniform = uniform, uniform * sum(word.count for word in layout.words)
    report.notes += _vanished(layout, best)
    return report


def _total_bits(layout: Layout, sizes: Sizes, trim: bool) -> int:
    formats = layout.formats(sizes, trim)
    values = (pair for word in layout.coefficients for pair in (word.values or {}).items())
    stored = sum(sizes[word].bits * word.count for word in layout.signals)
    return stored + sum(formats[name].bits * len(parts(each)) for name, each in values)


def _vanished(layout: Layout, sizes: Sizes) -> list[str]:
    """Name the coefficients that round to zero, with the length at which none would."""
    found = []
    for word in layout.coefficients:
        values = {name: abs(parts(each)) for name, each in (word.values or {}).items()}
        floor = _RESIDUE * max(each.max() for each in values.values())
        least = {name: each[each > floor].min(initial=math.inf) for name, each in values.items()}
        lost = [n for n, c in least.items() if c < math.inf and not raws(c, sizes[word].frac)[0]]
        if lost:
            smallest = min(least[name] for name in lost)
            lengths = (n for n in range(2, 65) if raws(smallest, coefficient_size(word, n).frac)[0])
            enough = next((f"{n} bits would do" for n in lengths), "no word of 64 bits holds it")
            more = f" and {len(lost) - 3} more" * (len(lost) > 3)
            found.append(
                f"at {sizes[word].bits} bits a coefficient rounds to zero in "
                f"{', '.join(map(repr, lost[:3]))}{more}; {enough}"
            )
    return found


def _level(power: float) -> float | None:
    return float(db(math.sqrt(power))) if math.isfinite(power) else None


def _report(sizing: Sizing, sizes: Sizes, model: NoiseModel | None, trim: bool) -> Report:
    layout, test, graph = sizing.layout, sizing.test, sizing.graph(sizes, trim)
    netlist, held, formats = (
        layout.elaborated(graph),
        layout.formats(sizes, trim),
        sizing.signal_formats(sizes),
    )
    probes = [signal_name(netlist, Port(word.name)) for word in layout.signals]
    unrounded = layout.build(dict.fromkeys(layout.signals, Format(64, None)), held)
    result, ideal = (test.run(g, probe=probes, nonfinite="ignore") for g in (graph, unrounded))

    def noise(port: Port, name: str) -> tuple[float | None, float | None]:
        with np.errstate(all="ignore"):
            measured = (
                float(np.mean(abs(result[name] - ideal[name]) ** 2)) if len(result[name]) else 0
            )
        scalar = not netlist.type_of(port).shape
        return _level(model.power(port)) if model and scalar else None, _level(measured)

    snrs = sizing.snrs(result)
    report = Report(
        layout.with_defaults(graph),
        sizing.scaling,
        _total_bits(layout, sizes, trim),
        signals={
            word.name: SignalReport(
                formats[word],
                sizing.bounds[word],
                sizing.peaks[word],
                result.counts.get(word.name, {}).get("overflows", 0),
                *noise(Port(word.name), probe),
            )
            for word, probe in zip(layout.signals, probes, strict=True)
        },
        coefficients={
            name: CoefficientReport(
                held[name], value.tolist(), ops.quantize(value, held[name]).numbers().tolist()
            )
            for word in layout.coefficients
            for name, value in (word.values or {}).items()
        },
        outputs={
            name: OutputReport(snrs.get(name, math.inf), *noise(netlist.outputs[name], name))
            for name in sizing.reference
        },
        movements=movements(layout.netlist, netlist),
        notes=list(sizing.notes),
    )
    _judge(report, sizing, sizes, netlist)
    if model and report.movements and not any(sizing.free.values()):
        radii = [max(moved.radius, moved.fixed_radius) for moved in report.movements.values()]
        if 0 < max(radii) < EDGE:
            report.limit_cycles = limit_cycles(graph, fs=netlist.rates.fs)
    return report


def _judge(report: Report, sizing: Sizing, sizes: Sizes, netlist: Netlist) -> None:
    """Add what is wrong with a fixed-point graph to its report."""
    layout = sizing.layout

    def stable(bits: int) -> bool:
        longer = sizes | {word: coefficient_size(word, bits) for word in layout.coefficients}
        return not escaped(movements(layout.netlist, layout.elaborated(sizing.graph(longer))))

    if radius := escaped(report.movements):
        now = min(sizes[word].bits for word in layout.coefficients)
        enough = next(filter(stable, range(now + 1, 65)), None)
        report.problems.append(
            f"rounding moves a pole to radius {radius:.6g}, so the filter is no longer stable; "
            + (f"{enough} bits would do" if enough else "use a cascade")
        )
    elif spilled := [name for name, signal in report.signals.items() if signal.overflows]:
        report.problems.append(
            f"the test data overflows {report.overflows} times, first in '{spilled[0]}'; "
            "add headroom or bits, or scale by 'l1'"
        )
    real = [
        instance.name
        for instance in netlist.upstream(netlist.outputs.values())
        if instance.name in layout.real
        and not instance.is_input
        and instance.spec.type != "quantize"
        if any(
            isinstance(node.type, Float)
            for y in trace(instance).outcome.outputs
            for node in walk(y.parts)
        )
    ]
    if real:
        more = f" and {len(real) - 5} more" * (len(real) > 5)
        named = ", ".join(map(repr, real[:5]))
        report.notes.append(
            f"only the result is fixed point, not the work inside, in {named}{more}"
        )
