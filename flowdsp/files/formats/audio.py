"""WAV, FLAC, Ogg, MP3 and the other audio formats of libsndfile."""

from __future__ import annotations

import contextlib
import io
import os
import re
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np
import soundfile

from flowdsp.errors import FlowError, brief, suggest, warn
from flowdsp.files.formats import base
from flowdsp.files.formats.base import Array, FileOptions, OpenFile, Recording, Track, Writer

#: libsndfile's name for each sample format, and its bits if it is an integer.
_SAMPLE_FORMATS = {
    "int16": ("PCM_16", 16),
    "int24": ("PCM_24", 24),
    "int32": ("PCM_32", 32),
    "float32": ("FLOAT", None),
    "float64": ("DOUBLE", None),
}
_BITS = {"PCM_S8": 8, "PCM_U8": 8, "ULAW": 16, "ALAW": 16, **dict(_SAMPLE_FORMATS.values())}
_LOSSY = {"OGG": "VORBIS", "MP3": "MPEG_LAYER_III"}
#: What libsndfile logs if the header promises more bytes than the file has.
_SHORT_DATA = re.compile(r"(?:data|SSND) *: (\d+) \(should be (\d+)\)")
#: Programs that write to a pipe cannot know the size, and give one at least this large.
_UNKNOWN_SIZE = 0x7FFF0000
_NO_ROOM = "the disk is full, or the file too large"
#: The sizes in a WAV or AIFF header have 32 bits, and the header needs some room itself.
_WAV_BYTES = 2**32 - 2**12
#: libsndfile's SF_ERR_SYSTEM.
_SYSTEM_ERROR = 2
#: libsndfile gives a length above this if it does not know the length.
_UNKNOWN_LENGTH = 2**62
#: Samples are written in blocks this short, because the Vorbis encoder puts each on the stack.
_BLOCK = 2**14


def _handle(file: BinaryIO) -> Any:
    """Return a file's descriptor if it has one, or else the file.

    libsndfile reads a Python file through callbacks, in which Ctrl-C would be lost.
    """
    try:
        descriptor = file.fileno()
    except io.UnsupportedOperation:
        return file
    if file.seekable():
        getattr(file, "raw", file).seek(0)
    return descriptor


class _Audio(Recording):
    def __init__(self, origin: OpenFile, options: FileOptions) -> None:
        self.name = origin.name
        self.done = 0
        try:
            self.sound = sound = soundfile.SoundFile(_handle(origin.file), closefd=False)
        except soundfile.LibsndfileError as error:
            raise FlowError(
                f"this is not audio that can be read ({error.error_string.rstrip('.')})",
                "Convert it to WAV or FLAC; if it has no header, give --pcm and --fs.",
            ) from None
        self.fs = sound.samplerate
        self.length = sound.frames if sound.frames < _UNKNOWN_LENGTH else None
        self.pick = base.pick_channels(options.column, sound.channels)
        bits = _BITS.get(sound.subtype)
        self.scale = 2.0 ** (bits - 1) if options.raw and bits else 1.0
        formats = {subtype: name for name, (subtype, _) in _SAMPLE_FORMATS.items()}
        self.sample_format = formats.get(sound.subtype)
        if sound.channels > 1:
            whole = isinstance(self.pick, slice)
            self.taken = f"{sound.channels} channels" if whole else f"channel {self.pick}"
        short = _SHORT_DATA.search(sound.extra_info)
        if short:
            stated_bytes, found_bytes = int(short[1]), int(short[2])
            if found_bytes + 1 < stated_bytes < _UNKNOWN_SIZE:
                promised = round(sound.frames * stated_bytes / max(found_bytes, 1))
                self.warn_truncated(sound.frames, promised)

    def warn_truncated(self, found: int, promised: int) -> None:
        warn(f"{self.name} is truncated: it holds {found} of the {promised} samples in its header")

    def read(self, count: int) -> Array:
        if self.length is not None:
            count = min(count, self.length - self.done)
        try:
            piece: Array = self.sound.read(count, always_2d=True)
        except soundfile.LibsndfileError as error:
            raise FlowError(
                f"the audio is damaged or truncated after sample {self.done} "
                f"({error.error_string.rstrip('.')})",
                "Copy or encode the file again.",
                origin=self.name,
            ) from None
        self.done += len(piece)
        if len(piece) < count and self.length is not None:
            if self.sound.format != "MP3":  # an MP3's stated length is only an estimate
                self.warn_truncated(self.done, self.length)
            self.length = self.done
        return piece[:, self.pick] if self.scale == 1 else piece[:, self.pick] * self.scale

    def close(self) -> None:
        self.sound.close()


def read(origin: OpenFile, options: FileOptions) -> Recording:
    return _Audio(origin, options)


class AudioWriter(Writer):
    """Writes one signal. A complex one becomes two channels, I and Q."""

    def __init__(self, target: OpenFile, tracks: Sequence[Track], options: FileOptions) -> None:
        super().__init__(target, tracks, options)
        [track] = tracks
        self.sound: Any = None
        self.frames = 0
        self.container = "AIFF" if self.suffix == ".aif" else self.suffix[1:].upper()
        word = options.sample_format or "int16"
        if word not in _SAMPLE_FORMATS:
            raise FlowError(f"unknown sample format {brief(word)}", suggest(word, _SAMPLE_FORMATS))
        if self.container in _LOSSY:
            self.subtype, bits = _LOSSY[self.container], 16
        else:
            fits = soundfile.check_format(self.container, _SAMPLE_FORMATS[word][0])
            self.subtype, bits = _SAMPLE_FORMATS[word if fits else "int24"]  # type: ignore[assignment]
        self.scale = base.FullScale(bits, options.raw)
        self.rate = round(track.fs)
        if track.shape:
            raise FlowError(
                f"'{track.name}' has frames of {track.shape}, which audio cannot hold",
                "Write .npy or .csv.",
            )
        low, high = (8000, 192_000) if self.container in _LOSSY else (1, 2**31 - 1)
        if not low <= self.rate <= high:
            raise FlowError(
                f"{self.container} cannot hold a rate of {track.fs:.10g} Hz",
                "Write .npy or .csv, or resample the signal.",
            )
        if abs(self.rate / track.fs - 1) > 1e-9:
            warn(f"{self.name}: the rate {track.fs:.10g} Hz is stored as {self.rate} Hz")

    @contextlib.contextmanager
    def _checked(self) -> Iterator[None]:
        try:
            yield
        except (soundfile.LibsndfileError, AssertionError) as error:
            # soundfile reports a short write by a failed assertion.
            if isinstance(error, AssertionError) or error.code == _SYSTEM_ERROR:
                raise OSError(_NO_ROOM) from None
            raise FlowError(
                f"{self.container} cannot hold this signal at {self.rate} Hz "
                f"({error.error_string.rstrip('.')})",
                "Write .wav, .npy or .csv.",
            ) from None

    def write(self, pieces: Sequence[Array]) -> None:
        samples = self.scale.words(base.interleaved(pieces[0]))
        bits = self.scale.bits
        channels = samples.shape[1]
        if bits:
            samples = samples << (32 - bits)  # libsndfile takes the high bits of an int32
        else:
            samples = np.asarray(samples, np.float64)
            bits = 64 if self.subtype == "DOUBLE" else 32
        with self._checked():
            if self.sound is None:
                if self.container in _LOSSY and channels > 8:
                    raise FlowError(f"{self.container} cannot hold {channels} channels", "Use WAV.")
                self.sound = soundfile.SoundFile(
                    _handle(self.file),
                    "w",
                    self.rate,
                    channels,
                    self.subtype,
                    format=self.container,
                    closefd=False,
                )
            frame_bytes = bits // 8 * channels
            self.frames += len(samples)
            if self.container in ("WAV", "AIFF") and self.frames * frame_bytes > _WAV_BYTES:
                raise FlowError(f"{self.container} holds 4 GiB at most", "Write .rf64 or .flac.")
            for start in range(0, len(samples), _BLOCK):
                self.sound.write(samples[start : start + _BLOCK])

    def finish(self) -> None:
        with self._checked():
            self.sound.close()
        if self.container in ("FLAC", *_LOSSY) and self._frames_on_disk() < self.frames:
            raise OSError(_NO_ROOM)
        keep = ", or keep them with the sample format float32" if self.scale.bits else ""
        self.scale.report(self.name, f"Lower the gain{keep}.")

    def _frames_on_disk(self) -> int:
        """Decode the file again, since libsndfile's encoders do not report a failed write."""
        if not os.path.isfile(self.file.name):
            return self.frames
        count = 0
        with (
            contextlib.suppress(soundfile.LibsndfileError),
            open(self.file.name, "rb") as file,
            soundfile.SoundFile(file.fileno(), closefd=False) as sound,
        ):
            while found := len(sound.read(4 * _BLOCK, "int16")):
                count += found
        return count

    def close(self) -> None:
        if self.sound is not None:
            with contextlib.suppress(soundfile.LibsndfileError):
                self.sound.close()
