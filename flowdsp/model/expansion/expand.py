"""From a graph and the types of its inputs to a netlist whose instances have clocks.

Each block is made as soon as its clock is known. Making a generator or a nested graph adds more
blocks to the nest, and making any other block gives its users their clocks.
"""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from flowdsp import limits
from flowdsp.errors import FlowError, FrequencyError, ShapeError, called_from, located
from flowdsp.ir.formats import Format
from flowdsp.ir.types import SignalType
from flowdsp.model import expressions, params, registry
from flowdsp.model.blocks import Block, Definition, Source
from flowdsp.model.clocks import Clock, Rates, same_rate
from flowdsp.model.expansion import shape_inference
from flowdsp.model.expansion.nesting import Item, Level, Nest
from flowdsp.model.expansion.rate_inference import RateInference
from flowdsp.model.expressions import Scope
from flowdsp.model.formulas.size import check_size
from flowdsp.model.formulas.wiring import wired
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Group, Input, Instance, Netlist
from flowdsp.model.scopes import scope_of, sizes_from
from flowdsp.model.shape_advice import advise_input_shape
from flowdsp.model.specs import Spec
from flowdsp.model.wires import entry_ports, in_port_order, refuse_signs

_FORMAT = params.optional(params.FORMAT)


class GivenInput(NamedTuple):
    """The type of the data for an input, and its rate in Hz if it has one."""

    type: SignalType
    hertz: float | None


def expand(
    graph: Graph,
    rates: Rates,
    given: Mapping[str, GivenInput],
    names: Scope,
    probes: Collection[str] = (),
) -> Netlist:
    """Return the netlist of a graph, without types or timing.

    Args:
        names: The graph's params.
        probes: Signals that will be asked for, beside the outputs.
    """
    check_size(graph, names)
    expansion = _Expander(rates, probes)
    expansion.open_outermost(graph, given, names)
    try:
        expansion.make_all()
    except ShapeError as error:
        nest = expansion.nest
        if item := nest.items.get(str(error.block)):
            sources = filter(None, (nest.port_if_made(ref) for ref, _ in item.wires))
            advise_input_shape(error, sources, nest.linked_instances())
        raise
    instances = expansion.nest.linked_instances()
    expansion.clocks.check()
    expansion.nest.link_groups()
    return Netlist(graph, rates, instances, expansion.nest.groups)


class _Expander:
    def __init__(self, rates: Rates, probes: Collection[str]) -> None:
        self.rates = rates
        self.probes = probes
        self.nest = Nest()
        self.clocks = RateInference(self.nest, rates)
        self.awaiting_shapes: list[Item] = []

    def open_outermost(self, graph: Graph, given: Mapping[str, GivenInput], names: Scope) -> None:
        level = Level("", names, Clock(), (graph,))
        blocks = wired(graph, names, self.probes)
        self.nest.groups[""] = Group(Spec(graph.name, graph), blocks, names, graph)
        for name, data in given.items():
            spec = graph.spec(name)
            with located(name, spec.origin):
                clock = self.clocks.input_clock(spec, data.hertz, names)
            block = Input({}, {}, clock, self.rates)
            block.type = data.type
            item = Item(name, spec, level, [], instance=Instance(name, spec, block, clock))
            self.clocks.offer(self.nest.add(item), clock)
        for item in self.nest.add_blocks(blocks, level, dict.fromkeys(given)):
            self.clocks.start(item)

    def make_all(self) -> None:
        """Make all that has a clock, and then look for more clocks or shapes, until all is made."""
        progress = True
        while progress:
            while self.clocks.clocked:
                item = self.clocks.clocked.popleft()
                if shape_inference.needs_shapes(item):
                    item.awaits_shapes = True
                    self.awaiting_shapes.append(item)
                    self.clocks.spread_backward_later(item)
                else:
                    self.make(item)
            progress = (
                self.clocks.spread_backward() or self.make_with_shapes() or self.clocks.anchor()
            )

    def make_with_shapes(self) -> bool:
        """Make some of the blocks that wait for shapes; return False if none waits."""
        if not self.awaiting_shapes:
            return False
        known = shape_inference.known_shapes(self.nest, self.awaiting_shapes)
        if not known:
            if self.clocks.anchor():  # a free source may be what they are waiting for
                return True
            known = shape_inference.break_loop(self.nest, self.awaiting_shapes)
        self.awaiting_shapes = [item for item in self.awaiting_shapes if item not in known]
        for item, types in known.items():
            item.awaits_shapes = False
            self.make(item, types)
        return True

    def make(self, item: Item, input_types: Sequence[SignalType] = ()) -> None:
        """Make the block, or open the graph, of an item whose clock is known."""
        assert item.clock
        if item.spec and not item.instance:
            with located(item.name, item.spec.origin):
                self.make_from_spec(item, item.spec, item.clock, input_types)
        if item.name not in self.nest.groups:
            self.clocks.spread_forward(item)

    def make_from_spec(
        self, item: Item, spec: Spec, clock: Clock, input_types: Sequence[SignalType]
    ) -> None:
        shapes = [kind.shape for kind in input_types]
        # In a block's own parameters, fs is the rate at which that block runs.
        names: Any = spec.names_in_scope(item.level.names)
        if clock != item.level.clock and not clock.analog:
            hertz = self.rates.hertz(clock)
            names = ChainMap({"fs": int(hertz) if hertz.is_integer() else hertz}, names)
        form = None if spec.format is None else params.read("format", _FORMAT, spec.format, names)
        if isinstance(spec.definition, Graph):
            graph = spec.definition
            graph.check_params(spec.params)
            values = expressions.resolve(spec.params, names, strict=False)
            ports = entry_ports(item.wires, graph.inputs, optional=graph.inputs)
            sizes = sizes_from(graph, dict(zip(ports, shapes, strict=False)))
            self.open(item, spec, graph, sizes | values, form)
            return
        assert spec.definition
        made = spec.definition(spec.params_as_written, names, clock, self.rates)
        if isinstance(made, Source) and made.rate and not clock.analog:
            # Its rate gave it its clock, so in that one parameter fs was still the graph's.
            vars(made)["rate"] = made.fs
        made.shapes = shapes
        if isinstance(made, Generator):
            made.are_complex = [kind.complex for kind in input_types]
        made.format = form
        generated = _set_up(made, spec.origin)
        if generated is not None:
            self.open(item, spec, generated, {}, made.format)
        else:
            assert isinstance(made, Block)
            item.instance = _instance(item, spec, made)

    def open(
        self, item: Item, spec: Spec, graph: Graph, values: Mapping[str, Any], form: Format | None
    ) -> None:
        """Put the blocks of a nested or a generated graph in the place of an item."""
        assert item.clock
        item.level.check_room_for(graph)
        refuse_signs(item.wires)
        with_defaults = [name for name in graph.inputs if graph.wires(name)]
        ports = entry_ports(item.wires, graph.inputs, optional=with_defaults)
        clock = self.clocks.graph_clock(item, graph, ports, values)
        hertz = self.rates.hertz(clock)
        if graph.fs is not None and not same_rate(graph.fs, hertz):
            raise FrequencyError(
                f"its graph is made for {graph.fs:.10g} Hz, but would run at {hertz:.10g} Hz",
                "Give both graphs the same fs, or resample the signal.",
            )
        names = scope_of(graph, values, hertz)
        level = Level(item.name + "/", names, clock, (*item.level.graphs, graph))
        if graph is not spec.definition:
            level.origin = spec.origin
        inside = [probe for probe in self.probes if probe.startswith(level.prefix)]
        blocks = wired(graph, names, [probe.removeprefix(level.prefix) for probe in inside])
        self.nest.groups[item.name] = Group(spec, blocks, names, graph)
        self.nest.add_exits(item, blocks, level, form)
        fed = {port: ref for port, (ref, _) in zip(ports, item.wires, strict=True)}
        for inner in self.nest.add_blocks(blocks, level, fed):
            self.clocks.start(inner)
        if item.clocked_by:  # its clock came from behind, so it goes on backward from the outputs
            for name in item.exits.values():
                self.clocks.offer(self.nest.items[name], item.clock, item.clocked_by)


def _set_up(made: Definition, origin: str | None) -> Graph | None:
    """Finish a block, and return its graph if it is a generator."""
    try:
        made.setup()
        if not isinstance(made, Generator):
            return None
        with called_from(origin if registry.is_built_in(type(made)) else None):
            return made.build()
    except (ArithmeticError, ValueError) as error:
        if not registry.is_built_in(type(made)):
            raise
        raise FlowError(
            f"its parameters cannot be worked with: {error}", "Choose less extreme values."
        ) from error


def _instance(item: Item, spec: Spec, block: Block) -> Instance:
    """Put an item's wires in the order of its block's ports, and return the block in its place."""
    item.wires = in_port_order(item.wires, block.inputs, block.repeats)
    block.signs = [ref.sign for ref, _ in item.wires]
    if not block.signed:
        refuse_signs(item.wires)
    if isinstance(block, Source) and block.analog is False and block.clock.analog:
        raise FlowError("it is sampled but joins an analog signal", "Give it analog: true.")
    output_clock = block.clock if block.keeps_rate else block.output_clock()
    if max(output_clock.rate.as_integer_ratio()) > limits.RATE_RATIO:
        raise FrequencyError(
            f"its rate is {output_clock.rate} of fs",
            f"Keep both terms of that ratio within {limits.RATE_RATIO}.",
        )
    return Instance(item.name, spec, block, output_clock)
