"""The standard library: reusable blocks and whole systems, written as graph files."""

from __future__ import annotations

import functools
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
#: In a wheel the library lies inside the package; in a checkout, beside it.
ROOT = _PACKAGE / "library" if (_PACKAGE / "library").is_dir() else _PACKAGE.parent


@functools.cache
def paths() -> dict[str, Path]:
    """Return the file of each library graph, by its name."""
    found = (path for folder in ("blocks", "graphs") for path in (ROOT / folder).rglob("*.yaml"))
    return {path.stem: path for path in sorted(found)}


def holds(path: Path) -> bool:
    """Return whether a path is that of a library graph, as `paths` gives it."""
    return paths().get(path.stem) == path


def subject(name: str) -> str:
    """Return "blocks", or the folder of graphs/ that holds a library graph."""
    return "blocks" if is_inner_part(name) else paths()[name].parent.name


def is_inner_part(name: str) -> bool:
    """Return whether a library graph is only a part of others, which lists leave out."""
    return paths()[name].parent == ROOT / "blocks" / "parts"
