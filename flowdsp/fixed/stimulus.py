"""Test data for every input of a graph: what was given, the graph's own defaults, or noise."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from flowdsp import limits
from flowdsp.engine import integer_inputs
from flowdsp.engine.inputs import read_inputs
from flowdsp.engine.interface import Array
from flowdsp.engine.result import Result
from flowdsp.engine.simulator import default_samples, simulate
from flowdsp.errors import FlowError
from flowdsp.fixed.words import full_scale
from flowdsp.model import params
from flowdsp.model.elaborate import Feed, check_graph, elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port
from flowdsp.model.scopes import declared_complex

NOISE_SAMPLES = 2**14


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

    def with_rates(self, data: Mapping[str, Array]) -> dict[str, tuple[Array, float]]:
        """Return the samples for each input with its rate, as `simulate` takes them."""
        return {name: (x, self.netlist.hertz(Port(name))) for name, x in data.items()}

    def signals(
        self,
        ports: Iterable[Port],
        data: Mapping[str, Array] | None = None,
        samples: int | None = None,
    ) -> dict[Port, Array]:
        """Return some signals of the netlist's own graph, for these samples or for others."""
        names = {port: probe_name(self.netlist, port) for port in ports}
        result = self.run(
            self.netlist.graph, data, probe=names.values(), samples=samples or self.samples
        )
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
        data[name] = random.uniform(-size, size, (count, *kind.shape))
        if kind.complex:
            data[name] = data[name] + 1j * random.uniform(-size, size, (count, *kind.shape))
        feeds[name] = Feed(kind.complex)
    if default_inputs:
        so_far = Stimulus(netlist, feeds, data, samples, noise_inputs)
        made = so_far.run(with_inputs_as_outputs(graph, default_inputs))
        for name in default_inputs:
            data[name] = made[name].astype(complex) if declared_complex(graph, name) else made[name]
            feeds[name] = Feed(np.iscomplexobj(data[name]), made.shape[name], made.fs[name])
        netlist = elaborate(graph, netlist.rates.fs, feeds)
    return Stimulus(netlist, feeds, data, samples, noise_inputs)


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
