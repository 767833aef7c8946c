"""The formats of signal files, by suffix. A format's module is imported when it is first used."""

from __future__ import annotations

import contextlib
import os
import pkgutil
import re
from collections.abc import Callable
from pathlib import Path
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
_SIGMF_PAIR = (".sigmf-meta", ".sigmf-data")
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
    _FileFormat(".sigmf-meta .sigmf-data .sigmf", "sigmf_record", "read", "SigmfWriter"),
    _FileFormat(".edf .bdf", "edf", "read"),
    _FileFormat(".h5 .hdf5 .hdf", "hdf5", "read"),
    _FileFormat(".tdms", "tdms", "read"),
    _FileFormat(".parquet", "parquet", "read"),
    _FileFormat(".xlsx .xlsm", "workbook", "read"),
    _FileFormat(".lvm", "lvm", "read"),
)
_BY_SUFFIX = {suffix: each for each in _FORMATS for suffix in each.suffixes.split()}


def is_signal_file(path: str) -> bool:
    """Return whether a file's suffix is that of a signal format."""
    return Path(path).suffix.lower() in _BY_SUFFIX


def reader_for(suffix: str) -> Reader:
    """Return the reader for a suffix. Any unknown file may be a table."""
    found = _BY_SUFFIX.get(suffix, _BY_SUFFIX[".csv"])
    reader: Reader = pkgutil.resolve_name(f"{__name__}.{found.module}:{found.reader}")
    return reader


def companions(path: str) -> list[str]:
    """Return the other files of a recording that has several, as WFDB and SigMF have."""
    stem, suffix = os.path.splitext(path)
    if suffix in _SIGMF_PAIR:
        return [stem + other for other in _SIGMF_PAIR if other != suffix]
    if suffix != ".hea" or not os.path.isfile(path):
        return []
    with contextlib.suppress(OSError), open(path, errors="replace") as header:
        names = re.findall(r"^[-\w]+\.\w+", header.read(2**20), re.MULTILINE)
        return [os.path.join(os.path.dirname(path), name) for name in names]
    return []


def wfdb_header(path: str) -> str | None:
    """Return the WFDB header beside a file, if it lists that file as its data."""
    header = os.path.splitext(path)[0] + ".hea"
    listed = map(os.path.basename, companions(header))
    return header if os.path.basename(path) in listed else None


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
