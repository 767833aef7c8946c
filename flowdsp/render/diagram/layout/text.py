"""From names and numbers to lines of text with italics and scripts, and their sizes in pixels."""

from __future__ import annotations

import functools
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.ft2font import FT2Font

#: Font sizes in pixels.
NORMAL, SMALL = 14.0, 11.5
#: The size of a subscript or superscript, relative to its line.
SCRIPT = 0.72
MINUS = "−"
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
_GREEK = dict(
    zip(
        "alpha beta gamma delta epsilon zeta eta theta lambda mu rho sigma tau phi omega".split(),
        "αβγδεζηθλμρστφω",
        strict=True,
    )
)

#: Two-letter names that every textbook writes as a letter with a subscript.
_SUBSCRIPTED = {*"kp ki kd fc fs wc wn".split()}


class TextRun(NamedTuple):
    """Characters in one style. A `shift` of 1 is a superscript, and -1 a subscript."""

    text: str
    italic: bool = False
    shift: int = 0


class Text(NamedTuple):
    """One line. Its characters are never read as markup.

    Attributes:
        bar: For the numerator of a fraction, the width of the bar beneath it.
    """

    runs: tuple[TextRun, ...]
    size: float = NORMAL
    muted: bool = False
    bar: float = 0

    def __str__(self) -> str:
        return "".join(run.text for run in self.runs)

    def size_of(self, run: TextRun) -> float:
        return self.size * (SCRIPT if run.shift else 1)

    def width_of(self, run: TextRun) -> float:
        return self.size_of(run) * sum(_advance(character, run.italic) for character in run.text)

    def starts(self) -> Iterator[float]:
        """Yield where each run begins. A superscript goes over the subscript before it."""
        start = end = 0.0
        after_subscript = False
        for run in self.runs:
            if not (after_subscript and run.shift > 0):
                start = end
            end = max(end, start + self.width_of(run))
            after_subscript = run.shift < 0
            yield start

    @property
    def width(self) -> float:
        return _width(self)

    @property
    def width_is_guessed(self) -> bool:
        """Whether the font lacks most of it, as for Arabic or Thai. The width is then generous."""
        characters = str(self)
        return 2 * sum(map(_has_unknown_width, characters)) > len(characters)

    @property
    def height(self) -> float:
        return self.size * 1.15 + (7 if self.bar else 0)


@functools.lru_cache(4096)
def _width(text: Text) -> float:
    starts = zip(text.starts(), text.runs, strict=True)
    return max((start + text.width_of(run) for start, run in starts), default=0)


@functools.cache
def _font(italic: bool) -> FT2Font:
    font = FT2Font(str(FONTS / ("STIXGeneralItalic.ttf" if italic else "STIXGeneral.ttf")))
    font.set_size(1000, 72)
    return font


@functools.cache
def _advance(character: str, italic: bool) -> float:
    """Return a character's width in ems; one that the font lacks counts as a full one."""
    font = _font(italic)
    if not font.get_char_index(ord(character)):
        return 0.0 if unicodedata.combining(character) else 1.0
    # FreeType gives a 16.16 fixed-point number, and the font is set at 1000 pixels to the em.
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / 1000


def _has_unknown_width(character: str) -> bool:
    one_em_in_any_font = unicodedata.east_asian_width(character) in ("W", "F")
    return not one_em_in_any_font and not _font(False).get_char_index(ord(character))


def line(*parts: str | TextRun | Text, size: float = NORMAL, muted: bool = False) -> Text:
    runs: list[TextRun] = []
    for part in parts:
        if isinstance(part, Text):
            runs += part.runs
        elif isinstance(part, TextRun):
            runs.append(part)
        else:
            runs.append(TextRun(part))
    return Text(tuple(run for run in runs if run.text), size, muted)


def joined(separator: str, items: Iterable[Text]) -> Text:
    parts: list[str | Text] = []
    for item in items:
        parts += [separator, item]
    return line(*parts[1:])


def fraction(above: Text, below: Text) -> list[Text]:
    return [above._replace(bar=max(above.width, below.width)), below]


def small(*parts: str | TextRun | Text) -> Text:
    return line(*parts, size=SMALL, muted=True)


def italic(text: str) -> TextRun:
    return TextRun(text, italic=True)


def sub(text: object) -> TextRun:
    return TextRun(str(text), shift=-1)


def sup(text: object) -> TextRun:
    return TextRun(str(text).replace("-", MINUS), shift=1)


FS = line(italic("f"), TextRun("s", True, -1))


def typed(label: str) -> list[Text]:
    """Return the lines of a user's label, with a space for each character that has no shape."""
    rows = label.splitlines() or [""]
    return [line("".join(c if c.isprintable() else " " for c in row)) for row in rows]


def is_variable(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z](_?\d+|_[a-z])?", name)) or name in (
        _GREEK.keys() | _SUBSCRIPTED
    )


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
    negligible = abs(value) * 1e-14 if np.isfinite(value) else 0
    if abs(value.imag) > negligible:
        size = _real_number(abs(value.imag), digits)
        imaginary = line(italic("j"), "" if str(size) == "1" else size)
        if abs(value.real) <= negligible:
            return line(MINUS if value.imag < 0 else "", imaginary)
        sign = MINUS if value.imag < 0 else "+"
        return line(_real_number(value.real, digits), f" {sign} ", imaginary)
    return _real_number(value.real, digits)


def _multiple_of_pi(value: float) -> Text | None:
    """Write a number as 2π or 3π/4, if it is such a multiple but for rounding."""
    if not 0.01 < abs(value) < 100:
        return None
    ratio = Fraction(abs(value) / math.pi).limit_denominator(16)
    if not math.isclose(ratio * math.pi, abs(value), rel_tol=1e-14):
        return None
    above = "" if ratio.numerator == 1 else str(ratio.numerator)
    below = "" if ratio.denominator == 1 else f"/{ratio.denominator}"
    return line(MINUS if value < 0 else "", above, italic("π"), below)


def _real_number(value: float, digits: int) -> Text:
    value += 0.0  # turns -0.0 into 0.0
    if multiple := _multiple_of_pi(value):
        return multiple
    in_full = abs(value) < 1e7 and (abs(value) >= 10**digits or value.is_integer())
    written = f"{value:.0f}" if in_full else f"{value:.{digits}g}"
    mantissa, _, power = written.partition("e")
    mantissa = mantissa.replace("-", MINUS).replace("inf", "∞")
    if not power:
        return line(mantissa)
    factor = mantissa.removesuffix("1") if mantissa.lstrip(MINUS) == "1" else mantissa + "×"
    return line(factor + "10", sup(int(power)))


def frequency(hertz: float, rated: bool) -> Text:
    """Write a frequency with its unit, or as a multiple of fs if there is no sample rate."""
    if not rated:
        return line(number(hertz, 4), " ", FS)
    if abs(hertz) >= 1e6:
        written = f"{hertz / 1e6:.5g} MHz"
    elif abs(hertz) >= 1e3:
        written = f"{hertz / 1e3:.5g} kHz"
    else:
        written = f"{float(hertz):.5g} Hz"
    return line(written.replace("-", MINUS))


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
    numeric = array.dtype.kind in "biufc"
    if numeric and array.ndim == 0:
        return number(array.item(), digits)
    if not numeric or array.ndim > 1 or array.size > 3:
        return line(" × ".join(map(str, array.shape)) + " values")
    return line("[", joined(", ", (number(item, min(digits, 3)) for item in array)), "]")
