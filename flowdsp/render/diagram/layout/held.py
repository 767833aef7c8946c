"""Puts the nodes of a new sheet where they were in the last drawing, and fits the new ones in."""

from __future__ import annotations

from collections import defaultdict

from flowdsp.render.diagram.layout import moving
from flowdsp.render.diagram.layout.geometry import Rect
from flowdsp.render.diagram.layout.moving import along, opposite, reach
from flowdsp.render.diagram.layout.placement import PastLink, PastNode, Placement, key_of
from flowdsp.render.diagram.layout.sheet import (
    EAST,
    GRID,
    NORTH,
    SOUTH,
    WEST,
    Link,
    Sheet,
    SheetNode,
    Side,
    snap,
)

#: The length of the wire between a new node and its neighbour in a row, in pixels.
_WIRE = 30
#: A circle has four sides, of which its output takes one.
_MOST_INPUTS = 3
_WAYS = (EAST, WEST, SOUTH, NORTH)


class HeldPlacement:
    """Places a sheet after an earlier one.

    Attributes:
        placed: The nodes that have a place so far.
        past_links: What each wire that is not new was like.
        is_same: Whether nothing has been added and no shape spoilt, so that this placement will do.
    """

    def __init__(self, sheet: Sheet, past: Placement) -> None:
        self.sheet = sheet
        self.past = past
        self.placed: dict[SheetNode, PastNode | None] = {}
        self.past_links: dict[Link, PastLink] = {}
        self.is_same = True

    def place(self) -> bool:
        """Place every node. Return False if the last drawing is no guide to this one."""
        sheet = self.sheet
        sheet.origin = self.past.origin
        for node in list(sheet.nodes):
            past = self.past.nodes.get(key_of(node))
            if past and past.at and not node.at:  # it goes back to where it belongs
                return False
            if past:
                self.put_back(node, past)
        for node in list(sheet.nodes):
            self.relieve(node)
        new = [node for node in sheet.nodes if node not in self.placed]
        if len(new) > len(self.placed):
            return False
        self.restore_links()
        self.allow_for_growth()
        while new:
            self.is_same = False
            node = max(new, key=lambda node: len(self.placed_links(node)))
            new.remove(node)
            self.fit_in(node)
        self.restore_links()
        return True

    def put_back(self, node: SheetNode, past: PastNode) -> None:
        matched = self.matched_links(node, past)
        if node.is_junction and past.kind == node.kind:
            for circle in past.circles:
                self.split_again(node, circle, matched)
        self.take_place(node, past)
        if node.shape == "box":
            for pins, offsets in ((node.entries, past.entries), (node.outputs, past.exits)):
                if len(pins) == len(offsets):
                    for pin, offset in zip(pins, offsets, strict=True):
                        pin.offset = offset
            node.enclose()

    def take_place(self, node: SheetNode, past: PastNode) -> None:
        node.x, node.y = past.x, past.y
        node.is_shaped = past.is_shaped
        if past.kind == node.kind:
            node.facing, node.side, node.exits_ahead = past.facing, past.side, past.exits_ahead
        else:
            _turn(node, WEST if past.facing == WEST else EAST)
        self.placed[node] = past

    def matched_links(self, node: SheetNode, past: PastNode) -> dict[PastLink, Link]:
        """Return the wire that is in the place of each old one: by its source, or else its port."""
        by_source = defaultdict(list)
        for old in past.all_links():
            by_source[old.source, old.output].append(old)
        matched = {}
        others = []
        for link in node.inputs:
            same = by_source[key_of(link.source), link.source.outputs.index(link.net)]
            if same:
                self.past_links[link] = same[0]
                matched[same.pop(0)] = link
            else:
                others.append(link)
                self.is_same = False
        left = {old.place: old for olds in by_source.values() for old in olds}
        for link in others:
            if link.place in left:
                old = left[link.place]
                matched[old] = link
                if old.lead and not old.whole:  # its slanted end does not depend on its source
                    self.past_links[link] = old
        return matched

    def split_again(
        self, adder: SheetNode, circle: PastNode, matched: dict[PastLink, Link]
    ) -> list[Link]:
        """Give an adder one of its circles again, and return the wire that leaves that."""
        links = [matched[old] for old in circle.links if old in matched]
        for earlier in circle.circles:
            links += self.split_again(adder, earlier, matched)
        if len(links) < 2:  # one wire needs no circle
            moving.release(links)
            for link in links:
                self.past_links.pop(link, None)
            return links
        part = self.sheet.split(adder, links)
        self.take_place(part, circle)
        if circle.onward:
            self.past_links[part.out.links[0]] = circle.onward
        return part.out.links[:]

    def relieve(self, node: SheetNode) -> None:
        """Give an adder with too many inputs new circles, each on the longest wire that enters."""

        def length(link: Link) -> int:
            is_placed = link.source in self.placed
            return abs(link.source.x - node.x) + abs(link.source.y - node.y) if is_placed else 0

        while node.is_junction and len(node.inputs) > _MOST_INPUTS:
            newest = min(reversed(node.inputs), key=self.past_links.__contains__)
            longest = max((link for link in node.inputs if link is not newest), key=length)
            self.past_links.pop(longest, None)
            self.sheet.split(node, [longest, newest])

    def restore_links(self) -> None:
        """Give each old wire its side again and, if its ends are as they were, its slant."""
        changed = []
        for node in self.placed:
            for link in node.inputs:
                old = self.past_links.get(link)
                span = node.x - link.source.x, node.y - link.source.y
                if old and (span == old.span or not old.whole):
                    link.lead, link.whole = old.lead, old.whole
                    link.side, link.level = old.side, old.level
                else:
                    changed.append(link)
        moving.release(changed)
        for node in self.placed:  # a slanted gain needs both of its slanted wires
            links = moving.links_of(node)
            if all(node.facing) and (len(links) != 2 or not all(link.lead for link in links)):
                moving.release(links)
                _turn(node, (node.facing[0], 0))
        for link in [link for link, old in self.past_links.items() if old.lead and not link.lead]:
            del self.past_links[link]
            self.is_same = False

    def allow_for_growth(self) -> None:
        """Push aside what a node now touches because its text or its box has grown."""
        for node, past in self.placed.items():
            assert past
            box = node.bounds()
            growths = {
                way: reach(box, way) - along(node, way) - reach(past.bounds, way) for way in _WAYS
            }
            for way, growth in growths.items():
                if growth < 1:
                    continue
                own = moving.claims(node)
                touched = [
                    other
                    for other in self.placed
                    if along(other, way) > along(node, way)
                    and abs(other.x - node.x) < 400
                    and moving.clearing(own, moving.claims(other), way)
                ]
                if touched or (growth > GRID and self.leaves_toward(node, way)):
                    moving.push(self.placed, along(node, way) + 1, way, snap(growth))
            if max(growths.values()) >= 1:
                self.clear_round(node)

    def clear_round(self, node: SheetNode) -> None:
        """Push away whatever a node still covers, such as the far end of a neighbour's text."""
        for other in self.placed:
            ways = [way for way in _WAYS if along(other, way) > along(node, way)]
            own, its = node.obstacles(), other.obstacles()
            distances = {way: moving.clearing(own, its, way) for way in ways}
            if distances and all(distances.values()):
                way = min(distances, key=distances.__getitem__)
                moving.push(self.placed, along(node, way) + 1, way, distances[way] + GRID)

    def leaves_toward(self, node: SheetNode, way: Side) -> bool:
        """Return whether a box has wires on a side, which need the room that they had."""
        return node.shape == "box" and way in (node.facing, opposite(node.facing))

    def placed_links(self, node: SheetNode) -> list[Link]:
        links = moving.links_of(node)
        return [link for link in links if link.source in self.placed or link.node in self.placed]

    def fit_in(self, node: SheetNode) -> None:
        """Put a new node on the wire between its neighbours, or else beside the one that it has."""
        links = self.placed_links(node)
        entering = next((link for link in links if link.node is node), None)
        leaving = next((link for link in links if link.source is node), None)
        if node.at:
            pass  # its pin places it
        elif entering and len(entering.net.links) == 1 and not self.is_cornered(entering, leaving):
            way = entering.source.facing
            if leaving and entering.source.is_junction:
                way = _straight_way(entering.source, leaving.node) or way
            self.put_beside(node, entering, way, may_push=leaving is not None)
        elif leaving and not leaving.node.is_junction:
            self.put_beside(node, leaving, leaving.node.facing, may_push=entering is not None)
        elif leaving:
            straight = entering and _straight_way(entering.source, leaving.node)
            is_back = entering is not None and entering.source.x > leaving.node.x
            way = straight or (WEST if is_back else EAST)
            self.put_beside(node, leaving, way, may_push=False)
        elif entering:
            self.put_beside(node, entering, entering.source.facing, may_push=False)
        else:
            whole = Rect.around(other.bounds() for other in self.placed)
            node.x, node.y = snap(whole.left + node.half + 40), snap(whole.bottom + node.up + 40)
        self.placed[node] = None

    def is_cornered(self, entering: Link, leaving: Link | None) -> bool:
        """Return whether the wire from a circle turns, so that its other end is the place."""
        source = entering.source
        if leaving is None or not source.is_junction or leaving.node.is_junction:
            return False
        return _straight_way(source, leaving.node) is None

    def put_beside(self, node: SheetNode, link: Link, flow: Side, may_push: bool) -> None:
        """Put a node in line with the other end of a wire, whose signal goes in a direction.

        If the place is taken, all beyond it is pushed away, or else the node goes to a free row.
        """
        is_plain = node.is_simple and not node.loose and node.shape in ("box", "triangle")
        can_stand = is_plain or node.is_junction
        is_after = link.node is node
        other = link.source if is_after else link.node
        way = flow if is_after else opposite(flow)
        _turn(node, flow if flow[0] or can_stand else EAST)
        if node.shape == "terminal":
            _turn(node, EAST)
        node.x = node.y = 0
        fork = 2 * GRID if len(link.net.links) > 1 else 0
        edge = reach(other.bounds(), way) - along(other, way)
        distance = snap(edge + _WIRE + fork + reach(node.bounds(), opposite(way)))
        level = link.net.offset - link.offset
        node.x = other.x + way[0] * distance
        node.y = other.y + way[1] * distance + (level if is_after else -level)
        taken = {each: moving.claims(each) for each in self.placed}
        if may_push:
            own = Rect.around(moving.claims(node)).grown(abs(way[0]) * _WIRE, abs(way[1]) * GRID)
            ahead = [each for each in taken if along(each, way) > along(other, way)]
            needed = max((moving.clearing([own], taken[each], way) for each in ahead), default=0)
            moving.push(self.placed, along(other, way) + 1, way, needed)
            taken = {each: moving.claims(each) for each in self.placed}
        boxes = [box for each in taken.values() for box in each]
        boxes += [box for each in taken for box in _straight_wires(each, self.placed)]
        step = SOUTH if way[0] else EAST
        while distance := moving.clearing(boxes, moving.claims(node), step):
            distance = min(distance, 2 * GRID)
            node.x, node.y = node.x + step[0] * distance, node.y + step[1] * distance


def _straight_wires(node: SheetNode, placed: dict[SheetNode, PastNode | None]) -> list[Rect]:
    """Return the wires into a node that are sure to run straight."""
    ends = (link.source for link in node.inputs if link.source in placed)
    return [
        Rect.between((end.x, end.y), (node.x, node.y)).grown(6, 6)
        for end in ends
        if _straight_way(end, node)
    ]


def _straight_way(start: SheetNode, end: SheetNode) -> Side | None:
    """Return the direction from one node to another, if they are in line."""
    if start.y == end.y and start.x != end.x:
        return EAST if end.x > start.x else WEST
    if start.x == end.x and start.y != end.y:
        return SOUTH if end.y > start.y else NORTH
    return None


def _turn(node: SheetNode, facing: Side) -> None:
    """Turn a node, and keep its caption out of the way of its wires."""
    node.facing = facing
    if node.shape != "terminal" and not node.is_junction:
        level_side = NORTH if node.kind == "gain" else SOUTH
        node.side = level_side if facing[0] else EAST
