"""The one place where the built-in block types, the library and drawing reach the model."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from flowdsp.files import graph_reader, library
from flowdsp.model import registry
from flowdsp.model.graph import Graph

_BLOCK_CLASS = re.compile(rb'\nclass (\w+)\([^)]*\bname="(\w+)"')


def register_package() -> None:
    services = registry.Services(
        library.paths, graph_reader.find_graph, _svg_text, _result_html, _read_list
    )
    registry.register_package(_built_in_types(), services)


def _built_in_types() -> dict[str, str]:
    """Return ``module:Class`` for each class in `primitives` and `structures` with a ``name=``.

    They are looked up in the text, because importing them all would slow down every start.
    """
    package = Path(__file__).parent
    places = {}
    for folder in ("primitives", "structures"):
        for path in sorted((package / folder).rglob("*.py")):
            module = ".".join(path.relative_to(package.parent).with_suffix("").parts)
            for class_name, type_name in _BLOCK_CLASS.findall(path.read_bytes()):
                places[type_name.decode()] = f"{module}:{class_name.decode()}"
    return places


def _read_list(path: str, name: str | None, fs: float) -> Any:
    from flowdsp.files.list_files import read_list

    return read_list(path, name, fs)


def _svg_text(graph: Graph) -> str:
    # Most runs draw nothing, so they do not wait for this import.
    from flowdsp.render.drawing import svg_text

    return svg_text(graph)


def _result_html(result: Any) -> str:
    from flowdsp.render.plots.notebook import result_html

    return result_html(result)
