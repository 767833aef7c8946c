"""A program, compiled and laid out in memory, ready to run."""

from __future__ import annotations

import ctypes
import functools
import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp.backends.llvm import driver, jit, kernel
from flowdsp.backends.llvm.memory import Layout, aligned
from flowdsp.backends.llvm.stages import write_kernel
from flowdsp.compiler.dependence import Dependence
from flowdsp.compiler.job import Counts, Job
from flowdsp.compiler.lowering import lower
from flowdsp.compiler.program import Program, beside, stored
from flowdsp.compiler.schedule import Stage, schedule
from flowdsp.errors import FlowError, located
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Timing
from flowdsp.ir.types import REAL
from flowdsp.model.netlist import uncollected

_DRIVER = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64)
_KERNEL = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5, ctypes.c_int64, ctypes.c_int64)


@functools.cache
def _driver(target: jit.Target) -> tuple[Callable[[int, int, int], int], jit.Function]:
    (function,) = target.compile([("i64 @" + driver.SIGNATURE, driver.write_driver(target.x86))])
    return _DRIVER(function.address), function


def _prepared(job: Job) -> Program:
    """Lower a job, with its outputs as int64 or doubles and the operands of host nodes stored."""
    program = lower(job)
    kinds = [job.netlist.type_of(port) for port in job.ports]
    whole = [job.gives_integers(kind) for kind in kinds for _ in range(1 + kind.complex)]
    program.outputs = [
        node if keep or node.type == REAL else beside(node, Op.CAST, (node,), REAL, node.shape)
        for node, keep in zip(program.outputs, whole, strict=True)
    ]
    for node in program.nodes:
        if node.op == Op.HOST:
            node.args = tuple(
                stored(arg, node.block, node.timing, reads_too=True) for arg in node.args
            )
    return program


class Plan:
    """All that follows from a job and never changes: its stages, their code and their memory."""

    @uncollected()
    def __init__(self, job: Job, watch: bool = False) -> None:
        self.job, self.watch, self.target = job, watch, jit.host()
        self.program = _prepared(job)
        self.graph = Dependence(self.program)
        self.groups = schedule(self.graph, job.channels)
        self.stages = [stage for group in self.groups for stage in group]
        self.memory = Layout(self.program, self.graph, self.stages, job.channels, job.tick_rate)
        native = [stage for stage in self.stages if stage.kind != "host"]
        self.kernels = {s: write_kernel(s, self.memory, self.target.doubles, watch) for s in native}
        self.states = {
            stage: self.memory.reserve(len(k.state), stage.nodes[0], bytes(k.state))
            for stage, k in self.kernels.items()
        }
        sources = [("void @" + kernel.SIGNATURE, k.b) for k in self.kernels.values()]
        self.code = dict(zip(native, self.target.compile(sources), strict=True))
        timings = (node.timing for node in (*self.memory.buffers, *self.graph.statements))
        self.clocks = {timing: self._ratio(timing) for timing in dict.fromkeys(timings)}

    def _ratio(self, timing: Timing) -> tuple[int, int, int]:
        times, minus = timing.rate / self.job.tick_rate, timing.lag * timing.rate
        per = math.lcm(times.denominator, minus.denominator)
        if times * per * per >= 2**62:
            raise FlowError("its rates have no simple ratio to each other", "Use rounder factors.")
        return int(times * per), int(minus * per), per

    def count(self, timing: Timing, ticks: int) -> int:
        times, minus, per = self.clocks[timing]
        return max(0, -((minus - ticks * times) // per))

    @functools.cached_property
    def outline(self) -> Any:
        """Equal for plans whose arenas mean the same."""
        buffers = [(node.block, node.type, b) for node, b in self.memory.buffers.items()]
        return (
            buffers,
            self.memory.size,
            [(self.states[s], k.kept) for s, k in self.kernels.items()],
        )

    @functools.cached_property
    def work(self) -> float:
        """Roughly how many values a tick computes."""
        sizes: dict[Timing, int] = {}
        for node in (*self.graph.statements, *self.graph.inlined):
            sizes[node.timing] = sizes.get(node.timing, 0) + node.size
        total = sum((t.rate * size for t, size in sizes.items()), Fraction(1))
        return float(total / self.job.tick_rate) * self.job.channels


class Machine:
    """A plan with an arena of its own, and the tables from which the driver runs it.

    Attributes:
        ports: For each input and then each output, the address at which its next sample lies.
        failure: What a host block raised, if one did.
    """

    def __init__(self, plan: Plan, arena: NDArray[np.uint8] | None = None) -> None:
        self.plan = plan
        self.arena = plan.memory.arena() if arena is None else arena
        self.failure: BaseException | None = None
        self._alive: list[Any] = []
        self._watched = [block for k in plan.kernels.values() for block in k.watched]
        self._slots = np.full(len(self._watched), kernel.NEVER)
        self._host_faults: list[tuple[str, int]] = []
        self.call = _driver(plan.target)[0]
        self.address = self._link()

    def _table(self, dtype: Any, rows: list[Any]) -> tuple[NDArray[Any], list[int]]:
        """Keep a table, and return it with the address of each row and of its end."""
        table = np.array(rows, dtype)
        self._alive.append(table)
        first = table.ctypes.data
        return table, list(range(first, first + (len(rows) + 1) * table.itemsize, table.itemsize))

    def _link(self) -> int:
        plan, memory, base = self.plan, self.plan.memory, self.arena.ctypes.data
        _, clocks = self._table(
            driver.CLOCK, [(*ratio, 0, 0, 0, 0) for ratio in plan.clocks.values()]
        )
        clock = dict(zip(plan.clocks, clocks, strict=False))
        rows = [
            (
                clock[n.timing],
                base + 8 * b.number,
                b.sample_bytes,
                b.history,
                b.overrun,
                b.start,
                b.end,
                False,
            )
            for n, b in memory.buffers.items()
        ]
        _, buffers = self._table(driver.BUFFER, rows)
        ends = (*plan.program.inputs, *plan.program.outputs)
        # Host blocks see their samples through the arena, and a node can lie in one array only.
        lends, uses = all(stage.kind != "host" for stage in plan.stages), Counter(ends)
        port_rows = [
            (0, buffers[memory.buffers[n].number], n.type == REAL, lends and uses[n] == 1)
            for n in ends
        ]
        table, ports = self._table(driver.PORT, port_rows)
        self.ports = table["data"]
        first, bounds = 0, []
        stages = self._link_stages(clock)
        for group in plan.groups:
            bounds.append((stages[first], stages[first := first + len(group)]))
        _, groups = self._table(driver.GROUP, bounds)
        middle = ports[len(plan.program.inputs)]
        job = (
            *(base, memory.piece, plan.job.flush_to_zero, clocks[0], clocks[-1], buffers[0]),
            *(buffers[-1], ports[0], middle, middle, ports[-1], groups[0], groups[-1]),
        )
        return self._table(driver.JOB, [job])[1][0]

    def _link_stages(self, clock: dict[Timing, int]) -> list[int]:
        plan = self.plan
        table, addresses = self._table(driver.STAGE, [0] * len(plan.stages))
        address = dict(zip(plan.stages, addresses, strict=False))
        peers = {stage: set(group) for group in plan.groups for stage in group}
        watch = self._slots.ctypes.data
        for row, stage in enumerate(plan.stages):
            waits = {
                (address[other], *need.tap[:3])
                for node in stage.nodes
                for need in plan.graph.needs[node]
                if (other := plan.memory.stage_of.get(need.source)) in peers[stage]
                and (other is not stage or (need.read and stage.kind in ("vector", "host")))
            }
            _, listed = self._table(driver.WAIT, sorted(waits))
            if written := plan.kernels.get(stage):
                self._alive.append(
                    constants := aligned(len(written.constants), bytes(written.constants))
                )
                arguments = (
                    plan.code[stage].address,
                    self._table(np.int64, written.buffers)[1][0],
                    constants.ctypes.data,
                    self.arena.ctypes.data + plan.states[stage],
                    watch,
                )
                watch += 8 * len(written.watched)
            else:
                self._alive.append(callback := _KERNEL(functools.partial(self._host, stage)))
                arguments = (ctypes.cast(callback, ctypes.c_void_p).value or 0, 0, 0, 0, 0)
            table[row] = (clock[stage.timing], 0, *arguments, listed[0], listed[-1])
        return addresses

    def samples(self, node: Node, begin: int, end: int) -> NDArray[np.float64]:
        """Return a view of some samples in a real node's buffer."""
        buffer = self.plan.memory.buffers[node]
        origin = int(self.arena[8 * buffer.number :][:8].view(np.int64)[0])
        data = self.arena[origin + begin * buffer.sample_bytes : origin + end * buffer.sample_bytes]
        return data.view(np.float64).reshape(end - begin, *node.shape, -1)

    def _host(self, stage: Stage, *arguments: int) -> None:
        (node,), (begin, end) = stage.nodes, arguments[-2:]
        try:
            result = self.samples(node, begin, end)
            with located(node.block, self.plan.job.netlist.instances[node.block].spec.origin):
                for channel in range(0 if self.failure else self.plan.job.channels):
                    operands = (
                        self.samples(arg, begin, end)[..., channel].copy() for arg in node.args
                    )
                    result[..., channel] = node.host_function(*operands)
            if self.plan.watch and (bad := np.nonzero(~np.isfinite(result))[0]).size:
                self._host_faults.append((node.block, begin + int(bad[0])))
        except BaseException as error:  # nothing can be raised through native code
            self.failure = error

    def run(self, begin: int, end: int) -> bool:
        """Run from tick to tick, and return whether the outputs were all finite."""
        status = self.call(self.address, begin, end)
        if failure := self.failure:
            self.failure = None
            raise failure
        assert status != driver.STUCK, "the stages of a loop wait for each other"
        return status == driver.FINITE

    def faults(self) -> list[tuple[str, int]]:
        """Under watch, return samples at which blocks were not finite, with the first of each."""
        noted = zip(self._watched, self._slots.tolist(), strict=True)
        return [(block, m) for block, m in noted if m != kernel.NEVER] + self._host_faults

    def counts(self) -> Counts:
        counts: Counts = {}
        for stage, written in self.plan.kernels.items():
            for node, offset in written.tallies:
                total = int(self.arena[self.plan.states[stage] + offset :][:8].view(np.int64)[0])
                events = counts.setdefault(node.block, {})
                events[node.count_name] = events.get(node.count_name, 0) + total
        return counts
