"""What `transpose`, `retime` and `pipeline` share: each reads a graph and saves another."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import click

from flowdsp import analysis
from flowdsp.cli.options import (
    check_graph_suffix,
    files_behind,
    files_in,
    open_graph,
    protect,
    split_setting,
)
from flowdsp.files.graph_writer import save
from flowdsp.model.graph import Graph

cost_option = click.option(
    "--cost",
    "costs",
    multiple=True,
    metavar="KIND=TIME",
    help="The time of an add (1), multiply (2), compare (1), divide (8) or function (8).",
)
output_option = click.option(
    "-o", "--output", "path", required=True, metavar="FILE", help="Where to save the new graph."
)


def read_costs(costs: Sequence[str]) -> dict[str, Any]:
    return dict(split_setting(cost, "--cost") for cost in costs)


def rewrite(
    source: str,
    settings: Sequence[str],
    fs: float | None,
    costs: Sequence[str],
    path: str,
    change: Callable[[Graph], Graph],
) -> None:
    """Save a changed graph, and say what the change has done to its critical path."""
    check_graph_suffix(path)
    graph = open_graph(source, settings)
    protect([path], [source, *files_behind(graph), *files_in(settings)])
    changed = change(graph)
    before, after = (
        analysis.critical_path(each, read_costs(costs), fs=fs) for each in (graph, changed)
    )
    save(changed, path)
    outcome = f"the critical path went from {before.length:g} to {after.length:g}"
    if after.loop and after.length <= after.iteration_bound:
        outcome += ", the iteration bound of its slowest loop"
    click.echo(f"wrote {path}; {outcome}", err=True)
