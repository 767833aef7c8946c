"""The test program of exported C: test data go in, and a ``main`` comes out that checks the
exported code against vectors from the simulation."""

from __future__ import annotations

from flowdsp.backends.c.expressions import INTEGERS, literal
from flowdsp.backends.c.formatting import braced, function, initializer, paragraphs
from flowdsp.backends.c.interface import CPort, Interface
from flowdsp.engine.interface import Array
from flowdsp.export.vectors import Vectors


def test_program(interface: Interface, vectors: Vectors, ticks: int) -> list[str]:
    """Return a program that runs the test in two calls, and demands the same bits."""
    prefix = interface.prefix
    arrays = []
    checks = []
    for k, port in enumerate(interface.inputs):
        arrays += _array(f"given{k}", port, vectors.given[port.name])
    for k, port in enumerate(interface.outputs):
        expected = vectors.expected[port.name]
        arrays += _array(f"expected{k}", port, expected)
        arrays.append(f"static {port.typedef} got{k}[{port.macro}_LENGTH({ticks})];")
        checks += _check_output(port, k, expected)

    lines = paragraphs(
        f"Checks {prefix}.c against vectors from the simulation. From the folder above:",
        f"cc -std=c99 {prefix}.c test/{prefix}_test.c -lm && ./a.out",
    )
    floating = any(port.type not in INTEGERS for port in interface.inputs + interface.outputs)
    if floating:
        lines.append("#include <math.h>")
    lines += ["#include <stdio.h>", "", f'#include "../{prefix}.h"', "", *arrays, ""]
    return lines + _main(interface, ticks, checks)


def _main(interface: Interface, ticks: int, checks: list[str]) -> list[str]:
    prefix = interface.prefix
    body = [
        f"static {prefix}_state state;",
        "unsigned long wrong = 0;",
        f"{prefix}_init(&state);",
        _call_process(interface, 0, ticks // 3),
        _call_process(interface, ticks // 3, ticks),
        *checks,
    ]
    body.append(f'printf("{prefix}: %s\\n", wrong ? "FAILED" : "matches the simulation");')
    body.append("return wrong != 0;")
    return function("int main(void)", body)


def _call_process(interface: Interface, first_tick: int, end_tick: int) -> str:
    """Return the statement that runs some ticks, and checks how many samples they gave."""
    begin = first_tick / interface.tick_rate
    end = end_tick / interface.tick_rate
    pointers = []
    for array, ports in (("given", interface.inputs), ("got", interface.outputs)):
        for k, port in enumerate(ports):
            pointers.append(f"{array}{k} + {port.timing.count(begin) * port.size}")
    call = f"{interface.prefix}_process(&state, {', '.join(pointers)}, {end_tick - first_tick})"
    timing = interface.outputs[0].timing
    return f"wrong += {call} != {timing.count(end) - timing.count(begin)};"


def _array(name: str, port: CPort, values: Array) -> list[str]:
    # C has no empty array.
    items = [literal(value, port.type) for value in values.tolist() or [0]]
    return initializer(f"static const {port.typedef} {name}[]", items)


def _check_output(port: CPort, number: int, expected: Array) -> list[str]:
    """Return the loop that compares what an output gave with what it should."""
    if not expected.size:
        return []
    got = f"got{number}[k]"
    wanted = f"expected{number}[k]"
    if port.type in INTEGERS:
        same = f"{got} == {wanted}"
    else:
        same = f"({got} == {wanted} && !signbit({got}) == !signbit({wanted}))"
        same += f"\n            || (isnan({got}) && isnan({wanted}))"
    lines = [f"if ({same}) continue;"]
    report = f'printf("{port.argument}[%lu] is wrong\\n", (unsigned long)k)'
    lines.append(f"if (wrong++ < 10) {report};")
    return braced(f"for (size_t k = 0; k < {expected.size}; k++)", lines)
