"""Scheduling the loops that can be cut: at a long delay, a change of clock or a NumPy block.

The pieces become stages that take turns, each going as far as the samples of the others allow::

    before:  y = x + g * tanh(read(y, -100))        one loop, a sample at a time
    after:   a vector stage, called for up to 100 samples at a time
"""

from __future__ import annotations

from collections.abc import Callable

from flowdsp.compiler.dependence import Dependence, Need
from flowdsp.compiler.like_loops import like_loops
from flowdsp.compiler.placement import (
    MOST_STATEMENTS,
    Placer,
    in_order_of_an_instant,
    is_long_delay,
)
from flowdsp.compiler.stages import Stage
from flowdsp.graph_walks import components, is_loop
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.taps import Timing


def with_loops_side_by_side(graph: Dependence, units: list[list[Node]]) -> list[list[Node]]:
    """Return the units in order, with loops of long delays joined where none needs another.

    The short loops inside them then share a stage, and each computes while the others wait.
    """
    long_loops = {
        unit[0] for unit in units if has_a_cut(graph, unit) and not _has_crossings(graph, unit)
    }
    if len(long_loops) < 2:
        return units
    # A unit's rank counts the long loops before it, twice each, and once more if it is one itself.
    ranks: dict[Node, int] = {}
    joined: dict[tuple[int, Timing | Node], list[Node]] = {}
    for unit in units:
        sources = (source for node in unit for source in graph.sources(node))
        latest = max((ranks.get(source, 0) for source in sources), default=0)
        rank = latest + latest % 2
        if unit[0] in long_loops:
            joined.setdefault((rank + 1, unit[0].timing), []).extend(unit)
            rank += 1
        else:
            joined[rank, unit[0]] = unit
        ranks.update(dict.fromkeys(unit, rank))
    return [joined[key] for key in sorted(joined, key=lambda key: key[0])]


def _crosses(user: Node, need: Need) -> bool:
    """Return whether a sample passes to another clock, or to or from Python."""
    return user.timing != need.source.timing or Op.HOST in (user.op, need.source.op)


def has_a_cut(graph: Dependence, unit: list[Node]) -> bool:
    inside = set(unit)
    for node in unit:
        for need in graph.needs[node]:
            if need.source in inside and (_crosses(node, need) or is_long_delay(need)):
                return True
    return False


def _has_crossings(graph: Dependence, unit: list[Node]) -> bool:
    inside = set(unit)
    needs = ((node, need) for node in unit for need in graph.needs[node])
    return any(need.source in inside and _crosses(node, need) for node, need in needs)


def stages_of_long_loops(graph: Dependence, unit: list[Node], channels: int) -> list[list[Stage]]:
    """Return the groups of stages for a loop that can be cut, or for several side by side."""
    loops = [in_order_of_an_instant(graph, loop) for loop in components(unit, graph.sources)]
    groups = []
    in_lanes: set[Node] = set()
    for alike in like_loops(loops, channels):
        nodes = [node for loop in alike for node in loop]
        groups.append([Stage("serial", nodes[0].timing, nodes, like_loops=alike)])
        in_lanes.update(nodes)
    rest = [node for node in unit if node not in in_lanes]
    return [*groups, _cut_loop(graph, rest)] if rest else groups


def _cut_loop(graph: Dependence, loop: list[Node]) -> list[Stage]:
    """Return the stages of a loop that is cut at its crossings and long delays.

    A statement's level counts the crossings before it within one instant. Statements of
    different levels never share a stage, so no stage ever waits for itself.
    """

    def uncut_sources(node: Node) -> list[Node]:
        return [
            need.source
            for need in graph.needs[node]
            if not is_long_delay(need) and not _crosses(node, need)
        ]

    ordered = in_order_of_an_instant(graph, loop)
    levels = _levels(graph, ordered, dict.fromkeys(loop, 0))
    # A short loop that lay on two levels would take turns with itself at every sample. So its
    # statements all rise to the highest of them, unless that only drives others higher still.
    short_loops = components(loop, uncut_sources)
    highest: dict[Node, int] = {}
    for unit in short_loops:
        highest.update(dict.fromkeys(unit, max(levels[node] for node in unit)))
    raised = _levels(graph, ordered, highest)
    if all(len({raised[node] for node in unit}) == 1 for unit in short_loops):
        levels = raised
    layers: dict[tuple[int, Timing], list[Node]] = {}
    for node in ordered:
        layers.setdefault((levels[node], node.timing), []).append(node)

    stages = []
    for _, nodes in sorted(layers.items()):
        placer = Placer(graph, set(), MOST_STATEMENTS, ignores_long_delays=True)
        for unit in _loops_together(components(nodes, uncut_sources), uncut_sources):
            placer.place(unit, is_loop(unit, uncut_sources))
        stages += [stage for (stage,) in placer.groups]
    return stages


def _levels(graph: Dependence, ordered: list[Node], least: dict[Node, int]) -> dict[Node, int]:
    """Return the level of each statement, which is no lower than its `least`."""
    levels: dict[Node, int] = {}
    for node in ordered:
        level = least[node]
        for need in graph.needs[node]:
            if need.source in levels and need.is_present(node):
                step = 1 if _crosses(node, need) else 0
                level = max(level, levels[need.source] + step)
        levels[node] = level
    return levels


def _loops_together(
    units: list[list[Node]], sources: Callable[[Node], list[Node]]
) -> list[list[Node]]:
    """Reorder units so that loops and other work change places as seldom as they can."""
    turns: dict[Node, int] = {}
    for unit in units:
        turn = max((turns.get(source, 0) for node in unit for source in sources(node)), default=0)
        # Loops have the odd turns.
        if turn % 2 != is_loop(unit, sources):
            turn += 1
        turns.update(dict.fromkeys(unit, turn))
    return sorted(units, key=lambda unit: turns[unit[0]])
