"""From a graph that runs on standard sources and initial conditions to X(z) of one signal.

Each source is replaced by the filter whose impulse response it is. X(z) is then the transfer
function from that one impulse to the signal.
"""

from __future__ import annotations

import cmath
import functools
import math

import numpy as np

from flowdsp.analysis.linear import from_netlist
from flowdsp.analysis.linear.flow_graph import SOURCE, FlowVertex, Term
from flowdsp.analysis.linear.loop_solver import solve
from flowdsp.analysis.linear.system import Name, pick_signal
from flowdsp.analysis.linear.transfer_function import TransferFunction
from flowdsp.analysis.linear.weighted_sums import NotLinear
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.ir.values import value
from flowdsp.model.elaborate import elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Instance
from flowdsp.primitives import oscillators, sources

_KNOWN = "impulse, step, constant, ramp, exponential, sine, cosine, phasor and sequence"
#: A cosine of 90 degrees is 6e-17 in doubles. Values this small beside the amplitude count as 0.
_ROUNDING = 1e-15


def _denominator(instance: Instance) -> tuple[Array, int]:
    """Return the denominator of a source's transform, and the length of its numerator."""
    block = instance.block
    match block:
        case sources.Impulse():
            return np.ones(1), 1
        case sources.Step() | sources.Constant():
            return np.array([1.0, -1]), 1
        case sources.Ramp():
            return np.array([1.0, -2, 1]), 2
        case sources.Sequence():
            length = len(block.table)
            if block.repeat:
                return np.r_[1, np.zeros(length - 1), -1], length
            return np.ones(1), length
        case oscillators.Phasor():
            w = 2 * math.pi * block.frequency / block.fs
            return np.array([1, -cmath.exp(1j * w)]), 1
        case oscillators.Sine() | oscillators.Cosine():
            return _damped_cosine(1.0, block.frequency, block.fs)
        case sources.Exponential():
            ratio = block.ratio
            if ratio is None:
                ratio = math.exp(-(block.decay or 0) / block.fs)
            return _damped_cosine(ratio, block.frequency, block.fs)
    raise FlowError(
        f"a {instance.spec.type} source has no standard z-transform",
        f"Those that have are {_KNOWN}.",
        instance.name,
        instance.spec.origin,
    )


def _damped_cosine(r: complex, frequency: float, fs: float) -> tuple[Array, int]:
    """Return the denominator and the numerator's length for r^n cos(w n + phase)."""
    w = 2 * math.pi * frequency / fs
    cosine = math.cos(w)
    if abs(math.sin(w)) < 1e-14:
        # At 0 Hz and at fs/2 the sequence is a plain exponential, which has one pole.
        return np.array([1, -r * cosine]), 1
    if abs(cosine) <= _ROUNDING:
        cosine = 0.0
    return np.array([1, -2 * r * cosine, r * r]), 2


def _first_samples(instance: Instance, start: int, count: int) -> Array:
    """Return `count` samples of a source from n = start, with a column for each element."""
    state = instance.start
    samples = []
    for n in range(start, start + count):
        outputs, state, _ = instance.evaluate(functools.partial(value, n), state, [])
        samples.append(np.ravel(outputs[0].numbers()))
    return np.array(samples)


def _source_terms(instance: Instance) -> dict[FlowVertex, list[Term]]:
    """Return a source as the filter B(z) / A(z) of an impulse, where B is the start of A X."""
    block = instance.block
    a, length = _denominator(instance)
    start = max(getattr(block, "start", 0), 0)
    samples = _first_samples(instance, start, length)
    # Only a sequence has a longer numerator, and of its denominator only a[0] reaches into that.
    leading = a[:1] if length > 2 else a[:length]
    network = {}
    for vertex in from_netlist.vertices((instance.name, 0), instance.types[0]):
        b = np.convolve(samples[:, vertex.element], leading)[:length]
        if isinstance(block, oscillators.Oscillator | sources.Exponential):
            size = max(abs(b).max(), np.min(np.abs(block.amplitude)))
            b[abs(b) < _ROUNDING * size] = 0
        forward, feedback = (b.conj(), a.conj()) if vertex.conjugate else (b, a)
        terms = [Term(SOURCE, c, start + k) for k, c in enumerate(forward.tolist()) if c]
        terms += [Term(vertex, -c, k) for k, c in enumerate(feedback.tolist()) if k and c]
        network[vertex] = terms
    return network


def z_transform(graph: Graph, signal: Name = None, *, fs: float | None = None) -> TransferFunction:
    """Return the one-sided z-transform, in lowest terms, of a signal of a graph that runs alone.

    The signal must be a linear function of standard sources and of the delays' initial values.
    So this also solves a difference equation with initial conditions.

    Args:
        graph: The graph, which stays as it is.
        signal: The signal to transform. By default it is the only output, or `y`.
        fs: The sample rate in Hz, if the graph has none.
    """
    netlist = elaborate(graph, fs, {})
    _, port = pick_signal(netlist, signal, "target")
    instances = netlist.upstream([port])
    driven = set(from_netlist.ports_of(instances))
    builder = from_netlist.NetworkBuilder(netlist, driven, initial_conditions=True)
    try:
        for instance in instances:
            if instance.sources or instance.clock.analog:
                builder.add(instance)
            else:
                builder.network |= _source_terms(instance)
    except NotLinear as error:
        error.problem = f"{error.reason}, so there is no rational z-transform"
        error.fix = "For n x(n) or r^n x(n), use times_n or times_power on the transform of x."
        raise
    ratio = solve(builder.network, FlowVertex(*port))
    return TransferFunction._of(ratio, netlist.hertz(port)).reduced()
