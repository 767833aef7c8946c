"""Opening nested graphs: their blocks go into one flat table, under names like ``outer/inner``.

Nothing here knows of rates or shapes. A port of a nested graph becomes an item that only passes
its signal on, and `Nest.port` follows a signal through such items to the block that makes it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from flowdsp import limits
from flowdsp.errors import FlowError, located
from flowdsp.ir.formats import Format
from flowdsp.model import registry
from flowdsp.model.blocks import Definition
from flowdsp.model.clocks import Clock
from flowdsp.model.expressions import Scope
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Group, Instance, Port, pick_output
from flowdsp.model.specs import Spec
from flowdsp.model.wires import Ref, Wire


@dataclass(eq=False)
class Level:
    """One graph in the nest.

    Attributes:
        prefix: What starts the names of its blocks.
        names: Its params.
        clock: The clock that its `fs` stands for.
        graphs: The graphs from the outermost down to this one.
        origin: For a generated graph, the line of the generator, to which its errors point.
    """

    prefix: str
    names: Scope
    clock: Clock
    graphs: tuple[Graph, ...]
    origin: str | None = None

    def check_room_for(self, graph: Graph) -> None:
        """Raise a `FlowError` unless a graph may be nested in this one."""
        if any(graph is each for each in self.graphs) or len(self.graphs) > limits.NESTING:
            raise FlowError(
                f"the graph '{graph.name}' contains itself, or nests over {limits.NESTING} deep",
                "Remove the block that includes it again.",
            )


@dataclass(eq=False, slots=True)
class Item:
    """A block on its way into the netlist.

    Attributes:
        spec: The block as it was written, or None if the item is a port of a nested graph.
        clock: The clock of its inputs, once that is known.
        output_clock: The clock of its outputs, once it has been made.
        clocking_wire: The place of the wire from which it took its clock.
        clocked_by: The block after it from which it took its clock, if that spread backward.
        awaits_shapes: Whether it has its clock, but cannot be made until its inputs have shapes.
        instance: What it became, if it is a built-in block.
        exits: If it became a nested graph, the item for each output of that graph.
    """

    name: str
    spec: Spec | None
    level: Level
    wires: list[Wire]
    clock: Clock | None = None
    output_clock: Clock | None = None
    clocking_wire: int = 0
    clocked_by: str = ""
    awaits_shapes: bool = False
    instance: Instance | None = None
    exits: dict[str, str] = field(default_factory=dict)

    @property
    def definition(self) -> type[Definition] | Graph | None:
        return self.spec.definition if self.spec else None


class Nest:
    """All the blocks that have been met so far.

    Attributes:
        users: For each item's name, the items that its outputs feed.
        groups: The graphs that have been opened, with the outermost under "".
    """

    def __init__(self) -> None:
        self.items: dict[str, Item] = {}
        self.users: dict[str, list[Item]] = defaultdict(list)
        self.groups: dict[str, Group] = {}

    def add(self, item: Item) -> Item:
        if item.name in self.items:
            raise FlowError(f"two blocks are called '{item.name}'", "Rename one of them.")
        if len(self.items) >= limits.BLOCKS:
            raise FlowError(
                f"the graph expands to more than {limits.BLOCKS} blocks", "Make it smaller."
            )
        self.items[item.name] = item
        for ref, _ in item.wires:
            self.users[ref.block].append(item)
            if ref.block in self.items:
                for exit_name in self.items[ref.block].exits.values():
                    self.users[exit_name].append(item)
        return item

    def add_blocks(self, graph: Graph, level: Level, fed: Mapping[str, Ref | None]) -> list[Item]:
        """Add the blocks and the inputs of a graph, and return the new items.

        Args:
            fed: The outer signal at each connected input. It is None for an input of the outermost
                graph that takes data, which has its item already.
        """
        unused = _replaced_defaults(graph, list(fed))
        new = []
        for name in graph:
            if name in unused or (name in fed and fed[name] is None):
                continue
            spec = graph.spec(name)
            wires = graph.wires(name)
            if level.prefix:
                wires = [
                    Wire(Ref(level.prefix + ref.block, ref.port, ref.sign), port)
                    for ref, port in wires
                ]
            if spec.definition is None:
                if outer := fed.get(name):
                    wires = [Wire(outer)]
                item = Item(level.prefix + name, None, level, wires)
            else:
                if level.origin and spec.origin is not level.origin:
                    spec = replace(spec, origin=level.origin)
                item = Item(level.prefix + name, spec, level, wires)
            new.append(self.add(item))
        return new

    def add_exits(self, item: Item, graph: Graph, level: Level, form: Format | None) -> None:
        """Add the outputs of an item's graph. With a format, each passes a `quantize` block."""
        assert item.spec
        item.exits = {port: f"{item.name}.{port}" for port in graph.outputs}
        for port, signal in graph.outputs.items():
            ref = Ref.parse(level.prefix + signal)
            if form is not None:
                spec = Spec(
                    "quantize",
                    registry.TYPES["quantize"],
                    format=form.spec(),
                    origin=item.spec.origin,
                )
                quantizer = self.add(Item(f"{level.prefix}{port}:format", spec, level, [Wire(ref)]))
                ref = Ref(quantizer.name)
            self.add(Item(item.exits[port], None, level, [Wire(ref)]))
            self.users[item.exits[port]] += self.users[item.name]

    def source_of(self, ref: Ref) -> Item | None:
        """Return the item that gives a signal; for an opened graph, that is one of its exits."""
        item = self.items.get(ref.block)
        if item and item.name in self.groups:
            return self.items[item.exits[pick_output(item.name, ref.port, list(item.exits))]]
        return item

    def port_if_made(self, ref: Ref) -> Port | None:
        """Follow a signal through the ports of nested graphs to the block that makes it."""
        item = self.items.get(ref.block)
        if item and item.instance and ref.port is None:  # as most signals are
            return Port(ref.block)
        for _ in range(len(self.items)):
            item = self.source_of(ref)
            assert item
            if item.instance:
                if ref.port is None:
                    return Port(item.name)
                outputs = item.instance.block.outputs
                return Port(item.name, outputs.index(pick_output(item.name, ref.port, outputs)))
            if item.spec:
                return None
            ref = item.wires[0].source
        raise FlowError(f"'{ref.block}' is wired to nothing but itself", "Put a delay in the loop.")

    def port(self, ref: Ref) -> Port:
        port = self.port_if_made(ref)
        assert port
        return port

    def linked_instances(self) -> dict[str, Instance]:
        """Return the instances made so far, with their sources filled in.

        A source that is not made yet is a port with an empty name.
        """
        instances = {}
        for item in self.items.values():
            if instance := item.instance:
                with located(item.name, instance.spec.origin):
                    instance.sources = [self.port_if_made(ref) or Port("") for ref, _ in item.wires]
                instances[item.name] = instance
        return instances

    def link_groups(self) -> None:
        """Once every block is made, find the port behind each input and output of each graph."""
        for path, group in self.groups.items():
            prefix = f"{path}/" if path else ""
            group.inputs = {
                name: self.port(Ref(prefix + name))
                for name in group.graph.inputs
                if prefix + name in self.items
            }
            for name, signal in group.graph.outputs.items():
                with located(None, group.graph.output_origins[name]):
                    group.outputs[name] = self.port(Ref(path, name) if path else Ref.parse(signal))


def _replaced_defaults(graph: Graph, fed: list[str]) -> set[str]:
    """Return the blocks that only make the default signals of inputs which are now fed."""
    replaced = [name for name in fed if graph.wires(name)]
    if not replaced:
        return set()
    outputs = [Ref.parse(signal).block for signal in graph.outputs.values()]
    return graph.upstream(replaced, set()) - graph.upstream(outputs + fed, set(fed))
