"""The time column of a CSV file or another table.

`find` picks the column from the header and the first rows. `rate_from_stamps` then works out the
sample rate from all of its cells.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from flowdsp.errors import FlowError
from flowdsp.files.tables import dates, labels
from flowdsp.files.tables.layout import CONVINCING_STEPS, rises_evenly
from flowdsp.files.tables.rate_from_stamps import epoch_units

if TYPE_CHECKING:
    from flowdsp.files.tables.columns import Columns

#: At most this many columns are tried for rising values, and this many for dates.
_MOST_TRIED = 20
_MOST_TRIED_FOR_DATES = 100
#: A column of only a few rows must be more even than `rises_evenly` asks.
_SHORT_STEP_RATIO = 1.1


def find(columns: Columns) -> tuple[list[int], bool]:
    """Return the time column, and whether it is only a guess from rising values.

    The list is empty if there is none, and has two entries for a date beside a time of day.
    """
    layout = columns.layout
    named = [c for c in range(columns.width) if any(map(labels.names_time, columns.labels(c)))]
    hinted = [c for c in layout.filled if any(map(labels.hints_time, columns.labels(c)))]
    if columns.width > 1:
        for column in (named + hinted)[:_MOST_TRIED]:
            if _rises(columns.steps(column)):
                return [column], False
    dated = [c for c in layout.filled[:_MOST_TRIED_FOR_DATES] if columns.is_dated(c)]
    if dated:
        return _date_and_clock(columns, dated), False
    if named:
        return named[:1], False
    guess = _guess_from_values(columns)
    if guess is None and len(layout.filled) > 1:
        guess = next(
            (c for c in layout.filled[:_MOST_TRIED_FOR_DATES] if is_stamp_column(columns, c)), None
        )
    return ([], False) if guess is None else ([guess], True)


def is_stamp_column(columns: Columns, column: int) -> bool:
    """Whether a column holds time stamps, by its name or as a count since 1970."""
    steps = columns.steps(column)
    if any(map(labels.names_time, columns.labels(column))):
        return min(steps, default=0) >= 0 or max(steps) <= 0
    if len(steps) < CONVINCING_STEPS or not _rises(steps):
        return False
    numbers = columns.numbers(column)
    # Stamps move little beside their size, which a signal that rises from 1e9 seldom does.
    return bool(epoch_units(numbers[0])) and numbers[-1] < 1.01 * numbers[0]


def _date_and_clock(columns: Columns, dated: list[int]) -> list[int]:
    """Return a column of dates and one of times of day, or else the first of `dated`."""
    first_row = columns.layout.head[0]
    days = [c for c in dated if dates.is_date_only(first_row.cell(c))]
    clocks = [c for c in dated if re.match(r"\d+:", first_row.cell(c))]
    return [days[0], clocks[0]] if days and clocks else dated[:1]


def _guess_from_values(columns: Columns) -> int | None:
    """Return the column that rises as time does, in a table whose header names none."""
    layout = columns.layout
    first = layout.filled[0]
    if columns.index is None and columns.width > 1 and _rises(columns.steps(first)):
        if any(map(labels.names_frequency, columns.labels(first))):
            raise FlowError(
                f"this is a frequency response or a spectrum, not a time signal: "
                f"its axis is {columns.title(first)}",
                "Export a waveform against time, such as a transient analysis.",
            )
        if _is_time_axis(columns, first) and columns.has_numbers_after(first):
            return first
        return None
    besides_index = [c for c in layout.filled if c != columns.index]
    if not layout.header and len(besides_index) > 1:
        for column in layout.filled[1:_MOST_TRIED]:
            if ticks(columns.steps(column)):
                return column
    return None


def _is_time_axis(columns: Columns, column: int) -> bool:
    """Whether a rising first column is the time, and not a signal that happens to rise."""
    steps = columns.steps(column)
    if len(steps) < CONVINCING_STEPS:
        starts_at_zero = not columns.cells(column)[0].strip("0.,e+")
        return max(steps) < _SHORT_STEP_RATIO * min(steps) and (len(steps) > 1 or starts_at_zero)
    if rises_evenly(steps):
        return True
    if any(labels.key(label) in ("s", "x", "x-axis") for label in columns.labels(column)):
        return True
    seldom_repeats = len(steps) - steps.count(0) > 0.9 * len(steps)
    return seldom_repeats and not columns.layout.header


def _rises(steps: list[float]) -> bool:
    return bool(steps) and min(steps) >= 0 and max(steps) > 0


def ticks(steps: list[float]) -> bool:
    """Whether a column rises as a clock does: for long, evenly, and not as a count of rows."""
    return rises_evenly(steps) and set(steps) != {1}
