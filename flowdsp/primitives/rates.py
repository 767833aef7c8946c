"""Blocks that change the sample rate."""

from __future__ import annotations

from flowdsp import limits
from flowdsp.errors import FlowError
from flowdsp.ir import ops
from flowdsp.ir.taps import Tap
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.clocks import Clock
from flowdsp.model.params import Param

FACTOR = params.integer(1, limits.RATE_RATIO)


def check_sampled(clock: Clock) -> None:
    """Raise a `FlowError` if a block that needs samples has an analog input."""
    if clock.analog:
        raise FlowError("its input is analog", "Sample it first, with sample_hold.")


class RateChanger(Block):
    """A block from one sample clock to another."""

    keeps_rate = False

    def setup(self) -> None:
        check_sampled(self.clock)


class _Phased(RateChanger):
    factor = Param(FACTOR, doc="The ratio of the two rates.")
    phase = Param(params.integer(0), 0, "Which sample of each group of `factor` is meant.")

    def setup(self) -> None:
        super().setup()
        if self.phase >= self.factor:
            raise FlowError(
                f"a phase of {self.phase} is too large for a factor of {self.factor}",
                f"Use 0 to {self.factor - 1}.",
            )


class Downsample(_Phased, name="downsample"):
    """Keep one sample in `factor`: y(m) = x(m * factor + phase)."""

    def tap(self, port: int) -> Tap:
        return Tap(self.phase, step=self.factor)

    def step(self, now: Now, x: Value) -> Value:
        return x


class Upsample(_Phased, name="upsample"):
    """Put zeros between the samples: y(m * factor + phase) = x(m)."""

    def tap(self, port: int) -> Tap:
        return Tap(-self.phase, hold=self.factor)

    def step(self, now: Now, x: Value) -> Value:
        return ops.where(now.n % self.factor == self.phase, x, 0)


class Repeat(RateChanger, name="repeat"):
    """Repeat each sample: y(n) = x(floor(n / factor))."""

    factor = Param(FACTOR, doc="How often each sample comes.")

    def tap(self, port: int) -> Tap:
        return Tap(hold=self.factor)

    def step(self, now: Now, x: Value) -> Value:
        return x


class Commutator(RateChanger, name="commutator"):
    """Visit L inputs in turn, at L times their rate: y(m * L + k) = input k at m."""

    repeats = 1

    def tap(self, port: int) -> Tap:
        return Tap(hold=len(self.signs))

    def step(self, now: Now, *branches: Value) -> Value:
        turn = now.n % len(branches)
        y = branches[0]
        for k, branch in enumerate(branches[1:], 1):
            y = ops.where(turn == k, branch, y)
        return y


class Distributor(RateChanger, name="distributor"):
    """Deal the samples out to the outputs y0, y1, ...: yk(m) = x(m * branches + k)."""

    outputs = ("y0", "y1")
    branches = Param(params.integer(1, 4096), 2, "How many outputs there are.")

    def setup(self) -> None:
        super().setup()
        self.outputs = tuple(f"y{k}" for k in range(self.branches))  # type: ignore[assignment]

    def tap(self, port: int) -> Tap:
        return Tap(self.branches - 1, step=self.branches, span=self.branches)

    def step(self, now: Now, group: Value) -> tuple[Value, ...]:
        return tuple(group[::-1])


class FirstSample(Block, name="first_sample"):
    """The first sample, for ever: y(n) = x(0). It is how a resampler holds its edges.

    When a run is completed, the inputs that lead to it repeat their last sample.
    """

    is_inner_part = True
    holds_edges = True

    def setup(self) -> None:
        self.state = {"first": 0.0}

    def step(self, now: Now, x: Value) -> Value:
        first = ops.where(now.n == 0, x, now.first)
        now.first = first
        return first
