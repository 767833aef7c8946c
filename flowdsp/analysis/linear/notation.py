"""Transfer functions and difference equations as text and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flowdsp.design.coefficients import Array
from flowdsp.model import params


@dataclass
class Style:
    """How to write: the notation, the significant digits, and the most terms of one sum."""

    latex: bool = False
    digits: int = 6
    terms: int | None = None

    def __post_init__(self) -> None:
        self.digits = params.read("digits", params.integer(1, 17), self.digits, {})
        self.terms = params.read("terms", params.optional(params.integer(2)), self.terms, {})

    def number(self, c: complex) -> str:
        text = f"{c.real + 0.0:.{self.digits}g}"
        if abs(c.imag) > 1e-14 * abs(c):
            imaginary = f"{abs(c.imag):.{self.digits}g}j"
            if abs(c.real) > 1e-14 * abs(c):
                text = f"({text} {'-' if c.imag < 0 else '+'} {imaginary})"
            else:
                text = f"-{imaginary}" if c.imag < 0 else imaginary
        if self.latex:
            return re.sub(r"e([+-]\d+)", lambda m: rf" \cdot 10^{{{int(m[1])}}}", text)
        return text

    def signed(self, coefficients: Array, unit: Callable[[int], str]) -> list[str]:
        """Return the terms that are not 0, each with its sign in front."""

        def term(k: int) -> str:
            text = self.number(complex(coefficients[k]))
            sign, size = ("-", text[1:]) if text[0] == "-" else ("+", text)
            parts = [unit(k)] if size == "1" and unit(k) else [size, unit(k)]
            return f"{sign} " + (r"\," if self.latex else " ").join(filter(None, parts))

        lags = np.flatnonzero(coefficients).tolist()
        if self.terms is None or len(lags) <= self.terms:
            return list(map(term, lags))
        dots = r"+ \cdots" if self.latex else "+ ..."
        return [*map(term, lags[: self.terms - 1]), dots, term(lags[-1])]


def _joined(terms: list[str]) -> str:
    return re.sub(r"^\+ |(?<=^-) ", "", " ".join(terms)) or "0"


def difference_equation(b: Array, a: Array, style: Style) -> str:
    def sample(name: str) -> Callable[[int], str]:
        return lambda k: f"{name}(n-{k})" if k else f"{name}(n)"

    terms = style.signed(b, sample("x")) + style.signed(np.r_[0, -a[1:]], sample("y"))
    return f"y(n) = {_joined(terms)}"


def ratio(b: Array, a: Array, style: Style) -> str:
    def power(k: int) -> str:
        return "" if not k else f"z^{{-{k}}}" if style.latex else f"z^-{k}"

    above, below = style.signed(b, power), style.signed(a, power)
    top, bottom = _joined(above), _joined(below)
    if len(below) == 1:
        return top
    if style.latex:
        return rf"\frac{{{top}}}{{{bottom}}}"
    return f"({top}) / ({bottom})" if len(above) > 1 else f"{top} / ({bottom})"
