"""The error and the warning that users can cause, and helpers that word their messages."""

from __future__ import annotations

import contextlib
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from pathlib import Path
from types import FrameType, TracebackType

_PACKAGE = str(Path(__file__).parent)
_EXCERPT_WIDTH = 72
_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected warnings", default=None)
_ORIGIN: ContextVar[str | None] = ContextVar("the origin of new blocks", default=None)


class FormulaPlace(str):
    """The ``file:line`` of a part of a formula. It serves wherever an origin does.

    The blocks that a formula expands to have these as their origins, so any later error about
    one of them points into the formula.

    Attributes:
        owner: The block or the output in which the formula is written.
        start, end: The part's place in the text `formula`.
    """

    owner: str
    formula: str
    start: int
    end: int

    @classmethod
    def at(cls, origin: str, owner: str, formula: str, start: int, end: int) -> FormulaPlace:
        place = cls(origin)
        place.owner = owner
        place.formula = formula
        place.start = start
        place.end = end
        return place

    @property
    def part(self) -> str:
        return self.formula[self.start : self.end]

    def excerpt(self) -> str:
        """Return two indented lines: the formula near the part, and marks under the part."""
        first = 0 if self.end <= _EXCERPT_WIDTH else max(self.start - _EXCERPT_WIDTH // 3, 0)
        last = first + _EXCERPT_WIDTH
        opening = "... " if first else ""
        closing = " ..." if last < len(self.formula) else ""
        shown = "".join(c if c.isprintable() else " " for c in self.formula[first:last])
        marks = " " * (len(opening) + self.start - first)
        marks += "^" * max(min(self.end, last) - self.start, 1)
        return f"    {opening}{shown}{closing}\n    {marks}"


def written_name(block: str, origin: str | None) -> str:
    """Return the name under which a block was written: for a part of a formula, that formula's."""
    stem, colon, _ = block.rpartition(":")
    if not colon or not isinstance(origin, FormulaPlace) or block.endswith(origin.owner):
        return block
    outer, slash, _ = stem.rpartition("/")
    return outer + slash + origin.owner


class FlowError(Exception):
    """Something in a graph, a file or an argument is wrong.

    Attributes:
        problem: What is wrong.
        fix: What would put it right.
        block: The block at fault, if there is one.
        origin: The ``file:line`` that made the block.
    """

    def __init__(
        self, problem: str, fix: str = "", block: str | None = None, origin: str | None = None
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.fix = fix
        self.block = block and written_name(block, origin)
        self.origin = origin

    def __str__(self) -> str:
        place = f"{self.origin}: " if self.origin else ""
        subject = f"block '{self.block}': " if self.block else ""
        text = place + subject + self.problem
        if self.fix:
            text += f". {self.fix}"
        if isinstance(self.origin, FormulaPlace):
            text += "\n" + self.origin.excerpt()
        return text


class FrequencyError(FlowError):
    """A frequency is out of range, or does not suit the sample rate."""


class OutOfMemoryError(FlowError, MemoryError):
    """The work is within the limits, but this machine has too little memory for it."""

    def __init__(
        self,
        problem: str = "there is not enough memory",
        fix: str = "Use a shorter signal or shorter delays, or run it in chunks.",
    ) -> None:
        super().__init__(problem, fix)


class ShapeError(FlowError):
    """A block needs frames, and gets a scalar or frames of another shape."""


class FlowWarning(UserWarning):
    """The work went on, but its result may not be what was meant."""


class located:
    """A context that adds a block and a line to each `FlowError` that lacks them."""

    __slots__ = ("block", "origin")

    def __init__(self, block: str | None, origin: str | None) -> None:
        self.block = block
        self.origin = origin

    def __enter__(self) -> None:
        return None

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if isinstance(error, FlowError) and error.block is None:
            error.block = self.block and written_name(self.block, self.origin)
            error.origin = error.origin or self.origin


def _outside_frame() -> tuple[FrameType, int]:
    frame, depth = sys._getframe(1), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, depth = frame.f_back, depth + 1
    return frame, depth


def caller() -> str:
    """Return ``file:line`` of the nearest caller outside flowdsp."""
    if origin := _ORIGIN.get():
        return origin
    frame, _ = _outside_frame()
    return f"{frame.f_code.co_filename}:{frame.f_lineno}"


@contextlib.contextmanager
def called_from(origin: str | None) -> Iterator[None]:
    """Settle what `caller` returns, so that it need not search the stack for each new block."""
    token = _ORIGIN.set(origin)
    try:
        yield
    finally:
        _ORIGIN.reset(token)


def warn(message: str) -> None:
    """Issue a `FlowWarning` that points at the user's own line."""
    collected = _COLLECTED.get()
    if collected is None:
        warnings.warn(message, FlowWarning, stacklevel=_outside_frame()[1])
    elif message not in collected:
        collected.append(message)


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Keep the texts of `warn` in place of issuing them. Other threads are not affected."""
    texts: list[str] = []
    token = _COLLECTED.set(texts)
    try:
        yield texts
    finally:
        _COLLECTED.reset(token)


def suggest(name: object, known: Iterable[str], most: int = 12) -> str:
    """Return a sentence that offers the nearest known name, or else lists up to `most`."""
    import difflib

    names = {option.lower(): option for option in known}
    word = str(name).lower()[:100]
    # A name that starts with the whole word is a better guess than one that only looks like it.
    longer = [option for option in names if option.startswith(f"{word}_")]
    nearest = difflib.get_close_matches(word, names, n=1, cutoff=0.8) or sorted(longer, key=len)
    nearest = nearest or difflib.get_close_matches(word, names, n=1)
    if nearest:
        return f"Did you mean '{names[nearest[0]]}'?"
    if not names:
        return "There are none to choose from."
    listed = ", ".join(list(names.values())[:most])
    return f"Choose from: {listed}{', ...' if len(names) > most else '.'}"


def brief(value: object, limit: int = 60) -> str:
    """Return the ``repr`` of a user's value, short enough to quote in a message."""
    if isinstance(value, int) and value.bit_length() > 200:
        return f"an integer of {value.bit_length()} bits"
    text = " ".join(repr(value).split())
    return text if len(text) <= limit else text[: limit - 3] + "..."


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 sample" and "2 samples"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
