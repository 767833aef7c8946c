"""Finding the stages whose lanes can each take a segment of time.

A resampler or a dot product works on a short frame for each sample. Lanes along that frame load
from wherever the frame begins, and must be added across at the end. Without feedback, a stretch of
time can be cut into segments instead, which then run side by side as channels do::

    before:  for m below 32:  y[m] = dot(taps[m % 2], x[m - 9 : m])
    after:   for m below 2:   y[m, m + 2, ..., m + 30] = dot(taps[m], each segment's own samples)

The segments lie whole periods apart, so that they all want the same row of a table.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from flowdsp.compiler.counters import period_of
from flowdsp.compiler.dependence import Dependence
from flowdsp.compiler.placement import has_wide_words
from flowdsp.compiler.stages import Stage
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Tap

#: The segments fill this many lanes, counting each channel.
SEGMENT_LANES = 16
#: With more channels than this, the lanes are well used without segments.
_MOST_CHANNELS = 2
#: A segment has about this many samples, or else one period. With a power of two, the segments
#: would compete for the same few places in the cache.
_USUAL_LENGTH = 63
#: All that one segment holds at a time is at most this many values, so that it stays in cache.
_MOST_VALUES = 2048
#: Each value is moved into or out of its lane by itself, which pays with this much work a value.
#: A vector stage that changes the rate would otherwise gather each value at every use.
_LEAST_WORK_A_MOVE = {"serial": 8, "vector": 2}


class Segments(NamedTuple):
    """How to run a stage in segments.

    Attributes:
        number: How many run side by side.
        period, longest: Their length is a multiple of the first, and at most the second.
        reads: The signals of other stages that it needs, each with the tap by which it does.
    """

    number: int
    period: int
    longest: int
    reads: list[tuple[Node, Tap]]


def samples_read(tap: Tap, length: int) -> int:
    """Return how many samples of its source a tap may see in a segment of whole periods."""
    return length * tap.step // tap.hold + max(tap.span, 1)


def find_segments(
    stage: Stage, graph: Dependence, channels: int, kept: list[Node]
) -> Segments | None:
    """Return segments for a stage if they pay; `kept` are its statements that others read."""
    if stage.kind not in ("serial", "vector") or channels > _MOST_CHANNELS:
        return None
    inside = set(stage.nodes)
    needs = [need for node in stage.nodes for need in graph.needs[node]]
    if any(need.read and need.source in inside for need in needs):
        return None
    reads = list(
        dict.fromkeys((each.source, each.tap) for each in needs if each.source not in inside)
    )
    if stage.kind == "vector" and all(tap.keeps_rate for _, tap in reads):
        return None  # neighbouring samples fill its lanes already
    nodes = _with_inlined_frames(stage.nodes, graph)
    if any(source.shape for source, _ in reads) or not all(map(_fits_a_lane, nodes)):
        return None
    periods = [period_of(node.args[1]) for node in nodes if node.op == Op.TAKE]
    period = math.lcm(*periods, *(tap.hold for _, tap in reads))
    if not period:
        return None

    work = sum(node.size for node in nodes)
    moves = sum(tap.step / tap.hold for _, tap in reads) + sum(node.size for node in kept)
    if work < _LEAST_WORK_A_MOVE[stage.kind] * moves:
        return None
    longest = max(_USUAL_LENGTH // period, 1) * period
    held = sum(samples_read(tap, longest) for _, tap in reads)
    if held + sum(node.size for node in stage.nodes) > _MOST_VALUES:
        return None
    return Segments(SEGMENT_LANES // channels, period, longest, reads)


def _with_inlined_frames(statements: list[Node], graph: Dependence) -> list[Node]:
    nodes = list(statements)
    seen = set(nodes)
    for node in nodes:  # the list grows as inlined frames are met
        for arg in node.args:
            frame = arg.args[0] if arg.op == Op.VIEW else arg
            if frame in graph.inlined and frame not in seen:
                seen.add(frame)
                nodes.append(frame)
    return nodes


def _fits_a_lane(node: Node) -> bool:
    return not has_wide_words(node) and node.op not in (Op.TALLY, Op.FFT)
