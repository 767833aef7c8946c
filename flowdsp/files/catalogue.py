"""Every block type and library graph, described from its definition."""

from __future__ import annotations

import inspect
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from flowdsp.files import library
from flowdsp.files.graph_reader import load
from flowdsp.files.yaml_text import inline
from flowdsp.model import registry
from flowdsp.model.blocks import Definition, Source
from flowdsp.model.expressions import plain
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import REQUIRED


class Parameter(NamedTuple):
    name: str
    default: str
    meaning: str = ""


class Entry(NamedTuple):
    """A block type or a library graph. `family` is its heading in lists."""

    name: str
    family: str
    description: str
    inputs: list[str]
    outputs: list[str]
    parameters: list[Parameter]

    @property
    def summary(self) -> str:
        """The first sentence of the description."""
        first = " ".join(self.description.partition("\n\n")[0].split())
        return re.split(r"(?<=[^.]\.) (?=[A-Z`])", first, maxsplit=1)[0]

    @property
    def ports(self) -> str:
        return f"{', '.join(self.inputs) or 'none'} -> {', '.join(self.outputs) or 'none'}"


def describe(name: str, definition: type[Definition] | Graph) -> Entry:
    if isinstance(definition, Graph):
        return _of_graph(name, definition)
    module = definition.__module__.split(".")[2:3] or ["yours"]
    sort = "Generators" if issubclass(definition, Generator) else "Built-in blocks"
    own = sorted(definition.parameters.values(), key=lambda p: p in Source.parameters.values())
    parameters = [
        Parameter(p.name, _written(p.default), f"{p.doc} {_sentence(p.kind.description)}".strip())
        for p in own
    ]
    inputs = [*definition.inputs, *["..."] * bool(definition.repeats)]
    description = inspect.cleandoc(definition.__doc__ or "")
    family = f"{sort}: {module[0].replace('_', ' ')}"
    return Entry(name, family, description, inputs, list(definition.outputs), parameters)


def _of_graph(name: str, graph: Graph) -> Entry:
    subject = library.subject(name) if name in library.paths() else "yours"
    family = "Library blocks" if subject == "blocks" else f"Library graphs: {subject}"
    inputs = [f"{port} (optional)" if graph.wires(port) else port for port in graph.inputs]
    parameters = [Parameter(key, _written(value)) for key, value in graph.params.items()]
    return Entry(name, family, graph.description, inputs, list(graph.outputs), parameters)


def _sentence(phrase: str) -> str:
    return f"{phrase[:1].upper()}{phrase[1:]}."


def _written(default: Any) -> str:
    if default is REQUIRED or default is None:
        return "required" if default is REQUIRED else "none"
    text = inline(plain(default))
    return text if len(text) <= 100 else text[:96].rpartition(" ")[0] + " ..."


def built_in_types() -> dict[str, type[Definition]]:
    return {
        name: kind for name, kind in sorted(registry.TYPES.items()) if registry.is_built_in(kind)
    }


def entries() -> list[Entry]:
    """Return all that comes with flowdsp, by family and name."""
    found = [describe(name, kind) for name, kind in built_in_types().items()]
    found += [describe(name, load(path)) for name, path in library.paths().items()]
    return sorted(found, key=lambda entry: (entry.family, entry.name))


def by_family(listed: Iterable[Entry]) -> dict[str, list[Entry]]:
    families: dict[str, list[Entry]] = {}
    for entry in listed:
        families.setdefault(entry.family, []).append(entry)
    return families


def markdown() -> str:
    """Return the block reference, docs/blocks.md."""
    families = by_family(entries())
    lines = [
        "# Block reference",
        "",
        "`flowdsp list --markdown` writes this page from the blocks themselves, and",
        "`flowdsp list TYPE` prints one entry. Every block also takes `label`, `at` and `format`:",
        "see [graph files](graph-files.md). A generator expands into built-in blocks; its ports",
        "may depend on its parameters.",
        "",
        *_table(["Family", "Types"], ([name, _links(each)] for name, each in families.items())),
    ]
    for family, members in families.items():
        lines += ["", f"## {family}"]
        for entry in members:
            lines += ["", f"### {entry.name}", "", *_paragraphs(entry.description)]
            lines += [f"Ports: `{entry.ports}`"]
            rows = [
                [f"`{p.name}`", _code(p.default), _escaped(p.meaning)] for p in entry.parameters
            ]
            if any(p.meaning for p in entry.parameters):
                lines += ["", *_table(["Parameter", "Default", "Meaning"], rows)]
            elif rows:
                lines += ["", "Parameters: " + ", ".join(f"{a} ({b})" for a, b, _ in rows)]
    return "\n".join(lines) + "\n"


def _links(members: list[Entry]) -> str:
    return ", ".join(f"[{entry.name}](#{entry.name})" for entry in members)


def _code(default: str) -> str:
    return default if default in ("required", "none") else f"`{default}`"


def _escaped(text: str) -> str:
    """Keep Markdown from reading the signs of an equation as emphasis or tags."""
    parts = text.split("`")
    parts[::2] = [re.sub(r"([*<]|(?<=\])\()", r"\\\1", part) for part in parts[::2]]
    return "`".join(parts)


def _paragraphs(text: str) -> Iterator[str]:
    for paragraph in filter(None, text.strip().split("\n\n")):
        yield paragraph if paragraph.startswith("    ") else _escaped(paragraph)
        yield ""


def _table(header: list[str], rows: Iterable[list[str]]) -> Iterator[str]:
    for row in (header, ["---"] * len(header), *rows):
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |"
