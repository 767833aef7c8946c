"""The compiled engine: runs a job as native code, and can go back to find where a NaN began."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flowdsp.backends.llvm.machine import Machine, Plan
from flowdsp.compiler.job import Counts, Job
from flowdsp.engine.interface import Array, Engine
from flowdsp.engine.small_chunks import Shortcut
from flowdsp.errors import FlowError
from flowdsp.ir.nodes import Node
from flowdsp.ir.types import REAL

#: Native code returns after about this many values, so that Python can see Ctrl-C.
_WORK = 2e8
#: Checkpoints lie at least this many bytes of signal apart.
_CHECKPOINT_BYTES = 2**18
_LIGHT_BYTES = 2**23


@dataclass
class _Checkpoint:
    """The state at some time, which at time 0 needs no copy, and the runs since then."""

    ticks: int
    arena: Array | None
    runs: list[tuple[list[Array], int]] = field(default_factory=list)


class CompiledEngine(Engine):
    """Kernels do not test each value. If an output is not finite, the run is repeated from a
    checkpoint by kernels that do."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan.job)
        self.plan = plan
        self.machine = Machine(self.plan)
        memory = self.plan.memory
        self.interval = int(max(_CHECKPOINT_BYTES, memory.size) / memory.tick_bytes) + 1
        self.stride = max(1, int(_WORK / self.plan.work / memory.piece)) * memory.piece
        self.checkpoints: list[_Checkpoint] = []
        self.tape: list[Array] | None = None
        self._tape_start = 0

    def run(self, inputs: list[Array], ticks: int) -> list[Array]:
        begin, end = self.ticks, self.ticks + ticks
        self._begin_run()
        outputs = self._connect(self.machine, inputs, begin, end)
        # Only the last stretch of a long run is worth a copy of its inputs.
        middle = end - self.interval if ticks > 2 * self.interval else begin
        self.finite = self._advance(self.machine, begin, middle)
        if middle > begin and self.finite:
            self.checkpoints = [self._checkpoint(middle)]
            pairs = zip(inputs, self.plan.program.inputs, strict=True)
            inputs = [x[self._due(node, begin, middle) :] for x, node in pairs]
            begin = middle
        self.finite &= self._advance(self.machine, middle, end)
        self.checkpoints[-1].runs.append(([x.copy() for x in inputs], end - begin))
        self.ticks = end
        return outputs

    def reset(self) -> None:
        self.restore((0, self.plan.memory.arena()))

    def shortcut(self, channels: int | None) -> Shortcut | None:
        return Shortcut(self, channels) if Shortcut.suits(self) else None

    @property
    def is_light(self) -> bool:
        return self.plan.memory.size < _LIGHT_BYTES

    def start_tape(self, inputs: list[Array]) -> list[Array]:
        """Connect inputs that are filled in a little before each `play`; return the outputs."""
        self._begin_run()
        self.tape, self._tape_start = inputs, self.ticks
        return self._connect(self.machine, inputs, self.ticks, self.ticks + len(inputs[0]))

    def play(self, ticks: int) -> None:
        """Run on along the tape, which must reach that far."""
        self.finite = self.machine.run(self.ticks, self.ticks + ticks)
        self.ticks += ticks

    def _end_tape(self) -> None:
        if self.tape is not None:
            played = self.ticks - self._tape_start
            self.checkpoints[-1].runs.append(([x[:played].copy() for x in self.tape], played))
            self.tape = None

    def _begin_run(self) -> None:
        self._end_tape()
        if not self.checkpoints or self.ticks - self.checkpoints[-1].ticks >= self.interval:
            self.checkpoints = [*self.checkpoints[-1:], self._checkpoint(self.ticks)]

    def _checkpoint(self, ticks: int) -> _Checkpoint:
        return _Checkpoint(ticks, self.machine.arena.copy() if ticks else None)

    def _due(self, node: Node, begin: int, end: int) -> int:
        return self.plan.count(node.timing, end) - self.plan.count(node.timing, begin)

    def _connect(self, machine: Machine, inputs: list[Array], begin: int, end: int) -> list[Array]:
        """Point a machine at the inputs and at new outputs, and return those."""
        program, channels = machine.plan.program, self.job.channels
        for samples, node in zip(inputs, program.inputs, strict=True):
            size = self._due(node, begin, end) * machine.plan.memory.buffers[node].sample_bytes
            assert samples.flags.c_contiguous and samples.nbytes == size
        outputs = [
            np.empty(
                (self._due(y, begin, end), *y.shape, channels),
                float if y.type == REAL else np.int64,
            )
            for y in program.outputs
        ]
        machine.ports[:] = [array.ctypes.data for array in (*inputs, *outputs)]
        return outputs

    def _advance(self, machine: Machine, begin: int, end: int) -> bool:
        starts = range(begin, end, self.stride)
        return all([machine.run(start, min(start + self.stride, end)) for start in starts])  # noqa: C419

    def culprits(self) -> dict[str, int]:
        self._end_tape()
        plan, now = Plan(self.job, watch=True), self.checkpoints[0].ticks
        machine, first = Machine(plan), dict[str, int]()
        if self.checkpoints[0].arena is not None:
            machine.arena[:] = self.checkpoints[0].arena

        def note(block: str, sample: int) -> None:
            first[block] = min(sample, first.get(block, sample))

        for inputs, ticks in (run for checkpoint in self.checkpoints for run in checkpoint.runs):
            outputs = self._connect(machine, inputs, now, now + ticks)
            self._advance(machine, now, now + ticks)
            ends = zip(
                [*inputs, *outputs], [*plan.program.inputs, *plan.program.outputs], strict=True
            )
            for samples, node in ends:
                bad = np.nonzero(~np.isfinite(samples))[0]
                if bad.size:
                    note(node.block, plan.count(node.timing, now) + int(bad[0]))
            now += ticks
        for block, sample in machine.faults():
            note(block, sample)
        return first

    def counts(self) -> Counts:
        return self.machine.counts() if self.plan.program.tallies else {}

    def save(self) -> Any:
        return self.ticks, self.machine.arena.copy()

    def restore(self, saved: Any) -> None:
        self.ticks, arena = saved
        if len(arena) != len(self.machine.arena):
            raise FlowError(
                "the saved state does not fit its graph", "Load it with the flowdsp that saved it."
            )
        self.machine.arena[:] = arena
        self.checkpoints, self.tape = [], None

    def retune(self, job: Job) -> None:
        self.adopt(Plan(job))

    def adopt(self, plan: Plan) -> None:
        """Go on from the same state under another plan."""
        if plan.outline != self.plan.outline:
            raise FlowError(
                "the new value changes what the graph must remember, in the middle of a run",
                "Call reset() first.",
            )
        self.job, self.plan, self.checkpoints, self.tape = plan.job, plan, [], None
        self.machine = Machine(plan, self.machine.arena)
