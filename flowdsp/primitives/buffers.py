"""The circular buffer of a signal processor, with its memory and its pointer in view."""

from __future__ import annotations

import numpy as np

from flowdsp.ir import ops
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param
from flowdsp.primitives.elements import with_trailing_axes


class CircularBuffer(Block, name="circular_buffer"):
    """Write each sample over the oldest: p = n mod size, memory[p] = x(n).

    The frame y holds x(n - k) = memory[(p - k) mod size], just as a `tapped_delay` does. Use
    that block unless the outputs `memory` and `pointer` are what you want to see.
    """

    outputs = ("y", "memory", "pointer")
    state = {"memory": 0}
    length = Param(params.integer(1, 2**16), doc="How many cells it has.", alias="size")

    def step(self, now: Now, x: Value) -> tuple[Value, Value, Value]:
        cells = np.arange(self.length)
        pointer = now.n % self.length
        is_written = with_trailing_axes(pointer == cells, len(x.shape))
        now.memory = ops.where(is_written, x, now.memory)
        return now.memory[(pointer - cells) % self.length], now.memory, pointer
