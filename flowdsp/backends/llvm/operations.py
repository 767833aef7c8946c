"""The element-wise operations of `flowdsp.ir.evaluation`, as LLVM instructions, no fast-math."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

from flowdsp.backends.llvm.builder import Builder, element, splat, vector, word_bits
from flowdsp.ir import evaluation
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
#: LLVM does division and conversion of words this wide inline; at 128 bits it calls a library
#: that need not be there.
_INLINE = "i256"

Operand = tuple[str, Number]


def double(number: float) -> str:
    return "0x" + struct.pack(">d", number).hex()


class Operations:
    """Writes operations on vectors of one width."""

    def __init__(self, builder: Builder, width: int) -> None:
        self.b, self.width = builder, width

    def apply(self, op: Op, attr: Any, operands: Sequence[Operand], result: Number) -> str:
        values, numbers = [v for v, _ in operands], [n for _, n in operands]
        if op == Op.COPY:
            return values[0]
        if op == Op.CAST:
            return self.cast(values[0], numbers[0], result)
        if op == Op.TO_INT:
            assert isinstance(result, Fixed)
            return self.to_int(values[0], result)
        if op == Op.SELECT:
            item = element(result)
            test = self.binary("icmp ne", "i64", values[0], "zeroinitializer")
            return self.select(
                test, item, *(self.resize(v, element(n), item) for v, n in operands[1:])
            )
        if isinstance(numbers[0], Float):
            return self.floating(op, attr, element(numbers[0]), values)
        bits = max(map(word_bits, [*numbers, result]))
        item = _INLINE if bits == 128 and op in (Op.IDIV, Op.IMOD) else f"i{bits}"
        values = [self.resize(v, element(n), item) for v, n in operands]
        if op in _INTEGER_TEST:
            return self.flag(self.binary(_INTEGER_TEST[op], item, *values))
        if op in (Op.IDIV, Op.IMOD):
            values = [self.opaque(v, item) for v in values] if item == _INLINE else values
            value = self.divide(op, item, values, all(n[0] >= 0 for n in numbers))
        else:
            value = self.integer(op, attr, item, values, result)
        return self.resize(value, item, element(result))

    def kind(self, item: str) -> str:
        return vector(item, self.width)

    def known(self, item: str, literal: object) -> str:
        return splat(item, self.width, literal)

    def binary(self, instruction: str, item: str, a: str, b: str) -> str:
        return self.b.get(f"{instruction} {self.kind(item)} {a}, {b}")

    def select(self, test: str, item: str, a: str, b: str) -> str:
        return self.b.get(
            f"select {self.kind('i1')} {test}, {self.kind(item)} {a}, {self.kind(item)} {b}"
        )

    def convert(self, instruction: str, value: str, source: str, target: str) -> str:
        return self.b.get(f"{instruction} {self.kind(source)} {value} to {self.kind(target)}")

    def flag(self, test: str) -> str:
        return self.convert("zext", test, "i1", "i64")

    def resize(self, value: str, source: str, target: str) -> str:
        if source == target:
            return value
        return self.convert(
            "sext" if int(source[1:]) < int(target[1:]) else "trunc", value, source, target
        )

    def opaque(self, value: str, item: str) -> str:
        """Hide how a value was made, so that LLVM does not narrow it to 128 bits again."""
        place = self.b.variable(self.kind(item), value)
        return self.b.get(f"load volatile {self.kind(item)}, ptr {place}, align 4")

    def intrinsic(
        self, name: str, item: str, *values: str, extra: Sequence[tuple[str, str]] = ()
    ) -> str:
        suffix = {"double": "f64", "float": "f32"}.get(item, item)
        full = f"llvm.{name}.{f'v{self.width}' * (self.width > 1)}{suffix}"
        return self.b.call(self.kind(item), full, *((self.kind(item), v) for v in values), *extra)

    def floating(self, op: Op, attr: Any, item: str, values: list[str]) -> str:
        if op in _FLOAT:
            return self.binary(_FLOAT[op], item, *values)
        if op in _FLOAT_TEST:
            return self.flag(self.binary(_FLOAT_TEST[op], item, *values))
        if op in _INTRINSIC:
            return self.intrinsic(_INTRINSIC[op], item, *values)
        if op == Op.NEG:
            return self.b.get(f"fneg {self.kind(item)} {values[0]}")
        if op == Op.CALL:
            lanes = [
                [self.b.pick(item, self.width, v, [k]) for v in values] for k in range(self.width)
            ]
            results = [
                self.b.call(item, f"flowdsp.{attr}", *((item, v) for v in lane)) for lane in lanes
            ]
            return self.b.join(item, 1, results)
        a, b = values
        return self.select(
            self.binary("fcmp olt" if op == Op.MIN else "fcmp ogt", item, b, a), item, b, a
        )

    def integer(self, op: Op, attr: Any, item: str, values: list[str], result: Number) -> str:
        bits, a = int(item[1:]), values[0]
        if op in _INTEGER:
            return self.binary(_INTEGER[op], item, *values)
        if op == Op.NEG:
            return self.binary("sub", item, "zeroinitializer", a)
        if op in (Op.MIN, Op.MAX):
            return self.intrinsic("s" + op, item, *values)
        if op == Op.SHIFT:
            by = self.known(item, min(abs(attr), bits - 1))
            return self.binary("shl" if attr > 0 else "ashr", item, a, by) if attr else a
        if op == Op.WRAP:
            by = self.known(item, bits - result.bits)
            return self.binary("ashr", item, self.binary("shl", item, a, by), by)
        if op == Op.BIT_LENGTH:
            zeros = self.intrinsic("ctlz", item, a, extra=[("i1", "false")])
            return self.binary("sub", item, self.known(item, bits), zeros)
        return self.resize(self.hash(*(self.resize(v, item, "i64") for v in values)), "i64", item)

    def hash(self, counter: str, key: str) -> str:
        def times(z: str, factor: int) -> str:
            return self.binary("mul", "i64", z, self.known("i64", factor - 2**64))

        def down(z: str, by: int) -> str:
            return self.binary("lshr", "i64", z, self.known("i64", by))

        z = self.binary("add", "i64", key, times(counter, evaluation.GOLDEN))
        for by, factor in ((30, evaluation.MIX_1), (27, evaluation.MIX_2)):
            z = times(self.binary("xor", "i64", z, down(z, by)), factor)
        return down(self.binary("xor", "i64", z, down(z, 31)), 11)

    def divide(self, op: Op, item: str, values: list[str], unsigned: bool) -> str:
        (a, b), zero, one = values, "zeroinitializer", self.known(item, 1)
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
            over = self.binary("and", "i1", opposed, self.binary("icmp ne", item, rest, zero))
            if op == Op.IDIV:
                value = self.binary(
                    "sub", item, self.binary("sdiv", item, a, b), self.select(over, item, one, zero)
                )
            else:
                value = self.binary("add", item, rest, self.select(over, item, b, zero))
        return self.select(by_zero, item, zero, value)

    def cast(self, value: str, source: Number, result: Number) -> str:
        item = element(source)
        if isinstance(source, Float):
            return self.convert(
                "fpext" if source.bits == 32 else "fptrunc", value, item, element(result)
            )
        wide = _INLINE if item == "i128" else item
        value = self.resize(value, item, wide)
        real = self.convert(
            "sitofp", value if wide == "i64" else self.opaque(value, wide), wide, "double"
        )
        scale = self.known("double", double(2.0**-source.frac))
        return self.binary("fmul", "double", real, scale) if source.frac else real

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
