"""Spreading the points of a sweep over cores, an executor or a Dask cluster."""

from __future__ import annotations

import contextlib
import itertools
import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent import futures
from typing import Any

from flowdsp.errors import FlowError
from flowdsp.sweeps.points import Outcome, Point, Task, describe, run_points

Submit = Callable[[list[int]], futures.Future[list[Outcome]]]
#: Opens workers, and gives the way to hand them the points with some numbers.
Workers = Callable[[], contextlib.AbstractContextManager[Submit]]

_BATCHES = 128
_CONNECT_SECONDS = 10
#: What forked workers inherit. So nothing is pickled, and a lambda can be a measure.
_INHERITED: dict[int, tuple[Task, list[Point]]] = {}
_NUMBERS = itertools.count()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def spread(workers: Workers, count: int, progress: Callable[[int], None]) -> list[Outcome]:
    """Return the outcome of every point, in order.

    If a batch is lost with its worker, it is run again by halves, so that a point which kills
    its process costs no other point.
    """
    size = -(-count // _BATCHES)
    rounds = [[list(range(first, min(first + size, count))) for first in range(0, count, size)]]
    outcomes: dict[int, Outcome] = {}
    while rounds:
        batches, lost = rounds.pop(), list[tuple[list[int], BaseException]]()
        with workers() as submit:
            pending = {}
            for batch in batches:
                try:
                    pending[submit(batch)] = batch
                except futures.BrokenExecutor as error:
                    lost.append((batch, error))
            try:
                for future in futures.as_completed(pending):
                    try:
                        outcomes.update(zip(pending[future], future.result(), strict=True))
                    except (Exception, futures.CancelledError) as error:
                        lost.append((pending[future], error))
                    progress(len(outcomes))
            finally:
                for future in pending:
                    future.cancel()
        left = sorted(number for batch, _ in lost for number in batch)
        if len(batches) == len(left) == 1:
            outcomes[left[0]] = Outcome({}, f"its worker failed: {describe(lost[0][1])}")
        elif left:
            halves = (left[len(left) // 2 :], left[: len(left) // 2])
            rounds += [
                [half[k : k + size] for k in range(0, len(half), size)] for half in halves if half
            ]
    return [outcomes[number] for number in range(count)]


def on_executor(executor: futures.Executor, task: Task, points: list[Point]) -> Workers:
    def submit(batch: list[int]) -> futures.Future[list[Outcome]]:
        return executor.submit(run_points, task, [points[number] for number in batch])

    return lambda: contextlib.nullcontext(submit)


def on_cores(count: int, task: Task, points: list[Point]) -> Workers:
    """Processes where they can be forked safely; elsewhere threads, which native code frees."""

    @contextlib.contextmanager
    def workers() -> Iterator[Submit]:
        key = next(_NUMBERS)
        _INHERITED[key] = task, points
        pool: futures.Executor = futures.ThreadPoolExecutor(count)
        if sys.platform == "linux" and not multiprocessing.current_process().daemon:
            context, quiet = multiprocessing.get_context("fork"), (signal.SIGINT, signal.SIG_DFL)
            pool = futures.ProcessPoolExecutor(count, context, signal.signal, quiet)
        try:
            with pool, warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
                yield lambda batch: pool.submit(_run_inherited, key, batch)
        finally:
            del _INHERITED[key]

    return workers


def _run_inherited(key: int, batch: list[int]) -> list[Outcome]:
    task, points = _INHERITED[key]
    return run_points(task, [points[number] for number in batch])


@contextlib.contextmanager
def dask_executor(address: str) -> Iterator[futures.Executor]:
    """Connect to a Dask scheduler, which runs a lost worker's points again on the others."""
    try:
        from distributed import Client
    except ImportError:
        raise FlowError(
            "a scheduler needs Dask", 'Install flowdsp with its extra "cluster".'
        ) from None
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise FlowError(
            f"cannot reach a Dask scheduler at '{address}': {error}",
            "Start one with `dask scheduler`, and give the address that it prints.",
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            fix = f"Start some with `dask worker {address}`."
            raise FlowError(f"the scheduler at '{address}' has no workers", fix) from None
        yield client.get_executor(pure=False)
