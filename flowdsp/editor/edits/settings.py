"""Setting values: the keys of a block, params, controls, pins and the keys of the graph.

A value is a number, a list or a mapping, or the text that a user typed for one. None, or a text
of only spaces, removes the key.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any

from flowdsp.editor.edits import wires
from flowdsp.editor.edits.graph_text import GraphText, Within, check_new_name
from flowdsp.editor.edits.mentions import GIVEN_NAMES, Named, mentions_in, rewordings
from flowdsp.editor.edits.spelling import data_of, inline, typed, word_or_number
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.files import graph_reader
from flowdsp.model.params import spelled

_TABLES = ("defaults", "checks", "show", "measures", "aliases")


def _value(given: Any) -> Any:
    return None if isinstance(given, str) and not given.strip() else typed(given)


def block_value(key: str, given: Any) -> Any:
    """Return what is written for a key of a block. A label or a formula is never read as a list."""
    if key not in ("label", "formula") or given is None:
        return _value(given)
    text = str(given).strip()
    if not text:
        return None
    return text if key == "label" else word_or_number(text)


def set_block_key(text: str, block: str, key: str, value: Any, *, within: Within = ()) -> str:
    """Set or remove a key of a block or an input: a parameter, `label`, `format`, `formula`...

    An adder also takes the key "signs", with a value such as ``+-``.
    """
    graph = GraphText(text, within)
    if block not in graph.signals:
        graph.find("blocks", block)
    interface = graph.interface(block)
    if key == "signs" and interface and interface.subtracts:
        wires.set_signs(graph, block, str(value or "+" * len(wires.inlets(graph, block))))
        return graph.text
    key = _written_key(graph, block, key)
    written = block_value(key, value)
    if key == "formula":
        _set_formula(graph, block, written)
    elif written is None:
        graph.drop_option(block, key)
    else:
        graph.set_option(block, key, written)
    return graph.text


def _written_key(graph: GraphText, block: str, key: str) -> str:
    """Return the other name of a parameter, if the block has it under that one."""
    if not key.strip() or key == "<<":
        raise FlowError(f"{brief(key)} cannot be a key", "Name a parameter.", block)
    interface = graph.interface(block)
    for alias, own in interface.aliases.items() if interface else ():
        for one, other in ((alias, own), (own, alias)):
            if key == one and graph.option(block, other):
                return other
    return key


def _set_formula(graph: GraphText, block: str, formula: Any) -> None:
    node = graph.find("blocks", block)
    if formula is None:
        raise FlowError("its formula is empty", "Write one, or delete the block.", block)
    if node.get("type"):
        raise FlowError("it has a type, and so no formula", "Add the formula as a block.", block)
    if node.is_mapping:
        graph.set_option(block, "formula", formula)
    else:
        graph.document.replace(node, formula)


def pin(text: str, block: str, x: float, y: float, *, within: Within = ()) -> str:
    """Pin a block or an input at a column and a row of the drawing."""
    if not math.isfinite(x + y):
        raise FlowError(f"it cannot be pinned at [{x}, {y}]", "Give finite numbers.", block)
    rounded = (round(float(each), 2) for each in (x, y))
    at = [int(each) if each.is_integer() else each for each in rounded]
    return set_block_key(text, block, "at", at, within=within)


def unpin(text: str, block: str, *, within: Within = ()) -> str:
    return set_block_key(text, block, "at", None, within=within)


def set_param(text: str, name: str, value: Any, *, within: Within = ()) -> str:
    """Give a param a value, under its own name or an alias. A new param is added."""
    graph = GraphText(text, within)
    name = _own_name(graph, name)
    if name not in graph.params:
        check_new_name(name, graph.signals)
        if not name.isidentifier():
            fix = "Use letters, digits and underscores, so that expressions can name it."
            raise FlowError(f"{brief(name)} cannot be the name of a param", fix)
    written = _value(value)
    if written is None:
        raise FlowError(f"the param '{name}' has no value", "Give it one, or remove it.")
    graph.put("params", name, written)
    return graph.text


def _own_name(graph: GraphText, param: str) -> str:
    alias = graph.table("aliases").get(param)
    return alias.real.value if alias else param


def remove_param(text: str, name: str, *, within: Within = ()) -> str:
    """Remove a param with its check, control and aliases. Its value takes its place in its uses."""
    graph = GraphText(text, within)
    name = _own_name(graph, name)
    dissolve_param(graph, name, data_of(graph.find("params", name)), ())
    return graph.text


def dissolve_param(graph: GraphText, name: str, value: Any, outer_params: Collection[str]) -> None:
    """Remove a param, and write a value into its uses. That may name params of an outer graph."""
    name = _own_name(graph, name)
    names = [name, *(alias for alias in graph.table("aliases") if _own_name(graph, alias) == name)]
    for section in ("checks", "controls"):
        for each in names:
            graph.drop(section, each)
    patches = []
    in_expressions = []
    for use in mentions_in(graph):
        is_own_entry = use.section == "params" and use.owner in names
        if use.named == Named.PARAM and use.name in names and not is_own_entry:
            if use.scalar.value.strip() == use.name:
                patches += graph.document.replacement(use.scalar, value)
            else:
                in_expressions.append((use, _as_expression(value, {*graph.params, *outer_params})))
    graph.document.apply([*patches, *rewordings(graph.document, in_expressions)])
    for each in names:
        graph.drop("aliases", each)
    graph.drop("params", name)


def _as_expression(value: Any, params: Collection[str]) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(_as_expression(item, params) for item in value) + "]"
    if not isinstance(value, str):
        return inline(value)
    is_word = value.isidentifier() and value not in {*params, *GIVEN_NAMES}
    return repr(value) if is_word else value


def set_control(text: str, name: str, control: Any, *, within: Within = ()) -> str:
    """Set or remove the control of a param: ``[low, high]``, or a mapping with a "range"."""
    graph = GraphText(text, within)
    own = _own_name(graph, name)
    graph.find("params", own)
    key = next((each for each in graph.table("controls") if _own_name(graph, each) == own), name)
    written = _value(control)
    if isinstance(written, dict):
        written = {option: item for option, item in written.items() if item not in (None, "")}
        if list(written) == ["range"]:
            written = written["range"]
    _set_entry(graph, "controls", key, written)
    return graph.text


def set_graph_key(text: str, key: str, value: Any, *, within: Within = ()) -> str:
    """Set or remove a key such as "fs" or "description", or an entry such as "defaults.fs"."""
    graph = GraphText(text, within)
    section, _, entry = key.partition(".")
    section = spelled(section)
    known = (*graph_reader.KEYS, *graph_reader.OFFER_KEYS)
    if section == "title" and section not in known:
        section = "name"
    if section not in known or (entry and section not in _TABLES):
        raise FlowError(f"a graph has no key {brief(key)}", suggest(key, known))
    is_text = section in ("name", "title", "description")
    written = block_value("label", value) if is_text else _value(value)
    if entry:
        _set_entry(graph, section, entry, written)
    elif written is not None:
        graph.set_key(section, written)
    elif old := graph.body.get(section):
        graph.document.remove(old)
    return graph.text


def _set_entry(graph: GraphText, section: str, name: str, value: Any) -> None:
    if value is None:
        graph.drop(section, name)
    else:
        graph.put(section, name, value)
