"""`flowdsp schema`: print or save the JSON Schema of graph files."""

from __future__ import annotations

import json

import click

from flowdsp.files.atomic import write_text
from flowdsp.files.schema import graph_schema


@click.command("schema")
@click.option("-o", "--output", type=click.Path(), metavar="FILE", help="By default stdout.")
def command(output: str | None) -> None:
    """Print the JSON Schema of graph files, for editors to complete and check them."""
    text = json.dumps(graph_schema(), indent=1) + "\n"
    if output in (None, "-"):
        click.echo(text, nl=False)
    else:
        write_text(str(output), text)
