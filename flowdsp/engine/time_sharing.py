"""Sharing a long run of a graph without feedback among the cores, a stretch of time each.

Such a graph forgets all but its latest inputs. So another machine can start anywhere, run over
that many samples to warm up, and is then in the very state that one machine would have reached.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable

import numpy as np

from flowdsp.backends.llvm.machine import Machine
from flowdsp.backends.llvm.plan import PortArrays
from flowdsp.engine import fresh_pages
from flowdsp.engine.threads import WORK_A_THREAD, run_together, stop_if_run_failed

#: Native code returns after about this many values, so that Python can see Ctrl-C.
_WORK_A_CALL = 2e8
#: A stretch is this many times as long as its warm-up, and moves this many arenas' worth of bytes.
_LEAST_RATIO = 4


class TimeSharing:
    """Runs a machine with the help of others, which it keeps for the next run.

    Attributes:
        call_ticks: The longest time that one call of native code covers.
    """

    def __init__(self, machine: Machine) -> None:
        self.machines = [machine]
        self.plan = machine.plan
        self.has_host_stages = any(stage.kind == "host" for stage in self.plan.stages)
        piece = self.plan.memory.piece
        self.call_ticks = max(1, int(_WORK_A_CALL / self.plan.work / piece)) * piece

    def _threads_for(self, ticks: int) -> int:
        plan = self.plan
        threads = min(plan.job.threads, int(ticks * plan.work / WORK_A_THREAD))
        if threads < 2 or plan.forgets_after is None:
            return 1
        shortest = _LEAST_RATIO * max(plan.forgets_after, plan.memory.size / plan.memory.tick_bytes)
        return max(1, min(threads, int(ticks / shortest)))

    def run(self, arrays: PortArrays, start: int, begin: int, end: int) -> bool:
        """Run from tick to tick, and return whether all was finite. The arrays begin at `start`."""
        threads = self._threads_for(end - begin)
        calls = functools.partial(self._run_in_calls, arrays, start, begin, end, threads)
        # A user's NumPy function stays on the caller's thread.
        has_spare_core = threads < self.plan.job.threads and not self.has_host_stages
        if (
            has_spare_core
            and begin == start < end
            and (large := fresh_pages.large_arrays(arrays[1]))
        ):
            tasks: list[Callable[[], object]] = [calls, lambda: fresh_pages.clear_ahead(large)]
            finite, _ = run_together(tasks, 2)
            return bool(finite)
        return calls()

    def _run_in_calls(
        self, arrays: PortArrays, start: int, begin: int, end: int, threads: int
    ) -> bool:
        finite = True
        most_ticks = self.call_ticks * threads
        for first in range(begin, end, most_ticks):
            stop_if_run_failed()
            finite &= self._share(arrays, start, first, min(first + most_ticks, end))
        return finite

    def _share(self, arrays: PortArrays, start: int, begin: int, end: int) -> bool:
        plan = self.plan

        def run_stretch(machine: Machine, first: int, last: int) -> bool:
            if first > begin:
                early = first - (plan.forgets_after or 0)
                inputs, outputs = plan.between(arrays, start, early, first)
                unwanted = [np.empty(y.shape, y.dtype) for y in outputs]
                machine.start_at(early)
                machine.connect(inputs, unwanted)
                machine.run(early, first)
            machine.connect(*plan.between(arrays, start, first, last))
            return machine.run(first, last)

        threads = self._threads_for(end - begin)
        if threads == 1:
            return run_stretch(self.machines[0], begin, end)
        while len(self.machines) < threads:
            self.machines.append(Machine(plan))
        edges = [begin + (end - begin) * k // threads for k in range(threads + 1)]
        stretches = zip(self.machines, itertools.pairwise(edges), strict=False)
        tasks = [functools.partial(run_stretch, machine, *both) for machine, both in stretches]
        finite = all(run_together(tasks, threads))
        self.machines[0].arena[:] = self.machines[threads - 1].arena
        return finite
