"""The passes of `flowdsp.ir.fft` as C functions, one for each radix, and the calls of them."""

from __future__ import annotations

import functools

from flowdsp.backends.c.formatting import braced, function
from flowdsp.ir import fft

_PASS, _LAST_PASS = "fft_radix", "fft_last_radix"
#: The names that the functions have in C.
NAMES = frozenset(f"{stem}{radix}" for stem in (_PASS, _LAST_PASS) for radix in fft.RADICES)


def call(step: fft.FftPass, sequences: int, source: str, target: str, twiddles: str | None) -> str:
    """Return the statement for one pass. The last has no table of twiddle factors."""
    stride = step.stride * sequences
    if twiddles is None:
        return f"{_LAST_PASS}{step.radix}({source}, {target}, {stride});"
    return f"{_PASS}{step.radix}({source}, {target}, {twiddles}, {step.length}, {stride});"


class _Variable:
    """A value whose arithmetic adds a line of C, which gives the result a name of its own."""

    def __init__(self, lines: list[str], text: str) -> None:
        self.lines = lines
        self.name = f"t{len(lines)}"
        lines.append(f"const double {self.name} = {text};")

    def _with(self, sign: str, other: _Variable | float) -> _Variable:
        operand = other.name if isinstance(other, _Variable) else repr(other)
        return _Variable(self.lines, f"{self.name} {sign} {operand}")

    def __add__(self, other: _Variable) -> _Variable:
        return self._with("+", other)

    def __sub__(self, other: _Variable) -> _Variable:
        return self._with("-", other)

    def __mul__(self, other: _Variable | float) -> _Variable:
        return self._with("*", other)


def _butterfly(radix: int, has_twiddles: bool) -> list[str]:
    lines: list[str] = []

    def pair(re: str, im: str) -> fft.Pair:
        return _Variable(lines, re), _Variable(lines, im)

    operands = [pair(f"x[{j} * leg]", f"x[{radix + j} * leg]") for j in range(radix)]
    twiddles = None
    if has_twiddles:
        rows = range(0, 2 * (radix - 1), 2)
        twiddles = [pair(f"w[{row} * length]", f"w[{row + 1} * length]") for row in rows]
    for k, (re, im) in enumerate(fft.butterfly(operands, twiddles)):
        lines.append(f"y[{k} * stride] = {re.name};")
        lines.append(f"y[{k} * stride + {radix} * leg] = {im.name};")
    return lines


@functools.cache
def definition(name: str) -> str:
    """Return the text of one of `NAMES`."""
    is_last = name.startswith(_LAST_PASS)
    radix = int(name.removeprefix(_LAST_PASS if is_last else _PASS))
    body = braced("for (size_t q = 0; q < stride; q++, x++, y++)", _butterfly(radix, not is_last))
    if is_last:
        note = "The last pass of an FFT, which needs no twiddle factors."
        arguments = "const double *x, double *y, size_t stride"
        body = ["const size_t leg = stride;", *body]
    else:
        note = "One pass of Stockham's FFT. An array holds all real parts, then all imaginary ones."
        arguments = "const double *x, double *y, const double *w, size_t length, size_t stride"
        rows = f"for (size_t p = 0; p < length; p++, w++, y += {radix - 1} * stride)"
        body = ["const size_t leg = length * stride;", *braced(rows, body)]
    return "\n".join([f"/* {note} */", *function(f"static void {name}({arguments})", body)])
