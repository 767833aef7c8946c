"""Impulse responses of a network, and their norms for many signals at once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowdsp.analysis.linear import flow_graph as nets
from flowdsp.analysis.linear.flow_graph import SOURCE, Network, Term, Vertex
from flowdsp.design.coefficients import Array
from flowdsp.engine.simulator import Simulator
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port

#: The most values that are simulated in one search for the ends of impulse responses.
_MOST_VALUES = 2**25
#: How long a response is followed, unless its delays call for more.
_LONGEST = 2**21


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


class Runner:
    """Runs a pruned network on the engine, and gives a column for each of some vertices."""

    def __init__(self, network: Network, watched: Sequence[Vertex]) -> None:
        graph = Graph("network")
        signals = nets.wire(graph, network, graph.input("x"), {})
        for k, vertex in enumerate(watched):
            graph.output(f"y{k}", signals[vertex])
        self.simulator = Simulator(graph, nonfinite="ignore", flush_to_zero=True)

    def run(self, x: Array) -> Array:
        return np.array(list(self.simulator.process(x).values()))


def _responses(adders: Network, watched: Sequence[Vertex]) -> Array:
    """Return impulse responses, as rows, up to where they have died away."""
    reach = sum(max((term.lag for term in terms), default=0) for terms in adders.values())
    runner = Runner(adders, watched)
    h = runner.run(np.eye(1, 1 << max(2 * reach + 2, 255).bit_length())[0])
    while 2 * h.size <= _MOST_VALUES and h.shape[1] < max(_LONGEST, 64 * reach):
        late, whole = abs(h[:, h.shape[1] // 2 :]).sum(axis=1), abs(h).sum(axis=1)
        if not np.any(late > 1e-9 * whole):
            break
        h = np.hstack([h, runner.run(np.zeros(h.shape[1]))])
    return h


def _peak(h: Array) -> float:
    """Return the greatest |H|, from a fine grid and a parabola through its highest points."""
    size = 1 << max(min(16 * len(h), 2**20), len(h) - 1).bit_length()
    gains = abs(np.fft.fft(h, size) if np.iscomplexobj(h) else np.fft.rfft(h, size))
    top = int(np.argmax(gains))
    if not 0 < top < len(gains) - 1:
        return float(gains[top])
    left, middle, right = gains[top - 1 : top + 2]
    bend = 2 * middle - left - right
    return float(middle + (right - left) ** 2 / (8 * bend) if bend > 0 else middle)


def _norms(h: Array) -> Norms:
    sizes = abs(h)
    l1, l2 = sizes.sum(), np.sqrt(np.square(sizes).sum())
    third, last = sizes.reshape(4, -1)[2:].sum(axis=1)
    if not math.isfinite(l2) or (last > 1e-9 * l1 and last > 0.99 * third):
        return Norms(math.inf, math.inf, math.inf)
    peak = _peak(h[: max(np.searchsorted(np.cumsum(sizes), (1 - 1e-10) * l1) + 1, 1)])
    if last > 1e-9 * l1:
        # It was cut short while it was still decaying, and the rest is taken to be geometric.
        ratio, energy = last / third, np.square(sizes[-len(h) // 4 :]).sum()
        rest = last * ratio / (1 - ratio)
        l1, peak = l1 + rest, peak * (1 + rest / l1)
        l2 = math.sqrt(l2**2 + energy * ratio**2 / (1 - ratio**2))
    return Norms(float(l1), float(l2), float(peak))


def vertex_norms(network: Network, wanted: Sequence[Vertex] | None = None) -> dict[Vertex, Norms]:
    """Return the norms from the source to the vertices that it reaches, or to some of them."""
    adders, folded = nets.condensed(nets.pruned(network, wanted))
    folded = {v: folded[v] for v in (folded if wanted is None else wanted) if v in folded}
    watched = list(dict.fromkeys([SOURCE, *(term.vertex for term in folded.values())]))
    with np.errstate(all="ignore"):
        found = dict(zip(watched, map(_norms, _responses(adders, watched)), strict=True))
    return {
        vertex: Norms(*(abs(term.gain) * norm for norm in found[term.vertex]))
        for vertex, term in folded.items()
    }


def _by_port(found: dict[Vertex, Norms]) -> dict[Port, Norms]:
    """Keep the outputs of blocks; a frame has the greatest norms of its elements."""
    ports: dict[Port, Norms] = {}
    for vertex, norms in found.items():
        if isinstance(vertex.output, int) and vertex != SOURCE and not vertex.conjugate:
            port = Port(vertex.block, vertex.output)
            ports[port] = Norms(*map(max, norms, ports.get(port, norms)))
    return ports


def norms_from(netlist: Netlist, source: Port) -> dict[Port, Norms]:
    """Return the norms from one signal to every signal that it reaches."""
    everything = nets.ports_of(netlist.instances.values())
    return _by_port(vertex_norms(nets.network_of(netlist, [source], everything)))


def norms_to(netlist: Netlist, target: Port) -> dict[Port, Norms]:
    """Return the norms to one signal from an error added to each signal on the way to it.

    The ways begin at the inputs or, in a graph without any, at every signal. One run of the
    transposed network gives them all.
    """
    starts = [Port(name) for name in netlist.inputs] or nets.ports_of(netlist.instances.values())
    turned = nets.reversed_network(nets.network_of(netlist, starts, [target]))
    turned[SOURCE] = []
    turned.setdefault(Vertex(*target), []).append(Term(SOURCE))
    return _by_port(vertex_norms(turned))
