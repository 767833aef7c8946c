"""`flowdsp export`: from a graph to a folder of C source or CMSIS-DSP tables."""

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
    type=click.Choice(["c", "cmsis"], case_sensitive=False),
    default="c",
    show_default=True,
    help="C99 source, or coefficient tables for CMSIS-DSP.",
)
@click.option("-o", "--output", "folder", required=True, metavar="DIR", help="Where to write.")
@click.option("--name", help="What starts the C names, if not the graph's name.")
def command(
    source: str,
    settings: tuple[str, ...],
    fs: float | None,
    inputs: InputFiles,
    target: str,
    folder: str,
    name: str | None,
) -> None:
    """Write a graph as C, or a filter as tables for CMSIS-DSP.

    The C comes with a test program, whose vectors are simulated from -i, or else from the graph's
    default inputs or noise.
    """
    from flowdsp.backends.c.names import prefix_for
    from flowdsp.export.c import export_c
    from flowdsp.export.cmsis import export_cmsis

    if target == "cmsis" and inputs.files:
        raise click.UsageError("-i gives the vectors of a test program, which only --to c writes.")
    graph = open_graph(source, settings)
    # Coefficients may come from a C file, which is just what an export writes.
    stem = os.path.join(folder, prefix_for(graph.name if name is None else name))
    endings = ["_cmsis.h"] if target == "cmsis" else [".h", ".c"]
    protect([stem + ending for ending in endings], [*files_behind(graph), *files_in(settings)])
    if target == "cmsis":
        paths = export_cmsis(graph, folder, fs=fs, name=name)
    else:
        data, samples, fs = inputs.load(graph, fs)
        paths = export_c(graph, folder, data, samples, fs=fs, name=name)
    for path in paths:
        click.echo(path)
