"""Runs the edited graph in a worker, and reduces the run to what the page shows."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from flowdsp.analysis.linear.system import LinearSystem
from flowdsp.editor import responses
from flowdsp.editor.setups import InputCache, Setup, graph_of
from flowdsp.editor.sliders import Sliders
from flowdsp.editor.workers import stop_if_superseded
from flowdsp.engine.interface import Array
from flowdsp.engine.netlist_simulator import NetlistSimulator
from flowdsp.engine.simulator import simulate
from flowdsp.errors import FlowError, collected_warnings
from flowdsp.model.file_calls import files_behind
from flowdsp.model.formulas.equations import graph_of_equations
from flowdsp.model.netlist import Netlist, Port
from flowdsp.primitives.delays import Delay
from flowdsp.render.web.feeding import Feeder
from flowdsp.render.web.run import MeasureTable
from flowdsp.render.web.sheets import delay_data
from flowdsp.render.web.signal_data import NO_SHOW, probe_name, shows_of, signal_data, view_of
from flowdsp.render.web.traces import PageTrace, Wave, trace_type

STEPS = 64
_MOST_STEPPED_SIGNALS = 300
_MOST_CHANNELS = 2
#: The bytes that the plots of one signal may take.
_ROOM = 2**19
#: Up to this order the poles come with the run, and above it they follow.
_QUICK_ORDER = 64


class Wanted(NamedTuple):
    """What the page is looking at.

    Attributes:
        within: The nested graph that is open; "" for the whole.
        signals: Those to plot, the chosen one first. If that is gone or "", an output is chosen.
        panel: "signal", "response", "steps" or "measures".
    """

    within: str = ""
    signals: tuple[str, ...] = ()
    panel: str = "signal"


class _Elaborated(NamedTuple):
    """The netlist of a setup, and the warnings that came while it was made."""

    setup: Setup
    netlist: Netlist
    warnings: list[str]

    def serves(self, setup: Setup, signals: tuple[str, ...]) -> bool:
        """Return whether it will do again. A few signals exist only if they were asked for."""
        try:
            for name in filter(None, signals):
                if name not in self.netlist.outputs:
                    self.netlist.find(name)
        except FlowError:
            return False
        return setup == self.setup


class _FirstSamples(PageTrace):
    """Keeps only what the page steps through."""

    def add(self, samples: Array) -> None:
        end = self.count + len(samples)
        if self.count <= self.stepped[-1]:
            super().add(samples[: self.stepped[-1] + 1 - self.count])
        self.count = end

    def _keep(self, samples: Array) -> None:
        pass

    def _content(self) -> dict[str, Any]:
        return {"brief": True}


class LiveRunner:
    """Keeps the compiled code of the last run, which serves the next if only values differ."""

    def __init__(self) -> None:
        self._inputs = InputCache()
        self._sliders = Sliders()
        self._simulator: NetlistSimulator | None = None
        self._elaborated: _Elaborated | None = None
        self._channels: int | None = None
        self._system: LinearSystem | None = None
        # The first run of a process imports the compiler, which should not delay the first edit.
        simulate(graph_of_equations("y = x + 0.5 * y[n-1]", {}, "warm-up"), np.zeros(4))

    def run(self, setup: Setup, wanted: Wanted) -> dict[str, Any]:
        with collected_warnings() as warnings, np.errstate(all="ignore"):
            last = self._elaborated
            if last and last.serves(setup, wanted.signals):  # as after a click on another wire
                feeder = self._inputs.feeder(last.netlist.graph, setup, netlist=last.netlist)
                warnings += last.warnings
            else:
                feeder = self._inputs.feeder(graph_of(setup), setup, wanted.signals)
                self._elaborated = _Elaborated(setup, feeder.netlist, list(warnings))
            stop_if_superseded()
            netlist = feeder.netlist
            ports = dict(_signals(netlist, wanted))
            chosen = [name for name in wanted.signals[:1] if name in ports]
            plotted = chosen or _usual_signal(netlist, wanted.within, ports)
            plotted += [name for name in wanted.signals[1:] if name in ports]
            found = self._traced(feeder, ports, plotted, wanted)
            if wanted.panel == "response" and plotted:
                found["response"] = self._response(netlist, plotted[0])
            return found | {
                "fs": netlist.rates.fs,
                "samples": feeder.done,
                "steps": STEPS,
                "chosen": plotted[0] if plotted else None,
                "outputs": list(netlist.outputs),
                "lacking": feeder.lacking,
                "sliders": self._sliders.of(netlist),
                "notes": feeder.notes,
                "warnings": warnings,
                "files": files_behind(netlist.graph),
            }

    def roots(self) -> dict[str, Any]:
        """Return the poles and zeros that the last run left out."""
        if self._system is None:
            raise FlowError("the poles of this system took too long to find")
        with collected_warnings(), np.errstate(all="ignore"):
            return responses.roots_of(self._system)

    def _simulator_for(self, feeder: Feeder, probes: list[str]) -> NetlistSimulator:
        last, self._simulator = self._simulator, None
        if last and self._channels == feeder.channels and last.take_over(feeder.netlist, probes):
            last.reset()
        else:
            last = NetlistSimulator(feeder.netlist, probes, "warn")
        self._simulator, self._channels = last, feeder.channels
        return last

    def _traced(
        self, feeder: Feeder, ports: dict[str, Port], plotted: list[str], wanted: Wanted
    ) -> dict[str, Any]:
        netlist = feeder.netlist
        clocks = {port: netlist.instances[port.block].clock for port in ports.values()}
        rate = max((each.rate for each in clocks.values() if not each.analog), default=Fraction(1))
        shows = {ports[name]: show for name, show in shows_of(netlist).items() if name in ports}
        in_full = {ports[name] for name in plotted}
        traces = {}
        for port, clock in clocks.items():
            view = view_of(netlist, port, shows.get(port, NO_SHOW))
            ratio = clock.rate / rate
            stepped = np.unique(np.arange(STEPS) * ratio.numerator // ratio.denominator)
            kind = trace_type(view) if port in in_full else _FirstSamples
            channels = min(feeder.channels or 1, _MOST_CHANNELS)
            traces[port] = [kind(view, stepped, _ROOM) for _ in range(channels)]
        waves = [trace for own in traces.values() for trace in own if isinstance(trace, Wave)]
        for wave in waves:
            wave.share_chart_with(waves)
        measures = MeasureTable(netlist)
        names = {port: probe_name(netlist, port) for port in [*traces, *measures.ports.values()]}
        simulator = self._simulator_for(feeder, sorted(names.values()))
        for result in feeder.chunks(simulator, set(names)):
            stop_if_superseded()
            for port, own in traces.items():
                samples = result[names[port]]
                for channel, trace in enumerate(own if len(samples) else []):
                    trace.add(samples[..., channel] if feeder.channels else samples)
            if wanted.panel == "measures":
                measures.add(result)
        places = {port: place for place, port in enumerate(traces)}
        return {
            "signals": [signal_data(netlist, port, own) for port, own in traces.items()],
            "places": [[name, places[port]] for name, port in ports.items()],
            "rate": [rate.numerator, rate.denominator],
            "delays": list(_delays(netlist, ports)) if wanted.panel == "steps" else [],
            "measures": measures.table() if wanted.panel == "measures" else None,
        }

    def _response(self, netlist: Netlist, target: str) -> dict[str, Any]:
        """Return the response from the first input that reaches a signal, or why there is none."""
        self._system = None
        reason = "The graph has no input, so it has no transfer function."
        inputs = netlist.groups[""].inputs
        end = netlist.outputs.get(target) or netlist.find(target)
        if end in inputs.values() and netlist.outputs:  # from an input to itself says nothing
            target, end = next(iter(netlist.outputs.items()))
        reaching = {instance.name for instance in netlist.upstream([end])}
        for source in sorted(inputs, key=lambda name: inputs[name].block not in reaching)[:1]:
            try:
                system = LinearSystem(netlist, source, target, False)
                found = responses.response_of(system)
                self._system = system
                return found | {"roots": self.roots() if system.order <= _QUICK_ORDER else None}
            except FlowError as error:
                subject = f"block '{error.block}': " if error.block else ""
                reason = f"From {source} to {target}, {subject}{error.problem}."
        return {"reason": reason}


def _signals(netlist: Netlist, wanted: Wanted) -> Iterator[tuple[str, Port]]:
    """Yield the signals of the open graph, and the wanted ones that exist, by their names.

    All of the open graph's are probed, so that a click on another wire compiles nothing.
    """
    prefix = f"{wanted.within}/" if wanted.within else ""
    own: dict[str, Port] = {}
    if group := netlist.groups.get(wanted.within):
        own = {prefix + name: port for name, port in group.ports.items()}
    for name, instance in netlist.instances.items():
        if name.rpartition("/")[0] == wanted.within:
            own |= {instance.signal(k): Port(name, k) for k in range(len(instance.types))}
    for name, inner in netlist.groups.items():
        if name and name.rpartition("/")[0] == wanted.within:
            for k, (output, port) in enumerate(inner.outputs.items()):
                own[f"{name}.{output}" if k else name] = port
    yield from list(own.items())[:_MOST_STEPPED_SIGNALS]
    yield from ((name, port) for name, port in netlist.outputs.items() if name not in own)
    for name in wanted.signals:
        with contextlib.suppress(FlowError):
            yield name, own.get(name) or netlist.find(name)


def _usual_signal(netlist: Netlist, within: str, ports: dict[str, Port]) -> list[str]:
    """Return the signal to plot while none is chosen: the first output, or else any."""
    outputs = netlist.groups[within].outputs if within in netlist.groups else {}
    names = [f"{within}/{name}" if within else name for name in outputs]
    return [name for name in [*names, *ports] if name in ports][:1]


def _delays(netlist: Netlist, ports: dict[str, Port]) -> Iterator[tuple[str, dict[str, Any]]]:
    names = {port: name for name, port in ports.items()}
    for name, port in ports.items():
        instance = netlist.instances[port.block]
        if name == port.block and isinstance(instance.block, Delay):
            is_scalar = not (instance.clock.analog or netlist.type_of(port).shape)
            source = names.get(instance.sources[0]) if is_scalar else None
            yield name, delay_data(instance.block, source)
