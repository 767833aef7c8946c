"""What is wrong with a graph's text, and where: in the text, and in the picture."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

import yaml

from flowdsp.errors import FlowError, FormulaPlace

#: What the origins of errors call the text that is being edited.
DOCUMENT = "graph.yaml"
#: Starts the name of the source that feeds an open port. No advice offers it.
OPEN_END = "(open):"
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass
class Problem:
    """An error or a warning.

    Attributes:
        severity: "error" or "warning".
        line, column: Where it is in the text, counted from 1.
        name: The block, input or output that the message is about, or "".
        within: The blocks to open, from the outermost graph on, to see that one.
        blocks, ports, wires: The ids of what to mark in this picture.
    """

    severity: str
    message: str
    fix: str
    line: int = 1
    column: int = 1
    name: str = ""
    within: list[str] = field(default_factory=list)
    blocks: list[str] = field(default_factory=list)
    ports: list[str] = field(default_factory=list)
    wires: list[str] = field(default_factory=list)


class TextEntry(NamedTuple):
    """A block, an input or an output of the text.

    Attributes:
        graph: The keys that lead to its graph, each under a `graphs`.
        role: "block", "input" or "output".
    """

    graph: tuple[str, ...]
    role: str
    name: str


@dataclass
class Finding:
    """An error or a warning as it is found, before it is placed in the text and the picture.

    Attributes:
        entry: What it is about, if that is known.
        is_open_port: Whether only a wire is missing, so that the port is marked and not the block.
        port: The name of that port, if it is known.
        loop: The netlist's names of the blocks in a loop that is at fault.
    """

    error: FlowError
    entry: TextEntry | None = None
    severity: str = "error"
    is_open_port: bool = False
    port: str | None = None
    loop: list[str] = field(default_factory=list)


def from_warning(text: str) -> FlowError:
    """Return the parts of a warning, which may start with a line and a block as errors do."""
    parts = re.fullmatch(r"(?:(.*?:[0-9]+): )?(?:block '(.*?)': )?(.*)", text, re.DOTALL)
    assert parts
    return FlowError(parts[3], "", parts[2], parts[1])


def line_of(origin: str | None) -> int | None:
    """Return the line of an origin, if it lies in the text that is being edited."""
    file, _, line = (origin or "").rpartition(":")
    return int(line) if file == DOCUMENT and line.isdigit() else None


class TextPlaces:
    """Finds the places of errors in a text that is YAML."""

    def __init__(self, text: str) -> None:
        self.text = text

    @functools.cached_property
    def _root(self) -> yaml.Node | None:
        try:
            return yaml.compose(self.text, _LOADER)
        except yaml.YAMLError:  # the reader is more lenient in a few things, such as a last ---
            return None

    def problem(self, finding: Finding) -> Problem:
        error, entry = finding.error, finding.entry
        message = error.problem
        if error.origin and line_of(error.origin) is None:  # it is in another file
            message += f" (in {PurePath(error.origin).name})"
        line, column = self._place(error, entry)
        name = entry.name if entry else ""
        fix = re.sub(rf"{re.escape(OPEN_END)}[0-9]+, |, {re.escape(OPEN_END)}[0-9]+", "", error.fix)
        return Problem(finding.severity, message, fix, line, column, name)

    def _place(self, error: FlowError, entry: TextEntry | None) -> tuple[int, int]:
        """Return the place of the part of a formula, or of a word that the message quotes."""
        span = self._span(entry) if entry else self._setting_span(error)
        start, end = span or self._line_span(line_of(error.origin) or 1)
        written = self.text[start:end]
        offset = len(written) - len(written.lstrip())
        origin = error.origin
        if isinstance(origin, FormulaPlace) and origin.formula in written:
            offset = written.rindex(origin.formula) + origin.start
        else:
            for quoted in re.findall(r"'([^']+)'", error.problem):
                if found := re.search(rf"(?<!\w){re.escape(quoted)}(?!\w)", written):
                    offset = found.start()
                    break
        before = self.text[: start + offset]
        return before.count("\n") + 1, len(before) - before.rfind("\n")

    def _setting_span(self, error: FlowError) -> tuple[int, int] | None:
        """Return the place of the setting or the param that a message starts with, if it does."""
        quoted = re.match(r"'(\w+)' (must|cannot|is) ", error.problem)
        if not quoted:
            return None
        params = _child(self._root, "params")[1]
        key = _child(params, quoted[1])[0] or _child(self._root, quoted[1])[0]
        # Such errors come with the line of fs, or with none. Any other line is their own.
        rate = _child(self._root, "fs")[0]
        if key is None or line_of(error.origin) not in (
            None,
            rate.start_mark.line + 1 if rate else 1,
        ):
            return None
        return key.start_mark.index, key.end_mark.index

    def _line_span(self, line: int) -> tuple[int, int]:
        lines = self.text.split("\n")
        line = min(line, len(lines))
        start = sum(len(earlier) + 1 for earlier in lines[: line - 1])
        return start, start + len(lines[line - 1])

    def _span(self, entry: TextEntry) -> tuple[int, int] | None:
        """Return where an entry starts and ends in the text."""
        keys = [key for name in entry.graph for key in ("graphs", name)]
        node = self._root
        first = None
        for key in (*keys, entry.role + "s", entry.name):
            first, node = _child(node, key)
        if first is None or node is None:
            return None
        return first.start_mark.index, max(node.end_mark.index, first.end_mark.index)


def _child(node: yaml.Node | None, key: str) -> tuple[yaml.Node | None, yaml.Node | None]:
    """Return the key and the value of that name. In a list of names, both are the name."""
    if isinstance(node, yaml.MappingNode):
        pairs = node.value
    elif isinstance(node, yaml.SequenceNode):
        pairs = [(item, item) for item in node.value]
    else:
        pairs = [(node, node)] if node else []
    return next(((name, item) for name, item in pairs if name.value == key), (None, None))
