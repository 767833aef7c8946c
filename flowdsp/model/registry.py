"""The table of block types by name, and the services that a graph needs from later stages.

`flowdsp.registration` fills in both when the package is imported. Users add their own types with
the `block` decorator.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from typing import Any, NamedTuple

from flowdsp.errors import FlowError, warn
from flowdsp.model.blocks import Definition

#: Built-in blocks, generators and users' blocks.
TYPES: dict[str, type[Definition]] = {}
#: The types that come with flowdsp, even where one of a user's has taken the name in `TYPES`.
BUILT_IN: dict[str, type[Definition]] = {}


class UnknownType(FlowError):
    """A name is that of no block type and of no library graph."""


class Services(NamedTuple):
    """Reading and drawing come after the model, but `Graph.add` and Jupyter need them.

    Attributes:
        library_names: Returns the names of the library's graphs.
        find_graph: Returns the `Graph` that a library name or a file's path stands for, or None.
        svg_text: Returns the drawing of a `Graph`.
    """

    library_names: Callable[[], Collection[str]]
    find_graph: Callable[[str], Any]
    svg_text: Callable[[Any], str]


services: Services


def register_package(built_in: Iterable[type[Definition]], given: Services) -> None:
    """Enter all that comes with flowdsp."""
    global services
    services = given
    for definition in built_in:
        assert BUILT_IN.get(definition.type_name, definition) is definition, definition.type_name
        BUILT_IN[definition.type_name] = definition
    TYPES.update(BUILT_IN)


def register(definition: type[Definition]) -> None:
    """Add a user's type. It may replace an earlier one of the user's."""
    name = definition.type_name
    if name in ("input", "output") or (name in BUILT_IN and not BUILT_IN[name].may_be_hidden):
        raise FlowError(f"'{name}' is a built-in block type", "Give your block another name.")
    if name in BUILT_IN or name in services.library_names():
        hidden = "built-in block type" if name in BUILT_IN else "library graph"
        warn(
            f"your block '{name}' hides the {hidden} of that name; "
            "give yours another name if you want to use both"
        )
    TYPES[name] = definition


def is_built_in(definition: type[Definition]) -> bool:
    return definition.__module__.startswith("flowdsp.")
