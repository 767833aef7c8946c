"""`report`: a graph, its analysis and a run of it, as one HTML page to explore."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from flowdsp.engine.inputs import read_inputs
from flowdsp.engine.simulator import Probes
from flowdsp.errors import FlowError, brief
from flowdsp.files import atomic
from flowdsp.files.formats.base import Recording
from flowdsp.model import params
from flowdsp.model.elaborate import check_graph
from flowdsp.model.expressions import plain
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist
from flowdsp.model.params import taught_names
from flowdsp.model.signals import Signal
from flowdsp.model.titles import title_of
from flowdsp.render.web.document import document
from flowdsp.render.web.feeding import Feeder
from flowdsp.render.web.linear import analysis_of
from flowdsp.render.web.run import ReportRun
from flowdsp.render.web.sheets import PageDiagram, sheets_of, short

__all__ = ["report"]

#: The signals get what the rest of a page leaves of this many bytes.
PAGE_BYTES = 9_700_000
MOST_STEPS = 4096
_MOST_COUNTS = 200


def report(
    graph: Graph,
    path: str | os.PathLike[str],
    inputs: Any = None,
    samples: int | None = None,
    *,
    fs: float | None = None,
    probe: Probes = (),
    steps: int = 64,
    expand: bool | int | str | Iterable[str] | None = None,
    coefficients: str = "values",
    elide: int = 10,
    engine: str = "llvm",
) -> None:
    """Run a graph, and write one HTML file of its diagram, its signals and its analysis.

    The page needs no network, and stays under 10 MB however long the run is.

    Args:
        graph: The graph to run.
        path: The HTML file to write.
        inputs, samples, fs, engine: As for `simulate`. An input that has neither data nor a
            default gets a unit impulse, or noise if it takes frames.
        probe: Inner signals to list beside the outputs, and to keep as much audio of.
        steps: How many samples the slider steps through.
        expand, coefficients, elide: As for `draw`. By default a lone nested graph is open.
    """
    check_graph(graph)
    check_path(path)
    data = read_inputs(graph, inputs)
    recordings = {name: Recording(each.samples, each.feed.fs) for name, each in data.items()}
    given = [probe] if isinstance(probe, str | Signal) else probe or ()
    probes = [each.name if isinstance(each, Signal) else str(each) for each in given]
    drawing = {"expand": expand, "coefficients": coefficients, "elide": elide}
    write_report(
        Feeder(graph, recordings, samples, fs, probes), path, probes, steps, drawing, engine
    )


def check_path(path: Any) -> None:
    suffix = Path(path).suffix.lower() if isinstance(path, str | os.PathLike) else ""
    if suffix not in (".html", ".htm"):
        raise FlowError(f"cannot write a report to {brief(str(path))}", "End its name with .html.")


def _setting(netlist: Netlist, name: str) -> str:
    try:
        return short(plain(netlist.groups[""].params[name]))
    except FlowError:  # nothing in this run needed it
        return short(netlist.graph.params[name])


def _sheet_data(sheet: PageDiagram, run: ReportRun) -> dict[str, Any]:
    return {
        "name": sheet.name,
        "problem": sheet.problem,
        "rate": [sheet.rate.numerator, sheet.rate.denominator],
        "signals": [[name, run.places[port]] for name, port in sheet.ports.items()],
        "titles": list(sheet.titles.items()),
        "wires": sheet.wires,
        "blocks": list(sheet.blocks.items()),
    }


def _count_rows(run: ReportRun) -> list[list[str]]:
    rows = [
        [title_of(run.netlist, block), event.replace("_", " "), str(count)]
        for block, events in run.counts.items()
        for event, count in events.items()
    ]
    if len(rows) > _MOST_COUNTS:
        return [*rows[:_MOST_COUNTS], ["…", "", ""]]
    return rows


def write_report(
    feeder: Feeder,
    path: str | os.PathLike[str],
    probes: Iterable[str],
    steps: int,
    drawing: Mapping[str, Any],
    engine: str,
    advance: Callable[[int], None] = lambda done: None,
) -> None:
    """Write the report of a run, and tell `advance` how many samples are done as it goes."""
    steps = params.read("steps", params.integer(1, MOST_STEPS), steps, {})
    netlist, graph = feeder.netlist, feeder.netlist.graph
    with atomic.replacing(path) as temporary:
        sheets = sheets_of(netlist, drawing)
        run = ReportRun(feeder, sheets, probes)
        data: dict[str, Any] = {
            "name": graph.name,
            "description": graph.description,
            "fs": netlist.rates.fs,
            "blocks": len(netlist.instances) - len(netlist.inputs),
            "params": [
                [taught, _setting(netlist, name)]
                for name, taught in taught_names(graph.params, graph.aliases).items()
            ],
            "channels": feeder.channels or 1,
            "main": [[name, run.places[port]] for name, port in run.main.items()],
            "inputs": run.inputs,
            "analysis": analysis_of(netlist),
            "sheets": [_sheet_data(sheet, run) for sheet in sheets],
        }
        drawings = [sheet.svg for sheet in sheets]
        room = PAGE_BYTES - len(document(graph.name, drawings, data).encode())
        data["signals"] = run.signals(steps, room, engine, advance)
        if run.channels < data["channels"]:
            feeder.notes.append(f"The page holds {run.channels} of {data['channels']} channels.")
        if run.steps < steps:
            feeder.notes.append(f"The page has room for {run.steps} steps, not {steps}.")
        data |= {
            "samples": feeder.done,
            "steps": run.steps,
            "notes": feeder.notes,
            # A page is passed on, so it names files without their folders.
            "faults": [re.sub(r"^.*[\\/](?=[^\\/]*:\d+: )", "", fault) for fault in run.faults],
            "measures": run.measures.table(),
            "counts": _count_rows(run),
        }
        temporary.write_bytes(document(graph.name, drawings, data).encode())
