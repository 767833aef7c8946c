"""From a network to its transfer function, one feedback loop at a time."""

from __future__ import annotations

from collections.abc import Sequence

from flowdsp.analysis.linear.factored_ratios import UNIT, Ratio, added, shared
from flowdsp.analysis.linear.flow_graph import SOURCE, Network, Term, Vertex, condensed, pruned
from flowdsp.analysis.linear.polynomials import ONE, ZERO, Polynomial, too_intricate, total
from flowdsp.graph_walks import components

#: About how many products of machine words the loops of one network may take.
_EFFORT = 2 * 10**9

#: The polynomial on each vertex in one equation; what enters from outside is on `SOURCE`.
Row = dict[Vertex, Polynomial]


def _row(terms: Sequence[Term]) -> Row:
    grouped: dict[Vertex, list[tuple[int, complex]]] = {}
    for vertex, gain, lag in terms:
        grouped.setdefault(vertex, []).append((lag, gain))
    return {vertex: Polynomial.of(pairs) for vertex, pairs in grouped.items()}


def solve(network: Network, target: Vertex) -> Ratio:
    """Return the transfer function from the source to a vertex."""
    adders, folded = condensed(pruned(network, [target]))
    if target not in folded:
        return Ratio.of(ZERO)
    root, gain, lag = folded[target]
    rows = {vertex: _row(terms) for vertex, terms in adders.items() if vertex != SOURCE}
    loops = components(rows, rows.__getitem__)
    place = {vertex: k for k, members in enumerate(loops) for vertex in members}
    needed = {root} | {u for v, row in rows.items() for u in row if place.get(u) != place[v]}
    known = {SOURCE: UNIT}
    for members in loops:
        entering = [
            added(known[u].times(Ratio.of(p)) for u, p in rows[v].items() if u in known)
            for v in members
        ]
        if len(members) == 1:
            own = rows[members[0]].get(members[0], ZERO)
            known[members[0]] = entering[0].times(Ratio.of(ONE, ONE + -own))
            continue
        common, rests = shared(entering)
        inner = {
            v: {u: p for u, p in rows[v].items() if u not in known} | {SOURCE: rest}
            for v, rest in zip(members, rests, strict=True)
        }
        tops, bottom = _Elimination(inner).solve(needed)
        known |= {vertex: common.times(Ratio.of(top, bottom)) for vertex, top in tops.items()}
    return known[root].times(Ratio.of(Polynomial.of([(lag, gain)])))


class _Elimination:
    """Bareiss's fraction-free elimination, in which a row is only scaled when it is used.

    Every loop holds a delay, so each pivot has the constant term 1 and none needs exchanging.
    """

    def __init__(self, rows: dict[Vertex, Row]) -> None:
        # Each row says that the sum of its polynomials times their vertices is 0.
        self.rows = {v: {u: -p for u, p in row.items() if p} for v, row in rows.items()}
        self.users: dict[Vertex, set[Vertex]] = {vertex: set() for vertex in [SOURCE, *rows]}
        for vertex, row in self.rows.items():
            row[vertex] = ONE + row.get(vertex, ZERO)
            for used in row:
                self.users[used].add(vertex)
        self.scales = dict.fromkeys(rows, ONE)
        self.effort = 0

    def _times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        self.effort += len(p.terms) * len(q.terms) * (200 + p.bits * q.bits // 2000)
        if self.effort > _EFFORT:
            raise too_intricate()
        return p * q

    def solve(self, needed: set[Vertex]) -> tuple[Row, Polynomial]:
        """Return the numerators of the needed vertices, and the determinant below them all."""

        def cost(v: Vertex) -> tuple[int, bool]:
            """How many entries its elimination changes (Markowitz's rule)."""
            return (len(self.rows[v]) - 1) * (len(self.users[v]) - 1), v in needed

        pivot, done = ONE, []
        while self.rows:
            vertex = min(self.rows, key=cost)
            row, scale = self.rows.pop(vertex), self.scales[vertex]
            if scale is not pivot:
                row = {u: self._times(p, pivot) // scale for u, p in row.items()}
            pivot = row.pop(vertex)
            pivot = ONE if pivot.is_one else pivot
            for used in row:
                self.users[used].discard(vertex)
            for user in self.users[vertex] - {vertex}:
                self._substitute(user, vertex, row, pivot)
            done.append((vertex, row, pivot))
        needed = {vertex for vertex, _, _ in done if vertex in needed}
        for vertex, row, _ in done:
            needed.update(row if vertex in needed else ())
        tops = {SOURCE: pivot}
        for vertex, row, own in reversed(done):
            if vertex in needed:
                tops[vertex] = -total([self._times(p, tops[u]) for u, p in row.items()]) // own
        del tops[SOURCE]
        return tops, pivot

    def _substitute(self, user: Vertex, vertex: Vertex, row: Row, pivot: Polynomial) -> None:
        old, scale = self.rows[user], self.scales[user]
        weight = -old.pop(vertex)
        for used in row if pivot is scale is ONE else old | row:
            parts = [self._times(old.get(used, ZERO), pivot)]
            parts.append(self._times(row.get(used, ZERO), weight))
            old[used] = total(parts) // scale
            self.users[used].add(user)
        self.scales[user] = pivot
