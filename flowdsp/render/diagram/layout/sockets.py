"""From a routed node to the places at which an editor can attach wires to it."""

from __future__ import annotations

import math
from collections.abc import Mapping

from flowdsp.render.diagram.layout.geometry import DrawnWire, Point, Socket
from flowdsp.render.diagram.layout.sheet import NORTH, SOUTH, Net, SheetNode, Side


def sockets_of(node: SheetNode, wires: Mapping[Net, DrawnWire]) -> list[Socket]:
    """Return a node's outputs, and those of its inputs that have no wire."""
    ahead = node.facing
    behind = -ahead[0], -ahead[1]
    free = _free_sides(node, wires)

    def take(wanted: Side) -> Side:
        """Return the side for a port. On a circle it must be one that nothing else has."""
        if not node.is_junction:
            return wanted
        side = wanted if wanted in free else free[0]
        free.remove(side)
        free.append(side)  # if every side is taken, they are used again in turn
        return side

    found = []
    for place, net in enumerate(node.outputs):
        if net.links and net.signal:
            start = wires[net].strokes[0].points[0]
            found.append(Socket("output", place, start, ahead, is_open=False))
        elif net.signal:
            side = take(ahead)
            found.append(Socket("output", place, node.edge(side, net.offset), side))
    for end in node.loose:
        side = take(behind)
        role = "needed" if end.is_needed else "optional"
        found.append(Socket(role, end.place, node.edge(side, end.offset), side))
    if node.takes_more:
        side = take(behind) if node.is_junction else SOUTH
        found.append(Socket("spare", -1, node.edge(side), side))
    return found


def _free_sides(node: SheetNode, wires: Mapping[Net, DrawnWire]) -> list[Side]:
    """Return the sides of a circle that no wire meets, and then its corners."""
    if not node.is_junction:
        return []
    nets = [*(link.net for link in node.inputs), *(net for net in node.outputs if net.links)]
    ends: list[Point] = []
    for net in nets:
        ends += [stroke.points[end] for stroke in wires[net].strokes for end in (0, -1)]
    sides = [SOUTH, NORTH, (-1, 0), (1, 0), (-1, 1), (1, 1), (-1, -1), (1, -1)]
    free = [side for side in sides if all(math.dist(node.edge(side), end) > 2 for end in ends)]
    return free or sides
