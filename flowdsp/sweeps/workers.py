"""Spreading the points of a sweep over cores, an executor or a Dask cluster."""

from __future__ import annotations

import contextlib
import itertools
import math
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent import futures
from multiprocessing import connection
from pathlib import Path
from typing import Any

from flowdsp.errors import FlowError, warn
from flowdsp.sweeps import parcels
from flowdsp.sweeps.points import PointOutcome, Sweep, describe, run_points

#: Hands a batch of points, given by their indices, to a worker.
Submit = Callable[[list[int]], futures.Future[list[PointOutcome]]]
#: Starts a pool of workers, as a context that yields the pool's `Submit`.
Workers = Callable[[], contextlib.AbstractContextManager[Submit]]

#: How processes are started. Windows cannot fork, and on macOS it is not safe.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
#: Windows cannot wait for more processes than this.
_MOST_SPAWNED = 60
#: The points are sent in at most this many batches.
_BATCHES = 128
_CONNECT_SECONDS = 10
#: The running sweeps. Forked workers inherit them without pickling, so a measure may be a lambda.
_INHERITED: dict[int, Sweep] = {}
_SWEEP_KEYS = itertools.count()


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
        for future in futures.as_completed(pending):
            try:
                outcomes.update(zip(pending[future], future.result(), strict=True))
            except (Exception, futures.CancelledError) as error:
                failures.append(error)
            progress(len(outcomes))
    return failures


@contextlib.contextmanager
def _cancelling(submit: Submit) -> Iterator[Submit]:
    """Cancel the batches that still wait when a sweep stops, on workers that we cannot end."""
    with contextlib.ExitStack() as stack:

        def submit_batch(batch: list[int]) -> futures.Future[list[PointOutcome]]:
            future = submit(batch)
            stack.callback(future.cancel)
            return future

        yield submit_batch


def on_executor(executor: futures.Executor, sweep: Sweep) -> Workers:
    def submit(batch: list[int]) -> futures.Future[list[PointOutcome]]:
        return executor.submit(run_points, sweep.task, [sweep.points[number] for number in batch])

    return lambda: _cancelling(submit)


def on_cores(count: int, sweep: Sweep) -> Workers:
    if multiprocessing.current_process().daemon:  # such a process may not start others
        return lambda: _threads(count, sweep)
    if START_METHOD == "fork":
        return lambda: _forked(count, sweep)
    return lambda: _spawned_or_threads(count, sweep)


@contextlib.contextmanager
def _threads(count: int, sweep: Sweep) -> Iterator[Submit]:
    """Threads gain less than processes, since only the compiled code releases the GIL."""
    with (
        futures.ThreadPoolExecutor(count) as pool,
        _cancelling(lambda batch: pool.submit(_run_batch, sweep, batch)) as submit,
    ):
        yield submit


@contextlib.contextmanager
def _forked(count: int, sweep: Sweep) -> Iterator[Submit]:
    key = next(_SWEEP_KEYS)
    _INHERITED[key] = sweep
    context = multiprocessing.get_context("fork")
    stop_receiver, stop_sender = context.Pipe(duplex=False)
    try:
        with (
            stop_receiver,
            stop_sender,
            futures.ProcessPoolExecutor(count, context, _start_forked, (stop_receiver,)) as pool,
            warnings.catch_warnings(),
        ):
            warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
            try:
                yield lambda batch: pool.submit(_run_inherited, key, batch)
            except BaseException:
                stop_sender.send("stop")  # or else leaving the pool waits for the running batches
                raise
    finally:
        del _INHERITED[key]


@contextlib.contextmanager
def _spawned_or_threads(count: int, sweep: Sweep) -> Iterator[Submit]:
    with contextlib.ExitStack() as stack:
        try:
            submit = stack.enter_context(_spawned(count, sweep))
        except Exception as error:  # pickling runs users' code, which may raise anything
            warn(
                f"the sweep cannot be sent to other processes ({describe(error)}), so it runs on "
                "threads, which is slower; let measures and blocks use only what can be pickled"
            )
            submit = stack.enter_context(_threads(count, sweep))
        yield submit


@contextlib.contextmanager
def _spawned(count: int, sweep: Sweep) -> Iterator[Submit]:
    """Start new interpreters. Unlike Python's own, loky's do not run the user's script again."""
    import loky

    with tempfile.TemporaryDirectory(prefix="flowdsp-") as folder:
        parcel = Path(folder, "sweep")
        parcels.write(parcel, sweep)
        count = min(count, _MOST_SPAWNED)
        with loky.ProcessPoolExecutor(count, initializer=_end_quietly_on_ctrl_c) as pool:
            try:
                # An empty batch shows whether a worker can import all that the parcel refers to.
                pool.submit(_run_parcel, parcel, []).result()
                yield lambda batch: pool.submit(_run_parcel, parcel, batch)
            except BaseException:
                pool.shutdown(kill_workers=True)
                raise


def _start_forked(stop_receiver: Any) -> None:
    """Make a worker end as soon as it is told to stop, or its parent has died."""
    parent = multiprocessing.parent_process()
    assert parent

    def watch() -> None:
        connection.wait([stop_receiver, parent.sentinel])
        os._exit(1)

    _end_quietly_on_ctrl_c()
    threading.Thread(target=watch, daemon=True).start()


def _end_quietly_on_ctrl_c() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def _run_batch(sweep: Sweep, batch: list[int]) -> list[PointOutcome]:
    return run_points(sweep.task, [sweep.points[number] for number in batch])


def _run_parcel(parcel: Path, batch: list[int]) -> list[PointOutcome]:
    return _run_batch(parcels.read(parcel), batch)


def _run_inherited(key: int, batch: list[int]) -> list[PointOutcome]:
    return _run_batch(_INHERITED[key], batch)


def on_cluster(client: Any, sweep: Sweep) -> Workers:
    """Send the sweep to the cluster once, so that a batch is only the numbers of its points."""

    @contextlib.contextmanager
    def workers() -> Iterator[Submit]:
        client.wait_for_workers(1)
        # Every worker gets a copy, so the sweep is not lost with any one of them.
        sent = client.scatter(sweep, broadcast=True, hash=False)
        with (
            client.get_executor(pure=False) as executor,
            _cancelling(lambda batch: executor.submit(_run_batch, sent, batch)) as submit,
        ):
            yield submit

    return workers


@contextlib.contextmanager
def dask_client(address: str) -> Iterator[Any]:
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
        yield client
