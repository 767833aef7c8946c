"""Recognising the signals that repeat because they come from the sample's number."""

from __future__ import annotations

import math
from typing import NamedTuple

from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import ELEMENTWISE, Op

#: A search for the period of a signal goes back through this many operations at most.
_DEEPEST = 8
#: The search for whether a signal depends only on time gives up after this many nodes.
_MOST_SEARCHED = 64


class SampleCounter(NamedTuple):
    """The signal ``(m + offset) % modulus``, where m is the sample's number."""

    offset: int
    modulus: int


def as_counter(node: Node) -> SampleCounter | None:
    if node.op != Op.IMOD or node.shape:
        return None
    n, modulus = node.args
    if modulus.op != Op.CONST or not 0 < modulus.data < 2**62:
        return None
    offset = 0
    if n.op in (Op.ADD, Op.SUB) and n.args[1].op == Op.CONST:
        offset = n.args[1].data if n.op == Op.ADD else -n.args[1].data
        n = n.args[0]
    return SampleCounter(offset % modulus.data, modulus.data) if n.op == Op.INDEX else None


def period_of(node: Node, depth: int = _DEEPEST) -> int:
    """Return after how many samples a signal repeats, whatever the inputs are, or else 0."""
    if node.op == Op.CONST:
        return 1
    if counter := as_counter(node):
        return counter.modulus
    if depth == 0 or (node.op not in ELEMENTWISE and node.op not in (Op.VIEW, Op.TAKE)):
        return 0
    period = 1
    for arg in node.args:
        if period:
            period = math.lcm(period, period_of(arg, depth - 1))
    return period


def depends_only_on_time(node: Node) -> bool:
    """Whether a node comes from constants and the sample's number, and so from no channel."""
    waiting = [node]
    found = {node}
    while waiting and len(found) < _MOST_SEARCHED:
        each = waiting.pop()
        if each.op not in ELEMENTWISE and each.op not in (Op.CONST, Op.INDEX):
            return False
        waiting += set(each.args) - found
        found.update(each.args)
    return not waiting
