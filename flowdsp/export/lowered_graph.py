"""What an export does in any language: it lowers a graph, checks it, and plans its test."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from flowdsp import limits
from flowdsp.compiler.job import Job
from flowdsp.compiler.lowering import lower
from flowdsp.engine import integer_inputs
from flowdsp.errors import FlowError, warn
from flowdsp.export.vectors import Vectors, simulated_vectors
from flowdsp.fixed.comparison import in_doubles, problems_of
from flowdsp.fixed.real_inputs import inputs_taken_as_real
from flowdsp.fixed.stimulus import Stimulus, stimulus
from flowdsp.ir.nodes import walk
from flowdsp.ir.operations import Op
from flowdsp.ir.types import SINGLE, Fixed
from flowdsp.model import params
from flowdsp.model.elaborate import elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port

#: A test runs at least this many samples, unless that gives more than so many numbers.
_TEST_SAMPLES, _TEST_NUMBERS = 256, 2**14
#: It runs longer if an output would have fewer samples than this.
_FEWEST_OUTPUT_SAMPLES = 3


class LoweredGraph:
    """A graph whose inputs have the types of ports, as a program for its outputs.

    Attributes:
        nodes: Those that the outputs need, operands first.
    """

    def __init__(
        self, graph: Graph, inputs: Any, samples: int | None, fs: float | None, rewrite: bool = True
    ) -> None:
        self._graph, self._inputs, self._fs = graph, inputs, fs
        self._samples: int | None = params.read(
            "samples", params.optional(params.integer(1)), samples, {}
        )
        self._test = stimulus(graph, inputs, min(self._samples or _TEST_SAMPLES, _TEST_SAMPLES), fs)
        self.netlist = _with_port_types(self._test)
        self.job = Job(self.netlist, list(self.netlist.outputs.values()), raw=True)
        self.program = lower(self.job, rewrite)
        self.nodes = walk(self.program.outputs)

    def refusal(self, block: str, problem: str, fix: str) -> FlowError:
        return FlowError(problem, fix, block, self.netlist.instances[block].spec.origin)

    def check_exportable(self, language: str) -> None:
        """Refuse what no export can hold."""
        netlist = self.netlist
        if not netlist.outputs:
            raise FlowError(f"the graph '{netlist.graph.name}' has no outputs", "Give it one.")
        for node in self.nodes:
            if node.op == Op.HOST:
                kind = netlist.instances[node.block].block.type_name
                raise self.refusal(
                    node.block,
                    f"a block of type '{kind}' calls NumPy, so it cannot be exported as {language}",
                    "Wire it from other blocks, or export the part of the graph without it.",
                )
        for name, port in netlist.outputs.items():
            number = netlist.type_of(port).number
            if isinstance(number, Fixed) and number.bits > 64:
                problem = f"the output '{name}' has {number.bits} bits, and a port at most 64"
                raise self.refusal(port.block, problem, "Give this block a format.")

    def warn_of_problems(self) -> None:
        test = self._test
        for problem in inputs_taken_as_real(test) + _problems_of_formats(test, self._inputs):
            warn(problem)

    def test_ticks(self, numbers: int = _TEST_NUMBERS) -> int:
        """Return how long the test runs: as was asked, or past the delays if `numbers` allow."""
        netlist = self.netlist
        numbers_a_sample = Fraction()
        for port in [*map(Port, netlist.inputs), *netlist.outputs.values()]:
            kind = netlist.type_of(port)
            numbers_a_sample += kind.size * kind.parts * netlist.instances[port.block].timing.rate
        timings = [netlist.instances[port.block].timing for port in netlist.outputs.values()]
        least = max(timing.lag + _FEWEST_OUTPUT_SAMPLES / timing.rate for timing in timings)
        wanted = max(_TEST_SAMPLES, 2 * _longest_memory(netlist))
        usual = max(min(wanted, math.ceil(numbers / numbers_a_sample)), math.ceil(least))
        most = math.floor(limits.TEST_VECTOR_VALUES / numbers_a_sample)
        samples = self._samples or usual
        if samples > max(most, usual):
            raise FlowError(
                f"a test program of {samples:,} samples would hold more than "
                f"{limits.TEST_VECTOR_VALUES:,} numbers",
                f"Ask for at most {most:,} samples. The exported code runs for any length.",
            )
        return math.ceil(samples * self.job.tick_rate)

    def vectors(self, ticks: int) -> Vectors:
        """Return what passes the ports in some ticks of the simulation."""
        end = ticks / self.job.tick_rate
        test = self._test
        if end > test.samples:
            test = stimulus(self._graph, self._inputs, math.ceil(end), self._fs)
        return simulated_vectors(self.netlist, test, end)


def _longest_memory(netlist: Netlist) -> int:
    """Return how many samples pass before the slowest block or the longest delay takes part."""
    spans = (
        (tap.depth + 1) / instance.clock.rate
        for instance in netlist.instances.values()
        for tap in instance.taps
    )
    return math.ceil(max(spans, default=0))


def _with_port_types(test: Stimulus) -> Netlist:
    """Return the netlist in which an input that is quantized at once arrives in that format."""
    netlist = test.netlist
    feeds = integer_inputs.feeds(netlist, test.feeds)
    for name, feed in feeds.items():
        users = [each for each in netlist.instances.values() if Port(name) in each.sources]
        uses = {(user.spec.type, user.types[0].number) for user in users}
        if uses == {("quantize", SINGLE)}:
            feeds[name] = feed._replace(number=SINGLE)
    return elaborate(netlist.graph, netlist.rates.fs, feeds)


def _problems_of_formats(test: Stimulus, inputs: Any) -> list[str]:
    """Compare a graph that has formats with the same graph in doubles.

    One that is not linear, such as a coder, may be meant to be coarse, so there only a growing
    state is looked for.
    """
    netlist = test.netlist
    try:
        original = in_doubles(test)
        if original is None:
            return []
        original_test = stimulus(original, test.with_rates(test.data), 1, netlist.rates.fs)
        return problems_of(netlist.graph, original_test, inputs, None, only_filters=True)
    except FlowError:  # it works on the bits of its words, so it has no form in doubles
        return []
