"""`flowdsp analyze`: the transfer function of a graph, and what follows from it."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from flowdsp import analysis
from flowdsp.cli.options import files_in, graph_options, open_graph, protect
from flowdsp.errors import FlowError, warn
from flowdsp.model.elaborate import elaborate

if TYPE_CHECKING:
    from flowdsp.analysis.linear.system import LinearSystem
    from flowdsp.design.coefficients import Array
    from flowdsp.model.graph import Graph

#: How many terms of a sum, and how many roots, are printed without --all.
_TERMS, _ROOTS = 12, 24


@click.command("analyze")
@graph_options
@click.option("--from", "start", metavar="SIGNAL", help="Where to begin; by default the input.")
@click.option("--to", "end", metavar="SIGNAL", help="Where to end; by default the output.")
@click.option("--at", multiple=True, type=float, metavar="HZ", help="Give the response here.")
@click.option("--json", "as_json", is_flag=True, help="Print everything as JSON.")
@click.option("--latex", is_flag=True, help="Write the equations in LaTeX.")
@click.option("--all", "whole", is_flag=True, help="Print every term and root, however many.")
@click.option("--state-space", is_flag=True, help="Also give the matrices A, B, C and D.")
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
    if band and not ((0 if options["log"] else -math.inf) < band[0] < band[1] < math.inf):
        raise click.BadParameter("give LOW below HIGH, and above 0 with --log", param_hint="--band")
    graph = open_graph(source, settings)
    protect([plot], [source, *files_in(settings)])
    if plot:
        from flowdsp.render.plots import response_figure, style

        style.check_path(plot)
    rounded = graph if bits is None else analysis.quantize_coefficients(graph, bits, fs=fs)
    if options["measure"]:
        return _measure(rounded, start, end, fs, options)
    systems = {"exact": analysis.analyze(graph, start, end, fs=fs)}
    if bits is not None:
        systems[f"{bits} bits"] = analysis.analyze(rounded, start, end, fs=fs)
    system = list(systems.values())[-1]
    facts = _facts(system, systems["exact"].mask, options["at"], options["state_space"])
    if plot:
        figure = response_figure.response_figure(systems, band=band, log=options["log"])
        style.save(figure, plot)
    if options["as_json"]:
        click.echo(json.dumps(_plain(facts)))
    else:
        click.echo("\n".join(_lines(system, facts, options["latex"], options["whole"])))
    return None


def _points(f: Array, h: Array, delay: Array | None = None) -> list[dict[str, float]]:
    with np.errstate(divide="ignore"):
        columns = {"frequency": f, "magnitude": abs(h), "db": 20 * np.log10(abs(h))}
    columns |= {"phase": np.angle(h, deg=True)} | ({} if delay is None else {"delay": delay})
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _facts(system: LinearSystem, mask: Any, at: Sequence[float], matrices: bool) -> dict[str, Any]:
    facts = {"name": system.graph.name, "from": system.source, "to": system.target}
    names = ("fs", "order", "b", "a", "gain", "stability")
    found: dict[str, Any] = facts | {name: getattr(system, name) for name in names}
    for name in ("zeros", "poles"):
        try:
            found[name] = getattr(system, name)
        except FlowError as error:
            found[name] = None
            warn(f"the {name} are left out: {error}")
    found |= {"difference_equation": system.difference_equation(), **system.cost._asdict()}
    f = np.array(at or np.array([0, 0.25, 0.5]) * system.fs)
    found["response"] = _points(f, system.frequency_response(f), system.group_delay(f))
    found["impulse_response"] = system.impulse_response(8)
    found["step_response"] = system.step_response(8)
    if mask:
        reached = dict(zip(("least", "greatest", "leak"), mask.reached(system), strict=True))
        found["mask"] = mask._asdict() | reached | {"met": mask.is_met(system)}
    if matrices:
        found["state_space"] = system.state_space()._asdict()
    return found


def _plain(item: Any) -> Any:
    """Return JSON's own types: a complex number is [re, im], and what is not finite is null."""
    item = item.tolist() if isinstance(item, np.ndarray | np.generic) else item
    if isinstance(item, dict):
        return {key: _plain(each) for key, each in item.items()}
    if isinstance(item, list | tuple | complex):
        return [
            _plain(each) for each in ((item.real, item.imag) if isinstance(item, complex) else item)
        ]
    return None if isinstance(item, float) and not math.isfinite(item) else item


def _table(points: list[dict[str, float]]) -> list[str]:
    heads = ["Hz", "magnitude", "dB", "phase (deg)", "delay (samples)"][: len(points[0])]
    rows = [heads]
    for point in points:
        f, gain, db, phase, *delay = point.values()
        cells = [f"{f:.8g}", f"{gain:.6g}", f"{db:z.2f}", f"{phase:z.2f}"]
        if not 1e-14 < gain < math.inf:
            cells[1:] = ["inf", "inf", "-"] if gain > 1 else ["0", "-inf", "-"]
        rows.append(cells + [f"{each:z.3f}" for each in delay])
    return [
        "".join(cell.rjust(max(len(head), 9) + 3) for cell, head in zip(row, heads, strict=True))
        for row in rows
    ]


def _root_lines(title: str, roots: Array | None, fs: float, whole: bool) -> list[str]:
    """List the distinct roots, outermost first, with a conjugate pair on one line."""
    if roots is None or not roots.size:
        return [f"{title}: {'too many to find' if roots is None else 'none'}"]
    places, counts = np.unique(roots.round(12) + 0, return_counts=True)
    known = dict(zip(places.tolist(), counts.tolist(), strict=True))
    alone = [z for z in known if z.imag >= 0 or known.get(z.conjugate()) != known[z]]
    alone.sort(key=lambda z: (-round(abs(z), 9), abs(math.atan2(z.imag, z.real))))
    lines = [f"{title} ({len(roots)}):"]
    for z in alone if whole else alone[:_ROOTS]:
        sign = "-" if z.imag < 0 else "+-" if known.get(z.conjugate()) == known[z] else "+"
        text = f"{z.real: .7g}" + f" {sign} {abs(z.imag):.7g}j" * bool(z.imag)
        hertz = math.atan2(z.imag, z.real) / (2 * math.pi) * fs
        polar = f"radius {abs(z):<11.8g} at {hertz:.6g} Hz" if z else ""
        lines.append(f"  {text:<30} {polar}{f'  ({known[z]} times)' * (known[z] > 1)}".rstrip())
    return lines + ["   ... (--all lists the rest)"] * (len(lines) <= len(alone))


def _lines(system: LinearSystem, facts: dict[str, Any], latex: bool, whole: bool) -> list[str]:
    from flowdsp.analysis.linear.notation import Style

    terms, verdict = None if whole else _TERMS, system.stability
    if verdict == "stable" and facts["poles"] is not None and any(abs(facts["poles"]) >= 1):
        verdict += " only because zeros cancel its outer poles"
    kind = "FIR" if len(system.a) == 1 else "IIR"
    counts = ", ".join(
        f"{n} {name[:-1] if n == 1 else name}" for name, n in system.cost._asdict().items()
    )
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
        *_table(facts["response"]),
        "",
    ]
    for name in ("impulse", "step"):
        samples = map(Style(digits=5).number, facts[f"{name}_response"])
        lines.append(f"{name} response: {', '.join(samples)}, ...")
    if mask := facts.get("mask"):
        lines += [
            "",
            f"specification: {'met' if mask['met'] else 'NOT met'}",
            f"  passband {mask['least']:z.4f} to {mask['greatest']:z.4f} dB"
            f" (asked: {-mask['ripple']:g} to {mask['peak']:g})",
            f"  stopband at most {mask['leak']:z.2f} dB (asked: {-mask['atten']:g})",
        ]
    for name, matrix in facts.get("state_space", {}).items():
        text = np.array2string(matrix, 100, 6, prefix="A = ", threshold=2**62 if whole else 400)
        lines += ["", f"{name} = {text}"]
    return lines


def _measure(
    graph: Graph, start: str | None, end: str | None, fs: float | None, options: dict[str, Any]
) -> None:
    from flowdsp.analysis.linear.system import pick_signal

    netlist = elaborate(graph, fs)
    (start, port), (end, _) = (
        pick_signal(netlist, start, "source"),
        pick_signal(netlist, end, "target"),
    )
    rate, log, plot = netlist.hertz(port), options["log"], options["plot"]
    low, high = options["band"] or (rate / 4000 if log else 0, rate / 2)
    edges = (np.geomspace if log else np.linspace)(low, high, 401 if plot else 33)
    # The tones lie between round frequencies, where their aliases and harmonics would join them.
    f = np.array(options["at"]) if options["at"] else edges[1::2]
    h = analysis.measure_response(graph, f, start, end, amplitude=options["amplitude"], fs=fs)
    found = analysis.properties(graph, start, end, fs=fs)._asdict()
    if plot:
        from flowdsp.render.plots import response_figure, style

        order, title = np.argsort(f), f"{graph.name}: {start} → {end}"
        style.save(response_figure.measured_figure(f[order], h[order], rate, title, log), plot)
    if options["as_json"]:
        facts = {"name": graph.name, "from": start, "to": end, "fs": rate, **found}
        click.echo(json.dumps(_plain(facts | {"response": _points(f, h)})))
    else:
        words = [
            ("" if holds else "not ") + name.replace("_", "-") for name, holds in found.items()
        ]
        click.echo(f"{graph.name}: {start} -> {end} at {rate:.10g} Hz\n{', '.join(words)}\n")
        every = 1 if options["at"] or options["whole"] else len(f) // 16
        click.echo("\n".join(_table(_points(f, h)[::every])))
