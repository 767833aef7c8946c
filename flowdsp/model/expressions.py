"""Parameter expressions: a text and some named values go in, and a number or a list comes out.

Python's parser reads the text, but the tree is interpreted here, and never run as Python.
"""

from __future__ import annotations

import ast
import functools
import keyword
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model.expression_functions import (
    FUNCTIONS,
    OPERATORS,
    as_array,
    bounded,
    check_count,
    compare,
    row_count,
    weight,
)

CONSTANTS: dict[str, Any] = {"pi": math.pi, "e": math.e, "inf": math.inf}
CONSTANTS |= {"true": True, "false": False, "null": None}
#: Under this key, which no expression can spell, a `Scope` gives what works out file(...).
_FILE_READER = "<file reader>"

# Python's other keywords, such as lambda, are ordinary names here. The parser sees a prefix.
_RESERVED = set(keyword.kwlist) - {"if", "else", "and", "or", "not", "True", "False", "None"}
_MARK = "reserved__"
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|\w+|.""", re.DOTALL)
#: What Python's parser gets in place of some signs. A # would start a comment, so it is an error.
_SIGNS = {
    "^": "**",
    "#": "?",
    "\u2212": "-",
    "\u00b7": "*",
    "\u00d7": "*",
    "\u00a0": " ",
    "\n": " ",
}
_NUMBER = r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?j?"
_NO_KEYWORD = r"(?!(?:if|else|and|or|not)\b)"
#: Two operands with no operator between them, as in ``2x``, ``a b`` and ``(a + b) c``.
_MISSING_OPERATOR = re.compile(
    rf"(?>{_NUMBER}\s*|\b{_NO_KEYWORD}[^\W\d]\w*\s+|[)\]]\s*)(?={_NO_KEYWORD}\w)"
)
#: Habits from Python, C and MATLAB, and what takes their place.
_FOREIGN_NOTATIONS = {
    r"\bfor \w+ in\b": "Work on whole lists, or make copies of a block with its key 'for'.",
    r"&&|\|\||!(?!=)": "Write the words and, or and not.",
    r"(?<!\d)\.[*/^]": "Leave out the dot: every operator works on each element.",
    r"\?[^:]+:": "Write a choice as: a if condition else b.",
    r"\|[^|]+\|": "Write a magnitude as abs(x).",
    "[\u00b2\u00b3]": "Write a power as x^2.",
    r"_\{[^}]*\}": "Write an index in square brackets, as in y[n-1].",
}
#: The types of most parameters. Testing for them first saves much time in a large graph.
_SIMPLE = frozenset({int, float, bool, type(None)})


class BadValue(FlowError):
    """An expression is well formed, but cannot be worked out with the values that it uses."""


class BadSyntax(FlowError):
    """An expression cannot be read. The fault lies from character `start` up to `end`."""

    start = 0
    end = 0


def _as_python(text: str) -> tuple[str, list[int]]:
    """Return a text for Python's parser, and for each of its bytes the place that it came from."""
    pieces = []
    places: list[int] = []
    for token in _TOKEN.finditer(text):
        word = token[0]
        piece = _MARK + word if word in _RESERVED else _SIGNS.get(word, word)
        pieces.append(piece)
        if piece == word and word.isascii():
            places += range(token.start(), token.end())
        else:
            places += [token.start()] * len(piece.encode(errors="replace"))
    return "".join(pieces), [*places, len(text)]


@functools.lru_cache(maxsize=4096)
def parse(text: str) -> ast.expr:
    """Return the syntax tree of an expression or a formula.

    Its nodes' `col_offset` and `end_col_offset` count the characters of the stripped text.
    """
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise FlowError(
            f"an expression may be {limits.EXPRESSION_CHARACTERS} characters long at most",
            "Split it into several params or formulas.",
        )
    text = text.strip()
    python, places = _as_python(text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(python, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        characters_before = max((getattr(error, "offset", None) or len(python)) - 1, 0)
        start = places[len(python[:characters_before].encode(errors="replace"))]
        raise _syntax_error(text, start) from None
    for node in ast.walk(tree):
        if isinstance(node, ast.expr):
            node.col_offset = places[node.col_offset]
            node.end_col_offset = places[node.end_col_offset or 0]
        if isinstance(node, ast.Name):
            node.id = node.id.removeprefix(_MARK)
        elif isinstance(node, ast.Attribute):
            node.attr = node.attr.removeprefix(_MARK)
        elif isinstance(node, ast.keyword) and node.arg:
            node.arg = node.arg.removeprefix(_MARK)
    return tree


def _foreign_notation(text: str) -> tuple[re.Match[str], str] | None:
    """Return where a text uses the notation of another language, and what to write instead."""
    for pattern, fix in _FOREIGN_NOTATIONS.items():
        if found := re.search(pattern, text):
            return found, fix
    return None


def _syntax_error(text: str, start: int) -> BadSyntax:
    """Return the error for a text that Python's parser gave up on at `start`."""
    end = start + 1
    fix = "Write it like 2 * pi * frequency / fs."
    missing = _MISSING_OPERATOR.search(text)
    if text.count("(") + text.count("[") > text.count(")") + text.count("]"):
        fix = "Close its brackets; inside { } or [ ], put an expression with a comma in quotes."
    elif foreign := _foreign_notation(text):
        found, fix = foreign
        start, end = found.span()
    elif missing and "'" not in text[: missing.end()]:
        start, end = missing.start(), missing.end() + 1
        fix = f"A * or a comma is missing after {brief(missing[0].strip())}. {fix}"
    elif re.search(r"^[^(]*[^<>=!]=[^=]", text):
        fix = "Write only the right side of the equation, and == for a comparison."
    error = BadSyntax(f"cannot read the expression {brief(text)}", fix)
    error.start, error.end = start, end
    return error


def evaluate(
    text: str,
    names: Mapping[str, Any],
    functions: Mapping[str, Callable[..., Any]] = FUNCTIONS,
) -> Any:
    """Return the value of an expression: a number, a text, a mapping or an array."""
    try:
        with np.errstate(all="ignore"):
            return _Interpreter(names, functions).visit(parse(text), 0)
    except ZeroDivisionError:
        reason = "it divides by zero"
    except OverflowError:
        reason = "a number in it is too large"
    except MemoryError:
        reason = "it needs too much memory"
    except (ArithmeticError, ValueError, TypeError, LookupError, AttributeError) as error:
        reason = str(error).replace("math domain error", "a function is outside its domain")
    raise BadValue(f"cannot work out {brief(text)}: {reason}", "Check the values that it uses.")


class _Interpreter:
    def __init__(self, names: Mapping[str, Any], functions: Mapping[str, Callable[..., Any]]):
        self.names = names
        self.functions = functions
        self.work = 0

    def visit(self, node: ast.expr, depth: int) -> Any:
        if depth > limits.EXPRESSION_DEPTH:
            raise ValueError(f"it is nested more than {limits.EXPRESSION_DEPTH} deep")
        result = self.compute(node, lambda child: self.visit(child, depth + 1))
        if isinstance(result, np.ndarray):
            self.work += weight(result)
            if self.work > limits.EXPRESSION_VALUES:
                raise ValueError(f"it handles more than {limits.EXPRESSION_VALUES} values in all")
        return bounded(result.item() if isinstance(result, np.generic) else result)

    def compute(self, node: ast.expr, of: Callable[[ast.expr], Any]) -> Any:
        match node:
            case ast.Constant(int() | float() | complex() | str() | None as constant):
                return constant
            case ast.Name(name):
                return self.look_up(name)
            case ast.BinOp(left, op, right) if type(op) in OPERATORS:
                return OPERATORS[type(op)](of(left), of(right))
            case ast.UnaryOp(unary, operand) if type(unary) in OPERATORS:
                return OPERATORS[type(unary)](of(operand))
            case ast.Compare(left, tests, rest) if all(type(t) in OPERATORS for t in tests):
                sides = [of(side) for side in (left, *rest)]
                return all(compare(test, sides[k], sides[k + 1]) for k, test in enumerate(tests))
            case ast.BoolOp(ast.And(), parts):
                return all(map(of, parts))
            case ast.BoolOp(ast.Or(), parts):
                return any(map(of, parts))
            case ast.IfExp(test, body, otherwise):
                return of(body if of(test) else otherwise)
            case ast.List(items) | ast.Tuple(items):
                rows, count = [], 0
                for item in items:
                    rows.append(of(item))
                    count += weight(rows[-1])
                    check_count(count)
                return as_array(rows)
            case ast.Subscript(whole, ast.Slice(low, high, step)):
                items_of = of(whole)
                bounds = [None if part is None else of(part) for part in (low, high, step)]
                return items_of[slice(*bounds)]
            case ast.Subscript(whole, index):
                items_of, at = of(whole), of(index)
                check_count(np.size(at) * weight(items_of) / max(row_count(items_of), 1))
                return items_of[at]
            case ast.Attribute(whole, "real" | "imag" as part):
                return self.functions[part](of(whole))
            case ast.Call(ast.Name(name), args, keywords) if all(k.arg for k in keywords):
                if name not in self.functions:
                    raise FlowError(f"unknown function '{name}'", suggest(name, self.functions))
                options = {str(k.arg): of(k.value) for k in keywords}
                if name == "file" and _FILE_READER in self.names:
                    return self.names[_FILE_READER](self.names["fs"], *map(of, args), **options)
                return self.functions[name](*map(of, args), **options)
        raise ValueError("only numbers, names, lists, arithmetic and maths functions are allowed")

    def look_up(self, name: str) -> Any:
        if name not in self.names and not name.isascii():  # the parser turns a micro sign into mu
            name = next((n for n in self.names if unicodedata.normalize("NFKC", n) == name), name)
        if name in self.names:
            found = self.names[name]
            if isinstance(found, list | tuple):
                check_count(weight(found))
                return as_array(found)
            return found
        if name in CONSTANTS:
            return CONSTANTS[name]
        raise FlowError(
            f"unknown name '{name}' in an expression", suggest(name, [*self.names, *CONSTANTS])
        )


def resolve(data: Any, names: Mapping[str, Any], *, strict: bool) -> Any:
    """Work out the expressions in a value, inside lists and mappings too.

    Unless `strict`, a text that is a single unknown word, or no expression at all, stays text.
    """
    if type(data) in _SIMPLE:
        return data
    if isinstance(data, str):
        return evaluate(data, names) if strict or _is_expression(data, names) else data
    if isinstance(data, list | tuple):
        if {*map(type, data)} <= {int, float}:
            return list(data)
        return [plain(item) for item in _resolved(data, names, strict)]
    if isinstance(data, Mapping):
        return dict(zip(data, _resolved(data.values(), names, False), strict=True))
    return data


def _resolved(items: Iterable[Any], names: Mapping[str, Any], strict: bool) -> list[Any]:
    """Work out each item, within a limit on their total size.

    Without one, params that each list the one before twice would double again and again.
    """
    found = []
    total_weight = 0
    for item in items:
        found.append(item if isinstance(item, float) else resolve(item, names, strict=strict))
        if isinstance(item, str | list | tuple | dict):
            total_weight += weight(found[-1])
        if total_weight > limits.EXPRESSION_VALUES:
            raise FlowError(
                f"a value holds more than {limits.EXPRESSION_VALUES} numbers", "Make it smaller."
            )
    return found


def _is_expression(text: str, names: Mapping[str, Any]) -> bool:
    try:
        tree = parse(text)
    except FlowError:
        return False
    match tree:
        case ast.Name():
            return text.strip() in names or text.strip() in CONSTANTS
        case ast.Attribute(ast.Name(whole), "real" | "imag"):
            return whole in names
    return not isinstance(tree, ast.Attribute)


def plain(data: Any) -> Any:
    """Return a value with NumPy's arrays and scalars, and tuples, as Python lists and numbers."""
    if type(data) in _SIMPLE:
        return data
    if isinstance(data, np.ndarray | np.generic):
        return data.tolist()
    if isinstance(data, list | tuple):
        return [plain(item) for item in data]
    if isinstance(data, Mapping):
        return {key: plain(item) for key, item in data.items()}
    return data


class Scope(Mapping[str, Any]):
    """A graph's params, worked out on first use, and the `fs` at which the graph runs."""

    def __init__(
        self,
        written: Mapping[str, Any],
        given: Mapping[str, Any],
        fs: float,
        read_file: Callable[..., Any] = FUNCTIONS["file"],
    ) -> None:
        self._read_file = read_file
        self._written = written
        self._known = {**given, "fs": int(fs) if float(fs).is_integer() else fs}
        self._open: list[str] = []

    def __getitem__(self, name: str) -> Any:
        if name == _FILE_READER:
            return self._read_file
        if name not in self._known:
            if name in self._open:
                path = " -> ".join([*self._open, name])
                raise FlowError(
                    f"params depend on each other without end: {path}", "Give one of them a number."
                )
            if len(self._open) > limits.NESTING:
                raise FlowError(
                    f"param '{self._open[0]}' needs a chain of more than {limits.NESTING} others",
                    "Join some steps of the chain into one expression.",
                )
            self._open.append(name)
            try:
                written = self._written[name]
                # In `method: method` the value is a word, not the param itself.
                own_name = isinstance(written, str) and written == name
                self._known[name] = written if own_name else resolve(written, self, strict=False)
            except RecursionError:
                raise FlowError(f"param '{name}' is nested too deep", "Simplify it.") from None
            finally:
                self._open.pop()
        return self._known[name]

    def __contains__(self, name: object) -> bool:
        return name in self._known or name in self._written or name == _FILE_READER

    def __iter__(self) -> Any:
        return iter({**self._written, **self._known})

    def __len__(self) -> int:
        return len({**self._written, **self._known})
