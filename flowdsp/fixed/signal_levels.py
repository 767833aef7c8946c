"""How large each signal can get: by a norm of its impulse response, or as seen on test data."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction

import numpy as np

from flowdsp.analysis.linear.norms import Norms, norms_from
from flowdsp.engine.interface import Array
from flowdsp.errors import FlowError
from flowdsp.fixed.stimulus import Stimulus
from flowdsp.fixed.word_placement import parts
from flowdsp.ir.types import SignalType
from flowdsp.model.netlist import Netlist, Port

#: The most values that are simulated to find the norms of a graph with several rates.
_MOST_VALUES = 2**24


def signal_name(netlist: Netlist, port: Port) -> str:
    """Return a name for `probe` that no output of the graph can hide."""
    outputs = netlist.instances[port.block].block.outputs
    return f"{port.block}.{outputs[port.output]}"


def watch(
    test: Stimulus,
    ports: Iterable[Port],
    data: Mapping[str, Array] | None = None,
    samples: int | None = None,
) -> dict[Port, Array]:
    """Return some signals of the floating-point graph, for its test data or for other."""
    names = {port: signal_name(test.netlist, port) for port in ports}
    result = test.run(
        test.netlist.graph, data, probe=names.values(), samples=samples or test.samples
    )
    return {port: result[name] for port, name in names.items()}


def peak(samples: Array) -> float:
    return float(abs(parts(samples)).max(initial=0))


def input_norms(test: Stimulus, ports: list[Port], restless: bool) -> dict[str, dict[Port, Norms]]:
    """Return the norms from each input to some signals; a `FlowError` says why there are none.

    Args:
        restless: Whether some of the signals move even without input.
    """
    netlist = test.netlist
    if not netlist.inputs:
        raise FlowError("the graph has no inputs")
    if any(netlist.type_of(Port(name)) != SignalType() for name in netlist.inputs):
        raise FlowError("an input is complex, or a frame")
    several_rates = len({instance.clock for instance in netlist.instances.values()}) > 1
    found = {
        name: _periodic_norms(test, name, ports, restless)
        if several_rates
        else norms_from(netlist, Port(name))
        for name in netlist.inputs
    }
    for norms in found.values():
        for port in ports:
            if port in norms and math.isinf(norms[port].l1):
                raise FlowError("its impulse response does not die away", block=port.block)
    return found


def _periodic_norms(
    test: Stimulus, name: str, ports: list[Port], restless: bool
) -> dict[Port, Norms]:
    """Return the norms of a linear graph with several rates, at the worst phase of each signal.

    The graph repeats itself after a period, so one impulse at each phase of it shows all it does.
    No tone gains more than the L1 norm, which stands in for the peak gain.
    """
    netlist = test.netlist
    rate = {port: netlist.instances[port.block].clock.rate for port in [Port(name), *ports]}
    period = math.lcm(*(i.clock.rate.denominator for i in netlist.instances.values()))
    phases = int(period * rate[Port(name)])
    width = period * sum(rate[port] * netlist.type_of(port).size for port in ports)

    def response(x: Array) -> dict[Port, Array]:
        periods = len(x) // phases
        if periods * width > _MOST_VALUES:
            raise FlowError("its impulse responses are too long to follow")
        data = {other: np.zeros(int(periods * period * r)) for other, r in others.items()}
        found = watch(test, ports, data | {name: x}, periods * period)
        if restless:
            silent = watch(test, ports, data, periods * period)
            found = {port: y - silent[port] for port, y in found.items()}
        return {port: _by_period(y, periods, period * rate[port]) for port, y in found.items()}

    others = {other: netlist.instances[other].clock.rate for other in netlist.inputs}
    a, b = np.random.default_rng(0).uniform(-1, 1, (2, max(8, 512 // phases) * phases))
    alone, other, mixed = (
        response(a),
        response(b),
        response(np.r_[np.zeros(phases), 64 * a[:-phases]] - b),
    )
    for port in ports:
        error = mixed[port][1:-2] - (64 * alone[port][:-3] - other[port][1:-2])
        if peak(error) > 1e-5 * peak(mixed[port]):
            raise FlowError("it is nonlinear, or varies with time", block=port.block)
    memory = sum(
        max(tap.depth for tap in i.taps) / i.block.clock.rate
        for i in netlist.instances.values()
        if i.taps
    )
    slot = 2 * math.ceil(memory / period) + 8
    while True:
        x = np.zeros(phases * slot * phases)
        x[:: slot * phases + 1] = 1
        sizes = {port: abs(h) for port, h in response(x).items()}
        late = (h.reshape(phases, slot, -1)[:, -slot // 4 :].sum() for h in sizes.values())
        if all(rest <= 1e-7 * h.sum() for rest, h in zip(late, sizes.values(), strict=True)):
            break
        slot *= 4
    norms = {port: (peak(h.sum(0)), math.sqrt(peak((h**2).sum(0)))) for port, h in sizes.items()}
    return {port: Norms(l1, l2, l1) for port, (l1, l2) in norms.items()}


def _by_period(samples: Array, periods: int, per_period: Fraction) -> Array:
    """Return a row for each period, with zeros for the samples that are still to come."""
    rows = np.zeros((periods * int(per_period), *samples.shape[1:]), samples.dtype)
    rows[: len(samples)] = samples
    return rows.reshape(periods, -1)
