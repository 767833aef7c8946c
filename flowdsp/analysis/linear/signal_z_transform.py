"""The z-transform of a signal that standard sources and initial conditions make."""

from __future__ import annotations

import cmath
import math

import numpy as np

from flowdsp.analysis.linear import flow_graph as nets
from flowdsp.analysis.linear.flow_graph import SOURCE, Term, Vertex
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


def _recurrence(instance: Instance) -> tuple[Array, int]:
    """Return the denominator of a source's transform, and the length of its numerator."""
    block = instance.block
    w = 2 * math.pi * getattr(block, "frequency", 0) / block.fs
    match block:
        case sources.Impulse():
            return np.ones(1), 1
        case sources.Step() | sources.Constant():
            return np.array([1.0, -1]), 1
        case sources.Ramp():
            return np.array([1.0, -2, 1]), 2
        case sources.Sequence():
            count = len(block.table)
            return np.r_[1, np.zeros(count - 1), -1] if block.repeat else np.ones(1), count
        case oscillators.Phasor():
            return np.array([1, -cmath.exp(1j * w)]), 1
        case sources.Exponential() | oscillators.Sine() | oscillators.Cosine():
            ratio, decay = getattr(block, "ratio", None), getattr(block, "decay", None) or 0
            r = math.exp(-decay / block.fs) if ratio is None else ratio
            if abs(math.sin(w)) < 1e-14:
                return np.array([1, -r * math.cos(w)]), 1
            return np.array([1, -2 * r * math.cos(w) * (abs(math.cos(w)) > 1e-15), r * r]), 2
    raise FlowError(
        f"a {instance.spec.type} source has no standard z-transform",
        f"Those that have are {_KNOWN}.",
        instance.name,
        instance.spec.origin,
    )


def _source_terms(instance: Instance) -> dict[Vertex, list[Term]]:
    """Return a source as a filter of the impulse, whose numerator its first samples give."""
    a, count = _recurrence(instance)
    start, state, first = max(getattr(instance.block, "start", 0), 0), instance.start, []
    for n in range(start, start + count):
        outputs, state, _ = instance.evaluate(lambda n=n: value(n), state, [])  # type: ignore[misc]
        first.append(np.ravel(outputs[0].numbers()))
    found = {}
    for vertex in nets.vertices((instance.name, 0), instance.types[0]):
        b = np.convolve(np.array(first)[:, vertex.element], a[: 1 if count > 2 else count])[:count]
        # A cosine of 90 degrees is 6e-17 in doubles.
        if hasattr(instance.block, "frequency"):
            b[abs(b) < 1e-15 * max(abs(b).max(), np.min(np.abs(instance.block.amplitude)))] = 0  # type: ignore[attr-defined]
        top, bottom = (c.conj() if vertex.conjugate else c for c in (b, a))
        found[vertex] = [Term(SOURCE, c, start + k) for k, c in enumerate(top.tolist()) if c]
        found[vertex] += [Term(vertex, -c, k) for k, c in enumerate(bottom.tolist()) if k and c]
    return found


def z_transform(graph: Graph, signal: Name = None, *, fs: float | None = None) -> TransferFunction:
    """Return the one-sided z-transform, in lowest terms, of a signal of a graph that runs alone.

    The signal must be a linear function of standard sources and of the delays' initial values.
    So this also solves a difference equation with initial conditions.

    Args:
        signal: By default the only output, or `y`.
    """
    netlist = elaborate(graph, fs, {})
    _, port = pick_signal(netlist, signal, "target")
    instances = netlist.upstream([port])
    wiring = nets.Wiring(netlist, set(nets.ports_of(instances)), history=True)
    try:
        for instance in instances:
            if instance.sources or instance.clock.analog:
                wiring.add(instance)
            else:
                wiring.network |= _source_terms(instance)
    except NotLinear as error:
        error.problem = error.problem.replace("transfer function", "rational z-transform")
        error.fix = "For n x(n) or r^n x(n), use times_n or times_power on the transform of x."
        raise
    ratio = solve(wiring.network, Vertex(*port))
    return TransferFunction._of(ratio, netlist.hertz(port)).reduced()
