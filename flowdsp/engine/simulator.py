"""`Simulator` and `simulate`: running a graph on data."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.engine import raw as raw_words
from flowdsp.engine import tail
from flowdsp.engine.base import Array, Engine, Job
from flowdsp.engine.data import Data, Result, common_channels, read_inputs, to_parts
from flowdsp.engine.faults import blame
from flowdsp.errors import FlowError, brief, located, suggest, warn
from flowdsp.ir.types import Fixed
from flowdsp.model import params
from flowdsp.model.blocks import Block
from flowdsp.model.flatten import Feed, check_graph, elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port
from flowdsp.model.signals import Signal

ENGINES = ("llvm", "reference")
_NONFINITE = ("raise", "warn", "ignore")


def _engine_class(name: str) -> type[Engine]:
    if name == "reference":
        from flowdsp.engine.reference import ReferenceEngine

        return ReferenceEngine
    from flowdsp.engine.compiled import CompiledEngine

    return CompiledEngine


class Simulator:
    """Runs a graph a chunk at a time, and keeps its state. Any split gives the same samples.

    The first chunk decides which inputs take data, whether they are complex, and how many
    channels there are. A simulator can be copied and pickled, and the copy goes on from there.

    Args:
        fs: The rate, if the graph has none.
        engine: "llvm", or "reference" for the plain Python engine that defines the meaning.
        probe: Inner signals to return beside the outputs.
        nonfinite: What a NaN or an infinity in a result does: "raise", "warn" or "ignore".
        raw: Take and give fixed-point signals as integers, value * 2**frac.
        flush_to_zero: Treat subnormal numbers as 0, which changes their bits but keeps
            decaying tails fast on processors that are slow with them.
    """

    def __init__(
        self,
        graph: Graph,
        *,
        fs: float | None = None,
        engine: str = "llvm",
        probe: Iterable[str | Signal] | str | Signal = (),
        nonfinite: str = "raise",
        raw: bool = False,
        flush_to_zero: bool = False,
    ) -> None:
        self._configure(graph, fs, engine, probe, nonfinite, raw, flush_to_zero)
        # Mistakes in the graph show now, unless they may depend on what the data will be.
        free = any(graph.spec(name).params or graph.wires(name) for name in graph.inputs)
        if not free:
            self._prepare(dict.fromkeys(graph.inputs, Feed(shape=())))

    def _configure(
        self, graph: Graph, fs: Any, engine: Any, probe: Any, nonfinite: Any, raw: bool, ftz: bool
    ) -> None:
        check_graph(graph)
        for what, word, known in (
            ("engine", engine, ENGINES),
            ("nonfinite", nonfinite, _NONFINITE),
        ):
            if word not in known:
                raise FlowError(f"unknown {what} {brief(word)}", suggest(word, known))
        probes = [probe] if isinstance(probe, str | Signal) else probe or ()
        self.graph = graph.copy()
        self._probes = [p.name if isinstance(p, Signal) else p for p in probes]
        self._fs, self._engine_name, self._nonfinite = fs, engine, nonfinite
        self._raw, self._flush_to_zero = raw, ftz
        self._feeds: dict[str, Feed] | None = None
        self._channels: int | None = None
        self._engine: Engine | None = None
        self._waiting: dict[str, list[Array]] = {}
        self._blamed = False
        self._fast: Any = None

    def _prepare(self, feeds: dict[str, Feed]) -> None:
        if feeds != self._feeds:
            self._adopt(self._elaborate(self.graph, feeds))
            self._feeds = feeds

    def _elaborate(self, graph: Graph, feeds: dict[str, Feed]) -> Netlist:
        netlist = elaborate(graph, self._fs, feeds)
        return elaborate(graph, self._fs, raw_words.feeds(netlist, feeds)) if self._raw else netlist

    def _adopt(self, netlist: Netlist) -> None:
        ports = {name: netlist.find(name) for name in self._probes if name not in netlist.outputs}
        self._ports = netlist.outputs | ports
        if not self._ports:
            raise FlowError(
                f"the graph '{self.graph.name}' has no outputs",
                "Name a signal in its outputs, or probe one.",
                origin=self.graph.origin,
            )
        self.netlist = netlist
        live = netlist.upstream(self._ports.values())
        self._alarms = [i.name for i in live if type(i.block).alarm is not Block.alarm]
        instances = {name: netlist.instances[port.block] for name, port in self._ports.items()}
        self._rates = {name: netlist.hertz(port) for name, port in self._ports.items()}
        self._shapes = {name: netlist.type_of(port).shape for name, port in self._ports.items()}
        self._kinds = {
            name: ("held" if i.held else "analog") if i.clock.analog else "sampled"
            for name, i in instances.items()
        }

    def _job(self) -> Job:
        ports = list(self._ports.values())
        return Job(self.netlist, ports, self._channels or 1, self._raw, self._flush_to_zero)

    def _start(self, data: Mapping[str, Data]) -> Engine:
        """Return the engine, first making it for this kind of data if the run is new."""
        channels = common_channels(data)
        feeds = {name: d.feed for name, d in data.items()}
        if self._engine:
            self._check_same(feeds, channels)
            return self._engine
        self._prepare(feeds)
        self._channels = channels
        self._engine = _engine_class(self._engine_name)(self._job())
        return self._engine

    def _check_same(self, feeds: dict[str, Feed], channels: int | None) -> None:
        assert self._feeds is not None
        fix = "Call reset() first, or use another Simulator."
        if feeds.keys() != self._feeds.keys():
            names = [", ".join(map(str, given)) or "none" for given in (feeds, self._feeds)]
            raise FlowError(
                f"this chunk has the inputs {names[0]}, but the first had {names[1]}", fix
            )
        for name, feed in feeds.items():
            first = self._feeds[name]
            if (
                feed.complex > first.complex
                or feed.shape != first.shape
                or feed.fs not in (None, first.fs)
            ):
                raise FlowError("its type, shape or rate is not that of the first chunk", fix, name)
        if (channels or 1) != (self._channels or 1):
            raise FlowError(
                f"this chunk has {channels or 1} channels, but the first had {self._channels or 1}",
                fix,
            )

    def process(self, inputs: Any = None, *, samples: int | None = None) -> Result:
        """Run the next chunk.

        Args:
            inputs: For each input an array with time as axis 0, or a pair (array, rate in Hz).
                A further axis holds channels, each with a state of its own. With one input, the
                array alone will do.
            samples: How far to run, counted at the graph's fs. Inputs are cut to that length or
                followed by zeros. A graph without inputs needs it.
        """
        if samples is None and self._fast and (result := self._fast(inputs)) is not None:
            return result  # type: ignore[no-any-return]
        data = read_inputs(self.graph, inputs)
        engine = self._start(data)
        assert self._feeds is not None
        queued = {}
        for name in self.netlist.inputs:
            number = self.netlist.type_of(Port(name)).number
            if isinstance(number, Fixed):
                raw_words.check(name, data[name].samples, number)
            dtype = np.int64 if isinstance(number, Fixed) else np.float64
            parts = to_parts(data[name], self._feeds[name], engine.job.channels, dtype)
            if before := self._waiting.get(name):
                parts = [
                    np.concatenate([a, b.reshape(-1, *a.shape[1:])])
                    for a, b in zip(before, parts, strict=True)
                ]
            queued[name] = parts
        return self._advance(engine, queued, self._ticks(engine, queued, samples))

    def _ticks(self, engine: Engine, queued: dict[str, list[Array]], samples: int | None) -> int:
        """Return how far the data reaches, or how far `samples` does."""
        tick_rate, instances = engine.job.tick_rate, self.netlist.instances
        if samples is not None:
            return math.ceil(params.read("samples", params.integer(0), samples, {}) * tick_rate)
        if not queued:
            raise FlowError(
                f"the graph '{self.graph.name}' gets no data, so nothing says how long to run it",
                "Give samples= in Python, or --samples or --duration on the command line.",
            )
        now, ends, lengths = engine.ticks / tick_rate, [], dict[Fraction, dict[int, str]]()
        for name, parts in queued.items():
            timing = instances[name].timing
            ends.append(math.floor((timing.count(now) + len(parts[0])) / timing.rate * tick_rate))
            lengths.setdefault(timing.rate, {}).setdefault(len(parts[0]), name)
        for found in lengths.values():
            if len(found) > 1:
                told = " and ".join(f"'{name}' has {n} samples" for n, name in found.items())
                raise FlowError(
                    f"the inputs differ in length: {told}", "Cut or pad them, or give samples=."
                )
        return min(ends) - engine.ticks

    def _advance(self, engine: Engine, queued: dict[str, list[Array]], ticks: int) -> Result:
        tick_rate, instances = engine.job.tick_rate, self.netlist.instances
        begin, end = engine.ticks / tick_rate, (engine.ticks + ticks) / tick_rate

        def due(port: Port) -> int:
            timing = instances[port.block].timing
            return timing.count(end) - timing.count(begin)

        size = sum(due(p) * self.netlist.type_of(p).size for p in self._ports.values())
        if size * 8 * engine.job.channels > limits.OUTPUT_BYTES:
            raise FlowError(f"the result would hold {size} values", "Run it in shorter chunks.")
        arrays, self._waiting = [], {}
        one_rate = len({instances[name].timing for name in queued}) == 1
        for name, parts in queued.items():
            count = due(Port(name))
            if len(parts[0]) > count and not one_rate:
                self._waiting[name] = [part[count:].copy() for part in parts]
            arrays += [_fitted(part, count) for part in parts]
        outputs = engine.run(arrays, ticks)
        for name in self._alarms:
            instance = instances[name]
            with located(name, instance.spec.origin):
                if self._nonfinite == "raise":
                    instance.block.alarm(engine.counts().get(name, {}))
        if not engine.finite:
            self._report(engine, outputs)
        if not self._fast and self._channels is None:
            self._fast = self._shortcut(engine)
        return self._result(engine, outputs)

    def _shortcut(self, engine: Engine) -> Any:
        return None

    def _report(self, engine: Engine, outputs: list[Array]) -> None:
        if self._nonfinite == "ignore" or (self._nonfinite == "warn" and self._blamed):
            return
        self._blamed = True
        error = blame(engine, outputs)
        if self._nonfinite == "raise":
            raise error
        warn(str(error))

    def _result(self, engine: Engine, outputs: list[Array]) -> Result:
        result, parts = Result(), iter(outputs)
        for name, port in self._ports.items():
            array = next(parts)
            if self.netlist.type_of(port).complex:
                array = array.astype(np.complex128)
                array.imag = next(parts)
            result[name] = array if self._channels else array[..., 0]
        result.fs, result.kind, result.shape = self._rates, self._kinds, self._shapes
        result._counts = _nonzero(engine)
        return result

    def flush(self, samples: int | None = None) -> Result:
        """Feed zeros, and return the tail: what the inputs so far still have to give.

        Without feedback the tail ends with the last sample that they reach. With feedback it ends
        when the outputs have died away, or after `samples` samples at the graph's fs.
        """
        engine = self._engine
        if engine is None:
            raise FlowError("there is nothing to flush yet", "Call process() first.")

        def silence(ticks: int) -> Result:
            queued = {
                name: self._waiting.get(name) or self._no_samples(name)
                for name in self.netlist.inputs
            }
            return self._advance(engine, queued, ticks)

        if samples is not None:
            return silence(self._ticks(engine, {}, samples))
        return tail.drain(engine.job, engine.ticks, silence)

    def _no_samples(self, name: str) -> list[Array]:
        kind = self.netlist.type_of(Port(name))
        dtype = np.int64 if isinstance(kind.number, Fixed) else np.float64
        return [np.zeros((0, *kind.shape, self._channels or 1), dtype)] * (1 + kind.complex)

    def reset(self) -> None:
        """Go back to time 0. Values changed by `set` stay."""
        self._engine, self._fast, self._waiting, self._blamed = None, None, {}, False

    def set(self, values: Mapping[str, Any] | None = None, /, **params: Any) -> None:
        """Change values between chunks, keeping the state and the compiled code.

        A name is one of the graph's params, or ``"block.parameter"``; the name of a gain or a
        constant alone means its value. What would change the wiring, a delay or a rate is refused.
        """
        graph = self.graph.copy()
        for key, new in {**(values or {}), **params}.items():
            graph = _with_value(graph, key, new)
        if self._feeds is not None:
            netlist = self._elaborate(graph, self._feeds)
            if self._engine:
                _check_alike(self.netlist, netlist)
                self._engine.retune(self._job()._replace(netlist=netlist))
            self._adopt(netlist)
        self.graph = graph

    def copy(self) -> Simulator:
        """Return a simulator that goes on from the same state, on its own."""
        return copy.copy(self)

    def __getstate__(self) -> dict[str, Any]:
        options = (self.graph, self._fs, self._engine_name, self._probes, self._nonfinite)
        return {
            "options": (*options, self._raw, self._flush_to_zero),
            "run": (self._feeds, self._channels, dict(self._waiting), self._blamed),
            "state": self._engine and self._engine.save(),
        }

    def __setstate__(self, saved: dict[str, Any]) -> None:
        self._configure(*saved["options"])
        feeds, self._channels, self._waiting, self._blamed = saved["run"]
        if feeds is not None:
            self._prepare(feeds)
        if saved["state"]:
            self._engine = _engine_class(self._engine_name)(self._job())
            self._engine.restore(saved["state"])


def _nonzero(engine: Engine) -> dict[str, dict[str, int]]:
    found = {
        b: {k: n for k, n in events.items() if n and k[0] != "_"}
        for b, events in engine.counts().items()
    }
    return {block: events for block, events in found.items() if events}


def _fitted(samples: Array, count: int) -> Array:
    if len(samples) >= count:
        return samples[:count]
    return np.concatenate(
        [samples, np.zeros((count - len(samples), *samples.shape[1:]), samples.dtype)]
    )


def _with_value(graph: Graph, key: str, new: Any) -> Graph:
    name, _, parameter = key.partition(".")
    if key in graph.params or name not in graph.blocks:
        if key not in graph.params:
            raise FlowError(
                f"there is no param or block {brief(name)}",
                suggest(name, [*graph.params, *graph.blocks]),
            )
        return graph.copy(**{key: new})
    graph.spec(name).params[parameter or "value"] = new
    return graph


def _check_alike(old: Netlist, new: Netlist) -> None:
    def outline(netlist: Netlist, name: str) -> Any:
        i = netlist.instances.get(name)
        return i and (
            i.spec.type,
            i.sources,
            i.taps,
            i.timing,
            i.types,
            [v.type for v in i.start.values()],
        )

    for name in {**old.instances, **new.instances}:
        if outline(old, name) != outline(new, name):
            raise FlowError(
                "the new value changes its wiring, length, rate or type in the middle of a run",
                "Call reset() first; for a delay that moves, use variable_delay.",
                name,
                (old.instances.get(name) or new.instances[name]).spec.origin,
            )


def default_samples(netlist: Netlist) -> int | None:
    """Return how long a graph runs by itself, if its `defaults` say."""
    graph, names = netlist.graph, netlist.groups[""].params
    if "samples" in graph.defaults:
        return params.read("samples", params.integer(0), graph.defaults["samples"], names)
    if "duration" in graph.defaults:
        seconds = params.read("duration", params.POSITIVE, graph.defaults["duration"], names)
        return max(1, round(seconds * netlist.rates.fs))
    return None


def simulate(
    graph: Graph,
    inputs: Any = None,
    samples: int | None = None,
    *,
    fs: float | None = None,
    engine: str = "llvm",
    probe: Iterable[str | Signal] | str | Signal = (),
    flush: bool = False,
    nonfinite: str = "raise",
    raw: bool = False,
    flush_to_zero: bool = False,
) -> Result:
    """Run a graph from rest, and return its outputs. See `Simulator` for the arguments.

    Args:
        flush: Also return the tail that follows the end of the inputs.
    """
    simulator = Simulator.__new__(Simulator)
    simulator._configure(graph, fs, engine, probe, nonfinite, raw, flush_to_zero)
    if samples is None and not read_inputs(graph, inputs):
        simulator._prepare({})
        samples = default_samples(simulator.netlist)
    result = simulator.process(inputs, samples=samples)
    return tail.joined([result, simulator.flush()]) if flush else result
