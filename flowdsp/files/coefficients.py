"""From a file of coefficients, as MATLAB, Octave, NumPy or a C header prints them, to an array."""

from __future__ import annotations

import math
import os
import re
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.errors import FlowError, brief, located, suggest, warn
from flowdsp.files import coe
from flowdsp.files.formats.base import Array, FileOptions, pick_channels
from flowdsp.files.signals import reading
from flowdsp.files.tables import cells
from flowdsp.files.text import decoded, read_file
from flowdsp.model.clocks import same_rate

_AUDIO = (".wav", ".flac")
#: Comments, prompts and NumPy's annotations. A spreadsheet's #N/A or #DIV/0! is no comment.
_COMMENT = re.compile(
    r"(#(?!N/A|\w+[!?/])|%|//|```|>>).*|/\*.{0,2000}?\*/|dtype=[\w.]+|shape=\(.*?\)"
)
#: The start of a named list: "b = ...", "Numerator:" or "const float b[5] = ...".
_NAME = re.compile(r"\s*(?:\w+\s+){0,4}(\w+)\s*(?:\[\w*\]\s*)*[=:](.*)")
#: MATLAB's common factor, "1.0e-03 *", and its heading "Columns 1 through 7".
_SCALE = re.compile(r"\s*(\d\.\d+e[-+]\d{1,3})\s*\*\s*")
_COLUMNS = re.compile(r"\s*Columns? \d+( (through|and|to) \d+)?:?\s*")
#: NumPy's "array(" and "np.float64(".
_WRAPPER = re.compile(r"(?:\w+\.)?(?:array|matrix|float\d\d|complex\d+)\(")
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_TOKEN = re.compile(
    rf"(?P<number>[-+]?{_NUMBER}(?: *[-+] *{_NUMBER}[ij]|[ij]|[fFL])?)(?![\w.+-])"
    r"|(?P<end>[;\]}])|(?P<open>[\[{])|[,()\s\"]+|(?P<word>[^,;\s]+)"
)
_OTHER_NAMES = {"b": ("numerator", "num"), "a": ("denominator", "den"), "sos": ("matrix",)}
#: An empty cell, and a number in brackets, which a spreadsheet may mean as negative.
_DOUBTFUL = re.compile(rf"\"\"|[,;][ \t]*[,;][ \t,;]{{0,99}}[-+.\d]|(?<!\w)\( ?{_NUMBER} ?\)")


def read_coefficients(
    path: str | os.PathLike[str], name: str | None = None, *, most: int | None = None
) -> Array:
    """Return the list or the matrix of numbers in a file.

    Args:
        name: Which to take if the file holds several, as in ``b = ...`` and ``a = ...``.
        most: How many numbers it may hold.
    """
    if str(path).lower().endswith((".npy", ".npz", ".mat", *_AUDIO)):
        return _read_binary(path, name, most)
    found = _read_text(path, name)
    _check_size(path, found.size, most)
    return found


def _read_text(path: str | os.PathLike[str], name: str | None) -> Array:
    with located(None, str(path)):
        text = decoded(read_file(path, limits.GRAPH_FILE_BYTES))
        if coe.is_coe(text):
            return coe.parse(text)
        lists = parse(text, str(path))
        found = _choose(lists, name or "")
    if name == "sos" and found.size % 6 == 0 and found.ndim == 1:
        found = found.reshape(-1, 6)
    if found.ndim == 2 and "values" in map(str.lower, lists):  # the "Scale Values" of an .fcf file
        found[0, :3] *= np.prod(_choose(lists, "values"))
    return found


def audio_rate(path: str) -> float | None:
    """Return the rate of a list that is audio, such as an impulse response."""
    if not path.lower().endswith(_AUDIO):
        return None
    with reading(path, FileOptions()) as recording:
        return recording.fs


def warn_of_other_rate(path: str, file_fs: float | None, fs: float) -> None:
    if file_fs and not same_rate(file_fs, fs):
        warn(
            f"{path} is at {file_fs:.10g} Hz, but the graph runs at {fs:.10g} Hz, "
            "which shifts its frequencies. Resample it first, with convert_rate."
        )


def _check_size(path: str | os.PathLike[str], size: int, most: int | None) -> None:
    if most and size > most:
        raise FlowError(
            f"it holds more than the {most} values that a list may have",
            "Shorten it, or feed it to an input.",
            origin=str(path),
        )


def _choose(lists: dict[str, Array], name: str) -> Array:
    if not lists:
        raise FlowError("there are no numbers in it", "List the coefficients.")
    wanted = (name.lower(), *_OTHER_NAMES.get(name, ()))
    for key, found in lists.items():
        if key.lower() in wanted or len(lists) == 1:
            return found
    raise FlowError(
        f"it holds several lists, and none is called {brief(name)}",
        f"{suggest(name, lists)} Choose one with @FILE:NAME, or file('FILE', 'NAME').",
    )


def _read_binary(path: str | os.PathLike[str], name: str | None, most: int | None) -> Array:
    with reading(path, FileOptions(variable=name, frame_axes=2)) as recording:
        width = math.prod(recording.read(0).shape[1:])
        samples = recording.read(most // width + 1) if most else recording.read_all()
    _check_size(path, samples.size, most)
    if not str(path).lower().endswith(_AUDIO) or samples.ndim == 1:
        return samples
    # Each channel of an impulse response is a list of its own.
    if name and (name.lower() in ("left", "right") or name.isdecimal()):
        with located(None, str(path)):
            return samples[:, pick_channels(name, samples.shape[1])]
    return samples.T


class _NumberList:
    """The rows of one list. MATLAB prints a wide matrix in blocks of columns."""

    def __init__(self) -> None:
        self.blocks: list[list[list[Any]]] = [[[]]]
        self.scale = 1.0
        self.depth = 0  # how many brackets are open

    def has_begun(self) -> bool:
        """Return whether the first row has a number yet."""
        return bool(self.blocks[0][0])

    def end_row(self) -> None:
        if self.blocks[-1][-1]:
            self.blocks[-1].append([])

    def add(self, line: str) -> None:
        """Add a line's numbers. Inside brackets a row ends at ; or ], and outside with the line."""
        enclosed = self.depth > 0 or "[" in line
        self.depth += sum(map(line.count, "[{")) - sum(map(line.count, "]}"))
        for token in _TOKEN.finditer(line):
            if text := token["number"]:
                plain = re.sub(r"[ fFL]", "", text).replace("i", "j")
                number = complex(plain) if "j" in plain else float(plain)
                self.blocks[-1][-1].append(number * self.scale)
            elif token["word"] == "...":
                raise FlowError(
                    "the list is cut short by '...'", "Save it whole, with numpy.savetxt."
                )
            elif token["word"]:
                raise FlowError(f"{brief(token[0])} is not a number", "Correct or remove it.")
            elif token["end"] and (token[0] != ";" or enclosed):
                self.end_row()
        if self.depth <= 0:
            self.end_row()

    def array(self) -> Array:
        blocks = [[row for row in block if row] for block in self.blocks if any(block)]
        try:
            found = np.hstack([np.array(rows) for rows in blocks])
        except ValueError:
            if len(blocks) > 1 or any(len(row) > len(blocks[0][0]) for row in blocks[0]):
                raise FlowError(
                    "its rows differ in length", "Give one list, or a matrix."
                ) from None
            found = np.array([number for row in blocks[0] for number in row])  # wrapped lines
        if not np.isfinite(found).all():
            raise FlowError("a number in it is too large", "Correct it.")
        return found.ravel() if 1 in found.shape else found


def parse(text: str, source: str) -> dict[str, Array]:
    """Return the lists in a text by name; a list without one is called by its place, from 0."""
    lines = [_COMMENT.sub("", line) for line in text.replace("\u2212", "-").split("\n")]
    if _has_decimal_commas(lines):
        lines = [line.replace(",", ".") for line in lines]
    lists: dict[str, _NumberList] = {}
    current: _NumberList | None = None
    for number, line in enumerate(lines, 1):
        with located(None, f"{source}:{number}"):
            if named := _NAME.fullmatch(line[:200]):
                current = lists[named[1]] = _NumberList()
                line = line[named.start(2) :]
            pieces = [line]
            arrays = line.count("array(")
            if arrays > 1 or (arrays == 1 and current and current.has_begun()):
                pieces = re.split(r"(?=array\()", line)  # the pair (b, a) that SciPy returns
            for piece in pieces:
                if not piece.strip() or re.fullmatch(r"\s*[-=]{3,}\s*", piece):
                    continue
                if current is None and _is_title(piece.strip()):
                    continue
                if current is None or (piece.startswith("array(") and current.has_begun()):
                    current = lists[str(len(lists))] = _NumberList()
                _add(current, piece)
    found = {name: each.array() for name, each in lists.items() if any(b[0] for b in each.blocks)}
    if list(found) == ["0", "1"]:  # two lists without names are a numerator and a denominator
        return {"b": found["0"], "a": found["1"]}
    return found


def _is_title(line: str) -> bool:
    """Return whether a line is only words: no number, no bracket, and no mark of a lost value."""
    return not (
        re.search(r"(?<![\w.])\.?\d|[\[{(]", line) or cells.MISSING_VALUE.fullmatch(line.strip('"'))
    )


def _add(current: _NumberList, line: str) -> None:
    if scale := _SCALE.fullmatch(line):
        current.scale = float(scale[1])
    elif _COLUMNS.fullmatch(line):
        current.blocks.append([[]])
    else:
        if doubtful := _DOUBTFUL.search(line):
            raise FlowError(
                f"{brief(doubtful[0])} holds an empty cell, or a number in brackets",
                "Write each coefficient as a plain number.",
            )
        current.add(_WRAPPER.sub("(", line.rstrip().removesuffix("...")))


def _has_decimal_commas(lines: list[str]) -> bool:
    """Return whether commas are decimal marks, as in "0,25", and not separators, as in "1,2,1"."""
    words = [word for line in lines for word in re.split(r"[\s;]+", line) if "," in word]
    if not words or not all(re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", word) for word in words):
        return False
    return len(" ".join(lines).replace(";", " ").split()) > 1 and "[" not in "".join(lines)
