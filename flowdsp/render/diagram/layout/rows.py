"""From the pieces of a sheet to horizontal rows, and how far apart they must be along x.

The first row runs from an input to an output, past any side chain. Each later one is a path from a
piece that is already placed to another: an ear decomposition. A row that closes a loop runs
backward.
"""

from __future__ import annotations

import itertools
import random
from collections import defaultdict
from dataclasses import dataclass, field

from flowdsp.graph_walks import components, upstream
from flowdsp.render.diagram.layout.sheet import (
    EAST,
    GRID,
    Link,
    Net,
    RigidPiece,
    Sheet,
    SheetNode,
    snap,
)

#: What has a place on the x axis: a piece, or the point at which a net forks.
Station = RigidPiece | Net
#: A piece at which a new row could end, and the wire from it to a row that exists.
_End = tuple[RigidPiece, Link | None]
#: These types hand a signal on in its own shape.
_CARRIERS = ("delay", "advance", "gain")


@dataclass(eq=False)
class PieceRow:
    """Pieces in series, joined by `links`, perhaps with a wire from and a wire to other rows.

    A row without pieces is one wire, which is both its head and its tail.

    Attributes:
        head, tail: The wire that enters from another row, and the one that leaves for another.
        upright: Whether it is a lone source, straight above or below the circle that it feeds.
    """

    pieces: list[RigidPiece]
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
    """The rows of some pieces.

    Args:
        chance: Varies the choice of paths; without it the usual ones are taken.
        turns_late: Whether a loop runs forward until its parallel branches have met.

    Attributes:
        ins, outs: The wires that enter and leave each piece.
        after: For each station, those that must lie to its right, and by how many pixels.
        x: Where each station is, once `row_spacing` has placed them.
    """

    def __init__(
        self, sheet: Sheet, pieces: list[RigidPiece], chance: random.Random | None, turns_late: bool
    ) -> None:
        self.sheet, self.pieces, self.chance, self.turns_late = sheet, pieces, chance, turns_late
        self.weights = {piece: _weight(piece) + self.jitter(1.5) for piece in pieces}
        self.owner = {node: piece for piece in pieces for node in piece.nodes}
        self.ins: dict[RigidPiece, list[Link]] = {
            piece: _one_for_each_net(piece) for piece in pieces
        }
        self.outs: dict[RigidPiece, list[Link]] = {piece: [] for piece in pieces}
        for links in self.ins.values():
            for link in links:
                self.outs[self.owner[link.source]].append(link)
        self.loops_first = self.jitter(1) > 0.2
        self.sources = self.ordered_sources()
        self.rows: list[PieceRow] = []
        self.row_of: dict[RigidPiece, PieceRow] = {}
        self.after: dict[Station, dict[Station, int]] = defaultdict(dict)
        self.x: dict[Station, int] = {}
        while len(self.row_of) < len(pieces):
            self.add(self.forward_part(self.next_row()))
        used = {link for row in self.rows for link in (*row.links, row.head, row.tail)}
        for links in self.ins.values():
            for link in links:
                if link not in used:
                    self.add(PieceRow([], [], link, link))
        for piece in pieces:
            self.line_up(piece)

    def row_at(self, node: SheetNode) -> PieceRow:
        return self.row_of[self.owner[node]]

    def jitter(self, most: float) -> float:
        return most * (2 * self.chance.random() - 1) if self.chance else 0

    def ordered_sources(self) -> list[RigidPiece]:
        """Return the pieces that nothing feeds, led by the one at which the first row starts."""
        sources = [piece for piece in self.pieces if not self.ins[piece]]
        sources.sort(key=lambda piece: terminal_kind(piece) != "input")
        inputs = [
            piece for piece in sources if terminal_kind(piece) == "input" and self.outs[piece]
        ]
        starts = inputs or sources
        if starts:
            chosen = int(abs(self.jitter(len(starts) - 0.01)))
            sources.insert(0, starts[chosen])
        return sources

    def paths(
        self, seeds: dict[RigidPiece, Link | None]
    ) -> tuple[dict[RigidPiece, float], dict[RigidPiece, Link | None]]:
        """Return the length of a path from the seeds to each free piece, and its last link.

        It is the longest path, but takes the shortest way through a loop.
        """

        def free_targets(piece: RigidPiece) -> list[RigidPiece]:
            targets = (self.owner[link.node] for link in self.outs[piece])
            return [target for target in targets if target not in self.row_of]

        def sources(piece: RigidPiece) -> list[RigidPiece]:
            return [self.owner[link.source] for link in self.ins[piece]]

        reached = upstream(seeds, free_targets)  # the same search, with the arrows reversed
        length: dict[RigidPiece, float] = {}
        last_link = dict(seeds)
        for members in components(reached, sources):
            entries = {}
            for piece in members:
                known = [link for link in self.ins[piece] if self.owner[link.source] in length]
                if known:
                    best = max(known, key=lambda link: length[self.owner[link.source]])
                    last_link[piece] = self.scaled_signal(piece, known, last_link) or best
                    entries[piece] = length[self.owner[best.source]] + self.weights[piece]
                elif piece in seeds:
                    entries[piece] = self.weights[piece]
            length |= entries
            inside = set(members)
            waiting = sorted(entries, key=entries.__getitem__, reverse=True)
            for piece in waiting:
                for link in self.outs[piece]:
                    target = self.owner[link.node]
                    if target in inside and target not in length:
                        length[target] = length[piece] + self.weights[target]
                        last_link[target] = link
                        waiting.append(target)
        return length, last_link

    def scaled_signal(
        self, piece: RigidPiece, links: list[Link], last_link: dict[RigidPiece, Link | None]
    ) -> Link | None:
        """Return the input of a product from whose signal the other input is worked out.

        That other input is then a side chain, as the gain of a compressor is.
        """
        if len(piece.nodes) > 1 or not piece.nodes[0].is_product or len(links) != 2:
            return None

        def way_back(link: Link | None) -> list[Link]:
            way = []
            while link:
                way.append(link)
                link = last_link.get(self.owner[link.source])
            return way

        for signal, control in itertools.permutations(map(way_back, links)):
            forks = {link.net: place for place, link in enumerate(control)}
            for place, link in enumerate(signal):
                if link.net in forks:
                    chain = [each.source for each in control[: forks[link.net]]]
                    if len(chain) > place and any(node.kind not in _CARRIERS for node in chain):
                        return signal[0]
                if link.net in forks or link.source.kind not in _CARRIERS:
                    break
        return None

    def seeds(self, free: list[RigidPiece]) -> dict[RigidPiece, Link | None]:
        """Return the pieces at which the next row could start, each with its wire from a row."""
        seeds: dict[RigidPiece, Link | None] = {}
        for piece in free:
            for link in self.ins[piece]:
                if self.owner[link.source] in self.row_of:
                    seeds.setdefault(piece, link)
        if seeds:
            return seeds
        sources = [piece for piece in self.sources if piece not in self.row_of]
        if not sources:
            return {free[0]: None}
        return dict.fromkeys(sources if self.rows else sources[:1])

    def row_to(self, end: _End, last_link: dict[RigidPiece, Link | None]) -> PieceRow:
        """Return the row that follows a path back from its end."""
        piece, tail = end
        row = PieceRow([piece], tail=tail)
        link = last_link[piece]
        while link and self.owner[link.source] not in self.row_of:
            piece = self.owner[link.source]
            row.pieces.insert(0, piece)
            row.links.insert(0, link)
            link = last_link[piece]
        row.head = link
        return row

    def main_output(self, outputs: list[RigidPiece], length: dict[RigidPiece, float]) -> RigidPiece:
        """Return the output of the first row: y or else the first, unless one is much farther."""
        named_y = (piece for piece in outputs if piece.nodes[0].block.rpartition("/")[2] == "y")
        preferred = next(named_y, outputs[0])

        def merit(piece: RigidPiece) -> float:
            return length[piece] + (3 if piece is preferred else 0) + self.jitter(4)

        return max(outputs, key=merit)

    def next_row(self) -> PieceRow:
        free = [piece for piece in self.pieces if piece not in self.row_of]
        length, last_link = self.paths(self.seeds(free))
        reached = [piece for piece in free if piece in length]
        outputs = [piece for piece in reached if terminal_kind(piece) == "output"]
        if outputs and not self.rows:
            return self.row_to((self.main_output(outputs, length), None), last_link)
        ends: list[_End] = []
        for piece in reached:
            ends += [(piece, k) for k in self.outs[piece] if self.owner[k.node] in self.row_of]
        ends += [(piece, None) for piece in outputs]
        if not ends:
            return self.row_to((max(length, key=length.__getitem__), None), last_link)

        def rank(end: _End) -> float:
            """Long paths come first, and those that rejoin a row before those to an output."""
            piece, tail = end
            return (0 if tail else 1.5) - length[piece] + self.jitter(1)

        ends.sort(key=rank)
        if self.loops_first:
            rejoining = [(piece, tail) for piece, tail in ends if tail]
            return self.row_to((rejoining or ends)[0], last_link)
        for end in ends[:12]:
            row = self.row_to(end, last_link)
            if not (row.head and row.tail and self.closes_loop(row.head, row.tail)):
                return row
        return self.row_to(ends[0], last_link)

    def forward_part(self, row: PieceRow) -> PieceRow:
        """End a loop's row where parallel branches meet in it, so that those all run forward."""
        if not (self.turns_late and row.head and row.tail and self.closes_loop(row.head, row.tail)):
            return row
        for place, piece in enumerate(row.pieces[:-1]):
            if piece.junction and all(self.ins[self.owner[k.source]] for k in self.ins[piece]):
                return PieceRow(row.pieces[: place + 1], row.links[:place], row.head)
        return row

    def is_left_of(self, first: Station, last: Station) -> bool:
        """Whether one station must lie to the left of another."""
        seen, waiting = {first}, [first]
        while waiting and last not in seen:
            new = self.after[waiting.pop()].keys() - seen
            seen |= new
            waiting += new
        return last in seen

    def closes_loop(self, head: Link, tail: Link) -> bool:
        return self.is_left_of(self.owner[tail.node], head.net)

    def keep_apart(self, first: Station, second: Station, gap: float, backward: bool) -> None:
        """Keep the second station at least so far along a row's direction from the first."""
        left, right = (second, first) if backward else (first, second)
        self.after[left][right] = max(snap(gap), self.after[left].get(right, snap(gap)))

    def runs_backward(self, row: PieceRow) -> bool:
        head, tail = row.head, row.tail
        if not tail:
            return False
        target = self.owner[tail.node]
        joins_backward_row = self.row_of[target].backward
        if head:
            if self.closes_loop(head, tail):
                return True
            return joins_backward_row and not self.is_left_of(head.net, target)
        is_input = terminal_kind(row.pieces[0]) == "input"
        return joins_backward_row and not tail.node.is_junction and not is_input

    def add(self, row: PieceRow) -> None:
        """Take a row, and note how far apart its pieces and forks must be."""
        self.rows.append(row)
        row.backward = self.runs_backward(row)
        for piece in row.pieces:
            if row.backward:
                piece.mirror()
            self.row_of[piece] = row
        tail = row.tail
        if tail and self.stands_over(row, tail):
            row.upright = True
            row.pieces[0].nodes[0].side = EAST
            self.keep_apart(row.pieces[0], self.owner[tail.node], tail.node.x, False)
            self.after[tail.net] = {}
            return
        room = 2 * GRID * self.sheet.room
        for piece, link in zip(row.pieces, [row.head, *row.links], strict=False):
            box = piece.bounds()
            near, far = (box.right, -box.left) if row.backward else (-box.left, box.right)
            if link:
                self.keep_apart(link.net, piece, near + self.lead_in(piece) + room, row.backward)
            nets = dict.fromkeys(each.net for each in self.outs[piece])
            for net in nets:
                gap = self.lead_out(piece, net, len(nets), row.backward)
                self.keep_apart(piece, net, far + gap + room, row.backward)
            self.after.setdefault(piece, {})
        if tail:
            gap = 10 if row.pieces else 0
            if tail.node.is_junction and len(tail.node.inputs) > 2:
                gap += 30
            gap += self.turning_point(tail) if row.backward else -self.turning_point(tail)
            self.keep_apart(tail.net, self.owner[tail.node], gap, row.backward)

    def stands_over(self, row: PieceRow, tail: Link) -> bool:
        """Whether a row is a lone source that can point straight at an adder or a multiplier."""
        if row.head or len(row.pieces) != 1 or len(row.pieces[0].nodes) > 1:
            return False
        node = row.pieces[0].nodes[0]
        if node.inputs or len(node.outputs) != 1 or not tail.net.only:
            return False
        if node.inner or tail.net.note or (node.kind == "input" and self.sheet.framed):
            return False
        return self.owner[tail.node].junction is not None and len(tail.node.inputs) == 2

    def lead_in(self, piece: RigidPiece) -> int:
        """Return the pixels that the wires need before a piece."""
        pins = 1 if piece.junction else min(len(self.ins[piece]), 9)
        return (28 if terminal_kind(piece) == "output" else 18) + 8 * (pins - 1)

    def lead_out(self, piece: RigidPiece, net: Net, nets: int, backward: bool) -> int:
        """Return the pixels from a piece to the point at which one of its nets may fork."""
        gap = 2
        if len(net.links) > 1:
            gap += 18 if terminal_kind(piece) else 12
            if backward:
                gap += 8
        if nets > 1:
            gap += 7 * min(len(self.outs[piece]) - 1, 6)
        return gap

    def turning_point(self, link: Link) -> int:
        """Return the x at which a wire from another row turns toward a piece."""
        piece = self.owner[link.node]
        if link.node.is_junction and not link.side:
            return link.node.x
        box = piece.bounds()
        gap = self.lead_in(piece) - 10
        return snap(box.right + gap) if self.row_of[piece].backward else -snap(gap - box.left)

    def branch_to(self, link: Link) -> list[RigidPiece]:
        """Return the forward pieces in series that feed only this input, the nearest first."""
        end, piece = self.owner[link.node], self.owner[link.source]
        branch = []
        while len(self.ins[piece]) == len(self.outs[piece]) == 1 and piece is not end:
            if self.row_of[piece].backward:
                break
            branch.append(piece)
            piece = self.owner[self.ins[piece][0].source]
        return branch

    def line_up(self, end: RigidPiece) -> None:
        """Put the like pieces of the branches that meet at a piece in columns."""
        if len(self.ins[end]) < 2 or self.row_of[end].backward:
            return
        branches = [branch for branch in map(self.branch_to, self.ins[end]) if branch]
        if len(branches) < 2:
            return
        # Branches of unequal length are matched from their starts, or else from their ends.
        columns = _like_columns([branch[::-1] for branch in branches])
        if not columns:
            columns = _like_columns(branches)[::-1]
        for left, right in itertools.pairwise(columns):
            for a, b in itertools.product(left, right):
                gap = self.lead_in(b) - b.bounds().left + 2 * GRID * self.sheet.room
                self.keep_apart(self.outs[a][0].net, b, gap, False)


def _like_columns(branches: list[list[RigidPiece]]) -> list[list[RigidPiece]]:
    """Return the first pieces of the branches, then the second and so on, if each set is alike."""
    columns = [list(filter(None, column)) for column in itertools.zip_longest(*branches)]
    alike = all(len(set(map(_look, column))) == 1 for column in columns)
    return columns if alike else []


def _look(piece: RigidPiece) -> object:
    """Return what pieces share if they belong in one column. Closed nested graphs all do."""
    first = piece.nodes[0]
    return "nested" if len(piece.nodes) == 1 and first.nested and not first.inner else piece.kind


def terminal_kind(piece: RigidPiece) -> str:
    """Return "input" or "output" if a piece is one, or else ""."""
    return piece.nodes[0].kind if piece.nodes[0].shape == "terminal" else ""


def _weight(piece: RigidPiece) -> float:
    """Return how much a piece belongs on a main path. A delayed copy is a side branch."""
    if len(piece.nodes) > 1:
        return 2
    return {"delay": -0.6, "gain": 0.4}.get(piece.nodes[0].kind, 1)


def _one_for_each_net(piece: RigidPiece) -> list[Link]:
    """Return the wires that enter a piece. Of a bus into a structure, only the leftmost counts."""
    links = piece.entering()
    if len(piece.nodes) == 1:
        return links
    return list({link.net: link for link in sorted(links, key=lambda k: -k.node.x)}.values())
