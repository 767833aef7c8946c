"""The arguments that most commands share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click
from click.shell_completion import CompletionItem

from flowdsp.files import library, yaml_text
from flowdsp.files.graph_reader import load
from flowdsp.model.graph import Graph

F = TypeVar("F", bound=Callable[..., Any])


def _complete_graph(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    names = [CompletionItem(name) for name in library.paths() if name.startswith(typed)]
    return names if names and typed else [CompletionItem(typed, type="file")]


def graph_options(command: F) -> F:
    """Add GRAPH, --set and --fs, which arrive as `source`, `settings` and `fs`."""
    decorators = (
        click.argument("source", metavar="GRAPH", shell_complete=_complete_graph),
        click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="Set a param."),
        click.option("--fs", type=float, metavar="HZ", help="The rate, if nothing else gives one."),
    )
    for decorator in reversed(decorators):
        command = decorator(command)
    return command


def split_setting(setting: str, option: str = "--set") -> tuple[str, str]:
    key, equals, text = setting.partition("=")
    if not equals or not key.strip():
        raise click.BadParameter(f"'{setting}' is not KEY=VALUE", param_hint=option)
    return key.strip(), text.strip()


def read_value(text: str) -> Any:
    """Return a value typed as in a graph file."""
    return yaml_text.parse(text, "--set") if text[:1] in ("[", "{") else yaml_text.scalar(text)


def open_graph(source: str, settings: Iterable[str] = ()) -> Graph:
    """Load GRAPH with the values of --set."""
    return load(source, **{key: read_value(text) for key, text in map(split_setting, settings)})
