"""From a linear graph to the norms of its impulse responses, which bound its signals."""

from __future__ import annotations

import math

import numpy as np

from flowdsp.analysis.linear.norms import Norms, norms_from
from flowdsp.engine.interface import Array
from flowdsp.errors import FlowError
from flowdsp.fixed.stimulus import Stimulus
from flowdsp.fixed.words import peak
from flowdsp.ir.types import SignalType
from flowdsp.model.netlist import Port

#: The most values that are simulated to find the norms of a graph with several rates.
_MOST_VALUES = 2**24
#: The test of linearity takes about this many samples. It scales one input by this gain, to
#: reach any limiter, and allows this much error as a part of the peak.
_TEST_SAMPLES, _TEST_GAIN, _TEST_TOLERANCE = 512, 64, 1e-5
#: An impulse response has died away once its last quarter holds this part of its sum.
_NEGLIGIBLE = 1e-7


def input_norms(
    test: Stimulus, ports: list[Port], moves_without_input: bool
) -> dict[str, dict[Port, Norms]]:
    """Return the norms from each input to some signals; a `FlowError` says why there are none."""
    netlist = test.netlist
    if not netlist.inputs:
        raise FlowError("the graph has no inputs")
    if any(netlist.type_of(Port(name)) != SignalType() for name in netlist.inputs):
        raise FlowError("an input is complex, or a frame")
    is_multirate = len({instance.clock for instance in netlist.instances.values()}) > 1
    found = {}
    for name in netlist.inputs:
        if is_multirate:
            found[name] = _MultirateResponse(test, name, ports, moves_without_input).norms()
        else:
            found[name] = norms_from(netlist, Port(name))
    for norms in found.values():
        for port in ports:
            if port in norms and math.isinf(norms[port].l1):
                raise FlowError("its impulse response does not die away", block=port.block)
    return found


class _MultirateResponse:
    """How some signals of a graph with several rates respond to one input, by simulation.

    The graph repeats itself after a period, so one impulse at each phase of it shows all it does.

    Attributes:
        period: In samples at the graph's fs.
        phases: How many samples the input has in a period.
    """

    def __init__(
        self, test: Stimulus, input_name: str, ports: list[Port], moves_without_input: bool
    ) -> None:
        self.test = test
        self.input_name = input_name
        self.ports = ports
        self.moves_without_input = moves_without_input
        self.instances = test.netlist.instances
        self.period = math.lcm(*(each.clock.rate.denominator for each in self.instances.values()))
        self.phases = self._per_period(input_name)

    def _per_period(self, block: str) -> int:
        return int(self.period * self.instances[block].clock.rate)

    def norms(self) -> dict[Port, Norms]:
        """Return the norms at the worst phase of each signal.

        No tone gains more than the L1 norm, which stands in for the peak gain.
        """
        self._check_linear()
        norms = {}
        for port, magnitudes in self._impulse_magnitudes().items():
            l1 = peak(magnitudes.sum(axis=0))
            l2 = math.sqrt(peak((magnitudes**2).sum(axis=0)))
            norms[port] = Norms(l1, l2, l1)
        return norms

    def _check_length(self, periods: int) -> None:
        netlist = self.test.netlist
        row_size = sum(self._per_period(p.block) * netlist.type_of(p).size for p in self.ports)
        if periods * max(row_size, self.phases) > _MOST_VALUES:
            raise FlowError("its impulse responses are too long to follow")

    def _response(self, x: Array) -> dict[Port, Array]:
        """Return what the input `x` adds to each signal, with a row for each period."""
        netlist = self.test.netlist
        periods = len(x) // self.phases
        self._check_length(periods)
        samples = periods * self.period
        silence = {name: np.zeros(periods * self._per_period(name)) for name in netlist.inputs}
        found = self.test.signals(self.ports, silence | {self.input_name: x}, samples)
        if self.moves_without_input:
            undriven = self.test.signals(self.ports, silence, samples)
            found = {port: y - undriven[port] for port, y in found.items()}
        return {
            port: _by_period(y, periods, self._per_period(port.block)) for port, y in found.items()
        }

    def _check_linear(self) -> None:
        """Check on noise that responses scale, add up, and move with a delay of one period."""
        periods = max(8, _TEST_SAMPLES // self.phases)
        a, b = np.random.default_rng(0).uniform(-1, 1, (2, periods * self.phases))
        delayed_a = np.concatenate([np.zeros(self.phases), a[: -self.phases]])
        from_a = self._response(a)
        from_b = self._response(b)
        from_both = self._response(_TEST_GAIN * delayed_a - b)
        for port in self.ports:
            # The last two periods are left out, since a signal that lags has not filled them.
            expected = _TEST_GAIN * from_a[port][:-3] - from_b[port][1:-2]
            if peak(from_both[port][1:-2] - expected) > _TEST_TOLERANCE * peak(from_both[port]):
                raise FlowError("it is nonlinear, or varies with time", block=port.block)

    def _impulse_magnitudes(self) -> dict[Port, Array]:
        """Return |h| for one impulse at each phase, spaced so that each response dies away."""
        memory = sum(
            max(tap.depth for tap in instance.taps) / instance.block.clock.rate
            for instance in self.instances.values()
            if instance.taps
        )
        spacing = 2 * math.ceil(memory / self.period) + 8  # in periods
        while True:
            # The impulses alone can take more memory than there is.
            self._check_length(self.phases * spacing)
            x = np.zeros(self.phases * spacing * self.phases)
            x[:: spacing * self.phases + 1] = 1
            magnitudes = {port: abs(h) for port, h in self._response(x).items()}
            if all(self._dies_away(each, spacing) for each in magnitudes.values()):
                return magnitudes
            spacing *= 4

    def _dies_away(self, magnitudes: Array, spacing: int) -> bool:
        last_quarters = magnitudes.reshape(self.phases, spacing, -1)[:, -spacing // 4 :]
        return bool(last_quarters.sum() <= _NEGLIGIBLE * magnitudes.sum())


def _by_period(samples: Array, periods: int, per_period: int) -> Array:
    """Return a row for each period, with zeros for the samples that are still to come."""
    rows = np.zeros((periods * per_period, *samples.shape[1:]), samples.dtype)
    rows[: len(samples)] = samples
    return rows.reshape(periods, -1)
