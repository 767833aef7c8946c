"""Splitting adders of many inputs into adders of two, so that a delay can go between them."""

from __future__ import annotations

from flowdsp.ir.types import Fixed
from flowdsp.model import registry
from flowdsp.model.elaborate import elaborate
from flowdsp.model.graph import Graph, with_settings_of
from flowdsp.model.netlist import Instance
from flowdsp.model.specs import Spec
from flowdsp.model.wires import Ref, Wire


def with_two_input_adders(flat: Graph, as_trees: bool) -> Graph:
    """Return a flat graph with the same bits whose adders have two inputs at most.

    Args:
        as_trees: Add exact fixed-point terms in pairs, which gives the same sum in fewer steps.
            Floating-point terms are always added in their drawn order.
    """
    instances = elaborate(flat).instances
    split = with_settings_of(flat, Graph())
    for name in flat:
        spec = flat.spec(name)
        wires = flat.wires(name)
        if spec.type == "add" and len(wires) > 2:
            in_pairs = as_trees and _is_exact(instances[name])
            terms = _last_two_terms(split, flat, name, [wire.source for wire in wires], in_pairs)
            wires = [Wire(term) for term in terms]
        split.insert(name, spec, wires)
    for name, signal in flat.outputs.items():
        split.set_output(name, Ref.parse(signal), flat.output_origins[name])
    return split


def _is_exact(adder: Instance) -> bool:
    return all(isinstance(kind.number, Fixed) for kind in adder.input_types)


def _last_two_terms(
    split: Graph, flat: Graph, adder: str, terms: list[Ref], in_pairs: bool
) -> list[Ref]:
    """Add the partial sums of an adder to a graph, and return the two terms that are left."""
    count = 0

    def partial_sum(first: Ref, second: Ref) -> Ref:
        nonlocal count
        count += 1
        while f"{adder}:part{count}" in flat:
            count += 1
        # -a - b is carried on as -(a + b), and -a + b as b - a, so that nothing has to be negated.
        sign = -1 if first.sign < 0 and second.sign < 0 and in_pairs else 1
        pair = [first._replace(sign=sign * first.sign), second._replace(sign=sign * second.sign)]
        if in_pairs:
            pair.sort(key=lambda term: -term.sign)
        spec = Spec("add", registry.BUILT_IN["add"], origin=flat.spec(adder).origin)
        return split.insert(f"{adder}:part{count}", spec, list(map(Wire, pair))).ref._replace(
            sign=sign
        )

    while len(terms) > 2:
        paired = len(terms) - len(terms) % 2 if in_pairs else 2
        sums = [partial_sum(terms[k], terms[k + 1]) for k in range(0, paired, 2)]
        terms = sums + terms[paired:]
    return terms
