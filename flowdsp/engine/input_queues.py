"""Queues between the chunks that a user gives and the stretches of time that an engine runs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from flowdsp.compiler.job import ClockRatio
from flowdsp.engine import integer_inputs
from flowdsp.engine.inputs import Data
from flowdsp.engine.interface import Array, Engine
from flowdsp.errors import FlowError
from flowdsp.ir.types import Fixed
from flowdsp.model.netlist import Port


class Queues:
    """The samples that have been given for each input and not yet run, as an engine takes them.

    Samples wait only where inputs have different rates, and one reaches further than another.

    Attributes:
        last: The latest sample of each input that leads to a block which `holds_edges`.
        has_ended: Whether those samples, and not zeros, stand in for what is missing.
    """

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.waiting: dict[str, list[Array]] = {}
        netlist = engine.job.netlist
        self.tick_rate = engine.job.tick_rate
        input_clocks = engine.job.clocks(map(Port, netlist.inputs))
        self.input_clocks = dict(zip(netlist.inputs, input_clocks, strict=True))
        self.clocks = {Port(name): clock for name, clock in self.input_clocks.items()}
        self.clocks.update(zip(engine.job.ports, engine.port_clocks, strict=True))
        holders = [Port(name) for name, each in netlist.instances.items() if each.block.holds_edges]
        self.last: dict[str, list[Array]] = {}
        if holders:
            self.last = {each.name: [] for each in netlist.upstream(holders) if each.is_input}
        self.has_ended = False

    def joined(self, data: Mapping[str, Data]) -> dict[str, list[Array]]:
        """Return what waits, followed by new data: for each input, its real and imaginary part."""
        job = self.engine.job
        queued = {}
        for name in self.input_clocks:
            number, is_complex, shape = job.netlist.type_of(Port(name))
            samples: Any = data[name].samples if data else np.zeros((0, *shape))
            if isinstance(number, Fixed):
                integer_inputs.check(name, samples, number)
            if samples.ndim == len(shape) + 1:
                samples = samples[..., None]
            if samples.shape[-1] != job.channels:
                samples = np.broadcast_to(samples, (*samples.shape[:-1], job.channels))
            dtype = np.int64 if isinstance(number, Fixed) else np.float64
            if is_complex and dtype is np.float64:
                both = np.require(samples, np.complex128, ("C", "A"))
                parts = [both.real, both.imag]
            else:
                given = [samples.real, samples.imag] if is_complex else [samples]
                parts = [np.require(part, dtype, ("C", "A")) for part in given]
            if name in self.waiting:
                pairs = zip(self.waiting[name], parts, strict=True)
                parts = [np.ascontiguousarray(np.concatenate(pair)) for pair in pairs]
            queued[name] = parts
        return queued

    def ticks_covered(self, queued: Mapping[str, list[Array]]) -> int:
        """Return for how many ticks every input has samples."""
        self._check_lengths(queued)
        now = self.engine.ticks
        ends = []
        for name, clock in self.input_clocks.items():
            # An input has no lag, so its samples reach up to the time of the first one missing.
            ends.append((clock.before(now) + len(queued[name][0])) * clock.per // clock.times)
        return min(ends) - now

    def _check_lengths(self, queued: Mapping[str, list[Array]]) -> None:
        """Raise a `FlowError` if two inputs of one rate differ in length."""
        by_rate: dict[ClockRatio, dict[int, str]] = {}
        for name, clock in self.input_clocks.items():
            by_rate.setdefault(clock, {}).setdefault(len(queued[name][0]), name)
        for by_length in by_rate.values():
            if len(by_length) > 1:
                told = " and ".join(f"'{name}' has {n} samples" for n, name in by_length.items())
                raise FlowError(
                    f"the inputs differ in length: {told}", "Cut or pad them, or give samples=."
                )

    def due(self, port: Port, ticks: int) -> int:
        """Return how many samples a signal has in the next ticks."""
        now = self.engine.ticks
        return self.clocks[port].between(now, now + ticks)

    def take(self, queued: Mapping[str, list[Array]], ticks: int) -> list[Array]:
        """Return just the samples of the next ticks, with zeros for those that are missing."""
        arrays = []
        self.waiting = {}
        for name, parts in queued.items():
            wanted = self.due(Port(name), ticks)
            missing = wanted - len(parts[0])
            if missing > 0:
                parts = self._padded(name, parts, missing)
            elif missing < 0 and len(set(self.input_clocks.values())) > 1:
                self.waiting[name] = [part[wanted:].copy() for part in parts]
            arrays += [part[:wanted] for part in parts]
            if wanted and name in self.last:
                self.last[name] = [part[wanted - 1 : wanted].copy() for part in parts]
        return arrays

    def _padded(self, name: str, parts: list[Array], missing: int) -> list[Array]:
        padding = [(0, missing)] + [(0, 0)] * (parts[0].ndim - 1)
        if self.has_ended and self.last.get(name):
            pairs = zip(self.last[name], parts, strict=True)
            return [np.pad(np.concatenate(pair), padding, "edge")[1:] for pair in pairs]
        return [np.pad(part, padding) for part in parts]
