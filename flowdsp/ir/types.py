"""The number types of the IR, and the types of whole signals."""

from __future__ import annotations

import math
from typing import NamedTuple, TypeAlias

from flowdsp.ir.intervals import Interval

Shape: TypeAlias = tuple[int, ...]


class Float(NamedTuple):
    """An IEEE 754 number of 32 or 64 bits."""

    bits: int

    def __str__(self) -> str:
        return "real" if self.bits == 64 else "float32"


class Fixed(NamedTuple):
    """The value ``raw / 2**frac``, for an integer ``raw`` with ``low <= raw <= high``.

    Tracking the range, which always holds 0, keeps exact sums as narrow as they can be:
    1001 products of 32 bits need 42 bits, however their adders are chained.
    """

    low: int
    high: int
    frac: int

    @classmethod
    def word(cls, bits: int, frac: int = 0) -> Fixed:
        """Return the type of a two's complement word; `bits` includes the sign."""
        half = 1 << (bits - 1)
        return cls(-half, half - 1, frac)

    @classmethod
    def holding(cls, *raws: int, frac: int = 0) -> Fixed:
        """Return the narrowest type that holds these raw values."""
        return cls(min(0, *raws), max(0, *raws), frac)

    @property
    def interval(self) -> Interval:
        """The range of the raw integers."""
        return Interval(self.low, self.high)

    @property
    def bits(self) -> int:
        """The length of the shortest two's complement word that holds the range."""
        return max(self.high, ~self.low).bit_length() + 1

    def __str__(self) -> str:
        return f"fixed({self.bits}, {self.frac})" if self.frac else f"integer({self.bits})"


Number: TypeAlias = Float | Fixed

REAL = Float(64)
SINGLE = Float(32)
#: A float32 holds every integer of this many bits.
SINGLE_DIGITS = 24
#: The result of a comparison.
FLAG = Fixed(0, 1, 0)
#: The number of a sample.
INDEX = Fixed(0, 2**53, 0)


def scaled(number: Fixed, frac: int) -> Fixed:
    """Return the type of the same values with `frac` fraction bits, rounded down."""
    return Fixed(*number.interval.shifted(frac - number.frac), frac)


def common(first: Number, second: Number) -> Number:
    """Return a type that holds the values of both."""
    if isinstance(first, Fixed) and isinstance(second, Fixed):
        frac = max(first.frac, second.frac)
        return Fixed(*scaled(first, frac).interval.union(scaled(second, frac).interval), frac)
    if all(number == SINGLE or number.bits <= SINGLE_DIGITS for number in (first, second)):
        return SINGLE
    return REAL


class SignalType(NamedTuple):
    """What one sample of a signal is: its numbers, whether they are complex, and its shape."""

    number: Number = REAL
    complex: bool = False
    shape: Shape = ()

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def parts(self) -> int:
        """How many real signals it takes: two if it is complex."""
        return 2 if self.complex else 1

    def __str__(self) -> str:
        name = str(self.number)
        if self.complex:
            name = "complex" if self.number == REAL else f"complex {name}"
        return f"{name}[{' x '.join(map(str, self.shape))}]" if self.shape else name
