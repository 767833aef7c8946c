"""Filtering and upsampling within a frame, which is taken as one period of a signal."""

from __future__ import annotations

from flowdsp.ir import ops
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param
from flowdsp.primitives.elements import INDEX, along

_AXIS = "The axis of the frame: 0 for rows, 1 for columns, -1 for the last."


class CircularFilter(Block, name="circular_filter"):
    """An FIR filter that wraps round a frame of L: y(n) = sum h(m) x((n - m) mod L).

    The coefficients may outnumber the elements.
    """

    taps = Param(params.VECTOR, doc="h(0), h(1), ....", alias="coefficients")
    reversed = Param(params.FLAG, False, "Use h(-m), so that y(n) = sum h(m) x((n + m) mod L).")
    axis = Param(INDEX, -1, _AXIS)

    def step(self, now: Now, x: Value) -> Value:
        return along(x, self.axis, self.filtered)

    def filtered(self, rows: Value) -> Value:
        length, extra = len(rows), len(self.taps) - 1
        turns, rest = divmod(extra, length)
        if self.reversed:
            line = ops.concatenate([rows] * (turns + 1) + ([rows[:rest]] if rest else []))
        else:
            line = ops.concatenate(([rows[-rest:]] if rest else []) + [rows] * (turns + 1))
        starts = range(extra + 1)[:: 1 if self.reversed else -1]
        terms: list[Value] = [
            line[k : k + length] * h for k, h in zip(starts, self.taps.tolist(), strict=True)
        ]
        return sum(terms[1:], terms[0])


class InsertZeros(Block, name="insert_zeros"):
    """Upsample a frame: y[k * factor] = x[k], with zeros between."""

    factor = Param(params.integer(1, 4096), 2, "How many times longer the frame becomes.")
    axis = Param(INDEX, -1, _AXIS)

    def step(self, now: Now, x: Value) -> Value:
        return along(x, self.axis, self.spread)

    def spread(self, rows: Value) -> Value:
        zero = ops.like(0, rows).to(rows.type._replace(shape=()))
        gaps = [ops.broadcast(zero, rows[:, None].shape)] * (self.factor - 1)
        return ops.concatenate([rows[:, None], *gaps], 1).reshape(-1, *rows.shape[1:])
