"""The state struct of exported C: clocks, sample counters, and the past samples that reads see."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowdsp.backends.c.expressions import Arithmetic, Expression, assigned, c_type, integer_type
from flowdsp.backends.c.names import Names, comment, initializer
from flowdsp.errors import FlowError
from flowdsp.ir.nodes import Node
from flowdsp.ir.taps import Timing, history

#: Up to this many past samples are moved along like registers; more go in a ring buffer.
_REGISTERS = 4
#: A ring of up to this many values is kept twice over if frames are read from it, so that the
#: loops over those frames never meet its end.
_DOUBLED = 4096


class Index(NamedTuple):
    """An index in C: a constant, plus some named numbers, each times a factor."""

    constant: int = 0
    terms: tuple[tuple[int, str], ...] = ()

    @classmethod
    def named(cls, name: str) -> Index:
        return cls(0, ((1, name),))

    def plus(self, other: Index | int, times: int = 1) -> Index:
        other = other if isinstance(other, Index) else Index(other)
        terms = tuple((factor * times, name) for factor, name in other.terms if times)
        return Index(self.constant + other.constant * times, self.terms + terms)

    def __str__(self) -> str:
        parts = [(f < 0, name if abs(f) == 1 else f"{abs(f)} * {name}") for f, name in self.terms]
        parts += [(self.constant < 0, str(abs(self.constant)))] * bool(self.constant or not parts)
        parts.sort(key=lambda part: part[0])
        return " ".join(f"{'-' if minus else '+'} {text}" for minus, text in parts).lstrip("+ ")


#: Gives an element of a flattened frame, or a scalar whatever the index.
Elements = Callable[[Index], Expression]


def repeated(count: int, line: Callable[[Index], str]) -> str:
    """Return one statement for each of some indices, as a loop unless there is only one."""
    if count == 1:
        return line(Index())
    return f"for (size_t k = 0; k < {count}; k++) {line(Index.named('k'))}"


class Memory:
    """Collects the fields of the state, what `init` sets them to, and how each sample ends.

    Time is counted in steps, so short that every clock's samples fall on them.

    Attributes:
        steps: How many of those make a tick, one pass of the loop in `process`.
        clocks: The field that holds the step of each clock's next sample, unless it has one at
            every tick.
        endings: For each clock, the statements that finish one of its samples.
    """

    def __init__(
        self, timings: Iterable[Timing], tick_rate: Fraction, names: Names, maths: Arithmetic
    ) -> None:
        self.names, self.maths, self.tick_rate = names, maths, tick_rate
        self.fields: list[str] = []
        self.tables: list[str] = []
        self.starts: list[str] = []
        self.endings: dict[Timing, list[str]] = defaultdict(list)
        self.reads: dict[Node, Elements] = {}
        self.counters: dict[tuple[Timing, int], Expression] = {}
        self.clocks: dict[Timing, str] = {}
        spans = {t: (tick_rate / t.rate, tick_rate * t.lag) for t in sorted(set(timings))}
        self.steps = math.lcm(*(x.denominator for both in spans.values() for x in both))
        latest = self.steps * max(math.ceil(period + lag) + 1 for period, lag in spans.values())
        if latest >= 2**63:
            raise FlowError("its rates have no common step in 64 bits", "Use simpler ratios.")
        self.time_type = "uint32_t" if latest < 2**32 else "uint64_t"
        for timing, (period, lag) in spans.items():
            if period != 1 or lag:
                note = f"the step of the next sample at {timing.rate} fs"
                name = self.field(self.time_type, "next", note, start=int(lag * self.steps))
                self.clocks[timing] = name

    def period(self, timing: Timing) -> int:
        return int(self.steps * self.tick_rate / timing.rate)

    def field(self, type: str, stem: str, note: str, size: int = 0, start: int = 0) -> str:
        """Add a field, an array if it has a size, and return how C names it."""
        name = self.names.fresh(stem)
        self.fields.append(f"{type} {name}{f'[{size}]' * bool(size)}; {comment(note)}")
        self.starts += [f"s->{name} = {start};"] * bool(start)
        return f"s->{name}"

    def table(self, type: str, stem: str, values: NDArray[Any]) -> str:
        """Add an array of constants, and return its name."""
        name = self.names.fresh(stem)
        items = [self.maths.item(value, type) for value in values.ravel().tolist()]
        self.tables += [*initializer(f"static const {type} {name}[{len(items)}]", items), ""]
        return name

    def counter(self, timing: Timing, modulus: int = 0) -> Expression:
        """Return the number of a clock's present sample, or its remainder by a modulus."""
        if (timing, modulus) not in self.counters:
            type = integer_type(modulus.bit_length() + 1) if modulus else "int64_t"
            note = f"the sample's number at {timing.rate} fs" + f", modulo {modulus}" * bool(
                modulus
            )
            name = self.field(type, "phase" if modulus else "sample", note)
            wrapping = f"if (++{name} == {modulus}) {name} = 0;"
            self.endings[timing].append(wrapping if modulus else f"{name}++;")
            self.counters[timing, modulus] = Expression(name, type)
        return self.counters[timing, modulus]

    def keep(
        self, source: Node, reads: list[Node], past: NDArray[Any] | None
    ) -> Callable[[Elements], list[str]]:
        """Make room for the samples that some reads see of a source.

        Returns a function of the source's present sample that gives the statements which store it.
        """
        depth = max(history(read.tap, source.timing, read.timing) for read in reads)
        users = ", ".join(dict.fromkeys(read.block for read in reads[:8]))
        note = f"{source.block} for {users}" + ", ..." * (len(reads) > 8)
        plain = all(read.timing == source.timing and not read.tap.span for read in reads)
        if plain and depth <= (1 if source.shape else _REGISTERS):
            return self._registers(source, reads, past, depth, note)
        return self._ring(source, reads, past, depth + 1, note)

    def _registers(
        self, source: Node, reads: list[Node], past: NDArray[Any] | None, depth: int, note: str
    ) -> Callable[[Elements], list[str]]:
        type, size = c_type(source.type), source.size
        name = self.field(type, f"{source.block}_z", f"{note}; newest first", depth * size)
        if past is not None:
            self._fill(name, 0, past[:depth], type, source.block)

        def reader(first: int) -> Elements:
            return lambda k: Expression(f"{name}[{k.plus(first)}]", type)

        self.reads.update((read, reader((read.tap.depth - 1) * size)) for read in reads)

        def store(now: Elements) -> list[str]:
            ending = self.endings[source.timing]
            ending += [f"{name}[{k}] = {name}[{k - 1}];" for k in range(depth - 1, 0, -1)]
            ending.append(repeated(size, lambda k: f"{name}[{k}] = {assigned(now(k), type)};"))
            return []

        return store

    def _ring(
        self, source: Node, reads: list[Node], past: NDArray[Any] | None, length: int, note: str
    ) -> Callable[[Elements], list[str]]:
        type, size, stem = c_type(source.type), source.size, source.block
        total = length * size
        copies = 1 + (total <= _DOUBLED and any(read.tap.span > 1 for read in reads))
        note += "; a ring buffer" + ", kept twice" * (copies - 1)
        name = self.field(type, f"{stem}_line", note, copies * total)
        head = self.field("size_t", f"{stem}_head", "where the present sample goes")
        self.endings[source.timing].append(f"{head} = ring({head} + {size}, {total});")
        for copy in range(1, copies + 1) if past is not None else ():
            kept = np.asarray(past)[: length - 1]
            self._fill(name, copy * total - kept.size, kept[::-1], type, stem)

        def reader(read: Node) -> Elements:
            tap = read.tap
            if read.timing == source.timing:
                first = Index.named(head).plus(tap.oldest(0) % length * size)
            else:
                first = Index.named(self._pointer(read, length, size))
            inside = copies > 1 or not (first.constant or tap.span > 1)
            pattern = "{}" if inside else f"ring({{}}, {total})"
            return lambda k: Expression(f"{name}[{pattern.format(first.plus(k))}]", type)

        self.reads.update((read, reader(read)) for read in reads)

        def store(now: Elements) -> list[str]:
            def line(k: Index) -> str:
                at = Index.named(head).plus(k)
                places = "".join(f"{name}[{at.plus(c * total)}] = " for c in range(copies))
                return f"{places}{assigned(now(k), type)};"

            return [repeated(size, line)]

        return store

    def _pointer(self, read: Node, length: int, size: int) -> str:
        """Add what follows the oldest sample that a read on another clock sees."""
        tap, total, ending = read.tap, length * size, self.endings[read.timing]
        start = tap.oldest(0) % length * size
        name = self.field("size_t", f"{read.block}_at", f"where {read.block} reads", start=start)
        whole, rest = divmod(tap.step, tap.hold)
        if whole % length:
            ending.append(f"{name} = ring({name} + {whole % length * size}, {total});")
        if rest:
            note = f"how far it is past that sample, in parts of {tap.hold}"
            part = self.field("uint32_t", f"{read.block}_part", note, start=tap.offset % tap.hold)
            ending += [
                f"if (({part} += {rest}) >= {tap.hold}) {{",
                f"    {part} -= {tap.hold};",
                f"    {name} = ring({name} + {size}, {total});",
                "}",
            ]
        return name

    def _fill(self, name: str, first: int, values: NDArray[Any], type: str, stem: str) -> None:
        if len(set(map(repr, values.ravel().tolist()))) == 1:
            same = assigned(self.maths.constant(values.flat[0], type), type)
            line = repeated(values.size, lambda k: f"{name}[{k.plus(first)}] = {same};")
        else:
            table = self.table(type, f"{stem}_initial", values)
            line = repeated(values.size, lambda k: f"{name}[{k.plus(first)}] = {table}[{k}];")
        self.starts.append(line)
