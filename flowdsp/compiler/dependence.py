"""The dependence graph: a program goes in, and its statements and what each needs come out.

A statement is a node that is computed and kept, if only in a register. Reads and views only name
samples that exist already, so they become the edges::

    program:     s = add(x, g)    d = read(s, -1)    g = mul(d, 0.5)
    statements:  s needs x and g                     g needs s, one sample ago
"""

from __future__ import annotations

from typing import NamedTuple

from flowdsp.compiler.program import NAMING, Program, Users
from flowdsp.ir.nodes import Node, walk
from flowdsp.ir.operations import ELEMENTWISE, Op
from flowdsp.ir.taps import DIRECT, Tap, same_instant

#: The back ends recurse through inlined frames, so a longer chain of them is cut by a statement.
_INLINE_DEPTH = 24


class Need(NamedTuple):
    """A use of a statement or an input, through a read or, if `read` is None, directly."""

    source: Node
    read: Node | None

    @property
    def tap(self) -> Tap:
        return self.read.tap if self.read else DIRECT

    def is_present(self, user: Node) -> bool:
        """Return whether the sample may be computed at the very instant at which it is used."""
        return same_instant(self.tap, self.source.timing, user.timing)


class Dependence:
    """The statements of a program, and how they depend on each other.

    Attributes:
        statements: Each comes after those that it needs directly.
        needs, users: For each statement, what it reads and which statements read it.
        inlined: The frames that are used once, element by element. They are no statements: the
            user computes each element as it goes, and no frame is stored.
        framed: The statements that work on frames, and so cannot hold many time steps in a vector.
        side: The statements that serve only counts, such as that of overflows, and no output.
    """

    def __init__(self, program: Program) -> None:
        nodes = program.nodes
        self.inlined = _inlined_frames(nodes, program.users(nodes))
        self.statements = [
            node
            for node in nodes
            if node.op not in NAMING and node.op != Op.INPUT and node not in self.inlined
        ]
        self.needs = {node: self._needs(node) for node in self.statements}
        self.users: dict[Node, list[Node]] = {}
        for node in (*program.inputs, *self.statements):
            self.users[node] = []
        for node, needs in self.needs.items():
            for need in needs:
                self.users[need.source].append(node)
        self.outputs = set(program.outputs)
        self.framed = {node for node in self.statements if self._works_on_frames(node)}
        self.side: set[Node] = set()
        if program.tallies:
            self.side = set(self.statements) - set(walk(program.outputs))

    def sources(self, node: Node) -> list[Node]:
        """Return the statements and inputs that a statement needs, now or from the past."""
        return [need.source for need in self.needs[node]]

    def _needs(self, node: Node) -> list[Need]:
        needs = []
        operands = list(node.args)
        for operand in operands:  # the list grows as views and inlined frames are looked through
            if operand.op == Op.READ:
                needs.append(Need(operand.args[0], operand))
            elif operand.op == Op.VIEW or operand in self.inlined:
                operands += operand.args
            elif operand.op not in NAMING:
                needs.append(Need(operand, None))
        return needs

    def _works_on_frames(self, node: Node) -> bool:
        if node.shape or (node.op == Op.TALLY and node.args[0].shape):
            return True
        return any(need.source.shape for need in self.needs[node])


def _inlined_frames(nodes: list[Node], users: Users) -> set[Node]:
    depths: dict[Node, int] = {}
    for node in nodes:
        if not node.shape or len(users[node]) != 1:
            continue
        user = users[node][0]
        if user is not None and _can_inline(node, user):
            depth = 1 + max(depths.get(arg, 0) for arg in node.args)
            if depth < _INLINE_DEPTH:
                depths[node] = depth
    return set(depths)


def _can_inline(frame: Node, user: Node) -> bool:
    """Return whether each element of a frame can be computed alone, and is used just once."""
    if frame.op not in ELEMENTWISE and frame.op not in (Op.TAKE, Op.FOLD):
        return False
    if user.op == Op.TAKE:
        return frame is user.args[1]  # the indices are used in order, but the table is not
    return user.op in ELEMENTWISE or user.op in (Op.FOLD, Op.TALLY, Op.CONCAT)
