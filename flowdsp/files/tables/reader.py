"""Reading the signal in a table."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowdsp.errors import FlowError, brief
from flowdsp.files.formats.base import Array, Options, Recording
from flowdsp.files.tables import cells, dates, labels, time_stamps
from flowdsp.files.tables.columns import Columns
from flowdsp.files.tables.layout import Layout, Row, find_layout, lines_of, split
from flowdsp.files.text import decoded

_CELLS_AT_ONCE = 2**16
_FOOTER_ROWS = 20


def read_table(data: bytes, source: str, options: Options) -> Recording:
    """Return the signal in the bytes of a table. `source` is the file's name in messages."""
    _check_text(data)
    text = decoded(data)
    layout = find_layout(text, source, frames=options.frame_axes > 0)
    columns = Columns(layout, source, timed=options.frame_axes < 2)
    chosen, shape, paired = columns.choose(options.column, options.frame_axes > 0)
    table = _convert(text, columns, chosen)
    samples = np.stack(table.signals, axis=1)
    samples = samples[:, ::2] + 1j * samples[:, 1::2] if paired else samples
    samples, fs, doubts = samples.reshape(-1, *shape), None, table.doubts
    taken = columns.title(chosen[0])
    if len(chosen) > 1:
        taken = f"{len(chosen)} columns from {taken.removeprefix('column ')}"
    if layout.turned and len(layout.filled) > 1:
        doubts.append("the samples run along the lines, so each line counts as a column")
    if table.stamps:
        samples, fs, more = time_stamps.on_even_grid(samples, table.stamps, options.fs)
        taken += f" against the time in {columns.title(columns.time[0])}"
        doubts += more
        if columns.guessed:
            doubts.append(f"column {columns.time[0]} is taken as the time because it rises")
    else:
        fs = _stated_rate(layout)
    if options.column is None and (others := len(set(columns.signals) - set(chosen))):
        doubts.append(f"--column chooses among {others + len(chosen)} signals")
    recording = Recording(samples, fs)
    recording.taken, recording.doubts = taken, doubts
    return recording


def _check_text(data: bytes) -> None:
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise FlowError("this is a workbook or an archive", "Save the sheet as CSV, or unpack it.")
    head = decoded(data[:2000])
    if len(re.findall(r"[\0-\x08\x0e-\x19]", head)) > len(head) / 100:
        raise FlowError(
            "this is neither a table nor a known kind of signal file",
            "Convert it to WAV, CSV or NPY; if it is raw PCM, give --pcm and --fs.",
        )


class _Table(NamedTuple):
    signals: list[Array]
    stamps: time_stamps.Stamps | None
    doubts: list[str]


def _convert(text: str, columns: Columns, chosen: list[int]) -> _Table:
    layout, source, time = columns.layout, columns.source, columns.time
    dated = dates.Dates(source, columns.title(time[0])) if time else None
    dated = dated if time and columns.is_dated(time[0]) else None
    index = [] if time or columns.index in (None, *chosen) else [columns.index or 0]
    wanted = [*([] if dated else time), *index, *chosen]
    readers = [
        cells.Numbers(source, columns.title(c), columns.mark(c), layout.separator) for c in wanted
    ]
    doubts: list[str] = []
    rows, batches = _rows(text, columns, doubts), []
    while batch := list(itertools.islice(rows, _CELLS_AT_ONCE // columns.width + 1)):
        numbers = [row.number for row in batch]
        stamps = [" ".join(map(row.cell, time)).strip() for row in batch] if dated else []
        converted = [dated.convert(stamps, numbers)] if dated else []
        for column, reader in zip(wanted, readers, strict=True):
            converted.append(reader.convert([row.cell(column) for row in batch], numbers))
        batches.append([np.array(numbers), *converted])
    lines, *found = (np.concatenate(parts) for parts in zip(*batches, strict=True))

    def place(row: int) -> str:
        return f"{source}:{lines[row]}"

    if time:
        told = columns.labels(time[0])
        unit = 1.0 if dated else next(filter(None, map(labels.time_unit, told[::-1])), None)
        values = dated.seconds(found[0], lines[0]) if dated else found[0].real
        axis = time_stamps.Stamps(values, unit, place, any(map(labels.names_date, told)))
        return _Table(found[1:], axis, doubts)
    if index and (jumps := np.flatnonzero(found[0][1:] - 1 != found[0][:-1])).size:
        raise FlowError(
            f"the sample numbers in {columns.title(index[0])} jump here",
            "Fill in the missing rows, or remove that column.",
            origin=place(jumps[0] + 1),
        )
    if not index and (gaps := np.flatnonzero(np.diff(lines) > 1)).size:
        doubts.append(f"lines without a sample are skipped, the first at {lines[gaps[0]] + 1}")
    return _Table(found[len(index) :], None, doubts)


def _rows(text: str, columns: Columns, doubts: list[str]) -> Iterator[Row]:
    """Yield the rows of data, without the remarks that may follow the last."""
    layout = columns.layout
    if layout.turned:
        yield from layout.head
        return
    widths = sorted(
        [*row.cells, ""].index("", layout.filled[-1])
        for row in layout.head
        if row.cell(layout.filled[-1])
    )
    named = max([0, *(len(row.cells) for row in layout.header)])
    width = max(named, layout.filled[-1] + 1, 0 if named else widths[len(widths) // 2])
    worded = width - 1 not in layout.filled and any(map(bool, columns.cells(width - 1)))
    remarks: list[Row] = []
    unended = text.count("\n") + 1
    for number, line, comment in lines_of(text):
        if comment or number < layout.head[0].number:
            continue
        row = Row(number, split(line, layout.separator))
        if number > layout.head[0].number and len(remarks) < _FOOTER_ROWS and _is_remark(row):
            remarks.append(row)
            continue
        # Beyond the last column, remarks and settings may stand; a row that spills over may not.
        if row.cell(width) and (worded or cells.is_number(row.cell(width))):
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


def _is_remark(row: Row) -> bool:
    if row.cells and row.cells[0][:1].isdigit():
        return False
    return not any(
        cell and (re.search(r"\d", cell) or cells.GAP.fullmatch(cell)) for cell in row.cells
    ) and bool(row.cells)


def _stated_rate(layout: Layout) -> float | None:
    """Return the rate that the preamble gives: in a remark, or in the cell below its name."""
    remarks = [" ".join(row.cells)[:1000] for row in layout.preamble]
    for upper, lower in itertools.pairwise(layout.preamble):
        remarks += [f"{a} {b}" for a, b in zip(upper.cells, lower.cells, strict=False)]
    rate = next(filter(None, map(labels.stated_rate, remarks)), None)
    return float(f"{rate:.14g}") if rate and 1e-30 < rate < 1e30 else None
