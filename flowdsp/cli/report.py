"""`flowdsp report`: from a graph and its input files to one interactive HTML page."""

from __future__ import annotations

from collections.abc import Sequence

import click

from flowdsp.cli.inputs import InputFiles, input_options
from flowdsp.cli.options import files_behind, files_in, graph_options, open_graph, protect
from flowdsp.cli.progress_bar import progress
from flowdsp.engine.simulator import ENGINES


@click.command("report")
@graph_options
@input_options
@click.option(
    "-o", "--output", type=click.Path(), required=True, metavar="FILE.html", help="The page."
)
@click.option(
    "--probe",
    "probes",
    multiple=True,
    metavar="SIGNAL",
    help="List an inner signal beside the outputs, and keep as much of its audio.",
)
@click.option("--steps", default=64, show_default=True, metavar="N", help="The slider's length.")
@click.option(
    "--expand/--no-expand",
    default=None,
    help="Draw all nested graphs open, or none; by default a lone one is.",
)
@click.option(
    "--coefficients",
    type=click.Choice(["values", "symbols"]),
    default="values",
    help="Label gains with their values, or as b0, -a1 and so on.",
)
@click.option(
    "--elide",
    default=10,
    show_default=True,
    metavar="N",
    help="Shorten runs of more like taps than this with dots; 0 draws all.",
)
@click.option("--engine", type=click.Choice(ENGINES), default=ENGINES[0], show_default=True)
@click.option("-q", "--quiet", is_flag=True, help="Print no notes and no progress bar.")
def command(
    source: str,
    settings: Sequence[str],
    fs: float | None,
    inputs: InputFiles,
    output: str,
    probes: Sequence[str],
    steps: int,
    expand: bool | None,
    coefficients: str,
    elide: int,
    engine: str,
    quiet: bool,
) -> None:
    """Write one HTML page to explore: the diagram, every signal of a run, and the analysis."""
    from flowdsp.render.web.feeding import Feeder
    from flowdsp.render.web.report import check_path, write_report

    check_path(output)
    graph = open_graph(source, settings)
    protect(
        [output], [source, *files_behind(graph), *inputs.paths(graph).values(), *files_in(settings)]
    )
    drawing = {"expand": expand, "coefficients": coefficients, "elide": elide}
    with inputs.open(graph, fs, quiet=quiet) as opened:
        feeder = Feeder(graph, opened.recordings, inputs.length(opened.fs), opened.fs, probes)
        with progress(graph.name, feeder.total, not quiet) as advance:
            write_report(feeder, output, probes, steps, drawing, engine, advance)
    if not quiet:
        for note in feeder.notes:
            click.echo(note, err=True)
