"""``--plugin FILE.py``: run a user's file, so that its block types are known to the command."""

from __future__ import annotations

import os
import runpy
import sys
import traceback
from collections.abc import Sequence

import click

from flowdsp import _startup
from flowdsp.errors import FlowError, warn
from flowdsp.model import registry


def _load_all(ctx: click.Context, param: click.Parameter, paths: Sequence[str]) -> None:
    if not ctx.resilient_parsing:  # shell completion must not run what is only being typed
        for path in dict.fromkeys(paths):
            load(path)


OPTION = click.Option(
    ["--plugin"],
    type=click.Path(),
    multiple=True,
    metavar="FILE.py",
    expose_value=False,
    callback=_load_all,
    help="Run this file first, for the blocks that it defines.",
)


def load(path: str) -> None:
    """Run a Python file, which may import the modules beside it.

    It is left in no table of modules, so a sweep sends its blocks whole to other processes.
    """
    if not os.path.isfile(path):
        raise FlowError(f"there is no plugin file '{path}'", "Give the path of a Python file.")
    folder = os.path.dirname(os.path.abspath(path))
    if folder not in sys.path:
        sys.path.append(folder)
    _startup.finish_loading()  # so that what the plugin leaves open is closed at exit
    before = dict(registry.TYPES)
    try:
        runpy.run_path(path, run_name="flowdsp_plugin")
    except (Exception, SystemExit) as error:  # a user's code may raise anything
        raise _failure(path, error) from error
    added = [name for name, kind in registry.TYPES.items() if before.get(name) is not kind]
    registry.FROM_PLUGINS.update(added)
    if not added:
        warn(f"the plugin '{path}' defines no block type; put @fd.block before its functions")


def _failure(path: str, error: BaseException) -> FlowError:
    """Return an error that points at the plugin's own line."""
    calls = traceback.extract_tb(error.__traceback__)
    lines = [call.lineno for call in calls if call.filename == path]
    if isinstance(error, SyntaxError) and error.filename == path:
        lines.append(error.lineno)
    origin = f"{path}:{lines[-1]}" if lines else path
    if isinstance(error, FlowError):
        return FlowError(f"the plugin failed: {error.problem}", error.fix, origin=origin)
    return FlowError(
        f"the plugin failed with {type(error).__name__}: {error}",
        f"`python {path}` shows the whole traceback.",
        origin=origin,
    )
