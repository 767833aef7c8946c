"""From a fixed-point graph to its limit cycles, which rounding sustains after the input stops."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flowdsp.engine.interface import Array
from flowdsp.engine.result import Result
from flowdsp.engine.simulator import Simulator
from flowdsp.errors import FlowError
from flowdsp.fixed.stimulus import probe_name, stimulus
from flowdsp.fixed.words import peak
from flowdsp.ir.types import Fixed
from flowdsp.model import params
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port

#: The length of a burst, in samples, and the level of the quietest as a part of the full range.
_BURST, _QUIETEST = 256, 2.0**-10
#: The silence after it is watched in windows of this many samples, and for at most this many.
_WINDOW, _MOST_WINDOWS = 2048, 64


class LimitCycle(NamedTuple):
    """An oscillation or an offset that does not die away.

    Attributes:
        period: The period in samples. 1 is a constant offset, and None is a period over 1024.
        amplitude: Its peak at the graph's outputs.
        signal: The signal of the loop in which it takes the most steps of the lowest bit.
        steps: How many those are, at its peak.
    """

    period: int | None
    amplitude: float
    signal: str
    steps: int


def _period(samples: Array) -> int | None:
    """Return the shortest period that the samples repeat at least twice."""
    rows = samples.reshape(len(samples), -1)
    candidates = np.flatnonzero((rows[1 : len(rows) // 2 + 1] == rows[0]).all(axis=1)) + 1
    return next((int(p) for p in candidates if (rows[p:] == rows[:-p]).all()), None)


def limit_cycles(graph: Graph, trials: int = 32, *, fs: float | None = None) -> list[LimitCycle]:
    """Return the limit cycles that a search finds, the largest first and one for each period.

    Each trial drives the inputs with a burst of noise, from a few steps up to their full range,
    and then with zeros until the signals in the loops stop falling. Finding none proves nothing.

    Args:
        graph: A fixed-point graph with feedback.
        trials: The number of bursts of noise to try.
        fs: The sample rate in Hz, if the graph has none.
    """
    trials = params.read("trials", params.integer(1, 4096), trials, {})
    test = stimulus(graph, None, _BURST, fs, level=1, defaults=False)
    netlist = test.netlist
    if not netlist.inputs:
        raise FlowError(f"the graph '{graph.name}' has no inputs", "Give it one to be driven by.")
    fracs = _rounded_in_loops(netlist)
    if not fracs:
        return []
    # Each trial is a channel, on the last axis.
    random = np.random.default_rng(1)
    levels = np.geomspace(1, _QUIETEST, trials)
    bursts = {
        name: peak(x) * levels * random.uniform(-1, 1, (*x.shape, trials))
        for name, x in test.data.items()
    }
    simulator = Simulator(graph, fs=netlist.rates.fs, probe=fracs, nonfinite="ignore")
    simulator.process(bursts)
    silence = {name: x[:0] for name, x in bursts.items()}
    before = np.array(np.inf)
    for _ in range(_MOST_WINDOWS):
        out = simulator.process(silence, samples=_WINDOW)
        steps = _peaks_in_steps(out, fracs, trials)
        if np.all(steps >= before) or not steps.any():
            break
        before = steps
    found: dict[int | None, LimitCycle] = {}
    for trial in np.flatnonzero(steps.any(axis=0)):
        signal = list(fracs)[steps[:, trial].argmax()]
        cycle = LimitCycle(
            _period(out[signal][..., trial]),
            max(peak(out[name][..., trial]) for name in netlist.outputs),
            signal.rpartition(".")[0],
            math.ceil(steps[:, trial].max()),
        )
        found[cycle.period] = max(cycle, found.get(cycle.period, cycle), key=_size)
    return sorted(found.values(), key=_size, reverse=True)


def _rounded_in_loops(netlist: Netlist) -> dict[str, int]:
    """Return the fraction bits of each signal that is rounded in a loop, by its probe's name."""
    fracs = {}
    for instance in netlist.instances.values():
        number = instance.types[0].number
        if instance.block.in_loop and instance.block.format and isinstance(number, Fixed):
            fracs[probe_name(netlist, Port(instance.name))] = number.frac
    return fracs


def _peaks_in_steps(out: Result, fracs: dict[str, int], trials: int) -> Array:
    """Return peaks in steps of the lowest bit: a row for each signal, a column for each trial."""
    rows = []
    for signal, frac in fracs.items():
        peaks = abs(out[signal]).reshape(-1, trials).max(axis=0, initial=0)
        rows.append(np.ldexp(peaks, frac))
    return np.array(rows)


def _size(cycle: LimitCycle) -> tuple[float, int]:
    return cycle.amplitude, cycle.steps
