"""`flowdsp list`: the entries of the catalogue as text for a terminal."""

from __future__ import annotations

import re
import shutil
import textwrap

import click
from click.shell_completion import CompletionItem

from flowdsp.cli.sound_cards.devices import listing
from flowdsp.files import catalogue, library
from flowdsp.model import registry
from flowdsp.model.graph import find_type

#: Widths in characters. A description's lines keep their own breaks up to `_LONGEST_LINE`.
_LONGEST_LINE = 100
_WIDEST_HEADING = 32
_NARROWEST_TEXT = 30


def _complete_type(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    names = sorted([*registry.TYPES, *library.paths()])
    return [CompletionItem(name) for name in names if name.startswith(typed)]


@click.command("list")
@click.argument("name", metavar="[TYPE]", required=False, shell_complete=_complete_type)
@click.option("--search", metavar="TEXT", help="List only those that mention TEXT.")
@click.option("--all", "inner_parts", is_flag=True, help="List the inner parts of blocks too.")
@click.option("--markdown", is_flag=True, help="Print the whole block reference.")
@click.option("--devices", is_flag=True, help="List the sound cards instead.")
def command(
    name: str | None, search: str | None, inner_parts: bool, markdown: bool, devices: bool
) -> None:
    """List the block types and library graphs, or describe one."""
    if devices:
        click.echo("\n".join(listing()))
    elif markdown:
        click.echo(catalogue.markdown().encode(), nl=False)
    elif name:
        definition = find_type(name)
        _describe(catalogue.describe(getattr(definition, "type_name", name), definition))
    else:
        _list((search or "").casefold(), inner_parts)


def _mentions(entry: catalogue.Entry, wanted: str) -> bool:
    """Return whether each wanted word begins a word of an entry, so "hold" is not "threshold"."""
    text = f"{entry.name} {entry.family} {entry.description}".casefold()
    return all(re.search(rf"(?<![a-z]){re.escape(word)}", text) for word in wanted.split())


def _list(wanted: str, inner_parts: bool) -> None:
    entries = list(catalogue.entries(inner_parts, plugins=True))
    found = [entry for entry in entries if _mentions(entry, wanted)]
    found += [entry for entry in entries if wanted in entry.name and entry not in found]
    width = max((len(entry.name) for entry in found), default=0)
    for family, members in catalogue.by_family(found).items():
        click.secho(family, bold=True)
        for entry in members:
            click.echo(_hanging(f"  {entry.name:{width}}  ", entry.summary))
        click.echo()
    advice = "`flowdsp list TYPE` describes one." if found else "Nothing matches."
    if not inner_parts:
        advice += " --all adds the inner parts of blocks."
    click.echo(advice, err=True)


def _describe(entry: catalogue.Entry) -> None:
    click.echo(f"{click.style(entry.name, bold=True)} ({entry.family})\n")
    for line in entry.description.splitlines():
        click.echo(line if len(line) <= _LONGEST_LINE else _hanging("", line))
    click.echo(f"\nPorts: {entry.ports}")
    if entry.parameters:
        click.echo("Parameters:")
    heads = [f"  {p.name} ({p.default})" for p in entry.parameters]
    width = min(max(map(len, heads), default=0), _WIDEST_HEADING)
    for head, parameter in zip(heads, entry.parameters, strict=True):
        click.echo(_hanging(f"{head:{width}}  ", parameter.meaning) or head)


def _hanging(head: str, text: str) -> str:
    """Wrap a text beside a heading, to the terminal's width; in a pipe it stays one line."""
    width = max(shutil.get_terminal_size((10**4, 0)).columns, len(head) + _NARROWEST_TEXT)
    return textwrap.fill(text, width, initial_indent=head, subsequent_indent=" " * len(head))
