"""From one group of a netlist to the nodes and nets of a sheet, not yet placed."""

from __future__ import annotations

import math
from collections import ChainMap, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from flowdsp.errors import FormulaPlace
from flowdsp.model.clocks import Clock
from flowdsp.model.netlist import Instance, Netlist, Port
from flowdsp.model.wires import Ref
from flowdsp.render.diagram.layout import mathematics, symbols, text
from flowdsp.render.diagram.layout.sheet import Link, LooseEnd, Net, Sheet, SheetNode
from flowdsp.render.diagram.layout.text import Text
from flowdsp.render.diagram.stand_ins import OpenEnd, StandIn

#: The inputs of these types may be taken in any order.
_SYMMETRIC = {"dot", "hypot", "and", "or", "xor", "min", "max"}
#: These types deal a signal out to parallel branches, or gather those.
_BANKS = {"commutator", "distributor", "split", "join", "stack"}
#: The labels of inputs, where they differ from the inputs' names.
_PORTS = {
    "select": ("if", "then", "else"),
    "compare": ("a", "b"),
    "divide": ("a", "b"),
    "pow": ("a", "b"),
    "complex": ("a", "b"),
}

#: The font size of a signal's name on its wire.
_NAME_SIZE = 13
#: A box grows by at most this factor to match another of its type.
_MOST_GROWTH = 1.6

#: Stands for the signal at an optional input that has none.
_UNFED = Port("", 1)
#: What enters a node: a signal, its sign, and the label of the port.
Input = tuple[Port, int, Text | None]


def prefix_of(path: str) -> str:
    """Return what the names of a group's blocks begin with."""
    return f"{path}/" if path else ""


def within(name: str, path: str) -> bool:
    """Return whether a block lies in a group, at any depth."""
    return not path or name.startswith(path + "/")


def members(netlist: Netlist) -> dict[str, list[str]]:
    """Return the names of the blocks and groups that each group holds itself, as written."""
    found = {}
    for path, group in netlist.groups.items():
        own = [name for name, spec in group.graph.blocks.items() if spec.definition is not OpenEnd]
        own += [f"{port}:format" for port in group.outputs]
        names = (prefix_of(path) + name for name in own)
        found[path] = [n for n in names if n in netlist.instances or n in netlist.groups]
    return found


def fed_inputs(netlist: Netlist, path: str) -> dict[str, Port]:
    """Return the inputs of a group that are not left to their defaults."""
    group = netlist.groups[path]
    if not path:
        return {name: Port(name) for name in netlist.inputs}
    return {
        name: port
        for name, port in group.inputs.items()
        if not (group.graph.wires(name) and within(port.block, path))
    }


def used_outputs(netlist: Netlist, path: str) -> dict[str, Port]:
    """Return the outputs of a group that lead somewhere."""
    used: set[Port] = set()
    for name, instance in netlist.instances.items():
        if not within(name, path):
            used.update(instance.sources)
    for name, group in netlist.groups.items():
        if within(path, name):
            used.update(group.outputs.values())
        elif not within(name + "/", path):
            used.update(group.inputs.values())
    outer = max((name for name in netlist.groups if within(path, name)), key=len)
    graph = netlist.groups[outer].graph
    outputs = netlist.groups[path].outputs
    refs = [wire.source for name in graph for wire in graph.wires(name)]
    refs += map(Ref.parse, graph.outputs.values())
    own = path.removeprefix(outer + "/")
    named = {ref.port or next(iter(outputs)) for ref in refs if ref.block == own}
    return {name: port for name, port in outputs.items() if port in used and name in named}


def style(netlist: Netlist, port: Port) -> str:
    instance = netlist.instances[port.block]
    if instance.clock.analog:
        return "analog"
    return "frame" if _shape(netlist, port) else "sample"


def _shape(netlist: Netlist, port: Port) -> tuple[int, ...]:
    """Return the shape of a signal. A frame of one element is drawn as a sample is."""
    types = netlist.instances[port.block].types
    shape = types[port.output].shape if types else ()
    return () if math.prod(shape) == 1 else shape


def signal(netlist: Netlist, port: Port) -> str:
    return netlist.instances[port.block].signal(port.output)


class SheetFiller:
    """Fills a sheet. `frames` has a ready node for each group that is drawn open.

    Attributes:
        nets: The net that starts where each signal is made.
        ports: The signal that each net carries.
        exits: The net on which a signal leaves a node, even one that only passes it through.
    """

    def __init__(self, netlist: Netlist, sheet: Sheet, frames: Mapping[str, SheetNode]) -> None:
        self.netlist, self.sheet, self.frames = netlist, sheet, frames
        self.nets: dict[Port, Net] = {}
        self.ports: dict[Net, Port] = {}
        self.exits: dict[tuple[str, Port], Net] = {}

    def fill(self, path: str, names: list[str]) -> None:
        """Add the group's inputs, the named blocks and the outputs, and connect them."""
        group = self.netlist.groups[path]
        prefix = prefix_of(path)
        for name, port in fed_inputs(self.netlist, path).items():
            spec = group.graph.spec(name)
            node = self.add_terminal(name, prefix, "input", port, spec.label)
            node.at = spec.at
            self.add_output(node, port)
        entries = [self.add_block(name, path) for name in names]
        outputs = used_outputs(self.netlist, path) if self.sheet.framed else group.outputs
        for name, port in outputs.items():
            entries.append((self.add_terminal(name, prefix, "output", port), [(port, 1, None)]))
        for node, inputs in entries:
            nets = ChainMap(self.passed_through(path, node), self.nets)
            named = self.named_inputs(path, node) if path and self.sheet.options.editing else {}
            for place, (port, sign, label) in enumerate(inputs):
                if named.get(port):
                    node.feed(named[port].pop(0), sign, label, place)
                elif port in nets:
                    node.feed(nets[port], sign, label, place)
                else:
                    node.loose.append(LooseEnd(place, label, is_needed=port != _UNFED))
        if not path and not self.sheet.options.editing:
            self.drop_idle_inputs()
        for node, _ in entries:
            self.fit(node)
        _size_alike([node for node, _ in entries])
        self.note_rates_and_shapes()
        self.note_names_of_formulas(path)
        if not self.sheet.framed:
            self.note_default_inputs(path)

    def drop_idle_inputs(self) -> None:
        """Remove each optional input that feeds only the defaults of other inputs."""
        for node in list(self.sheet.nodes):
            is_input = node.shape == "terminal" and node.outputs
            if is_input and self.netlist.groups[""].graph.wires(node.block) and not node.out.links:
                del self.sheet.nodes[node]

    def note_names_of_formulas(self, path: str) -> None:
        """Write the name of each formula over its wire, unless an output there has that name."""
        group = self.netlist.groups[path]
        for node in self.sheet.nodes:
            name = node.block.removeprefix(prefix_of(path))
            if node.shape in ("terminal", "frame") or name not in group.graph or not node.outputs:
                continue
            origin = group.graph.spec(name).origin
            own_name = name.rpartition("/")[2]
            is_named = isinstance(origin, FormulaPlace) and origin.owner == own_name
            is_output = group.outputs.get(name) == self.ports[node.out]
            if is_named and not is_output:
                rest = text.line(", ", node.out.note) if node.out.note else ""
                node.out.note = text.line(text.variable(own_name), rest, size=_NAME_SIZE)

    def note_default_inputs(self, path: str) -> None:
        """Where blocks stand in for an input, write the input's name over their wire."""
        for name, port in self.netlist.groups[path].inputs.items():
            net = self.nets.get(port)
            if net and net.links and net.source.kind != "input" and not net.source.inner:
                rest = text.line(", ", net.note) if net.note else ""
                net.note = text.small(text.variable(name), rest)

    def written_signals(self, path: str, node: SheetNode) -> list[Ref]:
        """Return the signals that enter a node, as its own graph names them."""
        graph = self.netlist.groups[path].graph
        name = node.block.removeprefix(prefix_of(path))
        if node.shape == "terminal":
            return [Ref.parse(graph.outputs[name])]
        return [wire.source for wire in graph.wires(name)] if name in graph else []

    def named_inputs(self, path: str, node: SheetNode) -> dict[Port, list[Net]]:
        """Return the group's inputs that enter a node, by signal. Two may carry the same one."""
        ports = self.netlist.groups[path].inputs
        found: dict[Port, list[Net]] = {}
        for ref in self.written_signals(path, node):
            if (port := ports.get(ref.block)) and (prefix_of(path) + ref.block, port) in self.exits:
                found.setdefault(port, []).append(self.exits[prefix_of(path) + ref.block, port])
        return found

    def passed_through(self, path: str, node: SheetNode) -> dict[Port, Net]:
        """Return the signals that reach a node through a group which only hands them on."""
        prefix = prefix_of(path)
        found = {}
        for ref in self.written_signals(path, node):
            source = prefix + ref.block
            if source in self.netlist.groups:
                outputs = self.netlist.groups[source].outputs
                port = outputs[ref.port or next(iter(outputs))]
                if (source, port) in self.exits:
                    found[port] = self.exits[source, port]
        return found

    def add_terminal(
        self, name: str, prefix: str, kind: str, port: Port, label: str | None = None
    ) -> SheetNode:
        analog = style(self.netlist, port) == "analog"
        node = symbols.terminal(name, prefix + name, kind, analog, label)
        if self.sheet.framed:  # it is only the point at which a wire crosses the frame
            node.caption = []
            node.half = 0
            node.up = node.down = 8
        return self.sheet.add(node)

    def add_output(self, node: SheetNode, port: Port, label: Text | None = None) -> None:
        net = Net(node, signal(self.netlist, port), style(self.netlist, port), label)
        node.outputs.append(net)
        self.ports[net] = port
        self.exits[node.block, port] = net
        if node.kind == "input":
            self.nets.setdefault(port, net)
        elif within(port.block + "/", node.block):
            self.nets[port] = net

    def add_block(self, name: str, path: str) -> tuple[SheetNode, list[Input]]:
        """Add a block with its outputs, and return what enters it."""
        netlist, options = self.netlist, self.sheet.options
        if name in netlist.instances:
            instance = netlist.instances[name]
            node = symbols.primitive(instance, options)
            inputs = _primitive_inputs(node, instance)
            outputs = {port: Port(name, place) for place, port in enumerate(instance.block.outputs)}
        else:
            node = self.frames.get(name) or symbols.nested(netlist, name, path, options)
            fed = fed_inputs(netlist, name)
            if options.editing:
                fed = {key: fed.get(key, _UNFED) for key in netlist.groups[name].graph.inputs}
            named = len(fed) > 1 and not node.inner
            inputs = [(port, 1, _port_label(key) if named else None) for key, port in fed.items()]
            outputs = (
                used_outputs(netlist, name) if node.inner else dict(netlist.groups[name].outputs)
            )
            node.ports_may_swap = not node.inner
        named = len(outputs) > 1 and not node.inner
        for key, port in outputs.items():
            shown = key.lstrip("y") if node.is_bank else key
            self.add_output(node, port, _port_label(shown) if named else None)
        return self.sheet.add(node), inputs

    def fit(self, node: SheetNode) -> None:
        """Leave out the ports that nothing uses, and make the node large enough."""
        if node.inner:
            ends = [s for s in node.inner.symbols if s.shape == "terminal"]
            pins: list[Link | Net] = [*node.inputs, *node.outputs]
            for pin, end in zip(pins, ends, strict=True):
                pin.offset = round(end.box.centre[1])
        elif node.shape == "box" and node.kind != "constant":
            if not self.sheet.options.editing:
                node.outputs = [net for net in node.outputs if net.links] or node.outputs[:1]
            if len(node.outputs) == 1 and str(node.out.port) == "y":
                node.out.port = None
            node.least = node.up
            node.fit()

    def note_rates_and_shapes(self) -> None:
        """Write the rate and the shape of a signal where they change."""
        instances = self.netlist.instances
        multirate = len({instances[port.block].clock for port in self.ports.values()}) > 1
        for node in self.sheet.nodes:
            if self.sheet.framed and node.kind == "input":
                continue
            sources = [self.ports[link.net] for link in node.inputs]
            clocks_in = [instances[port.block].clock for port in sources]
            shapes_in = [_shape(self.netlist, port) for port in sources]
            shows_rate = multirate and (sources or node.kind == "input")
            last_noted = None
            for net in node.outputs:
                clock = instances[self.ports[net].block].clock
                shape = _shape(self.netlist, self.ports[net])
                parts = []
                if shows_rate and clock not in (*clocks_in, last_noted) and not clock.analog:
                    last_noted = clock
                    parts.append(self.rate_text(clock))
                if shape and shape not in shapes_in and node.kind != "constant":
                    parts.append(text.line(f"[{' × '.join(map(str, shape))}]"))
                if parts and net.links and not node.inner:
                    net.note = text.small(text.joined(", ", parts))

    def rate_text(self, clock: Clock) -> Text:
        if self.sheet.options.rated:
            return text.frequency(self.netlist.rates.hertz(clock), rated=True)
        up, down = Fraction(clock.rate).as_integer_ratio()
        return text.line(f"{up} " if up > 1 else "", text.FS, f" / {down}" if down > 1 else "")


def _size_alike(nodes: list[SheetNode]) -> None:
    """Give the plain boxes of one type the size of the largest, if that is not much larger."""
    by_kind = defaultdict(list)
    for node in nodes:
        is_plain_box = node.shape == "box" and len(node.entries) == len(node.outputs) == 1
        if is_plain_box and node.kind != "delay":  # a long delay would widen every unit delay
            by_kind[node.kind].append(node)
    for boxes in by_kind.values():
        half, up = max(box.half for box in boxes), max(box.up for box in boxes)
        for box in boxes:
            if half <= _MOST_GROWTH * box.half and up <= _MOST_GROWTH * box.up:
                box.half = half
                box.least = box.up = box.down = up


def _primitive_inputs(node: SheetNode, instance: Instance) -> list[Input]:
    """Return what enters a built-in block, and note on its node how its ports may be drawn."""
    block, count = instance.block, len(instance.sources)
    ports = block.port_names if isinstance(block, StandIn) else block.inputs
    takes_more = block.takes_more if isinstance(block, StandIn) else block.repeats > 0
    node.takes_more = takes_more and (len(ports) == 1 or count < len(ports))
    symmetric = node.kind in _SYMMETRIC or node.shape == "circle"
    node.is_bank = node.kind in _BANKS
    names: Sequence[str | None] = [None] * count
    if node.is_bank and count > 1:
        names = [str(place) for place in range(count)]
    elif 1 < count <= len(ports) and not symmetric:
        names = _PORTS.get(node.kind, ports)
    node.ports_may_swap = not node.is_bank and (symmetric or all(names) or count < 2)
    labels = [_port_label(name) if name else None for name in names]
    return list(zip(instance.sources, block.signs, labels, strict=False))


def _port_label(name: str) -> Text:
    return text.small(mathematics.signal_name(name))
