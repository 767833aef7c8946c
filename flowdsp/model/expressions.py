"""Parameter expressions. They are parsed and interpreted here, and never run as Python."""

from __future__ import annotations

import ast
import cmath
import functools
import keyword
import math
import operator
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.errors import FlowError, brief, suggest

CONSTANTS: dict[str, Any] = {"pi": math.pi, "e": math.e, "inf": math.inf}
CONSTANTS |= {"true": True, "false": False, "null": None}

# Python's other keywords, such as lambda, are ordinary names here.
_RESERVED = set(keyword.kwlist) - {"if", "else", "and", "or", "not", "True", "False", "None"}
_MARK = "reserved__"
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|\w+|\^|#""")


class BadValue(FlowError):
    """An expression is well formed, but cannot be worked out with the values that it uses."""


def _on_lists(function: Callable[..., Any]) -> Callable[..., Any]:
    """Extend a function of numbers to arrays, element by element."""

    def lifted(*args: Any) -> Any:
        if any(map(_is_text, args)):
            raise TypeError("text is not a number")
        if not any(isinstance(arg, np.ndarray) for arg in args):
            return function(*args)
        _check_count(math.prod(np.broadcast_shapes(*map(np.shape, args))))
        return _array(
            np.frompyfunc(lambda *x: _bounded(function(*x)), len(args), 1)(*args).tolist()
        )

    return lifted


def _is_text(value: Any) -> bool:
    return isinstance(value, str) or (isinstance(value, np.ndarray) and value.dtype.kind == "U")


def _weight(value: Any) -> int:
    """Return how many numbers would fill as much memory as a value does, held as an array."""
    if isinstance(value, np.ndarray):
        return int(value.size * max(value.itemsize // 16, 1))
    count, longest, waiting = 0, 0, [value]
    while waiting and count <= limits.EXPRESSION_VALUES:
        item = waiting.pop()
        if isinstance(item, list | tuple | dict):
            count += len(item) + 16 * (item is not value)  # an inner list costs memory itself
            inner = item.values() if isinstance(item, dict) else item
            waiting += () if set(map(type, inner)) <= {int, float} else inner
        elif isinstance(item, str):
            longest = max(longest, len(item))
        elif isinstance(item, np.ndarray):
            count += _weight(item)
    return max(count, 1) * max(longest // 4, 1)


def _length(value: Any) -> int:
    return len(value) if isinstance(value, np.ndarray) and value.ndim else _weight(value)


def _check_count(count: float) -> None:
    if count > limits.LIST_VALUES:
        raise ValueError(f"a list may hold {limits.LIST_VALUES} values at most")


def _array(items: Any) -> Any:
    result = np.array(items)
    if result.dtype.kind not in "biufcU":
        raise ValueError("a list must hold numbers of at most 64 bits, in rows of equal length")
    return result


def _bounded(result: Any) -> Any:
    if isinstance(result, int) and result.bit_length() > limits.INTEGER_BITS:
        raise OverflowError
    return result


def _power(base: Any, exponent: Any) -> Any:
    whole = isinstance(base, int) and isinstance(exponent, int)
    if whole and (abs(base).bit_length() - 1) * exponent > limits.INTEGER_BITS:
        raise OverflowError
    return base**exponent


def _round(x: float, digits: int = 0) -> float:
    """Round with ties away from zero, as the textbooks do."""
    if digits:
        return _round(x * 10.0**digits) / 10.0**digits
    whole = math.trunc(x)
    return whole + (abs(x - whole) >= 0.5) * (1 if x > 0 else -1)


def _real_or_complex(name: str) -> Callable[..., Any]:
    return lambda x, *rest: getattr(cmath if isinstance(x, complex) else math, name)(x, *rest)


def _range(*bounds: int) -> Any:
    _check_count(len(range(*bounds)))
    return np.array(range(*bounds))


def _filled(fill: float) -> Callable[[int], Any]:
    return lambda count: np.full(len(_range(count)), fill)


def _identity(count: int) -> Any:
    _check_count(count * count)
    return np.eye(count)


def _join(*parts: Any) -> Any:
    _check_count(sum(map(_weight, parts)))
    if any(map(_is_text, parts)):
        raise TypeError("text is not a number")
    return np.concatenate([np.atleast_1d(part) for part in parts])


def _extreme(pick: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *args: pick(np.ravel(args[0]).tolist()) if len(args) == 1 else pick(args)


_MATHS = "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log log10 sqrt"
_SCALAR: dict[str, Callable[..., Any]] = {
    **{name: _real_or_complex(name) for name in _MATHS.split()},
    **{name: getattr(math, name) for name in "atan2 hypot log2 floor ceil gcd lcm".split()},
    "ln": _real_or_complex("log"),
    "radians": math.radians,
    "degrees": math.degrees,
    "abs": abs,
    "round": _round,
    "int": math.trunc,
    "pow": _power,
    "complex": complex,
    "real": lambda z: z.real,
    "imag": lambda z: z.imag,
    "angle": cmath.phase,
    "conj": lambda z: z.conjugate(),
    "sign": lambda x: (x > 0) - (x < 0),
    "sinc": lambda x: math.sin(math.pi * x) / (math.pi * x) if x else 1.0,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _on_lists(function) for name, function in _SCALAR.items()},
    "min": _extreme(min),
    "max": _extreme(max),
    "sum": lambda x: sum(np.ravel(x).tolist()),
    "len": len,
    "range": _range,
    "zeros": _filled(0.0),
    "ones": _filled(1.0),
    "eye": _identity,
    "concat": _join,
}

_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Pow: _power,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    **{kind: _on_lists(function) for kind, function in _ARITHMETIC.items()},
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Not: operator.not_,
}


def _compare(test: ast.cmpop, left: Any, right: Any) -> Any:
    if isinstance(left, np.ndarray) and isinstance(right, np.ndarray):
        _check_count(math.prod(np.broadcast_shapes(left.shape, right.shape)))
    return _OPERATORS[type(test)](left, right)


def _spell(token: re.Match[str]) -> str:
    word = token[0]
    return _MARK + word if word in _RESERVED else {"^": "**", "#": "?"}.get(word, word)


@functools.lru_cache(maxsize=4096)
def parse(text: str) -> ast.expr:
    """Return the syntax tree of an expression."""
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise FlowError(
            f"an expression may be {limits.EXPRESSION_CHARACTERS} characters long at most",
            "Split it into several params.",
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(_TOKEN.sub(_spell, text.strip()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        fix = "Write it like 2 * pi * frequency / fs."
        if text.count("(") > text.count(")"):
            fix = "Close its brackets; inside { } or [ ], put an expression with a comma in quotes."
        raise FlowError(f"cannot read the expression {brief(text)}", fix) from None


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
            self.work += _weight(result)
            if self.work > limits.EXPRESSION_VALUES:
                raise ValueError(f"it handles more than {limits.EXPRESSION_VALUES} values in all")
        return _bounded(result.item() if isinstance(result, np.generic) else result)

    def compute(self, node: ast.expr, of: Callable[[ast.expr], Any]) -> Any:
        match node:
            case ast.Constant(int() | float() | complex() | str() | None as constant):
                return constant
            case ast.Name(name):
                return self.look_up(name.removeprefix(_MARK))
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](of(left), of(right))
            case ast.UnaryOp(unary, operand) if type(unary) in _OPERATORS:
                return _OPERATORS[type(unary)](of(operand))
            case ast.Compare(left, tests, rest) if all(type(t) in _OPERATORS for t in tests):
                sides = [of(side) for side in (left, *rest)]
                return all(_compare(t, *sides[i : i + 2]) for i, t in enumerate(tests))
            case ast.BoolOp(joiner, parts):
                return (all if isinstance(joiner, ast.And) else any)(map(of, parts))
            case ast.IfExp(test, body, otherwise):
                return of(body if of(test) else otherwise)
            case ast.List(items) | ast.Tuple(items):
                rows, count = [], 0
                for item in items:
                    rows.append(of(item))
                    _check_count(count := count + _weight(rows[-1]))
                return _array(rows)
            case ast.Subscript(whole, ast.Slice(low, high, step)):
                return of(whole)[slice(*(part and of(part) for part in (low, high, step)))]
            case ast.Subscript(whole, index):
                items_of, at = of(whole), of(index)
                _check_count(np.size(at) * _weight(items_of) / max(_length(items_of), 1))
                return items_of[at]
            case ast.Call(ast.Name(name), args, keywords) if all(k.arg for k in keywords):
                if name not in self.functions:
                    raise FlowError(f"unknown function '{name}'", suggest(name, self.functions))
                options = {str(k.arg): of(k.value) for k in keywords}
                return self.functions[name](*map(of, args), **options)
        raise ValueError("only numbers, names, lists, arithmetic and maths functions are allowed")

    def look_up(self, name: str) -> Any:
        if name not in self.names and not name.isascii():  # the parser turns a micro sign into mu
            name = next((n for n in self.names if unicodedata.normalize("NFKC", n) == name), name)
        if name in self.names:
            found = self.names[name]
            if isinstance(found, list | tuple):
                _check_count(_weight(found))
                return _array(found)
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
    """Work out each item. Params that each list the one before twice must not grow for ever."""
    found, weight = [], 0
    for item in items:
        found.append(item if isinstance(item, float) else resolve(item, names, strict=strict))
        if isinstance(item, str | list | tuple | dict):
            weight += _weight(found[-1])
        if weight > limits.EXPRESSION_VALUES:
            raise FlowError(
                f"a value holds more than {limits.EXPRESSION_VALUES} numbers", "Make it smaller."
            )
    return found


def _is_expression(text: str, names: Mapping[str, Any]) -> bool:
    try:
        tree = parse(text)
    except FlowError:
        return False
    if isinstance(tree, ast.Name):
        return text.strip() in names or text.strip() in CONSTANTS
    return not isinstance(tree, ast.Attribute)


def plain(data: Any) -> Any:
    """Return a value with NumPy's arrays and scalars, and tuples, as Python lists and numbers."""
    if isinstance(data, np.ndarray | np.generic):
        return data.tolist()
    if isinstance(data, list | tuple):
        return [plain(item) for item in data]
    if isinstance(data, Mapping):
        return {key: plain(item) for key, item in data.items()}
    return data


class Scope(Mapping[str, Any]):
    """A graph's params, worked out on first use, and the `fs` at which the graph runs."""

    def __init__(self, written: Mapping[str, Any], given: Mapping[str, Any], fs: float) -> None:
        self._written = written
        self._known = {**given, "fs": int(fs) if float(fs).is_integer() else fs}
        self._open: list[str] = []

    def __getitem__(self, name: str) -> Any:
        if name not in self._known:
            if name in self._open or len(self._open) > limits.NESTING:
                path = " -> ".join([*self._open, name])
                raise FlowError(
                    f"params depend on each other without end: {path}", "Give one of them a number."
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
        return name in self._known or name in self._written

    def __iter__(self) -> Any:
        return iter({**self._written, **self._known})

    def __len__(self) -> int:
        return len({**self._written, **self._known})
