"""The interfaces of a signal format: a `Recording` is read and a `Writer` written, in pieces.

Also what several formats share: choosing channels, and scaling samples to integer words.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, BinaryIO, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowdsp import limits, long_signals
from flowdsp.errors import FlowError, OutOfMemoryError, brief, counted, warn

Array = NDArray[Any]
Column = str | int | Sequence[str | int] | None

_VALUES_AT_ONCE = 2**20
_STREAM_IT = "Use a shorter signal, or stream it with `flowdsp run` from and to WAV or NPY."


class FileOptions(NamedTuple):
    """How to read or write a file. A format ignores what does not concern it.

    Attributes:
        column: The columns, channels or variable to take.
        fs: The rate that the user states.
        frame_axes: How many axes each sample has at the input that is fed.
        pcm, channels: The layout of a file without a header.
        sample_format: The sample format of audio that is written, such as "int16".
        raw: Whether integer audio is left as integers, not scaled to [-1, 1).
        variable: The variable to take from an NPZ or MAT file, even if it is a single number.
        gray: Whether a colour picture is taken as grey, unless `column` says otherwise.
        port: The input that is fed. A variable of that name is taken, unless `column` names one.
        time: The column or variable of time stamps, or "none". By default it is looked for.
        time_unit: The unit of the time stamps, such as "ms".
    """

    column: Column = None
    fs: float | None = None
    frame_axes: int = 0
    pcm: str | None = None
    channels: int = 1
    sample_format: str | None = None
    raw: bool = False
    variable: str | None = None
    gray: bool = False
    port: str | None = None
    time: str | int | None = None
    time_unit: str | None = None


class OpenFile(NamedTuple):
    """An open file, and what messages call it."""

    file: BinaryIO
    name: str
    suffix: str


class Recording:
    """A signal that is read a piece at a time. This base class serves one that is in memory.

    Attributes:
        fs: Its rate, if the file gives one.
        length: How many samples it has, if that is known beforehand.
        taken: Which part of the file it is, such as "column 'CH1'".
        contents: A line for each signal that the file holds, if they have names.
        doubts: What was guessed or changed on the way, for the user to see.
        sample_format: What an audio file made from it should hold.
        live: Whether the samples arrive as they are made, so that pieces should be short.
        endless: Whether it goes on for as long as it is read, as a sound card does.
        pictorial: Whether the samples are pictures.
    """

    taken = ""
    contents: Sequence[str] = ()
    doubts: Sequence[str] = ()
    sample_format: str | None = None
    live = False
    endless = False
    pictorial = False

    def __init__(self, samples: Array, fs: float | None = None) -> None:
        self.fs = fs
        self.length: int | None = len(samples)
        self._rest = samples

    def read(self, count: int) -> Array:
        """Return the next samples, with time as axis 0; fewer than `count` only at the end."""
        piece, self._rest = self._rest[:count], self._rest[count:]
        return piece

    def read_all(self) -> Array:
        """Return all of the samples. If they are too many, refuse as soon as that is known."""
        check_loadable(self._declared_values())
        pieces = []
        size = 0
        try:
            for piece in self._remaining_pieces():
                pieces.append(piece)
                size += piece.size
                check_loadable(size)
            return np.concatenate(pieces)
        except MemoryError:
            raise OutOfMemoryError(fix=_STREAM_IT) from None

    def spool_all(self) -> Array:
        """Return all of the samples, which lie in a temporary file if they are many."""
        long_signals.check_spoolable(self._declared_values())
        return long_signals.spooled(self._remaining_pieces())

    def _declared_values(self) -> int:
        return (self.length or 0) * math.prod(self.read(0).shape[1:])

    def _remaining_pieces(self) -> Iterator[Array]:
        """Yield an empty piece, and then the samples that are left."""
        empty = self.read(0)
        yield empty
        step = max(_VALUES_AT_ONCE // max(math.prod(empty.shape[1:]), 1), 1)
        while True:
            piece = self.read(step)
            yield piece
            if len(piece) < step:
                return

    def close(self) -> None:
        """Release what reading needs, apart from the file."""


class Track(NamedTuple):
    """A signal to be written: its rate, the shape of its frames, and its entry in `show`."""

    name: str
    fs: float
    shape: tuple[int, ...] = ()
    show: Mapping[str, Any] = {}


class Writer:
    """Writes signals a piece at a time. The first pieces may be empty.

    Attributes:
        several: Whether one file can hold several signals.
    """

    several: ClassVar[bool] = False

    def __init__(self, target: OpenFile, tracks: Sequence[Track], options: FileOptions) -> None:
        self.file = target.file
        self.name = target.name
        self.suffix = target.suffix
        self.tracks = tracks
        self.options = options

    def expect(self, values: int) -> None:
        """Raise a `FlowError` if the file cannot take so many values in all."""

    def write(self, pieces: Sequence[Array]) -> None:
        """Take the next samples of each track, as ``(time, *frame)`` and perhaps channels."""
        raise NotImplementedError

    def finish(self) -> None:
        """Complete the file."""

    def close(self) -> None:
        """Release what writing needs, whether or not the file is complete."""


class WholeWriter(Writer):
    """A writer for a format that needs all of the samples at once."""

    def __init__(self, target: OpenFile, tracks: Sequence[Track], options: FileOptions) -> None:
        super().__init__(target, tracks, options)
        self._pieces: list[Sequence[Array]] = []
        self._size = 0

    def expect(self, values: int) -> None:
        check_loadable(values)

    def write(self, pieces: Sequence[Array]) -> None:
        self._size += sum(piece.size for piece in pieces)
        self.expect(self._size)
        self._pieces.append(pieces)

    def finish(self) -> None:
        self.save([np.concatenate(pieces) for pieces in zip(*self._pieces, strict=True)])

    def save(self, signals: list[Array]) -> None:
        raise NotImplementedError


def check_loadable(values: float) -> None:
    if values > limits.LOADED_VALUES:
        raise FlowError(
            f"more than {limits.LOADED_VALUES} values would have to be in memory at once",
            _STREAM_IT,
        )


def listed(column: Column) -> list[str | int]:
    """Return the columns that are asked for; a text may list them with commas."""
    if isinstance(column, str):
        return [part.strip() for part in column.split(",")]
    items: Any = column if isinstance(column, list | tuple | range) else [column]
    if not items or not all(isinstance(item, str | int | np.integer) for item in items):
        raise FlowError(f"{brief(column)} is not a column", "Give a name or an index from 0.")
    return [item if isinstance(item, str) else int(item) for item in items]


def pick_channels(column: Column, count: int) -> int | list[int] | slice:
    """Return the index into the channel axis; a single channel loses that axis."""
    if column is None or (isinstance(column, str) and column == "all"):
        return 0 if count == 1 else slice(None)
    names = {str(k): k for k in range(count)}
    if count == 2:
        names |= {"left": 0, "right": 1}
    asked = [str(item).lower() for item in listed(column)]
    for item in asked:
        if item not in names:
            raise FlowError(
                f"there is no channel {brief(item)}", f"Give an index from 0 to {count - 1}."
            )
    return [names[item] for item in asked] if len(asked) > 1 else names[asked[0]]


def interleaved(piece: Array) -> Array:
    """Return ``(time, values)`` of real numbers; a complex value is two of them, I and Q."""
    flat = piece.reshape(len(piece), int(np.prod(piece.shape[1:])))
    if np.iscomplexobj(flat):
        return np.ascontiguousarray(flat, np.complex128).view(np.float64)
    return flat


class FullScale:
    """Turns samples into the words of an audio file, and counts those that do not fit."""

    def __init__(self, bits: int | None, raw: bool) -> None:
        self.bits = bits
        self.raw = raw
        self.clipped = 0
        self.peak = 0.0

    def words(self, samples: Array) -> Array:
        """Return int32 words, rounded to nearest; or the samples, if `bits` is None."""
        half = 2.0 ** ((self.bits or 1) - 1)
        limit = half if self.raw else 1.0
        peak = max(float(samples.max(initial=0)), -float(samples.min(initial=0)))
        if self.bits and not np.isfinite(peak):
            raise FlowError("integer audio cannot hold NaN or infinity", "Write .npy or .csv.")
        # +1.0 is one step above the largest word; that is rounding, not clipping.
        top = limit - 1 if self.raw else limit
        if peak > top and (self.bits or not self.raw):
            self.clipped += int(np.count_nonzero((samples > top) | (samples < -limit)))
            self.peak = max(self.peak, peak / limit)
        if not self.bits:
            return samples
        scaled = np.clip(samples, -limit, limit * (half - 1) / half) * (half / limit)
        words: Array = np.rint(scaled, out=scaled).astype(np.int32)
        return words

    def report(self, name: str, fix: str) -> None:
        if self.clipped:
            count = counted(self.clipped, "sample")
            what = f"{count} clipped" if self.bits else f"{count} would clip when played"
            warn(f"{name}: {what}; the peak is {self.peak:.4g} times full scale. {fix}")
