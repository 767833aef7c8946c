"""Working ahead in loops that feed back a two-valued decision, as a one-bit modulator does.

Each sample waits for the last decision before its arithmetic can start. So that arithmetic is done
for both values while the decision is being made, and the right results are chosen afterwards::

    before:  q = -1 if s < 0 else 1
             s = s + (x - q)
    after:   if_low = s + (x - -1)
             if_high = s + (x - 1)
             s = if_low if s < 0 else if_high
"""

from __future__ import annotations

from typing import NamedTuple

from flowdsp.backends.llvm.elements import ElementKernel
from flowdsp.backends.llvm.kernel import Lanes
from flowdsp.backends.llvm.operations import Operand, Operations
from flowdsp.ir.nodes import Node, known
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Tap
from flowdsp.ir.types import REAL

#: At most this many operations are worth doing twice.
_MOST_DOUBLED = 8


class Decision(NamedTuple):
    """A choice between two constants, and the arithmetic from its last value to its next test."""

    choice: Node
    arithmetic: set[Node]

    @property
    def test(self) -> Node:
        return self.choice.args[0]

    def is_fed_back_by(self, node: Node) -> bool:
        """Whether a node is the choice, delayed by one sample."""
        return node.op == Op.READ and node.args[0] is self.choice and node.tap == Tap(-1)


def find_decision(nodes: list[Node]) -> Decision | None:
    """Return a decision among a stage's statements that is worth working ahead of."""
    for choice in nodes:
        if choice.op != Op.SELECT or choice.type != REAL or not known(choice.args[1:]):
            continue
        decision = Decision(choice, set())
        test = decision.test
        if test.op not in (Op.LT, Op.LE) or test not in nodes:
            continue
        arithmetic = decision.arithmetic
        for node in nodes:
            waits = any(decision.is_fed_back_by(arg) or arg in arithmetic for arg in node.args)
            if waits and node.op in (Op.ADD, Op.SUB, Op.MUL) and node.type == REAL:
                arithmetic.add(node)
        closes_loop = any(arg in arithmetic for arg in test.args)
        if closes_loop and len(arithmetic) <= _MOST_DOUBLED:
            return decision
    return None


class Lookahead:
    """Writes the arithmetic of a decision, from the second sample of a call on.

    Attributes:
        compared: The variables that hold the two operands of the last sample's test.
        outcomes: For each operation, its value if that test was true, and if it was false.
    """

    def __init__(self, kernel: ElementKernel, decision: Decision) -> None:
        self.kernel = kernel
        self.decision = decision
        self.kind = kernel.ops(1).kind("double")
        self.compared = [kernel.b.variable(self.kind) for _ in decision.test.args]
        self.outcomes: dict[Node, list[str]] = {}

    def remember(self) -> None:
        """Keep what this sample compared, for the next."""
        for variable, arg in zip(self.compared, self.decision.test.args, strict=True):
            self.kernel.b.store(self.kind, self.kernel.element(arg, Lanes()), variable)

    def compute(self, node: Node) -> str:
        """Work out an operation for both values of the last decision, and return the right one."""
        outcomes = []
        for case in range(2):
            operands = [self._operand(arg, case) for arg in node.args]
            outcomes.append(self.kernel.ops(1).apply(node, operands))
        self.outcomes[node] = outcomes
        return self._choose(outcomes)

    def _operand(self, node: Node, case: int) -> Operand:
        if node in self.outcomes:
            return self.outcomes[node][case], REAL
        if self.decision.is_fed_back_by(node):
            node = self.decision.choice.args[1 + case]
        return self.kernel.element(node, Lanes()), REAL

    def _choose(self, outcomes: list[str]) -> str:
        """Repeat the last sample's test, and return the outcome that it selects."""
        b = self.kernel.b
        channels = self.kernel.channels
        test = self.decision.test
        # Even one channel is tested in a vector, because a scalar test with several uses takes a
        # slow way through the processor's flags.
        ops = Operations(b, max(channels, 2))
        places = list(range(ops.width))

        def widened(values: list[str]) -> list[Operand]:
            return [(b.pick("double", channels, value, places), REAL) for value in values]

        compared = widened([b.load(self.kind, variable) for variable in self.compared])
        candidates = widened(outcomes)
        flag = ops.apply(test, compared)
        chosen = ops.apply(self.decision.choice, [(flag, test.type), *candidates])
        return b.pick("double", ops.width, chosen, list(range(channels)))
