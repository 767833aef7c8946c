"""From the chosen sizes to a `Report`: the fixed-point graph is simulated, measured and judged."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flowdsp.compiler.job import Counts
from flowdsp.decibels import decibels
from flowdsp.fixed import remedies
from flowdsp.fixed.binary_points import Fit, Sizing
from flowdsp.fixed.block_roles import outputs_use_floating_point, uses_floating_point
from flowdsp.fixed.coefficient_error import STABLE_RADIUS, movements
from flowdsp.fixed.fidelity import LEAST_SNR, Fidelity, MeanSquare, SnrMeter
from flowdsp.fixed.growing_state import growing_state
from flowdsp.fixed.limit_cycle_search import limit_cycles
from flowdsp.fixed.real_inputs import inputs_taken_as_real
from flowdsp.fixed.report import CoefficientReport, OutputReport, Report, SignalReport
from flowdsp.fixed.stimulus import Stimulus, probe_name
from flowdsp.fixed.word_placement import WordPlacement
from flowdsp.fixed.words import (
    LONGEST,
    SHORTEST,
    Sizes,
    Word,
    coefficient_size,
    peak,
    raw_integers,
    real_numbers,
)
from flowdsp.ir import ops
from flowdsp.ir.formats import Format
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port
from flowdsp.model.titles import title_of

#: A coefficient this far below the largest of its group is the design's own rounding of a zero.
_RESIDUE = 1e-12
_DOUBLE = Format(64, None)


def assess(sizing: Sizing, fit: Fit, target: float | None = None) -> Report:
    """Return the report on one length for all words, or on a search for a `target` SNR.

    After a search, coefficients lose the bits that they do not use.
    """
    placement = sizing.placement
    sizes, model = fit.sizes, fit.model
    trim = target is not None
    graph = sizing.graph(sizes, trim)
    netlist = placement.elaborated(graph)
    signal_formats = sizing.signal_formats(sizes)
    coefficient_formats = placement.coefficient_formats(sizes, trim)
    unrounded = placement.build(dict.fromkeys(placement.signals, _DOUBLE), coefficient_formats)
    probes = {word: probe_name(netlist, Port(word.name)) for word in placement.signals}
    measured = _measure(sizing, graph, unrounded, list(probes.values()))

    def predicted_noise(port: Port) -> float | None:
        if model is None or netlist.type_of(port).shape:
            return None
        return _power_in_decibels(model.power(port))

    report = Report(
        placement.with_defaults(graph),
        sizing.scaling,
        placement.total_bits(sizes, trim),
        signals={
            word.name: SignalReport(
                signal_formats[word],
                fit.bounds[word],
                sizing.peaks[word],
                measured.counts.get(word.name, {}).get("overflows", 0),
                predicted_noise(Port(word.name)),
                measured.noise[probe],
            )
            for word, probe in probes.items()
        },
        coefficients=_coefficient_reports(placement, coefficient_formats),
        outputs={
            name: OutputReport(
                measured.snrs.get(name, math.inf),
                predicted_noise(netlist.outputs[name]),
                measured.noise[name],
            )
            for name in sizing.reference.names
        },
        movements=movements(placement.netlist, netlist),
        notes=list(sizing.notes),
    )
    titles = {name: title_of(netlist, name) for name in (*report.signals, *report.coefficients)}
    report.titles = {name: title for name, title in titles.items() if title != name}
    if sizing.scaling == "l1" and not fit.proves_l1:
        report.notes.append("the bounds leave out the rounding errors, and allow them 1 % instead")
    report.problems += _accuracy_problems(report, sizing, fit, target)
    if sizing.scaling == "seen":
        report.problems += growing_state(sizing.test, report.signals)
    report.problems += inputs_taken_as_real(sizing.test)
    _report_floating_point(report, placement, netlist)
    if model and report.movements and not any(sizing.zero_input_peaks.values()):
        radius = max(max(each.radius, each.fixed_radius) for each in report.movements.values())
        if 0 < radius < STABLE_RADIUS:
            report.limit_cycles = limit_cycles(graph, fs=netlist.rates.fs)
    return report


class _Measured(NamedTuple):
    """What the test shows: the outputs' SNRs, each signal's round-off noise in dB, and events."""

    snrs: dict[str, float]
    noise: dict[str, float | None]
    counts: Counts


def _measure(sizing: Sizing, graph: Graph, unrounded: Graph, probes: list[str]) -> _Measured:
    """Run a graph beside one that has the same coefficients, but does not round its signals."""
    meter = SnrMeter(sizing.reference)
    errors = {name: MeanSquare() for name in (*probes, *sizing.reference.names)}
    runs = [sizing.test.chunks(g, probe=probes, nonfinite="ignore") for g in (graph, unrounded)]
    for result, ideal in zip(*runs, strict=True):
        meter.add(result)
        for name, error in errors.items():
            with np.errstate(all="ignore"):
                error.add(result[name] - ideal[name])
    noise = {name: _power_in_decibels(error.value) for name, error in errors.items()}
    return _Measured(meter.snrs(), noise, result.counts)


def _power_in_decibels(power: float) -> float | None:
    return float(decibels(math.sqrt(power))) if math.isfinite(power) else None


def _coefficient_reports(
    placement: WordPlacement, formats: dict[str, Format]
) -> dict[str, CoefficientReport]:
    reports = {}
    for word in placement.coefficients:
        for name, values in word.values.items():
            rounded = ops.quantize(values, formats[name]).numbers()
            reports[name] = CoefficientReport(formats[name], values.tolist(), rounded.tolist())
    return reports


def _accuracy_problems(report: Report, sizing: Sizing, fit: Fit, target: float | None) -> list[str]:
    """Return the problem of a result that overflows or strays from the original, if it does."""
    fidelity = Fidelity.of(report.snr, report.movements, sizing.breaks_l1(fit))
    overflowing = [
        report.title(name) for name, signal in report.signals.items() if signal.overflows
    ]
    # Where the filter is unstable or its errors outgrow the bounds, overflow is only a symptom.
    if overflowing and fidelity.unstable_radius is None and not fidelity.breaks_l1:
        faults = (
            f"the test data overflows {report.overflows} times, first in '{overflowing[0]}', and "
            f"the SNR is {report.snr:.1f} dB"
        )
        headroom = remedies.more_headroom(sizing, fit.sizes)
        can_use_l1 = sizing.scaling != "l1" and not sizing.has_no_norms
        otherwise = "add bits, or scale by 'l1'" if can_use_l1 else "add bits"
        return [remedies.problem(faults, [headroom], otherwise)]
    least_snr = LEAST_SNR if target is None else min(target, LEAST_SNR)
    faults = fidelity.faults(least_snr)
    if not faults:
        return []
    bits = max(size.bits for size in fit.sizes.values())
    if target is not None:
        found = [remedies.longer_words(sizing, SHORTEST, bits, target_snr=target)]
    else:

        def at_this_length(test: Stimulus) -> Fidelity:
            other = sizing.alike(test)
            return other.fidelity(other.fit(bits))

        found = [
            remedies.longer_words(sizing, bits + 1, remedies.likely_length(bits, report.snr)),
            remedies.another_structure(sizing.test, at_this_length),
        ]
    otherwise = f"not even {LONGEST} bits would do, so change the structure or judge another output"
    return [remedies.problem(faults, found, otherwise)]


def _report_floating_point(report: Report, placement: WordPlacement, netlist: Netlist) -> None:
    """Name the blocks that still use floating point: users' as problems, built-ins in a note."""
    equations = placement.user_equations
    built_in: list[str] = []
    by_obstacle: dict[str, list[str]] = {}
    for instance in netlist.upstream(netlist.outputs.values()):
        if instance.is_input or instance.spec.type == "quantize":
            continue
        owner = equations.owners.get(instance.name)
        if owner is None:
            if instance.name in placement.floating and outputs_use_floating_point(instance):
                built_in.append(title_of(netlist, instance.name))
        elif uses_floating_point(instance):
            obstacle = equations.obstacles.get(owner, "has a value that no word holds")
            by_obstacle.setdefault(obstacle, []).append(title_of(netlist, owner))
    for obstacle, owners in by_obstacle.items():
        report.problems.append(
            f"floating point remains in {_some_names(list(dict.fromkeys(owners)), 5)}, whose "
            f"equation {obstacle}; write it without that if the target has only integers"
        )
    if built_in:
        report.notes.append(
            f"only the result is fixed point, not the work inside, in {_some_names(built_in, 5)}"
        )


def vanished_coefficients(placement: WordPlacement, sizes: Sizes) -> list[str]:
    """Name the coefficients that round to zero, with the length at which none would."""
    messages = []
    for word in placement.coefficients:
        residue = _RESIDUE * peak(word.all_values())
        vanished: dict[str, float] = {}
        for name, values in word.values.items():
            magnitudes = abs(real_numbers(values))
            least = magnitudes[magnitudes > residue].min(initial=math.inf)
            if least < math.inf and _rounds_to_zero(least, sizes[word].frac):
                vanished[title_of(placement.netlist, name)] = least
        if vanished:
            messages.append(
                f"at {sizes[word].bits} bits a coefficient rounds to zero in "
                f"{_some_names(list(vanished), 3)}; {_remedy(word, min(vanished.values()))}"
            )
    return messages


def _rounds_to_zero(coefficient: float, frac: int) -> bool:
    return raw_integers(coefficient, frac) == [0]


def _remedy(word: Word, smallest: float) -> str:
    for bits in range(SHORTEST, LONGEST + 1):
        if not _rounds_to_zero(smallest, coefficient_size(word, bits).frac):
            return f"{bits} bits would do"
    return f"no word of {LONGEST} bits holds it"


def _some_names(names: list[str], most: int) -> str:
    text = ", ".join(map(repr, names[:most]))
    if len(names) > most:
        text += f" and {len(names) - most} more"
    return text
