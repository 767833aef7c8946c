"""Blocks that work on the bits of two's complement words.

They see the raw word of a fixed-point signal, value * 2**frac, extended with its sign bit as far
as needed. A real input is first rounded down to an integer. Results are exact: nothing is lost
on the left until a `format` says so.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable
from typing import ClassVar

from flowdsp.errors import FlowError
from flowdsp.ir import arithmetic, ops
from flowdsp.ir.values import Value, real_node, value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param

_WORD = params.optional(params.integer(-(2**63), 2**64 - 1))
_PLACES = params.optional(params.integer(0, 64))
#: A double holds every integer of 53 bits and a sign.
_BITS_OF_A_DOUBLE = 54


def _word(x: Value) -> Value:
    return x if x.is_fixed else ops.integer(x, _BITS_OF_A_DOUBLE)


def _with_point(x: Value, frac: int) -> Value:
    """Return the same raw word with `frac` fraction bits."""
    node = real_node(_word(x))
    return Value(arithmetic.retype(node, node.fixed._replace(frac=frac)))


class _Bitwise(Block):
    repeats = 1
    combine: ClassVar[Callable[[Value, Value], Value]]
    value = Param(_WORD, None, "A constant operand: a raw word, with the first input's point.")

    def step(self, now: Now, *inputs: Value) -> Value:
        words = [_word(x) for x in inputs]
        if self.value is not None:
            words.append(_with_point(value(self.value), words[0].re.fixed.frac))
        if len(words) < 2:
            raise FlowError("it has only one operand", "Give it a second input, or a `value`.")
        return functools.reduce(type(self).combine, words)


class And(_Bitwise, name="and"):
    """The bitwise AND of the inputs and `value`, with their binary points aligned."""

    combine = operator.and_


class Or(_Bitwise, name="or"):
    """The bitwise OR of the inputs and `value`, with their binary points aligned."""

    combine = operator.or_


class Xor(_Bitwise, name="xor"):
    """The bitwise exclusive OR of the inputs and `value`, with their binary points aligned."""

    combine = operator.xor


class Not(Block, name="not"):
    """Invert every bit: the raw word k becomes -k - 1. To invert a flag, `xor` it with 1."""

    def step(self, now: Now, x: Value) -> Value:
        return ~x


class _WithOperand(Block):
    """A block whose second operand is either the input `by` or the parameter `by`."""

    repeats = 1
    inputs = ("x", "by")
    by: Param[int | None]

    def operand(self, others: tuple[Value, ...]) -> Value:
        if self.by is None and len(others) == 1:
            return others[0]
        if self.by is not None and not others:
            return value(self.by)
        raise FlowError(
            "it needs exactly one `by`", "Give it either the parameter or a second input."
        )


class ShiftLeft(_WithOperand, name="shift_left"):
    """Shift the word left, y = x * 2^by. A second input gives the count, held to 0..64."""

    by = Param(_PLACES, None, "How many places, if there is no second input.")

    def step(self, now: Now, x: Value, *others: Value) -> Value:
        return x << self.operand(others)


class ShiftRight(_WithOperand, name="shift_right"):
    """Shift the word right, keeping its sign: the low bits are lost, which rounds down.

    A second input gives the count, held to 0..64.
    """

    by = Param(_PLACES, None, "How many places, if there is no second input.")

    def step(self, now: Now, x: Value, *others: Value) -> Value:
        return x >> self.operand(others)


class IntegerDivide(_WithOperand, name="integer_divide"):
    """The whole part of x / by. Dividing by 0 gives 0; `modulo` gives the remainder."""

    by = Param(_WORD, None, "The divisor, if there is no second input.")
    rounding = Param(
        params.choice("floor", "toward_zero"), "floor", "Python rounds down, and C toward zero."
    )

    def step(self, now: Now, x: Value, *others: Value) -> Value:
        x = _word(x)
        by = _word(self.operand(others))
        if self.rounding == "floor":
            return x // by
        magnitude = abs(x) // abs(by)
        return ops.where((x < 0) ^ (by < 0), -magnitude, magnitude)


class BitLength(Block, name="bit_length"):
    """How many bits the magnitude of the raw word takes: 0 for 0, 1 for 1, 3 for 4 to 7."""

    def step(self, now: Now, x: Value) -> Value:
        return ops.bit_length(x)


class BitField(Block, name="bit_field"):
    """The integer in `width` bits of the raw word, from bit `low` up; bit 0 is the lowest."""

    low = Param(params.integer(0, 64), 0, "The lowest bit of the field.")
    width = Param(params.integer(1, 64), 1, "How many bits it has.")
    sign_extend = Param(params.FLAG, False, "Whether its top bit is a two's complement sign.")

    def step(self, now: Now, x: Value) -> Value:
        mask = (1 << self.width) - 1
        field = (_with_point(x, 0) >> self.low) & mask
        if not self.sign_extend:
            return field
        # Flipping the top bit and subtracting it changes its weight from positive to negative.
        top_bit = 1 << (self.width - 1)
        return (field ^ top_bit) - top_bit


class Reinterpret(Block, name="reinterpret"):
    """Keep the bits and move the binary point: y = raw word / 2^frac."""

    frac = Param(params.integer(-256, 256), 0, "The new fraction bits; 0 gives the raw integer.")

    def step(self, now: Now, x: Value) -> Value:
        return _with_point(x, self.frac)
