"""The statements that compute one instant of a program, in C."""

from __future__ import annotations

import re
import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence

from flowdsp.backends.c.expressions import (
    ATOM,
    BITWISE,
    COMPARISONS,
    SUM,
    Expression,
    assigned,
    converted,
)
from flowdsp.backends.c.names import comment
from flowdsp.backends.c.state import Elements, Index, Memory, repeated
from flowdsp.compiler.instant_order import order_instant
from flowdsp.compiler.program import NAMING, Program
from flowdsp.ir.frames import row_strides
from flowdsp.ir.nodes import Node, array, walk
from flowdsp.ir.operations import ELEMENTWISE, Op
from flowdsp.ir.types import Fixed, Shape
from flowdsp.model.netlist import Netlist

#: The most operations that are written into one expression.
_WEIGHT = 8

At = Sequence[Index]


def indented(lines: Sequence[str]) -> list[str]:
    return [f"    {line}" if line else "" for line in lines]


def wrapped(line: str) -> list[str]:
    """Break a long statement at the spaces outside its indices."""
    if len(line) <= 100 or "/*" in line:
        return [line]
    hanging = " " * (len(line) - len(line.lstrip()) + 8)
    glued = re.sub(r"\[[^]]*]", lambda index: index[0].replace(" ", "@"), line)
    parts = textwrap.wrap(
        glued, 100, subsequent_indent=hanging, break_long_words=False, break_on_hyphens=False
    )
    return [part.replace("@", " ") for part in parts]


def braced(head: str, lines: Sequence[str]) -> list[str]:
    return [f"{head} {{", *indented(lines), "}"]


def _flat(at: At, strides: Shape, offset: int = 0) -> Index:
    index = Index(offset)
    for part, stride in zip(at, strides, strict=True):
        index = index.plus(part, stride)
    return index


class Statements:
    """Renders a program as runs of statements, each run on one clock.

    A scalar is a local variable named after its block, and a frame is an array in the state. What
    is used only once, within its block or element by element, is computed where it is used.

    Attributes:
        runs: In order, the clock and the lines of each.
        shared: The declarations of the variables that outlive their run.
        values: How each computed node is reached.
    """

    def __init__(
        self, program: Program, netlist: Netlist, memory: Memory, inputs: Mapping[Node, Elements]
    ) -> None:
        self.netlist, self.memory, self.maths = netlist, memory, memory.maths
        self.inputs, self.outputs = inputs, set(program.outputs)
        self.values: dict[Node, Elements] = {}
        self.shared: list[str] = []
        self.note = ""
        self.nodes = self._live(program.outputs)
        self.users: dict[Node, list[Node]] = defaultdict(list)
        for node in self.nodes:
            for arg in self.operands(node):
                self.users[arg].append(node)
        self.aliases = set(filter(self._is_alias, self.nodes))
        self.inlined = self._inlined()
        self.stores = {
            node: memory.keep(node, reads, program.pasts.get(node))
            for node in self.nodes
            if (reads := [user for user in self.users[node] if user.op == Op.READ])
        }
        order = order_instant(self.nodes, self.operands, list(netlist.instances))
        last = {timing: place for place, (timing, _) in enumerate(order)}
        self.runs = [
            (timing, [line for n in nodes for line in self._define(n, place < last[timing])])
            for place, (timing, nodes) in enumerate(order)
        ]

    def operands(self, node: Node) -> tuple[Node, ...]:
        return () if node in self.maths.ranges.decided or _is_phase(node) else node.args

    def _live(self, outputs: list[Node]) -> list[Node]:
        found, waiting = set(outputs), list(outputs)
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
        weights: dict[Node, int] = {}
        for node in self.nodes:
            if len(self.users[node]) != 1 or node in self.outputs or node in self.aliases:
                continue
            weight = 1 + sum(weights.get(arg, 0) for arg in node.args)
            if node.op == Op.COPY or (node.op == Op.SHIFT and node.places == 0):
                weight -= 1
            if _can_inline(node, self.users[node][0]) and weight < _WEIGHT:
                weights[node] = weight
        return set(weights)

    def flattened(self, node: Node, index: Index, stem: str) -> Expression:
        """Return an element of a node that lies in memory."""
        if node.op == Op.CONST and node not in self.values:
            data, type = array(node), self.maths.type(node)
            if not index.terms or not node.shape:
                return self.maths.constant(data.flat[index.constant * bool(node.shape)], type)
            if type in ("int8_t", "int16_t") and data.ravel().tolist() == list(range(data.size)):
                level = ATOM if str(index).isalnum() else SUM
                return converted(Expression(str(index), "size_t", level), type)
            table = self.memory.table(type, f"{stem}_table", data)
            self.values[node] = lambda k: Expression(f"{table}[{k}]", type)
        if node in self.aliases:
            return self.element(node.args[0], [index], stem)
        if node.op == Op.INDEX:
            return self.memory.counter(node.timing)
        elements = self.memory.reads.get(node) or self.values[node]
        return elements(index if node.shape else Index())

    def element(self, node: Node, at: At, stem: str) -> Expression:
        """Return an element of any node; a scalar has the same one everywhere."""
        at = at if node.shape else ()
        if node.op == Op.VIEW:
            return self.flattened(
                node.args[0], _flat(at, node.view.strides, node.view.offset), stem
            )
        if node in self.inlined:
            return self._computed(node, at)
        return self.flattened(node, _flat(at, row_strides(node.shape)), stem)

    def _computed(self, node: Node, at: At) -> Expression:
        maths = self.maths
        if node in maths.ranges.decided:
            return maths.constant(maths.ranges.decided[node])
        if node.op == Op.INPUT:
            return self.inputs[node](_flat(at, row_strides(node.shape)))
        if _is_phase(node):
            return self.memory.counter(node.timing, node.args[1].data)
        if node.op == Op.TAKE:
            base, indices = node.args
            place, (low, high) = (
                self.element(indices, at, node.block),
                maths.ranges.interval(indices),
            )
            if low < 0 or high >= base.size:
                place = maths.clamp(place, 0, base.size - 1)
            return self.flattened(base, Index.named(converted(place, "size_t").text), node.block)
        if node.op == Op.CAST and (inner := node.args[0]) in self.inlined and _is_count(inner):
            return converted(self.element(inner.args[0], at, node.block), maths.type(node))
        if node.op == Op.MIN and (inner := node.args[0]) in self.inlined and _is_clamp(node, inner):
            x = self.element(inner.args[0], at, node.block)
            return maths.clamp(x, inner.args[1].data, node.args[1].data)
        return maths.apply(node.op, node, [self.element(a, at, node.block) for a in node.args])

    def _define(self, node: Node, outlives: bool) -> list[str]:
        if node.op in NAMING or node in self.inlined or node in self.aliases:
            return []
        type, instance = self.maths.type(node), self.netlist.instances[node.block]
        final = node in self.outputs or any(
            user.op == Op.READ or user.block != node.block for user in self.users[node]
        )
        stem, declared = node.block + ("" if final else f"_{node.op}"), ""
        if node.shape:
            name = self.memory.field(type, stem, f"{node.block}, at this instant", node.size)
            self.values[node] = lambda k: Expression(f"{name}[{k}]", type)
        else:
            name = self.memory.names.fresh(f"{stem}_in" if node.op == Op.INPUT else stem)
            self.values[node] = lambda _: Expression(name, type)
            zero = self.maths.item(0, type)
            self.shared += [f"{type} {name} = {zero};"] * outlives
            declared = "" if outlives else f"{type} "
        if node.op == Op.CONCAT:
            lines = self._concat(node, type)
        else:
            at = _loop_indices(node.shape)
            target = declared + self.element(node, at, stem).text
            if node.op == Op.FOLD:
                lines = self._fold(node, at, target, type)
            else:
                value = assigned(self._computed(node, at), type)
                lines = [f"{'const ' * bool(declared)}{target} = {value};"]
            lines = _loops(node.shape, at, lines)
        note = comment(f"{', '.join(self._blocks(node))}: {instance.spec.type}")
        if note != self.note:
            short = final and len(lines) == 1 and len(lines[0] + note) < 92
            lines, self.note = [f"{lines[0]} {note}"] if short else [note, *lines], note
        return lines + (self.stores[node](self.values[node]) if node in self.stores else [])

    def _blocks(self, node: Node) -> list[str]:
        """Return the blocks whose work one statement does."""
        parts = [node]
        for part in parts:
            parts += (arg for arg in self.operands(part) if arg in self.inlined)
        return list(dict.fromkeys(part.block for part in reversed(parts)))

    def _fold(self, node: Node, at: At, target: str, type: str) -> list[str]:
        rows, first, total = node.args[0], 0, self.element(node, at, node.block)
        if len(node.args) > 1:
            start = self.element(node.args[1], at, node.block)
        elif node.fold_op == Op.ADD:  # adding to -0.0 changes nothing, not even the sign of a zero
            start = self.maths.constant(-0.0, type)
        else:
            start, first = self.element(rows, [Index(), *at], node.block), 1
        term = self.element(rows, [Index.named("k"), *at], node.block)
        step = self.maths.apply(node.fold_op, node, [total, term])
        update = f"{total.text} = {assigned(step, type)};"
        if step.type == type and step.text.startswith(f"{total.text} + "):
            update = f"{total.text} += {term.text};"
        head = f"for (size_t k = {first}; k < {rows.shape[0]}; k++)"
        return [f"{target} = {assigned(start, type)};", *braced(head, [update])]

    def _concat(self, node: Node, type: str) -> list[str]:
        lines, offset = [], 0
        for part in node.args:
            at = _loop_indices(part.shape)
            target = self.values[node](_flat(at, row_strides(part.shape), offset)).text
            value = assigned(self.element(part, at, node.block), type)
            lines += _loops(part.shape, at, [f"{target} = {value};"])
            offset += part.size
        return lines

    def copied(self, node: Node, type: str, target: Elements) -> str:
        """Return the statement that copies a computed node."""
        value = self.values[node]
        return repeated(node.size, lambda k: f"{target(k).text} = {assigned(value(k), type)};")


def _is_phase(node: Node) -> bool:
    """Whether a node is the sample's number modulo a constant, which a small counter gives."""
    if node.op != Op.IMOD or node.shape:
        return False
    n, modulus = node.args
    if n.op == Op.SUB and n.args[1].op == Op.CONST and not n.args[1].data:
        n = n.args[0]
    return n.op == Op.INDEX and modulus.op == Op.CONST and 0 < modulus.data < 2**62


def _is_count(node: Node) -> bool:
    """Whether a node is the double of a short integer, which may as well be cast at once."""
    number = node.args[0].type if node.op == Op.CAST else None
    return isinstance(number, Fixed) and not number.frac and number.bits <= 24


def _is_clamp(outer: Node, inner: Node) -> bool:
    if inner.op != Op.MAX or not isinstance(outer.type, Fixed):
        return False
    low, high = inner.args[1], outer.args[1]
    return all(n.op == Op.CONST and not n.shape for n in (low, high)) and low.data <= high.data


def _can_inline(node: Node, user: Node) -> bool:
    if node.op not in ELEMENTWISE and node.op != Op.TAKE:
        return False
    # Compilers take a comparison of these for a slip of the pen, and warn.
    if user.op in COMPARISONS and (
        node.op in COMPARISONS | BITWISE or node.op in (Op.SELECT, Op.COPY)
    ):
        return False
    if user.op == Op.TAKE and node is user.args[0]:
        return False
    if node.shape:
        return user.op in ELEMENTWISE or user.op in (Op.TAKE, Op.FOLD, Op.CONCAT)
    alike = user.op in ELEMENTWISE or user.op == Op.TAKE
    return alike and not user.shape and user.block == node.block


def _loop_indices(shape: Shape) -> list[Index]:
    single = sum(n > 1 for n in shape) == 1
    names = ("j" if single else f"j{axis}" for axis in range(len(shape)))
    return [Index.named(name) if n > 1 else Index() for n, name in zip(shape, names, strict=True)]


def _loops(shape: Shape, at: At, lines: list[str]) -> list[str]:
    for count, index in reversed(list(zip(shape, at, strict=True))):
        if count > 1:
            lines = braced(f"for (size_t {index} = 0; {index} < {count}; {index}++)", lines)
    return lines
