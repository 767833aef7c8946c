"""Operations that move the elements of frames about: from nodes to views, takes and joins.

Slicing, transposing and broadcasting copy nothing. Each gives a view, as it does in NumPy.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.errors import FlowError
from flowdsp.ir.fft import evaluate as known_fft
from flowdsp.ir.nodes import Node, View, array, const, elementwise, known, storage
from flowdsp.ir.operations import Op
from flowdsp.ir.types import REAL, Fixed, Number, Shape


def describe(shape: Shape) -> str:
    return f"a frame of {' x '.join(map(str, shape))}" if shape else "a scalar"


def check_size(shape: Shape) -> None:
    if not 0 < math.prod(shape) <= limits.FRAME_VALUES:
        raise FlowError(
            f"{describe(shape)} is empty or too large",
            f"A frame holds from 1 to {limits.FRAME_VALUES} values.",
        )


def row_strides(shape: Shape) -> Shape:
    """Return the strides, in elements, of a frame stored row by row."""
    return tuple(math.prod(shape[axis + 1 :]) for axis in range(len(shape)))


def layout(node: Node) -> tuple[Node, int, Shape]:
    """Return the node whose flattened elements these are, with their offset and strides."""
    if node.op == Op.VIEW:
        return node.args[0], node.view.offset, node.view.strides
    return node, 0, row_strides(node.shape)


def view(base: Node, offset: int, strides: Shape, shape: Shape) -> Node:
    """Return elements of the flattened `base`, as NumPy's ``as_strided`` would."""
    check_size(shape)
    if shape == base.shape and (offset, strides) == (0, row_strides(shape)):
        return base
    if base.op == Op.CONST:
        # An axis that is broadcast takes no memory, here or in compiled code.
        grids = np.indices(
            [n if s else 1 for n, s in zip(shape, strides, strict=True)], sparse=True
        )
        at = offset + sum(grid * stride for grid, stride in zip(grids, strides, strict=True))
        picked = np.asarray(array(base).reshape(-1)[at], storage(base.type))
        return const(np.broadcast_to(picked, shape), base.type)
    return Node(Op.VIEW, (base,), base.type, shape, View(offset, strides))


def merged_view(outer: Node, inner: Node) -> View | None:
    """Return one view in place of a view of a view, if the inner one is evenly spaced."""
    start, strides = inner.view
    spacing = strides[-1] if strides else 0
    if strides != tuple(spacing * stride for stride in row_strides(inner.shape)):
        return None
    return View(
        start + spacing * outer.view.offset, tuple(spacing * step for step in outer.view.strides)
    )


def slice_start(node: Node) -> tuple[int, ...] | None:
    """Return the index of a view's first element, if it is a plain slice or a single element."""
    shape = node.args[0].shape
    offset, strides = node.view
    start = tuple(map(int, np.unravel_index(offset, shape)))
    if not node.shape:
        return start
    if strides != row_strides(shape):
        return None
    fits = all(at + n <= length for at, n, length in zip(start, node.shape, shape, strict=True))
    return start if fits else None


def common_shape(*shapes: Shape) -> Shape:
    """Return the shape to which these broadcast, by NumPy's rule."""
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        found = " and ".join(describe(shape) for shape in dict.fromkeys(shapes) if shape)
        raise FlowError(f"{found} cannot be combined", "Give them the same shape.") from None


def broadcast(node: Node, shape: Shape) -> Node:
    if node.shape == shape:
        return node
    base, offset, strides = layout(node)
    kept = tuple(0 if n == 1 else stride for n, stride in zip(node.shape, strides, strict=True))
    return view(base, offset, (0,) * (len(shape) - len(kept)) + kept, shape)


def apply(op: Op, args: Sequence[Node], number: Number, attr: int | str | None = None) -> Node:
    """Return an element-wise operation on operands that are first broadcast."""
    shapes = {arg.shape for arg in args if arg.shape}
    if len(shapes) > 1:
        shape = common_shape(*sorted(shapes))
        args = [broadcast(arg, shape) if arg.shape else arg for arg in args]
    return elementwise(op, args, number, attr)


def reshape(node: Node, shape: Shape) -> Node:
    if shape.count(-1) == 1:
        rest = -math.prod(shape)
        shape = tuple(node.size // max(rest, 1) if n == -1 else n for n in shape)
    if math.prod(shape) != node.size or min(shape, default=1) < 1:
        raise FlowError(
            f"{describe(node.shape)} cannot become {describe(shape)}",
            f"Choose a shape of {node.size} values.",
        )
    if shape == node.shape:
        return node
    base, offset, strides = layout(node)
    if strides != row_strides(node.shape):
        base, offset = elementwise(Op.COPY, [node], node.type), 0
    return view(base, offset, row_strides(shape), shape)


def transpose(node: Node, axes: Sequence[int]) -> Node:
    if sorted(axes) != list(range(len(node.shape))):
        raise FlowError(
            f"{list(axes)} is not an order of the axes of {describe(node.shape)}",
            "Name each axis once, counting from 0.",
        )
    base, offset, strides = layout(node)
    return view(base, offset, tuple(strides[a] for a in axes), tuple(node.shape[a] for a in axes))


def to_front(node: Node, axis: int) -> Node:
    """Return the frame with `axis` moved to the first place."""
    count = len(node.shape)
    if not -count <= axis < count:
        raise FlowError(f"{describe(node.shape)} has no axis {axis}", "Axes count from 0.")
    return transpose(node, [axis % count, *(a for a in range(count) if a != axis % count)])


def subscript(node: Node, key: tuple[Any, ...]) -> Node:
    """Index by integers, slices, None and an ellipsis, as NumPy does."""
    indexing = [part for part in key if part is not None and part is not ...]
    spare = len(node.shape) - len(indexing)
    if spare < 0:
        raise FlowError(f"{describe(node.shape)} has too few axes to index", "Feed it a frame.")
    # The axes that the key leaves out are taken whole, at its ellipsis or else at its end.
    at = key.index(...) if ... in key else len(key)
    key = (*key[:at], *[slice(None)] * spare, *key[at + 1 :])
    base, offset, old_strides = layout(node)
    axes = iter(zip(node.shape, old_strides, strict=True))
    shape: list[int] = []
    strides: list[int] = []
    for part in key:
        if part is None:
            shape.append(1)
            strides.append(0)
            continue
        length, stride = next(axes)
        if isinstance(part, slice):
            picked = range(length)[part]
            offset += picked.start * stride
            shape.append(len(picked))
            strides.append(picked.step * stride)
        elif -length <= part < length:
            offset += int(part) % length * stride
        else:
            raise FlowError(
                f"index {part} is outside {describe(node.shape)}", f"Use 0 to {length - 1}."
            )
    return view(base, offset, tuple(strides), tuple(shape))


def take(node: Node, indices: Node) -> Node:
    """Return elements of the flattened node; `indices` are integers, and are clamped."""
    if known((node, indices)):
        at = np.clip(np.asarray(indices.data, np.int64), 0, node.size - 1)
        return const(array(node).reshape(-1)[at], node.type)
    assert node.op != Op.VIEW
    return Node(Op.TAKE, (node, indices), node.type, indices.shape)


def take_rows(node: Node, starts: Node, offsets: Node) -> Node:
    """Like `take` at the sums of two constants, which are never all kept as Python's integers."""
    if node.op == Op.CONST:
        at = array(starts).astype(np.int64) + array(offsets).astype(np.int64)
        return const(array(node).reshape(-1)[at], node.type)
    shape = common_shape(starts.shape, offsets.shape)
    operands = broadcast(starts, shape), broadcast(offsets, shape)
    return take(node, Node(Op.ADD, operands, Fixed(-node.size, node.size, 0), shape))


def concat(parts: Sequence[Node], axis: int) -> Node:
    """Join frames of one type, whose shapes differ only along an axis."""
    first = parts[0]
    length = sum(part.shape[axis] for part in parts)
    shape = (*first.shape[:axis], length, *first.shape[axis + 1 :])
    check_size(shape)
    if known(parts):
        return const(np.concatenate([array(part) for part in parts], axis), first.type)
    return Node(Op.CONCAT, tuple(parts), first.type, shape, axis)


def joined_parts(node: Node) -> Iterator[tuple[Node, int]]:
    """Yield each operand of a join, with the place in the result of its first element."""
    start = 0
    for part in node.args:
        yield part, start
        start += math.prod(part.shape[node.axis :])


def fold(op: Op, node: Node, number: Number) -> Node:
    """Combine the rows of a frame in order."""
    if node.op != Op.CONST:
        return Node(Op.FOLD, (node,), number, node.shape[1:], op)
    total = const(node.data[0], number)
    for row in node.data[1:]:
        total = elementwise(op, (total, const(row, node.type)), number)
    return total


def scan(node: Node) -> Node:
    """Return the running sums of the rows of a frame of doubles."""
    if node.op != Op.CONST:
        return Node(Op.SCAN, (node,), REAL, node.shape)
    with np.errstate(all="ignore"):
        return const(np.cumsum(node.data, axis=0))


def fft(re: Node, im: Node) -> Node:
    """Return the DFT of the rows of a complex frame, with its two parts along a new first axis."""
    parts = concat([subscript(re, (None,)), subscript(im, (None,))], 0)
    if parts.op != Op.CONST:
        return Node(Op.FFT, (parts,), REAL, parts.shape)
    with np.errstate(all="ignore"):
        return const(known_fft(parts.data))
