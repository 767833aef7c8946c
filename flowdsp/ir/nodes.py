"""IR nodes. Each is a stream of samples; an operation on known numbers gives a known number.

Besides the element-wise operations of `flowdsp.ir.evaluation`, whose operands are scalars or have
the node's shape, there are:

======  ======================================================================================
const   the attribute: a float, a raw integer, or an array of either
input   part ``attr[1]`` (0 real, 1 imaginary) of the graph's input ``attr[0]``
index   the sample's number
read    other samples of its operand, by a `Read`; a span adds a first axis, oldest first
view    elements of its flattened operand, by ``(offset, strides)``
take    elements of its flattened first operand, at the indices in the second, clamped
concat  its flattened operands, end to end
fold    the operation ``attr`` along the first axis, in order, from the second operand if any
host    ``attr(*operands)`` in Python, on arrays of doubles that have time as their first axis
tally   nothing; it adds up its operand under the name ``attr``
======  ======================================================================================
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowdsp.ir import evaluation
from flowdsp.ir.taps import Tap, Timing
from flowdsp.ir.types import REAL, SINGLE, Fixed, Float, Number, Shape


class Read(NamedTuple):
    """A tap, with the raw values that its source had before time 0, newest first.

    Samples older than `past` holds are 0, and so are all if it is None.
    """

    tap: Tap
    past: NDArray[Any] | None = None


class Node:
    """One operation. Lowering sets `block`, the name of the block it came from, and `timing`."""

    __slots__ = ("args", "attr", "block", "op", "shape", "timing", "type")
    block: str
    timing: Timing

    def __init__(
        self, op: str, args: tuple[Node, ...], number: Number, shape: Shape = (), attr: Any = None
    ) -> None:
        self.op = op
        self.args = args
        self.type = number
        self.shape = shape
        self.attr = attr

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def fixed(self) -> Fixed:
        """The type of a node that is known to be fixed point."""
        assert isinstance(self.type, Fixed)
        return self.type

    def __repr__(self) -> str:
        return f"<{self.op} {self.type}{list(self.shape) or ''}>"


def storage(number: Number) -> Any:
    """Return the NumPy type of arrays of known values: doubles, or Python's own integers."""
    return np.float64 if isinstance(number, Float) else object


def const(data: Any, number: Number = REAL) -> Node:
    """Return a known scalar or array; fixed-point data are raw integers."""
    if number == SINGLE:
        with np.errstate(all="ignore"):
            data = np.asarray(data, np.float64).astype(np.float32)
    if isinstance(data, np.ndarray):
        if data.ndim:
            return Node("const", (), number, data.shape, data.astype(storage(number), copy=False))
        data = data.item()
    return Node("const", (), number, (), float(data) if isinstance(number, Float) else int(data))


def integer(value: int, frac: int = 0) -> Node:
    """Return a known raw integer, in the narrowest type that holds it."""
    return Node("const", (), Fixed.holding(value, frac=frac), (), value)


def known(nodes: Iterable[Node]) -> bool:
    return all(node.op == "const" for node in nodes)


def array(node: Node) -> NDArray[Any]:
    """Return the data of a known node as an array."""
    return np.asarray(node.attr, storage(node.type))


def elementwise(op: str, args: Sequence[Node], number: Number, attr: Any = None) -> Node:
    """Return an element-wise operation on operands that are scalars or share one shape."""
    shape: Shape = ()
    for arg in args:
        shape = arg.shape or shape
    if not known(args):
        return Node(op, tuple(args), number, shape, attr)
    data = [arg.attr for arg in args]
    function = evaluation.scalar_function(op, attr, args[0].type, number)
    with np.errstate(all="ignore"):
        if not shape:
            return const(function(*data), number)
        if isinstance(number, Float) and op in evaluation.ON_ARRAYS:
            return const(evaluation.ON_ARRAYS[op](*data), number)
        operands = [array(arg).astype(object) for arg in args]
        return const(np.frompyfunc(function, len(args), 1)(*operands), number)


def walk(roots: Iterable[Node]) -> list[Node]:
    """Return what the roots depend on, operands first except where a read closes a loop."""
    order: list[Node] = []
    seen: set[Node] = set()
    waiting = list(roots)
    for root in waiting:
        if root in seen:
            continue
        seen.add(root)
        stack = [(root, iter(root.args))]
        while stack:
            node, rest = stack[-1]
            if node.op == "read":
                waiting.extend(node.args)
                order.append(stack.pop()[0])
                continue
            for arg in rest:
                if arg not in seen:
                    seen.add(arg)
                    stack.append((arg, iter(arg.args)))
                    break
            else:
                order.append(stack.pop()[0])
    return order
