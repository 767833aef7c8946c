"""Blocks that cross between analog signals and samples.

An analog signal is known on a grid of `oversample` points to a period of fs. What falls between
two points is found from a polynomial through the nearest ones.
"""

from __future__ import annotations

import math
from fractions import Fraction

from flowdsp import limits
from flowdsp.errors import FlowError
from flowdsp.ir import ops
from flowdsp.ir.taps import Tap
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.clocks import Clock
from flowdsp.model.params import Param
from flowdsp.primitives.arithmetic import added_in_order
from flowdsp.primitives.rates import RateChanger

SEED = Param(params.integer(0, 2**64 - 1), 0, "Of its random numbers.")

#: How many grid points a sampler's polynomial passes through.
_POINTS = 6
#: Jitter is cut off at this many standard deviations.
_SIGMAS = 6
#: This stream of random numbers keeps the jitter apart from other noise with the same seed.
_JITTER_STREAM = 3


def interpolated(samples: list[Value], place: Value) -> Value:
    """Return the polynomial through samples at 0, 1, 2, ..., at a place, by Lagrange's formula."""
    away = [place - float(k) for k in range(len(samples))]
    terms = []
    for k, sample in enumerate(samples):
        scale = math.prod(k - j for j in range(len(samples)) if j != k)
        others = [distance for j, distance in enumerate(away) if j != k]
        terms.append(math.prod(others[1:], start=others[0]) / float(scale) * sample)
    return added_in_order(terms)


class Crossing(Block):
    """A block whose output has the clock `target`; each of its samples lasts `stride` inputs."""

    keeps_rate = False

    def run_on(self, target: Clock) -> None:
        self.target = target
        self.stride: Fraction = self.clock.rate / target.rate

    def output_clock(self) -> Clock:
        return self.target

    def tap_ahead(self, ahead: int, span: int = 0) -> Tap:
        """Return the tap whose newest sample is `ahead` after the latest one at each instant."""
        step, hold = self.stride.as_integer_ratio()
        return Tap(ahead * hold, step, hold, span)

    def since_input(self, now: Now, extra: int = 0) -> Value:
        """Return the time since the latest input sample, `extra` ticks after this output sample.

        The time is in ticks, of which an input sample lasts `stride.denominator` and an output
        sample `stride.numerator`.
        """
        step, hold = self.stride.as_integer_ratio()
        return (now.n % hold * step + extra) % hold

    def fraction(self, now: Now) -> Value:
        """Return the time since the latest input sample, in periods of the input."""
        return ops.floating(self.since_input(now)) / float(self.stride.denominator)

    def check_grid(self, sampled: Clock) -> None:
        if sampled.rate > self.rates.oversample:
            raise FlowError(
                f"its samples, {self.rates.describe(sampled)}, "
                f"are closer than the points of the analog grid",
                f"Give the graph an 'oversample' of {math.ceil(sampled.rate)}, or a multiple.",
            )


class Sampler(Crossing):
    """A block that reads an analog signal at the instants n / rate."""

    rate = Param(params.POSITIVE, "fs", "The sampling rate in Hz.")
    jitter = Param(params.between(0, math.inf), 0, "The RMS error of the instants, in seconds.")
    seed = SEED

    def setup(self) -> None:
        self.run_on(self.rates.clock(self.rate))
        if self.clock.analog:
            self.check_grid(self.target)
        self.jitter_points = self.jitter * self.fs
        if self.jitter * self.rate > 1:
            raise FlowError(
                f"a jitter of {self.jitter:g} s is more than a sampling period",
                "Give it in seconds, such as 1e-9.",
            )
        # How many grid points it reads on either side of an instant.
        self.reach = math.ceil(_SIGMAS * self.jitter_points) + _POINTS // 2

    def random_streams(self) -> list[int]:
        return [_JITTER_STREAM] if self.jitter else []

    def tap(self, port: int) -> Tap:
        if not self.jitter_points and (self.held or self.stride.denominator == 1):
            return self.tap_ahead(0)
        return self.tap_ahead(self.reach, 2 * self.reach)

    def sample(self, now: Now, seen: Value) -> Value:
        """Return the input at this sample's instant, from the grid points that `tap` gives."""
        if not self.tap(0).span:
            return seen
        line = seen[::-1]
        place = self.fraction(now) + float(self.reach - 1)
        if not self.jitter_points:
            return interpolated(list(line), place)
        place += self.jitter_points * ops.clip(
            ops.gaussian(now.n, self.seed, _JITTER_STREAM), -_SIGMAS, _SIGMAS
        )
        # The signal begins at t = 0, so the first samples use no points from before it.
        begin = ops.maximum(float(self.reach - 1) - ops.floor(now.n * float(self.stride)), 0.0)
        place = ops.maximum(place, begin)
        if self.held:
            return line[ops.floor(place)]
        first = ops.clip(ops.floor(place) - (_POINTS // 2 - 1), begin, len(line) - _POINTS)
        return interpolated([line[first + k] for k in range(_POINTS)], place - first)


class SampleHold(Sampler, name="sample_hold"):
    """Sample an analog signal: y(n) = (1 - droop) x(n / rate + a random jitter)."""

    takes_analog = True
    droop = Param(params.between(0, 1), 0, "The share that leaks away before the value is read.")

    def setup(self) -> None:
        if not self.clock.analog:
            raise FlowError(
                "its input is sampled already",
                "Give its source analog: true, or pass a recording through analog_input.",
            )
        super().setup()

    def step(self, now: Now, x: Value) -> Value:
        y = self.sample(now, x)
        return (1 - self.droop) * y if self.droop else y


class Staircase(Crossing):
    """A block that keeps each sample on an analog wire until the next."""

    def setup(self) -> None:
        if self.clock.analog:
            raise FlowError("its input is analog already", "Feed it samples.")
        self.check_grid(self.clock)
        self.run_on(self.rates.grid)

    def holds(self) -> bool:
        return True

    def tap(self, port: int) -> Tap:
        step, hold = self.stride.as_integer_ratio()
        if step == 1:
            return Tap(0, step, hold)
        # An edge can fall inside a grid cell, which then needs the samples on both sides of it.
        return Tap(step - 1, step, hold, span=2)

    def stairs(self, now: Now, seen: Value) -> Value:
        """Return the level; a grid cell with an edge inside it gets the mean, to keep the area."""
        step = self.stride.numerator
        if step == 1:
            return seen
        ticks_before_edge = ops.maximum(step - 1 - self.since_input(now, step - 1), 0)
        newer, older = seen[0], seen[1]
        return newer + ops.floating(ticks_before_edge) / float(step) * (older - newer)


class Hold(Staircase, name="hold"):
    """The zero-order hold, from samples to an analog staircase: y(t) = x(n) for n <= t fs < n + 1.

    With a `droop`, each step decays exponentially, as on a capacitor that leaks.
    """

    droop = Param(params.between(0, 1), 0, "The share that leaks away in one sample period.")

    def step(self, now: Now, x: Value) -> Value:
        y = self.stairs(now, x)
        if not self.droop:
            return y
        age = ops.floating(self.since_input(now, self.stride.numerator - 1))
        return y * ops.power(1.0 - self.droop, age / float(self.stride.denominator))


class Lagrange(Crossing, name="lagrange"):
    """Join the samples by polynomials, each through the `order` + 1 samples nearest to it.

    It adds no delay: it waits for the later samples. It is accurate for an oversampled signal;
    `resample` and `analog_input` put a filter before it.
    """

    order = Param(params.integer(1, 15), 3, "1 draws straight lines, and 3 cubics.")
    rate = Param(params.optional(params.POSITIVE), None, "Of the output in Hz; by default analog.")

    def setup(self) -> None:
        if self.clock.analog:
            raise FlowError("its input is analog already", "Feed it samples.")
        self.run_on(self.rates.clock(self.rate) if self.rate else self.rates.grid)

    def holds(self) -> bool:
        return False

    def tap(self, port: int) -> Tap:
        return self.tap_ahead((self.order + 1) // 2, self.order + 1)

    def step(self, now: Now, line: Value) -> Value:
        return interpolated(list(line[::-1]), self.fraction(now) + float(self.order // 2))


class Advance(RateChanger, name="advance"):
    """Drop the first samples, to undo a delay: y(n) = x(n + length).

    Each sample must wait for its input, so the last `length` come only when the run is completed.
    """

    keeps_rate = True
    length = Param(params.integer(0, limits.DELAY_SAMPLES), 1, "How many samples are dropped.")
    complete = Param(params.FLAG, False, "Make `simulate` complete the run without being asked.")

    def tap(self, port: int) -> Tap:
        return Tap(self.length)

    def step(self, now: Now, x: Value) -> Value:
        return x
