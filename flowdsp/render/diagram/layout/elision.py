"""Dots in place of a long run of like pieces, in series or side by side."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from flowdsp.render.diagram.layout.sheet import Link, Piece, Sheet


class Runs:
    """Shortens the runs among some pieces. What is left is in `pieces`."""

    def __init__(self, sheet: Sheet, pieces: list[Piece]) -> None:
        self.sheet, self.pieces = sheet, dict.fromkeys(pieces)
        self.owner = {node: piece for piece in pieces for node in piece.nodes}
        if sheet.options.elide:
            for piece in pieces:
                if piece in self.pieces and len(piece.nodes) == 1 and not piece.nodes[0].inner:
                    self.side_by_side(piece.nodes[0].inputs)
            self.in_series()

    def before(self, links: list[Link]) -> Piece | None:
        """Return the piece that feeds these inputs and no others, if it has one input itself."""
        piece = self.owner.get(links[0].source) if links else None
        if not piece or set(piece.leaving()) != set(links):
            return None
        nets = {link.net for link in piece.entering()}
        return piece if len(nets) <= 1 and piece.nodes[0].shape != "terminal" else None

    def too_long(self, run: Sequence[object], piece: Piece) -> bool:
        large = len(piece.nodes) > 1 or piece.nodes[0].inner
        return len(run) > max(self.sheet.options.elide // (2 if large else 1), 4)

    def hide(self, pieces: list[Piece], entry: list[Link], leaving: list[Link]) -> Piece:
        for piece in pieces:
            self.sheet.hide(piece.nodes)
            del self.pieces[piece]
        dots = self.sheet.dots()
        for link in entry[:1]:
            dots.feed(link.net)
        for link in leaving:
            self.sheet.take_over(dots, link)
        self.owner[dots] = piece = Piece([dots])
        self.pieces[piece] = None
        return piece

    def side_by_side(self, links: list[Link]) -> None:
        branches: dict[Link, list[Piece]] = {}
        for link in links if len(links) > 4 else ():
            branch = branches[link] = []
            while piece := self.before(branch[-1].entering() if branch else [link]):
                if piece in branch or link.node in piece.nodes:
                    break
                branch.append(piece)
        for kinds, group in itertools.groupby(branches, lambda k: [p.kind for p in branches[k]]):
            run = list(group)
            if kinds and self.too_long(run, max(branches[run[0]], key=lambda p: len(p.nodes))):
                first, *others = run[2:-1]
                hidden = [piece for link in run[2:-1] for piece in branches[link]]
                dots = self.hide(hidden, branches[first][-1].entering(), [first])
                dots.nodes[0].icon = "upright"
                for link in others:
                    link.node.inputs.remove(link)
                for node in (first.node, *(link.source for link in dots.entering())):
                    if node.shape == "box" and max(len(node.inputs), len(node.outputs)) > 1:
                        node.outputs = [net for net in node.outputs if net.links] or node.outputs
                        node.fit()

    def in_series(self) -> None:
        earlier = {piece: self.before(piece.entering()) for piece in self.pieces}
        later = {a: b for b, a in earlier.items() if a and a.kind == b.kind}
        for run in [[piece] for piece in later if later.get(earlier[piece] or piece) is not piece]:
            while run[-1] in later:
                run.append(later[run[-1]])
            if self.too_long(run, run[0]):
                self.hide(run[2:-1], run[2].entering(), run[-1].entering())
