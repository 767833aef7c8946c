"""Where a program keeps its signals: one arena, with a sliding buffer for each shared signal."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp import limits
from flowdsp.backends.llvm.builder import word_bits
from flowdsp.compiler.dependence import Dependence, Need
from flowdsp.compiler.program import Program
from flowdsp.compiler.schedule import Stage
from flowdsp.compiler.sections import DEPTH
from flowdsp.errors import FlowError
from flowdsp.ir.nodes import Node, storage
from flowdsp.ir.taps import history
from flowdsp.ir.types import Float, Number

#: A stage may run this many samples past the end of a piece; what it writes there is never used.
OVERRUN = 64
#: A frame of at most this many values, counting each channel, stays in registers.
SMALL = 128
#: A vector stage reads with at most this stride; for a longer one it takes a sample at a time.
STRIDE = 256
_PIECE, _PIECE_WITH_HOST, _CACHE_BYTES = 1024, 8192, 2**19


def to_bytes(values: Any, number: Number) -> bytes:
    """Return raw values as native code holds them."""
    flat = np.asarray(values, storage(number)).ravel()
    size = word_bits(number) // 8
    if isinstance(number, Float) or size == 8:
        return flat.astype(f"f{size}" if isinstance(number, Float) else np.int64).tobytes()
    return b"".join(int(raw).to_bytes(size, "little", signed=True) for raw in flat)


def past_bytes(program: Program, node: Node, depth: int, channels: int) -> list[bytes]:
    """Return the samples -1, -2, ... of a node, for every channel."""
    past = program.pasts.get(node, ())
    blank = bytes(node.size * channels * word_bits(node.type) // 8)
    given = [to_bytes(np.repeat(np.ravel(row), channels), node.type) for row in past[:depth]]
    return given + [blank] * (depth - len(given))


@dataclass
class Buffer:
    """Recent samples of a node. When it is full, its last `history` slide back to its start."""

    number: int
    sample_bytes: int
    history: int = 0
    overrun: int = 0
    start: int = 0
    end: int = 0


class Layout:
    """The arena: the origin of each buffer, then the buffers, then what the stages add.

    Sample m of a buffer lies at its origin plus m samples.

    Attributes:
        piece: How many ticks the stages do at a time, chosen so that the buffers stay in cache.
    """

    def __init__(
        self,
        program: Program,
        graph: Dependence,
        stages: list[Stage],
        channels: int,
        tick_rate: Fraction,
    ) -> None:
        self.program, self.graph, self.channels = program, graph, channels
        self.stage_of = {node: stage for stage in stages for node in stage.nodes}
        self.buffers: dict[Node, Buffer] = {}
        for node in (*program.inputs, *program.outputs):
            self.buffer(node)
        for stage in stages:
            for node in stage.nodes:
                if stage.kind == "host":
                    self.buffer(node)
                for need in graph.needs[node]:
                    if not self.is_local(stage, need):
                        self.keep(need, stage)
        per_tick = {t: t.rate / tick_rate for t in {node.timing for node in self.buffers}}
        rates = {timing: float(rate) for timing, rate in per_tick.items()}
        self.tick_bytes = sum(b.sample_bytes * rates[n.timing] for n, b in self.buffers.items())
        hosted = any(stage.kind == "host" for stage in stages)
        most, budget = (
            (_PIECE_WITH_HOST, 8 * _CACHE_BYTES)
            if hosted
            else (max(128, _PIECE // channels), _CACHE_BYTES)
        )
        fewest = min(128 / max(rates.values()), 64 * _CACHE_BYTES / self.tick_bytes)
        self.piece = max(1, int(max(min(most, budget / self.tick_bytes), fewest)))
        pieces = {timing: math.ceil(self.piece * rate) for timing, rate in per_tick.items()}
        self.size = 8 * len(self.buffers)
        self.scratches: dict[Node, int] = {}
        self.contents: list[tuple[int, bytes]] = []
        for node, buffer in self.buffers.items():
            self.allot(node, buffer, pieces[node.timing])

    def is_local(self, stage: Stage, need: Need) -> bool:
        """Whether a stage has a value in its own registers or scratch, and needs no buffer."""
        if self.stage_of.get(need.source) is not stage:
            return False
        if need.read is None or stage.kind == "bank":
            return True
        tap, values = need.tap, need.source.size * self.channels
        short = 0 < tap.depth <= DEPTH and tap.depth * values <= SMALL
        return stage.kind == "serial" and tap.keeps_rate and short and not tap.span

    def buffer(self, node: Node) -> Buffer:
        if node not in self.buffers:
            size = node.size * self.channels * word_bits(node.type) // 8
            self.buffers[node] = Buffer(
                len(self.buffers), size, overrun=0 if node.shape else OVERRUN
            )
        return self.buffers[node]

    def keep(self, need: Need, stage: Stage) -> None:
        buffer, tap = self.buffer(need.source), need.tap
        buffer.history = max(buffer.history, history(tap, need.source.timing, stage.timing))
        if stage.kind == "vector" and tap.hold < tap.step <= STRIDE * tap.hold:
            buffer.overrun = max(buffer.overrun, OVERRUN * tap.step // tap.hold + 1)

    def allot(self, node: Node, buffer: Buffer, piece: int) -> None:
        # Room for a second history makes each slide cost O(1) a sample, however long the delay.
        size, kept = buffer.sample_bytes, buffer.history
        lead = -(kept * size) % 64
        buffer.start = lead + self.reserve(lead + (2 * kept + piece + buffer.overrun) * size, node)
        buffer.end = self.size
        origin = buffer.start + kept * size
        self.contents.append((8 * buffer.number, np.int64(origin).tobytes()))
        if node in self.program.pasts:
            past = self.program.pasts[node][:kept][::-1]
            data = to_bytes(np.repeat(past.ravel(), self.channels), node.type)
            self.contents.append((origin - len(data), data))

    def scratch(self, node: Node, size: int) -> int:
        """Return the offset of room for one sample of a large frame."""
        if node not in self.scratches:
            self.scratches[node] = self.reserve(size, node)
        return self.scratches[node]

    def reserve(self, size: int, owner: Node, first: bytes = b"") -> int:
        """Return the offset of new room in the arena, which starts with `first` and then zeros."""
        start = -(-self.size // 64) * 64
        self.size = start + size
        if self.size > limits.STATE_BYTES:
            raise FlowError(
                f"the graph's delays and frames need more than {limits.STATE_BYTES // 2**30} GiB",
                "Shorten them, or use fewer channels or a smaller change of rate.",
                owner.block,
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
    room = np.zeros(size + 64, np.uint8)
    block = room[-room.ctypes.data % 64 :][:size]
    block[: len(data)] = np.frombuffer(data, np.uint8)
    return block
