"""Dates and times of day as time stamps. One without a zone is taken as it stands."""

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


@functools.lru_cache(maxsize=1024)
def _days(date: str) -> tuple[float, float]:
    """Return a date's day number if the day stands first, and if the month does; NaN if none."""
    numbers = [int(digits) for digits in re.findall(r"\d+", date)]
    if word := re.search(r"[a-z]{3}", date.lower()):
        orders = [(numbers[1], _MONTHS.index(word[0]) + 1, numbers[0])] * 2
    elif date[:4].isdigit():
        orders = [(numbers[0], numbers[1], [*numbers, 1][2])] * 2
    else:
        a, b, year = numbers
        orders = [(year, b, a), (year, b, a) if "." in date else (year, a, b)]
    found = []
    for year, month, day in orders:
        full = year + (0 if year > 99 else 1900 if year > 68 else 2000)
        try:
            found.append(float(datetime.date(full, month, day).toordinal()))
        except ValueError:
            found.append(np.nan)
    return found[0], found[1]


def _seconds(match: re.Match[str]) -> float:
    """Return the time of day; spreadsheets show 12:34.5 for minutes and seconds."""
    if not match["first"]:
        return 0.0
    fields = [int(field) for field in match.group("first", "second", "third") if field]
    hours, minutes, seconds = [0, *fields][-3:] if match["fraction"] else [*fields, 0][:3]
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].lower() == "p")
    zone = int(match["zone"] + (match["minutes"] or "00")) if match["zone"] else 0
    offset = np.sign(zone) * (abs(zone) // 100 * 3600 + abs(zone) % 100 * 60) if zone else 0
    return hours * 3600 + minutes * 60 + seconds + float(f"0.{match['fraction'] or 0}") - offset


class Dates:
    """Converts the cells of a column of dates, a batch at a time."""

    def __init__(self, source: str, title: str) -> None:
        self.source, self.title = source, title
        self.example = ""

    def convert(self, cells: Sequence[str], lines: Sequence[int]) -> Array:
        """Return rows of the two day numbers of `_days`, and the time of day."""
        rows = []
        self.example = self.example or cells[0]
        dated = bool((first := _STAMP.fullmatch(self.example)) and first["date"])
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
            period = 3600 if re.fullmatch(r"\d+:\d+[.,]\d+", self.example) else _DAY
            turns = np.cumsum(np.diff(clock, prepend=clock[0]) < -0.75 * period)
            return np.asarray(clock + period * turns)
        valid = [(days - days[0]) * _DAY + clock for days in rows.T[:2] if np.isfinite(days).all()]
        # Of two readings, one whose steps are all alike is meant: the other jumps by months.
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
