"""From a program to a circuit: all the words of a module, and what it costs."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from flowdsp.backends.names import Names
from flowdsp.backends.verilog import streams
from flowdsp.backends.verilog.clocks import Clocks
from flowdsp.backends.verilog.datapath import Datapath
from flowdsp.backends.verilog.delay_lines import store_taps
from flowdsp.backends.verilog.logic import Logic
from flowdsp.backends.verilog.multi_clock import Tasks
from flowdsp.backends.verilog.operations import multiply_by_shifts
from flowdsp.backends.verilog.streams import Stream
from flowdsp.backends.verilog.words import BIT, Part, Table, Word, live_words, width_of
from flowdsp.compiler.job import Job
from flowdsp.compiler.merge_branch_delays import merge_branch_delays
from flowdsp.compiler.program import Program
from flowdsp.compiler.skip_dropped_samples import skip_dropped_samples
from flowdsp.ir.nodes import Node, walk
from flowdsp.ir.operations import Op
from flowdsp.model.netlist import Port

#: The ways to build multiplications.
MULTIPLIERS = ("parallel", "csd", "shared")
#: A table of this many entries is a ROM, and a shorter one is a case statement.
SHORTEST_ROM = 32


class Costs(NamedTuple):
    """What a circuit takes. Clocks are counted without stalls."""

    latency: int
    clocks_a_sample: Fraction
    multipliers: int
    register_bits: int
    ram_bits: int
    rom_bits: int

    def lines(self) -> list[str]:
        return [
            f"Latency:         {self.latency} clocks",
            f"Clocks a sample: {float(self.clocks_a_sample):.6g}",
            f"Multipliers:     {self.multipliers}",
            f"Memory:          {self.register_bits} bits of registers, {self.ram_bits} of RAM, "
            f"{self.rom_bits} of ROM",
        ]


class Circuit:
    """The hardware for a job's program, which it may rewrite.

    Attributes:
        numbers: For each stream by its stem, the words of one sample.
        enables: For each stream by its stem, the flag at which a sample is used or made.
        roots: The words that the streams need.
        words: All words, each after the operands that it needs within a clock.
    """

    def __init__(self, job: Job, program: Program, multipliers: str) -> None:
        self.netlist = netlist = job.netlist
        self._stems = Names()
        self.inputs = [self._stream(name, Port(name), True) for name in netlist.inputs]
        self.outputs = [self._stream(name, port, False) for name, port in netlist.outputs.items()]
        self.streams = self.inputs + self.outputs
        if multipliers == "shared":
            # One multiplier has no time for samples that are dropped, and one RAM serves it best.
            program.tallies = []
            skip_dropped_samples(program)
            merge_branch_delays(program)
        nodes = walk(program.outputs)
        timings = [stream.timing for stream in self.streams]
        timings += [node.timing for node in nodes if node.op != Op.CONST]
        self.logic = Logic(timings[0])
        self.clocks = Clocks(self.logic, timings, job.tick_rate)
        self.enables = {stream.stem: self.clocks.enable(stream.timing) for stream in self.streams}
        self.numbers: dict[str, list[Word]] = {}
        self._add_datapath(program, nodes)
        results = [word for stream in self.outputs for word in self.numbers[stream.stem]]
        self.roots = [*results, *self.enables.values()]

        self.tasks = Tasks(self.logic, self.clocks, self._all_ready("has_inputs", self.inputs))
        self.tasks.take_over(live_words(results), share_multiplier=multipliers == "shared")
        has_room = self._all_ready("has_room", self.outputs)
        self.clocks.step.become(self.logic.both(self.tasks.finished, has_room))
        if multipliers != "parallel":
            multiply_by_shifts(self.logic, live_words(self.roots))
        store_taps(self.logic, self.clocks, live_words(self.roots))
        given = [word for stream in self.inputs for word in self.numbers[stream.stem]]
        self.words = live_words([*given, *self.roots])

    def _stream(self, name: str, port: Port, is_input: bool) -> Stream:
        netlist = self.netlist
        stem = self._stems.fresh(name, keep_case=True, endings=streams.ENDINGS)
        timing = netlist.instances[port.block].timing
        return Stream(name, stem, netlist.type_of(port), timing, netlist.hertz(port), is_input)

    def _add_datapath(self, program: Program, nodes: list[Node]) -> None:
        given: dict[Node, list[Word]] = {}
        parts = iter(program.inputs)
        for stream in self.inputs:
            words = self.numbers[stream.stem] = self._arriving(stream)
            for part in range(stream.kind.parts):
                given[next(parts)] = words[part :: stream.kind.parts]
        datapath = Datapath(self.logic, self.clocks, program, given)
        datapath.build(nodes, list(self.netlist.instances))
        parts = iter(program.outputs)
        for stream in self.outputs:
            its_parts = [next(parts) for _ in range(stream.kind.parts)]
            self.numbers[stream.stem] = [
                datapath.element(part, k) for k in range(stream.kind.size) for part in its_parts
            ]

    def _arriving(self, stream: Stream) -> list[Word]:
        """Return the numbers in an input's register."""
        self.logic.block, self.logic.timing = stream.name, stream.timing
        bits = stream.number.bits
        words = []
        for k in range(stream.count):
            field = f"{stream.stem}_data[{(k + 1) * bits - 1}:{k * bits}]"
            word = self.logic.new(Part.GIVEN, (), stream.number.interval, field)
            words.append(word.called(f"{stream.name}_{k}" if stream.count > 1 else stream.name))
        return words

    def _all_ready(self, name: str, some: list[Stream]) -> Word:
        """Return whether each of these streams that is due has a sample, or room for one."""
        logic = self.logic
        logic.block, logic.timing = "", self.streams[0].timing
        all_ready = logic.const(1)
        for stream in some:
            if stream.is_input:
                ready = logic.new(Part.GIVEN, (), BIT, f"{stream.stem}_valid")
            else:
                ready = logic.inverse(logic.new(Part.GIVEN, (), BIT, f"{stream.stem}_stalled"))
            is_idle = logic.inverse(self.clocks.due[stream.timing])
            all_ready = logic.both(all_ready, logic.either(ready, is_idle))
        return all_ready if all_ready.part == Part.GIVEN else all_ready.called(name)

    @property
    def roms(self) -> list[Table]:
        tables = dict.fromkeys(word.detail for word in self.words if word.part == Part.LOOKUP)
        return [table for table in tables if len(table.values) >= SHORTEST_ROM]

    def costs(self) -> Costs:
        """Count per sample of the first input, or of the first output if there is none."""
        timing = self.streams[0].timing
        taken = self.tasks.clocks_taken
        in_tasks = sum(clocks * each.rate / timing.rate for each, clocks in taken.items())
        registers = [word for word in self.words if word.part == Part.REGISTER]
        return Costs(
            latency=streams.LATENCY + taken.total(),
            clocks_a_sample=self.clocks.instants_a_sample(timing) + in_tasks,
            multipliers=sum(word.part == Part.MUL for word in self.words),
            register_bits=sum(word.width - word.lowest_bit for word in registers),
            ram_bits=sum(word.width * word.detail for word in self.words if word.part == Part.RAM),
            rom_bits=sum(width_of(table.range) * len(table.values) for table in self.roms),
        )
