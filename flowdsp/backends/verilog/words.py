"""Words: the wires, registers and memories of a module, before they are written as text.

A word is one integer. It knows the range of its values, which sets its width and whether it has a
sign. A frame is as many words as it has elements.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any

from flowdsp import limits
from flowdsp.ir.intervals import Interval
from flowdsp.ir.taps import Timing

BIT = Interval(0, 1)


class Part(StrEnum):
    """The piece of hardware that drives a word."""

    CONST = auto()
    GIVEN = auto()  # a register of one of the streams
    TAP = auto()  # a sample in a delay line, until `delay_lines` decides where it is kept

    REGISTER = auto()  # of (next value, enable); `detail` is its value after a reset, or None
    RAM = auto()  # of (read address, read enable, write address, write enable, data)

    COPY = auto()
    WRAP = auto()  # as many of its operand's low bits as the word has
    SATURATE = auto()  # its operand, or the nearest value that the word's bits can hold
    SHIFT = auto()  # to the left by `detail` places, or to the right if that is negative
    ADD = auto()
    SUB = auto()
    NEG = auto()
    MUL = auto()
    DIV = auto()  # this and the next take operands that are never negative
    REM = auto()
    AND = auto()
    OR = auto()
    XOR = auto()
    NOT = auto()  # of one bit
    SHL = auto()
    SHR = auto()
    LT = auto()
    EQ = auto()
    BIT_LENGTH = auto()
    SELECT = auto()  # of (condition, if 1, if 0)
    CHOICE = auto()  # of (index, first choice, second choice, ...)
    LOOKUP = auto()  # of (index); `detail` is the `Table`


#: These change only at an edge of the clock.
CLOCKED = frozenset({Part.REGISTER, Part.RAM})


@dataclass(eq=False)
class Table:
    """Constants, which several words may look up."""

    name: str
    values: list[int]

    @property
    def range(self) -> Interval:
        return Interval(min(self.values), max(self.values))


@dataclass(eq=False, repr=False)
class Word:
    """One signal of the module.

    Attributes:
        block, timing: The block whose work it does, and the clock on which its value counts.
        detail: What its part needs besides the operands. For a RAM it is the number of words.
        name: What to call it. A word without one may become part of its user's expression.
        zeros: How many of its lowest bits are always 0.
        serial: It is greater for a word that was made later.
    """

    part: Part
    args: tuple[Word, ...]
    range: Interval
    block: str
    timing: Timing
    detail: Any = None
    name: str = ""
    zeros: int = 0
    serial: int = field(default_factory=itertools.count().__next__)

    @property
    def signed(self) -> bool:
        return self.range.low < 0

    @property
    def width(self) -> int:
        return width_of(self.range)

    @property
    def lowest_bit(self) -> int:
        """The lowest bit that is declared. A register does not keep bits that are always 0."""
        return min(self.zeros, self.width - 1) if self.part == Part.REGISTER else 0

    @property
    def value(self) -> int | None:
        """The value of a constant, and None for any other word."""
        return self.range.low if self.part == Part.CONST else None

    def called(self, name: str) -> Word:
        """Give the word a name, unless it has one, and return it."""
        self.name = self.name or name
        return self

    def become(self, other: Word) -> None:
        """Take the value of another word, for all users at once."""
        self.part, self.args, self.detail = Part.COPY, (other,), None


def width_of(values: Interval) -> int:
    """Return how many bits hold a range; there is a sign bit only if a value can be negative."""
    if values.low < 0:
        return max(values.high, ~values.low).bit_length() + 1
    return max(values.high.bit_length(), 1)


def low_zeros(value: int) -> int:
    """Return how many times 2 divides a number; for 0, more than any word has bits."""
    return (value & -value).bit_length() - 1 if value else limits.WORD_BITS


def address_width(length: int) -> int:
    return width_of(Interval(0, length - 1))


def live_words(roots: Iterable[Word]) -> list[Word]:
    """Return what some words depend on, each after the operands that it needs within a clock."""
    order: list[Word] = []
    seen: set[Word] = set()
    waiting = list(roots)
    for root in waiting:  # the list grows as registers and taps are met
        stack = [(root, False)]
        while stack:
            word, is_finished = stack.pop()
            if is_finished:
                order.append(word)
            elif word not in seen:
                seen.add(word)
                stack.append((word, True))
                if word.part in CLOCKED:
                    waiting += word.args
                else:
                    stack += [(arg, False) for arg in reversed(word.args)]
                if word.part == Part.TAP:
                    waiting.append(word.detail.line.source)
    return order
