"""Putting exported C together: a program goes in, and the lines of a header and a source come out.

The function `process` is a loop over ticks. Within it, each clock's statements run at the instants
when that clock has a sample.
"""

from __future__ import annotations

from flowdsp.backends.c import helper_functions
from flowdsp.backends.c.expressions import Arithmetic
from flowdsp.backends.c.formatting import braced, function, indented, paragraphs, wrapped
from flowdsp.backends.c.interface import CPort, Interface
from flowdsp.backends.c.state import StateStruct
from flowdsp.backends.c.statements import Statements
from flowdsp.compiler.program import Program
from flowdsp.compiler.value_ranges import ValueRanges
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Timing

_ORIGIN = "Written by flowdsp; change the graph and export it again."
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


def render(
    program: Program, nodes: list[Node], interface: Interface
) -> tuple[list[str], list[str]]:
    """Return the lines of the header and of the source; `nodes` are those that the outputs need."""
    prefix = interface.prefix
    maths = Arithmetic(ValueRanges(nodes))
    timings = [node.timing for node in nodes if node.op != Op.CONST] + list(interface.counters)
    state = StateStruct(timings, interface.tick_rate, interface.names, maths)
    code = _definitions(program, interface, state)
    words = helper_functions.words(code + "\n".join(state.fields))
    floating = "float" in words or "double" in words
    limbs = maths.limbs if "wide" in words else 0

    source = paragraphs(f"{prefix}.c", _ORIGIN)
    if floating:
        source.append(_NO_CONTRACTION)
    source += [f'#include "{prefix}.h"', ""]
    if floating:
        source.append("#include <math.h>")
    source += ["#include <string.h>", ""]
    if limbs:
        source += [f"typedef {prefix}_wide wide;", f"enum {{ LIMBS = {limbs} }};", ""]
    source.append(code)
    title = paragraphs(f"{prefix}.h", interface.netlist.graph.description, _ORIGIN)
    return interface.header(title, state.fields, limbs), source


def _definitions(program: Program, interface: Interface, state: StateStruct) -> str:
    """Return the helper functions, the tables, `init` and `process`."""
    # Writing `process` is what adds the fields and the tables, so it comes first.
    process_body = _process_body(program, interface, state)
    init_body = ["memset(s, 0, sizeof *s);", *state.initializations]
    lines = [*state.tables, *function(interface.init_signature, init_body), ""]
    lines += [interface.process_signature, "{"]
    for line in indented(process_body):
        lines += wrapped(line)
    lines.append("}")
    code = "\n".join(lines)
    return "\n\n".join([*helper_functions.needed_by(code), code])


def _process_body(program: Program, interface: Interface, state: StateStruct) -> list[str]:
    body = [f"size_t {counter} = 0;" for counter in interface.counters.values()]
    body += braced("for (size_t i = 0; i < n; i++)", _tick(program, interface, state))
    written = ["n" if port.counter == "i" else port.counter for port in interface.outputs]
    if interface.outputs_differ_in_timing:
        for port, count in zip(interface.outputs, written, strict=True):
            field = state.field("size_t", f"{port.argument}_written", "samples, by the last call")
            body.append(f"{field} = {count};")
    body.append(f"return {written[0]};")
    # Compilers warn of an argument that is never used.
    used = helper_functions.words("\n".join(body))
    arguments = ["s", *(port.argument for port in interface.inputs)]
    return [f"(void){name};" for name in arguments if name not in used] + body


def _tick(program: Program, interface: Interface, state: StateStruct) -> list[str]:
    """Return the statements of one tick."""
    given = zip(program.inputs, _port_parts(interface.inputs), strict=True)
    inputs = {node: port.part(part) for node, (port, part) in given}
    statements = Statements(program, interface.netlist, state, inputs)
    lines = list(statements.shared)
    for timing, run in _finished_runs(statements, program, interface, state):
        lines += _when_due(timing, run, state)
    if state.steps > 1:
        # The loop jumps from one step at which some clock has a sample to the next.
        lines.append(f"now = {state.steps};")
        lines += [f"if ({clock} < now) now = {clock};" for clock in state.clocks.values()]
        lines = braced(f"for ({state.time_type} now = 0; now < {state.steps};)", lines)
    return lines + [f"{clock} -= {state.steps};" for clock in state.clocks.values()]


def _finished_runs(
    statements: Statements, program: Program, interface: Interface, state: StateStruct
) -> list[tuple[Timing, list[str]]]:
    """Return the runs of statements, with all that ends a sample in the last run of its clock."""
    runs = [(timing, list(lines)) for timing, lines in statements.runs]
    last_run = dict(runs)

    def finish(timing: Timing, lines: list[str]) -> None:
        if timing not in last_run:
            last_run[timing] = []
            runs.append((timing, last_run[timing]))
        last_run[timing] += lines

    for node, (port, part) in zip(program.outputs, _port_parts(interface.outputs), strict=True):
        finish(port.timing, [statements.copied(node, port.type, port.part(part))])
    for timing, counter in interface.counters.items():
        finish(timing, [f"{counter}++;"])
    for timing, lines in state.endings.items():
        finish(timing, lines)
    for timing, clock in state.clocks.items():
        finish(timing, [f"{clock} += {state.periods[timing]};"])
    return runs


def _when_due(timing: Timing, lines: list[str], state: StateStruct) -> list[str]:
    """Make some statements run only at the instants when a clock has a sample."""
    if not lines:
        return []
    if timing in state.clocks:
        now = "now" if state.steps > 1 else "0"
        return braced(f"if ({state.clocks[timing]} == {now})", lines)
    if state.steps > 1:
        return braced("if (now == 0)", lines)
    return lines


def _port_parts(ports: list[CPort]) -> list[tuple[CPort, int]]:
    """Return the real and imaginary parts of some ports, in the order of a program's nodes."""
    return [(port, part) for port in ports for part in range(port.parts)]
