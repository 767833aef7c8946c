"""One delay line for each signal, with a tap for every delay that the formulas ask of it.

``x[n-1]``, ``x[n-3]`` and ``x[n-100]``, in any formulas of a graph, become::

    x -> z^-1 -> z^-1 -> z^-1 -> z^-97
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

from flowdsp.model.graph import Graph
from flowdsp.model.signals import Signal
from flowdsp.model.specs import Spec
from flowdsp.model.wires import Ref, Wire

#: Up to this many samples between two taps are drawn as unit delays, as in a textbook.
_LONGEST_GAP = 4


@dataclass
class TapRequest:
    """A wish for an earlier sample of a signal.

    Attributes:
        lag: The delay in samples.
        spec: A delay that would serve by itself. Its length is a number, or a text as written.
        name: The name of the formula, if this is all of it.
    """

    source: Ref
    lag: int
    spec: Spec
    name: str | None = None


class DelayLines:
    """Collects the requests, and builds the lines when all are known."""

    def __init__(self, graph: Graph, invent_name: Callable[[str], str]) -> None:
        self.graph = graph
        self.invent_name = invent_name
        self.requests: list[tuple[TapRequest, Ref]] = []

    def tap(self, request: TapRequest) -> Ref:
        """Return a signal that `build` will define."""
        promised = Ref(request.name) if request.name else self.graph.feedback().ref
        self.requests.append((request, promised))
        return promised

    def build(self) -> None:
        lines: dict[Ref, dict[int, list[tuple[TapRequest, Ref]]]] = defaultdict(dict)
        for request, promised in self.requests:
            line = lines[self.graph.resolved(request.source)]
            line.setdefault(request.lag, []).append((request, promised))
        for source, taps in lines.items():
            self._build_line(source, taps)

    def _build_line(self, source: Ref, taps: dict[int, list[tuple[TapRequest, Ref]]]) -> None:
        end = source
        reached = 0
        for lag in sorted(taps):
            spec = taps[lag][0][0].spec
            is_literal = isinstance(spec.params["length"], int)
            if is_literal and lag - reached <= _LONGEST_GAP:
                spec = replace(spec, params={})
                for between in range(reached + 1, lag):
                    unit = replace(spec, label=None, at=None)
                    end = self._add_tap(source, end, unit, [], between)
            elif reached:
                spec = replace(spec, params={"length": lag - reached})
            end = self._add_tap(source, end, spec, taps[lag], lag)
            reached = lag

    def _add_tap(
        self, source: Ref, end: Ref, spec: Spec, users: list[tuple[TapRequest, Ref]], lag: int
    ) -> Ref:
        """Add a delay to the end of a line, and give it to all who asked for it."""
        named = [request for request, _ in users if request.name]
        if named and named[0].name:
            name = named[0].name
            spec = replace(spec, label=named[0].spec.label, at=named[0].spec.at)
        else:
            stem = self.graph.resolved(source).block.rpartition(":")[0] or source.block
            name = self.invent_name(f"{stem.strip('.') or 'line'}:delay{lag}")
        self.graph.insert(name, replace(spec, params=dict(spec.params)), [Wire(end)])
        for _, promised in users:
            if promised.block != name:
                self.graph.bind(promised.block, Signal(self.graph, Ref(name)))
        return Ref(name)
