"""Sources: constants, test sequences and noise."""

from __future__ import annotations

import math

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.ir import ops
from flowdsp.ir.values import Value, value
from flowdsp.model import params
from flowdsp.model.blocks import Now, Source
from flowdsp.model.params import Param

_SEED = params.integer(0, 2**64 - 1)
_START = params.integer(-(2**40), 2**40)
#: This stream of random numbers keeps uniform noise apart from other noise with the same seed.
_UNIFORM_STREAM = 2


class Constant(Source, name="constant"):
    """The same value at every sample."""

    value = Param(params.NUMBERS, doc="A number, or a frame.")
    exact = Param(params.FLAG, False, "Give the shortest fixed-point word that holds the value.")

    def setup(self) -> None:
        keep = self.exact or (self.format and np.asarray(self.value).dtype.kind == "i")
        self.level = ops.exact(self.value) if keep else ops.floating(self.value)

    def holds(self) -> bool:
        return True

    def step(self, now: Now) -> Value:
        return self.level


class Starting(Source):
    """A source that is 0 before sample `start`."""

    amplitude = Param(params.NUMBERS, 1, "Its height.")
    start = Param(_START, 0, "The sample at which it begins.")

    @property
    def points(self) -> int:
        """How many of its own samples make one of the graph's."""
        return self.rates.oversample if self.clock.analog else 1

    def since_start(self, now: Now) -> Value:
        return now.n - self.start * self.points


class Impulse(Starting, name="impulse"):
    """The unit sample: y(n) = amplitude * d(n - start). An analog one has this area."""

    def holds(self) -> bool:
        return True

    def step(self, now: Now) -> Value:
        height = self.amplitude * (self.fs if self.clock.analog else 1.0)
        return ops.where(self.since_start(now) == 0, self.stored(height), 0)


class Step(Starting, name="step"):
    """The unit step: y(n) = amplitude * u(n - start)."""

    def holds(self) -> bool:
        return True

    def step(self, now: Now) -> Value:
        return ops.where(self.since_start(now) >= 0, self.stored(self.amplitude), 0)


class Ramp(Starting, name="ramp"):
    """The unit ramp: y(n) = amplitude * (n - start) * u(n - start)."""

    def step(self, now: Now) -> Value:
        return value(self.amplitude / self.points) * ops.floating(
            ops.maximum(self.since_start(now), 0)
        )


class SampleNumber(Source, name="sample_number"):
    """The number of the sample, n. On an analog wire it is t * fs."""

    may_be_hidden = True

    def step(self, now: Now) -> Value:
        n = ops.floating(now.n)
        return n / float(self.rates.oversample) if self.clock.analog else n


class Time(Source, name="time"):
    """The time in seconds, t = n / fs."""

    may_be_hidden = True

    def step(self, now: Now) -> Value:
        return ops.floating(now.n) / self.fs


class Exponential(Starting, name="exponential"):
    """A growing or decaying sequence, or a damped cosine, with m = n - start:

    y(n) = amplitude * ratio^m * cos(2 pi frequency m / fs + phase) * u(m).
    """

    ratio = Param(params.optional(params.NUMBER), None, "The factor from one sample to the next.")
    decay = Param(params.optional(params.REAL), None, "Instead of `ratio`: c in exp(-c t), in 1/s.")
    frequency = Param(params.REAL, 0, "Of the cosine, in Hz.")
    phase = Param(params.REAL, 0, "Of the cosine, in radians.")

    def setup(self) -> None:
        if (self.ratio is None) == (self.decay is None):
            raise FlowError("it needs either 'ratio' or 'decay'", "Give exactly one of them.")

    def step(self, now: Now) -> Value:
        m = ops.floating(ops.maximum(self.since_start(now), 0))
        if self.decay is None:
            y = ops.power(self.ratio * 1.0, m / float(self.points))  # type: ignore[operator]
        else:
            y = ops.exp(-self.decay / self.fs * m)
        if self.frequency or self.phase:
            y *= ops.cos(2 * math.pi * self.frequency / self.fs * m + self.phase)
        return ops.where(self.since_start(now) >= 0, self.amplitude * 1.0 * y, 0.0)


class Sequence(Source, name="sequence"):
    """A list of samples, followed by zeros or repeated for ever."""

    values = Param(params.NUMBERS, doc="The samples; a list of lists gives frames.")
    repeat = Param(params.FLAG, False, "Whether to start again after the last.")
    start = Param(_START, 0, "The sample at which it begins.")

    def setup(self) -> None:
        self.table = self.stored(np.atleast_1d(self.values))

    def holds(self) -> bool:
        return True

    def step(self, now: Now) -> Value:
        n = now.n // self.rates.oversample if self.clock.analog else now.n
        m = n - self.start
        if self.repeat:
            y = self.table[m % len(self.table)]
            return ops.where(m >= 0, y, 0) if self.start > 0 else y
        return ops.where((m >= 0) & (m < len(self.table)), self.table[m], 0)


class _Random(Source):
    seed = Param(_SEED, 0, "Sources given the same seed give one sequence; others differ.")
    shape = Param(params.SHAPE, [], "For frames of independent values, their shape.")

    def counter(self, now: Now) -> Value:
        """Return a different counter of the random generator for each element of each sample."""
        if not self.shape:
            return now.n
        size = ops.broadcast(now.n, self.shape).size
        return now.n * size + np.arange(size).reshape(self.shape)


class Noise(_Random, name="noise"):
    """White Gaussian noise."""

    std = Param(params.between(0, math.inf), 1, "The standard deviation.")
    mean = Param(params.REAL, 0, "The mean.")

    def random_streams(self) -> list[int]:
        return [0]

    def step(self, now: Now) -> Value:
        return self.std * ops.gaussian(self.counter(now), self.seed) + self.mean


class UniformNoise(_Random, name="uniform_noise"):
    """White noise, spread evenly from `low` to `high`."""

    low = Param(params.REAL, -1, "The least value.")
    high = Param(params.REAL, 1, "The greatest value.")

    def random_streams(self) -> list[int]:
        return [_UNIFORM_STREAM]

    def step(self, now: Now) -> Value:
        return self.low + (self.high - self.low) * ops.uniform(
            self.counter(now), self.seed, _UNIFORM_STREAM
        )
