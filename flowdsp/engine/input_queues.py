"""How far the data for a chunk reaches, when inputs may have different rates."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from flowdsp.engine import integer_inputs
from flowdsp.engine.inputs import Data
from flowdsp.engine.interface import Array, Engine
from flowdsp.errors import FlowError
from flowdsp.ir.types import Fixed
from flowdsp.model.netlist import Port


class Queues:
    """The samples that have been given for each input and not yet run, as an engine takes them.

    Samples wait only where inputs have different rates, and one reaches further than another.
    """

    def __init__(self, engine: Engine, waiting: Mapping[str, list[Array]] | None = None) -> None:
        self.engine = engine
        self.waiting = dict(waiting or {})
        instances = engine.job.netlist.instances
        self.timings = {name: instances[name].timing for name in engine.job.netlist.inputs}
        self.tick_rate = engine.job.tick_rate

    def joined(self, data: Mapping[str, Data]) -> dict[str, list[Array]]:
        """Return what waits, followed by new data."""
        queued, job = {}, self.engine.job
        for name in self.timings:
            number, is_complex, shape = job.netlist.type_of(Port(name))
            samples: Any = data[name].samples if data else np.zeros((0, *shape))
            if isinstance(number, Fixed):
                integer_inputs.check(name, samples, number)
            if samples.ndim == len(shape) + 1:
                samples = samples[..., None]
            if samples.shape[-1] != job.channels:
                samples = np.broadcast_to(samples, (*samples.shape[:-1], job.channels))
            dtype = np.int64 if isinstance(number, Fixed) else np.float64
            parts = [samples.real, samples.imag] if is_complex else [samples]
            if name in self.waiting:
                parts = [
                    np.concatenate(pair) for pair in zip(self.waiting[name], parts, strict=True)
                ]
            queued[name] = [np.require(part, dtype, ("C", "A")) for part in parts]
        return queued

    def reach(self, queued: Mapping[str, list[Array]]) -> int:
        """Return for how many ticks every input has samples."""
        now, ends = self.engine.ticks / self.tick_rate, []
        lengths: dict[Fraction, dict[int, str]] = {}
        for name, timing in self.timings.items():
            length = len(queued[name][0])
            ends.append(math.floor((timing.count(now) + length) / timing.rate * self.tick_rate))
            lengths.setdefault(timing.rate, {}).setdefault(length, name)
        for found in lengths.values():
            if len(found) > 1:
                told = " and ".join(f"'{name}' has {n} samples" for n, name in found.items())
                raise FlowError(
                    f"the inputs differ in length: {told}", "Cut or pad them, or give samples=."
                )
        return min(ends) - self.engine.ticks

    def due(self, port: Port, ticks: int) -> int:
        """Return how many samples a signal has in the next ticks."""
        timing, now = self.engine.job.netlist.instances[port.block].timing, self.engine.ticks
        return timing.count((now + ticks) / self.tick_rate) - timing.count(now / self.tick_rate)

    def take(self, queued: Mapping[str, list[Array]], ticks: int) -> list[Array]:
        """Return just the samples of the next ticks, with zeros for those that are missing."""
        arrays, self.waiting = [], {}
        for name, parts in queued.items():
            count, length = self.due(Port(name), ticks), len(parts[0])
            if length > count and len(set(self.timings.values())) > 1:
                self.waiting[name] = [part[count:].copy() for part in parts]
            room = [(0, count - length)] + [(0, 0)] * (parts[0].ndim - 1)
            arrays += [part[:count] if length >= count else np.pad(part, room) for part in parts]
        return arrays
