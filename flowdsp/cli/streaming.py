"""Feeding a simulator from files a chunk at a time, so that memory does not grow with length."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from flowdsp.cli.inputs import OpenInputs, with_rate
from flowdsp.engine.result import Result
from flowdsp.engine.simulator import Simulator, default_samples
from flowdsp.errors import FlowError

#: A chunk grows until it holds this many values of the inputs and outputs, or takes this long.
_CHUNK_VALUES = 2**19
_CHUNK_SECONDS = 0.1
_FIRST_CHUNK = 1024


class Stream:
    """A run over open files.

    Attributes:
        empty: The result of no samples, which shows each signal's type, shape and rate.
        ratios: The rate of each input, as a multiple of fs.
        samples: The length that the user or the graph sets; None to run until the files end.
        total: How many samples the run has at the graph's fs, if that is known.
        done: How many it has had, counting the last chunk as a full one.
    """

    def __init__(self, simulator: Simulator, opened: OpenInputs, samples: int | None) -> None:
        self.simulator = simulator
        self.opened = opened
        nothing = {name: recording.read(0) for name, recording in opened.recordings.items()}
        self.empty = simulator.process(self._with_rates(nothing), samples=0)
        instances = simulator.netlist.instances
        self.ratios = {name: instances[name].clock.rate for name in nothing}
        self.samples = samples
        if samples is None and not nothing:
            self.samples = default_samples(simulator.netlist)
        lengths = {name: recording.length for name, recording in opened.recordings.items()}
        known = {name: length for name, length in lengths.items() if length is not None}
        self.total = self.samples
        self.done = 0
        if self.samples is None:
            self._check_lengths(known)
            self.total = min(
                (math.ceil(n / self.ratios[k]) for k, n in known.items()), default=None
            )
        sizes = [(self.empty.fs[name] / opened.fs, array) for name, array in self.empty.items()]
        sizes += [(float(self.ratios[name]), array) for name, array in nothing.items()]
        self.values_per_sample = sum(ratio * math.prod(array.shape[1:]) for ratio, array in sizes)

    def _with_rates(self, pieces: dict[str, Any]) -> dict[str, Any]:
        """Add the rate where an input takes the data's own; the others were checked on opening."""
        return pieces | {
            name: with_rate(pieces[name], self.opened.recordings[name])
            for name in self.opened.any_rate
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

    def expected_values(self, names: Iterable[str]) -> int:
        """Return about how many values these signals will have in all, or 0 if that is unknown."""
        seconds = (self.total or 0) / self.opened.fs
        empty = self.empty
        return sum(int(seconds * empty.fs[n]) * math.prod(empty[n].shape[1:]) for n in set(names))

    def chunks(self, size: int | None) -> Iterator[tuple[dict[str, Any], Result]]:
        """Yield what each chunk is fed and what it gives. Its size, if not given, adapts."""
        recordings = self.opened.recordings
        # A chunk is a multiple of this, so that it takes a whole number of samples of each input.
        unit = math.lcm(*(ratio.denominator for ratio in self.ratios.values()))
        largest = max(int(_CHUNK_VALUES / self.values_per_sample), 1)
        adapts = size is None and not any(recording.live for recording in recordings.values())
        size = size or min(_FIRST_CHUNK, largest)
        counts = {name: 0 for name, recording in recordings.items() if not recording.endless}
        while self.done != self.samples:
            step = math.ceil(size / unit) * unit
            if self.samples is not None:
                step = min(step, self.samples - self.done)
            wanted = {name: math.ceil(step * ratio) for name, ratio in self.ratios.items()}
            pieces = {name: recordings[name].read(count) for name, count in wanted.items()}
            counts = {name: count + len(pieces[name]) for name, count in counts.items()}
            ended = self.samples is None and any(len(pieces[k]) < n for k, n in wanted.items())
            if ended:
                self._check_lengths(counts)
                covered = min(len(pieces[name]) / self.ratios[name] for name in counts)
                for name in pieces.keys() - counts.keys():  # a sound card ends with the files
                    pieces[name] = pieces[name][: math.ceil(covered * self.ratios[name])]
            began = time.monotonic()
            length = None if self.samples is None else step
            result = self.simulator.process(self._with_rates(pieces), samples=length)
            self.done += step
            yield pieces, result
            if ended:
                return
            took = time.monotonic() - began  # this includes the caller's writing of the chunk
            if adapts and took < _CHUNK_SECONDS:
                growth = 4 if took < _CHUNK_SECONDS / 8 else 2
                size = min(size * growth, largest)
