"""The data for a report's run, a chunk at a time, with test signals for inputs that have none."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from flowdsp.analysis.graph_measures import signals_of_measures
from flowdsp.engine.inputs import common_channels, read_inputs
from flowdsp.engine.result import Result
from flowdsp.engine.simulator import Simulator, default_samples
from flowdsp.errors import FlowError
from flowdsp.files.formats.base import Recording
from flowdsp.model import params
from flowdsp.model.elaborate import Feed, elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port

#: A chunk has about this many values in all or, if the signals are very many, this many of each.
CHUNK_VALUES = 2**21
_VALUES_EACH = 4096
#: The limits, in samples, of a run to which nothing gives a length.
_SHORTEST, _LONGEST = 256, 2**16


class Feeder:
    """The inputs of a run.

    Args:
        samples: The length of the run, or a function that gives it from the rate.
        netlist: That of an earlier feeder with the same graph and data, to save making it again.

    Attributes:
        channels: How many there are; None if the data has no such axis.
        total: The length of the run in samples at fs, if that is known beforehand.
        done: How many samples at fs have been run.
        ratios: The rate of each input as a multiple of fs.
        bounding: The inputs whose end ends the run; none if its length was given.
        lacking: The inputs that have neither data nor a default.
        notes: What was made up, in sentences.
    """

    def __init__(
        self,
        graph: Graph,
        given: Mapping[str, Recording],
        samples: int | Callable[[float], int | None] | None,
        fs: float | None,
        probes: Sequence[str] = (),
        netlist: Netlist | None = None,
    ) -> None:
        self.recordings = dict(given)
        self.notes: list[str] = []
        data = read_inputs(graph, self._read(dict.fromkeys(given, 0)))
        lacking = [name for name in graph.inputs if name not in given and not graph.wires(name)]
        feeds = {name: each.feed for name, each in data.items()} | dict.fromkeys(lacking, Feed())
        self.netlist = netlist = netlist or elaborate(
            graph, fs, feeds, probes=[*probes, *signals_of_measures(graph)]
        )
        self.channels = common_channels(data)
        self.ratios = {name: netlist.instances[name].clock.rate for name in feeds}
        if callable(samples):
            samples = samples(netlist.rates.fs)
        if samples is not None:
            samples = params.read("samples", params.integer(1, 2**53), samples, {})
        elif not given:
            samples = default_samples(netlist)
        if samples is None and not given:
            samples = _usual_length(netlist)
            self.notes.append(f"Nothing gives the run a length, so it lasts {samples} samples.")
        self.total = samples
        self.done = 0
        self.bounding = list(given) if samples is None else []
        lengths = [given[name].length for name in self.bounding]
        if lengths and None not in lengths:
            ends = (math.ceil((given[name].length or 0) / self.ratios[name]) for name in given)
            self.total = max(ends)
        self.lacking = lacking
        for name in lacking:
            self.recordings[name] = self._stand_in(name, netlist.type_of(Port(name)).shape)

    def _stand_in(self, name: str, shape: tuple[int, ...]) -> Recording:
        what = "uniform noise from 0 to 1" if shape else "a unit impulse"
        self.notes.insert(0, f"The input '{name}' has no data, so it is given {what}.")
        return _NoiseFrames(shape) if shape else Recording(np.ones(1))

    def _read(self, counts: Mapping[str, int]) -> dict[str, Any]:
        """Return the next samples of each input, with their rate if they have one."""
        pieces = {name: self.recordings[name].read(count) for name, count in counts.items()}
        rates = {name: self.recordings[name].fs for name in counts}
        return {name: (x, rates[name]) if rates[name] else x for name, x in pieces.items()}

    def _process(self, simulator: Simulator, pieces: dict[str, Any], samples: int | None) -> Result:
        try:
            return simulator.process(pieces, samples=samples)
        except FlowError as error:
            if self.lacking:
                error.fix += f" The input '{self.lacking[0]}' got a test signal: give it data."
            raise

    def _chunk_size(self, ports: set[Port], unit: int) -> int:
        """Return how many samples at fs to run at a time, as a multiple of `unit`."""
        netlist = self.netlist
        rates = {port: netlist.instances[port.block].clock.rate for port in ports}
        per_sample = sum(rate * netlist.type_of(port).size for port, rate in rates.items())
        per_chunk = max(CHUNK_VALUES, _VALUES_EACH * len(ports))
        return math.ceil(per_chunk / (per_sample * (self.channels or 1)) / unit) * unit

    def chunks(self, simulator: Simulator, ports: set[Port]) -> Iterator[Result]:
        """Run to the end of the longest input, or for `total` samples."""
        # In this many samples at fs, every input has a whole number of its own.
        unit = math.lcm(*(ratio.denominator for ratio in self.ratios.values()))
        size = self._chunk_size(ports, unit)
        ends: dict[str, int] = {}  # where each bounding input ran out, in samples at fs
        while len(ends) < len(self.bounding) or self.done < (self.total or 0):
            step = size if self.bounding else min(size, (self.total or 0) - self.done)
            counts = {name: math.ceil(step * ratio) for name, ratio in self.ratios.items()}
            pieces = self._read(counts)
            for name in self.bounding:
                length = len(pieces[name][0] if self.recordings[name].fs else pieces[name])
                if length < counts[name]:
                    ends.setdefault(name, self.done + math.ceil(length / self.ratios[name]))
            is_last = bool(self.bounding) and len(ends) == len(self.bounding)
            if is_last:
                self.total = max(ends.values())
                step = self.total - self.done
            yield self._process(simulator, pieces, None if is_last and len(pieces) == 1 else step)
            self.done += step
        if not self.done:
            raise FlowError("the inputs have no samples", "Give longer ones, or leave them out.")
        yield simulator.complete()
        self.notes += [
            f"The input '{name}' is shorter than the run, so zeros follow it."
            for name, end in ends.items()
            if end < self.done - unit
        ]


class _NoiseFrames(Recording):
    def __init__(self, shape: tuple[int, ...]) -> None:
        super().__init__(np.zeros((0, *shape)))
        self.shape = shape
        self.generator = np.random.default_rng(0)

    def read(self, count: int) -> Any:
        return self.generator.random((count, *self.shape))


def _usual_length(netlist: Netlist) -> int:
    """Long enough to pass all the delays several times; one frame for a graph of images."""
    if any(len(netlist.type_of(Port(name)).shape) > 1 for name in netlist.inputs):
        return 1
    instances = netlist.instances.values()
    delays = sum(
        tap.depth / netlist.instances[source.block].clock.rate
        for instance in instances
        for source, tap in zip(instance.sources, instance.taps, strict=True)
    )
    slowest = min((instance.clock.rate for instance in instances), default=1)
    return min(max(_SHORTEST, math.ceil(8 * delays), math.ceil(16 / slowest)), _LONGEST)
