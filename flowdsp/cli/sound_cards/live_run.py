"""The sound cards of one run: when they start and stop, and what is said about them."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from flowdsp.cli import stop_signals
from flowdsp.cli.sound_cards import devices
from flowdsp.cli.sound_cards.capture import Capture, CardRecording
from flowdsp.cli.sound_cards.playback import Playback
from flowdsp.errors import FlowError, counted, warn
from flowdsp.files.formats.base import Array, FileOptions, Track

if TYPE_CHECKING:
    from flowdsp.cli.streaming import Stream
    from flowdsp.engine.result import Result

#: The default buffers in seconds. A short one matters only if the input is heard at the output.
_SHORT_LATENCY = 0.03
_SAFE_LATENCY = 0.2
_CHUNKS_IN_A_BUFFER = 4
#: The length of a run that only Ctrl-C ends, in samples.
_FOR_EVER = 2**53


class LiveRun(contextlib.ExitStack):
    """Gathers the cards of a run, and starts them once the graph is compiled.

    A run without cards passes through unchanged. One with cards ends in good order at Ctrl-C, and
    also at an error if it records. `conclude` raises either after the results have been saved.
    """

    def __init__(self, latency: float | None, quiet: bool) -> None:
        super().__init__()
        if latency is not None and math.isnan(latency):
            raise click.BadParameter("it is not a number", param_hint="--latency")
        self._asked_latency = latency
        self._quiet = quiet
        self._captures: dict[devices.Device, Capture] = {}
        self._recordings: list[CardRecording] = []
        self._playbacks: list[Playback] = []
        self._signals: list[int] = []
        self._failure: FlowError | None = None

    @property
    def has_cards(self) -> bool:
        return bool(self._captures or self._playbacks)

    @property
    def latency(self) -> float:
        is_heard = self._captures and self._playbacks
        return self._asked_latency or (_SHORT_LATENCY if is_heard else _SAFE_LATENCY)

    def record(
        self, name: str, device: devices.Device, fs: float, options: FileOptions, frame_size: int
    ) -> CardRecording:
        """Return the recording for an input. It has no samples before `running`."""
        capture = self._captures.setdefault(device, Capture(device, fs))
        if capture.fs != fs:
            raise FlowError(
                f"{device} cannot record at both {capture.fs:.10g} Hz and {fs:.10g} Hz",
                "Give the inputs one rate, and resample in the graph.",
            )
        self._recordings.append(capture.recording(name, options, frame_size))
        return self._recordings[-1]

    def play(self, path: str, track: Track, empty: Array, raw: bool) -> Playback:
        """Return what an output is written to; `empty` shows the shape of its samples."""
        self._playbacks.append(Playback(devices.find(path, "output"), track, empty, raw))
        return self._playbacks[-1]

    @contextlib.contextmanager
    def running(self, stream: Stream, results: int) -> Iterator[None]:
        """Open the cards, for a run that makes so many `results`: sounds, files and plots."""
        if not self.has_cards:
            yield
            return
        for playback in self._playbacks:
            playback.follows_a_card = bool(self._captures)
            playback.is_only_result = results == 1
        with contextlib.ExitStack() as streams:
            # The outputs come first, so that no input piles up while they open.
            for card in self._cards():
                with devices.without_driver_messages():
                    line = self._start(card, streams)
                self._note(line)
            self._signals = self.enter_context(stop_signals.deferred(at_once=self._mute))
            if stream.total is None:
                self._note("Ctrl-C ends the run.")
            try:
                yield
            except FlowError as error:
                self._mute_at(error)
                if not (self._captures and stream.done):
                    raise
                self._failure = error  # a live sound cannot be had again, so its files are kept
        self._count_dropouts(stream.done / stream.opened.fs)

    def _cards(self) -> list[Playback | Capture]:
        return [*self._playbacks, *self._captures.values()]

    def _start(self, card: Playback | Capture, streams: contextlib.ExitStack) -> str:
        """Start a card's stream, and return a line that says what was taken."""
        opened = card.device.streaming(card.fs, card.channels, self.latency, card.callback)
        stream = streams.enter_context(opened)
        latency = stream.latency
        arrow = "<-"
        if isinstance(card, Playback):
            # A card may ask for its whole buffer at once, and samples arrive a chunk at a time.
            seconds = max(latency, self.latency) * (1 + 1 / _CHUNKS_IN_A_BUFFER)
            card.begin(reserve=math.ceil(seconds * card.fs))
            latency += seconds
            arrow = "->"
        return (
            f"{', '.join(card.names)} {arrow} {card.device}: {counted(card.channels, 'channel')} "
            f"at {stream.samplerate:.10g} Hz, latency {1000 * latency:.0f} ms"
        )

    def chunks(self, stream: Stream, size: int | None) -> Iterator[tuple[dict[str, Any], Result]]:
        """Yield the chunks of `Stream.chunks`, until they end or a signal asks to stop."""
        if self.has_cards:
            size = size or math.ceil(stream.opened.fs * self.latency / _CHUNKS_IN_A_BUFFER)
            if stream.samples is None and not stream.opened.recordings:
                stream.samples = _FOR_EVER
        for chunk in stream.chunks(size):
            yield chunk
            if self._signals:
                self._stop_recording()
                # What was recorded before the signal still goes through the graph.
                waiting = [recording.has_another_piece for recording in self._recordings]
                if not (waiting and all(waiting)):
                    break
        self._stop_recording()
        for playback in self._playbacks:
            playback.follows_a_card = False

    def _stop_recording(self) -> None:
        for capture in self._captures.values():
            capture.is_stopped = True

    def _mute(self) -> None:
        for playback in self._playbacks:
            playback.is_muted = True

    def _mute_at(self, error: FlowError) -> None:
        sounding = [str(playback.device) for playback in self._playbacks if not playback.is_muted]
        self._mute()
        if sounding and error.block:
            error.problem += f", so {' and '.join(sounding)} is muted"

    def _count_dropouts(self, seconds: float) -> None:
        for card in self._cards():
            names = ", ".join(card.names)
            line = f"{names}: {counted(card.dropouts, 'dropout')} in {seconds:.1f} s"
            if card.dropouts:
                warn(
                    f"{line} on {card.device}. Give a longer buffer, such as --latency "
                    f"{3 * self.latency:.2g}, or close other programs, or lighten the graph."
                )
            else:
                self._note(line)

    def _note(self, line: str) -> None:
        if not self._quiet:
            click.echo(line, err=True)

    def conclude(self) -> None:
        """Raise the error or the interruption that ended the run, if one did."""
        if self._failure:
            self._note("The results so far are kept.")
            raise self._failure
        if self._signals:
            raise stop_signals.Stopped(self._signals[0])
