"""From a table's layout and --column to the columns that hold the signal.

`time_column` finds the time column. Neither it nor any other clock or counter is a signal, unless
the user asks for that column.
"""

from __future__ import annotations

import contextlib
import itertools
import math
import re
from collections.abc import Callable

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.files.formats.base import Column, listed
from flowdsp.files.tables import cells, dates, labels, time_column
from flowdsp.files.tables.cells import NumberConverter
from flowdsp.files.tables.layout import CONVINCING_STEPS, TableLayout

#: What follows a signal's name in the tables that flowdsp writes: y[0][1].real
_MEMBER = re.compile(r"(.+?)((?:\[\d{1,6}\])*)(\.real|\.imag)?")
#: In a table wider than this, which holds frames, columns are not searched for further stamps.
_MOST_JUDGED = 1000


class Columns:
    """The roles of a table's columns.

    Attributes:
        time: The column of time stamps, or that of dates and that of times of day; or none.
        guessed: Whether only its rising values mark the time column.
        index: The column that numbers the rows, if there is one.
        signals: The columns that may hold a signal, in order.
    """

    def __init__(self, layout: TableLayout, source: str, time: str | int | None = None) -> None:
        """Find the roles. `time` is the user's word on the time column: which it is, or "none"."""
        self.layout = layout
        self.source = source
        self.width = max(len(row.cells) for row in [*layout.header, *layout.head])
        self.time: list[int] = []
        self.guessed = False
        self.index: int | None = None
        self._numbers: dict[int, list[float]] = {}
        self.signals = [c for c in range(self.width) if self.has_numbers(c)]
        if time is None:
            if self._is_index(layout.filled[0]):
                self.index = layout.filled[0]
            self.time, self.guessed = time_column.find(self)
        elif str(time).lower() != "none":
            self.time = [self._find(item) for item in self._listed(time)]
            if len(self.time) > 1 and not all(map(self.is_dated, self.time)):
                raise FlowError("the time is one column", "Name one, or a date and a time of day.")
        if self.index in self.time or self._index_is_the_signal():
            self.index = None
        self.signals = self._find_signals()

    def _index_is_the_signal(self) -> bool:
        """Whether a column that counts up is all that was recorded, as in "x,time" with a ramp."""
        if self.index is None or set(self.signals) - set(self.time) != {self.index}:
            return False
        name = self.name(self.index)
        return bool(name) and not labels.names_counter(name)

    def _find_signals(self) -> list[int]:
        axis = list(self.time)
        if self.index is not None:
            axis.append(self.index)
        signals = [c for c in self.signals if c not in axis]
        if self.width <= _MOST_JUDGED:
            signals = [c for c in signals if not time_column.is_stamp_column(self, c)]
            # Beside the time, a lone counter is what was recorded.
            others = [c for c in signals if not self._is_named_axis(c)]
            signals = others or [c for c in signals if self.time or not self._counts(c)]
        if self.layout.header:
            return signals
        # An oscilloscope may write its settings beside the table: left of the time, or beyond a
        # column without numbers. Such a column is a signal only if the usual row fills it.
        left = {c for c in signals if axis and c < axis[0]}
        detached = {c for c in signals if c > 0 and not self.has_numbers(c - 1)}
        settings = (left | detached) - set(self.layout.filled)
        signals = [c for c in signals if c not in settings]
        return sorted(signals, key=lambda column: column in left)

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
        stamps = [cell for cell in found if dates.is_stamp(cell)]
        return len(stamps) > len(found) / 2

    def mark(self, column: int) -> str | None:
        """Return the decimal mark that a column shows, or else that the whole table does."""
        rest = (row.cell(c) for row in self.layout.head[:100] for c in self.layout.filled[:100])
        return cells.decimal_mark(self.cells(column)) or cells.decimal_mark(rest)

    def has_numbers(self, column: int) -> bool:
        if cells.is_number(self.layout.head[0].cell(column)):  # it may be over range throughout
            return True
        found = (row.cell(column) for row in self.layout.head)
        return any(cells.NUMERAL.match(cell) and not dates.is_stamp(cell) for cell in found)

    def has_numbers_after(self, column: int) -> bool:
        return any(map(self.has_numbers, range(column + 1, self.width)))

    def converter(self, column: int) -> NumberConverter:
        title = self.title(column)
        return NumberConverter(self.source, title, self.mark(column), self.layout.separator)

    def numbers(self, column: int) -> list[float]:
        """Return the numbers at the top of a column, without the cells that hold none."""
        if column not in self._numbers:
            converter = NumberConverter("", "", self.mark(column), separator=";")
            found = self.cells(column)
            try:
                numbers = converter.convert(found, range(len(found))).real.tolist()
            except FlowError:
                numbers = []
                for cell in found:
                    with contextlib.suppress(FlowError):
                        numbers.append(converter.convert_cell(cell, 0).real)
            self._numbers[column] = list(filter(math.isfinite, numbers))
        return self._numbers[column]

    def steps(self, column: int) -> list[float]:
        return [b - a for a, b in itertools.pairwise(self.numbers(column))]

    def _counts(self, column: int) -> bool:
        """Whether a column goes up by 1 in each row, or does so nearly always and wraps round."""
        steps = self.steps(column)
        wraps = min(steps, default=0) < -CONVINCING_STEPS
        return set(steps) == {1} or (wraps and steps.count(1) > 0.85 * len(steps))

    def _is_index(self, column: int) -> bool:
        """Whether a column numbers the rows, with a signal to its right."""
        names = self.labels(column)
        if any(labels.hints_time(name) or labels.names_frequency(name) for name in names):
            return False
        named = not names or any(map(labels.names_index, names))
        if not named and self.cells(column)[0] not in ("0", "1"):
            return False
        return self.has_numbers_after(column) and self._counts(column)

    def _is_named_axis(self, column: int) -> bool:
        """Whether a column's name and its values both make it a clock or a counter."""
        names = self.labels(column)
        if not any(labels.hints_time(name) or labels.names_counter(name) for name in names):
            return False
        steps = self.steps(column)
        one_way = bool(steps) and (min(steps) >= 0 or max(steps) <= 0) and any(steps)
        return one_way or self._counts(column)

    def _default(self) -> int:
        """Return the first signal, passing over columns without a name that run like a clock."""
        for column in self.signals:
            if self.name(column) or not (
                self._counts(column) or time_column.ticks(self.steps(column))
            ):
                return column
        return self.signals[0]

    def contents(self) -> list[str]:
        """Return a line for each column that has a role, which says what that is."""
        roles = dict.fromkeys(self.layout.filled, "not a signal")
        roles |= dict.fromkeys(self.signals, "signal") | dict.fromkeys(self.time, "time")
        if self.index is not None:
            roles[self.index] = "sample number"
        return [f"{self.title(column)}: {roles[column]}" for column in sorted(roles)]

    def _listed(self, column: Column) -> list[str | int]:
        """Return the columns that are asked for. A name may have a comma in it."""
        if isinstance(column, str) and self._named(column):
            return [column]
        return [] if column is None else listed(column)

    def choose(self, column: Column, everything: bool) -> tuple[list[int], tuple[int, ...], bool]:
        """Return the columns to read, the shape of a sample, and whether pairs are complex."""
        asked = self._listed(column)
        if not self.signals and (asked in ([], ["all"]) or self.time):
            raise FlowError(
                "it has no column of numbers beside the time or the index",
                "Give each row a sample, and check that its cells are separated alike.",
            )
        groups = self._groups()
        if asked == ["all"] and not self._named("all"):
            chosen = self.signals
        elif not asked:
            first = _MEMBER.fullmatch(self.name(self.signals[0]))
            if first and labels.key(first[1]) in groups:
                return groups[labels.key(first[1])]
            chosen = self.signals if everything else [self._default()]
        elif len(asked) == 1 and labels.key(str(asked[0])) in groups:
            return groups[labels.key(str(asked[0]))]
        else:
            chosen = [self._find(item) for item in asked]
        if set(chosen) & set(self.time):
            if not self.guessed:
                raise FlowError(
                    f"{self.title(self.time[0])} is the time",
                    f"{self.offer()} With --time none, it is a column like any other.",
                )
            self.time, self.guessed = [], False
        shape = (len(chosen),) if len(chosen) > 1 else ()
        return chosen, shape, False

    def offer(self) -> str:
        """Return a sentence for an error's fix, which lists the signal columns."""
        titles = [self.title(column).removeprefix("column ") for column in self.signals[:12]]
        return f"The signals are in the columns {', '.join(titles)}."

    def _named(self, name: str) -> list[int]:
        """Return the columns of a name: exactly, in any case, or without their unit."""
        key = labels.key(name)
        tests: list[Callable[[str], bool]] = [
            lambda label: label == name,
            lambda label: labels.key(label) == key,
            lambda label: labels.key(labels.without_unit(label)) == key,
        ]
        for matches in tests:
            found = [c for c in range(self.width) if any(map(matches, self.labels(c)))]
            if found:
                return found
        return []

    def _named_above(self, name: str) -> list[int]:
        """Return the signals that have a name in a row as wide as the table, above the header."""
        rows = [row for row in self.layout.preamble if len(row.cells) == self.width]
        key = labels.key(name)
        return [c for c in self.signals if any(labels.key(row.cell(c)) == key for row in rows)]

    def _find(self, item: str | int) -> int:
        found = self._named(item) if isinstance(item, str) else []
        if not found and re.fullmatch(r"[0-9]{1,9}", str(item)) and int(item) < self.width:
            found = [int(item)]
        found = found or self._named_above(str(item))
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
            match = _MEMBER.fullmatch(self.name(column)[:1100])
            if match and (match[2] or match[3]):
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
            written = [(index, part) for _, index, part in found]
            # A damaged name may claim a huge shape, so only one name too many is generated.
            if len(shape) < 8 and list(itertools.islice(expected, len(found) + 1)) == written:
                groups[name] = ([column for column, _, _ in found], shape, len(parts) == 2)
        return groups
