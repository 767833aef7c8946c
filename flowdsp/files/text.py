"""From the bytes of a text file, in whatever encoding an editor saved it, to a string.

Also reading a file or a pipe up to a limit, and escaping text for a spreadsheet's cell.
"""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
from typing import BinaryIO

from flowdsp.errors import FlowError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Bytes that are not UTF-8, as the error handler "surrogateescape" keeps them.
_ESCAPED = re.compile(r"[\udc80-\udcff]+")


def _encoding_of(data: bytes) -> str:
    """Return the encoding that a byte-order mark names, or else guess between UTF-16 and UTF-8."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16 every other byte of ASCII text is zero.
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def is_wide(data: bytes) -> bool:
    """Return whether the text that begins with `data` is in UTF-16 or UTF-32."""
    return _encoding_of(data) != "utf-8"


def _as_western(escaped: str) -> str:
    return escaped.encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def foreign_line(data: bytes) -> int | None:
    """Return the first line that seems to be in a code page which `decoded` would garble."""
    if _encoding_of(data) != "utf-8":
        return None
    text = data.decode("utf-8", "surrogateescape")
    # Western text has an accent here and there; four close together suggest another script.
    run = re.search(r"([\udc80-\udcff].?){4}", text)
    return text.count("\n", 0, run.start()) + 1 if run else None


def decoded(data: bytes) -> str:
    """Return a file's text with plain line ends, and without marks at its start and end.

    A byte that is not UTF-8 is read as Windows-1252. Digits and punctuation are the same in every
    Windows code page, so another one can change only names and labels.
    """
    encoding = _encoding_of(data)
    text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "replace")
    if not text.isascii():
        text = _ESCAPED.sub(lambda run: _as_western(run[0]), text)
    text = text.rstrip("\x1a\0").lstrip("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def can_seek(file: BinaryIO) -> bool:
    """Return whether a file is on a disk or in memory. On Windows even a pipe is `seekable`."""
    try:
        return stat.S_ISREG(os.fstat(file.fileno()).st_mode)
    except io.UnsupportedOperation:
        return file.seekable()


def read_limited(file: BinaryIO, limit: int, fix: str) -> bytes:
    """Return the bytes of a file, unless there are more than `limit`."""
    size = 0
    if can_seek(file):
        size = file.seek(0, os.SEEK_END)
        file.seek(0)
    pieces = []
    count = 0
    while max(size, count) <= limit:
        piece = file.read(2**20)
        if not piece:
            break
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
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
