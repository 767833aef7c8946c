"""Finds which terms each wire inside an adder of several circles carries, so a page can sum them.

Such a wire is no signal of the graph, and cannot be probed.
"""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from flowdsp.model.netlist import Netlist, Port
from flowdsp.render.diagram.layout.geometry import DiagramLayout, DrawnWire, Point

#: Signals by name, each with its sign.
Terms = list[tuple[str, int]]
_MOST_TERMS = 64


def partial_sums(
    netlist: Netlist, layout: DiagramLayout, ports: Mapping[str, Port]
) -> Iterator[tuple[DrawnWire, Terms]]:
    """Yield each such wire with what has been added on the way to it, if that is all in sight."""
    circles = defaultdict(list)
    for symbol in layout.symbols:
        if symbol.kind == "add" and symbol.shape == "circle":
            circles[symbol.block].append(symbol.box.centre)

    @functools.cache
    def circle(block: str, point: Point) -> Point:
        return min(circles[block], key=lambda centre: math.dist(centre, point))

    entering: dict[Point, list[DrawnWire]] = defaultdict(list)
    for wire in layout.wires:
        for stroke in wire.strokes:
            if circles[stroke.target]:
                entering[circle(stroke.target, stroke.points[-1])].append(wire)
    for wire in layout.wires:
        if wire.signal or not circles[wire.source]:
            continue
        adder = netlist.instances[wire.source]
        signed = set(zip(adder.sources, adder.block.signs, strict=True))
        terms: Terms = []
        waiting = [wire]
        while waiting and len(terms) < _MOST_TERMS:
            last = waiting[-1]
            signs = [sign for sign in (1, -1) if (ports.get(last.signal or ""), sign) in signed]
            if last.signal and len(signs) == 1:
                terms.append((last.signal, signs[0]))
                waiting.pop()
            elif not last.signal and last.source == wire.source:
                waiting.pop()
                waiting += entering[circle(last.source, last.strokes[0].points[0])]
            else:  # it comes from dots, or is both added and subtracted
                break
        if terms and not waiting and not adder.types[0].shape:
            yield wire, terms
