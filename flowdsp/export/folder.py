"""Writing the files of an export: lines of text go in, and the paths written come out."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path

from flowdsp.errors import FlowError, brief
from flowdsp.files.atomic import replacing_together


def write_files(folder: str | os.PathLike[str], files: Mapping[str, list[str]]) -> list[Path]:
    """Write some lines to each file, and return the paths. A failure changes none of the files."""
    if not isinstance(folder, str | os.PathLike):
        raise FlowError(f"{brief(folder)} is not a folder's path", "Give a text or a Path.")
    paths = [Path(folder, name) for name in files]
    for path in paths:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise FlowError(
                f"cannot make the folder '{path.parent}': {reason}", "Name another folder."
            ) from None
    with replacing_together() as temporary_for:
        for path, lines in zip(paths, files.values(), strict=True):
            temporary_for(path).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
    return paths
