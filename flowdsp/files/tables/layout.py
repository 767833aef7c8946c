"""From a table's text to its layout: its separator, its header, and its first rows of data."""

from __future__ import annotations

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from flowdsp import limits
from flowdsp.errors import FlowError, brief
from flowdsp.files.tables import cells, dates, labels

#: The layout is judged from at most this many lines and characters at the start of the file.
_HEAD_LINES = 1000
_HEAD_CHARACTERS = 200_000
#: The last of those lines, up to this many, show what a row of data looks like.
_BODY_LINES = 100
#: A transposed table has at most this many lines: the time and its signals.
_TRANSPOSED_LINES = 3
#: A header has at most this many rows, such as names, units and processing.
_HEADER_ROWS = 3
_COMMENT = re.compile(r"\s*(#+|%+|//|```|~~~)\s*")
_OPEN_QUOTE = re.compile(r'(^|[,;\t])"[^"]*$')
#: A cell between spaces: quoted, a date with its time, or a word with a unit in brackets.
_SPACED = re.compile(
    r'"([^"]*)"|(\d+[-/.]\d+[-/.]\d+ \d+:\S+|[^ \t]+(?: [(\[][^()\[\] ]{0,20}[)\]])?)'
)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?")
#: A column that rises this often in a row is an axis, even if unevenly.
CONVINCING_STEPS = 7
#: Steps count as even if the largest is under this many times the smallest: a row may be missing.
_EVEN_STEP_RATIO = 2.1
#: The separator of a table with one column.
ONE_COLUMN = "\n"


class TextLine(NamedTuple):
    number: int
    text: str
    comment: bool


class TableRow(NamedTuple):
    number: int
    cells: list[str]
    comment: bool = False

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class TableLayout(NamedTuple):
    """A table's shape.

    Attributes:
        preamble: The rows above the data, the header included.
        header: The rows of names and units.
        head: The first rows of data.
        filled: The columns in which a usual row has numbers or dates.
        transposed: Whether the samples run along the file's lines. `head` then holds them all.
    """

    separator: str
    preamble: list[TableRow]
    header: list[TableRow]
    head: list[TableRow]
    filled: list[int]
    transposed: bool = False


class KnownLayout(NamedTuple):
    """What a format tells of its table, so that it need not be guessed.

    Attributes:
        header_line: The number of the line of names. The data follows it.
        rates: The rate of each column, as far as it is stated.
    """

    separator: str
    header_line: int
    rates: Sequence[float | None] = ()

    def rate(self, chosen: list[int]) -> float | None:
        rates = {self.rates[column] for column in chosen if column < len(self.rates)}
        if len(rates) > 1:
            raise FlowError("these columns differ in rate", "Choose one with --column.")
        return next(iter(rates), None)


def take_head(blocks: Iterator[str]) -> list[str]:
    """Take as many blocks of text as `find_layout` looks at."""
    head = []
    size = 0
    lines = 0
    for block in blocks:
        head.append(block)
        size += len(block)
        lines += block.count("\n")
        if size > _HEAD_CHARACTERS and lines > 2 * _TRANSPOSED_LINES:
            break
    return head


def lines_of(text: str, first: int = 1) -> Iterator[TextLine]:
    """Yield the lines that hold something, without the marks of comments, numbered from `first`."""
    lines = text.split("\n")
    for at, line in enumerate(lines):
        if '"' in line and line.count('"') % 2 and _OPEN_QUOTE.search(line):
            following = "".join(lines[at + 1 : at + 2])
            if following.count('"') % 2:  # a name that is wrapped inside its cell
                line = f"{line} {following}"
                lines[at + 1] = ""
        bare = line.strip(" \t,;|\u00a0\ufeff")
        if not bare:
            continue
        mark = None if bare[0].isdigit() else _COMMENT.match(line)
        if mark and not cells.MISSING_VALUE.fullmatch(re.split(r"[,;\t ]", bare, maxsplit=1)[0]):
            yield TextLine(first + at, line[mark.end() :], True)
        else:
            yield TextLine(first + at, line, False)


def split(text: str, separator: str) -> list[str]:
    """Return the cells of a line, trimmed, and without the empty ones at its end."""
    if separator == " ":
        parts = [quoted or word for quoted, word in _SPACED.findall(text)]
    elif separator == ONE_COLUMN:
        parts = [text.strip(' \t,;"')]
    else:
        parts = text.split(separator)
        if '"' in text:
            try:
                parts = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
            except csv.Error:
                parts = [text]
    parts = [part.strip() for part in parts]
    if "'" in text:
        parts = [part[1:-1] if part[:1] == part[-1:] == "'" else part for part in parts]
    while parts and not parts[-1]:
        parts.pop()
    return parts


def joined(row: Iterable[str]) -> str:
    """Return a line of cells between tabs, for a format whose rows are read as text."""
    return "\t".join(re.sub(r'[\t\r\n"]', " ", cell) for cell in row) + "\n"


def find_layout(text: str, source: str, frames: bool, known: KnownLayout | None) -> TableLayout:
    """Return the layout of a table. With `frames`, a line is expected to hold many values."""
    lines = []
    size = 0
    for line in itertools.islice(lines_of(text), _HEAD_LINES):
        lines.append(line)
        size += len(line.text)
        if size > _HEAD_CHARACTERS and len(lines) > _TRANSPOSED_LINES:
            break
    if known:
        return _known_layout(lines, known)
    written = [line for line in lines if not line.comment and re.search(r"\d", line.text)]
    body = written[max(len(written) // 2, len(written) - _BODY_LINES) :]
    separator = _separator(lines, body, source)
    rows = [TableRow(line.number, split(line.text, separator), line.comment) for line in lines]
    transposed = None if frames else _transposed_layout(rows, separator)
    if transposed:
        return transposed
    if len(written) > 1 and max(len(row.cells) for row in rows) > limits.TABLE_COLUMNS:
        raise FlowError(f"it has more than {limits.TABLE_COLUMNS} columns", "Convert it to NPY.")
    if len(lines) == 1 and len(rows[0].cells) > 1:  # a row vector
        vector = [TableRow(rows[0].number, [cell]) for cell in rows[0].cells]
        if cells.is_number(rows[0].cells[0]):
            return TableLayout(separator, [], [], vector, [0], transposed=True)
    values = [_value_columns(row) for row in rows]
    last = {line.number for line in body}
    usual = Counter(v for row, v in zip(rows, values, strict=True) if v and row.number in last)
    usual = usual or Counter(filter(None, values))
    if not usual:
        raise FlowError(
            "there are no rows of numbers in it",
            "Give a table with a sample on each line, or audio, NPY or MAT; for raw PCM, --pcm.",
        )
    filled = max(usual, key=lambda columns: (usual[columns], values.count(columns), len(columns)))
    start = _first_row(rows, values, filled)
    head = [row for row in rows[start:] if not row.comment]
    header = _header(rows[:start], lines[:start], sorted(filled), separator, source)
    return TableLayout(separator, rows[:start], header, head, sorted(filled))


def _known_layout(lines: list[TextLine], known: KnownLayout) -> TableLayout:
    rows = [TableRow(line.number, split(line.text, known.separator)) for line in lines]
    header = [row for row in rows if row.number == known.header_line]
    head = [row for row in rows if row.number > known.header_line]
    usual = Counter(filter(None, map(_value_columns, head[:_BODY_LINES])))
    if not usual:
        raise FlowError("there are no rows of numbers in it", "Record or export it again.")
    return TableLayout(known.separator, header, header, head, sorted(usual.most_common()[0][0]))


def rises_evenly(steps: list[float]) -> bool:
    """Whether the steps between some numbers are many and alike, as those of an axis are."""
    return len(steps) >= CONVINCING_STEPS and 0 < max(steps) < _EVEN_STEP_RATIO * min(steps)


def _transposed_layout(rows: list[TableRow], separator: str) -> TableLayout | None:
    """Return the layout of a table whose first line is the time, as ``[t; x]`` is saved."""
    if not 1 < len(rows) <= _TRANSPOSED_LINES or any(row.comment or not row.cells for row in rows):
        return None
    named = not any(cells.is_number(row.cell(0)) for row in rows)
    name_cells = 1 if named else 0
    times = rows[0].cells[name_cells:]
    try:
        numbers = [float(cell.replace(",", ".")) for cell in times[:_HEAD_LINES]]
    except ValueError:
        return None
    steps = [b - a for a, b in itertools.pairwise(numbers)]
    if not rises_evenly(steps):
        return None
    if not labels.hints_time(rows[0].cell(0)) and (named or set(steps) == {1}):
        return None  # a header that numbers the channels
    width = max(len(row.cells) for row in rows)
    columns = [TableRow(rows[0].number, [row.cell(at) for row in rows]) for at in range(width)]
    header = columns[:name_cells]
    filled = list(range(len(rows)))
    return TableLayout(separator, header, header, columns[name_cells:], filled, transposed=True)


def _value_columns(row: TableRow) -> frozenset[int]:
    """Return the columns in which a row has a number or a time stamp."""
    if row.comment:
        return frozenset()
    return frozenset(at for at, cell in enumerate(row.cells) if cell and cells.is_value(cell))


def _separator(lines: list[TextLine], body: list[TextLine], source: str) -> str:
    """Return the separator that Excel's line "sep=" states, or else the one that splits `body`."""
    first_line = lines[0].text if lines else ""
    stated = re.fullmatch(r'"?sep=([,;\t| ])"?', first_line, re.IGNORECASE)
    if stated:
        return stated[1]

    def splits(separator: str) -> bool:
        if not any(separator in line.text for line in body):
            return False
        rows = [split(line.text, separator) for line in body]
        good = [row for row in rows if len(row) > 1 and any(map(cells.is_value, row))]
        return 2 * len(good) > len(rows)

    for separator in "\t;|":
        if splits(separator):
            return separator
    spaced = splits(" ") and all(
        all(map(cells.is_value, split(line.text, " "))) for line in body if "," in line.text
    )
    spaced = spaced and not any(", " in line.text for line in body)
    if spaced and not all(dates.is_stamp(line.text.strip()) for line in body):
        return " "
    texts = [line.text.strip(" \t;") for line in lines if not line.comment]
    numeric = [text for text in texts if cells.NUMERAL.match(text)]
    if any("," in text for text in numeric) and all(map(_DECIMAL_COMMA.fullmatch, numeric)):
        if not body or body[0].text.rstrip(" ").endswith((";", "\t")):
            return ONE_COLUMN
        return _comma_between_digits(texts, numeric, body[0], source)
    if splits(","):
        return ","
    # An empty last column leaves one cell in a row, under a header of several.
    written = [line.text for line in lines if not line.comment]
    for separator in "\t;,":
        if written and all(separator in text for text in written):
            return separator
    return ONE_COLUMN


def _comma_between_digits(texts: list[str], numeric: list[str], line: TextLine, source: str) -> str:
    """Return the separator of lines such as 12,5, which may be two integers or one decimal."""
    above = texts[: texts.index(numeric[0])]
    wholes, _, rests = zip(*(text.partition(",") for text in numeric), strict=True)
    if "-0" in wholes:
        return ONE_COLUMN
    if above and "," in above[-1]:
        return ","
    if any(re.match(r"0\d|$|\d+[eE]", rest) for rest in rests):
        return ONE_COLUMN
    steps = [b - a for a, b in itertools.pairwise(map(float, wholes))]
    counts = len(steps) > 1 and len(set(steps)) == 1 and not numeric[0].startswith("-")
    if (counts or len(steps) >= CONVINCING_STEPS) and min(steps) > 0:
        return ","
    if above:
        return ONE_COLUMN
    raise FlowError(
        f"{brief(line.text)} may be one number with a decimal comma, or two numbers",
        "Add a header line with a name for each column.",
        origin=f"{source}:{line.number}",
    )


def _first_row(rows: list[TableRow], values: list[frozenset[int]], filled: frozenset[int]) -> int:
    """Return where the data begins. A damaged row at its start is data too, to be refused."""
    start = next(at for at, found in enumerate(values) if found >= filled)
    numbered = ["", *map(str, range(len(rows[start].cells) - 1))]
    under_names = start > 1 and any(map(labels.names_time, rows[start - 2].cells))
    if len(numbered) > 1 and rows[max(start - 1, 0)].cells == numbered and not under_names:
        # This is the header that pandas writes above its index and unnamed columns.
        return start
    if _numbers_columns(rows[start : start + 2]):
        return start + 1
    first = start
    for at in reversed(range(start)):
        row = rows[at]
        others = [row.cell(column) for column in filled - values[at]]
        if row.comment:
            continue
        if values[at] & filled:
            named = (
                at > 0 and not values[at - 1] and any(map(labels.names_time, rows[at - 1].cells))
            )
            below_header = named and all(map(rows[at - 1].cell, filled))
            damaged = below_header or all(map(_is_damaged, others))
        else:
            damaged = at > 0 and all(map(_is_damaged, others)) and not set(others) <= {"-", ""}
        if not damaged or any(map(labels.names_time, others)):
            break
        first = at
    return first


def _numbers_columns(rows: list[TableRow]) -> bool:
    """Whether the first of two rows is the 0,1,2 that pandas writes above unnamed columns.

    0,1 may as well be the first sample, so two columns must go on with the time 0.0.
    """
    names, below = rows[0].cells, rows[-1].cells
    if len(names) < 2 or names != [*map(str, range(len(below)))]:
        return False
    return all("." in cell for cell in below) and (len(names) > 2 or below[0] == "0.0")


def _is_damaged(cell: str) -> bool:
    """Whether a cell that is no number stands for one, and so is data and not a name."""
    near_number = r"([^\W\d]+\.? )?[(<>~$]?[-+]?\d+([.,]\d+)?(e[-+]?\d+)?[-)%]?( ?[^\W\d]{1,3})?"
    if cells.MISSING_VALUE.fullmatch(cell):
        return True
    # "Channel 1" is a name; "about 1.5" and "15 V" are not.
    named = re.fullmatch(r"[^\W\d]+\.? \d+", cell)
    return bool(not named and len(cell) < 100 and re.fullmatch(near_number, cell, re.IGNORECASE))


def _stacked_header(above: list[TableRow], filled: list[int]) -> list[TableRow]:
    """Return a header of several rows, if the last is blank under the name of the time or index.

    Loggers write rows of units and of processing there, which have nothing to say of that column.
    """
    if above[-1].cell(filled[0]):
        return []
    for count in range(2, min(len(above), _HEADER_ROWS) + 1):
        names = above[-count]
        if names.comment or len(names.cells) > filled[-1] + 1 or _value_columns(names):
            break
        axis = names.cell(filled[0])
        if all(map(names.cell, filled)) and (labels.names_time(axis) or labels.names_counter(axis)):
            return above[-count:]
        # A name that spans several columns, as a merged cell does, leaves the others blank.
        timed = [c for c in filled if labels.names_time(names.cell(c))]
        if count == 2 and any(above[-1].cell(c) in labels.SECONDS for c in timed):
            return above[-count:]
    return []


def _header(
    above: list[TableRow], lines: list[TextLine], filled: list[int], separator: str, source: str
) -> list[TableRow]:
    """Return the row of names, and that of units if one stands below it."""
    if separator == " ":  # names with spaces in them stand further apart
        for at in range(max(len(above) - 2, 0), len(above)):
            wide = re.split(r"\s{2,}", lines[at].text.strip())
            if len(wide) == filled[-1] + 1:
                above[at] = above[at]._replace(cells=wide)

    def names_all(row: TableRow) -> bool:
        loose = separator == " " and len(row.cells) > filled[-1] + 2
        return len(row.cells) > filled[-1] and any(row.cells) and not loose

    if not above:
        return []
    if stacked := _stacked_header(above, filled):
        return stacked
    last = above[-1]
    units = [labels.is_unit(last.cell(column)) for column in filled]
    names_then_units = len(above) > 1 and names_all(above[-2]) and any(units)
    if names_then_units and not names_all(last):
        return above[-2:]
    numbers = [cell for cell in map(last.cell, filled) if cells.is_number(cell)]
    axis = labels.hints_time(last.cell(filled[0])) or labels.names_index(last.cell(filled[0]))
    if numbers and not (axis or labels.names_frequency(last.cell(filled[0]))):
        return []  # a setting, such as "Gain, 20"
    if names_all(last):
        return above[-2:] if names_then_units else [last]
    if not last.comment and len(last.cells) > 1 and any(map(labels.names_time, last.cells)):
        if separator != ",":
            return [last]
        raise FlowError(
            f"the header has {len(last.cells)} names, but the rows have {filled[-1] + 1} cells",
            "Name every column; with decimal commas, separate the columns by semicolons.",
            origin=f"{source}:{last.number}",
        )
    return []
