"""Which nodes of a program are statements, and which statements each one waits for."""

from __future__ import annotations

from typing import NamedTuple

from flowdsp.compiler.program import NAMING, Program
from flowdsp.ir.evaluation import ELEMENTWISE
from flowdsp.ir.nodes import Node, walk
from flowdsp.ir.taps import DIRECT, Tap

_INLINE_DEPTH = 24


class Need(NamedTuple):
    """A use of a statement or an input, through a read or, if `read` is None, directly."""

    source: Node
    read: Node | None

    @property
    def tap(self) -> Tap:
        return self.read.attr.tap if self.read else DIRECT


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
            n for n in nodes if n.op not in NAMING and n.op != "input" and n not in depth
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
            or (node.op == "tally" and node.args[0].shape)
            or any(n.source.shape for n in needs)
        }
        self.side = set(self.statements) - set(walk(program.outputs)) if program.tallies else set()

    def _needs(self, node: Node) -> list[Need]:
        needs, waiting = [], list(node.args)
        for arg in waiting:
            if arg.op == "read":
                needs.append(Need(arg.args[0], arg))
            elif arg.op == "view" or arg in self.inlined:
                waiting += arg.args
            elif arg.op not in NAMING:
                needs.append(Need(arg, None))
        return needs

    def sources(self, node: Node) -> list[Node]:
        return [need.source for need in self.needs[node]]


def _inlines(user: Node, frame: Node) -> bool:
    if frame.op not in ELEMENTWISE and frame.op not in ("take", "fold"):
        return False
    if user.op == "take":
        return frame is user.args[1]
    return user.op in ELEMENTWISE or user.op in ("fold", "tally", "concat")


def same_instant(node: Node, need: Need) -> bool:
    """Whether a statement may need a sample that is computed at its own instant."""
    source, tap = need.source.timing, need.tap
    if source.lag == node.timing.lag:
        return tap.offset == 0
    return source.lag + tap.lead(source.rate) == node.timing.lag
