"""The formats of signal files, by suffix. A format's module is imported when it is first used."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Iterator

from flowdsp.errors import FlowError
from flowdsp.files.formats import image_sequences
from flowdsp.files.formats.base import Options, Origin, Recording, Writer

Reader = Callable[[Origin, Options], Recording]

#: The sample format that the suffix of a file without a header stands for.
PCM_SUFFIXES = {
    **dict.fromkeys((".raw", ".pcm"), "s16le"),
    **{f".{word}": word for word in "s8 u8 s16 s24 s32 f32 f64 cs8 cu8 cs16 cf32 cf64".split()},
    ".cfile": "cf32",
}
_AUDIO = ".wav .flac .ogg .mp3 .aiff .aif .au .caf .w64 .rf64"

#: Suffixes, the module, its `Reader` and its `Writer`.
_FORMATS = (
    (_AUDIO, "audio", "read", "AudioWriter"),
    (".csv .tsv .txt .dat", "table", "read", "TableWriter"),
    (".npy", "npy", "read", "NpyWriter"),
    (".npz", "mat_and_npz", "read_npz", "NpzWriter"),
    (".mat", "mat_and_npz", "read_mat", "MatWriter"),
    (image_sequences.SUFFIXES, "image", "read", "ImageWriter"),
    (" ".join(PCM_SUFFIXES), "pcm", "read", "PcmWriter"),
)
_BY_SUFFIX = {suffix: names for suffixes, *names in _FORMATS for suffix in suffixes.split()}

#: How files begin. This outweighs the suffix.
_SIGNATURES = {
    ".wav": (b"RIFF", b"RIFX", b"RF64", b"riff.", b"fLaC", b"OggS", b"ID3\3", b"ID3\4", b"FORM\0"),
    ".png": (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"),
    ".npy": (b"\x93NUMPY",),
    ".mat": (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"),
}


def reader_for(suffix: str, head: bytes) -> Reader:
    """Return the reader of a file that begins with `head`. Any unknown file may be a table."""
    signed: Iterator[str] = (
        known for known, starts in _SIGNATURES.items() if head.startswith(starts)
    )
    if head[8:12] == b"WEBP":  # it begins with RIFF, as WAV does
        signed = iter([".png"])
    module, name, _ = _BY_SUFFIX.get(next(signed, suffix), _BY_SUFFIX[".csv"])
    reader: Reader = pkgutil.resolve_name(f"{__name__}.{module}:{name}")
    return reader


def is_pcm(suffix: str, options: Options) -> bool:
    """Return whether a file holds bare samples: by its suffix, or because `pcm` says so."""
    return suffix in PCM_SUFFIXES or bool(
        options.pcm and (suffix not in _BY_SUFFIX or suffix == ".dat")
    )


def writer_for(path: str, suffix: str, options: Options) -> type[Writer]:
    suffix = ".raw" if is_pcm(suffix, options) else ".csv" if path == "-" else suffix
    if suffix not in _BY_SUFFIX:
        usual = ", ".join(suffixes.split()[0] for suffixes, *_ in _FORMATS)
        raise FlowError(
            f"cannot tell from its name in which format to write '{path}'",
            f"End the name in one of {usual}.",
        )
    module, _, name = _BY_SUFFIX[suffix]
    writer: type[Writer] = pkgutil.resolve_name(f"{__name__}.{module}:{name}")
    return writer
