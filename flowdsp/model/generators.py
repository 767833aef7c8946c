"""Block types that stand for a graph which Python code wires from their parameters."""

from __future__ import annotations

from collections.abc import Sequence

from flowdsp.ir.types import Shape
from flowdsp.model.blocks import Definition
from flowdsp.model.graph import Graph


class Generator(Definition):
    """A block that stands for a graph whose size or wiring depends on the parameters.

    Attributes:
        are_complex: If it `needs_shapes`, whether each input is complex.
    """

    are_complex: Sequence[bool] = ()

    @property
    def input_shape(self) -> Shape:
        """The shape of the first input's frames, for a generator that `needs_shapes`."""
        return self.shapes[0] if self.shapes else ()

    def build(self) -> Graph:
        """Return the graph. Its inputs and outputs are the block's ports."""
        raise NotImplementedError
