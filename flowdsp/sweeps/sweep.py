"""`sweep`: a graph run at every point of a grid, and measured."""

from __future__ import annotations

import contextlib
import itertools
import math
import os
import pickle
from collections.abc import Callable, Iterable, Mapping
from concurrent import futures
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.analysis import measures
from flowdsp.engine.inputs import named_inputs
from flowdsp.engine.param_changes import with_values
from flowdsp.errors import FlowError, brief
from flowdsp.model import params
from flowdsp.model.elaborate import check_graph
from flowdsp.model.expressions import plain
from flowdsp.model.graph import Graph
from flowdsp.sweeps import workers as pools
from flowdsp.sweeps.points import Measure, Outcome, Task, loaded, run_points, seeded_blocks
from flowdsp.sweeps.table import ERROR, Table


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
        vary: The values for each of: a param, ``fs``, ``block.parameter``, ``seed`` (which gives
            every random block another sequence), or an input, whose values are files or arrays.
            The values of an input may be a mapping from their names in the table.
        inputs: The data or the file for each input that is not varied, as for `simulate`.
        measure: An expression such as ``"snr(x, y)"``, a function of the run's result, or a list
            or mapping of those. By default the graph's own `measures`.
        probe: Further signals for a function to see, beside the inputs and the outputs.
        workers: How many cores to use; by default all.
        executor: Any `concurrent.futures` executor to use instead.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Is called with the number of points that are done.
    """
    check_graph(graph)
    if sum(choice is not None for choice in (workers, executor, scheduler)) > 1:
        raise FlowError("workers, executor and scheduler exclude each other", "Give one of them.")
    axes = _axes(graph, vary)
    named = _named_measures(graph, measure)
    own = {*graph.params, *graph.aliases} - {*graph, *graph.outputs}
    used = (measures.signals_in(m, own) for m in named.values() if isinstance(m, str))
    probes = [probe] if isinstance(probe, str) else list(probe)
    shared = loaded(named_inputs(graph, inputs), fs or graph.fs)
    task = Task(
        graph.copy(), shared, named, probes + [s for found in used for s in found], samples, fs
    )
    if scheduler:  # its workers need not see this machine's files
        for name in axes.keys() & graph.inputs:
            axes[name] = [(label, _read_or_fail(x, fs or graph.fs)) for label, x in axes[name]]
    grid = list(itertools.product(*axes.values()))
    points = [{name: value for name, (_, value) in zip(axes, row, strict=True)} for row in grid]
    count = (
        pools.cores()
        if workers is None
        else params.read("workers", params.integer(1, 4096), workers, {})
    )
    report = progress or (lambda done: None)
    with contextlib.ExitStack() as stack:
        if scheduler:
            executor = stack.enter_context(pools.dask_executor(scheduler))
        if executor:
            _check_portable(executor, task)
            outcomes = pools.spread(pools.on_executor(executor, task, points), len(points), report)
        else:
            # The first point compiles the code here, and forked workers then have it too.
            outcomes = run_points(task, points[:1])
            if min(count, len(points) - 1) > 1:
                rest = pools.on_cores(min(count, len(points) - 1), task, points[1:])
                outcomes += pools.spread(rest, len(points) - 1, lambda done: report(done + 1))
            for point in points[len(outcomes) :]:
                outcomes += run_points(task, [point])
                report(len(outcomes))
    labels = [{name: label for name, (label, _) in zip(axes, row, strict=True)} for row in grid]
    return _table(graph.name, labels, outcomes, list(named))


def _axes(graph: Graph, vary: Any) -> dict[str, list[tuple[Any, Any]]]:
    """Return each name's values, each with what the table calls it."""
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
            if name != "seed" or not seeded_blocks(graph):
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
    if measure is None:
        measure = graph.measures
    elif not isinstance(measure, Mapping):
        listed = (
            [measure] if isinstance(measure, str) or not np.iterable(measure) else list(measure)
        )
        names = [
            m if isinstance(m, str) else getattr(m, "__name__", "").strip("<>") for m in listed
        ]
        names = ["measure" if name in ("", "lambda") else name for name in names]
        measure = {
            f"{name}_{k}" if name in names[:k] else name: graph.measures.get(m, m)
            if isinstance(m, str)
            else m
            for k, (name, m) in enumerate(zip(names, listed, strict=True))
        }
    if not measure or not all(isinstance(m, str) or callable(m) for m in measure.values()):
        raise FlowError(
            f"{brief(measure)} is not a measure" if measure else "there is nothing to measure",
            'Give a measure such as "rms(y)".',
        )
    return dict(measure)


def _read_or_fail(given: Any, fs: float | None) -> Any:
    """Read a file; one that cannot be read is left to fail in its own rows."""
    try:
        return loaded({"": given}, fs)[""]
    except FlowError as error:
        return error


def _check_portable(executor: futures.Executor, task: Task) -> None:
    if isinstance(executor, futures.ProcessPoolExecutor):
        try:
            pickle.dumps((task.graph, task.measures))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise FlowError(
                f"the sweep cannot be sent to other processes: {error}",
                "Define measures and blocks at the top level of a module, not as lambdas.",
            ) from None


def _table(
    title: str, labels: list[dict[str, Any]], outcomes: list[Outcome], named: list[str]
) -> Table:
    found = list({name: None for outcome in outcomes for name in outcome.values}) or named
    # A measure keeps its column even if it is called like something that is varied.
    columns = {
        name: f"{name} (measured)" if name in (*labels[0], ERROR) else name for name in found
    }
    rows = [
        label | {column: values.get(name) for name, column in columns.items()} | {ERROR: error}
        for label, (values, error) in zip(labels, outcomes, strict=True)
    ]
    return Table(list(labels[0]), list(columns.values()), rows, title)
