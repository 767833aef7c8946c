"""The ADC and the DAC: from volts to an integer code, and back."""

from __future__ import annotations

import math

from flowdsp.errors import FlowError
from flowdsp.ir import ops
from flowdsp.ir.taps import DIRECT, Tap
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Definition, Now
from flowdsp.model.params import Param
from flowdsp.primitives.overloads import RANGE, Overloadable
from flowdsp.primitives.sampling import SEED, Sampler, Staircase

BITS = params.integer(1, 52)

#: Streams of random numbers. They keep the dither apart from other noise with the same seed.
_FIRST_DITHER_STREAM = 8
_SECOND_DITHER_STREAM = 9


class Levels(Definition):
    """2^bits levels, low + i * step, where step = (high - low) / 2^bits."""

    bits = Param(BITS, doc="The length of a code.")
    range = Param(RANGE, [-1, 1], "[low, high] in volts; the top level is one step below high.")

    @property
    def low(self) -> float:
        return self.range[0]

    @property
    def spacing(self) -> float:
        return (self.range[1] - self.range[0]) / (1 << self.bits)


class _Converter(Levels, Block):
    coding = Param(
        params.choice("offset_binary", "twos_complement"),
        "offset_binary",
        "The codes run from 0 up, or from -2^(bits - 1) up.",
    )
    offset = Param(params.REAL, 0, "An error in volts, added on the analog side.")
    gain_error = Param(params.REAL, 0, "A relative error on the analog side; 0.01 is 1 %.")
    dither = Param(params.between(0, math.inf), 0, "The peak of the dither, in steps; try 1.")
    dither_shape = Param(params.choice("triangular", "rectangular"), "triangular", "Its density.")
    seed = SEED

    @property
    def first_code(self) -> int:
        return -(2 ** (self.bits - 1)) if self.coding == "twos_complement" else 0

    def with_errors(self, volts: Value) -> Value:
        if self.gain_error:
            volts = volts * (1 + self.gain_error)
        if self.offset:
            volts = volts + self.offset
        return volts

    def random_streams(self) -> list[int]:
        streams = list(super().random_streams())
        return [*streams, _FIRST_DITHER_STREAM] if self.dither else streams

    def dither_at(self, n: Value) -> Value:
        """Return the dither of sample `n`, in steps."""
        first = ops.uniform(n, self.seed, _FIRST_DITHER_STREAM)
        second = first
        if self.dither_shape == "triangular":
            second = ops.uniform(n, self.seed, _SECOND_DITHER_STREAM)
        return self.dither * (first + second - 1.0)

    def clip_to_levels(self, index: Value) -> tuple[Value, Value]:
        """Return the index of the nearest level that exists, and whether that clipped it."""
        kept = ops.clip(index, 0.0, 2.0**self.bits - 1)
        return kept, kept != index


class Adc(Overloadable, _Converter, Sampler, name="adc"):
    """From volts to the integer code of the nearest level: floor((x - low) / step + 1/2).

    The step is (high - low) / 2^bits, and ties go up. A code outside the range is clipped, and
    counted as `clipped`. An analog input is sampled at `rate`; a sampled one keeps its rate.
    """

    rounding = Param(params.choice("half_up", "floor"), "half_up", "`floor` truncates.")

    def setup(self) -> None:
        super().setup()
        if not self.clock.analog and (self.jitter or self.target != self.clock):
            raise FlowError(
                "its input is sampled already, so 'rate' and 'jitter' cannot act",
                "Give them to the sample_hold before it, or give its source analog: true.",
            )

    def step(self, now: Now, x: Value) -> Value:
        volts = ops.floating(self.sample(now, x))
        self.count_overloads(now, volts)
        steps = (self.with_errors(volts) - self.low) / self.spacing
        if self.dither:
            steps += self.dither_at(now.n)
        index, clipped = self.clip_to_levels(ops.round(steps, self.rounding))
        now.count("clipped", clipped)
        code = ops.clip(ops.integer(index, self.bits + 1), 0, (1 << self.bits) - 1)
        return code + self.first_code if self.first_code else code


class Dac(_Converter, Staircase, name="dac"):
    """From a code to an analog staircase: low + code * step, with step = (high - low) / 2^bits.

    An input between two codes is rounded, and one outside them is clipped, and counted as
    `clipped`. Its dither is subtracted: give it that of the ADC, seed and all, to take it out.
    """

    cancels_random = True
    hold = Param(params.FLAG, True, "If false it only decodes, and gives samples in volts.")

    def setup(self) -> None:
        if self.hold or self.clock.analog:
            super().setup()
        else:
            self.run_on(self.clock)

    def tap(self, port: int) -> Tap:
        return super().tap(port) if self.hold else DIRECT

    def step(self, now: Now, codes: Value) -> Value:
        step, hold = self.stride.as_integer_ratio()
        # The number of the latest sample that begins before this grid cell ends.
        newest = (now.n * step + step - 1) // hold
        if step == 1:
            volts, clipped = self.decode(codes, newest)
        else:
            volts, clipped = self.decode(codes[0], newest)
            previous_volts, _ = self.decode(codes[1], newest - 1)
            volts = ops.stack([volts, previous_volts])
        if hold > 1:
            # A sample lasts several grid cells, and is counted only in the first of them.
            clipped = clipped & (self.since_input(now, step - 1) < step)
        now.count("clipped", clipped)
        return self.stairs(now, volts)

    def decode(self, code: Value, n: Value) -> tuple[Value, Value]:
        """Return the volts for the code of sample `n`, and whether the code was clipped."""
        index = ops.floating(ops.round(code, "half_up"))
        if self.first_code:
            index = index - float(self.first_code)
        index, clipped = self.clip_to_levels(index)
        if self.dither:
            index -= self.dither_at(n)
        return self.with_errors(self.low + index * self.spacing), clipped
