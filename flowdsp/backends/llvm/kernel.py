"""What the kernels of all stages share: their arguments, their memory and their lanes.

A stage goes in, and the text of one LLVM function comes out. That kernel is
``void (arena, buffers, constants, state, watch, begin, end)``, and computes the samples from
`begin` up to `end`. It reaches everything through its arguments, so like stages share one compiled
function, and new constants need no new code.

A value is a vector of lanes times channels. The lanes run along time in a vector stage, along an
axis of a frame in a serial stage, and across the sections of a bank. Channels lie side by side in
memory, so one instruction serves them all::

    before:  y_left[m] = g * x_left[m]
             y_right[m] = g * x_right[m]
    after:   <y_left[m], y_right[m]> = <g, g> * <x_left[m], x_right[m]>
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from flowdsp.backends.llvm.arena import CACHE_LINE, ArenaLayout, to_bytes
from flowdsp.backends.llvm.builder import Builder, Int, element_type, integers, vector
from flowdsp.backends.llvm.instructions import double
from flowdsp.backends.llvm.operations import Operations
from flowdsp.compiler.stages import Stage
from flowdsp.ir.nodes import Node
from flowdsp.ir.taps import DIRECT, Tap
from flowdsp.ir.types import Number

SIGNATURE = (
    "(ptr %arena, ptr %buffers, ptr %constants, ptr %state, ptr %watch, i64 %begin, i64 %end)"
)
#: What a watch slot holds until it meets a sample that is not finite.
NEVER = 2**63 - 1
#: Elements up to this far apart are loaded with all that lies between them, and then picked out.
_MOST_SHUFFLED_STRIDE = 2


class Place(NamedTuple):
    """Where the first element of a node's present sample lies.

    Attributes:
        time_stride: How many elements lie between one time lane and the next, or the name of a
            vector that holds each lane's offset.
        shared: Whether one value serves every channel.
    """

    pointer: str
    time_stride: Int = 0
    shared: bool = False


class Lanes(NamedTuple):
    """Which elements of a node fill a vector.

    Attributes:
        first: The index in the frame of the first of them.
        axis: The axis of the frame along which the others follow, or None if they follow in time.
        number: How many there are.
    """

    first: tuple[Int, ...] = ()
    axis: int | None = None
    number: int = 1

    def in_row(self, row: Int) -> Lanes:
        """Return the same elements in one row of a frame that has a further first axis."""
        return Lanes((row, *self.first), None if self.axis is None else self.axis + 1, self.number)


class Kernel:
    """Writes the function for a stage. Each kind of stage has a subclass, which writes the loop.

    Attributes:
        watch: Whether to test every floating-point value, to find where a NaN or infinity begins.
        buffers: The numbers of the buffers that it uses, in the order of its argument.
        constants, state: What its arguments of those names must first point to.
        state_parts: The block and the size in bytes of each part of the state.
        tallies: Each count, and its offset in the state.
        watched: With `watch`, the block behind each slot that gets a first non-finite sample.
        invariants: The values that are worked out once, before the loop.
        available: The values computed so far that the next instruction may use.
        registers: For each node with a short delay, the variables that hold it, newest first.
        m: The number of the present sample.
    """

    #: How many time steps one pass of the main loop takes.
    steps = 1

    def __init__(self, stage: Stage, memory: ArenaLayout, watch: bool) -> None:
        self.stage = stage
        self.memory = memory
        self.watch = watch
        self.channels = memory.channels
        self.b = Builder()
        self.buffers: list[int] = []
        self.constants = bytearray()
        self.state = bytearray()
        self.state_parts: list[tuple[str, int]] = []
        self.tallies: list[tuple[Node, int]] = []
        self.watched: list[str] = []
        self.invariants: dict[Hashable, str] = {}
        self.available: dict[Hashable, str] = {}
        self.registers: dict[Node, list[str]] = {}
        self.m = "%begin"
        self._to_save: list[tuple[str, str, str]] = []

    def write(self) -> None:
        """Write the whole function."""
        self.write_loops()
        for kind, register, in_state in self._to_save:
            self.b.store(kind, self.b.load(kind, register), in_state)
        self.b.do("ret void")

    def write_loops(self) -> None:
        raise NotImplementedError

    def ops(self, lanes: int) -> Operations:
        return Operations(self.b, lanes * self.channels)

    @contextlib.contextmanager
    def loop(self, begin: Int, end: Int, step: int = 1) -> Iterator[str]:
        """Write a loop. What is computed inside it is not available after it."""
        with self.b.loop(begin, end, step) as counter:
            before = dict(self.available)
            yield counter
            self.available = before

    def add_constants(self, data: bytes) -> str:
        """Add data to the constants, and return a pointer to it."""
        return self._append(self.constants, "%constants", data)

    def _append(self, pool: bytearray, argument: str, data: bytes) -> str:
        alignment = CACHE_LINE if len(data) >= CACHE_LINE else 8
        pool += bytes(-len(pool) % alignment)
        with self.b.hoisted():
            pointer = self.b.offset("i8", argument, len(pool))
        pool += data
        return pointer

    def state_register(self, owner: Node, kind: str, initial: bytes) -> str:
        """Return a variable that is loaded from the state on entry, and saved to it on return."""
        self.state_parts.append((owner.block, len(initial)))
        in_state = self._append(self.state, "%state", initial)
        with self.b.hoisted():
            register = self.b.variable(kind, self.b.load(kind, in_state))
        self._to_save.append((kind, register, in_state))
        return register

    def shift(
        self, registers: list[str], kind: str, value: str, due: str = "", lanes: int = 1
    ) -> None:
        """Move a delay line on by one sample, in the lanes that are `due` if that is given."""
        olds = [self.b.load(kind, register) for register in registers]
        for register, new, old in zip(registers, [value, *olds], olds, strict=False):
            if due:
                test = vector("i1", lanes * self.channels)
                new = self.b.get(f"select {test} {due}, {kind} {new}, {kind} {old}")
            self.b.store(kind, new, register)

    def constant_place(self, node: Node) -> Place:
        if node not in self.invariants:
            self.invariants[node] = self.add_constants(to_bytes(node.data, node.type))
        return Place(self.invariants[node], shared=True)

    def buffer_place(self, source: Node, tap: Tap = DIRECT) -> Place:
        """Return where, in a source's buffer, lies the oldest sample that a tap sees now."""
        b = self.b
        time_stride: Int = 0
        if self.steps > 1:
            time_stride = self._held_offsets(tap) if tap.hold > 1 else tap.step
        item = element_type(source.type)
        per_sample = source.size * self.channels
        # The constant part comes last, so that the taps of one signal share the rest.
        whole_samples, part = divmod(tap.offset, tap.hold)
        now = self.oldest_sample(Tap(part, tap.step, tap.hold))
        pointer = b.offset(item, self.buffer_origin(source), b.mul(now, per_sample))
        oldest = b.offset(item, pointer, (whole_samples - max(tap.span - 1, 0)) * per_sample)
        return Place(oldest, time_stride)

    def oldest_sample(self, tap: Tap, m: Int | None = None) -> Int:
        """Return the number of the oldest sample that a tap sees at sample `m`, or else now."""
        b = self.b
        whole_samples, part = divmod(tap.offset, tap.hold)
        sample = b.mul(self.m if m is None else m, tap.step)
        if tap.hold > 1:
            sample = b.get(f"udiv i64 {b.add(sample, part)}, {tap.hold}")
        return b.add(sample, whole_samples - max(tap.span - 1, 0))

    def unframed_place(self, read: Node) -> Place:
        """Return where the present element lies, for a read that is sent out element by element."""
        element = self.b.mul(self.b.add(self.m, read.tap.offset), self.channels)
        origin = self.buffer_origin(read.args[0])
        return Place(self.b.offset(element_type(read.type), origin, element))

    def buffer_origin(self, source: Node) -> str:
        """Return a pointer to where sample 0 of a buffer would lie."""
        b = self.b
        key = ("buffer", source)
        if key not in self.invariants:
            with b.hoisted():
                number = b.load("i64", b.offset("i64", "%buffers", len(self.buffers)))
                origin = b.load("i64", b.offset("i64", "%arena", number))
                self.invariants[key] = b.offset("i8", "%arena", origin)
            self.buffers.append(self.memory.buffers[source].number)
        return self.invariants[key]

    def _held_offsets(self, tap: Tap) -> str:
        """Return how many samples further on than the first time lane each lane reads."""
        b = self.b
        numerator = b.add(b.mul(self.m, tap.step), tap.offset % tap.hold)
        ops = Operations(b, self.steps)
        rest = b.pick("i64", 1, b.get(f"urem i64 {numerator}, {tap.hold}"), [0] * self.steps)
        numerators = ops.binary(
            "add", "i64", rest, integers(k * tap.step for k in range(self.steps))
        )
        # Division is quicker in 32 bits, where the numbers fit.
        item = "i32" if tap.hold + self.steps * tap.step < 2**31 else "i64"
        numerators = ops.resize(numerators, "i64", item)
        quotients = ops.binary("udiv", item, numerators, ops.known(item, tap.hold))
        return ops.resize(quotients, item, "i64")

    def load(self, place: Place, number: Number, offset: Int, stride: Int, lanes: int) -> str:
        """Load `lanes` elements, `stride` apart or at a vector of further offsets."""
        b = self.b
        item = element_type(number)
        stored_channels = 1 if place.shared else self.channels
        first = b.offset(item, place.pointer, b.mul(offset, stored_channels))
        # `order` says which of the loaded elements each lane takes.
        if lanes == 1 or stride == 0:
            loaded = 1
            order = [0] * lanes
            value = b.load(vector(item, stored_channels), first)
        elif isinstance(stride, int) and abs(stride) <= _MOST_SHUFFLED_STRIDE:
            loaded = abs(stride) * (lanes - 1) + 1
            order = list(range(0, loaded, abs(stride)))
            if stride < 0:
                order.reverse()
            lowest = b.offset(item, first, -order[0] * stored_channels)
            value = b.load(vector(item, loaded * stored_channels), lowest)
        else:
            loaded = lanes
            order = list(range(lanes))
            value = self._gather(item, first, stride, lanes, stored_channels)
        places = [
            k * stored_channels + channel % stored_channels
            for k in order
            for channel in range(self.channels)
        ]
        return b.pick(item, loaded * stored_channels, value, places)

    def _gather(self, item: str, first: str, stride: Int, lanes: int, channels: int) -> str:
        """Load each lane by itself."""
        b = self.b
        offsets: list[Int]
        if isinstance(stride, int):
            offsets = [k * stride for k in range(lanes)]
        else:
            offsets = [b.pick("i64", lanes, stride, [k]) for k in range(lanes)]
        kind = vector(item, channels)
        parts = [b.load(kind, b.offset(item, first, b.mul(k, channels))) for k in offsets]
        return b.join(item, channels, parts)

    def sample_numbers(self, lanes: int, pace: int = 1) -> str:
        """Return the number of the sample in each lane, when they are `pace` samples apart."""
        numbers = self.b.pick("i64", 1, self.m, [0] * lanes * self.channels)
        steps = integers(k * pace for k in range(lanes) for _ in range(self.channels))
        return self.ops(lanes).binary("add", "i64", numbers, steps)

    def remainders(self, offset: int, modulus: int) -> str | None:
        """Return ``(m + offset) % modulus`` for each time lane, with one division for them all."""
        b = self.b
        ops = self.ops(self.steps)
        first = b.get(f"urem i64 {b.add(self.m, offset)}, {modulus}")
        firsts = b.pick("i64", 1, first, [0] * ops.width)
        if self.steps == 1:
            return firsts
        later = integers(k % modulus for k in range(self.steps) for _ in range(self.channels))
        sums = ops.binary("add", "i64", firsts, later)
        # A difference that is negative is the greater one when it is read without a sign.
        wrapped = ops.binary("sub", "i64", sums, ops.known("i64", modulus))
        return ops.intrinsic("umin", "i64", sums, wrapped)

    def due(self, lanes: int, pace: int = 1) -> str:
        """Return which lanes hold a sample of this call."""
        ops = self.ops(lanes)
        numbers = self.sample_numbers(lanes, pace)
        begin = self.b.pick("i64", 1, "%begin", [0] * ops.width)
        end = self.b.pick("i64", 1, "%end", [0] * ops.width)
        begun = ops.binary("icmp sge", "i64", numbers, begin)
        return ops.binary("and", "i1", begun, ops.binary("icmp slt", "i64", numbers, end))

    def record_nonfinite(self, blocks: list[str], value: str, number: Number, pace: int) -> None:
        """Keep the first sample at which each lane is not finite. Each lane is one block's."""
        b = self.b
        lanes = len(blocks)
        item = element_type(number)
        ops = self.ops(lanes)
        magnitude = ops.intrinsic("fabs", item, value)
        # An unordered comparison is true of NaN too.
        bad = ops.binary("fcmp ueq", item, magnitude, ops.known(item, double(math.inf)))
        bad = ops.binary("and", "i1", bad, self.due(lanes, pace))
        numbers = ops.select(bad, "i64", self.sample_numbers(lanes, pace), ops.known("i64", NEVER))
        slots = b.offset("i64", "%watch", len(self.watched))
        earliest = ops.intrinsic("smin", "i64", b.load(ops.kind("i64"), slots), numbers)
        b.store(ops.kind("i64"), earliest, slots)
        for block in blocks:
            self.watched += [block] * self.channels
