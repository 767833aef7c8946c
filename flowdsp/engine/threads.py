"""Running native code on several cores. It needs no GIL, so threads will do."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from flowdsp.errors import FlowError, brief

T = TypeVar("T")

#: A thread pays for its start if it gets about this many values to compute.
WORK_A_THREAD = 4e5
#: More threads than this would mostly wait for memory.
_MOST_BY_DEFAULT = 8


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


def run_together(tasks: Sequence[Callable[[], T]], threads: int) -> list[T]:
    """Return the results of some tasks, which share this many threads, the caller's among them."""
    count = max(1, min(threads, len(tasks)))
    results: dict[int, T] = {}
    failures: list[BaseException] = []

    def work(first: int) -> None:
        try:
            for number in range(first, len(tasks), count):
                if not failures:
                    results[number] = tasks[number]()
        except BaseException as failure:  # the caller raises it, when all the others have stopped
            failures.append(failure)

    others = [threading.Thread(target=work, args=(first,)) for first in range(1, count)]
    for thread in others:
        thread.start()
    work(0)
    for thread in others:
        thread.join()
    if failures:
        raise failures[0]
    return [results[number] for number in range(len(tasks))]
