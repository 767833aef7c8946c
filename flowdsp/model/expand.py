"""Expanding nested graphs and inferring clocks.

The two go together: a generator needs its rate to design a filter, and the rate after it is
known only once it is expanded. Clocks spread forward from the inputs. When that stops they spread
backward to sources, and a source that is still free runs at the fs of its own graph.
"""

from __future__ import annotations

from collections import ChainMap, defaultdict, deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from flowdsp import limits
from flowdsp.errors import FlowError, located
from flowdsp.ir.types import Shape, SignalType
from flowdsp.model import expressions, params, registry
from flowdsp.model.blocks import Block, Definition, Source
from flowdsp.model.clocks import Clock, Rates
from flowdsp.model.expressions import Scope
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph, Spec
from flowdsp.model.netlist import Group, Input, Instance, Netlist, Port, pick_output
from flowdsp.model.scopes import scope_of, size_params, sizes_from
from flowdsp.model.type_inference import infer_known_types
from flowdsp.model.wires import Ref, Wire, entry_ports, in_port_order, refuse_signs

_FORMAT = params.optional(params.FORMAT)


@dataclass(eq=False)
class _Level:
    """One graph in the nest."""

    prefix: str
    names: Scope
    clock: Clock
    within: tuple[Graph, ...]
    origin: str | None = None


@dataclass(eq=False)
class _Item:
    """A block on its way into the netlist. One without a spec passes a signal through a port."""

    name: str
    spec: Spec | None
    level: _Level
    wires: list[Wire]
    clock: Clock | None = None
    output_clock: Clock | None = None
    entry: int = 0
    because: str = ""
    instance: Instance | None = None
    outputs: dict[str, str] = field(default_factory=dict)

    @property
    def definition(self) -> type[Definition] | Graph | None:
        return self.spec.definition if self.spec else None

    @property
    def needs_shapes(self) -> bool:
        if self.spec and isinstance(graph := self.definition, Graph):
            return bool(self.wires and size_params(graph) - self.spec.params.keys())
        return getattr(self.definition, "needs_shapes", False)


class Expansion:
    """Turns a graph into instances with clocks.

    Args:
        given: The type of each input that takes data, and its rate in Hz if the data has one.
        names: The params of the outermost graph.
    """

    def __init__(
        self,
        graph: Graph,
        rates: Rates,
        given: Mapping[str, tuple[SignalType, float | None]],
        names: Scope,
    ) -> None:
        self.graph, self.rates = graph, rates
        self.items: dict[str, _Item] = {}
        self.users: dict[str, list[_Item]] = defaultdict(list)
        self.groups: dict[str, Group] = {}
        self.ready: deque[_Item] = deque()
        self.backward: list[_Item] = []
        self.deferred: list[_Item] = []
        self.sampled: list[_Item] = []
        self.steady: dict[int, bool] = {}
        level = _Level("", names, Clock(), (graph,))
        self.groups[""] = Group(Spec(graph.name, graph), graph, level.names)
        for name, (kind, hertz) in given.items():
            self.add_input(name, kind, hertz, level)
        self.open(graph, level, dict.fromkeys(given))

    def netlist(self) -> Netlist:
        while True:
            while self.ready:
                item = self.ready.popleft()
                if item.needs_shapes:
                    self.deferred.append(item)
                    self.backward.append(item)
                else:
                    self.settle(item)
            if not (self.spread_backward() or self.settle_deferred() or self.anchor()):
                break
        instances = self.link(complete=True)
        self.check_clocks()
        for path, group in self.groups.items():
            prefix = path + "/" * bool(path)
            inputs = (name for name in group.graph.inputs if prefix + name in self.items)
            group.inputs = {name: self.port(Ref(prefix + name)) for name in inputs}
            for name, signal in group.graph.outputs.items():
                with located(None, group.graph.output_origins[name]):
                    group.outputs[name] = self.port(Ref(path, name) if path else Ref.parse(signal))
        return Netlist(self.graph, self.rates, instances, self.groups)

    def add_input(self, name: str, kind: SignalType, hertz: float | None, level: _Level) -> None:
        spec = self.graph.spec(name)
        with located(name, spec.origin):
            written = spec.params.get("rate", "fs")
            rate = params.read(
                "rate", params.POSITIVE, written if written != "any" else hertz or "fs", level.names
            )
            if hertz is not None and abs(hertz / rate - 1) > 1e-9:
                raise FlowError(
                    f"the data is at {hertz:.10g} Hz, but this input runs at {rate:.10g} Hz",
                    "Resample the data, or change or remove the graph's fs.",
                )
            clock = self.rates.clock(rate)
        block = Input({}, {}, clock, self.rates)
        block.type = kind
        item = self.items[name] = _Item(name, spec, level, [], clock)
        item.instance = Instance(name, spec, block, clock)
        self.ready.append(item)

    def open(self, graph: Graph, level: _Level, fed: Mapping[str, Ref | None]) -> None:
        """Add the blocks of a graph; `fed` gives the outer signal for each connected input."""
        graph.check_signals()
        prefix, new = level.prefix, []
        unused: set[str] = set()
        if replaced := [name for name in fed if graph.wires(name)]:
            outputs = [Ref.parse(signal).block for signal in graph.outputs.values()]
            unused = graph.upstream(replaced, set()) - graph.upstream(outputs + list(fed), set(fed))
        for name in graph:
            spec: Spec | None = graph.spec(name)
            if name in unused or (name in fed and fed[name] is None):
                continue
            wires = [
                Wire(r._replace(block=prefix + r.block), port) for r, port in graph.wires(name)
            ]
            if graph.spec(name).definition is None:
                spec, outer = None, fed.get(name)
                wires = [Wire(outer)] if outer else wires
            elif level.origin and spec:
                spec = replace(spec, origin=level.origin)
            new.append(self.add(_Item(prefix + name, spec, level, wires)))
        for item in new:
            self.pin(item)

    def add(self, item: _Item) -> _Item:
        if item.name in self.items:
            raise FlowError(f"two blocks are called '{item.name}'", "Rename one of them.")
        if len(self.items) >= limits.BLOCKS:
            raise FlowError(
                f"the graph expands to more than {limits.BLOCKS} blocks", "Make it smaller."
            )
        self.items[item.name] = item
        for ref, _ in item.wires:
            exits = self.items[ref.block].outputs.values() if ref.block in self.items else ()
            for name in (ref.block, *exits):
                self.users[name].append(item)
        return item

    def pin(self, item: _Item) -> None:
        """Give a new item its clock, if its own parameters or a finished source decide it."""
        definition = item.definition
        if item.spec and isinstance(definition, type) and issubclass(definition, Source):
            with located(item.name, item.spec.origin):
                analog, rate = (
                    definition.parameters[key].read(item.spec.params.get(key), item.level.names)
                    for key in ("analog", "rate")
                )
                if analog or rate:
                    self.offer(item, self.rates.grid if analog else self.rates.clock(rate))
                elif analog is not None:
                    self.sampled.append(item)
        self.pull(item)

    def pull(self, item: _Item) -> None:
        for place, (ref, _) in enumerate(item.wires):
            source = self.items.get(ref.block)
            if source and source.outputs:
                source = self.items.get(
                    source.outputs.get(ref.port or next(iter(source.outputs)), "")
                )
            if source and source.output_clock and not item.clock:
                item.entry = place
                self.offer(item, source.output_clock)

    def offer(self, item: _Item, clock: Clock, because: str = "") -> None:
        if item.clock is None:
            item.clock, item.because = clock, because
            self.ready.append(item)

    def settle(self, item: _Item, shapes: Sequence[Shape] = ()) -> None:
        """Make the block, or expand the graph, of an item whose clock is known."""
        assert item.clock
        if item.spec and not item.instance:
            with located(item.name, item.spec.origin):
                self.make(item, item.spec, item.clock, shapes)
        if item.name in self.groups:
            return
        item.output_clock = item.instance.clock if item.instance else item.clock
        self.backward.append(item)
        for user in self.users[item.name]:
            if not user.clock:
                self.pull(user)

    def make(self, item: _Item, spec: Spec, clock: Clock, shapes: Sequence[Shape]) -> None:
        names: Any = item.level.names
        if clock != item.level.clock and not clock.analog:
            hertz = self.rates.hertz(clock)
            names = ChainMap({"fs": int(hertz) if hertz.is_integer() else hertz}, names)
        form = None if spec.format is None else params.read("format", _FORMAT, spec.format, names)
        if isinstance(spec.definition, Graph):
            spec.definition.check_params(spec.params)
            values = expressions.resolve(spec.params, names, strict=False)
            ports = entry_ports(item.wires, spec.definition.inputs, spec.definition.inputs)
            sizes = sizes_from(spec.definition, dict(zip(ports, shapes, strict=False)))
            self.expand(item, spec, spec.definition, sizes | values, form)
            return
        assert spec.definition
        made = spec.definition(spec.params, names, clock, self.rates)
        made.shapes, made.format = shapes, form
        if graph := _set_up(made):
            self.expand(item, spec, graph, {}, made.format)
            return
        assert isinstance(made, Block)
        item.wires = in_port_order(item.wires, made.inputs, made.repeats)
        made.signs = [ref.sign for ref, _ in item.wires]
        if not made.signed:
            refuse_signs(item.wires)
        if isinstance(made, Source) and made.analog is False and clock.analog:
            raise FlowError("it is sampled but joins an analog signal", "Give it analog: true.")
        output_clock = clock if made.keeps_rate else made.output_clock()
        if max(output_clock.rate.as_integer_ratio()) > limits.RATE_RATIO:
            raise FlowError(
                f"its rate is {output_clock.rate} of fs",
                f"Keep both terms of that ratio within {limits.RATE_RATIO}.",
            )
        item.instance = Instance(item.name, spec, made, output_clock)

    def expand(
        self, item: _Item, spec: Spec, graph: Graph, values: Mapping[str, Any], form: Any
    ) -> None:
        outer = item.level
        if any(graph is each for each in outer.within) or len(outer.within) > limits.NESTING:
            raise FlowError(
                f"the graph '{graph.name}' contains itself, or nests over {limits.NESTING} deep",
                "Remove the block that includes it again.",
            )
        refuse_signs(item.wires)
        optional = [name for name in graph.inputs if graph.wires(name)]
        ports = entry_ports(item.wires, graph.inputs, optional)
        assert item.clock
        clock = outer.clock if item.clock.analog else item.clock
        if ports and not item.clock.analog and not item.because:
            clock = self.graph_clock(graph, ports[item.entry], values, clock, outer.clock)
        hertz = self.rates.hertz(clock)
        if graph.fs is not None and abs(graph.fs / hertz - 1) > 1e-9:
            raise FlowError(
                f"its graph is made for {graph.fs:.10g} Hz, but would run at {hertz:.10g} Hz",
                "Give both graphs the same fs, or resample the signal.",
            )
        generated = spec.origin if graph is not spec.definition else None
        names = scope_of(graph, values, hertz)
        level = _Level(item.name + "/", names, clock, (*outer.within, graph), generated)
        self.groups[item.name] = Group(spec, graph, names)
        item.outputs = {port: f"{item.name}.{port}" for port in graph.outputs}
        exits = []
        for port, signal in graph.outputs.items():
            ref = Ref.parse(level.prefix + signal)
            if form is not None:
                last = Spec(
                    "quantize", registry.TYPES["quantize"], format=form.spec(), origin=spec.origin
                )
                exits.append(
                    self.add(_Item(f"{level.prefix}{port}:format", last, level, [Wire(ref)]))
                )
                ref = Ref(exits[-1].name)
            exits.append(self.add(_Item(item.outputs[port], None, level, [Wire(ref)])))
            self.users[exits[-1].name] += self.users[item.name]
        fed = {port: ref for port, (ref, _) in zip(ports, item.wires, strict=True)}
        self.open(graph, level, fed)
        if item.because:
            for port in item.outputs.values():
                self.offer(self.items[port], item.clock, item.because)

    def graph_clock(
        self, graph: Graph, port: str, values: Mapping[str, Any], clock: Clock, outer: Clock
    ) -> Clock:
        """Return the fs of a nested graph from the clock at one of its inputs."""
        written = graph.spec(port).params.get("rate", "fs")
        if written == "any":
            return outer
        hertz = self.rates.hertz(clock)
        rate = params.read("rate", params.POSITIVE, written, Scope(graph.params, values, hertz))
        return Clock(clock.rate * Fraction(hertz / rate).limit_denominator(limits.RATE_RATIO))

    def keeps_rate(self, definition: type[Definition] | Graph | None) -> bool:
        if not isinstance(definition, Graph):
            return definition is None or definition.keeps_rate
        if id(definition) not in self.steady:
            self.steady[id(definition)] = False
            self.steady[id(definition)] = all(
                self.keeps_rate(spec.definition) and "rate" not in spec.params
                for spec in map(definition.spec, definition)
            )
        return self.steady[id(definition)]

    def spread_backward(self) -> bool:
        """Give the clock of a finished block to whatever free blocks feed it."""
        while self.backward and not self.ready:
            item = self.backward.pop()
            for ref, _ in item.wires:
                source = self.source_of(ref)
                if source and item.clock and self.keeps_rate(source.definition):
                    self.offer(source, item.clock, item.name)
        return bool(self.ready)

    def settle_deferred(self) -> bool:
        """Make the blocks that need their inputs' shapes, from the types known so far."""
        if not self.deferred:
            return False
        known = self.known_shapes(guess=False) or self.known_shapes(guess=True)
        if not known and self.anchor():
            return True
        if not known:
            if failure := infer_known_types(self.link(complete=False), guess=False):
                raise failure
            # In a loop, a nested graph keeps the sizes that its params have.
            known = {item: [] for item in self.deferred if isinstance(item.definition, Graph)}
        if not known:
            item = self.deferred[0]
            raise FlowError(
                "the shape of its input depends on its own output",
                "Give the delay in its loop an initial frame.",
                item.name,
                item.spec.origin if item.spec else None,
            )
        self.deferred = [item for item in self.deferred if item not in known]
        for item, shapes in known.items():
            self.settle(item, shapes)
        return True

    def known_shapes(self, guess: bool) -> dict[_Item, list[Shape]]:
        instances = self.link(complete=False)
        infer_known_types(instances, guess)
        known = {}
        for item in self.deferred:
            ports = [self.known_port(ref) for ref, _ in item.wires]
            typed = [port for port in ports if port and instances[port.block].types]
            if len(typed) == len(ports):
                known[item] = [instances[p.block].types[p.output].shape for p in typed]
        return known

    def anchor(self) -> bool:
        """Run a free source at its graph's fs; first one that feeds a change of rate."""
        free = [item for item in self.items.values() if not item.clock]
        if not free:
            return False
        changers = [item for item in free if not self.keeps_rate(item.definition)]
        analog = [item for item in free if getattr(item.definition, "takes_analog", False)]
        first = next((item for item in analog + changers if self.only_sources_feed(item)), None)
        if (not first or first in analog) and analog:
            first = next((item for item in self.sampled if not item.clock), first)
        item = first or next(iter(analog or [item for item in free if not item.wires] or free))
        self.offer(item, self.rates.grid if item in analog else item.level.clock)
        return True

    def only_sources_feed(self, item: _Item) -> bool:
        """Whether no change of rate that is still open lies before an item."""
        seen, waiting = {item}, [item]
        while waiting:
            for ref, _ in waiting.pop().wires:
                source = self.source_of(ref)
                if source and source not in seen:
                    if source in self.deferred or not self.keeps_rate(source.definition):
                        return False
                    seen.add(source)
                    waiting.append(source)
        return True

    def source_of(self, ref: Ref) -> _Item | None:
        item = self.items.get(ref.block)
        if item and item.name in self.groups:
            return self.items[item.outputs[pick_output(item.name, ref.port, list(item.outputs))]]
        return item

    def known_port(self, ref: Ref) -> Port | None:
        """Follow a signal through the ports of nested graphs to the block that makes it."""
        for _ in range(len(self.items)):
            item = self.source_of(ref)
            assert item
            if item.instance:
                outputs = item.instance.block.outputs
                place = outputs.index(pick_output(item.name, ref.port, outputs)) if ref.port else 0
                return Port(item.name, place)
            if item.spec:
                return None
            ref = item.wires[0].source
        raise FlowError(f"'{ref.block}' is wired to nothing but itself", "Put a delay in the loop.")

    def port(self, ref: Ref) -> Port:
        port = self.known_port(ref)
        assert port
        return port

    def link(self, complete: bool) -> dict[str, Instance]:
        """Fill in the sources of the instances; one that is not made yet has no name."""
        find: Callable[[Ref], Port | None] = self.port if complete else self.known_port
        instances = {}
        for item in self.items.values():
            if instance := item.instance:
                with located(item.name, instance.spec.origin):
                    instance.sources = [find(ref) or Port("") for ref, _ in item.wires]
                instances[item.name] = instance
        return instances

    def check_clocks(self) -> None:
        for item in self.items.values():
            if instance := item.instance:
                for source in instance.sources:
                    other = self.items[source.block].instance
                    if other and other.clock != instance.block.clock:
                        raise self.clash(item, instance, other)

    def clash(self, item: _Item, instance: Instance, odd: Instance) -> FlowError:
        clock = instance.block.clock
        same = (s.block for s in instance.sources if self.items[s.block].output_clock == clock)
        other = next(same, item.because or item.name)
        fix = "Bring one to the other's rate with downsample, upsample or resample."
        if clock.analog or odd.clock.analog:
            fix = "Sample the analog signal with sample_hold, or hold the sampled one."
        return FlowError(
            f"two rates meet: '{odd.name}' is {self.rates.describe(odd.clock)} "
            f"and '{other}' is {self.rates.describe(clock)}",
            fix,
            item.name,
            instance.spec.origin,
        )


def _set_up(made: Definition) -> Graph | None:
    """Finish a block, and return its graph if it is a generator."""
    try:
        made.setup()
        return made.build() if isinstance(made, Generator) else None
    except (ArithmeticError, ValueError) as error:
        if not registry.is_built_in(type(made)):
            raise
        raise FlowError(
            f"its parameters cannot be worked with: {error}", "Choose less extreme values."
        ) from error
