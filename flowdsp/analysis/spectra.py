"""From a signal to its amplitude, power and phase spectra, Welch averages and spectrograms."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from flowdsp.analysis.arguments import Array, checked, signal
from flowdsp.decibels import decibels
from flowdsp.design import windows
from flowdsp.errors import FlowError
from flowdsp.long_signals import release
from flowdsp.model import params
from flowdsp.primitives.frames import SIZE
from flowdsp.structures import spectral

__all__ = [
    "Bins",
    "Peak",
    "Spectrogram",
    "Spectrum",
    "bins",
    "bit_reversed",
    "multiplications",
    "spectrogram",
    "spectrum",
    "welch",
]

#: Frames are transformed in batches of about this many values.
_BATCH = 2**20
#: The distances from a tone, in bins, at which the window's response is tabulated.
_OFFSETS = np.linspace(0, 1, 257)
#: A longer window is shortened to about this many points to find that response.
_MOST_WINDOW_POINTS = 4096


class Peak(NamedTuple):
    """A tone: its `frequency` in Hz, its `amplitude`, and the `bin` nearest to it."""

    frequency: float
    amplitude: float
    bin: int


class _DftScale:
    """The window and the padding of some frames, and how their bins become amplitudes.

    Attributes:
        gain: What |X| is divided by to give an amplitude.
        folding: For each bin, 2 if its negative frequency is folded into it, or else 1.
    """

    def __init__(
        self, x: Array, length: int, fs: Any, window: Any, size: Any, one_sided: Any, corrected: Any
    ) -> None:
        self.fs = checked("fs", params.POSITIVE, fs)
        self.size = length if size is None else checked("size", SIZE, size)
        if self.size < length:
            raise FlowError(
                f"{length} samples do not fit a transform of size {self.size}",
                "Raise the size, cut the signal, or average shorter frames with welch().",
            )
        self.one_sided = np.isrealobj(x) if one_sided is None else bool(one_sided)
        if self.one_sided and np.iscomplexobj(x):
            raise FlowError("a complex signal has no one-sided spectrum", "Give one_sided=False.")
        self.window = _window(window, length)
        self.gain = abs(windows.checked_sum(self.window)) if corrected else self.size
        self.folding = np.ones(self.size // 2 + 1 if self.one_sided else self.size)
        if self.one_sided:
            self.folding[1:] = 2
            if corrected and self.size % 2 == 0:
                self.folding[-1] = 1  # Like 0 Hz, fs/2 is its own negative frequency.

    def transformed(self, frames: Array) -> Array:
        """Transform frames that lie along the last axis."""
        fft = np.fft.rfft if self.one_sided else np.fft.fft
        return fft(frames * self.window, self.size)

    def batches(self, x: Array, hop: int) -> Iterator[Array]:
        """Yield |X| of each whole frame, as (frames, channels..., bins)."""
        frames = np.lib.stride_tricks.sliding_window_view(x, len(self.window), axis=0)[::hop]
        count = max(_BATCH // (max(self.size, hop) * x[0].size), 1)
        for first in range(0, len(frames), count):
            yield np.abs(self.transformed(frames[first : first + count]))
            release(x)

    def amplitude(self, magnitude: Array, axis: int) -> Array:
        return np.moveaxis(magnitude * (self.folding / self.gain), -1, axis)

    @functools.cached_property
    def main_lobe(self) -> Array:
        """What a bin reads of a unit tone, at each of `_OFFSETS` bins away."""
        length = len(self.window)
        # A long window is smooth, so sums over short runs of it stand for its points.
        starts = np.arange(0, length, math.ceil(length / _MOST_WINDOW_POINTS))
        sums = np.add.reduceat(self.window, starts)
        centres = (starts + np.r_[starts[1:], length]) / 2
        response = np.abs(np.exp(-2j * np.pi / self.size * np.outer(_OFFSETS, centres)) @ sums)
        return np.asarray(response / abs(sums.sum()))

    def between_bins(self, ratio: Array, direction: Array) -> tuple[Array, Array]:
        """Return how many bins each tone is from its peak, and the share of it that the peak reads.

        Args:
            ratio: The level of the peak's higher neighbour over its own.
            direction: -1 or 1 for the side of that neighbour, or 0 for a tone on the bin.
        """
        half = len(_OFFSETS) // 2 + 1
        offsets = _OFFSETS[:half]
        own = self.main_lobe[:half]
        neighbour = self.main_lobe[::-1][:half]
        offset = direction * np.interp(ratio, np.maximum.accumulate(neighbour / own), offsets)
        return offset, np.interp(abs(offset), offsets, own)


def _window(window: Any, length: int) -> Array:
    if window is None or isinstance(window, str):
        return windows.window(window or "rectangular", length)
    values = signal(window, "the window")
    if values.shape != (length,) or np.iscomplexobj(values):
        raise FlowError(
            f"the window has the shape {values.shape}",
            f"Give a window's name, or {length} real numbers.",
        )
    return values


@dataclass(frozen=True, eq=False)
class _BinLevels:
    """What a spectrum and a spectrogram share: the amplitudes of bins, and other scales of them."""

    amplitude: Array
    _scale: _DftScale = field(repr=False)
    _bin_axis = 0

    def _along_bins(self, values: Array) -> Array:
        """Shape one value for each bin so that it broadcasts over the channels."""
        channel_axes = self.amplitude.ndim - 1 - self._bin_axis
        return np.expand_dims(values, tuple(range(1, 1 + channel_axes)))

    @property
    def fs(self) -> float:
        """The sample rate of the signal, in Hz."""
        return self._scale.fs

    @property
    def one_sided(self) -> bool:
        """Whether the bins end at fs/2, with the negative frequencies folded into them."""
        return self._scale.one_sided

    @property
    def resolution(self) -> float:
        """The distance between bins, in Hz."""
        return self.fs / self._scale.size

    @property
    def f(self) -> Array:
        """The frequency of each bin in Hz: 0 to fs/2, or if it is two-sided, 0 to fs."""
        return np.arange(len(self._scale.folding)) * self.fs / self._scale.size

    @property
    def power(self) -> Array:
        """The power in each bin. One-sided, a tone of amplitude A reads A^2 / 2."""
        return np.asarray(self.amplitude**2 / self._along_bins(self._scale.folding))

    @property
    def density(self) -> Array:
        """The power per Hz, in which noise reads the same under any window and size."""
        energy = float(np.sum(self._scale.window**2)) or math.inf
        return self.power * (self._scale.gain**2 / (energy * self.fs))

    @property
    def db(self) -> Array:
        """20 log10 of the amplitude, and no less than -300."""
        return np.asarray(decibels(self.amplitude, least=1e-15))


@dataclass(frozen=True, eq=False)
class Spectrum(_BinLevels):
    """A spectrum. Its arrays have bins on axis 0, and then the signal's channels.

    Attributes:
        amplitude: The amplitude in each bin. A tone on a bin reads its peak value in a one-sided
            spectrum, and half of that in a two-sided one.
        phase: The phase in each bin, as that of a cosine at n = 0, in degrees from -180 to 180. It
            is None for an averaged spectrum.
    """

    phase: Array | None = None

    def leakage(self, distance: int = 4) -> Any:
        """Return the largest amplitude `distance` or more bins from the highest, 0 Hz apart."""
        k = self._along_bins(np.arange(len(self.amplitude)))
        size = self._scale.size
        peak = self.amplitude.argmax(axis=0)
        apart = np.minimum((k - peak) % size, (peak - k) % size)
        far = (apart >= checked("distance", params.integer(0), distance)) & (k > 0)
        return np.max(np.where(far, self.amplitude, 0.0), axis=0)

    def peaks(self, count: int = 1, low: float = 0, high: float = math.inf) -> list[Peak]:
        """Return the `count` highest peaks from `low` to `high` Hz, the highest first.

        A tone between bins is placed by the ratio of its two highest bins and the window's own
        response, which also gives its full amplitude.
        """
        count = checked("count", params.integer(1), count)
        low, high = checked("low", params.BOUND, low), checked("high", params.BOUND, high)
        if self.amplitude.ndim > 1:
            raise FlowError("the spectrum has several channels", "Analyse one, as x[:, 0].")
        level = self.amplitude / self._scale.folding
        left, right = self._neighbours(level)
        f = self.f
        is_peak = (level >= left) & (level >= right) & (level > 0) & (low <= f) & (f <= high)
        is_peak[1:] &= level[1:] > left[1:]  # Of equal bins side by side, only the first counts.
        found = np.flatnonzero(is_peak)

        direction = np.sign(right - left)[found]
        if self.one_sided:
            direction[self._scale.folding[found] == 1] = 0  # A peak at 0 Hz or fs/2 stays there.
        offset, reading = self._scale.between_bins(
            np.maximum(left, right)[found] / level[found], direction
        )
        amplitude = self.amplitude[found] / reading
        frequency = (found + offset) * self.resolution
        best = np.argsort(-amplitude, kind="stable")[:count]
        return [Peak(float(frequency[k]), float(amplitude[k]), int(found[k])) for k in best]

    def _neighbours(self, level: Array) -> tuple[Array, Array]:
        """Return the level of the bin below each bin, and of the bin above it."""
        size = self._scale.size
        extended = np.arange(-1, len(level) + 1) % size
        if self.one_sided:
            # The bins beyond the ends of a one-sided spectrum mirror those within.
            extended = np.minimum(extended, size - extended)
        return level[extended[:-2]], level[extended[2:]]


@dataclass(frozen=True, eq=False)
class Spectrogram(_BinLevels):
    """Spectra against time. Its arrays are (frames, bins), and then the signal's channels.

    Attributes:
        amplitude: The amplitude in each bin of each frame, scaled as in a `Spectrum`.
        t: The middle of each frame, in seconds.
    """

    t: Array
    _bin_axis = 1


def spectrum(
    x: Any,
    fs: float = 1,
    *,
    window: Any = "rectangular",
    size: int | None = None,
    one_sided: bool | None = None,
    corrected: bool = True,
) -> Spectrum:
    """Return the spectrum of a whole signal. Its mean is not removed.

    Args:
        x: The signal, with time as axis 0.
        fs: The sample rate in Hz.
        window: A name from `flowdsp.design.windows`, or one value for each sample.
        size: The length of the DFT, if zeros are to follow the signal.
        one_sided: Fold the negative frequencies in. By default, if the signal is real.
        corrected: Divide by the window's sum, so that a tone reads its true amplitude under any
            window and padding. False is the convention of Tan & Jiang: divide by `size`, and
            double the bin at fs/2 with the others.
    """
    x = signal(x)
    scale = _DftScale(x, len(x), fs, window, size, one_sided, corrected)
    values = scale.transformed(np.moveaxis(x, 0, -1))
    phase = np.moveaxis(np.angle(values, deg=True), -1, 0)
    # A negative real value reads 180 degrees, whichever sign rounding gave its imaginary part.
    phase = np.where(phase < -180 + 1e-9, 180, phase)
    return Spectrum(scale.amplitude(abs(values), 0), scale, phase)


def _framing(x: Array, length: Any, hop: Any, default_length: int) -> tuple[int, int]:
    """Return the length of the frames and the hop between them, checked or by default."""
    length = min(default_length, len(x)) if length is None else checked("length", SIZE, length)
    if length > len(x):
        raise FlowError(
            f"a frame of {length} samples is longer than the signal, which has {len(x)}",
            "Shorten the frames.",
        )
    hop = length - length // 2 if hop is None else checked("hop", SIZE, hop)
    return length, hop


def welch(
    x: Any,
    fs: float = 1,
    *,
    length: int | None = None,
    hop: int | None = None,
    window: Any = "hann",
    size: int | None = None,
    one_sided: bool | None = None,
    corrected: bool = True,
) -> Spectrum:
    """Return the mean of the powers of overlapping frames, which steadies the spectrum of noise.

    The other arguments are those of `spectrum`.

    Args:
        x: The signal, with time as axis 0.
        fs: The sample rate in Hz.
        length: The number of samples in a frame. By default it is 1024, or the whole of a shorter
            signal.
        hop: The number of samples from one frame to the next, by default half of `length`. Only
            whole frames count.
        window, size, one_sided, corrected: The same as for `spectrum`, for each frame.
    """
    x = signal(x)
    length, hop = _framing(x, length, hop, 1024)
    scale = _DftScale(x, length, fs, window, size, one_sided, corrected)
    total: Any = sum(np.sum(batch**2, axis=0) for batch in scale.batches(x, hop))
    frame_count = (len(x) - length) // hop + 1
    return Spectrum(scale.amplitude(np.sqrt(total / frame_count), 0), scale)


def spectrogram(
    x: Any,
    fs: float = 1,
    *,
    length: int | None = None,
    hop: int | None = None,
    window: Any = "hann",
    size: int | None = None,
    one_sided: bool | None = None,
    corrected: bool = True,
) -> Spectrogram:
    """Return the spectrum of each frame of a signal.

    Args:
        x: The signal, with time as axis 0.
        fs: The sample rate in Hz.
        length: The number of samples in a frame, by default 256.
        hop: The number of samples from one frame to the next, as for `welch`.
        window, size, one_sided, corrected: The same as for `spectrum`, for each frame.
    """
    x = signal(x)
    length, hop = _framing(x, length, hop, 256)
    scale = _DftScale(x, length, fs, window, size, one_sided, corrected)
    amplitude = scale.amplitude(np.concatenate(list(scale.batches(x, hop))), 1)
    return Spectrogram(amplitude, scale, (np.arange(len(amplitude)) * hop + length / 2) / scale.fs)


class Bins(NamedTuple):
    """The size and the frequency scale of a DFT.

    Attributes:
        size: The number of points.
        resolution: The distance between bins, in Hz.
        folding: The highest frequency, fs/2, in Hz.
        duration: The time that the points span, in seconds.
    """

    size: int
    resolution: float
    folding: float
    duration: float


def bins(
    fs: float, size: int | None = None, *, resolution: float | None = None, radix2: bool = True
) -> Bins:
    """Describe a DFT of a `size`, or the shortest that reaches a `resolution` in Hz.

    Args:
        fs: The sample rate in Hz.
        radix2: Raise the size that a resolution needs to a power of 2.
    """
    fs = checked("fs", params.POSITIVE, fs)
    if (size is None) == (resolution is None):
        raise FlowError("it needs either a size or a resolution", "Give exactly one of them.")
    if size is None:
        ratio = fs / checked("resolution", params.POSITIVE, resolution)
        size = max(math.ceil(checked("fs / resolution", params.REAL, ratio) * (1 - 1e-14)), 1)
        if radix2:
            size = 1 << (size - 1).bit_length()
    size = checked("size", params.integer(1), size)
    return Bins(size, fs / size, fs / 2, size / fs)


def _stages(size: int) -> int:
    size = checked("size", SIZE, size)
    if size.bit_count() != 1:
        raise FlowError(f"{size} is not a power of 2", f"Pad to {1 << size.bit_length()} points.")
    return size.bit_length() - 1


def bit_reversed(size: int) -> list[int]:
    """Return the order of the lines of a radix-2 FFT: 0, 4, 2, 6, 1, 5, 3, 7 for a size of 8.

    Args:
        size: The number of points of the transform.
    """
    return spectral.bit_reversed(1 << _stages(size))


def multiplications(size: int, *, direct: bool = False) -> int:
    """Return the complex products in a radix-2 FFT, (N/2) log2 N, or in a `direct` DFT, N^2.

    Those by 1 and -j count too.

    Args:
        size: The number of points of the transform.
    """
    size = checked("size", SIZE, size)
    return size**2 if direct else size // 2 * _stages(size)
