"""Lines of text with italics and scripts, their sizes, and how numbers are written."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.ft2font import FT2Font

NORMAL, SMALL, SCRIPT = 14.0, 11.5, 0.72
MINUS = "−"
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
_GREEK = dict(
    zip(
        "alpha beta gamma delta epsilon theta lambda mu rho sigma tau phi omega".split(),
        "αβγδεθλμρστφω",
        strict=True,
    )
)


class Run(NamedTuple):
    """Characters in one style. A `shift` of 1 is a superscript, and -1 a subscript."""

    text: str
    italic: bool = False
    shift: int = 0


class Text(NamedTuple):
    """One line. Its characters are never read as markup."""

    runs: tuple[Run, ...]
    size: float = NORMAL
    muted: bool = False

    def __str__(self) -> str:
        return "".join(run.text for run in self.runs)

    def size_of(self, run: Run) -> float:
        return self.size * (SCRIPT if run.shift else 1)

    def width_of(self, run: Run) -> float:
        return self.size_of(run) * sum(_advance(character, run.italic) for character in run.text)

    def starts(self) -> Iterator[float]:
        """Yield where each run begins. A superscript goes over the subscript before it."""
        start = end = 0.0
        for run, before in zip(self.runs, (None, *self.runs), strict=False):
            start = start if before and before.shift < 0 < run.shift else end
            end = max(end, start + self.width_of(run))
            yield start

    @property
    def width(self) -> float:
        return _width(self)

    @property
    def height(self) -> float:
        return self.size * 1.15


@functools.lru_cache(4096)
def _width(text: Text) -> float:
    starts = zip(text.starts(), text.runs, strict=True)
    return max((start + text.width_of(run) for start, run in starts), default=0)


@functools.cache
def _font(italic: bool) -> FT2Font:
    font = FT2Font(str(FONTS / f"STIXGeneral{'Italic' * italic}.ttf"))
    font.set_size(1000, 72)
    return font


@functools.cache
def _advance(character: str, italic: bool) -> float:
    """Return a character's width in ems; one that the font lacks counts as a full one."""
    font = _font(italic)
    if not font.get_char_index(ord(character)):
        return 0.0 if unicodedata.combining(character) else 1.0
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / 1000


def line(*parts: str | Run | Text, size: float = NORMAL, muted: bool = False) -> Text:
    runs = [
        run
        for part in parts
        for run in (
            part.runs if isinstance(part, Text) else [part if isinstance(part, Run) else Run(part)]
        )
    ]
    return Text(tuple(run for run in runs if run.text), size, muted)


def small(*parts: str | Run | Text) -> Text:
    return line(*parts, size=SMALL, muted=True)


def italic(text: str) -> Run:
    return Run(text, italic=True)


def sub(text: object) -> Run:
    return Run(str(text), shift=-1)


def sup(text: object) -> Run:
    return Run(str(text).replace("-", MINUS), shift=1)


FS = line(italic("f"), Run("s", True, -1))


def typed(label: str) -> list[Text]:
    """Return the lines of a user's label, with a space for each character that has no shape."""
    rows = label.splitlines() or [""]
    return [line("".join(c if c.isprintable() else " " for c in row)) for row in rows]


def is_variable(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z](_?\d+|_[a-z])?", name)) or name in _GREEK


def variable(name: str) -> Text:
    """Write b0 as an italic b with a subscript, mu as a Greek letter, and any other as words."""
    if not is_variable(name):
        return line(name.replace("_", " "))
    if name in _GREEK:
        return line(italic(_GREEK[name]))
    return line(italic(name[0]), sub(name[1:].lstrip("_")))


def number(value: Any, digits: int) -> Text:
    """Write a real or complex number to so many significant digits; whole numbers in full."""
    value = complex(value)
    tiny = abs(value) * 1e-14 if np.isfinite(value) else 0
    if abs(value.imag) > tiny:
        size = number(abs(value.imag), digits)
        imaginary = line(italic("j"), "" if str(size) == "1" else size)
        if abs(value.real) <= tiny:
            return line(MINUS * (value.imag < 0), imaginary)
        return line(
            number(value.real, digits), f" {MINUS} " if value.imag < 0 else " + ", imaginary
        )
    real = value.real + 0.0
    whole = (abs(real) < 1e7 and abs(real) >= 10**digits) or (real.is_integer() and abs(real) < 1e7)
    mantissa, _, power = (f"{real:.0f}" if whole else f"{real:.{digits}g}").partition("e")
    mantissa = mantissa.replace("-", MINUS).replace("inf", "∞")
    if not power:
        return line(mantissa)
    factor = mantissa[:-1] if mantissa.lstrip(MINUS) == "1" else mantissa + "×"
    return line(factor + "10", sup(int(power)))


def frequency(hertz: float, rated: bool) -> Text:
    """Write a frequency with its unit, or as a multiple of fs if there is no sample rate."""
    if not rated:
        return line(number(hertz, 4), " ", FS)
    scale, unit = (
        (1e6, "MHz") if abs(hertz) >= 1e6 else (1e3, "kHz") if abs(hertz) >= 1e3 else (1, "Hz")
    )
    return line(f"{hertz / scale:.5g} {unit}".replace("-", MINUS))


def quantity(value: Any, digits: int) -> Text:
    """Write any value of a parameter briefly."""
    if isinstance(value, bool):
        return line("yes" if value else "no")
    if not isinstance(value, int | float | complex | np.number | np.ndarray | list | tuple):
        words = " ".join(str(value).replace("_", " ").split())
        return typed(words if len(words) <= 24 else words[:23] + "…")[0]
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.empty(len(value), object)  # type: ignore[arg-type]
    if array.dtype.kind in "biufc" and array.ndim == 0:
        return number(array.item(), digits)
    if array.dtype.kind not in "biufc" or array.ndim > 1 or array.size > 3:
        return line(" × ".join(map(str, array.shape)) + " values")
    items = [part for item in array for part in (", ", number(item, min(digits, 3)))]
    return line("[", *items[1:], "]")
