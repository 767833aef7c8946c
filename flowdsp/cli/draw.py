"""`flowdsp draw`: from a graph to a block diagram in SVG, PNG, PDF, TikZ or DOT."""

from __future__ import annotations

import os
from typing import Any

import click

from flowdsp.cli.options import (
    files_behind,
    files_in,
    graph_options,
    is_equations,
    open_graph,
    protect,
)
from flowdsp.cli.rewriting import cost_option, read_costs
from flowdsp.errors import FlowError


@click.command("draw")
@graph_options
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help=".svg, .png, .pdf, .tex, .tikz or .dot; - prints SVG. Only equations may go without.",
)
@click.option("--expand", is_flag=True, help="Draw every nested graph open, in a frame.")
@click.option("--open", "opened", multiple=True, metavar="BLOCK", help="Draw this one open.")
@click.option("--inside", default="", metavar="BLOCK", help="Draw only this nested graph.")
@click.option(
    "--coefficients",
    type=click.Choice(["values", "symbols"]),
    default="values",
    help="Write gains as numbers, or as b0, -a1 and so on.",
)
@click.option("--digits", default=4, show_default=True, help="Significant digits of numbers.")
@click.option(
    "--elide",
    default=10,
    show_default=True,
    metavar="N",
    help="Shorten a run of more like taps than this with dots; 0 draws all.",
)
@click.option(
    "--wrap",
    default=1200,
    show_default=True,
    metavar="PIXELS",
    help="Break a wider chain; 0 never does.",
)
@click.option("--defaults", is_flag=True, help="Draw the sources that stand in for the inputs.")
@click.option("--theme", type=click.Choice(["light", "dark"]), default="light", help="The colours.")
@click.option("--timing", is_flag=True, help="Highlight the critical path and the slowest loop.")
@cost_option
def command(
    source: str,
    settings: tuple[str, ...],
    output: str | None,
    expand: bool,
    opened: tuple[str, ...],
    **options: Any,
) -> None:
    """Draw a graph as a block diagram."""
    from flowdsp.render.drawing import draw

    if output is None and not is_equations(source):
        raise click.MissingParameter(param_hint="'-o' / '--output'", param_type="option")
    graph = open_graph(source, settings)
    is_named = output is not None
    if output is None:
        output = f"{graph.name}.svg"
        if os.path.exists(output):
            raise FlowError(f"'{output}' exists already", f"To replace it, give -o {output}.")
    protect([output], [source, *files_behind(graph), *files_in(settings)])
    options["costs"] = read_costs(options["costs"])
    drawing = draw(graph, None if output == "-" else output, expand=expand or opened, **options)
    if output == "-":
        click.echo(drawing.svg().encode(), nl=False)
    elif not is_named:
        click.echo(output)
