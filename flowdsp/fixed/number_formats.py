"""Single numbers, bit by bit: Q formats, a 16-bit teaching float, and IEEE 754.

These follow Tan & Jiang, chapter 14. Bit strings are written with the top bit first; spaces,
underscores and a binary point in them are ignored.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flowdsp.errors import FlowError, brief
from flowdsp.fixed.words import LONGEST, MOST_FRAC, SHORTEST
from flowdsp.ir import formats
from flowdsp.ir.formats import Format
from flowdsp.ir.nodes import Node, const, integer
from flowdsp.model import params

#: The teaching float has a Q-11 mantissa and an exponent of 4 bits.
_MANTISSA_FRAC = 11
_MANTISSA_ONE = 2**_MANTISSA_FRAC
_LEAST_EXPONENT, _GREATEST_EXPONENT = -8, 7
#: For each length of IEEE 754 number, the length of its exponent.
_IEEE_EXPONENT_BITS = {32: 8, 64: 11}


def _digits(bits: str, lengths: range | tuple[int, ...], wanted: str) -> str:
    digits = "".join(c for c in bits if c not in " _.") if isinstance(bits, str) else ""
    if digits.strip("01") or len(digits) not in lengths:
        raise FlowError(f"{brief(bits)} is not a word of {wanted} bits", "Write it in 0s and 1s.")
    return digits


def _signed(digits: str) -> int:
    """Read bits as two's complement."""
    return int(digits, 2) - (int(digits[0]) << len(digits))


def _binary(raw: int, length: int) -> str:
    return format(raw % (1 << length), f"0{length}b")


@dataclass(frozen=True)
class QWord:
    """A two's complement word of `length` bits with the value ``raw / 2**frac``.

    ``+``, ``-``, ``*``, ``<<`` and ``>>`` give a word of the same format, as a plain fixed-point
    processor does: low bits are dropped, which rounds down, and a result that does not fit wraps
    and has `overflow` set.

    Attributes:
        raw: The word as a signed integer.
        frac: The number of fraction bits.
    """

    raw: int
    length: int
    frac: int
    overflow: bool = field(default=False, compare=False)

    @classmethod
    def encode(
        cls, value: float, frac: int = 15, length: int | None = None, rounding: str = "toward_zero"
    ) -> QWord:
        """Return the word for a value; by default Q-`frac`, of ``frac + 1`` bits. It saturates.

        Args:
            value: The number to encode.
            length: The length of the word in bits, with the sign.
            rounding: "toward_zero", "nearest", "half_up", "half_even" or "floor".
        """
        frac = params.read("frac", params.integer(-MOST_FRAC, MOST_FRAC), frac, {})
        form = Format(frac + 1 if length is None else length, frac, rounding)
        return cls._fitted(const(params.read("value", params.REAL, value, {})), form)

    @classmethod
    def decode(cls, bits: str, frac: int | None = None) -> QWord:
        """Return the word with these bits; by default all but the sign are fraction bits.

        Args:
            bits: A string of binary digits.
            frac: The number of fraction bits.
        """
        digits = _digits(bits, range(SHORTEST, LONGEST + 1), f"{SHORTEST} to {LONGEST}")
        frac = len(digits) - 1 if frac is None else frac
        return cls(_signed(digits), len(digits), Format(len(digits), frac).frac or 0)

    @classmethod
    def _fitted(cls, exact: Node, form: Format) -> QWord:
        word, overflow = formats.quantize(exact, form)
        return cls(word.data, form.bits, word.fixed.frac, bool(overflow and overflow.data))

    @property
    def value(self) -> float:
        """The number that the word stands for."""
        return math.ldexp(self.raw, -self.frac)

    @property
    def bits(self) -> str:
        """The word as a string of binary digits."""
        return _binary(self.raw, self.length)

    @property
    def hex(self) -> str:
        """The word in hexadecimal digits."""
        digits = math.ceil(self.length / 4)
        return f"0x{int(self.bits, 2):0{digits}X}"

    def _result(self, raw: int, frac: int) -> QWord:
        return self._fitted(integer(raw, frac), Format(self.length, self.frac, "floor", "wrap"))

    def _raw_of(self, other: QWord) -> int:
        if not isinstance(other, QWord) or (other.length, other.frac) != (self.length, self.frac):
            raise FlowError(
                f"{brief(other)} is not a word of {self.length} bits with frac = {self.frac}",
                "Encode both operands in one format.",
            )
        return other.raw

    def __add__(self, other: QWord) -> QWord:
        return self._result(self.raw + self._raw_of(other), self.frac)

    def __sub__(self, other: QWord) -> QWord:
        return self._result(self.raw - self._raw_of(other), self.frac)

    def __mul__(self, other: QWord) -> QWord:
        return self._result(self.raw * self._raw_of(other), 2 * self.frac)

    def __neg__(self) -> QWord:
        return self._result(-self.raw, self.frac)

    def __lshift__(self, places: int) -> QWord:
        return self._result(self.raw, self.frac - max(-self.length, min(places, self.length)))

    def __rshift__(self, places: int) -> QWord:
        return self << -places


@dataclass(frozen=True)
class TeachingFloat:
    """A 16-bit float, ``mantissa / 2**11 * 2**exponent``, with no hidden bit and no bias.

    Its bits are a 4-bit exponent and then a Q-11 mantissa, both in two's complement. The results
    of ``+``, ``-``, ``*`` and ``/`` are not renormalized. A result whose `status` is "overflow" or
    "underflow" has no `bits` and no `value`, and passes that status on.

    Attributes:
        exponent, mantissa: The two fields, as signed integers.
    """

    exponent: int
    mantissa: int

    @classmethod
    def encode(cls, value: float) -> TeachingFloat:
        """Return the word whose mantissa is 0.5 or more in size, if any is, cut toward zero.

        Args:
            value: The number to encode.
        """
        value = params.read("value", params.REAL, value, {})
        exponent = math.frexp(value)[1]
        if exponent > _GREATEST_EXPONENT + 1:
            return cls(_GREATEST_EXPONENT, _MANTISSA_ONE)  # an overflow
        held = min(max(exponent, _LEAST_EXPONENT), _GREATEST_EXPONENT)
        mantissa = math.trunc(math.ldexp(value, _MANTISSA_FRAC - held))
        if value and not mantissa:
            return cls(exponent, 0)  # an underflow
        return cls(held, mantissa)

    @classmethod
    def decode(cls, bits: str) -> TeachingFloat:
        """Return the number that a string of `bits` stands for."""
        digits = _digits(bits, (16,), "16")
        return cls(_signed(digits[:4]), _signed(digits[4:]))

    @property
    def status(self) -> str:
        """One of "ok", "overflow" and "underflow"."""
        if (
            self.exponent > _GREATEST_EXPONENT
            or not -_MANTISSA_ONE <= self.mantissa < _MANTISSA_ONE
        ):
            return "overflow"
        return "underflow" if self.exponent < _LEAST_EXPONENT else "ok"

    @property
    def value(self) -> float | None:
        """The number that the word stands for."""
        if self.status != "ok":
            return None
        return math.ldexp(self.mantissa, self.exponent - _MANTISSA_FRAC)

    @property
    def bits(self) -> str | None:
        """The word as a string of binary digits."""
        fields = f"{_binary(self.exponent, 4)} {_binary(self.mantissa, 12)}"
        return fields if self.status == "ok" else None

    def _result(self, other: TeachingFloat, exponent: int, mantissa: int) -> TeachingFloat:
        for operand in (self, other):
            if operand.status != "ok":
                return operand
        return TeachingFloat(exponent, mantissa)

    def _sum(self, other: TeachingFloat, sign: int) -> TeachingFloat:
        exponent = max(self.exponent, other.exponent)
        a = self.mantissa >> (exponent - self.exponent)
        b = other.mantissa >> (exponent - other.exponent)
        return self._result(other, exponent, a + sign * b)

    def __add__(self, other: TeachingFloat) -> TeachingFloat:
        return self._sum(other, 1)

    def __sub__(self, other: TeachingFloat) -> TeachingFloat:
        return self._sum(other, -1)

    def __mul__(self, other: TeachingFloat) -> TeachingFloat:
        mantissa = math.trunc(self.mantissa * other.mantissa / _MANTISSA_ONE)
        return self._result(other, self.exponent + other.exponent, mantissa)

    def __truediv__(self, other: TeachingFloat) -> TeachingFloat:
        if other.mantissa:
            mantissa = math.trunc(self.mantissa * _MANTISSA_ONE / other.mantissa)
        else:
            mantissa = _MANTISSA_ONE  # an overflow
        return self._result(other, self.exponent - other.exponent, mantissa)


@dataclass(frozen=True)
class IeeeFloat:
    """An IEEE 754 number of `length` 32 or 64 bits, whose pattern is the unsigned integer `raw`.

    ``+``, ``-``, ``*`` and ``/`` round to nearest, ties to even, in the longer of the two formats.
    """

    raw: int
    length: int

    @classmethod
    def encode(cls, value: float, length: int = 32) -> IeeeFloat:
        """Return the nearest number; beyond the largest that is an infinity.

        Args:
            value: The number to encode.
            length: The length of the word in bits.
        """
        size = Format(length, None).bits // 8
        is_nan = value != value
        if not is_nan:
            value = params.read("value", params.BOUND, value, {})
        with np.errstate(all="ignore"):
            return cls(int(np.array(value, f"f{size}").view(f"u{size}")), length)

    @classmethod
    def decode(cls, bits: str) -> IeeeFloat:
        """Return the number that a string of `bits` stands for."""
        digits = _digits(bits, (32, 64), "32 or 64")
        return cls(int(digits, 2), len(digits))

    @property
    def _number(self) -> Any:
        return np.array(self.raw, f"u{self.length // 8}").view(f"f{self.length // 8}")

    @property
    def value(self) -> float:
        """The number that the word stands for."""
        return float(self._number)

    @property
    def bits(self) -> str:
        """The sign, the exponent and the fraction, with a space between them."""
        digits = _binary(self.raw, self.length)
        fraction_start = 1 + _IEEE_EXPONENT_BITS[self.length]
        return f"{digits[0]} {digits[1:fraction_start]} {digits[fraction_start:]}"

    @property
    def kind(self) -> str:
        """One of "zero", "subnormal", "normal", "infinity" and "nan"."""
        _, exponent, fraction = self.bits.split()
        if "1" not in exponent:
            return "subnormal" if "1" in fraction else "zero"
        if "0" not in exponent:
            return "nan" if "1" in fraction else "infinity"
        return "normal"

    def _result(self, operation: Callable[[Any, Any], Any], other: IeeeFloat) -> IeeeFloat:
        with np.errstate(all="ignore"):
            result = float(operation(self._number, other._number))
        return self.encode(result, max(self.length, other.length))

    def __add__(self, other: IeeeFloat) -> IeeeFloat:
        return self._result(operator.add, other)

    def __sub__(self, other: IeeeFloat) -> IeeeFloat:
        return self._result(operator.sub, other)

    def __mul__(self, other: IeeeFloat) -> IeeeFloat:
        return self._result(operator.mul, other)

    def __truediv__(self, other: IeeeFloat) -> IeeeFloat:
        return self._result(operator.truediv, other)
