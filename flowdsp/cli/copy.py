"""`flowdsp copy`: write a library graph's file to the user's folder."""

from __future__ import annotations

import os
from pathlib import Path

import click

from flowdsp.cli.options import complete_graph
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.files import library
from flowdsp.files.atomic import write_text
from flowdsp.model import registry
from flowdsp.model.params import spelled


@click.command("copy")
@click.argument("name", shell_complete=complete_graph)
@click.option(
    "-o",
    "--output",
    type=click.Path(allow_dash=True),
    metavar="FILE",
    help="A file, a folder, or - for stdout; by default NAME.yaml.",
)
@click.option("--force", is_flag=True, help="Replace an existing file.")
def command(name: str, output: str | None, force: bool) -> None:
    """Copy a library graph out for editing, with its comments."""
    if spelled(name) in registry.TYPES:
        raise FlowError(
            f"{brief(name)} is a block type, which has no graph file",
            f"`flowdsp list {spelled(name)}` describes it.",
        )
    if spelled(name) not in library.paths():
        raise FlowError(
            f"there is no library graph called {brief(name)}",
            f"{suggest(name, library.paths())} `flowdsp list` shows them all.",
        )
    source = library.paths()[spelled(name)]
    text = source.read_text(encoding="utf-8")
    if output == "-":
        click.echo(text.encode(), nl=False)
        return
    target = Path(output or ".")
    if os.path.isdir(target):
        target /= source.name
    if os.path.exists(target) and not force:
        raise FlowError(f"'{target}' exists", "Name another file with -o, or give --force.")
    write_text(target, text)
    click.echo(f"wrote {target}; `flowdsp run {target}` runs it", err=True)
