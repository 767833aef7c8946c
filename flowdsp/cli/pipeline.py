"""`flowdsp pipeline`: from a graph to one with more delays and a shorter critical path."""

from __future__ import annotations

from collections.abc import Sequence

import click

from flowdsp import analysis
from flowdsp.cli.options import graph_options
from flowdsp.cli.rewriting import cost_option, output_option, read_costs, rewrite


@click.command("pipeline")
@graph_options
@click.option("--stages", type=int, required=True, metavar="N", help="How many samples later.")
@cost_option
@output_option
def command(
    source: str,
    settings: Sequence[str],
    fs: float | None,
    stages: int,
    costs: Sequence[str],
    path: str,
) -> None:
    """Add stages of delay where they shorten the critical path most."""
    rewrite(
        source,
        settings,
        fs,
        costs,
        path,
        lambda graph: analysis.pipeline(graph, stages, read_costs(costs), fs=fs),
    )
