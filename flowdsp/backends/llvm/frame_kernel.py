"""Computing whole frames, in a serial stage.

The lanes run along the last axis of a frame, a strip at a time::

    before:  for k in 0, 1, ..., 31:  w[k] = w[k] + e * u[k]
    after:   w[0:16] = w[0:16] + e * u[0:16];  w[16:32] = w[16:32] + e * u[16:32]
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence

from flowdsp.backends.llvm import fft
from flowdsp.backends.llvm.arena import MOST_IN_REGISTERS, ArenaLayout
from flowdsp.backends.llvm.builder import Int, element_type
from flowdsp.backends.llvm.elements import ElementKernel
from flowdsp.backends.llvm.instructions import double
from flowdsp.backends.llvm.kernel import Lanes, Place
from flowdsp.compiler.stages import Stage, twin_folds
from flowdsp.ir.frames import joined_parts, row_strides
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Shape

#: A strip of a frame fills this many of the processor's vectors, and has at most this many values.
_STRIP_VECTORS, _STRIP_VALUES = 4, 32
#: A row of at most this many strips is written out, without a loop.
_UNROLLED_STRIPS = 4
#: A statement with more operands than this takes one vector at a time, to keep its code short.
_MANY_OPERANDS = 80
#: Up to this many columns are joined by shuffling whole vectors.
_MOST_INTERLEAVED = 4


class FrameKernel(ElementKernel):
    """A kernel for a processor whose vectors each hold some `doubles`.

    Attributes:
        strip: How many elements of a frame are computed at once.
        native_lanes: How many lanes fit in one of the processor's vectors.
    """

    def __init__(self, stage: Stage, memory: ArenaLayout, watch: bool, doubles: int) -> None:
        super().__init__(stage, memory, watch)
        self.doubles = doubles
        self.twins = twin_folds(stage, memory.graph)
        self.strip = max(1, min(_STRIP_VECTORS * doubles, _STRIP_VALUES) // self.channels)
        self.native_lanes = max(1, doubles // self.channels)

    def write_frame(self, node: Node) -> None:
        """Compute a frame into each place that keeps it."""
        if node in self.frames:
            return  # it came with its twin
        targets = self.frame_targets(node)
        self.frames[node] = Place(targets[-1])
        if node.op == Op.CONCAT:
            self._concat(node, targets)
        elif node.op == Op.SCAN:
            self._scan(node, targets)
        elif node.op == Op.FFT:
            self._fft(node, targets)
        elif twin := self.twins.get(node):
            self._twin_folds(node, twin, targets)
        else:
            for lanes in self.strips(node.shape, self._strip_for(node)):
                self._store(node, self.compute(node, lanes), lanes, targets)

    def frame_targets(self, node: Node) -> list[str]:
        """Return where to store a frame. This stage reads it back from the last of these."""
        targets = []
        if node in self.memory.buffers:
            targets.append(self.buffer_place(node).pointer)
        values = node.size * self.channels
        if values <= MOST_IN_REGISTERS:
            targets.append(self.b.variable(f"[{values} x {element_type(node.type)}]"))
        elif not targets:
            targets.append(self._in_arena(self.memory.scratch.frames[node]))
        return targets

    def _in_arena(self, offset: int) -> str:
        with self.b.hoisted():
            return self.b.offset("i8", "%arena", self.memory.scratch_start + offset)

    def _strip_for(self, node: Node) -> int:
        """Return how many elements to take at once: fewer, if each takes a lot of code."""
        is_long = node.op == Op.RANK or self.memory.graph.operand_counts[node] > _MANY_OPERANDS
        return self.native_lanes if is_long else self.strip

    def _store(
        self, node: Node, value: str, lanes: Lanes, targets: list[str], start: int = 0
    ) -> None:
        """Store some elements of a frame, or of a part of it that begins at the element `start`."""
        b = self.b
        item = element_type(node.type)
        strides = row_strides(node.shape)
        offset = self.flat_index(start, lanes, strides)
        spacing = 1 if lanes.axis is None else strides[lanes.axis]
        pieces = [value]
        if spacing != 1:
            width = lanes.number * self.channels
            firsts = range(0, width, self.channels)
            pieces = [b.pick(item, width, value, [*range(k, k + self.channels)]) for k in firsts]
        kind = self.ops(lanes.number // len(pieces)).kind(item)
        for target in targets:
            for lane, piece in enumerate(pieces):
                place = b.mul(b.add(offset, lane * spacing), self.channels)
                b.store(kind, piece, b.offset(item, target, place))

    def _concat(self, node: Node, targets: list[str]) -> None:
        columns = node.shape[node.axis :]
        if len(node.args) <= _MOST_INTERLEAVED and node.axis and columns == (len(node.args),):
            self._interleave(node, targets)
            return
        for part, start in joined_parts(node):
            for lanes in self.strips(part.shape, self._strip_for(node)):
                self._store(node, self.element(part, lanes), lanes, targets, start)

    def _interleave(self, node: Node, targets: list[str]) -> None:
        """Join a few single columns."""
        item = element_type(node.type)
        for lanes in self.strips(node.args[0].shape, self.native_lanes):
            values = [self.element(part, lanes) for part in node.args]
            rows = self.b.interleave(item, lanes.number * self.channels, values, self.channels)
            self._store(node, rows, Lanes(lanes.first, None, lanes.number * len(values)), targets)

    def _twin_folds(self, node: Node, twin: Node, targets: list[str]) -> None:
        both = {node: targets, twin: self.frame_targets(twin)}
        self.frames[twin] = Place(both[twin][-1])
        for lanes in self.strips(node.shape, self.strip):
            for fold, value in zip(both, self.folds(list(both), lanes), strict=True):
                self._store(fold, self.checked(fold, value, lanes), lanes, both[fold])

    def _scan(self, node: Node, targets: list[str]) -> None:
        b = self.b
        for across in self.strips(node.shape[1:], self.strip):
            ops = self.ops(across.number)
            kind = ops.kind("double")
            # Adding to -0.0 changes nothing, not even the sign of a zero.
            total = b.variable(kind, ops.known("double", double(-0.0)))
            with self.loop(0, node.shape[0]) as k:
                lanes = across.in_row(k)
                term = self.element(node.args[0], lanes)
                value = ops.binary("fadd", "double", b.load(kind, total), term)
                b.store(kind, value, total)
                self._store(node, self.checked(node, value, lanes), lanes, targets)

    def _fft(self, node: Node, targets: list[str]) -> None:
        source = self.place(node.args[0]).pointer
        work = self._in_arena(self.memory.scratch.work[node])
        fft.transform(self, node, source, targets[-1], work, self.doubles)
        if self.watch or len(targets) > 1:
            for lanes in self.strips(node.shape, self.strip):
                value = self.checked(node, self.element(node, lanes), lanes)
                self._store(node, value, lanes, targets[:-1])

    def strips(self, shape: Shape, strip: int) -> Iterator[Lanes]:
        """Yield the strips of a frame from inside the loops that visit them all."""
        long_axes = [axis for axis, length in enumerate(shape) if length > 1]
        if not long_axes:
            yield Lanes((0,) * len(shape), None, self.steps)
            return
        axis = long_axes[-1]
        with contextlib.ExitStack() as loops:
            outer: Sequence[Int] = [
                loops.enter_context(self.loop(0, n)) if n > 1 else 0 for n in shape[:axis]
            ]
            inner = (0,) * (len(shape) - axis - 1)
            length = shape[axis]
            looped = 0
            if length > _UNROLLED_STRIPS * strip:
                looped = length - length % strip
                with self.loop(0, looped, strip) as k:
                    yield Lanes((*outer, k, *inner), axis, strip)
            for start in range(looped, length, strip):
                yield Lanes((*outer, start, *inner), axis, min(strip, length - start))
