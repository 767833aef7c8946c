"""One point of a sweep: a run of the graph with some values, summed up by its measures."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from flowdsp.analysis import measures
from flowdsp.engine.param_changes import with_values
from flowdsp.engine.result import Result
from flowdsp.engine.simulator import simulate
from flowdsp.errors import FlowError, brief, collected_warnings
from flowdsp.files import signals
from flowdsp.files.formats.base import FileOptions
from flowdsp.model.elaborate import Feed, elaborate
from flowdsp.model.expressions import plain
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.scopes import scope_of
from flowdsp.model.seeds import seeded_instances

Measure = str | Callable[[Result], Any]
#: The value of each varied name.
Point = dict[str, Any]

#: A measure may give a list of at most this many numbers, which become a column each.
_MOST_NUMBERS = 1024


class PointOutcome(NamedTuple):
    """The measures of a point, or why it has none, and the warnings that it gave."""

    values: dict[str, Any]
    error: str = ""
    warnings: tuple[str, ...] = ()


class SweepTask(NamedTuple):
    """What every point shares. It travels to the workers, so it holds only data."""

    graph: Graph
    inputs: Mapping[str, Any]
    measures: Mapping[str, Measure]
    probes: list[str]
    samples: int | None
    fs: float | None

    def prepared(self, point: Point) -> tuple[Graph, dict[str, Any]]:
        """Return the graph and the inputs of a point, with files read."""
        fed = {name: given for name, given in point.items() if name in self.graph.inputs}
        values = {key: new for key, new in point.items() if key not in fed}
        graph = self.graph
        if "seed" in values and "seed" not in graph.params:
            values |= reseeded(graph, values.pop("seed"))
        return with_values(graph, values), {**self.inputs, **loaded(fed, self.fs or graph.fs)}

    def measure(self, point: Point) -> dict[str, Any]:
        graph, inputs = self.prepared(point)
        wanted = self.probes
        if any(map(callable, self.measures.values())):
            # A Python function cannot say which signals it needs, so it gets the inputs too.
            without_default = [name for name in graph.inputs if not graph.wires(name)]
            wanted = wanted + sorted({*inputs, *without_default})
        seed = None if "seed" in (*graph.params, *graph.inputs) else point.get("seed")
        # The points are what the cores share, so each takes one.
        result = simulate(
            graph,
            inputs,
            self.samples,
            fs=self.fs,
            probe=wanted,
            complete=True,
            seed=seed,
            threads=1,
        )
        names = scope_of(graph, {}, result.rate)
        values: dict[str, Any] = {}
        for name, measure in self.measures.items():
            if callable(measure):
                found = measure(result)
            else:
                found = measures.evaluate(measure, result, result.fs, names)
            values |= _columns(name, found)
        return values


@dataclass(frozen=True)
class Sweep:
    """All that a worker needs. It is no tuple, since Dask would take that apart."""

    task: SweepTask
    points: list[Point]


def loaded(inputs: Mapping[str, Any], fs: float | None) -> dict[str, Any]:
    """Return inputs with each path replaced by its samples, and their rate if it holds one.

    An input may also be the `FlowError` from an earlier attempt to read its file. It is raised
    here, so that only the points which use that file fail.
    """
    for given in inputs.values():
        if isinstance(given, FlowError):
            raise given
    return {
        name: _read(given, fs) if isinstance(given, str | os.PathLike) else given
        for name, given in inputs.items()
    }


def _read(path: signals.FilePath, fs: float | None) -> Any:
    with signals.reading(path, FileOptions(fs=fs)) as recording:
        samples = recording.read_all()
    if recording.doubts:
        logging.getLogger("flowdsp").warning("%s: %s", path, "; ".join(recording.doubts))
    return (samples, recording.fs) if recording.fs else samples


def _seeded_groups(graph: Graph) -> list[str]:
    """Return the nested graphs and generators whose `seed` the engine cannot reach."""

    def takes_seed(definition: Any) -> bool:
        if isinstance(definition, Graph):
            hands_it_down = any("seed" in spec.params for spec in definition.blocks.values())
            return "seed" in definition.params and not hands_it_down
        is_generator = isinstance(definition, type) and issubclass(definition, Generator)
        return is_generator and "seed" in definition.parameters

    return [name for name, spec in graph.blocks.items() if takes_seed(spec.definition)]


def may_be_random(graph: Graph, fs: float | None) -> bool:
    """Return False if a graph surely has nothing that takes a seed."""
    feeds = {name: Feed() for name in graph.inputs if not graph.wires(name)}
    try:
        return bool(_seeded_groups(graph) or seeded_instances(elaborate(graph, fs, feeds)))
    except FlowError:  # it may need the data or the values of a point
        return True


def reseeded(graph: Graph, seed: Any) -> dict[str, Any]:
    """Return a seed for each nested graph and generator. The engine reseeds the single blocks."""
    names = _seeded_groups(graph)
    return {f"{name}.seed": f"({seed}) * {len(names)} + {k}" for k, name in enumerate(names)}


def _columns(name: str, found: Any) -> dict[str, Any]:
    """Return the table's cells for what a measure gave: a number, a list or a mapping."""
    if isinstance(found, Mapping):
        columns = {}
        for key, item in found.items():
            columns.update(_columns(str(key), item))
        return columns
    numbers = np.asarray(found)
    if numbers.dtype.kind not in "biufc" or numbers.size > _MOST_NUMBERS:
        raise FlowError(
            f"the measure '{name}' gave {brief(found)}",
            "It must give a number, a short list of them, or a mapping of names to numbers.",
        )
    if not numbers.ndim:
        return {name: plain(numbers)}
    return {f"{name}[{k}]": number for k, number in enumerate(numbers.ravel().tolist())}


def describe(error: BaseException) -> str:
    text = str(error) if isinstance(error, FlowError) else f"{type(error).__name__}: {error}"
    return " ".join(text.split())


def run_points(task: SweepTask, points: list[Point]) -> list[PointOutcome]:
    """Run some points. An error is recorded in its point's outcome, and the others still run."""
    outcomes = []
    for point in points:
        # A warning issued in a worker would not reach the user, or say which point it is about.
        with collected_warnings() as warnings:
            try:
                outcome = PointOutcome(task.measure(point))
            except Exception as error:
                outcome = PointOutcome({}, describe(error))
        outcomes.append(outcome._replace(warnings=tuple(warnings)))
    return outcomes
