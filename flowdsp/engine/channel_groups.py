"""Running more channels than a few SIMD vectors hold, in groups that share their code."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.backends.llvm.plan import Plan
from flowdsp.compiler.job import Counts, Job
from flowdsp.engine.compiled import CompiledEngine
from flowdsp.engine.interface import Array, Engine
from flowdsp.errors import FlowError

_GROUP_CHANNELS = 16


def compiled_engine(job: Job) -> Engine:
    """Return the native engine for a job of any number of channels."""
    if job.channels <= _GROUP_CHANNELS:
        return CompiledEngine(Plan(job))
    return GroupedEngine(job)


class GroupedEngine(Engine):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        plans = self._plans(job)
        if sum(plan.memory.size for plan in plans) > limits.STATE_BYTES:
            raise FlowError(f"{job.channels} channels need too much memory", "Run fewer at a time.")
        self.groups = [CompiledEngine(plan) for plan in plans]

    def _plans(self, job: Job) -> list[Plan]:
        firsts = range(0, job.channels, _GROUP_CHANNELS)
        widths = [min(_GROUP_CHANNELS, job.channels - first) for first in firsts]
        plans = {width: Plan(job._replace(channels=width)) for width in set(widths)}
        return [plans[width] for width in widths]

    def run(self, inputs: list[Array], ticks: int) -> list[Array]:
        results = []
        for number, group in enumerate(self.groups):
            channels = slice(number * _GROUP_CHANNELS, (number + 1) * _GROUP_CHANNELS)
            own_inputs = [np.ascontiguousarray(x[..., channels]) for x in inputs]
            results.append(group.run(own_inputs, ticks))
        self.ticks += ticks
        self.finite = all(group.finite for group in self.groups)
        return [np.concatenate(parts, axis=-1) for parts in zip(*results, strict=True)]

    def reset(self) -> None:
        self.ticks = 0
        for group in self.groups:
            group.reset()

    def culprits(self) -> dict[str, int]:
        first_bad: dict[str, int] = {}
        for group in self.groups:
            if not group.finite:
                for block, sample in group.culprits().items():
                    first_bad[block] = min(sample, first_bad.get(block, sample))
        return first_bad

    def counts(self) -> Counts:
        totals: Counts = {}
        for group in self.groups:
            for block, events in group.counts().items():
                block_totals = totals.setdefault(block, {})
                for name, count in events.items():
                    block_totals[name] = block_totals.get(name, 0) + count
        return totals

    def save(self) -> Any:
        return self.ticks, [group.save() for group in self.groups]

    def restore(self, saved: Any) -> None:
        self.ticks, states = saved
        for group, state in zip(self.groups, states, strict=True):
            group.restore(state)

    def retune(self, job: Job) -> None:
        for group, plan in zip(self.groups, self._plans(job), strict=True):
            group.adopt(plan)
        self.job = job
