"""Delay lines with their taps: the direct forms, their transposes, and the FIR structures."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from flowdsp.render.diagram.layout.adaptive_filters import weighted
from flowdsp.render.diagram.layout.sheet import EAST, NORTH, SOUTH, WEST, Net, Node, Piece, Sheet
from flowdsp.render.diagram.layout.structure_parts import (
    Arm,
    Cells,
    Sums,
    arm_from,
    arm_to,
    elide,
    name_gain,
    put,
    stack,
    stack_level,
    table,
)
from flowdsp.render.diagram.layout.text import MINUS

#: An arm, with the place of its tap on the line.
Tapped = tuple[int, Arm]
#: Columns are this far apart where arms lie between them.
_BAY = 10**4


@dataclass(eq=False)
class Line:
    """Delays in series."""

    delays: list[Node]

    @property
    def taps(self) -> list[Net]:
        return [self.delays[0].inputs[0].net, *(delay.out for delay in self.delays)]

    @property
    def lags(self) -> list[int]:
        return [0, *itertools.accumulate(delay.value for delay in self.delays)]


class Ladders:
    """Finds the structures among the `free` nodes, and takes their nodes out of those.

    Args:
        strict: Pass over a delay line that also feeds something outside its structure.
    """

    def __init__(self, sheet: Sheet, free: dict[Node, None], strict: bool) -> None:
        self.sheet, self.free, self.strict = sheet, free, strict

    def pieces(self) -> Iterator[Piece]:
        for spine in self.spines():
            if all(node in self.free for node in spine) and (piece := self.transposed(spine)):
                yield piece
        lines = self.lines()
        for rule in (self.recursive, self.folded, self.tapped, self.adaptive):
            for line in lines:
                if line.delays[0] in self.free and (piece := rule(line, lines)):
                    yield piece

    def finish(self, cells: Cells, axis: int, taps: int, pad: int = 0) -> Piece:
        """Make a piece of cells in which tap k lies at 2k on an axis."""
        for node in cells:
            self.free.pop(node, None)
        if 0 < self.sheet.options.elide < taps > 5:
            elide(self.sheet, cells, axis, 5, 2 * (taps - 3))
        table(self.sheet, cells, even=axis)
        piece = Piece(list(cells), pad)
        top = min(cell[1] for cell in cells.values())
        level = min((n.y for n, cell in cells.items() if cell[1] == top), default=0)
        level -= 40 * (top > 0)
        for link in piece.entering():
            if link.node.kind == "delay" or not axis:
                link.level = level - link.node.y
        return piece

    def lines(self) -> list[Line]:
        delays = [node for node in self.free if node.kind == "delay"]
        after: dict[Node, Node] = {}
        forks = Counter(delay.inputs[0].net for delay in delays)
        for delay in delays:
            before = delay.inputs[0].source
            if before.kind == "delay" and before in self.free:
                # Where lines branch, as in a filter of rows and columns, each has one length.
                branches = max(forks[before.out], forks[before.inputs[0].net]) > 1
                if before.value == delay.value or not branches:
                    after.setdefault(before, delay)
        followers = set(after.values())
        lines = [Line([delay]) for delay in delays if delay not in followers]
        for line in lines:
            while line.delays[-1] in after:
                line.delays.append(after[line.delays[-1]])
        return sorted(lines, key=lambda line: line.delays[0].value)

    def arms(self, line: Line, first: bool = False) -> list[Tapped]:
        """Return the arms of the delayed taps, or of the first tap."""
        taps = list(enumerate(line.taps))
        links = ((k, link) for k, tap in (taps[:1] if first else taps[1:]) for link in tap.links)
        return [(k, arm_from(link, self.free)) for k, link in links if link.node.kind != "delay"]

    def closing(self, net: Net) -> tuple[Node, list[Node]]:
        """Return the node behind a signal, and the quantizers or gains that lie between."""
        node, between = net.source, list[Node]()
        while len(between) < 2 and node in self.free and node.is_simple and node.kind != "delay":
            if not node.inputs[0].net.only or node.kind == "add":
                break
            between.insert(0, node)
            node = node.inputs[0].source
        return node, between

    def forward(self, line: Line, arms: list[Tapped]) -> tuple[list[Tapped], list[Node]]:
        """Return the arms that one sum gathers, the undelayed one too, and that sum's adders."""
        sums = Sums(self.free)
        tops = [sums.top(arm.end) for _, arm in arms]
        top = max(dict.fromkeys(filter(None, tops)), key=tops.count, default=None)
        if not top:
            return [], []
        arms = [tapped for tapped, own in zip(arms, tops, strict=True) if own is top]
        adders = sums.joining({arm.end: None for _, arm in arms}, top, trim=True)
        near = [*adders, sums.above(adders[0])]
        firsts = [tapped for tapped in self.arms(line, first=True) if tapped[1].end.node in near]
        arms = firsts[:1] + arms
        if len(arms) < 2:
            return [], []
        return arms, sums.joining({arm.end: None for _, arm in arms}, top, trim=True)

    def own_sum(self, arms: list[Tapped], adders: list[Node]) -> list[Node]:
        """Part the terms of a line from the others that its last adder takes."""
        ends, members = {arm.end for _, arm in arms}, set(adders)
        own = [link for link in adders[0].inputs if link in ends or link.source in members]
        if len(own) < len(adders[0].inputs):
            return [self.sheet.split(adders[0], own), *adders[1:]]
        return adders

    def upright(self, cells: Cells, line: Line, column: int, arms: list[Tapped]) -> None:
        """Set a line in a column, with forward arms to its right."""
        for k, delay in enumerate(line.delays):
            cells[delay], delay.facing, delay.side = (column, 2 * k + 1), SOUTH, EAST
        lags, rows = line.lags, set()
        for k, arm in arms:
            if k not in rows:
                put(cells, arm.nodes, column, 2 * k, EAST)
                name_gain(self.sheet, arm, "b", lags[k])
            rows.add(k)

    def column(self, cells: Cells, adders: list[Node], arms: list[Tapped], column: int) -> None:
        found = stack(self.sheet, adders, {arm.end: 2 * k for k, arm in arms}, 0)
        cells.update({node: (column + depth, row) for node, (depth, row) in found.items()})

    def recursive(self, line: Line, lines: list[Line]) -> Piece | None:
        """Direct forms I and II: an upright line, with feedback gains to its left."""
        sums, (root, between) = Sums(self.free), self.closing(line.taps[0])
        arms = self.arms(line)
        back = list({k: (k, arm) for k, arm in arms if sums.top(arm.end) is root}.values())
        others = [tapped for tapped in arms if sums.top(tapped[1].end) is not root]
        if not back or any(node.inner for _, arm in back for node in arm.nodes):
            return None
        lone = len(line.delays) == 1
        plain = len(back[0][1].nodes) == 1 == back[0][1].is_gain
        if lone and not (plain and (line.lags[1] == 1 or others)):
            return None
        cells: Cells = {}
        ahead, adders = self.forward(line, others)
        if self.strict and sum(k > 0 for k, _ in ahead) < len(others):
            return None
        spare = [tapped for tapped in others if tapped[1].is_gain and len(tapped[1].nodes) == 1]
        self.upright(cells, line, 0, ahead or spare)
        if adders:
            self.column(cells, self.own_sum(ahead, adders), ahead, _BAY)
        for k, arm in back:
            put(cells, arm.nodes, 0, 2 * k, WEST)
            name_gain(self.sheet, arm, "a", line.lags[k], MINUS * (arm.end.sign > 0))
        put(cells, between, -len(between) - 1, 0, EAST)
        terms = list(back)
        for other in lines if not others else ():
            if other is not line and other.delays[0] in self.free:
                zeros = self.arms(other)
                if zeros and all(sums.top(arm.end) is root for _, arm in zeros):
                    firsts = [t for t in self.arms(other, True) if sums.top(t[1].end) is root]
                    self.upright(cells, other, -3 * _BAY, firsts[:1] + zeros)
                    terms += firsts[:1] + zeros
                    break
        adders = sums.joining([arm.end for _, arm in terms], root, trim=False)
        self.column(cells, adders, terms, -2 * _BAY)
        sunk = cells[root][1] > 0
        if sunk:  # its output must climb to the head of the line
            above = any(
                cell[0] == cells[root][0] and cell[1] < cells[root][1] for cell in cells.values()
            )
            root.facing = WEST if above else NORTH
        piece = self.finish(
            cells, 1, 1 + int(max(row for _, row in cells.values()) + 1) // 2, 20 * sunk
        )
        if sunk and not between:
            root.out.level = line.delays[0].y - 40 - root.y
        return piece

    def tapped(self, line: Line, lines: list[Line]) -> Piece | None:
        """A transversal filter, level; or polyphase branches beside an upright line."""
        arms, adders = self.forward(line, self.arms(line))
        if len({k for k, _ in arms}) < max(len(arms), 2):
            return None
        if len(line.delays) == 1 and not all(arm.nodes for _, arm in arms):
            return None
        cells: Cells = {}
        adders = self.own_sum(arms, adders)
        if any(node.kind != "gain" for _, arm in arms for node in arm.nodes):
            self.upright(cells, line, 0, arms)
            self.column(cells, adders, arms, _BAY)
            return self.finish(cells, 1, len(line.taps))
        lags = line.lags
        for k, delay in enumerate(line.delays):
            cells[delay], delay.side = (2 * k + 1, 0), NORTH
        for k, arm in arms:
            put(cells, arm.nodes, 2 * k, 0, SOUTH)
            name_gain(self.sheet, arm, "b", lags[k])
        cells |= stack_level(self.sheet, adders, {arm.end: 2 * k for k, arm in arms}, _BAY)
        return self.finish(
            cells, 0, len(line.taps), pad=10 * (arms[0][0] == 0 == len(arms[0][1].nodes))
        )

    def adaptive(self, line: Line, lines: list[Line]) -> Piece | None:
        return weighted(self.sheet, self.free, line.delays, line.taps)

    def folded(self, line: Line, lines: list[Line]) -> Piece | None:
        """The linear-phase structure: a line that turns back, with an adder between like taps."""
        taps, lags = {tap: k for k, tap in enumerate(line.taps)}, line.lags
        pairs = {}
        for tap in taps:
            for node in (link.node for link in tap.links if link.node in self.free):
                places = sorted(taps.get(link.net, -1) for link in node.inputs)
                if node.kind == "add" and len(places) == 2 and 0 <= places[0] < places[1]:
                    pairs[node] = places
        ends = {lags[i] + lags[j] for i, j in pairs.values()}
        if len(ends) != 1 or not all(node.out.only for node in pairs):
            return None
        fold = {i + j for i, j in pairs.values()}
        arms = [(i, arm_from(node.out.links[0], self.free)) for node, (i, _) in pairs.items()]
        arms += [(k, arm) for k, arm in self.arms(line) if {2 * k} == fold]
        if len(fold) > 1 or not all(len(arm.nodes) == 1 == arm.is_gain for _, arm in arms):
            return None
        if len({k for k, _ in arms}) < max(len(arms), 2):
            return None
        turn, cells = fold.pop(), Cells()
        for k, delay in enumerate(line.delays):
            away = 2 * k + 1 - turn
            cells[delay] = turn - abs(away) + (not away), 1 + (away > 0) - (away < 0)
            delay.facing = EAST if away < 0 else WEST if away else SOUTH
            delay.side = NORTH if away < 0 else SOUTH if away else EAST
        for node, (k, _) in pairs.items():
            cells[node], node.steady = (2 * k, 1), True
        for k, arm in arms:
            put(cells, arm.nodes, 2 * k + 0.5 * (2 * k < turn), 2, SOUTH)
            name_gain(self.sheet, arm, "b", lags[k])
        sums = Sums(self.free)
        tops = {sums.top(arm.end) for _, arm in arms}
        if len(tops) == 1 and (top := tops.pop()):
            columns = {arm.end: cells[arm.nodes[0]][0] for _, arm in arms}
            adders = self.own_sum(arms, sums.joining(columns, top, trim=True))
            cells |= stack_level(self.sheet, adders, columns, _BAY)
        for node in cells:
            self.free.pop(node, None)
        if 0 < self.sheet.options.elide < turn // 2 + 1 > 5:
            elide(self.sheet, cells, 0, 5, 2 * (turn // 2 - 2) + 0.5)
        table(self.sheet, cells)
        piece = Piece(list(cells))
        level = min(node.y for node in cells)
        for link in piece.entering():
            link.level = level - link.node.y
        return piece

    def spines(self) -> list[list[Node]]:
        """Return the lines of delays with adders between them, each from its last adder back."""

        def private(node: Node, *kinds: str) -> list[Node]:
            sources = (link.source for link in node.inputs if link.net.only)
            return [source for source in sources if source.kind in kinds and source in self.free]

        below = {}
        for node in self.free:
            if node.kind == "delay":
                found = private(node, "add", "delay")
            elif node.kind == "add":
                found = private(node, "delay")
                if not found and any(_feeds_delay(user) for user in (node, node.out.only) if user):
                    found = [adder for adder in private(node, "add") if private(adder, "delay")]
            else:
                continue
            if found:
                below[node] = found[0]
        inner = set(below.values())
        spines = [[node] for node in below if node not in inner]
        for spine in spines:
            while spine[-1] in below:
                spine.append(below[spine[-1]])
        spines = [list(itertools.dropwhile(lambda n: n.kind == "delay", spine)) for spine in spines]
        return [spine for spine in spines if any(node.kind == "delay" for node in spine)]

    def transposed(self, spine: list[Node]) -> Piece | None:
        """The transposed forms: delays that lead up a column of adders, between two buses."""
        cells: Cells = {}
        members, row, lag = set(spine), 0.0, 0
        terms: list[tuple[float, int, Arm]] = []
        for node, upper in zip(spine, [None, *spine], strict=False):
            is_delay = node.kind == "delay"
            row += 0 if not upper else 1 if is_delay != (upper.kind == "delay") else 2
            lag += node.value if is_delay else 0
            cells[node] = 0, row
            for link in (link for link in node.inputs if link.source not in members):
                side = link.source
                if side.kind == "add" and link.net.only and side in self.free and upper:
                    cells[side] = -1, row
                    terms += [(row, lag, arm_to(each, self.free)) for each in side.inputs]
                else:
                    terms.append((row + is_delay, lag, arm_to(link, self.free)))
        root = spine[0]
        buses = dict.fromkeys(arm.start for row, _, arm in terms if row)
        output = next((bus for bus in buses if self.closing(bus)[0] is root), None)
        ahead = [term for term in terms if term[2].start is not output]
        back = [term for term in terms if term[2].start is output]
        firsts = [arm for row, _, arm in ahead if not row]
        lone = sum(node.kind == "delay" for node in spine) == 1
        slots = {(row, arm.start is output) for row, _, arm in terms}
        if (
            len(buses) - bool(output) > 1
            or len(slots) < len(terms)
            or not all(arm.nodes for row, _, arm in terms if row == terms[-1][0])
            or any(node.inner for _, _, arm in back for node in arm.nodes)
            or (lone and (lag > 1 or not all(arm.is_gain for _, _, arm in back)))
            or not (output or not firsts or firsts[0].start in buses)
        ):
            return None
        for node in spine:
            node.facing = NORTH if node is not root else EAST
            node.side = EAST if node.kind == "delay" else node.side
        for row, lag, arm in ahead:
            if arm.start in buses or arm.is_gain:
                put(cells, arm.nodes, -len(arm.nodes) - 2, row, EAST)
                name_gain(self.sheet, arm, "b", lag)
        for row, lag, arm in back:
            beside = arm.end.node not in members
            put(cells, arm.nodes, len(arm.nodes) + 1, row + 0.5 * beside, WEST)
            name_gain(self.sheet, arm, "a", lag, MINUS * (arm.end.sign > 0))
        put(cells, self.closing(output)[1] if output else [], 0, 0, EAST)
        piece = self.finish(cells, 1, int(terms[-1][0]) // 2 + 1, pad=10)
        for link in piece.entering():
            link.level = root.y - link.node.y
        return piece


def _feeds_delay(node: Node) -> bool:
    return bool(node.outputs and node.out.only and node.out.only.kind == "delay")
