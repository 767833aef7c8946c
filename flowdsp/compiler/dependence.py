"""The dependence graph: a program goes in, and its statements and what each needs come out.

A statement is a node that is computed and kept, if only in a register. Reads and views only name
samples that exist already, so they become the edges::

    program:     s = add(x, g)    d = read(s, -1)    g = mul(d, 0.5)
    statements:  s needs x and g                     g needs s, one sample ago
"""

from __future__ import annotations

from typing import NamedTuple

from flowdsp.compiler.inlining import inlined_frames
from flowdsp.compiler.program import NAMING, Program
from flowdsp.compiler.unframing import is_unframing
from flowdsp.ir.nodes import Node, walk
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import DIRECT, Tap, same_instant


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
        inlined: The frames that are no statements, since their user works out each element.
        operand_counts: How many operands each statement has, with those of its inlined frames.
        framed: The statements that work on frames, and so cannot hold many time steps in a vector.
        side: The statements that serve only counts, such as that of overflows, and no output.
    """

    def __init__(self, program: Program) -> None:
        nodes = program.nodes
        self.inlined = inlined_frames(nodes, program.users(nodes))
        self.statements = [
            node
            for node in nodes
            if node.op not in NAMING and node.op != Op.INPUT and node not in self.inlined
        ]
        self.operand_counts: dict[Node, int] = {}
        self._slicing: set[Node] = set()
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
        # A signal that runs through frames lies in their buffer, and does not need its index.
        operands = list(node.args[:1] if is_unframing(node) else node.args)
        looked_through: set[Node] = set()
        for operand in operands:  # the list grows as views and inlined frames are looked through
            if operand.op == Op.READ:
                needs.append(Need(operand.args[0], operand))
            elif operand.op == Op.VIEW or operand in self.inlined:
                if operand not in looked_through:
                    looked_through.add(operand)
                    operands += operand.args
                if operand.op == Op.VIEW and operand.args[0] in self.inlined:
                    self._slicing.add(node)
            elif operand.op not in NAMING:
                needs.append(Need(operand, None))
        self.operand_counts[node] = len(operands)
        return needs

    def _works_on_frames(self, node: Node) -> bool:
        if node.shape or node in self._slicing or (node.op == Op.TALLY and node.args[0].shape):
            return True
        if is_unframing(node):
            return False
        return any(need.source.shape for need in self.needs[node])
