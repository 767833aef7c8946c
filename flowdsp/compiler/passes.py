"""Rewrites of a program that keep every bit of its results."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from flowdsp.compiler.merge_reads import compose
from flowdsp.compiler.program import Program, become, beside
from flowdsp.ir.nodes import Node, Read, View, const, integer, storage
from flowdsp.ir.operations import ELEMENTWISE, Op
from flowdsp.ir.taps import DIRECT, Tap
from flowdsp.ir.types import Fixed

Users = Mapping[Node, list[Node | None]]

#: This many like terms in a row become a loop; in feedback, where registers are faster, more.
_ROLL, _ROLL_IN_LOOP = 8, 32
_TERM_DEPTH = 6
#: From this ratio on, skipping samples saves more than their scattered loads cost.
_SKIP = 4


def roll_sums(program: Program, looped: set[str]) -> None:
    """Roll each long sum of like terms over a delay line into a loop, in the drawn order.

    Terms are alike if they differ only in their constants and in how far back they read.
    """
    nodes = program.nodes
    users = program.users(nodes)

    def continues(node: Node) -> bool:
        """Whether a node is only the running total of the next adder."""
        user = users[node][0] if len(users[node]) == 1 else None
        return user is not None and _is_sum(node) and _is_sum(user) and user.args[0] is node

    for last in nodes:
        if not _is_sum(last) or continues(last):
            continue
        adders = [last]
        while continues(adders[-1].args[0]):
            adders.append(adders[-1].args[0])
        least = _ROLL_IN_LOOP if last.block in looped else _ROLL
        if len(adders) + 1 < least:
            continue
        totals = [adders[-1].args[0], *reversed(adders)]
        terms = [totals[0], *(adder.args[1] for adder in totals[1:])]
        outlines = [_outline(term, users, _TERM_DEPTH) for term in terms]
        for _, alike in itertools.groupby(range(len(terms)), outlines.__getitem__):
            first, *rest = alike
            if len(rest) + 1 >= least:
                total = totals[rest[-1]]
                frame = _stack(terms[first : rest[-1] + 1], total, users, _TERM_DEPTH, program)
                total.op, total.attr = Op.FOLD, Op.ADD
                total.args = (frame, totals[first - 1]) if first else (frame,)


def _is_sum(node: Node) -> bool:
    return node.op == Op.ADD and not node.shape


def _is_inner(node: Node, users: Users, depth: int) -> bool:
    scalar = not node.shape and node.op in ELEMENTWISE
    return scalar and depth > 0 and len(users[node]) == 1


def _tapped(node: Node) -> tuple[Node, Tap]:
    return (node.args[0], node.tap) if node.op == Op.READ else (node, DIRECT)


def _outline(node: Node, users: Users, depth: int) -> Hashable:
    if node.op == Op.CONST:
        return node.type
    if _is_inner(node, users, depth):
        return (node.op, node.attr, node.type, *(_outline(a, users, depth - 1) for a in node.args))
    source, tap = _tapped(node)
    return (source, tap.step) if tap.hold == 1 and source.op not in (Op.VIEW, Op.INDEX) else node


def _stack(terms: list[Node], total: Node, users: Users, depth: int, program: Program) -> Node:
    """Return the frame whose elements are these like terms."""
    first, shape = terms[0], (len(terms),)
    if first.op == Op.CONST:
        return const(np.array([term.attr for term in terms], storage(first.type)), first.type)
    if _is_inner(first, users, depth):
        columns = zip(*(term.args for term in terms), strict=True)
        args = tuple(_stack(list(column), total, users, depth - 1, program) for column in columns)
        return beside(total, first.op, args, first.type, shape, first.attr)
    if all(term is first for term in terms):
        return (
            first
            if depth < _TERM_DEPTH
            else beside(total, Op.VIEW, (first,), first.type, shape, View(0, (0,)))
        )
    source, tap = _tapped(first)
    offsets = np.array([_tapped(term)[1].offset for term in terms])
    places, span = offsets - offsets.min(), int(np.ptp(offsets)) + 1
    read = Read(Tap(int(offsets.max()), tap.step, 1, span), program.pasts.get(source))
    line = beside(total, Op.READ, (source,), first.type, (span,), read)
    strides = set(np.diff(places).tolist())
    if len(strides) == 1:
        return beside(total, Op.VIEW, (line,), first.type, shape, View(int(places[0]), (*strides,)))
    return beside(total, Op.TAKE, (line, const(places, Fixed(0, span - 1, 0))), first.type, shape)


def skip_dropped(program: Program) -> None:
    """Move work that only a downsampler uses behind it, so that dropped samples cost nothing."""
    nodes = program.nodes
    users = program.users(nodes)
    waiting = [node for node in nodes if node.op == Op.READ]
    for read in waiting:
        if read.op != Op.READ:
            continue
        tap, source = read.tap, read.args[0]
        if tap.step < _SKIP * tap.hold or tap.depth or tap.span or users[source] != [read]:
            continue
        if source.op != Op.INPUT and (cone := _cone(source, read, users)):
            moved = _move(cone, read, users)
            waiting += moved


def _cone(source: Node, read: Node, users: Users) -> list[Node]:
    """Return the nodes that serve only this read, users first; none if one cannot be moved."""
    cone, uses = [source], dict[Node, int]()
    for node in cone:
        for arg in node.args:
            uses[arg] = uses.get(arg, 0) + 1
            if arg.op == Op.READ and compose(read.attr, arg.attr) is None:
                return []
            if arg.op == Op.INDEX and read.tap.hold > 1:
                return []
            if arg.op not in (Op.CONST, Op.INDEX, Op.READ, Op.INPUT) and uses[arg] == len(
                users[arg]
            ):
                cone.append(arg)
    inside = set(cone)
    return [] if any(arg.op == Op.VIEW and arg not in inside for arg in uses) else cone


def _move(cone: list[Node], read: Node, users: Users) -> list[Node]:
    """Put copies of a cone's nodes on a read's timing in its place, and return their reads."""
    tap, twins, reads = read.tap, dict[Node, Node](), []

    def made(model: Node, op: str, args: tuple[Node, ...], attr: Any = None) -> Node:
        node = beside(read, op, args, model.type, model.shape, attr)
        node.block = model.block
        for arg in args:
            users[arg].append(node)
        return node

    def twin(arg: Node) -> Node:
        if arg.op == Op.INDEX:
            scaled = made(arg, Op.MUL, (made(arg, Op.INDEX, ()), integer(tap.step)))
            return made(arg, Op.ADD, (scaled, integer(tap.offset)))
        inner = arg.op == Op.READ
        how = compose(read.attr, arg.attr) if inner else read.attr
        reads.append(made(arg, Op.READ, arg.args if inner else (arg,), how))
        return reads[-1]

    for node in reversed(cone):
        for arg in node.args:
            if arg not in twins:
                twins[arg] = arg if arg.op == Op.CONST else twin(arg)
        twins[node] = made(node, node.op, tuple(twins[arg] for arg in node.args), node.attr)
    gone = list(cone)
    for node in gone:
        for arg in node.args:
            users[arg].remove(node)
            if arg.op == Op.READ and not users[arg]:
                gone.append(arg)
    top = twins[cone[0]]
    become(read, top)
    read.block = top.block
    for arg in top.args:
        users[arg][users[arg].index(top)] = read
    return reads
