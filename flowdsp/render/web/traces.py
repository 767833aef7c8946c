"""What a page keeps of one channel of a signal. However long the run, each keeps to its room."""

from __future__ import annotations

import base64
import io
import math
from typing import Any

import numpy as np
from PIL import Image

from flowdsp.analysis import spectra
from flowdsp.design.coefficients import Array
from flowdsp.render.plots import frame_panels, style
from flowdsp.render.plots.views import View

#: How many elements of a frame the slider shows.
STEPPED_ELEMENTS = 4
#: The rates that are played, in Hz, and for how many seconds at most.
AUDIBLE, LONGEST_AUDIO = (4000, 192000), 30
#: Values beyond this count as not finite, since their squares are not.
_HUGE = 1e150
_COLUMNS, _SEGMENT, _SAMPLES, _EXACT, _LETTERS = 2048, 4096, 2**15, 2048, 200
_ROWS, _ACROSS, _PICTURES, _SIDE = 256, 128, 8, 640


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


def is_audio(view: View) -> bool:
    scalar = not view.shape and view.samples.dtype.kind != "c" and view.nature == "sampled"
    return scalar and AUDIBLE[0] <= view.fs <= AUDIBLE[1] and view.kind not in ("text", "last")


def _power_of_two(limit: float, least: int, most: int) -> int:
    return int(min(max(2 ** math.floor(math.log2(max(limit, 1))), least), most))


def _pooled(values: Array, most: int, peaks: bool = False) -> tuple[Array, int]:
    """Shorten the last axis to the extremes (or maxima) of runs; also return their length."""
    run = -(-values.shape[-1] // max(most, 1))
    starts = np.arange(0, values.shape[-1], run)
    low, high = (each.reduceat(values, starts, -1) for each in (np.fmin, np.fmax))
    return np.where(peaks or high >= -low, high, low), run


class Trace:
    """The figures of a signal, and its exact values at the slider's instants.

    Args:
        view: The signal without samples.
        stepped: The numbers of the samples that the slider shows, rising.
        room: The bytes that its other arrays may take.
    """

    def __init__(self, view: View, stepped: Array, room: int) -> None:
        self.view, self.stepped, self.room = view, stepped, room
        self.head: list[Array] = []
        self.count = self.values = 0
        self.low, self.high, self.total, self.energy = math.inf, -math.inf, 0.0, 0.0
        self.spoiled: int | None = None

    @staticmethod
    def wish(view: View, count: float) -> float:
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
            samples, levels = np.where(good, flat, np.nan).reshape(samples.shape), levels[good]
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
        used = -(-count // self.width)
        edges = {"low": rounded(self.low[:used]), "high": rounded(self.high[:used])}
        return {"width": self.width, **edges}


class _Spectrum:
    """Welch's average of half-overlapping segments, or the plain DFT of a short transient."""

    def __init__(self, view: View, bins: int) -> None:
        self.view, self.bins = view, bins
        self.size = bins * (2 if view.nature == "sampled" else 32)
        self.first = self.waiting = view.samples
        self.power: Any = 0.0
        self.segments = 0

    def add(self, samples: Array) -> None:
        if len(self.first) < self.size:
            self.first = np.concatenate([self.first, samples[: self.size - len(self.first)]])
        waiting, hop = np.concatenate([self.waiting, samples]), self.size // 2
        if (count := len(waiting) // hop - 1) > 0:
            found = spectra.welch(waiting, self.view.fs, length=self.size, hop=hop, window="hann")
            self.power = self.power + count * found.amplitude**2
            self.segments += count
        self.waiting = waiting[max(count, 0) * hop :].copy()

    def finish(self, energy: float) -> dict[str, Any] | None:
        first, fs = self.first, self.view.fs
        if len(first) < 4 or not (first.any() or np.any(self.power)):
            return None
        if np.square(abs(first[: len(first) * 3 // 4])).sum() > (1 - 1e-5) * energy:
            transform = np.fft.fft if np.iscomplexobj(first) else np.fft.rfft
            amplitude, method = abs(transform(first, self.size)), "magnitude of the DFT"
        elif self.segments:
            amplitude = np.sqrt(self.power / self.segments)
            method = f"amplitude, Hann window of {self.size}"
            method += f", mean of {self.segments}" * (self.segments > 1)
        else:
            amplitude = spectra.spectrum(first, fs, window="hann", size=self.size).amplitude
            method = f"amplitude, Hann window of {len(first)}"
        levels, start = np.maximum(style.decibels(amplitude), -320), 0.0
        if np.iscomplexobj(first):
            levels, start = np.fft.fftshift(levels), -fs / 2
        elif self.view.nature != "sampled":
            # The grid reaches far beyond anything of interest.
            strong = 1.3 * np.flatnonzero(levels >= levels.max() - 50)[-1]
            top = self.view.options.get("upto", 0) / fs * self.size or max(strong, self.size / 64)
            levels = levels[: math.ceil(top) + 1]
        levels, run = _pooled(levels, self.bins + 1, peaks=True)
        spacing = run * fs / self.size
        return {"levels": rounded(levels), "start": start, "spacing": spacing, "method": method}


class Wave(Trace):
    """A scalar: its first samples one by one, the envelope of all, and its spectrum."""

    def __init__(self, view: View, stepped: Array, room: int) -> None:
        super().__init__(view, stepped, room)
        self.parts = 1 + np.iscomplexobj(view.samples)
        columns = _power_of_two(room / 12 / self.parts, 8, _COLUMNS)
        bins = _power_of_two(room / 6, 8, _SEGMENT // 2)
        self.envelope, self.spectrum = _Envelope(columns, self.parts), _Spectrum(view, bins)
        self.most = max((room - 2 * bins - 2) // (2 * self.parts) - 2 * columns, 0)
        self.most = min(self.most, self._longest(view))
        self.first: list[Array] = []
        self.codes: list[float] = []
        self.last = np.zeros(0)

    @staticmethod
    def _longest(view: View) -> int:
        return round(LONGEST_AUDIO * view.fs) if is_audio(view) else _SAMPLES

    @staticmethod
    def wish(view: View, count: float) -> float:
        kept = min(count, Wave._longest(view))
        return (1 + np.iscomplexobj(view.samples)) * (2 * kept + 12 * _COLUMNS)

    def _keep(self, samples: Array) -> None:
        parts = np.ascontiguousarray(samples).view(float).reshape(-1, self.parts)
        if self.count < self.most:
            self.first.append(parts[: self.most - self.count].copy())
        self.envelope.add(parts, self.count)
        sound = len(samples) if self.spoiled is None else max(self.spoiled - self.count, 0)
        self.spectrum.add(samples[:sound])
        self.last = samples[-1:].copy()
        if self.view.kind == "text":
            self.codes += parts[parts[:, 0] > 0, 0][: _LETTERS - len(self.codes)].tolist()

    def _content(self) -> dict[str, Any]:
        first = np.concatenate(self.first or [np.zeros((0, 1))])
        short = self.count <= min(_EXACT, self.most // 4)
        found = {
            "first": exact(first) if short else rounded(first),
            "last": exact(self.last),
            "spectrum": self.spectrum.finish(self.energy),
        }
        if self.count > len(first):
            found["envelope"] = self.envelope.finish(self.count)
        return found | ({"codes": self.codes} if self.view.kind == "text" else {})


class _Thinned(Trace):
    """Keeps every `stride`-th frame; the stride doubles when there are more than `most`."""

    def __init__(self, view: View, stepped: Array, room: int, most: int) -> None:
        super().__init__(view, stepped, room)
        self.most, self.stride = most, 1
        self.rows: list[Array] = []

    def _small(self, frames: Array) -> Array:
        raise NotImplementedError

    def _keep(self, samples: Array) -> None:
        while self.count + len(samples) > self.stride * self.most:
            self.stride, self.rows = 2 * self.stride, self.rows[::2]
        chosen = samples[-self.count % self.stride :: self.stride]
        if len(chosen):
            self.rows += list(self._small(abs(chosen) if np.iscomplexobj(chosen) else chosen))


class Frames(_Thinned):
    """A vector, or any frame read as one: its course in time, and its last value."""

    def __init__(self, view: View, stepped: Array, room: int) -> None:
        self.across = min(math.prod(view.shape), _ACROSS, max(math.isqrt(room // 4), 1))
        super().__init__(view, stepped, room, _power_of_two(room / 3 / self.across, 2, _ROWS))
        self.last, self.run = np.zeros(0), 1

    @staticmethod
    def wish(view: View, count: float) -> float:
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
            "last": (exact if short else rounded)(last),
            "run": run,
        }


class Pictures(_Thinned):
    """An image, or some frames of a video, shrunk by a whole factor where the room is short."""

    def __init__(self, view: View, stepped: Array, room: int) -> None:
        super().__init__(view, stepped, room, _PICTURES)

    @staticmethod
    def wish(view: View, count: float) -> float:
        return min(count, _PICTURES) * min(math.prod(view.shape), 3 * _SIDE**2) + 1000

    @staticmethod
    def _shrunk(frames: Array, side: int) -> Array:
        by = -(-max(frames.shape[1:3]) // max(side, 1))
        for axis in (1, 2):
            starts = np.arange(0, frames.shape[axis], by)
            counts = np.diff(starts, append=frames.shape[axis])
            sums = np.moveaxis(np.add.reduceat(frames, starts, axis), axis, -1)
            frames = np.moveaxis(sums / counts, -1, axis)
        return frames

    def _small(self, frames: Array) -> Array:
        return self._shrunk(frames, _SIDE)

    def _content(self) -> dict[str, Any]:
        frames, files = np.array(self.rows), []
        options = self.view.options | {"frames": len(frames)}
        for side in (_SIDE, 320, 256, 160, 128, 64, 32, 8):
            view = View("", self._shrunk(frames, side), 1, "sampled", (), "image", options)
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


def trace_type(view: View) -> type[Trace]:
    if not view.shape:
        return Wave
    return Pictures if view.kind == "image" and len(view.shape) in (2, 3) else Frames
