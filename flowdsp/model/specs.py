"""`Spec`: one block or input of a `Graph` as its author wrote it, with its formula or its `for`."""

from __future__ import annotations

import builtins
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from flowdsp.errors import FlowError, brief
from flowdsp.ir.formats import Format
from flowdsp.model import params as kinds
from flowdsp.model.blocks import Definition
from flowdsp.model.expressions import plain

if TYPE_CHECKING:
    from flowdsp.model.graph import Graph

#: The type of an input.
INPUT = "input"
#: A block can be pinned this many columns and rows from the origin of a drawing.
_FARTHEST = 10_000


class FormulaBlock(Definition, name="formula"):
    """What stands for the type of a block that is written as a formula. It is never made."""

    formula = kinds.Param(kinds.TEXT)


@dataclass(frozen=True)
class Repetition:
    """A block's `for`.

    Attributes:
        lists: For each variable, its values as they were written.
        chain: Whether each copy feeds the next or, in a formula, the signal whose place it takes.
        changes: Parameters that have been set for single copies, by the copy's number.
    """

    lists: Mapping[str, Any]
    chain: bool | str = False
    changes: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)

    @classmethod
    def read(cls, lists: Any, chain: Any) -> Repetition:
        if not isinstance(lists, Mapping) or not lists:
            raise FlowError(f"'for' cannot be {brief(lists)}", "Write for: {k: range(4)}.")
        for variable in lists:
            if not str(variable).isidentifier() or variable == "fs":
                raise FlowError(f"{brief(variable)} cannot be a variable", "Use a word, such as k.")
        try:
            return cls(plain(lists), kinds.read("chain", kinds.FLAG, chain, {}))
        except FlowError:
            if not isinstance(chain, str):
                raise
            return cls(plain(lists), chain)

    def as_keys(self) -> dict[str, Any]:
        """Return the keys that a graph file gives it."""
        if self.changes:
            raise FlowError(
                "a single copy has been changed, which 'for' cannot say",
                "Put that value in a list of the 'for', or flatten the graph first.",
            )
        keys = {"for": dict(self.lists)}
        return {**keys, "chain": self.chain} if self.chain else keys


@dataclass
class Spec:
    """A block as it was written, or an input if it has no `definition`.

    Attributes:
        params: The parameters under their own names. Their expressions are not yet worked out.
        origin: The ``file:line`` that made it.
        spellings: For each parameter that was written under an alias, that alias.
        variables: For one of the copies that `for` makes, the values of its variables.
    """

    type: str
    definition: builtins.type[Definition] | Graph | None
    params: dict[str, Any] = field(default_factory=dict)
    label: str | None = None
    at: tuple[float, float] | None = None
    format: Any = None
    origin: str | None = None
    spellings: dict[str, str] = field(default_factory=dict)
    repetition: Repetition | None = None
    variables: Mapping[str, Any] = field(default_factory=dict)

    @property
    def formula(self) -> str | None:
        """Its text, if it is written as a formula."""
        return str(self.params["formula"]) if self.definition is FormulaBlock else None

    @property
    def subtracts(self) -> bool:
        """Whether it takes inputs written ``-name``, as an adder does."""
        return bool(getattr(self.definition, "signed", False))

    def copy(self) -> Spec:
        """Return a copy whose parameters can be changed by themselves."""
        twin = Spec(**vars(self))
        twin.params = dict(self.params)
        return twin

    def has_parameter(self, name: str) -> bool:
        if isinstance(self.definition, type):
            return name in self.definition.parameters
        return self.definition is not None and name in self.definition.params

    def names_in_scope(self, graph_names: Mapping[str, Any]) -> Mapping[str, Any]:
        """Return the names that its expressions may use, given those of its graph."""
        if not self.variables:
            return graph_names
        outer: Any = graph_names
        return ChainMap(dict(self.variables), outer)

    @property
    def aliases(self) -> Mapping[str, str]:
        """For each alias that its type knows, the parameter's own name."""
        if isinstance(self.definition, type):
            return self.definition.parameter_aliases
        return {} if self.definition is None else self.definition.aliases

    @property
    def params_as_written(self) -> Mapping[str, Any]:
        if not self.spellings:
            return self.params
        return {self.spellings.get(name, name): value for name, value in self.params.items()}

    def change(self, values: Mapping[str, Any]) -> None:
        """Give some parameters new values, each under either of its names."""
        own = kinds.under_own_names(values, self.aliases)
        self.params.update(own)
        self.spellings = self.spellings | dict(zip(own, values, strict=True))
        self.check()

    def check(self) -> None:
        """Check the names of the parameters, and bring the rest into the form of graph files."""
        for key in ("for", "for_"):  # Python spells it with an underscore
            if key in self.params and self.definition and not self.has_parameter(key):
                chain = self.params.pop("chain", False)
                self.repetition = Repetition.read(self.params.pop(key), chain)
        if "chain" in self.params and not self.has_parameter("chain"):
            raise FlowError("'chain' needs a 'for'", "Add one, such as for: {k: range(4)}.")
        if isinstance(self.definition, type):
            self.definition.check_names(self.params)
        elif self.definition is not None:
            self.definition.check_params(self.params)
        elif "complex" in self.params:
            self.params["complex"] = kinds.read("complex", kinds.FLAG, self.params["complex"], {})
        if used := {name: alias for alias, name in self.aliases.items() if alias in self.params}:
            self.spellings = self.spellings | used
            self.params = kinds.under_own_names(self.params, self.aliases)
        if self.label is not None:
            self.label = str(self.label)
        if isinstance(self.format, Format):
            self.format = self.format.spec()
        for key, given in self.params.items():
            if isinstance(given, Format):
                self.params[key] = given.spec()
        if self.at is not None:
            match plain(self.at):
                case [int() | float() as x, int() | float() as y] if abs(x) + abs(y) <= _FARTHEST:
                    self.at = (x, y)
                case other:
                    raise FlowError(f"'at' cannot be {brief(other)}", "Write at: [column, row].")
