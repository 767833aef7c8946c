"""Blocks that watch over adaptive filters. In ordinary use each passes its first input on."""

from __future__ import annotations

import math
from collections.abc import Mapping

from flowdsp.errors import FlowError
from flowdsp.ir import frames, ops
from flowdsp.ir.taps import Tap
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param
from flowdsp.primitives.frames import SIZE, TappedDelay

NOT_NEGATIVE = params.between(0, math.inf)

#: The load of an LMS filter is mu times the energy in its taps. Counts are integers, so the load
#: is counted in steps of this size, in a word of this many bits.
_LOAD_STEP = 2.0**-12
_LOAD_BITS = 54
#: A filter has diverged when the power of its error is this many times what its inputs explain.
_DIVERGED = 1e6


def _power(x: Value) -> Value:
    x = ops.floating(x)
    squares = x * x if x.im is None else x.real * x.real + x.imag * x.imag
    return ops.total(squares, order="tree") if x.shape else squares


def _rounded_down(number: float) -> float:
    """Round down to two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(number)) - 1)
    return math.floor(number / unit) * unit


class _OnReference(Block):
    references = Param(SIZE, 1, "How many signals x holds.")
    complex = Param(params.FLAG, False, "Whether the filter is wired for a complex x.")

    def check(self, newest: Value) -> None:
        if newest.size != self.references:
            raise FlowError(
                f"the reference x is {frames.describe(newest.shape)}",
                f"Give the filter references: {newest.size}, or feed it {self.references}.",
            )
        if newest.type.complex and not self.complex:
            raise FlowError("the reference x is complex", "Give the filter complex: true.")


class ReferenceLine(TappedDelay, _OnReference, name="reference_line"):
    """The `tapped_delay` of an adaptive filter: it refuses an x that the filter is not for."""

    is_inner_part = True

    def step(self, now: Now, line: Value) -> Value:
        self.check(line[0])
        return line


class LmsMonitor(_OnReference, name="lms_monitor"):
    """Pass on the error of an LMS filter, and stop the run if the filter diverges.

    It has diverged when |e| is 1000 times the largest |d| so far. The message gives the step size
    1 / (2 max |X|^2), X being the samples in the taps, with which no update can overshoot.
    """

    is_inner_part = True
    inputs = ("e", "d", "x")
    state = {"energy": 0.0, "peak": 0.0, "wanted": 0.0, "load": 0}
    taps = Param(SIZE, doc="The filter's length.")
    mu = Param(NOT_NEGATIVE, doc="Its step size.")
    initial_gain = Param(NOT_NEGATIVE, 0, "The norm of its first weights, which also explains e.")
    path = Param(params.integer(0), 0, "For filtered-x LMS, the length of the secondary path.")

    def tap(self, port: int) -> Tap:
        return Tap(span=self.taps) if port == 2 else Tap()

    def step(self, now: Now, e: Value, d: Value, line: Value) -> Value:
        self.check(line[0])
        energy = now.energy + _power(line[0])
        now.energy = energy - _power(line[-1])
        now.peak = ops.maximum(now.peak, energy)
        now.wanted = ops.maximum(now.wanted, _power(d))
        # `alarm` sees only the totals of counts. Counting each rise makes the total the peak load.
        load = ops.integer(now.peak * (self.mu / _LOAD_STEP), _LOAD_BITS)
        now.count("_load", load - now.load)
        now.load = load
        explained = now.wanted
        if self.initial_gain:
            explained = explained + self.initial_gain**2 * now.peak
        now.count("_diverged", _power(e) > _DIVERGED * explained)
        return e

    def alarm(self, counts: Mapping[str, int]) -> None:
        steps = counts.get("_load", 0)
        load = (steps + 1) * _LOAD_STEP
        if not counts.get("_diverged") or not self.mu:
            return
        # While mu |X|^2 stays below 1, plain LMS cannot diverge, whatever e does.
        if load <= 1 and not self.path:
            return
        safe = _rounded_down(self.mu / (2 * load) * self.taps / (self.taps + self.path))
        problem = f"the filter diverges with mu = {self.mu:g}"
        if steps >= 2 ** (_LOAD_BITS - 1) - 1:
            raise FlowError(problem, "Its input is enormous: scale that to about 1, or use nlms.")
        if self.path and safe >= self.mu:
            raise FlowError(
                f"{problem}, which is small enough for its input",
                "Correct its estimate of the secondary path to within 90 degrees of phase.",
            )
        also = "and check its estimate of the secondary path" if self.path else "or nlms"
        raise FlowError(
            f"{problem}: the power of its input reaches {load / self.mu / self.taps:.3g}",
            f"Use mu = {safe:.2g} or less, {also}.",
        )


class RlsLimiter(Block, name="rls_limiter"):
    """Pass on the matrix Q of an RLS filter, and keep it from growing without end.

    Q grows by 1/forgetting at each sample in the directions that x does not excite. Each sample
    looks at one diagonal element, in turn. One above ceiling / (1/delta + max |x|^2) is brought
    back to that, as if its weight had been measured to be what it is: Q stays symmetric and
    positive, and the filter goes on tracking. Each time counts as `limited`.
    """

    is_inner_part = True
    inputs = ("q", "x")
    state = {"peak": 0.0}
    delta = Param(params.POSITIVE, 1, "The first value of the diagonal.")
    ceiling = Param(params.POSITIVE, 1e10, "The most that Q times the input's power may be.")

    def step(self, now: Now, q: Value, x: Value) -> Value:
        if len(q.shape) != 2 or q.shape[0] != q.shape[1]:
            raise FlowError(f"q is {frames.describe(q.shape)}", "Feed it a square matrix.")
        now.peak = ops.maximum(now.peak, _power(x))
        limit = self.ceiling / (1 / self.delta + now.peak)
        index = now.n % len(q)
        row = q[index]
        diagonal = row[index].real
        over = abs(diagonal) > limit
        now.count("limited", over)
        share = ops.where(over, (diagonal - limit) / diagonal / diagonal, 0.0)
        return q - row.conjugate()[:, None] * row * share
