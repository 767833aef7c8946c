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


class Method(NamedTuple):
    """One way to work a function out.

    Attributes:
        definition: It takes the arguments and then a `Precision`. None stands for the C library.
        applies: For which arguments it is right, unless it is for all.
    """

    definition: Callable[..., Real] | None
    applies: Callable[..., Real] | None = None


class ElementaryFunction(NamedTuple):
    """The first of its methods that applies gives the result, so the quickest comes first."""

    arguments: int
    methods: list[Method]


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


def _remainder_by_subtraction(x: Real, y: Real, precision: Precision) -> Real:
    """A phase that is wrapped at every step is less than two periods."""
    return choose(x < y, x, x - y)


def _is_within_two_periods(x: Real, y: Real) -> Real:
    return (x >= 0) & (x < y + y) & (y < _LARGE)


def _periodic(definition: Callable[..., Real]) -> ElementaryFunction:
    moderate = Method(
        functools.partial(definition, trigonometry.moderate_angle),
        lambda x: abs(x) < trigonometry.MODERATE_ANGLE,
    )
    huge = Method(functools.partial(definition, trigonometry.huge_angle))
    return ElementaryFunction(1, [moderate, huge])


def _module_functions(module: Any, names: str) -> dict[str, ElementaryFunction]:
    return {name: ElementaryFunction(1, [Method(getattr(module, name))]) for name in names.split()}


def _logarithm(definition: Callable[..., Real]) -> ElementaryFunction:
    normal = Method(functools.partial(definition, logarithms.NORMAL), logarithms.is_normal)
    return ElementaryFunction(1, [normal, Method(functools.partial(definition, logarithms.ANY))])


FUNCTIONS: dict[str, ElementaryFunction] = {
    **_module_functions(exponentials, "expm1 sinh cosh tanh"),
    **_module_functions(logarithms, "log1p asinh acosh atanh"),
    **_module_functions(trigonometry, "asin acos atan"),
    "exp": ElementaryFunction(
        1, [Method(exponentials.moderate_exp, exponentials.is_moderate), Method(exponentials.exp)]
    ),
    "log": _logarithm(logarithms.log),
    "log2": _logarithm(logarithms.log2),
    "log10": _logarithm(logarithms.log10),
    "sin": _periodic(trigonometry.sin),
    "cos": _periodic(trigonometry.cos),
    "tan": _periodic(trigonometry.tan),
    "atan2": ElementaryFunction(
        2,
        [
            Method(trigonometry.moderate_atan2, lambda y, x: abs(x) + abs(y) < _LARGE),
            Method(trigonometry.huge_atan2),
        ],
    ),
    "pow": ElementaryFunction(
        2,
        [Method(logarithms.moderate_power, logarithms.is_moderate_power), Method(logarithms.power)],
    ),
    "hypot": ElementaryFunction(2, [Method(_hypot, _squares_are_in_range), Method(_scaled_hypot)]),
    "fmod": ElementaryFunction(
        2,
        [
            Method(_remainder_by_subtraction, _is_within_two_periods),
            Method(_remainder, _has_short_quotient),
            Method(None),
        ],
    ),
}


def _function_and_precision(name: str) -> tuple[ElementaryFunction, Precision]:
    precision = Precision.SINGLE if name.endswith(SINGLE_SUFFIX) else Precision.DOUBLE
    return FUNCTIONS[name.removesuffix(SINGLE_SUFFIX)], precision


def evaluate(name: str, *given: Any) -> Any:
    """Return a function of doubles, or of arrays of them. NumPy's warnings must be off."""
    function, precision = _function_and_precision(name)
    arguments = [np.asarray(each, np.float64)[()] for each in np.broadcast_arrays(*given)]
    return _by_methods(function.methods, arguments, precision)


def _by_methods(methods: list[Method], arguments: list[Any], precision: Precision) -> Any:
    definition, applies = methods[0]
    result = definition(*arguments, precision) if definition else np.fmod(*arguments)
    is_right = applies(*arguments) if applies else np.True_
    if is_right.all():
        return result
    return choose(is_right, result, _by_methods(methods[1:], arguments, precision))


class Routine(NamedTuple):
    """The steps of a method, for a back end to render.

    Attributes:
        terms: The steps after the arguments, in order.
        applies: If given, the term that says whether `result` is right.
    """

    arguments: list[RecordedTerm]
    terms: list[RecordedTerm]
    result: RecordedTerm
    applies: RecordedTerm | None

    @property
    def has_table(self) -> bool:
        return any(term.step == StepKind.LOOK_UP for term in self.terms)


@functools.cache
def routines(name: str) -> list[Routine]:
    """Return the steps of each method. If the last does not always apply, the C library follows."""
    function, precision = _function_and_precision(name)
    return [
        _recorded(definition, applies, function.arguments, precision)
        for definition, applies in function.methods
        if definition
    ]


def _recorded(
    definition: Callable[..., Real],
    guard: Callable[..., Real] | None,
    count: int,
    precision: Precision,
) -> Routine:
    record: list[RecordedTerm] = []
    arguments = [RecordedTerm(StepKind.ARGUMENT, (), record) for _ in range(count)]
    applies = guard(*arguments) if guard else None
    result = definition(*arguments, precision)
    needed = {result, applies}
    for term in reversed(record):
        if term in needed:
            needed.update(each for each in term.operands if isinstance(each, RecordedTerm))
    return Routine(arguments, [term for term in record[count:] if term in needed], result, applies)
