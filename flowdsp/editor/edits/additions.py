"""Adding blocks, inputs and outputs, and starting a file from equations."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

from flowdsp.editor.edits import wires
from flowdsp.editor.edits.graph_text import GraphText, Within, check_new_name, fresh_name
from flowdsp.editor.edits.mentions import GIVEN_NAMES, Named, mentions_in, names_in_use
from flowdsp.editor.edits.settings import block_value
from flowdsp.editor.edits.spelling import Stacked, word_or_number
from flowdsp.editor.edits.wires import PortKey
from flowdsp.errors import FlowError, brief
from flowdsp.files.graph_reader import SUFFIXES
from flowdsp.model.expressions import plain
from flowdsp.model.formulas.equations import graph_of_equations
from flowdsp.model.graph import find_type

_EQUATION = re.compile(r"([^\W\d]\w*)\s*(?:\[n\]|\(n\))?\s*=(?!=)(.*)", re.DOTALL)


def add_block(
    text: str,
    type_or_formula: str,
    name: str | None = None,
    params: Mapping[str, Any] | None = None,
    *,
    within: Within = (),
) -> tuple[str, str]:
    """Add a block with open ports, and return the text and the block's name.

    A formula may name itself, as in ``y = x + a * y[n-1]``.
    """
    graph = GraphText(text, within)
    name = _add_block(graph, type_or_formula, name, params or {}, None)
    return graph.text, name


def _add_block(
    graph: GraphText, kind: str, name: str | None, params: Mapping[str, Any], place: int | None
) -> str:
    kind = kind.strip()
    equation = _EQUATION.fullmatch(kind)
    if equation:
        name, kind = name or equation[1], equation[2].strip()
    if not kind:
        raise FlowError("the block has no type", "Give one, such as gain, or a formula.")
    values = {key: block_value(key, value) for key, value in params.items()}
    values = {key: value for key, value in values.items() if value is not None}
    body: Any
    if not equation and _is_type(graph, kind):
        stem = re.sub(r"\W+", "_", PurePosixPath(kind).stem.lower())
        stem = stem if stem.isidentifier() else "block"
        body = {"type": kind, **values}
    else:
        stem = "formula"
        body = {"formula": word_or_number(kind), **values} if values else word_or_number(kind)
    if name is None:
        name = fresh_name(stem, names_in_use(graph), is_numbered=True)
    check_new_signal(graph, name)
    graph.add_block(name, body, place)
    return name


def _is_type(graph: GraphText, kind: str) -> bool:
    if kind.lower().endswith(SUFFIXES) or kind in graph.visible_graphs():
        return True
    if re.fullmatch(r"[\w ]+", kind) and graph.interface_of_type(kind):
        return True
    if kind.isidentifier() and kind not in {*graph.signals, *graph.params, *GIVEN_NAMES}:
        find_type(kind, graph.visible_graphs())  # which suggests the type that was meant
    return False


def check_new_signal(graph: GraphText, name: str) -> None:
    """Refuse a name that is taken, or that formulas already use for something else."""
    mentions = mentions_in(graph)
    given = {each.name for each in mentions if each.name in GIVEN_NAMES}
    read_outputs = {each.name for each in mentions if each.is_wire and each.named == Named.OUTPUT}
    check_new_name(name, {*graph.signals, *graph.params, *given, *read_outputs})


def add_input(text: str, name: str | None = None, *, within: Within = ()) -> tuple[str, str]:
    """Add an input, and return the text and the input's name."""
    graph = GraphText(text, within)
    if name is None:
        name = fresh_name("x", names_in_use(graph))
    check_new_signal(graph, name)
    graph.add_port("inputs", name)
    return graph.text, name


def add_output(
    text: str, name: str | None = None, source: str | None = None, *, within: Within = ()
) -> tuple[str, str]:
    """Add an output, and return the text and the output's name.

    Without a `source` it carries the signal of its own name, and is open while there is none.
    """
    graph = GraphText(text, within)
    if name is None:
        name = fresh_name("y", names_in_use(graph) - {source} | graph.table("outputs").keys())
    check_new_name(name, {*graph.table("outputs"), *graph.params})
    wires.wire_output(graph, source or name, name)
    return graph.text, name


def insert_on_wire(
    text: str,
    block: str,
    source: str,
    target: str,
    port: PortKey | None = None,
    *,
    within: Within = (),
) -> str:
    """Put a block into the wire from `source` to a port of `target`. Other branches stay.

    Args:
        block: The name of a block, or else the type of a new one.
        target: A block or, with no `port`, an output.
    """
    graph = GraphText(text, within)
    source = source.strip().lstrip("+-")
    if block not in graph.blocks:
        block = _add_block(graph, block, None, {}, _place_between(graph, source, target))
    if block in (target, source.partition(".")[0]):
        raise FlowError("it is at an end of this wire already", "Choose another wire.", block)
    _feed_target(graph, block, source, target, port)
    wires.wire(graph, source, block, _first_open_port(graph, block))
    return graph.text


def _place_between(graph: GraphText, source: str, target: str) -> int | None:
    names = list(graph.blocks)
    if (before := source.partition(".")[0]) in names:
        return names.index(before) + 1
    return names.index(target) if target in names else None


def _first_open_port(graph: GraphText, block: str) -> PortKey:
    if graph.formula(block):
        missing = [x.signal for x in wires.wires_into(graph, block) if x.named == Named.NOTHING]
        return missing[0] if missing else 0
    interface = graph.interface(block)
    taken = [inlet.port for inlet in wires.inlets(graph, block)]
    if interface is None or interface.repeats:
        return len(taken) if interface else 0
    return next((port for port in interface.inputs if port not in taken), 0)


def _feed_target(
    graph: GraphText, block: str, source: str, target: str, port: PortKey | None
) -> None:
    """Put `block` in the place of `source`, which may be one signal of a formula there."""
    if target in graph.table("outputs") and (port is None or target not in graph.signals):
        found = wires.wires_into(graph, target, "outputs")
    elif target in graph.table("inputs"):
        found = wires.wires_into(graph, target, "inputs")
    elif graph.formula(target):
        found = wires.wires_into(graph, target)
    else:
        inlet = wires.inlet_at(graph, target, port or 0)
        if inlet and inlet.node.real.value.strip().lstrip("+-") == source:
            wires.wire(graph, block, target, port or 0)
            return
        found = [x for x in wires.wires_into(graph, target) if inlet and x.scalar is inlet.node]
    same = [x for x in found if _full_name(graph, x.signal) == _full_name(graph, source)]
    if not same:
        problem = f"no wire runs from {brief(source)} to that port of {brief(target)}"
        raise FlowError(problem, "Connect them first.")
    wires.redirect(graph, [(each, block) for each in same])


def _full_name(graph: GraphText, signal: str) -> str:
    """Return a signal's name with its port, where the block's name alone means the first."""
    interface = graph.interface(signal)
    return f"{signal}.{interface.outputs[0]}" if interface and interface.outputs else signal


def from_equations(equations: str) -> str:
    """Return a short graph file for a text such as ``a = 0.5; y = x + a * y[n-1]``."""
    model = graph_of_equations(equations, {}, "equations")
    inputs = {name: plain(model.spec(name).params) for name in model.inputs}
    formulas = {name: word_or_number(str(spec.formula)) for name, spec in model.blocks.items()}
    sections = {
        "fs": model.fs,
        "params": plain(model.params),
        "inputs": inputs if any(inputs.values()) else list(inputs),
        "outputs": list(model.outputs),
        "blocks": Stacked(formulas, is_aligned=True),
    }
    graph = GraphText("")
    for key, value in sections.items():
        if value:
            graph.set_key(key, value)
    return graph.text
