"""`flowdsp edit`: serves the editor for a graph, and opens it in the browser."""

from __future__ import annotations

import contextlib
import os
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import click

from flowdsp.cli.inputs import InputFiles, input_options
from flowdsp.cli.options import complete_graph, is_equations
from flowdsp.errors import FlowError
from flowdsp.files import library
from flowdsp.files.formats.base import Recording
from flowdsp.files.graph_reader import SUFFIXES, load, loads, tidied
from flowdsp.model.graph import Graph, rate_in_hertz
from flowdsp.model.params import spelled


@dataclass(frozen=True)
class OptionsOpener:
    """Opens the editor's input files with the options of the command line."""

    options: InputFiles
    fs: float | None

    @contextlib.contextmanager
    def open(self, graph: Graph, paths: Mapping[str, str]) -> Iterator[Mapping[str, Recording]]:
        files = [f"{name}={path}" for name, path in paths.items()]
        options = replace(self.options, files=files, spreads_mono=True)  # the page has no --column
        with options.open(graph, self.fs, quiet=True) as opened:
            yield opened.recordings

    def length(self, fs: float) -> int | None:
        return self.options.length(fs)


@click.command("edit")
@click.argument("source", metavar="[GRAPH]", required=False, shell_complete=complete_graph)
@click.option("--fs", type=float, metavar="HZ", help="The rate, if nothing else gives one.")
@input_options
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="By default, any free one.",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def command(
    source: str | None, fs: float | None, inputs: InputFiles, port: int, no_browser: bool
) -> None:
    """Draw a diagram in the browser, and see and hear each change at once.

    GRAPH is a graph file, which may be new; a library graph, which opens as a copy; or equations.
    The first line of output is the address to open. Ctrl-C ends it, and keeps unsaved work.
    """
    from flowdsp.editor.server import serve
    from flowdsp.editor.session import EditorSession

    fs = None if fs is None else rate_in_hertz(fs)
    is_file = source is not None and _names_a_file(source)
    path = Path(os.path.realpath(source if source and is_file else "."))
    folder = path.parent if is_file else path
    if not folder.is_dir():
        raise FlowError(f"there is no folder '{folder}'", "Create it first.")
    session = EditorSession(folder, OptionsOpener(inputs, fs), fs)
    if is_file:
        session.open_file(path.name)
        session.given_name = path.name
    elif source is not None and is_equations(source):
        session.open_equations(source)
    elif source is not None:
        if spelled(source) not in library.paths():
            load(source)  # its error suggests the nearest name
        session.open_library(spelled(source))
    elif inputs.files:
        session.open_empty()
    if inputs.files:
        for name, file in _input_paths(inputs, session.document.text, session.document.path):
            session.feed(name, file=file)

    def announce(url: str, launch_url: str) -> None:
        click.echo(url)
        if sys.stderr.isatty():
            click.echo("The editor runs until you press Ctrl-C.", err=True)
        if not no_browser:
            import webbrowser

            threading.Thread(target=webbrowser.open, args=[launch_url], daemon=True).start()

    with contextlib.suppress(KeyboardInterrupt):  # that is how the editor is meant to end
        serve(session, port, announce)


def _names_a_file(source: str) -> bool:
    return os.path.isfile(source) or source.lower().endswith(SUFFIXES)


def _input_paths(inputs: InputFiles, text: str, path: Path) -> Sequence[tuple[str, str]]:
    paths = inputs.paths(loads(tidied(text), str(path)))
    if "-" in paths.values():
        raise FlowError("the editor runs its inputs again and again", "Name a file, not stdin.")
    return list(paths.items())
