"""`flowdsp analyze`: the transfer function of a graph, and what follows from it."""

from __future__ import annotations

import dataclasses
import json
import math
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from flowdsp import analysis
from flowdsp.cli.options import (
    files_behind,
    files_in,
    graph_options,
    has_rate,
    open_graph,
    protect,
    warn_of_other_rates,
)
from flowdsp.cli.rewriting import cost_option, read_costs
from flowdsp.decibels import decibels
from flowdsp.errors import FlowError, counted, warn
from flowdsp.model.elaborate import elaborate, graph_rate

if TYPE_CHECKING:
    from flowdsp.analysis.linear.system import LinearSystem
    from flowdsp.design.coefficients import Array
    from flowdsp.model.graph import Graph

#: Without --all, this many terms of a sum, roots and matrix entries are printed.
_TERMS = 12
_ROOTS = 24
_MATRIX_ENTRIES = 400
#: How many samples of the impulse and step responses are given.
_RESPONSE_SAMPLES = 8
#: A smaller magnitude is the round-off of a null, and has no phase.
_NULL_MAGNITUDE = 1e-14
#: How many tones --measure simulates for a table, and for a plot.
_TABLE_TONES = 16
_PLOT_TONES = 200


@click.command("analyze")
@graph_options
@click.option("--from", "start", metavar="SIGNAL", help="Where to begin; by default the input.")
@click.option("--to", "end", metavar="SIGNAL", help="Where to end; by default the output.")
@click.option("--loop", metavar="SIGNAL", help="Open the loop here, and give its margins.")
@click.option("--at", multiple=True, type=float, metavar="HZ", help="Give the response here.")
@click.option("--json", "as_json", is_flag=True, help="Print everything as JSON.")
@click.option("--latex", is_flag=True, help="Write the equations in LaTeX.")
@click.option("--all", "whole", is_flag=True, help="Print every term and root, however many.")
@click.option("--state-space", is_flag=True, help="Also give the matrices A, B, C and D.")
@click.option(
    "--equations", is_flag=True, help="Print only the structure, as a GRAPH of equations."
)
@click.option("--timing", is_flag=True, help="Print only the critical path; for any graph.")
@cost_option
@click.option("--bits", type=int, metavar="N", help="First round the gains to a word of N bits.")
@click.option("--plot", type=click.Path(), metavar="FILE", help="Plot the responses.")
@click.option("--band", type=(float, float), metavar="LOW HIGH", help="Show only these Hz.")
@click.option("--log", is_flag=True, help="Space the frequencies logarithmically.")
@click.option("--measure", is_flag=True, help="Simulate tones instead; for any graph.")
@click.option("--amplitude", type=float, default=0.5, show_default=True, help="Of those tones.")
def command(
    source: str,
    settings: Sequence[str],
    fs: float | None,
    start: str | None,
    end: str | None,
    bits: int | None,
    **options: Any,
) -> None:
    """Find H(z), poles, zeros and responses from a linear graph's wiring."""
    plot, band = options["plot"], options["band"]
    if band:
        floor = 0 if options["log"] else -math.inf
        if not floor < band[0] < band[1] < math.inf:
            raise click.BadParameter(
                "give LOW below HIGH, and above 0 with --log", param_hint="--band"
            )
    if options["equations"] and (plot or any(options[k] for k in ("as_json", "latex", "measure"))):
        raise click.UsageError(
            "--equations goes with none of --json, --latex, --measure and --plot."
        )
    is_timing = options["timing"] or options["costs"]
    if is_timing and (plot or any(options[key] for key in ("equations", "latex", "measure"))):
        raise click.UsageError(
            "--timing goes with none of --equations, --latex, --measure, --plot."
        )
    loop = options["loop"]
    if loop and (start or end or is_timing or options["measure"]):
        raise click.UsageError("--loop goes with none of --from, --to, --timing and --measure.")

    def analysed(graph: Graph) -> LinearSystem:
        if loop:
            return analysis.open_loop(graph, loop, fs=fs)
        return analysis.analyze(graph, start, end, fs=fs)

    graph = open_graph(source, settings)
    if is_timing:
        path = analysis.critical_path(graph, read_costs(options["costs"]), fs=fs)
        click.echo(json.dumps(dataclasses.asdict(path)) if options["as_json"] else path)
        return
    protect([plot], [source, *files_behind(graph), *files_in(settings)])
    if has_rate(graph, fs):
        warn_of_other_rates(settings, graph_rate(graph, fs, {}))
    if plot:
        from flowdsp.render.plots import response_figure, style

        style.check_path(plot)
    rounded = graph if bits is None else analysis.quantize_coefficients(graph, bits, fs=fs)
    if options["measure"]:
        _measure(rounded, start, end, fs, options)
        return
    if options["equations"]:
        click.echo(analysed(rounded).equations())
        return
    systems = {"exact": analysed(graph)}
    if bits is not None:
        systems[f"{bits} bits"] = analysed(rounded)
    system = list(systems.values())[-1]
    facts = _facts(system, systems["exact"].mask, options["at"], options["state_space"])
    if loop:
        facts["margins"] = system.margins._asdict()
        facts["closed_loop"] = (1 / (1 + system)).stability
    if plot:
        figure = response_figure.response_figure(systems, band=band, log=options["log"])
        style.save(figure, plot)
    if options["as_json"]:
        click.echo(json.dumps(_for_json(facts)))
    else:
        click.echo("\n".join(_lines(system, facts, options["latex"], options["whole"])))


def _points(f: Array, h: Array, delay: Array | None = None) -> list[dict[str, float]]:
    """Return a record of the frequency response `h` for each frequency in `f`."""
    columns = {
        "frequency": f,
        "magnitude": abs(h),
        "db": decibels(h),
        "phase": np.angle(h, deg=True),
    }
    if delay is not None:
        columns["delay"] = delay
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _facts(system: LinearSystem, mask: Any, at: Sequence[float], matrices: bool) -> dict[str, Any]:
    """Return the results of the analysis, under the names that --json gives them."""
    found: dict[str, Any] = {"name": system.graph.name, "from": system.source, "to": system.target}
    for name in ("fs", "order", "b", "a", "gain", "stability"):
        found[name] = getattr(system, name)
    for name in ("zeros", "poles"):
        try:
            found[name] = getattr(system, name)
        except FlowError as error:
            found[name] = None
            warn(f"the {name} are left out: {error}")
    found |= {"difference_equation": system.difference_equation(), **system.cost._asdict()}
    f = np.array(at or np.array([0, 0.25, 0.5]) * system.fs)
    found["response"] = _points(f, system.frequency_response(f), system.group_delay(f))
    found["impulse_response"] = system.impulse_response(_RESPONSE_SAMPLES)
    found["step_response"] = system.step_response(_RESPONSE_SAMPLES)
    if mask:
        reached = dict(zip(("least", "greatest", "leak"), mask.reached(system), strict=True))
        found["mask"] = mask._asdict() | reached | {"met": mask.is_met(system)}
    if matrices:
        found["state_space"] = system.state_space()._asdict()
    return found


def _for_json(item: Any) -> Any:
    """Return JSON's own types: a complex number is [re, im], and what is not finite is null."""
    item = item.tolist() if isinstance(item, np.ndarray | np.generic) else item
    if isinstance(item, dict):
        return {key: _for_json(each) for key, each in item.items()}
    if isinstance(item, complex):
        return [_for_json(item.real), _for_json(item.imag)]
    if isinstance(item, list | tuple):
        return [_for_json(each) for each in item]
    return None if isinstance(item, float) and not math.isfinite(item) else item


def _response_table(points: list[dict[str, float]]) -> list[str]:
    heads = ["Hz", "magnitude", "dB", "phase (deg)"]
    if "delay" in points[0]:
        heads.append("delay (samples)")
    widths = [max(len(head), 9) + 3 for head in heads]
    rows = [heads, *map(_response_cells, points)]
    return ["".join(map(str.rjust, row, widths)) for row in rows]


def _response_cells(point: dict[str, float]) -> list[str]:
    magnitude = point["magnitude"]
    cells = [f"{point['frequency']:.8g}"]
    if _NULL_MAGNITUDE < magnitude < math.inf:
        cells += [f"{magnitude:.6g}", f"{point['db']:z.2f}", f"{point['phase']:z.2f}"]
    elif magnitude == math.inf:
        cells += ["inf", "inf", "-"]
    else:
        cells += ["0", "-inf", "-"]
    if "delay" in point:
        cells.append(f"{point['delay']:z.3f}")
    return cells


def _root_lines(title: str, roots: Array | None, fs: float, whole: bool) -> list[str]:
    """List the distinct roots, outermost first, with a conjugate pair on one line."""
    if roots is None:
        return [f"{title}: too many to find"]
    if not roots.size:
        return [f"{title}: none"]
    places, counts = np.unique(roots.round(12) + 0, return_counts=True)  # + 0 turns -0.0 into 0.0
    multiplicity: dict[complex, int] = dict(zip(places.tolist(), counts.tolist(), strict=True))

    def is_paired(z: complex) -> bool:
        return multiplicity.get(z.conjugate()) == multiplicity[z]

    listed = [z for z in multiplicity if z.imag >= 0 or not is_paired(z)]
    listed.sort(key=lambda z: (-round(abs(z), 9), abs(math.atan2(z.imag, z.real))))
    shown = listed if whole else listed[:_ROOTS]
    lines = [f"{title} ({len(roots)}):"]
    lines += [_root_line(z, multiplicity[z], is_paired(z), fs) for z in shown]
    if len(shown) < len(listed):
        lines.append("   ... (--all lists the rest)")
    return lines


def _root_line(z: complex, multiplicity: int, paired: bool, fs: float) -> str:
    text = f"{z.real: .7g}"
    if z.imag < 0:
        text += f" - {-z.imag:.7g}j"
    elif z.imag > 0:
        sign = "+-" if paired else "+"
        text += f" {sign} {z.imag:.7g}j"
    line = f"  {text:<30} "
    if z != 0:
        hertz = math.atan2(z.imag, z.real) / (2 * math.pi) * fs
        line += f"radius {abs(z):<11.8g} at {hertz:.6g} Hz"
    if multiplicity > 1:
        line += f"  ({multiplicity} times)"
    return line.rstrip()


def _lines(system: LinearSystem, facts: dict[str, Any], latex: bool, whole: bool) -> list[str]:
    from flowdsp.analysis.linear.notation import Style

    terms = None if whole else _TERMS
    verdict = system.stability
    if verdict == "stable" and facts["poles"] is not None and any(abs(facts["poles"]) >= 1):
        verdict += " only because zeros cancel its outer poles"
    kind = "FIR" if len(system.a) == 1 else "IIR"
    cost = system.cost._asdict()
    counts = ", ".join(counted(count, name.removesuffix("s")) for name, count in cost.items())
    lines = [
        f"{system.graph.name}: {system.source} -> {system.target} at {system.fs:.10g} Hz",
        f"{kind} of order {system.order}, {verdict}; {counts}",
        "",
        f"H(z) = {system.formula(latex=latex, terms=terms)}",
        system.difference_equation(latex=latex, terms=terms),
        "",
        *_root_lines("zeros", facts["zeros"], system.fs, whole),
        *_root_lines("poles", facts["poles"], system.fs, whole),
        f"gain: {Style().number(system.gain)}",
        "",
        *_response_table(facts["response"]),
        "",
    ]
    lines += _time_response_lines(system)
    if mask := facts.get("mask"):
        lines += [
            "",
            f"specification: {'met' if mask['met'] else 'NOT met'}",
            f"  passband {mask['least']:z.4f} to {mask['greatest']:z.4f} dB"
            f" (asked: {-mask['ripple']:g} to {mask['peak']:g})",
            f"  stopband at most {mask['leak']:z.2f} dB (asked: {-mask['atten']:g})",
        ]
    if "margins" in facts:
        gain, phase_crossover, phase, gain_crossover = system.margins
        lines += [
            "",
            f"H(z) is the gain of the opened loop. Closed, the loop is {facts['closed_loop']}.",
            _margin_line("gain", f"{gain:z.2f} dB", phase_crossover),
            _margin_line("phase", f"{phase:z.2f} degrees", gain_crossover),
        ]
    for name, matrix in facts.get("state_space", {}).items():
        threshold = sys.maxsize if whole else _MATRIX_ENTRIES
        text = np.array2string(
            matrix, max_line_width=100, precision=6, prefix="A = ", threshold=threshold
        )
        lines += ["", f"{name} = {text}"]
    return lines


def _time_response_lines(system: LinearSystem) -> list[str]:
    """List the start of the impulse and step responses, past a dead time that would fill it."""
    from flowdsp.analysis.linear.notation import Style

    dead_time = int(np.argmax(system.b != 0))
    start: analysis.TransferFunction = system
    zeros = ""
    if dead_time >= _RESPONSE_SAMPLES:
        # The first samples after the dead time depend only on as many coefficients.
        b, a = system.b[dead_time:], system.a
        start = analysis.TransferFunction(b[:_RESPONSE_SAMPLES], a[:_RESPONSE_SAMPLES])
        zeros = f"{dead_time} zeros, then "
    lines = []
    for name, response in (("impulse", start.impulse_response), ("step", start.step_response)):
        samples = map(Style(digits=5).number, response(_RESPONSE_SAMPLES))
        lines.append(f"{name} response: {zeros}{', '.join(samples)}, ...")
    return lines


def _margin_line(kind: str, amount: str, crossover: float | None) -> str:
    if crossover is None:
        return f"{kind} margin: infinite"
    return f"{kind} margin: {amount} at {crossover:.6g} Hz"


def _measure(
    graph: Graph, start: str | None, end: str | None, fs: float | None, options: dict[str, Any]
) -> None:
    """Print and plot the frequency response that simulated tones show."""
    from flowdsp.analysis.linear.system import pick_signal

    netlist = elaborate(graph, fs)
    start, port = pick_signal(netlist, start, "source")
    end, _ = pick_signal(netlist, end, "target")
    rate = netlist.hertz(port)
    log, plot = options["log"], options["plot"]
    if options["at"]:
        f = np.array(options["at"])
    else:
        f = _tone_frequencies(rate, options["band"], log, _PLOT_TONES if plot else _TABLE_TONES)
    h = analysis.measure_response(graph, f, start, end, amplitude=options["amplitude"], fs=fs)
    verdicts = analysis.properties(graph, start, end, fs=fs)
    found = verdicts._asdict() | {"stable": verdicts.stable}
    if plot:
        from flowdsp.render.plots import response_figure, style

        order = np.argsort(f)
        title = f"{graph.name}: {start} → {end}"
        style.save(response_figure.measured_figure(f[order], h[order], rate, title, log), plot)
    if options["as_json"]:
        facts = {"name": graph.name, "from": start, "to": end, "fs": rate, **found}
        click.echo(json.dumps(_for_json(facts | {"response": _points(f, h)})))
    else:
        words = [
            ("" if holds else "not ") + name.replace("_", "-") for name, holds in found.items()
        ]
        click.echo(f"{graph.name}: {start} -> {end} at {rate:.10g} Hz\n{', '.join(words)}\n")
        every = 1 if options["at"] or options["whole"] else len(f) // _TABLE_TONES
        click.echo("\n".join(_response_table(_points(f, h)[::every])))


def _tone_frequencies(fs: float, band: tuple[float, float] | None, log: bool, count: int) -> Array:
    """Return the centres of `count` equal parts of a band.

    This avoids round fractions of fs, where a tone's aliases and harmonics would fall on it.
    """
    if log:
        low, high = band or (fs / 4000, fs / 2)
        return np.geomspace(low, high, 2 * count + 1)[1::2]
    low, high = band or (0, fs / 2)
    return np.linspace(low, high, 2 * count + 1)[1::2]
