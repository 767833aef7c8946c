"""What stands in for each NumPy function that is given a `Value`, by the function's name."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from flowdsp.ir import ops
from flowdsp.ir.values import Value, value


def _on_values(operation: Callable[..., Any]) -> Callable[..., Any]:
    """Make the first operand a `Value`, since an array there would hand the call back to NumPy."""
    return lambda first, *rest: operation(value(first), *rest)


_OPERATORS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "floor_divide": operator.floordiv,
    "remainder": operator.mod,
    "negative": operator.neg,
    "absolute": operator.abs,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "left_shift": operator.lshift,
    "right_shift": operator.rshift,
    "bitwise_and": operator.and_,
    "bitwise_or": operator.or_,
    "bitwise_xor": operator.xor,
}
_SAME_NAME_IN_OPS = """
    sin cos tan sinh cosh tanh exp expm1 log log1p log2 log10 sqrt hypot power
    floor ceil sign angle where clip minimum maximum
""".split()

NUMPY_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _on_values(operation) for name, operation in _OPERATORS.items()},
    **{name: getattr(ops, name) for name in _SAME_NAME_IN_OPS},
    "arcsin": ops.asin,
    "arccos": ops.acos,
    "arctan": ops.atan,
    "arctan2": ops.atan2,
    "arcsinh": ops.asinh,
    "arccosh": ops.acosh,
    "arctanh": ops.atanh,
    "real": lambda x: x.real,
    "imag": lambda x: x.imag,
    "square": lambda x: x * x,
    "sum": ops.total,
    "conjugate": Value.conjugate,
}
