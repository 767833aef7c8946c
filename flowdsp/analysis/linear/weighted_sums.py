"""Reading a block's equation as a weighted sum, by following its trace."""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.ir import arithmetic
from flowdsp.ir.nodes import Node, array, walk
from flowdsp.ir.operations import Op
from flowdsp.ir.types import REAL
from flowdsp.model.netlist import Instance

#: The most values that the inputs of one block may hold.
MOST_VALUES = 2**18
#: The variables that stand for the number 1, and for whatever the source does not influence.
CONSTANT, FOREIGN = "constant", "foreign"

_MEASURE = (
    "Analyse the signals on one side of it, or measure the response by simulation with "
    "fd.analysis.measure_response or `flowdsp analyze --measure`."
)


class NotLinear(FlowError):
    """A block on the way is nonlinear, varies with time, or changes the rate."""


def refusal(instance: Instance, reason: str) -> NotLinear:
    problem = f"this {instance.spec.type} block {reason}, so there is no transfer function"
    return NotLinear(problem, _MEASURE, instance.name, instance.spec.origin)


class Sum:
    """Variables with their weights."""

    __slots__ = ("weights",)

    def __init__(self, weights: dict[Any, Any]) -> None:
        self.weights = weights

    def __add__(self, other: Sum) -> Sum:
        return Sum.of([self, other])

    def __mul__(self, factor: Any) -> Sum:
        return Sum({key: weight * factor for key, weight in self.weights.items()})

    def take_in(self, other: Sum) -> Sum:
        for key, weight in other.weights.items():
            self.weights[key] = self.weights.get(key, 0.0) + weight
        return self

    @classmethod
    def of(cls, parts: Iterable[Sum]) -> Sum:
        return functools.reduce(cls.take_in, parts, cls({}))


def variables(keys: Sequence[Hashable], shape: tuple[int, ...]) -> Array:
    return np.array([Sum({key: 1.0}) for key in keys], object).reshape(shape)


def _numbers(node: Node) -> Array:
    return array(arithmetic.cast(node, REAL))


class Reader:
    """Finds each element of some nodes as a `Sum` of the variables given for the symbols."""

    def __init__(self, instance: Instance, symbols: dict[Node, Array], roots: list[Node]) -> None:
        self.instance = instance
        self.found = symbols
        nodes = walk(roots)
        self.uses = Counter([*roots, *(arg for node in nodes for arg in node.args)])
        for node in nodes:
            if any(arg in self.found for arg in node.args):
                sums = np.asarray(self._apply(node), object)
                same = sums.shape == node.shape
                self.found[node] = sums if same else np.broadcast_to(sums, node.shape)

    def sums(self, node: Node) -> Array:
        if node in self.found:
            return self.found[node]
        if node.op == Op.CONST:
            return np.asarray(variables([CONSTANT], ()) * _numbers(node), object)
        return np.broadcast_to(variables([FOREIGN], ()), node.shape)

    def _factor(self, node: Node) -> Array:
        """Return the numbers of an operand that must be a constant."""
        if node in self.found:
            raise refusal(self.instance, "is nonlinear")
        if node.op != Op.CONST:
            raise refusal(self.instance, "varies with time or with another signal")
        return _numbers(node)

    def _apply(self, node: Node) -> Any:
        op, args = node.op, node.args
        if op == Op.MUL:
            varying, factor = args if args[0] in self.found else args[::-1]
            return self.found[varying] * self._factor(factor)
        if op == Op.SELECT:
            return np.where(self._factor(args[0]) != 0, self.sums(args[1]), self.sums(args[2]))
        x = self.sums(args[0])
        if op in (Op.COPY, Op.CAST):
            return x
        if op == Op.NEG:
            return x * -1.0
        if op in (Op.ADD, Op.SUB):
            y = self.sums(args[1]) if op == Op.ADD else self.sums(args[1]) * -1.0
            if (
                args[0].op in (Op.ADD, Op.SUB)
                and self.uses[args[0]] == 1
                and not node.shape
                and args[0] in self.found
            ):
                # A long adder would otherwise copy its sum so far once for each input.
                return x.item().take_in(np.asarray(y).item())
            return x + y
        if op == Op.DIV and self._factor(args[1]).all():
            return x * (1 / self._factor(args[1]))
        if op == Op.SHIFT:
            moved = args[0].fixed.frac - node.fixed.frac
            # A word that is shifted right is scaled, whereas one that drops its fraction is not.
            if node.places >= 0 or not moved:
                return x * math.ldexp(1, node.places + moved)
        if op == Op.VIEW:
            offset, strides = node.view
            grids = np.indices(node.shape, sparse=True)
            return x.reshape(-1)[offset + sum(g * s for g, s in zip(grids, strides, strict=True))]
        if op == Op.TAKE:
            return x.reshape(-1)[np.clip(self._factor(args[1]).astype(int), 0, x.size - 1)]
        if op == Op.CONCAT:
            return np.concatenate([self.sums(arg).ravel() for arg in args]).reshape(node.shape)
        if op == Op.FOLD and node.fold_op == Op.ADD:
            sums: Array = np.array([Sum.of(column) for column in x.reshape(len(x), -1).T], "O")
            return functools.reduce(np.add, map(self.sums, args[1:]), sums.reshape(node.shape))
        hidden = "computes whole frames outside the graph"
        raise refusal(self.instance, hidden if op == Op.HOST else "is nonlinear")
