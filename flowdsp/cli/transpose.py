"""`flowdsp transpose`: from a linear graph to the one with every arrow reversed."""

from __future__ import annotations

from collections.abc import Sequence

import click

from flowdsp import analysis
from flowdsp.cli.options import graph_options
from flowdsp.cli.rewriting import cost_option, output_option, rewrite


@click.command("transpose")
@graph_options
@cost_option
@output_option
def command(
    source: str, settings: Sequence[str], fs: float | None, costs: Sequence[str], path: str
) -> None:
    """Reverse every arrow of a linear graph, which keeps its response."""
    rewrite(source, settings, fs, costs, path, lambda graph: analysis.transpose(graph, fs=fs))
