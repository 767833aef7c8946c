"""From a netlist to the analysis in its report: figures and facts, or why a path has no H(z)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from flowdsp.analysis.linear.notation import Style
from flowdsp.analysis.linear.system import LinearSystem
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.model.elaborate import elaborate
from flowdsp.model.netlist import Netlist, Port
from flowdsp.render.plots import style
from flowdsp.render.plots.response_figure import response_figure
from flowdsp.render.web.traces import data_url

#: A page shows no more than this: figures, terms of a formula, poles or zeros, and reasons.
_MOST_FIGURES = 2
_MOST_TERMS = 12
_MOST_ROOTS = 6
_MOST_REASONS = 6
#: A figure that is larger than this as SVG is a PNG.
_SVG_BYTES = 300_000


def analysis_of(run: Netlist) -> dict[str, Any]:
    """Return a figure and the facts of the paths from each input, and why others have none."""
    try:
        netlist = elaborate(run.graph, run.rates.fs)
    except FlowError:  # it needs to know its data
        netlist = run
    starts = netlist.inputs or [name for name, i in netlist.instances.items() if not i.sources]
    if not netlist.inputs and len(starts) != 1:
        reason = "The graph has no input, so it has no transfer function."
        return {"figures": [], "reasons": [["", reason]]}
    figures: list[dict[str, Any]] = []
    reasons: dict[str, list[str]] = {}
    for source in starts:
        systems: dict[str, LinearSystem] = {}
        paths = []
        for target, port in netlist.outputs.items():
            fed = source in (instance.name for instance in netlist.upstream([port]))
            if not fed or (port == Port(source) and len(netlist.outputs) > 1):
                continue
            try:
                system = LinearSystem(netlist, source, target, False)
                if len(figures) == _MOST_FIGURES or len(systems) == len(style.COLOURS):
                    raise FlowError("the page has no room for this path; use flowdsp analyze")
                paths.append({"title": f"{source} → {target}", **facts_of(system)})
                systems[target] = system
            except FlowError as error:
                subject = f"block '{error.block}': " if error.block else ""
                reasons.setdefault(f"{subject}{error.problem}.", []).append(f"{source} → {target}")
        if systems:
            figures.append({"source": source, "image": _image(systems), "paths": paths})
    rows = [[", ".join(paths[:8]), reason] for reason, paths in reasons.items()][:_MOST_REASONS]
    if not rows and not figures:
        rows = [["", "No input reaches an output."]]
    return {"figures": figures, "reasons": rows}


def _image(systems: dict[str, LinearSystem]) -> str:
    figure = response_figure(systems)
    svg = style.rendered(figure, "svg")
    if len(svg) <= _SVG_BYTES:
        return data_url("image/svg+xml", svg)
    return data_url("image/png", style.rendered(figure, "png", dpi=130))


def facts_of(system: LinearSystem) -> dict[str, Any]:
    costs = [f"{n} {name[:-1] if n == 1 else name}" for name, n in system.cost._asdict().items()]
    kind = "FIR" if len(system.a) == 1 else "IIR"
    facts = [["System", f"{kind} of order {system.order}, {system.stability}"]]
    facts.append(["Cost", ", ".join(costs)])
    if mask := system.mask:
        least, greatest, leak = mask.reached(system)
        verdict = "met" if mask.is_met(system) else "NOT met"
        reached = f"passband {least:z.3f} to {greatest:z.3f} dB, stopband at most {leak:z.1f} dB"
        facts.append(["Specification", f"{verdict}: {reached}"])
    for name in ("poles", "zeros"):
        try:
            facts.append([name.capitalize(), _roots(getattr(system, name))])
        except FlowError as error:
            facts.append([name.capitalize(), error.problem])
    formula = f"H(z) = {system.formula(terms=_MOST_TERMS)}"
    return {"equations": [formula, system.difference_equation(terms=_MOST_TERMS)], "facts": facts}


def _roots(roots: Array) -> str:
    """List the distinct roots, outermost first, and a conjugate pair once."""
    places, counts = np.unique(roots.round(9) + 0, return_counts=True)
    known = dict(zip(places.tolist(), counts.tolist(), strict=True))
    texts = []
    for z in sorted(known, key=lambda z: (-round(abs(z), 7), abs(math.atan2(z.imag, z.real)))):
        paired = z.imag and known.get(z.conjugate()) == known[z]
        if not paired or z.imag > 0:
            text = f"{z.real:.5g} ± {z.imag:.5g}j" if paired else Style(digits=5).number(z)
            texts.append(f"{text} ({known[z]} times)" if known[z] > 1 else text)
    if len(texts) > _MOST_ROOTS:
        texts = [*texts[:_MOST_ROOTS], f"… ({len(roots)} in all)"]
    return "\n".join(texts) or "none"
