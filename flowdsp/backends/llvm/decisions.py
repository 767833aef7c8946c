"""Loops that feed back a two-valued decision, as a one-bit modulator does.

Each sample waits for the last decision before its arithmetic can start. So that arithmetic is done
for both values while the decision is being made, and the right results are chosen afterwards.
"""

from __future__ import annotations

from typing import NamedTuple

from flowdsp.backends.llvm.builder import element
from flowdsp.backends.llvm.kernel import At, Kernel
from flowdsp.backends.llvm.operations import Operations
from flowdsp.ir.nodes import Node, known
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Tap
from flowdsp.ir.types import REAL

_MOST = 8


class Decision(NamedTuple):
    """A choice between two constants, and the arithmetic from its last value to its next test."""

    choice: Node
    arithmetic: set[Node]

    @property
    def test(self) -> Node:
        return self.choice.args[0]

    def is_last(self, node: Node) -> bool:
        return node.op == Op.READ and node.args[0] is self.choice and node.tap == Tap(-1)


def find_decision(nodes: list[Node]) -> Decision | None:
    """Return a decision among a stage's statements that is worth working ahead of."""
    for choice in (node for node in nodes if node.op == Op.SELECT and known(node.args[1:])):
        decision = Decision(choice, set())
        for node in nodes:
            fed = any(decision.is_last(arg) or arg in decision.arithmetic for arg in node.args)
            if fed and node.op in (Op.ADD, Op.SUB, Op.MUL) and node.type == REAL:
                decision.arithmetic.add(node)
        test = decision.test
        tested = test in nodes and test.op in (Op.LT, Op.LE) and decision.arithmetic & {*test.args}
        if tested and choice.type == REAL and len(decision.arithmetic) <= _MOST:
            return decision
    return None


class Lookahead:
    """Writes the arithmetic of a decision, from the second sample of a call on."""

    def __init__(self, kernel: Kernel, decision: Decision) -> None:
        self.kernel, self.decision = kernel, decision
        self.kind = kernel.ops(1).kind(element(REAL))
        self.compared = [kernel.b.variable(self.kind) for _ in decision.test.args]
        self.both: dict[Node, list[str]] = {}

    def remember(self) -> None:
        """Keep what this sample compared, for the next."""
        for variable, arg in zip(self.compared, self.decision.test.args, strict=True):
            self.kernel.b.store(self.kind, self.kernel.element(arg, At()), variable)

    def compute(self, node: Node) -> str:
        kernel, decision, ops = self.kernel, self.decision, self.kernel.ops(1)

        def operand(arg: Node, side: int) -> str:
            if arg in self.both:
                return self.both[arg][side]
            return kernel.element(
                decision.choice.args[1 + side] if decision.is_last(arg) else arg, At()
            )

        self.both[node] = [
            ops.apply(node.op, None, [(operand(arg, side), REAL) for arg in node.args], REAL)
            for side in (0, 1)
        ]
        # In vectors, as a scalar test with several uses takes a slow way through the flags.
        b, wide = kernel.b, Operations(kernel.b, max(ops.width, 2))
        lanes = [*range(ops.width), *[1] * (wide.width - ops.width)]
        values = (*(b.load(self.kind, variable) for variable in self.compared), *self.both[node])
        left, right, *sides = ((b.pick("double", ops.width, v, lanes), REAL) for v in values)
        flag = wide.apply(decision.test.op, None, [left, right], decision.test.type)
        chosen = wide.apply(Op.SELECT, None, [(flag, decision.test.type), *sides], REAL)
        return b.pick("double", wide.width, chosen, list(range(ops.width)))
