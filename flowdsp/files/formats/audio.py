"""WAV, FLAC, Ogg, MP3 and the other audio formats of libsndfile."""

from __future__ import annotations

import contextlib
import io
import math
import os
import re
import struct
import sys
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np
import soundfile

from flowdsp import limits
from flowdsp.errors import FlowError, brief, suggest, warn
from flowdsp.files.formats import base, lossy_streams
from flowdsp.files.formats.base import Array, FileOptions, OpenFile, Recording, Track, Writer
from flowdsp.files.text import can_seek, read_limited

#: libsndfile's name for each sample format, and its bits if it is an integer.
_SAMPLE_FORMATS = {
    "int16": ("PCM_16", 16),
    "int24": ("PCM_24", 24),
    "int32": ("PCM_32", 32),
    "float32": ("FLOAT", None),
    "float64": ("DOUBLE", None),
}
_BITS = {"PCM_S8": 8, "PCM_U8": 8, "ULAW": 16, "ALAW": 16, **dict(_SAMPLE_FORMATS.values())}
_STORED_BYTES = {"PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_LOSSY = {"OGG": "VORBIS", "MP3": "MPEG_LAYER_III"}
#: How many channels libsndfile writes, and the containers that hold fewer.
_MOST_CHANNELS = 1024
_FEW_CHANNELS = {"FLAC": 8, "OGG": 8, "MP3": 2}
#: What libsndfile logs if the header promises more bytes than the file has. Of W64 and RF64 files
#: it checks only the size of the whole, "riff" and "Riff size".
_SHORT_DATA = re.compile(r"(?:data|SSND|BODY|Data Size|riff|Riff size) *: (\d+) \(should be (\d+)")
#: Programs that write to a pipe cannot know the size, and give one at least this large.
_UNKNOWN_SIZE = 0x7F000000
#: An MP3's stated length may be an estimate, so it counts as truncated only below this share.
_MP3_SHARE = 0.9
#: libsndfile writes and reads any higher rate of an AIFF file as 800 MHz.
_HIGHEST_AIFF_RATE = 2**30 - 1
_AIFF_STAND_IN = 800_000_000
_NO_ROOM = "the disk is full, or the file too large"
#: The sizes in a WAV or AIFF header have 32 bits, and the header needs some room itself.
_HEADER_BYTES = 2**12
_WAV_BYTES = 2**32 - _HEADER_BYTES
#: libsndfile's SF_ERR_SYSTEM.
_SYSTEM_ERROR = 2
#: libsndfile gives a length above this if it does not know the length.
_UNKNOWN_LENGTH = 2**62
#: Samples are written in blocks this short, because the Vorbis encoder puts each on the stack.
_BLOCK = 2**14


def _handle(file: BinaryIO) -> Any:
    """Return a file's descriptor if libsndfile can use it, or else the file.

    libsndfile reads a Python file through callbacks, which are slower and cannot pass an exception
    on. But on Windows it may have a C runtime of its own, which does not know our descriptors.
    """
    try:
        descriptor = file.fileno()
    except io.UnsupportedOperation:
        return file
    if sys.platform == "win32":
        return file
    if can_seek(file):
        getattr(file, "raw", file).seek(0)
    return descriptor


class _ForwardSoundFile(soundfile.SoundFile):  # type: ignore[misc]
    """A sound file that is read from start to end.

    soundfile seeks after each read of a file that allows it. That upsets the MP3 decoder, and fails
    at the end of a FLAC file of unknown length.
    """

    def seekable(self) -> bool:
        return False


def _with_data_size(file: BinaryIO, head: bytes) -> BinaryIO:
    """Return the file, or a mended copy of a WAV file whose header was never completed.

    A program that writes to a pipe, or is cut off, may leave the size of the data at 0.
    """
    empty_chunk = head.find(b"data\0\0\0\0")
    if not head.startswith(b"RIFF") or empty_chunk < 0:
        return file
    start = empty_chunk + 8
    stated_end = 8 + int.from_bytes(head[4:8], "little")
    if not stated_end <= start < len(head):  # what follows is other chunks, or nothing
        return file
    data = read_limited(file, limits.TABLE_BYTES, "Its header gives no size: repair that first.")
    mended = io.BytesIO(data)
    for place, size in ((4, len(data) - 8), (start - 4, len(data) - start)):
        mended.seek(place)
        mended.write(size.to_bytes(4, "little"))
    mended.seek(0)
    return mended


def _uncounted_bytes(file: BinaryIO) -> int:
    """Return how many bytes follow the end that a WAV header gives, unless they are a tag."""
    head = file.read(8)
    stated_end = 8 + int.from_bytes(head[4:], "little")
    extra = file.seek(0, os.SEEK_END) - stated_end
    is_uncounted = head.startswith(b"RIFF") and extra > _HEADER_BYTES
    if is_uncounted:
        file.seek(stated_end)
        is_uncounted = b"ID3" not in file.read(16)
    file.seek(0)
    return extra if is_uncounted else 0


def _promised_frames(sound: Any) -> int:
    """Return the length in a file's header. libsndfile gives only what is there, and logs this."""
    if short := _SHORT_DATA.search(sound.extra_info):
        stated_bytes, found_bytes = int(short[1]), int(short[2])
        unknown = _UNKNOWN_LENGTH if sound.format in ("W64", "RF64") else _UNKNOWN_SIZE
        if found_bytes + 1 < stated_bytes < unknown:
            if width := _STORED_BYTES.get(sound.subtype):
                missing = (stated_bytes - found_bytes) / (width * sound.channels)
            else:  # compressed samples have no fixed size, so this is an estimate
                missing = sound.frames * (stated_bytes / max(found_bytes, 1) - 1)
            return int(sound.frames + math.ceil(missing))
    return int(sound.frames)


def _aiff_rate(head: bytes) -> float | None:
    """Return the rate in an AIFF header, a float of 80 bits, of which libsndfile reads a part."""
    chunk = head.find(b"COMM")
    field = head[chunk + 16 : chunk + 26]
    if chunk < 0 or len(field) < 10:
        return None
    exponent, mantissa = struct.unpack(">HQ", field)
    power = exponent - 16383
    return math.ldexp(mantissa, power - 63) if 0 <= power < 64 else None


class _Audio(Recording):
    def __init__(self, origin: OpenFile, options: FileOptions) -> None:
        self.name = origin.name
        self.done = 0
        head = origin.file.read(_HEADER_BYTES)
        origin.file.seek(0)
        file = _with_data_size(origin.file, head)
        uncounted = _uncounted_bytes(file)
        fault = lossy_streams.fault(file)
        try:
            self.sound = sound = _ForwardSoundFile(_handle(file), closefd=False)
        except soundfile.LibsndfileError as error:
            raise FlowError(
                f"this is not audio that can be read ({error.error_string.rstrip('.')})",
                "Convert it to WAV or FLAC; if it has no header, give --pcm and --fs.",
            ) from None
        self.fs = sound.samplerate
        if sound.format == "AIFF" and sound.samplerate == _AIFF_STAND_IN:
            self.fs = _aiff_rate(head) or sound.samplerate
        self.length = sound.frames if sound.frames < _UNKNOWN_LENGTH else None
        self.pick = base.pick_channels(options.column, sound.channels)
        bits = _BITS.get(sound.subtype)
        self.scale = 2.0 ** (bits - 1) if options.raw and bits else 1.0
        formats = {subtype: name for name, (subtype, _) in _SAMPLE_FORMATS.items()}
        self.sample_format = formats.get(sound.subtype)
        if sound.channels > 1:
            whole = isinstance(self.pick, slice)
            self.taken = f"{sound.channels} channels" if whole else f"channel {self.pick}"
        if fault:
            warn(f"{self.name} {fault}")
        promised = _promised_frames(sound)
        if promised > sound.frames:
            self.warn_truncated(sound.frames, promised)
        # libsndfile goes by the size of the samples, which may be right though the total is not.
        width = _STORED_BYTES.get(sound.subtype, 1) * sound.channels
        if uncounted and sound.frames * width < int.from_bytes(head[4:8], "little"):
            warn(
                f"{self.name} goes on for {uncounted} bytes after the {sound.frames} samples that "
                "its header counts. If the recording was cut off, repair the header."
            )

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
            if self.sound.format != "MP3" or self.done < _MP3_SHARE * self.length:
                self.warn_truncated(self.done, self.length)
            self.length = self.done
        return piece[:, self.pick] if self.scale == 1 else piece[:, self.pick] * self.scale

    def close(self) -> None:
        self.sound.close()


def read(origin: OpenFile, options: FileOptions) -> Recording:
    recording = _Audio(origin, options)
    if recording.sound.format != "PAF":
        return recording
    # libsndfile loses the last samples of a 24-bit PAF file if a read ends among them.
    with contextlib.closing(recording):
        base.check_loadable(recording.sound.frames * recording.sound.channels)
        whole = Recording(recording.read(recording.sound.frames), recording.fs)
    whole.taken, whole.sample_format = recording.taken, recording.sample_format
    return whole


class AudioWriter(Writer):
    """Writes one signal. Each element of a vector is a channel, and a complex value is two."""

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
        if len(track.shape) > 1:
            raise FlowError(
                f"'{track.name}' has frames of {track.shape}, which audio cannot hold",
                "Write .npy or .csv.",
            )
        low, high = (8000, 192_000) if self.container in _LOSSY else (1, 2**31 - 1)
        if self.container == "AIFF":
            high = _HIGHEST_AIFF_RATE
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

    def expect(self, values: int) -> None:
        if self.container in ("WAV", "AIFF") and values * _STORED_BYTES[self.subtype] > _WAV_BYTES:
            raise FlowError(f"{self.container} holds 4 GiB at most", "Write .rf64 or .flac.")

    def _check_channels(self, channels: int) -> None:
        most = _FEW_CHANNELS.get(self.container, _MOST_CHANNELS)
        if channels > most:
            raise FlowError(
                f"{self.container} cannot hold {channels} channels, only {most}",
                "Use WAV." if channels <= _MOST_CHANNELS else "Write .npy or .csv.",
            )

    def _warn_of_copies(self, shape: tuple[int, ...]) -> None:
        """Warn if each channel of the input has made several, as a stereo effect does of mono."""
        [track] = self.tracks
        size, copies = math.prod(track.shape), math.prod(shape[1 + len(track.shape) :])
        if size > 1 and copies > 1:
            warn(
                f"{self.name} gets {copies * size} channels, since each of the input's {copies} "
                f"runs by itself and gives {size}. To take them together, give the graph's input "
                f"shape: [{copies}]; to take one, use --column."
            )

    def write(self, pieces: Sequence[Array]) -> None:
        samples = self.scale.words(base.interleaved(pieces[0]))
        bits = self.scale.bits
        channels = samples.shape[1]
        # libsndfile takes the high bits of an int32.
        samples = samples << (32 - bits) if bits else np.asarray(samples, np.float64)
        with self._checked():
            if self.sound is None:
                self._check_channels(channels)
                self._warn_of_copies(pieces[0].shape)
                self.sound = soundfile.SoundFile(
                    _handle(self.file),
                    "w",
                    self.rate,
                    channels,
                    self.subtype,
                    format=self.container,
                    closefd=False,
                )
            self.frames += len(samples)
            self.expect(self.frames * channels)
            for start in range(0, len(samples), _BLOCK):
                self.sound.write(samples[start : start + _BLOCK])

    def finish(self) -> None:
        with self._checked():
            self.sound.close()
        self.file.flush()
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
            _ForwardSoundFile(_handle(file), closefd=False) as sound,
        ):
            while found := len(sound.read(4 * _BLOCK, "int16")):
                count += found
        return count

    def close(self) -> None:
        if self.sound is not None:
            with contextlib.suppress(soundfile.LibsndfileError):
                self.sound.close()
