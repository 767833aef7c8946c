"""Shape inference: the shapes at the inputs of the blocks that cannot be made without them.

An FFT wired from butterflies is such a block, and so is a nested graph that takes a size from its
input. Their shapes come from typing the part of the netlist that has been made so far.
"""

from __future__ import annotations

from flowdsp.errors import FlowError
from flowdsp.ir.types import SignalType
from flowdsp.model.expansion.nesting import Item, Nest
from flowdsp.model.graph import Graph
from flowdsp.model.scopes import size_params
from flowdsp.model.type_inference import infer_known_types

#: The types at the inputs of some items. Their shapes are final, but their words may still grow.
Shapes = dict[Item, list[SignalType]]


def needs_shapes(item: Item) -> bool:
    definition = item.definition
    if item.spec is None or definition is None:
        return False
    if isinstance(definition, Graph):
        return bool(item.wires and size_params(definition) - item.spec.params.keys())
    return definition.needs_shapes


def known_shapes(nest: Nest, waiting: list[Item]) -> Shapes:
    """Return the shapes of the inputs of those waiting items for which all are known."""
    return _shapes(nest, waiting, guess=False) or _shapes(nest, waiting, guess=True)


def _shapes(nest: Nest, waiting: list[Item], guess: bool) -> Shapes:
    instances = nest.linked_instances()
    infer_known_types(instances, guess)
    known = {}
    for item in waiting:
        ports = [nest.port_if_made(ref) for ref, _ in item.wires]
        typed = [port for port in ports if port and instances[port.block].types]
        if len(typed) == len(ports):
            known[item] = [instances[port.block].types[port.output] for port in typed]
    return known


def break_loop(nest: Nest, waiting: list[Item]) -> Shapes:
    """Go on when every waiting item waits for its own output, or raise the reason why not.

    A nested graph can be made without shapes: it then keeps the sizes that its params have.
    """
    if failure := infer_known_types(nest.linked_instances(), guess=False):
        raise failure
    graphs: Shapes = {item: [] for item in waiting if isinstance(item.definition, Graph)}
    if not graphs:
        first = waiting[0]
        raise FlowError(
            "the shape of its input depends on its own output",
            "Give the delay in its loop an initial frame.",
            first.name,
            first.spec.origin if first.spec else None,
        )
    return graphs
