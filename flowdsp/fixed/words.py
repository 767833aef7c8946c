"""Words, which are the signals and coefficients that get a format, and their sizes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from flowdsp.engine.interface import Array
from flowdsp.ir import ops
from flowdsp.ir.formats import Format
from flowdsp.ir.types import Fixed
from flowdsp.long_signals import largest
from flowdsp.model.netlist import Port

#: The word lengths that a format can have.
SHORTEST, LONGEST = 2, 64
#: A format has at most this many fraction bits, or as many below zero.
MOST_FRAC = 256


@dataclass(frozen=True, eq=False)
class Word:
    """A signal, or some coefficients that share a binary point.

    Attributes:
        name: The block that gets the format, or the first of them.
        count: How many real numbers it stands for.
        ports: A signal's places in the floating-point graph.
        values: The coefficients, by their block. A signal has none.
    """

    name: str
    count: int
    ports: tuple[Port, ...] = ()
    values: Mapping[str, Array] = field(default_factory=dict)

    def all_values(self) -> Array:
        """Return the real numbers of all its coefficients, in one vector."""
        return np.concatenate([real_numbers(each) for each in self.values.values()])


class Size(NamedTuple):
    """A word of `bits` bits for values from -2**integer_bits to 2**integer_bits."""

    bits: int
    integer_bits: int

    @property
    def frac(self) -> int:
        return min(max(self.bits - 1 - self.integer_bits, -MOST_FRAC), MOST_FRAC)


Lengths = dict[Word, int]
Sizes = dict[Word, Size]


def real_numbers(values: Array | float) -> Array:
    """Return an array as a vector of floats, with any imaginary parts after the real ones."""
    flat = np.ravel(values)
    if np.iscomplexobj(flat):
        return np.concatenate([flat.real, flat.imag])
    return np.asarray(flat * 1.0)


def peak(samples: Array) -> float:
    """Return the greatest magnitude of a real or an imaginary part."""
    if not np.size(samples):
        return 0.0
    return largest(lambda piece: abs(real_numbers(piece)), np.atleast_1d(samples))


def exponent_above(magnitude: float) -> int:
    """Return the exponent of the least power of two that is strictly above a magnitude."""
    return math.frexp(magnitude)[1]


def full_scale(word: Fixed | None) -> float:
    """Return the greatest magnitude that an input's word holds, or 1 if it has no word."""
    return math.ldexp(-word.low, -word.frac) if word else 1.0


def raw_integers(values: Array | float, frac: int) -> list[int]:
    """Return coefficients rounded to `frac` fraction bits, as integers of any length."""
    scaled = np.ldexp(real_numbers(values), frac)
    return [int(raw) for raw in ops.round(scaled).numbers().tolist()]


def coefficient_size(word: Word, bits: int) -> Size:
    """Return the finest format of some length that holds all of a word's coefficients."""
    values = word.all_values()
    usual = exponent_above(peak(values))
    # A negative power of two needs one integer bit fewer, and a value that rounds up one more.
    candidates = (Size(bits, usual - 1), Size(bits, usual), Size(bits, usual + 1))
    return next(
        size for size in candidates if Fixed.holding(*raw_integers(values, size.frac)).bits <= bits
    )


def shortest_format(values: Array, frac: int) -> Format:
    """Return the shortest format that gives the same rounded values as `frac` bits do."""
    raws = raw_integers(values, frac)
    unused = min((_trailing_zeros(raw) for raw in raws if raw), default=max(frac, 0))
    bits = Fixed.holding(*(raw >> unused for raw in raws)).bits
    return Format(max(bits, SHORTEST), frac - unused)


def _trailing_zeros(raw: int) -> int:
    lowest_set_bit = raw & -raw
    return lowest_set_bit.bit_length() - 1
