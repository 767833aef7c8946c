"""The element-wise operations on integers, as words that agree with `flowdsp.ir.evaluation`."""

from __future__ import annotations

from collections.abc import Sequence

from flowdsp.backends.verilog.logic import Logic, hull, is_power_of_two
from flowdsp.backends.verilog.words import Part, Word
from flowdsp.ir import evaluation
from flowdsp.ir.intervals import Interval
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op

_UNSIGNED_64 = Interval(0, 2**64 - 1)


def apply(logic: Logic, node: Node, args: Sequence[Word]) -> Word:
    """Return one element of an element-wise node, or one step of a fold."""
    op = node.fold_op if node.op == Op.FOLD else node.op
    a, b = args[0], args[-1]
    match op:
        case Op.COPY:
            return a
        case Op.ADD:
            return logic.add(a, b)
        case Op.SUB:
            return logic.sub(a, b)
        case Op.MUL:
            return logic.mul(a, b)
        case Op.NEG:
            return logic.neg(a)
        case Op.MIN:
            return logic.minimum(a, b)
        case Op.MAX:
            return logic.maximum(a, b)
        case Op.LT:
            return logic.less(a, b)
        case Op.LE:
            return logic.inverse(logic.less(b, a))
        case Op.EQ:
            return logic.equal(a, b)
        case Op.NE:
            return logic.inverse(logic.equal(a, b))
        case Op.SELECT:
            return logic.select(logic.equal(a, logic.const(0)), b, args[1])
        case Op.SHIFT:
            return logic.shift(a, node.places)
        case Op.WRAP:
            return logic.wrap(a, node.fixed.interval)
        case Op.AND | Op.OR | Op.XOR:
            return logic.bitwise(Part(op), a, b)
        case Op.SHL | Op.SHR:
            return _shifted(logic, a, b, left=op == Op.SHL)
        case Op.IDIV | Op.IMOD:
            quotient, remainder = _divided(logic, a, b)
            return quotient if op == Op.IDIV else remainder
        case Op.BIT_LENGTH:
            lengths = Interval(a.range.low.bit_length(), a.range.high.bit_length())
            return logic.make(Part.BIT_LENGTH, [a], lengths)
        case Op.HASH:
            return _split_mix(logic, a, b)
    raise AssertionError(f"{op} is no operation on integers")


def _shifted(logic: Logic, x: Word, count: Word, left: bool) -> Word:
    if count.value is not None:
        return logic.shift(x, count.value if left else -count.value)
    farthest = x.range.shifted(count.range.high if left else -count.range.high)
    return logic.make(Part.SHL if left else Part.SHR, [x, count], x.range.union(farthest))


def _divided(logic: Logic, a: Word, b: Word) -> tuple[Word, Word]:
    """Return Python's ``divmod(a, b)``, or zeros if b is 0, from a division of magnitudes."""
    zero, one = logic.const(0), logic.const(1)
    if b.value is not None and is_power_of_two(b.value):
        return logic.shift(a, 1 - b.value.bit_length()), logic.wrap(a, Interval(0, b.value - 1))

    def natural(x: Word) -> Word:
        return logic.within(x, Interval(0, max(x.range.high, 0)))

    # Negating both operands keeps the quotient, and negates the remainder.
    flips = logic.less(b, zero)
    a = logic.select(flips, logic.neg(a), a)
    divisor = logic.maximum(natural(logic.select(flips, logic.neg(b), b)), one)
    # For a negative a, a // b is -1 - (-1 - a) // b.
    is_negative = logic.less(a, zero)
    dividend = natural(logic.select(is_negative, logic.sub(logic.const(-1), a), a))
    operands = [dividend, divisor]
    room = hull([zero, *operands])
    whole = logic.make(Part.DIV, operands, room)
    whole = logic.within(whole, Interval(0, dividend.range.high // divisor.range.low))
    rest = logic.within(logic.make(Part.REM, operands, room), Interval(0, divisor.range.high - 1))
    whole = logic.select(is_negative, logic.sub(logic.const(-1), whole), whole)
    rest = logic.select(is_negative, logic.sub(logic.sub(divisor, one), rest), rest)
    rest = logic.select(flips, logic.neg(rest), rest)
    by_zero = logic.equal(b, zero)
    return logic.select(by_zero, zero, whole), logic.select(by_zero, zero, rest)


def _split_mix(logic: Logic, counter: Word, key: Word) -> Word:
    def times(z: Word, factor: int) -> Word:
        return logic.wrap(logic.mul(z, logic.const(factor)), _UNSIGNED_64)

    def mixed(z: Word, places: int) -> Word:
        return logic.bitwise(Part.XOR, z, logic.shift(z, -places))

    z = logic.wrap(logic.add(key, times(counter, evaluation.GOLDEN)), _UNSIGNED_64)
    z = times(mixed(z, 30), evaluation.MIX_1)
    z = times(mixed(z, 27), evaluation.MIX_2)
    return logic.shift(mixed(z, 31), -11)


def signed_digits(number: int) -> list[tuple[int, int]]:
    """Return the place and the sign of each canonical signed digit that is not 0, highest first.

    No two are neighbours, and no other sum of signed powers of two has fewer terms.
    """
    digits = []
    place = 0
    while number:
        if number % 2:
            sign = 2 - number % 4
            digits.append((place, sign))
            number -= sign
        number //= 2
        place += 1
    return digits[::-1]


def multiply_by_shifts(logic: Logic, words: list[Word]) -> None:
    """Replace each multiplication by a constant with shifts and adds, in place."""
    for word in words:
        if word.part != Part.MUL:
            continue
        factor, x = sorted(word.args, key=lambda arg: arg.value is None)
        if factor.value is None:
            continue
        logic.block, logic.timing = word.block, word.timing
        total = logic.const(0)
        # Starting with a digit that is added saves a negation.
        for place, sign in sorted(signed_digits(factor.value), key=lambda digit: -digit[1]):
            term = logic.shift(x, place)
            total = logic.add(total, term) if sign > 0 else logic.sub(total, term)
        word.become(logic.within(total, word.range))
