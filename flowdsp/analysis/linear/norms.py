"""From a signal-flow graph to the L1, L2 and peak norms of many of its signals at once.

The norms are taken from impulse responses, which the engine simulates until they have decayed.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowdsp.analysis.linear import flow_graph, from_netlist
from flowdsp.analysis.linear.flow_graph import SOURCE, FlowVertex, Network, Term
from flowdsp.design.coefficients import Array
from flowdsp.engine.simulator import Simulator
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port

#: The most values that are simulated in one search for the ends of impulse responses.
_MOST_VALUES = 2**25
#: How long a response is followed, unless its delays call for more.
_LONGEST = 2**21
#: A response has decayed when its tail holds no more than this share of its L1 norm.
_DECAYED = 1e-9


class Norms(NamedTuple):
    """The sizes of an impulse response h. All are infinite if it does not decay.

    Attributes:
        l1: The sum of |h|: the greatest output for any input within +-1.
        l2: The root of the sum of |h|**2: the gain for the RMS of white noise.
        peak: The greatest |H| on the unit circle: the gain for the worst tone.
    """

    l1: float
    l2: float
    peak: float


class NetworkSimulator:
    """Runs a pruned network on the engine, and gives a row for each of some vertices."""

    def __init__(self, network: Network, watched: Sequence[FlowVertex]) -> None:
        graph = Graph("network")
        signals = flow_graph.add_to_graph(graph, network, graph.input("x"), {})
        for k, vertex in enumerate(watched):
            graph.output(f"y{k}", signals[vertex])
        self.simulator = Simulator(graph, nonfinite="ignore", flush_to_zero=True)

    def run(self, x: Array) -> Array:
        return np.array(list(self.simulator.process(x).values()))


def _impulse_responses(adders: Network, watched: Sequence[FlowVertex]) -> Array:
    """Return impulse responses, as rows, doubling their length until they have all decayed."""
    total_delay = 0
    for terms in adders.values():
        total_delay += max((term.lag for term in terms), default=0)
    # The length is a power of 2, at least 256, whose first half outlasts all the delays.
    impulse = np.zeros(1 << max(2 * total_delay + 2, 255).bit_length())
    impulse[0] = 1
    simulator = NetworkSimulator(adders, watched)
    h = simulator.run(impulse)
    while 2 * h.size <= _MOST_VALUES and h.shape[1] < max(_LONGEST, 64 * total_delay):
        length = h.shape[1]
        second_half = abs(h[:, length // 2 :]).sum(axis=1)
        if not np.any(second_half > _DECAYED * abs(h).sum(axis=1)):
            break
        h = np.hstack([h, simulator.run(np.zeros(length))])
    return h


def _peak_gain(h: Array) -> float:
    """Return the greatest |H|, from a fine grid and a parabola through its highest points."""
    padded_length = min(16 * len(h), 2**20)
    size = 1 << max(padded_length, len(h) - 1).bit_length()
    gains = abs(np.fft.fft(h, size) if np.iscomplexobj(h) else np.fft.rfft(h, size))
    highest = int(np.argmax(gains))
    if not 0 < highest < len(gains) - 1:
        return float(gains[highest])
    left, middle, right = gains[highest - 1 : highest + 2]
    curvature = 2 * middle - left - right
    if curvature > 0:
        return float(middle + (right - left) ** 2 / (8 * curvature))
    return float(middle)


def _norms(h: Array) -> Norms:
    magnitudes = abs(h)
    l1 = magnitudes.sum()
    l2 = np.sqrt(np.square(magnitudes).sum())
    third_quarter, last_quarter = magnitudes.reshape(4, -1)[2:].sum(axis=1)
    cut_short = last_quarter > _DECAYED * l1
    if not math.isfinite(l2) or (cut_short and last_quarter > 0.99 * third_quarter):
        return Norms(math.inf, math.inf, math.inf)
    # Leaving out the negligible tail keeps the FFT short.
    length = np.searchsorted(np.cumsum(magnitudes), (1 - 1e-10) * l1) + 1
    peak = _peak_gain(h[:length])
    if cut_short:
        # The response was still decaying, and the rest of it is taken to be geometric.
        ratio = last_quarter / third_quarter
        rest = last_quarter * ratio / (1 - ratio)
        peak *= 1 + rest / l1
        l1 += rest
        last_energy = np.square(magnitudes[-len(h) // 4 :]).sum()
        l2 = math.sqrt(l2**2 + last_energy * ratio**2 / (1 - ratio**2))
    return Norms(float(l1), float(l2), float(peak))


def vertex_norms(
    network: Network, wanted: Sequence[FlowVertex] | None = None
) -> dict[FlowVertex, Norms]:
    """Return the norms from the source to the vertices that it reaches, or to some of them."""
    adders, folded = flow_graph.condensed(flow_graph.pruned(network, wanted))
    if wanted is not None:
        folded = {vertex: folded[vertex] for vertex in wanted if vertex in folded}
    # Every other vertex is an adder's signal scaled and delayed, so only adders are simulated.
    watched = list(dict.fromkeys([SOURCE, *(term.vertex for term in folded.values())]))
    with np.errstate(all="ignore"):
        found = dict(zip(watched, map(_norms, _impulse_responses(adders, watched)), strict=True))
    return {
        vertex: Norms(*(abs(term.gain) * norm for norm in found[term.vertex]))
        for vertex, term in folded.items()
    }


def _by_port(found: dict[FlowVertex, Norms]) -> dict[Port, Norms]:
    """Keep the outputs of blocks; a frame has the greatest norms of its elements."""
    ports: dict[Port, Norms] = {}
    for vertex, norms in found.items():
        if isinstance(vertex.output, int) and vertex != SOURCE and not vertex.conjugate:
            port = Port(vertex.block, vertex.output)
            ports[port] = Norms(*map(max, norms, ports.get(port, norms)))
    return ports


def norms_from(netlist: Netlist, source: Port) -> dict[Port, Norms]:
    """Return the norms from one signal to every signal that it reaches."""
    everything = from_netlist.ports_of(netlist.instances.values())
    return _by_port(vertex_norms(from_netlist.network_of(netlist, [source], everything)))


def norms_to(netlist: Netlist, target: Port) -> dict[Port, Norms]:
    """Return the norms to one signal from an error added to each signal on a path to it.

    The paths begin at the inputs or, in a graph without any, at every signal. One run of the
    transposed network gives them all.
    """
    starts = [Port(name) for name in netlist.inputs] or from_netlist.ports_of(
        netlist.instances.values()
    )
    turned = flow_graph.reversed_network(from_netlist.network_of(netlist, starts, [target]))
    turned[SOURCE] = []
    turned.setdefault(FlowVertex(*target), []).append(Term(SOURCE))
    return _by_port(vertex_norms(turned))
