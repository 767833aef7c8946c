"""`Stage`: what the scheduler makes of a program, and what a back end turns into one loop."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from typing import Literal

from flowdsp.compiler.dependence import Dependence
from flowdsp.compiler.sections import Bank
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Timing

#: A "host" stage is one call of a NumPy function, which Python makes.
Kind = Literal["vector", "serial", "bank", "host"]


@dataclass(eq=False)
class Stage:
    """Statements on one clock that become one loop over time, in the order of `nodes`.

    Attributes:
        like_loops: If the statements are those of like loops, which get a lane each, the loops.
    """

    kind: Kind
    timing: Timing
    nodes: list[Node] = field(default_factory=list)
    bank: Bank | None = None
    like_loops: list[list[Node]] = field(default_factory=list)


def twin_folds(stage: Stage, graph: Dependence) -> dict[Node, Node]:
    """Return the folds of frames that can share a loop with the next statement, and that one.

    The real and the imaginary part of a sum of products are such twins, and load the same values.
    """
    twins: dict[Node, Node] = {}
    for first, second in itertools.pairwise(stage.nodes):
        are_folds = first.op == second.op == Op.FOLD and len(first.args) == len(second.args)
        if not are_folds or not first.shape or first.args[0].shape != second.args[0].shape:
            continue
        if first not in graph.sources(second) and first not in twins.values():
            twins[first] = second
    return twins
