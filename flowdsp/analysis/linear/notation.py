"""From the coefficients b and a to H(z) or the difference equation, as text or as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flowdsp.design.coefficients import Array
from flowdsp.model import params

#: A real or an imaginary part this small beside the whole number is not written.
_NEGLIGIBLE = 1e-14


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
        text = f"{c.real + 0.0:.{self.digits}g}"  # Adding 0.0 turns -0 into 0.
        if abs(c.imag) > _NEGLIGIBLE * abs(c):
            imaginary = f"{abs(c.imag):.{self.digits}g}j"
            if abs(c.real) > _NEGLIGIBLE * abs(c):
                text = f"({text} {'-' if c.imag < 0 else '+'} {imaginary})"
            else:
                text = f"-{imaginary}" if c.imag < 0 else imaginary
        if self.latex:
            return re.sub(r"e([+-]\d+)", lambda m: rf" \cdot 10^{{{int(m[1])}}}", text)
        return text

    def signed(self, coefficients: Array, variable: Callable[[int], str]) -> list[str]:
        """Return the terms that are not 0, each with its sign in front.

        Args:
            variable: Gives what the coefficient of a lag multiplies, such as "z^-2" or "x(n-2)".
        """
        space = r"\," if self.latex else " "

        def term(lag: int) -> str:
            text = self.number(complex(coefficients[lag]))
            sign = "-" if text.startswith("-") else "+"
            size = text.removeprefix("-")
            if not variable(lag):
                return f"{sign} {size}"
            if size == "1":
                return f"{sign} {variable(lag)}"
            return f"{sign} {size}{space}{variable(lag)}"

        lags = np.flatnonzero(coefficients).tolist()
        if self.terms is None or len(lags) <= self.terms:
            return list(map(term, lags))
        dots = r"+ \cdots" if self.latex else "+ ..."
        return [*map(term, lags[: self.terms - 1]), dots, term(lags[-1])]


def _joined(terms: list[str]) -> str:
    """Return signed terms as a sum, which begins with "a" for "+ a" and with "-a" for "- a"."""
    if not terms:
        return "0"
    text = " ".join(terms)
    if text.startswith("- "):
        return "-" + text.removeprefix("- ")
    return text.removeprefix("+ ")


def difference_equation(b: Array, a: Array, style: Style) -> str:
    def sample(name: str) -> Callable[[int], str]:
        return lambda k: f"{name}(n-{k})" if k else f"{name}(n)"

    terms = style.signed(b, sample("x")) + style.signed(np.r_[0, -a[1:]], sample("y"))
    return f"y(n) = {_joined(terms)}"


def ratio(b: Array, a: Array, style: Style) -> str:
    def power(lag: int) -> str:
        if lag == 0:
            return ""
        return f"z^{{-{lag}}}" if style.latex else f"z^-{lag}"

    b_terms, a_terms = style.signed(b, power), style.signed(a, power)
    numerator, denominator = _joined(b_terms), _joined(a_terms)
    if len(a_terms) == 1:
        return numerator
    if style.latex:
        return rf"\frac{{{numerator}}}{{{denominator}}}"
    if len(b_terms) > 1:
        numerator = f"({numerator})"
    return f"{numerator} / ({denominator})"
