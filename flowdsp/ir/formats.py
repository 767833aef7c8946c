"""Number formats, and the rounding and overflow that bring a value into one."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.ir import arithmetic as calc
from flowdsp.ir.frames import apply
from flowdsp.ir.nodes import Node, const, integer
from flowdsp.ir.operations import Op
from flowdsp.ir.types import FLAG, REAL, SINGLE, Fixed, Float, Number

ROUNDINGS = ("floor", "toward_zero", "nearest", "half_up", "half_even")
#: "modular" wraps by design, as a CIC filter's registers do, so it is not counted as an overflow.
OVERFLOWS = ("saturate", "wrap", "modular")
_FIELDS = ("bits", "frac", "rounding", "overflow")
_HOW = "Write Q15, Q31, int16, float32 or {bits: 16, frac: 15}."
_ROUNDING_OPS = {
    "floor": Op.FLOOR,
    "toward_zero": Op.TRUNC,
    "nearest": Op.ROUND,
    "half_even": Op.RINT,
}

#: A double rounds no quotient of words this long across a step of the result.
_DOUBLE_BITS = 52


def _check_range(field: str, value: Any, low: int, high: int) -> None:
    if not (isinstance(value, int) and low <= value <= high):
        raise FlowError(
            f"a format cannot have {field} = {brief(value)}",
            f"Use a whole number from {low} to {high}.",
        )


@dataclass(frozen=True)
class Format:
    """A two's complement word of `bits` bits, sign included, that holds value * 2**frac.

    A `frac` of None stands for floating point, of 32 or 64 bits.
    """

    bits: int
    frac: int | None = 0
    rounding: str = "nearest"
    overflow: str = "saturate"

    def __post_init__(self) -> None:
        _check_range("bits", self.bits, 2, 64)
        if self.frac is not None:
            _check_range("frac", self.frac, -256, 256)
        for field, known in (("rounding", ROUNDINGS), ("overflow", OVERFLOWS)):
            if (value := getattr(self, field)) not in known:
                raise FlowError(f"unknown {field} {brief(value)}", suggest(value, known))
        if self.frac is None and self.bits not in (32, 64):
            raise FlowError(f"there is no floating-point format of {self.bits} bits", _HOW)

    @classmethod
    def parse(cls, spec: Any) -> Format:
        """Read a format as graph files write it."""
        if isinstance(spec, Format):
            return spec
        if isinstance(spec, Mapping):
            for key in spec:
                if key not in _FIELDS:
                    raise FlowError(f"a format has no field {brief(key)}", suggest(key, _FIELDS))
            if "bits" not in spec:
                raise FlowError("the format lacks 'bits'", _HOW)
            whole = {k: int(v) for k, v in spec.items() if isinstance(v, float) and v.is_integer()}
            return cls(**{**spec, **whole})
        name = spec.strip().lower() if isinstance(spec, str) else ""
        if not (match := re.fullmatch(r"(q|int|float)-?([0-9]{1,2})", name)):
            raise FlowError(f"{brief(spec)} is not a format", _HOW)
        kind, digits = match[1], int(match[2])
        if kind == "q":
            return cls(bits=digits + 1, frac=digits)
        return cls(bits=digits, frac=0 if kind == "int" else None)

    def spec(self) -> str | dict[str, Any]:
        """Return the format as graph files write it."""
        if self.frac is None:
            return f"float{self.bits}"
        usual = {"rounding": "nearest", "overflow": "saturate"}
        return {key: getattr(self, key) for key in _FIELDS if getattr(self, key) != usual.get(key)}

    @property
    def number(self) -> Number:
        if self.frac is None:
            return SINGLE if self.bits == 32 else REAL
        return Fixed.word(self.bits, self.frac)


def round_to(x: Node, rounding: str, frac: int = 0) -> Node:
    """Round fixed point to `frac` fraction bits, or floating point to a whole number."""
    if isinstance(x.type, Float):
        if rounding != "half_up":
            return apply(_ROUNDING_OPS[rounding], [x], x.type)
        below = apply(Op.FLOOR, [x], x.type)
        return calc.add(below, calc.compare(Op.LE, const(0.5), calc.sub(x, below)))
    fine = x.type.frac
    if fine <= frac or rounding == "floor":
        return calc.rescale(x, frac)
    # Every other rule adds a bias of about half a step, and then rounds down.
    half = 1 << (fine - frac - 1)
    if rounding == "half_up":
        bias = integer(half, fine)
    elif rounding == "half_even":
        odd = calc.bitwise(Op.AND, calc.rescale(x, frac), integer(1, frac))
        bias = calc.add(calc.retype(odd, Fixed(0, 1, fine)), integer(half - 1, fine))
    else:
        below_zero, otherwise = (half - 1, half) if rounding == "nearest" else (2 * half - 1, 0)
        negative = calc.compare(Op.LT, x, integer(0))
        bias = calc.select(negative, integer(below_zero, fine), integer(otherwise, fine))
    return calc.rescale(calc.add(x, bias), frac)


def quantize(x: Node, form: Format) -> tuple[Node, Node | None]:
    """Return the value in a format, and a flag for overflow unless there can be none."""
    if form.overflow == "modular":
        return quantize(x, replace(form, overflow="wrap"))[0], None
    word = form.number
    if isinstance(word, Float):
        return calc.cast(x, word), None
    if isinstance(x.type, Float):
        return _quantize_real(calc.cast(x, REAL), form, word)
    x = round_to(x, form.rounding, word.frac)
    if word.low <= x.fixed.low and x.fixed.high <= word.high:
        return calc.retype(x, word), None
    if form.overflow == "wrap":
        fitted = apply(Op.WRAP, [x], word)
    else:
        fitted = calc.retype(calc.clamp(x, word.low, word.high), word)
    return fitted, calc.compare(Op.NE, fitted, x)


def integer_quotient(a: Node, b: Node, form: Format) -> Node | None:
    """Return a / b by integer division, with just enough bits to round correctly to a format.

    `quantize` makes the same word of it as of the quotient in doubles. Where that could not be
    promised, the result is None.
    """
    if not isinstance(a.type, Fixed) or not isinstance(b.type, Fixed):
        return None
    if form.frac is None or form.overflow != "saturate":
        return None
    places = form.frac + 1 + b.type.frac - a.type.frac
    if max(a.type.bits + max(places, 0), b.type.bits + max(-places, 0), form.bits) > _DOUBLE_BITS:
        return None
    top = calc.shift_by(calc.retype(a, a.type._replace(frac=0)), max(places, 0))
    bottom = calc.shift_by(calc.retype(b, b.type._replace(frac=0)), max(-places, 0))
    zero = integer(0)
    # The quotient has one bit more than the format. A further bit says whether anything remains.
    halves = calc.floor_divide(top, bottom)
    remains = calc.compare(Op.NE, calc.modulo(top, bottom), zero)
    quarters = calc.add(calc.shift_by(halves, 1), remains)
    # Dividing by 0 saturates, as an infinity would, and 0 / 0 gives 0.
    sign = calc.sub(calc.compare(Op.LT, zero, top), calc.compare(Op.LT, top, zero))
    beyond = calc.shift_by(sign, form.bits + 2)
    quarters = calc.select(calc.compare(Op.EQ, bottom, zero), beyond, quarters)
    return calc.retype(quarters, quarters.fixed._replace(frac=form.frac + 2))


def _quantize_real(x: Node, form: Format, word: Fixed) -> tuple[Node, Node]:
    raw = round_to(calc.mul(x, const(2.0**word.frac)), form.rounding)
    low, high = const(word.low), const(-word.low)
    fits = apply(Op.AND, (calc.compare(Op.LE, low, raw), calc.compare(Op.LT, raw, high)), FLAG)
    if form.overflow == "wrap":
        turn = const(2.0**word.bits)
        # Every step is exact: a power of two divides, and the differences are small.
        raw = calc.sub(raw, calc.mul(apply(Op.TRUNC, [calc.div(raw, turn)], REAL), turn))
        raw = calc.select(calc.compare(Op.LE, high, raw), calc.sub(raw, turn), raw)
        raw = calc.select(calc.compare(Op.LT, raw, low), calc.add(raw, turn), raw)
    return apply(Op.TO_INT, [raw], word), calc.compare(Op.EQ, fits, integer(0))
