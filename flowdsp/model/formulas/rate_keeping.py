"""Whether a block type, or a graph with all that it holds, is sure to keep its inputs' rate."""

from __future__ import annotations

import ast

from flowdsp.model.blocks import Definition
from flowdsp.model.formulas.syntax import nodes_in
from flowdsp.model.formulas.vocabulary import Vocabulary, check_formulas
from flowdsp.model.graph import Graph


class RateKeeping:
    """Remembers its answers, since a nest may hold one graph many times."""

    def __init__(self) -> None:
        self._known: dict[Graph, bool] = {}

    def of(self, definition: type[Definition] | Graph | None) -> bool:
        if definition is None:
            return True
        if not isinstance(definition, Graph):
            return definition.keeps_rate
        if definition not in self._known:
            self._known[definition] = False  # in case the graph contains itself
            check_formulas(definition)  # which also finds the types that they call
            specs = [definition.spec(name) for name in definition]
            inner = [*(spec.definition for spec in specs), *definition.called_types.values()]
            self._known[definition] = not _states_a_rate(definition) and all(map(self.of, inner))
        return self._known[definition]


def _states_a_rate(graph: Graph) -> bool:
    """Return whether an input, a block or a call in a formula is given a `rate`."""
    if any("rate" in graph.spec(name).params for name in graph):
        return True
    nodes = (node for formula, _ in Vocabulary(graph).formulas() for node in nodes_in(formula.tree))
    return any(isinstance(node, ast.keyword) and node.arg == "rate" for node in nodes)
