"""Spreading the points of a sweep over cores, an executor or a Dask cluster."""

from __future__ import annotations

import contextlib
import itertools
import math
import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent import futures
from typing import Any

from flowdsp.errors import FlowError
from flowdsp.sweeps.points import Point, PointOutcome, SweepTask, describe, run_points

#: Hands a batch of points, given by their indices, to a worker.
Submit = Callable[[list[int]], futures.Future[list[PointOutcome]]]
#: Starts a pool of workers, as a context that yields the pool's `Submit`.
Workers = Callable[[], contextlib.AbstractContextManager[Submit]]

#: The points are sent in at most this many batches.
_BATCHES = 128
_CONNECT_SECONDS = 10
#: The running sweeps. Forked workers inherit them without pickling, so a measure may be a lambda.
_INHERITED: dict[int, tuple[SweepTask, list[Point]]] = {}
_SWEEP_KEYS = itertools.count()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def spread(workers: Workers, count: int, progress: Callable[[int], None]) -> list[PointOutcome]:
    """Return the outcome of every point, in order.

    If a batch is lost with its worker, it is run again by halves, so that a point which kills
    its process costs no other point.
    """
    size = math.ceil(count / _BATCHES)
    outcomes: dict[int, PointOutcome] = {}
    waiting = [list(range(count))]
    while waiting:
        indices = waiting.pop()
        batches = [indices[first : first + size] for first in range(0, len(indices), size)]
        failures = _run_batches(workers, batches, outcomes, progress)
        lost = [index for index in indices if index not in outcomes]
        if lost and len(batches) == 1 and len(lost) == 1:
            outcomes[lost[0]] = PointOutcome({}, f"its worker failed: {describe(failures[0])}")
        elif lost:
            middle = len(lost) // 2
            waiting += [half for half in (lost[middle:], lost[:middle]) if half]
    return [outcomes[index] for index in range(count)]


def _run_batches(
    workers: Workers,
    batches: list[list[int]],
    outcomes: dict[int, PointOutcome],
    progress: Callable[[int], None],
) -> list[BaseException]:
    """Run batches on a fresh pool and add to `outcomes`. Return the errors of lost batches."""
    failures: list[BaseException] = []
    with workers() as submit:
        pending = {}
        for batch in batches:
            try:
                pending[submit(batch)] = batch
            except futures.BrokenExecutor as error:
                failures.append(error)
        try:
            for future in futures.as_completed(pending):
                try:
                    outcomes.update(zip(pending[future], future.result(), strict=True))
                except (Exception, futures.CancelledError) as error:
                    failures.append(error)
                progress(len(outcomes))
        finally:
            for future in pending:
                future.cancel()
    return failures


def on_executor(executor: futures.Executor, task: SweepTask, points: list[Point]) -> Workers:
    def submit(batch: list[int]) -> futures.Future[list[PointOutcome]]:
        return executor.submit(run_points, task, [points[number] for number in batch])

    return lambda: contextlib.nullcontext(submit)


def on_cores(count: int, task: SweepTask, points: list[Point]) -> Workers:
    """Use processes where forking is safe, or else threads: compiled code releases the GIL."""

    @contextlib.contextmanager
    def workers() -> Iterator[Submit]:
        key = next(_SWEEP_KEYS)
        _INHERITED[key] = task, points
        pool: futures.Executor = futures.ThreadPoolExecutor(count)
        if sys.platform == "linux" and not multiprocessing.current_process().daemon:
            # Ctrl-C ends a worker at once, without a traceback.
            pool = futures.ProcessPoolExecutor(
                count,
                multiprocessing.get_context("fork"),
                initializer=signal.signal,
                initargs=(signal.SIGINT, signal.SIG_DFL),
            )
        try:
            with pool, warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
                yield lambda batch: pool.submit(_run_inherited, key, batch)
        finally:
            del _INHERITED[key]

    return workers


def _run_inherited(key: int, batch: list[int]) -> list[PointOutcome]:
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
