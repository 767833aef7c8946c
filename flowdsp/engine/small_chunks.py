"""A short way through `Simulator.process` for small chunks, where Python would be the main cost."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from flowdsp.engine.interface import Array
from flowdsp.ir.types import REAL
from flowdsp.model.netlist import Port

if TYPE_CHECKING:
    from flowdsp.engine.compiled import CompiledEngine

_TAPE_VALUES = 2**15
_DOUBLE = np.dtype(np.float64)


class Shortcut:
    """Runs chunks through long arrays that the engine is already connected to.

    The driver moves on through those by itself, so a chunk needs no address and no clock.
    """

    def __init__(self, engine: CompiledEngine, channels: int | None) -> None:
        self.engine, self.inputs = engine, engine.job.netlist.inputs
        self.trailing = (channels,) if channels else ()
        self.length = _TAPE_VALUES // (channels or 1)
        self.given: list[Array] = []
        self.made: list[Array] = []
        self.first = 0

    @staticmethod
    def suits(engine: CompiledEngine) -> bool:
        """Whether all inputs are real scalars, and all outputs come one for each input sample."""
        netlist = engine.job.netlist
        inputs = [Port(name) for name in netlist.inputs]
        ends = [*inputs, *engine.job.ports]
        return (
            bool(inputs)
            and all(netlist.type_of(port).number == REAL for port in inputs)
            and not any(
                netlist.type_of(port).complex or netlist.type_of(port).shape for port in ends
            )
            and len({netlist.instances[port.block].timing for port in ends}) == 1
        )

    def chunks(self, inputs: Any) -> list[Any] | None:
        """Return the array for each input, or None if this chunk must take the long way."""
        named = type(inputs) is dict
        if (len(inputs) if named else 1) != len(self.inputs):
            return None
        chunks = [inputs.get(name) for name in self.inputs] if named else [inputs]
        shape = getattr(chunks[0], "shape", ())
        if not shape or shape[1:] != self.trailing or 4 * shape[0] > self.length:
            return None
        for chunk in chunks:
            if type(chunk) is not np.ndarray or chunk.dtype is not _DOUBLE or chunk.shape != shape:
                return None
        return chunks

    def run(self, chunks: list[Array]) -> list[Array]:
        engine, count = self.engine, len(chunks[0])
        if engine.tape is not self.given or engine.ticks + count > self.first + self.length:
            self.first = engine.ticks
            self.given = [np.empty((self.length, *self.trailing)) for _ in chunks]
            self.made = [
                y.reshape(self.length, *self.trailing) for y in engine.start_tape(self.given)
            ]
        part = slice(engine.ticks - self.first, engine.ticks - self.first + count)
        for tape, chunk in zip(self.given, chunks, strict=True):
            tape[part] = chunk
        engine.play(count)
        return [tape[part].copy() for tape in self.made]
