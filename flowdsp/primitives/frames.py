"""Blocks that turn samples into frames and back."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.errors import ShapeError
from flowdsp.ir import ops
from flowdsp.ir.taps import Tap
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param
from flowdsp.primitives.elements import with_trailing_axes
from flowdsp.primitives.rates import FACTOR, RateChanger

SIZE = params.integer(1, limits.FRAME_VALUES)


class TappedDelay(Block, name="tapped_delay"):
    """A delay line as a frame, newest first: y(n) = [x(n), x(n-1), ..., x(n - taps + 1)]."""

    loop_advice = "first: 1, so that its newest tap is delayed"
    taps = Param(SIZE, doc="How many samples the frame holds.")
    first = Param(params.integer(0, limits.DELAY_SAMPLES), 0, "The delay of the first tap.")
    initial = Param(
        params.NUMBERS, 0, "The input before time 0: one value for all, or a list, newest first."
    )

    def tap(self, port: int) -> Tap:
        return Tap(-self.first, span=self.taps)

    def past(self, port: int) -> Any:
        return self.initial

    def step(self, now: Now, line: Value) -> Value:
        return line


class Frame(RateChanger, name="frame"):
    """Collect samples into frames, oldest first: y(m) = [x(m * hop), ..., x(m * hop + size - 1)].

    A frame comes as soon as its last sample has.
    """

    size = Param(SIZE, doc="How many samples a frame holds.")
    hop = Param(params.optional(FACTOR), None, "From one frame to the next; by default `size`.")
    pad = Param(params.integer(0), 0, "How many zeros go before the signal.")

    def tap(self, port: int) -> Tap:
        return Tap(self.size - 1 - self.pad, step=self.hop or self.size, span=self.size)

    def step(self, now: Now, line: Value) -> Value:
        return line[::-1]


class _FromFrames(RateChanger):
    needs_shapes = True

    def setup(self) -> None:
        super().setup()
        if not all(self.shapes):
            raise ShapeError("its input is a scalar", "Feed it frames, from a frame block.")
        self.size = self.shapes[0][0] if self.shapes else 1


class Unframe(_FromFrames, name="unframe"):
    """Send out the elements, or the rows, of each frame one after another."""

    def tap(self, port: int) -> Tap:
        return Tap(hold=self.size)

    def step(self, now: Now, frame: Value) -> Value:
        return frame[now.n % self.size]


class OverlapAdd(_FromFrames, name="overlap_add"):
    """Add up frames that begin `hop` samples apart, the oldest first."""

    hop = Param(FACTOR, doc="From one frame to the next, in output samples.")

    def tap(self, port: int) -> Tap:
        return Tap(hold=self.hop, span=math.ceil(self.size / self.hop))

    def step(self, now: Now, recent: Value) -> Value:
        count = len(recent)
        joined = recent[::-1].reshape(-1, *recent.shape[2:])
        # The present sample lies one hop further into each older frame.
        place = now.n % self.hop + np.arange(count)[::-1] * self.hop
        terms = joined[place + np.arange(count) * self.size]
        if self.size % self.hop:
            # The oldest frame may have ended already.
            is_inside = with_trailing_axes(place < self.size, len(terms.shape) - 1)
            terms = ops.where(is_inside, terms, 0)
        return ops.total(terms, axis=0)
