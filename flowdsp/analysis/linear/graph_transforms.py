"""New graphs from old: the transpose, H(z^K), and quantized coefficients."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from flowdsp.analysis.arguments import checked
from flowdsp.analysis.linear import flow_graph as nets
from flowdsp.analysis.linear.flow_graph import SOURCE, Term, Vertex
from flowdsp.analysis.linear.system import Name, analyze
from flowdsp.errors import FlowError
from flowdsp.ir.formats import Format
from flowdsp.model import params
from flowdsp.model.elaborate import elaborate
from flowdsp.model.flatten import flatten
from flowdsp.model.graph import Graph


def transpose(
    graph: Graph, source: Name = None, target: Name = None, *, fs: float | None = None
) -> Graph:
    """Return a linear graph with every arrow reversed, which has the same transfer function.

    Branches become adders, and adders branches. Gains and delays keep their names; the ports are
    `x` and `y`. The arguments are those of `analyze`.
    """
    system = analyze(graph, source, target, fs=fs)
    (network, last), instances = system._wired, system._netlist.instances
    fixed_rate = graph.fs or fs or graph.defaults.get("fs")
    result = Graph(f"{graph.name}_transposed", system.fs if fixed_rate else None)
    first = Vertex(".", "output")
    swap = {SOURCE: first}
    turned = {swap.get(v, v): terms for v, terms in nets.reversed_network(network).items()}
    turned |= {SOURCE: [], last: [Term(SOURCE), *turned.get(last, [])]}
    names: dict[Any, str] = {}
    for vertex, terms in network.items():
        if vertex.block in instances and not vertex.element:
            names[vertex] = f"{vertex.block}_sum"
            if instances[vertex.block].spec.type in ("gain", "delay") and len(terms) == 1:
                names[terms[0].vertex, vertex] = vertex.block
    x = result.input("x")
    signals = nets.wire(result, nets.pruned(turned, [first]), x, names)
    result.output("y", signals[first] if first in signals else 0.0 * x)
    return result


def stretch(graph: Graph, factor: int, *, fs: float | None = None) -> Graph:
    """Return the flat graph in which each delay is `factor` times as long: H(z^factor)."""
    factor = checked("factor", params.integer(1), factor)
    flat = flatten(graph, fs)
    flat.show = {}
    for name, instance in elaborate(flat).instances.items():
        written = flat.spec(name).params
        if instance.spec.type == "delay":
            written["length"] = written.get("length", 1) * factor
            if np.ndim(written.get("initial", 0)):
                written["initial"] = np.repeat(written["initial"], factor, axis=0).tolist()
        elif instance.sources and (
            instance.start or any(tap.depth or not tap.keeps_rate for tap in instance.taps)
        ):
            raise FlowError(
                f"this {instance.spec.type} block has memory or a rate of its own, "
                "and only delay blocks can be stretched",
                "Wire it from delays, or use analyze(graph).stretched(factor).",
                name,
                instance.spec.origin,
            )
    return flat


def quantize_coefficients(
    graph: Graph, bits: int | None = None, *, format: Any = None, fs: float | None = None
) -> Graph:
    """Return the flat graph with its gains rounded to one word; signals stay as they were.

    Args:
        bits: The length of the word, sign included. It gets as many fraction bits as leave room
            for the largest gain, and bits - 1 at most.
        format: Instead of `bits`, the word itself, such as "Q15". A gain beyond it saturates.
    """
    if (bits is None) == (format is None):
        raise FlowError("it needs either bits or a format", "Give exactly one of them.")
    flat = flatten(graph, fs)
    gains = [spec for spec in flat.blocks.values() if spec.type == "gain"]
    if not gains:
        raise FlowError(
            f"the graph '{graph.name}' has no gain blocks", "There is nothing to round."
        )
    if bits is not None:
        bits = checked("bits", params.integer(2, 64), bits)
        values = np.concatenate([np.ravel(spec.params["value"]) for spec in gains])
        parts = np.concatenate([values.real, values.imag]).astype(float)
        # The word reaches -2^k but stops one step short of +2^k.
        room = max(-parts.min(), parts.max() / (1 - 2.0**-bits) * (1 + 2.0**-52), 1)
        format = Format(bits, bits - 1 - math.ceil(math.log2(room)))
    for spec in gains:
        spec.params["value_format"] = Format.parse(format).spec()
    return flat
