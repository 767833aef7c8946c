"""Which nodes of a program are statements, and which statements each one waits for."""

from __future__ import annotations

from typing import NamedTuple

from flowdsp.compiler.program import NAMING, Program
from flowdsp.ir.nodes import Node, walk
from flowdsp.ir.operations import ELEMENTWISE, Op
from flowdsp.ir.taps import DIRECT, Tap, same_instant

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
    """The statements of a program: the nodes that are computed and kept, if only in a register.

    A frame that is used once, element by element, is no statement: its user computes it on the way.

    Attributes:
        statements: Each after those that it needs directly.
        inlined: The frames that are computed on the way.
        framed: The statements that cannot take many time steps a vector.
        side: The statements that only serve counts.
    """

    def __init__(self, program: Program) -> None:
        nodes = program.nodes
        users = program.users(nodes)
        depth: dict[Node, int] = {}
        for node in nodes:
            user = users[node][0] if len(users[node]) == 1 else None
            if node.shape and user and _inlines(user, node):
                level = 1 + max(depth.get(arg, 0) for arg in node.args)
                if level < _INLINE_DEPTH:
                    depth[node] = level
        self.inlined = set(depth)
        self.statements = [
            n for n in nodes if n.op not in NAMING and n.op != Op.INPUT and n not in depth
        ]
        self.needs = {node: self._needs(node) for node in self.statements}
        self.users: dict[Node, list[Node]] = {n: [] for n in (*program.inputs, *self.statements)}
        for node, needs in self.needs.items():
            for need in needs:
                self.users[need.source].append(node)
        self.outputs = set(program.outputs)
        self.framed = {
            node
            for node, needs in self.needs.items()
            if node.shape
            or (node.op == Op.TALLY and node.args[0].shape)
            or any(n.source.shape for n in needs)
        }
        self.side = set(self.statements) - set(walk(program.outputs)) if program.tallies else set()

    def _needs(self, node: Node) -> list[Need]:
        needs, waiting = [], list(node.args)
        for arg in waiting:
            if arg.op == Op.READ:
                needs.append(Need(arg.args[0], arg))
            elif arg.op == Op.VIEW or arg in self.inlined:
                waiting += arg.args
            elif arg.op not in NAMING:
                needs.append(Need(arg, None))
        return needs

    def sources(self, node: Node) -> list[Node]:
        return [need.source for need in self.needs[node]]


def _inlines(user: Node, frame: Node) -> bool:
    if frame.op not in ELEMENTWISE and frame.op not in (Op.TAKE, Op.FOLD):
        return False
    if user.op == Op.TAKE:
        return frame is user.args[1]
    return user.op in ELEMENTWISE or user.op in (Op.FOLD, Op.TALLY, Op.CONCAT)
