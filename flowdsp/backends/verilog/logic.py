"""Building words. Each operation finds its result's range, and makes no hardware that it need not.

What the ranges decide becomes a constant, and the same operation on the same words is made once.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Hashable, Sequence
from typing import Any

from flowdsp.backends.verilog.words import BIT, Part, Table, Word, low_zeros, width_of
from flowdsp.ir.intervals import Interval
from flowdsp.ir.taps import Timing

#: The low bits of these results are right however few of them are computed.
_MAY_BE_CUT = frozenset(
    {Part.ADD, Part.SUB, Part.NEG, Part.MUL, Part.AND, Part.OR, Part.XOR, Part.SELECT, Part.SHIFT}
)


def hull(words: Sequence[Word]) -> Interval:
    """Return the least range that holds those of some words."""
    return functools.reduce(Interval.union, (word.range for word in words))


def is_power_of_two(number: int) -> bool:
    return number > 0 and number.bit_count() == 1


def _full_range(values: Interval) -> Interval:
    """Return all that the bits of a word with this range can hold."""
    count = 1 << width_of(values)
    return Interval(-count // 2, count // 2 - 1) if values.low < 0 else Interval(0, count - 1)


def _zeros(word: Word) -> int:
    """Return how many of a word's lowest bits are sure to be 0."""
    zeros = [arg.zeros for arg in word.args]
    match word.part:
        case Part.CONST:
            return low_zeros(word.range.low)
        case Part.ADD | Part.SUB | Part.NEG | Part.WRAP | Part.OR | Part.XOR:
            return min(zeros)
        case Part.SELECT:
            return min(zeros[1:])
        case Part.MUL:
            return sum(zeros)
        case Part.SHIFT:
            return max(zeros[0] + int(word.detail), 0)
    return 0


class Logic:
    """Makes words for one block after another.

    Attributes:
        block, timing: Those of the words that are made next.
    """

    def __init__(self, timing: Timing) -> None:
        self.block = ""
        self.timing = timing
        self._made: dict[Hashable, Word] = {}

    def new(self, part: Part, args: Sequence[Word], values: Interval, detail: Any = None) -> Word:
        word = Word(part, tuple(args), values, self.block, self.timing, detail)
        word.zeros = _zeros(word)
        return word

    def make(self, part: Part, args: Sequence[Word], values: Interval, detail: Any = None) -> Word:
        """Return a word without memory, which may be a constant or have been made before."""
        if values.low == values.high:
            return self.const(values.low)
        key = (part, tuple(args), values, detail, self.timing)
        if key not in self._made:
            self._made[key] = self.new(part, args, values, detail)
        return self._made[key]

    def const(self, value: int) -> Word:
        if value not in self._made:
            self._made[value] = self.new(Part.CONST, (), Interval(value, value))
        return self._made[value]

    def register(self, name: str, values: Interval, start: int | None) -> Word:
        """Return a register that `drive` must complete. It has no reset if `start` is None."""
        return self.new(Part.REGISTER, (), values, start).called(name)

    def drive(self, register: Word, value: Word, enable: Word | None = None) -> Word:
        """Have a register take the low bits of a value, at the clocks when `enable` is 1."""
        register.args = (value, enable or self.const(1))
        return register

    def delayed(self, name: str, value: Word, start: int | None = None) -> Word:
        """Return a word one clock later."""
        return self.drive(self.register(name, value.range, start), value)

    def latched(self, name: str, rise: Word, fall: Word) -> Word:
        """Return a flag that is 1 from the clock after `rise` until the clock after `fall`."""
        flag = self.register(name, BIT, 0)
        return self.drive(flag, self.both(self.either(flag, rise), self.inverse(fall)))

    def successor(self, count: Word) -> Word:
        """Return the next value of a counter that starts again from 0 after its greatest."""
        more = self.add(count, self.const(1))
        if count.range == _full_range(count.range):
            return self.wrap(more, count.range)
        is_last = self.equal(count, self.const(count.range.high))
        return self.within(self.select(is_last, self.const(0), more), count.range)

    def within(self, x: Word, bounds: Interval) -> Word:
        """Return a word whose values are known to lie within some bounds as well."""
        values = Interval(max(x.range.low, bounds.low), min(x.range.high, bounds.high))
        if values == x.range:
            return x
        if x.part in _MAY_BE_CUT:
            return self.make(x.part, x.args, values, x.detail)
        return self.make(Part.WRAP, [x], values)

    def wrap(self, x: Word, values: Interval) -> Word:
        """Return the low bits of a word; `values` is all that they can hold."""
        if values.union(x.range) == values:
            return x
        if x.value is not None:
            return self.const((x.value - values.low) % (values.high + 1 - values.low) + values.low)
        return self.make(Part.WRAP, [x], values)

    def add(self, a: Word, b: Word) -> Word:
        if a.value == 0 or b.value == 0:
            return b if a.value == 0 else a
        return self.make(Part.ADD, [a, b], a.range.plus(b.range))

    def sub(self, a: Word, b: Word) -> Word:
        if a is b:
            return self.const(0)
        if a.value == 0 or b.value == 0:
            return self.neg(b) if a.value == 0 else a
        return self.make(Part.SUB, [a, b], a.range.minus(b.range))

    def neg(self, x: Word) -> Word:
        return self.make(Part.NEG, [x], x.range.negated())

    def mul(self, a: Word, b: Word) -> Word:
        for factor, x in ((a, b), (b, a)):
            if factor.value is not None and is_power_of_two(abs(factor.value)):
                shifted = self.shift(x, abs(factor.value).bit_length() - 1)
                return shifted if factor.value > 0 else self.neg(shifted)
        for flag, x in ((a, b), (b, a)):
            if flag.range == BIT:
                return self.select(flag, x, self.const(0))
        return self.make(Part.MUL, [a, b], a.range.times(b.range))

    def shift(self, x: Word, places: int) -> Word:
        return self.make(Part.SHIFT, [x], x.range.shifted(places), places) if places else x

    def bitwise(self, part: Part, a: Word, b: Word) -> Word:
        """Return the and, the or or the xor of two words."""
        if a.value is not None and b.value is not None:
            x, y = a.value, b.value
            return self.const({Part.AND: x & y, Part.OR: x | y, Part.XOR: x ^ y}[part])
        if a is b:
            return self.const(0) if part == Part.XOR else a
        if a.value is not None:
            a, b = b, a
        if b.value == 0:
            return b if part == Part.AND else a
        if part == Part.AND and b.value is not None and is_power_of_two(b.value + 1):
            return self.wrap(a, Interval(0, b.value))
        if part == Part.OR and b.value == 1 and a.range == BIT:
            return b
        values = _full_range(hull([a, b]))
        unsigned_highs = [x.range.high for x in (a, b) if not x.signed]
        if part == Part.AND and unsigned_highs:
            values = Interval(0, min(unsigned_highs))
        return self.make(part, [a, b], values)

    def both(self, a: Word, b: Word) -> Word:
        return self.bitwise(Part.AND, a, b)

    def either(self, a: Word, b: Word) -> Word:
        return self.bitwise(Part.OR, a, b)

    def inverse(self, flag: Word) -> Word:
        if flag.value is not None:
            return self.const(1 - flag.value)
        return flag.args[0] if flag.part == Part.NOT else self.make(Part.NOT, [flag], BIT)

    def less(self, a: Word, b: Word) -> Word:
        if a is b or a.range.low >= b.range.high:
            return self.const(0)
        if a.range.high < b.range.low:
            return self.const(1)
        return self.make(Part.LT, [a, b], BIT)

    def equal(self, a: Word, b: Word) -> Word:
        if a is b or not a.range.overlaps(b.range):
            return self.const(int(a is b))
        if a.range == BIT and b.value is not None:
            return a if b.value else self.inverse(a)
        return self.make(Part.EQ, [a, b], BIT)

    def select(self, condition: Word, a: Word, b: Word) -> Word:
        if condition.value is not None or a is b:
            return a if condition.value else b
        if condition.part == Part.NOT:
            return self.select(condition.args[0], b, a)
        return self.make(Part.SELECT, [condition, a, b], hull([a, b]))

    def maximum(self, a: Word, b: Word) -> Word:
        if b.range.low >= a.range.high:
            return b
        values = Interval(max(a.range.low, b.range.low), max(a.range.high, b.range.high))
        return self.within(self.select(self.less(a, b), b, a), values)

    def minimum(self, a: Word, b: Word) -> Word:
        if b.range.high <= a.range.low:
            return b
        values = Interval(min(a.range.low, b.range.low), min(a.range.high, b.range.high))
        return self.within(self.select(self.less(b, a), b, a), values)

    def clamp(self, x: Word, bounds: Interval) -> Word:
        """Limit a word. Where the bounds are those of a shorter word, its top bits tell."""
        overflows_both_ways = x.range.low < bounds.low < 0 < bounds.high < x.range.high
        if overflows_both_ways and bounds == _full_range(bounds):
            return self.make(Part.SATURATE, [x], bounds)
        return self.minimum(self.maximum(x, self.const(bounds.low)), self.const(bounds.high))

    def choice(self, index: Word, choices: Sequence[Word]) -> Word:
        """Return one of some words; an index beyond them gives the first or the last."""
        index = self.clamp(index, Interval(0, len(choices) - 1))
        reached = choices[index.range.low : index.range.high + 1]
        if len(set(reached)) == 1:
            return reached[0]
        if index.range == BIT:
            return self.select(index, reached[1], reached[0])
        constants = [each.value for each in choices if each.value is not None]
        if len(constants) == len(choices):
            return self.lookup(Table(f"{self.block}_table", constants), index)
        return self.make(Part.CHOICE, [index, *reached], hull(reached))

    def lookup(self, table: Table, index: Word) -> Word:
        """Return an entry of a table; an index beyond it gives the first or the last."""
        index = self.clamp(index, Interval(0, len(table.values) - 1))
        reached = table.values[index.range.low : index.range.high + 1]
        return self.make(Part.LOOKUP, [index], Interval(min(reached), max(reached)), table)

    def sequence(self, name: str, values: list[int], index: Word) -> Word:
        """Like `lookup`, with no table for values that count up or down, or repeat at the end."""
        values = list(values)
        while len(values) > 1 and values[-1] == values[-2]:
            values.pop()
        steps = {after - before for before, after in itertools.pairwise(values)}
        if steps not in ({1}, {-1}):
            return self.lookup(Table(name, values), index)
        index = self.clamp(index, Interval(0, len(values) - 1))
        first = self.const(values[0])
        return self.add(index, first) if steps == {1} else self.sub(first, index)
