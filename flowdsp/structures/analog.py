"""Analog filters and integrators, and recordings as analog signals."""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import polynomial

from flowdsp.design import arguments, continuous
from flowdsp.errors import FlowError, warn
from flowdsp.ir import ops
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import Param

_COEFFICIENTS = params.optional(params.VECTOR)


def _weighted(weights: list[float], values: list[Value]) -> Value:
    terms = [weight * x for weight, x in zip(weights, values, strict=True)]
    return sum(terms[1:], terms[0])


class _Continuous(Block):
    """A linear system, stepped from one grid point to the next by the matrix exponential.

    Over a step the input is a polynomial in Newton's backward form. For a staircase it is a
    constant, which is exact. For a smooth signal it is the cubic through the last four points; in
    a loop, where the newest is not known yet, it is the parabola through the three before. The
    first steps use as many points as there are.
    """

    takes_analog = True

    def start(self, system: continuous.AnalogSystem, initial: float = 0.0) -> None:
        if not self.clock.analog:
            raise FlowError(
                "its input is sampled, not analog",
                "Put a hold or a dac before it, or analog_input for a recording, "
                "or give its source analog: true.",
            )
        self.stepper = system.stepper(1 / self.fs, degree=3)
        self.initial_output = initial
        self.names = [f"x{k}" for k in range(len(system.poles))]
        self.state = dict.fromkeys([*self.names, "d0", "d1", "d2"], 0.0)

    def holds(self) -> bool:
        return self.held and not self.names

    def step(self, now: Now, u: Value) -> Value:
        u = ops.floating(u)
        if not self.names:
            return self.stepper.d * u
        ahead = self.held or self.in_loop
        differences = [u]
        for k in range(0 if self.held else 2 if ahead else 3):
            differences.append(ops.where(now.n > k, differences[k] - getattr(now, f"d{k}"), 0.0))
            setattr(now, f"d{k}", differences[k])
        if not ahead:
            differences[0] = ops.where(now.n > 0, u, 0.0)
        before = [getattr(now, name) for name in self.names]
        after = self.advanced(before, differences, newest=0 if ahead else 1)
        for name, x in zip(self.names, after, strict=True):
            setattr(now, name, x)
        y = _weighted(self.stepper.c.tolist(), before if ahead else after)
        y = y + self.stepper.d * u if self.stepper.d else y
        return y + self.initial_output if self.initial_output else y

    def advanced(self, x: list[Value], differences: list[Value], newest: int) -> list[Value]:
        """Return the state one step on; the newest input is at the step's start (0) or end (1)."""
        phi, used, moments, _, _ = self.stepper
        drive = np.column_stack(
            [
                polynomial.polyfromroots(newest - np.arange(k))
                @ moments[: k + 1]
                / math.factorial(k)
                for k in range(len(differences))
            ]
        )
        return [
            _weighted(
                [*drive[row].tolist(), *phi[row, used[row]].tolist()],
                [*differences, *(x[column] for column in np.flatnonzero(used[row]))],
            )
            for row in range(len(x))
        ]


class AnalogFilter(_Continuous, name="analog_filter"):
    """A continuous-time filter H(s), starting from rest: num / den, or a classic family.

    It is exact for a staircase input. Feedback through it is a valid loop if `num` has a lower
    degree than `den`.
    """

    num = Param(_COEFFICIENTS, None, "The numerator, in descending powers of s; by default [1].")
    den = Param(_COEFFICIENTS, None, "The denominator, in descending powers of s.")
    family = Param(
        params.choice(*arguments.FAMILIES), "butterworth", "Instead: the kind of filter."
    )
    band = Param(params.choice(*arguments.BANDS), "lowpass", "What it passes.")
    order = Param(params.integer(1, continuous.MAX_SIMULATED_ORDER), 2, "Of its lowpass prototype.")
    cutoff = Param(
        params.optional(params.NUMBERS),
        None,
        "In Hz, a pair for a band. It is the -3 dB point of butterworth and bessel, the edge of "
        "the passband for chebyshev1 and elliptic, and of the stopband for chebyshev2.",
    )
    ripple = Param(params.POSITIVE, 1, "In the passband of chebyshev1 and elliptic, in dB.")
    atten = Param(params.POSITIVE, 60, "In the stopband of chebyshev2 and elliptic, in dB.")

    def setup(self) -> None:
        if (self.den is None) == (self.cutoff is None) or (
            self.den is None and self.num is not None
        ):
            raise FlowError(
                "it needs either 'num' and 'den', or a 'cutoff'",
                "Give the polynomials of H(s), or 'family', 'band', 'order' and 'cutoff'.",
            )
        if self.den is None:
            self.system = continuous.classic(
                self.family,
                self.order,
                self.cutoff,
                self.band,
                ripple=self.ripple,
                atten=self.atten,
            )
        else:
            self.system = continuous.system(1 if self.num is None else self.num, self.den)
        self.start(self.system)


class Integrator(_Continuous, name="integrator"):
    """The integral of an analog signal: y(t) = initial + the integral of x from 0 to t.

    Feedback through it is a valid loop.
    """

    initial = Param(params.REAL, 0, "The output at time 0.")

    def setup(self) -> None:
        self.system = continuous.system([1], [1, 0])
        self.start(self.system, self.initial)


class AnalogInput(Generator, name="analog_input"):
    """Let a recording stand in for an analog signal; one that is analog already passes through.

    The output is the band-limited signal through the samples, with no delay. Up to 90 % of their
    band it is right to about -100 dB. It looks 70 samples ahead, so its end comes with a flush.
    Give the graph's input `rate: any`, so that the recording keeps its own rate.
    """

    keeps_rate = False
    takes_analog = True

    def build(self) -> Graph:
        graph = Graph("analog_input")
        signal = graph.input("x")
        if not self.clock.analog:
            if self.clock.rate > self.rates.oversample:
                warn(
                    f"a recording at {self.fs:g} Hz is faster than the analog grid, so its highest "
                    f"frequencies fold. Raise 'oversample' to {math.ceil(self.clock.rate)} or more."
                )
            signal = graph.add("resample", signal, up=8, align=True, name="smooth")
            signal = graph.add("lagrange", signal, order=5, name="join")
        graph.output("y", signal)
        return graph
