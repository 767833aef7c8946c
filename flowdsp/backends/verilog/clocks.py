"""Several rates on one clock: which rates have a sample now, and where their reads fall.

The module goes from one *instant* to the next, an instant being a time at which some rate has a
sample. `step` is 1 at the clock that ends an instant, and nothing moves while it is 0.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from flowdsp.backends.verilog.logic import Logic
from flowdsp.backends.verilog.words import BIT, Part, Word
from flowdsp.compiler.time_steps import TimeSteps
from flowdsp.ir.intervals import Interval
from flowdsp.ir.taps import Tap, Timing

#: The instants are counted over at most this many samples of the fastest rate.
_MOST_COUNTED = 2**18


class Age(NamedTuple):
    """How many samples ago a source had the one that is read: `least`, plus `more` if it varies.

    The age of the sample of the present instant is 0.
    """

    least: int
    more: Word


class Clocks:
    """The flags and the counters of a module's rates.

    Attributes:
        step: It is made here, and `become`s its condition once the whole module is known.
        due: For each rate, whether it has a sample at the present instant.
    """

    def __init__(self, logic: Logic, timings: Iterable[Timing], tick_rate: Fraction) -> None:
        self.logic = logic
        self.step = logic.new(Part.COPY, (), BIT).called("step")
        steps = TimeSteps(timings, tick_rate)
        unit = math.gcd(*steps.periods.values(), *steps.lags.values())
        self.periods = {timing: period // unit for timing, period in steps.periods.items()}
        self.lags = {timing: lag // unit for timing, lag in steps.lags.items()}
        self.due: dict[Timing, Word] = {}
        self._counters: dict[tuple[Timing, int, int], Word] = {}
        self._ages: dict[tuple[Tap, Timing, Timing], Age] = {}
        self._count_down()

    def _name(self, timing: Timing) -> str:
        """Return a name such as fs, fs_over_4 or fs_times_3_over_2_late."""
        times, over = timing.rate.as_integer_ratio()
        name = "fs" + f"_times_{times}" * (times > 1) + f"_over_{over}" * (over > 1)
        return f"{name}_late" if timing.lag else name

    def _count_down(self) -> None:
        """Give each rate a count of the time until its next sample."""
        logic = self.logic
        waits, ahead = {}, {}
        for timing, period in self.periods.items():
            name, lag = self._name(timing), self.lags[timing]
            if period == 1 and not lag:
                self.due[timing] = logic.const(1)
                continue
            self.due[timing] = logic.register(f"{name}_due", BIT, int(lag == 0))
            waits[timing] = logic.register(f"{name}_wait", Interval(0, max(period - 1, lag)), lag)
            ahead[timing] = logic.select(self.due[timing], logic.const(period), waits[timing])
            ahead[timing].called(f"{name}_ahead")
        if 1 in self.periods.values():
            gap = logic.const(1)
        else:
            gap = functools.reduce(logic.minimum, ahead.values()).called("time_to_next_instant")
        for timing, wait in waits.items():
            logic.drive(wait, logic.sub(ahead[timing], gap), self.step)
            logic.drive(self.due[timing], logic.equal(ahead[timing], gap), self.step)

    def enable(self, timing: Timing) -> Word:
        """Return the flag that is 1 at the clock which ends a sample of a rate."""
        logic = self.logic
        context = logic.block, logic.timing
        logic.block, logic.timing = "", timing
        flag = logic.both(self.step, self.due[timing]).called(f"{self._name(timing)}_step")
        logic.block, logic.timing = context
        return flag

    def counter(self, timing: Timing, modulus: int, start: int = 0) -> Word:
        """Return ``(m + start) % modulus``, where m is the number of a rate's present sample."""
        if modulus == 1:
            return self.logic.const(0)
        key = (timing, modulus, start)
        if key not in self._counters:
            count = self.logic.register(
                f"{self.logic.block}_count", Interval(0, modulus - 1), start
            )
            self.logic.drive(count, self.logic.successor(count), self.enable(timing))
            self._counters[key] = count
        return self._counters[key]

    def stopping_counter(self, timing: Timing, last: int) -> Word:
        """Return the number of a rate's present sample, or `last` if that is less."""
        logic = self.logic
        count = logic.register(f"{logic.block}_count", Interval(0, last), 0)
        goes_on = logic.inverse(logic.equal(count, logic.const(last)))
        return logic.drive(count, logic.add(count, goes_on), self.enable(timing))

    def age(self, tap: Tap, source: Timing, reader: Timing) -> Age:
        """Return the age of the newest sample that a read sees."""
        if source == reader:
            return Age(-tap.newest(0), self.logic.const(0))
        # Taps that differ by whole samples of the source share their hardware.
        whole, rest = divmod(tap.offset, tap.hold)
        key = (Tap(rest, tap.step, tap.hold), source, reader)
        if key not in self._ages:
            self._ages[key] = self._age_across_rates(*key)
        least, more = self._ages[key]
        return Age(least - whole, more)

    def _age_across_rates(self, tap: Tap, source: Timing, reader: Timing) -> Age:
        logic = self.logic
        # The ages repeat after `hold` samples, once the source has started.
        head_start = self.lags[source] - self.lags[reader]
        m = np.arange(max(head_start, 0) // self.periods[reader] + 1 + tap.hold)
        elapsed = m * self.periods[reader] - head_start
        finished = np.maximum(-(-elapsed // self.periods[source]), 0)
        is_due = (elapsed >= 0) & (elapsed % self.periods[source] == 0)
        ages = finished - (m * tap.step + tap.offset) // tap.hold
        least, most = int(ages.min()), int(ages.max())
        if least == most:
            return Age(least, logic.const(0))
        if np.array_equal(ages, most - is_due):
            return Age(least, logic.inverse(self.due[source]))
        return Age(least, self._followed_age(tap, source, reader, Interval(least, most)))

    def _followed_age(self, tap: Tap, source: Timing, reader: Timing, ages: Interval) -> Word:
        """Return a count that rises with each sample of the source, and falls with each read."""
        logic = self.logic
        whole, rest = divmod(tap.step, tap.hold)
        passed = logic.const(whole)
        if rest:
            part = logic.register(f"{logic.block}_part", Interval(0, tap.hold - 1), tap.offset)
            carries = logic.less(logic.const(tap.hold - rest - 1), part)
            change = logic.select(carries, logic.const(rest - tap.hold), logic.const(rest))
            logic.drive(part, logic.add(part, change), self.enable(reader))
            passed = logic.add(passed, carries)
        spread = ages.high - ages.low
        bounds = Interval(min(-ages.low, -whole - 1), max(-ages.low, spread))
        age = logic.register(f"{logic.block}_age", bounds, -ages.low)
        older = logic.add(age, self.due[source])
        logic.drive(age, logic.sub(older, logic.mul(self.due[reader], passed)), self.step)
        return logic.within(age, Interval(0, spread))

    def instants_a_sample(self, timing: Timing) -> Fraction:
        """Return how many instants pass, on average, for each sample of a rate."""
        shortest = min(self.periods.values())
        if shortest == 1:
            return Fraction(self.periods[timing])
        length = min(math.lcm(*self.periods.values()), shortest * _MOST_COUNTED)
        instants: set[int] = set()
        for each, period in self.periods.items():
            instants.update(range(self.lags[each] % period, length, period))
        return Fraction(len(instants) * self.periods[timing], length)
