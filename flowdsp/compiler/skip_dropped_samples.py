"""The pass that moves work behind a downsampler, so that dropped samples cost nothing.

It turns a filter followed by a downsampler into a polyphase decimator, with the same bits::

    before:  v = b0 * x + b1 * read(x, -1)        at the fast rate
             y = read(v, every 4th)
    after:   y = b0 * read(x, every 4th) + b1 * read(x, every 4th, -1)

Only work that nothing else uses is moved.
"""

from __future__ import annotations

from collections import Counter

from flowdsp.compiler.merge_reads import compose
from flowdsp.compiler.program import Program, Users, become, beside
from flowdsp.ir.nodes import Attribute, Node, integer
from flowdsp.ir.operations import Op

#: From this ratio of rates on, skipping samples saves more than their scattered loads cost.
_LEAST_RATIO = 4
#: These compute nothing, so there is nothing to move.
_SOURCES = frozenset({Op.CONST, Op.INDEX, Op.READ, Op.INPUT})


def skip_dropped_samples(program: Program) -> None:
    """Move the work in front of every steep downsampler of the program behind it, in place."""
    nodes = program.nodes
    users = program.users(nodes)
    reads = [node for node in nodes if node.op == Op.READ]
    for read in reads:  # moved work brings new reads, which may be downsamplers in their turn
        if _is_sole_downsampler(read, users):
            work = _work_only_for(read, users)
            if work:
                reads += _Mover(read, users).move(work)


def _is_sole_downsampler(node: Node, users: Users) -> bool:
    """Return whether a node is a plain, steep downsampler, and the only user of its source."""
    if node.op != Op.READ:
        return False
    tap, source = node.tap, node.args[0]
    if tap.step < _LEAST_RATIO * tap.hold or tap.depth or tap.span:
        return False
    return source.op != Op.INPUT and users[source] == [node]


def _work_only_for(downsampler: Node, users: Users) -> list[Node]:
    """Return the nodes that serve only a downsampler, users first; none if one cannot be moved."""
    work = [downsampler.args[0]]
    uses_in_work: Counter[Node] = Counter()
    for node in work:
        for arg in node.args:
            uses_in_work[arg] += 1
            if arg.op == Op.READ and compose(downsampler.read, arg.read) is None:
                return []
            if arg.op == Op.INDEX and downsampler.tap.hold > 1:
                return []
            if arg.op not in _SOURCES and uses_in_work[arg] == len(users[arg]):
                work.append(arg)
    # What stays behind is read at the slow rate, and a view has no buffer to be read from.
    stays_behind = uses_in_work.keys() - set(work)
    if any(node.op == Op.VIEW for node in stays_behind):
        return []
    return work


class _Mover:
    """Puts copies of some work, on a downsampler's clock, in the place of the downsampler."""

    def __init__(self, downsampler: Node, users: Users) -> None:
        self.downsampler = downsampler
        self.users = users
        self.new_reads: list[Node] = []

    def move(self, work: list[Node]) -> list[Node]:
        """Move the work, keep the table of users true, and return the reads that were made."""
        slow: dict[Node, Node] = {}
        for node in reversed(work):
            for arg in node.args:
                if arg not in slow:
                    slow[arg] = self._downsampled(arg)
            slow[node] = self._copy(node, node.op, tuple(slow[arg] for arg in node.args), node.attr)
        self._forget(work)
        result = slow[work[0]]
        become(self.downsampler, result)
        self.downsampler.block = result.block
        for arg in result.args:
            users = self.users[arg]
            users[users.index(result)] = self.downsampler
        return self.new_reads

    def _copy(self, model: Node, op: Op, args: tuple[Node, ...], attr: Attribute = None) -> Node:
        node = beside(self.downsampler, op, args, model.type, model.shape, attr)
        node.block = model.block
        for arg in args:
            self.users[arg].append(node)
        return node

    def _downsampled(self, operand: Node) -> Node:
        """Return the samples of an operand that the moved work needs."""
        if operand.op == Op.CONST:
            return operand
        if operand.op == Op.INDEX:
            # Slow sample m is fast sample m * step + offset.
            tap = self.downsampler.tap
            index = self._copy(operand, Op.INDEX, ())
            scaled = self._copy(operand, Op.MUL, (index, integer(tap.step)))
            return self._copy(operand, Op.ADD, (scaled, integer(tap.offset)))
        if operand.op == Op.READ:
            both = compose(self.downsampler.read, operand.read)
            read = self._copy(operand, Op.READ, operand.args, both)
        else:
            read = self._copy(operand, Op.READ, (operand,), self.downsampler.read)
        self.new_reads.append(read)
        return read

    def _forget(self, work: list[Node]) -> None:
        """Take the fast work, and the reads that only it used, out of the table of users."""
        dead = list(work)
        for node in dead:
            for arg in node.args:
                self.users[arg].remove(node)
                if arg.op == Op.READ and not self.users[arg]:
                    dead.append(arg)
