"""Raw PCM: interleaved samples without a header, as sox, arecord and radios pipe them."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

import numpy as np

from flowdsp.errors import FlowError, brief, counted, warn
from flowdsp.files.formats import PCM_SUFFIXES, base
from flowdsp.files.formats.base import Array, FileOptions, OpenFile, Recording, Track, Writer
from flowdsp.files.text import can_seek

_NAME = re.compile(r"(c?)([su](?:8|16|24|32)|f32|f64)_?(le|be)?")


class _Encoding:
    """A sample format such as s16le: c for complex, s, u or f, the bits, and the byte order."""

    def __init__(self, options: FileOptions, suffix: str) -> None:
        self.name = options.pcm or PCM_SUFFIXES[suffix]
        match = _NAME.fullmatch(str(self.name).lower())
        if not match:
            raise FlowError(
                f"unknown PCM format {brief(self.name)}",
                "Use s8, u8, s16, s24, s32, f32 or f64, with be after it for big-endian "
                "and c before it for complex.",
            )
        self.complex = bool(match[1])
        self.kind = match[2][0]
        self.bits = int(match[2][1:])
        self.order = ">" if match[3] == "be" else "<"
        self.width = self.bits // 8
        # An integer is handled as the high bytes of an int32.
        self.high = slice(self.width) if self.order == ">" else slice(4 - self.width, 4)
        # Flipping the top bit turns offset binary into two's complement, and back.
        self.flip = np.int32(-(2**31) if self.kind == "u" else 0)

    def decode(self, data: bytes, raw: bool) -> Array:
        if self.kind == "f":
            values = np.frombuffer(data, f"{self.order}f{self.width}").astype(np.float64)
        else:
            wide = np.zeros((len(data) // self.width, 4), np.uint8)
            wide[:, self.high] = np.frombuffer(data, np.uint8).reshape(-1, self.width)
            words = wide.view(f"{self.order}i4")[:, 0] ^ self.flip
            values = words * 2.0 ** (self.bits - 32 if raw else -31)
            if raw and self.kind == "u":
                values += 2.0 ** (self.bits - 1)
        return values.view(np.complex128) if self.complex else values

    def encode(self, words: Array) -> bytes:
        if self.kind == "f":
            with np.errstate(over="ignore"):
                return words.astype(f"{self.order}f{self.width}").tobytes()
        wide = ((words.ravel() << (32 - self.bits)) ^ self.flip).astype(f"{self.order}i4")
        return wide.view(np.uint8).reshape(-1, 4)[:, self.high].tobytes()


class _Pcm(Recording):
    def __init__(self, origin: OpenFile, options: FileOptions) -> None:
        self.origin = origin
        self.options = options
        self.encoding = _Encoding(options, origin.suffix)
        parts = 2 if self.encoding.complex else 1
        self.stride = self.encoding.width * parts * options.channels  # bytes a sample
        self.pick = base.pick_channels(options.column, options.channels)
        self.fs = None
        self.length = None
        self.live = not can_seek(origin.file)
        self.has_begun = False
        if not self.live:
            start = origin.file.tell()
            self.length = (origin.file.seek(0, os.SEEK_END) - start) // self.stride
            origin.file.seek(start)
        self.taken = f"{counted(options.channels, 'channel')} of {self.encoding.name}"
        if not options.pcm and origin.suffix in (".raw", ".pcm"):
            self.doubts = ["the file does not say its format: give --pcm if it is not s16le"]

    def read(self, count: int) -> Array:
        data = self.origin.file.read(count * self.stride)
        if len(data) >= self.stride:
            self.has_begun = True
        elif count and self.live and not self.has_begun:
            raise FlowError(
                "it ended before its first sample",
                "Check the program that feeds it.",
                origin=self.origin.name,
            )
        extra = len(data) % self.stride
        if extra:
            warn(
                f"{self.origin.name} ends in the middle of a sample, which is left out; "
                "check its format and its number of channels"
            )
        values = self.encoding.decode(data[: len(data) - extra], self.options.raw)
        return values.reshape(-1, self.options.channels)[:, self.pick]


def read(origin: OpenFile, options: FileOptions) -> Recording:
    return _Pcm(origin, options)


class PcmWriter(Writer):
    """Writes one signal, and passes each piece on at once."""

    def __init__(self, target: OpenFile, tracks: Sequence[Track], options: FileOptions) -> None:
        super().__init__(target, tracks, options)
        self.encoding = _Encoding(options, self.suffix)
        self.scale = base.FullScale(self.encoding.bits, options.raw)

    def write(self, pieces: Sequence[Array]) -> None:
        encoding = self.encoding
        samples = base.interleaved(pieces[0].astype(complex) if encoding.complex else pieces[0])
        if encoding.kind == "u" and self.options.raw:
            samples = samples - 2.0 ** (encoding.bits - 1)
        words = samples if encoding.kind == "f" else self.scale.words(samples)
        self.file.write(encoding.encode(words))
        self.file.flush()

    def finish(self) -> None:
        self.scale.report(self.name, "Lower the gain, or use the format f32.")
