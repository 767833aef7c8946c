"""Finding the frames that need never be stored, since their user can work out each element.

That fuses a chain of operations on frames into one loop::

    before:  for k:  a[k] = x[k] * w[k]      for k:  y[k] = a[k] * a[k] + 1
    after:   for k:  a = x[k] * w[k];  y[k] = a * a + 1

No element may be worked out twice. So all uses of a frame must be in one loop, or else be slices
that together are no longer than the frame, as are the halves that a sum adds up as a tree.
"""

from __future__ import annotations

from collections.abc import Hashable

from flowdsp.compiler.program import Users
from flowdsp.ir.frames import slice_start
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import ELEMENTWISE, Op

#: The back ends recurse through inlined frames, so a longer chain of them is cut by a statement.
_DEEPEST = 24
#: Each slice repeats the code of its frame, so that may have at most this many operations.
_MOST_REPEATED = 16
#: The slices of a shorter frame than this would not fill the vectors.
_SHORTEST_SLICED = 32


def inlined_frames(nodes: list[Node], users: Users) -> set[Node]:
    """Return the frames to inline; `nodes` has each after its operands."""
    candidates = _candidates(nodes, users)
    depths: dict[Node, int] = {}
    operations: dict[Node, int] = {}
    for node in nodes:
        if node not in candidates:
            continue
        operands = [arg.args[0] if arg.op == Op.VIEW else arg for arg in node.args]
        depth = 1 + max(depths.get(arg, 0) for arg in operands)
        count = 1 + sum(operations.get(arg, 0) for arg in operands)
        if depth < _DEEPEST and (count <= _MOST_REPEATED or not _is_sliced(node, users)):
            depths[node], operations[node] = depth, count
    return set(depths)


def _candidates(nodes: list[Node], users: Users) -> set[Node]:
    #: For each candidate, something that stands for the loop in which its elements are worked out.
    loops: dict[Node, Hashable] = {}
    for node in reversed(nodes):
        if not node.shape or (node.op not in ELEMENTWISE and node.op not in (Op.TAKE, Op.FOLD)):
            continue
        if _is_sliced(node, users):
            loops[node] = node
            continue
        found = {_loop_of_use(node, user, loops) for user in users[node]}
        if len(found) == 1 and None not in found:
            loops[node] = found.pop()
    return set(loops)


def _loop_of_use(frame: Node, user: Node | None, loops: dict[Node, Hashable]) -> Hashable:
    """Return the loop that takes the elements of a frame in order, or None if there is none."""
    if user is None:
        return None
    # The indices of a table are used in order, but the table is not.
    if user.op in ELEMENTWISE or (user.op == Op.TAKE and frame is not user.args[0]):
        return loops.get(user, user)
    if user.op in (Op.FOLD, Op.SCAN, Op.TALLY, Op.CONCAT) and user.args.count(frame) == 1:
        return user, frame
    return None


def _is_sliced(frame: Node, users: Users) -> bool:
    """Return whether a frame is used only by slices, each once, and no longer than it in all."""
    if frame.size < _SHORTEST_SLICED or frame.op not in ELEMENTWISE:
        return False
    used = 0
    for view in users[frame]:
        if view is None or view.op != Op.VIEW or slice_start(view) is None:
            return False
        if view.shape and (len(users[view]) != 1 or not _takes_each_once(users[view][0], view)):
            return False
        used += view.size
    return used <= frame.size


def _takes_each_once(user: Node | None, view: Node) -> bool:
    return user is not None and user.op in ELEMENTWISE and user.shape == view.shape
