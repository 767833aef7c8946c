"""The kernel of a vector stage or a serial stage: one loop over time.

A vector stage has no short feedback, so each pass of its loop takes a vector of time steps::

    before:  for m in 0, 1, 2, ...:  y[m] = g * x[m] + x[m - 1]
    after:   for m in 0, 4, 8, ...:  y[m : m + 4] = g * x[m : m + 4] + x[m - 1 : m + 3]

A serial stage takes one sample a pass, and keeps its short delays in registers.
"""

from __future__ import annotations

from flowdsp.backends.llvm.arena import MOST_STRIDE, OVERRUN, ArenaLayout, past_bytes
from flowdsp.backends.llvm.builder import element_type, vector, word_bits
from flowdsp.backends.llvm.convolution import convolve
from flowdsp.backends.llvm.decisions import Lookahead, find_decision
from flowdsp.backends.llvm.frame_kernel import FrameKernel
from flowdsp.backends.llvm.kernel import Lanes
from flowdsp.backends.llvm.like_loops import LoopsInLanes
from flowdsp.backends.llvm.segment_kernel import SegmentKernel
from flowdsp.compiler.counters import as_counter
from flowdsp.compiler.schedule import WIDE
from flowdsp.compiler.stages import Stage
from flowdsp.compiler.unframing import is_unframing
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op

#: How far ahead of the present sample the caller's arrays are fetched.
_PREFETCH_BYTES = 8192
#: Processors do these one lane at a time, so more lanes than this would only lengthen the code.
_LANE_BY_LANE = frozenset({Op.IDIV, Op.IMOD, Op.TAKE})
_MOST_LANE_BY_LANE = 4
#: An elementary function is one long chain of steps, so several vectors take them side by side.
#: A processor with vectors of 8 doubles has the registers for more of them.
_FUNCTION_VECTORS, _WIDE_FUNCTION_VECTORS = 2, 4
#: A stage with this few calls gets their code, which then keeps its constants in registers.
_MOST_INLINED_CALLS = 2
#: A sum waits for its own last addition, so this many vectors of it are kept under way.
_SUM_VECTORS, _SUM_VECTORS_ACROSS_RATES = 8, 2


def _goes_lane_by_lane(node: Node) -> bool:
    return node.op in _LANE_BY_LANE and not (as_counter(node) or is_unframing(node))


class LoopKernel(FrameKernel):
    def __init__(self, stage: Stage, memory: ArenaLayout, watch: bool, doubles: int) -> None:
        super().__init__(stage, memory, watch, doubles)
        self.needs = [need for node in stage.nodes for need in memory.graph.needs[node]]
        calls = [node for node in stage.nodes if node.op == Op.CALL]
        is_on_scalars = not any(node.shape for node in stage.nodes)
        self.b.inlines_functions = is_on_scalars and len(calls) <= _MOST_INLINED_CALLS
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
        if any(map(_goes_lane_by_lane, nodes)):
            return min(_MOST_LANE_BY_LANE, doubles)
        if any(node.op == Op.CALL for node in nodes):
            return doubles * (_WIDE_FUNCTION_VECTORS if doubles >= 8 else _FUNCTION_VECTORS)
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
            begin = self._write_in_more_lanes()
            with self.loop(begin, "%end", self.steps) as self.m:
                self._sample(None, ahead=False)
            return
        # The first sample of a call has no earlier comparison to work ahead of.
        second = self.b.add("%begin", 1)
        with self.loop("%begin", second) as self.m:
            self._sample(lookahead, ahead=False)
        with self.loop(second, "%end") as self.m:
            self._sample(lookahead, ahead=True)

    def _write_in_more_lanes(self) -> str:
        """Write a faster loop for most of a call, if there is one; return the sample after it."""
        if self.watch:
            return "%begin"
        if self.stage.like_loops:
            return LoopsInLanes(self).write_blocks()
        if segments := self.memory.segments.get(self.stage):
            return SegmentKernel(self, segments).write_segments()
        return "%begin"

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
        if self.steps > 1 or has_frames or self.watch or self.stage.like_loops:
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
                self.write_frame(node)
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
        for lanes in self.strips(amount.shape, self.strip):
            ops = self.ops(lanes.number)
            value = ops.resize(self.element(amount, lanes), element_type(amount.type), "i64")
            if self.steps > 1:
                value = ops.select(self.due(lanes.number), "i64", value, "zeroinitializer")
            if ops.width > 1:
                add_lanes = f"llvm.vector.reduce.add.v{ops.width}i64"
                value = b.call("i64", add_lanes, (ops.kind("i64"), value))
            b.store("i64", b.add(b.load("i64", total), value), total)
