"""The `flowdsp` command. Each module here that is named in COMMANDS holds one `command`."""

from __future__ import annotations

import contextlib
import importlib
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import click

from flowdsp import __version__
from flowdsp.errors import FlowError, FlowWarning

COMMANDS = (
    "run",
    "draw",
    "check",
    "list",
    "design",
    "analyze",
    "report",
    "quantize",
    "export",
    "sweep",
    "copy",
    "schema",
    "completion",
)


@contextlib.contextmanager
def _tidy_termination() -> Iterator[None]:
    """Let SIGTERM unwind the command, so that it removes its unfinished files."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


class _Commands(click.Group):
    """Imports a command only when it is used, and prints errors and warnings as plain lines."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"flowdsp.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings(), _tidy_termination():
                warnings.simplefilter("default", FlowWarning)
                warnings.showwarning = lambda message, *_, **__: click.echo(
                    f"warning: {message}", err=True
                )
                return super().invoke(ctx)
        except FlowError as error:
            click.echo(f"error: {error}", err=True)
        except KeyboardInterrupt:
            click.echo("interrupted", err=True)
            raise click.exceptions.Exit(128 + signal.SIGINT) from None
        except MemoryError:
            click.echo("error: there is not enough memory. Use a smaller graph or input.", err=True)
        raise click.exceptions.Exit(1)


@click.group("flowdsp", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="flowdsp", message="%(prog)s %(version)s")
def main() -> None:
    """Run, draw, analyse and export DSP block diagrams.

    GRAPH is a graph file, or the name of a library graph; `flowdsp list` shows those.
    """
