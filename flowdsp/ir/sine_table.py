"""A sine in integer arithmetic, from a table of a quarter wave.

The quarter wave is cut into equal segments. The top two bits of the phase give the quadrant, the
next ones choose a segment, and the rest say how far the phase is from that segment's middle. For
each segment the table holds the first terms of the Taylor series about its middle: for short words
only the value, for 16 bits also the slope, and then one more term for about each 10 bits.
"""

from __future__ import annotations

import itertools
import math

import numpy as np

from flowdsp.ir import arithmetic as calc
from flowdsp.ir import ops
from flowdsp.ir.nodes import const
from flowdsp.ir.types import Fixed
from flowdsp.ir.values import Value

#: A table has at most 2**8 segments, which is the depth of a small FPGA's block RAM.
_MOST_INDEX_BITS = 8
#: The table is worked out in doubles, so it is no more precise than they are.
_MOST_PRECISION = 52
#: Further bits in the table and the sums, so that their rounding errors are small beside a step.
_GUARD_BITS = 4
#: Further bits of phase. Cutting it there moves the sine by at most pi / 32 of a step.
_PHASE_GUARD_BITS = 5


class SineTable:
    """peak * sin(2 pi turns), to within half a step of 2**-frac. The result is not yet rounded."""

    def __init__(self, peak: float, frac: int) -> None:
        _, integer_bits = math.frexp(peak)
        if peak == 2.0 ** (integer_bits - 1):
            integer_bits -= 1
        precision = min(max(frac + integer_bits, 1), _MOST_PRECISION)
        term_count, self.index_bits = _smallest_table(precision)
        self.phase_bits = precision + _PHASE_GUARD_BITS
        self.frac = precision - integer_bits + _GUARD_BITS

        half_width = _half_width(self.index_bits)
        middles = half_width * np.arange(1, 2 << self.index_bits, 2)
        sines, cosines = ops.sin(middles).numbers(), ops.cos(middles).numbers()
        derivatives = itertools.cycle([sines, cosines, -sines, -cosines])
        self.terms = []
        scale = math.ldexp(peak, self.frac)
        for order in range(term_count):
            raws = np.rint(scale * next(derivatives)).astype(np.int64)
            self.terms.append(Value(const(raws, Fixed.holding(*raws.tolist()))))
            scale *= half_width / (order + 1)

    def sine(self, turns: Value) -> Value:
        """Return the sine of a fixed-point phase from -1/2 to 1/2 turn."""
        phase = _with_point(turns.each(calc.rescale, self.phase_bits), 0)
        quarter = 1 << (self.phase_bits - 2)
        # The second and fourth quadrants read the table backward.
        forward = phase & (quarter - 1)
        angle = ops.where(phase & quarter, forward ^ (quarter - 1), forward)

        offset_bits = self.phase_bits - 2 - self.index_bits
        segment = angle >> offset_bits
        width = 1 << offset_bits
        # From -width to width. The 1 stands for the bits that were cut off the phase.
        offset = ((angle & (width - 1)) << 1) + (1 - width)
        size = self.terms[-1][segment]
        for term in reversed(self.terms[:-1]):
            size = term[segment] + ((size * offset) >> offset_bits)
        return _with_point(ops.where(phase < 0, -size, size), self.frac)


def _half_width(index_bits: int) -> float:
    """Return half the width of a segment, in radians."""
    return math.ldexp(math.pi / 4, -index_bits)


def _smallest_table(precision: int) -> tuple[int, int]:
    """Return the fewest terms, and then index bits, that leave out under 1/4 of 2**-precision."""
    return next(
        (terms, index_bits)
        for terms in itertools.count(1)
        for index_bits in range(1, _MOST_INDEX_BITS + 1)
        if _half_width(index_bits) ** terms / math.factorial(terms) <= 2.0**-precision / 4
    )


def _with_point(x: Value, frac: int) -> Value:
    """Return the same raw integers, read with `frac` fraction bits."""
    return x.each(calc.retype, x.re.fixed._replace(frac=frac))
