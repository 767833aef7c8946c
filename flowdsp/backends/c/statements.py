"""The statements of exported C: a program goes in, and the lines of one instant come out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from flowdsp.backends.c import fft
from flowdsp.backends.c.expressions import (
    ATOM,
    BITWISE,
    COMPARISONS,
    SUM,
    Expression,
    assigned,
    converted,
)
from flowdsp.backends.c.formatting import TEXT_WIDTH, braced, comment
from flowdsp.backends.c.indices import (
    Elements,
    Index,
    Subscripts,
    flat_index,
    loop_counters,
    nested_loops,
    repeated,
)
from flowdsp.backends.c.state import StateStruct, Store
from flowdsp.compiler.counters import as_counter
from flowdsp.compiler.instant_order import order_instant
from flowdsp.compiler.program import NAMING, Program
from flowdsp.ir.fft import passes
from flowdsp.ir.frames import joined_parts, row_strides
from flowdsp.ir.nodes import Node, array, walk
from flowdsp.ir.operations import ELEMENTWISE, Op
from flowdsp.ir.taps import Timing
from flowdsp.ir.types import Fixed
from flowdsp.model.netlist import Netlist

#: One expression holds fewer operations than this.
_EXPRESSION_SIZE = 8
#: Single precision holds every integer of this many bits.
_FLOAT_INTEGER_BITS = 24


class Statements:
    """Renders a program as runs of statements, each run on one clock.

    A scalar is a local variable named after its block, and a frame is an array in the state. What
    is used only once, within its block or element by element, is computed where it is used.

    Attributes:
        runs: In order, the clock and the lines of each.
        shared: The declarations of the variables that outlive their run.
        values: How each computed node is reached.
        inlined: The nodes that are computed where they are used.
        aliases: The copies that are never made, since their elements are used where they lie.
    """

    def __init__(
        self,
        program: Program,
        netlist: Netlist,
        state: StateStruct,
        inputs: Mapping[Node, Elements],
    ) -> None:
        self.netlist = netlist
        self.state = state
        self.maths = state.maths
        self.inputs = inputs
        self.outputs = set(program.outputs)
        self.values: dict[Node, Elements] = {}
        self.shared: list[str] = []
        self.last_comment = ""
        self.nodes = self._live(program.outputs)
        self.users: dict[Node, list[Node]] = defaultdict(list)
        for node in self.nodes:
            for arg in self.operands(node):
                self.users[arg].append(node)
        self.aliases = set(filter(self._is_alias, self.nodes))
        self.inlined = self._inlined()
        self.stores: dict[Node, Store] = {}
        for node in self.nodes:
            reads = [user for user in self.users[node] if user.op == Op.READ]
            if reads:
                self.stores[node] = state.keep(node, reads, program.pasts.get(node))
        self.runs = self._write_runs()

    def _write_runs(self) -> list[tuple[Timing, list[str]]]:
        order = order_instant(self.nodes, self.operands, list(self.netlist.instances))
        last_run = {timing: position for position, (timing, _) in enumerate(order)}
        runs = []
        for position, (timing, nodes) in enumerate(order):
            lines = []
            for node in nodes:
                lines += self._define(node, outlives_run=position < last_run[timing])
            runs.append((timing, lines))
        return runs

    def operands(self, node: Node) -> tuple[Node, ...]:
        """Return the operands that the C for a node really uses."""
        if node in self.maths.ranges.decided or _is_phase(node):
            return ()
        return node.args

    def _live(self, outputs: list[Node]) -> list[Node]:
        """Return the nodes that the outputs need, operands first."""
        found = set(outputs)
        waiting = list(outputs)
        for node in waiting:
            new = set(self.operands(node)) - found
            found |= new
            waiting += new
        return [node for node in walk(outputs) if node in found]

    def _is_alias(self, node: Node) -> bool:
        """Whether a node is the copy of a vector whose elements can be reached where they lie."""
        if node.op != Op.COPY or len(node.shape) != 1 or node in self.outputs:
            return False
        kept = any(user.op == Op.READ for user in self.users[node])
        return node.args[0].op in NAMING and not kept

    def _inlined(self) -> set[Node]:
        """Return the nodes that have one user, and fit in its expression."""
        sizes: dict[Node, int] = {}
        for node in self.nodes:
            if len(self.users[node]) != 1 or node in self.outputs or node in self.aliases:
                continue
            size = sum(sizes.get(arg, 0) for arg in node.args)
            does_nothing = node.op == Op.COPY or (node.op == Op.SHIFT and node.places == 0)
            if not does_nothing:
                size += 1
            if _can_inline(node, self.users[node][0]) and size < _EXPRESSION_SIZE:
                sizes[node] = size
        return set(sizes)

    def flattened(self, node: Node, index: Index, stem: str) -> Expression:
        """Return an element of a node that lies in memory. A new table is named after `stem`."""
        if node.op == Op.CONST and node not in self.values:
            return self._constant_element(node, index, stem)
        if node in self.aliases:
            return self.element(node.args[0], [index], stem)
        if node.op == Op.INDEX:
            return self.state.counter(node.timing)
        elements = self.state.reads.get(node) or self.values[node]
        return elements(index if node.shape else Index())

    def _constant_element(self, node: Node, index: Index, stem: str) -> Expression:
        """Return an element of a constant, making a table only if there is no other way."""
        data = array(node)
        type = self.maths.type(node)
        if not node.shape:
            return self.maths.constant(data.flat[0], type)
        if not index.terms:
            return self.maths.constant(data.flat[index.constant], type)
        if type in ("int8_t", "int16_t") and data.ravel().tolist() == list(range(data.size)):
            # Each element of 0, 1, 2, ... is its own index.
            level = ATOM if str(index).isalnum() else SUM
            return converted(Expression(str(index), "size_t", level), type)
        table = self.state.table(type, f"{stem}_table", data)
        self.values[node] = lambda k: Expression(f"{table}[{k}]", type)
        return self.values[node](index)

    def element(self, node: Node, at: Subscripts, stem: str) -> Expression:
        """Return an element of any node; a scalar has the same one everywhere."""
        at = at if node.shape else ()
        if node.op == Op.VIEW:
            return self.flattened(
                node.args[0], flat_index(at, node.view.strides, node.view.offset), stem
            )
        if node in self.inlined:
            return self._computed(node, at)
        return self.flattened(node, flat_index(at, row_strides(node.shape)), stem)

    def _computed(self, node: Node, at: Subscripts) -> Expression:
        """Return the expression that works out an element of a node from its operands."""
        maths = self.maths
        if node in maths.ranges.decided:
            return maths.constant(maths.ranges.decided[node])
        if node.op == Op.INPUT:
            return self.inputs[node](flat_index(at, row_strides(node.shape)))
        if _is_phase(node):
            return self.state.counter(node.timing, node.args[1].data)
        if node.op == Op.TAKE:
            return self._take(node, at)
        inner = node.args[0]
        if node.op == Op.CAST and inner in self.inlined and _is_exact_in_float(inner):
            return converted(self.element(inner.args[0], at, node.block), maths.type(node))
        if node.op == Op.MIN and inner in self.inlined and _is_clamp(node, inner):
            x = self.element(inner.args[0], at, node.block)
            return maths.clamp(x, inner.args[1].data, node.args[1].data)
        return maths.apply(node, [self.element(arg, at, node.block) for arg in node.args])

    def _take(self, node: Node, at: Subscripts) -> Expression:
        table, indices = node.args
        index = self.element(indices, at, node.block)
        low, high = self.maths.ranges.interval(indices)
        if low < 0 or high >= table.size:
            index = self.maths.clamp(index, 0, table.size - 1)
        return self.flattened(table, Index.named(converted(index, "size_t").text), node.block)

    def _define(self, node: Node, outlives_run: bool) -> list[str]:
        """Return the lines that compute a node, and keep it for its reads."""
        if node.op in NAMING or node in self.inlined or node in self.aliases:
            return []
        is_block_result = node in self.outputs or any(
            user.op == Op.READ or user.block != node.block for user in self.users[node]
        )
        stem = node.block if is_block_result else f"{node.block}_{node.op}"
        self._add_variable(node, stem, outlives_run)
        if node.op == Op.CONCAT:
            lines = self._concat(node)
        elif node.op == Op.SCAN:
            lines = self._scan(node)
        elif node.op == Op.FFT:
            lines = self._fft(node)
        else:
            lines = self._assignment(node, stem, declares=not node.shape and not outlives_run)
        lines = self._commented(node, lines, may_share_line=is_block_result)
        if node in self.stores:
            lines += self.stores[node](self.values[node])
        return lines

    def _add_variable(self, node: Node, stem: str, outlives_run: bool) -> None:
        type = self.maths.type(node)
        if node.shape:
            name = self.state.field(type, stem, f"{node.block}, at this instant", node.size)
            self.values[node] = lambda k: Expression(f"{name}[{k}]", type)
            return
        name = self.state.names.fresh(f"{stem}_in" if node.op == Op.INPUT else stem)
        self.values[node] = lambda _: Expression(name, type)
        if outlives_run:
            self.shared.append(f"{type} {name} = {self.maths.initial_value(0, type)};")

    def _assignment(self, node: Node, stem: str, declares: bool) -> list[str]:
        type = self.maths.type(node)
        at = loop_counters(node.shape)
        target = self.element(node, at, stem).text
        if node.op == Op.FOLD:
            lines = self._fold(node, at, f"{type} {target}" if declares else target)
        else:
            if declares:
                target = f"const {type} {target}"
            lines = [f"{target} = {assigned(self._computed(node, at), type)};"]
        return nested_loops(node.shape, at, lines)

    def _commented(self, node: Node, lines: list[str], may_share_line: bool) -> list[str]:
        """Say which blocks some lines come from, unless the last comment said the same."""
        block_type = self.netlist.instances[node.block].spec.type
        note = comment(f"{', '.join(self._blocks(node))}: {block_type}")
        if note == self.last_comment:
            return lines
        self.last_comment = note
        if may_share_line and len(lines) == 1 and len(lines[0] + note) < TEXT_WIDTH:
            return [f"{lines[0]} {note}"]
        return [note, *lines]

    def _blocks(self, node: Node) -> list[str]:
        """Return the blocks whose work one statement does."""
        parts = [node]
        for part in parts:
            parts += (arg for arg in self.operands(part) if arg in self.inlined)
        return list(dict.fromkeys(part.block for part in reversed(parts)))

    def _fold(self, node: Node, at: Subscripts, target: str) -> list[str]:
        rows = node.args[0]
        type = self.maths.type(node)
        total = self.element(node, at, node.block)
        first = 0
        if len(node.args) > 1:
            start = self.element(node.args[1], at, node.block)
        elif node.fold_op == Op.ADD:  # adding to -0.0 changes nothing, not even the sign of a zero
            start = self.maths.constant(-0.0, type)
        else:
            start = self.element(rows, [Index(), *at], node.block)
            first = 1
        term = self.element(rows, [Index.named("k"), *at], node.block)
        step = self.maths.apply(node, [total, term])
        update = f"{total.text} = {assigned(step, type)};"
        if step.type == type and step.text.startswith(f"{total.text} + "):
            update = f"{total.text} += {term.text};"
        head = f"for (size_t k = {first}; k < {rows.shape[0]}; k++)"
        return [f"{target} = {assigned(start, type)};", *braced(head, [update])]

    def _scan(self, node: Node) -> list[str]:
        at = loop_counters(node.shape[1:])
        row = [Index.named("k"), *at]
        term = self.element(node.args[0], row, node.block)
        # Adding to -0.0 changes nothing, not even the sign of a zero.
        head = f"for (size_t k = 0; k < {node.shape[0]}; k++)"
        total = self.state.names.fresh(f"{node.block}_total")
        step = [
            f"{total} += {term.text};",
            f"{self.element(node, row, node.block).text} = {total};",
        ]
        return nested_loops(node.shape[1:], at, [f"double {total} = -0.0;", *braced(head, step)])

    def _fft(self, node: Node) -> list[str]:
        """Call the passes, which write the node's own array and another in turn."""
        steps = passes(node.shape[1])
        sequences = node.size // (2 * node.shape[1])
        work = self.state.field("double", f"{node.block}_work", "between the passes", node.size)
        arrays = [f"&{self.values[node](Index()).text}", work]
        source = f"&{self.values[node.args[0]](Index()).text}"
        lines = []
        for number, step in enumerate(steps):
            target = arrays[(len(steps) - 1 - number) % 2]
            twiddles = self.state.twiddles(step) if step.length > 1 else None
            lines.append(fft.call(step, sequences, source, target, twiddles))
            source = target
        return lines

    def _concat(self, node: Node) -> list[str]:
        type = self.maths.type(node)
        lines = []
        for part, start in joined_parts(node):
            at = loop_counters(part.shape)
            target = self.values[node](flat_index(at, row_strides(node.shape), start)).text
            value = assigned(self.element(part, at, node.block), type)
            lines += nested_loops(part.shape, at, [f"{target} = {value};"])
        return lines

    def copied(self, node: Node, type: str, target: Elements) -> str:
        """Return the statement that copies a computed node."""
        value = self.values[node]
        return repeated(node.size, lambda k: f"{target(k).text} = {assigned(value(k), type)};")


def _is_phase(node: Node) -> bool:
    """Whether a node is the sample's number modulo a constant, which a small counter gives."""
    counter = as_counter(node)
    return counter is not None and counter.offset == 0


def _is_exact_in_float(node: Node) -> bool:
    """Whether a node casts so short an integer that a further cast can start from the integer."""
    number = node.args[0].type if node.op == Op.CAST else None
    return isinstance(number, Fixed) and not number.frac and number.bits <= _FLOAT_INTEGER_BITS


def _is_clamp(outer: Node, inner: Node) -> bool:
    """Whether a `min` and its operand are ``min(max(x, low), high)``, with constant limits."""
    if inner.op != Op.MAX or not isinstance(outer.type, Fixed):
        return False
    low, high = inner.args[1], outer.args[1]
    return all(n.op == Op.CONST and not n.shape for n in (low, high)) and low.data <= high.data


def _can_inline(node: Node, user: Node) -> bool:
    if node.op not in ELEMENTWISE and node.op != Op.TAKE:
        return False
    # Compilers warn if the result of a comparison or of a bitwise operation is compared, since it
    # is often a mistake. A select or a copy may hold such a result.
    suspicious = node.op in COMPARISONS or node.op in BITWISE or node.op in (Op.SELECT, Op.COPY)
    if suspicious and user.op in COMPARISONS:
        return False
    if user.op == Op.TAKE and node is user.args[0]:
        return False
    element_by_element = user.op in ELEMENTWISE or user.op == Op.TAKE
    if node.shape:
        return element_by_element or user.op in (Op.FOLD, Op.SCAN, Op.CONCAT)
    return element_by_element and not user.shape and user.block == node.block
