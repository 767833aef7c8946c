"""`Op.RANK` of many values, as for the median of a large window.

The values are copied into an array on the stack, and the exchanges are read from a table. So the
code is as short for a large window as for a small one.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from flowdsp.backends.llvm.builder import element_type
from flowdsp.backends.llvm.kernel import Lanes
from flowdsp.ir import ranking
from flowdsp.ir.frames import layout
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op

if TYPE_CHECKING:
    from flowdsp.backends.llvm.elements import ElementKernel

#: A network of at most this many exchanges is written out. That of a 5 x 5 median has 113.
_MOST_EXCHANGES = 128


def has_long_network(node: Node) -> bool:
    if node.op != Op.RANK:
        return False
    return len(ranking.exchanges(len(node.args), node.rank)) > _MOST_EXCHANGES


def ranked_in_a_loop(kernel: ElementKernel, node: Node, lanes: Lanes) -> str:
    b = kernel.b
    ops = kernel.ops(lanes.number)
    item = element_type(node.type)
    kind = ops.kind(item)
    # The array is large, and of no use afterwards, so all like ranks of a kernel share one.
    array_kind = f"[{len(node.args)} x {kind}]"
    if array_kind not in kernel.invariants:
        kernel.invariants[array_kind] = b.variable(array_kind)
    array = kernel.invariants[array_kind]
    _copy_operands(kernel, node, lanes, array)
    pairs = ranking.exchanges(len(node.args), node.rank)
    table = _table(kernel, ("exchanges", len(node.args), node.rank), pairs)
    with b.loop(0, 2 * len(pairs), 2) as entry:
        numbers = [b.load("i64", b.offset("i64", table, b.add(entry, k))) for k in (0, 1)]
        both = [b.offset(kind, array, number) for number in numbers]
        results = ops.exchange(item, *(b.load(kind, pointer) for pointer in both))
        for result, pointer in zip(results, both, strict=True):
            b.store(kind, result, pointer)
    return b.load(kind, b.offset(kind, array, node.rank))


def _copy_operands(kernel: ElementKernel, node: Node, lanes: Lanes, array: str) -> None:
    """Fill the array: in a loop, if the operands are one stored frame at several shifts."""
    b = kernel.b
    kind = kernel.ops(lanes.number).kind(element_type(node.type))
    bases, offsets, strides = zip(*map(layout, node.args), strict=True)
    frame = bases[0]
    are_shifts = len(set(zip(bases, strides, strict=True))) == 1
    if not (are_shifts and frame.shape and node.shape) or frame in kernel.memory.graph.inlined:
        # An operand may itself be a rank, which would use the array.
        values = [kernel.element(arg, lanes) for arg in node.args]
        for number, value in enumerate(values):
            b.store(kind, value, b.offset(kind, array, number))
        return
    table = _table(kernel, ("shifts", node), offsets)
    place = kernel.place(frame)
    first = kernel.flat_index(0, lanes, strides[0])
    lane_stride = place.time_stride if lanes.axis is None else strides[0][lanes.axis]
    with b.loop(0, len(offsets)) as k:
        shifted = b.add(first, b.load("i64", b.offset("i64", table, k)))
        value = kernel.load(place, node.type, shifted, lane_stride, lanes.number)
        b.store(kind, value, b.offset(kind, array, k))


def _table(kernel: ElementKernel, key: Hashable, numbers: ArrayLike) -> str:
    if key not in kernel.invariants:
        kernel.invariants[key] = kernel.add_constants(np.array(numbers, np.int64).tobytes())
    return kernel.invariants[key]
