"""The text that is being edited, its file, and the draft that keeps unsaved work safe."""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import json
import os
from pathlib import Path

from flowdsp.editor import bounds
from flowdsp.editor.history import History
from flowdsp.errors import FlowError, brief
from flowdsp.files import atomic
from flowdsp.files.graph_reader import SUFFIXES
from flowdsp.files.text import read_file

EMPTY_SHEET = "defaults: {fs: 8000, duration: 1}\ninputs: [x]\noutputs: {y: x}\nblocks:\n"
_DRAFT_ENDING = ".unsaved"
#: Some editors remove a file for a moment while they save it, so one look does not settle it.
_LOOKS_UNTIL_DELETED = 4
_BOM = "\ufeff"


class ChangedOnDisk(FlowError):
    """Saving would overwrite a file that the editor has not seen."""


def file_in(folder: Path, name: str) -> Path:
    """Return the path of a file directly in a folder. A link must not lead out of the folder."""
    if not name or name != Path(name).name or "\\" in name or "\0" in name or name == "..":
        raise FlowError(f"{brief(name)} is not a file's name", "Give a name without a folder.")
    if not Path(os.path.realpath(folder / name)).is_relative_to(folder):
        raise FlowError(f"'{name}' is a link that leads out of '{folder}'", "Name another file.")
    return folder / name


def unused_name(folder: Path, stem: str, with_drafts: bool = False) -> str:
    """Return ``STEM.yaml``, or ``STEM_2.yaml`` and so on if that file, or its draft, exists."""
    taken = {name for name, _ in graph_files(folder)} if with_drafts else set()
    names = (f"{stem}.yaml" if k == 1 else f"{stem}_{k}.yaml" for k in itertools.count(1))
    return next(name for name in names if name not in taken and not os.path.lexists(folder / name))


def graph_files(folder: Path) -> list[tuple[str, bool]]:
    """Return the graph files and drafts in a folder, and whether each has unsaved work."""
    drafts = {p.name[1:].removesuffix(_DRAFT_ENDING) for p in folder.glob(f".*{_DRAFT_ENDING}")}
    saved = {path.name for path in folder.glob("*.y*ml") if path.suffix in SUFFIXES}
    return [(name, name in drafts) for name in sorted(drafts) + sorted(saved - drafts)]


def _digest(text: str | None) -> str | None:
    return None if text is None else hashlib.sha256(text.encode()).hexdigest()


def _write_to_disk(path: Path, content: bytes) -> None:
    """Write, and wait for the disk. Otherwise a power cut could leave the renamed file empty."""
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


class DraftFile:
    """The hidden file that holds unsaved work. Only what this editor has seen in it is replaced.

    Attributes:
        name: That of the graph file as which it opens. If another editor's work is kept under the
            first name, it becomes one that is free.
    """

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self.name = folder, name
        self._content: bytes | None = None

    @property
    def _path(self) -> Path:
        return self._folder / f".{self.name}{_DRAFT_ENDING}"

    def _read(self) -> bytes | None:
        if os.path.isfile(self._path) and not os.path.islink(self._path):
            with contextlib.suppress(FlowError):
                return read_file(self._path, 2 * bounds.MESSAGE_BYTES)
        return None

    def _is_ours(self) -> bool:
        return self._content is not None and self._read() == self._content

    def adopt(self) -> tuple[str, str | None] | None:
        """Return the text and the base that an earlier editor has left, if it has."""
        content = self._read()
        with contextlib.suppress(ValueError):
            match json.loads(content or ""):
                case {"text": str(text), "base": str() | None as base}:
                    self._content = content
                    return text, base
        return None

    def write(self, text: str, base: str | None) -> None:
        if os.path.lexists(self._path) and not self._is_ours():
            self.name = unused_name(self._folder, Path(self.name).stem, with_drafts=True)
        content = json.dumps({"base": base, "text": text}).encode()
        with atomic.replacing(file_in(self._folder, self._path.name)) as temporary:
            temporary.touch(0o600)  # the file itself may be private
            temporary.write_bytes(content)
        self._content = content

    def remove(self) -> None:
        if self._is_ours():
            with contextlib.suppress(OSError):
                self._path.unlink()


class EditedFile:
    """A graph file in the editor.

    Args:
        fresh: The text to begin with, if there is neither a file nor a draft.

    Attributes:
        on_disk: The file's text when it was last read or written; None if there was no file.
        conflict: Whether the file has changed while there was unsaved work.
        was_restored: Whether the text came from a draft.
    """

    def __init__(self, folder: Path, name: str, fresh: str = EMPTY_SHEET) -> None:
        self.folder, self.name = folder, name
        self._bom = ""
        self._looks_in_vain = 0
        self.on_disk = self._read()
        self._fresh = fresh
        self.history = History(fresh if self.on_disk is None else self.on_disk)
        self.conflict = self.was_restored = False
        self.draft = DraftFile(folder, name)
        self._restore_draft()

    @property
    def path(self) -> Path:
        return self.folder / self.name

    @property
    def text(self) -> str:
        return self.history.text

    @property
    def has_unsaved_work(self) -> bool:
        return self.text != self._original

    @property
    def _original(self) -> str:
        return self._fresh if self.on_disk is None else self.on_disk

    def begin_with(self, text: str) -> None:
        """Start the history anew, from a text that is unsaved work."""
        self.history = History(text)

    def discard(self) -> None:
        """Drop the unsaved work. Undo brings it back."""
        self.history.change(self._original)
        self.conflict = self.was_restored = False

    def change(self, text: str, merge: str | None = None) -> None:
        """Take a new text. Changes in a row with the same `merge` are undone as one."""
        if len(text.encode(errors="replace")) > bounds.TEXT_BYTES:
            raise FlowError(
                f"the text would be longer than the editor's {bounds.TEXT_BYTES // 2**20} MiB",
                "Keep long lists in files of their own, and read them with file().",
            )
        self.history.change(text.encode(errors="replace").decode(), merge)

    def type(self, typed: str, merge: str | None = None) -> None:
        """Take the text of a browser's text box, which ends each line with a line feed alone."""
        old = self.text.split("\n")
        ending = "\r" if old[0].endswith("\r") else ""
        as_written = {line.removesuffix("\r"): line for line in old[:-1]}
        *lines, last = typed.split("\n")
        self.change("\n".join([*(as_written.get(x, x + ending) for x in lines), last]), merge)

    def _read(self) -> str | None:
        path = file_in(self.folder, self.name)
        if not os.path.exists(path):
            return None
        if not path.is_file():
            raise FlowError(f"'{path}' is not a regular file", "Name a graph file.")
        try:
            text = read_file(path, bounds.TEXT_BYTES).decode()
        except UnicodeDecodeError:
            raise FlowError(f"'{path}' is not UTF-8 text", "Save it as UTF-8 first.") from None
        self._bom = _BOM if text.startswith(_BOM) else ""
        return text.removeprefix(_BOM)

    def notice_disk(self) -> bool:
        """Follow a change of the file unless there is unsaved work. Return whether it changed."""
        found = self._read()
        self._looks_in_vain = self._looks_in_vain + 1 if found is None else 0
        if self._looks_in_vain >= _LOOKS_UNTIL_DELETED and self.on_disk is not None:
            self.on_disk, self.conflict = None, False
            return True
        # Some editors empty a file for a moment while they save it.
        if not found or found == self.on_disk:
            return False
        self.conflict = self.has_unsaved_work and found != self.text
        self.on_disk = found
        if not self.conflict:
            self.history.change(found)
        return True

    def resolve(self, keep_mine: bool) -> None:
        """End a conflict. The text that loses can still be reached with undo."""
        if self.conflict and self.on_disk is not None:
            mine = self.text
            self.history.change(self.on_disk)
            if keep_mine:
                self.history.change(mine)
        self.conflict = self.was_restored = False

    def save(self, name: str | None = None, overwrite: bool = False) -> None:
        """Write the file, or another in its folder, which from then on is the one being edited."""
        name = name or self.name
        if name != self.name and not name.lower().endswith(SUFFIXES):
            name += ".yaml"
        path = file_in(self.folder, name)
        if name != self.name and path.exists() and not overwrite:
            raise ChangedOnDisk(f"'{name}' exists")
        if name == self.name and not overwrite:
            found = self._read()
            if self.conflict or found not in (None, self.on_disk, self.text):
                raise ChangedOnDisk(f"'{name}' has changed on disk")
        with atomic.replacing(path) as temporary:
            _write_to_disk(temporary, (self._bom + self.text).encode())
        self.draft.remove()
        self.draft = DraftFile(self.folder, name)
        self.name, self.on_disk = name, self.text
        self.conflict = self.was_restored = False

    def keep_draft(self) -> None:
        """Write unsaved work beside the file, with a digest of the file that it is based on."""
        if self.has_unsaved_work:
            self.draft.write(self.text, "unknown" if self.conflict else _digest(self.on_disk))
        else:
            self.draft.remove()

    def _restore_draft(self) -> None:
        text, base = self.draft.adopt() or (self.text, None)
        if text != self.text:
            self.change(text)
            self.was_restored = True
            self.conflict = self.on_disk is not None and base != _digest(self.on_disk)
