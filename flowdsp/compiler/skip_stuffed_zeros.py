"""The pass that spares an FIR filter the zeros that an upsampler has put between its samples.

It turns the filter into a polyphase interpolator. With a factor of 2::

    before:  u = upsample(x)    y = h0 * u + h1 * read(u, -1) + h2 * read(u, -2) + h3 * read(u, -3)
    after:   v = [h0, h1] * x + [h2, h3] * read(x, -1)        at the slow rate
             y = the elements of v, one after another

Each output adds the terms that are left in their drawn order. Adding -0 changes nothing. Adding +0
changes only the sign of a sum that is zero itself, and starting the sum from +0 has that effect.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowdsp.compiler.counters import as_counter
from flowdsp.compiler.program import Program, become, beside
from flowdsp.ir.frames import layout
from flowdsp.ir.nodes import Attribute, Node, Read, View, const
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Tap
from flowdsp.ir.types import Fixed, Float, Shape


class _Interpolator(NamedTuple):
    """The sum of ``taps[k] * x[(m - delays[k]) / factor]``, over the k where that is whole.

    Attributes:
        turn: The upsampler's own ``m % factor``.
    """

    x: Node
    factor: int
    turn: Node
    taps: NDArray[Any]
    delays: NDArray[Any]


def skip_stuffed_zeros(program: Program, blocks_in_feedback: set[str]) -> None:
    """Rewrite the rolled sums over upsampled signals, in place.

    A sum in feedback stays. Its outputs would be worked out a whole period at a time, and the
    later ones may need a sample that depends on the first.
    """
    for node in program.nodes:
        found = _as_interpolator(node, program)
        if found and node.block not in blocks_in_feedback and np.isfinite(found.taps).all():
            _rewrite(node, found)


def _as_interpolator(fold: Node, program: Program) -> _Interpolator | None:
    if fold.op != Op.FOLD or fold.fold_op != Op.ADD or fold.shape or len(fold.args) > 1:
        return None
    products = fold.args[0]
    if products.op != Op.MUL or not isinstance(fold.type, Float):
        return None
    taps, samples = sorted(products.args, key=lambda arg: arg.op != Op.CONST)
    line, offset, strides = layout(samples)
    if taps.op != Op.CONST or not taps.shape or line.op != Op.READ or strides != (-1,):
        return None
    stuffed = line.args[0]
    upsampler = _as_upsampler(stuffed)
    if upsampler is None or line.timing != stuffed.timing or line.tap.offset > 0:
        return None
    read, turn = upsampler
    x = read.args[0]
    if x in program.pasts or stuffed in program.pasts or x.timing.lag != fold.timing.lag:
        return None
    newest = line.size - 1 - offset - line.tap.offset - read.tap.offset
    return _Interpolator(x, read.tap.hold, turn, taps.data, newest + np.arange(taps.size))


def _as_upsampler(node: Node) -> tuple[Node, Node] | None:
    """Return the read and the remainder of ``x[(m - phase) // L] if m % L == phase else 0``."""
    if node.op != Op.SELECT or node.shape:
        return None
    test, read, zero = node.args
    if test.op != Op.EQ or read.op != Op.READ or not _is_number(zero, 0) or np.signbit(zero.data):
        return None
    turn, phase = test.args
    tap = read.tap
    if tap.step != 1 or tap.span:
        return None
    is_due = as_counter(turn) == (0, tap.hold) and _is_number(phase, -tap.offset)
    return (read, turn) if is_due and tap.hold > 1 else None


def _is_number(node: Node, number: int) -> bool:
    return node.op == Op.CONST and not node.shape and bool(node.data == number)


def _starting_zeros(found: _Interpolator) -> NDArray[Any]:
    """Return for each output of a period +0 if it skips a tap that is not negative, or else -0."""
    phases = found.delays[~np.signbit(found.taps)] % found.factor
    kept = np.bincount(phases, minlength=found.factor)
    return np.where(kept < len(phases), 0.0, -0.0)


def _rewrite(fold: Node, found: _Interpolator) -> None:
    x, factor, turn, taps, delays = found
    number = fold.type
    # Row r of the table multiplies x[q - first - r], and its columns are the outputs q L + p.
    first = int(delays[0]) // factor
    shape = (int(delays[-1]) // factor - first + 1, factor)
    table, is_tap = np.zeros(shape), np.zeros(shape, int)
    table.flat[delays - first * factor], is_tap.flat[delays - first * factor] = taps, 1

    def slow(op: Op, args: tuple[Node, ...], shape: Shape, attr: Attribute = None) -> Node:
        node = beside(fold, op, args, number, shape, attr)
        node.timing = x.timing
        return node

    line = slow(Op.READ, (x,), shape[:1], Read(Tap(-first, span=shape[0])))
    rows = slow(Op.VIEW, (line,), shape, View(shape[0] - 1, (-1, 0)))
    products = slow(Op.MUL, (const(table, number), rows), shape)
    if not is_tap.all():  # a place that has no tap must not make a NaN of an infinite sample
        choice = const(is_tap, Fixed(0, 1, 0)), products, const(-0.0, number)
        products = slow(Op.SELECT, choice, shape)
    outputs = slow(Op.FOLD, (products, const(_starting_zeros(found), number)), (factor,), Op.ADD)
    held = beside(fold, Op.READ, (outputs,), number, (factor,), Read(Tap(hold=factor)))
    become(fold, beside(fold, Op.TAKE, (held, turn), number, ()))
