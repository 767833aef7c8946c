"""The order within an instant, for back ends that compute one sample at a time.

Nodes go in, and come out as runs: each run is on one clock, and each node follows the operands
that it needs at the same instant. A read of an earlier sample waits for nothing, which is what
lets a feedback loop be put in order::

    before:  y = add(x, g)    g = mul(d, 0.5)    d = read(y, one sample ago)
    after:   x, d, g, y
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Timing, same_instant


class ClockRun(NamedTuple):
    """Nodes that are computed one after another, at the instants when one clock has a sample."""

    timing: Timing
    nodes: list[Node]


def order_instant(
    nodes: Iterable[Node], operands: Callable[[Node], Iterable[Node]], blocks: Sequence[str]
) -> list[ClockRun]:
    """Order the nodes that are not constants, staying on a clock for as long as possible.

    Args:
        operands: Gives the operands that the back end will really use.
        blocks: The names of the blocks. Where there is a choice, nodes follow this order.
    """
    computed = [node for node in nodes if node.op != Op.CONST]
    block_places = {name: place for place, name in enumerate(blocks)}
    ranks = {node: (block_places[node.block], place) for place, node in enumerate(computed)}
    awaited = {node: _needed_now(node, operands(node)) for node in computed}
    waiting_users: dict[Node, list[Node]] = defaultdict(list)
    for node, needed in awaited.items():
        for operand in needed:
            waiting_users[operand].append(node)

    # For each clock, a heap of the ranks of the nodes whose operands are all done.
    ready: dict[Timing, list[tuple[int, int]]] = defaultdict(list)
    for node in computed:
        if not awaited[node]:
            heapq.heappush(ready[node.timing], ranks[node])
    runs = []
    while heads := {timing: heap[0] for timing, heap in ready.items() if heap}:
        run = ClockRun(min(heads, key=heads.__getitem__), [])
        while ready[run.timing]:
            _, place = heapq.heappop(ready[run.timing])
            node = computed[place]
            run.nodes.append(node)
            for user in waiting_users[node]:
                awaited[user].remove(node)
                if not awaited[user]:
                    heapq.heappush(ready[user.timing], ranks[user])
        runs.append(run)
    assert not any(awaited.values()), "a loop has no delay"
    return runs


def _needed_now(node: Node, operands: Iterable[Node]) -> set[Node]:
    variable = {operand for operand in operands if operand.op != Op.CONST}
    if node.op == Op.READ:
        return {source for source in variable if same_instant(node.tap, source.timing, node.timing)}
    return variable
