"""A lowered program, the rules that every pass must keep, and the edits that passes make."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from numpy.typing import NDArray

from flowdsp.ir.nodes import Attribute, Node, walk
from flowdsp.ir.operations import ELEMENTWISE, Op
from flowdsp.ir.taps import Timing
from flowdsp.ir.types import Number, Shape

#: Operations that only name values which exist already, and so compute and store nothing.
NAMING = frozenset({Op.CONST, Op.INDEX, Op.READ, Op.VIEW})
#: What uses each node, once for each use. None stands for an output of the program.
Users: TypeAlias = dict[Node, list[Node | None]]


@dataclass
class Program:
    """Streams of samples that depend on each other.

    Every loop passes through a read. Only a read joins two timings, and its source is a node that
    computes something, or an input. The reads of one source agree on its past.

    Attributes:
        inputs, outputs: A node for each real signal and two for each complex one, in the order
            of the netlist's inputs and of the job's ports.
        tallies: The nodes that count events, such as overflows.
        pasts: The raw values that a source had before time 0, newest first, unless all are 0.
    """

    inputs: list[Node]
    outputs: list[Node]
    tallies: list[Node]
    pasts: dict[Node, NDArray[Any]] = field(default_factory=dict)

    @property
    def nodes(self) -> list[Node]:
        """All live nodes, each after its operands, except that a read may precede its source."""
        return walk([*self.inputs, *self.outputs, *self.tallies])

    def users(self, nodes: list[Node]) -> Users:
        users: Users = defaultdict(list)
        for node in nodes:
            for arg in node.args:
                users[arg].append(node)
        for node in self.outputs:
            users[node].append(None)
        return users

    def check(self) -> None:
        """Verify the rules above, so that a faulty pass fails here and not in native code."""
        for node in self.nodes:
            for arg in node.args:
                if node.op == Op.READ:
                    assert arg.op not in NAMING, (node.block, node, arg)
                    sample_shape = node.shape[1:] if node.tap.span else node.shape
                    assert arg.shape == sample_shape, (node.block, node)
                else:
                    assert arg.op == Op.CONST or arg.timing == node.timing, (node.block, node, arg)
                if node.op in (Op.VIEW, Op.TAKE):
                    assert node.args[0].op != Op.VIEW, (node.block, node)
                if node.op == Op.FFT:
                    assert arg.op == Op.CONCAT, (node.block, node)
                if node.op in ELEMENTWISE:
                    assert arg.shape in ((), node.shape), (node.block, node, arg)


def beside(
    model: Node,
    op: Op,
    args: tuple[Node, ...],
    number: Number,
    shape: Shape,
    attr: Attribute = None,
) -> Node:
    """Return a new node with the block and the timing of another."""
    node = Node(op, args, number, shape, attr)
    node.block, node.timing = model.block, model.timing
    return node


def copy_of(node: Node) -> Node:
    """Return a node with the same values and a buffer of its own."""
    return beside(node, Op.COPY, (node,), node.type, node.shape)


def stored(node: Node, block: str, timing: Timing, reads_too: bool = False) -> Node:
    """Return a node that computes these values, so that they can be kept."""
    if node.op not in NAMING or (node.op == Op.READ and not reads_too):
        return node
    copy = Node(Op.COPY, (node,), node.type, node.shape)
    copy.block, copy.timing = block, timing
    return copy


def become(node: Node, other: Node) -> None:
    """Make a node compute what another does, for all of its users at once."""
    node.op, node.args, node.attr = other.op, other.args, other.attr
