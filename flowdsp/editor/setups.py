"""From the editor's text and input files to a graph with its data, in a worker."""

from __future__ import annotations

import functools
import math
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol

import numpy as np

from flowdsp.editor import bounds
from flowdsp.engine.interface import Array
from flowdsp.files.formats.base import Recording
from flowdsp.files.graph_reader import loads, tidied
from flowdsp.model.elaborate import graph_rate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist
from flowdsp.model.scopes import declared_complex, declared_shape
from flowdsp.render.web.feeding import Feeder

#: The signals that an input can be given in place of a file, from the numbers of their samples.
TEST_SIGNALS: dict[str, Callable[[Array], Array]] = {
    "impulse": lambda n: (n == 0).astype(float),
    "step": lambda n: np.ones(len(n)),
    "noise": lambda n: np.random.default_rng(0).uniform(-0.5, 0.5, len(n)),
    "tone": lambda n: 0.4 * np.sin(2 * np.pi * n / 20),
    "sweep": lambda n: 0.4 * np.sin(np.pi * n**2 / (2 * len(n))),
}
_SHORTEST_TEST = 4096


class InputOpener(Protocol):
    """Opens signal files for the inputs of a graph, as the command line's options say."""

    def open(
        self, graph: Graph, paths: Mapping[str, str]
    ) -> AbstractContextManager[Mapping[str, Recording]]: ...

    def length(self, fs: float) -> int | None: ...


class Setup(NamedTuple):
    """All that a run depends on.

    Attributes:
        values: The params that sliders have moved since the text was last read.
        files, tests: For some inputs, the path of a signal file or the name of a test signal.
        epoch: Rises when a file that the graph reads has changed.
    """

    text: str
    path: str
    values: dict[str, Any]
    files: dict[str, str]
    tests: dict[str, str]
    fs: float | None
    opener: InputOpener
    epoch: int = 0


class InputData(NamedTuple):
    samples: Array
    fs: float | None
    notes: tuple[str, ...] = ()

    @property
    def for_simulator(self) -> Any:
        return (self.samples, self.fs) if self.fs else self.samples


@functools.lru_cache(maxsize=2)
def _loaded(text: str, path: str, epoch: int) -> Graph:
    return loads(tidied(text), path)


def graph_of(setup: Setup) -> Graph:
    return _loaded(setup.text, setup.path, setup.epoch).copy(**setup.values)


class InputCache:
    """Holds the samples of the input files, so that an edit does not read them again."""

    def __init__(self) -> None:
        self._key: Any = None
        self._data: dict[str, InputData] = {}

    def data(self, graph: Graph, setup: Setup) -> dict[str, InputData]:
        """Return what the inputs are given. A file waits while its input is absent."""
        paths = {name: path for name, path in setup.files.items() if name in graph.inputs}
        declared = [(declared_shape(graph, x), declared_complex(graph, x)) for x in paths]
        key = (paths, declared, graph.defaults.get("picture"), setup.epoch)
        if key != self._key:
            with setup.opener.open(graph, paths) as recordings:
                self._data = {x: _beginning(each, paths[x]) for x, each in recordings.items()}
            self._key = key
        tests = {name: kind for name, kind in setup.tests.items() if name in graph.inputs}
        if not tests:
            return self._data
        lengths = [len(each.samples) for each in self._data.values()]
        one_second = min(round(graph_rate(graph, setup.fs, {})), bounds.INPUT_VALUES)
        n = np.arange(max(lengths, default=max(one_second, _SHORTEST_TEST)), dtype=float)
        return self._data | {x: InputData(TEST_SIGNALS[kind](n), None) for x, kind in tests.items()}

    def feeder(
        self, graph: Graph, setup: Setup, probes: Iterable[str] = (), netlist: Netlist | None = None
    ) -> Feeder:
        data = self.data(graph, setup)
        recordings = {name: Recording(each.samples, each.fs) for name, each in data.items()}
        feeder = Feeder(graph, recordings, setup.opener.length, setup.fs, list(probes), netlist)
        feeder.notes += [note for each in data.values() for note in each.notes]
        return feeder


def _beginning(recording: Recording, path: str) -> InputData:
    most = max(bounds.INPUT_VALUES // math.prod(recording.read(0).shape[1:]), 1)
    samples = recording.read(most)
    name = os.path.basename(path)
    notes = [f"{name}: {doubt}" for doubt in recording.doubts]
    if len(samples) == most and len(recording.read(1)):
        notes.append(f"Only the first {most} samples of {name} are run.")
    return InputData(samples, recording.fs, tuple(notes))
