"""The kernels of vector stages, serial stages and banks."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from flowdsp.backends.llvm.builder import Int, element, vector, word_bits
from flowdsp.backends.llvm.convolution import convolve
from flowdsp.backends.llvm.decisions import Lookahead, find_decision
from flowdsp.backends.llvm.kernel import At, Kernel, Place
from flowdsp.backends.llvm.memory import OVERRUN, SMALL, STRIDE, Layout, past_bytes, to_bytes
from flowdsp.compiler.schedule import WIDE, Stage
from flowdsp.compiler.sections import Section
from flowdsp.graph_walks import components
from flowdsp.ir.frames import row_strides
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Float, Shape

#: In a bank each section runs this many samples behind the one before, which hides the time that
#: a sample takes to pass through it.
_SKEW = 4
_AHEAD = 8192


def write_kernel(stage: Stage, memory: Layout, doubles: int, watch: bool) -> Kernel:
    """Write a stage's kernel for a processor whose vectors hold this many `doubles`."""
    kernel = (
        _BankKernel(stage, memory, watch)
        if stage.bank
        else _LoopKernel(stage, memory, watch, doubles)
    )
    kernel.write()
    kernel.b.do("ret void")
    return kernel


class _Registered(Kernel):
    """A kernel that keeps short delays in registers, and in its state between calls."""

    def __init__(self, stage: Stage, memory: Layout, watch: bool) -> None:
        super().__init__(stage, memory, watch)
        self.saved: list[tuple[str, str, str]] = []

    def persistent(self, owner: Node, kind: str, first: bytes) -> str:
        self.kept.append((owner.block, len(first)))
        home = self.pooled(self.state, "%state", first)
        with self.b.hoisted():
            register = self.b.variable(kind, self.b.load(kind, home))
        self.saved.append((kind, register, home))
        return register

    def shift(
        self, registers: list[str], kind: str, value: str, due: str = "", lanes: int = 1
    ) -> None:
        """Move a delay line on by one sample, in the lanes that are `due` if that is given."""
        old = [self.b.load(kind, register) for register in registers]
        for register, new, kept in zip(registers, [value, *old], old, strict=False):
            if due:
                test = vector("i1", lanes * self.channels)
                new = self.b.get(f"select {test} {due}, {kind} {new}, {kind} {kept}")
            self.b.store(kind, new, register)

    def save(self) -> None:
        for kind, register, home in self.saved:
            self.b.store(kind, self.b.load(kind, register), home)


class _LoopKernel(_Registered):
    """One loop over time: a vector of samples each pass, or one sample."""

    def __init__(self, stage: Stage, memory: Layout, watch: bool, doubles: int) -> None:
        super().__init__(stage, memory, watch)
        self.needs = [need for node in stage.nodes for need in memory.graph.needs[node]]
        self.strip = max(1, min(4 * doubles, 32) // self.channels)
        self.lanes = max(1, doubles // self.channels)
        if stage.kind == "vector":
            self.steps = max(1, min(self.vector_width(doubles), OVERRUN) // self.channels)

    def vector_width(self, doubles: int) -> int:
        nodes, taps = self.stage.nodes, [need.tap for need in self.needs]
        inside = nodes + [arg for node in nodes for arg in node.args]
        if any(word_bits(n.type) > 64 for n in inside) or any(
            t.step > STRIDE * t.hold for t in taps
        ):
            return 1
        if any(n.op in (Op.CALL, Op.IDIV, Op.IMOD, Op.TAKE) for n in nodes):
            return min(4, doubles)
        if not all(tap.keeps_rate for tap in taps):
            return doubles * (1 + (nodes[0].op == Op.FOLD))
        # A sum waits for its own last addition, so several vectors of it must be under way.
        return doubles * (8 if nodes[0].op == Op.FOLD else 1)

    def kind(self, node: Node) -> str:
        return vector(element(node.type), node.size * self.channels)

    def write(self) -> None:
        depths: dict[Node, int] = {}
        for need in self.needs:
            if need.read and self.memory.is_local(self.stage, need):
                depths[need.source] = max(depths.get(need.source, 0), need.tap.depth)
        for node, depth in depths.items():
            pasts = past_bytes(self.memory.program, node, depth, self.channels)
            self.registers[node] = [self.persistent(node, self.kind(node), past) for past in pasts]
        scalars = self.steps == 1 and self.memory.graph.framed.isdisjoint(self.stage.nodes)
        decision = find_decision(self.stage.nodes) if scalars and not self.watch else None
        lookahead = decision and Lookahead(self, decision)
        second = self.b.add("%begin", 1) if lookahead else "%end"
        with self.loop("%begin", second, self.steps) as self.m:
            self.sample(lookahead, ahead=False)
        if lookahead:
            with self.loop(second, "%end") as self.m:
                self.sample(lookahead, ahead=True)
        self.save()

    def sample(self, lookahead: Lookahead | None, ahead: bool) -> None:
        self.prefetch()
        for node in self.stage.nodes:
            if node.op == Op.TALLY:
                self.tally(node)
            elif node.shape:
                self.frame(node)
            else:
                if ahead and lookahead and node in lookahead.decision.arithmetic:
                    self.values[node] = lookahead.compute(node)
                else:
                    self.values[node] = self.scalar(node)
                if node in self.memory.buffers:
                    kind = self.ops(self.steps).kind(element(node.type))
                    self.b.store(kind, self.values[node], self.buffer_place(node).pointer)
        if lookahead:
            lookahead.remember()
        for node, registers in self.registers.items():
            now = self.values.get(node) or self.b.load(self.kind(node), self.places[node].pointer)
            self.shift(registers, self.kind(node), now)

    def prefetch(self) -> None:
        """With many channels, ask early for the next piece of the caller's arrays."""
        if self.steps > 1 or self.channels < WIDE:
            return
        program, used = self.memory.program, {*self.stage.nodes, *(n.source for n in self.needs)}
        for writes, ends in enumerate((program.inputs, program.outputs)):
            for node in ends:
                if node in used and not node.shape and node.timing == self.stage.timing:
                    ahead = self.b.offset("i8", self.buffer_place(node).pointer, _AHEAD)
                    how = ("i32", writes), ("i32", 2), ("i32", 1)
                    self.b.call("void", "llvm.prefetch.p0", ("ptr", ahead), *how)

    def scalar(self, node: Node) -> str:
        quick = node.op == Op.FOLD and not self.watch and self.steps % self.lanes == 0
        return (quick and convolve(self, node, self.lanes)) or self.compute(
            node, At(lanes=self.steps)
        )

    def tally(self, node: Node) -> None:
        b, amount = self.b, node.args[0]
        if node not in self.fixed:
            self.fixed[node] = self.persistent(node, "i64", bytes(8))
            self.tallies.append((node, len(self.state) - 8))
        total = self.fixed[node]
        for at in self.strips(amount.shape):
            ops = self.ops(at.lanes)
            value = ops.resize(self.element(amount, at), element(amount.type), "i64")
            if self.steps > 1:
                value = ops.select(self.due(at.lanes), "i64", value, "zeroinitializer")
            if ops.width > 1:
                value = b.call(
                    "i64", f"llvm.vector.reduce.add.v{ops.width}i64", (ops.kind("i64"), value)
                )
            b.store("i64", b.add(b.load("i64", total), value), total)

    def frame(self, node: Node) -> None:
        b, item, values = self.b, element(node.type), node.size * self.channels
        targets = [self.buffer_place(node).pointer] if node in self.memory.buffers else []
        if values <= SMALL:
            targets.append(b.variable(f"[{values} x {item}]"))
        elif not targets:
            targets.append(self.scratch(node, values * word_bits(node.type) // 8))
        start = 0
        for part in node.args if node.op == Op.CONCAT else [node]:
            for at in self.strips(part.shape):
                value = self.compute(node, at) if part is node else self.element(part, at)
                offset: Int = start
                for index, stride in zip(at.first, row_strides(part.shape), strict=True):
                    offset = b.add(offset, b.mul(index, stride))
                for target in targets:
                    spot = b.offset(item, target, b.mul(offset, self.channels))
                    b.store(self.ops(at.lanes).kind(item), value, spot)
            start += part.size
        self.places[node] = Place(targets[-1])

    def scratch(self, node: Node, size: int) -> str:
        with self.b.hoisted():
            return self.b.offset("i8", "%arena", self.memory.scratch(node, size))

    def strips(self, shape: Shape) -> Iterator[At]:
        """Yield the strips of a frame from inside the loops that visit them all."""
        axis = max((k for k, n in enumerate(shape) if n > 1), default=None)
        if axis is None:
            yield At((0,) * len(shape), None, self.steps)
            return
        with contextlib.ExitStack() as loops:
            outer = [loops.enter_context(self.loop(0, n)) if n > 1 else 0 for n in shape[:axis]]
            rest = (0,) * (len(shape) - axis - 1)
            length, first = shape[axis], 0
            if length > 4 * self.strip:
                first = length - length % self.strip
                with self.loop(0, first, self.strip) as k:
                    yield At((*outer, k, *rest), axis, self.strip)
            for start in range(first, length, self.strip):
                yield At((*outer, start, *rest), axis, min(self.strip, length - start))


class _BankKernel(_Registered):
    """Like sections, one a lane. In series, the pipeline fills and drains within each call."""

    def write(self) -> None:
        assert self.stage.bank
        self.sections, self.in_series = self.stage.bank
        model, lanes = self.sections[0], len(self.sections)
        self.twins = {model.entry: [section.entry for section in self.sections]}
        self.twins |= {
            nodes[0]: list(nodes) for nodes in zip(*(s.nodes for s in self.sections), strict=True)
        }
        self.skew = _SKEW * self.in_series
        self.prepare(model, lanes)
        kind, lag = self.ops(lanes).kind(element(model.entry.type)), self.skew * (lanes - 1)
        self.pipe = [self.b.variable(kind, "zeroinitializer") for _ in range(self.skew)]
        full = self.b.add("%begin", lag)
        if lag:
            with self.loop("%begin", full) as self.m:
                self.sample(model, partly=True, gives=False)
        with self.loop(full, "%end") as self.m:
            self.sample(model, partly=False, gives=True)
        if lag:
            with self.loop(self.b.greatest(full, "%end"), self.b.add("%end", lag)) as self.m:
                self.sample(model, partly=True, gives=True)
        self.save()

    def prepare(self, model: Section, lanes: int) -> None:
        """Load each constant and each delay of all the sections as one vector."""
        depths: dict[Node, int] = {}
        self.operands: dict[tuple[Node, int], str] = {}
        for nodes in zip(*(section.nodes for section in self.sections), strict=True):
            if (node := nodes[0]).op == Op.READ:
                depths[node.args[0]] = max(depths.get(node.args[0], 0), node.tap.depth)
            for place, arg in enumerate(node.args):
                if arg.op == Op.CONST:
                    data = to_bytes([twin.args[place].data for twin in nodes], arg.type)
                    where = Place(self.pooled(self.constants, "%constants", data), shared=True)
                    self.operands[node, place] = self.load(where, arg.type, 0, 1, lanes)
        for node, depth in depths.items():
            pasts = [
                past_bytes(self.memory.program, n, depth, self.channels) for n in self.twins[node]
            ]
            kind = self.ops(lanes).kind(element(node.type))
            self.registers[node] = [
                self.persistent(node, kind, b"".join(p)) for p in zip(*pasts, strict=True)
            ]

    def sample(self, model: Section, partly: bool, gives: bool) -> None:
        b, lanes, channels = self.b, len(self.sections), self.channels
        ops, item = self.ops(lanes), element(model.entry.type)
        entering = self.load(self.buffer_place(model.entry), model.entry.type, 0, 0, lanes)
        if self.pipe:
            places = [k if k < channels else ops.width + k - channels for k in range(ops.width)]
            entering = b.pick(
                item, ops.width, entering, places, b.load(ops.kind(item), self.pipe[-1])
            )
        values = {model.entry: entering}
        for node in self.order(model):
            if node.op == Op.READ:
                register = self.registers[node.args[0]][node.tap.depth - 1]
                values[node] = b.load(ops.kind(element(node.type)), register)
                continue
            operands = [
                (self.operands.get((node, k)) or values[a], a.type) for k, a in enumerate(node.args)
            ]
            values[node] = ops.apply(node.op, node.attr, operands, node.type)
            if self.watch and isinstance(node.type, Float):
                self.note([n.block for n in self.twins[node]], values[node], node.type, -self.skew)
        due = self.due(lanes, -self.skew) if partly else ""
        for node, registers in self.registers.items():
            self.shift(registers, ops.kind(element(node.type)), values[node], due, lanes)
        self.shift(self.pipe, ops.kind(item), values[model.output])
        for lane in range(lanes - 1 if self.in_series else 0, lanes if gives else 0):
            value = b.pick(
                item,
                ops.width,
                values[model.output],
                list(range(lane * channels, (lane + 1) * channels)),
            )
            now = self.buffer_place(self.sections[lane].output).pointer
            b.store(
                vector(item, channels), value, b.offset(item, now, -lane * self.skew * channels)
            )

    def order(self, model: Section) -> list[Node]:
        """Return a section's reads and statements, each after its operands."""
        inside = dict.fromkeys(node for node in model.nodes if node.op != Op.CONST)
        return [node for (node,) in components(inside, lambda n: () if n.op == Op.READ else n.args)]
