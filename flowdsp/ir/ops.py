"""The functions that a block's equation may call, public as ``flowdsp.ops``.

Each takes numbers, arrays or values, and works element by element unless it says otherwise.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.ir import arithmetic as calc
from flowdsp.ir import evaluation, formats, frames, nodes
from flowdsp.ir.operations import Op
from flowdsp.ir.types import REAL, SINGLE, SINGLE_DIGITS, Fixed, Shape, SignalType, common
from flowdsp.ir.values import Value, real_node, value

__all__ = [
    "acos",
    "acosh",
    "angle",
    "asin",
    "asinh",
    "atan",
    "atan2",
    "atanh",
    "bit_length",
    "broadcast",
    "ceil",
    "clip",
    "concatenate",
    "cos",
    "cosh",
    "exact",
    "exp",
    "expm1",
    "floating",
    "floor",
    "gaussian",
    "greatest",
    "host",
    "hypot",
    "integer",
    "least",
    "like",
    "log",
    "log1p",
    "log2",
    "log10",
    "maximum",
    "minimum",
    "power",
    "product",
    "quantize",
    "round",
    "sign",
    "sin",
    "sinh",
    "sqrt",
    "stack",
    "tan",
    "tanh",
    "to_complex",
    "total",
    "uniform",
    "where",
]


def _complex_tanh(x: Value) -> Value:
    """Unlike sinh(x) / cosh(x), this form stays finite for a large real part."""
    level, slope, size = tanh(x.real), tan(x.imag), cosh(x.real)
    divisor = 1 + (level * slope) * (level * slope)
    return to_complex(level * (1 + slope * slope) / divisor, slope / size / size / divisor)


_OF_COMPLEX: dict[str, Callable[..., Value]] = {
    "sinh": lambda x: -1j * sin(1j * x),
    "cosh": lambda x: cos(1j * x),
    "tanh": _complex_tanh,
    "tan": lambda x: -1j * _complex_tanh(1j * x),
    "log2": lambda x: log(x) / math.log(2),
    "log10": lambda x: log(x) / math.log(10),
}


def _elementary(name: str, meaning: str, operand_names: str = "x alone") -> Callable[..., Value]:
    def function(*operands: Any) -> Value:
        values = [value(operand) for operand in operands]
        if all(each.im is None for each in values):
            return Value(calc.call(name, *(each.re for each in values)))
        if name not in _OF_COMPLEX:
            raise FlowError(
                f"flowdsp computes {name} only of real signals, and this one is complex",
                "Take its real part, imaginary part or abs first.",
            )
        return _OF_COMPLEX[name](*values)

    function.__name__ = name
    function.__doc__ = f"Return {meaning}, within 2 ulp. Its real `operands` are {operand_names}."
    if name in _OF_COMPLEX:
        function.__doc__ = (
            f"Return {meaning}, within 2 ulp if x is real. Its `operands` are x alone, "
            "which may be complex."
        )
    return function


tan = _elementary("tan", "the tangent of x")
asin = _elementary("asin", "the inverse sine of x")
acos = _elementary("acos", "the inverse cosine of x")
atan = _elementary("atan", "the inverse tangent of x")
atan2 = _elementary("atan2", "the angle in radians of the point (x, y)", "y and x")
hypot = _elementary("hypot", "sqrt(x^2 + y^2)", "x and y")
sinh = _elementary("sinh", "the hyperbolic sine of x")
cosh = _elementary("cosh", "the hyperbolic cosine of x")
tanh = _elementary("tanh", "the hyperbolic tangent of x")
asinh = _elementary("asinh", "the inverse hyperbolic sine of x")
acosh = _elementary("acosh", "the inverse hyperbolic cosine of x")
atanh = _elementary("atanh", "the inverse hyperbolic tangent of x")
expm1 = _elementary("expm1", "exp(x) - 1")
log1p = _elementary("log1p", "log(1 + x)")
log2 = _elementary("log2", "the logarithm to base 2 of x")
log10 = _elementary("log10", "the logarithm to base 10 of x")


def to_complex(re: Any, im: Any) -> Value:
    """Return the complex value with the real part `re` and the imaginary part `im`."""
    return Value(real_node(re), real_node(im))


def angle(x: Any) -> Value:
    """Return the phase of `x` in radians."""
    return atan2(value(x).imag, value(x).real)


def sin(x: Any) -> Value:
    """Return the sine of `x`, which is in radians and may be complex."""
    x = value(x)
    if x.im is None:
        return Value(calc.call("sin", x.re))
    return to_complex(sin(x.real) * cosh(x.imag), cos(x.real) * sinh(x.imag))


def cos(x: Any) -> Value:
    """Return the cosine of `x`, which is in radians and may be complex."""
    x = value(x)
    if x.im is None:
        return Value(calc.call("cos", x.re))
    return to_complex(cos(x.real) * cosh(x.imag), -sin(x.real) * sinh(x.imag))


def exp(x: Any) -> Value:
    """Return e to the power `x`, which may be complex."""
    x = value(x)
    size = Value(calc.call("exp", x.re))
    return size if x.im is None else size * to_complex(cos(x.imag), sin(x.imag))


def log(x: Any) -> Value:
    """Return the natural logarithm of `x`, which may be complex."""
    x = value(x)
    return Value(calc.call("log", x.re)) if x.im is None else to_complex(log(abs(x)), angle(x))


def sqrt(x: Any) -> Value:
    """Return the square root of `x`, which may be complex."""
    x = value(x)
    if x.im is not None:
        return sqrt(abs(x)) * exp(to_complex(0.0, angle(x) * 0.5))
    node = calc.floating(x.re)
    return Value(frames.apply(Op.SQRT, [node], node.type))


def power(x: Any, exponent: Any) -> Value:
    """Return `x` to the power `exponent`. Either may be complex."""
    x, exponent = value(x), value(exponent)
    if x.im is None and exponent.im is None:
        return Value(calc.call("pow", x.re, exponent.re))
    return where(x == 0, 0.0, exp(exponent * log(to_complex(x.real, x.imag))))


def floor(x: Any) -> Value:
    """Return `x` rounded down to a whole number."""
    return value(x).each(formats.round_to, "floor")


def ceil(x: Any) -> Value:
    """Return `x` rounded up to a whole number."""
    return -floor(-value(x))


def round(x: Any, rounding: str = "nearest") -> Value:
    """Round `x` to a whole number by a `rounding` rule. By default ties go away from 0."""
    return value(x).each(formats.round_to, rounding)


def integer(x: Any, bits: int = 32) -> Value:
    """Round `x` down to an integer. A floating-point value saturates at `bits` bits."""
    return Value(calc.whole(real_node(x), bits))


def floating(x: Any) -> Value:
    """Return `x` in double precision."""
    return value(x).each(calc.cast, REAL)


def quantize(x: Any, format: Any) -> Value:
    """Return `x` in a number `format`, which is written as in graph files."""
    form = formats.Format.parse(format)
    return value(x).each(lambda part: formats.quantize(part, form)[0])


def exact(constant: Any) -> Value:
    """Return a finite `constant` in the shortest fixed-point type that holds it exactly."""
    numbers = np.asarray(constant)
    if numbers.dtype.kind == "c":
        return to_complex(exact(numbers.real), exact(numbers.imag))
    if not all(map(math.isfinite, numbers.flat)):
        raise FlowError("fixed point cannot hold inf or NaN", "Use a finite value.")
    ratios = [number.as_integer_ratio() for number in numbers.ravel().tolist()]
    scale = max(denominator for _, denominator in ratios)
    raws = [top * scale // bottom for top, bottom in ratios]
    number = Fixed.holding(*raws, frac=scale.bit_length() - 1)
    calc.check_width(number)
    return Value(nodes.const(np.array(raws, object).reshape(numbers.shape), number))


def like(constant: Any, x: Value) -> Value:
    """Return a `constant` that keeps `x` fixed point or float32, if 24 bits hold it exactly."""
    if x.re.type == SINGLE:
        narrow = floating(constant).each(calc.cast, SINGLE)
        if np.all(narrow.numbers() == constant):
            return narrow
    if x.is_fixed and np.all(np.abs(constant) < 2.0**64):
        raw = np.asarray(constant) * 2.0**64
        if np.all(np.round(raw) == raw):  # 64 fraction bits hold it
            held = exact(constant)
            if held.re.fixed.bits <= SINGLE_DIGITS or not held.re.fixed.frac:
                return held
    return floating(constant)


def where(condition: Any, a: Any, b: Any) -> Value:
    """Return `a` where the `condition` is not 0, and `b` elsewhere."""
    test, a, b = real_node(condition), value(a), value(b)
    if a.im is None and b.im is None:
        return Value(calc.select(test, a.re, b.re))
    return Value(calc.select(test, a.re, b.re), calc.select(test, a.imag.re, b.imag.re))


def minimum(a: Any, b: Any) -> Value:
    """Return the lesser of the real values `a` and `b`."""
    return Value(calc.extreme(Op.MIN, real_node(a), real_node(b)))


def maximum(a: Any, b: Any) -> Value:
    """Return the greater of the real values `a` and `b`."""
    return Value(calc.extreme(Op.MAX, real_node(a), real_node(b)))


def clip(x: Any, low: Any, high: Any) -> Value:
    """Return `x`, limited to the range from `low` to `high`."""
    return minimum(maximum(x, low), high)


def sign(x: Any, zero: int = 0) -> Value:
    """Return 1 where `x` is positive, -1 where it is negative, and `zero` where it is 0."""
    x = value(x)
    one, at_zero = value(1), value(zero)
    if not x.is_fixed:
        one, at_zero = Value(nodes.const(1, x.re.type)), Value(nodes.const(zero, x.re.type))
    if zero == 1:
        return where(x < 0, -one, one)
    return where(x > 0, one, where(x < 0, -one, at_zero))


def bit_length(x: Any) -> Value:
    """Return how many bits the magnitude of the raw word of `x` takes: 0 for 0, 3 for 4 to 7."""
    return Value(calc.bit_length(real_node(x)))


def uniform(counter: Any, seed: int, stream: int = 0) -> Value:
    """Return number `counter` of a random sequence on (0, 1]; it needs no state.

    Args:
        seed: A whole number that chooses the sequence.
        stream: Chooses among independent sequences of the same seed.
    """
    key = evaluation.split_mix(stream + 1, evaluation.split_mix(1, seed)) >> 1
    operands = (calc.whole(real_node(counter)), nodes.const(key, Fixed.word(64)))
    bits = Value(frames.apply(Op.HASH, operands, Fixed(0, 2**53 - 1, 0)))
    return floating(bits + 1) * 2.0**-53


def gaussian(counter: Any, seed: int, stream: int = 0) -> Value:
    """Return number `counter` of a standard normal sequence, by the Box-Muller transform.

    Args:
        seed: A whole number that chooses the sequence.
        stream: Chooses among independent sequences of the same seed.
    """
    radius = sqrt(-2.0 * log(uniform(counter, seed, 2 * stream)))
    return radius * cos(2 * math.pi * uniform(counter, seed, 2 * stream + 1))


def broadcast(x: Any, shape: Shape) -> Value:
    """Return `x` repeated to fill a frame of this `shape`, by NumPy's rules."""
    own = value(x).shape
    if frames.common_shape(own, shape) != shape:
        raise FlowError(
            f"{frames.describe(own)} does not fit {frames.describe(shape)}",
            "Give them the same shape.",
        )
    return value(x).each(frames.broadcast, shape)


def concatenate(parts: Sequence[Any], axis: int = 0) -> Value:
    """Join the frames in `parts` along an `axis`. A scalar counts as a frame of one."""
    given = [x if x.shape else x.reshape(1) for x in map(value, parts)]
    rows = [x.each(frames.to_front, axis) for x in given]
    if len({x.shape[1:] for x in rows}) > 1:
        found = " and ".join(dict.fromkeys(frames.describe(value(x).shape) for x in parts))
        raise FlowError(f"{found} cannot be joined", "Their other axes must agree.")
    number = rows[0].re.type
    for x in rows[1:]:
        number = common(number, x.re.type)
    is_complex = any(x.im is not None for x in rows)
    given = [x.to(SignalType(number, is_complex, x.shape)) for x in given]
    by_part = zip(*(x.parts for x in given), strict=True)
    return Value(*(frames.concat(pieces, axis % len(rows[0].shape)) for pieces in by_part))


def stack(parts: Sequence[Any]) -> Value:
    """Join the values in `parts` along a new first axis."""
    shape = frames.common_shape(*(value(part).shape for part in parts))
    return concatenate([broadcast(part, shape)[None] for part in parts])


def _rows(x: Any, axis: int | None) -> Value:
    return value(x).reshape(-1) if axis is None else value(x).each(frames.to_front, axis)


def total(x: Any, axis: int | None = None, order: str = "chain") -> Value:
    """Add up a frame, or one axis of it.

    A ``chain`` adds first to last. A ``tree`` adds the second half to the first, again and
    again (an odd last element is set aside, and added at the end), so it takes far fewer steps.

    Args:
        x: The frame.
        axis: The axis to add along. By default all elements are added.
        order: "chain" or "tree".
    """
    rows = _rows(x, axis)
    if order == "chain":
        return rows.each(partial(calc.reduce, Op.ADD))
    odd: list[Value] = []
    while (count := len(rows)) > 1:
        if count % 2:
            odd.append(rows[-1])
        rows = rows[: count // 2] + rows[count // 2 : count - count % 2]
    return sum(reversed(odd), rows[0])


def product(x: Any, axis: int | None = None) -> Value:
    """Multiply the elements of the real frame `x`, or those along one `axis`, first to last."""
    return Value(calc.reduce(Op.MUL, real_node(_rows(x, axis))))


def least(x: Any, axis: int | None = None) -> Value:
    """Return the least element of the real frame `x`, or the least along one `axis`."""
    return Value(calc.reduce(Op.MIN, real_node(_rows(x, axis))))


def greatest(x: Any, axis: int | None = None) -> Value:
    """Return the greatest element of the real frame `x`, or the greatest along one `axis`."""
    return Value(calc.reduce(Op.MAX, real_node(_rows(x, axis))))


def host(
    function: Callable[..., Any], *operands: Any, shape: Shape, complex: bool = False
) -> Value:
    """Call NumPy or SciPy on whole frames. Such a block cannot be exported as C.

    `function` gets an array for each operand, with time as its first axis, and returns one of
    ``(time, *shape)``. Each row of its result must depend on the same row of its operands alone.

    Args:
        operands: The values that the function takes.
        shape: The shape of the frame that it returns for each sample.
        complex: Whether it returns complex values.
    """
    given = [floating(operand) for operand in operands]
    are_complex = [x.im is not None for x in given]
    full = (2, *shape) if complex else shape
    frames.check_size(full)

    def on_parts(*parts: Any) -> Any:
        rest = iter(parts)
        joined = []
        for is_complex in are_complex:
            real = next(rest)
            joined.append(real + 1j * next(rest) if is_complex else real)
        with np.errstate(all="ignore"):
            result = np.asarray(function(*joined))
        if result.shape != (len(parts[0]), *shape):
            raise FlowError(
                f"its function gave {frames.describe(result.shape[1:])}",
                f"It must give {frames.describe(shape)} for each sample.",
            )
        return np.stack([result.real, result.imag], axis=1) if complex else result

    args = tuple(part for x in given for part in x.parts)
    if nodes.known(args):
        one_sample = [nodes.array(arg)[None].copy() for arg in args]
        result = nodes.const(np.array(on_parts(*one_sample)[0]))
    else:
        result = nodes.Node(Op.HOST, args, REAL, full, on_parts)
    return to_complex(Value(result)[0], Value(result)[1]) if complex else Value(result)
