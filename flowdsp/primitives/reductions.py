"""Sums, extremes and products of frames."""

from __future__ import annotations

import math

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.ir import frames, ops
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param
from flowdsp.primitives.elements import INDICES, checked_axis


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
        gone = sorted({checked_axis(x, axis) for axis in self.axis or every})
        kept = [axis for axis in every if axis not in gone]
        return self.of_rows(x.transpose(*gone, *kept).reshape(-1, *(x.shape[a] for a in kept)))

    def of_rows(self, rows: Value) -> Value:
        raise NotImplementedError


class Sum(_Reduction, _Adding, name="sum"):
    """The sum of the elements of a frame. To add signals, use `add`."""

    def of_rows(self, rows: Value) -> Value:
        return ops.total(rows, 0, self.order)


class Mean(Sum, name="mean"):
    """The mean of the elements of a frame."""

    def of_rows(self, rows: Value) -> Value:
        total, count = super().of_rows(rows), len(rows)
        return total * ops.like(1 / count, total) if math.log2(count) % 1 == 0 else total / count


class Largest(_Reduction, name="largest"):
    """The largest element of a frame."""

    def of_rows(self, rows: Value) -> Value:
        return ops.greatest(rows, 0)


class Smallest(_Reduction, name="smallest"):
    """The smallest element of a frame."""

    def of_rows(self, rows: Value) -> Value:
        return ops.least(rows, 0)


def _first_place(rows: Value, wanted: Value) -> Value:
    places = np.arange(len(rows)).reshape(-1, *[1] * len(wanted.shape))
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
        return a[(..., *[None] * len(b.shape))] * b


class MatrixProduct(_Adding, name="matmul"):
    """The matrix product a @ b, by NumPy's rules: further axes in front hold stacks of matrices."""

    inputs = ("a", "b")

    def step(self, now: Now, a: Value, b: Value) -> Value:
        inner = -2 if len(b.shape) > 1 else -1
        if a.shape[checked_axis(a, -1)] != b.shape[checked_axis(b, inner)]:
            raise FlowError(
                f"{frames.describe(a.shape)} cannot multiply {frames.describe(b.shape)}",
                "The first needs as many columns as the second has rows.",
            )
        if len(b.shape) > 1:
            a, b = a[..., None], b[..., None, :, :] if len(a.shape) > 1 else b
        return ops.total(a * b, inner, self.order)
