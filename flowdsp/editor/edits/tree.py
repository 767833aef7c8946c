"""From YAML text to a tree whose nodes know which characters they were read from."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

import yaml

from flowdsp import limits
from flowdsp.errors import FlowError
from flowdsp.files import yaml_text
from flowdsp.model.params import spelled

BYTE_ORDER_MARK = "\ufeff"
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_ANCHOR_AND_TAG = re.compile(r"([&!][^\s,\[\]{}]*\s*)*")
_COLON = re.compile(r"[ \t]*:")
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F][0-9a-fA-F]{2}")


@dataclass(eq=False)
class YamlNode:
    """A scalar, a list, a mapping or an alias, at ``text[start:end]``.

    Attributes:
        value: A scalar's text, without its quotes.
        style: A scalar's quote, or the ``|`` or ``>`` that starts it; empty for a plain one.
        is_flow: Whether a list or a mapping is written in brackets.
        children: The items of a list, or the values of a mapping.
        key: The key under which it stands in a mapping.
        target: What an alias stands for.
        is_shared: Whether an alias stands for it.
    """

    kind: Literal["scalar", "list", "mapping", "alias"]
    start: int
    end: int
    parent: YamlNode | None = None
    value: str = ""
    style: str = ""
    is_flow: bool = False
    children: list[YamlNode] = field(default_factory=list)
    key: YamlNode | None = None
    target: YamlNode | None = None
    is_shared: bool = False

    @property
    def real(self) -> YamlNode:
        """The node itself, or for an alias what it stands for."""
        return self.target or self

    @property
    def name(self) -> str:
        """Its key, if it stands in a mapping."""
        return self.key.value if self.key else ""

    @property
    def entry_start(self) -> int:
        return (self.key or self).start

    @property
    def is_null(self) -> bool:
        real = self.real
        return real.kind == "scalar" and not real.style and yaml_text.scalar(real.value) is None

    @property
    def is_in_brackets(self) -> bool:
        return self.parent is not None and self.parent.is_flow

    @property
    def is_mapping(self) -> bool:
        return self.real.kind == "mapping"

    def entries(self) -> dict[str, YamlNode]:
        """Return a mapping's values by key, with those that ``<<`` merges in."""
        found: dict[str, YamlNode] = {}
        merged = []
        for child in self.real.children if self.is_mapping else ():
            if child.name == "<<":
                merged += child.listed()
            else:
                found.setdefault(child.name, child)
        for other in merged:
            for name, child in other.entries().items():
                found.setdefault(name, child)
        return found

    def get(self, keyword: str) -> YamlNode | None:
        """Return the value under a key that may be written in any letter case."""
        entries = self.entries()
        if keyword in entries:
            return entries[keyword]
        return next((child for key, child in entries.items() if spelled(key) == keyword), None)

    def listed(self) -> list[YamlNode]:
        """Return the items of a list. Any other value counts as a list of one."""
        if self.real.kind == "list":
            return self.real.children
        return [] if self.is_null else [self]

    def scalars(self) -> Iterator[YamlNode]:
        """Yield the scalars in it at any depth, without keys."""
        if self.real.kind == "scalar":
            yield self.real
        for child in self.real.children:
            yield from child.scalars()


def read_tree(text: str) -> YamlNode:
    """Return the document in a text. That of an empty text is a null at its end."""
    skipped = 1 if text.startswith(BYTE_ORDER_MARK) else 0
    tidy = _tidied(text[skipped:])
    try:
        return _TreeBuilder(text[:skipped] + tidy, skipped).document()
    except (yaml.YAMLError, UnicodeError):
        yaml_text.parse(tidy, "text")  # which words the fault, and names its line
        raise FlowError("this is not valid YAML", "Mend the text first.") from None


def _tidied(text: str) -> str:
    """Allow what the reader of graph files allows, without moving any character."""
    text = re.sub(r"(?m)^`(?=``\w*[ \t\r]*$)", "#", text.replace("\u00a0", " "))
    if not re.search(r"(?m)^ +[^\s#]", text):
        text = re.sub(r"(?m)^\t+", lambda tabs: " " * len(tabs[0]), text)
    return _SURROGATE.sub(r"\\ufffd", text)


class _TreeBuilder:
    def __init__(self, text: str, skipped: int) -> None:
        self.text = text
        self.skipped = skipped
        self.events: Iterator[Any] = yaml.parse(text[skipped:], _LOADER)
        self.anchors: dict[str, YamlNode] = {}

    def document(self) -> YamlNode:
        roots = [
            self.node(event, None, 0) for event in self.events if isinstance(event, yaml.NodeEvent)
        ]
        if self.anchors:
            # The graph reader's limits keep aliases from multiplying the work of every walk.
            yaml_text.parse(self.text[self.skipped :], "text")
        nothing = YamlNode("scalar", len(self.text), len(self.text))
        return next((root for root in roots if root.start < root.end), nothing)

    def node(self, event: Any, parent: YamlNode | None, depth: int) -> YamlNode:
        if depth > limits.YAML_DEPTH:
            raise yaml.YAMLError
        start = event.start_mark.index + self.skipped
        node = YamlNode("scalar", start, event.end_mark.index + self.skipped, parent)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise yaml.YAMLError
            node.kind = "alias"
            node.target = self.anchors[event.anchor or ""]
            node.target.is_shared = True
            return node
        if (event.anchor or event.tag) and (found := _ANCHOR_AND_TAG.match(self.text, start)):
            node.start = min(found.end(), node.end)
        if isinstance(event, yaml.ScalarEvent):
            node.value, node.style = event.value, event.style or ""
            node.end = node.start + len(self.text[node.start : node.end].rstrip())
        else:
            node.kind = "mapping" if isinstance(event, yaml.MappingStartEvent) else "list"
            node.is_flow = bool(event.flow_style)
            self.fill(node, depth)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def fill(self, node: YamlNode, depth: int) -> None:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            child = self.node(event, node, depth + 1)
            if node.kind == "mapping":
                key, child = child, self.node(next(self.events), node, depth + 1)
                child.key = key
                if child.start == child.end:
                    child.start = child.end = after_colon(self.text, key)
            node.children.append(child)
        # Without a closing bracket, the parser puts the end after any comments that follow.
        if node.is_flow and self.text[node.start] in "[{":
            node.end = event.end_mark.index + self.skipped  # type: ignore[union-attr]
        else:
            node.end = node.children[-1].end


def after_colon(text: str, key: YamlNode) -> int:
    """Return the place after a key's colon, or after the key if it has none."""
    colon = _COLON.match(text, key.end)
    return colon.end() if colon else key.end
