"""Playing a signal on a sound card, without ever passing on a NaN or a runaway level."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from flowdsp.cli.sound_cards.capture import RAW_FULL_SCALE
from flowdsp.cli.sound_cards.devices import Device
from flowdsp.cli.sound_cards.sample_queue import SampleQueue
from flowdsp.errors import FlowError, warn
from flowdsp.files.formats.base import Array, FullScale, Track, interleaved

#: A level this many times full scale, which is 12 dB above it, counts as a runaway.
_RUNAWAY = 4.0
#: A card that is still not steady after this long is used as it is.
_SETTLING_SECONDS = 5.0


class Playback:
    """An output stream, which is written like a file.

    Attributes:
        reserve: How many samples gather before the sound begins, and again after a dropout.
        follows_a_card: Whether an input card sets the pace. If not, writing waits for room.
        is_only_result: Whether the run has no purpose once this is muted.
    """

    def __init__(self, device: Device, track: Track, empty: Array, raw: bool) -> None:
        if len(track.shape) > 1:
            raise FlowError(
                f"'{track.name}' has frames of {track.shape}, which a sound card cannot play",
                "Write .npy or .csv.",
            )
        self.device = device
        self.names = [track.name]
        self.fs = track.fs
        self.channels = interleaved(empty).shape[1]
        device.check(self.fs, self.channels)
        self.reserve = 0
        self.follows_a_card = False
        self.is_only_result = False
        self.is_muted = False
        self.dropouts = 0
        self._full_scale = RAW_FULL_SCALE if raw else 1.0
        self._clipping = FullScale(bits=24, raw=False)
        self._queue = SampleQueue(device)
        self._written = 0
        self._is_gathering = True
        self._is_playing = False
        self._has_stumbled = False

    def callback(self, buffer: Array, count: int, times: Any, status: Any) -> None:
        buffer.fill(0)
        is_playing = self._is_playing
        if status.output_underflow:
            self._has_stumbled = True
        if self.is_muted:
            self._queue.take(len(self._queue), self.channels)
            return
        if is_playing and self._is_gathering and len(self._queue) < self.reserve:
            return
        samples = self._queue.take(count, self.channels)
        buffer[: len(samples)] = samples
        has_run_dry = is_playing and len(samples) < count
        # The card's own gap does no harm if it fell in the silence before the sound.
        if has_run_dry or (status.output_underflow and not self._is_gathering):
            self.dropouts += 1
        self._is_gathering = has_run_dry or not is_playing

    def begin(self, reserve: int) -> None:
        """Play silence until the card runs steadily, since each false start loses samples."""
        self.reserve = reserve
        deadline = time.monotonic() + _SETTLING_SECONDS
        self._has_stumbled = True
        while self._has_stumbled and time.monotonic() < deadline:
            self._has_stumbled = False
            self._drain()
        self._is_playing = True

    def _drain(self) -> None:
        """Play what is queued, and then enough silence to push that through the card's buffer."""
        self._queue.put(np.zeros((2 * self.reserve, self.channels), np.float32))
        self._queue.wait_until(lambda: len(self._queue) <= self.reserve)
        self._is_playing = False
        self._queue.wait_until(lambda: not len(self._queue))

    def write(self, pieces: Sequence[Array]) -> None:
        samples = interleaved(pieces[0]) / self._full_scale
        if self.is_muted or not len(samples):
            return
        is_safe = (abs(samples) <= _RUNAWAY).all(axis=1)
        if not is_safe.all():
            self._mute_for(samples, int(is_safe.argmin()))
            return
        self._make_room()
        self._queue.put((self._clipping.words(samples) / 2**23).astype(np.float32))
        self._written += len(samples)

    def _make_room(self) -> None:
        if not self.follows_a_card:
            self._queue.wait_until(lambda: len(self._queue) <= 2 * self.reserve)
        elif len(self._queue) > 3 * self.reserve:
            # After a stall, or if the input's clock is the faster one, waiting would make the
            # sound later for good. So the oldest samples are skipped.
            self._queue.take(len(self._queue) - self.reserve, self.channels)
            self.dropouts += 1

    def _mute_for(self, samples: Array, first_unsafe: int) -> None:
        self.is_muted = True
        peak = abs(samples[first_unsafe]).max()
        level = f"ran away to {peak:.3g} times full scale" if math.isfinite(peak) else "became NaN"
        seconds = (self._written + first_unsafe) / self.fs
        error = FlowError(
            f"'{self.names[0]}' {level} at {seconds:.3g} s, so {self.device} is muted",
            "Lower the gain, and look for an unstable loop.",
        )
        if self.is_only_result:
            raise error
        warn(str(error))

    def finish(self) -> None:
        """Wait until all has been heard, since closing a stream drops what the card holds."""
        if not self.is_muted:
            self._drain()
        self._clipping.report(str(self.device), "Lower the gain.")
