"""Excel workbooks, through `openpyxl`. A sheet is handed on as text, so a table's rules apply."""

from __future__ import annotations

import contextlib
import datetime
import itertools
from collections.abc import Iterator
from typing import Any

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.files.formats import adapter
from flowdsp.files.formats.base import FileOptions, OpenFile, Recording
from flowdsp.files.tables.layout import joined
from flowdsp.files.tables.reader import read_text

_KIND = "Excel"
_ROWS_AT_ONCE = 4096
#: The sheet with the most numbers in this many rows is taken for the one with the data.
_ROWS_JUDGED = 200


def read(origin: OpenFile, options: FileOptions) -> Recording:
    openpyxl = adapter.library("openpyxl", _KIND)
    with adapter.damage_reported(_KIND):
        book = openpyxl.load_workbook(origin.file, read_only=True, data_only=True)
    with contextlib.closing(book):
        with adapter.damage_reported(_KIND):
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            for sheet in sheets.values():
                sheet.reset_dimensions()  # some programs state too few rows
            title, column = _split_sheet(options.column, list(sheets))
            chosen = title or max(sheets, key=lambda name: _numbers_at_top(sheets[name]))
        text = adapter.with_damage_reported(_text(sheets[chosen]), _KIND)
        recording = read_text(text, origin.name, options._replace(column=column))
    recording.taken = f"sheet {brief(chosen)}, {recording.taken}"
    if not title and len(sheets) > 1:
        others = ", ".join(map(brief, list(sheets)[:12]))
        recording.doubts = [*recording.doubts, f"--column 'SHEET!' chooses among {others}"]
    return recording


def _split_sheet(column: Any, titles: list[str]) -> tuple[str | None, Any]:
    """Split ``SHEET!COLUMN``, in which either part may be absent."""
    if not isinstance(column, str) or "!" not in column:
        return None, column
    written, _, rest = column.partition("!")
    for title in titles:
        if title.casefold() == written.casefold():
            return title, rest or None
    raise FlowError(f"there is no sheet {brief(written)}", suggest(written, titles))


def _numbers_at_top(sheet: Any) -> int:
    """Return how many of a sheet's first rows have a number."""
    rows = sheet.iter_rows(max_row=_ROWS_JUDGED, values_only=True)
    return sum(any(isinstance(value, int | float) for value in row) for row in rows)


def _text(sheet: Any) -> Iterator[str]:
    # The tab that ends each line shows the separator even of a single column.
    lines = (joined([*map(_cell, row), ""]) for row in sheet.iter_rows(values_only=True))
    while block := "".join(itertools.islice(lines, _ROWS_AT_ONCE)):
        yield block


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, float):  # with an exponent, 1.234 cannot be taken for a thousand
        return f"{value:.17e}"
    return str(value)
