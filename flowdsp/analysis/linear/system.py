"""From a graph and two of its signals to the `LinearSystem` between them."""

from __future__ import annotations

import functools

from flowdsp.analysis.linear import flow_graph, from_netlist
from flowdsp.analysis.linear.costs import Cost, cost_of
from flowdsp.analysis.linear.equation_text import equation_text
from flowdsp.analysis.linear.factored_ratios import Ratio
from flowdsp.analysis.linear.flow_graph import SOURCE, FlowVertex, Network, Term
from flowdsp.analysis.linear.loop_solver import solve
from flowdsp.analysis.linear.masks import Mask
from flowdsp.analysis.linear.sampled_plants import SampledPlantBuilder, touches_analog
from flowdsp.analysis.linear.state_space import StateSpace, state_space_of
from flowdsp.analysis.linear.transfer_function import TransferFunction
from flowdsp.analysis.linear.weighted_sums import NotLinear
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError, located, suggest
from flowdsp.ir import frames
from flowdsp.model.elaborate import elaborate
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist, Port
from flowdsp.model.signals import Signal

#: A signal of a graph, or its name. None stands for the usual input or output.
Name = str | Signal | None


def pick_signal(
    netlist: Netlist, given: Name, role: str, any_shape: bool = False
) -> tuple[str, Port]:
    """Return the name and the port of a "source" or a "target", by default only of a scalar."""
    name = given.name if isinstance(given, Signal) else given
    if name is None:
        name = _default_signal(netlist, role)
    is_output = role == "target" and name in list(netlist.outputs)
    port = netlist.outputs[name] if is_output else netlist.find(name)
    shape = netlist.type_of(port).shape
    if shape and not any_shape:
        raise FlowError(
            f"the {role} '{name}' is {frames.describe(shape)}", "Choose a scalar signal."
        )
    return name, port


def _default_signal(netlist: Netlist, role: str) -> str:
    """Return the input `x` or the output `y`, or else the only input or output."""
    if role == "source":
        known, kind, usual, option = list(netlist.inputs), "input", "x", "--from"
    else:
        known, kind, usual, option = list(netlist.outputs), "output", "y", "--to"
    if usual in known:
        return usual
    if len(known) == 1:
        return known[0]
    likely = known
    if role == "source" and not known:
        likely = [name for name, instance in netlist.instances.items() if not instance.sources]
    raise FlowError(
        f"the graph '{netlist.graph.name}' has {len(known) or 'no'} {kind}s",
        f"Name the {role} signal, with {role}= or {option}. "
        + suggest("", likely or netlist.instances),
    )


def _analog_end(netlist: Netlist, name: str, port: Port, option: str) -> NotLinear:
    """Return the error for an analog signal that the command's `option` names."""
    reason = f"'{name}' is an analog signal"
    samplers = [
        each.name
        for each in netlist.instances.values()
        if port in each.sources and not each.clock.analog
    ]
    advice = "Choose signals before a hold and after a sample_hold"
    if samplers:
        advice = f"Name its samples, '{samplers[0]}', as with {option} {samplers[0]}"
    error = NotLinear(
        f"{reason}, so there is no transfer function",
        f"{advice}, or measure the response by simulation with "
        "fd.analysis.measure_response or `flowdsp analyze --measure`.",
    )
    error.reason = reason
    return error


class LinearSystem(TransferFunction):
    """The transfer function from one signal of a graph to another. `analyze` makes it.

    Attributes:
        graph, source, target: The graph, and the names of the two signals.
        fs: The rate of those signals, in Hz.
    """

    #: The options of `flowdsp analyze` that name the source and the target.
    _OPTIONS = ("--from", "--to")
    #: Whether the two signals may be frames.
    _ANY_SHAPE = False

    def __init__(self, netlist: Netlist, source: Name, target: Name, inject: bool) -> None:
        self.graph = netlist.graph
        self.source, start = pick_signal(netlist, source, "source", self._ANY_SHAPE)
        self.target, end = pick_signal(netlist, target, "target", self._ANY_SHAPE)
        self.fs = netlist.hertz(start)
        self._netlist = netlist
        self._instances = from_netlist.between(netlist, [start], [end], cut=not inject)
        if not self._instances and start != end:
            raise FlowError(
                f"no path leads from '{self.source}' to '{self.target}'",
                "Choose a target that depends on the source.",
            )
        self._ends = ([start], end)
        for name, port, option in zip(
            (self.source, self.target), (start, end), self._OPTIONS, strict=True
        ):
            if netlist.instances[port.block].clock.analog:
                raise _analog_end(netlist, name, port, option)
        network = from_netlist.network_of(netlist, [start], [end], not inject, SampledPlantBuilder)
        self._flow_graph = self._paths(network, start, end)

    def _paths(self, network: Network, start: Port, end: Port) -> tuple[Network, FlowVertex]:
        """Return the part of the network that leads to the target, and the target's vertex."""
        return flow_graph.pruned(network, [FlowVertex(*end)]), FlowVertex(*end)

    @functools.cached_property
    def _ratio(self) -> Ratio:  # type: ignore[override]
        return solve(*self._flow_graph)

    @property
    def cost(self) -> Cost:
        """The multipliers, adders and delays between the two signals. Analog blocks have none."""
        return cost_of(each for each in self._instances if not touches_analog(each))

    @property
    def mask(self) -> Mask | None:
        """The specification that this filter was designed to meet, if the graph holds one."""
        for group in self._netlist.groups.values():
            for name, shown in group.graph.show.items():
                ends = (list(group.inputs.values()), group.outputs.get(name))
                if isinstance(shown, dict) and "mask" in shown and ends == self._ends:
                    with located(None, group.graph.origin):
                        return Mask.read(shown["mask"], group.params)
        return None

    def equations(self) -> str:
        """Return the structure as equations, one for each sum, which `fd.equations` reads back."""
        return equation_text(self._netlist, *self._flow_graph, self.source, self.target)

    def state_space(self) -> StateSpace:
        """Return the matrices whose states are the delays' contents, in order from the input."""
        return state_space_of(*self._flow_graph)


class OpenLoop(LinearSystem):
    """What returns to a signal when the test signal replaces it, with the sign inverted."""

    _OPTIONS = ("--loop", "--loop")

    def __init__(self, netlist: Netlist, signal: Name) -> None:
        super().__init__(netlist, signal, signal, inject=True)
        closed, cut = self._flow_graph
        opened = {
            vertex: [
                Term(SOURCE, gain, lag) if u == cut else Term(u, gain, lag)
                for u, gain, lag in terms
            ]
            for vertex, terms in closed.items()
        }
        # The first term at the cut is the injected test signal, and the others are what returns.
        returning = opened[cut][1:]
        if not returning:
            raise FlowError(
                f"no feedback returns to '{self.source}'",
                "Choose a signal inside the loop, and check that the loop's gain is not 0.",
            )
        opened[cut] = [term._replace(gain=-term.gain) for term in returning]
        self._flow_graph = opened, cut


def open_loop(graph: Graph, signal: str | Signal, *, fs: float | None = None) -> LinearSystem:
    """Return the loop gain L(z) at a signal, whose `margins` are those of the loop.

    The sign is that of negative feedback, so the closed loop has its poles where 1 + L is 0.
    Loops that do not pass through the signal stay closed.

    Args:
        graph: A graph with a linear feedback loop.
        signal: The signal at which the loop is cut.
        fs: The sample rate in Hz, if the graph has none.
    """
    return OpenLoop(elaborate(graph, fs), signal)


def analyze(
    graph: Graph,
    source: Name = None,
    target: Name = None,
    *,
    fs: float | None = None,
    inject: bool = False,
) -> LinearSystem:
    """Return the linear system between two signals of a graph.

    Only the blocks between them must be linear and run at one rate. What is merely added on the
    way is left out, and so is the rounding of signals; gains count with their quantized values.
    Analog blocks from a hold to a sampler count as their exact discrete equivalent.

    Args:
        graph: The graph, which stays as it is.
        source, target: Any two signals. By default the only input and output, or `x` and `y`.
        fs: The rate, if the graph has none.
        inject: Add the test signal to the source, as rounding noise is added, so that a loop
            through it stays closed. Otherwise the test signal replaces the source.
    """
    return LinearSystem(elaborate(graph, fs), source, target, inject)


def transfer_function(
    graph: Graph, source: Name = None, target: Name = None, *, fs: float | None = None
) -> tuple[Array, Array]:
    """Return (b, a) of a linear graph, as `scipy.signal.lfilter` takes them.

    a[0] is 1, and neither has trailing zeros. The arguments are those of `analysis.analyze`.

    Args:
        graph: A linear graph.
        source, target: The signals at which the path starts and ends. By default they are the only
            input and output.
        fs: The sample rate in Hz, if the graph has none.
    """
    system = analyze(graph, source, target, fs=fs)
    return system.b, system.a
