"""Typed arithmetic on nodes: fixed point stays exact, and anything mixed is floating point."""

from __future__ import annotations

from flowdsp import limits
from flowdsp.errors import FlowError
from flowdsp.ir.frames import apply, fold
from flowdsp.ir.nodes import Node, integer
from flowdsp.ir.types import FLAG, REAL, SINGLE, Fixed, Float, Number, common, scaled


def cast(x: Node, number: Number) -> Node:
    """Return the same values in a type that holds them, or in floating point."""
    if x.type == number:
        return x
    if isinstance(number, Fixed):
        return apply("shift", [x], number, number.frac - x.fixed.frac)
    if number == SINGLE and isinstance(x.type, Fixed):
        x = cast(x, REAL)
    return apply("cast", [x], number)


def floating(x: Node) -> Node:
    return x if isinstance(x.type, Float) else cast(x, REAL)


def rescale(x: Node, frac: int) -> Node:
    """Return a fixed-point value with `frac` fraction bits, rounded down."""
    return x if x.fixed.frac == frac else cast(x, scaled(x.fixed, frac))


def retype(x: Node, number: Fixed) -> Node:
    """Read the same raw integers as another type, whose range must hold them."""
    return x if x.type == number else apply("shift", [x], number, 0)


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
    if isinstance(p := a.type, Fixed):
        return apply("add", (a, b), Fixed(p.low + b.fixed.low, p.high + b.fixed.high, p.frac))
    return apply("add", (a, b), p)


def sub(a: Node, b: Node) -> Node:
    a, b = align(a, b)
    if isinstance(p := a.type, Fixed):
        return apply("sub", (a, b), Fixed(p.low - b.fixed.high, p.high - b.fixed.low, p.frac))
    return apply("sub", (a, b), p)


def mul(a: Node, b: Node) -> Node:
    if isinstance(p := a.type, Fixed) and isinstance(q := b.type, Fixed):
        corners = (p.low * q.low, p.low * q.high, p.high * q.low, p.high * q.high)
        return apply("mul", (a, b), Fixed.holding(*corners, frac=p.frac + q.frac))
    a, b = align(a, b)
    return apply("mul", (a, b), a.type)


def div(a: Node, b: Node) -> Node:
    a, b = (floating(x) for x in align(a, b))
    return apply("div", (a, b), a.type)


def neg(x: Node) -> Node:
    p = x.type
    return apply("neg", [x], Fixed(-p.high, -p.low, p.frac) if isinstance(p, Fixed) else p)


def absolute(x: Node) -> Node:
    if isinstance(p := x.type, Fixed):
        return apply("max", (x, neg(x)), Fixed(0, max(p.high, -p.low), p.frac))
    return apply("abs", [x], p)


def extreme(op: str, a: Node, b: Node) -> Node:
    """Return the ``min`` or the ``max``."""
    a, b = align(a, b)
    if isinstance(p := a.type, Fixed):
        pick = min if op == "min" else max
        return apply(
            op, (a, b), Fixed(pick(p.low, b.fixed.low), pick(p.high, b.fixed.high), p.frac)
        )
    return apply(op, (a, b), p)


def clamp(x: Node, low: int, high: int) -> Node:
    """Limit the raw integers of a fixed-point value."""
    frac = x.fixed.frac
    if x.fixed.low < low or low > 0:
        x = extreme("max", x, integer(low, frac))
    return extreme("min", x, integer(high, frac)) if x.fixed.high > high else x


def compare(op: str, a: Node, b: Node) -> Node:
    """Return the flag ``lt``, ``le``, ``eq`` or ``ne``."""
    return apply(op, align(a, b), FLAG)


def select(condition: Node, a: Node, b: Node) -> Node:
    if condition.type != FLAG:
        condition = compare("ne", condition, integer(0))
    a, b = align(a, b)
    return apply("select", (condition, a, b), common(a.type, b.type))


def call(name: str, *args: Node) -> Node:
    """Call the C library on doubles; float32 operands give a float32 result."""
    result = apply("call", [cast(arg, REAL) for arg in args], REAL, name)
    return cast(result, SINGLE) if all(arg.type == SINGLE for arg in args) else result


def whole(x: Node, bits: int = 54) -> Node:
    """Return an integer: the value rounded down and, if it is floating point, saturated."""
    if isinstance(x.type, Fixed):
        return rescale(x, 0)
    return apply("to_int", [apply("floor", [cast(x, REAL)], REAL)], Fixed.word(bits))


def _exact(x: Node) -> Node:
    return x if isinstance(x.type, Fixed) else whole(x)


def bitwise(op: str, a: Node, b: Node) -> Node:
    """Return ``and``, ``or`` or ``xor`` of two's complement words with their points aligned."""
    a, b = align(_exact(a), _exact(b))
    p, q = a.fixed, b.fixed
    number = Fixed.word(max(p.bits, q.bits), p.frac)
    unsigned = [n.high for n in (p, q) if n.low == 0]
    if op == "and" and unsigned:
        number = Fixed(0, min(unsigned), p.frac)
    elif len(unsigned) == 2:
        number = Fixed(0, number.high, p.frac)
    return apply(op, (a, b), number)


def invert(x: Node) -> Node:
    x = _exact(x)
    return sub(integer(-1, x.fixed.frac), x)


def shift(x: Node, count: Node, left: bool) -> Node:
    """Shift the raw word; bits that leave on the right are lost. Counts are held to 0..64."""
    x, count = _exact(x), clamp(whole(count), 0, 64)
    p = x.fixed
    if count.op == "const" and not count.shape:
        by = count.attr if left else -count.attr
        return apply("shift", [x], scaled(p, p.frac + by)._replace(frac=p.frac), by)
    if left:
        most = count.fixed.high
        return apply("shl", (x, count), Fixed(p.low << most, p.high << most, p.frac))
    return apply("shr", (x, clamp(count, 0, p.bits - 1)), p)


def bit_length(x: Node) -> Node:
    """Return how many bits the magnitude of the raw word takes."""
    x = absolute(_exact(x))
    return apply("bit_length", [x], Fixed(0, x.fixed.high.bit_length(), 0))


def floor_divide(a: Node, b: Node) -> Node:
    a, b = align(a, b)
    if isinstance(p := a.type, Float):
        return apply("floor", [div(a, b)], p)
    if b.op == "const" and not b.shape and b.attr > 0:
        return apply("idiv", (a, b), Fixed(p.low // b.attr, p.high // b.attr, 0))
    most = max(p.high, -p.low)
    return apply("idiv", (a, b), Fixed(-most, most, 0))


def modulo(a: Node, b: Node) -> Node:
    """Return the remainder that has the sign of `b`."""
    a, b = align(a, b)
    if isinstance(q := b.type, Fixed):
        return apply("imod", (a, b), Fixed(min(q.low + 1, 0), max(q.high - 1, 0), q.frac))
    rest, zero = call("fmod", a, b), integer(0)
    opposed = select(compare("lt", b, zero), compare("lt", zero, rest), compare("lt", rest, zero))
    return select(opposed, add(rest, b), rest)


def reduce(op: str, x: Node) -> Node:
    """Combine the rows of a frame, first to last, by ``add``, ``mul``, ``min`` or ``max``."""
    if op == "mul":
        x = floating(x)
    p, rows = x.type, x.shape[0]
    grows = op == "add" and isinstance(p, Fixed)
    return fold(op, x, Fixed(x.fixed.low * rows, x.fixed.high * rows, x.fixed.frac) if grows else p)


def check_width(number: Number) -> None:
    if isinstance(number, Fixed) and max(number.bits, abs(number.frac)) > limits.WORD_BITS:
        raise FlowError(
            f"its exact result has grown past {limits.WORD_BITS} bits",
            "Give this block, or one before it, a format.",
        )
