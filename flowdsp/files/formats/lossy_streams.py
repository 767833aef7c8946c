"""From an Ogg or MP3 file to what is wrong with its end, of which libsndfile says nothing.

An Ogg file states no length, so one that was cut off looks whole. Of files that were joined end to
end, as with `cat`, libsndfile reads only the first.
"""

from __future__ import annotations

import os
import re
import struct
from typing import BinaryIO

#: The header of an Ogg page (RFC 3533): its mark, its flags, and the number of its segments.
_OGG_PAGE = struct.Struct("<4sxB20xB")
_FIRST_PAGE, _LAST_PAGE = 2, 4
#: The first two bytes of a frame of MPEG layer III.
_MP3_SYNC = rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]"
#: An encoder's first frame, with flags which say that the counts of frames and of bytes follow.
_MP3_COUNTS = re.compile(
    _MP3_SYNC + rb".{11,36}(?:Xing|Info)\0{3}[\x03\x07\x0b\x0f]....(....)", re.S
)
_MP3_COUNTS_BYTES = 64
_ID3V1_BYTES, _ID3V2_HEADER_BYTES = 128, 10
_JOINED = "holds several recordings end to end, and only the first is read. Join them as WAV."


def fault(file: BinaryIO) -> str | None:
    """Return words to follow a file's name if samples will be missing. The file is rewound."""
    is_ogg = file.read(4) == b"OggS"
    found = _ogg_fault(file) if is_ogg else _mp3_fault(file)
    file.seek(0)
    return found


def _ogg_fault(file: BinaryIO) -> str | None:
    size = file.seek(0, os.SEEK_END)
    place, has_begun, has_ended = 0, False, False
    while place + _OGG_PAGE.size <= size:
        file.seek(place)
        mark, flags, segments = _OGG_PAGE.unpack(file.read(_OGG_PAGE.size))
        if mark != b"OggS":  # a tag, or damage that shows when the samples are read
            return None
        # Streams that play together have all their first pages before any other page.
        if not flags & _FIRST_PAGE:
            has_begun = True
        elif has_begun:
            return _JOINED
        place += _OGG_PAGE.size + segments + sum(file.read(segments))
        has_ended = bool(flags & _LAST_PAGE) and place <= size
    return None if has_ended else "is truncated: it stops before the mark that ends an Ogg stream"


def _mp3_fault(file: BinaryIO) -> str | None:
    start = _seek_past_tags(file, 0)
    counts = _MP3_COUNTS.match(file.read(_MP3_COUNTS_BYTES))
    stated_bytes = int.from_bytes(counts[1], "big") if counts else 0
    if not stated_bytes:
        return None
    _seek_past_tags(file, start + stated_bytes)
    return _JOINED if re.match(_MP3_SYNC, file.read(2)) else None


def _seek_past_tags(file: BinaryIO, place: int) -> int:
    """Go to `place`, and past the ID3 tags that end one MP3 file and begin the next."""
    file.seek(place)
    if file.read(3) == b"TAG":
        place += _ID3V1_BYTES
    file.seek(place)
    header = file.read(_ID3V2_HEADER_BYTES)
    if header.startswith(b"ID3"):
        size = 0
        for seven_bits in header[6:]:
            size = size << 7 | seven_bits
        place += _ID3V2_HEADER_BYTES + size
    return file.seek(place)
