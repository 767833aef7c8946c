"""From the linear blocks of a netlist to a signal-flow graph, with a vertex for each scalar.

A complex signal has two vertices, itself and its conjugate. That makes `real` and `conjugate`
linear too, and where a graph uses neither, no path leads through the conjugates.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from flowdsp.analysis.linear import weighted_sums
from flowdsp.analysis.linear.flow_graph import SOURCE, FlowVertex, Network, Term
from flowdsp.analysis.linear.weighted_sums import (
    CONSTANT,
    UNDRIVEN,
    EquationReader,
    WeightedSum,
    not_linear,
)
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.graph_walks import upstream
from flowdsp.ir.nodes import Node
from flowdsp.ir.operations import Op
from flowdsp.ir.types import SignalType
from flowdsp.ir.values import Value
from flowdsp.model.netlist import Instance, Netlist, Port
from flowdsp.model.tracing import sample_number, symbol, trace

#: The running sum of the source, which stands for a constant when the source is an impulse.
STEP = FlowVertex(".", "step")


def between(
    netlist: Netlist, sources: Sequence[Port], targets: Sequence[Port], cut: bool = False
) -> list[Instance]:
    """Return the instances that lie on a path from a source to a target.

    Args:
        cut: Disconnect the sources from what feeds them, which opens any loop through them.
    """

    def inputs_of(port: Port) -> list[Port]:
        return [] if cut and port in sources else netlist.instances[port.block].sources

    needed = upstream(targets, inputs_of)
    readers: dict[Port, list[Port]] = {port: [] for port in [*needed, *sources]}
    for port in needed:
        for source in inputs_of(port):
            readers[source].append(port)
    # With the arrows reversed, the same walk goes downstream.
    first_readers = [reader for source in sources for reader in readers[source]]
    names = {port.block for port in upstream(first_readers, lambda port: readers[port])}
    return [instance for name, instance in netlist.instances.items() if name in names]


def _constant_signals(netlist: Netlist) -> dict[Port, Value]:
    """Return the signals that are the same at every sample."""
    known: dict[Port, Value] = {}
    for name, instance in netlist.instances.items():
        remembers = instance.start or any(tap.depth or tap.span for tap in instance.taps)
        if instance.is_input or remembers or not all(s in known for s in instance.sources):
            continue
        inputs = [known[source] for source in instance.sources]
        outputs = instance.evaluate(sample_number, {}, inputs).outputs
        for k, y in enumerate(outputs):
            if all(part.op == Op.CONST for part in y.parts):
                known[Port(name, k)] = y
    return known


def vertices(port: tuple[str, int | str], kind: SignalType) -> list[FlowVertex]:
    """Return a vertex for each element of a signal and then, if it is complex, their conjugates."""
    found = [FlowVertex(*port, element) for element in range(kind.size)]
    if kind.complex:
        found += [FlowVertex(*port, element, conjugate=True) for element in range(kind.size)]
    return found


class NetworkBuilder:
    """Builds `network` from the equations of the instances that are added to it.

    Args:
        driven: The signals that depend on the source. Others may only be added, or be constant.
        initial_conditions: Take the source to be an impulse, and let it also bring in the
            constants and the initial values of the delays. Otherwise those are left out.
    """

    def __init__(
        self, netlist: Netlist, driven: set[Port], initial_conditions: bool = False
    ) -> None:
        self.netlist = netlist
        self.driven = driven
        self.initial_conditions = initial_conditions
        self.constants = _constant_signals(netlist)
        self.network: Network = {SOURCE: []}
        if initial_conditions:
            self.network[STEP] = [Term(SOURCE), Term(STEP, 1.0, 1)]

    def add_all(self, instances: Sequence[Instance]) -> None:
        for instance in instances:
            self.add(instance)

    def add(self, instance: Instance, at_instants: bool = False) -> None:
        """Add the vertices of a block's outputs and states, or raise `NotLinear`.

        Args:
            at_instants: Take an analog block without memory, as it acts at the sampling instants.
        """
        if not at_instants:
            _check_timing(instance)
        _check_size(instance)
        inputs, symbols = self._inputs(instance)
        _, state, outcome = trace(instance, dict(enumerate(inputs)), formatted=False)
        outputs, next_state, _ = outcome
        # A state is a signal that the block itself reads one sample later.
        for name, start in instance.start.items():
            port = (instance.name, name)
            symbols |= self._variables(state[name], port, start.type, [1], start[None])
        results: dict[int | str, Value] = dict(enumerate(outputs))
        results |= {name: new.to(state[name].type) for name, new in next_state.items()}
        roots = [part for y in results.values() for part in y.parts]
        reader = EquationReader(instance, symbols, roots)
        for output, y in results.items():
            own = vertices((instance.name, output), y.type)
            for vertex, weighted_sum in zip(own, _vertex_sums(reader, y), strict=True):
                self.network[vertex] = self._terms(instance, weighted_sum)

    def _inputs(self, instance: Instance) -> tuple[list[Value], dict[Node, Array]]:
        """Return a constant or a symbol for each input, and the sums of the driven symbols."""
        inputs = []
        symbols: dict[Node, Array] = {}
        for source, tap, kind, past in zip(
            instance.sources, instance.taps, instance.input_types, instance.pasts, strict=True
        ):
            if source in self.constants and not (tap.depth or tap.span):
                inputs.append(self.constants[source])
                continue
            stand_in = symbol(kind, tap.span)
            inputs.append(stand_in)
            if source in self.driven:
                # A window of samples has its oldest first.
                newest_lag = -tap.offset
                lags = range(newest_lag, newest_lag + max(tap.span, 1))[::-1]
                source_type = self.netlist.type_of(source)
                symbols |= self._variables(stand_in, source, source_type, lags, past)
        return inputs, symbols

    def _variables(
        self,
        stand_in: Value,
        port: tuple[str, int | str],
        kind: SignalType,
        lags: Sequence[int],
        past: Value | None,
    ) -> dict[Node, Array]:
        """Return the real and imaginary parts of a symbol as sums of the vertices that it reads."""

        def read(conjugate: bool) -> Array:
            elements = [FlowVertex(*port, k, conjugate and kind.complex) for k in range(kind.size)]
            keys = [(vertex, lag) for lag in lags for vertex in elements]
            sums = weighted_sums.variables(keys, (len(lags), *kind.shape))
            if len(keys) != stand_in.size:
                # Initial values that are frames make a frame of a scalar input.
                sums = np.repeat(sums.reshape(len(lags), -1), stand_in.size // len(keys), axis=1)
            if self.initial_conditions and past is not None:
                before = past.numbers().conj() if conjugate else past.numbers()
                impulses = _initial_impulses(before.reshape(len(before), -1), lags)
                sums = sums + impulses.reshape(sums.shape)
            return sums.reshape(stand_in.shape)

        x = read(conjugate=False)
        if stand_in.im is None:
            return {stand_in.re: x}
        x_conjugate = read(conjugate=True)
        return {
            stand_in.re: np.asarray(x * 0.5 + x_conjugate * 0.5, object),
            stand_in.im: np.asarray(x * -0.5j + x_conjugate * 0.5j, object),
        }

    def _terms(self, instance: Instance, weighted_sum: WeightedSum) -> list[Term]:
        terms = []
        for key, weight in weighted_sum.weights.items():
            if not math.isfinite(abs(weight)):
                raise not_linear(instance, "has an infinite gain")
            gain = weight if weight.imag else weight.real
            if key == UNDRIVEN:
                if self.initial_conditions:
                    raise not_linear(instance, "varies with time")
            elif key == CONSTANT:
                if gain and self.initial_conditions:
                    terms.append(Term(STEP, gain))
            elif gain:
                vertex, lag = key
                terms.append(Term(vertex, gain, lag))
        return terms


def _vertex_sums(reader: EquationReader, y: Value) -> list[WeightedSum]:
    """Return the sum that each vertex of a signal equals, in the order of `vertices`."""
    real = reader.sums(y.re)
    if y.im is None:
        return list(np.ravel(real))
    imaginary = reader.sums(y.im)
    return [*np.ravel(real + imaginary * 1j), *np.ravel(real + imaginary * -1j)]


def _initial_impulses(past: Array, lags: Sequence[int]) -> Array:
    """Return what each lag reads of the values before time 0, as delayed impulses.

    `past` has a row for each of the times -1, -2, ..., and a column for each element.
    """
    sums = []
    for lag in lags:
        for column in past.T:
            values = enumerate(column[:lag].tolist())
            sums.append(WeightedSum({(SOURCE, lag - 1 - age): value for age, value in values}))
    return np.array(sums, object)


def _check_timing(instance: Instance) -> None:
    if instance.clock.analog or instance.block.clock.analog:
        raise not_linear(instance, "works on an analog signal")
    if not all(tap.keeps_rate for tap in instance.taps):
        raise not_linear(instance, "changes the rate")
    if any(tap.offset > 0 for tap in instance.taps):
        raise not_linear(instance, "looks ahead in time")


def _check_size(instance: Instance) -> None:
    pairs = zip(instance.input_types, instance.taps, strict=True)
    if sum(kind.size * max(tap.span, 1) for kind, tap in pairs) > weighted_sums.MOST_VALUES:
        raise FlowError(
            f"its frames hold more than {weighted_sums.MOST_VALUES} values, too many to analyse",
            "Make them smaller.",
            instance.name,
            instance.spec.origin,
        )


def ports_of(instances: Iterable[Instance]) -> list[Port]:
    return [Port(i.name, k) for i in instances for k in range(len(i.types))]


def network_of(
    netlist: Netlist,
    sources: Sequence[Port],
    targets: Sequence[Port],
    cut: bool = False,
    builder_type: type[NetworkBuilder] = NetworkBuilder,
) -> Network:
    """Return the network in which `SOURCE` is added to some signals or, if `cut`, replaces them."""
    instances = between(netlist, sources, targets, cut)
    builder = builder_type(netlist, {*sources, *ports_of(instances)})
    builder.add_all(instances)
    network = builder.network
    for port in sources:
        for vertex in vertices(port, netlist.type_of(port)):
            own_terms = [] if cut else network.get(vertex, [])
            network[vertex] = [Term(SOURCE), *own_terms]
    return network
