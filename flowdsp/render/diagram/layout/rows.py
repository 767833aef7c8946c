"""Cutting a diagram into level rows, and placing them from left to right.

The first row runs from an input to an output. Each later one is a path from a piece that is
already placed to another: an ear decomposition. A row that closes a loop runs backward.
"""

from __future__ import annotations

import graphlib
import itertools
import random
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from flowdsp.graph_walks import components
from flowdsp.render.diagram.layout.sheet import EAST, GRID, Link, Net, Piece, Sheet, snap

#: What has a place on the x axis: a piece, or the point at which a net forks.
Mark = Piece | Net


@dataclass(eq=False)
class Row:
    """Pieces in series, joined by `links`, perhaps with a wire from and a wire to other rows.

    A row without pieces is one wire, which is both its head and its tail.
    """

    pieces: list[Piece]
    links: list[Link] = field(default_factory=list)
    head: Link | None = None
    tail: Link | None = None
    backward: bool = False
    upright: bool = False


def entry_level(link: Link) -> int:
    return link.node.y + link.offset + link.level


def exit_level(net: Net) -> int:
    return net.source.y + net.offset + net.level


class Rows:
    """The rows of some pieces. Making them moves each piece to its x, and level within its row.

    Args:
        chance: Varies the choice of paths; without it the usual ones are taken.
    """

    def __init__(self, sheet: Sheet, pieces: list[Piece], chance: random.Random | None) -> None:
        self.sheet, self.pieces, self.chance = sheet, pieces, chance
        self.weights = {piece: _weight(piece) + self.jitter(1.5) for piece in pieces}
        self.owner = {node: piece for piece in pieces for node in piece.nodes}
        self.ins: dict[Piece, list[Link]] = {piece: _one_for_each_net(piece) for piece in pieces}
        self.outs: dict[Piece, list[Link]] = {piece: [] for piece in pieces}
        for links in self.ins.values():
            for link in links:
                self.outs[self.owner[link.source]].append(link)
        self.loops_first = self.jitter(1) > 0.2
        self.rows: list[Row] = []
        self.row_of: dict[Piece, Row] = {}
        self.after: dict[Mark, dict[Mark, int]] = defaultdict(dict)
        self.x: dict[Mark, int] = {}
        self.sources = sorted(
            (p for p in pieces if not self.ins[p]), key=lambda p: _kind(p) != "input"
        )
        inputs = [piece for piece in self.sources if _kind(piece) == "input" and self.outs[piece]]
        if starts := inputs or self.sources:
            self.sources.insert(0, starts[int(abs(self.jitter(len(starts) - 0.01)))])
        while len(self.row_of) < len(pieces):
            self.add(self.next_row())
        used = {link for row in self.rows for link in (*row.links, row.head, row.tail)}
        for links in self.ins.values():
            for link in (link for link in links if link not in used):
                self.add(Row([], [], link, link))
        for piece in pieces:
            self.line_up(piece)
        self.solve()

    def jitter(self, most: float) -> float:
        return most * (2 * self.chance.random() - 1) if self.chance else 0

    def paths(
        self, seeds: dict[Piece, Link | None]
    ) -> tuple[dict[Piece, float], dict[Piece, Link | None]]:
        """Return the length of a path to each free piece, and its last link.

        It is the longest path, but takes the shortest way through a loop.
        """
        reached = dict(seeds)
        waiting = list(reached)
        for piece in waiting:
            for target in (self.owner[link.node] for link in self.outs[piece]):
                if target not in reached and target not in self.row_of:
                    reached[target] = None
                    waiting.append(target)
        length: dict[Piece, float] = {}
        came = dict(seeds)
        for members in components(reached, lambda p: (self.owner[k.source] for k in self.ins[p])):
            entries = {}
            for piece in members:
                known = [link for link in self.ins[piece] if self.owner[link.source] in length]
                if known:
                    came[piece] = best = max(known, key=lambda k: length[self.owner[k.source]])
                    entries[piece] = length[self.owner[best.source]] + self.weights[piece]
                elif piece in seeds:
                    entries[piece] = self.weights[piece]
            length |= entries
            waiting, inside = sorted(entries, key=entries.__getitem__, reverse=True), set(members)
            for piece in waiting:
                for link in self.outs[piece]:
                    if (target := self.owner[link.node]) in inside and target not in length:
                        length[target], came[target] = length[piece] + self.weights[target], link
                        waiting.append(target)
        return length, came

    def next_row(self) -> Row:
        free = [piece for piece in self.pieces if piece not in self.row_of]
        seeds: dict[Piece, Link | None] = {}
        for piece in free:
            for link in self.ins[piece]:
                if self.owner[link.source] in self.row_of:
                    seeds.setdefault(piece, link)
        if not seeds:
            sources = [piece for piece in self.sources if piece not in self.row_of]
            seeds = dict.fromkeys(sources[: None if self.rows else 1] or free[:1])
        length, came = self.paths(seeds)

        def row(piece: Piece, tail: Link | None) -> Row:
            found = Row([piece], tail=tail)
            while (link := came[piece]) and (piece := self.owner[link.source]) not in self.row_of:
                found.pieces.insert(0, piece)
                found.links.insert(0, link)
            found.head = link
            return found

        outputs = [piece for piece in free if piece in length and _kind(piece) == "output"]
        if outputs and not self.rows:
            first = next(
                (p for p in outputs if p.nodes[0].block.rpartition("/")[2] == "y"), outputs[0]
            )
            return row(
                max(outputs, key=lambda p: length[p] + 3 * (p is first) + self.jitter(4)), None
            )
        ends: list[tuple[Piece, Link | None]] = [
            (piece, link)
            for piece in free
            if piece in length
            for link in self.outs[piece]
            if self.owner[link.node] in self.row_of
        ]
        ends += [(piece, None) for piece in outputs]
        ends.sort(key=lambda end: (end[1] is None) * 1.5 - length[end[0]] + self.jitter(1))
        if ends and self.loops_first:
            return row(*min(ends, key=lambda end: end[1] is None))
        for end in ends[:12]:
            found = row(*end)
            if not (found.head and found.tail and self.closes(found.head, found.tail)):
                return found
        return row(*(ends[0] if ends else (max(length, key=length.__getitem__), None)))

    def reaches(self, first: Mark, last: Mark) -> bool:
        """Whether one mark must lie to the left of another."""
        seen, waiting = {first}, [first]
        while waiting and last not in seen:
            new = self.after[waiting.pop()].keys() - seen
            seen |= new
            waiting += new
        return last in seen

    def closes(self, head: Link, tail: Link) -> bool:
        return self.reaches(self.owner[tail.node], head.net)

    def order(self, first: Mark, second: Mark, gap: float, backward: bool) -> None:
        """Keep the second mark at least so far along a row's direction from the first."""
        left, right = (second, first) if backward else (first, second)
        self.after[left][right] = max(snap(gap), self.after[left].get(right, -(10**9)))

    def add(self, row: Row) -> None:
        head, tail, room = row.head, row.tail, 2 * GRID * self.sheet.room
        target = self.owner[tail.node] if tail else None
        if tail and target:
            wanted = self.row_of[target].backward and not tail.node.is_junction
            if head:
                row.backward = self.closes(head, tail) or (
                    self.row_of[target].backward and not self.reaches(head.net, target)
                )
            else:
                row.backward = wanted and _kind(row.pieces[0]) != "input"
        way = -1 if row.backward else 1
        for piece in row.pieces:
            if row.backward:
                piece.mirror()
            self.row_of[piece] = row
        if tail and target and self.stands_over(row, tail):
            row.upright, row.pieces[0].nodes[0].side = True, EAST
            self.order(row.pieces[0], target, tail.node.x, False)
            self.after[tail.net] = {}
            self.rows.append(row)
            return
        for piece, link in zip(row.pieces, [head, *row.links], strict=False):
            box = piece.bounds()
            near, far = (box.right, -box.left) if row.backward else (-box.left, box.right)
            if link:
                self.order(link.net, piece, near + self.lead_in(piece) + room, row.backward)
            nets = dict.fromkeys(k.net for k in self.outs[piece])
            for net in nets:
                fork = len(net.links) > 1
                gap = (
                    2
                    + (18 if _kind(piece) else 12) * fork
                    + 7 * min(len(self.outs[piece]) - 1, 6) * (len(nets) > 1)
                )
                gap += 8 * (row.backward and fork)
                self.order(piece, net, far + gap + room, row.backward)
            self.after[piece] |= {}
        if tail and target:
            slack = 30 * (tail.node.is_junction and len(tail.node.inputs) > 2) + 10 * bool(
                row.pieces
            )
            self.order(tail.net, target, slack - way * self.door(tail), row.backward)
        self.rows.append(row)

    def stands_over(self, row: Row, tail: Link) -> bool:
        """Whether a row is a lone source that can point straight at an adder or a multiplier."""
        if row.head or len(row.pieces) != 1 or len(row.pieces[0].nodes) > 1:
            return False
        node = row.pieces[0].nodes[0]
        alone = len(node.outputs) == 1 and tail.net.only and not node.inputs and not node.inner
        fits = self.owner[tail.node].junction and len(tail.node.inputs) == 2
        return (
            bool(alone and fits and not (node.kind == "input" and self.sheet.framed))
            and not tail.net.note
        )

    def lead_in(self, piece: Piece) -> int:
        pins = 1 if piece.junction else min(len(self.ins[piece]), 9)
        return 18 + 8 * (pins - 1) + 10 * (_kind(piece) == "output")

    def door(self, link: Link) -> int:
        """Return the x at which a wire from another row turns toward a piece."""
        piece = self.owner[link.node]
        if link.node.is_junction and not link.side:
            return link.node.x
        box, gap = piece.bounds(), self.lead_in(piece) - 10
        return snap(box.right + gap) if self.row_of[piece].backward else -snap(gap - box.left)

    def line_up(self, end: Piece) -> None:
        """Put the like pieces of the branches that meet at a piece in columns."""
        branches = []
        for link in self.ins[end] if len(self.ins[end]) > 1 else ():
            branch: list[Piece] = []
            piece = self.owner[link.source]
            while len(self.ins[piece]) == len(self.outs[piece]) == 1 and piece is not end:
                if self.row_of[piece].backward or self.row_of[end].backward:
                    break
                branch.append(piece)
                piece = self.owner[self.ins[piece][0].source]
            branches += [branch] * bool(branch)
        for way in (-1, 1):  # from their starts, or else from their ends
            columns = [
                list(filter(None, c)) for c in itertools.zip_longest(*(b[::way] for b in branches))
            ]
            if len(branches) > 1 and all(len({piece.kind for piece in c}) == 1 for c in columns):
                for left, right in itertools.pairwise(columns[::-way]):
                    for a, b in itertools.product(left, right):
                        gap = self.lead_in(b) - b.bounds().left + 2 * GRID * self.sheet.room
                        self.order(self.outs[a][0].net, b, gap, False)
                return

    def solve(self) -> None:
        before: dict[Mark, list[Mark]] = {mark: [] for mark in self.after}
        for mark, later in self.after.items():
            for other in later:
                before.setdefault(other, []).append(mark)
        x, marks = self.x, list(graphlib.TopologicalSorter(before).static_order())
        for mark in marks:
            least = snap(-mark.bounds().left) if isinstance(mark, Piece) else 0
            x[mark] = max([least, *(x[other] + self.after[other][mark] for other in before[mark])])

        def slack(group: Iterable[Mark]) -> int:
            inside = dict.fromkeys(group)
            gaps = ((a, b, gap) for a in inside for b, gap in self.after[a].items())
            return min((x[b] - x[a] - gap for a, b, gap in gaps if b not in inside), default=0)

        for row in [*reversed(self.rows), *(row for row in self.rows if not row.head)]:
            own: list[Mark] = []
            for piece in row.pieces:
                own += [piece, *(link.net for link in self.outs[piece])]
            if row.backward or [piece.kind for piece in row.pieces] == ["dots"]:
                shift = slack(own) // (2 * GRID) * GRID if row.head and row.tail else 0
                x.update({mark: x[mark] + shift for mark in own})
            elif not row.head and not (self.sheet.framed and _kind(row.pieces[0])):
                last = len(own) if row.tail else 1 + len(self.outs[row.pieces[0]])
                for mark in sorted(set(own[:last]), key=marks.index, reverse=True):
                    x[mark] += slack([mark])
        for row in (row for row in self.rows if row.pieces and not row.backward):
            for link in filter(None, (*row.links, row.tail)):  # a fork goes as late as it can
                x[link.net] += slack([link.net])
        for piece in self.pieces:
            piece.move(x[piece], 0)
        if self.sheet.framed:
            self.align("input", -1)
            self.align("output", 1)

    def align(self, kind: str, way: int) -> None:
        """Put the inputs, or the outputs, of a frame on its edge."""
        ends = [piece.nodes[0] for piece in self.pieces if _kind(piece) == kind]
        others = [way * p.bounds()[1 + way] for p in self.pieces if _kind(p) != kind]
        forks = [
            way * x - 10
            for mark, x in self.x.items()
            if isinstance(mark, Net) and mark.source not in ends
        ]
        edge = snap(max(others + forks, default=0) + 25 + GRID * self.sheet.room)
        edge = max([edge, *(way * node.x for node in ends)])
        for node in ends:
            node.x = way * edge


def _kind(piece: Piece) -> str:
    return piece.nodes[0].kind if piece.nodes[0].shape == "terminal" else ""


def _weight(piece: Piece) -> float:
    """Return how much a piece belongs on a main path. A delayed copy is a side branch."""
    return {"delay": -0.6, "gain": 0.4}.get(piece.nodes[0].kind, 1) if len(piece.nodes) == 1 else 2


def _one_for_each_net(piece: Piece) -> list[Link]:
    links = piece.entering()
    if len(piece.nodes) == 1:
        return links
    return list({link.net: link for link in sorted(links, key=lambda k: -k.node.x)}.values())
