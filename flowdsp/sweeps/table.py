"""The result of a sweep: a table that gives arrays, CSV, aligned text and a plot."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.files.atomic import write_text
from flowdsp.files.text import as_cell

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ERROR = "error"


@dataclass(frozen=True)
class Table:
    """A row for each point: what was varied, each measure, and ``error``.

    ``pandas.DataFrame(table.rows)`` makes a data frame of it. At a point that failed, the
    measures are None and ``error`` says why; elsewhere ``error`` is empty.

    Attributes:
        varied, measured: The names of what was varied, and of the measures.
        rows: A dictionary for each point.
        title: The title of its plot.
    """

    varied: list[str]
    measured: list[str]
    rows: list[dict[str, Any]]
    title: str = ""

    @property
    def columns(self) -> list[str]:
        """The names of the columns, in order."""
        return [*self.varied, *self.measured, ERROR]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> NDArray[Any]:
        """Return a column as an array, with NaN for the measures of a point that failed."""
        if column not in self.columns:
            raise FlowError(
                f"the table has no column {brief(column)}", suggest(column, self.columns)
            )
        values = [row[column] for row in self.rows]
        if column in self.measured:
            return np.array([np.nan if value is None else value for value in values])
        numbers = all(isinstance(value, int | float) for value in values)
        texts = all(isinstance(value, str) for value in values)
        return np.array(values) if numbers or texts else np.fromiter(values, object)

    def to_csv(self) -> str:
        """Return the table as CSV, with digits enough to read each number back exactly."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        body = [[row[name] for name in self.columns] for row in self.rows]
        for cells in [self.columns, *body]:
            writer.writerow(as_cell(cell) if isinstance(cell, str) else cell for cell in cells)
        return text.getvalue()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table to a .csv file.

        Args:
            path: The file to write.
        """
        check_path(path)
        write_text(path, self.to_csv())

    def plot(
        self, path: str | os.PathLike[str] | None = None, log: str | Sequence[str] = ()
    ) -> Figure:
        """Plot each measure against what was varied, and save that if a path is given.

        Args:
            path: A .png, .svg or .pdf file to write.
            log: The columns that get a logarithmic axis. The measures among them share a panel.
        """
        from flowdsp.render.plots.sweep_figure import plot_sweep

        columns = {name: self[name] for name in (*self.varied, *self.measured)}
        log = [log] if isinstance(log, str) else log
        for name in log:
            if name not in columns:
                raise FlowError(
                    f"there is no column {brief(name)} for a logarithmic axis",
                    suggest(name, columns),
                )
        return plot_sweep(columns, self.varied, self.title, path, log)

    def __str__(self) -> str:
        names = self.columns if any(self[ERROR]) else self.columns[:-1]
        lines = [names]
        for row in self.rows:
            lines.append([_shown(row[name]) for name in names])
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    __repr__ = __str__


def check_path(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() != ".csv":
        raise FlowError(f"cannot write a table to '{path}'", "End its name with .csv.")


def _shown(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:.6g}" if isinstance(value, float | complex) else str(value)
