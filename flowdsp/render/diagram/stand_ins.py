"""Blocks that fill the gaps of an unfinished graph, so that it has a netlist to draw.

No engine sees them. The editor puts them in, and the layout knows how they look.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from flowdsp.ir.taps import DIRECT, Tap
from flowdsp.ir.values import Value, value
from flowdsp.model.blocks import Block, Now, Source
from flowdsp.model.wires import Wire


class OpenEnd(Source):
    """What feeds a port that has no wire. It is not drawn."""

    def step(self, now: Now) -> Value:
        return value(0.0)


class StandIn(Block):
    """Takes the place of a block that cannot be made. Each such block gets a subclass.

    It delays its first input, if it is given that. So the blocks after it keep their rate and
    their shape, and no loop through it lacks a delay.

    Attributes:
        written: The parameters of the block, as they were written.
        reads: Every wire that enters the block, in the order of its ports. None is an open port.
        takes_more: Whether the block takes any number of inputs.
    """

    written: ClassVar[Mapping[str, Any]] = {}
    reads: ClassVar[Sequence[Wire | None]] = ()
    port_names: ClassVar[Sequence[str]] = ()
    takes_more: ClassVar[bool] = False

    def tap(self, port: int) -> Tap:
        return Tap(-1)

    def step(self, now: Now, *inputs: Value) -> tuple[Value, ...]:
        return (inputs[0] if inputs else value(0.0),) * len(self.outputs)


class SecondName(StandIn):
    """Shows a formula that only hands a signal on, and so has no block of its own."""

    def tap(self, port: int) -> Tap:
        return DIRECT
