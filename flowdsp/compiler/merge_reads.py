"""The passes that merge chains of delays and rate changers, so each read goes to its true source.

Lowering makes one read for each delay or rate changer. Afterwards a delay line is one buffer, and
nothing runs at the rate between an upsampler and a downsampler::

    before:  d1 = read(x, -1)    d2 = read(d1, -1)    y = read(read(d2, repeat 2), every 3rd)
    after:   d1 = read(x, -1)    d2 = read(x, -2)     y = read(x, sample 3 m // 2 - 2)

Every back end relies on these passes: they establish the rules that `Program` states.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp.compiler.program import NAMING, Program, become, beside, copy_of
from flowdsp.ir import frames
from flowdsp.ir.nodes import Node, Read
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import DIRECT, Tap


def compose(outer: Read, inner: Read) -> Read | None:
    """Return one read for `outer` applied to `inner`, if there is one and it is no slower."""
    late, early = outer.tap, inner.tap
    if late.span and (early.span or not early.keeps_rate):
        return None  # the samples of the frame would not be neighbours in the source
    if late.hold > 1 and early.step > 1:
        return None  # repeating the kept samples is not a single index formula
    past = inner.past
    if late.depth:
        # The outer read's initial values must become older initial values of the source.
        if not early.keeps_rate or early.span or early.offset > 0:
            return None
        if outer.past is not None:
            past = np.concatenate([_padded(past, early.depth, outer.past), outer.past])
    tap = Tap(
        offset=late.offset * early.step + early.offset * late.hold,
        step=late.step * early.step,
        hold=late.hold * early.hold,
        span=late.span or early.span,
    )
    return Read(tap.reduced(), past)


def _padded(past: NDArray[Any] | None, depth: int, like: NDArray[Any]) -> NDArray[Any]:
    """Return exactly `depth` past values, filling up with zeros."""
    full = np.zeros((depth, *like.shape[1:]), like.dtype)
    if past is not None:
        full[: len(past)] = past[:depth]
    return full


def merge_reads(reads: list[Node]) -> None:
    """Merge each read with the reads that feed it; where that cannot be done, store those."""
    done: set[Node] = set()
    copies: dict[Node, Node] = {}
    for first in reads:
        # The chain of reads being followed, as an ordered set. Its far end is merged first. A
        # read that is met twice closes a ring of delays, in which one of them must be stored.
        chain = {first: None}
        while chain:
            node = next(reversed(chain))
            if node.op != Op.READ or node in done:
                del chain[node]
                continue
            source = node.args[0]
            earlier = source.args[0] if source.op == Op.VIEW else source
            follows_a_read = earlier.op == Op.READ and earlier not in chain
            if follows_a_read and earlier not in done:
                chain[earlier] = None
                continue
            done.add(node)
            if follows_a_read and _merge(node, source, earlier):
                if source is not earlier:
                    done.add(node.args[0])  # the node is now a view, and this is its merged read
            elif source.op in NAMING:
                if source not in copies:
                    copies[source] = copy_of(source)
                node.args = (copies[source],)
    for node in done:
        if node.op == Op.READ and node.tap == DIRECT and node.timing == node.args[0].timing:
            node.op, node.attr = Op.COPY, None


def _merge(node: Node, source: Node, earlier: Node) -> bool:
    """Merge a read with an earlier one, which is its source or lies behind a view that is.

    Returns:
        Whether they could be merged.
    """
    through_view = source is not earlier
    if through_view and (node.tap.span or node.read.past is not None):
        return False
    both = compose(node.read, earlier.read)
    if both is None:
        return False
    merged = beside(node, Op.READ, earlier.args, earlier.type, earlier.shape, both)
    if through_view:
        merged = beside(node, Op.VIEW, (merged,), node.type, node.shape, source.view)
    become(node, merged)
    return True


def merge_views(program: Program) -> None:
    """Where merging has left a view of a view, make the two one, or else store the inner one."""
    for node in program.nodes:
        if node.op not in (Op.VIEW, Op.TAKE) or node.args[0].op != Op.VIEW:
            continue
        inner = node.args[0]
        merged = frames.merged_view(node, inner) if node.op == Op.VIEW else None
        if merged:
            node.args, node.attr = inner.args, merged
        else:
            node.args = (copy_of(inner), *node.args[1:])


def settle_pasts(program: Program) -> None:
    """Give each source one list of initial values, in `program.pasts`.

    Two delays of one signal may start from different values. They cannot share a buffer, so the
    second reads a copy of the source.
    """
    delays: dict[Node, list[Node]] = defaultdict(list)
    for node in program.nodes:
        if node.op == Op.READ and node.tap.depth:
            delays[node.args[0]].append(node)
    for source, reads in delays.items():
        given = [node.read.past for node in reads if node.read.past is not None]
        if not given:
            continue
        buffers: list[Node] = []
        for node in sorted(reads, key=lambda node: -node.tap.depth):
            wanted = _padded(node.read.past, node.tap.depth, given[0])
            fitting = (each for each in buffers if _starts_with(program.pasts[each], wanted))
            buffer = next(fitting, None)
            if buffer is None:
                buffer = copy_of(source) if buffers else source
                buffers.append(buffer)
                program.pasts[buffer] = wanted
            node.args = (buffer,)


def _starts_with(past: NDArray[Any], start: NDArray[Any]) -> bool:
    head = past[: len(start)]
    if past.dtype == object:
        return bool((head == start).all())
    return head.tobytes() == start.tobytes()  # as bits, so that 0.0 and -0.0 differ
