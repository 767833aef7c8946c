"""One point of a sweep: a run of the graph with some values, summed up by its measures."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from flowdsp.analysis import measures
from flowdsp.engine.param_changes import with_values
from flowdsp.engine.result import Result
from flowdsp.engine.simulator import simulate
from flowdsp.errors import FlowError, brief
from flowdsp.files import signals
from flowdsp.files.formats.base import Options
from flowdsp.model.expressions import plain
from flowdsp.model.graph import Graph
from flowdsp.model.scopes import scope_of

Measure = str | Callable[[Result], Any]
Point = dict[str, Any]


class Outcome(NamedTuple):
    """The measures of a point, or why it has none."""

    values: dict[str, Any]
    error: str = ""


class Task(NamedTuple):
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
        given = {*inputs, *(name for name in graph.inputs if not graph.wires(name))}
        # A Python function cannot say which signals it needs, so it gets the inputs too.
        wanted = (
            [*self.probes, *sorted(given)]
            if any(map(callable, self.measures.values()))
            else self.probes
        )
        result = simulate(graph, inputs, self.samples, fs=self.fs, probe=wanted)
        names = scope_of(graph, {}, result.rate)
        values: dict[str, Any] = {}
        for name, measure in self.measures.items():
            found = (
                measure(result)
                if callable(measure)
                else measures.evaluate(measure, result, result.fs, names)
            )
            values |= _columns(name, found)
        return values


def loaded(inputs: Mapping[str, Any], fs: float | None) -> dict[str, Any]:
    """Return inputs with each path replaced by its samples, and their rate if it holds one.

    An error stands for a file that could not be read earlier, and is raised now.
    """
    for given in inputs.values():
        if isinstance(given, FlowError):
            raise given
    return {
        name: _read(given, fs) if isinstance(given, str | os.PathLike) else given
        for name, given in inputs.items()
    }


def _read(path: signals.FilePath, fs: float | None) -> Any:
    with signals.reading(path, Options(fs=fs)) as recording:
        samples = recording.read_all()
    if recording.doubts:
        logging.getLogger("flowdsp").warning("%s: %s", path, "; ".join(recording.doubts))
    return (samples, recording.fs) if recording.fs else samples


def seeded_blocks(graph: Graph) -> list[str]:
    def takes_seed(definition: Any) -> bool:
        return "seed" in (
            definition.params if isinstance(definition, Graph) else definition.parameters
        )

    return [name for name, spec in graph.blocks.items() if takes_seed(spec.definition)]


def reseeded(graph: Graph, seed: Any) -> dict[str, Any]:
    """Return a seed of its own for each random block, different for each seed of the sweep."""
    names = seeded_blocks(graph)
    return {f"{name}.seed": f"({seed}) * {len(names)} + {k}" for k, name in enumerate(names)}


def _columns(name: str, found: Any) -> dict[str, Any]:
    if isinstance(found, Mapping):
        return {k: v for key, item in found.items() for k, v in _columns(str(key), item).items()}
    numbers = np.asarray(found)
    if numbers.dtype.kind not in "biufc" or numbers.size > 1024:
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


def run_points(task: Task, points: list[Point]) -> list[Outcome]:
    """Run some points; whatever goes wrong with one stays with that one."""
    outcomes = []
    for point in points:
        try:
            outcomes.append(Outcome(task.measure(point)))
        except Exception as error:
            outcomes.append(Outcome({}, describe(error)))
    return outcomes
