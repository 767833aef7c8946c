"""From the path in an expression's ``file(...)`` to the numbers in that file.

A graph from a stranger may name any path, so every such read passes the checks in `read_list`.
"""

from __future__ import annotations

import functools
import os
import stat
from pathlib import Path

from flowdsp import limits
from flowdsp.errors import FlowError, brief
from flowdsp.files.formats import companions, wfdb_header
from flowdsp.files.formats.base import Array

_REMEMBERED_LISTS = 32
_only_folder: Path | None = None


def confine_to(folder: str | os.PathLike[str] | None) -> None:
    """Let graphs in this process read only below a folder, or with None anywhere again."""
    global _only_folder
    _only_folder = None if folder is None else Path(os.path.realpath(folder))


def check_readable(path: str | os.PathLike[str]) -> None:
    """Refuse a file that leads out of the folder of `confine_to`, or whose companions do."""
    if _only_folder is None:
        return
    _check_inside(os.fspath(path), _only_folder)
    for other in companions(wfdb_header(os.fspath(path)) or os.fspath(path)):
        _check_inside(other, _only_folder)


def _check_inside(path: str, folder: Path) -> None:
    if not Path(os.path.realpath(path)).is_relative_to(folder):
        raise FlowError(
            f"'{path}' lies outside '{folder}', the only folder that may be read here",
            "Copy the file into that folder.",
        )


def read_list(path: str, name: str | None, fs: float) -> Array:
    """Return the numbers in a file, which is read again only after it has changed.

    Args:
        fs: The rate at which they will be used. A graph that has no rate runs at 1.
    """
    from flowdsp.files.coefficients import warn_of_other_rate

    if "\0" in path:
        raise FlowError(f"{brief(path)} is not a path", "Name a file.")
    check_readable(path)
    try:
        status = os.stat(path)
    except OSError as error:
        raise FlowError(
            f"cannot read '{path}': {error.strerror}",
            "Check its path, which starts from the folder of the graph file.",
        ) from None
    if not stat.S_ISREG(status.st_mode):  # a pipe or a device could be read for ever
        raise FlowError(f"'{path}' is not a regular file", "Name a file of numbers.")
    version = (status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    numbers, rate = _read(path, name, version)
    if fs != 1:
        warn_of_other_rate(path, rate, fs)
    return numbers.copy()


@functools.lru_cache(maxsize=_REMEMBERED_LISTS)
def _read(path: str, name: str | None, version: tuple[int, ...]) -> tuple[Array, float | None]:
    """Return the numbers and their rate. `version` only tells the cache when to read again."""
    from flowdsp.files.coefficients import audio_rate, read_coefficients

    return read_coefficients(path, name, most=limits.LIST_VALUES), audio_rate(path)
