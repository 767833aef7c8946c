"""From the first bytes of a file to its format. They outweigh the file's suffix."""

from __future__ import annotations

import re

from flowdsp.errors import FlowError

#: How many bytes at the start of a file are enough to find its signature.
SIGNATURE_BYTES = 512
_ZIP = rb"PK\x03\x04"
#: How the files that can be read begin, by a suffix of their reader. The first that fits counts.
_READ = {
    ".png": rb"\x89PNG|\xff\xd8\xff[\xdb\xe0-\xef\xfe]|GIF8[79]a|RIFF....WEBP",
    ".wav": rb"RIFF|RIFX|RF64|riff\.|fLaC|OggS|ID3[\x03\x04]|FORM\0|\.snd\0|caff\0",
    # The first bytes of an MP3 frame are common in raw PCM, so the encoder's mark must follow.
    ".mp3": rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]....\0{7,32}(Xing|Info)",
    ".npy": rb"\x93NUMPY",
    ".h5": rb"\x89HDF\r\n|MATLAB 7\.3 MAT|MATLAB .{117}\0\x02IM",
    ".mat": rb"MATLAB 5\.0 MAT",
    ".edf": rb"0 {7}.{160}\d\d\.\d\d\.\d{4}\.\d\d\.\d\d|\xffBIOSEMI",
    ".tdms": rb"TDSm",
    ".parquet": rb"PAR1\x15",
    ".lvm": rb"(\xef\xbb\xbf)?LabVIEW Measurement",
    ".npz": _ZIP + rb".{26}[\w. -]+\.npy",
    ".xlsx": _ZIP + rb".{26}(\[Content_Types\]|_rels/|docProps/|xl/)",
}
_UNPACK = "Unpack it first."
_EXPORT = "Export the waveform as CSV or text."
#: How other files begin, what they are, and what to do with them.
_NOT_READ = (
    (
        rb"(\xff\xfe)?T\0?i\0?t\0?l\0?e\0?:.*P\0?l\0?o\0?t\0?n\0?a\0?m\0?e\0?:",
        "a SPICE raw file",
        _EXPORT,
    ),
    (rb"\xd0\xcf\x11\xe0", "an old .xls workbook", "Save it as .xlsx or CSV."),
    (_ZIP, "a ZIP archive or an OpenDocument workbook", "Unpack it, or save it as .xlsx or CSV."),
    (
        rb"\x1f\x8b\x08[\0\x08]|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd",
        "a compressed file",
        _UNPACK,
    ),
    (rb"....ftyp|\x1a\x45\xdf\xa3", "an MP4 or Matroska file", "Convert its sound to WAV."),
    (rb"..:WFM#|:WFMP(RE)?:", "a Tektronix waveform", _EXPORT),
    (rb"(#\d+)?WAVEDESC", "a LeCroy waveform", _EXPORT),
    (rb"ABF[ 2]", "an Axon binary file", _EXPORT),
    (rb"<SALEAE>", "a Saleae binary export", _EXPORT),
    (rb"MDF {5}", "an ASAM MDF file", _EXPORT),
    (rb"ARROW1", "an Arrow or Feather file", "Save it as Parquet."),
    (rb"SQLite format 3", "an SQLite database", _EXPORT),
    (rb"%PDF-\d", "a PDF document", _EXPORT),
    (rb"Brain ?Vision Data Exchange", "a BrainVision header", "Export the recording as EDF."),
    (
        rb"(?i)(\xef\xbb\xbf)?\s*(;[^\n]*\n\s*)*(memory_initialization_)?radix\s*=",
        "a Xilinx list of coefficients",
        "Give it to a param, as in --set b=@FILE.",
    ),
    (rb"(\xef\xbb\xbf)?\s*<(\?xml|!DOCTYPE|html)", "an XML or HTML document", _EXPORT),
)


def true_suffix(suffix: str, head: bytes) -> str | None:
    """Return the suffix of the format that `head` shows, if any. Refuse one that is not read."""
    if suffix in (".npz", ".xlsx", ".xlsm") and re.match(_ZIP, head):
        return suffix
    for found, start in _READ.items():
        if re.match(start, head, re.DOTALL):
            return found
    for start, kind, fix in _NOT_READ:
        if re.match(start, head, re.DOTALL):
            raise FlowError(f"this is {kind}, which cannot be read as a signal", fix)
    return None
