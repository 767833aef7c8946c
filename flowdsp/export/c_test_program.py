"""The test program of exported C, with vectors from the simulation."""

from __future__ import annotations

import math

import numpy as np

from flowdsp.backends.c.expressions import INTEGERS, spelled
from flowdsp.backends.c.interface import Interface, Pin
from flowdsp.backends.c.names import initializer, paragraphs
from flowdsp.backends.c.statements import braced, indented
from flowdsp.engine.interface import Array
from flowdsp.fixed.stimulus import Stimulus
from flowdsp.ir import ops
from flowdsp.ir.formats import Format
from flowdsp.ir.types import Fixed
from flowdsp.model.netlist import Port

#: The share of an output's peak by which another maths library may move it.
_LIBRARY_ERROR = {"double": 1e-9, "float": 1e-4}


def _numbers(samples: Array) -> Array:
    """Return samples in the order in which a port holds them."""
    parts = np.stack([samples.real, samples.imag], -1) if np.iscomplexobj(samples) else samples
    return parts.ravel()


def _port_data(pin: Pin, samples: Array, test: Stimulus, count: int) -> Array:
    """Return the first channel of an input, as long as the test, as its port takes it."""
    samples = samples[..., 0] if samples.ndim > len(pin.kind.shape) + 1 else samples
    samples = samples[:count] * 1.0
    samples = np.concatenate([samples, np.zeros((count - len(samples), *pin.kind.shape))])
    number = pin.kind.number
    if not isinstance(number, Fixed):
        return np.asarray(ops.quantize(samples, Format(number.bits, None)).numbers())
    user = next(i for i in test.netlist.instances.values() if Port(pin.name) in i.sources)
    re, *im = (p.data.astype(np.int64) for p in ops.quantize(samples, user.block.format).parts)
    return np.asarray(re + 1j * im[0] if im else re)


def _check(pin: Pin, k: int, expected: Array, exact: bool) -> list[str]:
    got, wanted = f"got{k}[k]", f"expected{k}[k]"
    if pin.type in INTEGERS:
        same = f"{got} == {wanted}"
    else:
        same = f"({got} == {wanted} && !signbit({got}) == !signbit({wanted}))"
        same += f"\n            || (isnan({got}) && isnan({wanted}))"
    lines = [f"if ({same}) continue;"]
    if not exact:
        peak = abs(expected[np.isfinite(expected)] * 1.0).max(initial=0)
        slack = 1.0 if pin.type in INTEGERS else float(_LIBRARY_ERROR[pin.type] * peak)
        close = f"fabs((double){got} - (double){wanted}) <= {slack!r}"
        lines.append(f"if ({close}) {{ close++; continue; }}")
    report = f'printf("{pin.argument}[%lu] is wrong\\n", (unsigned long)k)'
    lines.append(f"if (wrong++ < 10) {report};")
    return braced(f"for (size_t k = 0; k < {expected.size}; k++)", lines) * bool(expected.size)


def test_program(interface: Interface, test: Stimulus, ticks: int, exact: bool) -> list[str]:
    """Return a program that runs the test in two calls; unless `exact`, it allows small errors."""
    prefix, end = interface.prefix, ticks / interface.tick_rate
    data = {
        pin.name: _port_data(pin, test.data[pin.name], test, pin.timing.count(end))
        for pin in interface.inputs
    }
    samples = math.ceil(end)
    result = test.run(test.netlist.graph, data, samples=samples, raw=True, nonfinite="ignore")
    arrays, checks = [], []

    def define(name: str, pin: Pin, values: Array) -> list[str]:
        items = [spelled(value, pin.type) for value in values.tolist() or [0]]
        return initializer(f"static const {pin.typedef} {name}[]", items)

    for k, pin in enumerate(interface.inputs):
        arrays += define(f"given{k}", pin, _numbers(data[pin.name]))
    for k, pin in enumerate(interface.outputs):
        expected = _numbers(result[pin.name][: pin.timing.count(end)])
        room = f"{interface.macro}_{pin.stem.upper()}_LENGTH({ticks})"
        arrays += [*define(f"expected{k}", pin, expected), f"static {pin.typedef} got{k}[{room}];"]
        checks += _check(pin, k, expected, exact)
    calls = []
    for first, last in ((0, ticks // 3), (ticks // 3, ticks)):
        begin, until = first / interface.tick_rate, last / interface.tick_rate
        places = [
            f"{array}{k} + {pin.timing.count(begin) * pin.size}"
            for array, pins in (("given", interface.inputs), ("got", interface.outputs))
            for k, pin in enumerate(pins)
        ]
        timing = interface.outputs[0].timing
        call = f"{prefix}_process(&state, {', '.join(places)}, {last - first})"
        calls.append(f"wrong += {call} != {timing.count(until) - timing.count(begin)};")
    floating = not exact or any(
        p.type not in INTEGERS for p in interface.inputs + interface.outputs
    )
    close = 'if (close) printf("%lu values differ by the rounding of the maths library\\n", close);'
    body = [
        f"static {prefix}_state state;",
        f"unsigned long wrong = 0{'' if exact else ', close = 0'};",
        f"{prefix}_init(&state);",
        *calls,
        *checks,
        *([] if exact else [close]),
        f'printf("{prefix}: %s\\n", wrong ? "FAILED" : "matches the simulation");',
        "return wrong != 0;",
    ]
    return [
        *paragraphs(
            f"Checks {prefix}.c against vectors from the simulation. From the folder above:",
            f"cc -std=c99 {prefix}.c test/{prefix}_test.c -lm && ./a.out",
        ),
        *["#include <math.h>"] * floating,
        *("#include <stdio.h>", "", f'#include "../{prefix}.h"', ""),
        *(*arrays, "", "int main(void)", "{", *indented(body), "}"),
    ]
