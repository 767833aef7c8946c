"""Test data for every input of a graph: what was given, the graph's own defaults, or noise."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from flowdsp import limits, long_signals
from flowdsp.engine import integer_inputs
from flowdsp.engine.inputs import read_inputs
from flowdsp.engine.interface import Array
from flowdsp.engine.result import Result
from flowdsp.engine.simulator import Simulator, default_samples, simulate
from flowdsp.errors import FlowError
from flowdsp.fixed.words import full_scale, peak
from flowdsp.ir.types import SignalType
from flowdsp.model import params
from flowdsp.model.elaborate import Feed, check_graph, elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port
from flowdsp.model.scopes import declared_complex

NOISE_SAMPLES = 2**14
#: A longer test runs in chunks of about this many values, of its inputs, outputs and probes.
_CHUNK_VALUES = 2**21


class Stimulus(NamedTuple):
    """Samples for each input, and the netlist of the graph when all its inputs take them.

    Attributes:
        samples: How long the test runs, counted at the graph's fs.
        noise_inputs: The inputs that were given noise.
    """

    netlist: Netlist
    feeds: dict[str, Feed]
    data: dict[str, Array]
    samples: int
    noise_inputs: list[str]

    def run(self, graph: Graph, data: Mapping[str, Array] | None = None, **options: Any) -> Result:
        """Simulate a graph with the same inputs, on these samples or on others."""
        if data is None:
            data = self.data
        options = {"samples": self.samples, "fs": self.netlist.rates.fs, "complete": True} | options
        return simulate(graph, self.with_rates(data), **options)

    def chunks(
        self,
        graph: Graph,
        data: Mapping[str, Array] | None = None,
        *,
        probe: Collection[str] = (),
        nonfinite: str = "raise",
    ) -> Iterator[Result]:
        """Yield the result of `run` in chunks, so that memory does not grow with the test.

        Two runs with equally many probes are cut at the same places.
        """
        if self.samples <= self._chunk_length(len(probe)):
            yield self.run(graph, data, probe=probe, nonfinite=nonfinite)
            return
        simulator = Simulator(graph, fs=self.netlist.rates.fs, probe=probe, nonfinite=nonfinite)
        yield from self.played(simulator, len(probe), data)
        yield simulator.complete()

    def played(
        self, simulator: Simulator, probes: int, data: Mapping[str, Array] | None = None
    ) -> Iterator[Result]:
        """Feed the test once to a simulator that has so many probes, and yield each result."""
        if data is None:
            data = self.data
        step = self._chunk_length(probes)
        for first in range(0, self.samples, step):
            chunk = {}
            for name, x in data.items():
                rate = self.netlist.instances[name].clock.rate
                chunk[name] = x[int(first * rate) : int((first + step) * rate)]
            samples = min(step, self.samples - first)
            yield simulator.process(self.with_rates(chunk), samples=samples)
            for x in data.values():
                long_signals.release(x)

    def _chunk_length(self, probes: int) -> int:
        """Return a number of samples at the graph's fs that is a whole number of each input's."""
        netlist = self.netlist
        instances = netlist.instances

        def values_per_sample(port: Port) -> float:
            kind = netlist.type_of(port)
            return float(instances[port.block].clock.rate) * kind.size * kind.parts

        width = sum(map(values_per_sample, [*map(Port, self.data), *netlist.outputs.values()]))
        if probes:
            width += probes * max(values_per_sample(Port(name)) for name in instances)
        sizes = [(x[:1].size, netlist.type_of(Port(name)).size) for name, x in self.data.items()]
        channels = max([1, *(values // frame for values, frame in sizes)])
        unit = math.lcm(*(instances[name].clock.rate.denominator for name in self.data))
        return unit * math.ceil(_CHUNK_VALUES / (max(width, 1) * channels * unit))

    def outputs(self, graph: Graph, nonfinite: str = "raise") -> Result:
        """Return the whole outputs of a graph with the same inputs. Long ones are spooled."""
        spools: dict[str, long_signals.Spool] = defaultdict(long_signals.Spool)
        for result in self.chunks(graph, nonfinite=nonfinite):
            for name, samples in result.items():
                spools[name].append(samples)
        result.update({name: spool.array() for name, spool in spools.items()})
        return result

    def observe(
        self,
        ports: Iterable[Port],
        outputs: Collection[str] = (),
        data: Mapping[str, Array] | None = None,
    ) -> tuple[dict[Port, float], dict[str, Array]]:
        """Run the netlist's own graph; return the peaks of some signals, and some outputs whole."""
        names = {port: probe_name(self.netlist, port) for port in ports}
        peaks = dict.fromkeys(names, 0.0)
        spools = {name: long_signals.Spool() for name in outputs}
        for result in self.chunks(self.netlist.graph, data, probe=names.values()):
            for port, name in names.items():
                peaks[port] = max(peaks[port], peak(result[name]))
            for name, spool in spools.items():
                spool.append(result[name])
        return peaks, {name: spool.array() for name, spool in spools.items()}

    def with_rates(self, data: Mapping[str, Array]) -> dict[str, tuple[Array, float]]:
        """Return the samples for each input with its rate, as `simulate` takes them."""
        return {name: (x, self.netlist.hertz(Port(name))) for name, x in data.items()}

    def signals(
        self, ports: Iterable[Port], data: Mapping[str, Array], samples: int
    ) -> dict[Port, Array]:
        """Return some signals of the netlist's own graph, on other samples, which are few."""
        names = {port: probe_name(self.netlist, port) for port in ports}
        result = self.run(self.netlist.graph, data, probe=names.values(), samples=samples)
        return {port: result[name] for port, name in names.items()}


def probe_name(netlist: Netlist, port: Port) -> str:
    """Return a name for `probe` that no output of the graph can hide."""
    outputs = netlist.instances[port.block].block.outputs
    return f"{port.block}.{outputs[port.output]}"


def with_inputs_as_outputs(graph: Graph, inputs: list[str]) -> Graph:
    """Return a graph whose outputs are some of its inputs, to get at their default signals."""
    net = graph.to_networkx()
    net.graph.update(outputs={name: name for name in inputs}, show={}, measures={})
    return Graph.from_networkx(net)


def stimulus(
    graph: Graph,
    inputs: Any,
    samples: int | None,
    fs: float | None,
    *,
    level: float = 0.5,
    input_max: float | None = None,
    defaults: bool = True,
) -> Stimulus:
    """Complete the data for a graph.

    Noise is white, seeded and uniform. Its peak is `level` times `input_max`, which by default is
    the range of the input's format, or 1. Without `defaults`, noise replaces those signals too.
    """
    check_graph(graph)
    given = read_inputs(graph, inputs)
    feeds = {name: data.feed for name, data in given.items()}
    data = {name: each.samples for name, each in given.items()}
    missing = [name for name in graph.inputs if name not in given]
    default_inputs = [name for name in missing if defaults and graph.wires(name)]
    noise_inputs = [name for name in missing if name not in default_inputs]
    netlist = elaborate(graph, fs, feeds | dict.fromkeys(noise_inputs, Feed()))
    samples = _test_length(netlist, samples, data, bool(noise_inputs))
    random = np.random.default_rng(0)
    for name in noise_inputs:
        size = level * (input_max or full_scale(integer_inputs.input_word(netlist, name)))
        count = math.ceil(samples * netlist.instances[name].clock.rate)
        kind = netlist.type_of(Port(name))
        if count * kind.size > limits.LOADED_VALUES:
            raise FlowError(
                f"the test noise for '{name}' would hold {count * kind.size:,} values, and the "
                f"limit is {limits.LOADED_VALUES:,}",
                "Ask for fewer samples.",
            )
        data[name] = _noise(random, size, count, kind)
        feeds[name] = Feed(kind.complex)
    if default_inputs:
        so_far = Stimulus(netlist, feeds, data, samples, noise_inputs)
        made = so_far.outputs(with_inputs_as_outputs(graph, default_inputs))
        for name in default_inputs:
            data[name] = made[name]
            if declared_complex(graph, name):
                data[name] = long_signals.mapped(lambda x: x.astype(complex), made[name])
            feeds[name] = Feed(np.iscomplexobj(data[name]), made.shape[name], made.fs[name])
        netlist = elaborate(graph, netlist.rates.fs, feeds)
    return Stimulus(netlist, feeds, data, samples, noise_inputs)


def _noise(random: np.random.Generator, size: float, count: int, kind: SignalType) -> Array:
    """Return uniform noise. All its real parts are drawn first, and then any imaginary ones."""

    def draw(length: int) -> Array:
        return random.uniform(-size, size, (length, *kind.shape))

    spans = long_signals.spans(count, 8 * kind.size)
    real = long_signals.spooled(draw(span.stop - span.start) for span in spans)
    if not kind.complex:
        return real
    return long_signals.mapped(lambda piece: piece + 1j * draw(len(piece)), real)


def _test_length(
    netlist: Netlist, asked: int | None, data: Mapping[str, Array], has_noise: bool
) -> int:
    """Return how many samples a test takes, counted at the graph's fs."""
    if asked is not None:
        return params.read("samples", params.integer(1), asked, {})
    if data:
        samples = min(int(len(x) / netlist.instances[name].clock.rate) for name, x in data.items())
        if not samples:
            raise FlowError("the input holds no samples", "Give a longer one.")
        return samples
    if has_noise:
        return NOISE_SAMPLES
    return default_samples(netlist) or NOISE_SAMPLES
