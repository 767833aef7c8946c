"""The reference engine: each equation, on numbers, instant by instant. It defines the meaning."""

from __future__ import annotations

import copy
import math
from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from flowdsp.compiler.job import Counts, Job
from flowdsp.engine.interface import Array, Engine
from flowdsp.errors import located
from flowdsp.ir import nodes, ops
from flowdsp.ir.taps import Timing, history
from flowdsp.ir.types import INDEX, Float, SignalType
from flowdsp.ir.values import Value
from flowdsp.model.netlist import Instance, Port
from flowdsp.model.timing import instant_order, present_inputs


def _zero(kind: SignalType) -> Value:
    return Value(nodes.const(0, kind.number)).to(kind)


class _Channel:
    """The state of one channel: the recent samples of every signal, and the state variables."""

    def __init__(self, live: list[Instance]) -> None:
        self.samples: dict[Port, dict[int, Value]] = {
            Port(i.name, output): {} for i in live for output in range(len(i.types))
        }
        self.state = {i.name: dict(i.start) for i in live}


class ReferenceEngine(Engine):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.retune(job)
        self.reset()

    def reset(self) -> None:
        self.ticks = 0
        self.channels = [_Channel(self.live) for _ in range(self.job.channels)]
        self.events: Counter[tuple[str, str]] = Counter()
        self.bad: dict[str, int] = {}

    def retune(self, job: Job) -> None:
        self.job, netlist = job, job.netlist
        self.live = netlist.upstream([*job.ports, *map(Port, netlist.inputs)])
        # How many of its latest samples each signal must keep.
        self.keep = {Port(i.name, k): 1 for i in self.live for k in range(len(i.types))}
        for instance in self.live:
            for port, tap in zip(instance.sources, instance.taps, strict=True):
                needed = history(tap, netlist.instances[port.block].timing, instance.timing)
                self.keep[port] = max(self.keep[port], needed + 1)
        # An output that is needed before all the inputs are ready gets a step of its own, with
        # zeros for the inputs that it does not depend on. The whole block follows at the end.
        self.steps: list[tuple[Instance, int | None]] = []
        has_early_outputs: dict[Instance, bool] = {}
        for (port,) in instant_order(netlist, self.live):
            instance = netlist.instances[port.block]
            if instance not in has_early_outputs:
                present = set(present_inputs(netlist, instance))
                early = any(not present <= needed for needed in instance.feedthrough)
                has_early_outputs[instance] = early
                if not early:
                    self.steps.append((instance, None))
            if has_early_outputs[instance]:
                self.steps.append((instance, port.output))
        self.steps += [(instance, None) for instance, early in has_early_outputs.items() if early]

    def run(self, inputs: list[Array], ticks: int) -> list[Array]:
        job, netlist = self.job, self.job.netlist
        begin, end = (t / job.tick_rate for t in (self.ticks, self.ticks + ticks))
        self.ticks += ticks
        parts = iter(inputs)
        data = {
            name: [next(parts) for _ in range(netlist.type_of(Port(name)).parts)]
            for name in netlist.inputs
        }
        with np.errstate(all="ignore"):
            runs = [self.run_channel(number, data, begin, end) for number in range(job.channels)]
        outputs = []
        for place, port in enumerate(job.ports):
            outputs += self.as_arrays([run[place] for run in runs], netlist.type_of(port))
        self.finite = all(np.isfinite(array).all() for array in outputs)
        return outputs

    def as_arrays(self, channels: list[list[Value]], kind: SignalType) -> list[Array]:
        """Return the samples of a signal in each channel as an array for each of its parts."""
        dtype: type = np.int64
        if not self.job.gives_integers(kind):
            dtype = np.float64
            channels = [[ops.floating(y) for y in samples] for samples in channels]
        arrays = []
        for part in range(kind.parts):
            rows = [[y.parts[part].data for y in samples] for samples in channels]
            by_channel: Array = np.array(rows, dtype).reshape(len(channels), -1, *kind.shape)
            arrays.append(np.moveaxis(by_channel, 0, -1).copy())
        return arrays

    def run_channel(
        self, number: int, data: dict[str, list[Array]], begin: Fraction, end: Fraction
    ) -> list[list[Value]]:
        """Return the samples of each of the job's ports between two times, in one channel."""
        channel = self.channels[number]
        instances = self.job.netlist.instances
        # Clocks are numbered, since comparing their fractions at every step would be slow.
        timings = list({instance.timing for instance in self.live})
        steps = [(each, output, timings.index(each.timing)) for each, output in self.steps]
        wanted = [(port, timings.index(instances[port.block].timing)) for port in self.job.ports]
        first = [timing.count(begin) for timing in timings]
        last = [timing.count(end) for timing in timings]
        results: list[list[Value]] = [[] for _ in wanted]
        for due in _instants(timings, first, last):
            for instance, output, clock in steps:
                if clock not in due:
                    continue
                m = due[clock]
                if instance.is_input:
                    rows = [part[m - first[clock]] for part in data[instance.name]]
                    given = _input_sample(rows, instance.types[0], number)
                    self.record(channel, Port(instance.name), m, given)
                else:
                    with located(instance.name, instance.spec.origin):
                        self.step(channel, instance, output, m)
            for result, (port, clock) in zip(results, wanted, strict=True):
                if clock in due:
                    result.append(channel.samples[port][due[clock]])
        return results

    def step(self, channel: _Channel, instance: Instance, output: int | None, m: int) -> None:
        """Compute sample `m` of one early output of a block or, given None, the whole block."""
        inputs = []
        for place, tap in enumerate(instance.taps):
            if output is not None and place not in instance.feedthrough[output]:
                kind = instance.input_types[place]
                if tap.span:
                    kind = kind._replace(shape=(tap.span, *kind.shape))
                inputs.append(_zero(kind))
            elif tap.span:
                line = range(tap.newest(m), tap.oldest(m) - 1, -1)
                inputs.append(_stacked([self.sample(channel, instance, place, k) for k in line]))
            else:
                inputs.append(self.sample(channel, instance, place, tap.newest(m)))
        state = channel.state[instance.name]
        outcome = instance.evaluate(lambda: Value(nodes.const(m, INDEX)), state, inputs)
        for place, y in enumerate(outcome.outputs):
            if output in (None, place):
                self.record(channel, Port(instance.name, place), m, y.to(instance.types[place]))
        if output is None:
            for name, new in outcome.state.items():
                state[name] = new.to(instance.start[name].type)
            for name, flags in outcome.counts:
                self.events[instance.name, name] += int(np.sum(flags.re.data))

    def sample(self, channel: _Channel, instance: Instance, place: int, k: int) -> Value:
        """Return sample `k` of the signal at one of a block's inputs, also from before time 0."""
        kind, past = instance.input_types[place], instance.pasts[place]
        if k >= 0:
            found = channel.samples[instance.sources[place]][k]
            return found.to(kind) if instance.taps[place].depth else found
        if past is not None and -k <= len(past):
            return past[-1 - k]
        return _zero(kind)

    def record(self, channel: _Channel, port: Port, m: int, y: Value) -> None:
        samples = channel.samples[port]
        samples[m] = y
        samples.pop(m - self.keep[port], None)
        if isinstance(y.re.type, Float):
            for part in y.parts:
                if not (np.isfinite(part.data).all() if part.shape else math.isfinite(part.data)):
                    self.bad[port.block] = min(m, self.bad.get(port.block, m))

    def culprits(self) -> dict[str, int]:
        return self.bad

    def counts(self) -> Counts:
        counts: Counts = {}
        for (block, name), count in self.events.items():
            counts.setdefault(block, {})[name] = count
        return counts

    def save(self) -> Any:
        return copy.deepcopy((self.ticks, self.channels, self.events, self.bad))

    def restore(self, saved: Any) -> None:
        self.ticks, self.channels, self.events, self.bad = copy.deepcopy(saved)


def _input_sample(parts: list[Array], kind: SignalType, channel: int) -> Value:
    frames = (part.reshape(*kind.shape, -1)[..., channel] for part in parts)
    return Value(*(nodes.const(frame, kind.number) for frame in frames))


def _stacked(rows: list[Value]) -> Value:
    number = rows[0].re.type
    by_part = zip(*(row.parts for row in rows), strict=True)
    stacks = (np.array([p.data for p in parts], nodes.storage(number)) for parts in by_part)
    return Value(*(nodes.const(stack, number) for stack in stacks))


def _instants(timings: list[Timing], first: list[int], last: list[int]) -> list[dict[int, int]]:
    """Return, for each instant in order, the sample that each clock due then computes."""
    # Times are counted in a unit so short that every sample falls on a whole number of them.
    unit = math.lcm(*(t.rate.numerator * t.lag.denominator for t in timings))
    due: dict[int, dict[int, int]] = {}
    for clock, timing in enumerate(timings):
        period, lag = int(unit / timing.rate), int(unit * timing.lag)
        for m in range(first[clock], last[clock]):
            due.setdefault(m * period + lag, {})[clock] = m
    return [due[time] for time in sorted(due)]
