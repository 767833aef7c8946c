"""Work that takes several clocks of an instant: long sums on one multiplier, and reads of memories.

Exact sums may be taken in any order, so these keep every bit. The tasks of an instant run one
after another, each after those whose results it needs, and the instant ends with the last.
"""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from typing import NamedTuple

from flowdsp.backends.verilog.clocks import Age, Clocks
from flowdsp.backends.verilog.delay_lines import SHORTEST_RAM, DelayLine, Place, Ring
from flowdsp.backends.verilog.logic import Logic, is_power_of_two
from flowdsp.backends.verilog.words import BIT, Part, Table, Word
from flowdsp.ir.intervals import Interval
from flowdsp.ir.taps import Timing

#: A sum of this many products is worth the multiplier's sequencer.
_FEWEST_PRODUCTS = 4
#: From this many samples of one delay line on, a sum reads them from a RAM.
_FEWEST_IN_RAM = 8
#: Besides one for each product, a sum takes a clock to start, and one each to read its operands,
#: to load them and to multiply them.
_EXTRA_CLOCKS = 4
#: A variable delay takes a clock to write the present sample, one to read, and one to keep that.
_FETCH_CLOCKS = 3
#: Where the multiplier is shared, a table of this many entries gets a clock to be read in.
_SHORTEST_CLOCKED_ROM = 256
#: Coefficients that do not depend on the samples.
_KNOWN = (Part.CONST, Part.LOOKUP)


class _Product(NamedTuple):
    """The term ``scale * coefficient * sample``. `place` is that of a sample in a delay line."""

    scale: int
    coefficient: Word
    sample: Word
    place: Place | None = None


class _Sum(NamedTuple):
    """A word as the total of some runs of products, each of one scale, and of the rest."""

    runs: list[list[_Product]]
    rest: list[_Product]


class Tasks:
    """Moves the slow work of a module into tasks.

    Attributes:
        finished: Whether the inputs of the present instant are there, and all its tasks are done.
        clocks_taken: For each rate, the clocks that its tasks add to a sample.
    """

    def __init__(self, logic: Logic, clocks: Clocks, has_inputs: Word) -> None:
        self.logic = logic
        self.clocks = clocks
        self.finished = has_inputs
        self.clocks_taken: Counter[Timing] = Counter()
        self._rings: dict[DelayLine, Ring] = {}
        self._oldest: Counter[DelayLine] = Counter()
        self._operands: list[Word] = []
        self._product = logic.register("shared_product", BIT, None)

    def take_over(self, words: list[Word], share_multiplier: bool) -> None:
        """Rewrite some words in place; they come with operands before their users."""
        sums = _long_sums(self.logic, words) if share_multiplier else {}
        in_runs = {
            each.coefficient for terms in sums.values() for run in terms.runs for each in run
        }
        for word in words:
            if word.part == Part.TAP:
                line = word.detail.line
                self._oldest[line] = max(self._oldest[line], word.detail.ages[-1])
        for word in words:
            self.logic.block, self.logic.timing = word.block, word.timing
            if word in sums:
                word.become(self._total(sums[word]))
            elif word.part == Part.TAP and len(word.detail.ages) >= SHORTEST_RAM:
                word.become(self._fetched(word.detail))
            elif share_multiplier and _is_in_long_table(word) and word not in in_runs:
                word.become(self._clocked_lookup(word))

    def _begin(self, name: str) -> Word:
        """Return the flag that is 1 at the first clock of the next task."""
        logic = self.logic
        may_start = logic.both(self.finished, self.clocks.due[logic.timing])
        may_start.called(f"{name}_may_start")
        started = logic.latched(f"{name}_started", may_start, self.clocks.step)
        return logic.both(may_start, logic.inverse(started)).called(f"{name}_start")

    def _end(self, name: str, is_last_clock: Word, clocks: int) -> None:
        logic = self.logic
        done = logic.latched(f"{name}_done", is_last_clock, self.clocks.step)
        is_idle = logic.inverse(self.clocks.due[logic.timing])
        self.finished = logic.both(self.finished, logic.either(done, is_idle))
        self.finished.called(f"{name}_finished")
        self.clocks_taken[logic.timing] += clocks

    def _ring(self, line: DelayLine) -> Ring:
        if line not in self._rings:
            self._rings[line] = Ring(self.logic, self.clocks, line, self._oldest[line])
        return self._rings[line]

    def _fetched(self, place: Place) -> Word:
        """Return the sample at a tap that moves far, from a RAM."""
        logic = self.logic
        name = f"{logic.block}_fetch"
        reading = logic.delayed(f"{name}_reading", self._begin(name), 0)
        age = logic.add(place.age.more, logic.const(place.age.least))
        sample = self._ring(place.line).read(name, age, reading)
        arrived = logic.delayed(f"{name}_arrived", reading, 0)
        self._end(name, arrived, _FETCH_CLOCKS)
        return logic.drive(logic.register(f"{name}_kept", sample.range, None), sample, arrived)

    def _clocked_lookup(self, lookup: Word) -> Word:
        """Return an entry of a table from a register, which lets the table be in block RAM."""
        logic = self.logic
        name = f"{logic.block}_rom"
        start = self._begin(name)
        self._end(name, start, 1)
        entry = logic.new(Part.LOOKUP, lookup.args, lookup.range, lookup.detail)
        return logic.drive(logic.register(f"{name}_entry", entry.range, None), entry, start)

    def _total(self, terms: _Sum) -> Word:
        logic = self.logic
        parts = [logic.mul(self._accumulated(run), logic.const(run[0].scale)) for run in terms.runs]
        for scale, coefficient, sample, _ in terms.rest:
            parts.append(logic.mul(logic.mul(coefficient, sample), logic.const(scale)))
        return functools.reduce(logic.add, parts)

    def _accumulated(self, run: list[_Product]) -> Word:
        """Return the register in which a task adds up some products, one a clock."""
        logic = self.logic
        name = f"{logic.block}_mac"
        start = self._begin(name)
        term = logic.register(f"{name}_term", Interval(0, len(run) - 1), 0)
        is_last = logic.equal(term, logic.const(len(run) - 1)).called(f"{name}_is_last")
        reading = logic.latched(f"{name}_reading", start, is_last)
        logic.drive(term, logic.successor(term), reading)
        loading = logic.delayed(f"{name}_loading", reading, 0)
        multiplying = logic.delayed(f"{name}_multiplying", loading, 0)
        adding = logic.delayed(f"{name}_adding", multiplying, 0)
        coefficient = self._coefficient(name, [product.coefficient for product in run], term)
        coefficient = logic.delayed(f"{name}_coefficient", coefficient)
        self._load(loading, coefficient, self._sample(f"{name}_sample", run, term, reading))

        ranges = (each.coefficient.range.times(each.sample.range) for each in run)
        values = functools.reduce(Interval.plus, ranges).union(Interval(0, 0))
        total = logic.register(f"{name}_total", values, None)
        more = logic.new(Part.ADD, [total, self._product], values)
        logic.drive(total, logic.select(start, logic.const(0), more), logic.either(start, adding))
        self._end(name, logic.both(adding, logic.inverse(multiplying)), len(run) + _EXTRA_CLOCKS)
        return total

    def _load(self, loading: Word, *operands: Word) -> None:
        """Give the one multiplier these operands, at the clocks when a task is loading."""
        logic = self.logic
        if self._operands:
            pairs = zip(operands, self._operands, strict=True)
            operands = tuple(logic.select(loading, new, other) for new, other in pairs)
        self._operands = list(operands)
        a, b = logic.delayed("shared_a", operands[0]), logic.delayed("shared_b", operands[1])
        product = logic.mul(a, b)
        self._product.range = product.range
        logic.drive(self._product, product)

    def _coefficient(self, name: str, words: list[Word], term: Word) -> Word:
        """Return the coefficient of a term. Tables with one index become the columns of one ROM."""
        logic = self.logic
        indices = {word.args[0] for word in words if word.part == Part.LOOKUP}
        if len(indices) != 1 or any(word.part not in _KNOWN for word in words):
            return logic.choice(term, words)
        (row,) = indices
        entries = [
            word.detail.values[at] if word.value is None else word.value
            for at in range(row.range.high + 1)
            for word in words
        ]
        address = logic.add(logic.mul(row, logic.const(len(words))), term)
        return logic.lookup(Table(f"{name}_table", entries), address.called(f"{name}_address"))

    def _sample(self, name: str, run: list[_Product], term: Word, reading: Word) -> Word:
        """Return the sample of a term, a clock later."""
        logic = self.logic
        places = [product.place for product in run if product.place]
        if not places:
            return logic.delayed(name, logic.choice(term, [product.sample for product in run]))
        least = logic.sequence(f"{name}_ages", [place.age.least for place in places], term)
        age = logic.add(least, places[0].age.more).called(f"{name}_age")
        return self._ring(places[0].line).read(name, age, reading)


def _is_in_long_table(word: Word) -> bool:
    return word.part == Part.LOOKUP and len(word.detail.values) >= _SHORTEST_CLOCKED_ROM


def _long_sums(logic: Logic, words: list[Word]) -> dict[Word, _Sum]:
    """Return the sums that have many products, by their last adders."""
    uses = Counter(arg for word in words for arg in word.args)
    uses.update({word.detail.line.source for word in words if word.part == Part.TAP})
    inner: set[Word] = set()
    sums = {}
    for word in reversed(words):
        if word.part in (Part.ADD, Part.SUB) and word not in inner:
            terms = _in_runs(_with_places(logic, _products(logic, word, uses, inner)))
            if terms.runs:
                sums[word] = terms
    return sums


def _products(logic: Logic, total: Word, uses: Counter[Word], inner: set[Word]) -> list[_Product]:
    """Return the terms of a sum, and note the adders that serve it alone in `inner`."""
    products = []
    waiting = [(1, total)]
    while waiting:
        scale, word = waiting.pop()
        is_own = word is total or uses[word] == 1
        if word.part in (Part.ADD, Part.SUB) and is_own:
            inner.add(word)
            sign = 1 if word.part == Part.ADD else -1
            waiting += [(sign * scale, word.args[1]), (scale, word.args[0])]
        elif word.part == Part.NEG:
            waiting.append((-scale, word.args[0]))
        elif word.part == Part.SHIFT and word.detail > 0:
            waiting.append((scale << word.detail, word.args[0]))
        elif word.part != Part.MUL:
            products.append(_Product(1, logic.const(scale), word))
        else:
            factor, x = sorted(word.args, key=_is_more_like_a_sample)
            if factor.value is None:
                products.append(_Product(scale, factor, x))
            elif any(arg.part == Part.TAP for arg in x.args):  # as in a linear-phase filter's pairs
                waiting.append((scale * factor.value, x))
            else:
                products.append(_Product(1, logic.const(scale * factor.value), x))
    return products


def _is_more_like_a_sample(word: Word) -> tuple[bool, bool]:
    return word.part != Part.CONST, word.part != Part.LOOKUP


def _with_places(logic: Logic, products: list[_Product]) -> list[_Product]:
    """Find the samples in their lines, where the coefficients are known.

    The samples of an adaptive filter stay in their registers, since its update needs them all.
    """
    taps = [each.sample for each in products if each.sample.part == Part.TAP]
    present = Age(0, logic.const(0))
    places = {tap.detail.line.source: Place(tap.detail.line, present) for tap in taps}
    places |= {tap: tap.detail for tap in taps}
    return [
        each._replace(place=places.get(each.sample)) if each.coefficient.part in _KNOWN else each
        for each in products
    ]


def _in_runs(products: list[_Product]) -> _Sum:
    """Sort products into a run for each delay line, runs of other products, and the rest."""

    def multiplications(run: list[_Product]) -> int:
        return sum(not is_power_of_two(abs(each.coefficient.value or 0)) for each in run)

    by_line: dict[object, list[_Product]] = defaultdict(list)
    for each in products:
        line = each.place and (each.place.line, each.place.age.more)
        by_line[each.scale, line].append(each)
    terms = _Sum([], [])
    by_scale: dict[int, list[_Product]] = defaultdict(list)
    for run in by_line.values():
        if run[0].place and len(run) >= _FEWEST_IN_RAM and multiplications(run) >= _FEWEST_PRODUCTS:
            terms.runs.append(
                sorted(run, key=lambda each: each.place.age.least if each.place else 0)
            )
            continue
        for each in run:
            kept = by_scale[each.scale] if multiplications([each]) else terms.rest
            kept.append(each._replace(place=None))
    for run in by_scale.values():
        if len(run) >= _FEWEST_PRODUCTS:
            terms.runs.append(run)
        else:
            terms.rest.extend(run)
    return terms
