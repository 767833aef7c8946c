"""From rows and the wires between them, to an order from top to bottom with few crossings.

Each cost is either for one row lying between two others, or for one lying above another. A
crossing costs 1, and lesser costs are preferences.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from flowdsp.render.diagram.layout.geometry import Rect
from flowdsp.render.diagram.layout.rows import PieceRow, Rows, entry_level
from flowdsp.render.diagram.layout.sheet import Link, Net, SheetNode

#: Shapes this near each other along x must be at different heights.
CLEARANCE = 9
#: A port's row is compared with those of this many ports below it.
_PORTS_COMPARED = 8
_FEW_ROWS = 30


class Riser(NamedTuple):
    """A vertical wire between a row and the `other` one, with its level in each."""

    x: float
    other: PieceRow
    own_level: int
    other_level: int


class _Between(NamedTuple):
    """What it costs for the row `middle` to lie between the rows `a` and `b`."""

    middle: PieceRow
    a: PieceRow
    b: PieceRow
    cost: float


#: An upper row, a lower one, and what it costs for them to lie so.
_Above = tuple[PieceRow, PieceRow, float]


def overlap_in_x(a: Rect, b: Rect) -> bool:
    return a.left - CLEARANCE < b.right and b.left - CLEARANCE < a.right


def _is_bare_output(row: PieceRow) -> bool:
    return len(row.pieces) == 1 and row.pieces[0].nodes[0].kind == "output"


def _share_source(a: PieceRow, b: PieceRow) -> bool:
    return bool(a.head and b.head and a.head.net is b.head.net)


def _share_target(a: PieceRow, b: PieceRow) -> bool:
    return bool(a.tail and b.tail and a.tail.node is b.tail.node)


class RowOrder:
    """Orders rows, given the rectangle that each spans and its wires to the others."""

    def __init__(
        self, plan: Rows, spans: dict[PieceRow, Rect], risers: dict[PieceRow, list[Riser]]
    ) -> None:
        self.plan, self.spans, self.risers = plan, spans, risers
        self.rows = plan.rows
        self.row_of_link = {k: row for row in self.rows for k in (*row.links, row.head, row.tail)}

    def carriers(self, pin: Link | Net) -> list[PieceRow]:
        """Return the rows of the wires at a port."""
        links = [pin] if isinstance(pin, Link) else pin.links
        return [self.row_of_link[link] for link in links if link in self.row_of_link]

    def carrier(self, pin: Link | Net) -> PieceRow | None:
        """Return the row of the wire at a port; for an output, the chief one."""

        def rank(row: PieceRow) -> tuple[bool, int]:
            return _is_bare_output(row), self.rows.index(row)

        return min(self.carriers(pin), key=rank, default=None)

    def riser_costs(self) -> Iterator[_Between]:
        """Yield the costs of a row lying across a riser, or making it longer."""
        for row in self.rows:
            for riser, (other, span) in itertools.product(self.risers[row], self.spans.items()):
                if row is other or riser.other is row or riser.other is other:
                    continue
                if span.left + 5 < riser.x < span.right - 5:
                    # Rows that fork from one signal, or meet at one node, share their riser.
                    is_head = row.head and riser is self.risers[row][0]
                    shared = _share_source(row, other) if is_head else _share_target(row, other)
                    if not shared:
                        yield _Between(other, row, riser.other, 1.0)
                elif len(self.rows) < 60 and overlap_in_x(span, self.spans[row]):
                    cost = min((span.height + 12) / 1500, 0.08)  # for the length of the riser
                    if not _share_source(row, other) and not _share_target(row, other):
                        yield _Between(other, row, riser.other, cost)

    def adder_rewards(self) -> Iterator[_Between]:
        """Yield a reward for two rows entering a three-input circle from opposite sides."""
        entering = defaultdict(list)
        for row in self.rows:
            if row.tail and row.tail.node.is_junction and len(row.tail.node.inputs) == 3:
                entering[row.tail.node].append(row)
        for node, rows in entering.items():
            middle = self.plan.row_at(node)
            if len(rows) == 2 and middle not in rows and not _share_source(*rows):
                yield _Between(middle, rows[0], rows[1], -0.3)

    def gathers_branches(self, adder: SheetNode) -> bool:
        """Whether an adder ends a parallel form, whose branches should keep their order."""
        rows = []
        for link in adder.inputs:
            row = self.carrier(link)
            if row and row.tail is link:
                rows.append(row)
        return len(rows) > 1 and all(_share_source(rows[0], row) for row in rows)

    def port_costs(self, node: SheetNode) -> Iterator[_Above]:
        """Yield the costs of rows lying in another order than the ports that they meet."""
        if node.is_junction and not self.gathers_branches(node):
            return
        if node.is_product and node.nested:  # the ports of a formula have no order of their own
            return
        cost = 0.4 if node.ports_may_swap or node.is_junction else 1
        for pins in (node.inputs, node.outputs):
            if len(pins) < 2:
                continue
            ordered: Sequence[Link | Net] = sorted(pins, key=lambda pin: pin.offset)
            rows = [self.carriers(pin) for pin in ordered]
            for k, of_this_port in enumerate(rows):
                of_lower_ports = dict.fromkeys(
                    itertools.chain(*rows[k + 1 : k + 1 + _PORTS_COMPARED])
                )
                for row, other in itertools.product(of_this_port, of_lower_ports):
                    yield other, row, cost

    def side_costs(self, row: PieceRow) -> Iterator[_Above]:
        """Yield the costs of a row lying on the wrong side of those that it is wired to."""
        if self.risers[row]:
            # Bare forward wires, and lone sources that are added in, go above. All else goes below.
            other = self.risers[row][-1].other
            is_added_in = row.upright and row.tail and row.tail.node.kind == "add"
            if is_added_in or not (row.pieces or row.backward):
                yield other, row, 0.1
            else:
                yield row, other, 0.3 if row.backward else 0.1
        if row.head:
            riser = self.risers[row][0]
            piece = self.plan.owner[row.head.source]
            if len(piece.nodes) > 1:
                links = [k for k in riser.other.links if self.plan.owner[k.source] is piece]
                yield from _structure_costs(row, riser, links)
        if row.tail:
            riser = self.risers[row][-1]
            piece = self.plan.owner[row.tail.node]
            if len(piece.nodes) > 1:
                links = [k for k in riser.other.links if self.plan.owner[k.node] is piece]
                yield from _structure_costs(row, riser, links)

    def above_costs(self) -> dict[tuple[PieceRow, PieceRow], float]:
        """Return what it costs for a row to lie above another."""
        costs = [cost for node in self.plan.sheet.nodes for cost in self.port_costs(node)]
        costs += [cost for row in self.rows for cost in self.side_costs(row)]
        totals: dict[tuple[PieceRow, PieceRow], float] = defaultdict(float)
        for upper, lower, cost in costs:
            if upper is not lower:
                totals[upper, lower] += cost
        return totals

    def best(self) -> tuple[list[PieceRow], float]:
        """Return the rows from top to bottom, and about how many crossings they then have.

        Each row in turn is taken out and put back where it costs least, in a few passes. If
        crossings remain among a few rows, that is tried again with the turns reversed.
        """
        between = [*self.riser_costs(), *self.adder_rewards()]
        above = self.above_costs()
        between_of = defaultdict(list)
        for term in between:
            for row in (term.middle, term.a, term.b):
                between_of[row].append(term)
        above_of = defaultdict(list)
        for (upper, lower), cost in above.items():
            above_of[upper].append((lower, cost))
            above_of[lower].append((upper, -cost))

        def settled(turns: list[PieceRow]) -> list[PieceRow]:
            # A bare wire to an output comes last, and takes the side that the others leave free.
            turns = sorted(turns, key=lambda row: bool(row.head) and _is_bare_output(row))
            order: list[PieceRow] = []
            for row in turns * (3 if len(turns) < 150 else 2):
                old = order.index(row) if row in order else None
                order = [other for other in order if other is not row]
                places = _cheapest_places(row, order, between_of[row], above_of[row])
                order.insert(old if old in places else places[-1], row)
            return order

        def crossings(order: list[PieceRow]) -> float:
            at = {row: place for place, row in enumerate(order)}
            paid = [cost for mid, a, b, cost in between if (at[a] < at[mid]) != (at[b] < at[mid])]
            paid += [cost for (a, b), cost in above.items() if at[a] < at[b]]
            return sum(cost for cost in paid if cost >= 1)

        orders = [settled(self.rows)]
        if len(self.rows) < _FEW_ROWS and crossings(orders[0]):
            orders.append(settled([self.rows[0], *self.rows[:0:-1]]))
        order = min(orders, key=crossings)
        return order, crossings(order)


def _structure_costs(row: PieceRow, riser: Riser, links: list[Link]) -> Iterator[_Above]:
    """Yield the costs of a row that meets a structure crossing the structure's own wires."""
    for link in links:
        drop = riser.other_level - entry_level(link)
        if drop > 0:
            yield row, riser.other, 1
        else:
            yield riser.other, row, 1 if drop < 0 else 0


def _cheapest_places(
    row: PieceRow,
    order: list[PieceRow],
    between: list[_Between],
    above: list[tuple[PieceRow, float]],
) -> list[int]:
    """Return the places in an order at which it costs least to insert a row."""
    place = {other: at for at, other in enumerate(order)}
    # steps[k] is how much more it costs to go just below row k than just above it.
    steps = [0.0] * len(order)
    for middle, a, b, cost in between:
        if middle is row:
            if a in place and b in place:
                steps[min(place[a], place[b])] += cost
                steps[max(place[a], place[b])] -= cost
        else:
            far_end = b if a is row else a
            if middle in place and far_end in place:
                steps[place[middle]] += cost if place[far_end] < place[middle] else -cost
    for other, cost in above:
        if other in place:
            steps[place[other]] -= cost
    totals = np.cumsum([0.0, *steps])
    return [int(at) for at in np.flatnonzero(totals <= totals.min() + 1e-9)]
