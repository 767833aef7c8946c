"""The one place where the built-in block types, the library and drawing reach the model."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Iterator
from typing import Any

from flowdsp import primitives, structures
from flowdsp.files import graph_reader, library
from flowdsp.model import registry
from flowdsp.model.blocks import Definition
from flowdsp.model.graph import Graph


def register_package() -> None:
    services = registry.Services(library.paths, graph_reader.find_graph, _svg_text, _read_list)
    registry.register_package(_built_in_types(), services)


def _built_in_types() -> Iterator[type[Definition]]:
    """Yield each class in `primitives` and `structures` that was given a ``name=``."""
    for package in (primitives, structures):
        for found in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
            for member in vars(importlib.import_module(found.name)).values():
                is_definition = isinstance(member, type) and issubclass(member, Definition)
                if is_definition and "type_name" in vars(member) and member.type_name:
                    yield member


def _read_list(path: str, name: str | None, fs: float) -> Any:
    from flowdsp.files.list_files import read_list

    return read_list(path, name, fs)


def _svg_text(graph: Graph) -> str:
    # Most runs draw nothing, so they do not wait for this import.
    from flowdsp.render.drawing import svg_text

    return svg_text(graph)
