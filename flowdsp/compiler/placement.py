"""Sharing statements out among stages: each loop or lone statement joins one, or begins one."""

from __future__ import annotations

from typing import NamedTuple

from flowdsp.compiler.dependence import Dependence, Need
from flowdsp.compiler.like_loops import LONG_DELAY
from flowdsp.compiler.stages import Kind, Stage
from flowdsp.graph_walks import components
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Timing

#: A stage takes at most this many statements, since registers would run out.
MOST_STATEMENTS = 96
#: A rolled sum takes a lot of code, and a stage with more than this would go unoptimized.
_MOST_SUMS = 2


def is_long_delay(need: Need) -> bool:
    return need.tap.offset <= -LONG_DELAY


def in_order_of_an_instant(graph: Dependence, nodes: list[Node]) -> list[Node]:
    def needed_now(node: Node) -> list[Node]:
        return [need.source for need in graph.needs[node] if need.is_present(node)]

    return [node for (node,) in components(nodes, needed_now)]


def has_wide_words(node: Node) -> bool:
    """Return whether a statement works on more than 64 bits, which no vector lane holds."""
    return any(each.type.bits > 64 for each in (node, *node.args))


class _PlacedStage(NamedTuple):
    """A stage, and the number of its group."""

    group: int
    stage: Stage


class _Family(NamedTuple):
    """Statements of one family may share a stage.

    Rolled sums keep to themselves, and so does work on frames that is in no loop.
    """

    kind: Kind
    timing: Timing
    keeps_apart: bool = False


class Placer:
    """Puts each statement in the latest stage of its family, if that follows all that it needs."""

    def __init__(
        self,
        graph: Dependence,
        may_be_serial: set[Node],
        most_statements: int,
        ignores_long_delays: bool = False,
    ) -> None:
        self.graph = graph
        self.may_be_serial = may_be_serial
        self.most_statements = most_statements
        self.ignores_long_delays = ignores_long_delays
        self.groups: list[list[Stage]] = []
        self.places: dict[Node, _PlacedStage] = {}
        self.latest: dict[_Family, _PlacedStage] = {}

    def add_group(self, stages: list[Stage]) -> None:
        for stage in stages:
            self.places.update(dict.fromkeys(stage.nodes, _PlacedStage(len(self.groups), stage)))
        self.groups.append(stages)

    def place(self, unit: list[Node], is_feedback: bool) -> None:
        first = unit[0]
        needs = self._placed_needs(unit)
        kind = self._kind(first, is_feedback, needs)
        is_rolled_sum = kind == "vector" and first.op == Op.FOLD
        # What reads a loop's frames stays beside it, where they are still in registers.
        is_on_frames = first in self.graph.framed and not is_feedback
        loops = self.latest.get(_Family("serial", first.timing))
        reads_loop = any(need.source.shape and self.places[need.source] == loops for need in needs)
        family = _Family(kind, first.timing, is_rolled_sum or (is_on_frames and not reads_loop))
        place = self.latest.get(family)
        if place is None or not self._can_join(place, unit, needs):
            place = _PlacedStage(len(self.groups), Stage(kind, first.timing))
            self.latest[family] = place
            self.groups.append([place.stage])
        if is_feedback:
            unit = in_order_of_an_instant(self.graph, unit)
        place.stage.nodes += unit
        self.places.update(dict.fromkeys(unit, place))

    def _placed_needs(self, unit: list[Node]) -> list[Need]:
        needs = [need for node in unit for need in self.graph.needs[node]]
        if self.ignores_long_delays:
            needs = [need for need in needs if not is_long_delay(need)]
        return [need for need in needs if need.source in self.places]

    def _kind(self, node: Node, is_feedback: bool, needs: list[Need]) -> Kind:
        if node.op == Op.HOST:
            return "host"
        if is_feedback or node in self.graph.framed or has_wide_words(node):
            return "serial"
        # Light work between two loops costs nothing there: each waits for its own results anyway.
        is_light = node.op not in (Op.FOLD, Op.CALL)
        if is_light and (node in self.may_be_serial or node in self.graph.side):
            serial = self.latest.get(_Family("serial", node.timing))
            if serial and any(self.places[need.source].stage is serial.stage for need in needs):
                return "serial"
        return "vector"

    def _can_join(self, place: _PlacedStage, unit: list[Node], needs: list[Need]) -> bool:
        stage = place.stage
        if stage.kind == "host" or len(stage.nodes) + len(unit) > self.most_statements:
            return False
        if stage.kind == "vector" and unit[0].op == Op.FOLD and len(stage.nodes) >= _MOST_SUMS:
            return False
        for need in needs:
            group = self.places[need.source].group
            if group > place.group:
                return False
            # A vector stage cannot read an earlier sample that the same vector is computing.
            if group == place.group and stage.kind == "vector" and need.read:
                return False
        return True
