"""How large each integer can really get once the coefficients are known.

The IR's types hold any coefficient of a format. In C the coefficients are fixed, so that a sum of
Q15 products often fits 32 bits, and one of Q31 products 64.
"""

from __future__ import annotations

from collections.abc import Iterable

from flowdsp.ir.nodes import Node, array
from flowdsp.ir.types import Fixed, Number

Span = tuple[int, int]


class Ranges:
    """The narrowed type of each node, and the result of each comparison that these decide."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        self.types: dict[Node, Number] = {}
        self.decided: dict[Node, int] = {}
        for node in nodes:
            self.types[node] = node.type
            if isinstance(node.type, Fixed) and node.op != "read":
                self._narrow(node, node.type)

    def span(self, node: Node) -> Span:
        """Return the least and the greatest raw value."""
        if node.op == "const":
            return int(array(node).min()), int(array(node).max())
        number = self.types[node]
        assert isinstance(number, Fixed)
        return number.low, number.high

    def _narrow(self, node: Node, declared: Fixed) -> None:
        if not all(isinstance(arg.type, Fixed) for arg in node.args):
            return
        spans = [self.span(arg) for arg in node.args]
        if node.op in ("lt", "le", "eq", "ne"):
            if (result := _decide(node.op, *spans)) is not None:
                self.decided[node] = result
        elif found := self._reach(node, spans):
            low, high = max(min(found), declared.low), min(max(found), declared.high)
            self.types[node] = Fixed.holding(low, high, frac=declared.frac)

    def _reach(self, node: Node, spans: list[Span]) -> list[int]:
        """Return values among which are the node's least and greatest, if a rule gives them."""
        match node.op, spans:
            case "const", _:
                return list(self.span(node))
            case "add", [a, b]:
                return [a[0] + b[0], a[1] + b[1]]
            case "sub", [a, b]:
                return [a[0] - b[1], a[1] - b[0]]
            case "mul", [a, b]:
                return [p * q for p in a for q in b]
            case "shift", [a]:
                return [p << node.attr if node.attr >= 0 else p >> -node.attr for p in a]
            case "view" | "take" | "copy", [a, *_]:
                return list(a)
            case "fold", [a, *start] if node.attr == "add":
                terms = self._terms(node.args[0]) or [a] * node.args[0].shape[0]
                lows, highs = zip(*terms, *start, strict=True)
                return [sum(min(p, 0) for p in lows), sum(max(p, 0) for p in highs)]
        return []

    def _terms(self, products: Node) -> list[Span]:
        """Return the span of each product of a vector with a table of constants."""
        if products.op != "mul" or len(products.shape) != 1:
            return []
        table, other = sorted(products.args, key=lambda arg: arg.op != "const")
        if table.op != "const" or not table.shape:
            return []
        low, high = self.span(other)
        return [(min(c * low, c * high), max(c * low, c * high)) for c in table.attr.tolist()]


def _decide(op: str, a: Span, b: Span) -> int | None:
    if op in ("eq", "ne"):
        return int(op == "ne") if a[1] < b[0] or b[1] < a[0] else None
    gap = op == "lt"
    return 1 if a[1] + gap <= b[0] else 0 if a[0] + gap > b[1] else None
