"""Test data for every input of a graph: what was given, the graph's own defaults, or noise."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from flowdsp.engine import integer_inputs
from flowdsp.engine.inputs import read_inputs
from flowdsp.engine.interface import Array
from flowdsp.engine.result import Result
from flowdsp.engine.simulator import default_samples, simulate
from flowdsp.errors import FlowError
from flowdsp.model import params
from flowdsp.model.elaborate import Feed, check_graph, elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port

_NOISE_SAMPLES = 2**14


class Stimulus(NamedTuple):
    """Samples for each input, and the netlist of the graph when all its inputs take them.

    Attributes:
        samples: How long the test runs, counted at the graph's fs.
        noisy: The inputs that were given noise.
    """

    netlist: Netlist
    feeds: dict[str, Feed]
    data: dict[str, Array]
    samples: int
    noisy: list[str]

    def run(self, graph: Graph, data: Mapping[str, Array] | None = None, **options: Any) -> Result:
        """Simulate a graph with the same inputs, on these samples or on others."""
        given = {
            name: (samples, self.netlist.hertz(Port(name)))
            for name, samples in (self.data if data is None else data).items()
        }
        options = {"samples": self.samples, "fs": self.netlist.rates.fs} | options
        return simulate(graph, given, **options)


def showing(graph: Graph, inputs: list[str]) -> Graph:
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
    noisy = [name for name in missing if not (defaults and graph.wires(name))]
    netlist = elaborate(graph, fs, feeds | dict.fromkeys(noisy, Feed()))
    if samples is not None:
        samples = params.read("samples", params.integer(1), samples, {})
    elif data:
        samples = min(int(len(x) / netlist.instances[name].clock.rate) for name, x in data.items())
    else:
        samples = (None if noisy else default_samples(netlist)) or _NOISE_SAMPLES
    if not samples:
        raise FlowError("the input holds no samples", "Give a longer one.")
    fs, random = netlist.rates.fs, np.random.default_rng(0)
    for name in noisy:
        word, count = (
            integer_inputs.input_word(netlist, name),
            samples * netlist.instances[name].clock.rate,
        )
        size = level * (input_max or (math.ldexp(-word.low, -word.frac) if word else 1))
        shape = (math.ceil(count), *netlist.type_of(Port(name)).shape)
        data[name], feeds[name] = random.uniform(-size, size, shape), Feed()
    if own := [name for name in missing if name not in noisy]:
        shown = showing(graph, own)
        made = Stimulus(netlist, feeds, data, samples, noisy).run(shown)
        for name in own:
            data[name] = made[name]
            feeds[name] = Feed(np.iscomplexobj(made[name]), made.shape[name], made.fs[name])
        netlist = elaborate(graph, fs, feeds)
    return Stimulus(netlist, feeds, data, samples, noisy)
