"""Lowering: a netlist goes in, and one program of IR nodes comes out, for every back end.

Each block's equation is traced on symbols. The symbols then become reads of the blocks that feed
them, and a block's state becomes a read of its own next value, one sample ago::

    netlist:  s = add(x, g)    d = delay(s)         g = gain(d, 0.5)
    program:  s = add(x, g)    d = read(s, -1)      g = mul(d, 0.5)

`lower` also runs the passes, and is the place to add one.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from flowdsp.compiler.job import Job
from flowdsp.compiler.merge_reads import merge_reads, merge_views, settle_pasts
from flowdsp.compiler.program import Program, stored
from flowdsp.compiler.roll_sums import roll_sums
from flowdsp.compiler.skip_dropped_samples import skip_dropped_samples
from flowdsp.compiler.skip_stuffed_zeros import skip_stuffed_zeros
from flowdsp.ir.nodes import InputPart, Node, Read, array
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import DIRECT, Tap
from flowdsp.ir.types import SignalType
from flowdsp.ir.values import Value
from flowdsp.model.netlist import Input, Instance, Port
from flowdsp.model.tracing import trace


def lower(job: Job, rewrite: bool = True) -> Program:
    """Return the program for a job's ports; `rewrite` applies the passes that only add speed."""
    lowering = _Lowering(job)
    program = Program(lowering.inputs, lowering.outputs, lowering.tallies)
    merge_reads(lowering.reads)
    merge_views(program)
    settle_pasts(program)
    if rewrite:
        instances = job.netlist.instances.values()
        in_feedback = {instance.name for instance in instances if instance.block.in_loop}
        roll_sums(program, in_feedback)
        skip_dropped_samples(program)
        skip_stuffed_zeros(program, in_feedback)
    program.check()
    return program


class _OpenInput(NamedTuple):
    """An input of a block that was traced as a symbol, and is yet to become a read."""

    instance: Instance
    place: int
    symbol: Value


class _Lowering:
    def __init__(self, job: Job) -> None:
        netlist = job.netlist
        self.instances = netlist.instances
        self.values: dict[Port, Value] = {}
        self.reads: list[Node] = []
        self.tallies: list[Node] = []
        self.open_inputs: list[_OpenInput] = []
        for instance in netlist.upstream([*job.ports, *map(Port, netlist.inputs)]):
            if isinstance(instance.block, Input):
                self.add_input(instance, instance.block.type)
            else:
                self.add_block(instance)
        for open_input in self.open_inputs:
            self.connect(*open_input)
        self.inputs = [part for name in netlist.inputs for part in self.values[Port(name)].parts]
        self.outputs = [
            stored(part, port.block, self.instances[port.block].timing, reads_too=True)
            for port in job.ports
            for part in self.values[port].parts
        ]

    def add_input(self, instance: Instance, kind: SignalType) -> None:
        parts = [
            Node(Op.INPUT, (), kind.number, kind.shape, InputPart(instance.name, part))
            for part in range(kind.parts)
        ]
        self.values[Port(instance.name)] = Value(*parts)
        _claim(parts, instance)

    def add_block(self, instance: Instance) -> None:
        # An input that sees the present sample of a lowered signal uses that signal's own nodes.
        direct = {
            place: self.values[port]
            for place, port in enumerate(instance.sources)
            if instance.taps[place] == DIRECT
            and port in self.values
            and self.instances[port.block].timing == instance.timing
        }
        inputs, state, outcome = trace(instance, direct)
        outputs = [y.to(kind) for y, kind in zip(outcome.outputs, instance.types, strict=True)]
        next_state = {name: outcome.state[name].to(old.type) for name, old in state.items()}
        tallies = [
            Node(Op.TALLY, (events.re,), events.re.type, (), name)
            for name, events in outcome.counts
        ]
        _claim(tallies, instance)
        for value in (*inputs, *state.values(), *outputs, *next_state.values()):
            _claim(value.parts, instance)

        self.tallies += tallies
        for index, output in enumerate(outputs):
            self.values[Port(instance.name, index)] = output
        for place, symbol in enumerate(inputs):
            if place not in direct:
                self.open_inputs.append(_OpenInput(instance, place, symbol))
        for name, symbol in state.items():
            self.read(symbol, next_state[name], instance, Tap(-1), instance.start[name][None])

    def connect(self, instance: Instance, place: int, symbol: Value) -> None:
        port = instance.sources[place]
        source = self.instances[port.block]
        signal = self.values[port].to(instance.input_types[place])
        _claim(signal.parts, source)
        self.read(symbol, signal, source, instance.taps[place], instance.pasts[place])

    def read(
        self, symbol: Value, signal: Value, owner: Instance, tap: Tap, past: Value | None
    ) -> None:
        """Turn a symbol into a read of a signal, which the block `owner` computes."""
        for part, (node, source) in enumerate(zip(symbol.parts, signal.parts, strict=True)):
            if source.op == Op.CONST and not (tap.depth or tap.span):
                node.op, node.attr = Op.CONST, source.data
                continue
            if source.op in (Op.CONST, Op.INDEX):
                source = stored(source, owner.name, owner.timing)
            node.op, node.args = Op.READ, (source,)
            node.attr = Read(tap, None if past is None else array(past.parts[part]))
            self.reads.append(node)


def _claim(roots: Iterable[Node], instance: Instance) -> None:
    """Give the nodes that a block's equation has just made that block's name and timing."""
    waiting = list(roots)
    while waiting:
        node = waiting.pop()
        if node.op != Op.CONST and not hasattr(node, "block"):
            node.block, node.timing = instance.name, instance.timing
            waiting += node.args
