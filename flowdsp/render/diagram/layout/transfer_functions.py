"""From the coefficients of a small filter to its H(s) or H(z), set as a fraction.

Each function returns the lines of the fraction, or none if words must describe the filter.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from flowdsp.files import library
from flowdsp.model.graph import Graph
from flowdsp.model.specs import Spec
from flowdsp.render.diagram.layout import text
from flowdsp.render.diagram.layout.text import MINUS, Text, italic, line, sup

#: A polynomial may be this many pixels wide, and so many coefficients are worth trying.
_WIDEST, _MOST_COEFFICIENTS = 215, 16


def in_s(numerator: Any, denominator: Any, digits: int) -> list[Text]:
    """Set H(s), whose coefficients are in descending powers of s."""
    if not _are_few_numbers(numerator, denominator):
        return []
    above, below = (
        _polynomial(reversed(list(enumerate(np.ravel(each)[::-1]))), "s", digits)
        for each in (numerator, denominator)
    )
    return _fraction(above, below)


def in_z(b: Any, a: Any, digits: int) -> list[Text]:
    """Set H(z), whose coefficients are in rising powers of 1/z."""
    if not _are_few_numbers(b, a):
        return []
    above, below = (
        _polynomial(((-lag, value) for lag, value in enumerate(np.ravel(each))), "z", digits)
        for each in (b, a)
    )
    return _fraction(above, below)


def of_nested(spec: Spec, values: Mapping[str, Any], digits: int) -> list[Text]:
    """Set H(z) of a standard filter, from the values of its parameters."""
    graph = spec.definition
    if not isinstance(graph, Graph):
        is_plain_filter = spec.type == "filter" and "b" in values and values.keys() <= {"b", "a"}
        if is_plain_filter and np.size(values["b"]) + np.size(values.get("a", 1)) > 2:
            return in_z(values["b"], values.get("a", 1), digits)
        return []
    if not (graph.path and library.holds(graph.path)):  # a user's graph may have the same name
        return []
    known = {**graph.params, **values}
    if spec.type == "accumulator":
        return in_z([1], [1, -1], digits)
    if spec.type == "difference" and isinstance(known["length"], int) and known["length"] > 0:
        return [_polynomial([(0, 1), (-known["length"], -1)], "z", digits)]
    return []


def _are_few_numbers(*polynomials: Any) -> bool:
    arrays = [np.asarray(each) for each in polynomials]
    return all(
        array.dtype.kind in "iuf" and array.ndim < 2 and array.size <= _MOST_COEFFICIENTS
        for array in arrays
    )


def _polynomial(terms: Iterable[tuple[int, float]], letter: str, digits: int) -> Text:
    """Write a sum of terms, each given as its power and its coefficient."""
    written = line()
    for power, coefficient in terms:
        if coefficient == 0:
            continue
        if written.runs:
            sign = f" {MINUS} " if coefficient < 0 else " + "
        else:
            sign = MINUS if coefficient < 0 else ""
        size = "" if power and abs(coefficient) == 1 else text.number(abs(coefficient), digits)
        if power and "/" in str(size):
            size = line("(", size, ")")
        variable = line(italic(letter), sup(power) if power != 1 else "") if power else ""
        written = line(written, sign, size, variable)
    return written if written.runs else line("0")


def _fraction(above: Text, below: Text) -> list[Text]:
    if max(above.width, below.width) > _WIDEST:
        return []
    return [above] if str(below) == "1" else text.fraction(above, below)
