"""Shared loads: a sum of products over a delay line, for several vectors of time steps at once.

Nearly every load from a delay line straddles two cache lines, and that limits the plain loop. But
the samples that one vector of outputs needs at tap k, the next needs one vector's length of taps
later. So here the vectors work on different taps, and one load serves them all. With 4 lanes::

    before:  y[0:4] += h[k] * x[-k : 4 - k]
             y[4:8] += h[k] * x[4 - k : 8 - k]
    after:   v = x[-k : 4 - k]
             y[0:4] += h[k] * v
             y[4:8] += h[k + 4] * v

Each output still adds its own terms in the drawn order.
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

from flowdsp.backends.llvm.builder import Int, element_type
from flowdsp.backends.llvm.elements import ElementKernel
from flowdsp.backends.llvm.kernel import Lanes
from flowdsp.ir.frames import layout
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Float

#: The steps of a filter of at most this many taps are written out, without loops.
_UNROLLED_TAPS = 32


class _Convolution(NamedTuple):
    """The sum over k of ``taps[k] * line[offset + direction * k]``; the direction is 1 or -1."""

    taps: Node
    line: Node
    offset: int
    direction: int


def _as_convolution(fold: Node, inlined: set[Node]) -> _Convolution | None:
    products = fold.args[0]
    if fold.fold_op != Op.ADD or not isinstance(fold.type, Float):
        return None
    if products.op != Op.MUL or products not in inlined:
        return None
    taps, samples = products.args
    if taps.op != Op.CONST:
        taps, samples = samples, taps
    if taps.op != Op.CONST or not taps.shape:
        return None
    line, offset, strides = layout(samples)
    if line.op != Op.READ or not line.tap.keeps_rate or strides not in ((1,), (-1,)):
        return None
    return _Convolution(taps, line, offset, strides[0])


def convolve(kernel: ElementKernel, fold: Node, lanes: int) -> str | None:
    """Return a fold's value, worked out in vectors of `lanes` time steps.

    Returns None, and writes nothing, if it is no convolution or one vector holds all the steps.
    """
    vectors = kernel.steps // lanes
    convolution = _as_convolution(fold, kernel.memory.graph.inlined)
    if convolution is None or vectors < 2:
        return None
    taps, line, offset, direction = convolution
    b = kernel.b
    ops = kernel.ops(lanes)
    item = element_type(fold.type)
    kind = ops.kind(item)
    line_place = kernel.place(line)
    taps_place = kernel.constant_place(taps)
    totals = [b.variable(kind, start) for start in _starting_values(kernel, fold, lanes)]
    # Vector j takes tap 0 at step firsts[j], and has finished by step ends[j].
    firsts = [direction * lanes * j for j in range(vectors)]
    ends = [first + taps.size for first in firsts]

    def write_step(step: Int, busy: list[int]) -> None:
        x = kernel.load(line_place, fold.type, b.add(offset, b.mul(step, direction)), 1, lanes)
        for j in busy:
            tap = kernel.load(taps_place, fold.type, b.add(step, -firsts[j]), 0, lanes)
            so_far = b.load(kind, totals[j])
            product = ops.binary("fmul", item, tap, x)
            b.store(kind, ops.binary("fadd", item, so_far, product), totals[j])

    # Within each stretch of steps, the same vectors are busy.
    for begin, end in itertools.pairwise(sorted({*firsts, *ends})):
        busy = [j for j in range(vectors) if firsts[j] <= begin < ends[j]]
        if taps.size > _UNROLLED_TAPS and busy:
            with kernel.loop(begin, end) as counter:
                write_step(counter, busy)
        elif busy:
            for step in range(begin, end):
                write_step(step, busy)
    return b.join(item, ops.width, [b.load(kind, total) for total in totals])


def _starting_values(kernel: ElementKernel, fold: Node, lanes: int) -> list[str]:
    """Return what each vector of sums holds before its first term."""
    ops = kernel.ops(lanes)
    item = element_type(fold.type)
    vectors = kernel.steps // lanes
    if len(fold.args) == 1:
        # Adding to -0.0 changes no number, not even a zero.
        return [ops.known(item, "-0.0")] * vectors
    whole = kernel.element(fold.args[1], Lanes(number=kernel.steps))
    width = ops.width
    return [
        kernel.b.pick(item, vectors * width, whole, list(range(j * width, (j + 1) * width)))
        for j in range(vectors)
    ]
