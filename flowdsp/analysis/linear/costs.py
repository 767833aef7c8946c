"""What a graph is built of: multipliers, adders and delays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from flowdsp.ir.nodes import walk
from flowdsp.ir.operations import Op
from flowdsp.model.netlist import Instance
from flowdsp.model.tracing import trace


class Cost(NamedTuple):
    """Real multipliers (a gain of 1 too), adders of two real inputs, and unit delays."""

    multipliers: int
    adders: int
    delays: int


def cost_of(instances: Iterable[Instance]) -> Cost:
    """Count the operations in the blocks' equations, and the samples that they remember."""
    counts, delays = Counter[Op](), 0
    for instance in instances:
        pairs = list(zip(instance.input_types, instance.taps, strict=True))
        outputs, after, _ = trace(instance, formatted=False).outcome
        for node in walk(part for y in [*outputs, *after.values()] for part in y.parts):
            if node.op == Op.FOLD:
                counts[node.fold_op] += sum(arg.size for arg in node.args) - node.size
            else:
                counts[node.op] += node.size
        delays += sum(kind.size * tap.depth for kind, tap in pairs)
        delays += sum(start.size for start in instance.start.values())
    return Cost(counts[Op.MUL] + counts[Op.DIV], counts[Op.ADD] + counts[Op.SUB], delays)
