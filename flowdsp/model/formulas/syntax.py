"""The text of one formula: its tree, the places in it, and how to read an index as a delay."""

from __future__ import annotations

import ast
import functools
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from flowdsp.errors import FlowError, FormulaPlace
from flowdsp.model import expressions
from flowdsp.model.expression_functions import FUNCTIONS

#: The name of the sample's number, and that of the time in seconds.
SAMPLE_NUMBER, TIME = "n", "t"


class SignedTerm(NamedTuple):
    """One term of a sum, added if `sign` is 1 and subtracted if it is -1."""

    sign: int
    node: ast.expr


class Formula:
    """A parsed formula.

    Attributes:
        owner: The name of the block or the output in which it is written.
        origin: The ``file:line`` of that.
    """

    def __init__(self, text: str, owner: str, origin: str | None) -> None:
        self.text = " ".join(text.split("\n")).strip()
        self.owner = owner
        self.origin = origin or ""
        try:
            self.tree = expressions.parse(self.text)
        except expressions.BadSyntax as error:
            place = FormulaPlace.at(self.origin, owner, self.text, error.start, error.end)
            raise FlowError("cannot read the formula", error.fix, owner, place) from None
        self._refuse_decimal_comma()

    def _refuse_decimal_comma(self) -> None:
        """Catch ``x + 0,5*y``, which would be the frame of ``x + 0`` and ``5*y``."""
        if not isinstance(self.tree, ast.Tuple):
            return
        for item in self.tree.elts[:-1]:
            end = item.end_col_offset or 0
            if re.fullmatch(r"\d,\d", self.text[end - 1 : end + 2]):
                place = FormulaPlace.at(self.origin, self.owner, self.text, end - 1, end + 2)
                fix = "Write a number with a point, as in 0.5, and a frame in [ ]."
                raise FlowError("this looks like a decimal comma", fix, self.owner, place)

    def is_constant(self, is_value: Callable[[str], bool]) -> bool:
        """Return whether it holds only numbers, functions of expressions, and such values."""
        called = {node.func for node in nodes_in(self.tree) if isinstance(node, ast.Call)}
        return all(
            node.id in FUNCTIONS if node in called else is_value(node.id)
            for node in names_in(self.tree)
        )

    def text_of(self, node: ast.expr) -> str:
        return self.text[node.col_offset : node.end_col_offset]

    def place(self, node: ast.expr) -> FormulaPlace:
        end = node.end_col_offset or node.col_offset
        return FormulaPlace.at(self.origin, self.owner, self.text, node.col_offset, end)

    def error(self, node: ast.expr, problem: str, fix: str) -> FlowError:
        """Return an error that points at a part of the formula."""
        return FlowError(problem, fix, self.owner, self.place(node))

    def as_parameter(self, node: ast.expr) -> Any:
        """Return a part without signals as a block's parameter: a number, or else its text."""
        number = literal_number(node)
        return self.text_of(node) if number is None else number


def literal_number(node: ast.expr) -> int | float | complex | None:
    """Return the value of a number that is written out, with or without a minus sign."""
    match node:
        case ast.Constant(int() | float() | complex() as number):
            return number
        case ast.UnaryOp(ast.USub(), ast.Constant(int() | float() | complex() as number)):
            return -number
    return None


@functools.lru_cache(maxsize=4096)
def nodes_in(tree: ast.expr) -> tuple[ast.AST, ...]:
    """Return what `ast.walk` yields. Trees never change, and each elaboration walks them often."""
    return tuple(ast.walk(tree))


def operands_first(tree: ast.expr) -> Iterator[ast.expr]:
    """Yield every expression in a tree after its own parts, without recursion."""
    for node in reversed(nodes_in(tree)):
        if isinstance(node, ast.expr):
            yield node


def names_in(tree: ast.expr) -> list[ast.Name]:
    """Return the names in a tree from left to right, with those of functions."""
    names = [node for node in nodes_in(tree) if isinstance(node, ast.Name)]
    return sorted(names, key=lambda node: node.col_offset)


def is_name(node: ast.expr, name: str) -> bool:
    return isinstance(node, ast.Name) and node.id == name


def is_sum(node: ast.expr) -> bool:
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)


def lag_terms(index: ast.expr) -> list[SignedTerm] | None:
    """Return the terms of k in an index ``n - k``, or None if the index has another form.

    ``n`` gives no terms, and ``n - a + 1`` gives ``a`` and ``-1``.
    """
    terms = []
    while is_sum(index):
        assert isinstance(index, ast.BinOp)
        terms.append(SignedTerm(-1 if isinstance(index.op, ast.Add) else 1, index.right))
        index = index.left
    terms.append(SignedTerm(-1, index))
    terms.reverse()
    for place, (sign, node) in enumerate(terms):
        if sign < 0 and is_name(node, SAMPLE_NUMBER):
            return terms[:place] + terms[place + 1 :]
    return None


def time_index(node: ast.expr) -> tuple[ast.expr, list[SignedTerm]] | None:
    """Return x and the terms of k, if a node has the form ``x[n - k]`` or ``x(n - k)``."""
    match node:
        case ast.Subscript(whole, index) | ast.Call(whole, [index], []):
            terms = lag_terms(index)
            if terms is not None:
                return whole, terms
    return None
