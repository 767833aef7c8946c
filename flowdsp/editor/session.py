"""One sitting at the editor: the open file, and the work that follows each change to it."""

from __future__ import annotations

import asyncio
import contextlib
import json
import os
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from pathlib import Path
from typing import Any

from flowdsp.editor import bounds, edits
from flowdsp.editor.document import EMPTY_SHEET, EditedFile, unused_name
from flowdsp.editor.downloads import Download, Downloader
from flowdsp.editor.drawings import Draughtsman, Librarian
from flowdsp.editor.playback import LoopPlayer
from flowdsp.editor.runs import LiveRunner, Wanted
from flowdsp.editor.scratch import ScratchFolder
from flowdsp.editor.setups import TEST_SIGNALS, InputOpener, Setup
from flowdsp.editor.workers import Superseded, WorkerProcess
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.files import library
from flowdsp.files.list_files import confine_to

_WATCH_SECONDS = 0.3
#: While a slider moves, the diagram waits this long, and so leaves the processor to the plots.
_REDRAW_SECONDS = 0.25


class EditorSession:
    """The state of the editor. The page only shows it, so a reload loses nothing.

    Attributes:
        is_open: False while the start page is shown.
        given_name: The file that the command line named, which is saved without asking for one.
        revision: Rises with each change, and labels the drawings and runs that follow from it.
        loaded_revision: The last revision at which the text came from the disk.
        path: The names of the nested blocks that lead to the open graph.
    """

    def __init__(self, folder: Path, opener: InputOpener, fs: float | None) -> None:
        self.folder = folder
        self.scratch = ScratchFolder(folder)
        self.document = EditedFile(folder, unused_name(folder, "untitled"))
        self.is_open = False
        self.given_name = ""
        self.revision = self.loaded_revision = 0
        self.path: tuple[str, ...] = ()
        self.wanted = Wanted()
        self.setup = Setup("", "", {}, {}, {}, fs, opener)
        self.drawer = WorkerProcess(Draughtsman, folder)
        self.runner = WorkerProcess(LiveRunner, folder)
        self.player = WorkerProcess(LoopPlayer, folder)
        self.librarian = WorkerProcess(Librarian, folder)
        self._downloader = WorkerProcess(Downloader, folder)
        self._outbox: asyncio.Queue[str] | None = None
        self._must_draw, self._must_run = asyncio.Event(), asyncio.Event()
        self._redrawing: asyncio.TimerHandle | None = None
        self._tasks: set[asyncio.Task[None]] = set()
        self._stamps: dict[str, Any] = {}
        self._drafted_revision = self._warned_revision = 0
        self._trouble = ""

    def open_file(self, name: str, fresh: str = EMPTY_SHEET) -> None:
        if not self._keep_draft() and self._warned_revision != self.revision:
            self._warned_revision = self.revision
            raise FlowError(
                f"the unsaved work on '{self.document.name}' would be lost",
                "Copy its text first, or do this again to drop it.",
            )
        self.document, self.is_open = EditedFile(self.folder, name, fresh), True
        self.path, self.wanted = (), Wanted()
        for name in [*self.setup.files, *self.setup.tests]:
            self.feed(name)
        self.changed()

    def open_empty(self) -> None:
        self.open_file(unused_name(self.folder, "untitled", with_drafts=True))

    def open_equations(self, equations: str) -> None:
        text = edits.from_equations(equations)
        if edits.locate(text)["inputs"] and "fs:" not in text:
            text = edits.set_graph_key(text, "defaults", {"fs": 8000, "duration": 1})
        self.open_file(unused_name(self.folder, "equations", with_drafts=True), "")
        self.document.begin_with(text)
        self.changed()

    def open_library(self, name: str) -> None:
        if name not in library.paths():
            raise FlowError(
                f"there is no library graph {brief(name)}", suggest(name, library.paths())
            )
        self.open_file(unused_name(self.folder, name), library.paths()[name].read_text("utf-8"))

    def feed(self, name: str, file: str | None = None, test: str | None = None) -> None:
        """Give an input a file or a test signal, or with neither its default."""
        if test is not None and test not in TEST_SIGNALS:
            raise FlowError(f"there is no test signal {brief(test)}", suggest(test, TEST_SIGNALS))
        files, tests = dict(self.setup.files), dict(self.setup.tests)
        self.scratch.discard(files.pop(name, ""))
        tests.pop(name, None)
        if file:
            files[name] = file
        elif test:
            tests[name] = test
        self.setup = self.setup._replace(files=files, tests=tests)
        self.changed()

    def rename_feed(self, old: str, new: str) -> None:
        files, tests = (
            {new if name == old else name: given for name, given in each.items()}
            for each in (self.setup.files, self.setup.tests)
        )
        self.setup = self.setup._replace(files=files, tests=tests)

    def changed(self, slid: dict[str, Any] | None = None, typed: bool = False) -> None:
        """Tell the page of the document, and have it drawn and run again.

        Args:
            slid: The new values of params, if nothing else has changed.
            typed: Whether the page has the text already.
        """
        self.revision += 1
        if self._redrawing:
            self._redrawing.cancel()
        if slid:
            self.setup = self.setup._replace(values=self.setup.values | slid)
            loop = asyncio.get_running_loop()
            self._redrawing = loop.call_later(_REDRAW_SECONDS, self._must_draw.set)
        else:
            text, path = self.document.text, str(self.document.path)
            self.setup = self.setup._replace(text=text, path=path, values={})
            self._must_draw.set()
        self._must_run.set()
        self.send_document(typed)

    def look(self, path: Iterable[str], signals: Iterable[str], panel: str) -> None:
        """Note what the page shows."""
        path = tuple(path)
        if path != self.path:
            self.path = path
            self._must_draw.set()
        self.wanted = Wanted("/".join(path), tuple(signals), panel)
        self._must_run.set()

    async def download(self, kind: str, signal: str, bits: int) -> Download:
        arguments = (self.setup, kind, signal, bits, self.scratch.new_folder())
        seconds = bounds.DOWNLOAD_SECONDS
        return await self._downloader.call(Downloader.make, *arguments, seconds=seconds)

    def connect(self) -> asyncio.Queue[str]:
        """Return the messages for a page that has just been opened."""
        self._outbox = asyncio.Queue()
        self.path, self.wanted = (), Wanted()
        self.changed()
        return self._outbox

    def disconnect(self) -> None:
        self._outbox = None

    def send(self, kind: str, **content: Any) -> None:
        if self._outbox is not None:
            self._outbox.put_nowait(json.dumps({"is": kind, **content}))

    def send_document(self, typed: bool = False) -> None:
        document = self.document
        self.send(
            "document",
            isOpen=self.is_open,
            name=document.name,
            folder=str(self.folder),
            text=None if typed else document.text.replace("\r\n", "\n"),
            revision=self.revision,
            exists=document.on_disk is not None,
            isNamed=document.name == self.given_name,
            unsaved=document.has_unsaved_work,
            conflict=document.conflict,
            restored=document.was_restored,
            canUndo=document.history.can_undo,
            canRedo=document.history.can_redo,
            files=[(name, os.path.basename(path)) for name, path in self.setup.files.items()],
            tests=list(self.setup.tests.items()),
            testSignals=list(TEST_SIGNALS),
        )

    def in_background(self, work: Awaitable[None]) -> None:
        task = asyncio.ensure_future(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        confine_to(self.folder)
        self.drawer.start()
        self.runner.start()
        self.librarian.start()
        self.in_background(self._whenever(self._must_draw, "drawing", self._draw))
        self.in_background(self._whenever(self._must_run, "run", self._run))
        self.in_background(self._watch())
        try:
            yield
        finally:
            self._keep_draft()
            for task in self._tasks:
                task.cancel()
            for worker in (self.drawer, self.runner, self.player, self.librarian, self._downloader):
                worker.close()
            self.scratch.remove()
            confine_to(None)

    async def _whenever(
        self, needed: asyncio.Event, kind: str, work: Callable[[int], Awaitable[None]]
    ) -> None:
        """Do some work each time it is needed. Changes that come meanwhile are served together."""
        while await needed.wait():
            needed.clear()
            revision = self.revision
            try:
                if self.is_open and self._outbox is not None:
                    await work(revision)
            except Superseded:
                pass
            except FlowError as error:
                if not needed.is_set():
                    self.send(kind, revision=revision, error=_problem(error, self.setup.path))

    async def _draw(self, revision: int) -> None:
        setup = self.setup._replace(text=self.document.text, values={})
        is_stale = self._must_draw.is_set
        found = await self.drawer.call(Draughtsman.draw, setup, self.path, is_stale=is_stale)
        self.send("drawing", revision=revision, **found)

    async def _run(self, revision: int) -> None:
        is_stale = self._must_run.is_set
        setup = self.setup
        try:
            found = await self.runner.call(LiveRunner.run, setup, self.wanted, is_stale=is_stale)
        except FlowError as error:
            # The fault may lie in a nested file, and mending that must start a new run.
            file = (error.origin or "").rpartition(":")[0]
            if file != setup.path and Path(file).is_relative_to(self.folder):
                self._stamps.setdefault(file, _stamp(file))
            raise
        files = [*found.pop("files"), *self.setup.files.values()]
        self._stamps = {path: self._stamps.get(path) or _stamp(path) for path in files}
        self.send("run", revision=revision, **found)
        if found.get("response", {}).get("roots", True) is None and not is_stale():
            try:
                self.send("roots", **await self.runner.call(LiveRunner.roots, is_stale=is_stale))
            except FlowError as error:
                self.send("roots", reason=str(error))

    async def _watch(self) -> None:
        """Keep the draft up to date, and follow the files on disk."""
        while True:
            await asyncio.sleep(_WATCH_SECONDS)
            if not self.is_open:
                continue
            if self._drafted_revision != self.revision:
                self._keep_draft()
            try:
                if self.document.notice_disk():
                    self.loaded_revision = self.revision + 1
                    self.changed()
            except FlowError as error:
                self._complain(str(error))
            stamps = {path: _stamp(path) for path in self._stamps}
            if stamps != self._stamps:
                self._stamps = stamps
                self.setup = self.setup._replace(epoch=self.setup.epoch + 1)
                self.changed()

    def _keep_draft(self) -> bool:
        """Write any unsaved work to the disk, and return whether that could be done."""
        self._drafted_revision = self.revision
        document = self.document
        try:
            if self.is_open:
                document.keep_draft()
        except FlowError as error:
            self._complain(f"Unsaved work will not survive the server: {error}")
            return False
        if document.draft.name != document.name:
            self._complain(
                f"Another editor has unsaved work on {document.name}, "
                f"so yours is kept as that of {document.draft.name}."
            )
        return True

    def _complain(self, trouble: str) -> None:
        if trouble != self._trouble:
            self._trouble = trouble
            self.send("trouble", text=trouble)


def _problem(error: FlowError, path: str) -> dict[str, Any]:
    """Return an error as the page lists it, with its line if that is in the edited file."""
    file, _, line = (error.origin or "").rpartition(":")
    is_here = file == path and line.isdecimal()
    place = "" if is_here or not error.origin else f"{os.path.basename(error.origin)}: "
    return {
        "severity": "error",
        "message": place + error.problem,
        "fix": error.fix,
        "name": error.block or "",
        "line": int(line) if is_here else None,
    }


def _stamp(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
