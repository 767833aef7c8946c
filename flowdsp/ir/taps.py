"""Which samples of one signal each sample of another sees."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple


class Tap(NamedTuple):
    """Sample ``m`` sees sample ``(m * step + offset) // hold`` of its source.

    With a `span`, it sees a frame of that sample and the ``span - 1`` before it.
    Delays, rate changers, framers and delay lines are all taps: ``Tap(offset=-1)`` is a unit
    delay, ``Tap(step=3)`` keeps every third sample and ``Tap(hold=3)`` repeats each three times.
    """

    offset: int = 0
    step: int = 1
    hold: int = 1
    span: int = 0

    def newest(self, m: int) -> int:
        """Return the index of the newest source sample that sample `m` sees."""
        return (m * self.step + self.offset) // self.hold

    def oldest(self, m: int) -> int:
        """Return the index of the oldest source sample that sample `m` sees."""
        return self.newest(m) - max(self.span - 1, 0)

    def reduced(self) -> Tap:
        """Return the same tap with no factor common to `step` and `hold`."""
        by = math.gcd(self.step, self.hold)
        if by == 1:
            return self
        return Tap(self.offset // by, self.step // by, self.hold // by, self.span)

    @property
    def keeps_rate(self) -> bool:
        return self.step == self.hold

    @property
    def depth(self) -> int:
        """How many samples from before time 0 are seen."""
        return max(0, -self.oldest(0))

    def lead(self, source_rate: Fraction) -> Fraction:
        """Return how far ahead of its own instant a sample may look; negative for a delay."""
        return Fraction(self.offset, self.hold) / source_rate


DIRECT = Tap()


class Timing(NamedTuple):
    """Sample ``m`` is computed at time ``m / rate + lag``, counted in periods of the graph's fs.

    The lag is 0 unless a signal must wait for later samples, as a frame waits for its last.
    """

    rate: Fraction
    lag: Fraction

    def __hash__(self) -> int:
        return hash(self.rate.as_integer_ratio())  # far quicker than hashing the fractions

    def count(self, time: Fraction) -> int:
        """Return how many samples are computed before `time`."""
        return max(0, math.ceil((time - self.lag) * self.rate))


def history(tap: Tap, source: Timing, reader: Timing) -> int:
    """Return how many finished samples of a source must be kept for a reader."""
    if source == reader:
        return tap.depth
    behind = (reader.lag - source.lag - tap.lead(source.rate)) * source.rate
    return max(math.ceil(behind) + max(tap.span, 1), tap.depth)


def same_instant(tap: Tap, source: Timing, reader: Timing) -> bool:
    """Return whether a reader may need a sample that is computed at the reader's own instant."""
    if source.lag == reader.lag:
        return tap.offset == 0
    return source.lag + tap.lead(source.rate) == reader.lag
