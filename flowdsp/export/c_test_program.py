"""The test program of exported C: test data go in, and a ``main`` comes out that checks the
exported code against vectors from the simulation."""

from __future__ import annotations

import math

import numpy as np

from flowdsp.backends.c.expressions import INTEGERS, literal
from flowdsp.backends.c.formatting import braced, function, initializer, paragraphs
from flowdsp.backends.c.interface import CPort, Interface
from flowdsp.engine.interface import Array
from flowdsp.fixed.stimulus import Stimulus
from flowdsp.ir import ops
from flowdsp.ir.formats import Format
from flowdsp.ir.types import Fixed
from flowdsp.model.netlist import Port


def test_program(interface: Interface, test: Stimulus, ticks: int) -> list[str]:
    """Return a program that runs the test in two calls, and demands the same bits."""
    prefix = interface.prefix
    end = ticks / interface.tick_rate
    data = {port.name: _input_data(port, test, port.timing.count(end)) for port in interface.inputs}
    result = test.run(
        test.netlist.graph, data, samples=math.ceil(end), raw=True, nonfinite="ignore"
    )
    arrays = []
    checks = []
    for k, port in enumerate(interface.inputs):
        arrays += _array(f"given{k}", port, _interleaved(data[port.name]))
    for k, port in enumerate(interface.outputs):
        expected = _interleaved(result[port.name][: port.timing.count(end)])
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


def _interleaved(samples: Array) -> Array:
    """Return the numbers of some samples in the order in which a port holds them."""
    if np.iscomplexobj(samples):
        samples = np.stack([samples.real, samples.imag], -1)
    return samples.ravel()


def _input_data(port: CPort, test: Stimulus, count: int) -> Array:
    """Return `count` samples of an input's first channel, in the format of its port."""
    samples = test.data[port.name]
    has_channels = samples.ndim > len(port.kind.shape) + 1
    if has_channels:
        samples = samples[..., 0]
    samples = samples[:count] * 1.0  # integers become real, and complex numbers stay complex
    samples = np.concatenate([samples, np.zeros((count - len(samples), *port.kind.shape))])
    number = port.kind.number
    if not isinstance(number, Fixed):
        return np.asarray(ops.quantize(samples, Format(number.bits, None)).numbers())
    # A fixed-point input feeds only `quantize` blocks, all of one format.
    instances = test.netlist.instances.values()
    quantizer = next(each for each in instances if Port(port.name) in each.sources)
    quantized = ops.quantize(samples, quantizer.block.format)
    parts = [part.data.astype(np.int64) for part in quantized.parts]
    return np.asarray(parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1])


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
