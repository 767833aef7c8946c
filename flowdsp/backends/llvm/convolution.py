"""A sum of products over a delay line, for several vectors of time steps at once.

Nearly every load from a delay line straddles two cache lines, and that limits the plain loop. But
what one vector of outputs needs at tap k, the next needs one vector's length of taps later. So here
each vector runs that many taps behind the one before, and one load serves them all. Each output
still adds its own terms in the drawn order.
"""

from __future__ import annotations

import itertools

from flowdsp.backends.llvm.builder import Int, element
from flowdsp.backends.llvm.kernel import At, Kernel
from flowdsp.ir.frames import layout
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Float

#: A stretch of at most this many steps is written out, without a loop.
_UNROLLED = 8


def convolve(kernel: Kernel, node: Node, lanes: int) -> str | None:
    """Return a fold's value, in vectors of `lanes` time steps; None if it is no such sum."""
    products, count = node.args[0], kernel.steps // lanes
    inlined = products in kernel.memory.graph.inlined
    if not (inlined and products.op == Op.MUL and node.fold_op == Op.ADD and count > 1):
        return None
    taps, samples = sorted(products.args, key=lambda arg: arg.op != Op.CONST)
    line, offset, strides = layout(samples)
    if not (taps.op == Op.CONST and taps.shape and isinstance(node.type, Float)):
        return None
    if line.op != Op.READ or not line.tap.keeps_rate or strides not in ((1,), (-1,)):
        return None
    b, ops, item, (pace,) = kernel.b, kernel.ops(lanes), element(node.type), strides
    kind, data, table = ops.kind(item), kernel.place(line), kernel.constant_place(taps)
    # Adding to -0.0 changes no number, not even a zero.
    starts = [ops.known(item, "-0.0")] * count
    if node.args[1:]:
        whole, width = kernel.element(node.args[1], At(lanes=kernel.steps)), ops.width
        parts = (list(range(j * width, (j + 1) * width)) for j in range(count))
        starts = [b.pick(item, count * width, whole, part) for part in parts]
    totals = [b.variable(kind, start) for start in starts]
    # Vector j takes tap 0 at step firsts[j].
    firsts = [pace * lanes * j for j in range(count)]

    def step(s: Int, busy: list[int]) -> None:
        x = kernel.load(data, node.type, b.add(offset, b.mul(s, pace)), 1, lanes)
        for j in busy:
            c = kernel.load(table, node.type, b.add(s, -firsts[j]), 0, lanes)
            total = ops.binary(
                "fadd", item, b.load(kind, totals[j]), ops.binary("fmul", item, c, x)
            )
            b.store(kind, total, totals[j])

    length = taps.size
    for begin, end in itertools.pairwise(sorted({*firsts, *(first + length for first in firsts)})):
        busy = [j for j, first in enumerate(firsts) if first <= begin < first + length]
        if end - begin > _UNROLLED:
            with kernel.loop(begin, end) as s:
                step(s, busy)
        elif busy:
            for k in range(begin, end):
                step(k, busy)
    return b.join(item, ops.width, [b.load(kind, total) for total in totals])
