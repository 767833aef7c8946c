"""Computing the elements of a node: a node and some lanes go in, and an LLVM value comes out."""

from __future__ import annotations

from collections.abc import Hashable

from flowdsp.backends.llvm.arena import ArenaLayout
from flowdsp.backends.llvm.builder import Int, element_type, splat
from flowdsp.backends.llvm.kernel import Kernel, Lanes, Place
from flowdsp.backends.llvm.look_ups import look_up
from flowdsp.backends.llvm.ranks import has_long_network, ranked_in_a_loop
from flowdsp.compiler.counters import as_counter, depends_only_on_time
from flowdsp.compiler.dependence import Need
from flowdsp.compiler.stages import Stage
from flowdsp.ir.frames import broadcast, layout, slice_start
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import Fixed, Float, Number, Shape


class ElementKernel(Kernel):
    """A kernel that can load or compute any elements of the nodes in its stage.

    Attributes:
        scalars: The value of each scalar that has been computed for the present sample.
        frames: Where each frame lies that has been computed for the present sample.
    """

    def __init__(self, stage: Stage, memory: ArenaLayout, watch: bool) -> None:
        super().__init__(stage, memory, watch)
        self.scalars: dict[Node, str] = {}
        self.frames: dict[Node, Place] = {}
        self._unrepeated: dict[Node, Node] = {}

    def place(self, node: Node) -> Place:
        if node.op == Op.CONST:
            return self.constant_place(node)
        if node.op != Op.READ:
            return self.frames.get(node) or self.buffer_place(node)
        source = node.args[0]
        if self.memory.is_local(self.stage, Need(source, node)):
            return Place(self.registers[source][node.tap.depth - 1])
        return self.buffer_place(source, node.tap)

    def element(self, node: Node, lanes: Lanes) -> str:
        """Return some elements of an operand; a scalar fills every lane."""
        if not node.shape:
            lanes = Lanes(number=lanes.number)
        key = (_identity(node), lanes)
        if key not in self.available:
            self.available[key] = self._fetch(node, lanes)
        return self.available[key]

    def _fetch(self, node: Node, lanes: Lanes) -> str:
        if node in self.scalars and lanes.number == self.steps:
            return self.scalars[node]
        base, offset, strides = layout(node)
        if base.op == Op.CONST and not base.shape:
            return self._scalar_constant(base, lanes.number)
        if base.op == Op.INDEX:
            return self._spread(self.sample_numbers(self.steps), base.type, lanes.number)
        if base in self.scalars:
            return self._spread(self.scalars[base], base.type, lanes.number)
        if node in self.memory.graph.inlined:
            return self.compute(node, lanes)
        if base in self.memory.graph.inlined:
            start = slice_start(node)
            assert start is not None
            if not node.shape:
                return self.element(base, lanes._replace(first=start))
            moved = tuple(map(self.b.add, lanes.first, start))
            return self.element(base, lanes._replace(first=moved))
        if node.op == Op.CONST and 0 in node.data.strides:
            base, offset, strides = self._without_repeats(node)
        place = self.place(base)
        first = self.flat_index(offset, lanes, strides)
        lane_stride = place.time_stride if lanes.axis is None else strides[lanes.axis]
        return self.load(place, node.type, first, lane_stride, lanes.number)

    def flat_index(self, offset: Int, lanes: Lanes, strides: Shape) -> Int:
        """Return where the first lane's element lies, in a frame with this offset and strides."""
        for index, stride in zip(lanes.first, strides, strict=True):
            offset = self.b.add(offset, self.b.mul(index, stride))
        return offset

    def _without_repeats(self, table: Node) -> tuple[Node, int, Shape]:
        """Return the layout of a broadcast constant over a table that has each value once."""
        data = table.data[tuple(slice(None) if step else slice(1) for step in table.data.strides)]
        base = self._unrepeated.setdefault(table, Node(Op.CONST, (), table.type, data.shape, data))
        # Broadcasting a constant would give a constant again, so a stand-in supplies the strides.
        stand_in = Node(Op.COPY, (), table.type, data.shape)
        _, offset, strides = layout(broadcast(stand_in, table.shape))
        return base, offset, strides

    def _spread(self, value: str, number: Number, lanes: int) -> str:
        """Give every lane of a frame the value of a scalar."""
        width = self.steps * self.channels
        places = list(range(width)) * (lanes // self.steps)
        return self.b.pick(element_type(number), width, value, places)

    def _scalar_constant(self, node: Node, lanes: int) -> str:
        number = node.type
        # An integer in the narrowest type that holds it is part of a block's equation, such as a
        # mask or a divisor. No parameter changes it, so it is written into the code.
        if isinstance(number, Fixed) and number == Fixed.holding(node.data, frac=number.frac):
            return splat(element_type(number), lanes * self.channels, node.data)
        if (node, lanes) not in self.invariants:
            place = self.constant_place(node)
            with self.b.hoisted():
                self.invariants[node, lanes] = self.load(place, number, 0, 0, lanes)
        return self.invariants[node, lanes]

    def compute(self, node: Node, lanes: Lanes) -> str:
        """Work out some elements of a node from its operands."""
        if node.op == Op.FOLD:
            (value,) = self.folds([node], lanes)
        elif node.op == Op.TAKE:
            value = look_up(self, node, lanes)
        elif has_long_network(node):
            value = ranked_in_a_loop(self, node, lanes)
        elif remainders := self._counter(node):
            value = remainders
        else:
            operands = [(self.element(arg, lanes), arg.type) for arg in node.args]
            value = self.ops(lanes.number).apply(node, operands)
        return self.checked(node, value, lanes)

    def checked(self, node: Node, value: str, lanes: Lanes) -> str:
        """Return some elements of a node. Under watch, note if they are not finite."""
        if self.watch and isinstance(node.type, Float):
            pace = 1 if self.steps > 1 else 0
            self.record_nonfinite([node.block] * lanes.number, value, node.type, pace)
        return value

    def _counter(self, node: Node) -> str | None:
        """Return a node's value if it counts the samples round a period."""
        counter = as_counter(node)
        return self.remainders(*counter) if counter else None

    def folds(self, nodes: list[Node], lanes: Lanes) -> list[str]:
        """Work out some folds over as many rows in one loop, where they share what they load."""
        b = self.b
        ops = self.ops(lanes.number)
        first_row = 0 if len(nodes[0].args) > 1 else 1
        totals = []
        for node in nodes:
            # Without a value to start from, a fold starts from its first row.
            start = node.args[-1]
            value = self.element(start, lanes.in_row(0) if first_row else lanes)
            item = element_type(node.type)
            value = ops.resize(value, element_type(start.type), item)
            totals.append((ops.kind(item), b.variable(ops.kind(item), value)))
        with self.loop(first_row, nodes[0].args[0].shape[0]) as k:
            for node, (kind, total) in zip(nodes, totals, strict=True):
                rows = node.args[0]
                row = self.element(rows, lanes.in_row(k)), rows.type
                b.store(kind, ops.apply(node, [(b.load(kind, total), node.type), row]), total)
        return [b.load(kind, total) for kind, total in totals]

    def is_same_in_all_channels(self, node: Node) -> bool:
        return depends_only_on_time(node)


def _identity(node: Node) -> Hashable:
    """Return a value that is equal for reads and views of the same samples."""
    if node.op == Op.READ:
        return node.args[0], node.tap
    if node.op == Op.VIEW:
        return _identity(node.args[0]), node.view
    return node
