"""The parameters of blocks: how they are declared, and how their values are checked."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.ir.formats import Format
from flowdsp.model import expressions

T = TypeVar("T")
U = TypeVar("U")
_WORDS = re.compile(r"[\w -]+")  # such as linear-phase, which is no subtraction


class _Required:
    def __repr__(self) -> str:
        return "required"

    def __reduce__(self) -> str:
        """Stay the one `REQUIRED` when a user's block is sent to another process."""
        return "REQUIRED"


#: The default of a parameter that has none.
REQUIRED: Any = _Required()


@dataclass(frozen=True)
class Kind(Generic[T]):
    """A sort of value. `convert` raises ValueError or TypeError for any other.

    In a `numeric` kind every text is an expression. In the others a word is itself, unless it
    is one of the graph's params. A `scalar` kind takes one number and no list, a `whole` kind
    only a whole number, and an `is_format` kind a number format.
    """

    description: str
    convert: Callable[[Any], T]
    numeric: bool = True
    choices: tuple[str, ...] = ()
    whole: bool = False
    scalar: bool = False
    is_format: bool = False


def optional(kind: Kind[U]) -> Kind[U | None]:
    def convert(value: Any) -> U | None:
        return None if value is None else kind.convert(value)

    return replace(cast("Kind[U | None]", kind), convert=convert)


def _accept(value: U, holds: object) -> U:
    """Return a value if a condition holds, and otherwise refuse it."""
    if not holds:
        raise ValueError
    return value


def _real(value: Any) -> float:
    number = float(_accept(value, isinstance(value, int | float | np.number)))
    return _accept(number, not math.isnan(number))


def _numbers(value: Any) -> Any:
    if type(value) is int and abs(value) >= 2**63:
        value = float(value)
    if type(value) in (int, float, complex):
        return _accept(value, cmath.isfinite(value))
    array = np.asarray(value)
    _accept(array, array.dtype.kind in "biufc" and array.size and np.isfinite(array).all())
    if array.dtype.kind == "b":
        array = array.astype(np.int64)
    return array if array.ndim else array.item()


def _array(dimensions: int) -> Callable[[Any], NDArray[Any]]:
    def convert(value: Any) -> NDArray[Any]:
        array = np.array(_numbers(value), ndmin=dimensions)
        if array.dtype.kind != "c":
            array = array * 1.0
        return _accept(array, array.ndim == dimensions)

    return convert


def integer(low: int | None = None, high: int | None = None) -> Kind[int]:
    """A whole number within bounds. A fraction is refused, never rounded."""

    def convert(value: Any) -> int:
        whole = value if isinstance(value, int) else round(_real(value))
        _accept(value, whole == value or math.isclose(whole, value, rel_tol=1e-14))
        return _accept(
            int(whole), (low is None or whole >= low) and (high is None or whole <= high)
        )

    description = "a whole number"
    if high is not None:
        description += f" from {low} to {high}"
    elif low is not None:
        description += f", {low} or more"
    return Kind(description, convert, whole=True, scalar=True)


def between(low: float, high: float) -> Kind[float]:
    """A real number from `low` to `high`, both included."""
    span = f"from {low:g} to {high:g}" if high < math.inf else f"of {low:g} or more"
    return Kind(
        f"a number {span}", lambda x: _accept(REAL.convert(x), low <= x <= high), scalar=True
    )


def choice(*words: str) -> Kind[str]:
    """One of some words, in any letter case."""

    def convert(value: Any) -> str:
        return words[[spelled(word) for word in words].index(spelled(str(value)))]

    return Kind("one of " + ", ".join(words), convert, numeric=False, choices=words)


def spelled(word: str) -> str:
    """Return a name without regard to letter case, or to spaces and hyphens between words."""
    return "_".join(word.lower().replace("-", " ").split())


def _flag(value: Any) -> bool:
    words = {"yes": True, "on": True, "no": False, "off": False}
    value = words.get(value.lower(), value) if isinstance(value, str) else value
    return bool(_accept(value, isinstance(value, int | np.bool_) and value in (0, 1)))


def _shape(value: Any) -> tuple[int, ...]:
    return tuple(integer(1).convert(n) for n in np.atleast_1d(value).tolist())


REAL: Kind[float] = Kind(
    "a finite real number", lambda x: _accept(_real(x), math.isfinite(x)), scalar=True
)
BOUND: Kind[float] = Kind("a real number", _real, scalar=True)
POSITIVE: Kind[float] = Kind(
    "a number above 0", lambda x: _accept(REAL.convert(x), x > 0), scalar=True
)
NUMBER: Kind[Any] = Kind(
    "a finite number", lambda x: _accept(_numbers(x), np.ndim(x) == 0), scalar=True
)
NUMBERS: Kind[Any] = Kind("a finite number, or a list of them", _numbers)
VECTOR: Kind[NDArray[Any]] = Kind("a list of finite numbers", _array(1))
MATRIX: Kind[NDArray[Any]] = Kind("a list of rows of finite numbers", _array(2))
SHAPE: Kind[tuple[int, ...]] = Kind("a list of sizes", _shape)
FLAG: Kind[bool] = Kind("true or false", _flag, numeric=False)
TEXT: Kind[str] = Kind("a text", lambda x: str(_accept(x, isinstance(x, str | int))), numeric=False)
FORMAT: Kind[Format] = Kind("a number format", Format.parse, numeric=False, is_format=True)
ANYTHING: Kind[Any] = Kind("any value", lambda x: x, numeric=False)


class Param(Generic[T]):
    """Declares a parameter in a block's class; on an instance, the attribute is its value.

    An `alias` is a second spelling. Both work, and the manual teaches the alias.
    """

    name = ""

    def __init__(
        self, kind: Kind[T], default: Any = REQUIRED, doc: str = "", alias: str = ""
    ) -> None:
        self.alias = alias
        self.kind = kind
        self.default = default
        self.doc = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @property
    def taught_name(self) -> str:
        return self.alias or self.name

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type) -> T: ...
    def __get__(self, instance: object, owner: type) -> Self | T:
        return self

    def read(self, written: Any, names: Mapping[str, Any]) -> T:
        """Work out and check a value as a graph gives it."""
        return read(self.name, self.kind, written, names)


def taught_names(names: Iterable[str], aliases: Mapping[str, str]) -> dict[str, str]:
    """Return the spelling that the manual teaches for each parameter: its alias, if it has one."""
    alias_of = {name: alias for alias, name in aliases.items()}
    return {name: alias_of.get(name, name) for name in names}


def under_own_names(given: Mapping[str, Any], aliases: Mapping[str, str]) -> dict[str, Any]:
    """Return the values of some parameters with each alias replaced by the name it stands for."""
    spellings: dict[str, str] = {}
    for key in given:
        name = aliases.get(key, key)
        if name in spellings:
            alias = key if key in aliases else spellings[name]
            raise FlowError(
                f"'{spellings[name]}' and '{key}' are the same parameter", f"Give only '{alias}'."
            )
        spellings[name] = key
    return {name: given[key] for name, key in spellings.items()}


def _is_two_lists_for_one(value: Any, kind: Kind[Any]) -> bool:
    """Return whether a value is two lists, each of which would be of the kind."""
    rows = expressions.plain(value)
    if not isinstance(rows, list) or [type(row) for row in rows] != [list, list]:
        return False
    try:
        return all(np.ndim(kind.convert(row)) == 1 for row in rows)
    except (ValueError, TypeError, OverflowError, FlowError):
        return False


def read(name: str, kind: Kind[T], written: Any, names: Mapping[str, Any]) -> T:
    """Work out the expressions in the value of `name`, and check that it is of a kind."""
    value = written
    # A word from the choices is itself, unless a param of that name holds another word.
    is_choice = isinstance(written, str) and written in kind.choices
    if not is_choice or isinstance(names.get(written), str):
        try:
            value = expressions.resolve(written, names, strict=kind.numeric)
        except FlowError:
            if not (kind.choices and isinstance(written, str) and _WORDS.fullmatch(written)):
                raise
    try:
        return kind.convert(value)
    except (ValueError, TypeError, OverflowError):
        fix = "Change its value."
        if kind.choices:
            fix = suggest(value, kind.choices)
        elif kind.whole and isinstance(value, float):
            fix = "Use round(...) if the nearest whole number will do."
        elif isinstance(value, str) and kind.numeric:
            fix = "Check the spelling of the names in it."
        elif _is_two_lists_for_one(value, kind):
            fix = "These are two lists, as from a stereo file: choose one with [0] or [1]."
        raise FlowError(f"'{name}' must be {kind.description}, not {brief(value)}", fix) from None
