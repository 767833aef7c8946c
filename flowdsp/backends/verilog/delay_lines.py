"""Delay lines: the past samples of a word, in registers and, over long gaps, in block RAM.

A reset cannot clear a RAM. So each RAM knows how far it has been filled since, and until then
the line's initial values are given in its place.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from flowdsp.backends.verilog.clocks import Age, Clocks
from flowdsp.backends.verilog.logic import Logic
from flowdsp.backends.verilog.words import BIT, Part, Word
from flowdsp.ir.intervals import Interval
from flowdsp.ir.taps import Timing

#: So many samples in a row that nothing reads go in a RAM.
SHORTEST_RAM = 32


@dataclass(eq=False)
class DelayLine:
    """The samples of one word.

    Attributes:
        past: Its values before time 0, newest first. Older ones are 0.
        zeros: How many of the lowest bits of its samples are always 0.
        source: The word itself, which in a loop is made later than the taps.
    """

    name: str
    range: Interval
    timing: Timing
    past: list[int]
    zeros: int = 0
    source: Word = field(init=False)
    taps: dict[Age, Word] = field(default_factory=dict)

    def initial(self, age: int) -> int:
        """Return what the sample of some age is at time 0."""
        return self.past[age - 1] if age <= len(self.past) else 0

    def tap(self, logic: Logic, age: Age) -> Word:
        """Return the sample of some age."""
        if self.range.low == self.range.high:
            return logic.const(self.range.low)
        if age.more.value is not None:
            age = Age(age.least + age.more.value, logic.const(0))
            if age.least == 0:
                return self.source
        if age not in self.taps:
            may_be_present = age.least + age.more.range.low == 0
            needs = [age.more, self.source] if may_be_present else [age.more]
            self.taps[age] = logic.new(Part.TAP, needs, self.range, Place(self, age))
            self.taps[age].zeros = self.zeros
        return self.taps[age]


class Place(NamedTuple):
    """Where a tap is."""

    line: DelayLine
    age: Age

    @property
    def ages(self) -> range:
        """The ages that it may have."""
        least, more = self.age
        return range(least + more.range.low, least + more.range.high + 1)


def store_taps(logic: Logic, clocks: Clocks, words: list[Word]) -> None:
    """Turn each tap among some words into the register or the RAM that keeps its sample."""
    taps: dict[DelayLine, list[Word]] = defaultdict(list)
    for word in words:
        if word.part == Part.TAP:
            taps[word.detail.line].append(word)
    for line, its_taps in taps.items():
        moving = [tap for tap in its_taps if len(tap.detail.ages) > 1]
        samples = _Chain(logic, clocks, line, its_taps).samples
        for tap in moving:
            logic.block, logic.timing = tap.block, tap.timing
            more = tap.detail.age.more
            index = logic.sub(more, logic.const(more.range.low))
            tap.become(logic.choice(index, [samples[age] for age in tap.detail.ages]))


class _Chain:
    """The registers and RAMs of one line, each of which feeds the next.

    Attributes:
        samples: The word for each age that is kept.
    """

    def __init__(self, logic: Logic, clocks: Clocks, line: DelayLine, taps: list[Word]) -> None:
        self.logic = logic
        self.line = line
        self.enable = clocks.enable(line.timing)
        self.samples = {0: line.source}
        self.fixed = {tap.detail.ages[0]: tap for tap in taps if len(tap.detail.ages) == 1}
        readers = {age: tap.block for tap in taps for age in tap.detail.ages if age}
        newer = 0
        for age in sorted(readers):
            logic.block, logic.timing = readers[age], line.timing
            if age - newer >= SHORTEST_RAM:
                self._add_ram(newer, age)
            else:
                for between in range(newer + 1, age + 1):
                    self._add_register(between)
            newer = age

    def _sample(self, age: int) -> Word:
        """Return the word for an age, which is the tap itself if one stays there."""
        word = self.fixed.get(age) or self.logic.new(Part.TAP, (), self.line.range)
        word.zeros = self.line.zeros
        self.samples[age] = word.called(f"{self.line.name}_z{age}")
        return word

    def _add_register(self, age: int) -> None:
        register = self._sample(age)
        register.part, register.detail = Part.REGISTER, self.line.initial(age)
        self.logic.drive(register, self.samples[age - 1], self.enable)

    def _add_ram(self, newer: int, age: int) -> None:
        """Add a ring that is read one place ahead of where it is written, a sample early."""
        logic = self.logic
        sample = self._sample(age)
        name, length = sample.name, age - newer
        head = logic.register(f"{name}_head", Interval(0, length - 1), 0)
        oldest = logic.successor(head).called(f"{name}_oldest")
        logic.drive(head, oldest, self.enable)
        filled = logic.register(f"{name}_filled", BIT, 0)
        is_last = logic.equal(head, logic.const(length - 1))
        logic.drive(filled, logic.either(filled, is_last), self.enable)
        ports = [oldest, self.enable, head, self.enable, self.samples[newer]]
        stored = logic.new(Part.RAM, ports, self.line.range, length).called(f"{name}_stored")
        newest_first = [*self.line.past[newer:], 0][:length]
        left = logic.sub(logic.const(length - 1), head)
        initial = logic.sequence(f"{name}_initial", newest_first, left)
        sample.become(logic.select(filled, stored, initial))


class Ring:
    """A line in one RAM that can be read at any age, in a clock for each sample.

    While nothing reads it, it keeps writing the present sample, so that too is there when needed.
    """

    def __init__(self, logic: Logic, clocks: Clocks, line: DelayLine, oldest: int) -> None:
        self.logic = logic
        self.line = line
        enable = clocks.enable(line.timing)
        length = 1 << oldest.bit_length()
        self.head = logic.register(f"{line.name}_head", Interval(0, length - 1), 0)
        logic.drive(self.head, logic.successor(self.head), enable)
        self.count = logic.register(f"{line.name}_count", Interval(0, oldest), 0)
        has_room = logic.inverse(logic.equal(self.count, logic.const(oldest)))
        logic.drive(self.count, logic.add(self.count, has_room), enable)
        self.stored = logic.new(Part.RAM, (), line.range, length).called(f"{line.name}_stored")

    def read(self, name: str, age: Word, reading: Word) -> Word:
        """Return the sample of some age, a clock after each at which `reading` is 1."""
        logic = self.logic
        address = logic.wrap(logic.sub(self.head, age), self.head.range).called(f"{name}_address")
        if self.stored.args:  # others read it too, at other times
            address = logic.select(reading, address, self.stored.args[0])
            reading = logic.either(reading, self.stored.args[1])
        self.stored.args = (address, reading, self.head, logic.inverse(reading), self.line.source)
        is_initial = logic.delayed(f"{name}_is_initial", logic.less(self.count, age))
        before_start = logic.sub(logic.sub(age, self.count), logic.const(1))
        initial = logic.sequence(f"{name}_past", [*self.line.past, 0], before_start)
        if initial.value is None:
            initial = logic.delayed(f"{name}_initial", initial)
        return logic.select(is_initial, initial, self.stored).called(name)
