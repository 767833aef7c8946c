"""Finds tapped delay lines, and makes pieces of them: the direct forms and the FIR structures.

In the cells of a structure, tap k lies at 2k along the line, and the delay after it at 2k + 1.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from flowdsp.render.diagram.layout.adaptive_filters import adaptive_filter
from flowdsp.render.diagram.layout.sheet import (
    EAST,
    NORTH,
    SOUTH,
    WEST,
    Net,
    RigidPiece,
    Sheet,
    SheetNode,
)
from flowdsp.render.diagram.layout.structure_parts import (
    COLUMNS,
    ROWS,
    AdderTrees,
    Arm,
    Cells,
    arm_from,
    chains,
    elide,
    name_gain,
    put,
    stack,
    stack_level,
    table,
    tapped_piece,
    trace_to_adder,
)

#: An arm, with the place of its tap on the line.
Tapped = tuple[int, Arm]
#: A line and its adders are this many cells apart, so that any arm fits between them.
_FAR = 10**4


@dataclass(eq=False)
class TappedLine:
    """Delays in series."""

    delays: list[SheetNode]

    @property
    def taps(self) -> list[Net]:
        return [self.delays[0].inputs[0].net, *(delay.out for delay in self.delays)]

    @property
    def lags(self) -> list[int]:
        return [0, *itertools.accumulate(delay.value for delay in self.delays)]


class DelayLineForms:
    """Finds the structures among the `free` nodes, and takes their nodes out of those.

    Args:
        strict: Pass over a delay line that also feeds something outside its structure.
    """

    def __init__(self, sheet: Sheet, free: dict[SheetNode, None], strict: bool) -> None:
        self.sheet, self.free, self.strict = sheet, free, strict
        self.lines = _delay_lines(free)

    def pieces(self) -> Iterator[RigidPiece]:
        for rule in (self.direct_form, self.linear_phase, self.transversal, self.adaptive):
            for line in self.lines:
                piece = rule(line) if line.delays[0] in self.free else None
                if piece:
                    yield piece

    def arms_of(self, k: int, tap: Net) -> list[Tapped]:
        return [(k, arm_from(link, self.free)) for link in tap.links if link.node.kind != "delay"]

    def undelayed_arms(self, line: TappedLine) -> list[Tapped]:
        return self.arms_of(0, line.taps[0])

    def delayed_arms(self, line: TappedLine) -> list[Tapped]:
        found = []
        for k, delay in enumerate(line.delays, 1):
            found += self.arms_of(k, delay.out)
        return found

    def feedforward(
        self, line: TappedLine, arms: list[Tapped]
    ) -> tuple[list[Tapped], list[SheetNode]]:
        """Return the arms that one sum gathers, the undelayed one too, and that sum's adders."""
        sums = AdderTrees(self.free)
        tops = [sums.top(arm.end) for _, arm in arms]
        top = max(dict.fromkeys(filter(None, tops)), key=tops.count, default=None)
        if not top:
            return [], []
        arms = [tapped for tapped, own in zip(arms, tops, strict=True) if own is top]
        adders = sums.joining({arm.end: None for _, arm in arms}, top, trim=True)
        near = [*adders, sums.above(adders[0])]
        undelayed = [(k, arm) for k, arm in self.undelayed_arms(line) if arm.end.node in near]
        arms = undelayed[:1] + arms
        if len(arms) < 2:
            return [], []
        return arms, sums.joining({arm.end: None for _, arm in arms}, top, trim=True)

    def own_sum(self, arms: list[Tapped], adders: list[SheetNode]) -> list[SheetNode]:
        """Return the adders, with the last split in two if it also takes terms from elsewhere."""
        ends = {arm.end for _, arm in arms}
        members = set(adders)
        own = [link for link in adders[0].inputs if link in ends or link.source in members]
        if len(own) < len(adders[0].inputs):
            return [self.sheet.split(adders[0], own), *adders[1:]]
        return adders

    def put_line(self, cells: Cells, line: TappedLine, column: int, arms: list[Tapped]) -> None:
        """Set a line in a column, with one feedforward arm to the right of each tap."""
        for k, delay in enumerate(line.delays):
            cells[delay] = column, 2 * k + 1
            delay.facing = SOUTH
            delay.side = EAST
        lags = line.lags
        done = set()
        for k, arm in arms:
            if k not in done:
                put(cells, arm.nodes, column, 2 * k, EAST)
                name_gain(self.sheet, arm, "b", lags[k])
                done.add(k)

    def put_adders(
        self, cells: Cells, adders: list[SheetNode], arms: list[Tapped], column: int
    ) -> None:
        found = stack(self.sheet, adders, {arm.end: 2 * k for k, arm in arms}, 0)
        cells.update({node: (column + depth, row) for node, (depth, row) in found.items()})

    def put_input_line(
        self, cells: Cells, feedback_line: TappedLine, sums: AdderTrees, root: SheetNode
    ) -> list[Tapped]:
        """Set the other line of a direct form I, whose taps enter the same sum. Return its arms."""
        for line in self.lines:
            if line is feedback_line or line.delays[0] not in self.free:
                continue
            arms = self.delayed_arms(line)
            if arms and all(sums.top(arm.end) is root for _, arm in arms):
                undelayed = [
                    (k, arm) for k, arm in self.undelayed_arms(line) if sums.top(arm.end) is root
                ]
                arms = undelayed[:1] + arms
                self.put_line(cells, line, -3 * _FAR, arms)
                return arms
        return []

    def direct_form(self, line: TappedLine) -> RigidPiece | None:
        """Direct forms I and II: a vertical line, with feedback gains to its left."""
        sums = AdderTrees(self.free)
        root, between = trace_to_adder(line.taps[0], self.free)
        arms = self.delayed_arms(line)
        feedback = list({k: arm for k, arm in arms if sums.top(arm.end) is root}.items())
        others = [(k, arm) for k, arm in arms if sums.top(arm.end) is not root]
        if not feedback or any(node.inner for _, arm in feedback for node in arm.nodes):
            return None
        if len(line.delays) == 1:  # an accumulator or a plain echo looks better as a loop
            _, arm = feedback[0]
            if not arm.is_lone_gain:
                return None
        forward, adders = self.feedforward(line, others)
        if len(line.delays) == 1 and line.lags[1] != 1 and not forward:
            return None  # the signal goes on from the end of the delay, which so stays in its row
        if self.strict and len([k for k, _ in forward if k > 0]) < len(others):
            return None

        cells: Cells = {}
        self.put_line(
            cells, line, 0, forward or [(k, arm) for k, arm in others if arm.is_lone_gain]
        )
        if adders:
            self.put_adders(cells, self.own_sum(forward, adders), forward, _FAR)
        for k, arm in feedback:
            put(cells, arm.nodes, 0, 2 * k, WEST)
            name_gain(self.sheet, arm, "a", line.lags[k], negated=arm.end.sign > 0)
        put(cells, between, -len(between) - 1, 0, EAST)
        terms = list(feedback)
        if not others:
            terms += self.put_input_line(cells, line, sums, root)
        adders = sums.joining([arm.end for _, arm in terms], root, trim=False)
        self.put_adders(cells, adders, terms, -2 * _FAR)

        root_column, root_row = cells[root]
        must_climb = root_row > 0  # from the last adder up to the head of the line
        if must_climb:
            blocked = any(
                column == root_column and row < root_row for column, row in cells.values()
            )
            root.facing = WEST if blocked else NORTH
        taps = 1 + int(max(row for _, row in cells.values()) + 1) // 2
        piece = tapped_piece(self.sheet, self.free, cells, ROWS, taps, pad=20 if must_climb else 0)
        if must_climb and not between:
            root.out.level = line.delays[0].y - 40 - root.y
        return piece

    def transversal(self, line: TappedLine) -> RigidPiece | None:
        """A horizontal line over its gains and adders, or a vertical one beside other branches."""
        arms, adders = self.feedforward(line, self.delayed_arms(line))
        if not _on_distinct_taps(arms):
            return None
        if len(line.delays) == 1 and not all(arm.nodes for _, arm in arms):
            return None
        cells: Cells = {}
        adders = self.own_sum(arms, adders)
        if any(node.kind != "gain" for _, arm in arms for node in arm.nodes):  # as in polyphase
            self.put_line(cells, line, 0, arms)
            self.put_adders(cells, adders, arms, _FAR)
            return tapped_piece(self.sheet, self.free, cells, ROWS, len(line.taps))
        lags = line.lags
        for k, delay in enumerate(line.delays):
            cells[delay] = 2 * k + 1, 0
            delay.side = NORTH
        for k, arm in arms:
            put(cells, arm.nodes, 2 * k, 0, SOUTH)
            name_gain(self.sheet, arm, "b", lags[k])
        cells |= stack_level(self.sheet, adders, {arm.end: 2 * k for k, arm in arms}, _FAR)
        first_tap, first_arm = arms[0]
        starts_with_bare_wire = first_tap == 0 and not first_arm.nodes
        pad = 10 if starts_with_bare_wire else 0
        return tapped_piece(self.sheet, self.free, cells, COLUMNS, len(line.taps), pad)

    def adaptive(self, line: TappedLine) -> RigidPiece | None:
        return adaptive_filter(self.sheet, self.free, line.delays, line.taps)

    def tap_pairs(self, line: TappedLine) -> dict[SheetNode, list[int]]:
        """Return each adder of two taps of a line, with their places in rising order."""
        taps = {tap: k for k, tap in enumerate(line.taps)}
        pairs = {}
        for tap in taps:
            for link in tap.links:
                if link.node in self.free and link.node.kind == "add":
                    places = sorted(taps.get(each.net, -1) for each in link.node.inputs)
                    if len(places) == 2 and 0 <= places[0] < places[1]:
                        pairs[link.node] = places
        return pairs

    def linear_phase(self, line: TappedLine) -> RigidPiece | None:
        """A line that is folded back, with an adder between each two taps that share a gain."""
        lags = line.lags
        pairs = self.tap_pairs(line)
        # All pairs must be symmetric about one point, both in time and in places on the line.
        lag_sums = {lags[i] + lags[j] for i, j in pairs.values()}
        place_sums = {i + j for i, j in pairs.values()}
        if len(lag_sums) != 1 or len(place_sums) != 1 or not all(node.out.only for node in pairs):
            return None
        fold = place_sums.pop()  # the column in which the line turns back
        arms = [(i, arm_from(node.out.links[0], self.free)) for node, (i, _) in pairs.items()]
        arms += [(k, arm) for k, arm in self.delayed_arms(line) if 2 * k == fold]
        if not all(arm.is_lone_gain for _, arm in arms) or not _on_distinct_taps(arms):
            return None

        cells = _folded_cells(line, fold)
        for node, (k, _) in pairs.items():
            cells[node] = 2 * k, 1
            node.exits_ahead = True
        for k, arm in arms:
            put(cells, arm.nodes, 2 * k + 0.5 if 2 * k < fold else 2 * k, 2, SOUTH)
            name_gain(self.sheet, arm, "b", lags[k])
        sums = AdderTrees(self.free)
        top = sums.common_top([arm.end for _, arm in arms])
        if top:
            columns = {arm.end: cells[arm.nodes[0]][0] for _, arm in arms}
            adders = self.own_sum(arms, sums.joining(columns, top, trim=True))
            cells |= stack_level(self.sheet, adders, columns, _FAR)
        for node in cells:
            self.free.pop(node, None)
        gains = fold // 2 + 1
        if self.sheet.options.elides(gains, 5):
            elide(self.sheet, cells, COLUMNS, 5, 2 * (gains - 3) + 0.5)
        table(self.sheet, cells)
        piece = RigidPiece(list(cells))
        level = min(node.y for node in cells)
        for link in piece.entering():
            link.level = level - link.node.y
        return piece


def _delay_lines(free: dict[SheetNode, None]) -> list[TappedLine]:
    """Return the chains of delays among some nodes, those that begin with short delays first."""
    delays = [node for node in free if node.kind == "delay"]
    delays_fed = Counter(delay.inputs[0].net for delay in delays)
    successor: dict[SheetNode, SheetNode] = {}
    for delay in delays:
        before = delay.inputs[0].source
        if before.kind == "delay" and before in free:
            # Where lines branch, as in a filter of rows and columns, each has one length.
            branches = max(delays_fed[before.out], delays_fed[before.inputs[0].net]) > 1
            if before.value == delay.value or not branches:
                successor.setdefault(before, delay)
    lines = [TappedLine(chain) for chain in chains(delays, successor)]
    return sorted(lines, key=lambda line: line.delays[0].value)


def _on_distinct_taps(arms: list[Tapped]) -> bool:
    """Return whether there are at least two arms, and no two of them share a tap."""
    return len(arms) >= 2 and len({k for k, _ in arms}) == len(arms)


def _folded_cells(line: TappedLine, fold: int) -> Cells:
    """Set the delays out along row 0 and back along row 2, with any middle one between the two."""
    cells: Cells = {}
    for k, delay in enumerate(line.delays):
        along = 2 * k + 1
        if along < fold:
            cells[delay] = along, 0
            delay.facing, delay.side = EAST, NORTH
        elif along == fold:
            cells[delay] = fold + 1, 1
            delay.facing, delay.side = SOUTH, EAST
        else:
            cells[delay] = 2 * fold - along, 2
            delay.facing, delay.side = WEST, SOUTH
    return cells
