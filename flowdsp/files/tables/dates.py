"""From cells with dates or times of day to seconds. A stamp without a zone is not shifted."""

from __future__ import annotations

import datetime
import functools
import re
from collections.abc import Sequence

import numpy as np

from flowdsp.errors import FlowError, brief
from flowdsp.files.formats.base import Array

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?"
    rf"|\d\d?[-. ]{{1,2}}{_MONTH}[-., ]{{1,2}}\d\d(?:\d\d)?|{_MONTH}\.? \d\d?,? \d{{4}}"
    r"|\d{4}-\d\d"
)
_CLOCK = (
    r"(?P<first>\d{1,3}):(?P<second>\d\d)(?::(?P<third>\d\d))?(?:[.,](?P<fraction>\d{1,12}))?"
    r"(?: ?(?P<half>[ap])m)?(?: ?(?:z|utc|gmt))?(?: ?(?P<zone>[-+]\d\d)(?::?(?P<minutes>\d\d))?)?"
)
_STAMP = re.compile(
    rf"(?:(?P<date>{_DATE})(?:$|,? {{1,2}}|[t_]))?(?:{_CLOCK})?", re.IGNORECASE | re.ASCII
)
_DAY = 86400


def is_stamp(cell: str) -> bool:
    return bool(cell and _STAMP.fullmatch(cell))


def is_date_only(cell: str) -> bool:
    return is_stamp(cell) and ":" not in cell


def _full_year(year: int) -> int:
    """Read a year of two digits as POSIX does, as one from 1969 to 2068."""
    if year > 99:
        return year
    return 1900 + year if year > 68 else 2000 + year


@functools.lru_cache(maxsize=1024)
def _days(date: str) -> tuple[float, float]:
    """Return a date's day number, read as day-first and as month-first; NaN if that is no date."""
    numbers = [int(digits) for digits in re.findall(r"\d+", date)]
    if word := re.search(r"[a-z]{3}", date.lower()):
        orders = [(numbers[1], _MONTHS.index(word[0]) + 1, numbers[0])] * 2
    elif date[:4].isdigit():
        day = numbers[2] if len(numbers) > 2 else 1
        orders = [(numbers[0], numbers[1], day)] * 2
    else:
        a, b, year = numbers
        day_first, month_first = (year, b, a), (year, a, b)
        # A date with dots always has the day first.
        orders = [day_first, day_first if "." in date else month_first]
    found = []
    for year, month, day in orders:
        try:
            found.append(float(datetime.date(_full_year(year), month, day).toordinal()))
        except ValueError:
            found.append(np.nan)
    return found[0], found[1]


def _seconds(match: re.Match[str]) -> float:
    """Return the time of day; spreadsheets show 12:34.5 for minutes and seconds."""
    if not match["first"]:
        return 0.0
    fields = [int(field) for field in match.group("first", "second", "third") if field]
    if len(fields) == 3:
        hours, minutes, seconds = fields
    elif match["fraction"]:
        hours, minutes, seconds = 0, fields[0], fields[1]
    else:
        hours, minutes, seconds = fields[0], fields[1], 0
    if match["half"]:
        hours %= 12
        if match["half"].lower() == "p":
            hours += 12
    offset = 0
    if match["zone"]:
        offset = abs(int(match["zone"])) * 3600 + int(match["minutes"] or 0) * 60
        if match["zone"].startswith("-"):
            offset = -offset
    return hours * 3600 + minutes * 60 + seconds + float(f"0.{match['fraction'] or 0}") - offset


class DateConverter:
    """Converts the cells of a column of dates, a batch at a time."""

    def __init__(self, source: str, title: str) -> None:
        self.source = source
        self.title = title
        self.example = ""

    def convert(self, cells: Sequence[str], lines: Sequence[int]) -> Array:
        """Return rows of the two day numbers of `_days`, and the time of day."""
        rows = []
        self.example = self.example or cells[0]
        first = _STAMP.fullmatch(self.example)
        dated = bool(first and first["date"])
        for cell, line in zip(cells, lines, strict=True):
            match = _STAMP.fullmatch(cell) if cell else None
            days = _days(match["date"]) if match and match["date"] else (0.0, 0.0)
            if not match or bool(match["date"]) != dated or not (days[0] >= 0 or days[1] >= 0):
                problem = f"{brief(cell)}, which is not a time stamp" if cell else "an empty cell"
                raise FlowError(
                    f"{self.title} has {problem}",
                    "Write it like the others, or remove the row.",
                    origin=f"{self.source}:{line}",
                )
            rows.append((*days, _seconds(match)))
        return np.array(rows)

    def seconds(self, rows: Array, line: int) -> Array:
        """Return the seconds since the first day, from all that `convert` gave."""
        clock = rows[:, 2]
        if not rows[0, 0] and not rows[0, 1]:
            # Without dates, a long step back means that the clock has wrapped round.
            period = 3600 if re.fullmatch(r"\d+:\d+[.,]\d+", self.example) else _DAY
            turns = np.cumsum(np.diff(clock, prepend=clock[0]) < -0.75 * period)
            return np.asarray(clock + period * turns)
        valid = [(days - days[0]) * _DAY + clock for days in rows.T[:2] if np.isfinite(days).all()]
        # If day-first and month-first are both valid, the wrong one of them jumps by months.
        even = [times for times in valid if len(times) > 2 and _is_steady(np.diff(times))]
        for readings in (valid, even):
            if readings and np.array_equal(readings[0], readings[-1]):
                return np.asarray(readings[0])
        raise FlowError(
            f"in {self.title}, dates such as {brief(self.example)} may have the day or the month "
            "first",
            "Write them as YYYY-MM-DD.",
            origin=f"{self.source}:{line}",
        )


def _is_steady(steps: Array) -> bool:
    """Whether steps are under a day and without a jump of weeks."""
    return bool(np.median(abs(steps)) < _DAY and abs(steps).max() < 7 * _DAY)
