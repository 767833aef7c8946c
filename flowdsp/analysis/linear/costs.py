"""From the blocks of a graph to a count of its multipliers, adders and delays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from flowdsp.ir.nodes import walk
from flowdsp.ir.operations import Op
from flowdsp.model.netlist import Instance
from flowdsp.model.tracing import trace


class Cost(NamedTuple):
    """The numbers of real `multipliers` (a gain of 1 too), two-input `adders` and unit `delays`."""

    multipliers: int
    adders: int
    delays: int


def cost_of(instances: Iterable[Instance]) -> Cost:
    """Count the operations in the blocks' equations, and the samples that they remember."""
    counts: Counter[Op] = Counter()
    delays = 0
    for instance in instances:
        outputs, next_state, _ = trace(instance, formatted=False).outcome
        results = [*outputs, *next_state.values()]
        for node in walk(part for y in results for part in y.parts):
            if node.op == Op.FOLD:
                # Reducing N values to one takes N - 1 operations.
                counts[node.fold_op] += sum(arg.size for arg in node.args) - node.size
            else:
                counts[node.op] += node.size
        for kind, tap in zip(instance.input_types, instance.taps, strict=True):
            delays += kind.size * tap.depth
        delays += sum(start.size for start in instance.start.values())
    return Cost(counts[Op.MUL] + counts[Op.DIV], counts[Op.ADD] + counts[Op.SUB], delays)
