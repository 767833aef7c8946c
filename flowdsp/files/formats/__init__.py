"""The formats of signal files, by suffix. A format's module is imported when it is first used."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable
from typing import NamedTuple

from flowdsp.errors import FlowError
from flowdsp.files.formats import image_sequences
from flowdsp.files.formats.base import FileOptions, OpenFile, Recording, Writer

Reader = Callable[[OpenFile, FileOptions], Recording]

#: The sample format that the suffix of a file without a header stands for.
PCM_SUFFIXES = {
    **dict.fromkeys((".raw", ".pcm"), "s16le"),
    **{f".{word}": word for word in "s8 u8 s16 s24 s32 f32 f64 cs8 cu8 cs16 cf32 cf64".split()},
    ".cfile": "cf32",
}
_AUDIO = ".wav .flac .ogg .mp3 .aiff .aif .au .caf .w64 .rf64"


class _FileFormat(NamedTuple):
    """A format's suffixes, its module here, and the names of that module's reader and writer."""

    suffixes: str
    module: str
    reader: str
    writer: str = ""


_FORMATS = (
    _FileFormat(_AUDIO, "audio", "read", "AudioWriter"),
    _FileFormat(".csv .tsv .txt .dat", "csv_table", "read", "TableWriter"),
    _FileFormat(".npy", "npy", "read", "NpyWriter"),
    _FileFormat(".npz", "mat_and_npz", "read_npz", "NpzWriter"),
    _FileFormat(".mat", "mat_and_npz", "read_mat", "MatWriter"),
    _FileFormat(image_sequences.SUFFIXES, "image", "read", "ImageWriter"),
    _FileFormat(" ".join(PCM_SUFFIXES), "pcm", "read", "PcmWriter"),
    _FileFormat(".hea", "wfdb_record", "read"),
)
_BY_SUFFIX = {suffix: each for each in _FORMATS for suffix in each.suffixes.split()}

#: How many bytes at the start of a file are enough to find its signature.
SIGNATURE_BYTES = 16
#: The bytes with which files begin, by a suffix of their reader. They outweigh a file's own suffix.
_SIGNATURES = {
    ".wav": (b"RIFF", b"RIFX", b"RF64", b"riff.", b"fLaC", b"OggS", b"ID3\3", b"ID3\4", b"FORM\0"),
    ".png": (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"),
    ".npy": (b"\x93NUMPY",),
    ".mat": (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"),
}


def _suffix_by_signature(head: bytes) -> str | None:
    if head[8:12] == b"WEBP":  # a picture, although it begins with RIFF as WAV does
        return ".png"
    for suffix, starts in _SIGNATURES.items():
        if head.startswith(starts):
            return suffix
    return None


def reader_for(suffix: str, head: bytes) -> Reader:
    """Return the reader of a file that begins with `head`. Any unknown file may be a table."""
    found = _BY_SUFFIX.get(_suffix_by_signature(head) or suffix, _BY_SUFFIX[".csv"])
    reader: Reader = pkgutil.resolve_name(f"{__name__}.{found.module}:{found.reader}")
    return reader


def is_pcm(suffix: str, options: FileOptions) -> bool:
    """Return whether a file holds bare samples: by its suffix, or because `pcm` says so."""
    return suffix in PCM_SUFFIXES or bool(
        options.pcm and (suffix not in _BY_SUFFIX or suffix == ".dat")
    )


def writer_for(path: str, suffix: str, options: FileOptions) -> type[Writer]:
    """Return the writer for a file's suffix. Standard output gets CSV, unless PCM is asked for."""
    if is_pcm(suffix, options):
        suffix = ".raw"
    elif path == "-":
        suffix = ".csv"
    usual = ", ".join(each.suffixes.split()[0] for each in _FORMATS if each.writer)
    if suffix not in _BY_SUFFIX:
        raise FlowError(
            f"cannot tell from its name in which format to write '{path}'",
            f"End the name in one of {usual}.",
        )
    found = _BY_SUFFIX[suffix]
    if not found.writer:
        raise FlowError(
            f"cannot write '{path}': {suffix} files are only read",
            f"End the name in one of {usual}.",
        )
    writer: type[Writer] = pkgutil.resolve_name(f"{__name__}.{found.module}:{found.writer}")
    return writer
