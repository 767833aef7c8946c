"""From the chunks of one channel of a signal to what a page keeps of it.

Each trace is given a number of bytes, its room, and keeps to that however long the run is.
"""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from PIL import Image

from flowdsp.analysis import spectra
from flowdsp.decibels import decibels
from flowdsp.design.coefficients import Array
from flowdsp.render.plots import frame_panels
from flowdsp.render.plots.views import AUDIBLE, SignalView, is_stereo

#: How many elements of a frame the slider shows.
STEPPED_ELEMENTS = 4
#: For how many seconds audio is kept at most.
LONGEST_AUDIO = 30
#: Values beyond this count as not finite, since their squares are not.
_HUGE = 1e150
#: The most that is kept of a scalar: columns of its envelope, points of a DFT, samples (unless it
#: is audio), samples as doubles, and characters.
_COLUMNS = 2048
_SEGMENT = 4096
_SAMPLES = 2**15
_EXACT = 2048
_LETTERS = 200
#: The most that is kept of vectors: frames, and elements of each.
_ROWS = 256
_ACROSS = 128
#: The most that is kept of images: frames, and pixels along a side.
_PICTURES = 8
_SIDE = 640


def exact(values: Array) -> dict[str, Any]:
    """Return an array for the page as doubles; a complex number is two."""
    flat = np.ascontiguousarray(values, "<c16" if np.iscomplexobj(values) else "<f8")
    return {"doubles": base64.b64encode(flat.tobytes()).decode()}


def rounded(values: Array) -> dict[str, Any]:
    """Return a real array as 16-bit multiples of a power of two. -32768 stands for a gap."""
    finite = np.isfinite(values)
    peak = max(float(abs(values[finite]).max(initial=0)), 1e-300)
    scale = 2.0 ** math.ceil(math.log2(peak / 32767))
    words = np.where(finite, np.round(values / scale), -32768).astype("<i2")
    return {"words": base64.b64encode(words.tobytes()).decode(), "scale": scale}


def data_url(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def is_audio(view: SignalView) -> bool:
    if is_stereo(view):
        return True
    scalar = not view.shape and view.samples.dtype.kind != "c" and view.nature == "sampled"
    return scalar and AUDIBLE[0] <= view.fs <= AUDIBLE[1] and view.kind not in ("text", "last")


def _parts(view: SignalView) -> int:
    """Return how many real numbers make up a value."""
    return 2 if np.iscomplexobj(view.samples) or is_stereo(view) else 1


def _power_of_two(limit: float, least: int, most: int) -> int:
    return int(min(max(2 ** math.floor(math.log2(max(limit, 1))), least), most))


def _pooled(values: Array, most: int, peaks: bool = False) -> tuple[Array, int]:
    """Shorten the last axis to the extremes (or maxima) of runs; also return their length."""
    run = math.ceil(values.shape[-1] / max(most, 1))
    starts = np.arange(0, values.shape[-1], run)
    low = np.fmin.reduceat(values, starts, -1)
    high = np.fmax.reduceat(values, starts, -1)
    return np.where(peaks or high >= -low, high, low), run


class PageTrace:
    """The figures of a signal, and its exact values at the slider's instants.

    Args:
        view: The signal without samples.
        stepped: The numbers of the samples that the slider shows, rising.
        room: The bytes that its other arrays may take.

    Attributes:
        head: The samples that the slider shows.
        count, values: How many samples have come, and how many finite numbers were in them.
        spoiled: The number of the first sample that is not finite.
    """

    def __init__(self, view: SignalView, stepped: Array, room: int) -> None:
        self.view, self.stepped, self.room = view, stepped, room
        self.head: list[Array] = []
        self.count = self.values = 0
        self.low, self.high = math.inf, -math.inf
        self.total = self.energy = 0.0
        self.spoiled: int | None = None

    @staticmethod
    def wish(view: SignalView, count: float) -> float:
        """Return the room that it could use for so many samples."""
        raise NotImplementedError

    def add(self, samples: Array) -> None:
        samples = samples.astype(self.view.samples.dtype, copy=False)
        flat = samples.reshape(len(samples), -1)
        first, last = np.searchsorted(self.stepped, [self.count, self.count + len(flat)])
        if last > first:
            self.head.append(flat[self.stepped[first:last] - self.count, :STEPPED_ELEMENTS])
        levels = abs(flat) if np.iscomplexobj(flat) else flat
        low, high = levels.min(), levels.max()
        if not -_HUGE < low <= high < _HUGE:
            good = abs(levels) < _HUGE
            if self.spoiled is None:
                self.spoiled = self.count + int(np.argmin(good.all(axis=1)))
            samples = np.where(good, flat, np.nan).reshape(samples.shape)
            levels = levels[good]
            low, high = levels.min(initial=math.inf), levels.max(initial=-math.inf)
        self.low, self.high = min(self.low, float(low)), max(self.high, float(high))
        self.total += float(levels.sum())
        self.energy += float(np.square(levels).sum())
        self.values += levels.size
        self._keep(samples)
        self.count += len(samples)

    def _keep(self, samples: Array) -> None:
        raise NotImplementedError

    def _content(self) -> dict[str, Any]:
        raise NotImplementedError

    def finish(self) -> dict[str, Any]:
        found: dict[str, Any] = {"count": self.count, "spoiled": self.spoiled}
        if self.values:
            rms = math.sqrt(min(self.energy / self.values, _HUGE**2))
            found["figures"] = [self.low, self.high, self.total / self.values, rms]
        found["head"] = exact(np.concatenate(self.head or [np.zeros(0)]))
        return found | (self._content() if self.count else {})


class _Envelope:
    """The least and the greatest of each run of `width` samples, which doubles as they come."""

    def __init__(self, columns: int, parts: int) -> None:
        self.low, self.high = np.full((2, columns, parts), np.nan)
        self.width = 1

    def add(self, samples: Array, done: int) -> None:
        while done + len(samples) > self.width * len(self.low):
            self.width *= 2
            for edge, pick in ((self.low, np.fmin), (self.high, np.fmax)):
                edge[: len(edge) // 2] = pick(edge[::2], edge[1::2])
                edge[len(edge) // 2 :] = np.nan
        starts = np.maximum(np.arange(-(done % self.width), len(samples), self.width), 0)
        place = slice(done // self.width, done // self.width + len(starts))
        for edge, pick in ((self.low, np.fmin), (self.high, np.fmax)):
            edge[place] = pick(edge[place], pick.reduceat(samples, starts))

    def finish(self, count: int) -> dict[str, Any]:
        used = math.ceil(count / self.width)
        edges = {"low": rounded(self.low[:used]), "high": rounded(self.high[:used])}
        return {"width": self.width, **edges}


class _RunningSpectrum:
    """Welch's average of half-overlapping segments, or the plain DFT of a short transient."""

    def __init__(self, view: SignalView, bins: int) -> None:
        self.view, self.bins = view, bins
        self.size = bins * (2 if view.nature == "sampled" else 32)
        self.first = self.waiting = view.samples.ravel()
        self.power: Any = 0.0
        self.segments = 0
        self.energy = 0.0

    def add(self, samples: Array) -> None:
        self.energy += float(np.square(abs(samples)).sum())
        if len(self.first) < self.size:
            self.first = np.concatenate([self.first, samples[: self.size - len(self.first)]])
        waiting = np.concatenate([self.waiting, samples])
        hop = self.size // 2
        count = len(waiting) // hop - 1  # of whole segments
        if count > 0:
            found = spectra.welch(waiting, self.view.fs, length=self.size, hop=hop, window="hann")
            self.power = self.power + count * found.amplitude**2
            self.segments += count
        self.waiting = waiting[max(count, 0) * hop :].copy()

    def has_died_away(self) -> bool:
        """Return whether the signal is a transient that fits in the first segment, or silent."""
        early_energy = np.square(abs(self.first[: len(self.first) * 3 // 4])).sum()
        return bool(early_energy >= (1 - 1e-5) * self.energy)

    def finish(self, as_transient: bool) -> dict[str, Any] | None:
        first, fs = self.first, self.view.fs
        if len(first) < 4 or not (first.any() or np.any(self.power)):
            return None
        if as_transient:
            transform = np.fft.fft if np.iscomplexobj(first) else np.fft.rfft
            amplitude = abs(transform(first, self.size))
            method = "magnitude of the DFT"
        elif self.segments:
            amplitude = np.sqrt(self.power / self.segments)
            method = f"amplitude, Hann window of {self.size}"
            if self.segments > 1:
                method += f", mean of {self.segments}"
        else:
            amplitude = spectra.spectrum(first, fs, window="hann", size=self.size).amplitude
            method = f"amplitude, Hann window of {len(first)}"
        levels = decibels(amplitude, least=1e-16)
        start = 0.0
        if np.iscomplexobj(first):
            levels = np.fft.fftshift(levels)
            start = -fs / 2
        elif self.view.nature != "sampled":
            # The grid reaches far beyond anything of interest.
            strong = 1.3 * np.flatnonzero(levels >= levels.max() - 50)[-1]
            top = self.view.options.get("upto", 0) / fs * self.size or max(strong, self.size / 64)
            levels = levels[: math.ceil(top) + 1]
        levels, run = _pooled(levels, self.bins + 1, peaks=True)
        spacing = run * fs / self.size
        return {"levels": rounded(levels), "start": start, "spacing": spacing, "method": method}


class Wave(PageTrace):
    """A scalar or a stereo pair: its first samples, the envelope of all, and its spectra."""

    def __init__(self, view: SignalView, stepped: Array, room: int) -> None:
        super().__init__(view, stepped, room)
        self.parts = _parts(view)
        columns = _power_of_two(room / 12 / self.parts, 8, _COLUMNS)
        sides = math.prod(view.shape)
        bins = _power_of_two(room / 6 / sides, 8, _SEGMENT // 2)
        self.envelope = _Envelope(columns, self.parts)
        self.spectra = [_RunningSpectrum(view, bins) for _ in range(sides)]
        self.compared: list[_RunningSpectrum] = []
        # Single samples get the room that the spectrum and the envelope leave, at 2 bytes a number.
        spare = (room - 2 * sides * (bins + 1)) // (2 * self.parts) - 2 * columns
        self.most = min(max(spare, 0), self._longest(view))
        self.first: list[Array] = []
        self.codes: list[float] = []
        self.last = np.zeros(0)

    def share_chart_with(self, others: Iterable[Wave]) -> None:
        self.compared = [spectrum for other in others for spectrum in other.spectra]

    @staticmethod
    def _longest(view: SignalView) -> int:
        return round(LONGEST_AUDIO * view.fs) if is_audio(view) else _SAMPLES

    @staticmethod
    def wish(view: SignalView, count: float) -> float:
        kept = min(count, Wave._longest(view))
        return _parts(view) * (2 * kept + 12 * _COLUMNS)

    def _keep(self, samples: Array) -> None:
        parts = np.ascontiguousarray(samples).view(float).reshape(-1, self.parts)
        if self.count < self.most:
            self.first.append(parts[: self.most - self.count].copy())
        self.envelope.add(parts, self.count)
        finite = len(samples) if self.spoiled is None else max(self.spoiled - self.count, 0)
        for spectrum, side in zip(self.spectra, samples.reshape(len(samples), -1).T, strict=True):
            spectrum.add(side[:finite])
        self.last = samples[-1:].copy()
        if self.view.kind == "text":
            self.codes += parts[parts[:, 0] > 0, 0][: _LETTERS - len(self.codes)].tolist()

    def _content(self) -> dict[str, Any]:
        first = np.concatenate(self.first or [np.zeros((0, 1))])
        short = self.count <= min(_EXACT, self.most // 4)
        # Spectra that share a chart, as the sides of a stereo pair do, are measured alike.
        as_transient = all(spectrum.has_died_away() for spectrum in self.spectra + self.compared)
        found: dict[str, Any] = {
            "first": exact(first) if short else rounded(first),
            "last": exact(self.last),
            "spectrum": self.spectra[0].finish(as_transient),
        }
        if len(self.spectra) == 2:
            found["rightSpectrum"] = self.spectra[1].finish(as_transient)
        if self.count > len(first):
            found["envelope"] = self.envelope.finish(self.count)
        if self.view.kind == "text":
            found["codes"] = self.codes
        return found


class _Thinned(PageTrace):
    """Keeps every `stride`-th frame; the stride doubles when there are more than `most`."""

    def __init__(self, view: SignalView, stepped: Array, room: int, most: int) -> None:
        super().__init__(view, stepped, room)
        self.most = most
        self.stride = 1
        self.rows: list[Array] = []

    def _small(self, frames: Array) -> Array:
        raise NotImplementedError

    def _keep(self, samples: Array) -> None:
        while self.count + len(samples) > self.stride * self.most:
            self.stride *= 2
            self.rows = self.rows[::2]
        chosen = samples[-self.count % self.stride :: self.stride]
        if len(chosen):
            self.rows += list(self._small(abs(chosen) if np.iscomplexobj(chosen) else chosen))


class Frames(_Thinned):
    """A vector, or any frame read as one: its course in time, and its last value."""

    def __init__(self, view: SignalView, stepped: Array, room: int) -> None:
        self.across = min(math.prod(view.shape), _ACROSS, max(math.isqrt(room // 4), 1))
        super().__init__(view, stepped, room, _power_of_two(room / 3 / self.across, 2, _ROWS))
        self.last = np.zeros(0)
        self.run = 1  # how many elements are pooled into each one that is kept

    @staticmethod
    def wish(view: SignalView, count: float) -> float:
        size = math.prod(view.shape)
        return 3 * _ROWS * min(size, _ACROSS) + 6 * min(size, _SEGMENT)

    def _small(self, frames: Array) -> Array:
        rows, self.run = _pooled(frames.reshape(len(frames), -1), self.across, self._in_decibels)
        return rows

    @property
    def _in_decibels(self) -> bool:
        return self.view.options.get("of") == "db"

    def _keep(self, samples: Array) -> None:
        super()._keep(samples)
        self.last = abs(samples[-1]) if np.iscomplexobj(samples) else samples[-1].copy()

    def _content(self) -> dict[str, Any]:
        last, run = _pooled(self.last.ravel(), min(self.room // 6, _SEGMENT), self._in_decibels)
        course = {"values": rounded(np.array(self.rows)), "stride": self.stride, "run": self.run}
        short = 24 * len(last) <= self.room
        return {
            "course": course | {"across": len(self.rows[0])},
            "last": exact(last) if short else rounded(last),
            "run": run,
        }


class Pictures(_Thinned):
    """An image, or some frames of a video, shrunk by a whole factor where the room is short."""

    def __init__(self, view: SignalView, stepped: Array, room: int) -> None:
        super().__init__(view, stepped, room, _PICTURES)

    @staticmethod
    def wish(view: SignalView, count: float) -> float:
        return min(count, _PICTURES) * min(math.prod(view.shape), 3 * _SIDE**2) + 1000

    @staticmethod
    def _shrunk(frames: Array, side: int) -> Array:
        by = math.ceil(max(frames.shape[1:3]) / max(side, 1))
        for axis in (1, 2):
            starts = np.arange(0, frames.shape[axis], by)
            counts = np.diff(starts, append=frames.shape[axis])
            sums = np.moveaxis(np.add.reduceat(frames, starts, axis), axis, -1)
            frames = np.moveaxis(sums / counts, -1, axis)
        return frames

    def _small(self, frames: Array) -> Array:
        return self._shrunk(frames, _SIDE)

    def _content(self) -> dict[str, Any]:
        frames = np.array(self.rows)
        files = []
        options = self.view.options | {"frames": len(frames)}
        for side in (_SIDE, 320, 256, 160, 128, 64, 32, 8):
            view = SignalView("", self._shrunk(frames, side), 1, "sampled", (), "image", options)
            files = [_png(picture.pixels) for picture in frame_panels.pictures(view)]
            if sum(map(len, files)) <= self.room:
                break
        else:
            files = files[:1]
        return {"pictures": [data_url("image/png", file) for file in files], "stride": self.stride}


def _png(pixels: Array) -> bytes:
    buffer = io.BytesIO()
    Image.fromarray(np.round(255 * pixels).astype(np.uint8)).save(buffer, "png")
    return buffer.getvalue()


def trace_type(view: SignalView) -> type[PageTrace]:
    if not view.shape or is_stereo(view):
        return Wave
    return Pictures if view.kind == "image" and len(view.shape) in (2, 3) else Frames
