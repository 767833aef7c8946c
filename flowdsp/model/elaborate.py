"""From a graph, and what is known of its data, to a checked netlist.

The steps are expansion with rate inference, then type inference, and then timing.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from flowdsp.errors import FlowError, ShapeError, brief, located, suggest
from flowdsp.ir import frames
from flowdsp.ir.types import REAL, Number, Shape, SignalType
from flowdsp.model import params
from flowdsp.model.clocks import Rates, same_rate
from flowdsp.model.expansion.expand import GivenInput, expand
from flowdsp.model.expressions import Scope
from flowdsp.model.formulas.ambiguity import refuse_frames_indexed_by_own_n
from flowdsp.model.graph import Graph, rate_in_hertz
from flowdsp.model.netlist import Netlist, uncollected
from flowdsp.model.scopes import (
    declared_complex,
    declared_shape,
    scope_of,
    sizes_from,
    unchecked_scope,
)
from flowdsp.model.seeds import assign_seeds
from flowdsp.model.shape_advice import advise_input_shape
from flowdsp.model.timing import assign_timing
from flowdsp.model.type_inference import infer_types


class Feed(NamedTuple):
    """What is known of the data for an input. A shape of None is the declared one."""

    complex: bool = False
    shape: Shape | None = None
    fs: float | None = None
    number: Number = REAL


def check_graph(graph: Any) -> None:
    if hasattr(graph, "to_digital"):
        raise FlowError(
            "expected a Graph, not an analog system",
            "fd.plot shows its responses. For a graph, use fd.realize(system.to_digital(fs)), "
            "or give its num and den to an 'analog_filter' block.",
        )
    if not isinstance(graph, Graph):
        raise FlowError(
            f"expected a Graph, not {brief(graph)}",
            "Use fd.load for a file or a library graph, and fd.realize for coefficients.",
        )


def graph_rate(graph: Graph, fs: float | None, feeds: Mapping[str, Feed]) -> float:
    """Return the graph's own fs, or else the one given, the data's, the default one, or 1."""
    if fs is not None:
        fs = rate_in_hertz(fs)
        if graph.fs is not None and not same_rate(fs, graph.fs):
            raise FlowError(
                f"the graph '{graph.name}' has fs = {graph.fs:.10g} Hz, but is given {fs:.10g} Hz",
                "Resample the data, or change or remove the graph's fs.",
                origin=graph.origin,
            )
    if rate := graph.fs or fs:
        return rate
    for name, feed in feeds.items():
        written = graph.spec(name).params.get("rate", "fs")
        if feed.fs and written != "any":
            # If the input is declared at fs / 2, the graph runs at twice the rate of its data.
            names = unchecked_scope(graph, {}, feed.fs)
            declared = params.read("rate", params.POSITIVE, written, names)
            return rate_in_hertz(feed.fs * (feed.fs / declared))
    fallback = next((feed.fs for feed in feeds.values() if feed.fs), 1)
    written = graph.defaults.get("fs", fallback)
    names = unchecked_scope(graph, {}, fallback)
    return rate_in_hertz(params.read("fs", params.POSITIVE, written, names))


@uncollected()
def elaborate(
    graph: Graph,
    fs: float | None = None,
    feeds: Mapping[str, Feed] | None = None,
    timed: bool = True,
    probes: Collection[str] = (),
    seed: int | None = None,
) -> Netlist:
    """Check a graph and return its netlist.

    Args:
        feeds: The inputs that get data. By default all do, with what they declare.
        timed: Without it the netlist cannot run, but may hold a loop that has no delay.
        probes: Signals that will be asked for. Only then do the copies of a `for` get their frame.
        seed: Gives every random block another sequence.
    """
    check_graph(graph)
    if feeds is None:
        feeds = dict.fromkeys(graph.inputs, Feed())
    for name in feeds:
        if name not in graph.inputs:
            fix = suggest(name, graph.inputs) if graph.inputs else "It takes none."
            raise FlowError(f"the graph '{graph.name}' has no input {brief(name)}", fix)
    for name in graph.inputs:
        if name not in feeds and not graph.wires(name):
            fix = f"Give it samples, or a file with -i {name}=FILE."
            raise FlowError("this input has no data", fix, name, graph.spec(name).origin)
    sizes = sizes_from(graph, {name: feed.shape or () for name, feed in feeds.items()})
    with located(None, graph.origin):
        fs = graph_rate(graph, fs, feeds)
        names = scope_of(graph, sizes, fs)
        rates = Rates(
            fs, params.read("oversample", params.integer(1, 2**16), graph.oversample, names)
        )
    given = {
        name: GivenInput(_input_type(graph, name, feed, names), feed.fs)
        for name, feed in feeds.items()
    }
    netlist = expand(graph, rates, given, names, probes)
    assign_seeds(netlist, seed)
    try:
        in_order = infer_types(netlist.instances)
    except ShapeError as error:
        advise_input_shape(error, netlist.instances[str(error.block)].sources, netlist.instances)
        raise
    refuse_frames_indexed_by_own_n(netlist)
    if timed:
        assign_timing(netlist, in_order)
    return netlist


def _input_type(graph: Graph, name: str, feed: Feed, names: Scope) -> SignalType:
    with located(name, graph.spec(name).origin):
        shape = params.read("shape", params.SHAPE, declared_shape(graph, name), names)
        frames.check_size(shape)
        if shape == (1,) and feed.shape == ():
            shape = ()
        if feed.shape not in (None, shape):
            raise FlowError(
                f"each sample must be {frames.describe(shape)}, "
                f"not {frames.describe(feed.shape or ())}",
                "Time is axis 0 of the data, and the frame's axes follow.",
            )
    return SignalType(feed.number, feed.complex or declared_complex(graph, name), shape)
