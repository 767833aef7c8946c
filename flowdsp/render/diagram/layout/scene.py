"""The nodes and nets of one group of a netlist, not yet placed."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping, Sequence
from fractions import Fraction

from flowdsp.model.clocks import Clock
from flowdsp.model.netlist import Netlist, Port
from flowdsp.model.wires import Ref
from flowdsp.render.diagram.layout import symbols, text
from flowdsp.render.diagram.layout.sheet import Link, Net, Node, Sheet
from flowdsp.render.diagram.layout.text import Text

#: The inputs of these types may be taken in any order.
_SYMMETRIC = {"dot", "hypot", "and", "or", "xor", "min", "max"}
_BANKS = {"commutator", "distributor", "split", "join", "stack"}
_PORTS = {"select": ("if", "then", "else"), "compare": "ab", "divide": "ab"}


def within(name: str, path: str) -> bool:
    return not path or name.startswith(path + "/")


def members(netlist: Netlist) -> dict[str, list[str]]:
    """Return the names of the blocks and groups that each group holds itself, as written."""
    found = {}
    for path, group in netlist.groups.items():
        own = [*group.graph.blocks, *(f"{port}:format" for port in group.outputs)]
        names = (f"{path}/{name}" if path else name for name in own)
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
    used = {p for name, i in netlist.instances.items() if not within(name, path) for p in i.sources}
    for name, group in netlist.groups.items():
        if within(path, name):
            used.update(group.outputs.values())
        elif not within(name + "/", path):
            used.update(group.inputs.values())
    outer = max((name for name in netlist.groups if within(path, name)), key=len)
    graph, outputs = netlist.groups[outer].graph, netlist.groups[path].outputs
    refs = [wire.source for name in graph for wire in graph.wires(name)]
    refs += map(Ref.parse, graph.outputs.values())
    own = path.removeprefix(outer + "/")
    named = {ref.port or next(iter(outputs)) for ref in refs if ref.block == own}
    return {name: port for name, port in outputs.items() if port in used and name in named}


def style(netlist: Netlist, port: Port) -> str:
    instance = netlist.instances[port.block]
    if instance.clock.analog:
        return "analog"
    return "frame" if instance.types and instance.types[port.output].shape else "sample"


def signal(netlist: Netlist, port: Port) -> str:
    return netlist.instances[port.block].signal(port.output)


class Scene:
    """Fills a sheet. `frames` has a ready node for each group that is drawn open."""

    def __init__(self, netlist: Netlist, sheet: Sheet, frames: Mapping[str, Node]) -> None:
        self.netlist, self.sheet, self.frames = netlist, sheet, frames
        self.nets: dict[Port, Net] = {}
        self.ports: dict[Net, Port] = {}
        self.exits: dict[tuple[str, Port], Net] = {}

    def fill(self, path: str, names: list[str]) -> None:
        netlist, group = self.netlist, self.netlist.groups[path]
        prefix = path + "/" * bool(path)
        for name, port in fed_inputs(netlist, path).items():
            spec = group.graph.spec(name)
            node = self.terminal(name, prefix, "input", port, spec.label)
            node.at = spec.at
            self.emit(node, port)
        entries = [self.block(name, path) for name in names]
        outputs = used_outputs(netlist, path) if self.sheet.framed else group.outputs
        for name, port in outputs.items():
            entries.append((self.terminal(name, prefix, "output", port), [(port, 1, None)]))
        for node, inputs in entries:
            nets = ChainMap(self.passed(path, node), self.nets)
            for port, sign, label in inputs:
                node.feed(nets[port], sign, label)
        for node in [
            node
            for node in self.sheet.nodes
            if node.shape == "terminal" and node.outputs and not path
        ]:
            if group.graph.wires(node.block) and not node.out.links:  # it only made other defaults
                del self.sheet.nodes[node]
        for node, _ in entries:
            self.shape(node)
        self.annotate()
        for name, port in group.inputs.items() if not self.sheet.framed else ():
            net = self.nets.get(port)
            if net and net.links and net.source.kind != "input" and not net.source.inner:
                rest = text.line(", ", net.note) if net.note else ""
                net.note = text.small(text.variable(name), rest)

    def passed(self, path: str, node: Node) -> dict[Port, Net]:
        """Return the signals that reach a node through a group which only hands them on."""
        graph, prefix = self.netlist.groups[path].graph, path + "/" * bool(path)
        name = node.block.removeprefix(prefix)
        if node.shape == "terminal":
            refs = [Ref.parse(graph.outputs[name])]
        else:
            refs = [wire.source for wire in graph.wires(name)] if name in graph else []
        found = {}
        for ref in (ref for ref in refs if prefix + ref.block in self.netlist.groups):
            outputs = self.netlist.groups[prefix + ref.block].outputs
            port = outputs[ref.port or next(iter(outputs))]
            if net := self.exits.get((prefix + ref.block, port)):
                found[port] = net
        return found

    def terminal(
        self, name: str, prefix: str, kind: str, port: Port, label: str | None = None
    ) -> Node:
        analog = style(self.netlist, port) == "analog"
        node = symbols.terminal(name, prefix + name, kind, analog, label)
        if self.sheet.framed:
            node.caption, node.half, node.up, node.down = [], 0, 8, 8
        return self.sheet.add(node)

    def emit(self, node: Node, port: Port, label: Text | None = None) -> None:
        net = Net(node, signal(self.netlist, port), style(self.netlist, port), label)
        node.outputs.append(net)
        self.ports[net], self.exits[node.block, port] = port, net
        if node.kind == "input" or within(port.block + "/", node.block):
            self.nets[port] = net if node.kind != "input" else self.nets.get(port, net)

    def block(self, name: str, path: str) -> tuple[Node, list[tuple[Port, int, Text | None]]]:
        """Add a block with its outputs, and return what enters it."""
        netlist, options = self.netlist, self.sheet.options
        if instance := netlist.instances.get(name):
            node, block = symbols.primitive(instance, options), instance.block
            outputs = {port: Port(name, place) for place, port in enumerate(block.outputs)}
            names: Sequence[str | None] = [None] * len(instance.sources)
            if len(block.inputs) >= len(names) > 1 and node.kind not in _SYMMETRIC:
                names = _PORTS.get(node.kind, block.inputs)
            node.banked = node.kind in _BANKS
            node.loose = not node.banked and (
                node.kind in _SYMMETRIC or all(names) or len(names) < 2
            )
            if node.banked and len(names) > 1:
                names = list(map(str, range(len(names))))
            labels = [_port(name) if name else None for name in names]
            inputs = list(zip(instance.sources, block.signs, labels, strict=False))
        else:
            group, fed = netlist.groups[name], fed_inputs(netlist, name)
            node = self.frames.get(name) or symbols.nested(netlist, name, path, options)
            named = len(fed) > 1 and not node.inner
            inputs = [(port, 1, _port(key) if named else None) for key, port in fed.items()]
            outputs = used_outputs(netlist, name) if node.inner else dict(group.outputs)
            node.loose = not node.inner
        for key, port in outputs.items():
            key = key.lstrip("y") if node.banked else key
            self.emit(node, port, _port(key) if len(outputs) > 1 and not node.inner else None)
        return self.sheet.add(node), inputs

    def shape(self, node: Node) -> None:
        """Leave out the ports that nothing uses, and make the node large enough."""
        if node.inner:
            ends = [s for s in node.inner.symbols if s.shape == "terminal"]
            pins: list[Link | Net] = [*node.inputs, *node.outputs]
            for pin, end in zip(pins, ends, strict=True):
                pin.offset = round(end.box.centre[1])
        elif node.shape == "box":
            node.outputs = [net for net in node.outputs if net.links] or node.outputs[:1]
            if len(node.outputs) == 1 and str(node.out.port) == "y":
                node.out.port = None
            node.least = node.up
            node.fit()

    def annotate(self) -> None:
        """Write the rate and the shape of a signal where they change."""
        instances = self.netlist.instances
        clocks = {instances[port.block].clock for port in self.ports.values()}
        for node in self.sheet.nodes:
            before = [self.ports[link.net] for link in node.inputs]
            said = None
            for net in node.outputs if not (self.sheet.framed and node.kind == "input") else []:
                port, parts = self.ports[net], list[Text]()
                clock, shape = instances[port.block].clock, self.shape_of(port)
                changed = all(instances[p.block].clock != clock for p in before)
                changed &= bool(before) or node.kind == "input"
                if changed and len(clocks) > 1 and not clock.analog and clock != said:
                    said = clock
                    parts.append(self.rate(clock))
                if shape and shape not in map(self.shape_of, before) and node.kind != "constant":
                    parts.append(text.line(f"[{' × '.join(map(str, shape))}]"))
                if parts and net.links and not node.inner:
                    net.note = text.small(parts[0], *(text.line(", ", p) for p in parts[1:]))

    def shape_of(self, port: Port) -> tuple[int, ...]:
        types = self.netlist.instances[port.block].types
        return types[port.output].shape if types else ()

    def rate(self, clock: Clock) -> Text:
        if self.sheet.options.rated:
            return text.frequency(self.netlist.rates.hertz(clock), rated=True)
        up, down = Fraction(clock.rate).as_integer_ratio()
        return text.line(f"{up} " * (up > 1), text.FS, f" / {down}" * (down > 1))


def _port(name: str) -> Text:
    return text.small(text.variable(name))
