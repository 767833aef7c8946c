"""Changing the values in a graph, and checking that a run can go on with them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from flowdsp.errors import FlowError, brief, located, suggest
from flowdsp.model.expressions import plain
from flowdsp.model.graph import Graph
from flowdsp.model.netlist import Netlist
from flowdsp.model.params import taught_names


def with_values(graph: Graph, values: Mapping[str, Any]) -> Graph:
    """Return a copy of a graph with other values.

    A name is one of the graph's params, ``fs``, or ``block.parameter``; the name of a gain or a
    constant alone means its value.
    """
    own_names = {"fs", *graph.params, *graph.aliases}
    own = {key: new for key, new in values.items() if key in own_names}
    graph = graph.copy(**own)
    by_block: dict[str, dict[str, Any]] = {}
    for key in (key for key in values if key not in own):
        name, _, parameter = str(key).partition(".")
        if name not in graph.blocks and not graph.copy_named(name):
            known = [*taught_names(graph.params, graph.aliases).values(), *graph.blocks]
            raise FlowError(f"there is no param or block {brief(name)}", suggest(name, known))
        by_block.setdefault(name, {})[parameter or "value"] = plain(values[key])
    for name, changes in by_block.items():
        block, number = graph.copy_named(name) or (name, None)
        spec = graph.spec(block)
        with located(name, spec.origin):
            if spec.formula is not None:
                raise FlowError("a formula has no parameters", "Make the number in it a param.")
            if number is None or spec.repetition is None:
                spec.change(changes)
            else:
                changed = dict(spec.repetition.changes)
                changed[number] = {**changed.get(number, {}), **changes}
                spec.repetition = replace(spec.repetition, changes=changed)
    return graph


def check_alike(old: Netlist, new: Netlist) -> None:
    """Raise a `FlowError` unless the state of one netlist can serve the other."""

    def outline(netlist: Netlist, name: str) -> Any:
        if name not in netlist.instances:
            return None
        each = netlist.instances[name]
        state_types = [variable.type for variable in each.start.values()]
        return each.spec.type, each.sources, each.taps, each.timing, each.types, state_types

    for name, instance in (old.instances | new.instances).items():
        if outline(old, name) != outline(new, name):
            raise FlowError(
                "the new value changes its wiring, length, rate or type in the middle of a run",
                "Call reset() first; for a delay that moves, use variable_delay.",
                name,
                instance.spec.origin,
            )
