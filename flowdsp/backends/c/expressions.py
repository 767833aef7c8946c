"""The element-wise operations as C expressions that agree with `flowdsp.ir.evaluation`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from flowdsp.compiler.value_ranges import ValueRanges
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Fixed, Float, Number

# How tightly an expression binds. Whatever is looser than a sum always gets brackets.
ATOM, UNARY, PRODUCT, SUM, LOOSE = range(5)
#: Integer types from the narrowest; `wide` is a struct of 32-bit limbs.
INTEGERS = ("int8_t", "int16_t", "int32_t", "int64_t", "wide")
COMPARISONS = {Op.LT: "<", Op.LE: "<=", Op.EQ: "==", Op.NE: "!="}
BITWISE = {Op.AND: "&", Op.OR: "|", Op.XOR: "^"}
_INFIX = {Op.ADD: ("+", SUM), Op.SUB: ("-", SUM), Op.MUL: ("*", PRODUCT), Op.DIV: ("/", PRODUCT)}
_INFIX |= {op: (sign, LOOSE) for op, sign in (COMPARISONS | BITWISE).items()}


class Expression(NamedTuple):
    text: str
    type: str
    level: int = ATOM

    def within(self, level: int) -> str:
        return self.text if self.level <= level else f"({self.text})"


def integer_type(bits: int) -> str:
    return INTEGERS[min(max((bits - 1).bit_length() - 3, 0), 4)]


def c_type(number: Number) -> str:
    """Return the narrowest C type that holds a number."""
    if isinstance(number, Float):
        return "float" if number.bits == 32 else "double"
    return integer_type(number.bits)


def spelled(value: Any, type: str) -> str:
    """Return the constant of a standard type that is exactly this value."""
    if type in INTEGERS:
        return {-(2**31): "INT32_MIN", -(2**63): "INT64_MIN"}.get(int(value), str(int(value)))
    if not math.isfinite(value):
        return "NAN" if math.isnan(value) else "INFINITY" if value > 0 else "-INFINITY"
    return f"{np.float32(value)!s}f" if type == "float" else repr(float(value))


def converted(x: Expression, type: str) -> Expression:
    """Return an expression in another type, which must hold its value."""
    if x.type == type:
        return x
    if type == "wide":
        return _call("wide_from", type, x)
    if x.type == "wide":
        return converted(_call("wide_low", "int64_t", x), type)
    return Expression(f"({type}){x.within(UNARY)}", type, UNARY)


def assigned(x: Expression, type: str) -> str:
    """Return what to store in a variable of a type; a narrowing has a cast, a widening none."""
    plain = "wide" not in (x.type, type) and {x.type, type} <= set(INTEGERS)
    return x.text if plain and _rank(x.type) <= _rank(type) else converted(x, type).text


def _rank(type: str) -> int:
    return INTEGERS.index(type)


def _call(function: str, type: str, *args: Expression) -> Expression:
    return Expression(f"{function}({', '.join(arg.text for arg in args)})", type)


def _helper_call(stem: str, args: Sequence[Expression], work: str) -> Expression:
    """Call the 32-bit or the 64-bit version of one of the integer helper functions."""
    bits = 64 if work == "int64_t" else 32
    return _call(f"{stem}{bits}", f"int{bits}_t", *args)


def _infix(op: Op, a: Expression, b: Expression, type: str) -> Expression:
    sign, level = _INFIX[op]
    left, right = (
        (level, level - 1) if level < LOOSE else (SUM if op in COMPARISONS else UNARY,) * 2
    )
    return Expression(f"{a.within(left)} {sign} {b.within(right)}", type, level)


def _choice(args: Sequence[Expression], type: str) -> Expression:
    flag, a, b = args
    compared = flag.level == LOOSE and flag.type == "int8_t" and " ? " not in flag.text
    test = flag.text if flag.level == ATOM or compared else f"{flag.within(SUM)} != 0"
    return Expression(f"{test} ? {a.within(SUM)} : {b.within(SUM)}", type, LOOSE)


class Arithmetic:
    """Writes operations in the narrowest C type in which they are exact."""

    def __init__(self, ranges: ValueRanges) -> None:
        self.ranges = ranges
        fixed = [n for n, number in ranges.types.items() if isinstance(number, Fixed)]
        # One spare bit lets the magnitude of the most negative value be held.
        self.limbs = max([64, *map(self._working_bits, fixed)]) // 32 + 1

    def type(self, node: Node) -> str:
        return c_type(self.ranges.types[node])

    def item(self, value: Any, type: str) -> str:
        """Return a constant as an initializer."""
        if type != "wide":
            return spelled(value, type)
        limbs = (f"0x{int(value) >> 32 * k & 2**32 - 1:X}u" for k in range(self.limbs))
        return "{{" + ", ".join(limbs) + "}}"

    def constant(self, value: Any, type: str = "int8_t") -> Expression:
        """Return a constant; an integer takes the narrowest type that holds it."""
        if type in INTEGERS:
            type = c_type(Fixed.holding(int(value)))
        text = self.item(value, type)
        if type == "wide":
            return Expression(f"(wide){text}", type, UNARY)
        if type == "double" and not math.isfinite(value):
            text = f"(double){text}"
        return Expression(text, type, UNARY if text[0] in "-(" else ATOM)

    def _working_bits(self, node: Node) -> int:
        operands = () if node.op == Op.READ else node.args
        bits = [self.ranges.types[n].bits for n in (node, *operands) if isinstance(n.type, Fixed)]
        if node.op in (Op.SHL, Op.SHR):
            bits.append(self.ranges.interval(node.args[1])[1] + 2)
        elif node.op == Op.SHIFT:
            bits.append(node.places + 2)
        elif node.op == Op.WRAP:
            bits.append(node.fixed.bits + 1)
        return max(bits)

    def apply(self, op: Op, node: Node, args: Sequence[Expression]) -> Expression:
        """Return `op` of some operands, where `node` gives the types and the attribute."""
        type = self.type(node)
        if op == Op.COPY:
            return args[0]
        if op == Op.MUL and (rest := [a for a in args if a.text not in ("1", "1.0", "1.0f")]) != [
            *args
        ]:
            return (rest or args)[0]
        if op == Op.TO_INT:
            limits = map(self.constant, (node.fixed.low, node.fixed.high))
            return _call("to_integer", "int64_t", args[0], *limits)
        if op == Op.HASH:
            words = (_call("wide_low", "int64_t", a) if a.type == "wide" else a for a in args)
            return _call("split_mix", "int64_t", *(converted(a, "uint64_t") for a in words))
        if op == Op.CAST:
            return self._cast(args[0], node.args[0].type, type)
        if args[-1].type not in INTEGERS:
            return self._floating(op, node, args, type)
        work = max([integer_type(self._working_bits(node)), *(a.type for a in args)], key=_rank)
        if op == Op.SHIFT:
            if not node.places:
                return args[0]
            most = 32 * self.limbs if work == "wide" else max(8 << _rank(work), 32)
            places = node.places if node.places > 0 else min(-node.places, most - 1)
            op, args = Op.SHL if node.places > 0 else Op.SHR, [args[0], self.constant(places)]
        elif op == Op.WRAP:
            args = [args[0], self.constant(node.fixed.bits)]
        if work != "wide":
            return self._integer(op, args, work)
        result = self._wide(op, args)
        return converted(result, "int64_t") if result.type == "wide" != type else result

    def clamp(self, x: Expression, low: int, high: int) -> Expression:
        args = [x, self.constant(low), self.constant(high)]
        work = max((arg.type for arg in args), key=_rank)
        if work == "wide":
            return self._wide(Op.MIN, [self._wide(Op.MAX, args[:2]), args[2]])
        return _helper_call("clamp", args, work)

    def _cast(self, x: Expression, source: Number, type: str) -> Expression:
        y = converted(_call("wide_to_double", "double", x) if x.type == "wide" else x, type)
        if isinstance(source, Fixed) and source.frac:
            return _infix(Op.MUL, y, Expression(f"0x1p{-source.frac}", type), type)
        return y

    def _floating(self, op: Op, node: Node, args: Sequence[Expression], type: str) -> Expression:
        if op in _INFIX:
            return _infix(op, args[0], args[1], type)
        if op == Op.SELECT:
            return _choice(args, type)
        if op == Op.NEG:
            return Expression(f"-{args[0].within(ATOM)}", type, UNARY)
        if op in (Op.MIN, Op.MAX):
            return _call(f"{op}_{type}", type, *args)
        name = node.function_name if op == Op.CALL else "fabs" if op == Op.ABS else op
        return _call(name + "f" * (type == "float"), type, *args)

    def _integer(self, op: Op, args: Sequence[Expression], work: str) -> Expression:
        if op == Op.SHL:
            x, count = args
            power = Expression(f"({work})1 << {count.within(UNARY)}", work, LOOSE)
            op, args = (
                Op.MUL,
                [x, self.constant(1 << int(count.text)) if count.text.isdigit() else power],
            )
        if op in COMPARISONS:
            a, b = args
            if a.text == b.text:  # compilers warn of a comparison with itself
                a, b = _infix(Op.SUB, a, a, a.type), self.constant(0)
            return _infix(op, a, b, "int8_t")
        if op == Op.SELECT:
            return _choice(args, max((arg.type for arg in args[1:]), key=_rank))
        if op in _INFIX or op == Op.NEG:
            # An int may be as short as 16 bits, and a constant as long as the compiler likes.
            args = list(args)
            if _rank(work) > 1 and all(a.type != work for a in args):
                place = int(args[0].text.lstrip("-").isdigit() and len(args) > 1)
                args[place] = converted(args[place], work)
            work = max(work, "int16_t", key=_rank)
            if op == Op.NEG:
                return Expression(f"-{args[0].within(ATOM)}", work, UNARY)
            return _infix(op, args[0], args[1], work)
        if op == Op.SHR:
            args = [args[0], _count(args[1])]
        return _helper_call(op, args, work)

    def _wide(self, op: Op, args: Sequence[Expression]) -> Expression:
        words = [converted(arg, "wide") for arg in args]
        if op == Op.SELECT:
            return _choice([args[0], *words[1:]], "wide")
        if op in (Op.SHL, Op.SHR, Op.WRAP):
            words[1] = _count(args[1])
        type = "int8_t" if op in COMPARISONS else "int16_t" if op == Op.BIT_LENGTH else "wide"
        return _call(f"wide_{op}", type, *words)


def _count(x: Expression) -> Expression:
    return x if x.type in INTEGERS[:2] else converted(x, "int16_t")
