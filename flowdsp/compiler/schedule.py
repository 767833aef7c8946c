"""Scheduling: a dependence graph goes in, and stages come out, each a loop over a piece of time.

Outside feedback, a *vector* stage holds many time steps in each SIMD vector. Feedback loops share
a *serial* stage, which takes one sample at a time with its states in registers::

    before:  u = tanh(x)    s = u + g    g = 0.5 * read(s, -1)    y = s * s
    after:   vector stage: u        serial stage: g, s        vector stage: y

A loop that crosses rates, or that has only long delays, is cut into stages that take turns, each
going as far as the samples of the others allow. Like sections become a *bank* (see `sections`).
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from flowdsp.compiler.dependence import Dependence, Need
from flowdsp.compiler.like_loops import LONG_DELAY, like_loops
from flowdsp.compiler.sections import Bank, find_banks
from flowdsp.graph_walks import components, is_loop
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Timing

#: A "host" stage is one call of a NumPy function, which Python makes.
Kind = Literal["vector", "serial", "bank", "host"]

#: A stage takes at most this many statements, since registers would run out.
_MOST_STATEMENTS = 96
#: A rolled sum takes a lot of code, and a stage with more than this would go unoptimized.
_MOST_SUMS = 2
#: From this many channels on, the channels fill the vectors by themselves.
WIDE = 4
#: A serial stage then does best with so few statements that its constants stay in registers.
_MOST_STATEMENTS_IF_WIDE = 36
#: A bank fills at most this many lanes, counting each channel.
_LANES = 16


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


def schedule(graph: Dependence, channels: int) -> list[list[Stage]]:
    """Return groups of stages, in order. The stages of a group take turns until all are done."""
    # A unit is a whole feedback loop, or a lone statement.
    units = components(graph.statements, graph.sources)
    bank_of: dict[Node, Bank] = {}
    for bank in find_banks(graph, units, _LANES // channels):
        bank_of.update(dict.fromkeys(_statements_of(bank, graph), bank))
    if channels >= WIDE:
        placer = _Placer(graph, set(graph.statements), _MOST_STATEMENTS_IF_WIDE)
    else:
        placer = _Placer(graph, _leading_to_serial_work(graph, units), _MOST_STATEMENTS)

    for unit in _with_loops_side_by_side(graph, units):
        first = unit[0]
        if first in placer.places:
            continue  # it came with an earlier section of its bank
        if first in bank_of:
            bank = bank_of[first]
            placer.add_group([Stage("bank", first.timing, _statements_of(bank, graph), bank)])
        elif _has_a_cut(graph, unit):
            for stages in _stages_of_long_loops(graph, unit, channels):
                placer.add_group(stages)
        else:
            placer.place(unit, is_loop(unit, graph.sources))
    return placer.groups


def _with_loops_side_by_side(graph: Dependence, units: list[list[Node]]) -> list[list[Node]]:
    """Return the units in order, with loops of long delays joined where none needs another.

    The short loops inside them then share a stage, and each computes while the others wait.
    """
    long_loops = {
        unit[0] for unit in units if _has_a_cut(graph, unit) and not _has_crossings(graph, unit)
    }
    if len(long_loops) < 2:
        return units
    # A unit's rank counts the long loops before it, twice each, and once more if it is one itself.
    ranks: dict[Node, int] = {}
    joined: dict[tuple[int, Timing | Node], list[Node]] = {}
    for unit in units:
        sources = (source for node in unit for source in graph.sources(node))
        latest = max((ranks.get(source, 0) for source in sources), default=0)
        rank = latest + latest % 2
        if unit[0] in long_loops:
            joined.setdefault((rank + 1, unit[0].timing), []).extend(unit)
            rank += 1
        else:
            joined[rank, unit[0]] = unit
        ranks.update(dict.fromkeys(unit, rank))
    return [joined[key] for key in sorted(joined, key=lambda key: key[0])]


def _statements_of(bank: Bank, graph: Dependence) -> list[Node]:
    return [node for section in bank.sections for node in section.nodes if node in graph.needs]


def _leading_to_serial_work(graph: Dependence, units: list[list[Node]]) -> set[Node]:
    """Return the statements that feed a loop or work on frames, without a change of clock."""
    leading: set[Node] = set()
    for unit in reversed(units):
        if is_loop(unit, graph.sources) or unit[0] in graph.framed or unit[0] in leading:
            for node in unit:
                leading.update(each for each in graph.sources(node) if each.timing == node.timing)
    return leading


def _crosses(user: Node, need: Need) -> bool:
    """Return whether a sample passes to another clock, or to or from Python."""
    return user.timing != need.source.timing or Op.HOST in (user.op, need.source.op)


def _has_wide_words(node: Node) -> bool:
    """Return whether a statement works on more than 64 bits, which no vector lane holds."""
    return any(each.type.bits > 64 for each in (node, *node.args))


def _is_long_delay(need: Need) -> bool:
    return need.tap.offset <= -LONG_DELAY


def _has_a_cut(graph: Dependence, unit: list[Node]) -> bool:
    inside = set(unit)
    for node in unit:
        for need in graph.needs[node]:
            if need.source in inside and (_crosses(node, need) or _is_long_delay(need)):
                return True
    return False


def _has_crossings(graph: Dependence, unit: list[Node]) -> bool:
    inside = set(unit)
    needs = ((node, need) for node in unit for need in graph.needs[node])
    return any(need.source in inside and _crosses(node, need) for node, need in needs)


def _in_order_of_an_instant(graph: Dependence, nodes: list[Node]) -> list[Node]:
    def needed_now(node: Node) -> list[Node]:
        return [need.source for need in graph.needs[node] if need.is_present(node)]

    return [node for (node,) in components(nodes, needed_now)]


def _stages_of_long_loops(graph: Dependence, unit: list[Node], channels: int) -> list[list[Stage]]:
    """Return the groups of stages for a loop that can be cut, or for several side by side."""
    loops = [_in_order_of_an_instant(graph, loop) for loop in components(unit, graph.sources)]
    groups = []
    in_lanes: set[Node] = set()
    for alike in like_loops(loops, channels):
        nodes = [node for loop in alike for node in loop]
        groups.append([Stage("serial", nodes[0].timing, nodes, like_loops=alike)])
        in_lanes.update(nodes)
    rest = [node for node in unit if node not in in_lanes]
    return [*groups, _cut_loop(graph, rest)] if rest else groups


def _cut_loop(graph: Dependence, loop: list[Node]) -> list[Stage]:
    """Return the stages of a loop that is cut at its crossings and long delays.

    A statement's level counts the crossings before it within one instant. Statements of
    different levels never share a stage, so no stage ever waits for itself.
    """
    levels: dict[Node, int] = {}
    layers: dict[tuple[int, Timing], list[Node]] = {}
    for node in _in_order_of_an_instant(graph, loop):
        level = 0
        for need in graph.needs[node]:
            if need.source in levels and need.is_present(node):
                step = 1 if _crosses(node, need) else 0
                level = max(level, levels[need.source] + step)
        levels[node] = level
        layers.setdefault((level, node.timing), []).append(node)

    def uncut_sources(node: Node) -> list[Node]:
        return [
            need.source
            for need in graph.needs[node]
            if not _is_long_delay(need) and not _crosses(node, need)
        ]

    stages = []
    for _, nodes in sorted(layers.items()):
        placer = _Placer(graph, set(), _MOST_STATEMENTS, ignores_long_delays=True)
        for unit in _loops_together(components(nodes, uncut_sources), uncut_sources):
            placer.place(unit, is_loop(unit, uncut_sources))
        stages += [stage for (stage,) in placer.groups]
    return stages


def _loops_together(
    units: list[list[Node]], sources: Callable[[Node], list[Node]]
) -> list[list[Node]]:
    """Reorder units so that loops and other work change places as seldom as they can."""
    turns: dict[Node, int] = {}
    for unit in units:
        turn = max((turns.get(source, 0) for node in unit for source in sources(node)), default=0)
        # Loops have the odd turns.
        if turn % 2 != is_loop(unit, sources):
            turn += 1
        turns.update(dict.fromkeys(unit, turn))
    return sorted(units, key=lambda unit: turns[unit[0]])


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


class _Placer:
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
            unit = _in_order_of_an_instant(self.graph, unit)
        place.stage.nodes += unit
        self.places.update(dict.fromkeys(unit, place))

    def _placed_needs(self, unit: list[Node]) -> list[Need]:
        needs = [need for node in unit for need in self.graph.needs[node]]
        if self.ignores_long_delays:
            needs = [need for need in needs if not _is_long_delay(need)]
        return [need for need in needs if need.source in self.places]

    def _kind(self, node: Node, is_feedback: bool, needs: list[Need]) -> Kind:
        if node.op == Op.HOST:
            return "host"
        if is_feedback or node in self.graph.framed or _has_wide_words(node):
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
