"""The compiled engine: runs a job as native code, and can go back to find where a NaN began."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flowdsp.backends.llvm.machine import Machine
from flowdsp.backends.llvm.plan import Plan
from flowdsp.compiler.job import Counts, Job
from flowdsp.engine.interface import Array, Engine
from flowdsp.engine.time_sharing import TimeSharing
from flowdsp.errors import FlowError

#: Checkpoints lie at least this many bytes of signal apart.
_CHECKPOINT_BYTES = 2**18
#: An engine with less state than this may be kept after its run.
_LIGHT_BYTES = 2**23


@dataclass
class _Checkpoint:
    """The state at some time, and the inputs and length of each run since then.

    The state at time 0 needs no copy, and is None.
    """

    ticks: int
    arena: Array | None
    runs: list[tuple[list[Array], int]] = field(default_factory=list)


class CompiledEngine(Engine):
    """Runs a plan's kernels.

    Kernels do not test each value. If an output is not finite, `culprits` repeats the run from a
    checkpoint with kernels that do.

    Attributes:
        checkpoint_ticks: The least time between two checkpoints.
        tape: The long input arrays that `start_tape` connected, while they are in use.
    """

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan.job)
        self.plan = plan
        self.machine = Machine(self.plan)
        self.sharing = TimeSharing(self.machine)
        memory = self.plan.memory
        self.checkpoint_ticks = int(max(_CHECKPOINT_BYTES, memory.size) / memory.tick_bytes) + 1
        self.checkpoints: list[_Checkpoint] = []
        self.tape: list[Array] | None = None
        self._tape_start = 0

    def run(self, inputs: list[Array], ticks: int) -> list[Array]:
        outputs = self.new_outputs(self.ticks, self.ticks + ticks)
        self.run_into(inputs, outputs, ticks)
        return outputs

    def run_into(self, inputs: list[Array], outputs: list[Array], ticks: int) -> None:
        begin, end = self.ticks, self.ticks + ticks
        self._begin_run()
        arrays = inputs, outputs
        # A long run gets a checkpoint near its end, so that only that stretch's inputs are copied.
        middle = end - self.checkpoint_ticks if ticks > 2 * self.checkpoint_ticks else begin
        self.finite = self.sharing.run(arrays, self.ticks, begin, middle)
        if middle > begin and self.finite:
            self.checkpoints = [self._checkpoint(middle)]
            inputs, _ = self.plan.between(arrays, begin, middle, end)
            begin = middle
        self.finite &= self.sharing.run(arrays, self.ticks, middle, end)
        self.checkpoints[-1].runs.append(([x.copy() for x in inputs], end - begin))
        self.ticks = end

    def reset(self) -> None:
        self.restore((0, self.plan.memory.arena()))

    @property
    def is_light(self) -> bool:
        return self.plan.memory.size < _LIGHT_BYTES

    def start_tape(self, inputs: list[Array]) -> list[Array]:
        """Connect inputs that are filled in a little before each `play`; return the outputs."""
        self._begin_run()
        self.tape, self._tape_start = inputs, self.ticks
        begin, end = self.ticks, self.ticks + len(inputs[0])
        outputs = self.new_outputs(begin, end)
        self.machine.connect(*self.plan.between((inputs, outputs), begin, begin, end))
        return outputs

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
        # Two checkpoints are kept, since a NaN may reach an output well after it began.
        if not self.checkpoints or self.ticks - self.checkpoints[-1].ticks >= self.checkpoint_ticks:
            self.checkpoints = [*self.checkpoints[-1:], self._checkpoint(self.ticks)]

    def _checkpoint(self, ticks: int) -> _Checkpoint:
        return _Checkpoint(ticks, self.machine.arena.copy() if ticks else None)

    def culprits(self) -> dict[str, int]:
        self._end_tape()
        plan = Plan(self.job._replace(threads=1), watch=True)
        machine = Machine(plan)
        oldest = self.checkpoints[0]
        if oldest.arena is not None:
            machine.arena[:] = oldest.arena
        first_bad: dict[str, int] = {}

        def note(block: str, sample: int) -> None:
            first_bad[block] = min(sample, first_bad.get(block, sample))

        now = oldest.ticks
        nodes = [*plan.program.inputs, *plan.program.outputs]
        runs = [run for checkpoint in self.checkpoints for run in checkpoint.runs]
        for inputs, ticks in runs:
            outputs = self.new_outputs(now, now + ticks)
            TimeSharing(machine).run((inputs, outputs), now, now, now + ticks)
            for samples, node in zip([*inputs, *outputs], nodes, strict=True):
                bad = np.nonzero(~np.isfinite(samples))[0]
                if bad.size:
                    note(node.block, plan.clocks[node.timing].before(now) + int(bad[0]))
            now += ticks
        for block, sample in machine.faults():
            note(block, sample)
        return first_bad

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
        self.checkpoints = []
        self.tape = None

    def retune(self, job: Job) -> None:
        self.adopt(Plan(job))

    def check_fits(self, plan: Plan) -> None:
        if plan.outline != self.plan.outline:
            raise FlowError(
                "the new value changes what the graph must remember, in the middle of a run",
                "Call reset() first.",
            )

    def adopt(self, plan: Plan) -> None:
        """Go on from the same state under another plan."""
        self.check_fits(plan)
        self.job = plan.job
        self.plan = plan
        self.checkpoints = []
        self.tape = None
        self.machine = self.machine.continued_under(plan, self.ticks)
        self.sharing = TimeSharing(self.machine)
