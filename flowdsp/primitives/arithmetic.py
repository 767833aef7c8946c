"""Gains, adders and multipliers."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Hashable, Sequence

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.ir import formats, ops
from flowdsp.ir.types import REAL, SINGLE, SignalType
from flowdsp.ir.values import Value, value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param


def added_in_order(terms: Sequence[Value]) -> Value:
    """Return the sum from left to right. Unlike `sum`, it does not begin with an added 0."""
    return functools.reduce(operator.add, terms)


def is_power_of_two(number: float) -> bool:
    """Return whether a number's magnitude is 2^k, for a whole k of either sign."""
    mantissa, _ = math.frexp(number)
    return abs(mantissa) == 0.5


class Gain(Block, name="gain"):
    """Multiply by a constant: y = value * x.

    A fixed-point input gives an exact fixed-point product if the gain has a `value_format` or a
    fixed-point `format`, or if its value is an integer or a power of two. Otherwise the product
    is real.
    """

    value = Param(params.NUMBERS, doc="The factor; it may be complex, or a frame.")
    value_format = Param(params.optional(params.FORMAT), None, "The format that holds the factor.")
    divisor = Param(
        params.optional(params.NUMBERS),
        None,
        "With it y = value * x / divisor, which in floating point is a true division.",
    )

    def setup(self) -> None:
        #: The whole factor, as analysis and fixed point take it.
        self.coefficient = self.value
        if self.divisor is not None:
            if not np.all(self.divisor):
                raise FlowError("it divides by zero", "Check the values of the divisor.")
            self.coefficient = self.value / self.divisor
        self.factor = value(self.coefficient)
        if self.value_format:
            self.factor = ops.quantize(self.factor, self.value_format)

    @functools.cached_property
    def fixed_factor(self) -> Value:
        """The factor for a fixed-point input."""
        if self.value_format:
            return self.factor
        parts = np.ravel([np.real(self.coefficient), np.imag(self.coefficient)]).tolist()
        fits_a_word = all(abs(c) < 2**64 and (c % 1 == 0 or is_power_of_two(c)) for c in parts)
        has_fixed_output = self.format is not None and self.format.frac is not None
        return ops.exact(self.coefficient) if fits_a_word or has_fixed_output else self.factor

    def typing_key(self, input_types: Sequence[SignalType]) -> Hashable | None:
        is_plain = type(self.value) is float and self.divisor is None and not self.value_format
        return () if is_plain and input_types[0].number == REAL else None

    def step(self, now: Now, x: Value) -> Value:
        stays_fixed = x.is_fixed and self.fixed_factor.is_fixed
        if self.value_format or stays_fixed:
            return (self.fixed_factor if x.is_fixed else self.factor) * x
        if self.divisor is not None:
            is_one = np.ndim(self.value) == 0 and self.value == 1
            product = x if is_one else ops.like(self.value, x) * x
            return product / ops.like(self.divisor, product)
        if x.type.number == SINGLE:
            return ops.like(self.value, x) * x
        return self.factor * x


class Add(Block, name="add"):
    """Add the inputs from left to right; one written `-name` is subtracted."""

    repeats = 1
    signed = True

    def typing_key(self, input_types: Sequence[SignalType]) -> Hashable | None:
        return tuple(self.signs)

    def step(self, now: Now, *terms: Value) -> Value:
        total = terms[0] if self.signs[0] > 0 else -terms[0]
        for sign, term in zip(self.signs[1:], terms[1:], strict=True):
            total = total + term if sign > 0 else total - term
        return total


class Multiply(Block, name="multiply"):
    """Multiply the inputs from left to right."""

    repeats = 1

    def step(self, now: Now, *factors: Value) -> Value:
        return functools.reduce(operator.mul, factors)


class Divide(Block, name="divide"):
    """Divide: y = x / by. Real fixed-point words with a saturating `format` need only integers."""

    inputs = ("x", "by")

    def step(self, now: Now, x: Value, by: Value) -> Value:
        return x / by

    def step_for_format(self, now: Now, *inputs: Value) -> Value:
        x, by = inputs
        if self.format is not None and x.im is None and by.im is None:
            quotient = formats.integer_quotient(x.re, by.re, self.format)
            if quotient is not None:
                return Value(quotient)
        return x / by


class Quantize(Block, name="quantize"):
    """Bring a signal into the block's `format`. This is how an input becomes fixed point."""

    def setup(self) -> None:
        if self.format is None:
            raise FlowError("it has no format", "Give it one, such as format: Q15.")

    def step(self, now: Now, x: Value) -> Value:
        return x
