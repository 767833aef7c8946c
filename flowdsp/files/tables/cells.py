"""From the text of cells to numbers, real or complex, with a decimal point or a decimal comma."""

from __future__ import annotations

import cmath
import re
from collections.abc import Iterable, Sequence

import numpy as np

from flowdsp.errors import FlowError, brief
from flowdsp.files.formats.base import Array
from flowdsp.files.tables import dates

#: Typographic signs and spaces, and Fortran's exponent letter, as their plain forms.
_TYPESET = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"}
    | {"\uff0e": ".", "\uff0d": "-", "d": "e", "D": "e"}
)
_EXPONENT = r"(?:[eE][-+]?\d+)?"
#: A number by its decimal mark; the other mark, a space or an apostrophe may group thousands.
_WITH_MARK = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        + _EXPONENT
    )
    for mark, other in ((".", ","), (",", "."))
}
_REAL = rf"(?:\d+(?:\.\d*)?|\.\d+){_EXPONENT}"
_COMPLEX = re.compile(rf"\(?((?:[-+]?{_REAL} ?[-+] ?|[-+])?{_REAL})[ij]\)?")
#: A cell of this many characters is not tried as a number.
_LONGEST = 400
#: What programs write in place of a missing or invalid value.
MISSING_VALUE = re.compile(
    r"|[-+]?(nan|inf|infinity|\u221e|1\.#\w+)|n\.?/?a\.?|null|none|err(or)?|over(load|flow|range)"
    r"|missing|[-?*]+|#{3,}|#n/?[av]|#[\w/]+[!?]",
    re.IGNORECASE,
)
#: What instruments write for a value beyond their range. SCPI's number for it is 9.9E37.
_OVER_RANGE = re.compile(
    r"[-+\u2212]?(\u221e|inf|infinity|1\.#inf0*)|[-+](over(load|flow|range)?|ovr|ol)", re.IGNORECASE
)
_SCPI_INFINITY = 9.9e37
_SCPI_NAN = 9.91e37
_PLAIN = re.compile(rf"[-+]?{_REAL}")
#: How a cell begins that was meant as a number, such as "1.5 V" or "(2.25)".
NUMERAL = re.compile(r"[(\[<>~$]?[-+\u2212]?[.,]?\d")


def _marks(cell: str) -> str:
    """Return the decimal marks with which a cell is a real number."""
    plain = cell.translate(_TYPESET) if len(cell) < _LONGEST else ""
    return "".join(mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(plain))


def is_number(cell: str) -> bool:
    if len(cell) >= _LONGEST:
        return False
    return bool(
        _PLAIN.fullmatch(cell)
        or _marks(cell)
        or _COMPLEX.fullmatch(cell)
        or _OVER_RANGE.fullmatch(cell)
    )


def in_range(values: Array) -> bool:
    """Return whether numbers are all measurements, and none a mark of an invalid one."""
    return bool(values.min() > -_SCPI_INFINITY and values.max() < _SCPI_INFINITY)


def is_value(cell: str) -> bool:
    """Return whether a cell holds data, a number or a time stamp, and not words."""
    return is_number(cell) or dates.is_stamp(cell)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the mark of the first cell that allows only one; 1,234 and 1.234 allow both."""
    marked = (cell for cell in cells if not cell.lstrip("-").isdigit())
    return next((marks for marks in map(_marks, marked) if len(marks) == 1), None)


class NumberConverter:
    """Converts the cells of one column, a batch at a time. One that is over range gives infinity.

    Args:
        mark: The decimal mark, if the first rows show it.
        separator: Between the table's columns. With semicolons, 1,234 is taken for a decimal.
    """

    def __init__(self, source: str, title: str, mark: str | None, separator: str) -> None:
        self.source = source
        self.title = title
        self.mark = mark
        self.separator = separator

    def convert(self, cells: Sequence[str], lines: Sequence[int]) -> Array:
        whole = "".join(cells)
        if self.mark is None and ("," in whole or "." in whole):
            self.mark = decimal_mark(cells)
        # float() is the fast way, but it would accept 1_000, and misread 1.000 as one.
        if "_" not in whole and not (self.mark == "," and "." in whole):
            try:
                plain = [cell.replace(",", ".") for cell in cells] if self.mark == "," else cells
                values = np.array(list(map(float, plain)))
                if in_range(values):
                    return values
            except ValueError:
                pass
        return np.array(
            [self.convert_cell(cell, line) for cell, line in zip(cells, lines, strict=True)]
        )

    def convert_cell(self, cell: str, line: int) -> float | complex:
        if _OVER_RANGE.fullmatch(cell):
            return -np.inf if cell[0] in "-\u2212" else np.inf
        marks = _marks(cell)
        mark = self.mark or ("," if self.separator == ";" and "," in cell else ".")
        value: float | complex | None = None
        fix = "Write a plain number there, or remove the row."
        if len(marks) == 2 and "," in cell and not self.mark and self.separator != ";":
            problem = f"{brief(cell)}, whose comma may mark decimals or thousands"
            fix = "Save the numbers with a decimal point and without thousands separators."
        elif mark in marks:
            digits = re.sub(rf"[^\d{mark}eE+-]", "", cell.translate(_TYPESET))
            value = float(digits.replace(",", "."))
        elif marks:
            problem = f"{brief(cell)}, but the other numbers have the decimal mark '{mark}'"
            fix = "Use one decimal mark throughout."
        elif is_number(cell):  # it is not real, so it is complex
            value = complex(cell.strip("()").replace(" ", "").replace("i", "j"))
        else:
            problem = f"{brief(cell)}, which is not a number" if cell else "an empty cell"
        if value in (_SCPI_INFINITY, -_SCPI_INFINITY):
            return np.inf * value.real
        if value == _SCPI_NAN:
            problem = f"{brief(cell)}, an instrument's mark for no value"
        elif value is not None:
            if cmath.isfinite(value):
                return value
            problem = f"{brief(cell)}, which is too large"
            fix = "Correct it, or remove the row."
        raise FlowError(f"{self.title} has {problem}", fix, origin=f"{self.source}:{line}")
