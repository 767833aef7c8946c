"""From the pieces of a sheet to fewer: dots replace the middle of each long run of like pieces.

A run is in series, as the sections of a cascade are, or side by side, as parallel branches are.
Its first two pieces and its last one stay.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from flowdsp.render.diagram.layout import text
from flowdsp.render.diagram.layout.sheet import Link, RigidPiece, Sheet, SheetNode
from flowdsp.render.diagram.layout.structure_parts import chains

#: A run no longer than this is always drawn whole.
_SHORT_RUN = 4


def _stand_for_branches(dots: SheetNode, like: RigidPiece, count: int) -> None:
    """Make dots a dashed box that counts the branches, or their wire would look like a bypass."""
    dots.icon = "branches"
    dots.lines = [text.small(f"{count} more")]
    dots.half = max(dots.lines[0].width // 2 + 8, min(like.nodes[0].half, 80))


class Elision:
    """Shortens the runs among some pieces. What is left is in `pieces`."""

    def __init__(self, sheet: Sheet, pieces: list[RigidPiece]) -> None:
        self.sheet = sheet
        self.pieces = dict.fromkeys(pieces)
        self.owner = {node: piece for piece in pieces for node in piece.nodes}
        if sheet.options.elide:
            for piece in pieces:
                if piece in self.pieces and len(piece.nodes) == 1 and not piece.nodes[0].inner:
                    self.shorten_parallel(piece.nodes[0].inputs)
            self.shorten_series()

    def before(self, links: list[Link]) -> RigidPiece | None:
        """Return the piece that feeds these inputs and no others, if it has one input itself."""
        piece = self.owner.get(links[0].source) if links else None
        if not piece or set(piece.leaving()) != set(links):
            return None
        nets = {link.net for link in piece.entering()}
        return piece if len(nets) <= 1 and piece.nodes[0].shape != "terminal" else None

    def too_long(self, run: Sequence[object], piece: RigidPiece) -> bool:
        most = self.sheet.options.elide
        if len(piece.nodes) > 1 or piece.nodes[0].inner:  # structures and frames take more room
            most //= 2
        return len(run) > max(most, _SHORT_RUN)

    def hide(
        self, pieces: list[RigidPiece], entering: list[Link], leaving: list[Link]
    ) -> RigidPiece:
        """Replace pieces with dots, fed by the first entering wire and feeding those that leave."""
        for piece in pieces:
            self.sheet.hide(piece.nodes)
            del self.pieces[piece]
        dots = self.sheet.dots()
        if entering:
            dots.feed(entering[0].net)
        for link in leaving:
            self.sheet.take_over(dots, link)
        piece = RigidPiece([dots])
        self.owner[dots] = piece
        self.pieces[piece] = None
        return piece

    def branch_to(self, link: Link) -> list[RigidPiece]:
        """Return the pieces in series that feed only this input, the nearest first."""
        branch: list[RigidPiece] = []
        piece = self.before([link])
        while piece and piece not in branch and link.node not in piece.nodes:
            branch.append(piece)
            piece = self.before(piece.entering())
        return branch

    def shorten_parallel(self, links: list[Link]) -> None:
        """Shorten the runs of like branches that end at these inputs of one node."""
        if len(links) <= _SHORT_RUN:
            return
        branches = {link: self.branch_to(link) for link in links}
        for kinds, group in itertools.groupby(branches, lambda k: [p.kind for p in branches[k]]):
            run = list(group)
            if not kinds:
                continue
            largest = max(branches[run[0]], key=lambda piece: len(piece.nodes))
            if not self.too_long(run, largest):
                continue
            first, *others = run[2:-1]
            hidden = [piece for link in run[2:-1] for piece in branches[link]]
            dots = self.hide(hidden, branches[first][-1].entering(), [first])
            _stand_for_branches(dots.nodes[0], largest, len(run) - 3)
            for link in others:
                link.node.inputs.remove(link)
            # The boxes at the two ends of the branches now have fewer ports.
            for node in (first.node, *(link.source for link in dots.entering())):
                if node.shape == "box" and max(len(node.inputs), len(node.outputs)) > 1:
                    node.outputs = [net for net in node.outputs if net.links] or node.outputs
                    node.fit()

    def shorten_series(self) -> None:
        next_alike = {}
        for piece in self.pieces:
            earlier = self.before(piece.entering())
            if earlier and earlier.kind == piece.kind:
                next_alike[earlier] = piece
        for run in chains(next_alike, next_alike):
            if self.too_long(run, run[0]):
                self.hide(run[2:-1], run[2].entering(), run[-1].entering())
