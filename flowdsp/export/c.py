"""`export_c`: a graph as C99 that gives the simulation's bits."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import Any

from flowdsp.backends.c import helpers
from flowdsp.backends.c.expressions import Arithmetic
from flowdsp.backends.c.interface import Interface, Pin
from flowdsp.backends.c.names import paragraphs
from flowdsp.backends.c.state import Memory
from flowdsp.backends.c.statements import Statements, braced, indented, wrapped
from flowdsp.compiler.job import Job
from flowdsp.compiler.lowering import lower
from flowdsp.compiler.program import Program
from flowdsp.compiler.value_ranges import ValueRanges
from flowdsp.engine import integer_inputs
from flowdsp.errors import FlowError, warn
from flowdsp.export.c_test_program import test_program
from flowdsp.export.folder import write_files
from flowdsp.fixed.stimulus import Stimulus, stimulus
from flowdsp.ir.nodes import Node, walk
from flowdsp.ir.operations import Op
from flowdsp.ir.types import SINGLE, Fixed, Float
from flowdsp.model.elaborate import elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port

#: The test program runs this many samples, or as many as give about so many numbers.
_TEST_SAMPLES, _TEST_NUMBERS = 256, 2**14

_NO_CONTRACTION = """\
/* Each product is rounded before it is added, as in the simulation. */
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("fp-contract=off")
#elif defined(_MSC_VER)
#pragma fp_contract(off)
#else
#pragma STDC FP_CONTRACT OFF
#endif
"""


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
    format; any other takes doubles.

    Args:
        inputs: Data for the test program, as for `simulate`, which also says whether an input is
            complex. By default an input gets the graph's own default signal, or else noise.
        samples: How long the test program runs; by default about 256 samples.
        fs: The rate, if the graph has none.
        name: What starts the C names; by default the graph's name.
    """
    test = stimulus(graph, inputs, _TEST_SAMPLES if samples is None else samples, fs)
    netlist = _with_port_types(test)
    job = Job(netlist, list(netlist.outputs.values()), raw=True)
    program = lower(job)
    nodes = walk(program.outputs)
    _check(netlist, nodes)
    interface = Interface(netlist, job.tick_rate, graph.name if name is None else name)
    header, source = _render(program, nodes, interface)
    if samples is None:
        samples = _test_length(interface)
        test = stimulus(graph, inputs, samples, fs) if samples > test.samples else test
    ticks = math.ceil(samples * job.tick_rate)
    exact = not any(node.op == Op.CALL and node.function_name != "fmod" for node in nodes)
    prefix, checker = interface.prefix, test_program(interface, test, ticks, exact)
    files = {f"{prefix}.h": header, f"{prefix}.c": source, f"test/{prefix}_test.c": checker}
    return write_files(folder, files)


def _with_port_types(test: Stimulus) -> Netlist:
    """Return the netlist in which each input comes in the format that it is given first."""
    netlist, feeds = test.netlist, integer_inputs.feeds(test.netlist, test.feeds)
    for name, feed in feeds.items():
        users = (i for i in netlist.instances.values() if Port(name) in i.sources)
        if {(i.spec.type, i.types[0].number) for i in users} == {("quantize", SINGLE)}:
            feeds[name] = feed._replace(number=SINGLE)
    return elaborate(netlist.graph, netlist.rates.fs, feeds)


def _check(netlist: Netlist, nodes: list[Node]) -> None:
    def refusal(block: str, problem: str, fix: str) -> FlowError:
        return FlowError(problem, fix, block, netlist.instances[block].spec.origin)

    if not netlist.outputs:
        raise FlowError(f"the graph '{netlist.graph.name}' has no outputs", "Give it one.")
    for node in nodes:
        if node.op == Op.HOST:
            block = netlist.instances[node.block].block
            raise refusal(
                node.block,
                f"a block of type '{block.type_name}' calls NumPy, so it cannot be exported as C",
                "Give it direct: true, which works it out as plain sums."
                if "direct" in block.parameters
                else "Wire it from other blocks, or export the part of the graph without it.",
            )
    for name, port in netlist.outputs.items():
        number = netlist.type_of(port).number
        if isinstance(number, Fixed) and number.bits > 64:
            problem = f"the output '{name}' has {number.bits} bits, and C's integers at most 64"
            raise refusal(port.block, problem, "Give this block a format.")
    ports = [*netlist.outputs.values(), *map(Port, netlist.inputs)]
    whole = all(isinstance(netlist.type_of(port).number, Fixed) for port in ports)
    if whole and not any(node.type == SINGLE for node in nodes):
        real = (n.block for n in nodes if n.op != Op.CONST and n.type == Float(64))
        if (block_name := next(real, None)) is not None:
            warn(f"the ports are fixed point, but the block '{block_name}' computes with doubles")


def _test_length(interface: Interface) -> int:
    """Return a length at which the vectors are small, yet every output has a few samples."""
    pins = interface.inputs + interface.outputs
    affordable = _TEST_NUMBERS / sum(pin.size * pin.timing.rate for pin in pins)
    least = max(pin.timing.lag + 3 / pin.timing.rate for pin in interface.outputs)
    return math.ceil(max(min(_TEST_SAMPLES, affordable), least))


def _parts(pins: list[Pin]) -> list[tuple[Pin, int]]:
    return [(pin, part) for pin in pins for part in range(1 + pin.kind.complex)]


def _render(program: Program, nodes: list[Node], interface: Interface) -> tuple[list[str], ...]:
    """Return the lines of the header and of the source."""
    prefix, graph, maths = interface.prefix, interface.netlist.graph, Arithmetic(ValueRanges(nodes))
    timings = [*(node.timing for node in nodes if node.op != Op.CONST), *interface.counts]
    memory = Memory(timings, interface.tick_rate, interface.names, maths)
    body = _process(program, interface, memory)
    functions = [
        *memory.tables,
        *(f"void {prefix}_init({prefix}_state *s)", "{", "    memset(s, 0, sizeof *s);"),
        *(*indented(memory.starts), "}", ""),
        *(
            interface.signature,
            "{",
            *(part for line in indented(body) for part in wrapped(line)),
            "}",
        ),
    ]
    code = "\n\n".join([*helpers.needed_by("\n".join(functions)), "\n".join(functions)])
    words = helpers.words(code + "\n".join(memory.fields))
    floating, wide = bool(words & {"float", "double"}), "wide" in words
    origin = "Written by flowdsp; change the graph and export it again."
    source = [
        *paragraphs(f"{prefix}.c", origin),
        *[_NO_CONTRACTION] * floating,
        *(f'#include "{prefix}.h"', ""),
        *["#include <math.h>"] * floating,
        *("#include <string.h>", ""),
        *[f"typedef {prefix}_wide wide;", f"enum {{ LIMBS = {maths.limbs} }};", ""] * wide,
        code,
    ]
    title = paragraphs(f"{prefix}.h", graph.description, origin)
    return interface.header(title, memory.fields, maths.limbs * wide), source


def _process(program: Program, interface: Interface, memory: Memory) -> list[str]:
    """Return the body of the function `process`."""
    given = zip(program.inputs, _parts(interface.inputs), strict=True)
    inputs = {node: pin.part(part) for node, (pin, part) in given}
    statements = Statements(program, interface.netlist, memory, inputs)
    runs = list(statements.runs)
    for node, (pin, part) in zip(program.outputs, _parts(interface.outputs), strict=True):
        runs.append((pin.timing, [statements.copied(node, pin.type, pin.part(part))]))
    runs += [(timing, [f"{count}++;"]) for timing, count in interface.counts.items()]
    runs += memory.endings.items()
    runs += [(t, [f"{name} += {memory.period(t)};"]) for t, name in memory.clocks.items()]
    # All that ends a sample joins the last run of its clock.
    merged = {place: (t, list(lines)) for place, (t, lines) in enumerate(statements.runs)}
    last = {timing: place for place, (timing, _) in merged.items()}
    for place, (timing, lines) in list(enumerate(runs))[len(statements.runs) :]:
        merged.setdefault(last.setdefault(timing, place), (timing, []))[1].extend(lines)
    now, instant = "now" if memory.steps > 1 else "0", list(statements.shared)
    for timing, lines in merged.values():
        if timing in memory.clocks:
            instant += braced(f"if ({memory.clocks[timing]} == {now})", lines) * bool(lines)
        else:
            instant += braced("if (now == 0)", lines) * bool(lines) if memory.steps > 1 else lines
    if memory.steps > 1:
        clocks = memory.clocks.values()
        soonest = [f"now = {memory.steps};", *(f"if ({c} < now) now = {c};" for c in clocks)]
        instant = braced(
            f"for ({memory.time_type} now = 0; now < {memory.steps};)", instant + soonest
        )
    instant += [f"{clock} -= {memory.steps};" for clock in memory.clocks.values()]
    counts = {pin.argument: "n" if pin.count == "i" else pin.count for pin in interface.outputs}
    written = [
        f"{memory.field('size_t', f'{name}_written', 'samples, by the last call')} = {count};"
        for name, count in counts.items()
        if interface.uneven
    ]
    body = [
        *(f"size_t {count} = 0;" for count in interface.counts.values()),
        *braced("for (size_t i = 0; i < n; i++)", instant),
        *written,
        f"return {next(iter(counts.values()))};",
    ]
    used = helpers.words("\n".join(body))
    unused = (name for name in ("s", *(p.argument for p in interface.inputs)) if name not in used)
    return [*(f"(void){name};" for name in unused), *body]
