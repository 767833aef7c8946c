"""Typed arithmetic: from operand nodes to a result node, with the type that holds every result.

Fixed point stays exact, and anything mixed is floating point.
"""

from __future__ import annotations

from flowdsp import limits
from flowdsp.errors import FlowError
from flowdsp.ir.elementary.catalogue import SINGLE_SUFFIX
from flowdsp.ir.frames import apply, fold
from flowdsp.ir.nodes import Node, integer
from flowdsp.ir.operations import Op
from flowdsp.ir.types import FLAG, REAL, SINGLE, Fixed, Float, Number, common, scaled


def cast(x: Node, number: Number) -> Node:
    """Return the same values in a type that holds them, or in floating point."""
    if x.type == number:
        return x
    if isinstance(number, Fixed):
        return apply(Op.SHIFT, [x], number, number.frac - x.fixed.frac)
    if number == SINGLE and isinstance(x.type, Fixed):
        x = cast(x, REAL)
    return apply(Op.CAST, [x], number)


def floating(x: Node) -> Node:
    return x if isinstance(x.type, Float) else cast(x, REAL)


def rescale(x: Node, frac: int) -> Node:
    """Return a fixed-point value with `frac` fraction bits, rounded down."""
    return x if x.fixed.frac == frac else cast(x, scaled(x.fixed, frac))


def retype(x: Node, number: Fixed) -> Node:
    """Read the same raw integers as another type, whose range must hold them."""
    return x if x.type == number else apply(Op.SHIFT, [x], number, 0)


def align(a: Node, b: Node) -> tuple[Node, Node]:
    """Return both in one floating-point type, or both with the same fraction bits."""
    if isinstance(a.type, Fixed) and isinstance(b.type, Fixed):
        frac = max(a.type.frac, b.type.frac)
        return rescale(a, frac), rescale(b, frac)
    if a.type == b.type:
        return a, b
    number = common(a.type, b.type)
    return cast(a, number), cast(b, number)


def add(a: Node, b: Node) -> Node:
    a, b = align(a, b)
    number = a.type
    if isinstance(number, Fixed):
        number = Fixed(*number.interval.plus(b.fixed.interval), number.frac)
    return apply(Op.ADD, (a, b), number)


def sub(a: Node, b: Node) -> Node:
    a, b = align(a, b)
    number = a.type
    if isinstance(number, Fixed):
        number = Fixed(*number.interval.minus(b.fixed.interval), number.frac)
    return apply(Op.SUB, (a, b), number)


def mul(a: Node, b: Node) -> Node:
    if isinstance(a.type, Fixed) and isinstance(b.type, Fixed):
        products = a.type.interval.times(b.type.interval)
        return apply(Op.MUL, (a, b), Fixed.holding(*products, frac=a.type.frac + b.type.frac))
    a, b = align(a, b)
    return apply(Op.MUL, (a, b), a.type)


def div(a: Node, b: Node) -> Node:
    a, b = (floating(x) for x in align(a, b))
    return apply(Op.DIV, (a, b), a.type)


def neg(x: Node) -> Node:
    number = x.type
    if isinstance(number, Fixed):
        number = Fixed(*number.interval.negated(), number.frac)
    return apply(Op.NEG, [x], number)


def absolute(x: Node) -> Node:
    if isinstance(x.type, Fixed):
        return apply(Op.MAX, (x, neg(x)), Fixed(0, max(x.type.high, -x.type.low), x.type.frac))
    return apply(Op.ABS, [x], x.type)


def extreme(op: Op, a: Node, b: Node) -> Node:
    """Return the lesser of two values for `Op.MIN`, and the greater for `Op.MAX`."""
    a, b = align(a, b)
    number = a.type
    if isinstance(number, Fixed):
        pick = min if op == Op.MIN else max
        number = Fixed(pick(number.low, b.fixed.low), pick(number.high, b.fixed.high), number.frac)
    return apply(op, (a, b), number)


def clamp(x: Node, low: int, high: int) -> Node:
    """Limit the raw integers of a fixed-point value."""
    frac = x.fixed.frac
    if x.fixed.low < low or low > 0:
        x = extreme(Op.MAX, x, integer(low, frac))
    return extreme(Op.MIN, x, integer(high, frac)) if x.fixed.high > high else x


def compare(op: Op, a: Node, b: Node) -> Node:
    """Return 1 where one of the four comparisons holds, and 0 elsewhere."""
    return apply(op, align(a, b), FLAG)


def select(condition: Node, a: Node, b: Node) -> Node:
    if condition.type != FLAG:
        condition = compare(Op.NE, condition, integer(0))
    a, b = align(a, b)
    return apply(Op.SELECT, (condition, a, b), common(a.type, b.type))


def call(name: str, *args: Node) -> Node:
    """Call an elementary function on doubles; float32 operands give a float32 result."""
    doubles = [cast(arg, REAL) for arg in args]
    if all(arg.type == SINGLE for arg in args):
        return cast(apply(Op.CALL, doubles, REAL, name + SINGLE_SUFFIX), SINGLE)
    return apply(Op.CALL, doubles, REAL, name)


def whole(x: Node, bits: int = 54) -> Node:
    """Return an integer: the value rounded down and, if it is floating point, saturated."""
    if isinstance(x.type, Fixed):
        return rescale(x, 0)
    return apply(Op.TO_INT, [apply(Op.FLOOR, [cast(x, REAL)], REAL)], Fixed.word(bits))


def _as_fixed(x: Node) -> Node:
    return x if isinstance(x.type, Fixed) else whole(x)


def bitwise(op: Op, a: Node, b: Node) -> Node:
    """Return the and, or or xor of two's complement words with their points aligned."""
    a, b = align(_as_fixed(a), _as_fixed(b))
    frac = a.fixed.frac
    number = Fixed.word(max(a.fixed.bits, b.fixed.bits), frac)
    unsigned_highs = [x.fixed.high for x in (a, b) if x.fixed.low == 0]
    if op == Op.AND and unsigned_highs:
        number = Fixed(0, min(unsigned_highs), frac)
    elif len(unsigned_highs) == 2:
        number = Fixed(0, number.high, frac)
    return apply(op, (a, b), number)


def invert(x: Node) -> Node:
    """Flip every bit of the raw word."""
    x = _as_fixed(x)
    return sub(integer(-1, x.fixed.frac), x)


def shift(x: Node, count: Node, left: bool) -> Node:
    """Shift the raw word; bits that leave on the right are lost. Counts are held to 0..64."""
    x = _as_fixed(x)
    count = clamp(whole(count), 0, 64)
    word = x.fixed
    if count.op == Op.CONST and not count.shape:
        return shift_by(x, count.data if left else -count.data)
    if left:
        return apply(Op.SHL, (x, count), Fixed(*word.interval.shifted(count.fixed.high), word.frac))
    return apply(Op.SHR, (x, clamp(count, 0, word.bits - 1)), word)


def shift_by(x: Node, places: int) -> Node:
    """Shift the raw word by any number of places: to the left, or to the right if negative."""
    x = _as_fixed(x)
    word = x.fixed
    if places > limits.WORD_BITS:
        raise FlowError(
            f"a shift by {places} places needs a word of over {limits.WORD_BITS} bits",
            "Shift by less, or multiply by a float.",
        )
    places = max(places, -word.bits)  # only the sign is left by then
    return apply(Op.SHIFT, [x], Fixed(*word.interval.shifted(places), word.frac), places)


def bit_length(x: Node) -> Node:
    """Return how many bits the magnitude of the raw word takes."""
    x = absolute(_as_fixed(x))
    return apply(Op.BIT_LENGTH, [x], Fixed(0, x.fixed.high.bit_length(), 0))


def floor_divide(a: Node, b: Node) -> Node:
    a, b = align(a, b)
    if isinstance(a.type, Float):
        return apply(Op.FLOOR, [div(a, b)], a.type)
    low, high = a.type.interval
    if b.op == Op.CONST and not b.shape and b.data > 0:
        return apply(Op.IDIV, (a, b), Fixed(low // b.data, high // b.data, 0))
    largest = max(high, -low)
    return apply(Op.IDIV, (a, b), Fixed(-largest, largest, 0))


def modulo(a: Node, b: Node) -> Node:
    """Return the remainder that has the sign of `b`."""
    a, b = align(a, b)
    if isinstance(b.type, Fixed):
        low, high = b.type.interval
        return apply(Op.IMOD, (a, b), Fixed(min(low + 1, 0), max(high - 1, 0), b.type.frac))
    # C's remainder has the sign of `a`. Where that is not the sign of `b`, one more `b` is added.
    remainder = call("fmod", a, b)
    zero = integer(0)
    signs_differ = select(
        compare(Op.LT, b, zero), compare(Op.LT, zero, remainder), compare(Op.LT, remainder, zero)
    )
    return select(signs_differ, add(remainder, b), remainder)


def reduce(op: Op, x: Node) -> Node:
    """Combine the rows of a frame, first to last, by adding, multiplying, min or max."""
    if op == Op.MUL:
        x = floating(x)
    number = x.type
    if op == Op.ADD and isinstance(number, Fixed):
        rows = x.shape[0]
        number = Fixed(number.low * rows, number.high * rows, number.frac)
    return fold(op, x, number)


class WordTooWide(FlowError):
    """An exact fixed-point result needs more bits than any engine will compute with."""


def check_width(number: Number) -> None:
    if isinstance(number, Fixed) and max(number.bits, abs(number.frac)) > limits.WORD_BITS:
        raise WordTooWide(
            f"its exact result has grown past {limits.WORD_BITS} bits",
            "Give this block, or one before it, a format.",
        )
