"""A common measure of time for several clocks, for back ends that compute an instant at a time."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction

from flowdsp.errors import FlowError
from flowdsp.ir.taps import Timing


class TimeSteps:
    """Time in steps, so short that every clock's samples fall on them.

    Attributes:
        per_tick: How many steps make a tick.
        periods, lags: Those of each clock in steps, from the slowest clock on.
        farthest: More steps than any clock has to wait for its next sample.
    """

    def __init__(self, timings: Iterable[Timing], tick_rate: Fraction) -> None:
        in_ticks = {t: (tick_rate / t.rate, tick_rate * t.lag) for t in sorted(set(timings))}
        self.per_tick = math.lcm(*(time.denominator for pair in in_ticks.values() for time in pair))
        self.periods = {t: int(period * self.per_tick) for t, (period, _) in in_ticks.items()}
        self.lags = {t: int(lag * self.per_tick) for t, (_, lag) in in_ticks.items()}
        most_ticks = max(math.ceil(period + lag) + 1 for period, lag in in_ticks.values())
        self.farthest = most_ticks * self.per_tick
        if self.farthest >= 2**63:
            raise FlowError("its rates have no common step in 64 bits", "Use simpler ratios.")
