"""Running a plan: it gets an arena for its signals, and the tables that the driver reads."""

from __future__ import annotations

import ctypes
import functools
import itertools
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp.backends.llvm import driver, jit
from flowdsp.backends.llvm.arena import aligned
from flowdsp.backends.llvm.kernel import NEVER
from flowdsp.backends.llvm.plan import Plan
from flowdsp.compiler.job import Counts
from flowdsp.compiler.stages import Stage
from flowdsp.errors import located
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Timing
from flowdsp.ir.types import REAL

_DRIVER = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64)
_KERNEL = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5, ctypes.c_int64, ctypes.c_int64)


@functools.cache
def _driver(processor: jit.Processor) -> tuple[Callable[[int, int, int], int], jit.Function]:
    """Return the driver, and its machine code so that the cache keeps that alive."""
    source = ("i64 @" + driver.SIGNATURE, driver.write_driver(processor.x86))
    (function,) = processor.compile([source])
    return _DRIVER(function.address), function


def compile_driver_meanwhile() -> None:
    """Start to compile the driver on another core, for a command that will soon need it."""
    threading.Thread(target=_driver, args=(jit.host(),)).start()


class Machine:
    """A plan with an arena of its own, and the tables from which the driver runs it.

    Attributes:
        failure: What a host block raised, if one did.
        call, address: The driver, and the address of the `driver.JOB` to call it with.
    """

    def __init__(self, plan: Plan, arena: NDArray[np.uint8] | None = None) -> None:
        self.plan = plan
        self.arena = plan.memory.arena() if arena is None else arena
        self.failure: BaseException | None = None
        # Native code holds only the addresses of these, so Python must keep them.
        self._kept_alive: list[Any] = []
        self._watched = [block for kernel in plan.kernels.values() for block in kernel.watched]
        self._watch_slots = np.full(len(self._watched), NEVER)
        self._host_faults: list[tuple[str, int]] = []
        self.call, _ = _driver(plan.processor)
        self.address = self._link()

    def _table(self, dtype: Any, rows: list[Any]) -> tuple[NDArray[Any], list[int]]:
        """Keep a table, and return it with the address of each row and of its end."""
        table = np.array(rows, dtype)
        self._kept_alive.append(table)
        first = table.ctypes.data
        return table, list(range(first, first + (len(rows) + 1) * table.itemsize, table.itemsize))

    def _link(self) -> int:
        """Fill in the driver's tables, and return the address of the job that lists them."""
        plan = self.plan
        _, clocks = self._table(
            driver.CLOCK, [(*ratio, 0, 0, 0, 0) for ratio in plan.clocks.values()]
        )
        clock_of = dict(zip(plan.clocks, clocks[:-1], strict=True))
        buffers = self._link_buffers(clock_of)
        ports = self._link_ports(buffers)
        groups = self._link_groups(self._link_stages(clock_of))
        first_output = ports[len(plan.program.inputs)]
        job = {
            "arena": self.arena.ctypes.data,
            "piece": plan.memory.piece,
            "flush": plan.job.flush_to_zero,
            "clocks": clocks[0],
            "clocks_end": clocks[-1],
            "buffers": buffers[0],
            "buffers_end": buffers[-1],
            "inputs": ports[0],
            "inputs_end": first_output,
            "outputs": first_output,
            "outputs_end": ports[-1],
            "groups": groups[0],
            "groups_end": groups[-1],
        }
        row = tuple(job[field] for field in driver.JOB.names or ())
        _, addresses = self._table(driver.JOB, [row])
        return addresses[0]

    def _link_buffers(self, clock_of: dict[Timing, int]) -> list[int]:
        arena = self.arena.ctypes.data
        rows = []
        for node, buffer in self.plan.memory.buffers.items():
            clock = clock_of[node.timing]
            origin = arena + buffer.origin_offset
            sizes = (buffer.sample_bytes, buffer.history, buffer.overrun)
            rows.append((clock, origin, *sizes, buffer.start, buffer.end, False))
        _, addresses = self._table(driver.BUFFER, rows)
        return addresses

    def _link_ports(self, buffers: list[int]) -> list[int]:
        plan = self.plan
        nodes = [*plan.program.inputs, *plan.program.outputs]
        uses = Counter(nodes)
        rows = []
        for node in nodes:
            # Host blocks see their samples through the arena, and a node can lie in one array only.
            may_lend = not plan.calls_python and uses[node] == 1
            buffer = buffers[plan.memory.buffers[node].number]
            rows.append((0, 1, buffer, node.type == REAL, may_lend))
        self._ports, addresses = self._table(driver.PORT, rows)
        return addresses

    def _link_groups(self, stages: list[int]) -> list[int]:
        bounds = itertools.accumulate(map(len, self.plan.groups), initial=0)
        rows = [(stages[first], stages[end]) for first, end in itertools.pairwise(bounds)]
        _, addresses = self._table(driver.GROUP, rows)
        return addresses

    def _link_stages(self, clock_of: dict[Timing, int]) -> list[int]:
        plan = self.plan
        table, addresses = self._table(driver.STAGE, [0] * len(plan.stages))
        address_of = dict(zip(plan.stages, addresses[:-1], strict=True))
        peers = {}
        for group in plan.groups:
            members = {stage: address_of[stage] for stage in group}
            for stage in group:
                peers[stage] = members
        watch = self._watch_slots.ctypes.data
        for row, stage in enumerate(plan.stages):
            _, waits = self._table(driver.WAIT, self._waits(stage, peers[stage]))
            if stage in plan.kernels:
                call = (*self._link_kernel(stage), watch)
                watch += self._watch_slots.itemsize * len(plan.kernels[stage].watched)
            else:
                call = (self._host_callback(stage), 0, 0, 0, 0)
            table[row] = (clock_of[stage.timing], 0, *call, waits[0], waits[-1])
        return addresses

    def _waits(self, stage: Stage, group: dict[Stage, int]) -> list[tuple[int, ...]]:
        """Return a stage's rows of `driver.WAIT`, given the address of each stage in its group."""
        # A stage that computes many samples at once must also wait for its own earlier ones.
        waits_for_itself = stage.kind in ("vector", "host")
        waits = set()
        for node in stage.nodes:
            for need in self.plan.graph.needs[node]:
                other = self.plan.memory.stage_of.get(need.source)
                if other is None or other not in group:
                    continue
                if other is not stage or (need.read and waits_for_itself):
                    waits.add((group[other], need.tap.offset, need.tap.step, need.tap.hold))
        return sorted(waits)

    def _link_kernel(self, stage: Stage) -> tuple[int, int, int, int]:
        """Return the addresses of a kernel's code, buffer numbers, constants and state."""
        kernel = self.plan.kernels[stage]
        constants = aligned(len(kernel.constants), bytes(kernel.constants))
        self._kept_alive.append(constants)
        _, buffers = self._table(np.int64, kernel.buffers)
        state = self.arena.ctypes.data + self.plan.states[stage]
        return self.plan.code[stage].address, buffers[0], constants.ctypes.data, state

    def _host_callback(self, stage: Stage) -> int:
        """Return the address of a function that looks like a kernel, and runs a stage in Python."""
        callback = _KERNEL(functools.partial(self._run_host, stage))
        self._kept_alive.append(callback)
        return ctypes.cast(callback, ctypes.c_void_p).value or 0

    def _integer_at(self, offset: int) -> int:
        return int(self.arena[offset : offset + 8].view(np.int64)[0])

    def samples(self, node: Node, begin: int, end: int) -> NDArray[np.float64]:
        """Return a view of some samples in a real node's buffer."""
        if node.op == Op.VIEW:
            base = self.samples(node.args[0], begin, end)
            flat = base.reshape(end - begin, -1, base.shape[-1])[:, node.view.offset :]
            time, element, channel = flat.strides
            shape = (end - begin, *node.shape, base.shape[-1])
            strides = (time, *(element * stride for stride in node.view.strides), channel)
            return np.lib.stride_tricks.as_strided(flat, shape, strides)
        buffer = self.plan.memory.buffers[node]
        origin = self._integer_at(buffer.origin_offset)
        data = self.arena[origin + begin * buffer.sample_bytes : origin + end * buffer.sample_bytes]
        return data.view(np.float64).reshape(end - begin, *node.shape, -1)

    def _run_host(self, stage: Stage, *arguments: int) -> None:
        if self.failure:
            return
        (node,) = stage.nodes
        begin, end = arguments[-2:]
        job = self.plan.job
        try:
            result = self.samples(node, begin, end)
            operands = [self.samples(arg, begin, end) for arg in node.args]
            with located(node.block, job.netlist.instances[node.block].spec.origin):
                for channel in range(job.channels):
                    copies = [operand[..., channel].copy() for operand in operands]
                    result[..., channel] = node.host_function(*copies)
            if self.plan.watch:
                bad_samples = np.nonzero(~np.isfinite(result))[0]
                if bad_samples.size:
                    self._host_faults.append((node.block, begin + int(bad_samples[0])))
        except BaseException as error:  # nothing can be raised through native code
            self.failure = error

    def connect(self, inputs: list[NDArray[Any]], outputs: list[NDArray[Any]]) -> None:
        """Say where the next samples lie: in plain arrays, or in the parts of complex ones.

        The caller must keep the arrays until the machine has run.
        """
        arrays = [*inputs, *outputs]
        spacings = [1 if array.flags.c_contiguous else 2 for array in arrays]
        for array, spacing in zip(arrays, spacings, strict=True):
            assert spacing == 1 or array.reshape(-1).strides == (16,)
        self._ports["data"] = [array.ctypes.data for array in arrays]
        self._ports["spacing"] = spacings

    def start_at(self, tick: int) -> None:
        """Make the buffers ready for a later time. Their pasts are whatever lies in them."""
        for node, buffer in self.plan.memory.buffers.items():
            oldest = self.plan.clocks[node.timing].before(tick) - buffer.history
            origin = self.arena[buffer.origin_offset :][:8].view(np.int64)
            origin[0] = buffer.start - oldest * buffer.sample_bytes

    def continued_under(self, plan: Plan, tick: int) -> Machine:
        """Return a machine to go on from this one at a tick, for a plan of the same outline."""
        if plan.layout == self.plan.layout:
            return Machine(plan, self.arena)
        machine = Machine(plan)
        machine.start_at(tick)
        for target, source in zip(machine._memories(tick), self._memories(tick), strict=True):
            target[:] = source
        return machine

    def _memories(self, tick: int) -> Iterator[NDArray[np.uint8]]:
        """Yield the parts of the arena that hold the buffers' histories and the kernels' states."""
        plan = self.plan
        for node, buffer in plan.memory.buffers.items():
            samples = plan.clocks[node.timing].before(tick)
            end = self._integer_at(buffer.origin_offset) + samples * buffer.sample_bytes
            yield self.arena[end - buffer.history * buffer.sample_bytes : end]
        for stage, start in plan.states.items():
            yield self.arena[start : start + len(plan.kernels[stage].state)]

    def run(self, begin: int, end: int) -> bool:
        """Run from tick to tick, and return whether the outputs were all finite."""
        status = self.call(self.address, begin, end)
        if failure := self.failure:
            self.failure = None
            raise failure
        assert status != driver.STUCK, "the stages of a loop wait for each other"
        return status == driver.FINITE

    def faults(self) -> list[tuple[str, int]]:
        """Under watch, return blocks that were not finite, each with the sample where it began."""
        noted = zip(self._watched, self._watch_slots.tolist(), strict=True)
        return [(block, sample) for block, sample in noted if sample != NEVER] + self._host_faults

    def counts(self) -> Counts:
        counts: Counts = {}
        for stage, kernel in self.plan.kernels.items():
            for node, offset in kernel.tallies:
                total = self._integer_at(self.plan.states[stage] + offset)
                events = counts.setdefault(node.block, {})
                events[node.count_name] = events.get(node.count_name, 0) + total
        return counts
