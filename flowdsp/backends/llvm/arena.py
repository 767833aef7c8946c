"""Where a program keeps its signals: one block of memory, the arena.

The stages go in, and a layout comes out, with a sliding buffer for each signal that passes from
one stage to another or through a long delay.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp import limits
from flowdsp.backends.llvm.builder import word_bits
from flowdsp.backends.llvm.scratch import Scratch
from flowdsp.compiler.dependence import Dependence, Need
from flowdsp.compiler.program import Program
from flowdsp.compiler.sections import DEPTH
from flowdsp.compiler.segments import Segments, find_segments
from flowdsp.compiler.stages import Stage
from flowdsp.errors import FlowError
from flowdsp.ir.nodes import Node, storage
from flowdsp.ir.taps import history
from flowdsp.ir.types import Float, Number

#: A stage may run this many samples past the end of a piece; what it writes there is never used.
OVERRUN = 64
#: A frame of at most this many values, counting each channel, stays in registers.
MOST_IN_REGISTERS = 128
#: A vector stage reads with at most this stride; for a longer one it takes a sample at a time.
MOST_STRIDE = 256
CACHE_LINE = 64
#: The bytes that each buffer's origin takes, in the table at the start of the arena.
_ORIGIN_BYTES = 8

#: A piece has at most this many ticks over all its channels, and this many bytes of signal.
_PIECE_TICKS, _PIECE_BYTES = 1024, 2**19
#: Calling Python is slow, so a program with host blocks has longer pieces.
_HOST_PIECE_TICKS, _HOST_PIECE_BYTES = 8192, 2**22
#: A call of a kernel must be worth its cost. So a piece has at least this many samples of its
#: fastest signal, unless that would take more than this many bytes.
_FEWEST_SAMPLES, _MOST_PIECE_BYTES = 128, 2**25


def to_bytes(values: Any, number: Number) -> bytes:
    """Return raw values as native code holds them."""
    flat = np.asarray(values, storage(number)).ravel()
    size = word_bits(number) // 8
    if isinstance(number, Float):
        return flat.astype(f"f{size}").tobytes()
    if size == 8:
        return flat.astype(np.int64).tobytes()
    return b"".join(int(raw).to_bytes(size, "little", signed=True) for raw in flat)


def sample_bytes(node: Node, channels: int) -> int:
    return node.size * channels * word_bits(node.type) // 8


def past_bytes(program: Program, node: Node, depth: int, channels: int) -> list[bytes]:
    """Return the samples -1, -2, ... of a node, for every channel."""
    past = program.pasts.get(node, ())
    blank = bytes(sample_bytes(node, channels))
    given = [to_bytes(np.repeat(np.ravel(row), channels), node.type) for row in past[:depth]]
    return given + [blank] * (depth - len(given))


@dataclass
class Buffer:
    """Recent samples of a node. When it is full, its last `history` slide back to its start.

    Attributes:
        overrun: How many samples past the end of a piece may be written or read.
        start, end: The offsets of its room in the arena.
    """

    number: int
    sample_bytes: int
    history: int = 0
    overrun: int = 0
    start: int = 0
    end: int = 0

    @property
    def origin_offset(self) -> int:
        """Where in the arena its origin is kept."""
        return _ORIGIN_BYTES * self.number


class ArenaLayout:
    """The arena: the origin of each buffer, then the buffers, scratch, and the states.

    Sample m of a buffer lies at its origin plus m samples.

    Attributes:
        segments: For the stages that run segments of time side by side, how they do.
        piece: How many ticks the stages do at a time, chosen so that the buffers stay in cache.
        tick_bytes: How many bytes one tick adds to the buffers.
        size: How many bytes the arena has.
        contents: The offset and the bytes of all that is not zero at time 0.
    """

    def __init__(
        self,
        program: Program,
        graph: Dependence,
        stages: list[Stage],
        channels: int,
        tick_rate: Fraction,
    ) -> None:
        self.program = program
        self.graph = graph
        self.channels = channels
        self.stage_of = {node: stage for stage in stages for node in stage.nodes}
        self.buffers: dict[Node, Buffer] = {}
        self._largest: tuple[int, str | None] = (0, None)  # the most bytes one block needs
        self._find_buffers(stages)
        self.segments: dict[Stage, Segments] = {}
        for stage in stages:
            kept = [node for node in stage.nodes if node in self.buffers]
            if segments := find_segments(stage, graph, channels, kept):
                self.segments[stage] = segments
        timings = {node.timing for node in self.buffers}
        per_tick = {timing: timing.rate / tick_rate for timing in timings}
        rates = {timing: float(rate) for timing, rate in per_tick.items()}
        self.tick_bytes = sum(
            buffer.sample_bytes * rates[node.timing] for node, buffer in self.buffers.items()
        )
        self.piece = self._for_segments(self._piece_ticks(stages, max(rates.values())), tick_rate)
        per_piece = {timing: math.ceil(self.piece * rate) for timing, rate in per_tick.items()}
        self.size = _ORIGIN_BYTES * len(self.buffers)
        self.contents: list[tuple[int, bytes]] = []
        for node, buffer in self.buffers.items():
            self._allot(node, buffer, per_piece[node.timing])
        self.scratch = Scratch(graph, stages, self._scratch_bytes, self._needs_scratch)
        self.scratch_start = self.reserve(self.scratch.size, program.outputs[0])

    def _needs_scratch(self, node: Node) -> bool:
        return node not in self.buffers and node.size * self.channels > MOST_IN_REGISTERS

    def _scratch_bytes(self, node: Node) -> int:
        size = sample_bytes(node, self.channels)
        self._note_size(size, node)
        return size + -size % CACHE_LINE

    def _find_buffers(self, stages: list[Stage]) -> None:
        for node in (*self.program.inputs, *self.program.outputs):
            self._buffer(node)
        for stage in stages:
            for node in stage.nodes:
                if stage.kind == "host":
                    self._buffer(node)
                for need in self.graph.needs[node]:
                    if not self.is_local(stage, need):
                        self._make_room_for(need, stage)

    def _piece_ticks(self, stages: list[Stage], most_samples_a_tick: float) -> int:
        if any(stage.kind == "host" for stage in stages):
            most = min(_HOST_PIECE_TICKS, _HOST_PIECE_BYTES / self.tick_bytes)
        else:
            ticks = max(_FEWEST_SAMPLES, _PIECE_TICKS // self.channels)
            most = min(ticks, _PIECE_BYTES / self.tick_bytes)
        fewest = min(_FEWEST_SAMPLES / most_samples_a_tick, _MOST_PIECE_BYTES / self.tick_bytes)
        return max(1, int(max(most, fewest)))

    def _for_segments(self, ticks: int, tick_rate: Fraction) -> int:
        """Lengthen a piece so that segments can share all of it out, where that is not too long."""
        unit = 1
        for stage, segments in self.segments.items():
            stage_ticks = segments.number * segments.longest * tick_rate / stage.timing.rate
            joint = math.lcm(unit, stage_ticks.numerator)
            if joint <= ticks or joint * self.tick_bytes <= _PIECE_BYTES:
                unit = joint
        return unit * max(1, ticks // unit)

    def is_local(self, stage: Stage, need: Need) -> bool:
        """Whether a stage has a value in its own registers or scratch, and needs no buffer."""
        if self.stage_of.get(need.source) is not stage:
            return False
        if need.read is None or stage.kind == "bank":
            return True
        tap = need.tap
        values = need.source.size * self.channels
        short = 0 < tap.depth <= DEPTH and tap.depth * values <= MOST_IN_REGISTERS
        return stage.kind == "serial" and tap.keeps_rate and short and not tap.span

    def _buffer(self, node: Node) -> Buffer:
        if node not in self.buffers:
            size = sample_bytes(node, self.channels)
            self.buffers[node] = Buffer(
                len(self.buffers), size, overrun=0 if node.shape else OVERRUN
            )
        return self.buffers[node]

    def _make_room_for(self, need: Need, stage: Stage) -> None:
        buffer = self._buffer(need.source)
        tap = need.tap
        kept = history(tap, need.source.timing, stage.timing)
        buffer.history = max(buffer.history, kept)
        if need.read is not None:
            self._note_size(kept * buffer.sample_bytes, need.read)
        if stage.kind == "vector" and need.source.shape:  # its elements are taken as samples
            buffer.overrun = max(buffer.overrun, math.ceil(OVERRUN / need.source.size))
        if stage.kind == "vector" and tap.hold < tap.step <= MOST_STRIDE * tap.hold:
            buffer.overrun = max(buffer.overrun, OVERRUN * tap.step // tap.hold + 1)

    def _note_size(self, size: int, node: Node) -> None:
        """Remember which block needs the most memory, to name it if the total is too much."""
        if size > self._largest[0]:
            self._largest = size, node.block

    def _allot(self, node: Node, buffer: Buffer, piece: int) -> None:
        size = buffer.sample_bytes
        kept = buffer.history
        # The padding puts the first sample after the history on a cache line.
        padding = -(kept * size) % CACHE_LINE
        # Room for a second history makes each slide cost O(1) a sample, however long the delay.
        samples = 2 * kept + piece + buffer.overrun
        self._note_size(piece * size, node)
        buffer.start = self.reserve(padding + samples * size, node) + padding
        buffer.end = self.size
        origin = buffer.start + kept * size
        self.contents.append((buffer.origin_offset, np.int64(origin).tobytes()))
        if node in self.program.pasts:
            past = self.program.pasts[node][:kept][::-1]
            data = to_bytes(np.repeat(past.ravel(), self.channels), node.type)
            self.contents.append((origin - len(data), data))

    def reserve(self, size: int, owner: Node, first: bytes = b"") -> int:
        """Return the offset of new room in the arena, which starts with `first` and then zeros."""
        start = self.size + -self.size % CACHE_LINE
        self.size = start + size
        if self.size > limits.STATE_BYTES:
            raise FlowError(
                f"the graph's delays and frames need more than {limits.STATE_BYTES // 2**30} GiB",
                "Shorten them, or use fewer channels or a smaller change of rate.",
                self._largest[1] or owner.block,
            )
        self.contents.append((start, first))
        return start

    def arena(self) -> NDArray[np.uint8]:
        """Return a new arena, as it is at time 0."""
        arena = aligned(self.size)
        for start, data in self.contents:
            arena[start : start + len(data)] = np.frombuffer(data, np.uint8)
        return arena


def aligned(size: int, data: bytes = b"") -> NDArray[np.uint8]:
    """Return `size` bytes that begin on a cache line: the data, and then zeros."""
    room = np.zeros(size + CACHE_LINE, np.uint8)
    start = -room.ctypes.data % CACHE_LINE
    block = room[start : start + size]
    block[: len(data)] = np.frombuffer(data, np.uint8)
    return block
