"""Finding like sections, in series or side by side, so that each can have one vector lane."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from flowdsp.compiler.dependence import Dependence
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import ELEMENTWISE, Op
from flowdsp.ir.types import Float

#: A section has at most this many statements in each part, parts, and samples of delay.
_STATEMENTS, _PARTS, DEPTH = 48, 6, 8
_FEWEST = 3


class Section(NamedTuple):
    """All that lies between two signals, with nothing else going in or out.

    Attributes:
        nodes: Its statements, reads and constants, from the output back, in an order that
            depends only on the wiring; so like sections list their nodes alike.
        outline: Equal for sections that differ only in their constants.
    """

    entry: Node
    nodes: list[Node]
    outline: Hashable
    looped: bool

    @property
    def output(self) -> Node:
        return self.nodes[0]


class Bank(NamedTuple):
    """Like sections that each feed the next, or that all have the same entry."""

    sections: list[Section]
    in_series: bool


def find_banks(graph: Dependence, units: list[list[Node]], lanes: int) -> list[Bank]:
    """Return banks of at most `lanes` sections; `units` are the loops and lone statements."""
    finder = _Finder(graph, units)
    if lanes < _FEWEST or len(finder.loops) < _FEWEST:
        return []
    banks: list[Bank] = []
    by_entry: dict[Hashable, list[Section]] = defaultdict(list)
    for chain in finder.chains():
        runs = list(_runs(chain))
        banks += [Bank(part, True) for run in runs for part in _split(run, lanes)]
        if not runs and len(chain) <= _PARTS and (whole := _joined(chain)).looped:
            by_entry[whole.entry, whole.outline].append(whole)
    for alike in by_entry.values():
        if len(alike) >= _FEWEST:
            banks += [Bank(part, False) for part in _split(alike, lanes)]
    return banks


def _split(sections: list[Section], lanes: int) -> list[list[Section]]:
    count = -(-len(sections) // lanes)
    return [
        sections[k * len(sections) // count : (k + 1) * len(sections) // count]
        for k in range(count)
    ]


def _joined(parts: list[Section]) -> Section:
    nodes = [node for part in reversed(parts) for node in part.nodes]
    outline = tuple(part.outline for part in parts)
    return Section(parts[0].entry, nodes, outline, any(part.looped for part in parts))


def _runs(chain: list[Section]) -> Iterator[list[Section]]:
    """Yield each stretch of a chain in which a few parts, one with a loop, come again and again."""
    codes: dict[Hashable, int] = {}
    kinds = [codes.setdefault(part.outline, len(codes)) for part in chain]

    def repeats(start: int, period: int) -> int:
        count, pattern = 0, kinds[start : start + period]
        if len(pattern) == period and any(part.looped for part in chain[start : start + period]):
            while kinds[start + count * period : start + (count + 1) * period] == pattern:
                count += 1
        return count

    start = 0
    while start < len(chain):
        period = next((p for p in range(1, _PARTS + 1) if repeats(start, p) >= _FEWEST), 0)
        if period:
            end = start + period * repeats(start, period)
            yield [_joined(chain[k : k + period]) for k in range(start, end, period)]
        start = end if period else start + 1


class _Finder:
    def __init__(self, graph: Dependence, units: list[list[Node]]) -> None:
        self.graph, self.units = graph, units
        self.place = {node: k for k, unit in enumerate(units) for node in unit}
        self.loops = {
            k for k, unit in enumerate(units) if len(unit) > 1 or unit[0] in graph.sources(unit[0])
        }

    def chains(self) -> Iterator[list[Section]]:
        """Yield the longest chains of smallest sections, each in the order of its signal."""
        graph, taken = self.graph, set[Node]()
        for unit in reversed(self.units):
            inside, chain = set(unit), list[Section]()
            exits = [n for n in unit if n in graph.outputs or not inside.issuperset(graph.users[n])]
            end, after = (exits[0] if len(exits) == 1 else None), None
            while end and end not in taken and (part := self.section(end, after)):
                chain.append(part)
                taken.update(part.nodes)
                end, after = part.entry, set(part.nodes)
            if chain:
                yield chain[::-1]

    def section(self, output: Node, after: set[Node] | None) -> Section | None:
        """Return the smallest section that ends in a node which, if given, only `after` uses."""
        graph = self.graph
        if output not in self.place:
            return None
        inside = set(self.units[self.place[output]])
        edge = {source for node in inside for source in graph.sources(node)} - inside
        while len(edge) > 1:
            latest = max(edge, key=lambda node: self.place.get(node, -1))
            if (
                latest not in self.place
                or self.place[latest] in self.loops
                or len(inside) > _STATEMENTS
            ):
                return None
            inside.add(latest)
            edge = (edge | set(graph.sources(latest))) - inside
        for node in inside:
            allowed = inside if node is not output else None if after is None else inside | after
            if allowed and (node in graph.outputs or not allowed.issuperset(graph.users[node])):
                return None
        if not edge or len(inside) > _STATEMENTS:
            return None
        return _outlined(edge.pop(), output, self.place[output] in self.loops)


def _outlined(entry: Node, output: Node, looped: bool) -> Section | None:
    nodes, number, outline = [output], {entry: -1, output: 0}, []
    for node in nodes:
        tap = node.tap if node.op == Op.READ else None
        plain = node.op in ELEMENTWISE or node.op == Op.CONST
        if node.shape or not (plain or (tap and tap.keeps_rate and 0 < tap.depth <= DEPTH)):
            return None
        if node.op != Op.CONST and node.timing != entry.timing:
            return None
        places = []
        for arg in node.args:
            # A constant used twice is listed twice, since its twins in a like section may differ.
            if arg not in number or arg.op == Op.CONST:
                number[arg] = len(nodes)
                nodes.append(arg)
            places.append(number[arg])
        outline.append(
            (node.op, None if node.op == Op.CONST else tap or node.attr, node.type, *places)
        )
    if not isinstance(entry.type, Float) or entry.type != output.type:
        return None
    return Section(entry, nodes, tuple(outline), looped)
