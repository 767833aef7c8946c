"""`flowdsp transpose`: from a linear graph to the one with every arrow reversed."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import click

from flowdsp import analysis
from flowdsp.cli.options import graph_options
from flowdsp.cli.rewriting import cost_option, output_option, rewrite


@click.command("transpose")
@graph_options
@click.option("--from", "start", metavar="SIGNAL", help="The input, if there are several.")
@click.option("--to", "end", metavar="SIGNAL", help="The output, if there are several.")
@cost_option
@output_option
def command(
    source: str,
    settings: Sequence[str],
    fs: float | None,
    start: str | None,
    end: str | None,
    costs: Sequence[str],
    path: str,
) -> None:
    """Reverse every arrow of a linear graph, which keeps its response."""
    transposed = functools.partial(analysis.transpose, source=start, target=end, fs=fs)
    rewrite(source, settings, fs, costs, path, transposed)
