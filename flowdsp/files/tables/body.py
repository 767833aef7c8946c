"""From the rows of a table whose layout is known to numbers, a block of text at a time.

A clean block goes to `numpy.loadtxt`. Any other block is read cell by cell, which copes with
remarks, dates and grouped digits, and finds the line of a fault.
"""

from __future__ import annotations

import bisect
import contextlib
import itertools
import re
from collections.abc import Iterable, Iterator

import numpy as np

from flowdsp.errors import FlowError, brief
from flowdsp.files.formats.base import Array
from flowdsp.files.formats.streamed import BlockSpool
from flowdsp.files.tables import cells, dates
from flowdsp.files.tables.columns import Columns
from flowdsp.files.tables.layout import ONE_COLUMN, TableLayout, TableRow, lines_of, split

#: At most this many lines of words may follow the data.
_FOOTER_ROWS = 20
#: The first characters of the marks of comments.
_COMMENT_STARTS = ("#", "%", "/", "`", "~")


class Body:
    """The numbers in a table's rows. `resources` is given the temporary files to close.

    Attributes:
        samples: The chosen columns. A cell that is over range is infinite.
        stamps: The time column, if there is one; dates are as `dated` converts them.
        over_range: How many cells are over range.
    """

    def __init__(
        self, columns: Columns, chosen: list[int], resources: contextlib.ExitStack
    ) -> None:
        self.columns = columns
        self.layout = columns.layout
        self.source = columns.source
        self.chosen = chosen
        self.samples = resources.enter_context(contextlib.closing(BlockSpool()))
        self.stamps = resources.enter_context(contextlib.closing(BlockSpool()))
        self.doubts: list[str] = []
        self.over_range = 0
        self.index = None if columns.index in chosen else columns.index
        self.dated = None
        axes = [] if self.index is None else [self.index]
        if columns.time and columns.is_dated(columns.time[0]):
            self.dated = dates.DateConverter(self.source, columns.title(columns.time[0]))
        else:
            axes += columns.time[:1]
        self._converters = {column: columns.converter(column) for column in axes + chosen}
        self._width = _table_width(self.layout)
        last = self._width - 1
        self._ends_in_words = last not in self.layout.filled and any(columns.cells(last))
        self._remarks: list[TableRow] = []
        # Each run of rows on successive lines, as its first row and that row's line.
        self._runs: list[tuple[int, int]] = []
        self._count = _RowCount()

    def line(self, row: int) -> int:
        """Return the number of the line on which a row stands."""
        first_row, first_line = self._runs[bisect.bisect_right(self._runs, (row, np.inf)) - 1]
        return first_line + row - first_row

    def place(self, row: int) -> str:
        return f"{self.source}:{self.line(row)}"

    def read(self, blocks: Iterable[str]) -> None:
        """Convert the whole text, which comes in blocks that end where lines do."""
        if self.layout.transposed:
            self._add_rows(self.layout.head)
            return
        number = 1
        for block in blocks:
            lines = block.split("\n")
            above = max(self.layout.head[0].number - number, 0)
            # A last line without a line end may be cut short, which the careful way notes.
            if lines[-1] or not self._add_clean(lines[above:-1], number + above):
                self._add_rows(list(self._rows(block, number, number + len(lines) - 1)))
            number += len(lines) - 1
        if self._remarks:
            first = self._remarks[0]
            text = brief(" ".join(first.cells))
            self.doubts.append(f"the text from line {first.number} on is skipped: {text}")
        if self._count.wrap and not self.columns.time:
            top = self._count.wrap[0]
            self.doubts.append(f"the sample numbers start again after {top:g}; no gap is assumed")
        if len(self._runs) > 1 and not self.columns.time and self.index is None:
            skipped = self.line(self._runs[1][0] - 1) + 1
            self.doubts.append(f"lines without a sample are skipped, the first at {skipped}")

    def _add_clean(self, lines: list[str], number: int) -> bool:
        """Add lines that are all plain rows of one length, and return whether they are."""
        if self.dated or self._remarks or not lines or not lines[0].strip():
            return False
        if any(each.mark == "," for each in self._converters.values()):
            text = "\n".join(lines)
            if "." in text or self.layout.separator == ",":
                return False
            lines = text.replace(",", ".").split("\n")
        separator = None if self.layout.separator in (" ", ONE_COLUMN) else self.layout.separator
        count = len(lines[0].split(separator))
        if separator is None and count != len(split(lines[0], self.layout.separator)):
            return False
        if count <= max(self.layout.filled[-1], *self._converters):
            return False
        # Of a cell that is not needed, one character is kept. NumPy then still counts the cells.
        kinds = [(str(c), "f8" if c in self._converters else "U1") for c in range(count)]
        try:
            table = np.loadtxt(
                lines, np.dtype(kinds), comments=None, delimiter=separator, quotechar='"', ndmin=1
            )
        except ValueError:
            return False
        found = {column: table[str(column)] for column in self._converters}
        if len(table) != len(lines) or not all(map(cells.in_range, found.values())):
            return False
        if 0 not in found and np.isin(table["0"], _COMMENT_STARTS).any():
            return False
        if count > self._width and (self._width in found or (table[str(self._width)] != "").any()):
            return False
        self._add(found, np.arange(number, number + len(lines)))
        return True

    def _add_rows(self, rows: list[TableRow]) -> None:
        if not rows:
            return
        lines = [row.number for row in rows]
        if self.dated:
            stamps = [" ".join(map(row.cell, self.columns.time)).strip() for row in rows]
            self.stamps.append(self.dated.convert(stamps, lines))
        found = {
            column: converter.convert([row.cell(column) for row in rows], lines)
            for column, converter in self._converters.items()
        }
        self.over_range += sum(int(np.isinf(found[column]).sum()) for column in self.chosen)
        self._add(found, np.array(lines))

    def _add(self, found: dict[int, Array], lines: Array) -> None:
        """Keep the converted columns of some rows, which stand on `lines`."""
        done = len(self.samples)
        before = self.line(done - 1) if done else -1
        starts = np.flatnonzero(np.diff(lines, prepend=before) != 1)
        self._runs += zip((done + starts).tolist(), lines[starts].tolist(), strict=True)
        if self.index is not None:
            self._check_count(self.index, found[self.index].real, lines)
        if self.columns.time and not self.dated:
            self.stamps.append(found[self.columns.time[0]].real)
        self.samples.append(np.stack([found[column] for column in self.chosen], axis=1))

    def _check_count(self, column: int, numbers: Array, lines: Array) -> None:
        """Refuse sample numbers that jump. Beside time stamps, which may bridge it, note a jump."""
        jump = self._count.first_jump(numbers)
        if jump is None:
            return
        problem = f"the sample numbers in {self.columns.title(column)} jump"
        if not self.columns.time:
            raise FlowError(
                f"{problem} here",
                "Fill in the missing rows; or --time none takes the rows as they are.",
                origin=f"{self.source}:{lines[jump]}",
            )
        self.doubts.append(f"{problem} at line {lines[jump]}, so rows may be lost")
        self.index = None

    def _rows(self, block: str, first: int, unended: int) -> Iterator[TableRow]:
        """Yield the rows of data in a block. Remarks wait, in case no more data follows them.

        Args:
            first: The number of the block's first line.
            unended: The number of a last line that has no line end.
        """
        start = self.layout.head[0].number
        lines = itertools.dropwhile(lambda line: line.number < start, lines_of(block, first))
        for number, line, comment in lines:
            if comment:
                continue
            row = TableRow(number, split(line, self.layout.separator))
            if number > start and len(self._remarks) < _FOOTER_ROWS and _is_remark(row):
                self._remarks.append(row)
                continue
            # Remarks and settings may stand beyond the last column; a row that spills over may not.
            beyond = row.cell(self._width)
            if beyond and (self._ends_in_words or cells.is_number(beyond)):
                raise FlowError(
                    f"this row has {len(row.cells)} cells, but the table has {self._width} columns",
                    "Remove the extra ones; a number with a comma in it needs quotes.",
                    origin=f"{self.source}:{number}",
                )
            if number == unended and len(row.cells) <= self.layout.filled[-1]:
                self.doubts.append(
                    f"the file ends in the middle of line {number}, which may be cut short"
                )
            yield from self._remarks
            self._remarks = []
            yield row


class _RowCount:
    """Follows a column of sample numbers, which may wrap round as a packet's counter does."""

    def __init__(self) -> None:
        self.last: Array = np.empty(0)
        self.wrap: tuple[float, float] | None = None

    def first_jump(self, numbers: Array) -> int | None:
        joined = np.concatenate([self.last, numbers])
        self.last = joined[-1:]
        for at in np.flatnonzero(joined[1:] - 1 != joined[:-1]):
            step = (joined[at], joined[at + 1])
            if self.wrap is None and step[1] in (0, 1) and step[0] > step[1]:
                self.wrap = step
            if step != self.wrap:
                return int(at) + 1 + len(numbers) - len(joined)
        return None


def _table_width(layout: TableLayout) -> int:
    """Return how many columns the header names, or else how many the median row has."""
    last = layout.filled[-1]
    named = max((len(row.cells) for row in layout.header), default=0)
    if named:
        return max(named, last + 1)
    # A row ends at the first empty cell after the last column of data.
    widths = sorted([*row.cells, ""].index("", last) for row in layout.head if row.cell(last))
    return widths[len(widths) // 2]


def _is_remark(row: TableRow) -> bool:
    """Whether a row is only words: no digit, and no mark of a missing value."""
    if not row.cells or row.cells[0][:1].isdigit():
        return False
    return not any(
        re.search(r"\d", cell) or cells.MISSING_VALUE.fullmatch(cell) for cell in row.cells if cell
    )
