"""The block types, by name."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model.params import spelled

if TYPE_CHECKING:
    from flowdsp.model.blocks import Definition
    from flowdsp.model.graph import Graph

#: Built-in blocks, generators and users' blocks.
TYPES: dict[str, type[Definition]] = {}


class GraphFiles:
    """How to reach the standard library and graph files. The `files` layer fills this in."""

    names: Callable[[], Iterable[str]]
    find: Callable[[str], Graph | None]


def register(definition: type[Definition]) -> None:
    """Add a type. A user's block may replace an earlier one of the user's, never a built-in."""
    name = definition.type_name
    if name in ("input", "output") or (name in TYPES and is_built_in(TYPES[name])):
        raise FlowError(f"'{name}' is a built-in block type", "Give your block another name.")
    TYPES[name] = definition


def is_built_in(definition: type[Definition]) -> bool:
    return definition.__module__.startswith("flowdsp.")


def find(name: str, local: Iterable[str] = ()) -> type[Definition] | Graph:
    """Return the block class or the graph that a type names; `local` only adds to the advice."""
    for spelling in (name, spelled(name)):
        found = TYPES.get(spelling) or GraphFiles.find(spelling)
        if found is not None:
            return found
    known = [*TYPES, *GraphFiles.names(), *local]
    raise FlowError(
        f"unknown block type {brief(name)}",
        f"{suggest(name, known)} `flowdsp list` shows them all.",
    )
