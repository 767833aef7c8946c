"""The elementary functions as LLVM functions on vectors, one for each width that a kernel uses.

A rare argument, such as a huge angle, sends the whole vector on to the function's next method::

    result = the steps of the first method
    if it does not apply to some lane:  result = it applies ? result : the next method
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
    code.b.declared |= _definitions(name, 0, code.width)
    attribute = " alwaysinline" if code.b.inlines_functions else ""
    return _call(code, f"{name}.0.{code.width}", values, attribute)


def _call(code: Instructions, function: str, values: list[str], attribute: str = "") -> str:
    kind = code.kind("double")
    arguments = ", ".join(f"{kind} {value}" for value in values)
    return code.b.get(f"call fastcc {kind} @{function}({arguments}){attribute}")


@functools.cache
def _definitions(name: str, method: int, width: int) -> frozenset[str]:
    """Return the text of one method of a function, and of all that it refers to."""
    routine, *later = routines(name)[method:]
    writer = _Writer(routine, width)
    b = writer.b
    result = writer.values[routine.result]
    if routine.applies is not None:
        applies = writer.values[routine.applies]
        with b.when(writer.fails_somewhere(applies), is_rare=True):
            # Neither the C library nor a table takes vectors.
            lanes = width if later and not later[0].has_table else 1
            if later:
                b.declared |= _definitions(name, method + 1, lanes)
            function = f"{name}.{method + 1}.{lanes}" if later else None
            if function and lanes == width:
                rare = _call(writer, function, writer.arguments)
            else:
                rare = writer.lane_by_lane(function)
            b.do(f"ret {writer.kind('double')} {writer.select(applies, 'double', result, rare)}")
            b.label(b.name())  # nothing reaches this block, but `when` ends with a branch
    # A method with a table is long and seldom runs, so it is not worth optimizing.
    attributes = "noinline optnone #0" if routine.has_table else "#0"
    head = f"fastcc {writer.kind('double')} @{name}.{method}.{width}"
    return writer.finish(head, result, attributes)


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

    def fails_somewhere(self, test: str) -> str:
        if self.width > 1:
            all_lanes = f"llvm.vector.reduce.and.v{self.width}i1"
            test = self.b.call("i1", all_lanes, (self.kind("i1"), test))
        return self.b.get(f"xor i1 {test}, true")

    def lane_by_lane(self, function: str | None) -> str:
        """Apply a function of scalars, or else the C library's remainder, to the arguments."""
        b = self.b
        kind = self.kind("double")
        places = [b.variable(kind, argument, aligned=False) for argument in self.arguments]
        with b.loop(0, self.width) as lane:
            given = [b.load("double", b.offset("double", at, lane)) for at in places]
            if function:
                value = _call(Instructions(b, 1), function, given)
            else:
                typed = [("double", each) for each in given]
                value = b.call("double", f"flowdsp.{LIBRARY_REMAINDER}", *typed)
            b.store("double", value, b.offset("double", places[0], lane))
        return b.load(kind, places[0])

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
