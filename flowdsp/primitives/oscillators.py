"""Periodic waves and sweeps.

Each counts its phase in a 64-bit integer, a whole turn being 2**64. So it does not drift however
long it runs, and stays continuous when its frequency is set to another value. With `integer` the
wave is made in integers too, and the phase is only as long as the block's format needs.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from flowdsp.errors import FlowError, FrequencyError
from flowdsp.ir import arithmetic, ops
from flowdsp.ir.formats import Format
from flowdsp.ir.nodes import const
from flowdsp.ir.sine_table import SineTable
from flowdsp.ir.types import Fixed
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now, Source
from flowdsp.model.params import Param

_INTEGER_DOC = "Whether it uses only integers, as hardware does. That needs a fixed-point `format`."
#: An integer oscillator's phase has this many bits more than its format, and 64 at most.
_EXTRA_PHASE_BITS = 32
#: A ramp or a factor keeps this many bits more than the format, to add little to its rounding.
_GUARD_BITS = 4


def _simplest(number: float) -> Fraction:
    """Return 1/10 for 0.1, so that an edge falls on the sample that was meant."""
    near = Fraction(number).limit_denominator(2**24)
    return near if float(near) == number else Fraction(number)


def _significant(numbers: Any, bits: int) -> Value:
    """Return constants in fixed point, rounded so that the largest has `bits` significant bits."""
    _, exponent = math.frexp(np.max(np.abs(numbers)))
    step = 2.0 ** (exponent - bits)
    return ops.exact(np.round(np.divide(numbers, step)) * step)


class PhaseAccumulator(Block):
    """What the oscillators share: a phase in turns, which advances and wraps round.

    Attributes:
        word: The format in which an `integer` oscillator gives its wave, or else None.
        peak: The greatest magnitude of the wave.
    """

    peak = 1.0

    def start_phase(self, frequency: float, phase: float, integer: bool) -> None:
        self.word = self.format if integer else None
        if integer and (self.word is None or self.word.frac is None):
            raise FlowError(
                "'integer' needs a fixed-point format", "Give the block one, such as format: Q15."
            )
        self.phase_bits = min(self.word.bits + _EXTRA_PHASE_BITS, 64) if self.word else 64
        self.state = {"turns": self.turns(0)}
        self.advance = self.turns(_simplest(frequency) / _simplest(self.rates.fs) / self.clock.rate)
        self.offset = self.turns(_simplest(phase / (2 * math.pi)))
        if self.word:
            self.table = SineTable(self.peak, self.word.frac or 0)

    def turns(self, amount: Fraction | float) -> Value:
        """Return a constant phase, wrapped to between -1/2 and 1/2 turn.

        It is rounded up, so that an edge which falls exactly on a sample is not a sample late.
        """
        whole = 2**self.phase_bits
        raw = (math.ceil(Fraction(amount) * whole) + whole // 2) % whole - whole // 2
        return Value(const(raw, Fixed.word(self.phase_bits, self.phase_bits)))

    def wrapped(self, turns: Value) -> Value:
        return ops.quantize(turns, Format(self.phase_bits, self.phase_bits, overflow="wrap"))

    def sine(self, turns: Value) -> Value:
        """Return the sine of a phase. That of an integer oscillator is as tall as `peak`."""
        return self.table.sine(turns) if self.word else ops.sin(2 * math.pi * turns)

    def cosine(self, turns: Value) -> Value:
        if self.word:
            return self.sine(self.wrapped(turns + self.turns(0.25)))
        return ops.cos(2 * math.pi * turns)

    def times(self, factor: Any, x: Value) -> Value:
        """Return factor * x. For an integer oscillator both are first cut to what it needs."""
        if not self.word:
            return ops.floating(factor) * x
        bits = self.word.bits + _GUARD_BITS
        return _significant(factor, bits) * _cut(x, bits)


def _cut(x: Value, frac: int) -> Value:
    """Return a fixed-point value with `frac` fraction bits at most."""
    return x.each(arithmetic.rescale, min(frac, x.re.fixed.frac))


class Oscillator(PhaseAccumulator, Source):
    """A source of a periodic wave. A subclass gives the `wave` for a phase in turns."""

    frequency = Param(params.REAL, doc="In Hz.")
    amplitude = Param(params.NUMBERS, 1, "The peak value.")
    phase = Param(params.REAL, 0, "At time 0, in radians.")
    integer = Param(params.FLAG, False, _INTEGER_DOC)

    def setup(self) -> None:
        self.peak = float(np.max(np.abs(self.amplitude)))
        self.start_phase(self.frequency, self.phase, self.integer)

    def step(self, now: Now) -> Value:
        turns = self.wrapped(now.turns + self.offset)
        now.turns = self.wrapped(now.turns + self.advance)
        return self.scaled(self.wave(turns))

    def wave(self, turns: Value) -> Value:
        raise NotImplementedError

    def scaled(self, wave: Value) -> Value:
        return self.times(self.amplitude, wave)


class Sinusoid(Oscillator):
    """In integers its table holds the amplitude, so only a frame or a complex one multiplies."""

    def scaled(self, wave: Value) -> Value:
        if not self.word:
            return super().scaled(wave)
        shares = np.divide(self.amplitude, self.peak or 1)
        if shares.shape == () and shares == 1:
            return wave
        return _significant(shares, self.word.bits + _GUARD_BITS) * wave


class Sine(Sinusoid, name="sine"):
    """y(n) = amplitude * sin(2 pi frequency n / fs + phase)."""

    def wave(self, turns: Value) -> Value:
        return self.sine(turns)


class Cosine(Sinusoid, name="cosine"):
    """y(n) = amplitude * cos(2 pi frequency n / fs + phase)."""

    def wave(self, turns: Value) -> Value:
        return self.cosine(turns)


class Phasor(Sinusoid, name="phasor"):
    """A complex tone: y(n) = amplitude * exp(j (2 pi frequency n / fs + phase))."""

    def wave(self, turns: Value) -> Value:
        return ops.to_complex(self.cosine(turns), self.sine(turns))


class Nco(PhaseAccumulator, name="nco"):
    """An oscillator whose frequency in Hz is `center` plus its input: y = exp(j phase).

    phase(n + 1) = phase(n) + 2 pi (center + x(n)) / fs. The port `phase` gives that angle, from
    -pi to pi. Both outputs depend only on earlier inputs, so a loop through it needs no delay.
    With `integer` the format is that of y, and `phase` has as many bits, two before the point.
    """

    may_be_hidden = True
    outputs = ("y", "phase")
    center = Param(params.REAL, 0, "The frequency for an input of 0, in Hz.")
    phase = Param(params.REAL, 0, "At time 0, in radians.")
    integer = Param(params.FLAG, False, _INTEGER_DOC)

    def setup(self) -> None:
        self.start_phase(self.center, self.phase, self.integer)

    def format_of(self, output: int) -> Format | None:
        if self.word and self.outputs[output] == "phase":
            return replace(self.word, frac=self.word.bits - 3)
        return self.format

    def warnings(self) -> dict[str, str]:
        return {"_not_finite": "its frequency is NaN or infinite, so its phase means nothing"}

    def step(self, now: Now, x: Value) -> tuple[Value, Value]:
        turns = self.wrapped(now.turns + self.offset)
        now.turns = self.wrapped(now.turns + self.advance + self.wrapped(self.deviation(now, x)))
        return ops.to_complex(self.cosine(turns), self.sine(turns)), self.times(2 * math.pi, turns)

    def deviation(self, now: Now, x: Value) -> Value:
        """Return the input in turns a sample."""
        if self.word and x.is_fixed:
            # An error in 1 / fs is one of frequency, which adds up, so it gets 16 further bits.
            return _cut(_significant(1 / self.fs, self.word.bits + 16) * x, self.phase_bits)
        turns = ops.floating(x) / self.fs
        # An integer cannot hold a NaN, which would otherwise vanish here without a trace.
        now.count("_not_finite", ops.where(abs(turns) < math.inf, 0, 1))
        return turns


class Square(Oscillator, name="square"):
    """A wave that is +amplitude for the first `duty` of each period, and then -amplitude."""

    duty = Param(params.between(0, 1), 0.5, "The share of the period that is high.")
    low = -1

    def setup(self) -> None:
        super().setup()
        whole = 2**self.phase_bits
        edge = min(math.floor(_simplest(self.duty) * whole), whole - 1)
        self.edge = self.turns(Fraction(edge, whole) - Fraction(1, 2))

    def holds(self) -> bool:
        return True

    def wave(self, turns: Value) -> Value:
        return ops.where(self.wrapped(turns + self.turns(0.5)) < self.edge, 1, self.low)


class Pulse(Square, name="pulse"):
    """A pulse train: amplitude for the first `duty` of each period, and then 0."""

    low = 0


class Sawtooth(Oscillator, name="sawtooth"):
    """A ramp from -amplitude to amplitude that, like a sine, rises through 0 at phase 0."""

    def wave(self, turns: Value) -> Value:
        return _cut(turns, self.word.bits + _GUARD_BITS + 1) << 1 if self.word else 2.0 * turns


class Triangle(Oscillator, name="triangle"):
    """A triangle between -amplitude and amplitude that, like a sine, rises through 0 at phase 0."""

    def wave(self, turns: Value) -> Value:
        shifted = self.wrapped(turns + self.turns(0.25))
        if self.word:
            return abs(_cut(shifted, self.word.bits + _GUARD_BITS + 2) << 2) - 1
        return abs(4.0 * shifted) - 1.0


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
