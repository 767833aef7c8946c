"""A hidden folder beside the graph, for dropped files and for downloads while they are made."""

from __future__ import annotations

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from flowdsp.editor.document import file_in
from flowdsp.files.atomic import naming_write_errors


class ScratchFolder:
    """It is made when it is first needed. Each file lies in a folder of its own within it."""

    def __init__(self, parent: Path) -> None:
        self._parent = parent
        self._root: Path | None = None

    def new_folder(self) -> Path:
        with naming_write_errors(self._parent):
            if self._root is None or not self._root.is_dir():
                self._root = Path(tempfile.mkdtemp(prefix=".flowdsp-", dir=self._parent))
            return Path(tempfile.mkdtemp(dir=self._root))

    @contextlib.contextmanager
    def new_file(self, name: str) -> Iterator[tuple[Path, BinaryIO]]:
        path = file_in(self.new_folder(), name)
        with naming_write_errors(name), path.open("xb") as file:
            yield path, file

    def holds(self, path: str | Path) -> bool:
        return Path(path).parent.parent == self._root

    def discard(self, path: str | Path) -> None:
        """Remove a file of ours. Any other, such as one that -i has named, is left alone."""
        if self.holds(path):
            shutil.rmtree(Path(path).parent, ignore_errors=True)

    def remove(self) -> None:
        if self._root:
            shutil.rmtree(self._root, ignore_errors=True)
