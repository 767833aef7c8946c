"""From the length of a run to the samples that its signals still owe, because they look ahead.

An aligned resampler or a block coder waits for later samples, so it is short when the input ends.
Running on for as long as it waits completes it. Framed signals owe nothing, since half a frame
would spoil a spectrum; nor do pictures, since a video should not end in black.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction

from flowdsp.ir.taps import Timing
from flowdsp.model.netlist import Netlist, Port
from flowdsp.primitives.frames import Frame
from flowdsp.primitives.sampling import Advance


def waiting_signals(netlist: Netlist, ports: Mapping[str, Port]) -> dict[str, Timing]:
    """Return the timings of the signals that can owe samples."""
    waiting = {}
    framed_clocks = {x.clock for x in netlist.instances.values() if isinstance(x.block, Frame)}
    for name, port in ports.items():
        last = netlist.instances[port.block]
        if last.timing.lag * last.timing.rate < 1 or len(netlist.type_of(port).shape) > 1:
            continue
        is_framed = last.clock in framed_clocks and any(
            isinstance(instance.block, Frame) and instance.clock == last.clock
            for instance in netlist.upstream([port])
        )
        if not is_framed:
            waiting[name] = last.timing
    return waiting


def asks_to_be_completed(netlist: Netlist) -> bool:
    """Return whether a graph holds an `advance` that wants every run completed."""
    blocks = (instance.block for instance in netlist.instances.values())
    return any(isinstance(block, Advance) and block.complete for block in blocks)


def owed_samples(waiting: Mapping[str, Timing], span: Fraction) -> dict[str, int]:
    """Return how many samples each signal lacks after a run of `span` periods of fs."""
    return {
        name: math.ceil(span * timing.rate) - timing.count(span) for name, timing in waiting.items()
    }


def longest_wait(waiting: Mapping[str, Timing]) -> int:
    """Return for how many samples at fs a run must go on, so that nothing is owed."""
    return max((math.ceil(timing.lag) + 1 for timing in waiting.values()), default=0)
