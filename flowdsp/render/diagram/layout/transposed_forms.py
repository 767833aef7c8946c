"""Finds the transposed direct forms, and makes a piece of each.

Their spine is a column of adders with delays between them, in which the signal runs upward. The
input bus feeds it through gains from the left, and the output bus through gains from the right.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from flowdsp.render.diagram.layout.sheet import EAST, NORTH, WEST, Net, RigidPiece, Sheet, SheetNode
from flowdsp.render.diagram.layout.structure_parts import (
    ROWS,
    Arm,
    Cells,
    arm_to,
    chains,
    name_gain,
    put,
    tapped_piece,
    trace_to_adder,
)


class _SpineArm(NamedTuple):
    """An arm that enters the spine: in which row, and how many samples before the output."""

    row: float
    lag: int
    arm: Arm


def transposed_forms(sheet: Sheet, free: dict[SheetNode, None]) -> Iterator[RigidPiece]:
    """Yield each transposed form, and take its nodes out of `free`."""
    for spine in _spines(free):
        if all(node in free for node in spine):
            piece = _draw(sheet, free, spine)
            if piece:
                yield piece


def _feeds_delay(node: SheetNode | None) -> bool:
    return bool(node and node.outputs and node.out.only and node.out.only.kind == "delay")


def _spines(free: dict[SheetNode, None]) -> list[list[SheetNode]]:
    """Return the lines of delays with adders between them, each from its last adder back."""

    def own_sources(node: SheetNode, *kinds: str) -> list[SheetNode]:
        """Return the free nodes of some kinds that feed this node and no other."""
        sources = (link.source for link in node.inputs if link.net.only)
        return [source for source in sources if source.kind in kinds and source in free]

    below = {}
    for node in free:
        found = []
        if node.kind == "delay":
            found = own_sources(node, "add", "delay")
        elif node.kind == "add":
            found = own_sources(node, "delay")
            if not found and (_feeds_delay(node) or _feeds_delay(node.out.only)):
                found = [adder for adder in own_sources(node, "add") if own_sources(adder, "delay")]
        if found:
            below[node] = found[0]
    spines = []
    for chain in chains(below, below):
        spine = list(itertools.dropwhile(lambda node: node.kind == "delay", chain))
        if any(node.kind == "delay" for node in spine):
            spines.append(spine)
    return spines


def _cells_and_terms(
    spine: list[SheetNode], free: dict[SheetNode, None]
) -> tuple[Cells, list[_SpineArm]]:
    """Set a spine in column 0, with adders in the even rows, and find what enters it."""
    cells: Cells = {}
    terms = []
    members = set(spine)
    row = 0.0
    lag = 0
    for place, node in enumerate(spine):
        is_delay = node.kind == "delay"
        if place > 0:
            row += 2 if node.kind == spine[place - 1].kind else 1
        if is_delay:
            lag += node.value
        cells[node] = 0, row
        for link in node.inputs:
            source = link.source
            if source in members:
                continue
            if place > 0 and source.kind == "add" and link.net.only and source in free:
                cells[source] = -1, row  # it sums the terms of this row before they enter
                terms += [_SpineArm(row, lag, arm_to(each, free)) for each in source.inputs]
            else:
                terms.append(_SpineArm(row + 1 if is_delay else row, lag, arm_to(link, free)))
    return cells, terms


def _has_textbook_shape(
    spine: list[SheetNode], terms: list[_SpineArm], buses: list[Net], output: Net | None
) -> bool:
    feedback = [term.arm for term in terms if term.arm.start is output]
    if len([bus for bus in buses if bus is not output]) > 1:
        return False
    places = {(term.row, term.arm.start is output) for term in terms}
    if len(places) < len(terms):  # two arms would lie on one side of a row
        return False
    if not all(term.arm.nodes for term in terms if term.row == terms[-1].row):
        return False
    if any(node.inner for arm in feedback for node in arm.nodes):
        return False
    delays = [node for node in spine if node.kind == "delay"]
    if len(delays) == 1 and (delays[0].value > 1 or not all(arm.is_gain for arm in feedback)):
        return False  # an echo or an accumulator looks better as a loop
    # Without feedback, the undelayed term must come from the same bus as the others.
    undelayed = [term.arm for term in terms if term.row == 0]
    return output is not None or not undelayed or undelayed[0].start in buses


def _draw(sheet: Sheet, free: dict[SheetNode, None], spine: list[SheetNode]) -> RigidPiece | None:
    cells, terms = _cells_and_terms(spine, free)
    root = spine[0]
    buses = list(dict.fromkeys(term.arm.start for term in terms if term.row > 0))
    output = next((bus for bus in buses if trace_to_adder(bus, free)[0] is root), None)
    if not _has_textbook_shape(spine, terms, buses, output):
        return None
    for node in spine:
        node.facing = EAST if node is root else NORTH
        if node.kind == "delay":
            node.side = EAST
    for row, lag, arm in terms:
        if arm.start is not output and (arm.start in buses or arm.is_gain):
            put(cells, arm.nodes, -len(arm.nodes) - 2, row, EAST)
            name_gain(sheet, arm, "b", lag)
    for row, lag, arm in terms:
        if arm.start is output:
            # To reach an adder on the far side of the spine, an arm passes between two rows.
            own_row = row if arm.end.node in spine else row + 0.5
            put(cells, arm.nodes, len(arm.nodes) + 1, own_row, WEST)
            name_gain(sheet, arm, "a", lag, negated=arm.end.sign > 0)
    if output:
        _, between = trace_to_adder(output, free)
        put(cells, between, 0, 0, EAST)
    piece = tapped_piece(sheet, free, cells, ROWS, int(terms[-1].row) // 2 + 1, pad=10)
    for link in piece.entering():
        link.level = root.y - link.node.y
    return piece
