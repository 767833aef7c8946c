"""The diagrams of a page: the graph and each nested graph, with a place for every value."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError, brief
from flowdsp.ir.types import SignalType
from flowdsp.model import params
from flowdsp.model.expressions import plain
from flowdsp.model.netlist import Netlist, Port
from flowdsp.primitives.delays import Delay
from flowdsp.render.diagram.layout.geometry import DiagramLayout, DrawnWire, Point, Rect, Symbol
from flowdsp.render.drawing import draw
from flowdsp.render.web.partials import partial_sums
from flowdsp.render.web.traces import exact

#: Nested graphs are drawn, outermost first, until there are this many diagrams or wires.
MOST_SHEETS, MOST_WIRES = 80, 1500
#: How many of a delay's contents are listed.
CELLS = 16
_HEIGHT = 12


@dataclass
class Sheet:
    """One diagram.

    Attributes:
        name: That of the nested graph; "" for the whole.
        ports: The signals that it shows, by their names here.
        rate: Of its slider, as a multiple of fs: that of its fastest sampled signal.
        problem: Why it has no drawing.
    """

    name: str
    svg: str = ""
    ports: dict[str, Port] = field(default_factory=dict)
    rate: Fraction = Fraction(1)
    problem: str = ""
    wires: list[dict[str, Any]] = field(default_factory=list)
    blocks: dict[str, dict[str, Any]] = field(default_factory=dict)


def sheets_of(netlist: Netlist, options: Mapping[str, Any]) -> list[Sheet]:
    """Draw a netlist, and then each nested graph that a drawing shows closed."""
    params.read("coefficients", params.choice("values", "symbols"), options["coefficients"], {})
    params.read("elide", params.integer(0), options["elide"], {})
    sheets: list[Sheet] = []
    names = [""]
    members = Counter(name.rpartition("/")[0] for name in {*netlist.instances, *netlist.groups})
    for name in names:
        sheets.append(sheet := Sheet(name))
        if len(sheets) > MOST_SHEETS or sum(len(s.ports) for s in sheets) > MOST_WIRES:
            sheet.problem = "The page has no room for this diagram. "
            sheet.problem += f"Draw it with: flowdsp draw GRAPH --inside {name}"
            continue
        own = {**options, "expand": False if name else options["expand"]}
        if own["expand"] is None:  # a lone box says little
            own["expand"] = int(members[""] - len(netlist.inputs) <= 2)
        try:
            drawing = draw(netlist, inside=name, **own)
        except FlowError as error:
            if not name and options["expand"]:
                raise
            sheet.problem = f"This graph cannot be drawn: {error}"
            continue
        sheet.svg = drawing.svg()
        _fill(sheet, netlist, drawing.layout)
        closed = (s.block for s in drawing.layout.symbols if s.nested and s.shape != "frame")
        names += dict.fromkeys(closed)
    return sheets


def _fill(sheet: Sheet, netlist: Netlist, layout: DiagramLayout) -> None:
    wires = [wire for wire in layout.wires if wire.signal and wire.strokes]
    places = _Places(layout)
    for wire in sorted(wires, key=_length):
        port = sheet.ports[str(wire.signal)] = netlist.find(str(wire.signal))
        width = _width(netlist.type_of(port))
        sheet.wires.append({"name": wire.signal, "at": places.take(wire, width)})
    for wire, terms in partial_sums(netlist, layout, sheet.ports):
        width = _width(netlist.type_of(Port(wire.source)))
        sheet.wires.append({"name": wire.source, "at": places.take(wire, width), "terms": terms})
    for symbol in sorted(layout.symbols, key=lambda symbol: symbol.box.centre):
        role = symbol.kind if symbol.shape == "terminal" else "block"
        if symbol.block and symbol.shape != "frame":
            sheet.blocks.setdefault(f"{role}-{symbol.block}", _block(sheet, netlist, symbol, role))
    clocks = (netlist.instances[port.block].clock for port in sheet.ports.values())
    sheet.rate = max((clock.rate for clock in clocks if not clock.analog), default=Fraction(1))


def _block(sheet: Sheet, netlist: Netlist, symbol: Symbol, role: str) -> dict[str, Any]:
    """Describe a symbol, and add the signals that it stands for to the sheet."""
    name = symbol.block
    found: dict[str, Any] = {"name": name, "about": role, "opens": symbol.nested}
    if role == "block":
        spec = (netlist.groups.get(name) or netlist.instances[name]).spec
        block = None if symbol.nested else netlist.instances[name].block
        values = {key: plain(getattr(block, key, given)) for key, given in spec.params.items()}
        written = (
            f"{spec.spellings.get(key, key)} = {short(value)}" for key, value in values.items()
        )
        found["about"] = ", ".join([spec.type, *written])[:200]
        found["label"] = spec.label
        ports = netlist.groups[name].outputs.values() if symbol.nested else [Port(name)]
        port = next(iter(ports), None)
    else:
        group = netlist.groups[sheet.name]
        port = (group.inputs if role == "input" else group.outputs).get(name.rpartition("/")[2])
    if port is None:
        return found
    # An output may bear the name of a block that carries another signal.
    found["signal"] = name if sheet.ports.get(name, port) == port else f"{name} ({role})"
    sheet.ports[found["signal"]] = port
    instance = netlist.instances[port.block]
    if role == "block" and not symbol.nested and isinstance(instance.block, Delay):
        source = instance.sources[0]
        key = netlist.instances[source.block].signal(source.output)
        if listed := not (instance.clock.analog or netlist.type_of(port).shape):
            key = next((k for k, p in sheet.ports.items() if p == source), f"{key} (delayed)")
            sheet.ports[key] = source
        initial = np.asarray(instance.block.initial, complex)
        found["delay"] = {
            "box": [round(edge, 1) for edge in symbol.box],
            "length": instance.block.length,
            "source": key if listed else None,
            "past": exact(initial[:CELLS] if initial.ndim else initial[None]),
            "repeats": not initial.ndim,
        }
    return found


def short(value: Any) -> str:
    """Return a parameter's value in a few characters."""
    if isinstance(value, list) and all(isinstance(x, int | float | complex) for x in value):
        return f"[{', '.join(f'{x:.5g}' for x in value[:6])}{', …' * (len(value) > 6)}]"
    if isinstance(value, float | complex):
        return f"{value:.8g}"
    return value[:40] + "…" * (len(value) > 40) if isinstance(value, str) else brief(value, 40)


def _width(kind: SignalType) -> int:
    return 56 if kind.complex and not kind.shape else 42 if kind.shape else 34


def _slants(a: Point, b: Point) -> bool:
    return a[0] != b[0] and a[1] != b[1]


def _length(wire: DrawnWire) -> float:
    return sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in wire.segments())


class _Places:
    """Finds for each wire's value the spot, on or beside it, that hides least."""

    def __init__(self, layout: DiagramLayout) -> None:
        self.page = np.array([0, 0, layout.width, layout.height])
        solid = [
            symbol.box.grown(-4, -4) if symbol.shape in ("circle", "triangle") else symbol.box
            for symbol in layout.symbols
            if symbol.shape != "frame"
        ]
        solid += [Rect(*p, *p).grown(3, 3) for wire in layout.wires for p in wire.junctions]
        delays = (symbol.box for symbol in layout.symbols if symbol.kind == "delay")
        solid += [Rect(box.left, box.bottom, box.right, box.bottom + 8) for box in delays]
        solid += [label.box for label in layout.labels()]
        tips = [s.points[-1] for wire in layout.wires for s in wire.strokes if s.arrow]
        segments = (ends for wire in layout.wires for ends in wire.segments())
        lines = [Rect.between(a, b).grown(2, 2) for a, b in segments if not _slants(a, b)]
        groups = [(solid, 3.0), ([Rect(*p, *p).grown(7, 7) for p in tips], 0.7), (lines, 0.5)]
        spare = [Rect(0, 0, 0, 0)] * len(layout.wires)
        self.boxes = np.array([*spare, *(box for boxes, _ in groups for box in boxes)], float)
        weights = [weight for boxes, weight in groups for _ in boxes]
        self.weights, self.taken = np.array([5.0] * len(spare) + weights), 0

    @staticmethod
    def _spots(wire: DrawnWire, width: int) -> Iterator[tuple[float, float, float]]:
        """Yield centres, each with its cost: nothing on the wire, and more beside it."""
        for (x0, y0), (x1, y1) in list(wire.segments())[:12]:
            count = min(int((abs(x1 - x0) + abs(y1 - y0)) // 8) + 2, 15) | 1
            dx, dy = (0, _HEIGHT / 2 + 3) if abs(x1 - x0) > abs(y1 - y0) else (width / 2 + 2, 0)
            for t in np.linspace(0, 1, count).tolist():
                x, y, cost = x0 + t * (x1 - x0), y0 + t * (y1 - y0), 40 * abs(t - 0.5)
                cost += 250 * _slants((x0, y0), (x1, y1))  # such wires cross each other
                yield x, y, cost
                for side in (-1, 1):
                    yield x + side * dx, y + side * dy, cost + 90 + side
                    if dy:
                        yield x, y + side * 2.4 * dy, cost + 420 + side

    def take(self, wire: DrawnWire, width: int) -> list[float]:
        spots = np.array(list(self._spots(wire, width)))
        half = np.array([width / 2 + 1, _HEIGHT / 2 + 1])
        boxes = np.hstack([spots[:, :2] - half, spots[:, :2] + half])
        around = np.r_[boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)]
        near = _overlaps(around[None], self.boxes)[0] > 0
        costs = spots[:, 2] + (_overlaps(boxes, self.boxes[near]) * self.weights[near]).sum(axis=1)
        costs -= 10 * _overlaps(boxes, self.page[None])[:, 0]
        best = int(np.argmin(costs))
        self.boxes[self.taken] = boxes[best]
        self.taken += 1
        return [round(float(x), 1) for x in spots[best, :2]]


def _overlaps(first: Array, second: Array) -> Array:
    """Return the area that each of the first rectangles shares with each of the second."""
    low = np.maximum(first[:, None, :2], second[None, :, :2])
    high = np.minimum(first[:, None, 2:], second[None, :, 2:])
    return np.asarray(np.maximum(high - low, 0).prod(axis=2))
