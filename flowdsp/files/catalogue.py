"""From block types and library graphs to the entries of `flowdsp list` and of docs/blocks.md."""

from __future__ import annotations

import inspect
import re
import textwrap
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
from flowdsp.model.params import REQUIRED, taught_names

_INNER_PARTS = "Inner parts"
#: A default that takes more characters than this is cut short.
_LONGEST_DEFAULT = 100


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
    return _of_type(name, definition)


def _of_type(name: str, definition: type[Definition]) -> Entry:
    # The parameters that all sources share come last.
    declared = sorted(definition.parameters.values(), key=lambda p: p in Source.parameters.values())
    parameters = []
    for param in declared:
        meaning = f"{param.doc} {_sentence(param.kind.description)}".strip()
        parameters.append(Parameter(param.taught_name, _written(param.default), meaning))
    inputs = list(definition.inputs)
    if definition.repeats:
        inputs.append("...")
    description = inspect.cleandoc(definition.__doc__ or "")
    outputs = list(definition.outputs)
    return Entry(name, _family(definition), description, inputs, outputs, parameters)


def _family(definition: type[Definition]) -> str:
    """Return the heading of a block type, which follows from the module that defines it."""
    sort = "Generators" if issubclass(definition, Generator) else "Built-in blocks"
    if not registry.is_built_in(definition):
        return f"{sort}: yours"
    if definition.is_inner_part:
        return _INNER_PARTS
    module = definition.__module__.split(".")[2]
    return f"{sort}: {module.replace('_', ' ')}"


def _of_graph(name: str, graph: Graph) -> Entry:
    if name not in library.paths():
        family = "Library graphs: yours"
    elif library.is_inner_part(name):
        family = _INNER_PARTS
    elif library.subject(name) == "blocks":
        family = "Library blocks"
    else:
        family = f"Library graphs: {library.subject(name)}"
    inputs = [f"{port} (optional)" if graph.wires(port) else port for port in graph.inputs]
    taught = taught_names(graph.params, graph.aliases)
    parameters = []
    for key, default in graph.params.items():
        if isinstance(default, str):  # an expression, which may name other params
            default = re.sub(r"\w+", lambda word: taught.get(word[0], word[0]), default)
        parameters.append(Parameter(taught[key], _written(default)))
    return Entry(name, family, graph.description, inputs, list(graph.outputs), parameters)


def _sentence(phrase: str) -> str:
    return f"{phrase[:1].upper()}{phrase[1:]}."


def _written(default: Any) -> str:
    if default is REQUIRED:
        return "required"
    if default is None:
        return "none"
    text = inline(plain(default))
    if len(text) <= _LONGEST_DEFAULT:
        return text
    return textwrap.shorten(text, _LONGEST_DEFAULT, placeholder=" ...")


def built_in_types() -> dict[str, type[Definition]]:
    return {
        name: kind for name, kind in sorted(registry.TYPES.items()) if registry.is_built_in(kind)
    }


def plugin_types() -> dict[str, type[Definition]]:
    registry.load_installed()
    return {name: kind for name, kind in registry.TYPES.items() if name in registry.FROM_PLUGINS}


def entries(inner_parts: bool = False, plugins: bool = False) -> list[Entry]:
    """Return the types and graphs by family and name, with any inner parts last."""
    found = [describe(name, kind) for name, kind in built_in_types().items()]
    if plugins:
        found += [describe(name, kind) for name, kind in plugin_types().items()]
    found += [describe(name, load(path)) for name, path in library.paths().items()]
    if not inner_parts:
        found = [entry for entry in found if entry.family != _INNER_PARTS]
    return sorted(found, key=lambda entry: (entry.family == _INNER_PARTS, entry.family, entry.name))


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
        "may depend on its parameters. Types that are only inner parts of others are left out;",
        "`flowdsp list --all` shows them.",
        "",
        *_table(["Family", "Types"], ([name, _links(each)] for name, each in families.items())),
    ]
    for family, members in families.items():
        lines += ["", f"## {family}"]
        for entry in members:
            lines += _section(entry)
    return "\n".join(lines) + "\n"


def _section(entry: Entry) -> list[str]:
    lines = ["", f"### {entry.name}", "", *_paragraphs(entry.description)]
    lines.append(f"Ports: `{entry.ports}`")
    rows = [[f"`{p.name}`", _code(p.default), _escaped(p.meaning)] for p in entry.parameters]
    if any(p.meaning for p in entry.parameters):
        lines += ["", *_table(["Parameter", "Default", "Meaning"], rows)]
    elif rows:
        listed = ", ".join(f"{name} ({default})" for name, default, _ in rows)
        lines += ["", f"Parameters: {listed}"]
    return lines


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
