"""From a netlist to text in Graphviz's DOT language. Graphviz does its own layout."""

from __future__ import annotations

import itertools

from flowdsp.errors import FormulaPlace
from flowdsp.model.netlist import Instance, Netlist, Port, is_invented
from flowdsp.render.diagram.layout import scene, symbols
from flowdsp.render.diagram.layout.sheet import DrawOptions, SheetNode
from flowdsp.render.diagram.layout.text import Text, line

#: Unicode superscripts and subscripts, by the `shift` of a run of text.
_SCRIPTS = {
    1: str.maketrans("0123456789−T", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵀ"),
    -1: str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
    0: {},
}
_OPERATORS = {"plus": '"+"', "times": '"×"'}
_SHAPES = {"triangle": "triangle, orientation=270", "circle": "circle", "terminal": "plaintext"}
_STYLES = {"analog": ['color="#c2570c"'], "frame": ["penwidth=2.5"], "sample": []}


def _quoted(*lines: str) -> str:
    return '"' + "\\n".join(s.replace("\\", "\\\\").replace('"', '\\"') for s in lines) + '"'


def _plain(text: Text) -> str:
    pieces = []
    for shift, runs in itertools.groupby(text.runs, lambda run: run.shift):
        piece = "".join(run.text for run in runs)
        if shift > 0 and not all(ord(character) in _SCRIPTS[1] for character in piece):
            pieces.append(f"^({piece})" if len(piece) > 1 else f"^{piece}")
        else:
            pieces.append(piece.translate(_SCRIPTS[shift]))
    return "".join(pieces)


def _label(lines: list[Text]) -> str:
    rows = []
    for each in lines:
        rows.append(_plain(each).replace("&", "&amp;"))
        if each.bar:
            rows.append("─" * round(each.bar / each.size + 1))
    return _quoted(*rows)


def _node(name: str, node: SheetNode) -> str:
    words = node.lines + node.caption
    shape = _SHAPES.get(node.shape, "box")
    if node.icon in _OPERATORS:
        beside = f", xlabel={_label(words)}" if words else ""
        return f"{_quoted(name)} [shape={shape}, label={_OPERATORS[node.icon]}{beside}];"
    if node.icon:
        # DOT has no icons, so the block is a box, which names its type if its words do not.
        shape = "box"
        if node.icon not in ("rotor", "adc", "dac"):
            words = [symbols.title(node.kind, None), *node.caption]
    return f"{_quoted(name)} [shape={shape}, label={_label(words)}];"


def _edge(source: str, target: str, style: str, head_label: str, name: str) -> str:
    attributes = list(_STYLES[style])
    if name:
        attributes.append(f"label={_label([line(name)])}")
    if head_label:
        attributes.append(f"headlabel={_quoted(head_label)}")
    listed = f" [{', '.join(attributes)}]" if attributes else ""
    return f"{_quoted(source)} -> {_quoted(target)}{listed};"


def _input_labels(instance: Instance) -> list[str]:
    """Return the label of each arrow into a block: a minus sign, the input's name, or nothing."""
    block, count = instance.block, len(instance.sources)
    names = block.inputs if 1 < count <= len(block.inputs) else [""] * count
    return ["−" if block.signs[place] < 0 else names[place] for place in range(count)]


def _formula_name(netlist: Netlist, port: Port) -> str:
    """Return the name of the formula that defines a signal, or "" if none does."""
    origin = netlist.instances[port.block].spec.origin
    name = port.block.rpartition("/")[2]
    return name if isinstance(origin, FormulaPlace) and origin.owner == name else ""


def dot(netlist: Netlist, options: DrawOptions, opened: list[str]) -> str:
    """Return a digraph with a cluster for each open group. An output is called ``.NAME``."""
    path = options.inside
    prefix = scene.prefix_of(path)
    top = netlist.groups[path]
    members = scene.members(netlist)
    lines = [f"digraph {_quoted(path or netlist.graph.name)} {{", "rankdir=LR;"]
    drivers: dict[Port, str] = {}  # the DOT node that each signal comes from
    edges: list[tuple[Port, str, str]] = []  # signal, target node, label at the arrow's head
    numbers: dict[str, int] = {}

    def node_id(name: str) -> str:
        """Return a block's name, or a number like ``..3`` if that was invented."""
        if any(map(is_invented, name.split("/"))):
            return f"..{numbers.setdefault(name, len(numbers) + 1)}"
        return name

    def add_members(outer: str) -> None:
        for block in members[outer]:
            if block in opened:
                title = _label([symbols.title(block, netlist.groups[block].spec.label)])
                lines.append(f"subgraph {_quoted('cluster_' + node_id(block))} {{ label={title};")
                add_members(block)
                lines.append("}")
            elif block in netlist.instances:
                instance = netlist.instances[block]
                lines.append(_node(node_id(block), symbols.primitive(instance, options)))
                for place in range(len(instance.block.outputs)):
                    drivers[Port(block, place)] = block
                for port, label in zip(instance.sources, _input_labels(instance), strict=True):
                    edges.append((port, block, label))
            else:
                lines.append(_node(node_id(block), symbols.nested(netlist, block, outer, options)))
                for port in netlist.groups[block].outputs.values():
                    if scene.within(port.block, block):
                        drivers[port] = block
                fed = scene.fed_inputs(netlist, block)
                for name, port in fed.items():
                    edges.append((port, block, name if len(fed) > 1 else ""))

    for name, port in scene.fed_inputs(netlist, path).items():
        drivers[port] = prefix + name
        node = symbols.terminal(name, name, "input", False, top.graph.spec(name).label)
        lines.append(_node(node_id(prefix + name), node))
    add_members(path)
    for name, port in top.outputs.items():
        lines.append(
            _node(node_id(f"{path}.{name}"), symbols.terminal(name, name, "output", False))
        )
        edges.append((port, f"{path}.{name}", ""))
    for port, target, label in edges:
        name = _formula_name(netlist, port)
        if target == f"{path}.{name}":  # the output shows that name already
            name = ""
        ends = node_id(drivers[port]), node_id(target)
        lines.append(_edge(*ends, scene.style(netlist, port), label, name))
    return "\n  ".join(lines) + "\n}\n"
