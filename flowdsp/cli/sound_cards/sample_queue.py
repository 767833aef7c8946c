"""The queue of samples between a sound card's thread and the thread that runs the graph."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable

import numpy as np

from flowdsp.cli.sound_cards.devices import Device
from flowdsp.errors import FlowError
from flowdsp.files.formats.base import Array

#: A card that moves no samples for this long has gone.
_STALL_SECONDS = 5.0


class SampleQueue:
    """Samples as ``(time, channels)``, first in, first out."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._pieces: deque[Array] = deque()
        self._length = 0
        self._changed = threading.Condition()

    def __len__(self) -> int:
        return self._length

    def put(self, samples: Array) -> None:
        with self._changed:
            self._pieces.append(samples)
            self._length += len(samples)
            self._changed.notify()

    def take(self, count: int, channels: int) -> Array:
        """Return the oldest samples at once: `count` of them, or all that there are."""
        taken = [np.empty((0, channels), np.float32)]
        with self._changed:
            while count > 0 and self._pieces:
                piece = self._pieces.popleft()
                if len(piece) > count:
                    self._pieces.appendleft(piece[count:])
                    piece = piece[:count]
                taken.append(piece)
                count -= len(piece)
                self._length -= len(piece)
                self._changed.notify()
        return np.concatenate(taken)

    def wait_until(self, is_ready: Callable[[], bool]) -> None:
        """Wait for the card's thread to fill or empty the queue far enough."""
        with self._changed:
            while not is_ready():
                # A process that was suspended also runs out of time once, so wait a second time.
                if not (self._changed.wait(_STALL_SECONDS) or self._changed.wait(1)):
                    raise FlowError(
                        f"{self._device} has stopped",
                        "Check that it is still connected, and that the sound server runs.",
                    )
