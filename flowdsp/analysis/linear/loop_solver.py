"""From a signal-flow graph to its transfer function, as a factored ratio.

The feedback loops are solved one at a time, from the source onwards. So sections in series stay
separate factors, and only the vertices of one loop ever form a system of equations.
"""

from __future__ import annotations

from collections.abc import Sequence

from flowdsp.analysis.linear.factored_ratios import UNIT, Ratio, added, factor_out
from flowdsp.analysis.linear.flow_graph import SOURCE, FlowVertex, Network, Term, condensed, pruned
from flowdsp.analysis.linear.polynomials import ONE, ZERO, Polynomial, too_many_terms, total
from flowdsp.graph_walks import components

#: About how many products of machine words the loops of one network may take.
_EFFORT = 2 * 10**9

#: The polynomial on each vertex in one equation; what enters from outside is on `SOURCE`.
Row = dict[FlowVertex, Polynomial]


def _row(terms: Sequence[Term]) -> Row:
    grouped: dict[FlowVertex, list[tuple[int, complex]]] = {}
    for vertex, gain, lag in terms:
        grouped.setdefault(vertex, []).append((lag, gain))
    return {vertex: Polynomial.of(pairs) for vertex, pairs in grouped.items()}


def solve(network: Network, target: FlowVertex) -> Ratio:
    """Return the transfer function from the source to a vertex."""
    adders, folded = condensed(pruned(network, [target]))
    if target not in folded:
        return Ratio.of(ZERO)
    last_adder, gain, lag = folded[target]
    rows = {vertex: _row(terms) for vertex, terms in adders.items() if vertex != SOURCE}
    loops = components(rows, lambda vertex: rows[vertex])
    needed = {last_adder} | _read_from_outside(loops, rows)
    known = {SOURCE: UNIT}
    for loop in loops:
        known |= _solve_loop({vertex: rows[vertex] for vertex in loop}, known, needed)
    return known[last_adder].times(Ratio.of(Polynomial.of([(lag, gain)])))


def _read_from_outside(
    loops: list[list[FlowVertex]], rows: dict[FlowVertex, Row]
) -> set[FlowVertex]:
    """Return the vertices that are read from outside their own loop."""
    read: set[FlowVertex] = set()
    for loop in loops:
        members = set(loop)
        for vertex in loop:
            read.update(used for used in rows[vertex] if used not in members)
    return read


def _solve_loop(
    rows: dict[FlowVertex, Row], known: dict[FlowVertex, Ratio], needed: set[FlowVertex]
) -> dict[FlowVertex, Ratio]:
    """Return the transfer functions to the needed vertices of one loop, or to a lone adder.

    Args:
        known: The transfer functions to all that feeds the loop.
    """
    entering = []
    for row in rows.values():
        parts = [known[used].times(Ratio.of(p)) for used, p in row.items() if used in known]
        entering.append(added(parts))
    if len(rows) == 1:
        [(vertex, row)] = rows.items()
        loop_gain = row.get(vertex, ZERO)
        return {vertex: entering[0].times(Ratio.of(ONE, ONE - loop_gain))}
    common, cofactors = factor_out(entering)
    equations = {}
    for (vertex, row), cofactor in zip(rows.items(), cofactors, strict=True):
        equations[vertex] = {used: p for used, p in row.items() if used not in known}
        equations[vertex][SOURCE] = cofactor
    numerators, determinant = _Elimination(equations).solve(needed)
    return {vertex: common.times(Ratio.of(p, determinant)) for vertex, p in numerators.items()}


class _Elimination:
    """Bareiss's fraction-free elimination, in which a row is only scaled when it is used.

    Every loop holds a delay, so each pivot has the constant term 1 and none needs exchanging.
    """

    def __init__(self, rows: dict[FlowVertex, Row]) -> None:
        # Each row says that the sum of its polynomials times their vertices is 0.
        self.rows = {v: {u: -p for u, p in row.items() if p} for v, row in rows.items()}
        self.users: dict[FlowVertex, set[FlowVertex]] = {
            vertex: set() for vertex in [SOURCE, *rows]
        }
        for vertex, row in self.rows.items():
            row[vertex] = ONE + row.get(vertex, ZERO)
            for used in row:
                self.users[used].add(vertex)
        #: The pivot of the step that last changed each row, by which its next change divides.
        self.scales = dict.fromkeys(rows, ONE)
        self.effort = 0

    def _times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        """Return p q, unless the work so far has passed the limit."""
        # Each pair of terms costs a fixed overhead, and a long multiplication of its integers.
        self.effort += len(p.terms) * len(q.terms) * (200 + p.bits * q.bits // 2000)
        if self.effort > _EFFORT:
            raise too_many_terms()
        return p * q

    def solve(self, needed: set[FlowVertex]) -> tuple[Row, Polynomial]:
        """Return the numerators of the needed vertices, and the determinant below them all."""
        steps = self._eliminate(needed)
        _, _, determinant = steps[-1]
        # A needed vertex also needs those that are left in its row, which were eliminated later.
        wanted = {vertex for vertex, _, _ in steps if vertex in needed}
        for vertex, row, _ in steps:
            if vertex in wanted:
                wanted.update(row)
        numerators = {SOURCE: determinant}
        for vertex, row, pivot in reversed(steps):
            if vertex in wanted:
                parts = [self._times(p, numerators[used]) for used, p in row.items()]
                numerators[vertex] = -total(parts) // pivot
        del numerators[SOURCE]
        return numerators, determinant

    def _eliminate(self, needed: set[FlowVertex]) -> list[tuple[FlowVertex, Row, Polynomial]]:
        """Eliminate every vertex. Return each in turn, with the rest of its row and its pivot."""

        def cost(vertex: FlowVertex) -> tuple[int, bool]:
            """How many entries it changes (Markowitz's rule); in a tie, needed ones go last."""
            return (len(self.rows[vertex]) - 1) * (len(self.users[vertex]) - 1), vertex in needed

        pivot = ONE
        steps = []
        while self.rows:
            vertex = min(self.rows, key=cost)
            row = self.rows.pop(vertex)
            scale = self.scales[vertex]
            if scale is not pivot:
                row = {used: self._times(p, pivot) // scale for used, p in row.items()}
            pivot = row.pop(vertex)
            if pivot.is_one:
                pivot = ONE  # The shortcuts here and in _substitute test for this very object.
            for used in row:
                self.users[used].discard(vertex)
            for user in self.users[vertex] - {vertex}:
                self._substitute(user, vertex, row, pivot)
            steps.append((vertex, row, pivot))
        return steps

    def _substitute(
        self, user: FlowVertex, vertex: FlowVertex, row: Row, pivot: Polynomial
    ) -> None:
        """Remove a vertex from the row of one of its users, by means of the vertex's own row."""
        user_row = self.rows[user]
        scale = self.scales[user]
        weight = -user_row.pop(vertex)
        # If the user's row needs no scaling, only the entries that are added to will change.
        changed = row if pivot is ONE and scale is ONE else user_row | row
        for used in changed:
            own_part = self._times(user_row.get(used, ZERO), pivot)
            added_part = self._times(row.get(used, ZERO), weight)
            user_row[used] = (own_part + added_part) // scale
            self.users[used].add(user)
        self.scales[user] = pivot
