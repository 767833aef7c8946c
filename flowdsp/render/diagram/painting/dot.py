"""A netlist in Graphviz's DOT language, which places it by its own rules."""

from __future__ import annotations

from flowdsp.model.netlist import Netlist, Port
from flowdsp.render.diagram.layout import scene, symbols
from flowdsp.render.diagram.layout.sheet import Node, Options
from flowdsp.render.diagram.layout.text import Text

_SCRIPTS = {
    1: str.maketrans("0123456789−T", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵀ"),
    -1: str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
    0: {},
}
_SHAPES = {"triangle": "triangle, orientation=270", "circle": "circle", "terminal": "plaintext"}
_STYLES = {"analog": ['color="#c2570c"'], "frame": ["penwidth=2.5"], "sample": []}


def _quoted(*lines: str) -> str:
    return '"' + "\\n".join(s.replace("\\", "\\\\").replace('"', '\\"') for s in lines) + '"'


def _label(lines: list[Text]) -> str:
    plain = ("".join(run.text.translate(_SCRIPTS[run.shift]) for run in t.runs) for t in lines)
    return _quoted(*(line.replace("&", "&amp;") for line in plain))


def _node(name: str, node: Node) -> str:
    sign = {"plus": '"+"', "times": '"×"'}.get(node.icon)
    words = node.lines + node.caption
    if node.icon and not sign and node.icon not in ("rotor", "adc", "dac"):
        words = [symbols.title(node.kind, None), *node.caption]
    shape = "box" if node.icon and not sign else _SHAPES.get(node.shape, "box")
    beside = f", xlabel={_label(words)}" if sign and words else ""
    return f"{_quoted(name)} [shape={shape}, label={sign or _label(words)}{beside}];"


def dot(netlist: Netlist, options: Options, opened: list[str]) -> str:
    """Return a digraph with a cluster for each open group. An output is called ``.NAME``."""
    path, members = options.inside, scene.members(netlist)
    prefix, top = path + "/" * bool(path), netlist.groups[path]
    lines = [f"digraph {_quoted(path or netlist.graph.name)} {{", "rankdir=LR;"]
    makers: dict[Port, str] = {}
    edges: list[tuple[Port, str, str]] = []
    for name, port in scene.fed_inputs(netlist, path).items():
        makers[port] = prefix + name
        node = symbols.terminal(name, name, "input", False, top.graph.spec(name).label)
        lines.append(_node(prefix + name, node))
    waiting: list[tuple[str, str | None]] = [(path, name) for name in reversed(members[path])]
    while waiting:
        outer, block = waiting.pop()
        if block is None:
            lines.append("}")
        elif block in opened:
            title = _label([symbols.title(block, netlist.groups[block].spec.label)])
            lines.append(f"subgraph {_quoted('cluster_' + block)} {{ label={title};")
            waiting += [(block, name) for name in (None, *reversed(members[block]))]
        elif instance := netlist.instances.get(block):
            lines.append(_node(block, symbols.primitive(instance, options)))
            makers |= {Port(block, place): block for place in range(len(instance.block.outputs))}
            named = len(instance.block.inputs) >= len(instance.sources) > 1
            for place, port in enumerate(instance.sources):
                word = instance.block.inputs[place] if named else ""
                edges.append((port, block, "−" if instance.block.signs[place] < 0 else word))
        else:
            group, fed = netlist.groups[block], scene.fed_inputs(netlist, block)
            lines.append(_node(block, symbols.nested(netlist, block, outer, options)))
            makers |= {p: block for p in group.outputs.values() if scene.within(p.block, block)}
            edges += [(port, block, name * (len(fed) > 1)) for name, port in fed.items()]
    for name, port in top.outputs.items():
        lines.append(_node(f"{path}.{name}", symbols.terminal(name, name, "output", False)))
        edges.append((port, f"{path}.{name}", ""))
    for port, target, word in edges:
        looks = _STYLES[scene.style(netlist, port)] + [f"headlabel={_quoted(word)}"] * bool(word)
        listed = f" [{', '.join(looks)}]" * bool(looks)
        lines.append(f"{_quoted(makers[port])} -> {_quoted(target)}{listed};")
    return "\n  ".join(lines) + "\n}\n"
