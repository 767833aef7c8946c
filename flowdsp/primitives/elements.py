"""Blocks that pick, move and join the elements of frames. They do no arithmetic."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from flowdsp import limits
from flowdsp.errors import FlowError, ShapeError
from flowdsp.ir import frames, ops
from flowdsp.ir.types import Shape
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param

_Frames = TypeVar("_Frames", Value, NDArray[Any])

INDEX = params.integer(-limits.FRAME_VALUES, limits.FRAME_VALUES)


def _indices(given: Any) -> tuple[int, ...]:
    values = params.VECTOR.convert(given)
    whole = np.round(values.real)
    # A permutation may be long, so only what could be wrong is checked one by one.
    for value in values[(values != whole) | (abs(whole) > limits.FRAME_VALUES)].tolist():
        INDEX.convert(value)
    return tuple(whole.astype(np.int64).tolist())


INDICES = params.Kind("a list of whole numbers", _indices)
_COUNT = params.integer(0, limits.FRAME_VALUES)


def checked_axis(x: Value, axis: int) -> int:
    """Return an axis of a frame, counted from 0."""
    if not x.shape:
        raise ShapeError("its input is a scalar", "Feed it frames, from a frame or a join block.")
    if not -len(x.shape) <= axis < len(x.shape):
        raise FlowError(
            f"{frames.describe(x.shape)} has no axis {axis}",
            "Axes count from 0, or back from -1; time is not one of them.",
        )
    return axis % len(x.shape)


def along(x: Value, axis: int, function: Callable[[Value], Value]) -> Value:
    """Apply a function of the first axis to another. It may resize that axis, or remove it."""
    axis = checked_axis(x, axis)
    y = function(x.each(frames.to_front, axis))
    if len(y.shape) < len(x.shape):
        return y
    return _first_axis_to(y, axis)


def _first_axis_to(x: Value, axis: int) -> Value:
    order = list(range(1, len(x.shape)))
    order.insert(axis, 0)
    return x.transpose(*order)


def with_trailing_axes(x: _Frames, count: int) -> _Frames:
    """Append axes of length 1, so that each element broadcasts over a frame of `count` axes."""
    return x.reshape(*x.shape, *[1] * count) if count else x


def zeros_like(x: Value, shape: Shape) -> Value:
    """Return a frame of zeros with the number type of `x`."""
    zero = ops.like(0, x).to(x.type._replace(shape=()))
    return ops.broadcast(zero, shape)


class _OnAxis(Block):
    axis = Param(INDEX, 0, "The axis of the frame: 0 for rows, 1 for columns, -1 for the last.")


class Element(_OnAxis, name="element"):
    """One element of a vector, or one row or column of a matrix: y = x[index]."""

    index = Param(INDEX, doc="From 0, or back from -1.")

    def step(self, now: Now, x: Value) -> Value:
        return along(x, self.axis, lambda rows: rows[self.index])


class Pick(_OnAxis, name="pick"):
    """The element that a signal names: y = x[index], the index held within the frame.

    A vector of indices gives as many elements.
    """

    inputs = ("x", "index")

    def step(self, now: Now, x: Value, index: Value) -> Value:
        if len(index.shape) > 1:
            raise FlowError("its index is a matrix", "Give it a scalar or a vector.")
        return along(x, self.axis, lambda rows: rows[index])


class Slice(_OnAxis, name="slice"):
    """Part of a frame, as in Python: y = x[start:stop:stride]. A stride of -1 reverses it."""

    start = Param(params.optional(INDEX), None, "The first index.")
    stop = Param(params.optional(INDEX), None, "The index after the last.")
    stride = Param(INDEX, 1, "From one index to the next.")

    def step(self, now: Now, x: Value) -> Value:
        length = x.shape[checked_axis(x, self.axis)]
        part = slice(self.start, self.stop, self.stride)
        if not self.stride or not range(length)[part]:
            raise FlowError(
                f"it takes none of the {length} elements", "Check 'start', 'stop' and 'stride'."
            )
        return along(x, self.axis, lambda rows: rows[part])


class Permute(_OnAxis, name="permute"):
    """Elements in another order: y[k] = x[indices[k]]. Some may be repeated or left out."""

    order = Param(
        INDICES, doc="For each element of the output, its index in the input.", alias="indices"
    )

    def step(self, now: Now, x: Value) -> Value:
        length = x.shape[checked_axis(x, self.axis)]
        order = np.array(self.order)
        outside = order[(order < -length) | (order >= length)]
        if outside.size:
            raise FlowError(
                f"index {outside[0]} is outside {frames.describe(x.shape)}",
                f"Use 0 to {length - 1}.",
            )
        return along(x, self.axis, lambda rows: rows[order % length])


class Pad(_OnAxis, name="pad"):
    """Lengthen a frame at either end."""

    before = Param(_COUNT, 0, "How many elements go in front.")
    after = Param(_COUNT, 0, "How many go behind.")
    mode = Param(
        params.choice("zeros", "edge", "symmetric", "reflect", "wrap"),
        "zeros",
        "What they hold; the last four are as in numpy.pad.",
    )

    def step(self, now: Now, x: Value) -> Value:
        return padded(x, self.axis, self.before, self.after, self.mode)


def padded(x: Value, axis: int, before: int, after: int, mode: Any = "zeros") -> Value:
    """Lengthen an axis of a frame."""
    axis = checked_axis(x, axis)
    length = x.shape[axis]

    def border(part: slice) -> Value:
        if mode == "zeros":
            count = len(range(before + length + after)[part])
            return zeros_like(x, (*x.shape[:axis], count, *x.shape[axis + 1 :]))
        indices = np.pad(np.arange(length), (before, after), mode)[part]
        return along(x, axis, lambda rows: rows[indices])

    parts = [x]
    if before:
        parts.insert(0, border(slice(None, before)))
    if after:
        parts.append(border(slice(-after, None)))
    return ops.concatenate(parts, axis)


class Split(_OnAxis, name="split"):
    """Cut a frame into the outputs y0, y1, ....

    A part of length 1 loses that axis, so a vector of N in N parts gives scalars.
    """

    outputs = ("y0", "y1")
    parts = Param(params.integer(1, 2**16), 2, "How many equal parts there are.")
    sizes = Param(params.SHAPE, [], "Instead: the length of each part.")

    def setup(self) -> None:
        self.outputs = tuple(f"y{k}" for k in range(len(self.sizes) or self.parts))  # type: ignore[assignment]

    def step(self, now: Now, x: Value) -> tuple[Value, ...]:
        axis = checked_axis(x, self.axis)
        length = x.shape[axis]
        sizes = self.sizes or (length // self.parts,) * self.parts
        if sum(sizes) != length:
            if self.sizes:
                raise FlowError(
                    f"it needs a frame of {sum(sizes)} elements, not of {length}",
                    "Change the frame's length, or the sizes.",
                )
            raise FlowError(
                f"{length} elements cannot be cut into {self.parts} equal parts",
                f"Give 'parts' that divides {length}, or 'sizes' that add up to it.",
            )
        earlier_axes = (slice(None),) * axis
        parts = []
        start = 0
        for size in sizes:
            place = start if size == 1 else slice(start, start + size)
            parts.append(x[(*earlier_axes, place)])
            start += size
        return tuple(parts)


class Join(_OnAxis, name="join"):
    """Put the inputs end to end in one frame. Scalars give a vector."""

    repeats = 1

    def step(self, now: Now, *parts: Value) -> Value:
        return ops.concatenate(parts, self.axis)


class StackFrames(_OnAxis, name="stack"):
    """Put frames of one shape side by side along a new axis: vectors give a matrix."""

    repeats = 1

    def step(self, now: Now, *parts: Value) -> Value:
        stacked = ops.stack(parts)
        return _first_axis_to(stacked, checked_axis(stacked, self.axis))


class Reshape(Block, name="reshape"):
    """The same elements, row by row, in another shape."""

    shape = Param(INDICES, doc="The new sizes. One may be -1, for whatever remains.")

    def step(self, now: Now, x: Value) -> Value:
        return x.reshape(*self.shape)


class Transpose(Block, name="transpose"):
    """Exchange the rows and columns of a matrix, or reorder the axes of any frame."""

    axes = Param(
        params.optional(INDICES), None, "The axes in their new order; by default reversed."
    )

    def step(self, now: Now, x: Value) -> Value:
        checked_axis(x, 0)
        return x.transpose(*(checked_axis(x, axis) for axis in self.axes or ()))
