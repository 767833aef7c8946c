"""The graph of ordinary blocks while it is being put together, and the names that it invents."""

from __future__ import annotations

import ast
import functools
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from flowdsp import limits
from flowdsp.errors import FlowError, FormulaPlace
from flowdsp.model import registry
from flowdsp.model.blocks import Definition
from flowdsp.model.formulas.delay_lines import DelayLines
from flowdsp.model.formulas.rate_keeping import RateKeeping
from flowdsp.model.formulas.vocabulary import Vocabulary
from flowdsp.model.graph import Graph, with_settings_of
from flowdsp.model.signals import Signal
from flowdsp.model.specs import Spec
from flowdsp.model.wires import Ref, Wire


@dataclass
class Draft:
    """A block that a part of a formula needs. It gets its name from whatever uses it.

    Attributes:
        kind: The name of its type. Without a `definition`, that is a built-in one.
        node: The part of the formula that it computes.
    """

    kind: str
    node: ast.expr
    wires: list[Wire] = field(default_factory=list)
    params: dict[str, Any] = field(default_factory=dict)
    definition: type[Definition] | Graph | None = None
    label: str | None = None
    format: Any = None


class WiredGraph(Graph):
    """The graph of ordinary blocks that a written graph stands for. It shares that one's settings.

    Attributes:
        indexed_by_own_n: The signals written ``x[n - k]`` although the graph defines n, each with
            its place. That is read as time, which is sure only if x proves to be no frame.
    """

    def __init__(self, written: Graph) -> None:
        super().__init__()
        with_settings_of(written, self)
        self.indexed_by_own_n: dict[Ref, FormulaPlace] = {}


class Assembly:
    """What the formulas of one graph share while they are wired.

    Attributes:
        graph: The graph that is being built.
        names: The values of its params.
        copies: For each block with a `for`, the names of its copies.
    """

    def __init__(self, written: Graph, names: Mapping[str, Any]) -> None:
        self.vocabulary = Vocabulary(written)
        self.names = names
        self.graph = WiredGraph(written)
        self.copies: dict[str, list[str]] = {}
        self.delay_lines = DelayLines(self.graph, self.free_name)
        self._taken = {*self.vocabulary.signals}
        self._counts: Counter[str] = Counter()

    @functools.cached_property
    def has_one_rate(self) -> bool:
        """Whether every signal is sure to run at the graph's fs."""
        return RateKeeping().of(self.vocabulary.graph)

    def is_free(self, name: str) -> bool:
        return name not in self._taken

    def free_name(self, wanted: str) -> str:
        """Take a name that no block has. If that is needed, it is lengthened by a digit."""
        if len(self._taken) >= limits.BLOCKS:
            raise FlowError(
                f"the graph expands to more than {limits.BLOCKS} blocks", "Make it smaller."
            )
        while wanted in self._taken:
            wanted += "0"
        self._taken.add(wanted)
        return wanted

    def invent_name(self, owner: str, kind: str) -> str:
        """Return a name such as ``y:gain2``, for the second gain in the formula of y."""
        stem = f"{owner}:{kind}"
        self._counts[stem] += 1
        return self.free_name(f"{stem}{self._counts[stem]}")

    def add_built_in(self, name: str, kind: str, inputs: list[Ref], origin: str | None) -> None:
        spec = Spec(kind, registry.BUILT_IN[kind], origin=origin)
        self.graph.insert(name, spec, [Wire(ref) for ref in inputs])

    def give_name(self, name: str, signal: Ref, origin: str | None) -> None:
        """Let a name stand for a signal that another block makes."""
        if self.graph.resolved(signal).block == name:
            raise FlowError(
                f"'{name}' is defined as itself",
                f"Use an earlier sample, as in {name}[n-1].",
                name,
                origin,
            )
        self.graph.bind(name, Signal(self.graph, signal))

    def side_by_side(self, name: str) -> list[str] | None:
        """Return the copies of a block, if it has a `for` that is no chain."""
        if name not in self.copies:
            return None
        repetition = self.vocabulary.graph.spec(name).repetition
        return None if repetition and repetition.chain else self.copies[name]
