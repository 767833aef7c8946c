"""Text files as editors and spreadsheets save and open them."""

from __future__ import annotations

import codecs
import os
from typing import BinaryIO

from flowdsp.errors import FlowError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(head: bytes) -> str:
    """Return the encoding of a file that starts with these bytes.

    A byte-order mark decides; else UTF-16 shows by its zeros; else it is UTF-8 if it can be, and
    Windows-1252 if not. Digits and punctuation are the same in every Windows code page.
    """
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > len(head[:2000]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decoded(data: bytes) -> str:
    """Return a file's text with plain line ends, and without marks at its start and end."""
    text = data.decode(encoding_of(data), errors="replace").rstrip("\x1a\0").lstrip("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_limited(file: BinaryIO, limit: int, fix: str) -> bytes:
    """Return the bytes of a file, unless there are more than `limit`."""
    size = 0
    if file.seekable():
        size = file.seek(0, os.SEEK_END)
        file.seek(0)
    pieces, count = [], 0
    while max(size, count) <= limit and (piece := file.read(2**20)):
        pieces.append(piece)
        count += len(piece)
    if max(size, count) > limit:
        raise FlowError(f"the file is larger than {limit // 2**20} MiB", fix)
    return b"".join(pieces)


def read_file(path: str | os.PathLike[str], limit: int) -> bytes:
    """Return the bytes of a graph file or a list of coefficients."""
    try:
        with open(path, "rb") as file:
            return read_limited(file, limit, "Check that it is the right file, or split it.")
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise FlowError(f"cannot read '{path}': {reason}", "Check its path.") from None


def as_cell(text: str) -> str:
    """Return a text so that a spreadsheet shows it, and does not run it as a formula."""
    return "'" + text if text.lstrip().startswith(tuple("=+-@")) else text
