"""The part of a kernel that runs segments of time side by side (see `flowdsp.compiler.segments`).

The samples that each segment reads are first copied into a window on the stack, where the segments
lie side by side as channels do. The stage's own code then serves unchanged. What is left of a
call, too short to share out, goes to the kernel's ordinary loop.
"""

from __future__ import annotations

from flowdsp.backends.llvm.builder import Int, element_type, integers, vector
from flowdsp.backends.llvm.frame_kernel import FrameKernel
from flowdsp.backends.llvm.kernel import Lanes, Place
from flowdsp.compiler.counters import period_of
from flowdsp.compiler.segments import Segments, samples_read
from flowdsp.ir.nodes import Node
from flowdsp.ir.taps import DIRECT, Tap

#: Shorter segments than this would spend their time filling the windows.
_SHORTEST = 8


class SegmentKernel(FrameKernel):
    """Writes into the function of another kernel, the `whole`, with a channel for each segment.

    Attributes:
        length: How many samples each segment has.
        windows: For each read, its window, and the number of the sample that lies first in it.
    """

    def __init__(self, whole: FrameKernel, segments: Segments) -> None:
        super().__init__(whole.stage, whole.memory, False, whole.doubles)
        self.whole = whole
        self.segments = segments
        self.b = whole.b
        self.channels = segments.number * whole.channels
        self.strip = self.native_lanes = 1
        self.length: Int = 0
        self.windows: dict[tuple[Node, Tap], tuple[str, Int]] = {}

    def write_segments(self) -> str:
        """Write the loops, and return the number of the first sample that they leave."""
        b = self.b
        number, period, longest, reads = self.segments
        done = b.variable("i64", "%begin")
        with b.loop("%begin", "%end", number * longest) as first:
            periods = b.get(f"udiv i64 {b.sub('%end', first)}, {number * period}")
            self.length = b.least(b.mul(periods, period), longest)
            with b.when(b.less(_SHORTEST - 1, self.length)):
                self.m = first
                for source, tap in reads:
                    self._fill_window(source, tap)
                with self.loop(first, b.add(first, self.length)) as self.m:
                    self._sample()
                b.store("i64", b.add(first, b.mul(self.length, number)), done)
        return b.load("i64", done)

    def _fill_window(self, source: Node, tap: Tap) -> None:
        b = self.b
        item = element_type(source.type)
        kind = vector(item, self.channels)
        window = b.variable(f"[{samples_read(tap, self.segments.longest)} x {kind}]")
        oldest = self.oldest_sample(tap)
        self.windows[source, tap] = window, oldest
        spacing = b.mul(b.get(f"udiv i64 {self.length}, {tap.hold}"), tap.step)
        last = self.oldest_sample(tap, b.add(self.m, b.add(self.length, -1)))
        count = b.add(b.sub(last, oldest), max(tap.span, 1))
        with b.loop(0, count) as k:
            parts = [
                b.load(vector(item, self.whole.channels), pointer)
                for pointer in self._in_each_segment(source, b.add(oldest, k), spacing)
            ]
            b.store(kind, b.join(item, self.whole.channels, parts), b.offset(kind, window, k))

    def _in_each_segment(self, node: Node, sample: Int, spacing: Int) -> list[str]:
        """Return where a sample lies in a node's buffer, and those that follow `spacing` apart."""
        b = self.b
        item = element_type(node.type)
        values = node.size * self.whole.channels
        pointers = [b.offset(item, self.whole.buffer_origin(node), b.mul(sample, values))]
        step = b.mul(spacing, values)
        for _ in range(self.segments.number - 1):
            pointers.append(b.offset(item, pointers[-1], step))
        return pointers

    def _sample(self) -> None:
        for node in self.stage.nodes:
            if node.shape:
                self.write_frame(node)
            else:
                self.scalars[node] = self.compute(node, Lanes())
            if node in self.memory.buffers:
                self._scatter(node)

    def _scatter(self, node: Node) -> None:
        """Store each segment's sample of a node in its buffer."""
        b = self.b
        item = element_type(node.type)
        width = self.whole.channels
        kind = vector(item, self.channels)
        pointers = self._in_each_segment(node, self.m, self.length)
        with b.loop(0, node.size) as k:
            value = self.scalars.get(node) or b.load(
                kind, b.offset(kind, self.frames[node].pointer, k)
            )
            for segment, pointer in enumerate(pointers):
                own = list(range(segment * width, (segment + 1) * width))
                part = b.pick(item, self.channels, value, own)
                b.store(vector(item, width), part, b.offset(item, pointer, b.mul(k, width)))

    def frame_targets(self, node: Node) -> list[str]:
        return [self.b.variable(f"[{node.size * self.channels} x {element_type(node.type)}]")]

    def add_constants(self, data: bytes) -> str:
        return self.whole.add_constants(data)

    def constant_place(self, node: Node) -> Place:
        return self.whole.constant_place(node)

    def buffer_place(self, source: Node, tap: Tap = DIRECT) -> Place:
        window, first = self.windows[source, tap]
        kind = vector(element_type(source.type), self.channels)
        return Place(self.b.offset(kind, window, self.b.sub(self.oldest_sample(tap), first)))

    def sample_numbers(self, lanes: int, pace: int = 1) -> str:
        ops = self.ops(1)
        first, length = (
            self.b.pick("i64", 1, str(n), [0] * ops.width) for n in (self.m, self.length)
        )
        segments = integers(lane // self.whole.channels for lane in range(ops.width))
        return ops.binary("add", "i64", first, ops.binary("mul", "i64", length, segments))

    def is_same_in_all_channels(self, node: Node) -> bool:
        period = period_of(node)
        return period > 0 and self.segments.period % period == 0

    def remainders(self, offset: int, modulus: int) -> str | None:
        return super().remainders(offset, modulus) if self.segments.period % modulus == 0 else None
