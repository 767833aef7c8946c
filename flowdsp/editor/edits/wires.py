"""Connecting and disconnecting.

A port is given by its name or its number, from 0. The ports of a formula are the signals in it,
numbered from left to right without the formula's own name. An input's one port is its default.
"""

from __future__ import annotations

import ast
from collections.abc import Iterable
from typing import NamedTuple

from flowdsp.editor.edits.graph_text import UNCONNECTED, GraphText, Within, fresh_name
from flowdsp.editor.edits.mentions import Mention, as_operand, mentions_in, rewordings
from flowdsp.editor.edits.spelling import data_of, word_or_number
from flowdsp.editor.edits.tree import YamlNode
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model import expressions
from flowdsp.model.graph import check_name

PortKey = int | str


class Inlet(NamedTuple):
    """An entry of `in`. `port` is the port's name if that is known, and else its number."""

    node: YamlNode
    port: PortKey
    is_named: bool


def connect(text: str, source: str, block: str, port: PortKey = 0, *, within: Within = ()) -> str:
    """Wire a signal to a port, in the place of what was there.

    The port after the last adds an input to an adder and the like. A port that subtracts goes on
    doing so, unless the signal has a sign of its own.
    """
    graph = GraphText(text, within)
    wire(graph, source, block, port)
    return graph.text


def connect_output(text: str, source: str, output: str, *, within: Within = ()) -> str:
    """Make an output carry a signal. An output that does not exist is added."""
    graph = GraphText(text, within)
    wire_output(graph, _checked_source(source), output)
    return graph.text


def disconnect(text: str, block: str, port: PortKey | None = 0, *, within: Within = ()) -> str:
    """Take the wire off a port of a block or, with no `port`, off an output."""
    graph = GraphText(text, within)
    if port is None or (block not in graph.signals and block in graph.table("outputs")):
        graph.find("outputs", block)
        wire_output(graph, UNCONNECTED, block)
    elif block in graph.table("inputs"):
        graph.drop_option(block, "default")
    elif graph.formula(block):
        leave_open(graph, formula_port(graph, block, port))
    elif inlet := inlet_at(graph, block, port):
        unwire(graph, block, inlet)
    return graph.text


def _checked_source(source: str) -> str:
    if not source.strip("+- \t\r\n"):
        raise FlowError("the wire has no source", "Name a signal, such as x or split.low.")
    return source.strip()


def wire(graph: GraphText, source: str, block: str, port: PortKey) -> None:
    source = _checked_source(source)
    if block in graph.table("inputs"):
        graph.set_option(block, "default", word_or_number(source))
    elif graph.formula(block):
        redirect(graph, [(each, source) for each in formula_port(graph, block, port)])
    else:
        _wire_inlet(graph, source, block, port)


def _wire_inlet(graph: GraphText, source: str, block: str, port: PortKey) -> None:
    node = graph.find("blocks", block)
    if (signals := node.get("in")) and signals.parent is not node:
        graph.set_option(block, "in", data_of(signals))  # its own, and no longer an anchor's
    if (inlet := inlet_at(graph, block, port)) is None:
        _add_inlet(graph, block, _port_key(graph, block, port), source.removeprefix("+"))
    else:
        if is_subtracted(graph, block, inlet) and not source.startswith(("+", "-")):
            source = negated(graph, source)
        graph.document.replace(inlet.node, word_or_number(source.removeprefix("+")))


def wire_output(graph: GraphText, source: str, output: str) -> None:
    old = graph.table("outputs").get(output)
    if old is None:
        check_name(output)
        if source == output:
            graph.add_port("outputs", output)
            return
    elif old.real.value == source:
        return
    graph.spell_out("outputs")
    graph.put("outputs", output, word_or_number(source))


def redirect(graph: GraphText, changes: list[tuple[Mention, str]]) -> None:
    """Put other signals in the places of some mentions. Outputs keep their names."""
    listed = {
        mention.owner: new
        for mention, new in changes
        if mention.section == "outputs" and graph.is_list("outputs")
    }
    others = [each for each in changes if each[0].section != "outputs" or not listed]
    for mention, _ in others:
        graph.document.refuse_shared(mention.scalar)
    graph.document.apply(rewordings(graph.document, others))
    for output, new in listed.items():
        wire_output(graph, new, output)


def leave_open(graph: GraphText, mentions: Iterable[Mention]) -> None:
    """Put a stand-in for each signal, with a name that tells the ports of one formula apart."""
    present = mentions_in(graph)
    stand_ins: dict[str, dict[str, str]] = {}
    changes = []
    for mention in mentions:
        given = stand_ins.setdefault(mention.owner, {})
        if mention.signal not in given:
            beside = {each.name for each in present if each.owner == mention.owner}
            given[mention.signal] = fresh_name(UNCONNECTED, {*beside, *given.values()})
        changes.append((mention, given[mention.signal]))
    redirect(graph, changes)


def wires_into(graph: GraphText, owner: str, section: str = "blocks") -> list[Mention]:
    here = (section, owner)
    return [x for x in mentions_in(graph) if x.is_wire and (x.section, x.owner) == here]


def formula_ports(graph: GraphText, block: str) -> list[str]:
    signals = (each.signal for each in wires_into(graph, block) if each.name != block)
    return list(dict.fromkeys(signals))


def formula_port(graph: GraphText, block: str, port: PortKey) -> list[Mention]:
    """Return the places in a formula of the signal at a port."""
    ports = formula_ports(graph, block)
    signal = ports[port] if isinstance(port, int) and 0 <= port < len(ports) else port
    found = [each for each in wires_into(graph, block) if each.signal == signal]
    if not found:
        problem = f"its formula has no input {brief(port)}"
        raise FlowError(problem, "Write the signal into the formula.", block)
    return found


def inlets(graph: GraphText, block: str) -> list[Inlet]:
    """Return the entries of a block's `in`, in the written order."""
    signals = graph.find("blocks", block).get("in")
    written: list[tuple[YamlNode, str | None]] = []
    for item in signals.listed() if signals else ():
        if item.is_mapping:
            written += [(x, port) for port, value in item.entries().items() for x in value.listed()]
        else:
            written += [(each, None) for each in item.listed()]
    interface = graph.interface(block)
    if interface and interface.repeats:
        return [Inlet(node, place, False) for place, (node, _) in enumerate(written)]
    named = [port for _, port in written]
    free = (port for port in (interface.inputs if interface else ()) if port not in named)
    return [
        Inlet(node, port or next(free, place), port is not None)
        for place, (node, port) in enumerate(written)
    ]


def _port_key(graph: GraphText, block: str, port: PortKey) -> PortKey:
    """Return a port as `Inlet.port` gives it."""
    present = inlets(graph, block)
    interface = graph.interface(block)
    if isinstance(port, int) and port < 0:
        raise FlowError(f"it has no input {port}", "Inputs are numbered from 0.", block)
    if interface is None:
        return present[port].port if isinstance(port, int) and port < len(present) else port
    if interface.repeats:
        if isinstance(port, int):
            return min(port, len(present))
        if port in interface.inputs:
            return len(present)
    elif isinstance(port, int) and port < len(interface.inputs):
        return interface.inputs[port]
    if port in interface.inputs or port in [inlet.port for inlet in present]:
        return port
    fix = suggest(port, interface.inputs) if interface.inputs else "It is a source."
    raise FlowError(f"it has no input {brief(port)}", fix, block)


def inlet_at(graph: GraphText, block: str, port: PortKey) -> Inlet | None:
    key = _port_key(graph, block, port)
    return next((inlet for inlet in inlets(graph, block) if inlet.port == key), None)


def _add_inlet(graph: GraphText, block: str, port: PortKey, source: str) -> None:
    present = inlets(graph, block)
    interface = graph.interface(block)
    order = list(interface.inputs) if interface else []
    taken = [inlet.port for inlet in present]
    is_next = isinstance(port, int) or port == next((x for x in order if x not in taken), None)
    signal = word_or_number(source)
    node = graph.option(block, "in")
    if isinstance(port, int) and port > len(present):
        _add_inlet(graph, block, len(present), UNCONNECTED)
        _add_inlet(graph, block, port, source)
    elif node is None or not present:
        graph.set_option(block, "in", signal if is_next else {port: signal})
    elif node.is_mapping and isinstance(port, str):
        earlier = order[: order.index(port)] if port in order else taken
        graph.document.put(node, port, signal, sum(key in earlier for key in node.entries()))
    elif node.is_mapping and interface:
        graph.document.append(list(node.entries().values())[-1], signal)
    elif is_next or isinstance(port, int):
        graph.document.append(node, signal)
    elif _name_ports(graph, block):
        _add_inlet(graph, block, port, source)
    else:
        graph.document.append(node, {port: signal})


def _name_ports(graph: GraphText, block: str) -> bool:
    """Turn `in` into a mapping by port if every port's name is known, and return whether so."""
    node = graph.option(block, "in")
    present = inlets(graph, block)
    if node is None or any(isinstance(inlet.port, int) for inlet in present):
        return False
    entries = [(str(inlet.port), word_or_number(inlet.node.real.value)) for inlet in present]
    graph.document.list_to_mapping(node, entries)
    return True


def unwire(graph: GraphText, block: str, inlet: Inlet) -> None:
    """Remove an entry of `in`. The others stay at their ports, except in an adder and the like."""
    present = inlets(graph, block)
    interface = graph.interface(block)
    place = [each.port for each in present].index(inlet.port)
    others_move = not all(each.is_named for each in present[place + 1 :]) or (
        inlet.is_named and not all(each.is_named for each in present)
    )
    if len(present) == 1:
        graph.drop_option(block, "in")
    elif not others_move or (interface and interface.repeats):
        node = inlet.node
        while node.parent and len(node.parent.children) == 1:
            node = node.parent
        graph.document.remove(node)
    elif _name_ports(graph, block):
        graph.document.remove(inlets(graph, block)[place].node)
    else:
        graph.document.replace(inlet.node, UNCONNECTED)


def is_subtracted(graph: GraphText, block: str, inlet: Inlet) -> bool:
    interface = graph.interface(block)
    entry = inlet.node.real.value.strip()
    if not (interface and interface.subtracts and entry.startswith("-")):
        return False
    try:
        return not isinstance(expressions.parse(entry), ast.BinOp) or entry[1:] in graph.signals
    except FlowError:
        return True


def negated(graph: GraphText, source: str) -> str:
    return "-" + (source if source.partition(".")[0] in graph.signals else as_operand(source))


def set_signs(graph: GraphText, block: str, signs: str) -> None:
    """Make an adder add or subtract each of its inputs, as a text such as ``+-`` says."""
    signs = "".join(signs.replace("\u2212", "-").replace(",", " ").split())
    count = len(inlets(graph, block))
    if len(signs) != count or signs.strip("+-"):
        fix = f"Write one + or - for each of its inputs, such as {'+' * count}."
        raise FlowError(f"its signs cannot be {brief(signs)}", fix, block)
    for place, sign in enumerate(signs):
        inlet = inlets(graph, block)[place]
        entry = inlet.node.real.value.strip()
        if is_subtracted(graph, block, inlet) != (sign == "-"):
            flipped = negated(graph, entry.removeprefix("+")) if sign == "-" else entry[1:].strip()
            graph.document.replace(inlet.node, word_or_number(flipped))
