"""The element-wise operations of `flowdsp.ir.evaluation`, as LLVM instructions.

A node and the values of its operands go in, and the value of its result comes out. No instruction
has a fast-math flag, so LLVM neither reassociates nor fuses them.
"""

from __future__ import annotations

from collections.abc import Sequence

from flowdsp.backends.llvm import elementary
from flowdsp.backends.llvm.builder import element_type, word_bits
from flowdsp.backends.llvm.instructions import Instructions, double
from flowdsp.ir import evaluation, ranking
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Fixed, Float, Number

_FLOAT = {Op.ADD: "fadd", Op.SUB: "fsub", Op.MUL: "fmul", Op.DIV: "fdiv"}
_INTRINSIC = {
    Op.ABS: "fabs",
    Op.SQRT: "sqrt",
    Op.FLOOR: "floor",
    Op.CEIL: "ceil",
    Op.TRUNC: "trunc",
    Op.RINT: "rint",
    Op.ROUND: "round",
}
_INTEGER = {
    Op.ADD: "add",
    Op.SUB: "sub",
    Op.MUL: "mul",
    Op.AND: "and",
    Op.OR: "or",
    Op.XOR: "xor",
    Op.SHL: "shl",
    Op.SHR: "ashr",
}
_FLOAT_TEST = {Op.LT: "fcmp olt", Op.LE: "fcmp ole", Op.EQ: "fcmp oeq", Op.NE: "fcmp une"}
_INTEGER_TEST = {Op.LT: "icmp slt", Op.LE: "icmp sle", Op.EQ: "icmp eq", Op.NE: "icmp ne"}
#: LLVM divides words this wide inline; at 128 bits it calls a library that need not be there.
_NO_LIBRARY_CALL = "i256"

#: An LLVM value, and the type of number that it holds.
Operand = tuple[str, Number]


def _bits(integer_type: str) -> int:
    return int(integer_type.removeprefix("i"))


class Operations(Instructions):
    """Writes the operations of nodes on vectors of one width."""

    def apply(self, node: Node, operands: Sequence[Operand]) -> str:
        """Return an element-wise node's operation on some operands, or one step of a fold."""
        op = node.fold_op if node.op == Op.FOLD else node.op
        first, first_type = operands[0]
        if op == Op.COPY:
            return first
        if op == Op.CAST:
            return self.cast(first, first_type, node.type)
        if op == Op.TO_INT:
            return self.to_int(first, node.fixed)
        if op == Op.SELECT:
            item = element_type(node.type)
            test = self.binary("icmp ne", "i64", first, "zeroinitializer")
            if_true, if_false = self.resize_all(operands[1:], item)
            return self.select(test, item, if_true, if_false)
        if isinstance(first_type, Float):
            values = [value for value, _ in operands]
            return self.floating(op, node, element_type(first_type), values)
        return self.fixed_point(op, node, operands)

    def fixed_point(self, op: Op, node: Node, operands: Sequence[Operand]) -> str:
        """Work in the widest word of the operands and the result."""
        numbers = [number for _, number in operands]
        bits = max(word_bits(number) for number in [*numbers, node.type])
        divides = op in (Op.IDIV, Op.IMOD)
        item = _NO_LIBRARY_CALL if divides and bits == 128 else f"i{bits}"
        values = self.resize_all(operands, item)
        if op in _INTEGER_TEST:
            return self.flag(self.binary(_INTEGER_TEST[op], item, *values))
        if divides:
            if item == _NO_LIBRARY_CALL:
                values = [self.opaque(value, item) for value in values]
            unsigned = all(isinstance(number, Fixed) and number.low >= 0 for number in numbers)
            result = self.divide(op, item, values, unsigned)
        else:
            result = self.integer(op, node, item, values)
        return self.resize(result, item, element_type(node.type))

    def flag(self, test: str) -> str:
        return self.convert("zext", test, "i1", "i64")

    def resize(self, value: str, source: str, target: str) -> str:
        if source == target:
            return value
        widens = _bits(source) < _bits(target)
        return self.convert("sext" if widens else "trunc", value, source, target)

    def resize_all(self, operands: Sequence[Operand], target: str) -> list[str]:
        return [self.resize(value, element_type(number), target) for value, number in operands]

    def opaque(self, value: str, item: str) -> str:
        """Hide how a value was made, so that LLVM does not narrow it to 128 bits again."""
        place = self.b.variable(self.kind(item), value)
        return self.b.get(f"load volatile {self.kind(item)}, ptr {place}, align 4")

    def floating(self, op: Op, node: Node, item: str, values: list[str]) -> str:
        if op in _FLOAT:
            return self.binary(_FLOAT[op], item, *values)
        if op in _FLOAT_TEST:
            return self.flag(self.binary(_FLOAT_TEST[op], item, *values))
        if op in _INTRINSIC:
            return self.intrinsic(_INTRINSIC[op], item, *values)
        if op == Op.NEG:
            return self.b.get(f"fneg {self.kind(item)} {values[0]}")
        if op == Op.CALL:
            return elementary.call(self, node.function_name, values)
        if op == Op.RANK:
            return ranking.ranked(values, node.rank, lambda a, b: self.exchange(item, a, b))
        assert op in (Op.MIN, Op.MAX)
        return self.extreme(op, item, *values)

    def extreme(self, op: Op, item: str, a: str, b: str) -> str:
        takes_b = self.binary("fcmp olt" if op == Op.MIN else "fcmp ogt", item, b, a)
        return self.select(takes_b, item, b, a)

    def exchange(self, item: str, a: str, b: str) -> tuple[str, str]:
        return self.extreme(Op.MIN, item, a, b), self.extreme(Op.MAX, item, a, b)

    def integer(self, op: Op, node: Node, item: str, values: list[str]) -> str:
        bits = _bits(item)
        a = values[0]
        if op in _INTEGER:
            return self.binary(_INTEGER[op], item, *values)
        if op == Op.NEG:
            return self.binary("sub", item, "zeroinitializer", a)
        if op in (Op.MIN, Op.MAX):
            return self.intrinsic("smin" if op == Op.MIN else "smax", item, *values)
        if op == Op.SHIFT:
            if node.places == 0:
                return a
            by = self.known(item, min(abs(node.places), bits - 1))
            return self.binary("shl" if node.places > 0 else "ashr", item, a, by)
        if op == Op.WRAP:
            by = self.known(item, bits - node.type.bits)
            return self.binary("ashr", item, self.binary("shl", item, a, by), by)
        if op == Op.BIT_LENGTH:
            zeros = self.intrinsic("ctlz", item, a, extra=[("i1", "false")])
            return self.binary("sub", item, self.known(item, bits), zeros)
        assert op == Op.HASH
        counter, key = (self.resize(value, item, "i64") for value in values)
        return self.resize(self.split_mix(counter, key), "i64", item)

    def split_mix(self, counter: str, key: str) -> str:
        """Return the top 53 bits of SplitMix64 (Steele, Lea and Flood, 2014)."""

        def times(z: str, factor: int) -> str:
            return self.binary("mul", "i64", z, self.known("i64", factor - 2**64))

        def down(z: str, by: int) -> str:
            return self.binary("lshr", "i64", z, self.known("i64", by))

        z = self.binary("add", "i64", key, times(counter, evaluation.GOLDEN))
        for by, factor in ((30, evaluation.MIX_1), (27, evaluation.MIX_2)):
            z = times(self.binary("xor", "i64", z, down(z, by)), factor)
        return down(self.binary("xor", "i64", z, down(z, 31)), 11)

    def divide(self, op: Op, item: str, values: list[str], unsigned: bool) -> str:
        """Divide as Python does, rounding down, where the processor rounds toward zero."""
        a, b = values
        zero = "zeroinitializer"
        one = self.known(item, 1)
        by_zero = self.binary("icmp eq", item, b, zero)
        if op == Op.IMOD:  # the remainder by -1 is 0 too, but the processor may trap on it
            by_zero = self.binary(
                "or", "i1", by_zero, self.binary("icmp eq", item, b, self.known(item, -1))
            )
        b = self.select(by_zero, item, one, b)
        if unsigned:
            value = self.binary("udiv" if op == Op.IDIV else "urem", item, a, b)
        else:
            rest = self.binary("srem", item, a, b)
            opposed = self.binary("icmp slt", item, self.binary("xor", item, rest, b), zero)
            rounded_up = self.binary("and", "i1", opposed, self.binary("icmp ne", item, rest, zero))
            if op == Op.IDIV:
                value = self.binary(
                    "sub",
                    item,
                    self.binary("sdiv", item, a, b),
                    self.select(rounded_up, item, one, zero),
                )
            else:
                value = self.binary("add", item, rest, self.select(rounded_up, item, b, zero))
        return self.select(by_zero, item, zero, value)

    def cast(self, value: str, source: Number, result: Number) -> str:
        item = element_type(source)
        if isinstance(source, Float):
            return self.convert(
                "fpext" if source.bits == 32 else "fptrunc", value, item, element_type(result)
            )
        if item == "i64":
            real = self.convert("sitofp", value, item, "double")
        else:
            real = self.wide_to_double(value, item)
        if source.frac == 0:
            return real
        return self.binary("fmul", "double", real, self.known("double", double(2.0**-source.frac)))

    def wide_to_double(self, value: str, item: str) -> str:
        """Round an integer of more than 64 bits to the nearest double.

        On most processors LLVM's own conversion calls a library, or ends the process. This one
        keeps the top 63 bits and sets the last of them if any dropped bit was set, so that they
        round as the whole number does.
        """
        zero = "zeroinitializer"
        magnitude = self.intrinsic("abs", item, value, extra=[("i1", "false")])
        leading_zeros = self.intrinsic("ctlz", item, magnitude, extra=[("i1", "false")])
        leading_zeros = self.resize(leading_zeros, item, "i64")
        excess = self.binary("sub", "i64", self.known("i64", _bits(item) - 63), leading_zeros)
        dropped = self.intrinsic("smax", "i64", excess, zero)
        places = self.resize(dropped, "i64", item)
        top = self.binary("ashr", item, value, places)
        inexact = self.binary("icmp ne", item, self.binary("shl", item, top, places), value)
        word = self.binary("or", "i64", self.resize(top, item, "i64"), self.flag(inexact))
        # The double 2**dropped is its biased exponent above 52 bits of zeros.
        exponent = self.binary("add", "i64", dropped, self.known("i64", 1023))
        scale = self.binary("shl", "i64", exponent, self.known("i64", 52))
        return self.binary(
            "fmul",
            "double",
            self.convert("sitofp", word, "i64", "double"),
            self.convert("bitcast", scale, "i64", "double"),
        )

    def to_int(self, x: str, word: Fixed) -> str:
        # Out of range the conversion gives poison, which is harmless where it is not selected.
        value = self.convert("fptosi", x, "double", "i64")
        for test, bound, raw in (
            ("fcmp ole", word.low, word.low),
            ("fcmp oge", word.high, word.high),
            ("fcmp uno", 0, 0),
        ):
            beyond = self.binary(test, "double", x, self.known("double", double(bound)))
            value = self.select(beyond, "i64", self.known("i64", raw), value)
        return value
