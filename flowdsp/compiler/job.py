"""What the compiler is asked to compute."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flowdsp.ir.types import Fixed, SignalType
from flowdsp.model.netlist import Netlist, Port

#: Events by block and by name, such as ``counts["sum"]["overflows"]``.
Counts = dict[str, dict[str, int]]


class Job(NamedTuple):
    """What to compute: some ports of a netlist, for each of some channels."""

    netlist: Netlist
    ports: Sequence[Port]
    channels: int = 1
    raw: bool = False
    flush_to_zero: bool = False

    @property
    def tick_rate(self) -> Fraction:
        """The least common multiple of the inputs' rates. Runs count its ticks."""
        rates = [self.netlist.instances[name].clock.rate for name in self.netlist.inputs]
        top, bottom = (rate.numerator for rate in rates), (rate.denominator for rate in rates)
        return Fraction(math.lcm(*top), math.gcd(*bottom) or 1)

    def gives_integers(self, kind: SignalType) -> bool:
        """Whether a signal comes out as int64, not as doubles."""
        number = kind.number
        whole = isinstance(number, Fixed) and number.bits <= 64 and (self.raw or number.frac == 0)
        return whole and (self.raw or not kind.complex)
