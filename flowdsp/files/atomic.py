"""Writing files so that a failure or an interruption leaves the old one whole."""

from __future__ import annotations

import contextlib
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from flowdsp.errors import FlowError


@contextlib.contextmanager
def naming_write_errors(path: str | os.PathLike[str]) -> Iterator[None]:
    """Turn an `OSError` into a `FlowError` that names the file being written."""
    try:
        yield
    except BrokenPipeError:  # the program that reads our output has closed it, as `head` does
        raise
    except OSError as error:
        raise FlowError(
            f"cannot write '{path}': {error.strerror or error}",
            "Check the free space and the permissions; an existing file is unchanged.",
        ) from None


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and rename it to `path` if all goes well."""
    with naming_write_errors(path):
        if os.path.isdir(path):
            raise FlowError(f"cannot write '{path}': it is a folder", "Name a file.")
        if os.path.exists(path) and not os.path.isfile(path):
            yield Path(path)  # a device or a pipe must not be replaced
            return
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise FlowError(f"cannot write '{path}': there is no such folder", "Create it first.")
        if target.exists() and not os.access(target, os.W_OK):
            raise FlowError(f"cannot write '{path}': it is read-only", "Name another file.")
        temporary = target.with_name(f".{os.urandom(6).hex()}.part{target.suffix[:16]}")
        try:
            yield temporary
            if target.exists():
                shutil.copymode(target, temporary)
            try:
                temporary.replace(target)
            except PermissionError as error:  # Windows does not replace a file that is open
                raise FlowError(
                    f"cannot replace '{path}': {error.strerror}",
                    "Close any program that has it open, or name another file; it is unchanged.",
                ) from None
        finally:
            with contextlib.suppress(OSError):
                temporary.unlink()


@contextlib.contextmanager
def replacing_together() -> Iterator[Callable[[str | os.PathLike[str]], Path]]:
    """Yield a function that gives the temporary path for a file. All are replaced, or none.

    Nothing is renamed until every file is written. If a renaming then fails, as it does on Windows
    for a file that is open, the files before it are put back.
    """
    with contextlib.ExitStack() as backups, contextlib.ExitStack() as renamings:
        paths = []

        def temporary_for(path: str | os.PathLike[str]) -> Path:
            paths.append(path)
            return renamings.enter_context(replacing(path))

        yield temporary_for
        for path in paths:
            backups.enter_context(_restored_on_failure(path))


@contextlib.contextmanager
def _restored_on_failure(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put a file back as it was, or remove it if it is new, unless all goes well."""
    target = Path(os.path.realpath(path))
    backup = target.with_name(f".{os.urandom(6).hex()}.old")
    is_new = not target.exists()
    try:
        if target.is_file():
            with naming_write_errors(path):
                shutil.copy2(target, backup)
        try:
            yield
        except BaseException:
            with contextlib.suppress(OSError):
                if is_new:
                    target.unlink()
                else:
                    backup.replace(target)
            raise
    finally:
        with contextlib.suppress(OSError):
            backup.unlink()


def same_file(first: str | os.PathLike[str], second: str | os.PathLike[str]) -> bool:
    """Return whether two paths lead to one file, through links too. It need not exist yet."""
    if os.path.exists(first) and os.path.exists(second):
        return os.path.isfile(first) and os.path.samefile(first, second)
    one, other = os.path.realpath(first), os.path.realpath(second)
    if sys.platform in ("win32", "darwin"):  # their disks usually ignore the case of names
        return one.casefold() == other.casefold()
    return one == other


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
