"""The operations of the IR. Every block lowers to these, and every back end renders them."""

from __future__ import annotations

from enum import StrEnum, auto


class Op(StrEnum):
    """What a node computes. `flowdsp.ir.evaluation` defines the element-wise ones exactly.

    Where an operation has an attribute, its comment names the property of `Node` that gives it.
    """

    # Leaves, which have no operands.
    CONST = auto()  # the known scalar or array `data`
    INPUT = auto()  # `input_part`: the real or the imaginary part of one of the graph's inputs
    INDEX = auto()  # the number of the sample
    SYMBOL = auto()  # a block's input or state in a trace; lowering turns it into a read

    # Operations that move samples or elements about.
    READ = auto()  # other samples of its operand, by `read`; a span adds a first axis, oldest first
    VIEW = auto()  # evenly spaced elements of its flattened operand, by `view`
    TAKE = auto()  # elements of its flattened first operand, at the clamped indices in the second
    CONCAT = auto()  # its operands, joined along `axis`

    # Operations on whole frames.
    FOLD = auto()  # `fold_op` along the first axis, in order, from the second operand if any
    SCAN = auto()  # the running sums of doubles along the first axis
    FFT = auto()  # `flowdsp.ir.fft` along the second axis; the first is real and imaginary part
    HOST = auto()  # `host_function`, in Python, on arrays of doubles with time as their first axis
    TALLY = auto()  # no value; it adds up its operand in the count called `count_name`

    # Element-wise operations on both kinds of number.
    COPY = auto()
    ADD = auto()
    SUB = auto()
    MUL = auto()
    NEG = auto()
    MIN = auto()  # b if b < a else a, so a NaN in a stays
    MAX = auto()  # b if b > a else a
    LT = auto()  # the four comparisons give the integer 1 or 0
    LE = auto()
    EQ = auto()
    NE = auto()
    SELECT = auto()  # a if condition != 0 else b
    CAST = auto()  # to floating point: (float) raw * 2**-frac, or a change of precision

    # Element-wise operations on floating point.
    DIV = auto()
    ABS = auto()
    SQRT = auto()
    FLOOR = auto()
    CEIL = auto()
    TRUNC = auto()
    RINT = auto()  # to the nearest whole number, with ties to even
    ROUND = auto()  # to the nearest whole number, with ties away from zero
    CALL = auto()  # the function `function_name` of `flowdsp.ir.elementary`, on doubles
    RANK = auto()  # the operand that has `rank` others below it, by `flowdsp.ir.ranking`
    TO_INT = auto()  # a whole number as a raw integer, saturated to the word; NaN gives 0

    # Element-wise operations on the raw integers of fixed point, in two's complement.
    SHIFT = auto()  # raw times 2**`places`, rounded down
    WRAP = auto()  # the low bits of raw, as a word of the node's type
    AND = auto()
    OR = auto()
    XOR = auto()
    SHL = auto()  # by a count that is never negative
    SHR = auto()  # by a count that is never negative, and less than the word's length
    IDIV = auto()  # rounded down, as in Python; by zero it gives 0
    IMOD = auto()  # with the sign of the divisor, as in Python; by zero it gives 0
    BIT_LENGTH = auto()  # of a raw value that is never negative
    HASH = auto()  # the top 53 bits of the SplitMix64 output for (counter, key)


LEAVES = frozenset({Op.CONST, Op.INPUT, Op.INDEX, Op.SYMBOL})
COMPARISONS = frozenset({Op.LT, Op.LE, Op.EQ, Op.NE})
_ON_FRAMES = frozenset({Op.FOLD, Op.SCAN, Op.FFT, Op.HOST, Op.TALLY})
#: Each operand of these is a scalar or has the shape of the result.
ELEMENTWISE = frozenset(Op) - LEAVES - {Op.READ, Op.VIEW, Op.TAKE, Op.CONCAT} - _ON_FRAMES
