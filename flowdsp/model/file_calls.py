"""The calls of ``file(...)`` in a graph's expressions: which files they name, and from where.

`files/list_files.py` does the reading.
"""

from __future__ import annotations

import ast
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from flowdsp.errors import FlowError
from flowdsp.graph_walks import upstream
from flowdsp.model import expressions, registry
from flowdsp.model.graph import SETTINGS, Graph


def numbers_in_file(
    start: Path | None, fs: float, path: Any = None, name: Any = None, /, *, folder: Any = ""
) -> Any:
    """Work out ``file(path, name)`` for a graph in the folder `start` that runs at `fs`."""
    if not (isinstance(path, str) and isinstance(folder, str)):
        raise TypeError("file() takes a path in quotes, as in file('room.wav')")
    whole_path = os.path.join(start or "", folder, path)
    return registry.services.read_list(whole_path, None if name is None else str(name), fs)


def files_behind(graph: Graph, other_values: Iterable[Any] = ()) -> list[str]:
    """Return the graph files that a graph includes, and the files that its expressions read."""
    included = [str(each.path) for each in upstream([graph], Graph.nested_graphs) if each.path]
    return included + files_read(graph, other_values)


def files_read(graph: Graph, other_values: Iterable[Any] = ()) -> list[str]:
    """Return every path that the expressions of a graph, or of those in it, may read.

    Args:
        other_values: What its params may be set to later, as in a sweep.
    """
    graphs = list(upstream([graph], Graph.nested_graphs))
    texts = {each: list(_texts(_written(each))) for each in graphs}
    texts[graph] += _texts(list(other_values))
    paths = []
    for each in graphs:
        for call in (call for text in texts[each] for call in _calls(text)):
            folder = os.path.join(each.folder or "", _quoted(_folder_argument(call)) or "")
            if (path := _quoted(call.args[0])) is not None:
                paths.append(os.path.join(folder, path))
                continue
            # An expression cannot make a new text, so this path is one of those that are written.
            for text in {text for own in texts.values() for text in own}:
                quoted = filter(None, map(_quoted, _nodes(text)))
                paths += [os.path.join(folder, path) for path in (text, *quoted)]
    return paths


def moved(data: Any, old_folder: Path, new_folder: Path) -> Any:
    """Return a value whose expressions read the same files from another folder."""
    if old_folder == new_folder:
        return data
    if isinstance(data, list):
        return [moved(item, old_folder, new_folder) for item in data]
    if isinstance(data, Mapping):
        return {key: moved(item, old_folder, new_folder) for key, item in data.items()}
    if not isinstance(data, str) or not (calls := _calls(data)):
        return data
    edits = []
    for call in calls:
        argument = _folder_argument(call) or call.args[0]
        if (path := _quoted(argument)) is not None:
            new = repr(_seen_from(new_folder, old_folder, path))
            edits.append((argument.col_offset, argument.end_col_offset, new))
        elif _folder_argument(call) is None:  # a param names the file, so it keeps its old folder
            end = max(each.end_col_offset or 0 for each in call.args)
            edits.append((end, end, f", folder={_seen_from(new_folder, old_folder, '.')!r}"))
    text = data.strip()
    for start, stop, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[stop:]
    return text


def _seen_from(new_folder: Path, old_folder: Path, path: str) -> str:
    if os.path.isabs(path):
        return path
    try:
        return Path(os.path.relpath(old_folder / path, new_folder)).as_posix()
    except ValueError:  # on another Windows drive
        return (old_folder / path).as_posix()


def _written(graph: Graph) -> list[Any]:
    """Return every value of a graph that may hold an expression or a formula."""
    values = [graph.outputs, *(getattr(graph, key) for key in SETTINGS)]
    values += [str(ref) for _, ref in graph.unusual_wires()]
    for spec in map(graph.spec, graph):
        values += [spec.params, spec.format, spec.repetition.lists if spec.repetition else None]
    return values


def _texts(data: Any) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, list | Mapping):
        for item in data.values() if isinstance(data, Mapping) else data:
            yield from _texts(item)


def _nodes(text: str) -> Iterable[ast.AST]:
    try:
        return ast.walk(expressions.parse(text))
    except FlowError:  # it is plain text
        return ()


def _calls(text: str) -> list[ast.Call]:
    if "file" not in text:
        return []
    calls = [node for node in _nodes(text) if isinstance(node, ast.Call) and node.args]
    return [call for call in calls if isinstance(call.func, ast.Name) and call.func.id == "file"]


def _folder_argument(call: ast.Call) -> ast.expr | None:
    return next((each.value for each in call.keywords if each.arg == "folder"), None)


def _quoted(node: ast.AST | None) -> str | None:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None
