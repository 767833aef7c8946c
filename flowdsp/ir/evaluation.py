"""What each element-wise operation does to known numbers. Every back end must agree with it.

Floating-point operands are Python floats. Fixed-point operands are their raw Python integers,
already aligned, and every result fits the type that the node states.

==================  ==========================================================================
copy                its operand
add sub mul neg     both kinds of number
min max             ``b if b < a else a`` and ``b if b > a else a``, so a NaN in ``a`` stays
lt le eq ne         1 or 0
select              ``a if condition != 0 else b``
div abs sqrt        floating point only, as are floor, ceil, trunc, rint and round (ties away)
call                the C library's function named by the attribute, on doubles
cast                to floating point: ``(float) raw * 2**-frac``, or a change of precision
to_int              a whole floating-point number to raw, saturated to the word; NaN gives 0
shift               raw times ``2**attribute``, rounded down
wrap                the low bits of raw, as a two's complement word of the node's type
and or xor          two's complement
shl shr             by a count that is never negative, and for shr less than the word's length
idiv imod           rounded down, as in Python; by zero they give 0
bit_length          of a raw value that is never negative
hash                the top 53 bits of the SplitMix64 output for (counter, key)
==================  ==========================================================================
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from flowdsp.ir.types import Fixed, Number

#: The C library's functions, each with its NumPy twin that gives inf or NaN without raising.
LIBRARY: dict[str, Any] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(np, name) for name in ("exp", "expm1", "log", "log2", "log10", "log1p")},
    **{name: getattr(np, "arc" + name[1:]) for name in ("asin", "acos", "atan", "atan2")},
    "pow": np.power,
    "fmod": np.fmod,
    "hypot": np.hypot,
}

GOLDEN, MIX_1, MIX_2 = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
_WORD = 2**64 - 1


def split_mix(counter: int, key: int) -> int:
    """Return output number `counter` of SplitMix64 (Steele, Lea and Flood, 2014)."""
    z = (key + counter * GOLDEN) & _WORD
    z = (z ^ z >> 30) * MIX_1 & _WORD
    z = (z ^ z >> 27) * MIX_2 & _WORD
    return z ^ z >> 31


def _round_away(x: Any) -> Any:
    whole = np.trunc(x)
    return np.where(abs(x - whole) >= 0.5, whole + np.copysign(1.0, x), whole)


def _call(name: str, *operands: float) -> float:
    # Python's own hypot is not the C library's, while NumPy's is.
    try:
        return float((LIBRARY[name] if name == "hypot" else getattr(math, name))(*operands))
    except (ValueError, OverflowError):
        return float(LIBRARY[name](*operands))


def _to_int(x: float, number: Fixed) -> int:
    if math.isnan(x):
        return 0
    return number.low if x <= number.low else number.high if x >= number.high else int(x)


#: Floating-point operations that take whole arrays.
ON_ARRAYS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "neg": np.negative,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "floor": np.floor,
    "ceil": np.ceil,
    "trunc": np.trunc,
    "rint": np.rint,
    "round": _round_away,
    "min": lambda a, b: np.where(b < a, b, a),
    "max": lambda a, b: np.where(b > a, b, a),
}

ON_SCALARS: dict[str, Callable[..., Any]] = {
    **ON_ARRAYS,
    "copy": lambda a: a,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "neg": operator.neg,
    "min": lambda a, b: b if b < a else a,
    "max": lambda a, b: b if b > a else a,
    "lt": lambda a, b: int(a < b),
    "le": lambda a, b: int(a <= b),
    "eq": lambda a, b: int(a == b),
    "ne": lambda a, b: int(a != b),
    "select": lambda condition, a, b: a if condition else b,
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "shl": operator.lshift,
    "shr": operator.rshift,
    "idiv": lambda a, b: a // b if b else 0,
    "imod": lambda a, b: a % b if b else 0,
    "bit_length": int.bit_length,
    "hash": lambda counter, key: split_mix(counter, key) >> 11,
}

ELEMENTWISE = frozenset(ON_SCALARS) | {"call", "cast", "to_int", "shift", "wrap"}


def scalar_function(op: str, attr: Any, source: Number, result: Number) -> Callable[..., Any]:
    """Return the function of scalars for an operation whose first operand has type `source`."""
    if op in ON_SCALARS:
        return ON_SCALARS[op]
    if op == "call":
        return lambda *operands: _call(attr, *operands)
    if op == "cast":
        scale = 2.0**-source.frac if isinstance(source, Fixed) else 1.0
        return lambda a: float(a) * scale
    if op == "shift":
        return lambda a: a << attr if attr >= 0 else a >> -attr
    assert isinstance(result, Fixed)
    if op == "to_int":
        return lambda a: _to_int(a, result)
    half = 1 << result.bits - 1
    return lambda a: (a + half) % (2 * half) - half
