"""From a netlist with users' blocks to a flat graph that has built-in blocks in their place.

A user's block has no parameter for the format of a coefficient or of its state. Once it is wired
from gains, adders and delays, each of those can get one, and the rules for built-ins apply.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from flowdsp.fixed.block_roles import on_q15, only_moves_samples, uses_floating_point
from flowdsp.fixed.equation_wiring import CannotWire, EquationWiring
from flowdsp.ir.types import Float
from flowdsp.model import registry
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Instance, Netlist
from flowdsp.model.wires import Ref, Wire


@dataclass
class UserEquations:
    """What became of the users' blocks of a graph.

    Attributes:
        wired: The built-in blocks for each one that was replaced.
        obstacles: For each that could not be, what it does that prevents it.
        owners: For each user's block and each block that stands for one, the user's block.
    """

    wired: dict[str, EquationWiring] = field(default_factory=dict)
    obstacles: dict[str, str] = field(default_factory=dict)
    owners: dict[str, str] = field(default_factory=dict)


def wire_user_blocks(netlist: Netlist, flat: Graph) -> UserEquations:
    """Wire each sampled user's block that reaches an output and computes in floating point."""
    found = UserEquations()
    taken = {*flat, *netlist.graph, *netlist.outputs}
    for instance in netlist.upstream(netlist.outputs.values()):
        name = instance.name
        if registry.is_built_in(type(instance.block)):
            continue
        if instance.clock.analog or instance.block.clock.analog:
            continue
        found.owners[name] = name
        if not _needs_wiring(instance):
            continue
        try:
            _check_defaults(instance, netlist.graph)
            wiring = EquationWiring(instance, [wire.source for wire in flat.wires(name)], taken)
        except CannotWire as obstacle:
            found.obstacles[name] = str(obstacle)
        else:
            found.wired[name] = wiring
            found.owners.update(dict.fromkeys(wiring.blocks, name))
            taken.update(wiring.blocks)
    return found


def _needs_wiring(instance: Instance) -> bool:
    if isinstance(instance.types[0].number, Float) and only_moves_samples(instance):
        # It needs no format, but a gate such as where(x > 0.3, x, 0) still compares in doubles.
        return uses_floating_point(on_q15(instance))
    return uses_floating_point(instance)


def _check_defaults(instance: Instance, graph: Graph) -> None:
    """Refuse a block whose ports an input's default may name, since wiring renames them."""
    if len(instance.types) > 1:
        feed_defaults = graph.upstream(graph.inputs, cut=set())
        if instance.name in feed_defaults or instance.name.partition("/")[0] in feed_defaults:
            raise CannotWire("has several outputs and also makes the default of an input")


def empty_like(flat: Graph) -> Graph:
    """Return a graph with the settings of a flat graph, and no blocks."""
    graph = Graph(flat.name, flat.fs, description=flat.description, oversample=flat.oversample)
    graph.defaults = dict(flat.defaults)
    graph.show = dict(flat.show)
    return graph


def with_wired_blocks(flat: Graph, wired: dict[str, EquationWiring]) -> Graph:
    """Return a flat graph with some blocks replaced by their wiring."""

    def redirected(ref: Ref) -> Ref:
        if ref.port and ref.block in wired:
            return Ref(wired[ref.block].outputs[ref.port], sign=ref.sign)
        return ref

    graph = empty_like(flat)
    for name in flat:
        if name in wired:
            for inner, block in wired[name].blocks.items():
                graph.insert(inner, block.spec, [Wire(redirected(ref)) for ref in block.inputs])
        else:
            wires = [Wire(redirected(ref), port) for ref, port in flat.wires(name)]
            graph.insert(name, flat.spec(name), wires)
    for name, signal in flat.outputs.items():
        graph.set_output(name, redirected(Ref.parse(signal)), flat.output_origins[name])
    return graph
