"""Running a job as parts that need nothing of each other, on a core each if the run is long.

A part has some of the channels, and some of the outputs. How a job is cut does not depend on the
machine or on the length of a run, so a saved state fits anywhere.
"""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np

from flowdsp import limits
from flowdsp.backends.llvm.plan import Plan
from flowdsp.compiler.job import Counts, Job
from flowdsp.engine.compiled import CompiledEngine
from flowdsp.engine.interface import Array, Engine
from flowdsp.engine.threads import WORK_A_THREAD, run_together
from flowdsp.errors import FlowError
from flowdsp.graph_walks import upstream
from flowdsp.model.netlist import Instance

#: A few SIMD vectors hold this many channels.
_GROUP_CHANNELS = 16
#: Smaller branches than this, in values a tick, are faster together in one loop.
_LEAST_BRANCH_WORK = 64
_MOST_BRANCHES = 4


class _Part(NamedTuple):
    """Some channels of the job's ports with these numbers."""

    ports: tuple[int, ...]
    channels: range

    def of(self, job: Job) -> Job:
        return job._replace(ports=[job.ports[k] for k in self.ports], channels=len(self.channels))


def compiled_engine(job: Job) -> Engine:
    """Return the native engine for a job of any size."""
    channels = range(job.channels)
    groups = [channels[first:][:_GROUP_CHANNELS] for first in channels[::_GROUP_CHANNELS]]
    parts = [_Part(ports, group) for ports in _branches(job) for group in groups]
    return PartedEngine(job, parts) if len(parts) > 1 else CompiledEngine(Plan(job))


def _branches(job: Job) -> list[tuple[int, ...]]:
    """Return the numbers of the ports, in sets of like size that share no block but the inputs."""
    together = [tuple(range(len(job.ports)))]
    instances = job.netlist.instances.values()
    # Without feedback, each core takes a stretch of time instead.
    if len(job.ports) == 1 or not any(each.block.in_loop for each in instances):
        return together
    tick_rate = job.tick_rate

    def work(instance: Instance) -> float:
        return sum(kind.size for kind in instance.types) * float(instance.clock.rate / tick_rate)

    branches = [(sum(map(work, blocks)), ports) for blocks, ports in _separate_branches(job)]
    total = sum(size for size, _ in branches)
    count = min(len(branches), _MOST_BRANCHES, int(total // _LEAST_BRANCH_WORK))
    if count < 2:
        return together
    sets: list[tuple[float, list[int]]] = [(0.0, [])] * count
    for size, ports in sorted(branches, reverse=True):
        lightest, *sets = sorted(sets)
        sets.append((lightest[0] + size, lightest[1] + ports))
    if min(sets)[0] < _LEAST_BRANCH_WORK / 2:
        return together
    return sorted(tuple(sorted(ports)) for _, ports in sets)


def _separate_branches(job: Job) -> list[tuple[list[Instance], list[int]]]:
    """Return the blocks and the ports of each piece that the graph has without its inputs."""
    blocks = {each.name: each for each in job.netlist.upstream(job.ports) if not each.is_input}
    neighbours: dict[str, list[str]] = {name: [] for name in blocks}
    for name, instance in blocks.items():
        for source in instance.sources:
            if source.block in blocks:
                neighbours[name].append(source.block)
                neighbours[source.block].append(name)
    branch_of: dict[str, tuple[list[Instance], list[int]]] = {}
    found = []
    for number, port in enumerate(job.ports):
        if port.block not in branch_of:
            names = upstream([port.block], lambda name: neighbours.get(name, ()))
            found.append(([blocks[name] for name in names if name in blocks], list[int]()))
            branch_of.update(dict.fromkeys(names, found[-1]))
        branch_of[port.block][1].append(number)
    return found


class PartedEngine(Engine):
    def __init__(self, job: Job, parts: list[_Part]) -> None:
        super().__init__(job)
        self.parts = parts
        plans = self._plans(job)
        if sum(plan.memory.size for plan in plans) > limits.STATE_BYTES:
            raise FlowError(f"{job.channels} channels need too much memory", "Run fewer at a time.")
        self.engines = [CompiledEngine(plan) for plan in plans]
        self.work = sum(plan.work for plan in plans)

    def _plans(self, job: Job) -> list[Plan]:
        job = job._replace(threads=max(1, job.threads // len(self.parts)))
        # Parts with as many channels of the same ports share a plan.
        like = {(part.ports, len(part.channels)): part for part in self.parts}
        plans = {key: Plan(part.of(job)) for key, part in like.items()}
        return [plans[part.ports, len(part.channels)] for part in self.parts]

    def run(self, inputs: list[Array], ticks: int) -> list[Array]:
        outputs = self.new_outputs(self.ticks, self.ticks + ticks)
        # For each port, its real part and perhaps its imaginary part.
        rest = iter(outputs)
        sizes = (self.job.netlist.type_of(port).parts for port in self.job.ports)
        of_port = [[next(rest) for _ in range(size)] for size in sizes]

        def run_part(part: _Part, engine: CompiledEngine) -> None:
            wanted = [array for number in part.ports for array in of_port[number]]
            if len(part.channels) == self.job.channels:
                engine.run_into(inputs, wanted, ticks)
                return
            own = slice(part.channels.start, part.channels.stop)
            results = engine.run([np.ascontiguousarray(x[..., own]) for x in inputs], ticks)
            for array, result in zip(wanted, results, strict=True):
                array[..., own] = result

        pairs = zip(self.parts, self.engines, strict=True)
        threads = min(self.job.threads, int(ticks * self.work / WORK_A_THREAD))
        if any(engine.plan.calls_python for engine in self.engines):
            threads = 1  # a user's NumPy function need not be safe for threads
        run_together([functools.partial(run_part, *pair) for pair in pairs], threads)
        self.ticks += ticks
        self.finite = all(engine.finite for engine in self.engines)
        return outputs

    def reset(self) -> None:
        self.ticks = 0
        for engine in self.engines:
            engine.reset()

    @property
    def is_light(self) -> bool:
        return len(self.engines) <= _MOST_BRANCHES and all(each.is_light for each in self.engines)

    def culprits(self) -> dict[str, int]:
        first_bad: dict[str, int] = {}
        for engine in self.engines:
            if not engine.finite:
                for block, sample in engine.culprits().items():
                    first_bad[block] = min(sample, first_bad.get(block, sample))
        return first_bad

    def counts(self) -> Counts:
        totals: Counts = {}
        for engine in self.engines:
            for block, events in engine.counts().items():
                block_totals = totals.setdefault(block, {})
                for name, count in events.items():
                    block_totals[name] = block_totals.get(name, 0) + count
        return totals

    def save(self) -> Any:
        return self.ticks, [engine.save() for engine in self.engines]

    def restore(self, saved: Any) -> None:
        self.ticks, states = saved
        for engine, state in zip(self.engines, states, strict=True):
            engine.restore(state)

    def retune(self, job: Job) -> None:
        pairs = list(zip(self.engines, self._plans(job), strict=True))
        # If one part must refuse the new values, none may have taken them.
        for engine, plan in pairs:
            engine.check_fits(plan)
        for engine, plan in pairs:
            engine.adopt(plan)
        self.job = job
