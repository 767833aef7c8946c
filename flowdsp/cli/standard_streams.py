"""From stdout and stderr as the process got them to streams that act alike on every machine.

Redirected output is UTF-8 with plain line ends, as the files that flowdsp writes are. Output that
cannot be written is a `FlowError`. Notes that cannot be written are dropped, and the work goes on.
"""

from __future__ import annotations

import contextlib
import errno
import io
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO

from flowdsp.errors import FlowError

_STDIN, _STDOUT, _STDERR = 0, 1, 2


class _Output(io.FileIO):
    """Standard output. It fails only once, so that flushing it at exit adds no second message."""

    has_failed = False

    def write(self, data: Any) -> int:
        if self.has_failed:
            return len(data)
        try:
            return super().write(data)
        except OSError as error:
            self.has_failed = True
            raise _explained(error) from None


def _explained(error: OSError) -> Exception:
    # Windows reports a pipe whose reader has gone as an invalid argument.
    if error.errno == errno.EPIPE or (error.errno == errno.EINVAL and sys.platform == "win32"):
        return BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE))
    reason = "it is closed" if error.errno == errno.EBADF else error.strerror
    return FlowError(
        f"cannot write to it: {reason}", "Send the output somewhere else.", origin="stdout"
    )


class _Notes(io.FileIO):
    """Standard error."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


def _fill_closed_descriptors() -> None:
    """Keep a file that is opened later from becoming a standard stream, and getting stray text."""
    for descriptor in (_STDIN, _STDOUT, _STDERR):
        try:
            os.fstat(descriptor)
        except OSError:
            # This takes the lowest free number. It is read-only, so that writing still fails.
            os.set_inheritable(os.open(os.devnull, os.O_RDONLY), True)


def _is_redirected(stream: TextIO | None, original: TextIO | None) -> bool:
    """Return whether a stream is the process's own, not a caller's stand-in, and no terminal."""
    return stream is original and (stream is None or not stream.isatty())


@contextlib.contextmanager
def guarded() -> Iterator[None]:
    _fill_closed_descriptors()
    with contextlib.ExitStack() as stack:
        if _is_redirected(sys.stdout, sys.__stdout__):
            output = io.BufferedWriter(_Output(_STDOUT, "w", closefd=False))
            text = io.TextIOWrapper(output, "utf-8", "surrogateescape", "\n", line_buffering=True)
            stack.enter_context(contextlib.redirect_stdout(text))
        elif sys.stdout is sys.__stdout__ and isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # for letters the terminal lacks
        if _is_redirected(sys.stderr, sys.__stderr__):
            notes = io.BufferedWriter(_Notes(_STDERR, "w", closefd=False))
            encoding = sys.stderr.encoding if sys.stderr else "utf-8"
            lines = io.TextIOWrapper(notes, encoding, "backslashreplace", line_buffering=True)
            stack.enter_context(contextlib.redirect_stderr(lines))
        yield
