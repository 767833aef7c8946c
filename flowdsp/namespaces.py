"""Public namespaces whose members load on first use."""

from __future__ import annotations

import importlib
import pkgutil
import sys
from collections.abc import Callable, Mapping
from typing import Any


def lazy(package: str, members: Mapping[str, str]) -> Callable[[str], Any]:
    """Return a package's ``__getattr__``: it finds `members`, by their module, and submodules."""

    def find(name: str) -> Any:
        module = sys.modules[package]
        if name in members:
            return getattr(importlib.import_module(f"{package}.{members[name]}"), name)
        if any(name == found.name for found in pkgutil.iter_modules(module.__path__)):
            return importlib.import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
