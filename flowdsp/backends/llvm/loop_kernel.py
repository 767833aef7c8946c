"""The kernel of a vector stage or a serial stage: one loop over time.

A vector stage has no short feedback, so each pass of its loop takes a vector of time steps::

    before:  for m in 0, 1, 2, ...:  y[m] = g * x[m] + x[m - 1]
    after:   for m in 0, 4, 8, ...:  y[m : m + 4] = g * x[m : m + 4] + x[m - 1 : m + 3]

A serial stage takes one sample a pass and keeps its short delays in registers. Its lanes run along
the last axis of each frame, a strip at a time::

    before:  for k in 0, 1, ..., 31:  w[k] = w[k] + e * u[k]
    after:   w[0:16] = w[0:16] + e * u[0:16];  w[16:32] = w[16:32] + e * u[16:32]
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from flowdsp.backends.llvm.arena import (
    MOST_IN_REGISTERS,
    MOST_STRIDE,
    OVERRUN,
    ArenaLayout,
    past_bytes,
    sample_bytes,
)
from flowdsp.backends.llvm.builder import Int, element_type, vector, word_bits
from flowdsp.backends.llvm.convolution import convolve
from flowdsp.backends.llvm.decisions import Lookahead, find_decision
from flowdsp.backends.llvm.elements import ElementKernel, Lanes
from flowdsp.backends.llvm.kernel import Place
from flowdsp.compiler.schedule import WIDE, Stage
from flowdsp.ir.frames import row_strides
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Shape

#: How far ahead of the present sample the caller's arrays are fetched.
_PREFETCH_BYTES = 8192
#: A strip of a frame fills this many of the processor's vectors, and has at most this many values.
_STRIP_VECTORS, _STRIP_VALUES = 4, 32
#: A row of at most this many strips is written out, without a loop.
_UNROLLED_STRIPS = 4
#: Processors do these one lane at a time, so more lanes than this would only lengthen the code.
_LANE_BY_LANE = frozenset({Op.IDIV, Op.IMOD, Op.TAKE})
_MOST_LANE_BY_LANE = 4
#: An elementary function is one long chain of steps, so several vectors take them side by side.
_FUNCTION_VECTORS = 2
#: A sum waits for its own last addition, so this many vectors of it are kept under way.
_SUM_VECTORS, _SUM_VECTORS_ACROSS_RATES = 8, 2


class LoopKernel(ElementKernel):
    """The kernel of a stage, for a processor whose vectors each hold some `doubles`.

    Attributes:
        strip: How many elements of a frame are computed at once.
        native_lanes: How many lanes fit in one of the processor's vectors.
    """

    def __init__(self, stage: Stage, memory: ArenaLayout, watch: bool, doubles: int) -> None:
        super().__init__(stage, memory, watch)
        self.needs = [need for node in stage.nodes for need in memory.graph.needs[node]]
        self.strip = max(1, min(_STRIP_VECTORS * doubles, _STRIP_VALUES) // self.channels)
        self.native_lanes = max(1, doubles // self.channels)
        if stage.kind == "vector":
            self.steps = max(1, min(self._vector_width(doubles), OVERRUN) // self.channels)

    def _vector_width(self, doubles: int) -> int:
        """Return how many values, counting each channel, one pass of a vector stage should take."""
        nodes = self.stage.nodes
        taps = [need.tap for need in self.needs]
        operands = [arg for node in nodes for arg in node.args]
        if any(word_bits(node.type) > 64 for node in nodes + operands):
            return 1
        if any(tap.step > MOST_STRIDE * tap.hold for tap in taps):
            return 1
        if any(node.op in _LANE_BY_LANE for node in nodes):
            return min(_MOST_LANE_BY_LANE, doubles)
        if any(node.op == Op.CALL for node in nodes):
            return doubles * _FUNCTION_VECTORS
        if nodes[0].op != Op.FOLD:
            return doubles
        if all(tap.keeps_rate for tap in taps):
            return doubles * _SUM_VECTORS
        return doubles * _SUM_VECTORS_ACROSS_RATES

    def _sample_kind(self, node: Node) -> str:
        return vector(element_type(node.type), node.size * self.channels)

    def write_loops(self) -> None:
        self._load_delays()
        lookahead = self._lookahead()
        if lookahead is None:
            with self.loop("%begin", "%end", self.steps) as self.m:
                self._sample(None, ahead=False)
            return
        # The first sample of a call has no earlier comparison to work ahead of.
        second = self.b.add("%begin", 1)
        with self.loop("%begin", second) as self.m:
            self._sample(lookahead, ahead=False)
        with self.loop(second, "%end") as self.m:
            self._sample(lookahead, ahead=True)

    def _load_delays(self) -> None:
        depths: dict[Node, int] = {}
        for need in self.needs:
            if need.read and self.memory.is_local(self.stage, need):
                depths[need.source] = max(depths.get(need.source, 0), need.tap.depth)
        for node, depth in depths.items():
            kind = self._sample_kind(node)
            pasts = past_bytes(self.memory.program, node, depth, self.channels)
            self.registers[node] = [self.state_register(node, kind, past) for past in pasts]

    def _lookahead(self) -> Lookahead | None:
        has_frames = not self.memory.graph.framed.isdisjoint(self.stage.nodes)
        if self.steps > 1 or has_frames or self.watch:
            return None
        decision = find_decision(self.stage.nodes)
        return Lookahead(self, decision) if decision else None

    def _sample(self, lookahead: Lookahead | None, ahead: bool) -> None:
        """Write one pass of the loop."""
        self._prefetch()
        for node in self.stage.nodes:
            if node.op == Op.TALLY:
                self._tally(node)
            elif node.shape:
                self._frame(node)
            elif ahead and lookahead and node in lookahead.decision.arithmetic:
                self._keep_scalar(node, lookahead.compute(node))
            else:
                self._keep_scalar(node, self._scalar(node))
        if lookahead:
            lookahead.remember()
        for node, registers in self.registers.items():
            kind = self._sample_kind(node)
            now = self.scalars.get(node) or self.b.load(kind, self.frames[node].pointer)
            self.shift(registers, kind, now)

    def _prefetch(self) -> None:
        """With many channels, ask early for the next piece of the caller's arrays."""
        if self.steps > 1 or self.channels < WIDE:
            return
        program = self.memory.program
        used = set(self.stage.nodes) | {need.source for need in self.needs}
        for ports, for_writing in ((program.inputs, False), (program.outputs, True)):
            for node in ports:
                if node in used and not node.shape and node.timing == self.stage.timing:
                    ahead = self.b.offset("i8", self.buffer_place(node).pointer, _PREFETCH_BYTES)
                    self.b.prefetch(ahead, for_writing)

    def _scalar(self, node: Node) -> str:
        if node.op == Op.FOLD and not self.watch and self.steps % self.native_lanes == 0:
            value = convolve(self, node, self.native_lanes)
            if value is not None:
                return value
        return self.compute(node, Lanes(number=self.steps))

    def _keep_scalar(self, node: Node, value: str) -> None:
        self.scalars[node] = value
        if node in self.memory.buffers:
            kind = self.ops(self.steps).kind(element_type(node.type))
            self.b.store(kind, value, self.buffer_place(node).pointer)

    def _tally(self, node: Node) -> None:
        """Add every element and channel of a node's operand to its count."""
        b = self.b
        amount = node.args[0]
        if node not in self.invariants:
            zero = bytes(8)
            self.invariants[node] = self.state_register(node, "i64", zero)
            self.tallies.append((node, len(self.state) - len(zero)))
        total = self.invariants[node]
        for lanes in self._strips(amount.shape):
            ops = self.ops(lanes.number)
            value = ops.resize(self.element(amount, lanes), element_type(amount.type), "i64")
            if self.steps > 1:
                value = ops.select(self.due(lanes.number), "i64", value, "zeroinitializer")
            if ops.width > 1:
                add_lanes = f"llvm.vector.reduce.add.v{ops.width}i64"
                value = b.call("i64", add_lanes, (ops.kind("i64"), value))
            b.store("i64", b.add(b.load("i64", total), value), total)

    def _frame(self, node: Node) -> None:
        """Compute a frame, strip by strip, into each place that keeps it."""
        b = self.b
        item = element_type(node.type)
        targets = self._frame_targets(node)
        parts = node.args if node.op == Op.CONCAT else (node,)
        start = 0
        for part in parts:
            for lanes in self._strips(part.shape):
                value = self.compute(node, lanes) if part is node else self.element(part, lanes)
                offset: Int = start
                for index, stride in zip(lanes.first, row_strides(part.shape), strict=True):
                    offset = b.add(offset, b.mul(index, stride))
                for target in targets:
                    pointer = b.offset(item, target, b.mul(offset, self.channels))
                    b.store(self.ops(lanes.number).kind(item), value, pointer)
            start += part.size
        self.frames[node] = Place(targets[-1])

    def _frame_targets(self, node: Node) -> list[str]:
        """Return where to store a frame. This stage reads it back from the last of these."""
        targets = []
        if node in self.memory.buffers:
            targets.append(self.buffer_place(node).pointer)
        values = node.size * self.channels
        if values <= MOST_IN_REGISTERS:
            targets.append(self.b.variable(f"[{values} x {element_type(node.type)}]"))
        elif not targets:
            scratch = self.memory.scratch(node, sample_bytes(node, self.channels))
            with self.b.hoisted():
                targets.append(self.b.offset("i8", "%arena", scratch))
        return targets

    def _strips(self, shape: Shape) -> Iterator[Lanes]:
        """Yield the strips of a frame from inside the loops that visit them all."""
        long_axes = [axis for axis, length in enumerate(shape) if length > 1]
        if not long_axes:
            yield Lanes((0,) * len(shape), None, self.steps)
            return
        axis = long_axes[-1]
        with contextlib.ExitStack() as loops:
            outer = [loops.enter_context(self.loop(0, n)) if n > 1 else 0 for n in shape[:axis]]
            inner = (0,) * (len(shape) - axis - 1)
            length = shape[axis]
            looped = 0
            if length > _UNROLLED_STRIPS * self.strip:
                looped = length - length % self.strip
                with self.loop(0, looped, self.strip) as k:
                    yield Lanes((*outer, k, *inner), axis, self.strip)
            for start in range(looped, length, self.strip):
                yield Lanes((*outer, start, *inner), axis, min(self.strip, length - start))
