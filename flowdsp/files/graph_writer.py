"""Writing graph files. The same graph always gives the same bytes."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from flowdsp import limits
from flowdsp.errors import FlowError, located
from flowdsp.files.atomic import write_text
from flowdsp.files.graph_reader import SUFFIXES, VERSION
from flowdsp.files.yaml_text import inline
from flowdsp.graph_walks import upstream
from flowdsp.model.elaborate import check_graph
from flowdsp.model.expressions import plain
from flowdsp.model.file_calls import moved
from flowdsp.model.formulas.vocabulary import check_formulas
from flowdsp.model.graph import Graph
from flowdsp.model.specs import Spec
from flowdsp.model.wires import Wire


def save(graph: Graph, path: str | os.PathLike[str]) -> None:
    """Write a graph file. Nested graphs that have no file of their own are written into it.

    Args:
        graph: The graph to save.
        path: The YAML file to write.
    """
    write_text(path, dumps(graph, Path(os.path.realpath(path))))


def dumps(graph: Graph, path: Path | None = None) -> str:
    """Return the text of a graph file that is to lie at `path`."""
    check_graph(graph)
    return "\n".join([f"flowdsp: {VERSION}", *_lines(graph, path or Path.cwd() / "-", 0)]) + "\n"


def _lines(graph: Graph, path: Path, depth: int) -> list[str]:
    check_formulas(graph)
    if 2 * depth + 6 > limits.YAML_DEPTH:
        raise FlowError(
            f"the graph '{graph.name}' contains itself, or is nested too deep for one file",
            "Save inner graphs to files of their own, and add those by their paths.",
        )
    inputs = {name: _input(graph, name) for name in graph.inputs}
    settings = {
        "name": graph.name,
        "description": graph.description.strip(),
        "fs": graph.fs,
        "oversample": graph.oversample if graph.oversample != 64 else None,
        "defaults": graph.defaults,
        "params": graph.params,
        "aliases": graph.aliases,
        "checks": graph.checks,
        "controls": graph.controls,
        "inputs": inputs if any(inputs.values()) else list(inputs),
        "outputs": graph.outputs,
        "show": graph.show,
        "measures": graph.measures,
    }
    folders = (graph.folder or Path.cwd(), path.parent)
    settings = moved(plain(settings), *folders)
    lines = [f"{key}: {inline(item)}" for key, item in settings.items() if item]
    nested: dict[str, list[str]] = {}
    for name, called in graph.called_types.items():
        if isinstance(called, Graph) and called.path is None:
            nested[name] = _lines(called, path, depth + 1)
    in_use = _outside_types(graph)
    if graph.blocks:
        lines.append("blocks:")
    for name, spec in graph.blocks.items():
        with located(name, spec.origin):
            body = plain(spec.params_as_written)
            if spec.formula is None:
                body = {"type": _type(spec, path, depth, nested, in_use), **body}
            if spec.repetition:
                body |= spec.repetition.as_keys()
            signals = _signals(graph.wires(name))
            optional = {"in": signals, "format": spec.format, "label": spec.label, "at": spec.at}
            body |= {key: item for key, item in optional.items() if item is not None}
            body = moved(body, *folders)
            is_short_formula = spec.formula is not None and len(body) == 1
            lines.append(
                f"  {inline(name)}: {inline(body['formula'] if is_short_formula else body)}"
            )
    if nested:
        lines.append("graphs:")
    for name in _in_safe_order(graph, list(nested)):
        lines += [f"  {inline(name)}:", *("    " + line for line in nested[name])]
    return lines


def _in_safe_order(graph: Graph, names: list[str]) -> list[str]:
    """Order the local graphs so that none comes after one that would hide a type that it uses.

    Formulas call graphs by name, so those keep their names even where a block type has the same.
    """
    import networkx as nx

    called = {name: each for name, each in graph.called_types.items() if name in names}
    hides: nx.DiGraph[str] = nx.DiGraph()
    hides.add_nodes_from(called)
    for name, each in called.items():
        assert isinstance(each, Graph)
        used = _outside_types(each)
        hides.add_edges_from((name, other) for other in called if other in used and other != name)
    if not nx.is_directed_acyclic_graph(hides):
        raise FlowError("its local graphs hide each other's block types", "Rename one of them.")
    ordered = nx.lexicographical_topological_sort(hides, key=names.index)
    return [*(name for name in names if name not in called), *ordered]


def _outside_types(graph: Graph) -> set[str]:
    """Return the block types and library graphs that a graph names, at any depth."""
    names = set()
    for each in upstream([graph], Graph.nested_graphs):
        types = [(spec.type, spec.definition) for spec in each.blocks.values()]
        for name, definition in [*types, *each.called_types.items()]:
            if not isinstance(definition, Graph) or definition.path:
                names.add(name)
            is_named_by_path = name.lower().endswith(SUFFIXES)
            if isinstance(definition, Graph) and definition.path and not is_named_by_path:
                names.add(definition.path.stem)  # which is how a library graph is written
    return names


def _input(graph: Graph, name: str) -> dict[str, Any]:
    spec = graph.spec(name)
    extra = {"default": _signals(graph.wires(name)), "label": spec.label, "at": spec.at}
    return spec.params | {key: item for key, item in extra.items() if item is not None}


def _signals(wires: list[Wire]) -> Any:
    """Return the plainest form of ``in``: a name, a list, a mapping by port, or a mixed list."""
    if any(port for _, port in wires):
        if not all(port for _, port in wires):
            return [{port: str(ref)} if port else str(ref) for ref, port in wires]
        by_port = {port: [Wire(r) for r, p in wires if p == port] for _, port in wires}
        return {port: _signals(each) for port, each in by_port.items()}
    names = [str(ref) for ref, _ in wires]
    if not names:
        return None
    return names if len(names) > 1 else names[0]


def _type(
    spec: Spec, path: Path, depth: int, nested: dict[str, list[str]], in_use: set[str]
) -> str:
    """Return the name of a block's type, adding its graph to `nested` if it has no file.

    Args:
        in_use: The block types and library graphs that the file names.
    """
    graph = spec.definition
    if not isinstance(graph, Graph):
        return spec.type
    if graph.path and graph.path != path:
        if not spec.type.lower().endswith(SUFFIXES):
            return graph.path.stem
        try:
            return Path(os.path.relpath(graph.path, path.parent)).as_posix()
        except ValueError:  # on another Windows drive
            pass
    body = _lines(graph, path, depth + 1)
    stem = Path(spec.type).stem or "graph"
    name = stem
    count = 1
    # The name must not hide another nested graph, or a type that is used. It may hide an unused
    # one, so that a file keeps its names when a later release adds a type. Equal graphs share one.
    while name in in_use or nested.get(name, body) != body:
        count += 1
        name = f"{stem}_{count}"
    nested[name] = body
    return name
