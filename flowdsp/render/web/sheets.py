"""From a netlist to the diagrams of a page: the graph and each nested graph, and their signals."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from flowdsp.errors import FlowError, brief
from flowdsp.model import params
from flowdsp.model.expressions import plain
from flowdsp.model.netlist import Netlist, Port
from flowdsp.model.titles import title_of
from flowdsp.primitives.delays import Delay
from flowdsp.render.diagram.formula_boxes import BoxedNetlist, with_formula_boxes
from flowdsp.render.diagram.layout.geometry import DiagramLayout, Symbol
from flowdsp.render.drawing import draw
from flowdsp.render.web.traces import exact
from flowdsp.render.web.value_labels import signal_wires, value_places

#: Nested graphs are drawn, outermost first, until there are this many diagrams or wires.
MOST_SHEETS, MOST_WIRES = 80, 1500
#: How many of a delay's contents are listed.
CELLS = 16
#: What follows the name of the input of a delay, if no wire of the diagram carries it.
_DELAYED = " (delayed)"


@dataclass
class PageDiagram:
    """One diagram.

    Attributes:
        name: That of the nested graph; "" for the whole.
        ports: The signals that it shows, by their names here.
        rate: Of its slider, as a multiple of fs: that of its fastest sampled signal.
        problem: Why it has no drawing.
        titles: What the page shows in place of each name that was invented.
    """

    name: str
    svg: str = ""
    ports: dict[str, Port] = field(default_factory=dict)
    rate: Fraction = Fraction(1)
    problem: str = ""
    wires: list[dict[str, Any]] = field(default_factory=list)
    blocks: dict[str, dict[str, Any]] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)


def sheets_of(true_netlist: Netlist, options: Mapping[str, Any]) -> list[PageDiagram]:
    """Draw a netlist, and then each nested graph and formula that a drawing shows closed."""
    params.read("coefficients", params.choice("values", "symbols"), options["coefficients"], {})
    params.read("elide", params.integer(0), options["elide"], {})
    boxed = with_formula_boxes(true_netlist)
    netlist = boxed.netlist
    sheets: list[PageDiagram] = []
    names = [""]
    members = Counter(name.rpartition("/")[0] for name in {*netlist.instances, *netlist.groups})
    for name in names:  # the list grows as closed graphs are found
        sheet = PageDiagram(name)
        sheets.append(sheet)
        if len(sheets) > MOST_SHEETS or sum(len(s.ports) for s in sheets) > MOST_WIRES:
            sheet.problem = "The page has no room for this diagram. "
            sheet.problem += f"Draw it with: flowdsp draw GRAPH --inside {name}"
            continue
        own = {**options, "expand": False if name else options["expand"]}
        if own["expand"] is None:  # a graph of one or two boxes says little unless they are open
            own["expand"] = 1 if members[""] - len(netlist.inputs) <= 2 else 0
        try:
            drawing = draw(netlist, inside=name, **own)
        except FlowError as error:
            if not name and options["expand"]:
                raise
            sheet.problem = f"This graph cannot be drawn: {error}"
            continue
        sheet.svg = drawing.svg()
        _fill(sheet, netlist, drawing.layout)
        sheet.ports = {name: boxed.true_port(port) for name, port in sheet.ports.items()}
        sheet.titles = _titles(sheet, true_netlist, boxed)
        closed = (s.block for s in drawing.layout.symbols if s.nested and s.shape != "frame")
        names += dict.fromkeys(closed)
    return sheets


def _titles(sheet: PageDiagram, true_netlist: Netlist, boxed: BoxedNetlist) -> dict[str, str]:
    steps = sheet.name.split("/")
    outer_sheets = ["/".join(steps[: depth + 1]) for depth in range(len(steps))]
    titles = {}
    for name in (*outer_sheets, *sheet.ports, *(block["name"] for block in sheet.blocks.values())):
        signal = name.removesuffix(_DELAYED)
        title = title_of(true_netlist, boxed.true_names.get(signal, signal))
        if title != signal:
            titles[name] = title + name.removeprefix(signal)
    return titles


def _fill(sheet: PageDiagram, netlist: Netlist, layout: DiagramLayout) -> None:
    for wire in signal_wires(layout):
        sheet.ports[str(wire.signal)] = netlist.find(str(wire.signal))
    sheet.wires += value_places(netlist, layout, sheet.ports)
    for symbol in sorted(layout.symbols, key=lambda symbol: symbol.box.centre):
        role = symbol.kind if symbol.shape == "terminal" else "block"
        if symbol.block and symbol.shape != "frame":
            sheet.blocks.setdefault(f"{role}-{symbol.block}", _block(sheet, netlist, symbol, role))
    clocks = (netlist.instances[port.block].clock for port in sheet.ports.values())
    sheet.rate = max((clock.rate for clock in clocks if not clock.analog), default=Fraction(1))


def _block(sheet: PageDiagram, netlist: Netlist, symbol: Symbol, role: str) -> dict[str, Any]:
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
        found["about"] = (spec.formula or ", ".join([spec.type, *written]))[:200]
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
        found["delay"] = _delay(sheet, netlist, symbol, instance.block)
    return found


def _delay(sheet: PageDiagram, netlist: Netlist, symbol: Symbol, block: Delay) -> dict[str, Any]:
    """Describe a delay. The page lists its contents from its input, if that is a sampled scalar."""
    instance = netlist.instances[symbol.block]
    source_name = None
    if not (instance.clock.analog or netlist.type_of(Port(symbol.block)).shape):
        source = instance.sources[0]
        unlisted = f"{netlist.instances[source.block].signal(source.output)}{_DELAYED}"
        source_name = next((name for name, port in sheet.ports.items() if port == source), unlisted)
        sheet.ports[source_name] = source
    return {"box": [round(edge, 1) for edge in symbol.box], **delay_data(block, source_name)}


def delay_data(block: Delay, source_name: str | None) -> dict[str, Any]:
    """Return what a page needs to list the contents of a delay whose input has this name."""
    initial = np.asarray(block.initial, complex)
    return {
        "length": block.length,
        "source": source_name,
        "past": exact(initial[:CELLS] if initial.ndim else initial[None]),
        "repeats": not initial.ndim,
    }


def short(value: Any) -> str:
    """Return a parameter's value in a few characters."""
    if isinstance(value, list) and all(isinstance(x, int | float | complex) for x in value):
        items = [f"{x:.5g}" for x in value[:6]]
        if len(value) > 6:
            items.append("…")
        return f"[{', '.join(items)}]"
    if isinstance(value, float | complex):
        return f"{value:.8g}"
    if isinstance(value, str):
        return value if len(value) <= 40 else value[:40] + "…"
    return brief(value, 40)
