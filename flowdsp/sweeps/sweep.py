"""`sweep`: a graph run at every point of a grid, and measured."""

from __future__ import annotations

import itertools
import math
import os
import pickle
from collections.abc import Callable, Iterable, Mapping
from concurrent import futures
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.analysis.graph_measures import signals_of_measure
from flowdsp.engine.inputs import named_inputs
from flowdsp.engine.param_changes import with_values
from flowdsp.engine.threads import usable_cores
from flowdsp.errors import FlowError, brief, counted, warn
from flowdsp.model import params
from flowdsp.model.elaborate import check_graph
from flowdsp.model.expressions import plain
from flowdsp.model.graph import Graph
from flowdsp.sweeps import workers as pools
from flowdsp.sweeps.points import (
    Measure,
    Point,
    PointOutcome,
    Sweep,
    SweepTask,
    loaded,
    may_be_random,
    run_points,
)
from flowdsp.sweeps.table import ERROR, Table

_MOST_WORKERS = 4096


def sweep(
    graph: Graph,
    vary: Mapping[str, Iterable[Any]],
    inputs: Any = None,
    *,
    measure: Measure | Iterable[Measure] | Mapping[str, Measure] | None = None,
    samples: int | None = None,
    fs: float | None = None,
    probe: Iterable[str] = (),
    workers: int | None = None,
    executor: futures.Executor | None = None,
    scheduler: str | None = None,
    progress: Callable[[int], None] | None = None,
) -> Table:
    """Run a graph for every combination of some values, and return a table of measures.

    The last name varies fastest. A point that fails is recorded in its row, and loses no other.

    Args:
        graph: The graph to run.
        vary: The values for each of: a param, ``fs``, ``block.parameter``, ``seed`` (which gives
            every random block another sequence), or an input, whose values are files or arrays.
            The values of an input may be a mapping from their names in the table.
        inputs: The data or the file for each input that is not varied, as for `simulate`.
        measure: An expression such as ``"snr(x, y)"``, a function of the run's result, or a list
            or mapping of those. By default the graph's own `measures`.
        samples: The length of each run, as for `simulate`.
        fs: The sample rate in Hz, if the graph has none.
        probe: Further signals for a function to see, beside the inputs and the outputs.
        workers: How many cores to use; by default all.
        executor: Any `concurrent.futures` executor to use instead.
        scheduler: The address of a Dask scheduler to use instead.
        progress: A function that is called with the number of points that are done.
    """
    check_graph(graph)
    chosen = [choice for choice in (workers, executor, scheduler) if choice is not None]
    if len(chosen) > 1:
        raise FlowError("workers, executor and scheduler exclude each other", "Give one of them.")
    axes = _axes(graph, vary, fs)
    named = _named_measures(graph, measure)
    probes = [probe] if isinstance(probe, str) else list(probe)
    shared = loaded(named_inputs(graph, inputs), fs or graph.fs)
    task = SweepTask(
        graph.copy(), shared, named, probes + _measured_signals(graph, named), samples, fs
    )
    if scheduler:  # its workers need not see this machine's files
        for name in axes.keys() & graph.inputs:
            axes[name] = [(label, _samples_or_error(x, fs or graph.fs)) for label, x in axes[name]]
    grid = list(itertools.product(*axes.values()))
    points = [{name: value for name, (_, value) in zip(axes, row, strict=True)} for row in grid]
    if workers is None:
        count = usable_cores()
    else:
        count = params.read("workers", params.integer(1, _MOST_WORKERS), workers, {})
    report = progress or (lambda done: None)
    if scheduler:
        with pools.dask_client(scheduler) as client:
            cluster = pools.on_cluster(client, Sweep(task, points))
            outcomes = pools.spread(cluster, len(points), report)
    elif executor:
        _check_portable(executor, task)
        pool = pools.on_executor(executor, Sweep(task, points))
        outcomes = pools.spread(pool, len(points), report)
    else:
        outcomes = _run_locally(task, points, count, report)
    labels = [{name: label for name, (label, _) in zip(axes, row, strict=True)} for row in grid]
    _pass_warnings_on(labels, outcomes)
    return _table(graph.name, labels, outcomes, list(named))


def _measured_signals(graph: Graph, named: dict[str, Measure]) -> list[str]:
    """Return the signals that the measures written as expressions use."""
    signals: list[str] = []
    for measure in named.values():
        if isinstance(measure, str):
            signals += signals_of_measure(graph, measure)
    return signals


def _run_locally(
    task: SweepTask, points: list[Point], cores: int, report: Callable[[int], None]
) -> list[PointOutcome]:
    # The first point compiles the code in this process, so forked workers inherit the code.
    outcomes = run_points(task, points[:1])
    rest = points[1:]
    cores = min(cores, len(rest))
    if cores > 1:
        workers = pools.on_cores(cores, Sweep(task, rest))
        return outcomes + pools.spread(workers, len(rest), lambda done: report(done + 1))
    for point in rest:
        outcomes += run_points(task, [point])
        report(len(outcomes))
    return outcomes


def _axes(graph: Graph, vary: Any, fs: float | None) -> dict[str, list[tuple[Any, Any]]]:
    """Return the axes of the grid: for each name, pairs of (label in the table, value)."""
    if not isinstance(vary, Mapping) or not vary:
        raise FlowError("there is nothing to vary", 'Give a mapping such as {"gain": [1, 2, 3]}.')
    axes = {}
    changed = []
    for name, values in vary.items():
        single = isinstance(values, str | os.PathLike) or not np.iterable(values)
        listed = [values] if single else list(itertools.islice(values, limits.SWEEP_POINTS + 1))
        if not listed:
            raise FlowError(f"'{name}' has no values", "Give it one or more.")
        if name in graph.inputs and isinstance(values, Mapping):
            axes[name] = list(values.items())
        elif name in graph.inputs:
            axes[name] = [
                (str(x) if isinstance(x, str | os.PathLike) else k, x) for k, x in enumerate(listed)
            ]
        else:
            if name != "seed" or not may_be_random(graph, fs):
                changed.append(name)
            axes[name] = [(value, value) for value in plain(listed)]
    if math.prod(map(len, axes.values())) > limits.SWEEP_POINTS:
        raise FlowError(
            f"the grid has more than {limits.SWEEP_POINTS} points", "Sweep it in parts."
        )
    # Trying all the names together also finds a parameter that is given under both its names.
    with_values(graph, dict.fromkeys(changed, 1))
    return axes


def _named_measures(graph: Graph, measure: Any) -> dict[str, Measure]:
    """Return the measures by the names of their columns."""
    if measure is None:
        measure = graph.measures
    elif not isinstance(measure, Mapping):
        single = isinstance(measure, str) or not np.iterable(measure)
        measure = _name_each(graph, [measure] if single else list(measure))
    if not measure or not all(isinstance(m, str) or callable(m) for m in measure.values()):
        raise FlowError(
            f"{brief(measure)} is not a measure" if measure else "there is nothing to measure",
            'Give a measure such as "rms(y)".',
        )
    return dict(measure)


def _name_each(graph: Graph, listed: list[Any]) -> dict[str, Any]:
    """Name an expression by its text and a function by its name; number a repeated name."""
    named = {}
    seen = set()
    for position, measure in enumerate(listed):
        if isinstance(measure, str):
            name = measure
            measure = graph.measures.get(name, name)  # it may name one of the graph's measures
        else:
            name = getattr(measure, "__name__", "").strip("<>")
        if name in ("", "lambda"):
            name = "measure"
        column = f"{name}_{position}" if name in seen else name
        named[column] = measure
        seen.add(name)
    return named


def _samples_or_error(given: Any, fs: float | None) -> Any:
    """Return a file's samples, or the error of reading it, which fails only that file's rows."""
    try:
        return loaded({"": given}, fs)[""]
    except FlowError as error:
        return error


def _check_portable(executor: futures.Executor, task: SweepTask) -> None:
    if isinstance(executor, futures.ProcessPoolExecutor):
        try:
            pickle.dumps((task.graph, task.measures))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise FlowError(
                f"the sweep cannot be sent to other processes: {error}",
                "Define measures and blocks at the top level of a module, not as lambdas.",
            ) from None


def _pass_warnings_on(labels: list[dict[str, Any]], outcomes: list[PointOutcome]) -> None:
    """Issue each warning of the points once. Unless all gave it, name the first that did."""
    places: dict[str, list[dict[str, Any]]] = {}
    for label, outcome in zip(labels, outcomes, strict=True):
        for text in outcome.warnings:
            places.setdefault(text, []).append(label)
    for text, (first, *others) in places.items():
        where = ", ".join(f"{name}={brief(value)}" for name, value in first.items())
        if len(others) == len(labels) - 1:
            warn(text)
        elif others:
            warn(f"at {where} and {counted(len(others), 'more point')}: {text}")
        else:
            warn(f"at {where}: {text}")


def _table(
    title: str, labels: list[dict[str, Any]], outcomes: list[PointOutcome], named: list[str]
) -> Table:
    found = list({name: None for outcome in outcomes for name in outcome.values}) or named
    # A measure keeps its column even if it is called like something that is varied.
    columns = {
        name: f"{name} (measured)" if name in (*labels[0], ERROR) else name for name in found
    }
    rows = []
    for label, outcome in zip(labels, outcomes, strict=True):
        cells = {column: outcome.values.get(name) for name, column in columns.items()}
        rows.append({**label, **cells, ERROR: outcome.error})
    return Table(list(labels[0]), list(columns.values()), rows, title)
