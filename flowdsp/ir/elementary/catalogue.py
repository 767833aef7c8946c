"""The elementary functions by name: their values on numbers, and their steps for a back end."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from flowdsp.ir.elementary import exponentials, logarithms, trigonometry
from flowdsp.ir.elementary.series import Precision
from flowdsp.ir.elementary.terms import (
    Real,
    RecordedTerm,
    StepKind,
    choose,
    copysign,
    equal,
    floor,
    leading_bits,
    sqrt,
)

#: A name with this ending is the function with shorter polynomials, for a float32 result.
SINGLE_SUFFIX = "_single"
#: The one function that is left to the C library, for its rare cases. Its result is exact.
LIBRARY_REMAINDER = "fmod"
_LARGE, _SMALL = 2.0**500, 2.0**-500


class ElementaryFunction(NamedTuple):
    """A definition takes the arguments and then a `Precision`.

    Attributes:
        is_usual: If given, where `usual` applies. Elsewhere the slower `rare` does.
        rare: None stands for the C library's function.
    """

    arguments: int
    usual: Callable[..., Real]
    is_usual: Callable[..., Real] | None = None
    rare: Callable[..., Real] | None = None


def _hypot(x: Real, y: Real, precision: Precision) -> Real:
    return sqrt(x * x + y * y)


def _squares_are_in_range(x: Real, y: Real) -> Real:
    size = abs(x) + abs(y)
    return (size < _LARGE) & ((size > _SMALL) | equal(size, 0.0))


def _scaled_hypot(x: Real, y: Real, precision: Precision) -> Real:
    scale = choose(abs(x) + abs(y) < 1, 2.0**600, 2.0**-600)
    has_infinity = equal(abs(x), math.inf) | equal(abs(y), math.inf)
    return choose(has_infinity, math.inf, _hypot(x * scale, y * scale, precision) / scale)


def _remainder(x: Real, y: Real, precision: Precision) -> Real:
    """C's fmod. Both halves of y have exact products with a short quotient."""
    a, b = abs(x), abs(y)
    quotient = floor(a / b)
    head = leading_bits(b, 26)
    rest = (a - quotient * head) - quotient * (b - head)
    return copysign(choose(rest < 0, rest + b, rest), x)  # the quotient may have been rounded up


def _has_short_quotient(x: Real, y: Real) -> Real:
    return (abs(x) < abs(y) * 2.0**26) & (abs(y) < _LARGE)


def _periodic(definition: Callable[..., Real]) -> ElementaryFunction:
    return ElementaryFunction(
        1,
        functools.partial(definition, trigonometry.moderate_angle),
        lambda x: abs(x) < trigonometry.MODERATE_ANGLE,
        functools.partial(definition, trigonometry.huge_angle),
    )


def _module_functions(module: Any, names: str) -> dict[str, ElementaryFunction]:
    return {name: ElementaryFunction(1, getattr(module, name)) for name in names.split()}


FUNCTIONS: dict[str, ElementaryFunction] = {
    **_module_functions(exponentials, "exp expm1 sinh cosh tanh"),
    **_module_functions(logarithms, "log log2 log10 log1p asinh acosh atanh"),
    **_module_functions(trigonometry, "asin acos atan"),
    "sin": _periodic(trigonometry.sin),
    "cos": _periodic(trigonometry.cos),
    "tan": _periodic(trigonometry.tan),
    "atan2": ElementaryFunction(
        2,
        trigonometry.moderate_atan2,
        lambda y, x: abs(x) + abs(y) < _LARGE,
        trigonometry.huge_atan2,
    ),
    "pow": ElementaryFunction(2, logarithms.power),
    "hypot": ElementaryFunction(2, _hypot, _squares_are_in_range, _scaled_hypot),
    "fmod": ElementaryFunction(2, _remainder, _has_short_quotient),
}


def _function_and_precision(name: str) -> tuple[ElementaryFunction, Precision]:
    precision = Precision.SINGLE if name.endswith(SINGLE_SUFFIX) else Precision.DOUBLE
    return FUNCTIONS[name.removesuffix(SINGLE_SUFFIX)], precision


def evaluate(name: str, *given: Any) -> Any:
    """Return a function of doubles, or of arrays of them. NumPy's warnings must be off."""
    function, precision = _function_and_precision(name)
    arguments = [np.asarray(each, np.float64)[()] for each in np.broadcast_arrays(*given)]
    result = function.usual(*arguments, precision)
    if function.is_usual is None:
        return result
    is_usual = function.is_usual(*arguments)
    if is_usual.all():
        return result
    rare = function.rare(*arguments, precision) if function.rare else np.fmod(*arguments)
    return choose(is_usual, result, rare)


class Routine(NamedTuple):
    """The steps of a function, for a back end to render.

    Attributes:
        terms: The steps after the arguments, in order.
        is_usual: If given, the term that says whether `result` is right.
    """

    arguments: list[RecordedTerm]
    terms: list[RecordedTerm]
    result: RecordedTerm
    is_usual: RecordedTerm | None


@functools.cache
def routines(name: str) -> tuple[Routine, Routine | None]:
    """Return the steps for the usual arguments and, unless the C library has them, for the rest."""
    function, precision = _function_and_precision(name)
    usual = _recorded(function.usual, function.is_usual, function.arguments, precision)
    if function.rare is None:
        return usual, None
    return usual, _recorded(function.rare, None, function.arguments, precision)


def _recorded(
    definition: Callable[..., Real],
    guard: Callable[..., Real] | None,
    count: int,
    precision: Precision,
) -> Routine:
    record: list[RecordedTerm] = []
    arguments = [RecordedTerm(StepKind.ARGUMENT, (), record) for _ in range(count)]
    is_usual = guard(*arguments) if guard else None
    result = definition(*arguments, precision)
    needed = {result, is_usual}
    for term in reversed(record):
        if term in needed:
            needed.update(each for each in term.operands if isinstance(each, RecordedTerm))
    return Routine(arguments, [term for term in record[count:] if term in needed], result, is_usual)
