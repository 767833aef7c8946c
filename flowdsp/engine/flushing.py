"""Flushing: running on zeros after the inputs have ended, until the outputs have ended too.

Without feedback the length of this tail follows from the delays. With feedback it ends when the
outputs have died away.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from flowdsp.compiler.job import Job
from flowdsp.engine.result import Result
from flowdsp.errors import warn
from flowdsp.model.netlist import Instance

#: A tail with feedback has died away when it has fallen to this share of its peak.
_QUIET = 1e-10
#: Its level is measured over stretches of at least this many ticks.
_SHORTEST_STRETCH = 256
#: It is cut, with a warning, after this many ticks.
_LONGEST_TAIL = 2**22


def joined(results: list[Result]) -> Result:
    """Return consecutive results as one."""
    whole = results[-1]
    whole.update({name: np.concatenate([result[name] for result in results]) for name in whole})
    return whole


def drain(job: Job, ticks: int, run_on_zeros: Callable[[int], Result]) -> Result:
    """Return the tail of a run that has lasted `ticks`; `run_on_zeros` advances by some more."""
    now = ticks / job.tick_rate
    live = job.netlist.upstream(job.ports)
    lengths = _lengths_reached(live, now)
    outputs = [job.netlist.instances[port.block] for port in job.ports]

    def end_tick(instance: Instance) -> int:
        last_time = (lengths[instance.name] - 1) / instance.timing.rate + instance.timing.lag
        return math.floor(last_time * job.tick_rate) + 1

    tail_ticks = max(0, max(map(end_tick, outputs)) - ticks)
    tail = run_on_zeros(tail_ticks)
    if any(_can_ring(instance) for instance in live):
        return _until_quiet(tail, max(tail_ticks, _SHORTEST_STRETCH), run_on_zeros)
    for name, instance in zip(tail, outputs, strict=True):
        tail[name] = tail[name][: lengths[instance.name] - instance.timing.count(now)]
    return tail


def _can_ring(instance: Instance) -> bool:
    """Return whether a block may remember its input for ever, by feedback or by its state."""
    return instance.block.in_loop or bool(instance.start and instance.sources)


def _lengths_reached(live: list[Instance], now: Fraction) -> dict[str, int]:
    """Return how many samples of each block the inputs before `now` reach, once round each loop."""
    visits = list(live)
    in_loops = [instance for instance in live if instance.block.in_loop]
    if in_loops:
        # The first visit to a block cannot see what is fed back to it, so the loops are visited
        # again, and then all that follows them.
        visits += in_loops + live
    lengths: dict[str, int] = {}
    for instance in visits:
        length = instance.timing.count(now)
        for source, tap in zip(instance.sources, instance.taps, strict=True):
            if source.block in lengths:
                seen = lengths[source.block] + max(tap.span - 1, 0)
                length = max(length, math.ceil(Fraction(seen * tap.hold - tap.offset, tap.step)))
        lengths[instance.name] = length
    return lengths


def _until_quiet(start: Result, stretch: int, run_on_zeros: Callable[[int], Result]) -> Result:
    results = [start]
    peak = _peak(start)
    for _ in range(max(_LONGEST_TAIL // stretch, 1)):
        results.append(run_on_zeros(stretch))
        latest = _peak(results[-1])
        peak = max(peak, latest)
        if latest <= _QUIET * peak:
            break
    else:
        warn("the tail does not die away, so it was cut; run for a number of samples instead")
    return joined(results)


def _peak(result: Result) -> float:
    return max(float(np.abs(samples).max(initial=0)) for samples in result.values())
