"""The operations that elementary functions are made of, on numbers and on recorded terms."""

from __future__ import annotations

from enum import StrEnum, auto
from typing import Any, TypeAlias

import numpy as np

#: NumPy's doubles, as scalars or arrays, or a `RecordedTerm`. Comparisons give the same kind.
Real: TypeAlias = Any

FRACTION_BITS = 52
EXPONENT_BIAS = 1023
FRACTION_MASK = 2**FRACTION_BITS - 1
#: The bits of 1.0.
ONE_BITS = EXPONENT_BIAS << FRACTION_BITS
#: Adding this to a whole number k leaves k + 1023 in the low bits of the sum.
BIASING_SUMMAND = 2.0**FRACTION_BITS + EXPONENT_BIAS


class StepKind(StrEnum):
    """What a term computes. The functions below say what the less usual ones mean."""

    ARGUMENT = auto()
    ADD = auto()
    SUB = auto()
    MUL = auto()
    DIV = auto()
    NEG = auto()
    ABS = auto()
    SQRT = auto()
    FLOOR = auto()
    RINT = auto()
    COPYSIGN = auto()
    LESS = auto()
    AT_MOST = auto()
    EQUAL = auto()
    BOTH = auto()
    EITHER = auto()
    CHOOSE = auto()
    POWER_OF_TWO = auto()
    EXPONENT = auto()
    MANTISSA = auto()
    LEADING_BITS = auto()
    LOOK_UP = auto()


#: These give a truth value, and all other steps a double.
CONDITIONS = frozenset(
    {StepKind.LESS, StepKind.AT_MOST, StepKind.EQUAL, StepKind.BOTH, StepKind.EITHER}
)


class RecordedTerm:
    """One recorded step. Its operands are terms or floats; `detail` is a mask or a table.

    Attributes:
        record: All the terms of its function, in the order in which they were made.
    """

    __array_ufunc__ = None

    def __init__(
        self,
        step: StepKind,
        operands: tuple[RecordedTerm | float, ...],
        record: list[RecordedTerm],
        detail: Any = None,
    ) -> None:
        self.step = step
        self.operands = operands
        self.detail = detail
        self.record = record
        record.append(self)

    def __add__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.ADD, self, other)

    def __radd__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.ADD, other, self)

    def __sub__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.SUB, self, other)

    def __rsub__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.SUB, other, self)

    def __mul__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.MUL, self, other)

    def __rmul__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.MUL, other, self)

    def __truediv__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.DIV, self, other)

    def __rtruediv__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.DIV, other, self)

    def __neg__(self) -> RecordedTerm:
        return _term(StepKind.NEG, self)

    def __abs__(self) -> RecordedTerm:
        return _term(StepKind.ABS, self)

    def __lt__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.LESS, self, other)

    def __le__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.AT_MOST, self, other)

    def __gt__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.LESS, other, self)

    def __ge__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.AT_MOST, other, self)

    def __and__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.BOTH, self, other)

    def __or__(self, other: Real) -> RecordedTerm:
        return _term(StepKind.EITHER, self, other)


def _term(step: StepKind, *operands: Real, detail: Any = None) -> RecordedTerm:
    record = next(each.record for each in operands if isinstance(each, RecordedTerm))
    kept = tuple(each if isinstance(each, RecordedTerm) else float(each) for each in operands)
    return RecordedTerm(step, kept, record, detail)


def _bits(x: Real) -> Real:
    return np.asarray(x, np.float64).view(np.uint64)


def _from_bits(bits: Real) -> Real:
    return np.asarray(bits, np.uint64).view(np.float64)[()]


def sqrt(x: Real) -> Real:
    return _term(StepKind.SQRT, x) if isinstance(x, RecordedTerm) else np.sqrt(x)


def floor(x: Real) -> Real:
    return _term(StepKind.FLOOR, x) if isinstance(x, RecordedTerm) else np.floor(x)


def nearest(x: Real) -> Real:
    """Return the nearest whole number, with ties to even."""
    return _term(StepKind.RINT, x) if isinstance(x, RecordedTerm) else np.rint(x)


def copysign(x: Real, sign: Real) -> Real:
    if isinstance(x, RecordedTerm) or isinstance(sign, RecordedTerm):
        return _term(StepKind.COPYSIGN, x, sign)
    return np.copysign(x, sign)


def equal(a: Real, b: Real) -> Real:
    return _term(StepKind.EQUAL, a, b) if isinstance(a, RecordedTerm) else a == b


def choose(condition: Real, a: Real, b: Real) -> Real:
    if isinstance(condition, RecordedTerm):
        return _term(StepKind.CHOOSE, condition, a, b)
    if isinstance(condition, np.ndarray):
        return np.where(condition, a, b)
    chosen = a if condition else b
    return chosen if isinstance(chosen, RecordedTerm) else np.float64(chosen)


def at_most(x: Real, limit: Real) -> Real:
    """Return the lesser of two numbers. A NaN in `x` stays."""
    return choose(x > limit, limit, x)


def at_least(x: Real, limit: Real) -> Real:
    return choose(x < limit, limit, x)


def power_of_two(k: Real) -> Real:
    """Return 2^k, for a whole k from -1022 to 1023."""
    if isinstance(k, RecordedTerm):
        return _term(StepKind.POWER_OF_TWO, k)
    return _from_bits(_bits(k + BIASING_SUMMAND) << np.uint64(FRACTION_BITS))


def exponent(x: Real) -> Real:
    """Return the k of x = m 2^k with 1 <= m < 2, for a positive, normal x."""
    if isinstance(x, RecordedTerm):
        return _term(StepKind.EXPONENT, x)
    return (_bits(x) >> np.uint64(FRACTION_BITS)).astype(np.float64) - EXPONENT_BIAS


def mantissa(x: Real) -> Real:
    """Return the m of x = m 2^k with 1 <= m < 2, for a positive, normal x."""
    if isinstance(x, RecordedTerm):
        return _term(StepKind.MANTISSA, x)
    return _from_bits(_bits(x) & np.uint64(FRACTION_MASK) | np.uint64(ONE_BITS))


def leading_bits(x: Real, count: int) -> Real:
    """Return x cut to `count` significant bits, so that products of such numbers are exact."""
    mask = 2**64 - 2 ** (FRACTION_BITS + 1 - count)
    if isinstance(x, RecordedTerm):
        return _term(StepKind.LEADING_BITS, x, detail=mask)
    return _from_bits(_bits(x) & np.uint64(mask))


def look_up(table: tuple[float, ...], index: Real) -> Real:
    """Return an entry of a table. The index must be a whole number within it."""
    if isinstance(index, RecordedTerm):
        return _term(StepKind.LOOK_UP, index, detail=table)
    return np.take(table, np.asarray(index, np.int64))


def sum_and_error(a: Real, b: Real) -> tuple[Real, Real]:
    """Return the rounded sum and what the rounding lost, exactly (Knuth's two-sum)."""
    total = a + b
    b_taken = total - a
    return total, (a - (total - b_taken)) + (b - b_taken)


def ordered_sum_and_error(large: Real, small: Real) -> tuple[Real, Real]:
    """Like `sum_and_error`, in half the steps, if `large` is 0 or no smaller (Dekker's way)."""
    total = large + small
    return total, small - (total - large)
