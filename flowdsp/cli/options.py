"""GRAPH, --set and --fs, which most commands share, and the guard against overwriting inputs."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click
from click.shell_completion import CompletionItem

from flowdsp.errors import FlowError, suggest, warn
from flowdsp.files import library, yaml_text
from flowdsp.files.atomic import same_file
from flowdsp.files.formats import companions, image_sequences
from flowdsp.files.graph_reader import SUFFIXES, load
from flowdsp.model.file_calls import files_behind as files_behind
from flowdsp.model.graph import Graph

F = TypeVar("F", bound=Callable[..., Any])


class _NamedFile(click.types.StringParamType):
    name = "[NAME=]FILE"

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        return [CompletionItem(incomplete, type="file")]


NAMED_FILE = _NamedFile()


def complete_graph(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    names = [CompletionItem(name) for name in library.paths() if name.startswith(typed)]
    return names if names and typed else [CompletionItem(typed, type="file")]


def graph_options(command: F) -> F:
    """Add GRAPH, --set and --fs, which arrive as `source`, `settings` and `fs`."""
    decorators = (
        click.argument("source", metavar="GRAPH", shell_complete=complete_graph),
        click.option(
            "--set",
            "settings",
            multiple=True,
            metavar="KEY=VALUE",
            help="Set a param; KEY=@FILE reads a list of coefficients.",
        ),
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


def read_value(text: str, key: str | None = None) -> Any:
    """Return a value typed as in a graph file, or the coefficients in ``@FILE[:NAME]``."""
    if text.startswith("@"):
        from flowdsp.files.coefficients import read_coefficients

        path, name = _split_list_file(text)
        return read_coefficients(path, name or key).tolist()
    if text.startswith(("[", "{")):
        return yaml_text.parse(text, "--set")
    return yaml_text.scalar(text)


def _split_list_file(text: str) -> tuple[str, str | None]:
    """Split ``@FILE[:NAME]``. A file whose own name holds a colon is left whole."""
    whole = os.path.expanduser(text[1:])
    named = None if os.path.exists(whole) else re.fullmatch(r"(.+):(\w+)", whole)
    return (named[1], named[2]) if named else (whole, None)


def files_in(settings: Iterable[str]) -> list[str]:
    """Return the files that --set reads."""
    texts = (text for _, text in map(split_setting, settings))
    return [_split_list_file(text)[0] for text in texts if text.startswith("@")]


def has_rate(graph: Graph, fs: float | None) -> bool:
    """Return whether --fs or the graph gives a rate. Without one, a graph runs at 1 Hz."""
    return bool(fs or graph.fs or graph.defaults.get("fs"))


def warn_of_other_rates(settings: Iterable[str], fs: float) -> None:
    """Warn of each ``KEY=@FILE`` whose audio, such as an impulse response, is not at `fs`."""
    for path in files_in(settings):
        from flowdsp.files.coefficients import audio_rate, warn_of_other_rate

        warn_of_other_rate(path, audio_rate(path), fs)


def open_graph(source: str, settings: Iterable[str] = ()) -> Graph:
    """Load GRAPH with the values of --set."""
    values = {key: read_value(text, key) for key, text in map(split_setting, settings)}
    if is_equations(source):
        from flowdsp.model.formulas.equations import graph_of_equations

        graph = graph_of_equations(source, values, "GRAPH")
        used = set(re.findall(r"\w+", " ".join([source, *map(str, values.values())])))
        for key in values:
            if key != "fs" and key not in used:
                warn(f"the equations do not use '{key}'. {suggest(key, graph.inputs)}")
        _note_inputs(graph)
        return graph
    return load(source, **values)


def _note_inputs(equations: Graph) -> None:
    """Name the inputs if there are several, since a param without its --set becomes one."""
    context = click.get_current_context(silent=True)
    if len(equations.inputs) > 1 and not (context and context.params.get("quiet")):
        note = f"the equations' inputs are {', '.join(equations.inputs)}"
        click.echo(f"{note}; --set NAME=VALUE makes one a number", err=True)


def is_equations(source: str) -> bool:
    """Return whether GRAPH holds ``=`` and is no file, not even a missing one like ``a=1.yaml``."""
    return "=" in source and not os.path.exists(source) and not source.lower().endswith(SUFFIXES)


def check_graph_suffix(path: str) -> None:
    """Refuse to save a graph under a name that promises something else, such as Verilog."""
    if not path.lower().endswith((".yaml", ".yml")):
        raise FlowError(f"'{path}' is not a graph file", "End its name with .yaml.")


def protect(outputs: Iterable[str | None], inputs: Iterable[str]) -> None:
    """Refuse an output that is also an input of the command, or that is named twice."""
    named = list(image_sequences.expanded(inputs))
    named += [other for path in named for other in companions(path)]
    read = [path for path in named if path != "-" and os.path.isfile(path)]
    written = [path for path in outputs if path and path != "-"]
    for at, path in enumerate(written):
        files = image_sequences.expanded([path])
        files = [*files, *companions(path)]
        if any(same_file(file, other) for file in files for other in read):
            raise FlowError(f"the output '{path}' would overwrite an input", "Name another file.")
        if any(same_file(path, other) for other in written[:at]):
            raise FlowError(f"two outputs would be written to '{path}'", "Name another file.")
