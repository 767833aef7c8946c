"""The blocks that the operators of a formula stand for: adders, gains, comparators and the rest."""

from __future__ import annotations

import ast
import math
from typing import TYPE_CHECKING

from flowdsp.model import registry
from flowdsp.model.formulas.assembly import Draft
from flowdsp.model.formulas.delay_lines import TapRequest
from flowdsp.model.formulas.syntax import SignedTerm, is_name, is_sum, literal_number
from flowdsp.model.wires import Ref, Wire

if TYPE_CHECKING:
    from flowdsp.model.formulas.translation import Translator

_TWO_INPUTS = {
    ast.Mod: "modulo",
    ast.BitAnd: "and",
    ast.BitOr: "or",
    ast.LShift: "shift_left",
    ast.RShift: "shift_right",
}
_TESTS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
#: The same tests with their sides exchanged.
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


def binary(translator: Translator, node: ast.BinOp) -> Draft:
    left, right = node.left, node.right
    match node.op:
        case ast.Add() | ast.Sub():
            return _adder(translator, node)
        case ast.Mult():
            return _product(translator, node)
        case ast.Div():
            return _quotient(translator, node)
        case ast.FloorDiv():
            quotient = Draft("divide", node, translator.wires(left, right))
            return Draft("floor", node, [Wire(translator.add(quotient))])
        case ast.Pow():
            return power(translator, node, left, right)
    if type(node.op) not in _TWO_INPUTS:
        raise translator.not_allowed(node)
    inputs = [Wire(translator.operand(left)), Wire(translator.operand(right))]
    return Draft(_TWO_INPUTS[type(node.op)], node, inputs)


def unary(translator: Translator, node: ast.UnaryOp) -> Ref | Draft | TapRequest:
    match node.op:
        case ast.UAdd():
            return translator.translate(node.operand)
        case ast.USub():
            return Draft("gain", node, translator.wires(node.operand), {"value": -1})
        case ast.Not():
            return Draft("compare", node, translator.wires(node.operand), {"test": "=="})
    return Draft("not", node, translator.wires(node.operand))


def _adder(translator: Translator, node: ast.BinOp) -> Draft:
    """Make one adder of ``a + b - c``. A sum in brackets on the right is added up by itself."""
    terms = []
    first: ast.expr = node
    while is_sum(first) and not translator.is_constant(first):
        assert isinstance(first, ast.BinOp)
        terms.append(SignedTerm(1 if isinstance(first.op, ast.Add) else -1, first.right))
        first = first.left
    # The copies in sum(bank) + x enter the same adder, which keeps the order of the additions.
    wires = [Wire(copy) for copy in _summed_copies(translator, first)]
    if not wires:
        terms.append(SignedTerm(1, first))
    for sign, term in reversed(terms):
        while _is_negated_signal(translator, term):
            assert isinstance(term, ast.UnaryOp)
            sign, term = -sign, term.operand
        wires.append(Wire(translator.operand(term)._replace(sign=sign)))
    return Draft("add", node, wires)


def _summed_copies(translator: Translator, node: ast.expr) -> list[Ref]:
    """Return the copies that a part adds up, if it is ``sum(bank)``."""
    match node:
        case ast.Call(ast.Name("sum"), [bank], []):
            if translator.vocabulary.graph.called_types.get("sum") is registry.BUILT_IN["sum"]:
                return translator.copies_named(bank) or []
    return []


def _is_negated_signal(translator: Translator, node: ast.expr) -> bool:
    is_negation = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub)
    return is_negation and not translator.is_constant(node)


def _product(translator: Translator, node: ast.BinOp) -> Draft:
    for factor, signal in ((node.left, node.right), (node.right, node.left)):
        if translator.is_constant(factor):
            value = translator.formula.as_parameter(factor)
            return Draft("gain", node, translator.wires(signal), {"value": value})
    return Draft("multiply", node, translator.wires(node.left, node.right))


def _quotient(translator: Translator, node: ast.BinOp) -> Draft:
    if not translator.is_constant(node.right):
        return Draft("divide", node, translator.wires(node.left, node.right))
    divisor = literal_number(node.right)
    if isinstance(divisor, int | float) and _is_small_power_of_two(divisor):
        return Draft("gain", node, translator.wires(node.left), {"value": 1 / divisor})
    dividend = translator.translate(node.left)
    written_divisor = translator.formula.as_parameter(node.right)
    is_product = isinstance(node.left, ast.BinOp | ast.UnaryOp)
    if is_product and isinstance(dividend, Draft) and _is_plain_gain(dividend):
        # a * x / b is one gain, which keeps that order.
        return Draft("gain", node, dividend.wires, {**dividend.params, "divisor": written_divisor})
    settings = {"value": 1, "divisor": written_divisor}
    return Draft("gain", node, [Wire(translator.add(dividend))], settings)


def _is_plain_gain(draft: Draft) -> bool:
    return draft.definition is None and draft.kind == "gain" and "divisor" not in draft.params


def _is_small_power_of_two(number: float) -> bool:
    """Return whether multiplying by the reciprocal of a number is exactly dividing by it."""
    return 2**-64 <= abs(number) <= 2**64 and abs(math.frexp(number)[0]) == 0.5


def power(translator: Translator, node: ast.expr, base: ast.expr, exponent: ast.expr) -> Draft:
    if translator.is_constant(exponent):
        value = translator.formula.as_parameter(exponent)
        return Draft("power", node, translator.wires(base), {"exponent": value})
    if is_name(base, "e") and translator.is_constant(base) and translator.value(base) == math.e:
        return Draft("exp", node, translator.wires(exponent))
    return Draft("pow", node, translator.wires(base, exponent))


def condition(translator: Translator, node: ast.Compare | ast.BoolOp) -> Draft:
    """Return the block that gives 1 where a condition holds, and 0 elsewhere."""
    if isinstance(node, ast.BoolOp):
        flags = [Wire(_flag(translator, part)) for part in node.values]
        return Draft("and" if isinstance(node.op, ast.And) else "or", node, flags)
    if any(type(test) not in _TESTS for test in node.ops):
        raise translator.not_allowed(node)
    sides = [node.left, *node.comparators]
    signals = {side: translator.signal(side) for side in sides if not translator.is_constant(side)}
    comparators = []
    for place, operator in enumerate(node.ops):
        left, right = sides[place], sides[place + 1]
        test = _TESTS[type(operator)]
        if left not in signals:
            left, right, test = right, left, _MIRRORED[test]
        wires = [Wire(signals[left] if left in signals else translator.signal(left))]
        settings = {"test": test}
        if right in signals:
            wires.append(Wire(signals[right]))
        else:
            settings["threshold"] = translator.formula.as_parameter(right)
        comparators.append(Draft("compare", node, wires, settings))
    if len(comparators) == 1:
        return comparators[0]
    return Draft("and", node, [Wire(translator.add(each)) for each in comparators])


def _flag(translator: Translator, node: ast.expr) -> Ref:
    signal = translator.signal(node)
    is_negation = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    is_condition = is_negation or isinstance(node, ast.Compare | ast.BoolOp)
    if is_condition and not translator.is_constant(node):
        return signal
    return translator.add(Draft("compare", node, [Wire(signal)], {"test": "!="}))
