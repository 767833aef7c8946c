"""What can be learned by running a system: its properties, its response to tones, a convolution."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from flowdsp import limits
from flowdsp.analysis.arguments import checked, signal
from flowdsp.analysis.linear.system import Name, pick_signal
from flowdsp.analysis.linear.transfer_function import real_numbers
from flowdsp.design.coefficients import Array
from flowdsp.engine.simulator import Simulator, simulate
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model import params
from flowdsp.model.elaborate import elaborate
from flowdsp.model.graph import Graph

_LEVELS = (1e-2, 1.0, 1e3)
_SHIFTS = (1, 6, 7)


class Properties(NamedTuple):
    """The outcome of three experiments from rest. False is proved; True only withstood them."""

    linear: bool
    time_invariant: bool
    causal: bool


class _Bench:
    """A graph with one input driven, the others silent, and one signal watched."""

    def __init__(self, graph: Graph, source: Name, target: Name, fs: float | None) -> None:
        self.netlist = netlist = elaborate(graph, fs)
        self.source, start = pick_signal(netlist, source, "source")
        self.target, end = pick_signal(netlist, target, "target")
        if self.source not in netlist.inputs:
            raise FlowError(
                f"only an input can be driven in a simulation, and '{self.source}' is none",
                suggest(self.source, netlist.inputs),
            )
        self.fs_in, self.fs_out = netlist.hertz(start), netlist.hertz(end)
        self.simulator = Simulator(graph, fs=fs, probe=self.target, nonfinite="ignore")

    @property
    def memory(self) -> int:
        """How many samples of the input the graph's delays may hold between them."""
        instances, hertz = self.netlist.instances.values(), self.netlist.hertz
        pairs = (pair for i in instances for pair in zip(i.sources, i.taps, strict=True))
        reach = sum((tap.depth + max(tap.offset, 0)) / hertz(port) for port, tap in pairs)
        return math.ceil(reach * self.fs_in)

    def run(self, x: Array) -> Array:
        """Return the target's response, from the start, to each column of x."""
        netlist = self.netlist
        data = {n: np.zeros((0, *netlist.instances[n].types[0].shape)) for n in netlist.inputs}
        samples = math.ceil(len(x) * netlist.rates.fs / self.fs_in - 1e-9)
        self.simulator.reset()
        return self.simulator.process(data | {self.source: x}, samples=samples)[self.target]


def _same(first: Array, second: Array) -> bool:
    """Compare within rounding, which may grow as the signals do, while they are both finite."""
    with np.errstate(all="ignore"):
        size = np.fmax.accumulate(np.fmax(abs(first), abs(second)))
        size = np.fmax(size, np.median(np.nan_to_num(size)) if size.size else 0)
        differs = (abs(first - second) > 1e-7 * size) | (np.isnan(first) != np.isnan(second))
    return not np.any(differs & (size < 1e250))


def _graph_properties(bench: _Bench) -> Properties:
    count = min(4 * bench.memory + 256 * math.ceil(bench.fs_in / bench.fs_out), 2**18)
    noise, linear, invariant, causal = np.random.default_rng(0), True, True, True
    for level in _LEVELS:
        x, u = level * noise.standard_normal((2, count))
        late = [np.r_[np.zeros(k), x[:-k]] for k in _SHIFTS]
        turns = [count // 2, count // 2 + 1]
        changed = [np.r_[x[:turn], u[turn:]] for turn in turns]
        y, v, mixed, *rest = bench.run(np.array([x, u, 3 * x - 0.7 * u, *late, *changed]).T).T
        with np.errstate(all="ignore"):
            linear &= _same(mixed, 3 * y - 0.7 * v)
        invariant &= all(_same(z[k:], y[:-k]) for k, z in zip(_SHIFTS, rest, strict=False))
        for turn, z in zip(turns, rest[len(late) :], strict=True):
            before = math.ceil(turn * bench.fs_out / bench.fs_in - 1e-9)
            causal &= _same(z[:before], y[:before])
    return Properties(linear, invariant, causal)


def _equation_properties(equation: Callable[..., Any]) -> Properties:
    span, period = 64, 4099
    takes = len(inspect.signature(equation).parameters)
    if takes not in (2, 3):
        raise FlowError(
            f"an equation takes (n, x) or (n, x, y), not {takes} arguments",
            "Write it as lambda n, x, y: x(n) + 0.5 * y(n - 1).",
        )

    def respond(x: Callable[[int], Any], shift: int = 0) -> Array:
        done: dict[int, Any] = {}

        def y(k: int) -> Any:
            if k >= n:
                raise FlowError(f"y({n}) is given in terms of y({k})", "Solve for the newest y.")
            return done.get(k, 0.0)

        for n in range(shift - span, shift + span):
            done[n] = equation(*(n, x, y)[:takes])
        return np.array(list(done.values()), complex)

    def table(values: Array, shift: int = 0) -> Callable[[int], Any]:
        def x(k: int) -> Any:
            if k % 1:
                raise FlowError(f"there is no sample x({k})", "Index x by whole numbers.")
            return values[int(k - shift) % period]

        return x

    noise, linear, invariant, causal = np.random.default_rng(0), True, True, True
    index = (np.arange(period) + period // 2) % period - period // 2
    with np.errstate(all="ignore"):
        for level in _LEVELS:
            x, u = level * noise.standard_normal((2, period))
            y, v = respond(table(x)), respond(table(u))
            linear &= _same(respond(table(3 * x - 0.7 * u)), 3 * y - 0.7 * v)
            invariant &= all(_same(respond(table(x, k), k), y) for k in _SHIFTS)
            for turn in (-span // 2, 0, 1, span // 2):
                z = respond(table(np.where(index < turn, x, u)))
                causal &= _same(z[: span + turn], y[: span + turn])
    return Properties(linear, invariant, causal)


def properties(
    system: Graph | Callable[..., Any],
    source: Name = None,
    target: Name = None,
    *,
    fs: float | None = None,
) -> Properties:
    """Test whether a system is linear, time-invariant and causal, on seeded noise at three levels.

    Args:
        system: A graph, or an equation for y(n), as ``lambda n, x, y: x(n + 1) - 0.4 * y(n - 1)``.
            An equation may use any x and earlier y, and may leave out the argument `y`.
        source, target, fs: Of a graph, as for `analyze`. The source must be an input.
    """
    if callable(system):
        return _equation_properties(system)
    return _graph_properties(_Bench(system, source, target, fs))


def measure_response(
    graph: Graph,
    frequencies: Any,
    source: Name = None,
    target: Name = None,
    *,
    amplitude: float = 0.5,
    samples: int | None = None,
    fs: float | None = None,
) -> Array:
    """Return the complex gain of any graph at frequencies in Hz, by simulating a tone at each.

    The gain is that of the output's part at the tone's own frequency, or at its alias if the
    output's rate is lower. It is fitted over the second half of the run.

    Args:
        amplitude: Of the tones. A nonlinear graph's gain depends on it.
        samples: How long each tone lasts; by default 8192 and 16 times the graph's delays.
    """
    bench = _Bench(graph, source, target, fs)
    f = real_numbers("frequencies", frequencies)
    amplitude = checked("amplitude", params.POSITIVE, amplitude)
    samples = min(8192 + 16 * bench.memory, 2**22) if samples is None else samples
    n = np.arange(checked("samples", params.integer(8, limits.FRAME_VALUES), samples))
    gains = []
    for batch in np.array_split(f.ravel(), min(-(-f.size * len(n) // 2**21), f.size)):
        tones = bench.run(amplitude * np.cos(2 * np.pi / bench.fs_in * np.outer(n, batch)))
        if len(tones) < 8:
            raise FlowError(f"'{bench.target}' gave too few samples to fit", "Give more samples.")
        if not np.isfinite(tones).all():
            raise FlowError(f"'{bench.target}' does not stay finite", "Check that it is stable.")
        gains += [_tone(y, each / bench.fs_out) for y, each in zip(tones.T, batch, strict=True)]
    return np.asarray(np.array(gains) / amplitude).reshape(f.shape)[()]


def _tone(y: Array, cycles: float) -> complex:
    """Fit the second half with a tone and an offset, weighted so that other tones stay out."""
    n = np.arange(len(y) // 2, len(y))
    weight, turn = np.hanning(len(n) + 2)[1:-1], 2 * np.pi * cycles * n
    columns = [np.cos(turn), np.sin(turn), *[np.ones(len(n))] * bool(cycles % 1)]
    fit = np.linalg.lstsq((np.array(columns) * weight).T, y[n] * weight, rcond=1e-9)[0]
    return complex(fit[0] - 1j * fit[1])


def convolve(x: Any, h: Any) -> Array:
    """Return the full convolution of two sequences, by running one through taps of the other."""
    pair = [signal(np.atleast_1d(s) if np.isscalar(s) else s, n) for s, n in ((x, "x"), (h, "h"))]
    taps, samples = sorted(pair, key=len)
    if taps.ndim > 1 or samples.ndim > 1:
        raise FlowError(f"{brief(max(pair, key=np.ndim))} is not one sequence", "Give a channel.")
    graph = Graph("convolution")
    line = graph.add("tapped_delay", graph.input("x"), taps=len(taps))
    graph.output("y", graph.add("dot", line, graph.add("constant", value=taps)))
    return simulate(graph, samples, len(samples) + len(taps) - 1)["y"]
