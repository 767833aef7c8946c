"""Finding like sections, in series or side by side, so that each can have one SIMD lane.

A feedback loop cannot hold many time steps in a vector, but several loops of one shape can share
its instructions. They are found from the wiring alone::

    before:  x -> biquad(b, a) -> biquad(d, c) -> biquad(f, e) -> y      three loops
    after:   one loop, on the vectors of coefficients [b, d, f] and [a, c, e]

The signal is first cut wherever it narrows to one wire. That gives chains of *parts*, such as a
biquad's poles and its zeros. A section is a group of parts that repeats.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from flowdsp.compiler.dependence import Dependence
from flowdsp.graph_walks import is_loop
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import ELEMENTWISE, Op
from flowdsp.ir.types import Float

_MOST_STATEMENTS_IN_A_PART = 48
_MOST_PARTS_IN_A_SECTION = 6
#: A section keeps its past in registers, so it may read at most this many samples back.
DEPTH = 8
#: Fewer sections than this are as fast in one serial stage.
_FEWEST_SECTIONS = 3


class Section(NamedTuple):
    """All that lies between two signals, with nothing else going in or out.

    Attributes:
        entry: The signal that feeds it.
        nodes: Its statements, reads and constants, from the output back, in an order that
            depends only on the wiring; so like sections list their nodes alike.
        pattern: Equal for sections that differ only in their constants.
    """

    entry: Node
    nodes: list[Node]
    pattern: Hashable
    has_feedback: bool

    @property
    def output(self) -> Node:
        return self.nodes[0]


class Bank(NamedTuple):
    """Like sections that each feed the next, or that all have the same entry."""

    sections: list[Section]
    in_series: bool


def find_banks(graph: Dependence, units: list[list[Node]], lanes: int) -> list[Bank]:
    """Return banks of at most `lanes` sections; `units` are the loops and lone statements."""
    finder = _PartFinder(graph, units)
    if lanes < _FEWEST_SECTIONS or len(finder.loops) < _FEWEST_SECTIONS:
        return []
    banks: list[Bank] = []
    side_by_side: dict[Hashable, list[Section]] = defaultdict(list)
    for chain in finder.chains():
        cascades = list(_cascades(chain))
        for cascade in cascades:
            banks += _split_into_banks(cascade, lanes, in_series=True)
        if not cascades and len(chain) <= _MOST_PARTS_IN_A_SECTION:
            section = _joined(chain)
            if section.has_feedback:
                side_by_side[section.entry, section.pattern].append(section)
    for alike in side_by_side.values():
        if len(alike) >= _FEWEST_SECTIONS:
            banks += _split_into_banks(alike, lanes, in_series=False)
    return banks


def _split_into_banks(sections: list[Section], lanes: int, in_series: bool) -> list[Bank]:
    """Return as few banks as hold these sections, of nearly equal sizes."""
    count = math.ceil(len(sections) / lanes)
    edges = [number * len(sections) // count for number in range(count + 1)]
    return [Bank(sections[edges[k] : edges[k + 1]], in_series) for k in range(count)]


def _joined(parts: list[Section]) -> Section:
    nodes = [node for part in reversed(parts) for node in part.nodes]
    pattern = tuple(part.pattern for part in parts)
    return Section(parts[0].entry, nodes, pattern, any(part.has_feedback for part in parts))


def _cascades(chain: list[Section]) -> Iterator[list[Section]]:
    """Yield the sections of each stretch of a chain in which a few parts, with feedback, repeat."""
    numbers: dict[Hashable, int] = {}
    kinds = [numbers.setdefault(part.pattern, len(numbers)) for part in chain]

    def repeats(start: int, period: int) -> int:
        parts = chain[start : start + period]
        if len(parts) < period or not any(part.has_feedback for part in parts):
            return 0
        wanted = kinds[start : start + period]
        end = start
        while kinds[end : end + period] == wanted:
            end += period
        return (end - start) // period

    start = 0
    while start < len(chain):
        for period in range(1, _MOST_PARTS_IN_A_SECTION + 1):
            count = repeats(start, period)
            if count >= _FEWEST_SECTIONS:
                end = start + period * count
                yield [_joined(chain[at : at + period]) for at in range(start, end, period)]
                start = end
                break
        else:
            start += 1


class _PartFinder:
    def __init__(self, graph: Dependence, units: list[list[Node]]) -> None:
        self.graph = graph
        self.units = units
        self.unit_number = {node: number for number, unit in enumerate(units) for node in unit}
        self.loops = {number for number, unit in enumerate(units) if is_loop(unit, graph.sources)}

    def chains(self) -> Iterator[list[Section]]:
        """Yield the longest chains of parts, each in the order in which the signal passes them."""
        taken: set[Node] = set()
        for unit in reversed(self.units):
            inside = set(unit)
            exits = [node for node in unit if self._is_used_outside(node, inside)]
            if len(exits) != 1:
                continue
            chain: list[Section] = []
            output = exits[0]
            while output not in taken:
                part = self._part_ending_in(output, chain[-1] if chain else None)
                if part is None:
                    break
                chain.append(part)
                taken.update(part.nodes)
                output = part.entry
            if chain:
                yield chain[::-1]

    def _is_used_outside(self, node: Node, inside: set[Node]) -> bool:
        return node in self.graph.outputs or not inside.issuperset(self.graph.users[node])

    def _part_ending_in(self, output: Node, next_part: Section | None) -> Section | None:
        """Return the smallest part with this output. If a part follows, only that may use it."""
        if output not in self.unit_number:
            return None
        inside = set(self.units[self.unit_number[output]])
        entries = {source for node in inside for source in self.graph.sources(node)} - inside
        # Take in the latest of the signals that enter, until only one is left.
        while len(entries) > 1:
            latest = max(entries, key=lambda node: self.unit_number.get(node, -1))
            is_lone = latest in self.unit_number and self.unit_number[latest] not in self.loops
            if not is_lone or len(inside) > _MOST_STATEMENTS_IN_A_PART:
                return None
            inside.add(latest)
            entries = (entries | set(self.graph.sources(latest))) - inside
        if not entries or len(inside) > _MOST_STATEMENTS_IN_A_PART:
            return None
        if any(self._is_used_outside(node, inside) for node in inside - {output}):
            return None
        if next_part and self._is_used_outside(output, inside | set(next_part.nodes)):
            return None
        return _described(entries.pop(), output, self.unit_number[output] in self.loops)


def _fits_a_lane(node: Node, entry: Node) -> bool:
    if node.shape:
        return False
    if node.op == Op.CONST:
        return True
    if node.timing != entry.timing:
        return False
    if node.op == Op.READ:
        return node.tap.keeps_rate and 0 < node.tap.depth <= DEPTH
    return node.op in ELEMENTWISE


def _described(entry: Node, output: Node, has_feedback: bool) -> Section | None:
    """Return the section between two signals, or None if it cannot run in a lane."""
    if not isinstance(entry.type, Float) or entry.type != output.type:
        return None
    nodes = [output]
    numbers = {entry: -1, output: 0}
    pattern = []
    for node in nodes:  # the list grows as operands are met
        if not _fits_a_lane(node, entry):
            return None
        operands = []
        for arg in node.args:
            # A constant used twice is listed twice, since its twins in a like section may differ.
            if arg not in numbers or arg.op == Op.CONST:
                numbers[arg] = len(nodes)
                nodes.append(arg)
            operands.append(numbers[arg])
        detail: object = node.attr
        if node.op == Op.CONST:
            detail = None
        elif node.op == Op.READ:
            detail = node.tap
        pattern.append((node.op, detail, node.type, *operands))
    return Section(entry, nodes, tuple(pattern), has_feedback)
