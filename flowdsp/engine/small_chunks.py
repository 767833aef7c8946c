"""The fast path of `Simulator.process` for small chunks, where Python would be the main cost.

A chunk is copied onto a *tape*: a long array whose address the native code has already. The code
moves along the tape by itself, so no sizes, addresses or clocks are worked out for each chunk.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from flowdsp.engine.compiled import CompiledEngine
from flowdsp.engine.interface import Array, Engine
from flowdsp.ir.types import REAL
from flowdsp.model.netlist import Port

_TAPE_VALUES = 2**15
#: A chunk is small if a tape holds at least this many like it.
_CHUNKS_ON_A_TAPE = 4
_DOUBLE = np.dtype(np.float64)


def tape_runner(engine: Engine, channels: int | None) -> TapeRunner | None:
    """Return a runner if the inputs are real scalars, and each gives one real output sample."""
    netlist = engine.job.netlist
    inputs = [Port(name) for name in netlist.inputs]
    if not isinstance(engine, CompiledEngine) or not inputs:
        return None
    if any(netlist.type_of(port).number != REAL for port in inputs):
        return None
    ports = [*inputs, *engine.job.ports]
    if any(kind.complex or kind.shape for kind in map(netlist.type_of, ports)):
        return None
    if len({netlist.instances[port.block].timing for port in ports}) > 1:
        return None
    return TapeRunner(engine, channels)


class TapeRunner:
    def __init__(self, engine: CompiledEngine, channels: int | None) -> None:
        self.engine = engine
        self.input_names = engine.job.netlist.inputs
        self.channel_axis = (channels,) if channels else ()
        self.tape_length = _TAPE_VALUES // (channels or 1)
        self.input_tapes: list[Array] = []
        self.output_tapes: list[Array] = []
        self.tape_start = 0

    def chunks(self, inputs: Any) -> list[Any] | None:
        """Return the array for each input, or None unless all are small arrays of doubles."""
        if type(inputs) is dict:
            if len(inputs) != len(self.input_names):
                return None
            chunks = [inputs.get(name) for name in self.input_names]
        elif len(self.input_names) == 1:
            chunks = [inputs]
        else:
            return None
        shape = getattr(chunks[0], "shape", ())
        if not shape or shape[1:] != self.channel_axis:
            return None
        if _CHUNKS_ON_A_TAPE * shape[0] > self.tape_length:
            return None
        for chunk in chunks:
            if type(chunk) is not np.ndarray or chunk.dtype is not _DOUBLE or chunk.shape != shape:
                return None
        return chunks

    def run(self, chunks: list[Array]) -> list[Array]:
        """Run the arrays that `chunks` returned, and return the outputs."""
        engine = self.engine
        count = len(chunks[0])
        start = engine.ticks - self.tape_start
        if engine.tape is not self.input_tapes or start + count > self.tape_length:
            self._start_new_tapes()
            start = 0
        stretch = slice(start, start + count)
        for tape, chunk in zip(self.input_tapes, chunks, strict=True):
            tape[stretch] = chunk
        engine.play(count)
        return [tape[stretch].copy() for tape in self.output_tapes]

    def _start_new_tapes(self) -> None:
        shape = (self.tape_length, *self.channel_axis)
        self.tape_start = self.engine.ticks
        self.input_tapes = [np.empty(shape) for _ in self.input_names]
        outputs = self.engine.start_tape(self.input_tapes)
        self.output_tapes = [output.reshape(shape) for output in outputs]
