"""`flowdsp check`: elaborate a graph without running it, and print its ports' types and rates.

Given a signal file, it prints what the file holds and how it would be read.
"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import Any

import click
import numpy as np

from flowdsp.analysis.graph_measures import measured_signals
from flowdsp.cli import summary
from flowdsp.cli.inputs import reading_options
from flowdsp.cli.options import graph_options, has_rate, open_graph, warn_of_other_rates
from flowdsp.engine.simulator import default_samples
from flowdsp.errors import FlowError, FrequencyError, located, suggest, warn
from flowdsp.files import formats, signals
from flowdsp.files.formats.base import FileOptions, Recording
from flowdsp.files.text import decoded
from flowdsp.model.controls import controls_of
from flowdsp.model.elaborate import Feed, elaborate
from flowdsp.model.formulas.uses import Uses, written_block
from flowdsp.model.graph import Graph, rate_in_hertz
from flowdsp.model.netlist import Netlist, Port
from flowdsp.render.plots.arrangement import shown_signals
from flowdsp.render.plots.views import read_show

_VALUES_AT_ONCE = 2**20
_USUAL_RATE = 48000


@click.command("check")
@graph_options
@reading_options
def command(
    source: str, settings: Sequence[str], fs: float | None, columns: Sequence[str], **reading: Any
) -> None:
    """Check a graph without running it, or show how a signal file is read.

    For a graph, show its ports' types and rates. In place of GRAPH, name a signal file to see what
    it holds; the options from --column on are for that.
    """
    if _is_signal_file(source):
        rate = None if fs is None else rate_in_hertz(fs)
        _print_file(source, FileOptions(",".join(columns) or None, rate, **reading))
        return
    graph = open_graph(source, settings)
    netlists = [_elaborate(graph, fs, graph.inputs)]
    required = [name for name in graph.inputs if not graph.wires(name)]
    if required != graph.inputs:  # also check the blocks that make the default inputs
        netlists.append(_elaborate(graph, fs, required))
    with located(None, graph.origin):
        default_samples(netlists[-1])
        controls_of(graph, netlists[-1].groups[""].params)
        for name, entry in graph.show.items():
            read_show(name, entry, netlists[-1].groups[""].params)
        by_measure = measured_signals(netlists[-1]) if graph.measures else {}
    _warn_of_unused(graph, [signal for signals in by_measure.values() for signal in signals])
    if has_rate(graph, fs):
        warn_of_other_rates(settings, netlists[0].rates.fs)
    _print_ports(graph, netlists[0], required)
    for line in summary.design_lines(netlists[0], nested=True):
        click.echo(f"  {line}")


def _is_signal_file(source: str) -> bool:
    """Whether a name is a signal file's. One with an unknown suffix is, unless it has blocks."""
    if source == signals.STANDARD or formats.is_signal_file(source):
        return True
    if source.lower().endswith((".yaml", ".yml", ".json")) or not os.path.isfile(source):
        return False
    try:
        with open(source, "rb") as file:
            return not re.search(
                r"\b(blocks|inputs|outputs|params)\W?\s*:", decoded(file.read(2**16))
            )
    except OSError:
        return False


def _print_file(path: str, options: FileOptions) -> None:
    with signals.reading(path, options) as recording:
        fs = recording.fs or options.fs or 1
        extent = _extent(recording, fs)
        line = signals.describe(signals.title(path), recording, fs, bool(options.fs))
    click.echo(line)
    for line in [*recording.contents, extent]:
        click.echo(f"  {line}")
    if options.fs and abs(options.fs / fs - 1) > 1e-9:
        warn(
            f"the file's rate is {fs:.10g} Hz, so a run would refuse --fs {options.fs:.10g}. "
            "If it comes from time stamps, --time-unit or --time none overrules them."
        )


def _extent(recording: Recording, fs: float) -> str:
    """Read a recording through, which finds any damage, and return a line on its values."""
    count = 0
    invalid = 0
    lowest, highest = np.inf, -np.inf
    empty = recording.read(0)
    step = max(_VALUES_AT_ONCE // max(int(np.prod(empty.shape[1:])), 1), 1)
    while (piece := recording.read(step)).size:
        count += len(piece)
        values = abs(piece) if np.iscomplexobj(piece) else piece
        values = values[np.isfinite(values)]
        invalid += piece.size - values.size
        if values.size:
            lowest, highest = np.minimum(lowest, values.min()), np.maximum(highest, values.max())
    shape = " x ".join(map(str, (count, *empty.shape[1:])))
    kind = "complex values, with magnitudes" if np.iscomplexobj(empty) else "values"
    line = f"read: {shape} {kind} from {lowest:.6g} to {highest:.6g}, over {count / fs:.6g} s"
    return f"{line}; NaN or infinite: {invalid}" if invalid else line


def _print_ports(graph: Graph, netlist: Netlist, required: list[str]) -> None:
    def describe(port: Port) -> str:
        clock = netlist.rates.describe(netlist.instances[port.block].clock)
        return f"{netlist.type_of(port)}, {clock}"

    count = len(netlist.instances) - len(netlist.inputs)
    click.echo(f"{graph.name}: ok; {count} built-in blocks, fs = {netlist.rates.fs:.10g} Hz")
    for name in netlist.inputs:
        optional = "" if name in required else ", optional"
        click.echo(f"  input  {name}: {describe(Port(name))}{optional}")
    for name, port in netlist.outputs.items():
        click.echo(f"  output {name}: {describe(port)}")


def _elaborate(graph: Graph, fs: float | None, fed: list[str]) -> Netlist:
    """Elaborate a graph as if the inputs in `fed` had data, and the others their defaults."""
    try:
        return elaborate(graph, fs, dict.fromkeys(fed, Feed()))
    except FlowError as error:
        if error.block and not has_rate(graph, fs) and _rate_is_at_fault(error, graph, fed):
            error.fix += " Without --fs, this graph is checked at 1 Hz."
        raise


def _rate_is_at_fault(error: FlowError, graph: Graph, fed: list[str]) -> bool:
    """Return whether an error at 1 Hz, such as a delay that rounds to 0, is due to that rate."""
    if isinstance(error, FrequencyError):
        return True
    try:
        elaborate(graph, _USUAL_RATE, dict.fromkeys(fed, Feed()))
    except FlowError:
        return False
    return True


def _warn_of_unused(graph: Graph, measured: list[str]) -> None:
    if not graph.outputs:
        warn("the graph has no outputs, so a run needs --probe")
        return
    uses = Uses(graph)
    wanted = [*measured, *shown_signals(graph)]
    inner = [written_block(graph, signal) for signal in wanted if signal not in graph.outputs]
    used = uses.upstream([*uses.by_outputs, *inner])
    for name in graph:
        if name not in used:
            warn(f"{graph.spec(name).origin}: '{name}' reaches no output")
    for key, entry in graph.show.items():
        options = entry if isinstance(entry, dict) else {}
        for name in map(str, [options.get("signal", key), *filter(None, [options.get("minus")])]):
            if name not in graph.outputs and written_block(graph, name) not in graph:
                warn(f"'show' names the unknown signal '{name}'. {suggest(name, graph.outputs)}")
