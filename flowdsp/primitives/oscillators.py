"""Periodic waves and sweeps.

Each counts its phase in a 64-bit integer, a whole turn being 2**64. So it does not drift however
long it runs, and stays continuous when its frequency is set to another value.
"""

from __future__ import annotations

import math
from fractions import Fraction

from flowdsp.errors import FrequencyError
from flowdsp.ir import ops
from flowdsp.ir.formats import Format
from flowdsp.ir.nodes import const
from flowdsp.ir.types import Fixed
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now, Source
from flowdsp.model.params import Param

_TURNS = Format(64, 64, overflow="wrap")


def _turns(amount: Fraction | float) -> Value:
    """Return a phase as a 64-bit word, wrapped to between -1/2 and 1/2 turn.

    It is rounded up, so that an edge which falls exactly on a sample is not a sample late.
    """
    raw = math.ceil(Fraction(amount) * 2**64)
    return Value(const((raw + 2**63) % 2**64 - 2**63, Fixed.word(64, 64)))


def _wrapped(turns: Value) -> Value:
    return ops.quantize(turns, _TURNS)


def _simplest(number: float) -> Fraction:
    """Return 1/10 for 0.1, so that an edge falls on the sample that was meant."""
    near = Fraction(number).limit_denominator(2**24)
    return near if float(near) == number else Fraction(number)


class Oscillator(Source):
    """A phase accumulator. A subclass gives the `wave` for a phase in turns."""

    frequency = Param(params.REAL, doc="In Hz.")
    amplitude = Param(params.NUMBERS, 1, "The peak value.")
    phase = Param(params.REAL, 0, "At time 0, in radians.")

    def setup(self) -> None:
        self.state = {"turns": _turns(0)}
        turns_per_sample = _simplest(self.frequency) / _simplest(self.rates.fs) / self.clock.rate
        self.advance = _turns(turns_per_sample)
        self.offset = _turns(_simplest(self.phase / (2 * math.pi)))
        self.height = ops.floating(self.amplitude)

    def step(self, now: Now) -> Value:
        turns = _wrapped(now.turns + self.offset)
        now.turns = _wrapped(now.turns + self.advance)
        return self.height * self.wave(turns)

    def wave(self, turns: Value) -> Value:
        raise NotImplementedError


class Sine(Oscillator, name="sine"):
    """y(n) = amplitude * sin(2 pi frequency n / fs + phase)."""

    def wave(self, turns: Value) -> Value:
        return ops.sin(2 * math.pi * turns)


class Cosine(Oscillator, name="cosine"):
    """y(n) = amplitude * cos(2 pi frequency n / fs + phase)."""

    def wave(self, turns: Value) -> Value:
        return ops.cos(2 * math.pi * turns)


class Phasor(Oscillator, name="phasor"):
    """A complex tone: y(n) = amplitude * exp(j (2 pi frequency n / fs + phase))."""

    def wave(self, turns: Value) -> Value:
        radians = 2 * math.pi * turns
        return ops.to_complex(ops.cos(radians), ops.sin(radians))


class Nco(Block, name="nco"):
    """An oscillator whose frequency in Hz is `center` plus its input: y = exp(j phase).

    phase(n + 1) = phase(n) + 2 pi (center + x(n)) / fs. The port `phase` gives that angle, from
    -pi to pi. Both outputs depend only on earlier inputs, so a loop through it needs no delay.
    """

    may_be_hidden = True
    outputs = ("y", "phase")
    center = Param(params.REAL, 0, "The frequency for an input of 0, in Hz.")
    phase = Param(params.REAL, 0, "At time 0, in radians.")

    def setup(self) -> None:
        self.state = {"turns": _turns(0)}
        self.advance = _turns(_simplest(self.center) / _simplest(self.rates.fs) / self.clock.rate)
        self.offset = _turns(_simplest(self.phase / (2 * math.pi)))

    def warnings(self) -> dict[str, str]:
        return {"_not_finite": "its frequency is NaN or infinite, so its phase means nothing"}

    def step(self, now: Now, x: Value) -> tuple[Value, Value]:
        radians = 2 * math.pi * _wrapped(now.turns + self.offset)
        deviation = ops.floating(x) / self.fs
        # An integer cannot hold a NaN, which would otherwise vanish here without a trace.
        now.count("_not_finite", ops.where(abs(deviation) < math.inf, 0, 1))
        now.turns = _wrapped(now.turns + self.advance + _wrapped(deviation))
        return ops.to_complex(ops.cos(radians), ops.sin(radians)), radians


class Square(Oscillator, name="square"):
    """A wave that is +amplitude for the first `duty` of each period, and then -amplitude."""

    duty = Param(params.between(0, 1), 0.5, "The share of the period that is high.")
    low = -1.0

    def setup(self) -> None:
        super().setup()
        edge = min(math.floor(_simplest(self.duty) * 2**64), 2**64 - 1)
        self.edge = _turns(Fraction(edge, 2**64) - Fraction(1, 2))

    def holds(self) -> bool:
        return True

    def wave(self, turns: Value) -> Value:
        return ops.where(_wrapped(turns + _turns(0.5)) < self.edge, 1.0, self.low)


class Pulse(Square, name="pulse"):
    """A pulse train: amplitude for the first `duty` of each period, and then 0."""

    low = 0.0


class Sawtooth(Oscillator, name="sawtooth"):
    """A ramp from -amplitude to amplitude that, like a sine, rises through 0 at phase 0."""

    def wave(self, turns: Value) -> Value:
        return 2.0 * turns


class Triangle(Oscillator, name="triangle"):
    """A triangle between -amplitude and amplitude that, like a sine, rises through 0 at phase 0."""

    def wave(self, turns: Value) -> Value:
        return abs(4.0 * _wrapped(turns + _turns(0.25))) - 1.0


class Chirp(Source, name="chirp"):
    """A sine that sweeps from one frequency to another in `duration`, and then begins again."""

    start_frequency = Param(params.REAL, 0, "In Hz.")
    end_frequency = Param(params.REAL, doc="In Hz.")
    duration = Param(params.POSITIVE, doc="Of one sweep, in seconds.")
    sweep = Param(params.choice("linear", "logarithmic"), "linear", "How the frequency moves.")
    amplitude = Param(params.NUMBERS, 1, "The peak value.")
    phase = Param(params.REAL, 0, "At time 0, in radians.")

    def setup(self) -> None:
        if self.sweep == "logarithmic" and min(self.start_frequency, self.end_frequency) <= 0:
            raise FrequencyError(
                "a logarithmic sweep cannot reach 0 Hz", "Give two frequencies above 0."
            )

    def step(self, now: Now) -> Value:
        first, last = self.start_frequency, self.end_frequency
        # The small margin keeps a rounding error in the product from adding a sample.
        period = math.ceil(min(self.duration * self.fs * (1 - 1e-15), 2.0**53))
        t = (now.n % period) / self.fs
        if self.sweep == "linear" or first == last:
            turns = (first + (last - first) / (2 * self.duration) * t) * t
        else:
            growth = math.log(last / first) / self.duration
            turns = first / growth * ops.expm1(growth * t)
        radians = 2 * math.pi * (turns - ops.floor(turns)) + self.phase
        return ops.floating(self.amplitude) * ops.sin(radians)
