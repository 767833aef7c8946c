"""Indices into C arrays, and the loops that run through them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flowdsp.backends.c.expressions import Expression
from flowdsp.backends.c.formatting import braced
from flowdsp.ir.types import Shape


class Index(NamedTuple):
    """An index in C: a constant, plus some named numbers, each times a factor."""

    constant: int = 0
    terms: tuple[tuple[int, str], ...] = ()

    @classmethod
    def named(cls, name: str) -> Index:
        return cls(0, ((1, name),))

    def plus(self, other: Index | int, times: int = 1) -> Index:
        """Return ``self + other * times``."""
        if times == 0:
            return self
        if not isinstance(other, Index):
            other = Index(other)
        terms = tuple((factor * times, name) for factor, name in other.terms)
        return Index(self.constant + other.constant * times, self.terms + terms)

    def __str__(self) -> str:
        """Additions come before subtractions, because the variables are unsigned."""
        added: list[str] = []
        subtracted: list[str] = []
        for factor, name in self.terms:
            side = subtracted if factor < 0 else added
            side.append(name if abs(factor) == 1 else f"{abs(factor)} * {name}")
        if self.constant < 0:
            subtracted.append(str(-self.constant))
        elif self.constant > 0 or not self.terms:
            added.append(str(self.constant))
        return " - ".join([" + ".join(added), *subtracted]).lstrip()


#: An index for each axis of a frame.
Subscripts = Sequence[Index]
#: Gives an element of a flattened frame, or a scalar whatever the index.
Elements = Callable[[Index], Expression]


def flat_index(at: Subscripts, strides: Shape, offset: int = 0) -> Index:
    index = Index(offset)
    for subscript, stride in zip(at, strides, strict=True):
        index = index.plus(subscript, stride)
    return index


def repeated(count: int, line: Callable[[Index], str]) -> str:
    """Return one statement for each of some indices, as a loop unless there is only one."""
    if count == 1:
        return line(Index())
    return f"for (size_t k = 0; k < {count}; k++) {line(Index.named('k'))}"


def loop_counters(shape: Shape) -> list[Index]:
    """Return the subscripts that visit a frame: ``j`` for one loop, else ``j0``, ``j1``, ..."""
    looped = [axis for axis, length in enumerate(shape) if length > 1]
    counters = [Index()] * len(shape)
    for axis in looped:
        counters[axis] = Index.named("j" if len(looped) == 1 else f"j{axis}")
    return counters


def nested_loops(shape: Shape, counters: Subscripts, lines: list[str]) -> list[str]:
    """Put some lines inside the loops that visit a frame."""
    for length, j in zip(reversed(shape), reversed(counters), strict=True):
        if length > 1:
            lines = braced(f"for (size_t {j} = 0; {j} < {length}; {j}++)", lines)
    return lines
