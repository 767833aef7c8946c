"""Sample rates, as exact fractions of the outermost graph's fs."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from flowdsp import limits
from flowdsp.errors import FrequencyError


class Clock(NamedTuple):
    """A signal's rate as an exact multiple of the graph's fs. Analog signals share one grid."""

    rate: Fraction = Fraction(1)
    analog: bool = False


class Rates(NamedTuple):
    """The outermost graph's fs, and how many analog grid points it has to a sample."""

    fs: float = 1.0
    oversample: int = 64

    @property
    def grid(self) -> Clock:
        return Clock(Fraction(self.oversample), analog=True)

    def hertz(self, clock: Clock) -> float:
        return float(Fraction(self.fs) * clock.rate)

    def clock(self, hertz: float) -> Clock:
        """Return the sample clock of a rate in Hz, taking 8000/3 as a third of 8000."""
        ratio = Fraction(hertz) / Fraction(self.fs)
        near = ratio.limit_denominator(limits.RATE_RATIO)
        if not near or abs(near / ratio - 1) > 1e-12:
            raise FrequencyError(
                f"{hertz:.10g} Hz is no simple fraction of fs = {self.fs:.10g} Hz",
                "Write the rate as fs * L / M.",
            )
        return Clock(near)

    def describe(self, clock: Clock) -> str:
        return "analog" if clock.analog else f"at {self.hertz(clock):.10g} Hz"


def same_rate(first: float, second: float) -> bool:
    """Return whether two rates in Hz differ by no more than the rounding of their digits."""
    return abs(first / second - 1) <= 1e-9
