"""`GraphText`: one graph of a file as it is written, however unfinished or wrong it is."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from flowdsp.editor.edits.document import YamlDocument
from flowdsp.editor.edits.spelling import Stacked, data_of
from flowdsp.editor.edits.tree import YamlNode
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.files import graph_reader, library
from flowdsp.model import registry
from flowdsp.model.graph import Graph, check_name, find_type
from flowdsp.model.params import spelled

#: The names of the local graphs that lead from the top of a file to one graph.
Within = Sequence[str]
#: The keys of a graph in the order in which people write them.
KEY_ORDER = (
    "flowdsp name description fs oversample defaults params aliases checks controls "
    "inputs outputs show measures blocks graphs"
).split()
#: The keys of a block that are no parameters of its type.
BLOCK_KEYS = ("type", "formula", "in", "for", "chain", "label", "at", "format")
#: Stands for a missing signal where one cannot just be left out, as in a formula.
UNCONNECTED = "unconnected"


class WiringInterface(NamedTuple):
    """What wiring needs to know of a block's type. See `Definition` for `repeats`."""

    inputs: Sequence[str]
    outputs: Sequence[str]
    parameters: Collection[str]
    aliases: Mapping[str, str]
    repeats: bool = False
    subtracts: bool = False


class GraphText:
    """The graph at the top of a file, or a local graph in it."""

    def __init__(self, source: str | YamlDocument, within: Within = ()) -> None:
        self.document = YamlDocument(source) if isinstance(source, str) else source
        self.within = tuple(within)

    @property
    def text(self) -> str:
        return self.document.text

    @property
    def body(self) -> YamlNode:
        node = self.document.root
        for name in self.within:
            graphs = node.get("graphs")
            local = graphs.entries() if graphs else {}
            if name not in local:
                raise FlowError(f"there is no local graph {brief(name)}", suggest(name, local))
            node = local[name]
        return checked_mapping(node, "a graph")

    def table(self, section: str) -> dict[str, YamlNode]:
        """Return the entries of a section by name. Inputs and outputs may be listed instead."""
        node = self.body.get(section)
        if node is None:
            return {}
        if self.is_list(section):
            return {item.real.value: item for item in node.listed()}
        return node.entries()

    def is_list(self, section: str) -> bool:
        """Return whether the inputs or the outputs are only listed by name."""
        node = self.body.get(section)
        return section in ("inputs", "outputs") and node is not None and not node.is_mapping

    @property
    def blocks(self) -> dict[str, YamlNode]:
        return self.table("blocks")

    @property
    def signals(self) -> dict[str, YamlNode]:
        return self.table("inputs") | self.blocks

    @property
    def params(self) -> dict[str, YamlNode]:
        """The params, and their aliases, whose values are the params' names."""
        return self.table("params") | self.table("aliases")

    def find(self, section: str, name: str) -> YamlNode:
        table = self.table(section)
        if name not in table:
            raise FlowError(f"there is no {section[:-1]} {brief(name)}", suggest(name, table))
        return table[name]

    def set_key(self, key: str, value: Any) -> None:
        """Give one of the graph's own keys a value. A new key goes to its usual place."""
        body = self.body
        if old := body.get(key):
            self.document.put(body, old.name, value)
            return
        earlier = KEY_ORDER[: KEY_ORDER.index(key)] if key in KEY_ORDER else KEY_ORDER[:-2]
        places = [k + 1 for k, child in enumerate(body.children) if spelled(child.name) in earlier]
        self.document.put(body, key, value, max(places, default=0))

    def put(
        self,
        section: str,
        name: str,
        value: Any,
        place: int | None = None,
        lines: list[str] | None = None,
    ) -> None:
        """Give a name in a section a value. See `YamlDocument.put` for the rest."""
        node = self.body.get(section)
        if node is not None and node.real.children:
            self.document.put(checked_mapping(node, f"'{section}'"), name, value, place, lines)
            return
        if node is not None and node.kind != "list":
            checked_mapping(node, f"'{section}'")
        first = Stacked({name: value})
        if lines:
            first.original_lines[name] = lines
        is_short = section in ("defaults", "params", "outputs", "show", "aliases")
        self.set_key(section, dict(first) if is_short else first)

    def drop(self, section: str, name: str) -> None:
        """Remove a name from a section, if it is there, and the section with its last name."""
        while (node := self.table(section).get(name)) is not None:
            self.document.remove(
                node if len(self.table(section)) > 1 else self.find_section(section)
            )

    def find_section(self, key: str) -> YamlNode:
        node = self.body.get(key)
        assert node
        return node

    def spell_out(self, section: str) -> None:
        """Turn a list of inputs or outputs into a mapping that says the same."""
        node = self.body.get(section)
        if node is not None and not node.is_mapping and node.listed():
            names = [item.real.value for item in node.listed()]
            entries = [(name, {} if section == "inputs" else name) for name in names]
            self.document.list_to_mapping(node, entries)

    def add_port(self, section: str, name: str) -> None:
        """Add an input, or an output that carries the signal of its own name."""
        node = self.body.get(section)
        if node is None:
            self.set_key(section, [name])
        elif node.is_mapping and node.real.children:
            self.put(section, name, {} if section == "inputs" else name)
        elif node.is_mapping:
            self.document.replace(node, [name])
        else:
            self.document.append(node, name)

    def add_block(self, name: str, body: Any, place: int | None = None) -> None:
        """Add a block, in brackets or with a key a line, as the nearest one before it is."""
        if isinstance(body, dict):
            mappings = [node for node in self.blocks.values() if node.kind == "mapping"]
            body = Stacked(body) if mappings and not mappings[-1].is_flow else dict(body)
        self.put("blocks", name, body, place)

    def set_option(self, name: str, key: str, value: Any) -> None:
        """Give a key of a block or an input a value, in the long form if it had a short one."""
        if name not in self.blocks:
            self.spell_out("inputs")
        node = self.signals[name]
        if not node.is_mapping:
            formula = {} if node.is_null else {"formula": data_of(node)}
            self.document.replace(node, formula | {key: value})
            return
        # Parameters stand between the type and the wires, and what is only drawn comes last.
        later = {"in": ("label", "at"), "label": ("at",), "at": ()}.get(key, ("in", "label", "at"))
        keys = [spelled(child.name) for child in node.children]
        place = len(keys)
        while place > 1 and keys[place - 1] in later:
            place -= 1
        old = self.option(name, key)
        self.document.put(node, old.name if old else key, value, place)

    def option(self, name: str, key: str) -> YamlNode | None:
        """Return the value under a key of a block or an input."""
        node = self.signals[name]
        found = node.get(key)
        if found and found.name != key and (interface := self.interface(name)):
            # A parameter with a capital, such as Q, may have a namesake in lower case.
            return None if found.name in interface.parameters else found
        return found

    def drop_option(self, name: str, key: str) -> None:
        """Remove a key of a block or an input, and go back to the short form if that will do."""
        old = self.option(name, key)
        if old is None:
            return
        node = self.signals[name]
        rest = [child for child in node.entries().values() if child is not old]
        if node.is_flow and [spelled(child.name) for child in rest] == ["formula"]:
            self.document.replace(node, data_of(rest[0]))
        else:
            self.document.remove(old)
        inputs = self.body.get("inputs")
        if name not in self.blocks and inputs and inputs.is_flow:
            is_one_line = inputs.end <= self.document.line_end(inputs.start)
            if is_one_line and not any(child.entries() for child in inputs.children):
                self.document.replace(inputs, list(inputs.entries()))

    def formula(self, block: str) -> YamlNode | None:
        return formula_of(self.blocks[block]) if block in self.blocks else None

    def type_name(self, block: str) -> str:
        kind = self.blocks[block].get("type") if block in self.blocks else None
        return kind.real.value.strip() if kind else ""

    def interface(self, block: str) -> WiringInterface | None:
        return self.interface_of_type(self.type_name(block))

    def interface_of_type(self, kind: str) -> WiringInterface | None:
        """Return None for an unknown type, and for a path, since an edit opens no user's file."""
        if local := self.visible_graphs().get(kind):
            return local.own_interface() if local.is_graph() else None
        if not kind or kind.lower().endswith(graph_reader.SUFFIXES):
            return None
        if spelled(kind) in library.paths() and not {kind, spelled(kind)} & registry.TYPES.keys():
            return _library_interface(spelled(kind))
        try:
            found = find_type(kind)
        except FlowError:
            return None
        assert not isinstance(found, Graph)
        return WiringInterface(
            found.inputs,
            found.outputs,
            found.parameters,
            found.parameter_aliases,
            bool(found.repeats),
            getattr(found, "signed", False),
        )

    def own_interface(self) -> WiringInterface:
        inputs, outputs, params = (list(self.table(x)) for x in ("inputs", "outputs", "params"))
        aliases = {alias: node.real.value for alias, node in self.table("aliases").items()}
        return WiringInterface(inputs, outputs, params, aliases)

    def is_graph(self) -> bool:
        """Return whether a local graph is a mapping, or nothing yet."""
        try:
            return self.body is not None
        except FlowError:
            return False

    def inner(self, name: str) -> GraphText:
        return GraphText(self.document, (*self.within, name))

    def visible_graphs(self) -> dict[str, GraphText]:
        """Return the local graphs that its blocks may use: its own, and those above it."""
        visible = {}
        for depth, own in enumerate((*self.within, None)):
            outer = GraphText(self.document, self.within[:depth])
            for name in outer.table("graphs"):
                if name == own:
                    break
                visible[name] = outer.inner(name)
        return visible

    def with_local_graphs(self) -> Iterator[GraphText]:
        """Yield this graph and all that are written inside it."""
        yield self
        for name in self.table("graphs"):
            if self.inner(name).is_graph():
                yield from self.inner(name).with_local_graphs()


@functools.cache
def _library_interface(name: str) -> WiringInterface:
    return GraphText(library.paths()[name].read_text(encoding="utf-8")).own_interface()


def formula_of(block: YamlNode) -> YamlNode | None:
    if not block.is_mapping:
        return None if block.is_null else block
    return None if block.get("type") else block.get("formula")


def checked_mapping(node: YamlNode, what: str) -> YamlNode:
    if not node.is_mapping and not node.is_null:
        raise FlowError(f"{what} is not a mapping", "Write it as name: value pairs, in the text.")
    return node


def fresh_name(wish: str, taken: Collection[str], is_numbered: bool = False) -> str:
    """Return `wish` if it is free and need not be numbered, or else the like with a free number."""
    if not is_numbered and wish not in taken:
        return wish
    stem = re.sub(r"(?<=\D)\d+$", "", wish) if not is_numbered else wish
    if stem[-1].isdigit():
        stem += "_"
    numbered = (f"{stem}{number}" for number in itertools.count(1 if is_numbered else 2))
    return next(name for name in numbered if name not in taken)


def check_new_name(name: str, taken: Collection[str]) -> None:
    check_name(name)
    if name in taken:
        raise FlowError(f"the name {brief(name)} is already used", "Choose another one.")
    if name in ("fs", "<<") or re.fullmatch(rf"{UNCONNECTED}\d*", name):
        raise FlowError(f"the name '{name}' has a meaning of its own", "Choose another one.")
