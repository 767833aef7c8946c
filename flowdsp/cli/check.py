"""`flowdsp check`."""

from __future__ import annotations

from collections.abc import Sequence

import click

from flowdsp.analysis.graph_measures import measured_signals
from flowdsp.cli import summary
from flowdsp.cli.options import graph_options, open_graph
from flowdsp.engine.simulator import default_samples
from flowdsp.errors import FrequencyError, located, suggest, warn
from flowdsp.model.elaborate import Feed, elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port
from flowdsp.render.plots.views import read_show


@click.command("check")
@graph_options
def command(source: str, settings: Sequence[str], fs: float | None) -> None:
    """Check a graph without running it, and show its ports' types and rates."""
    graph = open_graph(source, settings)
    netlists = [_elaborate(graph, fs, graph.inputs)]
    required = [name for name in graph.inputs if not graph.wires(name)]
    if required != graph.inputs:  # the blocks that make the defaults are checked too
        netlists.append(_elaborate(graph, fs, required))
    with located(None, graph.origin):
        default_samples(netlists[-1])
        for name, entry in graph.show.items():
            read_show(name, entry, netlists[-1].groups[""].params)
        if graph.measures:
            measured_signals(netlists[-1])
    _warn_of_unused(graph)
    netlist = netlists[0]
    count = len(netlist.instances) - len(netlist.inputs)
    click.echo(f"{graph.name}: ok; {count} built-in blocks, fs = {netlist.rates.fs:.10g} Hz")
    inputs = {name: Port(name) for name in netlist.inputs}
    for side, ports in (("input", inputs), ("output", netlist.outputs)):
        for name, port in ports.items():
            clock = netlist.rates.describe(netlist.instances[port.block].clock)
            optional = ", optional" * (side == "input" and name not in required)
            click.echo(f"  {side:6} {name}: {netlist.type_of(port)}, {clock}{optional}")
    for line in summary.design_lines(netlist, nested=True):
        click.echo(f"  {line}")


def _elaborate(graph: Graph, fs: float | None, fed: list[str]) -> Netlist:
    try:
        return elaborate(graph, fs, dict.fromkeys(fed, Feed()))
    except FrequencyError as error:
        rate_is_given = fs or graph.fs or graph.defaults.get("fs")
        if error.block and not rate_is_given:
            error.fix += " Without --fs, this graph is checked at 1 Hz."
        raise


def _warn_of_unused(graph: Graph) -> None:
    ends = [signal.partition(".")[0] for signal in graph.outputs.values()]
    if not ends:
        warn("the graph has no outputs, so a run needs --probe")
        return
    measured = " ".join(map(str, graph.measures.values()))
    used = graph.upstream(ends + [name for name in graph if name in measured], set())
    for name in graph:
        if name not in used:
            warn(f"{graph.spec(name).origin}: '{name}' reaches no output")
    for name in graph.show:
        if name not in graph.outputs and name.partition(".")[0].partition("/")[0] not in graph:
            warn(f"'show' names the unknown signal '{name}'. {suggest(name, graph.outputs)}")
