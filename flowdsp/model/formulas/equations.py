"""`equations`: from the text of some difference equations to a graph of formulas."""

from __future__ import annotations

import ast
import re
from collections import deque
from collections.abc import Iterator
from typing import Any

from flowdsp import limits
from flowdsp.errors import FlowError, brief, caller, located
from flowdsp.model import registry
from flowdsp.model.expression_functions import FUNCTIONS
from flowdsp.model.expressions import CONSTANTS, evaluate
from flowdsp.model.formulas.size import check_size
from flowdsp.model.formulas.syntax import (
    SAMPLE_NUMBER,
    TIME,
    Formula,
    literal_number,
    names_in,
    time_index,
)
from flowdsp.model.formulas.vocabulary import check_formulas
from flowdsp.model.formulas.wiring import wired
from flowdsp.model.graph import Graph, find_type, rate_in_hertz
from flowdsp.model.scopes import scope_of, unchecked_scope

#: An equals sign that is no part of a comparison.
_EQUATION = re.compile(r"\s*(?P<left>[^=]*?)\s*(?<![<>!])=(?!=)(?P<right>.*)", re.DOTALL)
_LEFT_SIDE = re.compile(r"(?P<name>[^\W\d]\w*)\s*(\[\s*n\s*\]|\(\s*n\s*\))?")
_PIECES = re.compile(r"""'[^'\n]*'|"[^"\n]*"|#[^\n]*|[^'"#;\n()\[\]]+|.""", re.DOTALL)
_NUMBER = r"(?>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?:[jJ]\b)?)"
#: A number before a name or a bracket. The first three lines match what is to be passed over.
_COEFFICIENT = re.compile(
    rf"""
    '[^']*' | "[^"]*"
    | \b0(?:[xX][\da-fA-F]+|[bB][01]+|[oO][0-7]+)\b
    | (?:[/%^]|\*\*) [-+\u2212\ ]* {_NUMBER}  # people read 1/2x and e^-2t in two ways
    | (?<![\w.]) (?P<number>{_NUMBER}) \ * (?!(?:if|else|and|or|not|for)\b) (?=[^\W\d_]|\()
    """,
    re.VERBOSE,
)


def equations(text: str, /, **params: Any) -> Graph:
    """Return the graph of some equations, such as ``"y = x + a * y[n-1]"``.

    Equations are split by ``;`` or new lines, and a left side is ``y``, ``y[n]`` or ``y(n)``.
    Names that nothing defines are the inputs, and the last signal defined is the output.

    Args:
        text: The equations.
        params: Values that the equations use. They become the graph's params, and `fs` its rate.
    """
    return graph_of_equations(text, params, caller())


def graph_of_equations(text: str, params: dict[str, Any], origin: str) -> Graph:
    """Like `equations`; errors name `origin` as the place of the text."""
    with located(None, origin):
        if not isinstance(text, str):
            raise FlowError(f"{brief(text)} is not a text", 'Write equations like "y = 2 * x".')
        if len(text) > limits.GRAPH_FILE_BYTES:
            raise FlowError("the equations are too long", "Put their numbers in params.")
        params = dict(params)
        graph = Graph("equations", params.pop("fs", None), params=params)
        graph.origin = origin
        formulas = _read(text, origin)
    if any(name in params for name in formulas):
        name = next(name for name in formulas if name in params)
        raise FlowError(f"'{name}' is both a signal and a param", "Rename one.", name, origin)
    rate = formulas.pop("fs", None)
    if not formulas:
        raise FlowError("there is only a rate", "Add an equation like y = sin(t).", None, origin)
    _move_constants_to_params(graph, formulas)
    if rate:
        with located("fs", origin):
            _set_rate(graph, rate)
    output = list(formulas)[-1]
    for name, shape in _inputs(graph, formulas).items():
        graph.input(name, shape=shape)
        graph.spec(name).origin = origin
    for name, formula in formulas.items():
        graph.formula(formula.text, name=name)
        graph.spec(name).origin = origin
    graph.output(output, output)
    check_formulas(graph)
    if graph.fs is not None or "fs" not in text + str(params):
        names = scope_of(graph, {}, graph.fs or 1)
        check_size(graph, names)
        wired(graph, names)  # so that mistakes show at once
    return graph


def _statements(text: str) -> Iterator[str]:
    """Split at each ``;`` and line end that is outside brackets and quotes, and drop comments."""
    statement = ""
    depth = 0
    for piece in _PIECES.findall(text):
        if piece == ";" or (piece == "\n" and depth <= 0):
            yield statement
            statement, depth = "", 0
        elif not piece.startswith("#"):
            statement += piece
            if piece in ("(", "["):
                depth += 1
            elif piece in (")", "]"):
                depth -= 1
    yield statement


def _read(text: str, origin: str) -> dict[str, Formula]:
    right_sides: dict[str, str] = {}
    name = ""
    for statement in filter(str.strip, _statements(text)):
        unfinished = name and right_sides[name].rstrip().endswith(tuple("+-*/^"))
        if name and (unfinished or statement.lstrip().startswith(tuple("+-*/"))):
            right_sides[name] += " " + statement.strip()
            continue
        equation = _EQUATION.fullmatch(statement)
        if not equation:
            raise FlowError(
                f"{brief(statement.strip())} is not an equation",
                "Write it like y = x + 0.5*y[n-1].",
            )
        left = _LEFT_SIDE.fullmatch(equation["left"])
        if not left:
            raise FlowError(
                f"the left side {brief(equation['left'])} is not the present sample of a signal",
                _fix_for_left_side(equation["left"]),
            )
        name = left["name"]
        if name in right_sides:
            raise FlowError(f"'{name}' is defined twice", "Give each equation a name of its own.")
        right_sides[name] = equation["right"]
    if not right_sides:
        raise FlowError("there is no equation", "Write one like y = x + 0.5*y[n-1].")
    return {
        name: Formula(_with_times_signs(right), name, origin) for name, right in right_sides.items()
    }


def _fix_for_left_side(left: str) -> str:
    """Return what to write in place of a left side that is no present sample."""
    sample = re.fullmatch(r"(\w+)\s*[\[(]([^\[\]()]*)[\])]", left)
    name, index = (sample[1], sample[2].replace(" ", "")) if sample else ("y", "")
    if index in ("z", "s"):
        return "Write the difference equation of the system, like y = x + 0.5*y[n-1]."
    if index.isidentifier():
        return f"The sample's number is always called n: write {name}[n]."
    if re.fullmatch(r"n\+\d+", index):
        return f"Take {index[2:]} from every index, so that the left side is {name}[n]."
    if re.fullmatch(r"-?\d+", index):
        return f"For a first value, write delay({name}, initial=1) in place of {name}[n-1]."
    return "Solve for that sample, and write it y, y[n] or y(n)."


def _with_times_signs(right: str) -> str:
    """Return ``0.5*x(n)`` for a textbook's ``0.5x(n)`` or ``0.5 x(n)``."""
    return _COEFFICIENT.sub(lambda m: f"{m['number']}*" if m["number"] else m[0], right)


def _set_rate(graph: Graph, formula: Formula) -> None:
    """Make ``fs = 8000`` the graph's rate."""
    if graph.fs is not None:
        raise FlowError("'fs' is given twice", "Keep either its equation or its keyword.")
    if any(node.id == "fs" for node in names_in(formula.tree)):
        raise FlowError("'fs' is defined by itself", "Give it a number, as in fs = 8000.")
    graph.fs = rate_in_hertz(evaluate(formula.text, unchecked_scope(graph, {}, 1)))


def _move_constants_to_params(graph: Graph, formulas: dict[str, Formula]) -> None:
    """Make ``a = 0.5`` a param, so that ``a * x`` is a gain and not a product of two signals."""

    def is_value(name: str) -> bool:
        return name not in formulas and (name in graph.params or name in CONSTANTS or name == "fs")

    users: dict[str, list[str]] = {}
    for name, formula in formulas.items():
        for node in names_in(formula.tree):
            users.setdefault(node.id, []).append(name)
    delayed = _delayed_names(formulas)
    last = list(formulas)[-1]
    waiting = deque(formulas)
    while waiting:
        name = waiting.popleft()
        # The last equation is the output, unless it only gives a value to those before it.
        is_output = name == last and name not in users
        if name not in formulas or is_output or len(formulas) == 1:
            continue
        formula = formulas[name]
        uses_signal = any(node.id in formulas for node in names_in(formula.tree))
        is_delayed = name in delayed and not isinstance(formula.tree, ast.List)
        if formula.is_constant(is_value) and not uses_signal and not is_delayed:
            graph.params[name] = formula.as_parameter(formula.tree)
            del formulas[name]
            waiting += users.get(name, [])


def _delayed_names(formulas: dict[str, Formula]) -> set[str]:
    """Return each x of ``x[n - k]``."""
    names = set()
    for formula in formulas.values():
        for node in ast.walk(formula.tree):
            found = time_index(node) if isinstance(node, ast.expr) else None
            if found and isinstance(found[0], ast.Name):
                names.add(found[0].id)
    return names


def _inputs(graph: Graph, formulas: dict[str, Formula]) -> dict[str, list[int] | None]:
    """Return the names that nothing defines, in order, each with the shape that its use implies."""
    defined = {*formulas, *graph.params, "fs"}
    # A bare j or Greek pi is meant as a number. As unknown names, they get errors that say so.
    built_in = {*CONSTANTS, SAMPLE_NUMBER, TIME, "j", "\u03c0"}
    sizes: dict[str, int] = {}
    for formula in formulas.values():
        no_inputs: set[ast.expr] = set()
        timed: set[ast.expr] = set()
        for node in ast.walk(formula.tree):
            found = time_index(node) if isinstance(node, ast.expr) else None
            if found:
                timed.add(found[0])
            if isinstance(node, ast.Call):
                if not found or _is_function(node.func):
                    no_inputs.add(node.func)
                no_inputs.update(_words_of_choices(node))
        for node in names_in(formula.tree):
            # e is Euler's number, but e[n] is a signal, such as the error of a controller.
            is_built_in = node.id in built_in and node not in timed
            if node not in no_inputs and node.id not in defined and not is_built_in:
                sizes.setdefault(node.id, 0)
        for name, index in _elements_used(formula.tree):
            if name in sizes:
                sizes[name] = max(sizes[name], index + 1, 2)
    return {name: [size] if size else None for name, size in sizes.items()}


def _called_type(function: ast.expr) -> Any:
    try:
        return find_type(function.id) if isinstance(function, ast.Name) else None
    except registry.UnknownType:
        return None


def _is_function(function: ast.expr) -> bool:
    is_known = isinstance(function, ast.Name) and function.id in FUNCTIONS
    return is_known or _called_type(function) is not None


def _words_of_choices(call: ast.Call) -> Iterator[ast.expr]:
    """Yield the bare words given to parameters, as in ``band=lowpass``. They are no inputs."""
    definition = _called_type(call.func) if call.keywords else None
    for keyword in call.keywords:
        if definition is None or keyword.arg not in definition.inputs:
            yield from names_in(keyword.value)


def _elements_used(tree: ast.expr) -> Iterator[tuple[str, int]]:
    """Yield x and k for each ``x[k]`` and ``x[n-1][k]`` whose k is written out."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Subscript):
            index = literal_number(node.slice)
            earlier = time_index(node.value)
            frame = earlier[0] if earlier else node.value
            if isinstance(frame, ast.Name) and isinstance(index, int):
                yield frame.id, index
