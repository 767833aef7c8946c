"""What all kernels share: their arguments, and computing the elements of a node.

A kernel is ``void (arena, buffers, constants, state, watch, begin, end)``, and computes the samples
from `begin` up to `end`. It reaches everything through its arguments, so like stages share one
compiled function, and new constants need no new code.

A value is a vector of lanes times channels. The lanes run along time in a vector stage, along an
axis of a frame in a serial stage, and across the sections of a bank.
"""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from flowdsp.backends.llvm.builder import Builder, Int, element, integers, splat, vector
from flowdsp.backends.llvm.memory import Layout, to_bytes
from flowdsp.backends.llvm.operations import Operations, double
from flowdsp.compiler.dependence import Need
from flowdsp.compiler.schedule import Stage
from flowdsp.ir.frames import broadcast, layout
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import ELEMENTWISE, Op
from flowdsp.ir.taps import DIRECT, Tap
from flowdsp.ir.types import Fixed, Float, Number

SIGNATURE = (
    "(ptr %arena, ptr %buffers, ptr %constants, ptr %state, ptr %watch, i64 %begin, i64 %end)"
)
NEVER = 2**63 - 1


class At(NamedTuple):
    """Which elements are meant: the index of the first, and the axis along which the lanes run."""

    first: tuple[Int, ...] = ()
    axis: int | None = None
    lanes: int = 1


class Place(NamedTuple):
    """The first element of a node's present sample.

    Attributes:
        pace: How many elements lie between one time lane and the next, or a vector of offsets.
        shared: Whether one value serves every channel.
    """

    pointer: str
    pace: Int = 0
    shared: bool = False


class Kernel:
    """Writes the function for a stage.

    Attributes:
        buffers: The numbers of the buffers that it uses, in the order of its argument.
        constants, state: What its arguments of those names must first point to.
        tallies: Each count, and its offset in the state.
        kept: The block and the size of each part of the state.
        watched: With `watch`, the block behind each slot that gets a first non-finite sample.
    """

    #: How many time steps one pass of the main loop takes.
    steps = 1

    def __init__(self, stage: Stage, memory: Layout, watch: bool) -> None:
        self.stage, self.memory, self.watch = stage, memory, watch
        self.channels = memory.channels
        self.b = Builder()
        self.buffers: list[int] = []
        self.constants, self.state = bytearray(), bytearray()
        self.tallies: list[tuple[Node, int]] = []
        self.watched: list[str] = []
        self.kept: list[tuple[str, int]] = []
        self.fixed: dict[Hashable, str] = {}
        self.seen: dict[Hashable, str] = {}
        self.values: dict[Node, str] = {}
        self.compact: dict[Node, Node] = {}
        self.places: dict[Node, Place] = {}
        self.registers: dict[Node, list[str]] = {}
        self.m = "%begin"

    def ops(self, lanes: int) -> Operations:
        return Operations(self.b, lanes * self.channels)

    @contextlib.contextmanager
    def loop(self, begin: Int, end: Int, step: int = 1) -> Iterator[str]:
        with self.b.loop(begin, end, step) as counter:
            before = dict(self.seen)
            yield counter
            self.seen = before

    def pooled(self, pool: bytearray, name: str, data: bytes) -> str:
        """Add data to the constants or the state, and return a pointer to it."""
        pool += bytes(-len(pool) % (64 if len(data) >= 64 else 8))
        with self.b.hoisted():
            pointer = self.b.offset("i8", name, len(pool))
        pool += data
        return pointer

    def constant_place(self, node: Node) -> Place:
        if node not in self.fixed:
            self.fixed[node] = self.pooled(
                self.constants, "%constants", to_bytes(node.data, node.type)
            )
        return Place(self.fixed[node], shared=True)

    def buffer_place(self, source: Node, tap: Tap = DIRECT) -> Place:
        b, key = self.b, ("buffer", source)
        if key not in self.fixed:
            with b.hoisted():
                number = b.load("i64", b.offset("i64", "%buffers", len(self.buffers)))
                origin = b.load("i64", b.offset("i64", "%arena", number))
                self.fixed[key] = b.offset("i8", "%arena", origin)
            self.buffers.append(self.memory.buffers[source].number)
        sample: Int = b.mul(self.m, tap.step)
        pace: Int = tap.step
        whole, part = divmod(tap.offset, tap.hold)
        if tap.hold > 1:
            top = b.add(sample, part)
            sample = b.get(f"udiv i64 {top}, {tap.hold}")
            if self.steps > 1:
                rest = b.pick("i64", 1, b.get(f"urem i64 {top}, {tap.hold}"), [0] * self.steps)
                ops = Operations(b, self.steps)
                tops = ops.binary(
                    "add", "i64", rest, integers(k * tap.step for k in range(self.steps))
                )
                item = "i32" if tap.hold + self.steps * tap.step < 2**31 else "i64"
                tops = ops.resize(tops, "i64", item)
                pace = ops.resize(
                    ops.binary("udiv", item, tops, ops.known(item, tap.hold)), item, "i64"
                )
        item, values = element(source.type), source.size * self.channels
        now = b.offset(item, self.fixed[key], b.mul(sample, values))
        first = b.offset(item, now, (whole - max(tap.span - 1, 0)) * values)
        return Place(first, pace if self.steps > 1 else 0)

    def place(self, node: Node) -> Place:
        if node.op == Op.CONST:
            return self.constant_place(node)
        if node.op != Op.READ:
            return self.places.get(node) or self.buffer_place(node)
        if self.memory.is_local(self.stage, Need(node.args[0], node)):
            return Place(self.registers[node.args[0]][node.tap.depth - 1])
        return self.buffer_place(node.args[0], node.tap)

    def load(self, place: Place, number: Number, offset: Int, stride: Int, lanes: int) -> str:
        """Load `lanes` elements, `stride` apart or at a vector of further offsets."""
        b, item = self.b, element(number)
        each = 1 if place.shared else self.channels
        first = b.offset(item, place.pointer, b.mul(offset, each))
        order = list(range(lanes))
        if lanes == 1 or stride == 0:
            count, order = 1, [0] * lanes
            value = b.load(vector(item, each), first)
        elif stride in (1, -1):
            count, order = lanes, order[:: int(stride)]
            value = b.load(vector(item, lanes * each), b.offset(item, first, -order[0] * each))
        else:
            steps = [
                k * stride if isinstance(stride, int) else b.pick("i64", lanes, stride, [k])
                for k in order
            ]
            parts = [
                b.load(vector(item, each), b.offset(item, first, b.mul(k, each))) for k in steps
            ]
            count, value = lanes, b.join(item, each, parts)
        places = [k * each + c % each for k in order for c in range(self.channels)]
        return b.pick(item, count * each, value, places)

    def spread(self, value: str, number: Number, lanes: int) -> str:
        """Give every lane of a frame the value of a scalar."""
        width = self.steps * self.channels
        return self.b.pick(
            element(number), width, value, list(range(width)) * (lanes // self.steps)
        )

    def per_channel(self, value: str, item: str, lanes: int) -> str:
        return self.b.pick(
            item, lanes, value, [k for k in range(lanes) for _ in range(self.channels)]
        )

    def samples(self, lanes: int, pace: int = 1) -> str:
        """Return the number of the sample in each lane."""
        numbers = self.b.pick("i64", 1, self.m, [0] * lanes * self.channels)
        steps = integers(k * pace for k in range(lanes) for _ in range(self.channels))
        return self.ops(lanes).binary("add", "i64", numbers, steps)

    def due(self, lanes: int, pace: int = 1) -> str:
        """Return which lanes hold a sample of this call."""
        ops, numbers = self.ops(lanes), self.samples(lanes, pace)
        begin, end = (self.b.pick("i64", 1, bound, [0] * ops.width) for bound in ("%begin", "%end"))
        begun = ops.binary("icmp sge", "i64", numbers, begin)
        return ops.binary("and", "i1", begun, ops.binary("icmp slt", "i64", numbers, end))

    def element(self, node: Node, at: At) -> str:
        """Return some elements of an operand; a scalar fills every lane."""
        if not node.shape:
            at = At(lanes=at.lanes)
        key = (node.args[0], node.tap, at) if node.op == Op.READ else (node, at)
        if key not in self.seen:
            self.seen[key] = self.fetch(node, at)
        return self.seen[key]

    def fetch(self, node: Node, at: At) -> str:
        if node in self.values and at.lanes == self.steps:
            return self.values[node]
        base, offset, strides = layout(node)
        if base.op == Op.CONST and not base.shape:
            return self.scalar_constant(base, at.lanes)
        if base.op == Op.INDEX:
            return self.spread(self.samples(self.steps), base.type, at.lanes)
        if base in self.values:
            return self.spread(self.values[base], base.type, at.lanes)
        if node in self.memory.graph.inlined:
            return self.compute(node, at)
        if base.op == Op.CONST and 0 in base.data.strides and base is node:
            core = base.data[tuple(slice(None if step else 1) for step in base.data.strides)]
            base = self.compact.setdefault(base, Node(Op.CONST, (), base.type, core.shape, core))
            _, offset, strides = layout(
                broadcast(Node(Op.COPY, (), base.type, core.shape), node.shape)
            )
        place = self.place(base)
        first: Int = offset
        for index, stride in zip(at.first, strides, strict=True):
            first = self.b.add(first, self.b.mul(index, stride))
        pace = place.pace if at.axis is None else strides[at.axis]
        return self.load(place, node.type, first, pace, at.lanes)

    def scalar_constant(self, node: Node, lanes: int) -> str:
        number, key = node.type, (node, lanes)
        # An integer whose type is made to fit it belongs to the equation, as a mask or a divisor.
        if isinstance(number, Fixed) and number == Fixed.holding(node.data, frac=number.frac):
            return splat(element(number), lanes * self.channels, node.data)
        if key not in self.fixed:
            place = self.constant_place(node)
            with self.b.hoisted():
                self.fixed[key] = self.load(place, number, 0, 0, lanes)
        return self.fixed[key]

    def compute(self, node: Node, at: At) -> str:
        """Work out some elements of a node from its operands."""
        if node.op == Op.FOLD:
            value = self.fold(node, at)
        elif node.op == Op.TAKE:
            value = self.take(node, at)
        else:
            operands = [(self.element(arg, at), arg.type) for arg in node.args]
            value = self.ops(at.lanes).apply(node.op, node.attr, operands, node.type)
        if self.watch and isinstance(node.type, Float):
            self.note([node.block] * at.lanes, value, node.type, int(self.steps > 1))
        return value

    def fold(self, node: Node, at: At) -> str:
        rows, ops = node.args[0], self.ops(at.lanes)
        kind, axis = ops.kind(element(node.type)), None if at.axis is None else at.axis + 1

        def row(k: Int) -> tuple[str, Number]:
            return self.element(rows, At((k, *at.first), axis, at.lanes)), rows.type

        first = (self.element(node.args[1], at), node.args[1].type) if node.args[1:] else row(0)
        total = self.b.variable(kind, ops.resize(first[0], element(first[1]), element(node.type)))
        with self.loop(2 - len(node.args), rows.shape[0]) as k:
            operands = [(self.b.load(kind, total), node.type), row(k)]
            self.b.store(kind, ops.apply(node.fold_op, None, operands, node.type), total)
        return self.b.load(kind, total)

    def take(self, node: Node, at: At) -> str:
        b, (table, indices), ops = self.b, node.args, self.ops(at.lanes)
        if not table.shape:
            return self.element(table, at)
        place, last = self.place(table), table.size - 1
        within = indices.fixed.high <= last
        if (stride := self.stride(indices, at)) == 0 or (stride and within):
            start = b.pick("i64", ops.width, self.element(indices, at), [0])
            reach = stride * (at.lanes - 1)
            start = b.least(b.greatest(start, max(0, -reach)), min(last, last - reach))
            return self.load(place, node.type, start, stride or place.pace, at.lanes)
        index = ops.resize(self.element(indices, at), element(indices.type), "i64")
        index = ops.intrinsic("smax", "i64", index, "zeroinitializer")
        index = ops.intrinsic("smin", "i64", index, ops.known("i64", last))
        if place.pace != 0:
            pace = place.pace
            lanes = pace if isinstance(pace, str) else integers(k * pace for k in range(at.lanes))
            index = ops.binary("add", "i64", index, self.per_channel(lanes, "i64", at.lanes))
        item, each = element(node.type), 1 if place.shared else self.channels
        spots = (
            b.add(b.mul(b.pick("i64", ops.width, index, [k]), each), k % each)
            for k in range(ops.width)
        )
        return b.join(
            item, 1, [b.load(item, b.offset(item, place.pointer, spot)) for spot in spots]
        )

    def stride(self, indices: Node, at: At) -> int | None:
        """Return the even step from one lane's index to the next, if no channel's differs."""
        if element(indices.type) != "i64":
            return None
        if indices.op == Op.CONST and at.axis is None:
            return 0
        if indices.op != Op.ADD or at.axis is None or indices.fixed.low < 0:
            return None
        start, within = indices.args
        if (
            start.shape
            or within.op != Op.CONST
            or not (self.channels == 1 or self.is_uniform(start))
        ):
            return None
        steps = np.unique(np.diff(within.data.astype(np.int64), axis=at.axis))
        return int(steps[0]) if len(steps) == 1 else None

    def is_uniform(self, node: Node) -> bool:
        """Whether a node depends only on time, and so is the same in every channel."""
        waiting, found = [node], {node}
        while waiting and len(found) < 64:
            if (each := waiting.pop()).op not in ELEMENTWISE and each.op not in (
                Op.CONST,
                Op.INDEX,
            ):
                return False
            waiting += set(each.args) - found
            found.update(each.args)
        return not waiting

    def note(self, blocks: list[str], value: str, number: Number, step: int) -> None:
        """Keep the first sample at which each lane, of one of the blocks, is not finite."""
        b, lanes, item = self.b, len(blocks), element(number)
        ops = self.ops(lanes)
        size = ops.intrinsic("fabs", item, value)
        bad = ops.binary("fcmp ueq", item, size, ops.known(item, double(np.inf)))
        bad = ops.binary("and", "i1", bad, self.due(lanes, step))
        numbers = ops.select(bad, "i64", self.samples(lanes, step), ops.known("i64", NEVER))
        slots = b.offset("i64", "%watch", len(self.watched))
        b.store(
            ops.kind("i64"),
            ops.intrinsic("smin", "i64", b.load(ops.kind("i64"), slots), numbers),
            slots,
        )
        self.watched += [block for block in blocks for _ in range(self.channels)]
