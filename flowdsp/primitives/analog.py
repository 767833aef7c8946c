"""Analog filters and integrators: from one analog signal to another, on the analog grid."""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import polynomial

from flowdsp.design import arguments, continuous
from flowdsp.errors import FlowError
from flowdsp.ir import ops
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param
from flowdsp.primitives.arithmetic import added_in_order

_COEFFICIENTS = params.optional(params.VECTOR)


def _weighted(weights: list[float], values: list[Value]) -> Value:
    return added_in_order([weight * x for weight, x in zip(weights, values, strict=True)])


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
        self.state_names = [f"x{k}" for k in range(len(system.poles))]
        self.state = dict.fromkeys([*self.state_names, "d0", "d1", "d2"], 0.0)

    def holds(self) -> bool:
        return self.held and not self.state_names

    def step(self, now: Now, u: Value) -> Value:
        u = ops.floating(u)
        if not self.state_names:
            return self.stepper.d * u
        # A staircase or a loop steps from this grid point to the next. Otherwise the step is the
        # one that ends here, which can use the newest input.
        steps_ahead = self.held or self.in_loop
        differences = self.backward_differences(now, u)
        if not steps_ahead:
            # No step ends at time 0.
            differences[0] = ops.where(now.n > 0, u, 0.0)
        before = [getattr(now, name) for name in self.state_names]
        after = self.advanced(before, differences, newest=0 if steps_ahead else 1)
        for name, x in zip(self.state_names, after, strict=True):
            setattr(now, name, x)
        y = _weighted(self.stepper.c.tolist(), before if steps_ahead else after)
        if self.stepper.d:
            y = y + self.stepper.d * u
        if self.initial_output:
            y = y + self.initial_output
        return y

    def backward_differences(self, now: Now, u: Value) -> list[Value]:
        """Return the input and its differences, and keep them in the states d0, d1 and d2."""
        if self.held:
            degree = 0
        elif self.in_loop:
            degree = 2
        else:
            degree = 3
        differences = [u]
        for k in range(degree):
            differences.append(ops.where(now.n > k, differences[k] - getattr(now, f"d{k}"), 0.0))
            setattr(now, f"d{k}", differences[k])
        return differences

    def advanced(self, x: list[Value], differences: list[Value], newest: int) -> list[Value]:
        """Return the state one step on; the newest input is at the step's start (0) or end (1)."""
        phi, used, moments, _, _ = self.stepper
        # Column k is the states' response to the k-th polynomial of Newton's form.
        columns = []
        for k in range(len(differences)):
            newton = polynomial.polyfromroots(newest - np.arange(k))
            columns.append(newton @ moments[: k + 1] / math.factorial(k))
        drive = np.column_stack(columns)
        after = []
        for row in range(len(x)):
            weights = drive[row].tolist() + phi[row, used[row]].tolist()
            states = [x[column] for column in np.flatnonzero(used[row])]
            after.append(_weighted(weights, differences + states))
        return after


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
        by_polynomials = self.den is not None and self.cutoff is None
        by_family = self.cutoff is not None and self.den is None and self.num is None
        if not (by_polynomials or by_family):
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
