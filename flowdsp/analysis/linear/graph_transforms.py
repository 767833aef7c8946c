"""New graphs from old: the transpose, H(z^K), and quantized coefficients."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from flowdsp.analysis.arguments import checked
from flowdsp.analysis.linear import flow_graph
from flowdsp.analysis.linear.flow_graph import SOURCE, FlowVertex, Network, Term
from flowdsp.analysis.linear.system import Name, analyze
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError, warn
from flowdsp.ir.formats import Format
from flowdsp.model import params
from flowdsp.model.elaborate import elaborate
from flowdsp.model.flatten import flatten
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Instance, Netlist


def transpose(
    graph: Graph, source: Name = None, target: Name = None, *, fs: float | None = None
) -> Graph:
    """Return a linear graph with every arrow reversed, which has the same transfer function.

    Branches become adders, and adders branches. Gains and delays keep their names; the ports are
    `x` and `y`. The arguments are those of `analyze`.

    Args:
        graph: A linear graph.
        source, target: The signals at which the path starts and ends. By default they are the only
            input and output.
        fs: The sample rate in Hz, if the graph has none.
    """
    system = analyze(graph, source, target, fs=fs)
    network, old_output = system._flow_graph
    _warn_of_losses(network, system._netlist)
    has_rate = graph.fs or fs or graph.defaults.get("fs")
    result = Graph(f"{graph.name}_transposed", system.fs if has_rate else None)

    # The old source becomes the output, and a new source feeds the old output.
    new_output = FlowVertex(".", "output")
    transposed = {
        new_output if vertex == SOURCE else vertex: terms
        for vertex, terms in flow_graph.reversed_network(network).items()
    }
    transposed[SOURCE] = []
    transposed[old_output] = [Term(SOURCE), *transposed.get(old_output, [])]
    transposed = flow_graph.pruned(transposed, [new_output])
    names = _transposed_names(network, system._netlist)
    _pass_on_minus_signs(transposed, names, new_output)

    x = result.input("x")
    signals = flow_graph.add_to_graph(result, transposed, x, names)
    result.output("y", signals[new_output] if new_output in signals else 0.0 * x)
    return result


def _pass_on_minus_signs(network: Network, names: dict[Any, str], output: FlowVertex) -> None:
    """Move the sign of each reversed subtraction on to the next gain or adder.

    Left where it is, it would be a gain of -1, which costs a multiplication and a rounding.
    """
    negated = set()
    # A vertex with one term comes after the vertex that feeds it, so one pass is enough.
    for vertex in flow_graph.reached_from_source(network):
        if len(network[vertex]) == 1 and vertex != output:
            (term,) = network[vertex]
            is_gain_block = not term.lag and (vertex, term.vertex) in names
            if not is_gain_block and term.gain == (1 if term.vertex in negated else -1):
                negated.add(vertex)
    for vertex, terms in network.items():
        for place, term in enumerate(terms):
            if (vertex in negated) != (term.vertex in negated):
                terms[place] = term._replace(gain=-term.gain)


def _warn_of_losses(network: Network, netlist: Netlist) -> None:
    """Warn of what has no place in a transposed graph, whose inner signals are other ones."""
    used = {vertex.block for vertex in network}
    instances = [each for name, each in netlist.instances.items() if name in used]
    if rounded := [each.title for each in instances if each.block.format]:
        warn(
            f"the transpose computes in doubles, without the format of '{rounded[0]}' or any "
            "other; transpose first, and quantize the result"
        )
    if started := [each.title for each in instances if any(p is not None for p in each.pasts)]:
        warn(f"the transpose starts from rest, without the initial values of '{started[0]}'")


def _transposed_names(network: Network, netlist: Netlist) -> dict[Any, str]:
    """Name the adders, gains and delays of the transpose after the blocks that they come from."""
    names: dict[Any, str] = {}
    for vertex, terms in network.items():
        if vertex.block in netlist.instances and vertex.element == 0:
            names[vertex] = f"{vertex.block}_sum"
            if netlist.instances[vertex.block].spec.type in ("gain", "delay") and len(terms) == 1:
                names[terms[0].vertex, vertex] = vertex.block
    return names


def _has_memory_or_own_rate(instance: Instance) -> bool:
    return bool(instance.start) or any(tap.depth or not tap.keeps_rate for tap in instance.taps)


def stretch(graph: Graph, factor: int, *, fs: float | None = None) -> Graph:
    """Return the flat graph in which each delay is `factor` times as long: H(z^factor).

    Args:
        graph: The graph, which stays as it is.
        fs: The sample rate in Hz, if the graph has none.
    """
    factor = checked("factor", params.integer(1), factor)
    flat = flatten(graph, fs)
    flat.show = {}
    for name, instance in elaborate(flat).instances.items():
        written = flat.spec(name).params
        if instance.spec.type == "delay":
            written["length"] = written.get("length", 1) * factor
            if np.ndim(written.get("initial", 0)):
                written["initial"] = np.repeat(written["initial"], factor, axis=0).tolist()
        elif instance.sources and _has_memory_or_own_rate(instance):
            raise FlowError(
                f"this {instance.spec.type} block has memory or a rate of its own, "
                "and only delay blocks can be stretched",
                "Wire it from delays, or use analyze(graph).stretched(factor).",
                name,
                instance.spec.origin,
            )
    return flat


def _finest_format(values: Array, bits: int) -> Format:
    """Return the signed word with the most fraction bits, up to bits - 1, that holds the values."""
    parts = np.concatenate([values.real, values.imag]).astype(float)
    # The word reaches -2^k but stops one step short of +2^k, and half a step short rounds up.
    highest = parts.max() / (1 - 2.0**-bits) * (1 + np.finfo(float).eps)
    integer_bits = math.ceil(math.log2(max(-parts.min(), highest, 1)))
    return Format(bits, bits - 1 - integer_bits)


def quantize_coefficients(
    graph: Graph, bits: int | None = None, *, format: Any = None, fs: float | None = None
) -> Graph:
    """Return the flat graph with its gains rounded to one word; signals stay as they were.

    Args:
        graph: The graph, which stays as it is.
        bits: The length of the word, sign included. It gets as many fraction bits as leave room
            for the largest gain, and bits - 1 at most.
        format: Instead of `bits`, the word itself, such as "Q15". A gain beyond it saturates.
        fs: The sample rate in Hz, if the graph has none.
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
        factors = (
            np.divide(spec.params["value"], spec.params.get("divisor") or 1) for spec in gains
        )
        values = np.concatenate([np.ravel(factor) for factor in factors])
        format = _finest_format(values, bits)
    for spec in gains:
        spec.params["value_format"] = Format.parse(format).spec()
    return flat
