"""Between signal files and arrays: whole (`read_signal`) or a piece at a time (`reading`).

`write_signal` and `writing` are their counterparts. The formats themselves are in `formats`.
"""

from __future__ import annotations

import contextlib
import io
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO, TextIO, cast

import numpy as np

from flowdsp import limits
from flowdsp.engine.inputs import as_signal
from flowdsp.errors import FlowError, brief, counted, located
from flowdsp.files import atomic, formats
from flowdsp.files.formats import image_sequences, signatures
from flowdsp.files.formats.base import (
    Array,
    Column,
    FileOptions,
    OpenFile,
    Recording,
    Track,
    Writer,
)
from flowdsp.files.formats.iq import as_iq
from flowdsp.files.text import can_seek, read_limited
from flowdsp.model import params
from flowdsp.model.graph import rate_in_hertz

#: As a path, standard input or standard output.
STANDARD = "-"
FilePath = str | os.PathLike[str]


def read_signal(
    path: FilePath | Sequence[FilePath],
    column: Column = None,
    fs: float | None = None,
    *,
    pcm: str | None = None,
    channels: int = 1,
    time: str | int | None = None,
    time_unit: str | None = None,
    complex: bool = False,
) -> tuple[Array, float]:
    """Return the samples in a file, with time as axis 0, and their rate in Hz.

    Integer audio is scaled to [-1, 1). Whatever had to be guessed or resampled is told through
    the logger "flowdsp", which by default prints to stderr.

    Args:
        path: A file; or for a video several pictures, as a list or a pattern with * or %03d.
        column: A name, an index from 0, a list of them, or "all". By default every channel of
            audio, and the first signal of a table or a record.
        fs: The rate of a file that holds none; uneven time stamps are resampled to it.
        pcm, channels: The layout of a file without a header, such as "s16le" and 2.
        time: The column of time stamps, or "none", if the one that is found is wrong.
        time_unit: The unit of the time stamps, such as "ms".
        complex: Return complex samples. Two real channels are then I and Q.
    """
    if isinstance(path, list | tuple) and path and all(map(image_sequences.is_picture, path)):
        path = image_sequences.PictureFiles.of(path)
    path = cast(FilePath, path)
    fs = None if fs is None else rate_in_hertz(fs)
    channels = params.read("channels", params.integer(1, limits.CHANNELS), channels, {})
    options = FileOptions(column, fs, pcm=pcm, channels=channels, time=time, time_unit=time_unit)
    with reading(path, options) as recording:
        if fs and recording.fs and abs(fs / recording.fs - 1) > 1e-9:
            raise FlowError(
                f"its rate is {recording.fs:.10g} Hz, not the {fs:.10g} Hz that is given",
                "Leave fs out; a resample block changes the rate.",
                origin=str(path),
            )
        if complex:
            recording = as_iq(recording, str(path))
        samples = recording.read_all()
        if complex:
            samples = samples.astype(np.complex128, copy=False)
        rate = recording.fs or fs or 1
    import logging  # the commands do not log, and need not wait for this

    sure = not recording.doubts and (recording.fs or fs or _is_still(recording))
    level = logging.INFO if sure else logging.WARNING
    logging.getLogger("flowdsp").log(level, "%s", describe(str(path), recording, rate, bool(fs)))
    return samples, rate_in_hertz(rate)


def write_signal(
    path: FilePath,
    samples: Any,
    fs: float | None = None,
    *,
    sample_format: str | None = None,
    pcm: str | None = None,
) -> None:
    """Write a signal in the format that the file's suffix names. A failure changes no file.

    Args:
        path: The file to write.
        samples: An array with time as axis 0; or, for a table, .npz or .mat, a mapping from name
            to array, such as the result of `simulate`, which brings its own rates.
        fs: The sample rate in Hz.
        sample_format: For audio: int16 (the default), int24, int32, float32 or float64.
            Full scale is 1, and clipping gives a warning.
        pcm: For a file without a header, its format, such as "s16le".
    """
    named = samples if isinstance(samples, Mapping) else {"y": samples}
    rates = getattr(named, "fs", {})
    shapes = getattr(named, "shape", {})
    if not named:
        raise FlowError("there is no signal to write", "Give an array of samples.")
    arrays = [_checked(each) for each in named.values()]
    timeless = _suffix(path) in (".npy", *formats.PCM_SUFFIXES)
    if image_sequences.is_picture(path) and not shapes:
        arrays = [image_sequences.as_video(array) for array in arrays]
        shapes = {name: array.shape[1:] for name, array in zip(named, arrays, strict=True)}
        timeless = len(arrays[0]) == 1 or image_sequences.is_numbered(str(path))
    if fs is None and not rates and not timeless:
        raise FlowError(f"'{path}' needs a rate", "Give fs.")
    tracks = []
    for name in named:
        rate = rates.get(name, 1) if fs is None else fs
        tracks.append(Track(str(name), rate_in_hertz(rate), shapes.get(name, ())))
    with writing(path, tracks, FileOptions(pcm=pcm, sample_format=sample_format)) as output:
        output.write(arrays)


def _checked(samples: Any) -> Array:
    array = as_signal(samples)
    if array is None:
        raise FlowError(
            f"{brief(samples)} is not a signal", "Give an array of numbers, with time as axis 0."
        )
    return array.astype(np.int8) if array.dtype.kind == "b" else array


def _suffix(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise FlowError(f"{brief(path)} is not a path", "Name a file.")
    return Path(path).suffix.lower()


def title(path: FilePath) -> str:
    """Return what messages call a file that is read."""
    return "stdin" if path == STANDARD else str(path)


def _is_still(recording: Recording) -> bool:
    return recording.pictorial and recording.length == 1


def describe(name: str, recording: Recording, fs: float, stated: bool) -> str:
    """Return a line that says what was taken from a file; `stated` is whether the user gave fs."""
    if _is_still(recording):
        return "; ".join([f"{name}: {recording.taken}", *recording.doubts])
    noun = "frame" if recording.pictorial else "sample"
    length = "samples" if recording.length is None else counted(recording.length, noun)
    facts = ", ".join(filter(None, [recording.taken, f"{length} at {fs:.10g} Hz"]))
    no_rate = [] if recording.fs or stated else ["the file holds no rate: --fs gives another"]
    return "; ".join([f"{name}: {facts}", *recording.doubts, *no_rate])


@contextlib.contextmanager
def reading(path: FilePath, options: FileOptions) -> Iterator[Recording]:
    """Open a signal file, or standard input, to be read in pieces."""
    suffix = _suffix(path)
    name = title(path)
    with contextlib.ExitStack() as stack:
        try:
            with located(None, name):
                if members := image_sequences.members(path):
                    from flowdsp.files.formats.image import read_series

                    recording = read_series(members, options)
                else:
                    if path == STANDARD:
                        file = _bytes_of(sys.stdin)
                    else:
                        file = stack.enter_context(open(path, "rb"))
                    recording = _recording(OpenFile(file, name, suffix), options)
        except OSError as error:
            problem = f"cannot read '{error.filename or path}': {error.strerror or error}"
            raise FlowError(problem, "Check its path.") from None
        stack.callback(recording.close)
        if recording.length == 0:
            raise FlowError("it holds no samples", "Record or export it again.", origin=name)
        yield recording


def _bytes_of(stream: TextIO | None) -> BinaryIO:
    """Return the binary side of stdin or stdout, which changes no line end."""
    if stream is None:
        raise FlowError("the stream is closed", "Name a file in place of -.")
    return stream.buffer


def _recording(origin: OpenFile, options: FileOptions) -> Recording:
    """Open a file with the reader that its first bytes call for, or else its suffix."""
    bare = formats.is_pcm(origin.suffix, options) or bool(
        options.pcm and origin.suffix == ".sigmf-data"
    )
    if bare and not signatures.true_suffix(origin.suffix, _peek(origin.file)):
        return formats.reader_for(".raw")(origin, options)
    if not can_seek(origin.file):
        data = read_limited(origin.file, limits.TABLE_BYTES, "Stream it as raw PCM, with --pcm.")
        origin = origin._replace(file=io.BytesIO(data))
    head = origin.file.read(signatures.SIGNATURE_BYTES)
    if not head:
        raise FlowError("the file is empty", "Record or export it again.")
    origin.file.seek(0)
    header = formats.wfdb_header(origin.name)
    if header and origin.suffix != ".mat":
        return formats.reader_for(".hea")(origin, options)
    suffix = signatures.true_suffix(origin.suffix, head) or origin.suffix
    recording = formats.reader_for(suffix)(origin, options)
    if header:
        recording.doubts = [*recording.doubts, f"{header} gives these counts a rate and a unit"]
    if bare:
        recording.doubts = [*recording.doubts, "it has a header, so it is not read as raw PCM"]
    return recording


def _peek(file: BinaryIO) -> bytes:
    """Return the first bytes of a file, or those that a pipe has so far, and leave them unread."""
    if isinstance(file, io.BufferedReader):
        return file.peek(signatures.SIGNATURE_BYTES)[: signatures.SIGNATURE_BYTES]
    if not can_seek(file):
        return b""
    start = file.tell()
    head = file.read(signatures.SIGNATURE_BYTES)
    file.seek(start)
    return head


def holds_several(path: FilePath, options: FileOptions) -> bool:
    """Return whether a file of this name can hold several signals."""
    return formats.writer_for(str(path), _suffix(path), options).several


class OutputFile:
    """A file that is being written. Its failures name it, whatever other files are open."""

    def __init__(self, writer: Writer) -> None:
        self.writer = writer
        self.finished = False

    def expect(self, values: int) -> None:
        """Refuse now, before any work is done, if so many values will not fit."""
        with located(None, self.writer.name):
            self.writer.expect(values)

    def write(self, pieces: Sequence[Array]) -> None:
        with atomic.naming_write_errors(self.writer.name), located(None, self.writer.name):
            self.writer.write(pieces)

    def finish(self) -> None:
        """Complete the file, which does not yet replace the old one."""
        if not self.finished:
            self.finished = True
            with atomic.naming_write_errors(self.writer.name), located(None, self.writer.name):
                self.writer.finish()
                self.writer.file.flush()


@contextlib.contextmanager
def writing(path: FilePath, tracks: Sequence[Track], options: FileOptions) -> Iterator[OutputFile]:
    """Open a signal file, or standard output. An old file is replaced only if all goes well."""
    suffix = _suffix(path)
    name = "stdout" if path == STANDARD else str(path)
    kind = formats.writer_for(str(path), suffix, options)
    if len(tracks) > 1 and not kind.several:
        raise FlowError(
            f"'{name}' can hold one signal, not {', '.join(track.name for track in tracks)}",
            "Give each a file of its own, or write .csv, .npz or .mat.",
        )
    with contextlib.ExitStack() as stack:
        file: BinaryIO
        if path == STANDARD:
            file = _bytes_of(sys.stdout)
        elif image_sequences.is_numbered(name):
            file = io.BytesIO()  # the writer makes a file for each frame
        else:
            file = stack.enter_context(stack.enter_context(atomic.replacing(path)).open("wb"))
        with located(None, name):
            output = OutputFile(kind(OpenFile(file, name, suffix), tracks, options))
        stack.callback(output.writer.close)
        yield output
        output.finish()
