"""Adaptive FIR filters, wired from small blocks. The conventions are those of Tan & Jiang.

X(n) = [x(n), ..., x(n - taps + 1)] holds the reference, y = W.X is the output, e = d - y the
error, and the output `w` is W after the sample's update.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.model import params
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import Param
from flowdsp.model.signals import Feedback, Signal
from flowdsp.primitives.adaptive_guards import NOT_NEGATIVE
from flowdsp.primitives.rates import check_sampled
from flowdsp.structures import filter_forms

#: A vector in a graph: one signal of frames, or a scalar signal for each element.
Vector = Sequence[Signal]

_LEAKAGE = "The share of each weight that is lost at each sample."
_MOST_RLS_WEIGHTS = 4096


def _each(kind: str, name: str, *operands: Vector | Signal, **options: Any) -> list[Signal]:
    """Add a block for each part of some vectors; a lone signal goes to them all."""
    count = max(len(v) for v in operands if not isinstance(v, Signal))
    columns = [[v] * count if isinstance(v, Signal) else v for v in operands]
    outputs = []
    for k, inputs in enumerate(zip(*columns, strict=True)):
        block_name = f"{name}{k}" if count > 1 else name
        outputs.append(inputs[0].graph.add(kind, *inputs, name=block_name, **options))
    return outputs


class _Signals(NamedTuple):
    """What every algorithm starts from: the reference, its delay line X, and the weights W."""

    graph: Graph
    x: Signal
    line: Vector
    weights: Vector


class _Adaptive(Generator):
    inputs: Sequence[str] = ("x", "d")
    outputs: Sequence[str] = ("y", "e", "w")
    taps = Param(params.integer(1, 2**20), doc="How many weights each reference has.")
    references = Param(
        params.integer(1, 4096),
        1,
        "If above 1, x is a frame of this many signals, and w has a row for each.",
    )
    initial = Param(params.NUMBERS, 0, "The first weights: one value for all, or one for each.")
    frozen = Param(params.FLAG, False, "Keep the first weights for ever.")
    train = Param(params.optional(params.integer(0)), None, "Freeze after this many samples.")
    gated = Param(params.FLAG, False, "Add an input `adapt`; the weights hold while it is 0.")
    complex = Param(params.FLAG, False, "Conjugate X in the update, as a complex x needs.")

    #: The port that the filter learns from.
    teacher = "d"

    @property
    def framed(self) -> bool:
        return True

    def setup(self) -> None:
        check_sampled(self.clock)
        count = self.references * self.taps
        if np.shape(self.initial) not in ((), (count,), (self.references, self.taps)):
            raise FlowError(
                f"it has {count} weights, but {np.size(self.initial)} initial values",
                "Give one for each tap, in a row for each reference.",
            )
        self.first_weights = np.broadcast_to(np.ravel(self.initial), count) * 1.0
        # Drawings print what is given, so the usual values are left out.
        self.line_params: dict[str, Any] = {"taps": self.taps}
        if self.references > 1:
            self.line_params["references"] = self.references
        if self.complex:
            self.line_params["complex"] = True

    def build(self) -> Graph:
        graph = Graph(self.type_name)
        x, teacher = graph.input("x"), graph.input(self.teacher)
        if self.gated:
            graph.input("adapt")
        line = self.delay_line(x, "X")
        next_weights: list[Feedback] = []
        starts = [self.first_weights] if self.framed else self.first_weights
        weights = []
        for k, start in enumerate(starts):
            name = f"W{k}" if len(starts) > 1 else "W"
            if self.frozen:
                weights.append(graph.add("constant", value=start, name=name))
            else:
                next_weights.append(graph.feedback())
                weights.append(next_weights[-1].delay(initial=[start], name=name))
        signals = _Signals(graph, x, line, weights)
        if self.frozen:
            self.filter(signals, weights, teacher)
        else:
            weights = list(self.adapt(signals, teacher))
            for promised, new in zip(next_weights, weights, strict=True):
                promised.define(new)
        w = weights[0] if self.framed else graph.add("join", weights, name="w")
        if self.references > 1:
            w = graph.add("reshape", w, shape=[self.references, self.taps], name="rows")
        graph.output("w", w)
        return graph

    def adapt(self, signals: _Signals, teacher: Signal) -> Vector:
        """Wire the algorithm, give the graph its outputs but `w`, and return the new weights."""
        raise NotImplementedError

    def delay_line(self, x: Signal, name: str) -> Vector:
        """Return the delay lines of the references, one after another."""
        graph = x.graph
        count = self.references
        if self.framed and count == 1:
            return [graph.add("reference_line", x, **self.line_params, name=name)]
        if self.framed:
            lines = graph.add("reference_line", x, **self.line_params, name=f"{name}_lines")
            rows = graph.add("transpose", lines, name=f"{name}_rows")
            return [graph.add("reshape", rows, shape=count * self.taps, name=name)]
        references = [x]
        if count > 1:
            split = graph.add("split", x, sizes=[1] * count, name=f"{name}_split")
            references = [split[f"y{k}"] for k in range(count)]
        taps: list[Signal] = []
        for reference in references:
            taps.append(reference)
            for _ in range(self.taps - 1):
                taps.append(taps[-1].delay(name=f"{name}{len(taps)}"))
        return taps

    def dot(self, a: Vector, b: Vector, name: str) -> Signal:
        if self.framed:
            return a[0].graph.add("dot", *a, *b, name=name)
        return a[0].graph.add("add", _each("multiply", f"{name}_tap", a, b), name=name)

    def conjugated(self, vector: Vector, name: str) -> Vector:
        return _each("conjugate", name, vector) if self.complex else vector

    def real(self, x: Signal, name: str) -> Signal:
        return x.graph.add("real", x, name=name) if self.complex else x

    def filter(self, signals: _Signals, weights: Vector, teacher: Signal) -> Signal:
        """Make the outputs y and e, and return e."""
        y = self.dot(weights, signals.line, "y")
        signals.graph.output("y", y)
        if self.teacher == "e":
            return teacher
        e = signals.graph.add("add", teacher, y.minus, name="e")
        signals.graph.output("e", e)
        return e

    def unless_held(self, signals: _Signals, new: Vector) -> Vector:
        """Return the new weights, or the old ones at times when they must not change."""
        if self.gated:
            new = _each("select", "gate", signals.graph["adapt"], new, signals.weights)
        if self.train is not None:
            trained = signals.graph.add("step", start=self.train, name="trained")
            new = _each("select", "hold", trained, signals.weights, new)
        return new


class _Gradient(_Adaptive):
    mu = Param(NOT_NEGATIVE, doc="The step size; the update uses 2 mu.")
    leakage = Param(params.between(0, 1), 0, _LEAKAGE)
    form = Param(
        params.choice("frames", "taps"),
        "frames",
        "Hold X and W as frames, or wire a delay and two multipliers for each tap.",
    )

    @property
    def framed(self) -> bool:
        return self.form == "frames"

    def updated(self, signals: _Signals, step: Signal, direction: Vector) -> Vector:
        """Return (1 - leakage) W + step * direction."""
        kept = signals.weights
        if self.leakage:
            kept = _each("gain", "leak", kept, value=1 - self.leakage)
        change = _each("multiply", "change", direction, step)
        return self.unless_held(signals, _each("add", "update", kept, change))


class _Monitored(_Gradient):
    monitor = Param(params.FLAG, True, "Stop the run if it diverges, and name a safe step size.")

    def descend(self, signals: _Signals, line: Vector, watched: Vector, **options: Any) -> Vector:
        """Make the LMS update; `watched` are the inputs of the monitor, of which e is the first."""
        e = watched[0]
        if self.monitor:
            options |= {**self.line_params, "mu": self.mu}
            if self.first_weights.any():
                options["initial_gain"] = np.linalg.norm(self.first_weights)
            e = signals.graph.add("lms_monitor", watched, name="monitor", **options)
        step = signals.graph.add("gain", e, value=2 * self.mu, name="step", label="2μ")
        return self.updated(signals, step, self.conjugated(line, "conjugate"))


class Lms(_Monitored, name="lms"):
    """The least-mean-squares filter: y = W.X, e = d - y, and then W <- W + 2 mu e X.

    It is stable for mu well below 1 / (taps * power of x). Libraries that write W += mu e X need
    twice this mu.
    """

    def adapt(self, signals: _Signals, teacher: Signal) -> Vector:
        e = self.filter(signals, signals.weights, teacher)
        return self.descend(signals, signals.line, [e, teacher, signals.x])


class LeakyLms(Lms, name="leaky_lms"):
    """An LMS filter whose weights decay, and so cannot drift: W <- (1 - leakage) W + 2 mu e X."""

    leakage = Param(params.between(0, 1), 1e-4, _LEAKAGE)


class FilteredXLms(_Monitored, name="fxlms"):
    """Filtered-x LMS, for a filter whose output passes through a path before the error is formed.

    y = W.X, and W <- W + 2 mu e U, where u is x through an estimate of that path and e an input.
    """

    inputs = ("x", "e")
    outputs = ("y", "w")
    teacher = "e"
    path = Param(params.VECTOR, doc="The estimate of the secondary path, as FIR taps.")

    def adapt(self, signals: _Signals, teacher: Signal) -> Vector:
        e = self.filter(signals, signals.weights, teacher)
        u = filter_forms.transversal(signals.x, self.path, np.ones(1), "path_")
        watched = [e]
        if self.monitor:
            # The disturbance d is not measured, so a generous multiple of x stands in for it.
            room = signals.graph.add("gain", signals.x, value=1e3, name="room")
            watched = [e, room, u]
        return self.descend(signals, self.delay_line(u, "U"), watched, path=len(self.path))


class Nlms(_Gradient, name="nlms"):
    """The normalized LMS filter: W <- W + mu e X / (epsilon + X.X).

    It is stable at any input level for mu below 2, and fastest at 1.
    """

    mu = Param(NOT_NEGATIVE, 0.5, "The step size, below 2. It is not doubled.")
    epsilon = Param(params.POSITIVE, 1e-6, "Keeps the step finite while x is silent.")

    def adapt(self, signals: _Signals, teacher: Signal) -> Vector:
        if self.mu >= 2:
            raise FlowError(
                f"an NLMS filter diverges with mu = {self.mu:g}",
                "Use mu below 2; 1 is the fastest, and less gives a smaller final error.",
            )
        graph = signals.graph
        e = self.filter(signals, signals.weights, teacher)
        direction = self.conjugated(signals.line, "conjugate")
        energy = self.real(self.dot(signals.line, direction, "energy"), "real_energy")
        epsilon = graph.add("constant", value=self.epsilon, name="epsilon")
        norm = graph.add("add", energy, epsilon, name="norm")
        mu = graph.add("constant", value=self.mu, name="mu")
        rate = graph.add("divide", mu, norm, name="rate")
        return self.updated(signals, graph.add("multiply", e, rate, name="step"), direction)


class Rls(_Adaptive, name="rls"):
    """The recursive least-squares filter. Its y and e come from the new weights.

    alpha = d - W.X;  k = Q X / (forgetting + X.Q.X);  W <- W + k alpha;
    Q <- (Q - k X'Q) / forgetting;  y = W.X;  e = d - y. The blocks `alpha`, `k` and `Q` can be
    probed. A loop from y or e back to d needs a delay.
    """

    forgetting = Param(params.between(1e-3, 1), 0.99, "Lambda; its memory is 1 / (1 - lambda).")
    delta = Param(params.POSITIVE, 1, "Q starts as delta I; take about 1 / the power of x.")
    ceiling = Param(
        params.optional(params.POSITIVE),
        1e10,
        "The bound on Q times the power of x, for silence and pure tones; null for none.",
    )

    def adapt(self, signals: _Signals, teacher: Signal) -> Vector:
        add = signals.graph.add
        # RLS holds X and W as one frame each.
        line, weights = signals.line[0], signals.weights[0]
        count = len(self.first_weights)
        if count > _MOST_RLS_WEIGHTS:
            raise FlowError(
                f"{count} weights are too many for RLS, whose work is their square",
                f"Use {_MOST_RLS_WEIGHTS} at most, or nlms.",
            )
        before = add("delay", "Q", initial=[self.delta * np.eye(count)], name="Q_before")
        # Q is symmetric, so X'Q also gives Q X; the product of the two keeps it so to the bit.
        row = add("matmul", line, before, name="XQ")
        (column,) = self.conjugated([row], "QX")
        spread = self.real(add("dot", line, column, name="XQX"), "real_XQX")
        forgetting = add("constant", value=self.forgetting, name="lambda")
        total = add("add", forgetting, spread, name="norm")
        share = add("divide", add("constant", value=1, name="one"), total, name="share")
        guess = add("dot", weights, line, name="guess")
        alpha = add("add", teacher, guess.minus, name="alpha")
        k = add("multiply", column, share, name="k")
        change = add("multiply", k, alpha, name="change")
        new = self.unless_held(signals, [add("add", weights, change, name="update")])
        learnt = add("multiply", add("outer", column, row, name="QXXQ"), share, name="kXQ")
        rest = add("add", before, learnt.minus, name="rest")
        if self.ceiling:
            rest = add(
                "rls_limiter",
                rest,
                signals.x,
                delta=self.delta,
                ceiling=self.ceiling,
                name="limiter",
            )
        add("gain", rest, value=1 / self.forgetting, name="Q", label="1/λ")
        self.filter(signals, new, teacher)
        return new


class AdaptiveFilter(Lms, Nlms, Rls, name="adaptive_filter"):
    """An `lms`, `nlms` or `rls` filter, chosen by a parameter so that a system can offer all three.

    Each takes the parameters that it has, and ignores the rest.
    """

    algorithm = Param(params.choice("lms", "nlms", "rls"), "lms", "Which one it is.")
    mu = Param(NOT_NEGATIVE, 0.01, "The step size of LMS, which doubles it, or of NLMS.")

    @property
    def framed(self) -> bool:
        return self.algorithm == "rls" or super().framed

    def adapt(self, signals: _Signals, teacher: Signal) -> Vector:
        if self.algorithm == "rls":
            return Rls.adapt(self, signals, teacher)
        if self.algorithm == "nlms":
            return Nlms.adapt(self, signals, teacher)
        return Lms.adapt(self, signals, teacher)
