"""Recognising a signal that runs through the elements of one frame after another.

Frames lie end to end in their buffer, so that signal lies there too, and needs no index::

    before:  y[m] = read(frames, sample m // 64)[m % 64]
    after:   y[m] = the m-th number in the buffer of the frames
"""

from __future__ import annotations

from flowdsp.compiler.counters import as_counter
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op


def is_unframing(node: Node) -> bool:
    if node.op != Op.TAKE or node.shape:
        return False
    frame, index = node.args
    if frame.op != Op.READ or frame.size == 1 or frame.tap.span:
        return False
    tap = frame.tap
    if tap.step != 1 or tap.hold != frame.size or tap.offset % tap.hold:
        return False
    return as_counter(index) == (0, frame.size)
