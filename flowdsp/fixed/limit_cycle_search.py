"""The search for limit cycles: what rounding keeps going in a loop after its input has stopped."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flowdsp.engine.interface import Array
from flowdsp.engine.simulator import Simulator
from flowdsp.errors import FlowError
from flowdsp.fixed.signal_levels import peak, signal_name
from flowdsp.fixed.stimulus import stimulus
from flowdsp.ir.types import Fixed
from flowdsp.model import params
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Port

_BURST, _WINDOW, _MOST_WINDOWS = 256, 2048, 64


class LimitCycle(NamedTuple):
    """A motion that does not die away.

    Attributes:
        period: In samples; 1 is a constant offset, and None a period over 1024.
        amplitude: Its peak at the graph's outputs.
        signal: The signal of the loop in which it takes the most steps of the lowest bit.
        steps: How many those are, at its peak.
    """

    period: int | None
    amplitude: float
    signal: str
    steps: int


def _period(samples: Array) -> int | None:
    rows = samples.reshape(len(samples), -1)
    candidates = np.flatnonzero((rows[1 : len(rows) // 2 + 1] == rows[0]).all(axis=1)) + 1
    return next((int(p) for p in candidates if (rows[p:] == rows[:-p]).all()), None)


def limit_cycles(graph: Graph, trials: int = 32, *, fs: float | None = None) -> list[LimitCycle]:
    """Return the limit cycles that a search finds, the largest first and one for each period.

    Each trial drives the inputs with a burst of noise, from a few steps up to their full range,
    and then with zeros until the signals in the loops stop falling. Finding none proves nothing.
    """
    trials = params.read("trials", params.integer(1, 4096), trials, {})
    test = stimulus(graph, None, _BURST, fs, level=1, defaults=False)
    netlist, random = test.netlist, np.random.default_rng(1)
    if not netlist.inputs:
        raise FlowError(f"the graph '{graph.name}' has no inputs", "Give it one to be driven by.")
    fracs = {
        signal_name(netlist, Port(instance.name)): number.frac
        for instance in netlist.instances.values()
        if instance.block.in_loop and instance.block.format
        if isinstance(number := instance.types[0].number, Fixed)
    }
    if not fracs:
        return []
    levels = np.geomspace(1, 2.0**-10, trials)
    bursts = {
        name: peak(x) * levels * random.uniform(-1, 1, (*x.shape, trials))
        for name, x in test.data.items()
    }
    simulator = Simulator(graph, fs=netlist.rates.fs, probe=fracs, nonfinite="ignore")
    simulator.process(bursts)
    silence, before = {name: x[:0] for name, x in bursts.items()}, np.array(np.inf)
    for _ in range(_MOST_WINDOWS):
        out = simulator.process(silence, samples=_WINDOW)
        steps = np.array(
            [
                np.ldexp(abs(out[s]).reshape(-1, trials).max(0, initial=0), f)
                for s, f in fracs.items()
            ]
        )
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


def _size(cycle: LimitCycle) -> tuple[float, int]:
    return cycle.amplitude, cycle.steps
