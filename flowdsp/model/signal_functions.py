"""Functions of `Signal`s, by their names in NumPy and ``fd.ops``. Each adds blocks to a graph."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

from flowdsp.errors import FlowError, caller

#: A function gets `add`, and then the arguments of the call. ``add(type, *operands, **params)``
#: adds a built-in block, with a constant for each operand that is no signal.
AddBlock = Callable[..., Any]


def _block(kind: str, **params: Any) -> Callable[..., Any]:
    return lambda add, *operands: add(kind, *operands, **params)


def _operator(name: str, mirrored: str) -> Callable[..., Any]:
    """Call the signal's own method, since an array on the left would hand the call to NumPy."""

    def function(add: AddBlock, left: Any, right: Any) -> Any:
        if hasattr(left, "graph"):
            return getattr(left, f"__{name}__")(right)
        return getattr(right, f"__{mirrored}__")(left)

    return function


def _reduction(kind: str, **params: Any) -> Callable[..., Any]:
    def function(add: AddBlock, x: Any, axis: int | None = None) -> Any:
        return add(kind, x, **params) if axis is None else add(kind, x, axis=axis, **params)

    return function


def _total(add: AddBlock, x: Any, axis: int | None = None, order: str = "chain") -> Any:
    return _reduction("sum", summation=order)(add, x, axis)


def _clip(add: AddBlock, x: Any, low: Any, high: Any) -> Any:
    if all(isinstance(limit, int | float | str) for limit in (low, high)):
        return add("clip", x, low=low, high=high)
    if low is not None:
        x = add("max", x, low)
    return x if high is None else add("min", x, high)


def _joining(kind: str) -> Callable[..., Any]:
    def function(add: AddBlock, parts: Sequence[Any], axis: int = 0) -> Any:
        return add(kind, *parts, axis=axis) if axis else add(kind, *parts)

    return function


def _fourier(kind: str, **params: Any) -> Callable[..., Any]:
    def function(
        add: AddBlock, x: Any, n: int | None = None, axis: int = -1, norm: str | None = None
    ) -> Any:
        if norm not in (None, "backward", "ortho"):
            raise FlowError(
                f"the {kind} block has no norm {norm!r}",
                "Leave it out or give 'ortho', and scale the result with a gain.",
                origin=caller(),
            )
        return add(kind, x, size=n, axis=axis, orthonormal=norm == "ortho", **params)

    return function


def _cumsum(add: AddBlock, x: Any, axis: int | None = None) -> Any:
    if axis is None:
        raise FlowError(
            "np.cumsum of a signal could run over time or along each frame",
            "Over time, use graph.add('accumulator', x). Along a frame, give the axis, as axis=0.",
            origin=caller(),
        )
    return add("running_sum", x, axis=axis)


#: NumPy's functions see one sample or frame at a time. These blocks do their work over time.
BLOCKS_OVER_TIME = {
    "convolve": "graph.add('filter', x, b=h), or graph.add('convolve', x, h=h) for a long h",
    "correlate": "graph.add('filter', x, b=np.conj(h[::-1]))",
    "diff": "x - x.delay()",
    "roll": "x.delay(length)",
    "repeat": "graph.add('repeat', x, factor=count)",
}

_SAME_NAME = """
    sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp expm1 log log1p log2 log10
    sqrt hypot floor ceil angle real imag conjugate sinc bit_length dot outer matmul
""".split()
_OPERATORS = {
    "add": "add",
    "subtract": "sub",
    "multiply": "mul",
    "divide": "truediv",
    "floor_divide": "floordiv",
    "remainder": "mod",
    "power": "pow",
    "left_shift": "lshift",
    "right_shift": "rshift",
    "bitwise_and": "and",
    "bitwise_or": "or",
    "bitwise_xor": "xor",
}

FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _block(name) for name in _SAME_NAME},
    **{
        f"arc{name[1:]}": _block(name)
        for name in _SAME_NAME
        if name[:4] in ("asin", "acos", "atan")
    },
    **{name: _operator(method, "r" + method) for name, method in _OPERATORS.items()},
    "less": _operator("lt", "gt"),
    "less_equal": _operator("le", "ge"),
    "greater": _operator("gt", "lt"),
    "greater_equal": _operator("ge", "le"),
    "equal": _operator("eq", "eq"),
    "not_equal": _operator("ne", "ne"),
    "negative": lambda add, x: operator.neg(x),
    "absolute": _block("abs"),
    "square": _block("power", exponent=2),
    "minimum": _block("min"),
    "maximum": _block("max"),
    "where": _block("select"),
    "to_complex": _block("complex"),
    "rint": _block("round", rounding="half_even"),
    "trunc": _block("round", rounding="toward_zero"),
    "sign": lambda add, x, zero=0: add("sign", x, zero=zero),
    "quantize": lambda add, x, format: add("quantize", x, format=format),
    "clip": _clip,
    "sum": _total,
    "total": _total,
    "mean": _reduction("mean", summation="chain"),
    "median": _reduction("median"),
    "max": _reduction("largest"),
    "min": _reduction("smallest"),
    "greatest": _reduction("largest"),
    "least": _reduction("smallest"),
    "stack": _joining("stack"),
    "concatenate": _joining("join"),
}
#: ``fd.ops.round`` sends ties away from zero, and NumPy's sends them to the even neighbour.
OPS_FUNCTIONS = FUNCTIONS | {
    "round": lambda add, x, rounding="nearest": add("round", x, rounding=rounding)
}
NUMPY_FUNCTIONS = FUNCTIONS | {
    "round": FUNCTIONS["rint"],
    "cumsum": _cumsum,
    "fft": _fourier("fft"),
    "ifft": _fourier("ifft"),
    "rfft": _fourier("fft", one_sided=True),
    "irfft": _fourier("ifft", one_sided=True),
}
