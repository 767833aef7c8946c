"""From a job to a plan: its stages, their machine code, and the layout of their memory."""

from __future__ import annotations

import functools
import math
from fractions import Fraction
from typing import Any

from numpy.typing import NDArray

from flowdsp.backends.llvm import jit
from flowdsp.backends.llvm.arena import ArenaLayout
from flowdsp.backends.llvm.bank_kernel import BankKernel
from flowdsp.backends.llvm.kernel import SIGNATURE, Kernel
from flowdsp.backends.llvm.loop_kernel import LoopKernel
from flowdsp.compiler.dependence import Dependence
from flowdsp.compiler.job import ClockRatio, Job
from flowdsp.compiler.lowering import lower
from flowdsp.compiler.program import NAMING, Program, beside, stored
from flowdsp.compiler.schedule import schedule
from flowdsp.compiler.stages import Stage
from flowdsp.errors import FlowError
from flowdsp.graph_walks import components, is_loop
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Timing, history
from flowdsp.ir.types import REAL
from flowdsp.model.netlist import uncollected

#: An elementary function, or one value of an FFT, takes about as long as this many additions.
_FUNCTION_COST = 16
#: An array for each input of a program, and one for each output.
PortArrays = tuple[list[NDArray[Any]], list[NDArray[Any]]]


class Plan:
    """All that follows from a job and never changes while it runs.

    Attributes:
        watch: Whether the kernels test every value, to find where a NaN or an infinity begins.
        groups: The stages in order. Those of one group take turns.
        kernels, code: For each stage that is not run in Python, its text and its machine code.
        states: The offset in the arena of each kernel's state.
    """

    @uncollected()
    def __init__(self, job: Job, watch: bool = False) -> None:
        self.job = job
        self.watch = watch
        self.processor = jit.host()
        self.program = _native_program(job)
        self.graph = Dependence(self.program)
        self.groups = schedule(self.graph, job.channels)
        self.stages = [stage for group in self.groups for stage in group]
        self.memory = ArenaLayout(
            self.program, self.graph, self.stages, job.channels, job.tick_rate
        )
        native = [stage for stage in self.stages if stage.kind != "host"]
        self.kernels = {stage: self._write_kernel(stage) for stage in native}
        self.states = {
            stage: self.memory.reserve(len(kernel.state), stage.nodes[0], bytes(kernel.state))
            for stage, kernel in self.kernels.items()
        }
        sources = [("void @" + SIGNATURE, kernel.b) for kernel in self.kernels.values()]
        self.code = dict(zip(native, self.processor.compile(sources), strict=True))
        timings = (node.timing for node in (*self.memory.buffers, *self.graph.statements))
        self.clocks = {timing: self._clock_ratio(timing) for timing in dict.fromkeys(timings)}
        self._inputs = list(map(self._clock_and_bytes, self.program.inputs))
        self._outputs = list(map(self._clock_and_bytes, self.program.outputs))

    def _write_kernel(self, stage: Stage) -> Kernel:
        kernel: Kernel
        if stage.bank:
            kernel = BankKernel(stage, self.memory, self.watch)
        else:
            kernel = LoopKernel(stage, self.memory, self.watch, self.processor.doubles)
        kernel.write()
        return kernel

    def _clock_ratio(self, timing: Timing) -> ClockRatio:
        clock = ClockRatio.of(timing, self.job.tick_rate)
        # The driver multiplies `times` by a remainder of `per`, in 64 bits.
        if clock.times * clock.per >= 2**62:
            raise FlowError("its rates have no simple ratio to each other", "Use rounder factors.")
        return clock

    def between(self, arrays: PortArrays, start: int, first: int, last: int) -> PortArrays:
        """Return what lies between two ticks of the inputs and outputs, which begin at `start`."""

        def cut(samples: NDArray[Any], port: tuple[ClockRatio, int]) -> NDArray[Any]:
            clock, sample_bytes = port
            part = samples[clock.between(start, first) : clock.between(start, last)]
            # Native code will trust this size.
            assert part.nbytes == clock.between(first, last) * sample_bytes
            return part

        inputs, outputs = arrays
        return list(map(cut, inputs, self._inputs)), list(map(cut, outputs, self._outputs))

    def _clock_and_bytes(self, port: Node) -> tuple[ClockRatio, int]:
        return self.clocks[port.timing], self.memory.buffers[port].sample_bytes

    @property
    def calls_python(self) -> bool:
        return any(stage.kind == "host" for stage in self.stages)

    @functools.cached_property
    def forgets_after(self) -> int | None:
        """After how many ticks nothing is left of an input, or None if something may always be.

        Counts of events are never forgotten, and a user's NumPy function may keep anything.
        """
        graph = self.graph
        if self.program.tallies or self.calls_python:
            return None
        ages: dict[Node, Fraction] = dict.fromkeys(self.program.inputs, Fraction(0))
        for unit in components(graph.statements, graph.sources):
            if is_loop(unit, graph.sources):
                return None
            (node,) = unit
            ages[node] = Fraction(0)
            for need in graph.needs[node]:
                age = ages[need.source]
                if need.read:
                    kept = history(need.tap, need.source.timing, node.timing)
                    age += (kept + 1) / need.source.timing.rate
                ages[node] = max(ages[node], age)
        return math.ceil(max(ages.values()) * self.job.tick_rate)

    @functools.cached_property
    def outline(self) -> Any:
        """A value that is equal for two plans if they remember the same signals, as far back."""
        buffers = [
            (node.block, node.type, buffer.sample_bytes, buffer.history)
            for node, buffer in self.memory.buffers.items()
        ]
        return buffers, [kernel.state_parts for kernel in self.kernels.values()]

    @property
    def layout(self) -> Any:
        """A value that is equal for two plans of one outline if they can use the same arena."""
        return list(self.memory.buffers.values()), list(self.states.values()), self.memory.size

    @functools.cached_property
    def work(self) -> float:
        """Roughly how many values a tick computes."""
        sizes: dict[Timing, int] = {}
        for node in (*self.graph.statements, *self.graph.inlined):
            cost = _FUNCTION_COST if node.op in (Op.CALL, Op.FFT, Op.RANK) else 1
            sizes[node.timing] = sizes.get(node.timing, 0) + cost * node.size
        total = sum((timing.rate * size for timing, size in sizes.items()), Fraction(1))
        return float(total / self.job.tick_rate) * self.job.channels


def _native_program(job: Job) -> Program:
    """Lower a job, with its outputs as int64 or doubles and the operands of host nodes stored."""
    program = lower(job)
    as_integers = []
    for port in job.ports:
        kind = job.netlist.type_of(port)
        parts = 2 if kind.complex else 1
        as_integers += [job.gives_integers(kind)] * parts
    outputs = []
    for node, as_integer in zip(program.outputs, as_integers, strict=True):
        if as_integer or node.type == REAL:
            outputs.append(node)
        else:
            outputs.append(beside(node, Op.CAST, (node,), REAL, node.shape))
    program.outputs = outputs
    for node in program.nodes:
        if node.op == Op.HOST:
            node.args = tuple(_readable_from_python(arg, node) for arg in node.args)
    return program


def _readable_from_python(operand: Node, host: Node) -> Node:
    """Return a node with the operand's values that has a buffer, or is a view of one that has."""
    if operand.op == Op.VIEW and operand.shape and operand.args[0].op not in NAMING:
        return operand
    return stored(operand, host.block, host.timing, reads_too=True)
