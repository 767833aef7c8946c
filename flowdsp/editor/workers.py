"""A process that does the editor's work on graphs, and that can be stopped at any moment.

A graph may take any time and any memory, so the server itself never elaborates or runs one.
"""

from __future__ import annotations

import asyncio
import contextlib
import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, Generic, TypeVar

import cloudpickle

from flowdsp.editor import bounds
from flowdsp.errors import FlowError, OutOfMemoryError
from flowdsp.files.list_files import confine_to
from flowdsp.model import registry

Helper = TypeVar("Helper")
Answer = TypeVar("Answer")

#: Work that is no longer wanted may still finish within this time, so that plots follow a drag.
#: It is then asked to stop, and after the second time its process is ended.
_GRACE_SECONDS = 0.4
_PATIENCE_SECONDS = 3.0
_POLL_SECONDS = 0.05
#: In a worker, its end of the pipe.
_server: Any = None


class Superseded(Exception):
    """The work was given up, because newer work is waiting."""


def stop_if_superseded() -> None:
    """Long work calls this between its steps."""
    if _server is not None and _server.poll():
        raise Superseded


class WorkerProcess(Generic[Helper]):
    """Keeps one object in a process of its own, and calls its methods one at a time.

    Args:
        make: Makes the object, again after each time that the process had to be ended.
        folder: The only one from which graphs may read.
    """

    def __init__(self, make: Callable[[], Helper], folder: Path) -> None:
        self._make, self._folder = make, folder
        self._process: BaseProcess | None = None
        self._pipe: Any = None
        self._is_ready = self._is_closed = False
        self._turn = ThreadPoolExecutor(1)

    def start(self) -> None:
        """Start the process ahead of its first work, since its imports take a while."""
        if self._process is not None or self._is_closed:
            return
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        plugins = cloudpickle.dumps({name: registry.TYPES[name] for name in registry.FROM_PLUGINS})
        arguments = (far_end, self._make, self._folder, plugins)
        process = context.Process(target=_serve, args=arguments, daemon=True)
        process.start()
        far_end.close()
        self._process, self._is_ready = process, False

    def close(self) -> None:
        self._is_closed = True
        if process := self._process:
            process.kill()
            process.join()

    async def call(
        self,
        method: Callable[..., Answer],
        *arguments: Any,
        seconds: float | None = None,
        is_stale: Callable[[], bool] = lambda: False,
    ) -> Answer:
        """Return what a method of the object returns. Any failure is raised as a `FlowError`.

        Args:
            is_stale: Tells whether the answer is no longer wanted. `Superseded` may then be raised.
        """
        limit = seconds or bounds.RUN_SECONDS
        answer: Answer = await asyncio.wrap_future(
            self._turn.submit(self._call, (method, arguments), limit, is_stale)
        )
        return answer

    def _call(self, work: Any, seconds: float, is_stale: Callable[[], bool]) -> Any:
        try:
            self.start()
            if not self._is_ready:
                self._is_ready = self._pipe.recv()
            self._pipe.send(work)
            self._wait(seconds, is_stale)
            answer = self._pipe.recv()
        except (EOFError, OSError):
            self._end()
            raise FlowError(
                "the run ended its process, perhaps for lack of memory",
                "Make the graph or its signals smaller.",
            ) from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _wait(self, seconds: float, is_stale: Callable[[], bool]) -> None:
        began = time.monotonic()
        asked_to_stop = False
        while not self._pipe.poll(_POLL_SECONDS):
            spent = time.monotonic() - began
            if spent > seconds:
                self._end()
                raise FlowError(
                    f"the work was stopped after {seconds:g} s",
                    "Shorten the run, or save the graph and use the command line.",
                )
            if spent > _GRACE_SECONDS and is_stale() and not asked_to_stop:
                self._pipe.send(None)
                asked_to_stop = True
            elif spent > _PATIENCE_SECONDS and asked_to_stop:
                self._end()
                raise Superseded

    def _end(self) -> None:
        """End the process, and start the next one."""
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None
        self.start()


def _serve(pipe: Any, make: Callable[[], Any], folder: Path, plugins: bytes) -> None:
    global _server
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which ends this too
    threading.Thread(target=_end_with_server, daemon=True).start()
    _limit_memory()
    confine_to(folder)
    types = cloudpickle.loads(plugins)
    registry.TYPES.update(types)
    registry.FROM_PLUGINS.update(types)
    helper = make()
    gc.freeze()  # or else the collector would now and then pause a run to search all the modules
    _server = pipe
    with contextlib.suppress(EOFError, OSError):
        pipe.send(True)
        while True:
            if work := pipe.recv():  # None asks to stop, and may come just after the work is done
                method, arguments = work
                pipe.send(_outcome(method, helper, *arguments))


def _outcome(method: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return method(*arguments)
    except MemoryError:
        gigabytes = bounds.WORKER_BYTES / 2**30
        return OutOfMemoryError(f"the run needs more than the editor's {gigabytes:g} GiB of memory")
    except FlowError as error:
        return FlowError(error.problem, error.fix, error.block, error.origin and str(error.origin))
    except Superseded as stop:
        return stop
    except Exception as error:  # a plugin's block may raise anything, and the editor must go on
        traceback.print_exc()
        return FlowError(f"{type(error).__name__}: {error}", "The terminal shows the traceback.")


def _end_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)


def _limit_memory() -> None:
    if sys.platform == "linux":  # other systems lack this limit, or do not enforce it
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if hard == resource.RLIM_INFINITY or hard > bounds.WORKER_BYTES:
            resource.setrlimit(resource.RLIMIT_DATA, (bounds.WORKER_BYTES, hard))
