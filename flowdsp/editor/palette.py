"""`palette`: every type of block that can be added, with what its symbol and its form need."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import math
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flowdsp.editor import tolerant_reading
from flowdsp.editor.problems import DOCUMENT
from flowdsp.errors import FlowError, collected_warnings
from flowdsp.files import catalogue, library, yaml_text
from flowdsp.files.graph_reader import GraphLoader, tidied
from flowdsp.model import params as kinds
from flowdsp.model import registry
from flowdsp.model.expressions import plain
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.render.diagram.layout.geometry import DiagramLayout, Symbol
from flowdsp.render.diagram.layout.symbols import emblem
from flowdsp.render.diagram.painting.shapes import EITHER_THEME
from flowdsp.render.diagram.painting.svg import svg

#: Of the graph files beside the one being edited, this many are offered.
_MOST_FILES = 100
#: A parameter's help says its unit, as in "The delay in samples."
_UNIT = re.compile(r"\b[Ii]n (Hz|dB|seconds|samples|radians|volts|pixels)\b")
_ABBREVIATIONS = {"seconds": "s", "radians": "rad", "volts": "V"}


@dataclass
class FormField:
    """A parameter, as a form offers it.

    Attributes:
        name: The spelling to write. `other_name` is a second one that a text may have.
        kind: "number", "integer", "choice", "flag", "format", "text", or "value" for any other.
        default: As a graph file would write it; None if there is none.
        takes: What values it takes, in words.
    """

    name: str
    kind: str
    default: str | None = None
    required: bool = False
    help: str = ""
    takes: str = ""
    unit: str = ""
    choices: list[str] = field(default_factory=list)
    other_name: str = ""


@dataclass
class PaletteEntry:
    """A type of block.

    Attributes:
        name: What to write as its `type`.
        group: Its heading in a list.
        symbol: A small SVG.
        optional_inputs: Those of its inputs that need no wire.
        takes_more: Whether it takes any number of inputs.
        is_inner_part: Whether it is only a part of others, which a list should leave out.
    """

    name: str
    group: str
    summary: str
    help: str
    symbol: str
    inputs: list[str]
    optional_inputs: list[str]
    takes_more: bool
    outputs: list[str]
    parameters: list[FormField]
    is_inner_part: bool = False

    def to_json(self) -> dict[str, Any]:
        return dataclasses.asdict(self)


def palette(folder: str | os.PathLike[str], text: str = "") -> list[PaletteEntry]:
    """Return the block types, the library's graphs, and the graph files in a folder.

    Args:
        text: That of the graph being edited. Its local graphs are offered too, before all others.
    """
    offered = installed_types()
    with collected_warnings():  # the picture tells of those that matter
        return [*_local_graphs(tidied(text), Path(folder)), *_graph_files(Path(folder)), *offered]


def installed_types() -> list[PaletteEntry]:
    """Return the block types and the library's graphs. Only the first call takes long."""
    types: dict[str, Any] = {**catalogue.plugin_types(), **registry.TYPES}
    offered = [_of_type(name, definition) for name, definition in types.items()]
    offered += [entry for entry in _library() if entry.name not in types]
    return sorted(offered, key=lambda entry: (entry.group, entry.name))


@functools.cache
def _library() -> list[PaletteEntry]:
    loader = GraphLoader()
    return [_of_graph(name, loader.file(path)) for name, path in library.paths().items()]


def _local_graphs(text: str, folder: Path) -> list[PaletteEntry]:
    try:
        root, _ = tolerant_reading.read(text, yaml_text.parse(text, DOCUMENT), folder)
    except FlowError:
        return []
    graphs = root.family()[1:]
    return [_of_graph(graph.keys[-1], graph, "Graphs in this file") for graph in graphs]


def _graph_files(folder: Path) -> list[PaletteEntry]:
    loader = tolerant_reading.FolderLoader(folder)
    found = []
    for path in sorted([*folder.glob("*.yaml"), *folder.glob("*.yml")])[:_MOST_FILES]:
        with contextlib.suppress(FlowError):  # not every YAML file is a graph
            if path.is_file() and (graph := loader.file(path)).outputs:
                found.append(_of_graph(path.name, graph, "Graphs in this folder"))
    return found


@functools.cache
def _of_type(name: str, definition: Any) -> PaletteEntry:
    listed = catalogue.describe(name, definition)
    by_name = {param.taught_name: param for param in definition.parameters.values()}
    inputs = list(definition.inputs)
    return PaletteEntry(
        name=name,
        group=listed.family,
        summary=listed.summary,
        help=listed.description,
        symbol=_symbol(name, issubclass(definition, Generator)),
        inputs=inputs,
        optional_inputs=inputs[definition.repeats :] if definition.repeats else [],
        takes_more=definition.repeats > 0 and len(inputs) == 1,
        outputs=listed.outputs,
        parameters=[_declared_field(by_name[each.name]) for each in listed.parameters],
        is_inner_part=definition.is_inner_part,
    )


def _declared_field(param: kinds.Param[Any]) -> FormField:
    required = param.default is kinds.REQUIRED
    return FormField(
        name=param.taught_name,
        kind=_sort_of(param.kind),
        default=None if required else _written(param.default),
        required=required,
        help=param.doc,
        takes=param.kind.description,
        unit=_unit(param.doc),
        choices=list(param.kind.choices),
        other_name=param.name if param.alias else "",
    )


def _sort_of(kind: kinds.Kind[Any]) -> str:
    if kind.choices:
        return "choice"
    if kind.is_format:
        return "format"
    if kind.scalar:
        return "integer" if kind.whole else "number"
    # An optional kind is a copy of the plain one, with the same description.
    sorts = {kinds.FLAG.description: "flag", kinds.TEXT.description: "text"}
    return sorts.get(kind.description, "value")


def _unit(meaning: str) -> str:
    found = _UNIT.search(meaning)
    return _ABBREVIATIONS.get(found[1], found[1]) if found else ""


def _written(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value
    return yaml_text.inline(plain(value))


def _of_graph(name: str, graph: Graph, group: str = "") -> PaletteEntry:
    listed = catalogue.describe(name, graph)
    return PaletteEntry(
        name=name,
        group=group or listed.family,
        summary=listed.summary,
        help=listed.description,
        symbol=_symbol(Path(name).stem, is_nested=True),
        inputs=graph.inputs,
        optional_inputs=[port for port in graph.inputs if graph.wires(port)],
        takes_more=False,
        outputs=listed.outputs,
        parameters=[_param_field(graph, key) for key in graph.params],
        is_inner_part=not group and library.is_inner_part(name),
    )


def _param_field(graph: Graph, key: str) -> FormField:
    """Return the field of a graph's param, from its value, its check and its control."""
    name = kinds.taught_names([key], graph.aliases)[key]
    default, rule = graph.params[key], graph.checks.get(key)
    control = graph.controls.get(key, graph.controls.get(name))
    # A graph's description is all the help that its params have.
    sentences = re.split(r"(?<=[.;]) ", " ".join(graph.description.split()))
    meaning = " ".join(each for each in sentences if f"`{name}`" in each)
    offered = FormField(name, "value", _written(default), help=meaning)
    offered.other_name = "" if name == key else key
    offered.takes = f"a value for which {rule}" if isinstance(rule, str) else ""
    offered.unit = str(control.get("unit", "")) if isinstance(control, dict) else ""
    if isinstance(rule, str) and re.search(rf"(^|[<=] ){re.escape(key)} <=? fs\b", rule):
        offered.unit = offered.unit or "Hz"
    if isinstance(rule, list):
        offered.kind, offered.choices = "choice", [str(_written(each)) for each in rule]
    elif isinstance(default, bool):
        offered.kind = "flag"
    elif isinstance(default, int | float):
        offered.kind = "number"
    return offered


def _symbol(name: str, is_nested: bool) -> str:
    node = emblem(name, is_nested)
    symbol = Symbol(
        "", name, node.shape, node.box, node.facing, node.labels(), node.icon, is_nested
    )
    box = node.box.grown(2, 2)
    layout = DiagramLayout(name, [symbol], [], []).moved(-box.left, -box.top)
    layout.width, layout.height = math.ceil(box.width), math.ceil(box.height)
    return svg(layout, EITHER_THEME | {"paper": "none"})
