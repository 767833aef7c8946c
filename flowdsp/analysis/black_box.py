"""From simulations of a system to its properties and its response to tones; also `convolve`.

The experiments do not read the wiring, so the system may be nonlinear, time-varying or multirate.
"""

from __future__ import annotations

import contextlib
import inspect
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from flowdsp import limits
from flowdsp.analysis.arguments import checked, real_numbers, signal
from flowdsp.analysis.linear.system import LinearSystem, Name, pick_signal
from flowdsp.analysis.linear.transfer_function import TransferFunction
from flowdsp.design.coefficients import Array
from flowdsp.engine.simulator import Simulator, simulate
from flowdsp.errors import FlowError, brief, suggest
from flowdsp.model import params
from flowdsp.model.elaborate import elaborate
from flowdsp.model.graph import Graph

#: The RMS levels of the test noise. A nonlinearity may show only in small or in large signals.
_LEVELS = (1e-2, 1.0, 1e3)
#: The delays, in samples, with which time invariance is tested.
_SHIFTS = (1, 6, 7)
#: An equation is run from n = -_SPAN up to _SPAN, on noise that repeats with a far longer period.
_SPAN = 64
_NOISE_PERIOD = 4099
#: Growth without bound is looked for over this many samples.
_LONG_GRAPH_RUN = 2**16
_LONG_EQUATION_RUN = 2**11
#: Tones are simulated side by side, as channels, in batches of about this many samples in all.
_BATCH = 2**21
_FEWEST_TO_FIT = 8


class _Verdicts(NamedTuple):
    linear: bool
    time_invariant: bool
    causal: bool


class Properties(_Verdicts):
    """The outcome of three experiments from rest, in which False is certain and True is likely.

    Attributes:
        linear, time_invariant, causal: Whether the system passed each experiment.
        stable: Whether bounded inputs give bounded outputs; None if that could not be tried. It is
            no item of the tuple, which programs unpack into three names.
    """

    stable: bool | None = None

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, stable={self.stable})"


class _TestBench:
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
        seconds = sum(
            (tap.depth + max(tap.offset, 0)) / self.netlist.hertz(port)
            for instance in self.netlist.instances.values()
            for port, tap in zip(instance.sources, instance.taps, strict=True)
        )
        return math.ceil(seconds * self.fs_in)

    def run(self, x: Array) -> Array:
        """Return the target's response, from the start, to each column of x."""
        netlist = self.netlist
        # An input that is given no samples reads as 0.
        data = {n: np.zeros((0, *netlist.instances[n].types[0].shape)) for n in netlist.inputs}
        if netlist.instances[self.source].types[0].complex:
            x = x.astype(complex)  # or two experiments would be taken for I and Q
        samples = math.ceil(len(x) * netlist.rates.fs / self.fs_in - 1e-9)
        self.simulator.reset()
        return self.simulator.process(data | {self.source: x}, samples=samples)[self.target]


def _agree(first: Array, second: Array) -> bool:
    """Return whether two responses are equal but for rounding, until they come near overflow."""
    with np.errstate(all="ignore"):
        # Rounding errors follow the largest value so far. The median covers a quiet start.
        size = np.fmax.accumulate(np.fmax(abs(first), abs(second)))
        size = np.fmax(size, np.median(np.nan_to_num(size)) if size.size else 0)
        differs = (abs(first - second) > 1e-7 * size) | (np.isnan(first) != np.isnan(second))
    return not np.any(differs & (size < 1e250))


def _mix(first: Array, second: Array) -> Array:
    """Return the arbitrary linear combination with which superposition is tested."""
    with np.errstate(all="ignore"):
        return np.asarray(3 * first - 0.7 * second)


def _graph_properties(bench: _TestBench) -> Properties:
    count = min(4 * bench.memory + 256 * math.ceil(bench.fs_in / bench.fs_out), 2**18)
    switch_times = [count // 2, count // 2 + 1]
    noise = np.random.default_rng(0)
    linear = time_invariant = causal = True
    for level in _LEVELS:
        x, u = level * noise.standard_normal((2, count))
        shifted = [np.r_[np.zeros(shift), x[:-shift]] for shift in _SHIFTS]
        switched = [np.r_[x[:time], u[time:]] for time in switch_times]
        # All the experiments run at once, as channels.
        responses = bench.run(np.array([x, u, _mix(x, u), *shifted, *switched]).T).T
        y, v, of_mix = responses[:3]
        of_shifted, of_switched = np.split(responses[3:], [len(shifted)])
        linear &= _agree(of_mix, _mix(y, v))
        for shift, response in zip(_SHIFTS, of_shifted, strict=True):
            time_invariant &= _agree(response[shift:], y[:-shift])
        for time, response in zip(switch_times, of_switched, strict=True):
            before = math.ceil(time * bench.fs_out / bench.fs_in - 1e-9)
            causal &= _agree(response[:before], y[:before])
    return Properties(linear, time_invariant, causal)


def _run_equation(
    equation: Callable[..., Any], period: Array, shift: int = 0, stop: int = _SPAN
) -> Array:
    """Return y(n) from rest, for a periodic input. `shift` delays both the input and the run."""
    uses_y = len(inspect.signature(equation).parameters) == 3
    outputs: dict[int, Any] = {}

    def x(k: int) -> Any:
        if k % 1:
            raise FlowError(f"there is no sample x({k})", "Index x by whole numbers.")
        return period[int(k - shift) % len(period)]

    def y(k: int) -> Any:
        if k >= n:
            raise FlowError(f"y({n}) is given in terms of y({k})", "Solve for the newest y.")
        return outputs.get(k, 0.0)

    for n in range(shift - _SPAN, shift + stop):
        outputs[n] = equation(n, x, y) if uses_y else equation(n, x)
    return np.array(list(outputs.values()), complex)


def _equation_properties(equation: Callable[..., Any]) -> Properties:
    arguments = len(inspect.signature(equation).parameters)
    if arguments not in (2, 3):
        raise FlowError(
            f"an equation takes (n, x) or (n, x, y), not {arguments} arguments",
            "Write it as lambda n, x, y: x(n) + 0.5 * y(n - 1).",
        )
    # The second half of a period stands for the negative times.
    times = np.arange(_NOISE_PERIOD)
    times[times > _NOISE_PERIOD // 2] -= _NOISE_PERIOD
    noise = np.random.default_rng(0)
    linear = time_invariant = causal = True
    with np.errstate(all="ignore"):
        for level in _LEVELS:
            x, u = level * noise.standard_normal((2, _NOISE_PERIOD))
            y, v = _run_equation(equation, x), _run_equation(equation, u)
            linear &= _agree(_run_equation(equation, _mix(x, u)), _mix(y, v))
            time_invariant &= all(_agree(_run_equation(equation, x, k), y) for k in _SHIFTS)
            for switch_time in (-_SPAN // 2, 0, 1, _SPAN // 2):
                response = _run_equation(equation, np.where(times < switch_time, x, u))
                before = _SPAN + switch_time
                causal &= _agree(response[:before], y[:before])
    return Properties(linear, time_invariant, causal)


def _bounded_inputs(count: int) -> Array:
    """Return rows that provoke growth: a small and a large step, a tone at fs/2, random signs."""
    signs = np.random.default_rng(0).choice([-1.0, 1.0], count)
    return np.array([np.ones(count), np.full(count, -10.0), (-1.0) ** np.arange(count), signs])


def _keeps_growing(y: Array) -> bool:
    """Return whether a response overflows, or has a peak that rises early and late in the run."""
    peaks = np.fmax.accumulate(np.append(0, abs(y)))
    early, later, last = peaks[len(y) // 16], peaks[len(y) // 4], peaks[-1]
    return bool(last > 1e100 or (last > 2 * early and last > 1.25 * later > 0))


def _graph_is_stable(bench: _TestBench, is_lti: bool) -> bool:
    if is_lti:
        # A graph may act as a linear one and still have blocks that the analysis refuses.
        with contextlib.suppress(FlowError):
            system = LinearSystem(bench.netlist, bench.source, bench.target, inject=False)
            return system.stability == "stable"
    count = min(max(32 * bench.memory, _LONG_GRAPH_RUN), 2**20)
    return not any(_keeps_growing(y) for y in bench.run(_bounded_inputs(count).T).T)


def _weights(equation: Callable[..., Any], name: str) -> dict[int, complex]:
    """Return the weight in y(0) of each sample of "x" or "y" that a linear equation reads."""
    arguments = ["x", "y"][: len(inspect.signature(equation).parameters) - 1]
    read: set[int] = set()

    def response(unit_at: int | None) -> complex:
        def unit(k: int) -> float:
            read.add(int(k))
            return float(k == unit_at)

        return complex(equation(0, *(unit if own == name else lambda k: 0.0 for own in arguments)))

    response(None)
    return {k: response(k) for k in sorted(read)}


def _transfer_function(equation: Callable[..., Any]) -> TransferFunction:
    """Return H(z) of a linear, time-invariant equation, delayed so that it is causal."""
    forward = _weights(equation, "x") or {0: 0}
    back = _weights(equation, "y")
    b = [forward.get(k, 0) for k in range(max(forward), min(forward) - 1, -1)]
    a = [1, *(-back.get(k, 0) for k in range(-1, min(back, default=0) - 1, -1))]
    return TransferFunction(np.real_if_close(b), np.real_if_close(a))


def _equation_is_stable(equation: Callable[..., Any], is_lti: bool) -> bool | None:
    try:
        if is_lti:
            return _transfer_function(equation).stability == "stable"
        with np.errstate(all="ignore"):
            inputs = _bounded_inputs(_NOISE_PERIOD)
            runs = (_run_equation(equation, x, stop=_LONG_EQUATION_RUN) for x in inputs)
            return not any(_keeps_growing(y) for y in runs)
    except OverflowError:
        return False
    except (ArithmeticError, LookupError, ValueError, FlowError):
        return None  # The equation is not defined for these inputs, or for so long a run.


def properties(
    system: Graph | Callable[..., Any],
    source: Name = None,
    target: Name = None,
    *,
    fs: float | None = None,
) -> Properties:
    """Test whether a system is linear, time-invariant, causal and stable.

    The first three are tried on seeded noise at three levels. The stability of a linear,
    time-invariant system follows from its poles, and that of any other is estimated from long runs.

    Args:
        system: A graph, or an equation for y(n), as ``lambda n, x, y: x(n + 1) - 0.4 * y(n - 1)``.
            An equation may use any x and earlier y, and may leave out the argument `y`.
        source, target, fs: For a graph, the same as for `analyze`. The source must be an input.
    """
    if callable(system):
        found = _equation_properties(system)
        found.stable = _equation_is_stable(system, found.linear and found.time_invariant)
    else:
        bench = _TestBench(system, source, target, fs)
        found = _graph_properties(bench)
        found.stable = _graph_is_stable(bench, found.linear and found.time_invariant)
    return found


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
        graph: The graph to measure, which need not be linear.
        frequencies: The frequencies of the tones, in Hz.
        source, target: The signals at which the path starts and ends. By default they are the only
            input and output.
        amplitude: The peak amplitude of the tones. A nonlinear graph's gain depends on it.
        samples: How long each tone lasts; by default 8192 and 16 times the graph's delays.
        fs: The sample rate in Hz, if the graph has none.
    """
    bench = _TestBench(graph, source, target, fs)
    f = real_numbers("frequencies", frequencies)
    amplitude = checked("amplitude", params.POSITIVE, amplitude)
    samples = min(8192 + 16 * bench.memory, 2**22) if samples is None else samples
    n = np.arange(checked("samples", params.integer(_FEWEST_TO_FIT, limits.FRAME_VALUES), samples))
    gains = []
    batch_count = min(math.ceil(f.size * len(n) / _BATCH), f.size)
    for batch in np.array_split(f.ravel(), batch_count):
        tones = bench.run(amplitude * np.cos(2 * np.pi / bench.fs_in * np.outer(n, batch)))
        if len(tones) < _FEWEST_TO_FIT:
            raise FlowError(f"'{bench.target}' gave too few samples to fit", "Give more samples.")
        if not np.isfinite(tones).all():
            raise FlowError(f"'{bench.target}' does not stay finite", "Check that it is stable.")
        for y, frequency in zip(tones.T, batch, strict=True):
            gains.append(_steady_phasor(y, frequency / bench.fs_out))
    return np.asarray(np.array(gains) / amplitude).reshape(f.shape)[()]


def _steady_phasor(y: Array, cycles: float) -> complex:
    """Return A exp(jp) of the tone A cos(2 pi cycles n + p) in the second half of a response.

    The least-squares fit is weighted by a Hann window, so that other tones stay out.
    """
    n = np.arange(len(y) // 2, len(y))
    window = np.hanning(len(n) + 2)[1:-1]
    angle = 2 * np.pi * cycles * n
    columns = [np.cos(angle), np.sin(angle)]
    if cycles % 1:  # Fit an offset too, unless the tone itself is at 0 Hz.
        columns.append(np.ones(len(n)))
    fit = np.linalg.lstsq((np.array(columns) * window).T, y[n] * window, rcond=1e-9)[0]
    return complex(fit[0] - 1j * fit[1])


def _sequence(given: Any, name: str) -> Array:
    return signal(np.atleast_1d(given) if np.isscalar(given) else given, name)


def convolve(x: Any, h: Any) -> Array:
    """Return the full convolution of two sequences, by running one through taps of the other.

    Args:
        x, h: The two sequences.
    """
    pair = [_sequence(x, "x"), _sequence(h, "h")]
    taps, samples = sorted(pair, key=len)
    if taps.ndim > 1 or samples.ndim > 1:
        raise FlowError(f"{brief(max(pair, key=np.ndim))} is not one sequence", "Give a channel.")
    graph = Graph("convolution")
    line = graph.add("tapped_delay", graph.input("x"), taps=len(taps))
    graph.output("y", graph.add("dot", line, graph.add("constant", value=taps)))
    return simulate(graph, samples, len(samples) + len(taps) - 1)["y"]
