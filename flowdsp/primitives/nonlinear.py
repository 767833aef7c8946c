"""Limiters, comparators, switches and tables."""

from __future__ import annotations

import functools
import math
import operator

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.ir import formats, ops
from flowdsp.ir.values import Value, value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param
from flowdsp.primitives.elements import with_trailing_axes
from flowdsp.primitives.overloads import Overloadable

_TESTS = {
    ">=": operator.ge,
    ">": operator.gt,
    "<=": operator.le,
    "<": operator.lt,
    "==": operator.eq,
    "!=": operator.ne,
}
_TEST = Param(params.choice(*_TESTS), ">=", "The comparison; in a file, put it in quotes.")


class Sign(Block, name="sign"):
    """1 for a positive input and -1 for a negative one."""

    zero = Param(params.integer(-1, 1), 0, "The output for an input of 0.")

    def step(self, now: Now, x: Value) -> Value:
        return ops.sign(x, self.zero)


class Round(Block, name="round"):
    """Round to a whole number."""

    rounding = Param(
        params.choice(*formats.ROUNDINGS), "nearest", "`nearest` sends ties away from 0."
    )

    def step(self, now: Now, x: Value) -> Value:
        return ops.round(x, self.rounding)


class Clip(Overloadable, name="clip"):
    """Hold the input between two limits."""

    low = Param(params.BOUND, -1, "The least output; it may be -inf.")
    high = Param(params.BOUND, 1, "The greatest output; it may be inf.")

    def setup(self) -> None:
        if self.low > self.high:
            raise FlowError(f"low ({self.low:g}) is above high ({self.high:g})", "Exchange them.")

    def step(self, now: Now, x: Value) -> Value:
        self.count_overloads(now, x)
        y = x
        if self.low > -math.inf:
            y = ops.maximum(y, ops.like(self.low, x))
        if self.high < math.inf:
            y = ops.minimum(y, ops.like(self.high, x))
        return y


class Minimum(Block, name="min"):
    """The least of the inputs."""

    repeats = 1

    def step(self, now: Now, *inputs: Value) -> Value:
        return functools.reduce(ops.minimum, inputs)


class Maximum(Block, name="max"):
    """The greatest of the inputs."""

    repeats = 1

    def step(self, now: Now, *inputs: Value) -> Value:
        return functools.reduce(ops.maximum, inputs)


class Compare(Overloadable, name="compare"):
    """The integer 1 where `x test to` holds, else 0. A lone input is compared to `threshold`."""

    repeats = 1
    inputs = ("x", "to")
    test = _TEST
    threshold = Param(params.NUMBERS, 0, "What a single input is compared to.")

    def step(self, now: Now, x: Value, *others: Value) -> Value:
        if len(others) > 1:
            raise FlowError(
                f"it compares 1 or 2 inputs, not {len(others) + 1}", "Remove the others."
            )
        self.count_overloads(now, x)
        to = others[0] if others else ops.like(self.threshold, x)
        return value(_TESTS[self.test](x, to))


class Select(Block, name="select"):
    """A switch: y = a where the condition is not 0, and b elsewhere."""

    inputs = ("condition", "a", "b")

    def step(self, now: Now, condition: Value, a: Value, b: Value) -> Value:
        return ops.where(condition, a, b)


class Lookup(Block, name="lookup"):
    """A table: y = table[x]. Beyond its ends it gives the first or the last entry.

    With `points`, entry k belongs to the input points[k] instead of k. A table of integers gives
    integers unless it is interpolated.
    """

    table = Param(params.NUMBERS, doc="The entries; a list of lists gives frames.")
    points = Param(params.optional(params.VECTOR), None, "Rising inputs, one for each entry.")
    interpolation = Param(
        params.choice("floor", "nearest", "linear"), "floor", "What an input between entries gives."
    )

    def setup(self) -> None:
        table = np.atleast_1d(self.table)
        passed_on = self.format and self.interpolation != "linear"
        self.entries = self.stored(table) if passed_on else value(table)
        points = self.points
        if points is not None and (
            len(points) != len(self.entries)
            or points.dtype.kind == "c"
            or np.any(np.diff(points) <= 0)
        ):
            raise FlowError(
                "its points do not fit its table", "Give one point for each entry, in rising order."
            )

    def step(self, now: Now, x: Value) -> Value:
        below, fraction = self.locate(x)
        if self.interpolation == "floor":
            return self.entries[below]
        if self.interpolation == "nearest":
            # The comparison is the integer 1 from half way on.
            return self.entries[below + (fraction * 2 >= 1)]
        first, second = self.entries[below], self.entries[below + 1]
        fraction = with_trailing_axes(fraction, len(self.entries.shape) - 1)
        return first + fraction * (second - first)

    def locate(self, x: Value) -> tuple[Value, Value]:
        """Return the index of the entry at or below x, and how far x lies toward the next."""
        if self.points is None:
            place = ops.clip(x, 0, len(self.entries) - 1)
            below = ops.integer(place)
            return below, place - below
        reached = x[..., None] >= ops.like(self.points, x)
        below = ops.maximum(ops.total(reached, axis=-1) - 1, 0)
        widths = value(np.append(np.diff(self.points), math.inf))
        return below, ops.maximum(x - value(self.points)[below], 0) / widths[below]
