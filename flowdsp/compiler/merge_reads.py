"""Merging chains of delays and rate changers, so that each read goes straight to its source."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp.compiler.program import NAMING, Program, become, beside
from flowdsp.ir import frames
from flowdsp.ir.nodes import Node, Read
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import DIRECT, Tap


def compose(outer: Read, inner: Read) -> Read | None:
    """Return one read that does the work of two, if there is one and it is no slower."""
    o, i = outer.tap, inner.tap
    if (o.span and (i.span or not i.keeps_rate)) or (o.hold > 1 and i.step > 1):
        return None
    past = inner.past
    if o.depth:
        if not i.keeps_rate or i.span or i.offset > 0:
            return None
        if outer.past is not None:
            past = np.concatenate([_padded(past, i.depth, outer.past), outer.past])
    offset = o.offset * i.step + i.offset * o.hold
    return Read(Tap(offset, o.step * i.step, o.hold * i.hold, o.span or i.span).reduced(), past)


def _padded(past: NDArray[Any] | None, depth: int, like: NDArray[Any]) -> NDArray[Any]:
    """Return exactly `depth` past values."""
    full = np.zeros((depth, *like.shape[1:]), like.dtype)
    if past is not None:
        full[: len(past)] = past[:depth]
    return full


def simplify_reads(reads: list[Node]) -> None:
    """Merge each read with the reads behind it; where that cannot be done, store those."""
    done: set[Node] = set()
    copies: dict[Node, Node] = {}
    for first in reads:
        path = {first: None}
        while path:
            node = next(reversed(path))
            if node.op != Op.READ or node in done:
                del path[node]
                continue
            source = node.args[0]
            behind = source.args[0] if source.op == Op.VIEW else source
            if behind.op == Op.READ and behind not in done and behind not in path:
                path[behind] = None
                continue
            done.add(node)
            if behind.op == Op.READ and behind not in path and _merge(node, source, behind):
                done.add(node.args[0] if node.op == Op.VIEW else node)
            elif source.op in NAMING:
                if source not in copies:
                    copies[source] = beside(source, Op.COPY, (source,), source.type, source.shape)
                node.args = (copies[source],)
    for node in done:
        if node.op == Op.READ and node.tap == DIRECT and node.timing == node.args[0].timing:
            node.op, node.attr = Op.COPY, None


def _merge(node: Node, source: Node, behind: Node) -> bool:
    """Merge a read with the read behind it, which it may see through a view."""
    through_view = source is not behind
    if through_view and (node.tap.span or node.read.past is not None):
        return False
    merged = compose(node.attr, behind.attr)
    if merged is None:
        return False
    read = beside(node, Op.READ, behind.args, behind.type, behind.shape, merged)
    become(
        node,
        beside(node, Op.VIEW, (read,), node.type, node.shape, source.attr)
        if through_view
        else read,
    )
    return True


def merge_views(program: Program) -> None:
    """Where a read has become a view, merge it into the views of it, or else store it."""
    for node in program.nodes:
        if node.op in (Op.VIEW, Op.TAKE) and (inner := node.args[0]).op == Op.VIEW:
            merged = frames.merged_view(node, inner) if node.op == Op.VIEW else None
            if merged:
                node.args, node.attr = inner.args, merged
            else:
                node.args = (
                    beside(inner, Op.COPY, (inner,), inner.type, inner.shape),
                    *node.args[1:],
                )


def settle_pasts(program: Program) -> None:
    """Give each source one past; reads that want another get a copy of the source."""
    readers: dict[Node, list[Node]] = defaultdict(list)
    for node in program.nodes:
        if node.op == Op.READ and node.tap.depth:
            readers[node.args[0]].append(node)
    for source, reads in readers.items():
        like = next((read.read.past for read in reads if read.read.past is not None), None)
        if like is None:
            continue
        versions: list[Node] = []
        for read in sorted(reads, key=lambda read: -read.tap.depth):
            wanted = _padded(read.read.past, read.tap.depth, like)
            holder = next((v for v in versions if _starts_with(program.pasts[v], wanted)), None)
            if holder is None:
                copy = beside(source, Op.COPY, (source,), source.type, source.shape)
                versions.append(holder := copy if versions else source)
                program.pasts[holder] = wanted
            read.args = (holder,)


def _starts_with(past: NDArray[Any], start: NDArray[Any]) -> bool:
    head = past[: len(start)]
    return (
        bool((head == start).all()) if past.dtype == object else head.tobytes() == start.tobytes()
    )
