"""Scheduling: a dependence graph goes in, and stages come out, each a loop over a piece of time.

Outside feedback, a *vector* stage holds many time steps in each SIMD vector. Feedback loops share
a *serial* stage, which takes one sample at a time with its states in registers::

    before:  u = tanh(x)    s = u + g    g = 0.5 * read(s, -1)    y = s * s
    after:   vector stage: u        serial stage: g, s        vector stage: y

A loop that crosses rates, or that has only long delays, is cut into stages that take turns (see
`cut_loops`). Like sections become a *bank* (see `sections`).
"""

from __future__ import annotations

from flowdsp.compiler.cut_loops import has_a_cut, stages_of_long_loops, with_loops_side_by_side
from flowdsp.compiler.dependence import Dependence
from flowdsp.compiler.placement import MOST_STATEMENTS, Placer
from flowdsp.compiler.sections import Bank, find_banks
from flowdsp.compiler.stages import Stage
from flowdsp.graph_walks import components, is_loop
from flowdsp.ir.nodes import Node

#: From this many channels on, the channels fill the vectors by themselves.
WIDE = 4
#: A serial stage then does best with so few statements that its constants stay in registers.
_MOST_STATEMENTS_IF_WIDE = 36
#: A bank fills at most this many lanes, counting each channel.
_LANES = 16


def schedule(graph: Dependence, channels: int) -> list[list[Stage]]:
    """Return groups of stages, in order. The stages of a group take turns until all are done."""
    # A unit is a whole feedback loop, or a lone statement.
    units = components(graph.statements, graph.sources)
    bank_of: dict[Node, Bank] = {}
    for bank in find_banks(graph, units, _LANES // channels):
        bank_of.update(dict.fromkeys(_statements_of(bank, graph), bank))
    if channels >= WIDE:
        placer = Placer(graph, set(graph.statements), _MOST_STATEMENTS_IF_WIDE)
    else:
        placer = Placer(graph, _leading_to_serial_work(graph, units), MOST_STATEMENTS)

    for unit in with_loops_side_by_side(graph, units):
        first = unit[0]
        if first in placer.places:
            continue  # it came with an earlier section of its bank
        if first in bank_of:
            bank = bank_of[first]
            placer.add_group([Stage("bank", first.timing, _statements_of(bank, graph), bank)])
        elif has_a_cut(graph, unit):
            for stages in stages_of_long_loops(graph, unit, channels):
                placer.add_group(stages)
        else:
            placer.place(unit, is_loop(unit, graph.sources))
    return placer.groups


def _statements_of(bank: Bank, graph: Dependence) -> list[Node]:
    return [node for section in bank.sections for node in section.nodes if node in graph.needs]


def _leading_to_serial_work(graph: Dependence, units: list[list[Node]]) -> set[Node]:
    """Return the statements that feed a loop or work on frames, without a change of clock."""
    leading: set[Node] = set()
    for unit in reversed(units):
        if is_loop(unit, graph.sources) or unit[0] in graph.framed or unit[0] in leading:
            for node in unit:
                leading.update(each for each in graph.sources(node) if each.timing == node.timing)
    return leading
