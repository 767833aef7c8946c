"""Cutting a program into stages, each a loop over one piece of time.

Outside feedback a stage takes many time steps a vector. Feedback loops share a serial stage, with
their states in registers. A loop that crosses rates, or that has only long delays, is cut into
stages that take turns, each going as far as the samples of the others allow.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal

from flowdsp.compiler.dependence import Dependence, Need
from flowdsp.compiler.sections import Bank, find_banks
from flowdsp.graph_walks import components
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Timing

Kind = Literal["vector", "serial", "bank", Op.HOST]

#: A loop is cut at a delay this long.
_LONG = 32
#: Statements are not added to a stage that has this many, since registers would run out.
_FULL = 96
#: From this many channels on, they fill the vectors by themselves, and a serial stage does best
#: with this few statements, whose constants all stay in registers.
WIDE, _FULL_IF_WIDE = 4, 36
#: A bank fills at most this many lanes, counting each channel.
_LANES = 16


@dataclass(eq=False)
class Stage:
    kind: Kind
    timing: Timing
    nodes: list[Node] = field(default_factory=list)
    bank: Bank | None = None


def schedule(graph: Dependence, channels: int) -> list[list[Stage]]:
    """Return the stages in order. Those in one inner list take turns until all are done."""
    units = components(graph.statements, graph.sources)
    banks = {
        node: bank
        for bank in find_banks(graph, units, _LANES // channels)
        for section in bank.sections
        for node in section.nodes
        if node in graph.needs
    }
    if channels >= WIDE:
        placer = _Placer(graph, set(graph.statements), _FULL_IF_WIDE)
    else:
        placer = _Placer(graph, _before_serial(graph, units), _FULL)
    for unit in units:
        inside = set(unit)
        inner = [
            (node, need) for node in unit for need in graph.needs[node] if need.source in inside
        ]
        if unit[0] in placer.stage_of:
            continue
        if bank := banks.get(unit[0]):
            nodes = [n for section in bank.sections for n in section.nodes if n in graph.needs]
            placer.append([Stage("bank", unit[0].timing, nodes, bank)])
        elif any(_crosses(node, need) or need.tap.offset <= -_LONG for node, need in inner):
            placer.append(_cut(graph, unit))
        else:
            placer.place(unit, bool(inner))
    return placer.groups


def _before_serial(graph: Dependence, units: list[list[Node]]) -> set[Node]:
    """Return the statements that lead to a loop or to frames on their own timing."""
    found: set[Node] = set()
    for unit in reversed(units):
        first = unit[0]
        if (
            len(unit) > 1
            or first in graph.framed
            or first in found
            or first in graph.sources(first)
        ):
            found.update(s for n in unit for s in graph.sources(n) if s.timing == n.timing)
    return found


def _crosses(node: Node, need: Need) -> bool:
    return node.timing != need.source.timing or Op.HOST in (node.op, need.source.op)


def _instant_order(graph: Dependence, nodes: list[Node]) -> list[Node]:
    def now(node: Node) -> list[Node]:
        return [need.source for need in graph.needs[node] if need.is_present(node)]

    return [node for (node,) in components(nodes, now)]


def _cut(graph: Dependence, loop: list[Node]) -> list[Stage]:
    """Return the stages of a loop that is cut at its crossings and long delays.

    A statement's level counts the crossings before it within one instant. Statements of
    different levels never share a stage, so no stage ever waits for itself.
    """
    level: dict[Node, int] = {}
    buckets: dict[tuple[int, Timing], list[Node]] = {}
    for node in _instant_order(graph, loop):
        before = (n for n in graph.needs[node] if n.source in level and n.is_present(node))
        level[node] = max((level[n.source] + _crosses(node, n) for n in before), default=0)
        buckets.setdefault((level[node], node.timing), []).append(node)

    def near(node: Node) -> list[Node]:
        needs = graph.needs[node]
        return [n.source for n in needs if n.tap.offset > -_LONG and not _crosses(node, n)]

    stages = []
    for _, nodes in sorted(buckets.items()):
        placer = _Placer(graph, set(), _FULL, _LONG)
        for unit in components(nodes, near):
            placer.place(unit, len(unit) > 1 or unit[0] in near(unit[0]))
        stages += [stage for (stage,) in placer.groups]
    return stages


class _Placer:
    """Puts each statement in the latest stage of its kind that comes after all that it needs."""

    def __init__(
        self, graph: Dependence, before_serial: set[Node], full: int, far: int | None = None
    ) -> None:
        self.graph, self.before_serial, self.full, self.far = graph, before_serial, full, far
        self.groups: list[list[Stage]] = []
        self.stage_of: dict[Node, tuple[int, Stage]] = {}
        self.latest: dict[Hashable, tuple[int, Stage]] = {}

    def append(self, stages: list[Stage]) -> None:
        for stage in stages:
            self.stage_of.update(dict.fromkeys(stage.nodes, (len(self.groups), stage)))
        self.groups.append(stages)

    def place(self, unit: list[Node], looped: bool) -> None:
        graph, first = self.graph, unit[0]
        needs = [
            (*self.stage_of[need.source], need)
            for node in unit
            for need in graph.needs[node]
            if need.source in self.stage_of and not (self.far and need.tap.offset <= -self.far)
        ]
        kind: Kind = "serial" if looped or first in graph.framed else "vector"
        if first.op == Op.HOST:
            kind = Op.HOST
        elif first.op not in (Op.FOLD, Op.CALL) and (
            first in self.before_serial or first in graph.side
        ):
            # Light work between two loops is done while they wait for their own results.
            _, serial = self.latest.get(("serial", first.timing, False), (0, None))
            kind = "serial" if any(stage is serial for _, stage, _ in needs) else kind
        key = (kind, first.timing, kind == "vector" and first.op == Op.FOLD)
        at, stage = self.latest.get(key, (-1, None))
        if (
            stage is None
            or kind == Op.HOST
            or len(stage.nodes) + len(unit) > self.full
            or any(k > at or (k == at and kind == "vector" and need.read) for k, _, need in needs)
        ):
            at, stage = self.latest[key] = len(self.groups), Stage(kind, first.timing)
            self.groups.append([stage])
        stage.nodes += _instant_order(graph, unit) if looped else unit
        self.stage_of.update(dict.fromkeys(unit, (at, stage)))
