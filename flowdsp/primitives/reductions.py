"""Sums, extremes and products of frames."""

from __future__ import annotations

import numpy as np

from flowdsp.errors import FlowError, ShapeError
from flowdsp.ir import frames, ops
from flowdsp.ir.operations import Op
from flowdsp.ir.types import REAL
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param
from flowdsp.primitives.arithmetic import is_power_of_two
from flowdsp.primitives.elements import INDICES, checked_axis, with_trailing_axes

#: The most elements that a median takes, which is as many as `median_filter` has.
_LONGEST_MEDIAN = 33**2


class _Adding(Block):
    order = Param(
        params.choice("tree", "chain"),
        "tree",
        "A tree adds the second half to the first again and again; a chain goes first to last.",
        alias="summation",
    )


class _Reduction(Block):
    axis = Param(params.optional(INDICES), None, "The axis or axes to remove; by default all.")

    def step(self, now: Now, x: Value) -> Value:
        checked_axis(x, 0)
        every = range(len(x.shape))
        removed = sorted({checked_axis(x, axis) for axis in self.axis or every})
        kept = [axis for axis in every if axis not in removed]
        kept_shape = [x.shape[axis] for axis in kept]
        return self.of_rows(x.transpose(*removed, *kept).reshape(-1, *kept_shape))

    def of_rows(self, rows: Value) -> Value:
        raise NotImplementedError


class FrameSum(_Reduction, _Adding, name="sum"):
    """The sum of the elements of a frame. To add signals, use `add`."""

    def of_rows(self, rows: Value) -> Value:
        return ops.total(rows, 0, self.order)


class Mean(FrameSum, name="mean"):
    """The mean of the elements of a frame."""

    def of_rows(self, rows: Value) -> Value:
        total = super().of_rows(rows)
        count = len(rows)
        if is_power_of_two(count):
            # This product is exact, and keeps a fixed-point sum in fixed point.
            return total * ops.like(1 / count, total)
        return total / count


class Largest(_Reduction, name="largest"):
    """The largest element of a frame."""

    def of_rows(self, rows: Value) -> Value:
        return ops.greatest(rows, 0)


class Smallest(_Reduction, name="smallest"):
    """The smallest element of a frame."""

    def of_rows(self, rows: Value) -> Value:
        return ops.least(rows, 0)


class Median(_Reduction, name="median"):
    """The median of the elements of a frame; of an even count, the mean of the middle two.

    The running median of a signal is `median(tapped_delay(x, taps=5))`. Its time grows faster
    than the number of elements, so downsample a signal before a window of hundreds.
    """

    may_be_hidden = True

    def step(self, now: Now, x: Value) -> Value:
        if not x.shape:
            raise ShapeError(
                "its input is a scalar, not a frame",
                "For a running median, write median(tapped_delay(x, taps=5)).",
            )
        return super().step(now, x)

    def of_rows(self, rows: Value) -> Value:
        if rows.type.complex:
            raise FlowError("its input is complex", "Take its abs or its real part first.")
        if len(rows) > _LONGEST_MEDIAN:
            raise FlowError(
                f"a median takes at most {_LONGEST_MEDIAN} elements, not {len(rows)}",
                "Shorten the frame, or downsample the signal first.",
            )
        rows = ops.floating(rows)
        return median_of([rows[k] for k in range(len(rows))])


def median_of(values: list[Value]) -> Value:
    """Return the median of some real floating-point values of one shape, element by element."""
    operands = [each.re for each in values]
    # An odd count has one middle rank, and an even count two.
    ranks = sorted({(len(values) - 1) // 2, len(values) // 2})
    middle = [Value(frames.apply(Op.RANK, operands, REAL, rank)) for rank in ranks]
    return middle[0] if len(middle) == 1 else (middle[0] + middle[1]) / 2


def _first_place(rows: Value, wanted: Value) -> Value:
    places = with_trailing_axes(np.arange(len(rows)), len(wanted.shape))
    return ops.least(ops.where(rows == wanted, places, len(rows) - 1), 0)


class LargestIndex(_Reduction, name="largest_index"):
    """The index of the largest element, or of the first of several, counted row by row."""

    def of_rows(self, rows: Value) -> Value:
        return _first_place(rows, ops.greatest(rows, 0))


class SmallestIndex(_Reduction, name="smallest_index"):
    """The index of the smallest element, or of the first of several, counted row by row."""

    def of_rows(self, rows: Value) -> Value:
        return _first_place(rows, ops.least(rows, 0))


class Dot(_Adding, name="dot"):
    """The sum of the products of two frames, along the last axis; nothing is conjugated.

    A matrix and a vector give their matrix product.
    """

    inputs = ("a", "b")

    def step(self, now: Now, a: Value, b: Value) -> Value:
        products = a * b
        return ops.total(products, checked_axis(products, -1), self.order)


class Outer(Block, name="outer"):
    """Each element of a times each of b: y[i, j] = a[i] b[j]. Nothing is conjugated."""

    inputs = ("a", "b")

    def step(self, now: Now, a: Value, b: Value) -> Value:
        return with_trailing_axes(a, len(b.shape)) * b


class MatrixProduct(_Adding, name="matmul"):
    """The matrix product a @ b, by NumPy's rules: further axes in front hold stacks of matrices."""

    inputs = ("a", "b")

    def step(self, now: Now, a: Value, b: Value) -> Value:
        inner = -2 if len(b.shape) > 1 else -1
        if a.shape[checked_axis(a, -1)] != b.shape[checked_axis(b, inner)]:
            raise ShapeError(
                f"{frames.describe(a.shape)} cannot multiply {frames.describe(b.shape)}",
                "The first needs as many columns as the second has rows.",
            )
        if len(b.shape) > 1:
            # Line them up as a[..., i, k, 1] and b[..., 1, k, j], to be summed over k.
            if len(a.shape) > 1:
                b = b[..., None, :, :]
            a = a[..., None]
        return ops.total(a * b, inner, self.order)
