"""A progress bar on stderr, which appears only once the work has taken a while."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

_BAR_AFTER_SECONDS = 1.0


@contextlib.contextmanager
def progress(title: str, total: int | None, shown: bool) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the work done. On a terminal, long work gets a bar."""
    began = time.monotonic()
    bar = None
    shown = shown and sys.stderr.isatty()

    def advance(done: int) -> None:
        nonlocal bar
        if bar is None and shown and time.monotonic() - began > _BAR_AFTER_SECONDS:
            from rich.console import Console
            from rich.markup import escape
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            bar.add_task(escape(title), total=total, completed=done)
            stack.enter_context(bar)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done)

    with contextlib.ExitStack() as stack:
        yield advance
