"""Writing one LLVM function as text, which is several times faster than llvmlite's own builder.

Values are passed about as their LLVM names, such as ``%v7``. Throughout this back end, an `item`
is the LLVM type of one element, such as ``double``, and a `kind` is that of a whole value, such
as ``<4 x double>``. A vector of width 1 is written as a scalar.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator

from flowdsp.ir.types import Float, Number

#: An i64 operand: a known integer, or the name of a value.
Int = int | str


def word_bits(number: Number) -> int:
    """Return the size of the machine word that holds a number."""
    if isinstance(number, Float):
        return number.bits
    next_power_of_two = 1 << (number.bits - 1).bit_length()
    return max(64, next_power_of_two)


def element_type(number: Number) -> str:
    if isinstance(number, Float):
        return "double" if number.bits == 64 else "float"
    return f"i{word_bits(number)}"


def vector(item: str, width: int) -> str:
    return item if width == 1 else f"<{width} x {item}>"


def splat(item: str, width: int, literal: object) -> str:
    """Return the constant that has one literal in every element."""
    return str(literal) if width == 1 else f"splat ({item} {literal})"


def integers(values: Iterable[int], item: str = "i64") -> str:
    """Return a constant vector of integers."""
    listed = list(values)
    if len(listed) == 1:
        return str(listed[0])
    return "<" + ", ".join(f"{item} {n}" for n in listed) + ">"


class Builder:
    """Instructions go to `lines`, or within `hoisted` to the function's first block.

    Attributes:
        declared: The declarations and the definitions that its module needs beside it.
        inlines_functions: Whether elementary functions are copied in, and not called.
    """

    def __init__(self) -> None:
        self.entry: list[str] = []
        self.lines: list[str] = []
        self.declared: set[str] = set()
        self.block = "start"
        self.count = 0
        self.inlines_functions = False

    def text(self) -> str:
        return "\n".join(["start:", *self.entry, *self.lines])

    def name(self) -> str:
        self.count += 1
        return f"v{self.count}"

    def do(self, instruction: str) -> None:
        """Write an instruction that gives no value."""
        self.lines.append(instruction)

    def get(self, instruction: str) -> str:
        """Write an instruction, and return the name of its value."""
        self.count += 1
        self.lines.append(f"%v{self.count} = {instruction}")
        return f"%v{self.count}"

    @contextlib.contextmanager
    def hoisted(self) -> Iterator[None]:
        lines = self.lines
        self.lines = self.entry
        yield
        self.lines = lines

    def call(
        self, result: str, function: str, *args: tuple[str, object], declare: bool = True
    ) -> str:
        if declare:
            self.declared.add(
                f"declare {result} @{function}({', '.join(kind for kind, _ in args)})"
            )
        text = f"call {result} @{function}({', '.join(f'{kind} {arg}' for kind, arg in args)})"
        if result == "void":
            self.do(text)
            return ""
        return self.get(text)

    def prefetch(self, place: str, for_writing: bool) -> None:
        access = ("i32", 1 if for_writing else 0)
        moderate_locality = ("i32", 2)
        data_cache = ("i32", 1)
        self.call("void", "llvm.prefetch.p0", ("ptr", place), access, moderate_locality, data_cache)

    def variable(self, kind: str, first: object = None, aligned: bool = True) -> str:
        """Return a place on the stack, which LLVM turns into a register where it can."""
        with self.hoisted():
            place = self.get(f"alloca {kind}, align {64 if aligned else 8}")
        if first is not None:
            self.store(kind, first, place)
        return place

    def load(self, kind: str, place: str) -> str:
        return self.get(f"load {kind}, ptr {place}, align 4")

    def store(self, kind: str, value: object, place: str) -> None:
        self.do(f"store {kind} {value}, ptr {place}, align 4")

    def offset(self, item: str, place: str, count: Int) -> str:
        return place if count == 0 else self.get(f"getelementptr {item}, ptr {place}, i64 {count}")

    def add(self, a: Int, b: Int) -> Int:
        if isinstance(a, int) and isinstance(b, int):
            return a + b
        if b == 0:
            return a
        if a == 0:
            return b
        return self.get(f"add i64 {a}, {b}")

    def sub(self, a: Int, b: Int) -> Int:
        return self.get(f"sub i64 {a}, {b}")

    def mul(self, a: Int, b: Int) -> Int:
        if isinstance(a, int) and isinstance(b, int):
            return a * b
        if a == 0 or b == 0:
            return 0
        if b == 1:
            return a
        return self.get(f"mul i64 {a}, {b}")

    def less(self, a: Int, b: Int) -> str:
        return self.get(f"icmp slt i64 {a}, {b}")

    def least(self, a: Int, b: Int) -> str:
        return self.call("i64", "llvm.smin.i64", ("i64", a), ("i64", b))

    def greatest(self, a: Int, b: Int) -> str:
        return self.call("i64", "llvm.smax.i64", ("i64", a), ("i64", b))

    def pick(
        self, item: str, width: int, value: str, places: list[int], other: str = "poison"
    ) -> str:
        """Return these elements of a scalar or a vector; places past its width are in `other`."""
        kind = vector(item, width)
        if places == list(range(width)):
            return value
        if width == 1:
            kind = f"<1 x {item}>"
            value = self.get(f"insertelement {kind} poison, {item} {value}, i32 0")
        if len(places) == 1:
            return self.get(f"extractelement {kind} {value}, i32 {places[0]}")
        mask = f"<{len(places)} x i32> {integers(places, 'i32')}"
        return self.get(f"shufflevector {kind} {value}, {kind} {other}, {mask}")

    def join(self, item: str, width: int, parts: list[str]) -> str:
        """Return scalars, or vectors of one width, end to end."""
        if len(parts) == 1:
            return parts[0]
        total = width * len(parts)
        whole = "poison"
        for k, part in enumerate(parts):
            if width == 1:
                whole = self.get(
                    f"insertelement <{total} x {item}> {whole}, {item} {part}, i32 {k}"
                )
            else:
                wide = self.pick(item, width, part, [n % width for n in range(total)])
                places = [n if n // width == k else total + n for n in range(total)]
                whole = self.pick(item, total, wide, places, whole)
        return whole

    def interleave(self, item: str, width: int, parts: list[str], run: int) -> str:
        """Return `run` elements of each vector in turn, then the next `run` of each, and so on."""
        firsts = [k * width + at for at in range(0, width, run) for k in range(len(parts))]
        places = [first + element for first in firsts for element in range(run)]
        return self.pick(item, len(places), self.join(item, width, parts), places)

    def label(self, name: str) -> None:
        self.do(f"{name}:")
        self.block = name

    @contextlib.contextmanager
    def loop(self, begin: Int, end: Int, step: Int = 1) -> Iterator[str]:
        """Repeat the instructions for a counter from `begin` up to, not including, `end`."""
        body, after = self.name(), self.name()
        before = self.block
        self.do(f"br i1 {self.less(begin, end)}, label %{body}, label %{after}")
        self.label(body)
        counter = f"%{self.name()}"
        # The counter's phi names the body's last block, so its line is filled in afterwards.
        lines = self.lines
        at = len(lines)
        self.do("")
        yield counter
        following = self.get(f"add nsw i64 {counter}, {step}")
        lines[at] = f"{counter} = phi i64 [{begin}, %{before}], [{following}, %{self.block}]"
        self.do(f"br i1 {self.less(following, end)}, label %{body}, label %{after}")
        self.label(after)

    @contextlib.contextmanager
    def when(self, condition: str, is_rare: bool = False) -> Iterator[None]:
        body, after = self.name(), self.name()
        weights = ', !prof !{!"branch_weights", i32 1, i32 2000}' if is_rare else ""
        self.do(f"br i1 {condition}, label %{body}, label %{after}{weights}")
        self.label(body)
        yield
        self.do(f"br label %{after}")
        self.label(after)
