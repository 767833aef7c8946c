"""The functions and operators of expressions, on numbers and on lists of them.

An expression may come from a stranger's file, so each keeps its result within `flowdsp.limits`.
"""

from __future__ import annotations

import ast
import cmath
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from flowdsp import limits

#: A list inside another takes about as much memory as this many numbers, whatever it holds.
_INNER_LIST_WEIGHT = 16
#: The largest number, a complex one, takes this many bytes, and a character of text takes four.
_NUMBER_BYTES = 16


def on_lists(function: Callable[..., Any]) -> Callable[..., Any]:
    """Extend a function of numbers to arrays, element by element."""

    def lifted(*args: Any) -> Any:
        if any(map(_is_text, args)):
            raise TypeError("text is not a number")
        if not any(isinstance(arg, np.ndarray) for arg in args):
            return function(*args)
        check_count(math.prod(np.broadcast_shapes(*map(np.shape, args))))
        elementwise = np.frompyfunc(lambda *numbers: bounded(function(*numbers)), len(args), 1)
        return as_array(elementwise(*args).tolist())

    return lifted


def _is_text(value: Any) -> bool:
    return isinstance(value, str) or (isinstance(value, np.ndarray) and value.dtype.kind == "U")


def weight(value: Any) -> int:
    """Return how many numbers would fill as much memory as a value does, held as an array."""
    if isinstance(value, np.ndarray):
        return int(value.size * max(value.itemsize // _NUMBER_BYTES, 1))
    count = 0
    longest_text = 0
    waiting = [value]
    while waiting and count <= limits.EXPRESSION_VALUES:
        item = waiting.pop()
        if isinstance(item, list | tuple | dict):
            count += len(item)
            if item is not value:
                count += _INNER_LIST_WEIGHT
            inner = item.values() if isinstance(item, dict) else item
            if not set(map(type, inner)) <= {int, float}:
                waiting += inner
        elif isinstance(item, str):
            longest_text = max(longest_text, len(item))
        elif isinstance(item, np.ndarray):
            count += weight(item)
    # An array of texts gives each as much room as the longest.
    return max(count, 1) * max(4 * longest_text // _NUMBER_BYTES, 1)


def row_count(value: Any) -> int:
    return len(value) if isinstance(value, np.ndarray) and value.ndim else weight(value)


def check_count(count: float) -> None:
    if count > limits.LIST_VALUES:
        raise ValueError(f"a list may hold {limits.LIST_VALUES} values at most")


def as_array(items: Any) -> Any:
    result = np.array(items)
    if result.dtype.kind not in "biufcU":
        raise ValueError("a list must hold numbers of at most 64 bits, in rows of equal length")
    return result


def bounded(result: Any) -> Any:
    if isinstance(result, int) and result.bit_length() > limits.INTEGER_BITS:
        raise OverflowError
    return result


def _power(base: Any, exponent: Any) -> Any:
    whole = isinstance(base, int) and isinstance(exponent, int)
    if whole and (abs(base).bit_length() - 1) * exponent > limits.INTEGER_BITS:
        raise OverflowError
    return base**exponent


def _shift_left(word: int, places: int) -> int:
    if places > limits.INTEGER_BITS:
        raise OverflowError
    return word << places


def _decibels(x: complex) -> float:
    return 20 * math.log10(abs(x)) if x else -math.inf


def _round(x: float, digits: int = 0) -> float:
    """Round with ties away from zero, as the textbooks do."""
    if digits:
        return _round(x * 10.0**digits) / 10.0**digits
    whole = math.trunc(x)
    if abs(x - whole) < 0.5:
        return whole
    return whole + 1 if x > 0 else whole - 1


def _sign(x: float) -> int:
    if x > 0:
        return 1
    return -1 if x < 0 else 0


def _real_or_complex(name: str) -> Callable[..., Any]:
    def function(x: Any, *rest: Any) -> Any:
        library = cmath if isinstance(x, complex) else math
        return getattr(library, name)(x, *rest)

    return function


def _range(*bounds: int) -> Any:
    check_count(len(range(*bounds)))
    return np.array(range(*bounds))


def _filled(fill: float) -> Callable[[int], Any]:
    return lambda count: np.full(len(_range(count)), fill)


def _identity(count: int) -> Any:
    check_count(count * count)
    return np.eye(count)


def _join(*parts: Any) -> Any:
    check_count(sum(map(weight, parts)))
    if any(map(_is_text, parts)):
        raise TypeError("text is not a number")
    return np.concatenate([np.atleast_1d(part) for part in parts])


def _extreme(pick: Callable[..., Any]) -> Callable[..., Any]:
    """Make `min` or `max` take either one list, or several numbers."""

    def function(*args: Any) -> Any:
        if len(args) == 1:
            return pick(np.ravel(args[0]).tolist())
        return pick(args)

    return function


def _file_outside_a_graph(*args: Any, **options: Any) -> Any:
    """Stand for ``file``, which an expression gets from the `Scope` of its graph."""
    raise TypeError("file() can be used only where a graph's params can")


_MATHS = "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log log10 sqrt"
_SCALAR: dict[str, Callable[..., Any]] = {
    **{name: _real_or_complex(name) for name in _MATHS.split()},
    **{
        name: getattr(math, name)
        for name in "atan2 hypot log2 log1p expm1 floor ceil gcd lcm".split()
    },
    "ln": _real_or_complex("log"),
    "radians": math.radians,
    "degrees": math.degrees,
    "abs": abs,
    "round": _round,
    "int": math.trunc,
    "pow": _power,
    "complex": complex,
    "real": lambda z: z.real,
    "imag": lambda z: z.imag,
    "angle": cmath.phase,
    "conj": lambda z: z.conjugate(),
    "conjugate": lambda z: z.conjugate(),
    "power": _power,
    "db": _decibels,
    "clip": lambda x, low, high: min(max(x, low), high),
    "sign": _sign,
    "sinc": lambda x: math.sin(math.pi * x) / (math.pi * x) if x else 1.0,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: on_lists(function) for name, function in _SCALAR.items()},
    "min": _extreme(min),
    "max": _extreme(max),
    "sum": lambda x: sum(np.ravel(x).tolist()),
    "mean": lambda x: sum(np.ravel(x).tolist()) / np.size(x),
    "len": len,
    "range": _range,
    "zeros": _filled(0.0),
    "ones": _filled(1.0),
    "eye": _identity,
    "concat": _join,
    "file": _file_outside_a_graph,
}

_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Pow: _power,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.LShift: _shift_left,
    ast.RShift: operator.rshift,
    ast.Invert: operator.invert,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
OPERATORS: dict[type, Callable[..., Any]] = {
    **{kind: on_lists(function) for kind, function in _ARITHMETIC.items()},
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Not: operator.not_,
}


def compare(test: ast.cmpop, left: Any, right: Any) -> Any:
    if isinstance(left, np.ndarray) and isinstance(right, np.ndarray):
        check_count(math.prod(np.broadcast_shapes(left.shape, right.shape)))
    return OPERATORS[type(test)](left, right)
