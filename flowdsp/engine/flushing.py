"""The tail of a run: what comes out after the inputs have ended."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from flowdsp.compiler.job import Job
from flowdsp.engine.result import Result
from flowdsp.errors import warn
from flowdsp.model.netlist import Instance

#: A tail with feedback ends when it has fallen to this share of its peak,
_QUIET = 1e-10
#: or, with a warning, after this many ticks.
_LONGEST = 2**22


def joined(results: list[Result]) -> Result:
    """Return consecutive results as one."""
    whole = results[-1]
    whole.update({name: np.concatenate([result[name] for result in results]) for name in whole})
    return whole


def reach(job: Job, now: Fraction) -> dict[str, int]:
    """Return how many samples of each block the inputs before `now` reach, once round each loop."""
    counts: dict[str, int] = {}
    live = job.netlist.upstream(job.ports)
    for instance in (
        live + [i for i in live if i.block.in_loop] + live * any(i.block.in_loop for i in live)
    ):
        reached = [
            math.ceil(Fraction((counts[s.block] + max(t.span - 1, 0)) * t.hold - t.offset, t.step))
            for s, t in zip(instance.sources, instance.taps, strict=True)
            if s.block in counts
        ]
        counts[instance.name] = max([instance.timing.count(now), *reached])
    return counts


def drain(job: Job, ticks: int, silence: Callable[[int], Result]) -> Result:
    """Run on zeros, by calling `silence` with a number of ticks, until the tail has ended."""
    now, instances = ticks / job.tick_rate, job.netlist.instances
    counts = reach(job, now)
    ends = [instances[port.block] for port in job.ports]

    def last_tick(instance: Instance) -> int:
        time = (counts[instance.name] - 1) / instance.timing.rate + instance.timing.lag
        return math.floor(time * job.tick_rate) + 1

    length = max(0, max(map(last_tick, ends)) - ticks)
    results = [silence(length)]
    live = job.netlist.upstream(job.ports)
    if not any(i.block.in_loop or (i.start and i.sources) for i in live):
        for name, end in zip(results[0], ends, strict=True):
            results[0][name] = results[0][name][: counts[end.name] - end.timing.count(now)]
        return results[0]
    stretch, peak = max(length, 256), _peak(results[0])
    for _ in range(max(_LONGEST // stretch, 1)):
        results.append(silence(stretch))
        latest = _peak(results[-1])
        peak = max(peak, latest)
        if latest <= _QUIET * peak:
            break
    else:
        warn("the tail does not die away, so it was cut; run for a number of samples instead")
    return joined(results)


def _peak(result: Result) -> float:
    return max(float(np.abs(samples).max(initial=0)) for samples in result.values())
