"""IR nodes. Each stands for a stream of samples; `flowdsp.ir.operations` lists what they compute.

An operation on known numbers makes no new operation: it is worked out at once, and gives a
constant. That is how the reference engine runs a block's equation.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from flowdsp.ir import evaluation
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Tap, Timing
from flowdsp.ir.types import REAL, SINGLE, Fixed, Float, Number, Shape


class Read(NamedTuple):
    """A tap, with the raw values that its source had before time 0, newest first.

    Samples older than `past` holds are 0, and so are all if it is None.
    """

    tap: Tap
    past: NDArray[Any] | None = None


class View(NamedTuple):
    """Element (i, j, ...) lies at ``offset + i * strides[0] + j * strides[1] + ...``."""

    offset: int
    strides: Shape


class InputPart(NamedTuple):
    """The real (0) or the imaginary (1) part of one of the graph's inputs."""

    name: str
    part: int


HostFunction: TypeAlias = Callable[..., NDArray[Any]]
#: Known values: floats, or the raw integers of fixed point.
Data: TypeAlias = float | int | NDArray[Any]
Attribute: TypeAlias = Data | Read | View | InputPart | Op | str | HostFunction | None


class Node:
    """One operation on some operands.

    Passes rewrite nodes in place, so there is one class for all operations. Each kind of attribute
    has a property, which checks that the node has that kind.

    Attributes:
        type: The number type of the result.
        shape: The shape of one sample, or () for a scalar.
        block: The name of the block that it came from. Lowering sets it, except on constants.
        timing: When its samples are computed. Lowering sets it, except on constants.
    """

    __slots__ = ("args", "attr", "block", "op", "shape", "timing", "type")
    block: str
    timing: Timing

    def __init__(
        self,
        op: Op,
        args: tuple[Node, ...],
        number: Number,
        shape: Shape = (),
        attr: Attribute = None,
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

    @property
    def data(self) -> Any:
        """The values of a constant: a Python number if it is a scalar, and otherwise an array."""
        assert isinstance(self.attr, float | int | np.ndarray)
        return self.attr

    @property
    def read(self) -> Read:
        assert isinstance(self.attr, Read)
        return self.attr

    @property
    def tap(self) -> Tap:
        """Which samples of its source a read sees."""
        return self.read.tap

    @property
    def view(self) -> View:
        assert isinstance(self.attr, View)
        return self.attr

    @property
    def input_part(self) -> InputPart:
        assert isinstance(self.attr, InputPart)
        return self.attr

    @property
    def fold_op(self) -> Op:
        assert isinstance(self.attr, Op)
        return self.attr

    @property
    def places(self) -> int:
        """How many places a shift moves its operand to the left."""
        assert self.op == Op.SHIFT and isinstance(self.attr, int)
        return self.attr

    @property
    def axis(self) -> int:
        assert self.op == Op.CONCAT and isinstance(self.attr, int)
        return self.attr

    @property
    def rank(self) -> int:
        assert self.op == Op.RANK and isinstance(self.attr, int)
        return self.attr

    @property
    def function_name(self) -> str:
        assert self.op == Op.CALL and isinstance(self.attr, str)
        return self.attr

    @property
    def count_name(self) -> str:
        assert self.op == Op.TALLY and isinstance(self.attr, str)
        return self.attr

    @property
    def host_function(self) -> HostFunction:
        assert callable(self.attr)
        return self.attr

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
            return Node(Op.CONST, (), number, data.shape, data.astype(storage(number), copy=False))
        data = data.item()
    return Node(Op.CONST, (), number, (), float(data) if isinstance(number, Float) else int(data))


def integer(value: int, frac: int = 0) -> Node:
    """Return a known raw integer, in the narrowest type that holds it."""
    return Node(Op.CONST, (), Fixed.holding(value, frac=frac), (), value)


def known(nodes: Iterable[Node]) -> bool:
    """Return whether all of these nodes are constants."""
    return all(node.op == Op.CONST for node in nodes)


def array(node: Node) -> NDArray[Any]:
    """Return the data of a constant as an array."""
    return np.asarray(node.data, storage(node.type))


def elementwise(
    op: Op, args: Sequence[Node], number: Number, attr: int | str | None = None
) -> Node:
    """Return an element-wise operation on operands that are scalars or share one shape."""
    shape: Shape = ()
    for arg in args:
        if arg.shape:
            shape = arg.shape
    if not known(args):
        return Node(op, tuple(args), number, shape, attr)
    data = [arg.attr for arg in args]
    function = evaluation.scalar_function(op, attr, args[0].type, number)
    with np.errstate(all="ignore"):
        if not shape or op in (Op.CALL, Op.RANK):
            return const(function(*data), number)
        if isinstance(number, Float) and op in evaluation.ON_ARRAYS:
            return const(evaluation.ON_ARRAYS[op](*data), number)
        operands = [array(arg).astype(object) for arg in args]
        return const(np.frompyfunc(function, len(args), 1)(*operands), number)


def walk(roots: Iterable[Node]) -> list[Node]:
    """Return what the roots depend on, operands first except where a read closes a loop.

    This is a depth-first search with a stack of its own. It treats a read as a leaf, and visits
    the read's source later as a new root, so feedback never leads it back to an open node.
    """
    order: list[Node] = []
    seen: set[Node] = set()
    waiting = list(roots)
    for root in waiting:  # the list grows as reads are met
        if root in seen:
            continue
        seen.add(root)
        stack = [(root, iter(root.args))]
        while stack:
            node, unvisited = stack[-1]
            if node.op == Op.READ:
                waiting.extend(node.args)
                order.append(stack.pop()[0])
                continue
            for arg in unvisited:
                if arg not in seen:
                    seen.add(arg)
                    stack.append((arg, iter(arg.args)))
                    break
            else:
                order.append(stack.pop()[0])
    return order
