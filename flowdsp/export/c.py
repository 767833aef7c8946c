"""`export_c`: a graph as C99 that gives the simulation's bits."""

from __future__ import annotations

import math
import os
from fractions import Fraction
from pathlib import Path
from typing import Any

from flowdsp import limits
from flowdsp.backends.c.interface import Interface
from flowdsp.backends.c.source import render
from flowdsp.compiler.job import Job
from flowdsp.compiler.lowering import lower
from flowdsp.engine import integer_inputs
from flowdsp.errors import FlowError, warn
from flowdsp.export.c_test_program import test_program
from flowdsp.export.folder import write_files
from flowdsp.fixed.comparison import in_doubles, problems_of
from flowdsp.fixed.real_inputs import inputs_taken_as_real
from flowdsp.fixed.stimulus import Stimulus, stimulus
from flowdsp.ir.nodes import Node, walk
from flowdsp.ir.operations import Op
from flowdsp.ir.types import SINGLE, Fixed, Float
from flowdsp.model import params
from flowdsp.model.elaborate import elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port

#: The test program runs at least this many samples, unless that gives more than so many numbers.
_TEST_SAMPLES, _TEST_NUMBERS = 256, 2**14
#: It runs longer if an output would have fewer samples than this.
_FEWEST_OUTPUT_SAMPLES = 3


def export_c(
    graph: Graph,
    folder: str | os.PathLike[str],
    inputs: Any = None,
    samples: int | None = None,
    *,
    fs: float | None = None,
    name: str | None = None,
) -> list[Path]:
    """Write ``NAME.h``, ``NAME.c`` and ``test/NAME_test.c`` into a folder, and return their paths.

    Every input becomes a port. One that feeds only `quantize` blocks of one format takes that
    format; any other takes doubles. A warning says if the graph's formats serve it badly.

    Args:
        inputs: Data for the test program, as for `simulate`, which also says whether an input is
            complex. By default an input gets the graph's own default signal, or else noise.
        samples: How long the test program runs; by default 256 samples, or more for long delays.
        fs: The rate, if the graph has none.
        name: What starts the C names; by default the graph's name.
    """
    samples = params.read("samples", params.optional(params.integer(1)), samples, {})
    test = stimulus(graph, inputs, min(samples or _TEST_SAMPLES, _TEST_SAMPLES), fs)
    netlist = _with_port_types(test)
    job = Job(netlist, list(netlist.outputs.values()), raw=True)
    program = lower(job)
    nodes = walk(program.outputs)
    _check_exportable(netlist, nodes)
    _warn_of_doubles(netlist, nodes)
    interface = Interface(netlist, job.tick_rate, graph.name if name is None else name)
    if samples is None:
        samples = _test_length(interface, max(_TEST_SAMPLES, 2 * _longest_memory(netlist)))
    else:
        _check_test_length(interface, samples)
    header, source = render(program, nodes, interface)
    for problem in inputs_taken_as_real(test) + _problems_of_formats(test, inputs):
        warn(problem)
    if samples > test.samples:
        test = stimulus(graph, inputs, samples, fs)
    ticks = math.ceil(samples * job.tick_rate)
    prefix = interface.prefix
    files = {
        f"{prefix}.h": header,
        f"{prefix}.c": source,
        f"test/{prefix}_test.c": test_program(interface, test, ticks),
    }
    return write_files(folder, files)


def _with_port_types(test: Stimulus) -> Netlist:
    """Return the netlist in which an input that is quantized at once arrives in that format."""
    netlist = test.netlist
    feeds = integer_inputs.feeds(netlist, test.feeds)
    for name, feed in feeds.items():
        users = [each for each in netlist.instances.values() if Port(name) in each.sources]
        uses = {(user.spec.type, user.types[0].number) for user in users}
        if uses == {("quantize", SINGLE)}:
            feeds[name] = feed._replace(number=SINGLE)
    return elaborate(netlist.graph, netlist.rates.fs, feeds)


def _check_exportable(netlist: Netlist, nodes: list[Node]) -> None:
    def refusal(block: str, problem: str, fix: str) -> FlowError:
        return FlowError(problem, fix, block, netlist.instances[block].spec.origin)

    if not netlist.outputs:
        raise FlowError(f"the graph '{netlist.graph.name}' has no outputs", "Give it one.")
    for node in nodes:
        if node.op == Op.HOST:
            kind = netlist.instances[node.block].block.type_name
            raise refusal(
                node.block,
                f"a block of type '{kind}' calls NumPy, so it cannot be exported as C",
                "Wire it from other blocks, or export the part of the graph without it.",
            )
    for name, port in netlist.outputs.items():
        number = netlist.type_of(port).number
        if isinstance(number, Fixed) and number.bits > 64:
            problem = f"the output '{name}' has {number.bits} bits, and C's integers at most 64"
            raise refusal(port.block, problem, "Give this block a format.")


def _warn_of_doubles(netlist: Netlist, nodes: list[Node]) -> None:
    """Warn if a graph that seems meant for integers alone would need floating point."""
    ports = [*netlist.outputs.values(), *map(Port, netlist.inputs)]
    if not all(isinstance(netlist.type_of(port).number, Fixed) for port in ports):
        return
    if any(node.type == SINGLE for node in nodes):
        return
    for node in nodes:
        if node.op != Op.CONST and node.type == Float(64):
            warn(f"the ports are fixed point, but the block '{node.block}' computes with doubles")
            return


def _problems_of_formats(test: Stimulus, inputs: Any) -> list[str]:
    """Compare a graph that has formats with the same graph in doubles.

    One that is not linear, such as a coder, may be meant to be coarse, so there only a growing
    state is looked for.
    """
    netlist = test.netlist
    try:
        original = in_doubles(test)
        if original is None:
            return []
        original_test = stimulus(original, test.with_rates(test.data), 1, netlist.rates.fs)
        return problems_of(netlist.graph, original_test, inputs, None, only_filters=True)
    except FlowError:  # it works on the bits of its words, so it has no form in doubles
        return []


def _numbers_per_sample(interface: Interface) -> Fraction:
    ports = interface.inputs + interface.outputs
    return sum((port.size * port.timing.rate for port in ports), Fraction())


def _check_test_length(interface: Interface, samples: int) -> None:
    most = math.floor(limits.TEST_VECTOR_VALUES / _numbers_per_sample(interface))
    if samples > max(most, _test_length(interface)):
        raise FlowError(
            f"a test program of {samples:,} samples would hold more than "
            f"{limits.TEST_VECTOR_VALUES:,} numbers",
            f"Ask for at most {most:,} samples. The exported code runs for any length.",
        )


def _longest_memory(netlist: Netlist) -> int:
    """Return how many samples pass before the slowest block or the longest delay takes part."""
    spans = (
        (tap.depth + 1) / instance.clock.rate
        for instance in netlist.instances.values()
        for tap in instance.taps
    )
    return math.ceil(max(spans, default=0))


def _test_length(interface: Interface, wanted: int = _TEST_SAMPLES) -> int:
    """Return a length at which the vectors are small, yet every output has a few samples."""
    affordable = _TEST_NUMBERS / _numbers_per_sample(interface)
    least = max(
        port.timing.lag + _FEWEST_OUTPUT_SAMPLES / port.timing.rate for port in interface.outputs
    )
    return max(min(wanted, math.ceil(affordable)), math.ceil(least))
