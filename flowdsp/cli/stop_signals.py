"""From Ctrl-C, `kill` or a closed terminal to an exception, so that the command tidies up."""

from __future__ import annotations

import _thread
import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

#: Windows has no SIGHUP, and only Windows has SIGBREAK.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_RETRY_SECONDS = 0.02
#: Work that defers the signals has this long to end, so that a key pressed twice loses nothing.
_GRACE_SECONDS = 3.0


class Stopped(KeyboardInterrupt):
    """A signal has asked the command to stop."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.number = number


@contextlib.contextmanager
def _handled_by(handler: Callable[[int, Any], None]) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for name in _NAMES:
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) not in (signal.SIG_IGN, None):
                stack.callback(signal.signal, number, signal.signal(number, handler))
        yield


@contextlib.contextmanager
def deferred(at_once: Callable[[], None]) -> Iterator[list[int]]:
    """Yield a list that gathers the signals, for work that must choose its own moment to end.

    Each signal calls `at_once`. If the work has not ended some seconds after the first, a further
    one raises `Stopped` as usual.
    """
    received: list[int] = []
    if threading.current_thread() is not threading.main_thread():
        yield received
        return
    deadline = 0.0

    def note(number: int, frame: object) -> None:
        nonlocal deadline
        if not received:
            deadline = time.monotonic() + _GRACE_SECONDS
        elif time.monotonic() > deadline:
            raise Stopped(number)
        received.append(number)
        at_once()

    with _handled_by(note):
        yield received


@contextlib.contextmanager
def raising_stopped() -> Iterator[None]:
    """Raise `Stopped` on each signal that asks a program to end, unless it is ignored (nohup)."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    process = os.getpid()
    received: list[int] = []
    report_unraisable, report_thread = sys.unraisablehook, threading.excepthook

    def stop(number: int, frame: object) -> None:
        if os.getpid() != process:  # a forked worker of a sweep has nothing to tidy or to say
            os._exit(128 + number)
        received.append(number)
        raise Stopped(number)

    def stop_again(unraisable: Any) -> None:
        """Repeat a signal that came in a finalizer or a callback, where Python drops exceptions."""
        if isinstance(unraisable.exc_value, Stopped):
            number = signal.Signals(unraisable.exc_value.number)
            threading.Timer(_RETRY_SECONDS, _thread.interrupt_main, [number]).start()
        else:
            report_unraisable(unraisable)

    def report_unless_stopped(failure: Any) -> None:
        """Keep quiet about a thread that fails because the signal has ended its workers."""
        if not received:
            report_thread(failure)

    with contextlib.ExitStack() as stack:
        stack.enter_context(_handled_by(stop))
        sys.unraisablehook = stop_again
        stack.callback(setattr, sys, "unraisablehook", report_unraisable)
        threading.excepthook = report_unless_stopped
        stack.callback(setattr, threading, "excepthook", report_thread)
        try:
            yield
        except Exception:
            if received:  # a library has turned the interruption into an error of its own
                raise Stopped(received[0]) from None
            raise
