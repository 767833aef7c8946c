"""The state struct of exported C: clocks, sample counters, and the past samples that reads see.

Requests for memory go in. Out come the struct's fields, the statements of `init`, and the
statements that move the state on at the end of each sample.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from numpy.typing import NDArray

from flowdsp.backends.c.expressions import Arithmetic, Expression, assigned, c_type, integer_type
from flowdsp.backends.c.formatting import comment, initializer
from flowdsp.backends.c.indices import Elements, Index, repeated
from flowdsp.backends.names import Names
from flowdsp.compiler.time_steps import TimeSteps
from flowdsp.ir.fft import FftPass
from flowdsp.ir.nodes import Node
from flowdsp.ir.taps import Timing, history

#: Up to this many past samples are moved along like registers; more go in a ring buffer.
_MOST_REGISTERS = 4
#: A ring of up to this many values is kept twice over if frames are read from it, so that the
#: loops over those frames never meet its end.
_MOST_DOUBLED = 4096
#: The comment on a field names the blocks of at most this many of its reads.
_MOST_NAMED = 8

#: Takes a source's present sample, and gives the statements that store it at once.
Store = Callable[[Elements], list[str]]


class StateStruct:
    """Collects the fields of the state, what `init` sets them to, and how each sample ends.

    Time is counted in steps, so short that every clock's samples fall on them.

    Attributes:
        steps: How many of those make a tick, one pass of the loop in `process`.
        periods: How many steps lie between the samples of each clock.
        clocks: The field that holds the step of each clock's next sample, unless it has one at
            every tick.
        endings: For each clock, the statements that finish one of its samples.
        reads: The elements that each read sees.
    """

    def __init__(
        self, timings: Iterable[Timing], tick_rate: Fraction, names: Names, maths: Arithmetic
    ) -> None:
        self.names = names
        self.maths = maths
        self.fields: list[str] = []
        self.tables: list[str] = []
        self.initializations: list[str] = []
        self.endings: dict[Timing, list[str]] = defaultdict(list)
        self.reads: dict[Node, Elements] = {}
        self.counters: dict[tuple[Timing, int], Expression] = {}
        self.clocks: dict[Timing, str] = {}
        self._twiddles: dict[tuple[int, int], str] = {}
        steps = TimeSteps(timings, tick_rate)
        self.steps, self.periods = steps.per_tick, steps.periods
        self.time_type = "uint32_t" if steps.farthest < 2**32 else "uint64_t"
        for timing, lag in steps.lags.items():
            if self.periods[timing] != self.steps or lag:
                note = f"the step of the next sample at {timing.rate} fs"
                self.clocks[timing] = self.field(self.time_type, "next", note, start=lag)

    def field(self, type: str, stem: str, note: str, size: int = 0, start: int = 0) -> str:
        """Add a field, an array if it has a size, and return how C names it."""
        name = self.names.fresh(stem)
        declarator = f"{name}[{size}]" if size else name
        self.fields.append(f"{type} {declarator}; {comment(note)}")
        if start:
            self.initializations.append(f"s->{name} = {start};")
        return f"s->{name}"

    def table(self, type: str, stem: str, values: NDArray[Any]) -> str:
        """Add an array of constants, and return its name."""
        name = self.names.fresh(stem)
        items = [self.maths.initial_value(value, type) for value in values.ravel().tolist()]
        self.tables += [*initializer(f"static const {type} {name}[{len(items)}]", items), ""]
        return name

    def twiddles(self, step: FftPass) -> str:
        """Return the name of the table for a pass of an FFT, which like passes share."""
        key = (step.radix, step.length)
        if key not in self._twiddles:
            stem = f"twiddles{step.radix * step.length}"
            self._twiddles[key] = self.table("double", stem, step.twiddles)
        return self._twiddles[key]

    def counter(self, timing: Timing, modulus: int = 0) -> Expression:
        """Return the number of a clock's present sample, or its remainder by a modulus."""
        if (timing, modulus) not in self.counters:
            note = f"the sample's number at {timing.rate} fs"
            if modulus:
                type = integer_type(modulus.bit_length() + 1)
                name = self.field(type, "phase", f"{note}, modulo {modulus}")
                self.endings[timing].append(f"if (++{name} == {modulus}) {name} = 0;")
            else:
                type = "int64_t"
                name = self.field(type, "sample", note)
                self.endings[timing].append(f"{name}++;")
            self.counters[timing, modulus] = Expression(name, type)
        return self.counters[timing, modulus]

    def keep(self, source: Node, reads: list[Node], past: NDArray[Any] | None) -> Store:
        """Make room for the samples that some reads see of a source."""
        depth = max(history(read.tap, source.timing, read.timing) for read in reads)
        users = ", ".join(dict.fromkeys(read.block for read in reads[:_MOST_NAMED]))
        note = f"{source.block} for {users}"
        if len(reads) > _MOST_NAMED:
            note += ", ..."
        only_delays = all(read.timing == source.timing and not read.tap.span for read in reads)
        most_registers = 1 if source.shape else _MOST_REGISTERS
        if only_delays and depth <= most_registers:
            return self._registers(source, reads, past, depth, note)
        return self._ring(source, reads, past, depth + 1, note)

    def _registers(
        self, source: Node, reads: list[Node], past: NDArray[Any] | None, depth: int, note: str
    ) -> Store:
        """Keep a shift register, which moves on when the sample ends."""
        type = c_type(source.type)
        size = source.size
        name = self.field(type, f"{source.block}_z", f"{note}; newest first", depth * size)
        if past is not None:
            self._fill(name, 0, past[:depth], type, source.block)

        def reader(first: int) -> Elements:
            return lambda k: Expression(f"{name}[{k.plus(first)}]", type)

        for read in reads:
            self.reads[read] = reader((read.tap.depth - 1) * size)

        def store(now: Elements) -> list[str]:
            ending = self.endings[source.timing]
            ending += [f"{name}[{k}] = {name}[{k - 1}];" for k in range(depth - 1, 0, -1)]
            ending.append(repeated(size, lambda k: f"{name}[{k}] = {assigned(now(k), type)};"))
            return []

        return store

    def _ring(
        self, source: Node, reads: list[Node], past: NDArray[Any] | None, length: int, note: str
    ) -> Store:
        """Keep a ring buffer of `length` samples, the present one among them."""
        type = c_type(source.type)
        size = source.size
        stem = source.block
        total = length * size
        doubled = total <= _MOST_DOUBLED and any(read.tap.span > 1 for read in reads)
        copies = 2 if doubled else 1
        note += "; a ring buffer, kept twice" if doubled else "; a ring buffer"
        name = self.field(type, f"{stem}_line", note, copies * total)
        head = self.field("size_t", f"{stem}_head", "where the present sample goes")
        self.endings[source.timing].append(f"{head} = ring({head} + {size}, {total});")
        if past is not None:
            oldest_first = past[: length - 1][::-1]
            for copy in range(copies):
                end = (copy + 1) * total
                self._fill(name, end - oldest_first.size, oldest_first, type, stem)

        def reader(read: Node) -> Elements:
            tap = read.tap
            if read.timing == source.timing:
                first = Index.named(head).plus(tap.oldest(0) % length * size)
            else:
                first = Index.named(self._read_position(read, length, size))
            may_pass_end = first.constant != 0 or tap.span > 1
            if may_pass_end and not doubled:
                return lambda k: Expression(f"{name}[ring({first.plus(k)}, {total})]", type)
            return lambda k: Expression(f"{name}[{first.plus(k)}]", type)

        for read in reads:
            self.reads[read] = reader(read)

        def store(now: Elements) -> list[str]:
            def line(k: Index) -> str:
                at = Index.named(head).plus(k)
                places = "".join(f"{name}[{at.plus(c * total)}] = " for c in range(copies))
                return f"{places}{assigned(now(k), type)};"

            return [repeated(size, line)]

        return store

    def _read_position(self, read: Node, length: int, size: int) -> str:
        """Add a field with the index of the oldest sample that a read on another clock sees."""
        tap = read.tap
        total = length * size
        ending = self.endings[read.timing]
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
        """Have `init` put some values in an array, from the index `first` on."""
        # Comparing their texts tells -0.0 from 0.0, and finds one NaN equal to another.
        distinct = {repr(value) for value in values.ravel().tolist()}
        if len(distinct) == 1:
            same = assigned(self.maths.constant(values.flat[0], type), type)
            line = repeated(values.size, lambda k: f"{name}[{k.plus(first)}] = {same};")
        else:
            table = self.table(type, f"{stem}_initial", values)
            line = repeated(values.size, lambda k: f"{name}[{k.plus(first)}] = {table}[{k}];")
        self.initializations.append(line)
