"""More channels than a few vectors hold: they run in groups that share their code."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.backends.llvm.machine import Plan
from flowdsp.compiler.job import Counts, Job
from flowdsp.engine.compiled import CompiledEngine
from flowdsp.engine.interface import Array, Engine
from flowdsp.errors import FlowError

LANES = 16


def compiled_engine(job: Job) -> Engine:
    return CompiledEngine(Plan(job)) if job.channels <= LANES else WideEngine(job)


class WideEngine(Engine):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        plans = self._plans(job)
        if sum(plan.memory.size for plan in plans) > limits.STATE_BYTES:
            raise FlowError(f"{job.channels} channels need too much memory", "Run fewer at a time.")
        self.groups = [CompiledEngine(plan) for plan in plans]

    def _plans(self, job: Job) -> list[Plan]:
        widths = [min(LANES, job.channels - first) for first in range(0, job.channels, LANES)]
        plans = {width: Plan(job._replace(channels=width)) for width in set(widths)}
        return [plans[width] for width in widths]

    def run(self, inputs: list[Array], ticks: int) -> list[Array]:
        results = [
            group.run(
                [np.ascontiguousarray(x[..., k * LANES :][..., :LANES]) for x in inputs], ticks
            )
            for k, group in enumerate(self.groups)
        ]
        self.ticks += ticks
        self.finite = all(group.finite for group in self.groups)
        return [np.concatenate(parts, axis=-1) for parts in zip(*results, strict=True)]

    def reset(self) -> None:
        self.ticks = 0
        for group in self.groups:
            group.reset()

    def culprits(self) -> dict[str, int]:
        found = [
            pair for group in self.groups if not group.finite for pair in group.culprits().items()
        ]
        return dict(sorted(found, key=lambda pair: -pair[1]))

    def counts(self) -> Counts:
        each = [group.counts() for group in self.groups]
        return {b: {k: sum(c[b][k] for c in each) for k in events} for b, events in each[0].items()}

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
