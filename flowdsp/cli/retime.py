"""`flowdsp retime`: from a graph to one whose delays lie better for hardware."""

from __future__ import annotations

from collections.abc import Sequence

import click

from flowdsp import analysis
from flowdsp.cli.options import graph_options
from flowdsp.cli.rewriting import cost_option, output_option, read_costs, rewrite


@click.command("retime")
@graph_options
@cost_option
@output_option
def command(
    source: str, settings: Sequence[str], fs: float | None, costs: Sequence[str], path: str
) -> None:
    """Move a graph's delays for the shortest critical path, keeping its samples."""
    rewrite(
        source,
        settings,
        fs,
        costs,
        path,
        lambda graph: analysis.retime(graph, read_costs(costs), fs=fs),
    )
