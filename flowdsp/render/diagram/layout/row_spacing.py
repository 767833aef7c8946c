"""From rows, with the least distances between their stations, to an x for each piece."""

from __future__ import annotations

import graphlib
from collections.abc import Iterable

from flowdsp.render.diagram.layout.rows import PieceRow, Rows, Station, terminal_kind
from flowdsp.render.diagram.layout.sheet import GRID, Net, RigidPiece, snap


def space_out(plan: Rows) -> None:
    """Put every station as far left as it can go, and then use up the slack to its right."""
    stations = _pack_left(plan)
    for row in [*reversed(plan.rows), *(row for row in plan.rows if not row.head)]:
        _slide_right(plan, row, stations)
    for row in plan.rows:
        if row.pieces and not row.backward:
            for link in filter(None, (*row.links, row.tail)):  # a fork goes as late as it can
                plan.x[link.net] += _slack(plan, [link.net])
    for piece in plan.pieces:
        piece.move(plan.x[piece], 0)
    if plan.sheet.framed:
        _align(plan, "input", -1)
        _align(plan, "output", 1)


def _pack_left(plan: Rows) -> list[Station]:
    """Give each station its least x, and return them in topological order."""
    before: dict[Station, list[Station]] = {station: [] for station in plan.after}
    for station, later in plan.after.items():
        for other in later:
            before.setdefault(other, []).append(station)
    stations = list(graphlib.TopologicalSorter(before).static_order())
    for station in stations:
        x = snap(-station.bounds().left) if isinstance(station, RigidPiece) else 0
        for other in before[station]:
            x = max(x, plan.x[other] + plan.after[other][station])
        plan.x[station] = x
    return stations


def _slack(plan: Rows, group: Iterable[Station]) -> int:
    """Return how far some stations can move to the right together."""
    inside = dict.fromkeys(group)
    spare = [
        plan.x[right] - plan.x[left] - gap
        for left in inside
        for right, gap in plan.after[left].items()
        if right not in inside
    ]
    return min(spare, default=0)


def _slide_right(plan: Rows, row: PieceRow, stations: list[Station]) -> None:
    """Centre a feedback row between its ends, and move a source up to what it feeds."""
    own: list[Station] = []
    for piece in row.pieces:
        own += [piece, *(link.net for link in plan.outs[piece])]
    if row.backward or [piece.kind for piece in row.pieces] == ["dots"]:
        if row.head and row.tail:
            shift = _slack(plan, own) // (2 * GRID) * GRID
            for station in set(own):
                plan.x[station] += shift
    elif not row.head and not (plan.sheet.framed and terminal_kind(row.pieces[0])):
        if not row.tail:  # only the source and its forks move
            own = own[: 1 + len(plan.outs[row.pieces[0]])]
        for station in sorted(set(own), key=stations.index, reverse=True):
            plan.x[station] += _slack(plan, [station])


def _align(plan: Rows, kind: str, way: int) -> None:
    """Put the inputs (way -1), or the outputs (way 1), of a frame on its edge."""
    ends = [piece.nodes[0] for piece in plan.pieces if terminal_kind(piece) == kind]
    others = [way * p.bounds().end(way) for p in plan.pieces if terminal_kind(p) != kind]
    forks = [
        way * x - 10
        for station, x in plan.x.items()
        if isinstance(station, Net) and station.source not in ends
    ]
    edge = snap(max(others + forks, default=0) + 25 + GRID * plan.sheet.room)
    edge = max([edge, *(way * node.x for node in ends)])
    for node in ends:
        node.x = way * edge
