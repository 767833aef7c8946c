"""The kernel of a bank: like sections, such as the biquads of a cascade, with one lane each.

Sections side by side all work on the same sample. In series, each needs the output of the one
before, so it runs a few samples behind that one::

    before:  u[m] = first(x[m]);  v[m] = second(u[m]);  y[m] = third(v[m])
    after:   <u[m], v[m - 4], y[m - 8]> = sections(<x[m], u[m - 4], v[m - 8]>)

Every call fills that pipeline and drains it, so nothing outside the kernel sees the skew.
"""

from __future__ import annotations

from flowdsp.backends.llvm.arena import ArenaLayout, past_bytes, to_bytes
from flowdsp.backends.llvm.builder import element_type, vector
from flowdsp.backends.llvm.kernel import Kernel, Place
from flowdsp.compiler.stages import Stage
from flowdsp.graph_walks import components
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Float

#: In series each section runs this many samples behind the one before, which hides the time that
#: a sample takes to pass through it.
_SKEW = 4


class BankKernel(Kernel):
    """Writes the code of the first section, the `model`, on vectors that serve all the sections.

    Attributes:
        counterparts: For each node of the model, the node that does its work in every section.
        coefficients: The vector for each constant operand, by the node and the operand's position.
        pipeline: The variables that hold the last `skew` outputs of the sections, newest first.
    """

    def __init__(self, stage: Stage, memory: ArenaLayout, watch: bool) -> None:
        super().__init__(stage, memory, watch)
        assert stage.bank
        self.sections = stage.bank.sections
        self.in_series = stage.bank.in_series
        self.model = self.sections[0]
        self.lanes = len(self.sections)
        self.skew = _SKEW if self.in_series else 0
        self.item = element_type(self.model.entry.type)
        self.counterparts = {self.model.entry: [section.entry for section in self.sections]}
        for position, node in enumerate(self.model.nodes):
            self.counterparts[node] = [section.nodes[position] for section in self.sections]
        self.coefficients: dict[tuple[Node, int], str] = {}
        self.pipeline: list[str] = []

    def _kind(self, node: Node) -> str:
        return self.ops(self.lanes).kind(element_type(node.type))

    def write_loops(self) -> None:
        b = self.b
        self._load_coefficients()
        self._load_delays()
        kind = self._kind(self.model.entry)
        self.pipeline = [b.variable(kind, "zeroinitializer") for _ in range(self.skew)]
        latency = self.skew * (self.lanes - 1)
        filled = b.add("%begin", latency)
        if latency:
            with self.loop("%begin", filled) as self.m:
                self._sample(all_lanes_due=False)
        with self.loop(filled, "%end") as self.m:
            self._store_outputs(self._sample(all_lanes_due=True))
        if latency:
            with self.loop(b.greatest(filled, "%end"), b.add("%end", latency)) as self.m:
                self._store_outputs(self._sample(all_lanes_due=False))

    def _load_coefficients(self) -> None:
        for nodes in zip(*(section.nodes for section in self.sections), strict=True):
            node = nodes[0]
            for position, arg in enumerate(node.args):
                if arg.op == Op.CONST:
                    data = to_bytes([each.args[position].data for each in nodes], arg.type)
                    place = Place(self.add_constants(data), shared=True)
                    self.coefficients[node, position] = self.load(place, arg.type, 0, 1, self.lanes)

    def _load_delays(self) -> None:
        depths: dict[Node, int] = {}
        for node in self.model.nodes:
            if node.op == Op.READ:
                source = node.args[0]
                depths[source] = max(depths.get(source, 0), node.tap.depth)
        for source, depth in depths.items():
            pasts = [
                past_bytes(self.memory.program, each, depth, self.channels)
                for each in self.counterparts[source]
            ]
            self.registers[source] = [
                self.state_register(source, self._kind(source), b"".join(same_age))
                for same_age in zip(*pasts, strict=True)
            ]

    def _sample(self, all_lanes_due: bool) -> str:
        """Write one step of every section, and return the vector of their outputs."""
        values = {self.model.entry: self._section_inputs()}
        for node in self._ordered_nodes():
            values[node] = self._compute(node, values)
        due = "" if all_lanes_due else self.due(self.lanes, -self.skew)
        for node, registers in self.registers.items():
            self.shift(registers, self._kind(node), values[node], due, self.lanes)
        outputs = values[self.model.output]
        self.shift(self.pipeline, self._kind(self.model.entry), outputs)
        return outputs

    def _section_inputs(self) -> str:
        entry = self.model.entry
        entering = self.load(self.buffer_place(entry), entry.type, 0, 0, self.lanes)
        if not self.in_series:
            return entering
        # The first lane takes the new sample, and each other an output of the lane before it.
        width = self.lanes * self.channels
        earlier = self.b.load(self._kind(entry), self.pipeline[-1])
        places = [*range(self.channels), *range(width, 2 * width - self.channels)]
        return self.b.pick(self.item, width, entering, places, earlier)

    def _compute(self, node: Node, values: dict[Node, str]) -> str:
        if node.op == Op.READ:
            register = self.registers[node.args[0]][node.tap.depth - 1]
            return self.b.load(self._kind(node), register)
        operands = [
            (self.coefficients.get((node, position)) or values[arg], arg.type)
            for position, arg in enumerate(node.args)
        ]
        value = self.ops(self.lanes).apply(node, operands)
        if self.watch and isinstance(node.type, Float):
            blocks = [each.block for each in self.counterparts[node]]
            self.record_nonfinite(blocks, value, node.type, -self.skew)
        return value

    def _store_outputs(self, outputs: str) -> None:
        """Store the output of the last section in series, or of every one side by side."""
        b = self.b
        channels = self.channels
        first_lane = self.lanes - 1 if self.in_series else 0
        for lane in range(first_lane, self.lanes):
            places = list(range(lane * channels, (lane + 1) * channels))
            value = b.pick(self.item, self.lanes * channels, outputs, places)
            now = self.buffer_place(self.sections[lane].output).pointer
            behind = b.offset(self.item, now, -lane * self.skew * channels)
            b.store(vector(self.item, channels), value, behind)

    def _ordered_nodes(self) -> list[Node]:
        """Return the model's reads and statements, each after its operands."""

        def needed_first(node: Node) -> tuple[Node, ...]:
            return () if node.op == Op.READ else node.args

        computed = dict.fromkeys(node for node in self.model.nodes if node.op != Op.CONST)
        return [node for (node,) in components(computed, needed_first)]
