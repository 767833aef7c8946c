"""`Job`: what goes into the compiler and the engines. It is a netlist, and the ports to compute."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from flowdsp.ir.taps import Timing
from flowdsp.ir.types import Fixed, SignalType
from flowdsp.model.netlist import Netlist, Port

#: Events by block and by name, such as ``counts["sum"]["overflows"]``.
Counts = dict[str, dict[str, int]]


class ClockRatio(NamedTuple):
    """A clock in whole numbers, which native code needs and Python is quicker with."""

    times: int
    minus: int
    per: int

    @classmethod
    def of(cls, timing: Timing, tick_rate: Fraction) -> ClockRatio:
        samples_a_tick = timing.rate / tick_rate
        samples_late = timing.lag * timing.rate
        per = math.lcm(samples_a_tick.denominator, samples_late.denominator)
        return cls(int(samples_a_tick * per), int(samples_late * per), per)

    def before(self, tick: int) -> int:
        """Return how many samples the clock computes before a tick."""
        rounded_up = (tick * self.times - self.minus + self.per - 1) // self.per
        return max(0, rounded_up)

    def between(self, first: int, last: int) -> int:
        return self.before(last) - self.before(first)


class Job(NamedTuple):
    """What to compute: some ports of a netlist, for each of some channels."""

    netlist: Netlist
    ports: Sequence[Port]
    channels: int = 1
    #: Whether fixed-point signals come out as their raw integers.
    raw: bool = False
    #: Whether subnormal numbers are taken as 0, which is faster in a decaying loop.
    flush_to_zero: bool = False
    #: How many threads a long run may use. The results do not depend on it.
    threads: int = 1

    @property
    def tick_rate(self) -> Fraction:
        """The least common multiple of the inputs' rates. Runs count its ticks."""
        rates = [self.netlist.instances[name].clock.rate for name in self.netlist.inputs]
        if not rates:
            return Fraction(1)
        numerator = math.lcm(*(rate.numerator for rate in rates))
        denominator = math.gcd(*(rate.denominator for rate in rates))
        return Fraction(numerator, denominator)

    def clocks(self, ports: Iterable[Port]) -> list[ClockRatio]:
        tick_rate = self.tick_rate
        instances = self.netlist.instances
        return [ClockRatio.of(instances[port.block].timing, tick_rate) for port in ports]

    def gives_integers(self, kind: SignalType) -> bool:
        """Return whether a signal comes out as int64, not as doubles."""
        number = kind.number
        if not isinstance(number, Fixed) or number.bits > 64:
            return False
        return self.raw or (number.frac == 0 and not kind.complex)
