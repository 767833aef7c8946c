"""The passes of `flowdsp.ir.fft` as LLVM functions, which all transforms of a program share.

A vector holds neighbouring butterflies, whose operands always lie side by side. Once the stride is
a vector long, so do their results. Before that, the results of several values of p are shuffled
into one run. The last vector of a row overlaps the one before, which does no harm, since a pass
never writes the array that it reads.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

from flowdsp.backends.llvm.arena import to_bytes
from flowdsp.backends.llvm.builder import Builder, Int
from flowdsp.backends.llvm.instructions import Instructions, double
from flowdsp.backends.llvm.kernel import Kernel
from flowdsp.ir import fft
from flowdsp.ir.nodes import Node
from flowdsp.ir.types import REAL

_ARGUMENTS = ("ptr", "%x"), ("ptr", "%y"), ("ptr", "%w"), ("i64", "%length"), ("i64", "%stride")


class _PassShape(NamedTuple):
    """What the code of a pass depends on. One vector holds `rows` values of p, by `run` of q."""

    radix: int
    rows: int
    run: int
    has_twiddles: bool

    @property
    def name(self) -> str:
        return "fft." + ".".join(str(int(each)) for each in self)


def transform(kernel: Kernel, node: Node, source: str, target: str, work: str, lanes: int) -> None:
    """Write the calls that transform a frame. The passes write `target` and `work` in turn."""
    b = kernel.b
    size = node.shape[1]
    sequences = node.size // (2 * size) * kernel.channels
    passes = fft.passes(size)
    for number, (radix, length, stride, twiddles) in enumerate(passes):
        stride *= sequences
        shape = _PassShape(
            radix, min(max(lanes // stride, 1), length), min(stride, lanes), length > 1
        )
        b.declared |= _definition(shape)
        key = ("twiddles", radix, length)
        if key not in kernel.invariants:
            kernel.invariants[key] = kernel.add_constants(to_bytes(twiddles, REAL))
        result = target if (len(passes) - number) % 2 else work
        values = (source, result, kernel.invariants[key], length, stride)
        arguments = [(kind, value) for (kind, _), value in zip(_ARGUMENTS, values, strict=True)]
        b.call("void", shape.name, *arguments, declare=False)
        source = result


class _Vector:
    """A value whose arithmetic writes instructions."""

    def __init__(self, code: Instructions, name: str) -> None:
        self.code = code
        self.name = name

    def _with(self, instruction: str, other: _Vector | float) -> _Vector:
        code = self.code
        operand = other.name if isinstance(other, _Vector) else code.known("double", double(other))
        return _Vector(code, code.binary(instruction, "double", self.name, operand))

    def __add__(self, other: _Vector) -> _Vector:
        return self._with("fadd", other)

    def __sub__(self, other: _Vector) -> _Vector:
        return self._with("fsub", other)

    def __mul__(self, other: _Vector | float) -> _Vector:
        return self._with("fmul", other)


@functools.cache
def _definition(shape: _PassShape) -> frozenset[str]:
    writer = _PassWriter(shape)
    b = writer.b
    with b.loop(0, "%length", shape.rows) as row:
        p = b.least(row, b.sub("%length", shape.rows))
        twiddles = writer.twiddles(p) if shape.has_twiddles else None
        with b.loop(0, "%stride", shape.run) as column:
            q = b.least(column, b.sub("%stride", shape.run))
            writer.store(fft.butterfly(writer.operands(p, q), twiddles), p, q)
    b.do("ret void")
    arguments = ", ".join(f"{kind} {name}" for kind, name in _ARGUMENTS)
    text = f"define internal void @{shape.name}({arguments}) #0 {{\n{b.text()}\n}}"
    return frozenset({text, *b.declared})


class _PassWriter:
    def __init__(self, shape: _PassShape) -> None:
        self.shape = shape
        self.b = Builder()
        self.code = Instructions(self.b, shape.rows * shape.run)
        self.leg = self.b.mul("%length", "%stride")
        self.part = self.b.mul(self.leg, shape.radix)

    def _load(self, array: str, index: Int, width: int) -> str:
        kind = Instructions(self.b, width).kind("double")
        return self.b.load(kind, self.b.offset("double", array, index))

    def twiddles(self, p: Int) -> list[fft.Pair]:
        b = self.b
        radix, rows, run, _ = self.shape
        spread = [row for row in range(rows) for _ in range(run)]
        lines = []
        for line in range(2 * (radix - 1)):
            loaded = self._load("%w", b.add(b.mul("%length", line), p), rows)
            lines.append(_Vector(self.code, b.pick("double", rows, loaded, spread)))
        return list(zip(lines[::2], lines[1::2], strict=True))

    def operands(self, p: Int, q: Int) -> list[fft.Pair]:
        b = self.b
        first = b.add(b.mul("%stride", p), q)
        found = []
        for j in range(self.shape.radix):
            index = b.add(first, b.mul(self.leg, j))
            re, im = (self._load("%x", b.add(index, at), self.code.width) for at in (0, self.part))
            found.append((_Vector(self.code, re), _Vector(self.code, im)))
        return found

    def store(self, bins: list[fft.Pair], p: Int, q: Int) -> None:
        b = self.b
        radix, rows, run, _ = self.shape
        first = b.add(b.mul("%stride", b.mul(p, radix)), q)
        for part, start in enumerate((first, b.add(first, self.part))):
            values = [pair[part].name for pair in bins]
            if rows > 1:
                values = [b.interleave("double", self.code.width, values, run)]
            kind = Instructions(b, self.code.width * radix // len(values)).kind("double")
            for k, value in enumerate(values):
                b.store(kind, value, b.offset("double", "%y", b.add(start, b.mul("%stride", k))))
