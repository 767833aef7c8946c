"""From the bytes of a text table to a `Recording`: its samples, their rate, and any doubts."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowdsp.errors import FlowError, brief
from flowdsp.files.formats.base import Array, FileOptions, Recording
from flowdsp.files.tables import cells, dates, labels, rate_from_stamps, time_column
from flowdsp.files.tables.columns import Columns
from flowdsp.files.tables.layout import TableLayout, TableRow, find_layout, lines_of, split
from flowdsp.files.text import decoded

_CELLS_AT_ONCE = 2**16
#: At most this many lines of words may follow the data.
_FOOTER_ROWS = 20
#: How a ZIP archive, such as .xlsx, and an old .xls workbook begin.
_WORKBOOK_SIGNATURES = (b"PK\3\4", b"\xd0\xcf\x11\xe0")


def read_table(data: bytes, source: str, options: FileOptions) -> Recording:
    """Return the signal in the bytes of a table. `source` is the file's name in messages."""
    _check_text(data)
    text = decoded(data)
    layout = find_layout(text, source, frames=options.frame_axes > 0)
    columns = Columns(layout, source, timed=options.frame_axes < 2)
    chosen, shape, paired = columns.choose(options.column, options.frame_axes > 0)
    table = _convert(text, columns, chosen)
    samples = np.stack(table.signals, axis=1)
    if paired:
        samples = samples[:, ::2] + 1j * samples[:, 1::2]
    samples = samples.reshape(-1, *shape)
    doubts = table.doubts
    taken = columns.title(chosen[0])
    if len(chosen) > 1:
        taken = f"{len(chosen)} columns from {taken.removeprefix('column ')}"
    if layout.transposed and len(layout.filled) > 1:
        doubts.append("the samples run along the lines, so each line counts as a column")
    if table.stamps:
        samples, fs, more = rate_from_stamps.on_even_grid(samples, table.stamps, options.fs)
        taken += f" against the time in {columns.title(columns.time[0])}"
        doubts += more
        if columns.guessed:
            doubts.append(f"column {columns.time[0]} is taken as the time because it rises")
    else:
        fs = _stated_rate(layout)
    others = len(set(columns.signals) - set(chosen))
    if options.column is None and others:
        doubts.append(f"--column chooses among {others + len(chosen)} signals")
    recording = Recording(samples, fs)
    recording.taken = taken
    recording.doubts = doubts
    return recording


def _check_text(data: bytes) -> None:
    if data.startswith(_WORKBOOK_SIGNATURES):
        raise FlowError("this is a workbook or an archive", "Save the sheet as CSV, or unpack it.")
    head = decoded(data[:2000])
    if len(re.findall(r"[\0-\x08\x0e-\x19]", head)) > len(head) / 100:
        raise FlowError(
            "this is neither a table nor a known kind of signal file",
            "Convert it to WAV, CSV or NPY; if it is raw PCM, give --pcm and --fs.",
        )


class _ConvertedColumns(NamedTuple):
    signals: list[Array]
    stamps: rate_from_stamps.Stamps | None
    doubts: list[str]


def _convert(text: str, columns: Columns, chosen: list[int]) -> _ConvertedColumns:
    """Convert the chosen columns, and the time or the index column, from text to numbers."""
    source = columns.source
    time = columns.time
    dated = None
    axis = []  # the column of numeric time stamps or of row numbers, if there is one
    if time and columns.is_dated(time[0]):
        dated = dates.DateConverter(source, columns.title(time[0]))
    elif time:
        axis = time
    elif columns.index is not None and columns.index not in chosen:
        axis = [columns.index]
    wanted = axis + chosen
    separator = columns.layout.separator
    readers = [
        cells.NumberConverter(source, columns.title(c), columns.mark(c), separator) for c in wanted
    ]
    doubts: list[str] = []
    rows = _rows(text, columns, doubts)
    batches = []
    while batch := list(itertools.islice(rows, _CELLS_AT_ONCE // columns.width + 1)):
        line_numbers = [row.number for row in batch]
        converted = [np.array(line_numbers)]
        if dated:
            stamps = [" ".join(map(row.cell, time)).strip() for row in batch]
            converted.append(dated.convert(stamps, line_numbers))
        for column, reader in zip(wanted, readers, strict=True):
            converted.append(reader.convert([row.cell(column) for row in batch], line_numbers))
        batches.append(converted)
    found = [np.concatenate(parts) for parts in zip(*batches, strict=True)]
    lines = found.pop(0)

    def place(row: int) -> str:
        return f"{source}:{lines[row]}"

    if time:
        times = dated.seconds(found[0], lines[0]) if dated else found[0].real
        return _ConvertedColumns(found[1:], time_column.stamps(columns, times, place), doubts)
    if axis:
        index = found.pop(0)
        jumps = np.flatnonzero(index[1:] - 1 != index[:-1])
        if jumps.size:
            raise FlowError(
                f"the sample numbers in {columns.title(axis[0])} jump here",
                "Fill in the missing rows, or remove that column.",
                origin=place(jumps[0] + 1),
            )
    else:
        gaps = np.flatnonzero(np.diff(lines) > 1)
        if gaps.size:
            doubts.append(f"lines without a sample are skipped, the first at {lines[gaps[0]] + 1}")
    return _ConvertedColumns(found, None, doubts)


def _table_width(layout: TableLayout) -> int:
    """Return how many columns the header names, or else how many the median row has."""
    last = layout.filled[-1]
    named = max((len(row.cells) for row in layout.header), default=0)
    if named:
        return max(named, last + 1)
    # A row ends at the first empty cell after the last column of data.
    widths = sorted([*row.cells, ""].index("", last) for row in layout.head if row.cell(last))
    return widths[len(widths) // 2]


def _rows(text: str, columns: Columns, doubts: list[str]) -> Iterator[TableRow]:
    """Yield the rows of data, without the remarks that may follow the last."""
    layout = columns.layout
    if layout.transposed:
        yield from layout.head
        return
    width = _table_width(layout)
    ends_in_words = width - 1 not in layout.filled and any(columns.cells(width - 1))
    remarks: list[TableRow] = []
    unended = text.count("\n") + 1  # the number of a last line that has no line end
    for number, line, comment in lines_of(text):
        if comment or number < layout.head[0].number:
            continue
        row = TableRow(number, split(line, layout.separator))
        if number > layout.head[0].number and len(remarks) < _FOOTER_ROWS and _is_remark(row):
            remarks.append(row)
            continue
        # Beyond the last column, remarks and settings may stand; a row that spills over may not.
        if row.cell(width) and (ends_in_words or cells.is_number(row.cell(width))):
            raise FlowError(
                f"this row has {len(row.cells)} cells, but the table has {width} columns",
                "Remove the extra ones; a number with a comma in it needs quotes.",
                origin=f"{columns.source}:{number}",
            )
        if remarks:
            yield from remarks
            remarks = []
        if number == unended and len(row.cells) <= layout.filled[-1]:
            doubts.append(f"the file ends in the middle of line {number}, which may be cut short")
        yield row
    if remarks:
        first = brief(" ".join(remarks[0].cells))
        doubts.append(f"the text from line {remarks[0].number} on is skipped: {first}")


def _is_remark(row: TableRow) -> bool:
    """Whether a row is only words: no digit, and no mark of a missing value."""
    if not row.cells or row.cells[0][:1].isdigit():
        return False
    return not any(
        re.search(r"\d", cell) or cells.MISSING_VALUE.fullmatch(cell) for cell in row.cells if cell
    )


def _stated_rate(layout: TableLayout) -> float | None:
    """Return the rate that the preamble gives: in a remark, or in the cell below its name."""
    remarks = [" ".join(row.cells)[:1000] for row in layout.preamble]
    for upper, lower in itertools.pairwise(layout.preamble):
        remarks += [f"{a} {b}" for a, b in zip(upper.cells, lower.cells, strict=False)]
    rate = next(filter(None, map(labels.stated_rate, remarks)), None)
    return float(f"{rate:.14g}") if rate and 1e-30 < rate < 1e30 else None
