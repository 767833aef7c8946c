"""From a floating-point graph and its test data to a warning about a state that keeps growing.

No word holds such a state for long, however well it does on the test data.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from flowdsp.engine.simulator import Simulator
from flowdsp.fixed.stimulus import Stimulus, probe_name
from flowdsp.fixed.words import peak
from flowdsp.model.netlist import Port

#: The test data is played this many times in a row.
_PASSES = 4
#: A growing state ends at least this many times as large as it was in the first pass.
_LEAST_GROWTH = 1.5
#: A state is settling if its last rise is less than this part of the rise before.
_SETTLING = 0.7


def growing_state(test: Stimulus, blocks: Iterable[str]) -> list[str]:
    """Return a problem that names the largest of some blocks that grows in a loop, if any does."""
    netlist = test.netlist
    probes = {
        name: probe_name(netlist, Port(name))
        for name in blocks
        if name in netlist.instances and netlist.instances[name].block.in_loop
    }
    if not probes:
        return []
    simulator = Simulator(
        netlist.graph, fs=netlist.rates.fs, probe=list(probes.values()), nonfinite="ignore"
    )
    peaks: dict[str, list[float]] = {name: [] for name in probes}
    for _ in range(_PASSES):
        highest = dict.fromkeys(probes, 0.0)
        for result in test.played(simulator, len(probes)):
            for name, probe in probes.items():
                highest[name] = float(np.maximum(highest[name], peak(result[probe])))  # keeps a NaN
        for name in probes:
            peaks[name].append(highest[name])
    growing = [name for name in probes if _keeps_growing(peaks[name])]
    if not growing:
        return []
    # Of equals, such as an accumulator and what it feeds, the first is the cause.
    name = max(growing, key=lambda name: peaks[name][0])
    return [
        f"'{name}' is still growing when the test data ends: it reaches {peaks[name][0]:.4g}, and "
        f"{peaks[name][-1]:.4g} in {_PASSES} times as long, so it will outgrow its word; wrap it "
        "if it is a phase, give it a leak, or test with data as long as the real run"
    ]


def _keeps_growing(peaks: list[float]) -> bool:
    if not math.isfinite(peaks[-1]):
        return True
    rises = [later - earlier for earlier, later in pairwise(peaks)]
    return (
        min(rises) > 0
        and peaks[-1] > _LEAST_GROWTH * peaks[0]
        and rises[-1] > _SETTLING * rises[-2]
    )
