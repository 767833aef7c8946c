"""Filtering and upsampling within a frame, which is taken as one period of a signal."""

from __future__ import annotations

from flowdsp.ir import ops
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param
from flowdsp.primitives.arithmetic import added_in_order
from flowdsp.primitives.elements import INDEX, along, zeros_like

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
        length = len(rows)
        order = len(self.taps) - 1
        # The frame is extended periodically by `order` elements, so that each term is one slice.
        periods, rest = divmod(order, length)
        pieces = [rows] * (periods + 1)
        if rest and self.reversed:
            pieces.append(rows[:rest])
        elif rest:
            pieces.insert(0, rows[-rest:])
        line = ops.concatenate(pieces)
        terms = []
        for m, coefficient in enumerate(self.taps.tolist()):
            start = m if self.reversed else order - m
            terms.append(line[start : start + length] * coefficient)
        return added_in_order(terms)


class InsertZeros(Block, name="insert_zeros"):
    """Upsample a frame: y[k * factor] = x[k], with zeros between."""

    factor = Param(params.integer(1, 4096), 2, "How many times longer the frame becomes.")
    axis = Param(INDEX, -1, _AXIS)

    def step(self, now: Now, x: Value) -> Value:
        return along(x, self.axis, self.spread)

    def spread(self, rows: Value) -> Value:
        gaps = [zeros_like(rows, rows[:, None].shape)] * (self.factor - 1)
        return ops.concatenate([rows[:, None], *gaps], 1).reshape(-1, *rows.shape[1:])
