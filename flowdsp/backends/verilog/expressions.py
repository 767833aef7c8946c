"""Words as Verilog expressions.

Every operand is written with exactly the bits that its operation works on. So no result depends on
Verilog's rules for extending operands, and a linter has no width to warn of.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from flowdsp.backends.verilog.words import CLOCKED, Part, Word, width_of

#: One expression holds at most this many operations.
_EXPRESSION_SIZE = 4
_INFIX = {Part.ADD: "+", Part.SUB: "-", Part.AND: "&", Part.OR: "|", Part.XOR: "^"}
#: Each comparison, and its opposite.
_COMPARISONS = {Part.LT: ("<", ">="), Part.EQ: ("==", "!=")}
#: These can be written at any width, and then give the low bits of their value.
_OF_ANY_WIDTH = frozenset({*_INFIX, Part.NEG, Part.SELECT})
_FLAGS = frozenset({Part.LT, Part.EQ, Part.NOT})
#: These ask once for the low bits of each operand, so an operand may be written in its place.
_TAKE_EXPRESSIONS = _OF_ANY_WIDTH | CLOCKED | {Part.NOT, Part.WRAP, Part.COPY}


class Text(NamedTuple):
    """Some Verilog. `operator` is its outermost one, unless it needs no brackets."""

    code: str
    operator: str = ""

    def __str__(self) -> str:
        """Return it as an operand."""
        return f"({self.code})" if self.operator else self.code


def literal(value: int, width: int, signed: bool = False) -> Text:
    """Return the low bits of a number, as a constant of some width."""
    if width == 1 and not signed:
        return Text(f"1'b{value % 2}")
    half = 1 << (width - 1)
    if -half < value < 0:
        return Text(f"-{width}'sd{-value}", "negative")
    value %= 2 * half
    if signed:
        return Text(f"{width}'sd{value}" if value < half else f"{width}'sh{value:x}")
    return Text(f"{width}'d{value}")


def vector(word: Word) -> str:
    """Return what a declaration says of a word, such as ``signed [15:0] ``."""
    bits = f"[{word.width - 1}:{word.lowest_bit}] "
    if word.signed:
        return f"signed {bits}"
    return bits if word.width > 1 else ""


def part_select(name: str, low: int, width: int) -> str:
    return f"{name}[{low + width - 1}:{low}]" if width > 1 else f"{name}[{low}]"


def joined(parts: list[str]) -> Text:
    return Text(parts[0] if len(parts) == 1 else "{" + ", ".join(parts) + "}")


def _repeated(bit: str, count: int) -> str:
    return bit if count == 1 else f"{{{count}{{{bit}}}}}"


def _factor_width(x: Word, product_width: int) -> int:
    """Return the width of a signed factor. A minus sign is an operator, at the product's width."""
    if x.value is not None and x.value < 0:
        return product_width
    return min(x.width if x.signed else x.width + 1, product_width)


def needing_names(words: list[Word], roots: Iterable[Word]) -> list[Word]:
    """Return the words that are declared. The others are written where they are used."""
    users: dict[Word, list[Word]] = defaultdict(list)
    for word in words:
        for arg in word.args:
            users[arg].append(word)
    kept = set(roots)
    sizes: dict[Word, int] = {}
    for word in words:
        if word.part == Part.CONST:
            sizes[word] = 0
        elif word.name or word in kept:
            continue
        elif word.part in (Part.SHIFT, Part.COPY):
            sizes[word] = 0  # it is only wiring
        elif word.part == Part.NOT and word.args[0] not in sizes:
            sizes[word] = 0
        elif len(users[word]) == 1 and _fits_in(word, users[word][0]):
            size = 1 + sum(sizes.get(arg, 0) for arg in word.args)
            if size < _EXPRESSION_SIZE:
                sizes[word] = size
    return [word for word in words if word not in sizes]


def _fits_in(word: Word, user: Word) -> bool:
    if user.lowest_bit:
        return False
    if word.part in (Part.MUL, Part.WRAP):  # these are right only at their own width
        return user.part == Part.REGISTER and word.width == user.width and word is user.args[0]
    if word.part not in _OF_ANY_WIDTH | _FLAGS or user.part not in _TAKE_EXPRESSIONS:
        return False
    if user.part == Part.COPY and not user.name:
        return False
    return user.part in CLOCKED or word.block == user.block


class Expressions:
    """Writes words, given the names of those that are declared, and notes which bits are read."""

    def __init__(self, names: Mapping[Word, str]) -> None:
        self.names = names
        self._read: dict[Word, set[int]] = defaultdict(set)

    def bits(self, word: Word, width: int = 0, low: int = 0) -> Text:
        """Return some bits of a word's value, by default those that it has."""
        width = width or word.width
        if word.value is not None:
            return literal(word.value >> low, width)
        if word in self.names:
            return self._selected(word, width, low)
        if word.part == Part.SHIFT:
            return self._shifted(word, width, low)
        if word.part == Part.COPY:
            return self.bits(word.args[0], width, low)
        if word.part not in _FLAGS:
            assert low == 0
            return self.computed(word, width)
        if low:
            return literal(0, width)
        flag = self.computed(word, 1)
        return flag if width == 1 else joined([str(literal(0, width - 1)), flag.code])

    def _selected(self, word: Word, width: int, low: int) -> Text:
        name = self.names[word]
        if low < word.lowest_bit:
            return self._above_zeros(word, word.lowest_bit - low, width, word.lowest_bit)
        own = max(min(word.width - low, width), 0)
        self._read[word].update(range(low, low + own))
        parts = []
        if own < width and word.signed:
            self._read[word].add(word.width - 1)
            parts.append(_repeated(part_select(name, word.width - 1, 1), width - own))
        elif own < width:
            parts.append(str(literal(0, width - own)))
        if own:
            parts.append(
                name if own == word.width - word.lowest_bit else part_select(name, low, own)
            )
        return joined(parts)

    def _shifted(self, word: Word, width: int, low: int) -> Text:
        zeros = word.detail - low
        if zeros <= 0:
            return self.bits(word.args[0], width, -zeros)
        return self._above_zeros(word.args[0], zeros, width, 0)

    def _above_zeros(self, word: Word, zeros: int, width: int, low: int) -> Text:
        """Return the bits of a word from `low` on, with zeros after them, as so many bits."""
        if zeros >= width:
            return literal(0, width)
        upper = self.bits(word, width - zeros, low).code
        is_list = upper.startswith("{") and upper.endswith("}") and ", " in upper
        return joined([upper[1:-1] if is_list else upper, str(literal(0, zeros))])

    def _signed(self, word: Word, width: int) -> str:
        if word.value is not None:
            return literal(word.value, width, signed=True).code
        code = self.bits(word, width).code
        return code if word.signed and code == self.names.get(word) else f"$signed({code})"

    def computed(self, word: Word, width: int = 0) -> Text:
        """Return the expression that works a word out from its operands."""
        width = width or word.width
        a, b = word.args[0], word.args[-1]
        if word.part in _INFIX:
            operator = _INFIX[word.part]
            left = self.bits(a, width)
            chains = left.operator == operator or {left.operator, operator} == {"+", "-"}
            return Text(
                f"{left.code if chains else left} {operator} {self.bits(b, width)}", operator
            )
        match word.part:
            case Part.COPY | Part.WRAP:
                return self.bits(a, width)
            case Part.SHIFT:
                return self._shifted(word, width, 0)
            case Part.NEG:
                return Text(f"-{self.bits(a, width)}", "negative")
            case Part.NOT if a.part in (Part.LT, Part.EQ) and a not in self.names:
                return self._comparison(a, negated=True)
            case Part.NOT:
                flag = self.bits(a, 1)
                return Text(f"!({flag.code})" if flag.code[0] == "!" else f"!{flag}")
            case Part.SELECT:
                choices = f"{self.bits(word.args[1], width)} : {self.bits(b, width)}"
                return Text(f"{self.bits(a, 1)} ? {choices}", "?")
            case Part.MUL:
                return self._product(a, b, width)
            case Part.DIV | Part.REM:
                operator = "/" if word.part == Part.DIV else "%"
                return Text(f"{self.bits(a, width)} {operator} {self.bits(b, width)}", operator)
            case Part.SHR if a.signed:
                return Text(f"{self._signed(a, width)} >>> {self.bits(b)}", ">>>")
            case Part.SHL | Part.SHR:
                operator = "<<" if word.part == Part.SHL else ">>"
                return Text(f"{self.bits(a, width)} {operator} {self.bits(b)}", operator)
            case Part.LT | Part.EQ:
                return self._comparison(word)
            case Part.SATURATE:
                return self._saturated(a, width)
            case Part.BIT_LENGTH:
                tests = [
                    f"{self.bits(a, 1, place)} ? {literal(place + 1, width)} : "
                    for place in reversed(range(a.width))
                ]
                return Text("".join(tests) + str(literal(0, width)), "?")
        raise AssertionError(f"{word.part} is no expression")

    def _product(self, a: Word, b: Word, width: int) -> Text:
        """Operands keep their own widths here, so that synthesis takes the smallest multiplier."""
        if a.signed or b.signed:
            factors = [self._signed(x, _factor_width(x, width)) for x in (a, b)]
        else:
            factors = [str(self.bits(x, min(x.width, width))) for x in (a, b)]
        return Text(" * ".join(factors), "*")

    def _comparison(self, word: Word, negated: bool = False) -> Text:
        a, b = word.args
        if word.part == Part.LT and b.value == 0:
            sign = self.bits(a, 1, a.width - 1)
            return Text(f"!{sign}") if negated else sign
        width = width_of(a.range.union(b.range))
        operator = _COMPARISONS[word.part][negated]
        if word.part == Part.LT and (a.signed or b.signed):
            return Text(f"{self._signed(a, width)} {operator} {self._signed(b, width)}", operator)
        return Text(f"{self.bits(a, width)} {operator} {self.bits(b, width)}", operator)

    def _saturated(self, x: Word, width: int) -> Text:
        """A value fits if all the bits that are cut off are copies of its sign."""
        sign = str(self.bits(x, 1, x.width - 1))
        spare = x.width - width
        fits = f"{self.bits(x, spare, width - 1)} == {_repeated(sign, spare)}"
        limit = joined([sign, _repeated(f"!{sign}", width - 1)])
        return Text(f"({fits}) ? {self.bits(x, width)} : {limit}", "?")

    def unread(self) -> list[str]:
        """Return the runs of bits that no expression has read, such as those rounded away."""
        runs = []
        for word, name in self.names.items():
            declared = range(word.lowest_bit, word.width)
            for is_read, run in itertools.groupby(declared, self._read[word].__contains__):
                places = list(run)
                if not is_read:
                    is_whole = len(places) == len(declared)
                    runs.append(name if is_whole else part_select(name, places[0], len(places)))
        return runs
