"""From the analog blocks between holds and samplers to their exact equivalent in a flow graph.

The vertex of an analog signal stands for its values at the sampling instants. The states of all
the analog filters form one linear differential equation. Its inputs, the holds, are constant from
one instant to the next, so a matrix exponential solves it exactly.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flowdsp.analysis.linear.flow_graph import FlowVertex, Network, Term
from flowdsp.analysis.linear.from_netlist import NetworkBuilder
from flowdsp.analysis.linear.weighted_sums import not_linear
from flowdsp.design.coefficients import Array
from flowdsp.graph_walks import components, upstream
from flowdsp.model.netlist import Instance
from flowdsp.primitives.analog import AnalogFilter, Integrator
from flowdsp.primitives.sampling import Crossing, Hold, SampleHold


def touches_analog(instance: Instance) -> bool:
    return instance.clock.analog or instance.block.clock.analog


class SampledPlantBuilder(NetworkBuilder):
    """Also takes analog blocks, if holds feed them and samplers at the same rate read them."""

    def add_all(self, instances: Sequence[Instance]) -> None:
        analog = [instance for instance in instances if touches_analog(instance)]
        holds = [instance for instance in analog if isinstance(instance.block, Hold)]
        samplers = [instance for instance in analog if isinstance(instance.block, SampleHold)]
        if not (holds and samplers):
            super().add_all(instances)
            return
        super().add_all([instance for instance in instances if not touches_analog(instance)])
        clock = holds[0].block.clock
        crossings = [(each, each.block.clock) for each in holds]
        crossings += [(each, each.clock) for each in samplers]
        for instance, sampled_clock in crossings:
            if sampled_clock != clock:
                raise not_linear(instance, "changes the rate")
        #: The derivative of each state, with time counted in sampling periods.
        slopes: Network = {}
        for instance in analog:
            slopes |= self._add_analog(instance, 1 / self.netlist.rates.hertz(clock))
        if slopes:
            levels = [FlowVertex(hold.name) for hold in holds]
            self.network |= _stepped(slopes, levels, self.network)

    def _add_analog(self, instance: Instance, period: float) -> Network:
        """Add the vertex of a block's output, and return the derivatives of its states."""
        block = instance.block
        if any(kind.complex or kind.shape for kind in instance.input_types + instance.types):
            raise not_linear(instance, "works on an analog signal that is complex or has frames")
        x, y = FlowVertex(*instance.sources[0]), FlowVertex(instance.name)
        if isinstance(block, AnalogFilter | Integrator):
            a, b, c, d, _ = block.system.state_space(period)
            states = [FlowVertex(instance.name, name) for name in block.state_names]
            self.network[y] = _terms([*states, x], np.append(c, d))
            rows = zip(states, np.column_stack([a, b]), strict=True)
            return {state: _terms([*states, x], row) for state, row in rows}
        if isinstance(block, Hold):
            if block.droop:
                raise not_linear(instance, "droops between the samples")
            self.network[y] = [Term(x)]
        elif isinstance(block, SampleHold):
            if block.jitter:
                raise not_linear(instance, "has jitter")
            self.network[y] = [Term(x, 1 - block.droop)]
        elif isinstance(block, Crossing):
            raise not_linear(instance, "is neither a plain hold nor a sample_hold")
        elif instance.start or any(tap.offset or tap.span for tap in instance.taps):
            raise not_linear(instance, "remembers an analog signal")
        else:
            self.add(instance, at_instants=True)
        return {}


def _terms(vertices: Sequence[FlowVertex], gains: Array, lag: int = 0) -> list[Term]:
    pairs = zip(vertices, gains.tolist(), strict=True)
    return [Term(vertex, gain, lag) for vertex, gain in pairs if gain]


def _stepped(slopes: Network, levels: list[FlowVertex], network: Network) -> Network:
    """Return each state as a sum of the states and the holds' levels one sample earlier."""
    from scipy.linalg import expm

    variables = [*slopes, *levels]
    # Every analog signal is a row of weights, with one for each variable.
    rows = dict(zip(variables, np.eye(len(variables)), strict=True))

    def row_of(terms: list[Term]) -> Array:
        return sum((term.gain * rows[term.vertex] for term in terms), np.zeros(len(variables)))

    def inputs_of(vertex: FlowVertex) -> list[FlowVertex]:
        return [] if vertex in variables else [term.vertex for term in network[vertex]]

    signals = upstream([term.vertex for terms in slopes.values() for term in terms], inputs_of)
    # Every analog loop holds a state, so each component is a single vertex.
    for (vertex,) in components(signals, inputs_of):
        if vertex not in rows:
            rows[vertex] = row_of(network[vertex])
    derivatives = np.array([row_of(slopes.get(vertex, [])) for vertex in variables])
    transition = expm(derivatives)
    stepped: Network = {}
    for k, state in enumerate(slopes):
        # Rounding must not make a branch where no path leads, which would join separate sections.
        reaching = upstream([k], lambda row: np.flatnonzero(derivatives[row]).tolist())
        stepped[state] = _terms([variables[j] for j in reaching], transition[k, reaching], lag=1)
    return stepped
