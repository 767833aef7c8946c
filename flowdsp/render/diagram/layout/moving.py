"""Moving nodes on a sheet that is placed already, without spoiling the order of the others."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from flowdsp.render.diagram.layout.geometry import Rect
from flowdsp.render.diagram.layout.sheet import NORTH, Link, SheetNode, Side, snap

#: The room that two nodes keep between them for wires, in pixels: along x, and along y.
_GAP_X, _GAP_Y = 18, 14


def along(node: SheetNode, way: Side) -> int:
    """Return how far a node lies in a direction."""
    return node.x * way[0] + node.y * way[1]


def reach(box: Rect, way: Side) -> float:
    """Return how far a rectangle reaches in a direction."""
    return max(box.left * way[0], box.right * way[0]) + max(box.top * way[1], box.bottom * way[1])


def opposite(way: Side) -> Side:
    return -way[0], -way[1]


def overlap(a: Rect, b: Rect) -> bool:
    return a.left < b.right and b.left < a.right and a.top < b.bottom and b.top < a.bottom


def claims(node: SheetNode, room: int = 0) -> list[Rect]:
    """Return the rectangles that a node needs to itself: its symbol with a margin, and its text."""
    body, *labels = node.obstacles()
    extra = 5 * room + (4 if node.is_junction else 0)
    margin = body.grown(_GAP_X / 2 + extra, _GAP_Y / 2 + extra)
    return [margin, *(label.grown(2 + 5 * room, 5 * room) for label in labels)]


def clearing(fixed: list[Rect], moved: list[Rect], way: Side) -> int:
    """Return how far some rectangles must go in a direction to clear others; 0 if they do."""
    if not any(overlap(a, b) for a in fixed for b in moved):
        return 0
    back = opposite(way)
    lane = (0, 10**6) if way[1] else (10**6, 0)
    in_lane = ((a, b) for a in fixed for b in moved if overlap(a.grown(*lane), b))
    return snap(max(reach(a, way) + reach(b, back) for a, b in in_lane))


def links_of(node: SheetNode) -> list[Link]:
    return [*node.inputs, *(link for net in node.outputs for link in net.links)]


def push(nodes: Collection[SheetNode], cut: int, way: Side, distance: int) -> None:
    """Move all the nodes from a cut on. Those that slanted wires join stay on one side of it."""
    spans = [
        sorted((along(link.source, way), along(node, way)))
        for node in nodes
        for link in node.inputs
        if link.lead and link.source in nodes
    ]
    for start, end in sorted(spans, reverse=True):
        if start < cut <= end:
            cut = start
    for node in nodes:
        if along(node, way) >= cut:
            node.x += way[0] * distance
            node.y += way[1] * distance


def release(links: Iterable[Link]) -> None:
    """Let the router lay these wires as it likes. A slanted gain at either end becomes level."""
    waiting = list(links)
    for link in waiting:
        link.lead, link.whole, link.side, link.level = (), False, None, 0
        for node in (link.source, link.node):
            if all(node.facing):
                node.facing, node.side = (node.facing[0], 0), NORTH
                waiting += links_of(node)
