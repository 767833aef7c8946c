"""A netlist: a graph with nothing nested, nothing symbolic, and every clock and type known."""

from __future__ import annotations

import contextlib
import gc
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flowdsp.errors import FlowError, FormulaPlace, brief, suggest, written_name
from flowdsp.graph_walks import upstream
from flowdsp.ir import formats, ops
from flowdsp.ir.nodes import Node
from flowdsp.ir.taps import Tap, Timing
from flowdsp.ir.types import SignalType
from flowdsp.ir.values import Value, value
from flowdsp.model.blocks import Block, Now, Source
from flowdsp.model.clocks import Clock, Rates
from flowdsp.model.graph import Graph
from flowdsp.model.specs import Spec
from flowdsp.model.wires import Ref

_INVENTED = re.compile(r".*:[^/:]*[0-9]")


class Port(NamedTuple):
    """An output of an instance, by its place among them."""

    block: str
    output: int = 0


class Input(Source):
    """Where data enters a netlist."""

    type_name = "input"
    type = SignalType()


class Outcome(NamedTuple):
    """What one sample of a block gives."""

    outputs: list[Value]
    state: dict[str, Value]
    counts: list[tuple[str, Value]]


@dataclass(eq=False)
class Instance:
    """A built-in block, or an input, in its place.

    Attributes:
        clock: The clock of its outputs; that of its inputs is ``block.clock``.
        types: The type of each output.
        start: The value of each state variable at time 0.
        pasts: For each input, its values before time 0, newest first; None if they are all 0.
        feedthrough: For each output, the inputs on which it depends within the same sample.
        floats: Whether it closes a loop that no format bounds, and so gives floating point.
        held: Whether its analog output is a staircase.
    """

    name: str
    spec: Spec
    block: Block
    clock: Clock
    sources: list[Port] = field(default_factory=list)
    taps: list[Tap] = field(default_factory=list)
    types: list[SignalType] = field(default_factory=list)
    input_types: list[SignalType] = field(default_factory=list)
    start: dict[str, Value] = field(default_factory=dict)
    pasts: list[Value | None] = field(default_factory=list)
    feedthrough: list[frozenset[int]] = field(default_factory=list)
    floats: bool = False
    held: bool = False
    timing: Timing = field(init=False)

    @property
    def is_input(self) -> bool:
        return isinstance(self.block, Input)

    @property
    def title(self) -> str:
        """What messages call it: its name or, if that was invented, its part of a formula."""
        origin = self.spec.origin
        if isinstance(origin, FormulaPlace) and written_name(self.name, origin) != self.name:
            return origin.part
        return self.name

    def signal(self, output: int = 0) -> str:
        """Return what `probe` calls one of the outputs."""
        return f"{self.name}.{self.block.outputs[output]}" if output else self.name

    def evaluate(
        self,
        n: Callable[[], Value],
        state: Mapping[str, Value],
        inputs: Sequence[Value],
        formatted: bool = True,
    ) -> Outcome:
        """Apply the equation and, if `formatted`, the format to one sample, known or symbolic."""
        now = Now(n, state)
        step = self.block.step_for_format if formatted else self.block.step
        given = step(now, *inputs)
        outputs = [value(y) for y in given] if isinstance(given, tuple) else [value(given)]
        after = vars(now)
        if formatted and self.block.format is not None:
            outputs = [
                _formatted(y, self.block.format_of(place), after["_counts"])
                for place, y in enumerate(outputs)
            ]
        elif formatted and self.floats:
            outputs = [ops.floating(y) for y in outputs]
        return Outcome(outputs, {name: after[name] for name in state}, after["_counts"])


def _formatted(y: Value, form: formats.Format | None, counts: list[tuple[str, Value]]) -> Value:
    if form is None:
        return y
    parts: list[Node] = []
    for part in y.parts:
        fitted, overflow = formats.quantize(part, form)
        parts.append(fitted)
        if overflow is not None:
            counts.append(("overflows", Value(overflow)))
    return Value(*parts)


@dataclass
class Group:
    """A nested graph or a generator, as it was expanded. Its blocks are called ``name/inner``.

    Attributes:
        graph: Its blocks, with ordinary ones in the place of formulas and `for`.
        written: The graph as its author wrote it.
    """

    spec: Spec
    graph: Graph
    params: Mapping[str, Any]
    written: Graph
    inputs: dict[str, Port] = field(default_factory=dict)
    outputs: dict[str, Port] = field(default_factory=dict)

    @property
    def ports(self) -> dict[str, Port]:
        """Its inputs and its outputs. Where both have one name, that means the input."""
        return self.outputs | self.inputs


@dataclass
class Netlist:
    """What engines, analysis and drawings work from.

    Attributes:
        instances: By name, in an order in which each instant can be computed.
        groups: By name, with the outermost graph under "".
        inputs: Those that take data; an input left to its default is not among them.
    """

    graph: Graph
    rates: Rates
    instances: dict[str, Instance]
    groups: dict[str, Group]

    @property
    def inputs(self) -> list[str]:
        given = (name for name in self.graph.inputs if name in self.instances)
        return [name for name in given if self.instances[name].is_input]

    @property
    def outputs(self) -> dict[str, Port]:
        return self.groups[""].outputs

    def find(self, signal: str) -> Port:
        """Return the port that carries ``block``, ``block.port``, ``outer/inner`` or an output."""
        name, _, port = str(signal).partition(".")
        if name not in self.instances:
            name, port = self._under_own_name(name, port)
        outer, _, inner = name.rpartition("/")
        ports: Mapping[str, Port]
        if name in self.instances:
            names = self.instances[name].block.outputs
            ports = {each: Port(name, place) for place, each in enumerate(names)}
        elif name and name in self.groups:
            ports = self.groups[name].outputs
        elif outer in self.groups and inner in self.groups[outer].ports:
            ports = {inner: self.groups[outer].ports[inner]}
        else:
            known = [*self.outputs, *self.instances, *filter(None, self.groups)]
            known = [each for each in known if not any(map(is_invented, each.split("/")))]
            raise FlowError(f"unknown signal {brief(signal)}", suggest(name, known))
        return ports[pick_output(name, port or None, list(ports))]

    def _under_own_name(self, name: str, port: str) -> tuple[str, str]:
        """Replace each second name in a path, such as that of a chain or ``combs[2]``."""
        path = ""
        *outer_steps, last = name.split("/")
        for step in outer_steps:
            if path not in self.groups:
                return name, port
            path = _joined(path, self.groups[path].graph.resolved(Ref(step)).block)
        if path not in self.groups:
            return name, port
        ref = self.groups[path].graph.resolved(Ref(last, port or None))
        return _joined(path, ref.block), ref.port or ""

    def type_of(self, port: Port) -> SignalType:
        return self.instances[port.block].types[port.output]

    def hertz(self, port: Port) -> float:
        return self.rates.hertz(self.instances[port.block].clock)

    def upstream(self, ports: Iterable[Port]) -> list[Instance]:
        """Return the instances that these ports depend on, their own included, in order."""

        def sources(name: str) -> list[str]:
            return [source.block for source in self.instances[name].sources]

        found = set(upstream((port.block for port in ports), sources))
        return [instance for name, instance in self.instances.items() if name in found]


def _joined(path: str, name: str) -> str:
    return f"{path}/{name}" if path else name


def is_invented(name: str) -> bool:
    """Return whether a block's name was made up for a part of a formula, as ``y:gain2`` is."""
    return _INVENTED.fullmatch(name) is not None


@contextlib.contextmanager
def uncollected() -> Iterator[None]:
    """Pause the cycle collector, which would search a growing graph again and again in vain."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def pick_output(block: str, port: str | None, outputs: Sequence[str]) -> str:
    """Return the output that a signal names; without a port that is the first."""
    if not outputs:
        raise FlowError(f"'{block}' has no outputs", "Give its graph one.")
    if port is not None and port not in outputs:
        raise FlowError(f"'{block}' has no output {brief(port)}", suggest(port, outputs))
    return port or outputs[0]
