"""`Placement`: where the nodes of a sheet were, kept as plain data for the next drawing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from flowdsp.graph_walks import components
from flowdsp.render.diagram.layout.geometry import Point, Rect
from flowdsp.render.diagram.layout.sheet import Link, Sheet, SheetNode, Side

#: Names a node. An output may have the name of a block, so it says whether it is a terminal.
Key = tuple[str, str]
#: Two nodes that were in line and no longer are count as this share of two that changed places.
_OUT_OF_LINE = 0.3
#: A row of circles is remembered by recursion, so a sheet with more than this is not.
_MOST_CIRCLES = 100
#: So many nodes that are wired only to each other move together when they join the rest.
_SMALL_ISLAND = 3


def key_of(node: SheetNode) -> Key:
    return node.kind if node.shape == "terminal" else "block", node.block


class PastLink(NamedTuple):
    """An input as it was. `span` is the way from its source's centre to its node's."""

    source: Key
    output: int
    place: int | None
    level: int
    lead: Sequence[Point]
    whole: bool
    side: Side | None
    span: tuple[int, int]


@dataclass
class PastNode:
    """A node as it was.

    Attributes:
        bounds: About its own centre.
        entries, exits: The offsets of its inputs and of its outputs.
        circles: For an adder of several circles, the others that feed this one.
        onward: For one of those, the wire that leaves it.
        is_shaped: Whether it was a part of a classic structure.
    """

    kind: str
    x: int
    y: int
    facing: Side
    side: Side
    bounds: Rect
    exits_ahead: bool
    is_shaped: bool
    at: tuple[float, float] | None
    entries: list[int]
    exits: list[int]
    links: list[PastLink] = field(default_factory=list)
    circles: list[PastNode] = field(default_factory=list)
    onward: PastLink | None = None

    def all_links(self) -> list[PastLink]:
        return [*self.links, *(link for circle in self.circles for link in circle.all_links())]


def _past_link(link: Link) -> PastLink:
    source, node = link.source, link.node
    return PastLink(
        key_of(source),
        source.outputs.index(link.net),
        link.place,
        link.level,
        tuple(link.lead),
        link.whole,
        link.side,
        (node.x - source.x, node.y - source.y),
    )


def _past_node(node: SheetNode) -> PastNode:
    left, top, right, bottom = node.bounds()
    past = PastNode(
        node.kind,
        node.x,
        node.y,
        node.facing,
        node.side,
        Rect(left - node.x, top - node.y, right - node.x, bottom - node.y),
        node.exits_ahead,
        node.is_shaped,
        node.at,
        [pin.offset for pin in node.entries],
        [net.offset for net in node.outputs],
    )
    for link in node.inputs:
        if link.source.is_part:
            past.circles.append(replace(_past_node(link.source), onward=_past_link(link)))
        else:
            past.links.append(_past_link(link))
    return past


@dataclass
class Placement:
    """The nodes of a drawn sheet, but for those that were parked.

    Attributes:
        can_be_held: Whether the nodes can be put back as they were. If not, it only says which
            of several new placements is nearest.
    """

    nodes: dict[Key, PastNode]
    origin: tuple[int, int]
    can_be_held: bool

    @classmethod
    def of(cls, sheet: Sheet) -> Placement:
        if sum(node.is_part for node in sheet.nodes) > _MOST_CIRCLES or sheet.hidden:
            return cls({}, sheet.origin, False)
        nodes = {key_of(node): _past_node(node) for node in sheet.nodes if not node.is_part}
        return cls(nodes, sheet.origin, sheet.can_be_held)

    def under_new_names(self, nodes: Sequence[SheetNode], known: set[Key]) -> Placement:
        """Return a copy in which nodes that seem to have been renamed have their new names.

        Args:
            known: The nodes that were there before, parked or not, and so are not renamed ones.
        """
        present = {key_of(node) for node in nodes}
        gone, new = defaultdict(list), defaultdict(list)
        for key, past in self.nodes.items():
            if key not in present:
                gone[past.kind].append(key)
        for node in nodes:
            if key_of(node) not in known:
                new[node.kind].append(key_of(node))
        names: dict[Key, Key] = {}
        for kind, keys in gone.items():
            if len(keys) == len(new[kind]):
                names.update(zip(keys, new[kind], strict=True))
        if not names:
            return self

        def renamed(past: PastNode) -> PastNode:
            links = [k._replace(source=names.get(k.source, k.source)) for k in past.links]
            circles = [renamed(circle) for circle in past.circles]
            return replace(past, links=links, circles=circles)

        moved = {names.get(key, key): renamed(past) for key, past in self.nodes.items()}
        return Placement(moved, self.origin, self.can_be_held)

    def without_joined_islands(self, nodes: Sequence[SheetNode]) -> Placement:
        """Return a copy without each small island of nodes that is now wired to a larger one.

        Such an island lay wherever there was room, and now belongs beside its new neighbour.
        """
        neighbours: dict[Key, list[Key]] = {key: [] for key in self.nodes}
        for key, past in self.nodes.items():
            for old in past.all_links():
                neighbours[key].append(old.source)
                neighbours[old.source].append(key)
        island_of = {
            key: island
            for island in components(neighbours, neighbours.__getitem__)
            for key in island
        }
        forgotten: set[Key] = set()
        for link in (link for node in nodes for link in node.inputs):
            ends = [island_of.get(key_of(end), []) for end in (link.node, link.source)]
            smaller, larger = sorted(ends, key=len)
            is_main_path = {"input", "output"} <= {role for role, _ in smaller}
            if smaller is not larger and len(smaller) <= _SMALL_ISLAND and not is_main_path:
                forgotten.update(key for key in smaller if not self.nodes[key].at)
        kept = {key: past for key, past in self.nodes.items() if key not in forgotten}
        return replace(self, nodes=kept)

    def disorder(self, sheet: Sheet) -> float:
        """Return how many pairs of nodes have changed their order, left to right or downward."""
        common = [n for n in sheet.nodes if key_of(n) in self.nodes and not (n.is_part or n.at)]
        if len(common) < 2:
            return 0.0
        now = np.array([(node.x, node.y) for node in common])
        then = np.array([(past.x, past.y) for past in (self.nodes[key_of(n)] for n in common)])
        change = abs(np.sign(now - now[:, None]) - np.sign(then - then[:, None])).max(axis=2)
        return float((change == 2).sum() + _OUT_OF_LINE * (change == 1).sum()) / 2
