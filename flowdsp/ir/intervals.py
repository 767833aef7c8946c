"""Interval arithmetic on integers: from the ranges of operands to the range of a result.

Fixed-point types are built on it, and so is the compiler's narrowing of them.
"""

from __future__ import annotations

from typing import NamedTuple


class Interval(NamedTuple):
    """The integers from `low` to `high`, both included."""

    low: int
    high: int

    def plus(self, other: Interval) -> Interval:
        return Interval(self.low + other.low, self.high + other.high)

    def minus(self, other: Interval) -> Interval:
        return Interval(self.low - other.high, self.high - other.low)

    def times(self, other: Interval) -> Interval:
        corners = [a * b for a in self for b in other]
        return Interval(min(corners), max(corners))

    def negated(self) -> Interval:
        return Interval(-self.high, -self.low)

    def shifted(self, places: int) -> Interval:
        """Return the range of the values times ``2**places``, rounded down."""
        if places >= 0:
            return Interval(self.low << places, self.high << places)
        return Interval(self.low >> -places, self.high >> -places)

    def union(self, other: Interval) -> Interval:
        """Return the least interval that holds both."""
        return Interval(min(self.low, other.low), max(self.high, other.high))

    def overlaps(self, other: Interval) -> bool:
        return self.low <= other.high and other.low <= self.high
