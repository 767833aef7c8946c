"""From a graph as written to the names that each of its blocks and outputs uses.

The wires alone do not tell, since formulas and the lists of `for` name signals too.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from typing import Any

from flowdsp.graph_walks import upstream
from flowdsp.model.formulas.syntax import names_in
from flowdsp.model.formulas.vocabulary import Vocabulary
from flowdsp.model.graph import Graph
from flowdsp.model.wires import Ref


def words_in(expressions: Iterable[Any]) -> set[str]:
    """Return the words in some expressions, without the names of the functions that they call."""
    text = " ".join(map(str, expressions))
    return set(re.findall(r"\b\w+\b(?!\()", text))


def written_block(graph: Graph, signal: str) -> str:
    """Return "a" for "a.y", for "a/b", for the copy "a2" and for the part "a:gain1"."""
    path = signal.partition(".")[0]
    if path in graph:  # a flat graph's names have slashes
        return path
    for name in (*_outer_paths(path), path.partition("/")[0].partition(":")[0]):
        if name in graph:
            return name
        if copy := graph.copy_named(name):
            return copy[0]
    return path


def _outer_paths(path: str) -> list[str]:
    return [path[:place] for place, character in enumerate(path) if character == "/"]


class Uses:
    """Who uses what. An output whose name no block has counts as a block.

    Attributes:
        signals: For each block, the blocks whose signals it reads.
        words: For each block, the words in its parameters and formulas. Some of them are params.
        by_outputs: The blocks whose signals the outputs read.
    """

    def __init__(self, graph: Graph) -> None:
        vocabulary = Vocabulary(graph)
        self.signals: dict[str, set[str]] = {name: set() for name in vocabulary.signals}
        self.words: dict[str, set[str]] = {name: set() for name in vocabulary.signals}
        self.by_outputs = set(vocabulary.named_outputs)

        def blocks(names: Iterable[str]) -> set[str]:
            return {written_block(graph, name) for name in names} & vocabulary.signals

        for name in graph:
            spec = graph.spec(name)
            refs = [ref for ref, _ in graph.wires(name) if vocabulary.is_plain_signal(ref, spec)]
            self.signals[name].update(ref.block for ref in refs)
            self.words[name] = words_in(spec.params.values())
            if spec.repetition:
                listed = words_in(spec.repetition.lists.values())
                self.words[name] |= listed
                # The names of signals may stand in the list itself, or in a param that holds it.
                in_params = words_in(graph.params[word] for word in listed if word in graph.params)
                self.signals[name] |= blocks(listed | in_params)
        for name, signal in graph.outputs.items():
            ref = Ref.parse(signal)
            if vocabulary.is_plain_signal(ref, None):
                self.by_outputs.add(ref.block)
                if name in vocabulary.named_outputs:
                    self.signals[name].add(ref.block)
        for formula, user in vocabulary.formulas():
            names = {vocabulary.spelled(node.id) for node in names_in(formula.tree)}
            if user is None:
                self.by_outputs |= blocks(names)
            if user is not None or formula.owner in vocabulary.named_outputs:
                self.signals[formula.owner] |= blocks(names)
                self.words[formula.owner] |= names

    def upstream(self, names: Iterable[str], cut: Container[str] = ()) -> set[str]:
        """Return these blocks and all that feed them, not looking behind those in `cut`."""
        return set(upstream(names, lambda name: () if name in cut else self.signals.get(name, ())))
