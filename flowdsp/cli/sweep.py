"""`flowdsp sweep`: from a graph and lists of values to a table of measures, and its plot."""

from __future__ import annotations

import dataclasses
import math
import os
import re
from decimal import Decimal
from typing import Any

import click

from flowdsp import limits
from flowdsp.cli.inputs import InputFiles, input_options
from flowdsp.cli.options import (
    files_behind,
    files_in,
    graph_options,
    is_equations,
    open_graph,
    protect,
    read_value,
    split_setting,
)
from flowdsp.cli.progress_bar import progress
from flowdsp.errors import FlowError
from flowdsp.model.graph import Graph

_NUMBER = r"\s*([-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?::{_NUMBER})?")


@click.command("sweep")
@graph_options
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=V1,V2,...",
    help="A param, block.parameter, seed or input, and its values; 0..1:0.25 is a range.",
)
@input_options
@click.option(
    "--measure",
    multiple=True,
    metavar="EXPR",
    help='What to record, such as "snr(x, y)"; by default the graph\'s own measures.',
)
@click.option("-o", "--output", metavar="FILE.csv", help="Write the table here; - is stdout.")
@click.option("--plot", metavar="FILE", help="Plot the measures: .png, .svg or .pdf.")
@click.option(
    "--log",
    metavar="COLUMN,...",
    help="Plot these on logarithmic axes; the measures among them share a panel.",
)
@click.option("--workers", type=click.IntRange(1), help="How many cores to use; by default all.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
def command(
    source: str,
    settings: tuple[str, ...],
    fs: float | None,
    vary: tuple[str, ...],
    inputs: InputFiles,
    measure: tuple[str, ...],
    output: str | None,
    plot: str | None,
    log: str | None,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Run GRAPH over a grid of values, and tabulate measures of each run.

    Several -i files for a graph with one input are swept too.
    """
    from flowdsp.sweeps.sweep import sweep
    from flowdsp.sweeps.table import ERROR, check_path

    if is_equations(source):
        settings = (*_params_varied(vary), *settings)
    if log and not plot:
        raise click.UsageError("--log sets the axes of a plot. Give --plot FILE too.")
    graph = open_graph(source, settings)
    grid: dict[str, Any] = {}
    if len(graph.inputs) == 1 and len(inputs.files) > 1:
        grid[graph.inputs[0]] = [text.removeprefix(f"{graph.inputs[0]}=") for text in inputs.files]
        inputs = dataclasses.replace(inputs, files=())
    varied_settings = []
    for setting in vary:
        key, text = split_setting(setting, "--vary")
        if key in grid:
            raise click.BadParameter(f"'{key}' is varied twice", param_hint="--vary")
        grid[key] = _items(text) if key in graph.inputs else _values(key, text)
        varied_settings += [f"{key}={item}" for item in _items(text)]
    if not grid:
        raise click.UsageError("Say what to vary, with --vary KEY=V1,V2,...")
    files = [path for name in graph.inputs for path in grid.get(name, ())]
    files += files_in([*settings, *varied_settings])
    protect(
        [output, plot],
        [source, *files_behind(graph, grid.values()), *files, *inputs.paths(graph).values()],
    )
    _check_outputs(output, plot)
    if output and output != "-":
        check_path(output)
    inputs = dataclasses.replace(inputs, settings=[*settings, *varied_settings])
    data, samples = _load_inputs(graph, inputs, fs, grid)
    with progress(graph.name, math.prod(map(len, grid.values())), True) as advance:
        table = sweep(
            graph,
            grid,
            data,
            measure=measure or None,
            samples=samples,
            fs=fs,
            workers=workers,
            scheduler=scheduler,
            progress=advance,
        )
    failed = [error for error in table[ERROR] if error]
    if len(failed) == len(table) and len(set(failed)) == 1:
        raise FlowError(f"every point failed: {failed[0]}")
    if output and output != "-":
        table.save(output)
    else:
        click.echo(table.to_csv() if output else f"{table}\n", nl=False)
    if plot:
        table.plot(plot, _items(log or ""))
    if failed:
        click.echo(
            f"{len(failed)} of {len(table)} points failed; the column 'error' says why", err=True
        )


def _check_outputs(output: str | None, plot: str | None) -> None:
    """Refuse a path that cannot be written, before the sweep has cost any time."""
    if plot:
        from flowdsp.render.plots.style import check_path

        check_path(plot)
    for path in filter(None, (output, plot)):
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise FlowError(f"cannot write '{path}': there is no such folder", "Create it first.")


def _load_inputs(
    graph: Graph, inputs: InputFiles, fs: float | None, grid: dict[str, Any]
) -> tuple[Any, int | None]:
    """Read the shared inputs, and replace the paths of varied ones by their samples."""
    # Varied files bring the rate with them, so only they are compared with the files of --set.
    is_varied = grid.keys() & graph.inputs
    shared = (dataclasses.replace(inputs, settings=()) if is_varied else inputs).load(graph, fs)
    rates = set()
    for name in grid.keys() & graph.inputs:
        files: dict[str, Any] = {}
        for path in grid[name]:
            try:
                one = dataclasses.replace(inputs, files=[f"{name}={path}"]).load(graph, fs)
            except FlowError as error:
                files[path] = error  # it fails only its own rows of the table
                continue
            files[path] = one.inputs[name]
            if isinstance(files[path], tuple):
                _, rate = files[path]
                rates.add(rate)
        grid[name] = files
    if inputs.duration is not None and (len(rates) > 1 or "fs" in grid):
        raise FlowError("--duration means another length at each rate", "Give --samples instead.")
    samples = inputs.length(rates.pop()) if rates else shared.samples
    return shared.inputs, samples


def _params_varied(vary: tuple[str, ...]) -> list[str]:
    """Return a --set for each name that is varied over values, lest equations make it an input."""
    settings = []
    for setting in vary:
        key, text = split_setting(setting, "--vary")
        if key.isidentifier() and key not in ("fs", "seed"):
            firsts = [first for first in _values(key, text)[:1] if not isinstance(first, str)]
            settings += [f"{key}={first}" for first in firsts]
    return settings


def _items(text: str) -> list[str]:
    """Split at the commas that are outside brackets."""
    items = []
    start = 0
    depth = 0
    for at, character in enumerate(text):
        if character in "[({":
            depth += 1
        elif character in "])}":
            depth -= 1
        elif character == "," and depth == 0:
            items.append(text[start:at].strip())
            start = at + 1
    items.append(text[start:].strip())
    return [item for item in items if item]


def _values(key: str, text: str) -> list[Any]:
    """Return the values of one --vary, with each range FIRST..LAST[:STEP] written out."""
    values: list[Any] = []
    for item in _items(text):
        if match := _RANGE.fullmatch(item):
            first, last, step = (Decimal(number or 1) for number in match.groups())
            if not step or not 0 <= (last - first) / step <= limits.SWEEP_POINTS:
                raise click.BadParameter(
                    f"the range '{item}' is empty or too long", param_hint="--vary"
                )
            numbers = (first + k * step for k in range(int((last - first) / step) + 1))
            values += [read_value(str(number)) for number in numbers]
        else:
            values.append(read_value(item, key))
    return values
