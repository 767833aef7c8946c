"""`flowdsp export`: from a graph to a folder of C source, Verilog or CMSIS-DSP tables."""

from __future__ import annotations

import os

import click

from flowdsp.cli.inputs import InputFiles, input_options
from flowdsp.cli.options import files_behind, files_in, graph_options, open_graph, protect


@click.command("export")
@graph_options
@input_options
@click.option(
    "--to",
    "target",
    type=click.Choice(["c", "cmsis", "verilog"], case_sensitive=False),
    default="c",
    show_default=True,
    help="C99 source, coefficient tables for CMSIS-DSP, or a Verilog module.",
)
@click.option("-o", "--output", "folder", required=True, metavar="DIR", help="Where to write.")
@click.option("--name", help="The module's name, or what starts the C names, if not the graph's.")
@click.option(
    "--multipliers",
    type=click.Choice(["parallel", "csd", "shared"], case_sensitive=False),
    help="For Verilog: one for each product (the default), shifts and adds for constants, or one "
    "that long sums share over several clocks.",
)
def command(
    source: str,
    settings: tuple[str, ...],
    fs: float | None,
    inputs: InputFiles,
    target: str,
    folder: str,
    name: str | None,
    multipliers: str | None,
) -> None:
    """Write a graph as C or Verilog, or a filter as tables for CMSIS-DSP.

    C and Verilog come with a test, whose vectors are simulated from -i, or else from the graph's
    default inputs or noise.
    """
    from flowdsp.backends.c.names import prefix_for
    from flowdsp.backends.verilog.names import module_name
    from flowdsp.export.c import export_c
    from flowdsp.export.cmsis import export_cmsis
    from flowdsp.export.verilog import write_verilog

    if target == "cmsis" and inputs.files:
        raise click.UsageError("-i gives the vectors of a test program, which --to cmsis lacks.")
    if multipliers and target != "verilog":
        raise click.UsageError(
            "--multipliers says how hardware is built, so it needs --to verilog."
        )
    graph = open_graph(source, settings)
    # Coefficients may come from a C file, which is just what an export writes.
    title = graph.name if name is None else name
    stem = os.path.join(folder, module_name(title) if target == "verilog" else prefix_for(title))
    endings = {"c": [".h", ".c"], "cmsis": ["_cmsis.h"], "verilog": [".v"]}[target]
    protect([stem + ending for ending in endings], [*files_behind(graph), *files_in(settings)])
    summary = []
    if target == "cmsis":
        paths = export_cmsis(graph, folder, fs=fs, name=name)
    else:
        data, samples, fs = inputs.load(graph, fs)
        if target == "c":
            paths = export_c(graph, folder, data, samples, fs=fs, name=name)
        else:
            style = multipliers or "parallel"
            paths, costs = write_verilog(graph, folder, data, samples, fs, name, style)
            summary = costs.lines()
    for line in [*paths, *summary]:
        click.echo(line)
