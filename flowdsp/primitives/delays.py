"""Delays. However long they are, each sample costs the same."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any

from flowdsp import limits
from flowdsp.errors import FlowError
from flowdsp.ir import ops
from flowdsp.ir.taps import Tap
from flowdsp.ir.types import SignalType
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param

_LENGTH = params.integer(0, limits.DELAY_SAMPLES)


class Delay(Block, name="delay"):
    """Delay by whole samples: y(n) = x(n - length). On an analog wire a sample lasts 1/fs."""

    loop_advice = "a length of 1 or more"
    length = Param(_LENGTH, 1, "The delay in samples.")
    initial = Param(
        params.NUMBERS, 0, "The input before time 0: one value for all, or a list, newest first."
    )

    def tap(self, port: int) -> Tap:
        if self.clock.analog:
            return Tap(-self.length * self.rates.oversample)
        return Tap(-self.length)

    def past(self, port: int) -> Any:
        return self.initial

    def typing_key(self, input_types: Sequence[SignalType]) -> Hashable | None:
        return () if type(self.initial) is int and self.initial == 0 else None

    def step(self, now: Now, x: Value) -> Value:
        return x


class VariableDelay(Block, name="variable_delay"):
    """Delay by a signal: y(n) = x(n - length(n)), interpolating between samples.

    The length is held between `min_length` and `max_length`. In a loop, `min_length` must be at
    least 1, or 2 for cubic interpolation.
    """

    inputs = ("x", "length")
    max_length = Param(params.between(0, limits.DELAY_SAMPLES - 4), doc="The longest delay.")
    min_length = Param(_LENGTH, 0, "The shortest delay.")
    interpolation = Param(
        params.choice("linear", "cubic", "nearest"), "linear", "Cubic is third-order Lagrange."
    )

    def setup(self) -> None:
        if self.min_length > self.max_length:
            raise FlowError("min_length is above max_length", "Exchange them.")
        # The block reads `span` samples, the newest of them `shortest` samples old.
        longest = math.ceil(self.max_length)
        if self.interpolation == "cubic":
            # A cubic needs one more sample on either side, and four in all.
            self.shortest = max(self.min_length - 1, 0)
            self.span = max(longest - self.shortest + 3, 4)
            self.loop_advice = "a min_length of 2 or more, as it is cubic"
        else:
            self.shortest = self.min_length
            self.span = longest - self.shortest + 2
            self.loop_advice = "a min_length of 1 or more"

    def tap(self, port: int) -> Tap:
        return Tap(-self.shortest, span=self.span) if port == 0 else Tap()

    def step(self, now: Now, line: Value, length: Value) -> Value:
        # Fixed point stays exact, except in the cubic, whose weights are sixths.
        if not (line.is_fixed and length.is_fixed) or self.interpolation == "cubic":
            length = ops.floating(length)
        limited = ops.clip(length, self.min_length, ops.like(self.max_length, length))
        back = limited - self.shortest
        if self.interpolation == "nearest":
            return line[ops.round(back)]
        whole = ops.floor(back)
        if self.interpolation == "linear":
            newer, older = line[whole], line[whole + 1]
            return newer + (back - whole) * (older - newer)
        # Lagrange's cubic through x0 to x3, at a distance d from x0.
        first = ops.maximum(whole - 1, 0)
        d = back - first
        x0, x1, x2, x3 = (line[first + k] for k in range(4))
        outer = (x3 * d - x0 * (d - 3)) * ((d - 1) * (d - 2) / 6)
        inner = (x1 * (d - 2) - x2 * (d - 1)) * (d * (d - 3) / 2)
        return outer + inner
