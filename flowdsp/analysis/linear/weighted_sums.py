"""From the traced equation of a linear block to its outputs as weighted sums of its inputs.

The trace is evaluated on NumPy arrays that hold a `WeightedSum` in place of each number. An
operation that does not give such a sum raises `NotLinear`.
"""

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
#: The variable that stands for the number 1.
CONSTANT = "constant"
#: The variable that stands for any changing signal that does not depend on the source.
UNDRIVEN = "undriven"

_MEASURE = (
    "Analyse the signals on one side of it, or measure the response by simulation with "
    "fd.analysis.measure_response or `flowdsp analyze --measure`."
)


class NotLinear(FlowError):
    """A block on the path is nonlinear, varies with time, or changes the rate.

    Attributes:
        reason: What the block does, as in "this abs block is nonlinear".
    """

    reason: str


def not_linear(instance: Instance, behaviour: str) -> NotLinear:
    """Return the error for a block whose behaviour, such as "changes the rate", rules out H(z)."""
    reason = f"this {instance.spec.type} block {behaviour}"
    problem = f"{reason}, so there is no transfer function"
    fix = _MEASURE
    if instance.spec.type == "clip":
        fix = (
            "To analyse signals that stay within its limits, give it low: -inf and high: inf. "
            "Or measure the response by simulation with `flowdsp analyze --measure`."
        )
    error = NotLinear(problem, fix, instance.name, instance.spec.origin)
    error.reason = reason
    return error


class WeightedSum:
    """A linear combination, held as the weight of each variable."""

    __slots__ = ("weights",)

    def __init__(self, weights: dict[Any, Any]) -> None:
        self.weights = weights

    def __add__(self, other: WeightedSum) -> WeightedSum:
        return WeightedSum.of([self, other])

    def __mul__(self, factor: Any) -> WeightedSum:
        return WeightedSum({key: weight * factor for key, weight in self.weights.items()})

    def accumulate(self, other: WeightedSum) -> WeightedSum:
        """Add another sum to this one in place, and return this one."""
        for key, weight in other.weights.items():
            self.weights[key] = self.weights.get(key, 0.0) + weight
        return self

    @classmethod
    def of(cls, parts: Iterable[WeightedSum]) -> WeightedSum:
        return functools.reduce(cls.accumulate, parts, cls({}))


def variables(keys: Sequence[Hashable], shape: tuple[int, ...]) -> Array:
    """Return an array of sums, each of which is one variable with the weight 1."""
    return np.array([WeightedSum({key: 1.0}) for key in keys], object).reshape(shape)


def _numbers(node: Node) -> Array:
    return array(arithmetic.cast(node, REAL))


class EquationReader:
    """Finds each element of an equation's nodes as a `WeightedSum`.

    Args:
        symbols: The sums that the equation's driven inputs and its states stand for.
        roots: The nodes that the equation gives.
    """

    def __init__(self, instance: Instance, symbols: dict[Node, Array], roots: list[Node]) -> None:
        self.instance = instance
        #: The sums of every node that depends on one of the symbols.
        self.driven = symbols
        nodes = walk(roots)
        self.uses = Counter(roots)
        self.uses.update(arg for node in nodes for arg in node.args)
        for node in nodes:
            if any(arg in self.driven for arg in node.args):
                sums = np.asarray(self._apply(node), object)
                if sums.shape != node.shape:
                    sums = np.broadcast_to(sums, node.shape)
                self.driven[node] = sums

    def sums(self, node: Node) -> Array:
        if node in self.driven:
            return self.driven[node]
        if node.op == Op.CONST:
            return np.asarray(variables([CONSTANT], ()) * _numbers(node), object)
        return np.broadcast_to(variables([UNDRIVEN], ()), node.shape)

    def _constant(self, node: Node) -> Array:
        """Return the numbers of an operand that must be a constant."""
        if node in self.driven:
            raise not_linear(self.instance, "is nonlinear")
        if node.op != Op.CONST:
            raise not_linear(self.instance, "varies with time or with another signal")
        return _numbers(node)

    def _apply(self, node: Node) -> Any:
        """Return the sums of a node from those of its operands."""
        op, args = node.op, node.args
        if op == Op.MUL:
            signal, gain = args if args[0] in self.driven else args[::-1]
            return self.driven[signal] * self._constant(gain)
        if op == Op.SELECT:
            return np.where(self._constant(args[0]) != 0, self.sums(args[1]), self.sums(args[2]))
        if op in (Op.ADD, Op.SUB):
            return self._add_or_subtract(node)
        if op in (Op.HOST, Op.FFT):
            raise not_linear(self.instance, "computes whole frames in one step")
        x = self.sums(args[0])
        if op in (Op.COPY, Op.CAST):
            return x
        if op == Op.NEG:
            return x * -1.0
        if op == Op.DIV and self._constant(args[1]).all():
            return x * (1 / self._constant(args[1]))
        if op == Op.SHIFT:
            lost_fraction_bits = args[0].fixed.frac - node.fixed.frac
            # A right shift within one format is a gain. One that drops fraction bits is a floor.
            if node.places >= 0 or not lost_fraction_bits:
                return x * math.ldexp(1, node.places + lost_fraction_bits)
        if op == Op.VIEW:
            offset, strides = node.view
            grids = np.indices(node.shape, sparse=True)
            steps = sum(grid * stride for grid, stride in zip(grids, strides, strict=True))
            return x.reshape(-1)[offset + steps]
        if op == Op.TAKE:
            return x.reshape(-1)[np.clip(self._constant(args[1]).astype(int), 0, x.size - 1)]
        if op == Op.CONCAT:
            return np.concatenate([self.sums(arg) for arg in args], node.axis)
        if op == Op.SCAN:
            return np.cumsum(x, axis=0)
        if op == Op.FOLD and node.fold_op == Op.ADD:
            columns = x.reshape(len(x), -1).T
            totals: Array = np.array([WeightedSum.of(column) for column in columns], object)
            return functools.reduce(np.add, map(self.sums, args[1:]), totals.reshape(node.shape))
        raise not_linear(self.instance, "is nonlinear")

    def _add_or_subtract(self, node: Node) -> Any:
        left, right = node.args
        x, y = self.sums(left), self.sums(right)
        if node.op == Op.SUB:
            y = y * -1.0
        is_partial_sum = left.op in (Op.ADD, Op.SUB) and self.uses[left] == 1
        if is_partial_sum and left in self.driven and not node.shape:
            # Nothing else reads the partial sum, so a long adder need not copy it for each input.
            return x.item().accumulate(np.asarray(y).item())
        return x + y
