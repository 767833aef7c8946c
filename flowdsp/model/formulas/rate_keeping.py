"""Whether a block type, or a graph with all that it holds, is sure to keep its inputs' rate."""

from __future__ import annotations

from flowdsp.model.blocks import Definition
from flowdsp.model.formulas.vocabulary import check_formulas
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
            states_a_rate = any("rate" in spec.params for spec in specs)
            self._known[definition] = not states_a_rate and all(map(self.of, inner))
        return self._known[definition]
