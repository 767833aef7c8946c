"""The elementary functions as LLVM functions on vectors, one for each width that a kernel uses.

A rare argument, such as a huge angle, sends the whole vector through a loop over its lanes::

    result = usual steps, on the vector
    if any lane is not usual:  for each lane:  rare[lane] = the slow scalar steps
                               result = usual ? result : rare
"""

from __future__ import annotations

import functools
import zlib

from flowdsp.backends.llvm.builder import Builder
from flowdsp.backends.llvm.instructions import Instructions, double
from flowdsp.ir.elementary import terms
from flowdsp.ir.elementary.catalogue import LIBRARY_REMAINDER, Routine, routines
from flowdsp.ir.elementary.terms import RecordedTerm, StepKind

_BINARY = {
    StepKind.ADD: "fadd",
    StepKind.SUB: "fsub",
    StepKind.MUL: "fmul",
    StepKind.DIV: "fdiv",
    StepKind.LESS: "fcmp olt",
    StepKind.AT_MOST: "fcmp ole",
    StepKind.EQUAL: "fcmp oeq",
}
_INTRINSIC = {
    StepKind.ABS: "fabs",
    StepKind.SQRT: "sqrt",
    StepKind.FLOOR: "floor",
    StepKind.RINT: "rint",
    StepKind.COPYSIGN: "copysign",
}


def call(code: Instructions, name: str, values: list[str]) -> str:
    """Write a call of an elementary function on doubles."""
    code.b.declared |= _definitions(name, code.width)
    kind = code.kind("double")
    arguments = ", ".join(f"{kind} {value}" for value in values)
    return code.b.get(f"call fastcc {kind} @{name}.{code.width}({arguments})")


@functools.cache
def _definitions(name: str, width: int) -> frozenset[str]:
    """Return the text of a function, and of all that it refers to."""
    usual, rare = routines(name)
    writer = _Writer(usual, width)
    result = writer.values[usual.result]
    if usual.is_usual is not None:
        rare_name = f"{name}.rare" if rare else f"flowdsp.{LIBRARY_REMAINDER}"
        result = writer.with_rare_lanes(result, writer.values[usual.is_usual], rare_name, not rare)
    texts = writer.finish(f"fastcc {writer.kind('double')} @{name}.{width}", result, "#0")
    if rare:
        writer = _Writer(rare, 1)
        # It is long and seldom runs, so it is not worth optimizing.
        texts |= writer.finish(
            f"double @{name}.rare", writer.values[rare.result], "noinline optnone #0"
        )
    return texts


class _Writer(Instructions):
    def __init__(self, routine: Routine, width: int) -> None:
        super().__init__(Builder(), width)
        self.arguments = [f"%a{place}" for place in range(len(routine.arguments))]
        self.values = dict(zip(routine.arguments, self.arguments, strict=True))
        for term in routine.terms:
            self.values[term] = self._step(term, [self._operand(each) for each in term.operands])

    def finish(self, head: str, result: str, attributes: str) -> frozenset[str]:
        kind = self.kind("double")
        self.b.do(f"ret {kind} {result}")
        arguments = ", ".join(f"{kind} {name}" for name in self.arguments)
        text = f"define internal {head}({arguments}) {attributes} {{\n{self.b.text()}\n}}"
        return frozenset({text, *self.b.declared})

    def with_rare_lanes(self, usual: str, is_usual: str, rare_name: str, is_external: bool) -> str:
        b = self.b
        kind = self.kind("double")
        all_usual = is_usual
        if self.width > 1:
            all_lanes = f"llvm.vector.reduce.and.v{self.width}i1"
            all_usual = b.call("i1", all_lanes, (self.kind("i1"), is_usual))
        with b.when(b.get(f"xor i1 {all_usual}, true")):
            places = [b.variable(kind, argument, aligned=False) for argument in self.arguments]
            with b.loop(0, self.width) as lane:
                given = [
                    ("double", b.load("double", b.offset("double", at, lane))) for at in places
                ]
                value = b.call("double", rare_name, *given, declare=is_external)
                b.store("double", value, b.offset("double", places[0], lane))
            mixed = self.select(is_usual, "double", usual, b.load(kind, places[0]))
            b.do(f"ret {kind} {mixed}")
            b.label(b.name())  # nothing reaches this block, but `when` ends with a branch
        return usual

    def _operand(self, operand: RecordedTerm | float) -> str:
        return self.values[operand] if isinstance(operand, RecordedTerm) else self._number(operand)

    def _number(self, number: float) -> str:
        return self.known("double", double(number))

    def _on_bits(self, x: str, *steps: tuple[str, int]) -> str:
        """Return the double whose bits come from those of x by some integer instructions."""
        bits = self.convert("bitcast", x, "double", "i64")
        for instruction, operand in steps:
            signed = operand - 2**64 if operand >= 2**63 else operand
            bits = self.binary(instruction, "i64", bits, self.known("i64", signed))
        return self.convert("bitcast", bits, "i64", "double")

    def _step(self, term: RecordedTerm, operands: list[str]) -> str:
        x = operands[0]
        if term.step in _BINARY:
            return self.binary(_BINARY[term.step], "double", *operands)
        if term.step in _INTRINSIC:
            return self.intrinsic(_INTRINSIC[term.step], "double", *operands)
        match term.step:
            case StepKind.NEG:
                return self.b.get(f"fneg {self.kind('double')} {x}")
            case StepKind.BOTH | StepKind.EITHER:
                return self.binary("and" if term.step == StepKind.BOTH else "or", "i1", *operands)
            case StepKind.CHOOSE:
                return self.select(x, "double", *operands[1:])
            case StepKind.POWER_OF_TWO:
                biased = self.binary("fadd", "double", x, self._number(terms.BIASING_SUMMAND))
                return self._on_bits(biased, ("shl", terms.FRACTION_BITS))
            case StepKind.EXPONENT:
                # The biased exponent becomes the low bits of 2^52, which is then taken away.
                high_bits = terms.ONE_BITS + (terms.FRACTION_BITS << terms.FRACTION_BITS)
                biased = self._on_bits(x, ("lshr", terms.FRACTION_BITS), ("or", high_bits))
                return self.binary("fsub", "double", biased, self._number(terms.BIASING_SUMMAND))
            case StepKind.MANTISSA:
                return self._on_bits(x, ("and", terms.FRACTION_MASK), ("or", terms.ONE_BITS))
            case StepKind.LEADING_BITS:
                return self._on_bits(x, ("and", term.detail))
        assert term.step == StepKind.LOOK_UP and self.width == 1
        entries = ", ".join(f"double {double(entry)}" for entry in term.detail)
        table = f"@table.{zlib.crc32(entries.encode())}"
        self.b.declared.add(f"{table} = private constant [{len(term.detail)} x double] [{entries}]")
        return self.b.load(
            "double", self.b.offset("double", table, self.convert("fptosi", x, "double", "i64"))
        )
