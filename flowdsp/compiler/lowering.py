"""Lowering a netlist to one program of IR nodes, which both LLVM and C render."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from numpy.typing import NDArray

from flowdsp.compiler import passes
from flowdsp.compiler.job import Job
from flowdsp.compiler.merge_reads import merge_views, settle_pasts, simplify_reads
from flowdsp.compiler.program import Program, stored
from flowdsp.ir.nodes import Node, Read, array
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import DIRECT, Tap
from flowdsp.ir.values import Value
from flowdsp.model.netlist import Input, Instance, Port
from flowdsp.model.tracing import trace


def lower(job: Job, rewrite: bool = True) -> Program:
    """Return the program for a job's ports; `rewrite` applies the passes that keep every bit."""
    lowering = _Lowering(job)
    program = Program(lowering.inputs, lowering.outputs, lowering.tallies)
    simplify_reads(lowering.reads)
    merge_views(program)
    settle_pasts(program)
    if rewrite:
        looped = {name for name, i in job.netlist.instances.items() if i.block.in_loop}
        passes.roll_sums(program, looped)
        passes.skip_dropped(program)
    program.check()
    return program


class _Lowering:
    def __init__(self, job: Job) -> None:
        netlist = job.netlist
        self.instances = netlist.instances
        self.values: dict[Port, Value] = {}
        self.reads: list[Node] = []
        self.tallies: list[Node] = []
        self.open: list[tuple[Instance, int, Value]] = []
        for instance in netlist.upstream([*job.ports, *map(Port, netlist.inputs)]):
            self.add(instance)
        for instance, place, symbol in self.open:
            self.connect(instance, place, symbol)
        self.inputs = [part for name in netlist.inputs for part in self.values[Port(name)].parts]
        self.outputs = [
            stored(part, port.block, self.instances[port.block].timing, reads_too=True)
            for port in job.ports
            for part in self.values[port].parts
        ]

    def add(self, instance: Instance) -> None:
        if isinstance(instance.block, Input):
            number, is_complex, shape = instance.block.type
            parts = [
                Node(Op.INPUT, (), number, shape, (instance.name, k)) for k in range(1 + is_complex)
            ]
            self.values[Port(instance.name)] = Value(*parts)
            _claim(parts, instance)
            return
        given = {
            place: self.values[port]
            for place, port in enumerate(instance.sources)
            if instance.taps[place] == DIRECT
            and port in self.values
            and self.instances[port.block].timing == instance.timing
        }
        inputs, state, outcome = trace(instance, given)
        outputs = [y.to(kind) for y, kind in zip(outcome.outputs, instance.types, strict=True)]
        after = {name: outcome.state[name].to(old.type) for name, old in state.items()}
        tallies = [Node(Op.TALLY, (n.re,), n.re.type, (), name) for name, n in outcome.counts]
        values = (*inputs, *state.values(), *outputs, *after.values())
        _claim([*tallies, *(part for each in values for part in each.parts)], instance)
        self.tallies += tallies
        self.values.update((Port(instance.name, k), y) for k, y in enumerate(outputs))
        self.open += [(instance, k, x) for k, x in enumerate(inputs) if k not in given]
        for name, symbol in state.items():
            self.read(symbol, after[name], instance, Tap(-1), instance.start[name][None])

    def connect(self, instance: Instance, place: int, symbol: Value) -> None:
        port = instance.sources[place]
        source, signal = self.instances[port.block], self.values[port]
        signal = signal.to(instance.input_types[place])
        _claim(signal.parts, source)
        self.read(symbol, signal, source, instance.taps[place], instance.pasts[place])

    def read(
        self, symbol: Value, signal: Value, owner: Instance, tap: Tap, past: Value | None
    ) -> None:
        """Turn a symbol into a read of a signal."""
        for k, (node, source) in enumerate(zip(symbol.parts, signal.parts, strict=True)):
            if source.op == Op.CONST and not (tap.depth or tap.span):
                node.op, node.attr = Op.CONST, source.attr
                continue
            if source.op in (Op.CONST, Op.INDEX):
                source = stored(source, owner.name, owner.timing)
            before: NDArray[Any] | None = None if past is None else array(past.parts[k])
            node.op, node.args, node.attr = Op.READ, (source,), Read(tap, before)
            self.reads.append(node)


def _claim(roots: Iterable[Node], instance: Instance) -> None:
    """Mark the nodes that an instance's equation has just made as its own."""
    waiting = list(roots)
    while waiting:
        node = waiting.pop()
        if node.op != Op.CONST and not hasattr(node, "block"):
            node.block, node.timing = instance.name, instance.timing
            waiting += node.args
