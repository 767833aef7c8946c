"""Delays. However long they are, each sample costs the same."""

from __future__ import annotations

import math
from typing import Any

from flowdsp import limits
from flowdsp.errors import FlowError
from flowdsp.ir import ops
from flowdsp.ir.taps import Tap
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param

_LENGTH = params.integer(0, limits.DELAY_SAMPLES)


class Delay(Block, name="delay"):
    """Delay by whole samples: y(n) = x(n - length). On an analog wire a sample lasts 1/fs."""

    length = Param(_LENGTH, 1, "The delay in samples.")
    initial = Param(
        params.NUMBERS, 0, "The input before time 0: one value for all, or a list, newest first."
    )

    def tap(self, port: int) -> Tap:
        return Tap(-self.length * (self.rates.oversample if self.clock.analog else 1))

    def past(self, port: int) -> Any:
        return self.initial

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
        cubic = self.interpolation == "cubic"
        self.nearest = max(self.min_length - cubic, 0)
        self.span = max(math.ceil(self.max_length) - self.nearest + 2 + cubic, 4 * cubic)

    def tap(self, port: int) -> Tap:
        return Tap() if port else Tap(-self.nearest, span=self.span)

    def step(self, now: Now, line: Value, length: Value) -> Value:
        back = ops.clip(ops.floating(length), self.min_length, self.max_length) - self.nearest
        if self.interpolation == "nearest":
            return line[ops.round(back)]
        whole = ops.floor(back)
        if self.interpolation == "linear":
            newer, older = line[whole], line[whole + 1]
            return newer + (back - whole) * (older - newer)
        first = ops.maximum(whole - 1, 0)
        d, (a, b, c, e) = back - first, (line[first + k] for k in range(4))
        outer = (e * d - a * (d - 3)) * ((d - 1) * (d - 2) / 6)
        return outer + (b * (d - 2) - c * (d - 1)) * (d * (d - 3) / 2)
