"""The element-wise operations as C expressions that agree with `flowdsp.ir.evaluation`.

A node and the expressions of its operands go in, and the expression of its result comes out.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from flowdsp.backends.c.elementary import c_name
from flowdsp.compiler.value_ranges import ValueRanges
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Fixed, Float, Number

# How tightly an expression binds. Whatever is looser than a sum always gets brackets.
ATOM, UNARY, PRODUCT, SUM, LOOSE = range(5)
#: Integer types from the narrowest; `wide` is a struct of 32-bit limbs.
INTEGERS = ("int8_t", "int16_t", "int32_t", "int64_t", "wide")
_BITS = {"int8_t": 8, "int16_t": 16, "int32_t": 32, "int64_t": 64}
_LIMB_BITS = 32
#: C reads these as the negation of a number that is too large for the type.
_NAMED_INTEGERS = {-(2**31): "INT32_MIN", -(2**63): "INT64_MIN"}
_ONES = ("1", "1.0", "1.0f")
COMPARISONS = {Op.LT: "<", Op.LE: "<=", Op.EQ: "==", Op.NE: "!="}
BITWISE = {Op.AND: "&", Op.OR: "|", Op.XOR: "^"}
_INFIX = {Op.ADD: ("+", SUM), Op.SUB: ("-", SUM), Op.MUL: ("*", PRODUCT), Op.DIV: ("/", PRODUCT)}
_INFIX |= {op: (sign, LOOSE) for op, sign in (COMPARISONS | BITWISE).items()}


class Expression(NamedTuple):
    """Some C, with the C type of its value and how tightly it binds."""

    text: str
    type: str
    level: int = ATOM

    def within(self, level: int) -> str:
        """Return the text, in brackets if it binds more loosely than a level."""
        return self.text if self.level <= level else f"({self.text})"


def integer_type(bits: int) -> str:
    """Return the narrowest signed type that has this many bits."""
    for type, size in _BITS.items():
        if bits <= size:
            return type
    return "wide"


def c_type(number: Number) -> str:
    """Return the narrowest C type that holds a number."""
    if isinstance(number, Float):
        return "float" if number.bits == 32 else "double"
    return integer_type(number.bits)


def literal(value: Any, type: str) -> str:
    """Return the constant of a standard type that is exactly this value."""
    if type in INTEGERS:
        return _NAMED_INTEGERS.get(int(value), str(int(value)))
    if math.isnan(value):
        return "NAN"
    if math.isinf(value):
        return "INFINITY" if value > 0 else "-INFINITY"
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
    if x.type in _BITS and type in _BITS and _BITS[x.type] <= _BITS[type]:
        return x.text
    return converted(x, type).text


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
    if op in COMPARISONS:
        left = right = SUM
    elif op in BITWISE:
        left = right = UNARY
    else:
        # C groups from the left, so an equal operator on the right needs brackets.
        left = level
        right = level - 1
    return Expression(f"{a.within(left)} {sign} {b.within(right)}", type, level)


def _conditional(args: Sequence[Expression], type: str) -> Expression:
    flag, a, b = args
    is_comparison = flag.level == LOOSE and flag.type == "int8_t" and " ? " not in flag.text
    test = flag.text if flag.level == ATOM or is_comparison else f"{flag.within(SUM)} != 0"
    return Expression(f"{test} ? {a.within(SUM)} : {b.within(SUM)}", type, LOOSE)


class Arithmetic:
    """Writes operations in the narrowest C type in which they are exact.

    Attributes:
        limbs: How many limbs the type `wide` needs for this program.
    """

    def __init__(self, ranges: ValueRanges) -> None:
        self.ranges = ranges
        fixed = [n for n, number in ranges.types.items() if isinstance(number, Fixed)]
        # One spare bit lets the magnitude of the most negative value be held.
        self.limbs = max([64, *map(self._working_bits, fixed)]) // _LIMB_BITS + 1

    def type(self, node: Node) -> str:
        return c_type(self.ranges.types[node])

    def initial_value(self, value: Any, type: str) -> str:
        """Return a constant as an initializer."""
        if type != "wide":
            return literal(value, type)
        limbs = [(int(value) >> (_LIMB_BITS * k)) % 2**_LIMB_BITS for k in range(self.limbs)]
        return "{{" + ", ".join(f"0x{limb:X}u" for limb in limbs) + "}}"

    def constant(self, value: Any, type: str = "int8_t") -> Expression:
        """Return a constant; an integer takes the narrowest type that holds it."""
        if type in INTEGERS:
            type = c_type(Fixed.holding(int(value)))
        text = self.initial_value(value, type)
        if type == "wide":
            return Expression(f"(wide){text}", type, UNARY)
        if type == "double" and not math.isfinite(value):
            text = f"(double){text}"
        return Expression(text, type, UNARY if text[0] in "-(" else ATOM)

    def _working_bits(self, node: Node) -> int:
        """Return how long a word must be to hold every step of an integer operation."""
        operands = () if node.op == Op.READ else node.args
        bits = [self.ranges.types[n].bits for n in (node, *operands) if isinstance(n.type, Fixed)]
        # A shift by n needs a word that holds 2**n and a sign.
        if node.op in (Op.SHL, Op.SHR):
            bits.append(self.ranges.interval(node.args[1])[1] + 2)
        elif node.op == Op.SHIFT:
            bits.append(node.places + 2)
        elif node.op == Op.WRAP:
            bits.append(node.fixed.bits + 1)
        return max(bits)

    def apply(self, node: Node, args: Sequence[Expression]) -> Expression:
        """Return an element-wise node's operation on some operands, or one step of a fold."""
        op = node.fold_op if node.op == Op.FOLD else node.op
        type = self.type(node)
        if op == Op.COPY or (op == Op.SHIFT and node.places == 0):
            return args[0]
        if op == Op.MUL and args[1].text in _ONES:
            return args[0]
        if op == Op.MUL and args[0].text in _ONES:
            return args[1]
        if op == Op.TO_INT:
            low, high = self.constant(node.fixed.low), self.constant(node.fixed.high)
            return _call("to_integer", "int64_t", args[0], low, high)
        if op == Op.HASH:
            return _call("split_mix", "int64_t", *map(_low_64_bits, args))
        if op == Op.CAST:
            return self._cast(args[0], node.args[0].type, type)
        # The last operand tells the kind of number, since the first of a select is its condition.
        if args[-1].type in INTEGERS:
            return self._fixed_point(op, node, args)
        return self._floating(op, node, args, type)

    def _fixed_point(self, op: Op, node: Node, args: Sequence[Expression]) -> Expression:
        work = max([integer_type(self._working_bits(node)), *(a.type for a in args)], key=_rank)
        if op == Op.SHIFT and node.places > 0:
            op = Op.SHL
            args = [args[0], self.constant(node.places)]
        elif op == Op.SHIFT:
            # C cannot shift by a word's whole length, and one place less gives the same result.
            bits = _LIMB_BITS * self.limbs if work == "wide" else max(_BITS[work], 32)
            op = Op.SHR
            args = [args[0], self.constant(min(-node.places, bits - 1))]
        elif op == Op.WRAP:
            args = [args[0], self.constant(node.fixed.bits)]
        if work != "wide":
            return self._integer(op, args, work)
        result = self._wide(op, args)
        if result.type == "wide" and self.type(node) != "wide":
            return converted(result, "int64_t")
        return result

    def clamp(self, x: Expression, low: int, high: int) -> Expression:
        args = [x, self.constant(low), self.constant(high)]
        work = max((arg.type for arg in args), key=_rank)
        if work == "wide":
            return self._wide(Op.MIN, [self._wide(Op.MAX, args[:2]), args[2]])
        return _helper_call("clamp", args, work)

    def _cast(self, x: Expression, source: Number, type: str) -> Expression:
        if x.type == "wide":
            x = _call("wide_to_double", "double", x)
        y = converted(x, type)
        if isinstance(source, Fixed) and source.frac:
            return _infix(Op.MUL, y, Expression(f"0x1p{-source.frac}", type), type)
        return y

    def _floating(self, op: Op, node: Node, args: Sequence[Expression], type: str) -> Expression:
        if op in _INFIX:
            return _infix(op, args[0], args[1], type)
        if op == Op.SELECT:
            return _conditional(args, type)
        if op == Op.NEG:
            return Expression(f"-{args[0].within(ATOM)}", type, UNARY)
        if op in (Op.MIN, Op.MAX):
            return _call(f"{op}_{type}", type, *args)
        if op == Op.RANK:
            values = ", ".join(arg.text for arg in args)
            return Expression(f"ranked((double[]){{{values}}}, {len(args)}, {node.rank})", type)
        if op == Op.CALL:
            name = c_name(node.function_name)
        elif op == Op.ABS:
            name = "fabs"
        else:
            name = op.value
        return _call(f"{name}f" if type == "float" else name, type, *args)

    def _integer(self, op: Op, args: Sequence[Expression], work: str) -> Expression:
        """Return an operation that is exact in the standard integer type `work`."""
        if op == Op.SHL:
            # Shifting a negative number to the left is undefined in C, so this multiplies.
            x, count = args
            if count.text.isdigit():
                power = self.constant(1 << int(count.text))
            else:
                power = Expression(f"({work})1 << {count.within(UNARY)}", work, LOOSE)
            return self._integer(Op.MUL, [x, power], work)
        if op in COMPARISONS:
            a, b = args
            if a.text == b.text:  # compilers warn of a comparison with itself
                a, b = _infix(Op.SUB, a, a, a.type), self.constant(0)
            return _infix(op, a, b, "int8_t")
        if op == Op.SELECT:
            return _conditional(args, max((arg.type for arg in args[1:]), key=_rank))
        if op in _INFIX or op == Op.NEG:
            args = _promoted(args, work)
            work = max(work, "int16_t", key=_rank)
            if op == Op.NEG:
                return Expression(f"-{args[0].within(ATOM)}", work, UNARY)
            return _infix(op, args[0], args[1], work)
        if op == Op.SHR:
            args = [args[0], _shift_count(args[1])]
        return _helper_call(op, args, work)

    def _wide(self, op: Op, args: Sequence[Expression]) -> Expression:
        words = [converted(arg, "wide") for arg in args]
        if op == Op.SELECT:
            return _conditional([args[0], *words[1:]], "wide")
        if op in (Op.SHL, Op.SHR, Op.WRAP):
            words[1] = _shift_count(args[1])
        if op in COMPARISONS:
            type = "int8_t"
        elif op == Op.BIT_LENGTH:
            type = "int16_t"
        else:
            type = "wide"
        return _call(f"wide_{op}", type, *words)


def _promoted(args: Sequence[Expression], work: str) -> list[Expression]:
    """Cast one operand, if need be, so that C does the arithmetic in the type `work`.

    By itself C promotes operands only to int, which may be as short as 16 bits.
    """
    if _BITS[work] <= 16 or any(arg.type == work for arg in args):
        return list(args)
    first, *rest = args
    if rest and first.text.lstrip("-").isdigit():
        return [first, converted(rest[0], work)]
    return [converted(first, work), *rest]


def _low_64_bits(x: Expression) -> Expression:
    if x.type == "wide":
        x = _call("wide_low", "int64_t", x)
    return converted(x, "uint64_t")


def _shift_count(x: Expression) -> Expression:
    """Return a count in a type that surely fits an int."""
    return x if x.type in ("int8_t", "int16_t") else converted(x, "int16_t")
