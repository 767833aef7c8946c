"""Finding loops side by side that differ only in their constants and in their long delays.

The damped combs of a reverberator are such loops. Each has a short loop inside, so time cannot fill
its lanes, but the combs can have a lane each::

    before:  a = x + g * lowpass(read(a, -1116))        b = x + g * lowpass(read(b, -1188))
    after:   [a, b] = [x, x] + [g, g] * lowpass([read(a, -1116), read(b, -1188)])
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable

from flowdsp.compiler.sections import DEPTH
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import ELEMENTWISE, Op

#: A delay of this many samples is long: a vector of time steps never waits for itself through it.
LONG_DELAY = 32
#: Fewer loops than this are as fast one by one, and more would not fit in the registers.
_FEWEST_LOOPS, _MOST_LANES = 3, 8
_MOST_STATEMENTS = 24


def like_loops(loops: list[list[Node]], channels: int) -> list[list[list[Node]]]:
    """Return sets of loops that can share instructions. A loop is its statements, in order."""
    alike: dict[Hashable, list[list[Node]]] = defaultdict(list)
    for loop in loops:
        if pattern := _pattern(loop):
            alike[pattern].append(loop)
    lanes = max(1, _MOST_LANES // channels)
    sets = [
        each[first : first + lanes]
        for each in alike.values()
        for first in range(0, len(each), lanes)
    ]
    return [each for each in sets if len(each) >= _FEWEST_LOOPS]


def is_short_delay(operand: Node, loop: list[Node]) -> bool:
    """Return whether an operand is a recent sample of the loop's own, which a register holds."""
    return operand.op == Op.READ and operand.args[0] in loop and operand.tap.depth <= DEPTH


def _pattern(loop: list[Node]) -> Hashable:
    """Return a value that is equal for like loops, or None if lanes would not help this one."""
    if len(loop) > _MOST_STATEMENTS:
        return None
    if not any(is_short_delay(arg, loop) for node in loop for arg in node.args):
        return None
    pattern: list[tuple[object, ...]] = []
    for node in loop:
        operands = [_operand_pattern(arg, loop) for arg in node.args]
        if node.op not in ELEMENTWISE or node.shape or node.type.bits > 64 or None in operands:
            return None
        pattern.append((node.op, node.attr, node.type, node.timing, *operands))
    return tuple(pattern)


def _operand_pattern(operand: Node, loop: list[Node]) -> Hashable:
    if operand.op in (Op.INDEX, Op.VIEW) or operand.type.bits > 64:
        return None
    if operand.op == Op.CONST:
        return "constant", operand.type
    if operand in loop:
        return "statement", loop.index(operand)
    if operand.op == Op.READ:
        source, tap = operand.args[0], operand.tap
        if not tap.keeps_rate or (source in loop and DEPTH < tap.depth < LONG_DELAY):
            return None
        if is_short_delay(operand, loop):
            return "register", loop.index(source), tap.depth
    return "signal", operand.type
