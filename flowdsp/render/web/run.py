"""Runs a graph with every drawn wire probed, and reduces its signals to what fits in a page."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from flowdsp.analysis import measures
from flowdsp.analysis.graph_measures import measured_signals
from flowdsp.design.coefficients import Array
from flowdsp.engine.result import Result
from flowdsp.engine.simulator import Simulator
from flowdsp.errors import FlowError, FlowWarning, warn
from flowdsp.ir.types import SignalType
from flowdsp.model.netlist import Netlist, Port
from flowdsp.render.plots.views import SignalView
from flowdsp.render.web.feeding import Feeder
from flowdsp.render.web.sheets import PageDiagram
from flowdsp.render.web.signal_data import NO_SHOW, probe_name, shows_of, signal_data, view_of
from flowdsp.render.web.traces import STEPPED_ELEMENTS, PageTrace, trace_type

MOST_CHANNELS, MOST_TRACES = 8, 4000
#: Measures see no more values than this, of all their signals together.
MEASURED_VALUES = 2**24
#: What describes a trace takes up to this many bytes, besides its arrays.
_OVERHEAD = 700
#: The weights by which room is shared: inputs, outputs and probes; the outermost diagram; the rest.
_MAIN, _OUTER, _INNER = 40, 4, 1


def shares(wishes: Sequence[float], weights: Sequence[float], room: float) -> list[int]:
    """Divide the room by weight. None gets more than it wishes, and the rest goes to the others."""
    found = [0] * len(wishes)
    weight = sum(weights)
    for k in sorted(range(len(wishes)), key=lambda k: wishes[k] / weights[k]):
        found[k] = int(min(wishes[k], room * weights[k] / weight))
        room -= found[k]
        weight -= weights[k]
    return found


class ReportRun:
    """The signals of some sheets, and the measures and counts of their graph.

    Attributes:
        main: The inputs, outputs and probes, by name.
        inputs: How many of those, at the front, are inputs.
        places: The number of each signal in the page's list.
        faults: What the run warned of.
    """

    def __init__(self, feeder: Feeder, sheets: list[PageDiagram], probes: Iterable[str]) -> None:
        self.feeder, self.sheets, self.netlist = feeder, sheets, feeder.netlist
        netlist = self.netlist
        self.shows = shows_of(netlist)
        given = {
            f"{name} (input)" if netlist.outputs.get(name, port) != port else name: port
            for name, port in netlist.groups[""].inputs.items()
        }
        hidden = {name for name, (kind, _) in self.shows.items() if kind == "hidden"}
        shown = {
            name: port for name, port in (given | netlist.outputs).items() if name not in hidden
        }
        self.main = shown | {name: _port(netlist, name) for name in probes}
        self.inputs = len(given.keys() & self.main.keys())
        self.weights = dict.fromkeys(self.main.values(), _MAIN)
        for sheet in sheets:
            for port in sheet.ports.values():
                self.weights.setdefault(port, _INNER if sheet.name else _OUTER)
        # However many the inner signals are, the main ones get more than half of the room.
        chief = set(self.main.values())
        weight = max(_MAIN, sum(self.weights.values()) // max(len(chief), 1))
        self.weights |= dict.fromkeys(chief, weight)
        self.places = {port: place for place, port in enumerate(self.weights)}
        most = min(MOST_CHANNELS, max(MOST_TRACES // max(len(self.places), 1), 1))
        self.channels = min(feeder.channels or 1, most)
        self.measures = MeasureTable(netlist)
        self.faults: list[str] = []
        self.counts: dict[str, dict[str, int]] = {}

    def _view(self, port: Port) -> SignalView:
        shows = (self.shows[k] for k, p in self.main.items() if p == port and k in self.shows)
        return view_of(self.netlist, port, next(shows, NO_SHOW))

    def _stepped(self, steps: int) -> dict[Port, Array]:
        """Return the samples of each signal that the sliders of its sheets come to."""
        found: dict[Port, set[int]] = {port: {0} for port in self.places}
        for sheet in self.sheets:
            for port in sheet.ports.values():
                ratio = self.netlist.instances[port.block].clock.rate / sheet.rate
                found[port].update(k * ratio.numerator // ratio.denominator for k in range(steps))
        return {port: np.array(sorted(numbers)) for port, numbers in found.items()}

    def _plan(self, steps: int, size: int) -> dict[Port, list[PageTrace]]:
        """Return the traces of each signal, which will take no more than `size` characters."""
        netlist = self.netlist
        views = [self._view(port) for port in self.places]
        # In bytes. Base 64 takes four characters for three.
        room = 0.75 * (size / self.channels - _OVERHEAD * len(views))
        while True:  # the slider's samples may take half of the room
            stepped = self._stepped(steps)
            heads = sum(len(stepped[port]) * _step_bytes(netlist.type_of(port)) for port in stepped)
            if heads <= room / 2 or steps == 1:
                break
            steps //= 2
        self.steps = steps
        seconds = (self.feeder.total or math.inf) / netlist.rates.fs
        wishes = [trace_type(view).wish(view, seconds * view.fs + 1) for view in views]
        rooms = shares(wishes, list(self.weights.values()), max(room - heads, 0))
        return {
            port: [trace_type(view)(view, stepped[port], own) for _ in range(self.channels)]
            for port, view, own in zip(self.places, views, rooms, strict=True)
        }

    def signals(
        self, steps: int, size: int, engine: str, advance: Callable[[int], None]
    ) -> list[dict[str, Any]]:
        """Run the graph, and return what the page holds of each signal."""
        netlist = self.netlist
        traces = self._plan(steps, size)
        names = {
            port: probe_name(netlist, port) for port in [*traces, *self.measures.ports.values()]
        }
        simulator = Simulator(
            netlist.graph,
            fs=netlist.rates.fs,
            engine=engine,
            probe=names.values(),
            nonfinite="warn",
        )
        with warnings.catch_warnings(record=True) as caught, np.errstate(all="ignore"):
            warnings.simplefilter("always", FlowWarning)
            for result in self.feeder.chunks(simulator, {*names, *netlist.outputs.values()}):
                for port, own in traces.items():
                    samples = result[names[port]]
                    if len(samples):
                        for channel, trace in enumerate(own):
                            trace.add(samples[..., channel] if self.feeder.channels else samples)
                self.measures.add(result)
                self.counts = result.counts
                advance(self.feeder.done)
            found = [signal_data(netlist, port, own) for port, own in traces.items()]
        self.faults = list(dict.fromkeys(str(each.message) for each in caught))
        for fault in self.faults:
            warn(fault)
        return found


def _step_bytes(kind: SignalType) -> int:
    """Return the room for one sample that the slider shows: its doubles, and its number."""
    return min(kind.size, STEPPED_ELEMENTS) * (16 if kind.complex else 8) + 3


def _port(netlist: Netlist, name: str) -> Port:
    return netlist.outputs.get(name) or netlist.find(name)


class MeasureTable:
    """Holds the signals that a graph's measures need, as far as memory allows."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        found = measured_signals(netlist)
        self.ports = {signal: _port(netlist, signal) for used in found.values() for signal in used}
        self.expressions = {name: netlist.graph.measures[name] for name in found}
        self.pieces: dict[str, list[Array]] = {name: [] for name in self.ports}
        self.size = 0
        self.cut = False

    def add(self, result: Result) -> None:
        if self.size >= MEASURED_VALUES:
            self.cut |= any(map(len, result.values()))
            return
        for name, port in self.ports.items():
            self.pieces[name].append(result[probe_name(self.netlist, port)])
            self.size += self.pieces[name][-1].size

    def table(self) -> dict[str, Any]:
        """Return the rows (name, expression, value), and a note if they cover only a beginning."""
        signals = {name: np.concatenate(self.pieces.pop(name)) for name in self.ports}
        rates = {name: self.netlist.hertz(port) for name, port in self.ports.items()}
        scope = self.netlist.groups[""].params
        rows = []
        for name, expression in self.expressions.items():
            try:
                with np.errstate(all="ignore"):
                    values = np.ravel(measures.evaluate(expression, signals, rates, scope)).tolist()
                texts = [f"{x:.6g}" if isinstance(x, float | complex) else str(x) for x in values]
                text = ", ".join(texts if len(texts) <= 16 else [*texts[:16], "…"])
            except FlowError as error:
                text = f"not available: {error.problem}"
            rows.append([name, expression, text])
        seconds = max((len(x) / rates[name] for name, x in signals.items()), default=0)
        note = f"Over the first {seconds:.4g} s of the run." if self.cut else ""
        return {"rows": rows, "note": note}
