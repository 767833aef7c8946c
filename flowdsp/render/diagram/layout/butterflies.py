"""Finds radix-2 FFTs, and makes a piece of each: horizontal lines, crossed in each stage."""

from __future__ import annotations

import cmath
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from flowdsp.render.diagram.layout import text
from flowdsp.render.diagram.layout.sheet import (
    EAST,
    NORTH,
    Link,
    Net,
    RigidPiece,
    Sheet,
    SheetNode,
    snap,
)

#: The distance between the lines, in pixels.
_PITCH = 50


class Wing(NamedTuple):
    """One line's half of a butterfly.

    Attributes:
        start: The signal that enters it.
        gain: The twiddle factor before the cross, if there is one.
        adder: The adder on this line.
        across: The diagonal from this line to the other adder.
        lower: Whether its adder gives the difference, not the sum.
    """

    start: Net
    gain: SheetNode | None
    adder: SheetNode
    across: Link
    lower: bool


def _wings(free: dict[SheetNode, None]) -> Iterator[tuple[Wing, Wing]]:
    """Yield the pairs of adders that give p + q and p - q."""
    pairs: dict[frozenset[Net], list[SheetNode]] = defaultdict(list)
    for node in free:
        if node.kind == "add" and len(node.inputs) == 2:
            pairs[frozenset(link.net for link in node.inputs)].append(node)
    for nets, adders in pairs.items():
        adders.sort(key=_sum_of_signs, reverse=True)
        if len(nets) == 2 and list(map(_sum_of_signs, adders)) == [2, 0]:
            total, difference = adders
            p, q = sorted(difference.inputs, key=lambda link: -link.sign)
            yield _wing(p, total, difference, free), _wing(q, difference, total, free)


def _sum_of_signs(adder: SheetNode) -> int:
    return sum(link.sign for link in adder.inputs)


def _wing(term: Link, adder: SheetNode, other: SheetNode, free: dict[SheetNode, None]) -> Wing:
    """Return the wing that carries one term of the difference."""
    net, source = term.net, term.source
    across = next(link for link in other.inputs if link.net is net)
    lower = term.sign < 0
    if source.kind == "gain" and source in free and len(net.links) == 2:
        return Wing(source.inputs[0].net, source, adder, across, lower)
    return Wing(net, None, adder, across, lower)


def butterflies(sheet: Sheet, free: dict[SheetNode, None]) -> Iterator[RigidPiece]:
    """Yield each complete FFT, or two lines of any number of crosses, and take it out of `free`."""
    pairs = list(_wings(free))
    wings = {wing.adder: wing for pair in pairs for wing in pair}
    after = {wing.start.source: wing for wing in wings.values() if wing.start.source in wings}
    web: nx.Graph[SheetNode] = nx.Graph([(a.adder, b.adder) for a, b in pairs])
    web.add_edges_from((adder, wing.adder) for adder, wing in after.items())
    for adders in list(nx.connected_components(web)):
        lines = [[w] for a, w in wings.items() if a in adders and w.start.source not in wings]
        for line in lines:
            while line[-1].adder in after:
                line.append(after[line[-1].adder])
        stage = {wing.adder: s for line in lines for s, wing in enumerate(line)}
        if (
            len(stage) == len(adders)
            and (len(lines) == 2 or all(2 ** len(line) == len(lines) for line in lines))
            and all(stage[a.adder] == stage[b.adder] for a, b in pairs if a.adder in stage)
            and len({tuple(wing.lower for wing in line) for line in lines}) == len(lines)
        ):
            _sort_lines(lines)
            piece = _FlowGraph(sheet, free, lines).piece()
            for node in piece.nodes:
                del free[node]
            yield piece


def _sort_lines(lines: list[list[Wing]]) -> None:
    """Put the lines in the textbook's order. A line's wings are the bits of its number.

    In decimation in time, a twiddle comes before a lower wing, and the first stage is the least
    significant bit. In decimation in frequency it comes after one, and the last stage is.
    """
    in_time = in_frequency = 0
    for line in lines:
        for stage, wing in enumerate(line):
            if wing.gain and wing.lower:
                in_time += 1
            if wing.gain and stage > 0 and line[stage - 1].lower:
                in_frequency += 1
    if in_time > in_frequency:
        lines.sort(key=lambda line: [wing.lower for wing in reversed(line)])
    else:
        lines.sort(key=lambda line: [wing.lower for wing in line])


class _FlowGraph:
    """Places the nodes of one FFT a column at a time. `x` is where the next column begins."""

    def __init__(self, sheet: Sheet, free: dict[SheetNode, None], lines: list[list[Wing]]) -> None:
        self.sheet, self.free, self.lines = sheet, free, lines
        self.nodes: list[SheetNode] = []
        self.x = 0

    def piece(self) -> RigidPiece:
        starts = [line[0].start for line in self.lines]
        # A line may start at an element of the frame, or at a constant beyond the frame's length.
        heads: list[SheetNode | None] = []
        for line in self.lines:
            start = line[0].start
            own = _serves(start, line[0]) and self.is_spare(start.source, "constant", "element")
            heads.append(start.source if own else None)
        self.add_column(heads)
        for wings in zip(*self.lines, strict=True):
            self.add_column([wing.gain for wing in wings])
            self.add_crosses(wings)
        ends, inverse = self.add_output_gains()
        before, after = ("X", "x") if inverse else ("x", "X")
        if 2 ** len(self.lines[0]) != len(self.lines):  # it is no transform
            before = after = ""
        self.add_split(starts, before)
        self.add_join(ends, after)
        return RigidPiece(self.nodes, pad=10)

    def is_spare(self, node: SheetNode, *kinds: str) -> bool:
        return node.kind in kinds and node in self.free and node not in self.nodes

    def add_column(self, members: Sequence[SheetNode | None]) -> None:
        present = [(row, node) for row, node in enumerate(members) if node]
        for _, node in present:
            _name_twiddle(node, len(self.lines))
        left = snap(max((8 - node.bounds().left for _, node in present), default=0))
        right = snap(max((node.bounds().right + 8 for _, node in present), default=0))
        for row, node in present:
            node.x, node.y = self.x + left, row * _PITCH
            node.facing = EAST
            self.nodes.append(node)
        self.x += left + right + 10 * self.sheet.room

    def add_crosses(self, wings: Sequence[Wing]) -> None:
        heights = {wing.adder: row * _PITCH for row, wing in enumerate(wings)}
        span = max(abs(heights[wing.across.node] - heights[wing.adder]) for wing in wings)
        width = snap(max(70, 0.7 * span))
        for wing in wings:
            adder = wing.adder
            adder.x, adder.y = self.x + 10 + width, heights[adder]
            adder.side = 1, -1
            adder.exits_ahead = True
            drop = heights[adder] - heights[wing.across.node]
            inside = adder.half / math.hypot(width, drop)  # the diagonal's share in the circle
            wing.across.lead = [(-width, drop), (-width * inside, drop * inside)]
            self.nodes.append(adder)
        notes = [wing.adder.out.note.width for wing in wings if wing.adder.out.note]
        self.x += width + 30 + snap(max(notes, default=0))

    def add_output_gains(self) -> tuple[list[Net], bool]:
        """Add up to two gains after each line, aligned on the right.

        Return the signals that then leave, and whether every line is scaled, as in an inverse FFT.
        """
        ends = []
        tails = []  # the gains of each line, the last first
        for line in self.lines:
            end = line[-1].adder.out
            tail: list[SheetNode] = []
            while len(tail) < 2 and end.only and self.is_spare(end.only, "gain"):
                tail.insert(0, end.only)
                end = end.only.out
            ends.append(end)
            tails.append(tail)
        for gains in reversed(list(itertools.zip_longest(*tails))):
            self.add_column(gains)
        return ends, all(tails)

    def add_split(self, starts: list[Net], letter: str) -> None:
        rows = {net: row for row, net in enumerate(starts) if net.source not in self.nodes}
        split = next((net.source for net in rows), None)
        if split and self.is_spare(split, "split") and set(split.outputs) == set(rows):
            _bar(split, [(net, rows[net]) for net in split.outputs], letter, len(self.lines))
            split.x = -snap(split.half + 20)
            self.nodes.append(split)

    def add_join(self, ends: list[Net], letter: str) -> None:
        rows = {net.links[0]: row for row, net in enumerate(ends) if net.only}
        join = ends[0].only
        if join and self.is_spare(join, "join", "stack") and set(join.inputs) == set(rows):
            _bar(join, [(link, rows[link]) for link in join.inputs], letter, len(self.lines))
            join.x = self.x + snap(join.half + 10)
            self.nodes.append(join)


def _serves(net: Net, wing: Wing) -> bool:
    """Whether a net feeds nothing but one line."""
    return len(net.links) == (1 if wing.gain else 2)


def _bar(node: SheetNode, pins: list[tuple[Net | Link, int]], letter: str, count: int) -> None:
    """Stretch a block that splits or joins the frame over all the lines, and number its ports."""
    for k, (pin, _) in enumerate(pins):
        if letter:
            pin.port = text.line(text.italic(letter), f"({k})", size=13)
    node.caption = node.lines[:1]
    node.lines = []
    node.side = NORTH
    node.ports_may_swap = False
    node.half = 0
    node.fit()
    node.y = snap((count - 1) * _PITCH / 2)
    if node.y % _PITCH == 0:
        node.y += 10
    node.up, node.down = node.y + 16, (count - 1) * _PITCH - node.y + 16
    for pin, row in pins:
        pin.offset = row * _PITCH - node.y


def _name_twiddle(gain: SheetNode, size: int) -> None:
    """Write a factor exp(-2 pi j k / size) as a power of W."""
    if gain.kind != "gain" or np.ndim(gain.value) or abs(abs(gain.value) - 1) > 1e-9:
        return
    power = -cmath.phase(gain.value) / (2 * math.pi) * size
    has_own_label = gain.named and not str(gain.caption[0]).startswith("W")
    if abs(power - round(power)) < 1e-6 and not has_own_label and (size > 2 or gain.named):
        gain.caption[0] = text.line(text.italic("W"), text.sub(size), text.sup(round(power)))
