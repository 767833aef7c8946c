"""The `flowdsp` command. Each module here that is named in COMMANDS holds one `command`."""

from __future__ import annotations

import contextlib
import importlib
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import click

from flowdsp import __version__, _startup
from flowdsp.cli import plugins, standard_streams, stop_signals
from flowdsp.errors import FlowError, FlowWarning, OutOfMemoryError

COMMANDS = (
    "run",
    "edit",
    "draw",
    "check",
    "list",
    "design",
    "analyze",
    "filtfilt",
    "report",
    "quantize",
    "transpose",
    "retime",
    "pipeline",
    "export",
    "sweep",
    "copy",
    "schema",
    "completion",
)


def _say(line: str) -> None:
    with contextlib.suppress(OSError):  # the terminal may have been closed
        click.echo(line, err=True)


@contextlib.contextmanager
def _plain_failures() -> Iterator[None]:
    """Print each warning, error and interruption as one line, and set the exit status."""
    try:
        with warnings.catch_warnings(), stop_signals.raising_stopped():
            warnings.simplefilter("default", FlowWarning)
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            yield
        return
    except BrokenPipeError:  # the reader of our output has had enough, and Click ends quietly
        raise
    except (FlowError, OSError) as error:
        _say(f"error: {error}")
    except MemoryError:
        _say(f"error: {OutOfMemoryError()}")
    except KeyboardInterrupt as stop:
        _say("interrupted")
        number = stop.number if isinstance(stop, stop_signals.Stopped) else signal.SIGINT
        raise click.exceptions.Exit(128 + number) from None
    raise click.exceptions.Exit(1)


class _Commands(click.Group):
    """Imports a command only when it is used, and prints errors and warnings as plain lines."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"flowdsp.cli.{cmd_name}").command
        _startup.finish_loading()
        if plugins.OPTION not in command.params:
            command.params.append(plugins.OPTION)
        return command

    def main(self, args: Sequence[str] | None = None, *more: Any, **settings: Any) -> Any:
        # The shells of Windows expand nothing, so Click would. But a pattern such as fade_*.png
        # has to arrive whole, and only ~ is wanted.
        if args is None and sys.platform == "win32":
            args = [os.path.expanduser(argument) for argument in sys.argv[1:]]
        settings["windows_expand_args"] = False
        with standard_streams.guarded():
            return super().main(args, *more, **settings)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _plain_failures():  # --help and --version do their work here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _plain_failures():
            return super().invoke(ctx)


@click.group(
    "flowdsp",
    cls=_Commands,
    params=[plugins.OPTION],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="flowdsp", message="%(prog)s %(version)s")
def main() -> None:
    """Run, draw, analyse and export DSP block diagrams.

    GRAPH is a graph file, or the name of a library graph; `flowdsp list` shows those.
    """
