"""Value ranges: how large each integer of a program can really get, given its constants.

The IR's types hold any coefficient of a format, so that `Simulator.set` can change one. In
exported code the coefficients are fixed, and the words can be narrower. For a Q15 input x::

    before:  p = mul(x, 0.25 in Q15)    32 bits, as for any Q15 coefficient
             c = lt(p, 0.5)
    after:   p                          29 bits
             c                          always 1, so nothing need be compared
"""

from __future__ import annotations

from collections.abc import Iterable

from flowdsp.ir.intervals import Interval
from flowdsp.ir.nodes import Node, array
from flowdsp.ir.operations import COMPARISONS, Op
from flowdsp.ir.types import Fixed, Number


class ValueRanges:
    """The ranges of some nodes, which must come with operands before their users.

    Attributes:
        types: The narrowest type of each node. A read keeps its declared type, so no range has
            to be followed round a loop.
        decided: The result of each comparison that the ranges of its operands decide.
    """

    def __init__(self, nodes: Iterable[Node]) -> None:
        self.types: dict[Node, Number] = {}
        self.decided: dict[Node, int] = {}
        for node in nodes:
            self.types[node] = node.type
            on_integers = all(isinstance(each.type, Fixed) for each in (node, *node.args))
            if on_integers and node.op != Op.READ:
                self._narrow(node)

    def interval(self, node: Node) -> Interval:
        """Return the least and the greatest raw value of a fixed-point node."""
        if node.op == Op.CONST:
            return Interval(int(array(node).min()), int(array(node).max()))
        number = self.types[node]
        assert isinstance(number, Fixed)
        return number.interval

    def _narrow(self, node: Node) -> None:
        operands = [self.interval(arg) for arg in node.args]
        if node.op in COMPARISONS:
            result = _decide(node.op, *operands)
            if result is not None:
                self.decided[node] = int(result)
        elif found := self._result(node, operands):
            declared = node.fixed
            low, high = max(found.low, declared.low), min(found.high, declared.high)
            self.types[node] = Fixed.holding(low, high, frac=declared.frac)

    def _result(self, node: Node, operands: list[Interval]) -> Interval | None:
        """Return the range of a node from those of its operands, or None if there is no rule."""
        match node.op:
            case Op.CONST:
                return self.interval(node)
            case Op.ADD:
                return operands[0].plus(operands[1])
            case Op.SUB:
                return operands[0].minus(operands[1])
            case Op.MUL:
                return operands[0].times(operands[1])
            case Op.SHIFT:
                return operands[0].shifted(node.places)
            case Op.VIEW | Op.TAKE | Op.COPY:
                return operands[0]
            case Op.FOLD if node.fold_op == Op.ADD:
                # Letting any term be 0 makes the range hold every partial sum as well.
                terms = self._terms(node.args[0]) + operands[1:]
                return Interval(
                    sum(min(term.low, 0) for term in terms),
                    sum(max(term.high, 0) for term in terms),
                )
        return None

    def _terms(self, rows: Node) -> list[Interval]:
        """Return the range of each row of a frame; products with a table each have their own."""
        if rows.op == Op.MUL and len(rows.shape) == 1:
            table, samples = sorted(rows.args, key=lambda arg: arg.op != Op.CONST)
            if table.op == Op.CONST and table.shape:
                each = self.interval(samples)
                return [each.times(Interval(tap, tap)) for tap in table.data.tolist()]
        return [self.interval(rows)] * rows.shape[0]


def _decide(op: Op, a: Interval, b: Interval) -> bool | None:
    """Return the result of a comparison if it is the same for all values in the ranges."""
    if op in (Op.EQ, Op.NE):
        return None if a.overlaps(b) else op == Op.NE
    if op == Op.LT:
        always, never = a.high < b.low, a.low >= b.high
    else:
        always, never = a.high <= b.low, a.low > b.high
    return always if always or never else None
