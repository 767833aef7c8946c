"""From Ctrl-C, `kill` or a closed terminal to an exception, so that the command tidies up."""

from __future__ import annotations

import _thread
import contextlib
import os
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any

#: Windows has no SIGHUP, and only Windows has SIGBREAK.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_RETRY_SECONDS = 0.02


class Stopped(KeyboardInterrupt):
    """A signal has asked the command to stop."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.number = number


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
        for name in _NAMES:
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) not in (signal.SIG_IGN, None):
                stack.callback(signal.signal, number, signal.signal(number, stop))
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
