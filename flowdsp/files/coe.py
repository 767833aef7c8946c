"""From the text of a Xilinx .coe file to its list of coefficients, as the numbers are written."""

from __future__ import annotations

import logging
import re

import numpy as np

from flowdsp.errors import FlowError, brief
from flowdsp.files.formats.base import Array

_LIST = re.compile(
    r"^[ \t]*(?:\w+ ?= ?\d+; ?)*(?:coefdata|memory_initialization_vector)\s*=([^;]*)(;?)",
    re.I | re.M,
)
_BITS_PER_DIGIT = {2: 1, 16: 4}
_DECIMAL = re.compile(r"[-+]?(\d{1,30}\.?\d*|\.\d+)([eE][-+]?\d\d?)?")
_MOST_BITS = 53


def is_coe(text: str) -> bool:
    return bool(_LIST.search(text) and re.search(r"radix\s*=", text, re.I))


def parse(text: str) -> Array:
    """Return the list. Binary and hexadecimal words are two's complement."""
    text = re.sub(r"(?m)^[ \t]*;.*", lambda comment: ";" if comment[0].strip() == ";" else "", text)
    radix = _setting("radix", text)
    found = _LIST.search(text)
    words = re.findall(r"[^\s,]+", found[1]) if found else []
    if not found or not words:
        raise FlowError("there are no numbers in it", "List the coefficients after CoefData =.")
    if not found[2] or re.search(r",\s*,", found[1]):
        raise FlowError(
            "its list has an empty place, or lacks the closing semicolon",
            "Check that it is whole, and end it with ';'.",
        )
    if radix == 10:
        _check_words(words, _DECIMAL, radix)
        return np.array(list(map(float, words)))
    if radix not in _BITS_PER_DIGIT:
        raise FlowError("its radix is not 2, 10 or 16", "Correct the line Radix = ...;")
    _check_words(words, re.compile("[01]+" if radix == 2 else "[0-9a-fA-F]+"), radix)
    stated = _setting("coefficient_width", text)
    width = stated or _BITS_PER_DIGIT[radix] * max(map(len, words))
    if width > _MOST_BITS:
        raise FlowError(f"its words have more than {_MOST_BITS} bits", "Write them in decimal.")
    values = np.array([_signed(word, radix, width) for word in words], float)
    if not stated and values.min() < 0:
        logging.getLogger("flowdsp").warning(
            "without a Coefficient_Width, the .coe words are taken as signed, of %d bits", width
        )
    return values


def _setting(name: str, text: str) -> int | None:
    found = re.search(rf"{name}\s*=\s*(\d{{1,4}})\s*;", text, re.I)
    return int(found[1]) if found else None


def _check_words(words: list[str], form: re.Pattern[str], radix: int) -> None:
    for word in words:
        if not form.fullmatch(word):
            raise FlowError(f"{brief(word)} is not a number of radix {radix}", "Correct it.")


def _signed(word: str, radix: int, width: int) -> int:
    """Return a word of `width` bits. The spare bits of its first digit may repeat the sign."""
    value = int(word, radix)
    written = _BITS_PER_DIGIT[radix] * len(word)
    if value >= 2**width:
        value -= 2**written
        if value < -(2 ** (width - 1)):
            raise FlowError(
                f"{brief(word)} has more than {width} bits", "Correct Coefficient_Width."
            )
    elif value >= 2 ** (width - 1):
        value -= 2**width
    return value
