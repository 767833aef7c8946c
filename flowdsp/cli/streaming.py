"""Feeding a simulator from files a chunk at a time, so that memory does not grow with length."""

from __future__ import annotations

import contextlib
import math
import sys
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from flowdsp.cli.inputs import Opened, with_rate
from flowdsp.engine.result import Result
from flowdsp.engine.simulator import Simulator, default_samples
from flowdsp.errors import FlowError
from flowdsp.primitives.frames import Frame

#: A chunk grows until it holds this many values of the inputs and outputs, or takes this long.
_CHUNK_VALUES, _CHUNK_SECONDS = 2**19, 0.1
_FIRST_CHUNK = 1024
_BAR_AFTER_SECONDS = 1.0


class Stream:
    """A run over open files.

    Attributes:
        empty: The result of no samples, which shows each signal's type, shape and rate.
        total: How many samples the run has at the graph's fs, if that is known.
        done: How many it has had, counting the last chunk as a full one.
        span: How long the run has lasted, in periods of fs.
    """

    def __init__(self, simulator: Simulator, opened: Opened, samples: int | None) -> None:
        self.simulator, self.opened = simulator, opened
        nothing = {name: recording.read(0) for name, recording in opened.recordings.items()}
        self.empty = simulator.process(self._rated(nothing), samples=0)
        instances = simulator.netlist.instances
        self.ratios = {name: instances[name].clock.rate for name in nothing}
        self.samples = samples
        if samples is None and not nothing:
            self.samples = default_samples(simulator.netlist)
        lengths = {name: recording.length for name, recording in opened.recordings.items()}
        known = {name: length for name, length in lengths.items() if length is not None}
        self.total, self.done, self.span = self.samples, 0, Fraction(0)
        if self.samples is None:
            self._check_lengths(known)
            self.total = min(
                (math.ceil(n / self.ratios[k]) for k, n in known.items()), default=None
            )
        sizes = [(self.empty.fs[name] / opened.fs, array) for name, array in self.empty.items()]
        sizes += [(float(self.ratios[name]), array) for name, array in nothing.items()]
        self.values = sum(ratio * math.prod(array.shape[1:]) for ratio, array in sizes)

    def _rated(self, pieces: dict[str, Any]) -> dict[str, Any]:
        """Add the rate where an input takes the data's own; the others were checked on opening."""
        return pieces | {
            name: with_rate(pieces[name], self.opened.recordings[name]) for name in self.opened.free
        }

    def _check_lengths(self, lengths: dict[str, int]) -> None:
        first: dict[Fraction, str] = {}
        for name, length in lengths.items():
            other = first.setdefault(self.ratios[name], name)
            if lengths[other] != length:
                paths = self.opened.paths
                raise FlowError(
                    f"the inputs differ in length: '{paths[other]}' has {lengths[other]} samples "
                    f"and '{paths[name]}' has {length}",
                    "Give --samples or --duration, which cuts them or pads them with zeros.",
                )

    def chunks(self, size: int | None) -> Iterator[tuple[dict[str, Any], Result]]:
        """Yield what each chunk is fed and what it gives. Its size, if not given, adapts."""
        recordings = self.opened.recordings
        unit = math.lcm(*(ratio.denominator for ratio in self.ratios.values()))
        largest = max(int(_CHUNK_VALUES / self.values), 1)
        adapts = size is None and not any(recording.live for recording in recordings.values())
        size = size or min(_FIRST_CHUNK, largest)
        counts = dict.fromkeys(recordings, 0)
        while self.done != self.samples:
            step = math.ceil(size / unit) * unit
            step = step if self.samples is None else min(step, self.samples - self.done)
            wanted = {name: math.ceil(step * ratio) for name, ratio in self.ratios.items()}
            pieces = {name: recordings[name].read(count) for name, count in wanted.items()}
            counts = {name: counts[name] + len(piece) for name, piece in pieces.items()}
            ended = self.samples is None and any(len(pieces[k]) < n for k, n in wanted.items())
            if ended:
                self._check_lengths(counts)
            began, length = time.monotonic(), None if self.samples is None else step
            result = self.simulator.process(self._rated(pieces), samples=length)
            self.done += step
            self.span = (
                min(n / self.ratios[k] for k, n in counts.items()) if ended else Fraction(self.done)
            )
            yield pieces, result
            if ended:
                return
            took = time.monotonic() - began  # with the writing of the chunk
            if adapts and took < _CHUNK_SECONDS:
                size = min(size * (4 if took < _CHUNK_SECONDS / 8 else 2), largest)

    def remainder(self) -> Result | None:
        """Return the samples within the run's span that still wait for later input, if any do.

        They get zeros for it. Frames are left as they are: half a frame would spoil a spectrum.
        So are pictures, as a video does not go on in black.
        """
        netlist, span, owed = self.simulator.netlist, self.span, {}
        for name in self.empty:
            port = netlist.outputs.get(name) or netlist.find(name)
            last = netlist.instances[port.block]
            rate, lag = last.timing
            if len(self.empty.shape[name]) > 1:
                continue
            if lag * rate >= 1 and not any(
                isinstance(i.block, Frame) and i.clock == last.clock
                for i in netlist.upstream([port])
            ):
                owed[name] = math.ceil(span * rate) - last.timing.count(span), lag
        if not span or not owed:
            return None
        result = self.simulator.flush(math.ceil(max(lag for _, lag in owed.values())) + 1)
        for name in result:
            result[name] = result[name][: owed[name][0] if name in owed else 0]
        return result


@contextlib.contextmanager
def progress(title: str, total: int | None, shown: bool) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the work done. On a terminal, long work gets a bar."""
    began, bar = time.monotonic(), None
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
