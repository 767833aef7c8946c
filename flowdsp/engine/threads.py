"""Running native code on several cores. It needs no GIL, so threads will do."""

from __future__ import annotations

import contextlib
import ctypes
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import TypeVar

from flowdsp.errors import FlowError, brief

T = TypeVar("T")

#: A thread pays for its start if it gets about this many values to compute.
WORK_A_THREAD = 3e7
#: More threads than this would mostly wait for memory.
_MOST_BY_DEFAULT = 8


class _SharedRun(threading.local):
    """While a thread works on tasks: what it, or any other thread of the same run, has raised."""

    failures: list[BaseException] | None = None


_RUN = _SharedRun()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def default_threads() -> int:
    """Return how many threads a run may use, unless its caller says."""
    given = os.environ.get("FLOWDSP_THREADS")
    if not given:
        return min(usable_cores(), _MOST_BY_DEFAULT)
    if not given.isdecimal() or int(given) < 1:
        raise FlowError(f"FLOWDSP_THREADS is {brief(given)}", "Set it to a whole number from 1 on.")
    return int(given)


def stop_if_run_failed() -> None:
    """Let a long task end early, once another has failed or Ctrl-C has come."""
    if _RUN.failures:
        raise _RUN.failures[0]


def run_together(tasks: Sequence[Callable[[], T]], threads: int) -> list[T]:
    """Return the results of some tasks, which share this many threads, the caller's among them.

    Whatever is raised, no task is still running afterwards. One that was would share its machine
    with the next run, and native code would then follow wrong addresses.
    """
    waiting = deque(enumerate(tasks))
    results: dict[int, T] = {}
    outer_failures = _RUN.failures
    failures = [] if outer_failures is None else outer_failures

    def work(busy: threading.Lock) -> None:
        with busy:
            try:
                _RUN.failures = failures
                while not failures and (numbered := _next_of(waiting)):
                    number, task = numbered
                    results[number] = task()
            except BaseException as failure:  # the caller raises it, when all have stopped
                failures.append(failure)
            finally:
                _RUN.failures = outer_failures

    def help_elsewhere(busy: threading.Lock, cores: set[int]) -> None:
        if cores and sys.platform == "linux":
            with contextlib.suppress(OSError):
                os.sched_setaffinity(0, cores)
        work(busy)

    # Each helper holds a lock while it works. After Ctrl-C, `join` could not be trusted to wait.
    locks = [threading.Lock() for _ in range(min(threads, len(tasks)) - 1)]
    other_cores = _other_cores() if locks else set()
    try:
        # If the system has no more threads to give, those that there are do all the tasks.
        with contextlib.suppress(RuntimeError):
            for lock in locks:
                threading.Thread(target=help_elsewhere, args=(lock, other_cores)).start()
        work(threading.Lock())
    except BaseException as interruption:
        failures.append(interruption)
    while locks:
        try:
            with locks[-1]:
                locks.pop()
        except BaseException as interruption:
            failures.append(interruption)
    if failures:
        raise failures[0]
    return [results[number] for number in range(len(tasks))]


def _other_cores() -> set[int]:
    """Return the cores besides this thread's. Linux may leave a new thread waiting on this one."""
    if sys.platform != "linux":
        return set()
    return os.sched_getaffinity(0) - {ctypes.CDLL(None).sched_getcpu()}


def _next_of(waiting: deque[T]) -> T | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
