"""The datapath: a program's nodes go in, and a word for each element of each node comes out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from flowdsp.backends.verilog import operations
from flowdsp.backends.verilog.clocks import Age, Clocks
from flowdsp.backends.verilog.delay_lines import DelayLine
from flowdsp.backends.verilog.logic import Logic
from flowdsp.backends.verilog.words import Part, Table, Word, low_zeros
from flowdsp.compiler.counters import as_counter
from flowdsp.compiler.instant_order import order_instant
from flowdsp.compiler.program import Program
from flowdsp.graph_walks import components
from flowdsp.ir.frames import joined_parts, row_strides
from flowdsp.ir.intervals import Interval
from flowdsp.ir.nodes import Node, array
from flowdsp.ir.operations import COMPARISONS, Op
from flowdsp.ir.types import INDEX, Fixed


def is_picked_from(node: Node) -> bool:
    """Whether a node may be large, since only those of its elements are built that are used."""
    return node.op in (Op.CONST, Op.VIEW) or (node.op == Op.READ and node.tap.span > 0)


class Datapath:
    """Builds the words of some nodes, given those of the inputs."""

    def __init__(
        self, logic: Logic, clocks: Clocks, program: Program, inputs: Mapping[Node, list[Word]]
    ) -> None:
        self.logic = logic
        self.clocks = clocks
        self.program = program
        self.words = dict(inputs)
        self._lines: dict[Node, list[DelayLine]] = {}
        self._tables: dict[Node, Table] = {}

    def build(self, nodes: list[Node], blocks: Sequence[str]) -> None:
        users = self.program.users(nodes)
        for node in _in_order(nodes, blocks):
            if node.op == Op.INPUT or is_picked_from(node):
                continue
            self.logic.block, self.logic.timing = node.block, node.timing
            words = [self.logic.within(word, node.fixed.interval) for word in self._computed(node)]
            self.words[node] = words
            if name := _name(node, users[node]):
                for k, word in enumerate(words):
                    word.called(f"{name}_{k}" if node.shape else name)
            for line, word in zip(self._lines.get(node, ()), words, strict=False):
                line.source = word

    def element(self, node: Node, k: int) -> Word:
        """Return an element of a flattened node; a scalar has the same one everywhere."""
        k = k if node.shape else 0
        if node.op == Op.CONST:
            return self.logic.const(int(array(node).flat[k]))
        if node.op == Op.VIEW:
            at = zip(np.unravel_index(k, node.shape), node.view.strides, strict=True) if k else ()
            return self.element(node.args[0], node.view.offset + sum(int(i) * s for i, s in at))
        if is_picked_from(node):
            return self._read(node, k)
        return self.words[node][k]

    def _computed(self, node: Node) -> list[Word]:
        elements = range(node.size)
        if counter := as_counter(node):
            return [self.clocks.counter(node.timing, counter.modulus, counter.offset)]
        match node.op:
            case Op.INDEX:
                return [self.clocks.counter(node.timing, INDEX.high)]
            case Op.READ:
                return [self._read(node, k) for k in elements]
            case Op.TAKE:
                return [self._taken(node, self.element(node.args[1], k)) for k in elements]
            case Op.CONCAT:
                return self._joined(node)
            case Op.FOLD:
                return [self._folded(node, k) for k in elements]
        if bounds := _clamp_bounds(node):
            return [
                self.logic.clamp(self.element(node.args[0].args[0], k), bounds) for k in elements
            ]
        return [operations.apply(self.logic, node, self._operands(node, k)) for k in elements]

    def _operands(self, node: Node, k: int) -> list[Word]:
        """Return one element of each operand.

        Where the sample's number is only held against a constant, it need not count far past it.
        """
        words = [self.element(arg, k) for arg in node.args]
        if node.op in COMPARISONS or node.op == Op.MIN:
            for place, arg in enumerate(node.args):
                limit = words[1 - place].value
                if arg.op == Op.INDEX and limit is not None:
                    words[place] = self.clocks.stopping_counter(node.timing, max(limit, 0) + 1)
        return words

    def _lines_of(self, source: Node) -> list[DelayLine]:
        """Return a delay line for each element of a source."""
        if source not in self._lines:
            pasts = self.program.pasts.get(source, np.zeros((0, source.size), int))
            self._lines[source] = []
            for k, past in enumerate(pasts.reshape(-1, source.size).T.tolist()):
                # In a loop the source is yet to be built, and only its type gives its range.
                word = self.words[source][k] if source in self.words else None
                values = word.range if word else source.fixed.interval
                values = values.union(Fixed.holding(*past or [0]).interval)
                name = f"{source.block}_{k}" if source.shape else source.block
                line = DelayLine(name, values, source.timing, past)
                if word:
                    line.source = word
                    line.zeros = min([word.zeros, *map(low_zeros, past)])
                self._lines[source].append(line)
        return self._lines[source]

    def _age(self, read: Node) -> Age:
        return self.clocks.age(read.tap, read.args[0].timing, read.timing)

    def _read(self, read: Node, k: int) -> Word:
        source = read.args[0]
        row, column = divmod(k, source.size)
        least, more = self._age(read)
        older = max(read.tap.span - 1, 0) - row
        return self._lines_of(source)[column].tap(self.logic, Age(least + older, more))

    def _taken(self, node: Node, index: Word) -> Word:
        logic = self.logic
        frame = node.args[0]
        if frame.op == Op.CONST:
            return self._looked_up(frame, index)
        if frame.op == Op.READ and frame.tap.span and not frame.args[0].shape:  # a variable delay
            older = logic.sub(
                logic.const(frame.size - 1), logic.clamp(index, Interval(0, frame.size - 1))
            )
            least, more = self._age(frame)
            return self._lines_of(frame.args[0])[0].tap(logic, Age(least, logic.add(more, older)))
        return logic.choice(index, [self.element(frame, k) for k in range(frame.size)])

    def _looked_up(self, constants: Node, index: Word) -> Word:
        """Return an entry of a table. An index that stays in one column needs only that column."""
        name = f"{self.logic.block}_table"
        entries = array(constants).ravel()
        row, stride, offset = _as_row_and_column(index)
        if stride > 1 and not row.signed and row.range.high < entries.size:
            places = [offset + stride * each for each in range(row.range.high + 1)]
            column = [entries[min(max(place, 0), entries.size - 1)] for place in places]
            return self.logic.lookup(Table(name, column), row)
        if constants not in self._tables:
            self._tables[constants] = Table(name, entries.tolist())
        return self.logic.lookup(self._tables[constants], index)

    def _joined(self, node: Node) -> list[Word]:
        words: dict[int, Word] = {}
        for part, start in joined_parts(node):
            for k, at in enumerate(np.ndindex(part.shape)):
                words[start + int(np.dot(at, row_strides(node.shape)))] = self.element(part, k)
        return [words[k] for k in range(node.size)]

    def _folded(self, node: Node, k: int) -> Word:
        """Combine a column of a frame as a tree, which for integers gives the same bits."""
        rows = node.args[0]
        terms = [self.element(start, k) for start in node.args[1:]]
        terms += [self.element(rows, row * node.size + k) for row in range(rows.shape[0])]
        while len(terms) > 1:
            pairs = [terms[at : at + 2] for at in range(0, len(terms), 2)]
            terms = [
                operations.apply(self.logic, node, pair) if len(pair) == 2 else pair[0]
                for pair in pairs
            ]
        return terms[0]


def _name(node: Node, users: list[Node | None]) -> str:
    """Return the name of a block's output or of its next state, and "" for its other nodes."""
    if any(user is None or user.block != node.block for user in users):
        return node.block
    return f"{node.block}_next" if any(user and user.op == Op.READ for user in users) else ""


def _in_order(nodes: list[Node], blocks: Sequence[str]) -> list[Node]:
    """Order nodes as within an instant, but outside loops put a read after its source.

    A delay then needs only the bits that its input really has.
    """
    runs = order_instant(nodes, lambda node: node.args, blocks)
    in_an_instant = [node for run in runs for node in run.nodes]
    return [node for loop in components(in_an_instant, lambda node: node.args) for node in loop]


def _as_row_and_column(index: Word) -> tuple[Word, int, int]:
    """Return an index as ``row * stride + offset``."""
    offset = 0
    if index.part == Part.ADD and (added := index.args[1].value) is not None:
        index, offset = index.args[0], added
    if index.part == Part.SHIFT and index.detail > 0:
        return index.args[0], 1 << index.detail, offset
    is_scaled_flag = index.part == Part.SELECT and index.args[2].value == 0
    if (index.part == Part.MUL or is_scaled_flag) and index.args[1].value is not None:
        return index.args[0], index.args[1].value, offset
    return index, 1, offset


def _clamp_bounds(node: Node) -> Interval | None:
    """Return the limits of ``min(max(x, low), high)``, if they are constants."""
    if node.op != Op.MIN or node.args[0].op != Op.MAX:
        return None
    low, high = node.args[0].args[1], node.args[1]
    if all(limit.op == Op.CONST and not limit.shape for limit in (low, high)):
        return Interval(low.data, high.data)
    return None
