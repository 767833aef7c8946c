"""The pass that rolls a long sum of like terms over a delay line into a loop.

An FIR filter of 1001 taps is 1001 multiplications and 1000 additions in the lowered program, which
would be slow to compile and could not share its loads. The pass keeps the drawn order of the
additions, so it keeps every bit::

    before:  y = ((b0 * x + b1 * read(x, -1)) + b2 * read(x, -2)) + ...
    after:   line = read(x, the last 1001 samples)
             y = fold(add, [b0, b1, b2, ...] * view(line, newest first))

Terms are alike if they differ only in their constants and in how far back they read.
"""

from __future__ import annotations

import itertools
from collections.abc import Hashable

import numpy as np

from flowdsp.compiler.program import Program, beside
from flowdsp.ir.nodes import Node, Read, View, const, storage
from flowdsp.ir.operations import ELEMENTWISE, Op
from flowdsp.ir.taps import DIRECT, Tap
from flowdsp.ir.types import Fixed

#: This many like terms in a row become a loop.
_FEWEST_TERMS = 8
#: In feedback it takes more, because there the terms are faster in registers.
_FEWEST_TERMS_IN_FEEDBACK = 32
#: Terms are compared down to this many operations below their adder.
_TERM_DEPTH = 6


def roll_sums(program: Program, blocks_in_feedback: set[str]) -> None:
    """Roll every long sum of the program, in place."""
    nodes = program.nodes
    roller = _Roller(program, nodes)
    for node in nodes:
        if _is_scalar_adder(node) and not roller.is_running_total(node):
            in_feedback = node.block in blocks_in_feedback
            roller.roll(node, _FEWEST_TERMS_IN_FEEDBACK if in_feedback else _FEWEST_TERMS)


def _is_scalar_adder(node: Node) -> bool:
    return node.op == Op.ADD and not node.shape


def _source_and_tap(node: Node) -> tuple[Node, Tap]:
    if node.op == Op.READ:
        return node.args[0], node.tap
    return node, DIRECT


class _Roller:
    def __init__(self, program: Program, nodes: list[Node]) -> None:
        self.pasts = program.pasts
        self.users = program.users(nodes)

    def is_running_total(self, node: Node) -> bool:
        """Return whether a node is an adder that serves only as the next adder's first operand."""
        if len(self.users[node]) != 1 or not _is_scalar_adder(node):
            return False
        user = self.users[node][0]
        return user is not None and _is_scalar_adder(user) and user.args[0] is node

    def roll(self, last_adder: Node, fewest_terms: int) -> None:
        """Roll each long enough run of like terms in the chain of adders that ends here."""
        adders = [last_adder]
        while self.is_running_total(adders[-1].args[0]):
            adders.append(adders[-1].args[0])
        adders.reverse()
        # totals[k] is the sum of terms[0] to terms[k].
        totals = [adders[0].args[0], *adders]
        terms = [totals[0], *(adder.args[1] for adder in adders)]
        if len(terms) < fewest_terms:
            return
        patterns = [self._pattern(term, _TERM_DEPTH) for term in terms]
        first = 0
        for _, alike in itertools.groupby(patterns):
            end = first + len(list(alike))
            if end - first >= fewest_terms:
                total = totals[end - 1]
                frame = self._stack(terms[first:end], total, _TERM_DEPTH)
                total.op, total.attr = Op.FOLD, Op.ADD
                total.args = (frame, totals[first - 1]) if first else (frame,)
            first = end

    def _belongs_to_term(self, node: Node, depth: int) -> bool:
        """Return whether a node is arithmetic that nothing uses but its own term."""
        is_scalar_arithmetic = not node.shape and node.op in ELEMENTWISE
        return is_scalar_arithmetic and depth > 0 and len(self.users[node]) == 1

    def _pattern(self, node: Node, depth: int) -> Hashable:
        """Return a value that is equal for like terms."""
        if node.op == Op.CONST:
            return node.type
        if self._belongs_to_term(node, depth):
            operands = [self._pattern(arg, depth - 1) for arg in node.args]
            pattern: tuple[object, ...] = (node.op, node.attr, node.type, *operands)
            return pattern
        source, tap = _source_and_tap(node)
        if tap.hold == 1 and source.op not in (Op.VIEW, Op.INDEX):
            return (source, tap.step)
        return node

    def _stack(self, terms: list[Node], total: Node, depth: int) -> Node:
        """Return the frame whose elements are these like terms."""
        first = terms[0]
        shape = (len(terms),)
        if first.op == Op.CONST:
            return const(np.array([term.data for term in terms], storage(first.type)), first.type)
        if self._belongs_to_term(first, depth):
            columns = zip(*(term.args for term in terms), strict=True)
            args = tuple(self._stack(list(column), total, depth - 1) for column in columns)
            return beside(total, first.op, args, first.type, shape, first.attr)
        if any(term is not first for term in terms):
            return self._delay_line(terms, total)
        # An operand that all terms share may stay a scalar, but the fold itself needs a frame.
        if depth < _TERM_DEPTH:
            return first
        return beside(total, Op.VIEW, (first,), first.type, shape, View(0, (0,)))

    def _delay_line(self, reads: list[Node], total: Node) -> Node:
        """Return the frame of these samples of one signal, picked from one read of them all."""
        number = reads[0].type
        source, tap = _source_and_tap(reads[0])
        offsets = np.array([_source_and_tap(read)[1].offset for read in reads])
        span = int(np.ptp(offsets)) + 1
        whole_span = Read(Tap(int(offsets.max()), tap.step, 1, span), self.pasts.get(source))
        line = beside(total, Op.READ, (source,), number, (span,), whole_span)
        places = offsets - offsets.min()
        strides = set(np.diff(places).tolist())
        if len(strides) == 1:
            view = View(int(places[0]), (strides.pop(),))
            return beside(total, Op.VIEW, (line,), number, (len(reads),), view)
        indices = const(places, Fixed(0, span - 1, 0))
        return beside(total, Op.TAKE, (line, indices), number, (len(reads),))
