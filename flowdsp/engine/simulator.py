"""`Simulator` and `simulate`: a graph and arrays of samples go in, and a `Result` comes out."""

from __future__ import annotations

import copy
import math
import threading
import weakref
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from flowdsp import limits
from flowdsp.compiler.job import Job
from flowdsp.engine import flushing, integer_inputs, look_ahead, param_changes
from flowdsp.engine.input_queues import Queues
from flowdsp.engine.inputs import Data, check_same, common_channels, read_inputs
from flowdsp.engine.interface import Array, Engine, as_complex
from flowdsp.engine.nonfinite import blame, check_alarms
from flowdsp.engine.result import Result
from flowdsp.engine.threads import default_threads
from flowdsp.errors import FlowError, OutOfMemoryError, brief, suggest, warn
from flowdsp.model import params
from flowdsp.model.blocks import Block
from flowdsp.model.elaborate import Feed, check_graph, elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Instance, Netlist, uncollected
from flowdsp.model.signals import Signal

if TYPE_CHECKING:
    from flowdsp.engine.small_chunks import TapeRunner

ENGINES = ("llvm", "reference")
_NONFINITE = ("raise", "warn", "ignore")
Probes = Iterable[str | Signal] | str | Signal


class _Options(NamedTuple):
    fs: float | None
    engine: str
    probes: tuple[str, ...]
    nonfinite: str
    raw: bool
    flush_to_zero: bool
    seed: int | None
    threads: int | None


def _options(
    fs: Any,
    engine: str,
    probe: Probes,
    nonfinite: str,
    raw: bool,
    flush_to_zero: bool,
    seed: Any,
    threads: Any,
) -> _Options:
    for what, word, known in (("engine", engine, ENGINES), ("nonfinite", nonfinite, _NONFINITE)):
        if word not in known:
            raise FlowError(f"unknown {what} {brief(word)}", suggest(word, known))
    probes = [probe] if isinstance(probe, str | Signal) else probe or ()
    names = tuple(each.name if isinstance(each, Signal) else str(each) for each in probes)
    if seed is not None:
        seed = params.read("seed", params.integer(0, 2**64 - 1), seed, {})
    if threads is not None:
        threads = params.read("threads", params.integer(1, 1024), threads, {})
    return _Options(fs, engine, names, nonfinite, bool(raw), bool(flush_to_zero), seed, threads)


class Simulator:
    """Runs a graph a chunk at a time, and keeps its state. Any split gives the same samples.

    The first chunk decides which inputs take data, whether they are complex, and how many
    channels there are. A simulator can be copied and pickled, and the copy goes on from there.

    Args:
        graph: The graph to run.
        fs: The rate, if the graph has none.
        engine: "llvm", or "reference" for the plain Python engine that defines the meaning.
        probe: Inner signals to return beside the outputs.
        nonfinite: What a NaN or an infinity in a result does: "raise", "warn" or "ignore".
        raw: Take and give fixed-point signals as integers, value * 2**frac.
        flush_to_zero: In the LLVM engine on x86, treat subnormal numbers as 0. That changes
            their bits, but keeps decaying tails fast on processors that are slow with them.
        seed: Give every random block another sequence, as this `seed` of a sweep does.
        threads: How many cores a long run may use, which changes no bit. By default it is the
            environment variable FLOWDSP_THREADS, or else all the cores, up to 8.
    """

    def __init__(
        self,
        graph: Graph,
        *,
        fs: float | None = None,
        engine: str = "llvm",
        probe: Probes = (),
        nonfinite: str = "raise",
        raw: bool = False,
        flush_to_zero: bool = False,
        seed: int | None = None,
        threads: int | None = None,
    ) -> None:
        self._configure(
            graph, _options(fs, engine, probe, nonfinite, raw, flush_to_zero, seed, threads)
        )
        # Mistakes in the graph show now, unless they may depend on what the data will be.
        if not any(graph.spec(name).params or graph.wires(name) for name in graph.inputs):
            self._prepare(dict.fromkeys(graph.inputs, Feed(shape=())))

    @uncollected()
    def _configure(self, graph: Graph, options: _Options) -> None:
        check_graph(graph)
        self._graph, self._options = graph.copy(), options
        self._feeds: dict[str, Feed] | None = None
        self._channels: int | None = None
        self._engine: Engine | None = None
        self._busy = threading.Lock()
        self.reset()

    def reset(self) -> None:
        """Go back to time 0. Values changed by `set` stay."""
        self._queues: Queues | None = None
        self._tape_runner: TapeRunner | None = None
        self._has_warned = False
        self._completed_at: int | None = None
        self._inputs_watched = False
        self._warned_of: set[tuple[str, str]] = set()
        self._stopped_halfway = False

    def _prepare(self, feeds: dict[str, Feed]) -> None:
        if feeds != self._feeds:
            self._adopt(self._elaborate(self._graph, feeds))
            self._feeds, self._engine = feeds, None

    def _elaborate(self, graph: Graph, feeds: dict[str, Feed]) -> Netlist:
        fs, probes, seed = self._options.fs, self._options.probes, self._options.seed
        netlist = elaborate(graph, fs, feeds, probes=probes, seed=seed)
        if self._options.raw:  # the first netlist tells which word each input has
            return elaborate(
                graph, fs, integer_inputs.feeds(netlist, feeds), probes=probes, seed=seed
            )
        return netlist

    def _adopt(self, netlist: Netlist) -> None:
        probes = (name for name in self._options.probes if name not in netlist.outputs)
        ports = netlist.outputs | {name: netlist.find(name) for name in probes}
        if not ports:
            raise FlowError(
                f"the graph '{self._graph.name}' has no outputs",
                "Name a signal in its outputs, or probe one.",
                origin=self._graph.origin,
            )
        self.netlist = netlist
        self._ports = ports
        live = netlist.upstream(ports.values())
        self._alarms = [each for each in live if type(each.block).alarm is not Block.alarm]
        self._watched = {each.name: each.block.warnings() for each in live if each.block.warnings()}
        self._waiting = look_ahead.waiting_signals(netlist, ports)
        self._rates = {name: netlist.hertz(port) for name, port in ports.items()}
        self._shapes = {name: netlist.type_of(port).shape for name, port in ports.items()}
        self._kinds = {name: _kind(netlist.instances[port.block]) for name, port in ports.items()}

    def _job(self, netlist: Netlist) -> Job:
        ports, options = list(self._ports.values()), self._options
        threads = options.threads or default_threads()
        return Job(netlist, ports, self._channels or 1, options.raw, options.flush_to_zero, threads)

    @uncollected()
    def _start(self, feeds: dict[str, Feed], channels: int | None) -> Queues:
        """Begin a run at time 0, with the engine of the last one if that suits the data."""
        self._prepare(feeds)
        self._channels = channels
        if self._engine and self._engine.job.channels == (channels or 1):
            self._engine.reset()
        elif self._options.engine == "reference":
            from flowdsp.engine.reference import ReferenceEngine

            self._engine = ReferenceEngine(self._job(self.netlist))
        else:
            from flowdsp.engine.parts import compiled_engine

            self._engine = compiled_engine(self._job(self.netlist))
        # A comparison turns a NaN into 0 or 1, so whole numbers do not show that one came in.
        job = self._engine.job
        has_integers = any(job.gives_integers(job.netlist.type_of(port)) for port in job.ports)
        self._inputs_watched = has_integers and self._options.nonfinite != "ignore"
        self._queues = Queues(self._engine)
        return self._queues

    def _enter(self) -> None:
        """Take the lock. Native code trusts its state, so that must be whole and have one user."""
        if not self._busy.acquire(blocking=False):
            raise FlowError("another thread is using this simulator", "Give each thread a copy().")
        if self._stopped_halfway:
            self._busy.release()
            raise FlowError("the last chunk was stopped halfway", "Call reset() to begin again.")

    def process(self, inputs: Any = None, *, samples: int | None = None) -> Result:
        """Run the next chunk.

        Args:
            inputs: For each input an array with time as axis 0, or a pair (array, rate in Hz).
                A further axis holds channels, each with a state of its own. With one input, the
                array alone will do.
            samples: The number of samples to run, counted at the graph's fs. A longer input is cut
                short, and a shorter one is padded with zeros. A graph without inputs needs it.
        """
        self._enter()
        try:
            runner = self._tape_runner
            chunks = runner.chunks(inputs) if runner and samples is None else None
            if runner and chunks:
                self._stopped_halfway = True
                outputs = runner.run(chunks)
                self._stopped_halfway = False
                return self._result(runner.engine, chunks, outputs, outputs)
            return self._process(read_inputs(self._graph, inputs), samples)
        except MemoryError:
            raise OutOfMemoryError from None
        finally:
            self._busy.release()

    def _process(self, data: Mapping[str, Data], samples: int | None) -> Result:
        feeds = {name: given.feed for name, given in data.items()}
        channels = common_channels(data)
        queues = self._queues
        if queues is None:
            queues = self._start(feeds, channels)
        else:
            check_same(feeds, channels, self._feeds or {}, self._channels)
            # A second chunk shows that this is a stream, for which the fast path may pay.
            # That path passes the queues by, so it cannot keep the last sample of an input.
            if self._tape_runner is None and self._options.engine == "llvm" and not queues.last:
                from flowdsp.engine.small_chunks import tape_runner

                self._tape_runner = tape_runner(queues.engine, self._channels)
        queued = queues.joined(data)
        if samples is None and not queued:
            raise FlowError(
                f"the graph '{self._graph.name}' gets no data, so nothing says how long to run it",
                "Give samples= in Python, or --samples or --duration on the command line.",
            )
        ticks = queues.ticks_covered(queued) if samples is None else _ticks(queues, samples)
        return self._advance(queues, queued, ticks)

    def _advance(self, queues: Queues, queued: Mapping[str, list[Array]], ticks: int) -> Result:
        engine, netlist = queues.engine, self.netlist
        size = sum(queues.due(p, ticks) * netlist.type_of(p).size for p in self._ports.values())
        if size * 8 * engine.job.channels > limits.OUTPUT_BYTES:
            raise FlowError(f"the result would hold {size} values", "Run it in shorter chunks.")
        arrays = queues.take(queued, ticks)
        self._stopped_halfway = True
        parts = engine.run(arrays, ticks)
        self._stopped_halfway = False
        rest = iter(parts)
        outputs = []
        for port in self._ports.values():
            array = next(rest)
            if netlist.type_of(port).complex:
                array = as_complex(array, next(rest))
            outputs.append(array if self._channels else array[..., 0])
        return self._result(engine, arrays, outputs, parts)

    def _result(
        self, engine: Engine, inputs: list[Array], outputs: list[Array], parts: list[Array]
    ) -> Result:
        counts = engine.counts()
        if self._alarms or self._watched or not engine.finite:
            self._report(engine, counts, parts)
        if self._inputs_watched and engine.finite and not all(np.isfinite(x).all() for x in inputs):
            self._inputs_watched = False
            warn(
                "an input holds a NaN or an infinity, so the results from there on may be wrong. "
                "Remove or fill in those samples of the data."
            )
        result = Result(zip(self._ports, outputs, strict=True))
        result.fs, result.kind, result.shape = self._rates, self._kinds, self._shapes
        result.rate, result._counts, result.owed = self.netlist.rates.fs, counts, {}
        return result

    def _report(self, engine: Engine, counts: Any, parts: list[Array]) -> None:
        policy = self._options.nonfinite
        if policy == "ignore" or (policy == "warn" and self._has_warned):
            return
        for block, warnings in self._watched.items():
            for event, text in warnings.items():
                if counts.get(block, {}).get(event) and (block, event) not in self._warned_of:
                    self._warned_of.add((block, event))
                    warn(f"block '{block}': {text}")
        try:
            check_alarms(self._alarms, counts)
            if not engine.finite:
                raise blame(engine, parts)
        except FlowError as error:
            if policy == "raise":
                raise
            self._has_warned = True
            warn(str(error))

    def flush(self, samples: int | None = None) -> Result:
        """Feed zeros, and return the tail: what the inputs so far still have to give.

        Without feedback the tail ends with the last sample that they reach. With feedback it ends
        when the outputs have died away, or after `samples` samples at the graph's fs.
        """
        queues = self._queues
        if queues is None:
            raise FlowError("there is nothing to flush yet", "Call process() first.")
        if queues.last and samples is None:
            raise FlowError(
                "an input whose edges are held has no tail to flush",
                "Leave out the flush, or use edges: zeros.",
            )

        def run_on_zeros(ticks: int) -> Result:
            return self._advance(queues, queues.joined({}), ticks)

        self._enter()
        try:
            if samples is not None:
                return run_on_zeros(_ticks(queues, samples))
            return flushing.drain(queues.engine.job, queues.engine.ticks, run_on_zeros)
        except MemoryError:
            raise OutOfMemoryError from None
        finally:
            self._busy.release()

    def complete(self) -> Result:
        """End the run: return the samples that the signals which look ahead still owe.

        Each then lasts as long as the run. Zeros are fed to get them; frames are not padded.
        """
        queues = self._queues
        if queues is None:
            raise FlowError("there is nothing to complete yet", "Call process() first.")
        self._enter()
        try:
            owed = self._owed()
            samples = look_ahead.longest_wait(self._waiting) if any(owed.values()) else 0
            queues.has_ended = True
            result = self._advance(queues, queues.joined({}), _ticks(queues, samples))
            self._completed_at = queues.engine.ticks
        finally:
            queues.has_ended = False
            self._busy.release()
        for name in result:
            result[name] = result[name][: owed.get(name, 0)]
        return result

    def _owed(self) -> dict[str, int]:
        assert self._queues
        if self._queues.engine.ticks == self._completed_at:
            return {}
        span = self._queues.engine.ticks / self._queues.tick_rate
        return look_ahead.owed_samples(self._waiting, span)

    def set(self, values: Mapping[str, Any] | None = None, /, **params: Any) -> None:
        """Change values between chunks, keeping the state and the compiled code.

        A name is one of the graph's params, or ``"block.parameter"``; the name of a gain or a
        constant alone means its value. What would change the wiring, a delay or a rate is refused.

        Args:
            values: A mapping from names to new values.
            params: More new values, given as keywords.
        """
        graph = param_changes.with_values(self._graph, {**(values or {}), **params})
        self._enter()
        try:
            if self._feeds is not None:
                netlist = self._elaborate(graph, self._feeds)
                if self._queues:
                    param_changes.check_alike(self.netlist, netlist)
                    self._queues.engine.retune(self._job(netlist))
                else:
                    self._engine = None
                self._adopt(netlist)
            self._graph = graph
        finally:
            self._busy.release()

    def copy(self) -> Simulator:
        """Return a simulator that goes on from the same state, on its own."""
        return copy.copy(self)

    def __getstate__(self) -> tuple[Any, ...]:
        self._enter()
        try:
            queues = self._queues
            run = None
            if queues:
                run = (
                    self._channels,
                    dict(queues.waiting),
                    dict(queues.last),
                    queues.engine.save(),
                )
            return self._graph, self._options, self._feeds, run
        finally:
            self._busy.release()

    def __setstate__(self, saved: tuple[Any, ...]) -> None:
        graph, options, feeds, run = saved
        self._configure(graph, options)
        if run:
            channels, waiting, last, state = run
            queues = self._start(feeds, channels)
            queues.engine.restore(state)
            queues.waiting, queues.last = waiting, last


def _kind(instance: Instance) -> str:
    if not instance.clock.analog:
        return "sampled"
    return "held" if instance.held else "analog"


def _ticks(queues: Queues, samples: Any) -> int:
    return math.ceil(
        params.read("samples", params.integer(0, 2**53), samples, {}) * queues.tick_rate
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


#: The simulator of each graph's last `simulate`, so that the next need not compile it again.
_IDLE: weakref.WeakKeyDictionary[Graph, tuple[Any, Simulator]] = weakref.WeakKeyDictionary()


def simulate(
    graph: Graph,
    inputs: Any = None,
    samples: int | None = None,
    *,
    fs: float | None = None,
    engine: str = "llvm",
    probe: Probes = (),
    flush: bool = False,
    complete: bool = False,
    nonfinite: str = "raise",
    raw: bool = False,
    flush_to_zero: bool = False,
    seed: int | None = None,
    threads: int | None = None,
) -> Result:
    """Run a graph from rest, and return its outputs and probed signals.

    Args:
        graph: The graph to run.
        inputs: The samples of the only input, or a mapping from the names of inputs to their
            samples. Time is axis 0. An input that gets none uses its default signal.
        samples: The length of the run in samples. By default it is that of the inputs.
        fs: The sample rate in Hz, if the graph has none.
        engine, probe, nonfinite, raw, flush_to_zero, seed, threads: The same as for `Simulator`.
        flush: Also return the tail that follows the end of the inputs.
        complete: Make the signals that look ahead as long as the run, as the commands do.
    """
    check_graph(graph)
    options = _options(fs, engine, probe, nonfinite, raw, flush_to_zero, seed, threads)
    with uncollected():
        fingerprint = graph.fingerprint()
    key = (fingerprint, options)
    last_key, simulator = _IDLE.pop(graph, (None, None))
    if simulator is None or key != last_key:
        # The constructor would check the graph with made-up data, which is work done twice here.
        simulator = Simulator.__new__(Simulator)
        simulator._configure(graph, options)
    try:
        data = read_inputs(graph, inputs)
        if samples is None and not data:
            simulator._prepare({})
            samples = default_samples(simulator.netlist)
        result = simulator._process(data, samples)
        if flush:
            result = flushing.joined([result, simulator.flush()])
        elif simulator._waiting:
            result.owed = simulator._owed()
            if complete or look_ahead.asks_to_be_completed(simulator.netlist):
                result = flushing.joined([result, simulator.complete()])
    except MemoryError:
        raise OutOfMemoryError from None
    # The simulator may run again, so this result gets tables of its own.
    result.fs, result.kind, result.shape = dict(result.fs), dict(result.kind), dict(result.shape)
    if fingerprint is not None and simulator._engine and simulator._engine.is_light:
        simulator.reset()
        _IDLE[graph] = (key, simulator)
    return result
