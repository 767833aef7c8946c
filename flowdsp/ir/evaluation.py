"""What each element-wise operation does to known numbers. Every back end must agree with it.

Floating-point operands are Python floats. Fixed-point operands are their raw Python integers,
already aligned, and every result fits the type that the node states.
"""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from flowdsp.ir import ranking
from flowdsp.ir.elementary import catalogue
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Fixed, Number

#: The increment and the two multipliers of SplitMix64.
GOLDEN = 0x9E3779B97F4A7C15
MIX_1 = 0xBF58476D1CE4E5B9
MIX_2 = 0x94D049BB133111EB
_WORD = 2**64 - 1


def split_mix(counter: int, key: int) -> int:
    """Return output number `counter` of SplitMix64 (Steele, Lea and Flood, 2014)."""
    z = (key + counter * GOLDEN) & _WORD
    z = ((z ^ (z >> 30)) * MIX_1) & _WORD
    z = ((z ^ (z >> 27)) * MIX_2) & _WORD
    return z ^ (z >> 31)


def _round_away(x: Any) -> Any:
    whole = np.trunc(x)
    return np.where(abs(x - whole) >= 0.5, whole + np.copysign(1.0, x), whole)


def _to_int(x: float, number: Fixed) -> int:
    if math.isnan(x):
        return 0
    if x <= number.low:
        return number.low
    if x >= number.high:
        return number.high
    return int(x)


#: Floating-point operations that take whole arrays.
ON_ARRAYS: dict[Op, Callable[..., Any]] = {
    Op.ADD: np.add,
    Op.SUB: np.subtract,
    Op.MUL: np.multiply,
    Op.DIV: np.divide,
    Op.NEG: np.negative,
    Op.ABS: np.abs,
    Op.SQRT: np.sqrt,
    Op.FLOOR: np.floor,
    Op.CEIL: np.ceil,
    Op.TRUNC: np.trunc,
    Op.RINT: np.rint,
    Op.ROUND: _round_away,
    Op.MIN: lambda a, b: np.where(b < a, b, a),
    Op.MAX: lambda a, b: np.where(b > a, b, a),
}

ON_SCALARS: dict[Op, Callable[..., Any]] = {
    **ON_ARRAYS,
    Op.COPY: lambda a: a,
    Op.ADD: operator.add,
    Op.SUB: operator.sub,
    Op.MUL: operator.mul,
    Op.NEG: operator.neg,
    Op.MIN: lambda a, b: b if b < a else a,
    Op.MAX: lambda a, b: b if b > a else a,
    Op.LT: lambda a, b: int(a < b),
    Op.LE: lambda a, b: int(a <= b),
    Op.EQ: lambda a, b: int(a == b),
    Op.NE: lambda a, b: int(a != b),
    Op.SELECT: lambda condition, a, b: a if condition else b,
    Op.AND: operator.and_,
    Op.OR: operator.or_,
    Op.XOR: operator.xor,
    Op.SHL: operator.lshift,
    Op.SHR: operator.rshift,
    Op.IDIV: lambda a, b: a // b if b else 0,
    Op.IMOD: lambda a, b: a % b if b else 0,
    Op.BIT_LENGTH: int.bit_length,
    Op.HASH: lambda counter, key: split_mix(counter, key) >> 11,
}


def _exchange(a: Any, b: Any) -> tuple[Any, Any]:
    return ON_ARRAYS[Op.MIN](a, b), ON_ARRAYS[Op.MAX](a, b)


def scalar_function(
    op: Op, attr: int | str | None, source: Number, result: Number
) -> Callable[..., Any]:
    """Return the function of scalars for an operation whose first operand has type `source`."""
    if op in ON_SCALARS:
        return ON_SCALARS[op]
    if op == Op.CALL:
        return functools.partial(catalogue.evaluate, str(attr))
    if op == Op.RANK:
        assert isinstance(attr, int)
        return lambda *values: ranking.ranked(values, attr, _exchange)
    if op == Op.CAST:
        scale = 2.0**-source.frac if isinstance(source, Fixed) else 1.0
        return lambda a: float(a) * scale
    if op == Op.SHIFT:
        assert isinstance(attr, int)
        return lambda a: a << attr if attr >= 0 else a >> -attr
    assert isinstance(result, Fixed)
    if op == Op.TO_INT:
        return lambda a: _to_int(a, result)
    assert op == Op.WRAP
    half = 1 << (result.bits - 1)
    return lambda a: (a + half) % (2 * half) - half
