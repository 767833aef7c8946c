"""The table of block types by name, and the services that a graph needs from later stages.

`flowdsp.registration` fills in both when the package is imported. Users add their own types with
the `block` decorator, and installed packages theirs through an entry point.
"""

from __future__ import annotations

import pkgutil
from collections import ChainMap
from collections.abc import Callable, Collection, Iterator, Mapping, MutableMapping
from typing import Any, NamedTuple, cast

from flowdsp.errors import FlowError, warn
from flowdsp.model.blocks import Definition
from flowdsp.model.expression_functions import FUNCTIONS


class _BuiltInTypes(Mapping[str, type[Definition]]):
    """Block types by name. Each is imported when it is first used, since a run needs only a few.

    Attributes:
        places: Where each is defined, as ``module:Class``.
    """

    def __init__(self) -> None:
        self.places: dict[str, str] = {}
        self._imported: dict[str, type[Definition]] = {}

    def __getitem__(self, name: str) -> type[Definition]:
        if name not in self._imported:
            self._imported[name] = pkgutil.resolve_name(self.places[name])
        return self._imported[name]

    def __contains__(self, name: object) -> bool:
        return name in self.places

    def __iter__(self) -> Iterator[str]:
        return iter(self.places)

    def __len__(self) -> int:
        return len(self.places)


#: The types that come with flowdsp, even where one of a user's has taken the name in `TYPES`.
BUILT_IN = _BuiltInTypes()
#: Users' blocks, and behind them the built-in blocks and generators.
TYPES: MutableMapping[str, type[Definition]] = ChainMap({}, cast(Any, BUILT_IN))
#: The names of the types that plugins and installed packages have added.
FROM_PLUGINS: set[str] = set()
ENTRY_POINTS = "flowdsp.blocks"

_has_loaded_installed = False
#: The installed package that is being imported for its blocks, if one is.
_loading_package: str | None = None


class UnknownType(FlowError):
    """A name is that of no block type and of no library graph."""


class Services(NamedTuple):
    """Reading and drawing come after the model, but `Graph.add` and Jupyter need them.

    Attributes:
        library_names: Returns the names of the library's graphs.
        find_graph: Returns the `Graph` that a library name or a file's path stands for, or None.
        svg_text: Returns the drawing of a `Graph`.
        result_html: Returns the plot and the players of a `Result`.
        read_list: Returns the numbers in a file, given its path, a list's name and their rate.
    """

    library_names: Callable[[], Collection[str]]
    find_graph: Callable[[str], Any]
    svg_text: Callable[[Any], str]
    result_html: Callable[[Any], str]
    read_list: Callable[[str, str | None, float], Any]


services: Services


def register_package(built_in: Mapping[str, str], given: Services) -> None:
    """Enter all that comes with flowdsp. Each type is given by its ``module:Class``."""
    global services
    services = given
    BUILT_IN.places.update(built_in)


def register(definition: type[Definition]) -> None:
    """Add a user's type. It may replace an earlier one of the user's."""
    name = definition.type_name
    is_taken = name in TYPES or name in FUNCTIONS or name in services.library_names()
    if _loading_package and is_taken:
        # Packages are loaded late, and a name must not change its meaning in the middle of a run.
        warn(f"the block '{name}' of the package {_loading_package} is left out: its name is taken")
        return
    if name in ("input", "output") or (name in BUILT_IN and not BUILT_IN[name].may_be_hidden):
        raise FlowError(f"'{name}' is a built-in block type", "Give your block another name.")
    if name in BUILT_IN or name in services.library_names():
        hidden = "built-in block type" if name in BUILT_IN else "library graph"
        warn(
            f"your block '{name}' hides the {hidden} of that name; "
            "give yours another name if you want to use both"
        )
    TYPES[name] = definition


def load_installed() -> bool:
    """Import the packages that offer blocks. Return False if that has been done before.

    Looking for them takes time, so it waits until a type is unknown or all types are listed.
    """
    global _has_loaded_installed, _loading_package
    if _has_loaded_installed:
        return False
    _has_loaded_installed = True
    from importlib.metadata import entry_points

    before = set(TYPES)
    for entry in entry_points(group=ENTRY_POINTS):
        _loading_package = entry.dist.name if entry.dist else entry.name
        try:
            entry.load()
        except (Exception, SystemExit) as error:  # one broken package must not stop the others
            warn(
                f"the blocks of the package {_loading_package} cannot be loaded from "
                f"{entry.value} ({type(error).__name__}: {error}); upgrade or uninstall it"
            )
        finally:
            _loading_package = None
    FROM_PLUGINS.update(TYPES.keys() - before)
    return True


def is_built_in(definition: type[Definition]) -> bool:
    return definition.__module__.startswith("flowdsp.")
