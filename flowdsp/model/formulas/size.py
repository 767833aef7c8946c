"""From a graph as written to an error if it would expand too far, before any block is made."""

from __future__ import annotations

import ast
import contextlib
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flowdsp import limits
from flowdsp.errors import FlowError, located
from flowdsp.model import expressions
from flowdsp.model.formulas.repetition import too_many_blocks, variables_of_copies
from flowdsp.model.formulas.syntax import Formula, nodes_in
from flowdsp.model.formulas.vocabulary import Vocabulary
from flowdsp.model.graph import Graph
from flowdsp.model.scopes import unchecked_scope
from flowdsp.model.specs import Spec


def check_size(graph: Graph, names: Mapping[str, Any]) -> None:
    """Refuse a graph whose copies and calls, and theirs, would be too many."""
    _Counter(names["fs"]).count(graph, names, 0)


class _Size(NamedTuple):
    """A formula or a generator counts as one block, so `characters` bounds the work of wiring."""

    blocks: int
    characters: int


@dataclass
class _Entry:
    """One block or output as written.

    Attributes:
        characters: The length of its formulas. With a `for`, each of its wires adds one.
        graphs: The graph that it is, and those that its formulas call, each with its params.
    """

    origin: str | None
    spec: Spec | None = None
    characters: int = 0
    graphs: list[tuple[Graph, dict[str, Any]]] = field(default_factory=list)


class _Counter:
    def __init__(self, fs: float) -> None:
        self.fs = fs
        self.read: dict[Graph, tuple[Vocabulary, list[tuple[str, _Entry]]]] = {}
        #: The sizes of the graphs that have no `for` at any depth, and so one size only.
        self.fixed_sizes: dict[Graph, _Size] = {}

    def count(self, graph: Graph, names: Mapping[str, Any], depth: int) -> _Size:
        if graph not in self.read:
            vocabulary = Vocabulary(graph)
            self.read[graph] = vocabulary, _entries(vocabulary)
        vocabulary, entries = self.read[graph]
        blocks = characters = 0
        is_fixed = True
        for name, entry in entries:
            copies: list[dict[str, Any]] = [{}]
            if entry.spec and entry.spec.repetition:
                is_fixed = False
                # The wiring reports a wrong list, since it knows the block's true rate and sizes.
                with contextlib.suppress(FlowError):
                    copies = variables_of_copies(entry.spec, names, vocabulary)
            outer: Any = names
            for variables in copies:
                inner = [
                    self._count_inner(nested, params, ChainMap(variables, outer), depth)
                    for nested, params in entry.graphs
                ]
                blocks += max(sum(size.blocks for size in inner), 1)
                characters += entry.characters + sum(size.characters for size in inner)
                if blocks > limits.BLOCKS or characters > limits.FORMULA_CHARACTERS:
                    with located(name, entry.origin):
                        raise too_many_blocks() if blocks > limits.BLOCKS else _too_much_text()
            if any(nested not in self.fixed_sizes for nested, _ in entry.graphs):
                is_fixed = False
        if is_fixed:
            self.fixed_sizes[graph] = _Size(blocks, characters)
        return _Size(blocks, characters)

    def _count_inner(
        self, graph: Graph, params: dict[str, Any], names: Mapping[str, Any], depth: int
    ) -> _Size:
        if graph in self.fixed_sizes:
            return self.fixed_sizes[graph]
        if depth > limits.NESTING:
            return _Size(1, 0)
        try:
            values = expressions.resolve(params, names, strict=False)
        except FlowError:
            return _Size(1, 0)
        return self.count(graph, unchecked_scope(graph, values, self.fs), depth + 1)


def _entries(vocabulary: Vocabulary) -> list[tuple[str, _Entry]]:
    graph = vocabulary.graph
    blocks = {}
    for name, spec in graph.blocks.items():
        blocks[name] = _Entry(spec.origin, spec, len(graph.wires(name)) if spec.repetition else 0)
        if isinstance(spec.definition, Graph):
            blocks[name].graphs.append((spec.definition, spec.params))
    others = []
    for formula, user in vocabulary.formulas():
        if user is not None and formula.owner in blocks:
            entry = blocks[formula.owner]
        else:  # an output, or the default of an input
            entry = _Entry(formula.origin)
            others.append((formula.owner, entry))
        entry.characters += len(formula.text)
        entry.graphs += _called_graphs(formula, graph)
    return [*blocks.items(), *others]


def _called_graphs(formula: Formula, graph: Graph) -> list[tuple[Graph, dict[str, Any]]]:
    found = []
    for node in nodes_in(formula.tree):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            called = graph.called_types.get(node.func.id)
            if isinstance(called, Graph):
                params = {
                    called.aliases.get(each.arg, each.arg): formula.as_parameter(each.value)
                    for each in node.keywords
                    if each.arg and each.arg not in called.inputs
                }
                found.append((called, params))
    return found


def _too_much_text() -> FlowError:
    return FlowError(
        f"the graph's formulas, with all their copies, have over {limits.FORMULA_CHARACTERS} "
        "characters",
        "Make fewer copies, or give a part that they share a formula of its own.",
    )
