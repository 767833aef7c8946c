"""YAML as graph files use it: plain data with line numbers, YAML 1.2 scalars, and firm limits."""

from __future__ import annotations

import itertools
import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import yaml

from flowdsp import limits
from flowdsp.errors import FlowError, brief

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_WORDS = {
    "true": True,
    "false": False,
    "null": None,
    "~": None,
    "": None,
    ".inf": math.inf,
    "+.inf": math.inf,
    "-.inf": -math.inf,
    ".nan": math.nan,
}
_INTEGER = re.compile(r"[-+]?([0-9]{1,300}|0x[0-9a-fA-F]{1,250}|0b[01]{1,300})")
_FLOAT = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
#: A list as MATLAB writes it, [1 -0.9], is one item to YAML, and would be a subtraction.
_SPACED_NUMBERS = re.compile(r"[-+]?[0-9.][0-9.eE+-]*([ \t]+[-+]?[0-9.][0-9.eE+-]*)+")
#: Text that needs no quotes.
_SAFE = re.compile(r"-?[A-Za-z0-9_(][A-Za-z0-9_ ()./*+^-]*")
#: JSON writes a character beyond the first 65536 as two escapes, which YAML does not allow.
_SURROGATES = re.compile(r"(?<!\\)\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}")


class YamlMapping(dict[str, Any]):
    """A mapping that knows on which line each of its keys stands."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}


def scalar(text: str) -> Any:
    """Return what an unquoted value means: ``1e-3`` is a number, ``on`` and ``no`` are words."""
    if _INTEGER.fullmatch(text):
        has_prefix = "x" in text or "b" in text
        return int(text, 0) if has_prefix else int(text)
    if len(text) < 1000 and _FLOAT.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)


def _as_one_escape(escapes: re.Match[str]) -> str:
    character = json.loads(f'"{escapes[0]}"')
    return f"\\U{ord(character):08x}"


def parse(text: str, source: str) -> Any:
    """Return the one document in a text."""
    try:
        text = _SURROGATES.sub(_as_one_escape, text)
        return _EventReader(yaml.parse(text, _LOADER), source).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line if mark else 0
        shown = "".join(text.split("\n")[line : line + 1])
        fix = "Check the indentation and the brackets, and quote text that holds : # [ or {."
        if "\t" in shown:
            fix = "Indent with spaces, not tabs."
        problem = f"this is not valid YAML: {error.problem}, in {brief(shown.strip())}"
        raise FlowError(problem, fix, origin=f"{source}:{line + 1}") from None
    except (yaml.YAMLError, UnicodeError):
        problem = "this is not a text file: it holds control characters"
        raise FlowError(problem, "A graph file is YAML.", origin=source) from None


class _EventReader:
    """Builds plain data from the parser's events, within the limits on size and depth.

    Attributes:
        anchors: For each anchor its data, how many values that holds, and how deep it is nested.
        values: How many values have been read, with each alias counted in full.
        deepest: The greatest depth reached within the node that is being read.
    """

    def __init__(self, events: Iterator[Any], source: str) -> None:
        self.events = events
        self.source = source
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.values = 0
        self.deepest = 0

    def fail(self, event: Any, problem: str, fix: str) -> FlowError:
        return FlowError(problem, fix, origin=f"{self.source}:{_line(event)}")

    def document(self) -> Any:
        found = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                more = self.node(event, 0)
                if found is not None and more is not None:
                    raise self.fail(event, "there is a second document", "Keep one graph a file.")
                if found is None:
                    found = more
        return found

    def node(self, event: Any, depth: int) -> Any:
        before = self.values
        outer_depth = self.deepest
        self.deepest = depth
        self.values += 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                problem = f"the alias *{event.anchor} has no finished anchor"
                raise self.fail(event, problem, "Define it above, or quote the text.")
            data, size, height = self.anchors[event.anchor or ""]
            self.values += size
            self.deepest += height
        if self.values > limits.YAML_VALUES or self.deepest > limits.YAML_DEPTH:
            raise self.fail(
                event,
                f"the file holds more than {limits.YAML_VALUES} values, its aliases counted in "
                f"full, or is nested more than {limits.YAML_DEPTH} deep",
                "Make it smaller or flatter.",
            )
        if not isinstance(event, yaml.AliasEvent):
            data = self.content(event, depth)
            if event.anchor:
                self.anchors[event.anchor] = (data, self.values - before, self.deepest - depth)
        self.deepest = max(self.deepest, outer_depth)
        return data

    def content(self, event: Any, depth: int) -> Any:
        if event.tag and event.tag != "tag:yaml.org,2002:str":
            raise self.fail(event, f"the tag {brief(event.tag)} is not allowed", "Remove it.")
        if isinstance(event, yaml.ScalarEvent):
            return event.value if event.style or event.tag else scalar(event.value)
        if isinstance(event, yaml.MappingStartEvent):
            return self.table(depth)
        return self.sequence(depth)

    def until(self, end: type) -> Iterator[Any]:
        """Yield the next events, and consume the one of type `end` that closes them."""
        return itertools.takewhile(lambda event: not isinstance(event, end), self.events)

    def sequence(self, depth: int) -> list[Any]:
        items = []
        for item in self.until(yaml.SequenceEndEvent):
            bare = isinstance(item, yaml.ScalarEvent) and not item.style
            if bare and _SPACED_NUMBERS.fullmatch(item.value):
                raise self.fail(
                    item,
                    f"the numbers {brief(item.value)} have no commas between them",
                    "Write a list as [1, -0.9], and a difference as 1 - 0.9.",
                )
            items.append(self.node(item, depth + 1))
        return items

    def table(self, depth: int) -> YamlMapping:
        table = YamlMapping()
        merged = []
        for key in self.until(yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self.fail(key, "a key must be a name", "Write name: value.")
            if key.value in table:
                problem = (
                    f"the name '{key.value}' is used twice, first on line {table.lines[key.value]}"
                )
                raise self.fail(key, problem, "Rename or remove one of them.")
            item = self.node(next(self.events), depth + 1)
            if key.value == "<<" and not key.style:
                merged += item if isinstance(item, list) else [item]
                if not all(isinstance(each, YamlMapping) for each in merged):
                    raise self.fail(key, "only mappings can be merged", "Give << an alias of one.")
            else:
                table[key.value] = item
                table.lines[key.value] = _line(key)
        for other in merged:
            for name, item in other.items():
                table.setdefault(name, item)
                table.lines.setdefault(name, other.lines[name])
        return table


def inline(data: Any) -> str:
    """Return a value as one line of YAML that `parse` reads back exactly."""
    if isinstance(data, str):
        bare = _SAFE.fullmatch(data) and data == data.strip() and scalar(data) == data
        return data if bare and not _SPACED_NUMBERS.fullmatch(data) else _quoted(data)
    if isinstance(data, Mapping):
        return "{" + ", ".join(f"{inline(str(k))}: {inline(v)}" for k, v in data.items()) + "}"
    if isinstance(data, list | tuple):
        return "[" + ", ".join(map(inline, data)) + "]"
    if isinstance(data, complex):
        return _quoted(f"complex({data.real!r}, {data.imag!r})")
    if isinstance(data, float):
        text = repr(data).replace("inf", ".inf").replace("nan", ".nan")
        return text if "." in text else text.replace("e", ".0e")
    if data is None or isinstance(data, int):
        return json.dumps(data)
    raise FlowError(f"{brief(data)} cannot be saved", "Use numbers, texts, lists and mappings.")


def _quoted(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return '"' + "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in escaped) + '"'


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
