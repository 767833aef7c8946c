"""A block as a graph holds it: its type and its parameters, as they were written."""

from __future__ import annotations

import builtins
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from flowdsp.errors import FlowError, brief
from flowdsp.ir.formats import Format
from flowdsp.model.blocks import Definition
from flowdsp.model.expressions import plain

if TYPE_CHECKING:
    from flowdsp.model.graph import Graph

_FARTHEST = 10_000


@dataclass
class Spec:
    """A block, or an input if it has no `definition`. Its expressions are not yet worked out."""

    type: str
    definition: builtins.type[Definition] | Graph | None
    params: dict[str, Any] = field(default_factory=dict)
    label: str | None = None
    at: tuple[float, float] | None = None
    format: Any = None
    origin: str | None = None

    def check(self) -> None:
        """Check the names of the parameters, and bring the rest into the form of graph files."""
        if isinstance(self.definition, builtins.type):
            self.definition.check_names(self.params)
        elif self.definition is not None:
            self.definition.check_params(self.params)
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
