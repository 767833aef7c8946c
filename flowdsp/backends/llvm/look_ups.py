"""Looking up elements of a table: `Op.TAKE` goes in, and as few loads as will do come out."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from flowdsp.backends.llvm.builder import element_type, integers
from flowdsp.backends.llvm.kernel import Lanes, Place
from flowdsp.compiler.unframing import is_unframing
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Shape

if TYPE_CHECKING:
    from flowdsp.backends.llvm.elements import ElementKernel


def look_up(kernel: ElementKernel, node: Node, lanes: Lanes) -> str:
    """Look up elements of a table: as one strided load if the indices are evenly spaced."""
    b = kernel.b
    table, indices = node.args
    if not table.shape:
        return kernel.element(table, lanes)
    if is_unframing(node):
        return kernel.load(kernel.unframed_place(table), node.type, 0, 1, lanes.number)
    place = kernel.place(table)
    if indices.op == Op.CONST and lanes.axis is None and indices.type.bits <= 64:
        return _take_known(kernel, node, place, lanes)
    grid = _as_grid(indices)
    if grid is None or not 0 <= indices.fixed.low <= indices.fixed.high < table.size:
        return _take_one_by_one(kernel, node, place, lanes)
    start, first, strides = grid
    is_one_start = kernel.channels == 1 or kernel.is_same_in_all_channels(start)
    if not is_one_start or kernel.steps > 1:
        return _take_one_by_one(kernel, node, place, lanes)
    offset = b.add(b.pick("i64", kernel.channels, kernel.element(start, Lanes()), [0]), first)
    offset = kernel.flat_index(offset, lanes, strides)
    lane_stride = 0 if lanes.axis is None else strides[lanes.axis]
    return kernel.load(place, node.type, offset, lane_stride, lanes.number)


def _take_known(kernel: ElementKernel, node: Node, place: Place, lanes: Lanes) -> str:
    """Look up a constant index, which is the same for every lane."""
    b = kernel.b
    table, indices = node.args
    index = b.pick("i64", kernel.ops(lanes.number).width, kernel.element(indices, lanes), [0])
    index = b.least(b.greatest(index, 0), table.size - 1)
    return kernel.load(place, node.type, index, place.time_stride, lanes.number)


def _take_one_by_one(kernel: ElementKernel, node: Node, place: Place, lanes: Lanes) -> str:
    b = kernel.b
    ops = kernel.ops(lanes.number)
    table, indices = node.args
    index = ops.resize(kernel.element(indices, lanes), element_type(indices.type), "i64")
    index = ops.intrinsic("smax", "i64", index, "zeroinitializer")
    index = ops.intrinsic("smin", "i64", index, ops.known("i64", table.size - 1))
    if place.time_stride != 0:
        if isinstance(place.time_stride, str):
            offsets = place.time_stride
        else:
            offsets = integers(k * place.time_stride for k in range(lanes.number))
        each_channel = [k for k in range(lanes.number) for _ in range(kernel.channels)]
        offsets = b.pick("i64", lanes.number, offsets, each_channel)
        index = ops.binary("add", "i64", index, offsets)
    item = element_type(node.type)
    stored_channels = 1 if place.shared else kernel.channels
    values = []
    for k in range(ops.width):
        row = b.mul(b.pick("i64", ops.width, index, [k]), stored_channels)
        offset = b.add(row, k % stored_channels)
        values.append(b.load(item, b.offset(item, place.pointer, offset)))
    return b.join(item, 1, values)


def _as_grid(indices: Node) -> tuple[Node, int, Shape] | None:
    """If indices are a scalar plus evenly spaced constants, return it, the first, and the steps."""
    if indices.op != Op.ADD or any(element_type(each.type) != "i64" for each in indices.args):
        return None
    start, offsets = indices.args
    if start.shape or offsets.op != Op.CONST or not offsets.shape:
        return None
    numbers = offsets.data.astype(np.int64)
    strides = []
    for axis in range(numbers.ndim):
        steps = np.unique(np.diff(numbers, axis=axis)).tolist() or [0]
        if len(steps) > 1:
            return None
        strides.append(steps[0])
    return start, int(numbers.flat[0]), tuple(strides)
