"""From a diagram's layout to a place for the value of each wire, where it hides the least."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from flowdsp.design.coefficients import Array
from flowdsp.ir.types import SignalType
from flowdsp.model.netlist import Netlist, Port
from flowdsp.render.diagram.layout.geometry import DiagramLayout, DrawnWire, Point, Rect
from flowdsp.render.web.partials import partial_sums

#: The height of a value's label, in pixels.
_HEIGHT = 12
#: What it costs to cover a square pixel of each thing, or to have one off the page.
_OVER_VALUE = 5.0
_OVER_SYMBOL = 3.0
_OVER_ARROWHEAD = 0.7
_OVER_WIRE = 0.5
_OFF_PAGE = 10
#: What it costs to lie on a slanted wire (these cross each other), beside a wire, or well off it.
_ON_SLANT = 250
_BESIDE = 90
_FAR_BESIDE = 420


def signal_wires(layout: DiagramLayout) -> list[DrawnWire]:
    """Return the wires that carry a signal. Short ones lead: their labels have little choice."""
    return sorted((wire for wire in layout.wires if wire.signal and wire.strokes), key=_length)


def value_places(
    netlist: Netlist, layout: DiagramLayout, ports: Mapping[str, Port]
) -> list[dict[str, Any]]:
    """Return where a page shows each of some signals, and the partial sums inside the adders."""
    placer = ValuePlacer(layout)
    places: list[dict[str, Any]] = []
    for wire in signal_wires(layout):
        if wire.signal and wire.signal in ports:
            at = placer.place(wire, netlist.type_of(ports[wire.signal]))
            places.append({"name": wire.signal, "at": at})
    for wire, terms in partial_sums(netlist, layout, ports):
        at = placer.place(wire, netlist.type_of(Port(wire.source)))
        places.append({"name": wire.source, "at": at, "terms": terms})
    return places


def _length(wire: DrawnWire) -> float:
    return sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in wire.segments())


class ValuePlacer:
    """Places labels one by one. `boxes` are what they should not cover, each with its weight."""

    def __init__(self, layout: DiagramLayout) -> None:
        self.page = np.array([0, 0, layout.width, layout.height])
        arrowheads, lines = [], []
        for wire in layout.wires:
            arrowheads += [_square(stroke.points[-1], 7) for stroke in wire.strokes if stroke.arrow]
            lines += [
                Rect.between(a, b).grown(2, 2) for a, b in wire.segments() if not _slants(a, b)
            ]
        groups = [
            ([Rect(0, 0, 0, 0)] * len(layout.wires), _OVER_VALUE),  # filled in as labels are placed
            (_solid_boxes(layout), _OVER_SYMBOL),
            (arrowheads, _OVER_ARROWHEAD),
            (lines, _OVER_WIRE),
        ]
        self.boxes = np.array([box for boxes, _ in groups for box in boxes], float)
        self.weights = np.array([weight for boxes, weight in groups for _ in boxes])
        self.placed = 0

    def place(self, wire: DrawnWire, kind: SignalType) -> list[float]:
        """Return the centre of the label of a wire that carries a type of signal."""
        width = _width(kind)
        spots = np.array(list(_spots(wire, width)))
        centres, costs = spots[:, :2], spots[:, 2]
        half = np.array([width / 2 + 1, _HEIGHT / 2 + 1])
        boxes = np.hstack([centres - half, centres + half])
        around = np.r_[boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)]
        near = _overlaps(around[None], self.boxes)[0] > 0
        costs += (_overlaps(boxes, self.boxes[near]) * self.weights[near]).sum(axis=1)
        costs -= _OFF_PAGE * _overlaps(boxes, self.page[None])[:, 0]
        best = int(np.argmin(costs))
        self.boxes[self.placed] = boxes[best]
        self.placed += 1
        return [round(float(x), 1) for x in centres[best]]


def _width(kind: SignalType) -> int:
    if kind.shape:
        return 42
    return 56 if kind.complex else 34


def _slants(a: Point, b: Point) -> bool:
    return a[0] != b[0] and a[1] != b[1]


def _square(centre: Point, half: float) -> Rect:
    return Rect.between(centre, centre).grown(half, half)


def _solid_boxes(layout: DiagramLayout) -> list[Rect]:
    """Return the room that symbols, junction dots, the values in delays and text take."""
    boxes = []
    for symbol in layout.symbols:
        if symbol.shape in ("circle", "triangle"):
            boxes.append(symbol.box.grown(-4, -4))
        elif symbol.shape != "frame":
            boxes.append(symbol.box)
    boxes += [_square(point, 3) for wire in layout.wires for point in wire.junctions]
    delays = (symbol.box for symbol in layout.symbols if symbol.kind == "delay")
    boxes += [Rect(box.left, box.bottom, box.right, box.bottom + 8) for box in delays]
    return boxes + [label.box for label in layout.labels()]


def _spots(wire: DrawnWire, width: int) -> Iterator[tuple[float, float, float]]:
    """Yield centres on and beside a wire, each with its cost. The middle of a segment is best."""
    for (x0, y0), (x1, y1) in list(wire.segments())[:12]:
        count = min(int((abs(x1 - x0) + abs(y1 - y0)) // 8) + 2, 15)
        if count % 2 == 0:  # an odd number of spots has one in the middle
            count += 1
        horizontal = abs(x1 - x0) > abs(y1 - y0)
        dx, dy = (0, _HEIGHT / 2 + 3) if horizontal else (width / 2 + 2, 0)
        for t in np.linspace(0, 1, count).tolist():
            x, y = x0 + t * (x1 - x0), y0 + t * (y1 - y0)
            cost = 40 * abs(t - 0.5)
            if _slants((x0, y0), (x1, y1)):
                cost += _ON_SLANT
            yield x, y, cost
            for side in (-1, 1):  # adding it to the cost breaks ties toward above and left
                yield x + side * dx, y + side * dy, cost + _BESIDE + side
                if horizontal:
                    yield x, y + side * 2.4 * dy, cost + _FAR_BESIDE + side


def _overlaps(first: Array, second: Array) -> Array:
    """Return the area that each of the first rectangles shares with each of the second."""
    low = np.maximum(first[:, None, :2], second[None, :, :2])
    high = np.minimum(first[:, None, 2:], second[None, :, 2:])
    return np.asarray(np.maximum(high - low, 0).prod(axis=2))
