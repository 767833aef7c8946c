"""Renaming a block, a port, a param or a local graph, so that all that names it follows."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from dataclasses import replace

from flowdsp.editor.edits.document import Patch
from flowdsp.editor.edits.graph_text import BLOCK_KEYS, GraphText, Within, check_new_name
from flowdsp.editor.edits.mentions import (
    GIVEN_NAMES,
    Mention,
    Named,
    Site,
    mentions_in,
    rewordings,
    types_in,
)
from flowdsp.editor.edits.tree import YamlNode
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model import expressions
from flowdsp.model.formulas.syntax import SAMPLE_NUMBER
from flowdsp.model.wires import Ref

_SECTIONS = {
    "block": "blocks",
    "input": "inputs",
    "output": "outputs",
    "param": "params",
    "graph": "graphs",
}


def rename(text: str, old: str, new: str, *, kind: str | None = None, within: Within = ()) -> str:
    """Rename something, in every place of the file that names it.

    An output that is only listed is its signal's name, so it follows that signal.

    Args:
        kind: "block", "input", "output", "param" or "graph". By default it is the first of these
            that has the name.
    """
    graph = GraphText(text, within)
    if kind is not None and kind not in _SECTIONS:
        raise FlowError(f"{brief(kind)} is nothing that can be renamed", suggest(kind, _SECTIONS))
    sections = [_SECTIONS[kind]] if kind else list(_SECTIONS.values())
    section = next((each for each in sections if old in graph.table(each)), None)
    if section is None:
        known = [name for each in sections for name in graph.table(each)]
        raise FlowError(f"no {kind or 'part'} is called {brief(old)}", suggest(old, known))
    if new.strip() != old:
        rename_in(graph, section, old, new.strip())
    return graph.text


def rename_in(graph: GraphText, section: str, old: str, new: str) -> None:
    if section == "outputs":
        graph.spell_out("outputs")
    renaming = _Renaming(graph, old, new)
    if section == "graphs":
        renaming.local_graph()
    elif section in ("params", "aliases"):
        renaming.param()
    elif section == "outputs":
        renaming.output()
    else:
        renaming.signal(section)
    graph.document.apply([*renaming.patches, *rewordings(graph.document, renaming.changes)])


def type_uses(graph: GraphText, name: str) -> Iterator[tuple[GraphText, Mention]]:
    """Yield the blocks and the calls, anywhere in the file, of one of a graph's local graphs."""
    for user in graph.with_local_graphs():
        meant = user.visible_graphs().get(name)
        if meant and meant.within == (*graph.within, name):
            for mention in mentions_in(user):
                if (mention.named, mention.name) == (Named.TYPE, name):
                    yield user, mention


class _Renaming:
    """Collects the changes to keys in `patches`, and those within scalars in `changes`."""

    def __init__(self, graph: GraphText, old: str, new: str) -> None:
        self.graph = graph
        self.old = old
        self.new = new
        self.mentions = mentions_in(graph)
        self.patches: list[Patch] = []
        self.changes: list[tuple[Mention, str]] = []

    def signal(self, section: str) -> None:
        outputs = self.graph.table("outputs")
        is_listed = self.old in outputs and self.graph.is_list("outputs")
        as_outputs = {each.name for each in self.mentions if each.named == Named.OUTPUT}
        carried = {name for name, node in outputs.items() if node.real.value in (self.old, name)}
        self.check_free({*self.graph.signals, *self.graph.params, *(as_outputs - carried)})
        if is_listed:
            check_new_name(self.new, outputs)
            self.follow(Named.OUTPUT)
            self.follow_output_in_users()
        node = self.graph.table(section)[self.old]
        if self.graph.is_list(section):
            self.patches += self.graph.document.replacement(node, self.new)
        else:
            self.rekey(node)
        self.follow(Named.SIGNAL)
        self.follow_paths_in_users()
        if section == "inputs":
            self.follow_input_in_users()

    def output(self) -> None:
        outputs = self.graph.table("outputs")
        others = self.graph.signals.keys() - {outputs[self.old].real.value}
        self.check_free({*outputs, *others, *self.graph.params})
        self.rekey(outputs[self.old])
        self.follow(Named.OUTPUT)
        self.follow_output_in_users()

    def param(self) -> None:
        reserved = BLOCK_KEYS if self.graph.within else ()
        outputs = self.graph.table("outputs")
        self.check_free({*self.graph.signals, *self.graph.params, *outputs, *reserved})
        self.check_identifier()
        for section in ("params", "aliases", "checks", "controls"):
            self.rekey(self.graph.table(section).get(self.old))
        self.follow(Named.PARAM)
        for user, use in self.users():
            if use.call is None:
                self.rekey(user.option(use.owner, self.old))
            else:
                self.follow_keyword(use)

    def local_graph(self) -> None:
        check_new_name(self.new, {*self.graph.table("graphs"), *types_in(self.graph)})
        self.rekey(self.graph.table("graphs")[self.old])
        self.changes += [(use, self.new) for _, use in type_uses(self.graph, self.old)]
        if any(use.call for use, _ in self.changes):
            self.check_identifier()

    def check_free(self, taken: set[str]) -> None:
        """Refuse a name that is taken, or that would catch a variable, a constant or the time."""
        variables = {
            variable
            for node in self.graph.blocks.values()
            if (loop := node.get("for"))
            for variable in loop.entries()
        }
        given = {each.name for each in self.mentions if each.name in GIVEN_NAMES} - {self.old}
        check_new_name(self.new, taken | variables | given)

    def check_identifier(self) -> None:
        try:
            is_name = isinstance(expressions.parse(self.new), ast.Name) and self.new.isidentifier()
        except FlowError:
            is_name = False
        if not is_name or self.new.lower() in ("true", "false", "null"):
            raise FlowError(
                f"{brief(self.new)} cannot stand in a formula or an expression",
                "Use a name of letters, digits and underscores. A label may be any text.",
            )

    def rekey(self, node: YamlNode | None) -> None:
        if node is not None:
            self.patches += self.graph.document.key_replacement(node, self.new)

    def follow(self, named: Named) -> None:
        for mention in self.mentions:
            if (mention.named, mention.name) == (named, self.old) and not _is_time(mention):
                if not mention.is_alone:
                    self.check_identifier()
                self.changes.append((mention, str(Ref(self.new + mention.copy, mention.port))))

    def users(self) -> Iterator[tuple[GraphText, Mention]]:
        """Yield the blocks and calls whose type is the graph, if that is a local one."""
        if self.graph.within:
            *outer, name = self.graph.within
            yield from type_uses(GraphText(self.graph.document, outer), name)

    def follow_paths_in_users(self) -> None:
        """Follow a signal in the measures and the `show` of an outer graph, as ``outer/inner``."""
        inner = re.compile(rf"/({re.escape(self.old)})(?![\w ])")
        for user, use in self.users():
            for mention in mentions_in(user):
                if mention.site == Site.RESULT and mention.name == use.owner:
                    self.change_word(mention, inner.match(mention.scalar.value, mention.end))

    def follow_input_in_users(self) -> None:
        for user, use in self.users():
            signals = user.option(use.owner, "in") if use.call is None else None
            for item in signals.listed() if signals else ():
                self.rekey(item.entries().get(self.old))
            if use.call:
                self.follow_keyword(use)

    def follow_output_in_users(self) -> None:
        for user, use in self.users():
            if use.call is None:
                for mention in mentions_in(user):
                    if (mention.name, mention.port) == (use.owner, self.old):
                        self.check_identifier()
                        self.changes.append((mention, f"{mention.name}{mention.copy}.{self.new}"))
            else:
                end = use.start - use.call.func.col_offset + (use.call.end_col_offset or 0)
                port = re.compile(rf"\s*\.\s*({re.escape(self.old)})\b")
                self.change_word(use, port.match(use.scalar.value, end))

    def follow_keyword(self, use: Mention) -> None:
        assert use.call
        offset = use.start - use.call.func.col_offset
        for keyword in use.call.keywords:
            if keyword.arg == self.old:
                before_value = use.scalar.value[: offset + keyword.value.col_offset]
                self.change_word(use, re.search(rf"({re.escape(self.old)})[\s=(]+$", before_value))

    def change_word(self, beside: Mention, found: re.Match[str] | None) -> None:
        if found:
            self.check_identifier()
            self.changes.append((replace(beside, start=found.start(1), end=found.end(1)), self.new))


def _is_time(mention: Mention) -> bool:
    """Return whether this is the n of ``x[n - 1]``, which is time even where a graph defines n."""
    before, after = mention.scalar.value[: mention.start], mention.scalar.value[mention.end :]
    is_index = re.search(r"[\w)\]]\[\s*$", before) and re.match(r"\s*[-\]]", after)
    return mention.name == SAMPLE_NUMBER and bool(is_index)
