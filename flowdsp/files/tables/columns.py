"""Which column of a table is the time, and which ones hold the signal."""

from __future__ import annotations

import itertools
import re

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.files.formats.base import Column, listed
from flowdsp.files.tables import cells, dates, labels
from flowdsp.files.tables.layout import CONVINCING_STEPS, Layout

#: What follows a signal's name in the tables that flowdsp writes: y[0][1].real
_MEMBER = re.compile(r"(.+?)((?:\[\d{1,6}\])*)(\.real|\.imag)?")
#: Without a header, the time is sought in this many columns.
_LATEST_TIME = 20


class Columns:
    """The roles of a table's columns.

    Attributes:
        time: The column of time stamps, or that of dates and that of times of day; or none.
        guessed: Whether only its rising values mark the time column.
        signals: The columns that may hold a signal, in order.
    """

    def __init__(self, layout: Layout, source: str, timed: bool = True) -> None:
        self.layout, self.source = layout, source
        self.width = max(len(row.cells) for row in [*layout.header, *layout.head])
        self.time: list[int] = []
        self.guessed = False
        self.index = next(filter(self._is_index, layout.filled[:1]), None) if timed else None
        if timed:
            self._find_time()
        axis = [*self.time, *([] if self.index is None else [self.index])]
        self.signals = [c for c in range(self.width) if c not in axis and self._has_numbers(c)]
        # Settings that stand beside the table are not a signal.
        side = [c for c in self.signals if not layout.header and axis and c < axis[0]]
        if not layout.header:
            apart = {*side, *(c for c in self.signals if c and not self._has_numbers(c - 1))}
            self.signals = [c for c in self.signals if c not in apart or c in layout.filled]
        self.signals.sort(key=side.__contains__)

    def cells(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.layout.head]

    def labels(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.layout.header if row.cell(column)]

    def name(self, column: int) -> str:
        return next(iter(self.labels(column)), "")

    def title(self, column: int) -> str:
        name = self.name(column)
        return f"column {column} ({brief(name)})" if name else f"column {column}"

    def is_dated(self, column: int) -> bool:
        found = self.cells(column)[:50]
        return 2 * sum(map(dates.is_stamp, found)) > len(found)

    def mark(self, column: int) -> str | None:
        """Return the decimal mark that a column shows, or else that the whole table does."""
        rest = (row.cell(c) for row in self.layout.head[:100] for c in self.layout.filled[:100])
        return cells.decimal_mark(self.cells(column)) or cells.decimal_mark(rest)

    def _has_numbers(self, column: int) -> bool:
        found = (row.cell(column) for row in self.layout.head)
        return any(cells.NUMERAL.match(cell) and not dates.is_stamp(cell) for cell in found)

    def _steps(self, column: int) -> list[float]:
        """Return the differences between the numbers at the top of a column."""
        numbers, found = cells.Numbers("", "", self.mark(column), ";"), []
        for cell in self.cells(column):
            try:
                found.append(numbers.one(cell, 0).real)
            except FlowError:
                continue
        return [b - a for a, b in itertools.pairwise(found)]

    def _rises(self, column: int) -> bool:
        steps = self._steps(column)
        return bool(steps) and min(steps) >= 0 < max(steps)

    def _is_index(self, column: int) -> bool:
        named = any(map(labels.names_index, self.labels(column) or [""]))
        named = named or self.cells(column)[0] in ("0", "1")
        axes = (labels.hints_time, labels.names_frequency)
        timed = any(names(label) for label in self.labels(column) for names in axes)
        others = any(map(self._has_numbers, range(column + 1, self.width)))
        return named and others and not timed and set(self._steps(column)) == {1}

    def _find_time(self) -> None:
        filled = self.layout.filled
        every = range(self.width)
        named = [c for c in every if any(map(labels.names_time, self.labels(c)))]
        hinted = [c for c in filled if any(map(labels.hints_time, self.labels(c)))]
        dated = [c for c in filled[:100] if self.is_dated(c)]
        rising = next(filter(self._rises, [*named, *hinted][:20] * (self.width > 1)), None)
        first = filled[0]
        if rising is not None:
            self.time = [rising]
        elif dated:
            day = [c for c in dated if dates.is_date_only(self.layout.head[0].cell(c))][:1]
            clock = [c for c in dated if re.match(r"\d+:", self.layout.head[0].cell(c))][:1]
            self.time = day + clock if day and clock else dated[:1]
        elif named:
            self.time = named[:1]
        elif self.index is None and self.width > 1 and self._rises(first):
            if any(map(labels.names_frequency, self.labels(first))):
                raise FlowError(
                    f"this is a frequency response or a spectrum, not a time signal: "
                    f"its axis is {self.title(first)}",
                    "Export a waveform against time, such as a transient analysis.",
                )
            steps = self._steps(first)
            long = len(steps) >= CONVINCING_STEPS
            from_zero = not self.cells(first)[0].strip("0.,e+")
            even = max(steps) < (2.1 if long else 1.1) * min(steps) and (
                len(steps) > 1 or from_zero
            )
            strict = long and sum(map(bool, steps)) > 0.9 * len(steps)
            axis = any(labels.key(label) in ("s", "x", "x-axis") for label in self.labels(first))
            if even or (long and axis) or (strict and not self.layout.header):
                self.guessed = any(map(self._has_numbers, range(first + 1, self.width)))
                self.time = [first] * self.guessed
        elif not self.layout.header and len(filled) > 1 + (self.index is not None):
            self.time = [*filter(self._ticks, filled[1:_LATEST_TIME])][:1]
            self.guessed = bool(self.time)

    def _ticks(self, column: int) -> bool:
        """Whether a column rises as a clock does: for long, evenly, and not as a count of rows."""
        steps = self._steps(column)
        even = len(steps) >= CONVINCING_STEPS and 0 < max(steps) < 2.1 * min(steps)
        return even and set(steps) != {1}

    def choose(self, column: Column, everything: bool) -> tuple[list[int], tuple[int, ...], bool]:
        """Return the columns to read, the shape of a sample, and whether pairs are complex."""
        if column is not None and self._named(str(column)):
            asked: list[str | int] = [column if isinstance(column, int) else str(column)]
        else:
            asked = [] if column is None else listed(column)
        if not self.signals:
            raise FlowError(
                "it has no column of numbers beside the time",
                "Give each row a sample, and check that its cells are separated alike.",
            )
        groups = self._groups()
        if asked == ["all"] and not self._named("all"):
            chosen = self.signals
        elif not asked:
            first = _MEMBER.fullmatch(self.name(self.signals[0]))
            if first and (key := labels.key(first[1])) in groups:
                return groups[key]
            chosen = self.signals if everything else self.signals[:1]
        elif len(asked) == 1 and labels.key(str(asked[0])) in groups:
            return groups[labels.key(str(asked[0]))]
        else:
            chosen = [self._find(item) for item in asked]
        if set(chosen) & set(self.time):
            if not self.guessed:
                raise FlowError(f"{self.title(self.time[0])} is the time", self.offer())
            self.time, self.guessed = [], False
        return chosen, (len(chosen),) * (len(chosen) > 1), False

    def offer(self) -> str:
        titles = [self.title(column).removeprefix("column ") for column in self.signals[:12]]
        return f"The signals are in the columns {', '.join(titles)}."

    def _named(self, name: str) -> list[int]:
        """Return the columns of a name: exactly, in any case, or without their unit."""
        for spell in (str, labels.key, lambda label: labels.key(labels.without_unit(label))):
            wanted = name if spell is str else labels.key(name)
            found = [c for c in range(self.width) if wanted in map(spell, self.labels(c))]
            if found:
                return found
        return []

    def _find(self, item: str | int) -> int:
        found = self._named(item) if isinstance(item, str) else []
        if not found and re.fullmatch(r"[0-9]{1,9}", str(item)) and int(item) < self.width:
            found = [int(item)]
        if len(found) > 1:
            raise FlowError(
                f"{len(found)} columns are called {brief(item)}", f"Give an index. {self.offer()}"
            )
        if not found:
            near = suggest(item, filter(None, map(self.name, self.signals)))
            fix = f"{near} {self.offer()}" if near.endswith("?") else self.offer()
            raise FlowError(f"there is no column {brief(item)}", fix)
        return found[0]

    def _groups(self) -> dict[str, tuple[list[int], tuple[int, ...], bool]]:
        """Return the signals that take several columns, named as flowdsp writes them."""
        members: dict[str, list[tuple[int, str, str]]] = {}
        for column in self.signals:
            if (match := _MEMBER.fullmatch(self.name(column)[:1100])) and (match[2] or match[3]):
                members.setdefault(labels.key(match[1]), []).append((column, match[2], match[3]))
        groups = {}
        for name, found in members.items():
            shape = tuple(int(last) + 1 for last in re.findall(r"\d+", found[-1][1]))
            parts = (".real", ".imag") if found[0][2] else (None,)
            expected = (
                ("".join(f"[{k}]" for k in index), part)
                for index in itertools.product(*map(range, shape))
                for part in parts
            )
            if len(shape) < 8 and [*itertools.islice(expected, len(found) + 1)] == [
                member[1:] for member in found
            ]:
                groups[name] = ([member[0] for member in found], shape, len(parts) == 2)
        return groups
