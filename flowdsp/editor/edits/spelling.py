"""Values on their way into a graph file: read from what a user typed, and written as YAML.

Every text passes through `inline`, which quotes it wherever YAML could read it as anything else.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flowdsp.editor.edits.tree import YamlNode, read_tree
from flowdsp.errors import FlowError
from flowdsp.files import yaml_text
from flowdsp.model.expressions import plain

_PLAIN_START = re.compile(r"-?[\w(.+/]")
_ENDS_PLAIN = re.compile(r": | #|[: ]$|^\.\.\.|^[-+0-9.eE]+( +[-+]?[0-9.][-+0-9.eE]*)+$")
_ENDS_PLAIN_IN_BRACKETS = re.compile(r"[,\[\]{}:?]")
#: A key longer than this does not push the values of its neighbours to the right.
_WIDEST_ALIGNED_KEY = 16


@dataclass(frozen=True)
class Verbatim:
    """A number, a flag or a null, spelled as its author did: ``48e3`` stays ``48e3``."""

    text: str

    def __str__(self) -> str:
        return self.text


class Stacked(dict[str, Any]):
    """A mapping to be written with one key a line.

    Attributes:
        is_aligned: Whether its values are to start in one column.
        original_lines: For some keys, the entry as it was written elsewhere, comments included.
    """

    def __init__(self, entries: Mapping[str, Any], is_aligned: bool = False) -> None:
        super().__init__(entries)
        self.is_aligned = is_aligned
        self.original_lines: dict[str, list[str]] = {}


def data_of(node: YamlNode) -> Any:
    """Return the value of a node, in a form that is written back much as it was."""
    node = node.real
    if node.kind == "list":
        return [data_of(child) for child in node.children]
    if node.kind == "mapping":
        entries = {key: data_of(child) for key, child in node.entries().items()}
        return entries if node.is_flow else Stacked(entries)
    return node.value if node.style else word_or_number(node.value)


def word_or_number(text: str) -> str | Verbatim:
    return text if isinstance(yaml_text.scalar(text), str) else Verbatim(text or "null")


def typed(value: Any) -> Any:
    """Return the value that a user's text stands for: a number, a list, a mapping or itself."""
    if not isinstance(value, str):
        return plain(value)
    text = value.strip()
    if not text.startswith(("[", "{", '"', "'")):
        return word_or_number(text)
    try:
        node = read_tree(text)
    except FlowError:
        return text  # an expression such as [1, 2] * gain
    is_cut_at_comma = any(each.value.count("(") != each.value.count(")") for each in node.scalars())
    is_one_value = node.end == len(text) and (node.is_flow or node.kind == "scalar")
    if not is_one_value or (node.is_flow and is_cut_at_comma):
        return text
    yaml_text.parse(text, "value")  # which refuses MATLAB's [1 -0.9]
    return data_of(node)


def inline(value: Any, in_brackets: bool = False) -> str:
    """Return a value as YAML on one line."""
    if isinstance(value, Verbatim):
        return value.text
    if isinstance(value, Mapping):
        pairs = (f"{inline(str(key), True)}: {inline(item, True)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(inline(item, True) for item in value) + "]"
    if isinstance(value, str) and _needs_no_quotes(value, in_brackets):
        return value
    return yaml_text.inline(value)


def _needs_no_quotes(text: str, in_brackets: bool) -> bool:
    if not text.isprintable() or not _PLAIN_START.match(text) or _ENDS_PLAIN.search(text):
        return False
    if in_brackets and _ENDS_PLAIN_IN_BRACKETS.search(text):
        return False
    return isinstance(yaml_text.scalar(text), str)


def as_json(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, default=lambda each: yaml_text.scalar(each.text))
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text)


def entry_lines(key: str, value: Any, step: str, width: int = 0) -> list[str]:
    """Return the lines of a key and its value.

    Args:
        step: One level of indentation.
        width: How far from the start of the key a value on its line starts, if there is room.
    """
    head = f"{inline(key)}:"
    if isinstance(value, Stacked) and value:
        return [head, *(line and step + line for line in stacked_lines(value, step))]
    return [f"{head} ".ljust(width) + inline(value)]


def stacked_lines(mapping: Stacked, step: str) -> list[str]:
    lengths = [len(inline(key)) for key in mapping] if mapping.is_aligned else []
    width = max((length + 2 for length in lengths if length <= _WIDEST_ALIGNED_KEY), default=0)
    lines = []
    for key, value in mapping.items():
        lines += mapping.original_lines.get(key) or entry_lines(key, value, step, width)
    return lines
