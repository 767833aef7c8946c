"""`Value`, what a block's equation computes with: known numbers or symbols, by the same rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from flowdsp.errors import FlowError, ShapeError, brief
from flowdsp.ir import arithmetic as calc
from flowdsp.ir import frames
from flowdsp.ir.nodes import Node, array, const, integer
from flowdsp.ir.operations import Op
from flowdsp.ir.types import REAL, Fixed, Shape, SignalType, common

#: Beyond this many, constant indices are worked out where they are used, and not kept in a table.
_MOST_LISTED_INDICES = 2**16


class Value:
    """One sample: real, complex or fixed point, and a scalar or a frame.

    Arithmetic on fixed-point values is exact, and its result is as wide as it needs to be.
    A Python integer is an exact operand; a float or a division makes the result real.
    Comparisons give the integer 1 or 0. Frames broadcast and are indexed as in NumPy, and the
    index of the first axis may itself be a value.
    """

    __slots__ = ("im", "re")
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, re: Node, im: Node | None = None) -> None:
        if im is not None and (re.type, re.shape) != (im.type, im.shape):
            number, shape = common(re.type, im.type), frames.common_shape(re.shape, im.shape)
            re, im = (frames.broadcast(calc.cast(part, number), shape) for part in (re, im))
        self.re = re
        self.im = im

    @property
    def parts(self) -> tuple[Node, ...]:
        return (self.re,) if self.im is None else (self.re, self.im)

    @property
    def type(self) -> SignalType:
        return SignalType(self.re.type, self.im is not None, self.re.shape)

    @property
    def shape(self) -> Shape:
        return self.re.shape

    @property
    def size(self) -> int:
        return self.re.size

    @property
    def is_fixed(self) -> bool:
        return isinstance(self.re.type, Fixed)

    @property
    def real(self) -> Value:
        return Value(self.re)

    @property
    def imag(self) -> Value:
        if self.im is None:
            return Value(frames.broadcast(const(0, self.re.type), self.shape))
        return Value(self.im)

    def conjugate(self) -> Value:
        return self if self.im is None else Value(self.re, calc.neg(self.im))

    def each(self, function: Callable[..., Node], *args: Any) -> Value:
        """Apply a function of nodes to the real and the imaginary part."""
        return Value(*(function(part, *args) for part in self.parts))

    def to(self, wanted: SignalType) -> Value:
        """Return the same values in a type that holds them."""
        if self.type == wanted:
            return self
        full = Value(self.re, self.imag.re) if wanted.complex else self
        return full.each(calc.cast, wanted.number).each(frames.broadcast, wanted.shape)

    def numbers(self) -> Any:
        """Return a known value as doubles or complex numbers."""
        parts = [array(calc.cast(part, REAL)) for part in self.parts]
        if len(parts) == 1:
            return parts[0]
        joined = parts[0].astype(np.complex128)
        joined.imag = parts[1]
        return joined

    def __add__(self, other: Any) -> Value:
        other = value(other)
        if _known_reals(self, other):
            return Value(Node(Op.CONST, (), REAL, (), self.re.data + other.re.data))
        if self.im is None or other.im is None:
            return Value(calc.add(self.re, other.re), self.im or other.im)
        return Value(calc.add(self.re, other.re), calc.add(self.im, other.im))

    def __sub__(self, other: Any) -> Value:
        other = value(other)
        if other.im is None:
            return Value(calc.sub(self.re, other.re), self.im)
        im = calc.neg(other.im) if self.im is None else calc.sub(self.im, other.im)
        return Value(calc.sub(self.re, other.re), im)

    def __mul__(self, operand: Any) -> Value:
        other = value(operand)
        if _known_reals(self, other):
            return Value(Node(Op.CONST, (), REAL, (), self.re.data * other.re.data))
        if other.im is None:
            return self.each(calc.mul, other.re)
        if self.im is None:
            return other.each(calc.mul, self.re)
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return Value((a * c - b * d).re, (a * d + b * c).re)

    def __truediv__(self, operand: Any) -> Value:
        other = value(operand)
        if other.im is None:
            return self.each(calc.div, other.re)
        return self * other.conjugate() / (other.real * other.real + other.imag * other.imag)

    def __pow__(self, power: Any) -> Value:
        if isinstance(power, int) and 1 <= power <= 4:
            product = self
            for _ in range(power - 1):
                product = product * self
            return product
        return value(self.__array_function__(np.power, (), (self, power), {}))

    def __neg__(self) -> Value:
        return self.each(calc.neg)

    def __pos__(self) -> Value:
        return self

    def __abs__(self) -> Value:
        if self.im is None:
            return Value(calc.absolute(self.re))
        return Value(calc.call("hypot", self.re, self.im))

    def __invert__(self) -> Value:
        return Value(calc.invert(real_node(self)))

    def __floordiv__(self, other: Any) -> Value:
        return Value(calc.floor_divide(real_node(self), real_node(other)))

    def __mod__(self, other: Any) -> Value:
        return Value(calc.modulo(real_node(self), real_node(other)))

    def __and__(self, other: Any) -> Value:
        return Value(calc.bitwise(Op.AND, real_node(self), real_node(other)))

    def __or__(self, other: Any) -> Value:
        return Value(calc.bitwise(Op.OR, real_node(self), real_node(other)))

    def __xor__(self, other: Any) -> Value:
        return Value(calc.bitwise(Op.XOR, real_node(self), real_node(other)))

    def __lshift__(self, count: Any) -> Value:
        return self._shifted(count, left=True)

    def __rshift__(self, count: Any) -> Value:
        return self._shifted(count, left=False)

    def _shifted(self, count: Any, left: bool) -> Value:
        # A count that is a signal is held to 0..64, which bounds the word. A number needs no bound.
        if isinstance(count, int | float | np.integer) and 64 < count < np.inf:
            places = int(count)
            return Value(calc.shift_by(real_node(self), places if left else -places))
        return Value(calc.shift(real_node(self), real_node(count), left))

    def __lt__(self, other: Any) -> Value:
        return Value(calc.compare(Op.LT, real_node(self), real_node(other)))

    def __le__(self, other: Any) -> Value:
        return Value(calc.compare(Op.LE, real_node(self), real_node(other)))

    def __gt__(self, other: Any) -> Value:
        return value(other) < self

    def __ge__(self, other: Any) -> Value:
        return value(other) <= self

    def __eq__(self, operand: Any) -> Value:  # type: ignore[override]
        other = value(operand)
        same = Value(calc.compare(Op.EQ, self.re, other.re))
        if self.im is None and other.im is None:
            return same
        return same & (self.imag == other.imag)

    def __ne__(self, other: Any) -> Value:  # type: ignore[override]
        return value(self == other) ^ 1

    def __radd__(self, other: Any) -> Value:
        return value(other) + self

    def __rsub__(self, other: Any) -> Value:
        return value(other) - self

    def __rmul__(self, other: Any) -> Value:
        return value(other) * self

    def __rtruediv__(self, other: Any) -> Value:
        return value(other) / self

    def __rfloordiv__(self, other: Any) -> Value:
        return value(other) // self

    def __rmod__(self, other: Any) -> Value:
        return value(other) % self

    def __rpow__(self, other: Any) -> Value:
        return value(other) ** self

    def __rlshift__(self, other: Any) -> Value:
        return value(other) << self

    def __rrshift__(self, other: Any) -> Value:
        return value(other) >> self

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __getitem__(self, key: Any) -> Value:
        key = key if isinstance(key, tuple) else (key,)
        if not key or not isinstance(key[0], Value | list | np.ndarray):
            return self.each(frames.subscript, key)
        rows = self[(slice(None), *key[1:])]
        return rows.each(_rows, calc.whole(real_node(key[0]), 32))

    def __len__(self) -> int:
        if not self.shape:
            raise ShapeError("a scalar has no elements", "Feed this block a frame.")
        return self.shape[0]

    def __iter__(self) -> Iterator[Value]:
        return (self[row] for row in range(len(self)))

    def reshape(self, *shape: int) -> Value:
        return self.each(frames.reshape, shape)

    def transpose(self, *axes: int) -> Value:
        return self.each(frames.transpose, axes or range(len(self.shape))[::-1])

    def __bool__(self) -> bool:
        raise FlowError(
            "an equation cannot branch on a signal",
            "Use ops.where(condition, a, b), ops.minimum or ops.maximum, and & or | on conditions.",
        )

    def __float__(self) -> float:
        raise FlowError(
            "a signal is not a Python number", "Use the functions of flowdsp.ops, not of math."
        )

    def __array_ufunc__(self, function: Any, method: str, *args: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            return NotImplemented
        return self.__array_function__(function, (), args, {})

    def __array_function__(self, function: Any, _: Any, args: Any, options: Any) -> Any:
        # The functions are written in terms of this class, so they cannot be imported before it.
        from flowdsp.ir.numpy_functions import NUMPY_FUNCTIONS

        if function.__name__ not in NUMPY_FUNCTIONS:
            raise FlowError(
                f"numpy.{function.__name__} cannot be compiled", "Use the functions of flowdsp.ops."
            )
        return NUMPY_FUNCTIONS[function.__name__](*args, **options)

    def __repr__(self) -> str:
        return f"Value({self.numbers() if self.re.op == Op.CONST else self.type})"


def _known_reals(a: Value, b: Value) -> bool:
    """Whether both are known real scalars, the reference engine's common case."""
    x, y = a.re, b.re
    return (
        x.op == Op.CONST
        and y.op == Op.CONST
        and x.type is REAL
        and y.type is REAL
        and a.im is None
        and b.im is None
        and not (x.shape or y.shape)
    )


def _rows(frame: Node, index: Node) -> Node:
    """Return the rows of a frame at integer indices, which are clamped."""
    index = calc.clamp(index, 0, frame.shape[0] - 1)
    base, offset, strides = frames.layout(frame)
    row = frame.shape[1:]
    grids = np.indices(row, sparse=True)
    within = offset + sum(grid * stride for grid, stride in zip(grids, strides[1:], strict=True))
    if not row and (offset, strides[0]) == (0, 1):
        return frames.take(base, index)
    start = calc.mul(index, integer(strides[0]))
    if start.shape:
        start = frames.reshape(start, start.shape + (1,) * len(row))
    offsets = value(within).re
    if start.op == Op.CONST and start.size * offsets.size > _MOST_LISTED_INDICES:
        return frames.take_rows(base, start, offsets)
    return frames.take(base, calc.add(start, offsets))


def value(data: Any) -> Value:
    """Return a number, an array or a `Value` as a `Value`."""
    if type(data) is Value:
        return data
    if isinstance(data, float):
        return Value(const(data))
    if isinstance(data, int):
        return Value(integer(int(data)))
    if isinstance(data, complex):
        return Value(const(data.real), const(data.imag))
    numbers = np.asarray(data)
    frames.check_size(numbers.shape)
    if numbers.dtype.kind in "biu":
        number = Fixed.holding(int(numbers.min()), int(numbers.max()))
        return Value(const(numbers + 0, number))
    if numbers.dtype.kind == "f":
        return Value(const(numbers))
    if numbers.dtype.kind == "c":
        return Value(const(numbers.real), const(numbers.imag))
    raise FlowError(f"{brief(data)} is not a number", "An equation works on numbers and signals.")


def real_node(data: Any) -> Node:
    """Return the node of a value that must not be complex."""
    data = value(data)
    if data.im is not None:
        raise FlowError(
            "this operation has no meaning for a complex signal",
            "Take its real part, imaginary part or abs first.",
        )
    node: Node = data.re
    return node
