"""Recording from a sound card, for one input of a graph or for several."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowdsp.cli.sound_cards.devices import Device
from flowdsp.cli.sound_cards.sample_queue import SampleQueue
from flowdsp.files.formats import base
from flowdsp.files.formats.base import Array, FileOptions, Recording

#: With --raw a card counts as a converter of 16 bits.
RAW_FULL_SCALE = 2.0**15
#: The graph may fall this far behind the card before samples are lost.
_BACKLOG_SECONDS = 10


class Capture:
    """An input stream. All inputs on one device share it, and so stay in step."""

    def __init__(self, device: Device, fs: float) -> None:
        self.device = device
        self.fs = fs
        self.channels = 1
        self.names: list[str] = []
        self.queues: list[SampleQueue] = []
        self.dropouts = 0
        self.is_stopped = False
        self._is_losing = False

    def recording(self, name: str, options: FileOptions, frame_size: int) -> CardRecording:
        """Add an input, which takes `frame_size` channels unless the options say otherwise."""
        channels = _channels_needed(options, frame_size, self.device)
        self.channels = max(self.channels, channels)
        self.device.check(self.fs, self.channels)
        self.names.append(name)
        self.queues.append(SampleQueue(self.device))
        return CardRecording(self, self.queues[-1], channels, options)

    def callback(self, samples: Array, count: int, times: Any, status: Any) -> None:
        if self.is_stopped:
            return
        is_full = any(len(queue) > _BACKLOG_SECONDS * self.fs for queue in self.queues)
        is_losing = is_full or status.input_overflow
        if is_losing and not self._is_losing:
            self.dropouts += 1
        self._is_losing = is_losing
        if not is_full:
            kept = samples.copy()
            for queue in self.queues:
                queue.put(kept)


def _channels_needed(options: FileOptions, frame_size: int, device: Device) -> int:
    if options.channels > 1:
        return options.channels
    if options.column is None:
        return frame_size
    if options.column == "all":
        return device.channels
    columns = [str(column) for column in base.listed(options.column)]
    # The only columns with names are left and right.
    return max(int(column) + 1 if column.isdecimal() else 2 for column in columns)


class CardRecording(Recording):
    """What one input takes from a card. Reading waits until the samples have been recorded."""

    live = True
    endless = True
    sample_format = "int16"

    def __init__(
        self, capture: Capture, queue: SampleQueue, channels: int, options: FileOptions
    ) -> None:
        self.fs = capture.fs
        self.length = None
        self._capture = capture
        self._queue = queue
        self._channels = channels
        self._pick = base.pick_channels(options.column, channels)
        self._is_raw = options.raw
        self._last_count = 0

    @property
    def has_another_piece(self) -> bool:
        """Whether as many samples as were last read are already waiting."""
        return len(self._queue) >= self._last_count

    def read(self, count: int) -> Array:
        self._last_count = count
        self._queue.wait_until(lambda: len(self._queue) >= count)
        recorded = self._queue.take(count, self._capture.channels)[:, : self._channels]
        samples: Array = recorded[:, self._pick].astype(np.float64)
        if self._is_raw:
            return np.rint(samples * RAW_FULL_SCALE).clip(-RAW_FULL_SCALE, RAW_FULL_SCALE - 1)
        return samples
