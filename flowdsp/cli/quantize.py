"""`flowdsp quantize`: from a graph to a fixed-point graph, with a report on its accuracy."""

from __future__ import annotations

import json
from typing import Any

import click

from flowdsp.cli.inputs import InputFiles, input_options
from flowdsp.cli.options import files_behind, files_in, graph_options, open_graph, protect
from flowdsp.errors import warn
from flowdsp.files.graph_writer import save
from flowdsp.ir.formats import OVERFLOWS, ROUNDINGS


@click.command("quantize")
@graph_options
@input_options
@click.option("--bits", type=int, metavar="N", help="The length of coefficients and states.")
@click.option("--snr", type=float, metavar="DB", help="Search for short words that reach this.")
@click.option("--float32", "single", is_flag=True, help="Instead: single precision throughout.")
@click.option(
    "--scaling",
    type=click.Choice(["l1", "l2", "peak", "seen"], case_sensitive=False),
    help="What sets each range.  [default: l1, or seen if the graph is nonlinear]",
)
@click.option("--input-max", type=float, metavar="SIZE", help="The largest input.  [default: 1]")
@click.option("--headroom", default=0, metavar="BITS", help="Further integer bits.")
@click.option("--rounding", type=click.Choice(ROUNDINGS), default="nearest", show_default=True)
@click.option("--overflow", type=click.Choice(OVERFLOWS), default="saturate", show_default=True)
@click.option(
    "--judge",
    "outputs",
    multiple=True,
    metavar="OUTPUT",
    help="An output whose SNR counts.  [default: all]",
)
@click.option("-o", "--output", "path", metavar="FILE", help="Save the fixed-point graph.")
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
def command(
    source: str,
    settings: tuple[str, ...],
    fs: float | None,
    inputs: InputFiles,
    path: str | None,
    as_json: bool,
    single: bool,
    **options: Any,
) -> None:
    """Turn a graph into a fixed-point graph, and report on the result.

    It is tried on the files of -i, or else on noise; a graph that is not linear gets its own
    default inputs.
    """
    from flowdsp.fixed.float32 import single_precision
    from flowdsp.fixed.quantizer import quantize_report

    modes = [options["bits"] is not None, options["snr"] is not None, single]
    if modes.count(True) != 1:
        raise click.UsageError("Give one of --bits, --snr and --float32.")
    if single and (as_json or not path):
        raise click.UsageError("--float32 makes no report: give -o FILE, and no --json.")
    graph = open_graph(source, settings)
    protect(
        [path], [source, *files_behind(graph), *inputs.paths(graph).values(), *files_in(settings)]
    )
    data, samples, fs = inputs.load(graph, fs, spool=True)
    if single and path:
        save(single_precision(graph, data, fs=fs, samples=samples), path)
        return
    report = quantize_report(graph, inputs=data, samples=samples, fs=fs, **options)
    if path:
        save(report.graph, path)
    click.echo(json.dumps(report.as_dict(), indent=2) if as_json else report)
    for problem in report.problems:
        warn(problem)
