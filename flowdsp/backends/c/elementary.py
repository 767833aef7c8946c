"""The elementary functions as C, with the very steps that the engines take.

So exported code gives the simulation's bits, whatever maths library it is linked with.
"""

from __future__ import annotations

import functools
import math

from flowdsp.ir.elementary.catalogue import FUNCTIONS, SINGLE_SUFFIX, Routine, routines
from flowdsp.ir.elementary.terms import CONDITIONS, RecordedTerm, StepKind

_PREFIX = "portable_"
#: The names that the functions have in C.
NAMES = frozenset(_PREFIX + name + suffix for name in FUNCTIONS for suffix in ("", SINGLE_SUFFIX))
#: Their slow versions, for rare arguments, have this ending.
RARE_SUFFIX = "_rare"
_TEMPLATES = {
    StepKind.ADD: "{} + {}",
    StepKind.SUB: "{} - {}",
    StepKind.MUL: "{} * {}",
    StepKind.DIV: "{} / {}",
    StepKind.NEG: "-{}",
    StepKind.ABS: "fabs({})",
    StepKind.SQRT: "sqrt({})",
    StepKind.FLOOR: "floor({})",
    StepKind.RINT: "rint({})",
    StepKind.COPYSIGN: "copysign({}, {})",
    StepKind.LESS: "{} < {}",
    StepKind.AT_MOST: "{} <= {}",
    StepKind.EQUAL: "{} == {}",
    StepKind.BOTH: "{} && {}",
    StepKind.EITHER: "{} || {}",
    StepKind.CHOOSE: "{} ? {} : {}",
    StepKind.POWER_OF_TWO: "power_of_two({})",
    StepKind.EXPONENT: "exponent_of({})",
    StepKind.MANTISSA: "mantissa_of({})",
    StepKind.LOOK_UP: "table[(int){}]",
}


def c_name(name: str) -> str:
    """Return what exported code calls a function. C's own fmod is exact, so that serves."""
    return "fmod" if name.removesuffix(SINGLE_SUFFIX) == "fmod" else _PREFIX + name


@functools.cache
def definitions(function: str) -> list[str]:
    """Return the text of one of `NAMES`, after that of its slow version if it has one."""
    name = function.removeprefix(_PREFIX)
    usual, *rare = routines(name)
    precision = "to float32 precision" if name.endswith(SINGLE_SUFFIX) else "within 2 ulp"
    comment = (
        f"/* {name.removesuffix(SINGLE_SUFFIX)}, {precision}, with the same bits everywhere. */"
    )
    slow = [_function(function + RARE_SUFFIX, routine) for routine in rare]
    return [*slow, f"{comment}\n{_function(function, usual)}"]


def _function(name: str, routine: Routine) -> str:
    variables = dict(zip(routine.arguments, "ab", strict=False))
    arguments = ", ".join(variables.values())
    head = f"static double {name}({', '.join(f'double {each}' for each in variables.values())})"
    body = []
    for table in {term.detail for term in routine.terms if term.step == StepKind.LOOK_UP}:
        rows = [", ".join(map(_number, table[at : at + 8])) for at in range(0, len(table), 8)]
        body += ["static const double table[] = {", *(f"    {row}," for row in rows), "};"]
    for number, term in enumerate(routine.terms):
        operands = [
            variables[x] if isinstance(x, RecordedTerm) else _number(x) for x in term.operands
        ]
        if term.step == StepKind.LEADING_BITS:
            value = f"masked({operands[0]}, UINT64_C(0x{term.detail:X}))"
        else:
            value = _TEMPLATES[term.step].format(*operands)
        variables[term] = f"t{number}"
        body.append(f"const {'int' if term.step in CONDITIONS else 'double'} t{number} = {value};")
        if term is routine.applies:
            body.append(f"if (!t{number}) return {name}{RARE_SUFFIX}({arguments});")
    body.append(f"return {variables[routine.result]};")
    return "\n".join([head, "{", *(f"    {line}" for line in body), "}"])


def _number(number: float) -> str:
    if math.isnan(number):
        return "(double)NAN"
    if math.isinf(number):
        return "(double)INFINITY" if number > 0 else "-(double)INFINITY"
    return repr(number)
