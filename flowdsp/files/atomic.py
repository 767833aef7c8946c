"""Writing files so that a failure or an interruption leaves the old one whole."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from flowdsp.errors import FlowError


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and rename it to `path` if all goes well."""
    target = Path(os.path.realpath(path))
    special = target.exists() and not (target.is_file() or target.is_dir())
    temporary = target.with_name(f".{secrets.token_hex(6)}.part{target.suffix[:16]}")
    try:
        if special:  # a device or a pipe must not be replaced
            yield target
            return
        if target.is_dir():
            raise FlowError(f"cannot write '{path}': it is a folder", "Name a file.")
        if not target.parent.is_dir():
            raise FlowError(f"cannot write '{path}': there is no such folder", "Create it first.")
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise FlowError(
            f"cannot write '{path}': {error.strerror or error}",
            "Check the free space and the permissions; an existing file is unchanged.",
        ) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
