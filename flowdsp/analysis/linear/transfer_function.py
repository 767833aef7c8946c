"""`TransferFunction`: a ratio of polynomials in 1/z, and all that follows from it alone."""

from __future__ import annotations

import functools
import itertools
import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.analysis.arguments import checked
from flowdsp.analysis.linear import inverse_z_transform, notation, roots
from flowdsp.analysis.linear.factored_ratios import Factor, Factors, Ratio, added, product
from flowdsp.analysis.linear.flow_graph import SOURCE, Network, Term, Vertex, pruned
from flowdsp.analysis.linear.inverse_z_transform import PartialFractions, Region
from flowdsp.analysis.linear.norms import Norms, Runner, vertex_norms
from flowdsp.analysis.linear.polynomials import ONE, Polynomial, check_order
from flowdsp.design.coefficients import Array, Coefficients
from flowdsp.errors import FlowError, brief
from flowdsp.model import params
from flowdsp.model.expressions import plain
from flowdsp.model.graph import rate_in_hertz

#: A pole this near the unit circle is on it, and poles this near each other are repeated.
NEAR = 1e-6


def real_numbers(name: str, given: Any) -> Array:
    """Return a real number, or any array of them, as an array."""
    listed = np.asarray(given) if isinstance(given, range | np.ndarray) else plain(given)
    numbers = np.asarray(params.read(name, params.NUMBERS, listed, {}))
    if np.iscomplexobj(numbers):
        raise FlowError(f"'{name}' must be real, not {brief(given)}", "Change its value.")
    return numbers


def polynomial(coefficients: Array) -> Polynomial:
    return Polynomial.of((int(k), coefficients[k]) for k in np.flatnonzero(coefficients))


def _all_roots(factors: Factors) -> Array:
    return np.concatenate([np.zeros(0, complex), *(f.roots for f in factors.elements())])


def _without(poles: Array, zeros: Array, near: float) -> tuple[Array, Array]:
    """Return the poles and the zeros that do not cancel."""
    from scipy.spatial import KDTree

    if not (poles.size and zeros.size):
        return poles, zeros
    tree = KDTree(np.column_stack([zeros.real, zeros.imag]))
    close = tree.query_ball_point(np.column_stack([poles.real, poles.imag]), near * abs(poles))
    kept, free = np.ones(len(poles), bool), np.ones(len(zeros), bool)
    for k, candidates in enumerate(close):
        if (match := next((c for c in candidates if free[c]), None)) is not None:
            kept[k] = free[match] = False
    return poles[kept], zeros[free]


class TransferFunction:
    """H(z) = (b[0] + b[1]/z + ...) / (1 + a[1]/z + ...), or the z-transform of a sequence.

    ``+``, ``-``, ``*`` and ``/`` combine two of them, or one and a number. Factors in series are
    kept apart, so roots and responses stay accurate where `b` and `a` cannot hold them.

    Args:
        fs: The rate in Hz to which frequencies refer.
    """

    __array_ufunc__ = None

    def __init__(self, b: Any, a: Any = 1, *, fs: float = 1) -> None:
        given = Coefficients(b, a)
        self._ratio = Ratio.of(polynomial(given.b), polynomial(np.r_[1, given.a[1:]]))
        self.fs = rate_in_hertz(fs)

    @staticmethod
    def _of(ratio: Ratio, fs: float) -> TransferFunction:
        made = TransferFunction(0, fs=fs)
        made._ratio = ratio
        return made

    @functools.cached_property
    def b(self) -> Array:
        """The numerator, as `scipy.signal.lfilter` takes it, without trailing zeros."""
        check_order(self.order)
        return product(self._ratio.top, self._ratio.scale).dense()

    @functools.cached_property
    def a(self) -> Array:
        """The denominator; a[0] is 1."""
        check_order(self.order)
        return product(self._ratio.bottom).dense()

    @property
    def _degrees(self) -> tuple[int, int]:
        scale, top, bottom = self._ratio
        above, below = (sum(f.degree for f in each.elements()) for each in (top, bottom))
        return scale.degree + above, below

    @property
    def order(self) -> int:
        """The longest delay in the difference equation."""
        return max(self._degrees)

    @property
    def is_real(self) -> bool:
        """Whether a real input gives a real output."""
        scale, top, bottom = self._ratio
        parts = [scale, *(f.polynomial for f in top + bottom)]
        if not any(c.imag for part in parts for c in part.terms.values()):
            return True
        return all(abs(c.imag).max() <= 1e-14 * abs(c).max() for c in (self.b, self.a))

    def _with_origin(self, factors: Factors, degree: int) -> Array:
        check_order(self.order)
        return np.pad(_all_roots(factors), (0, self.order - degree))

    @property
    def zeros(self) -> Array:
        """The finite zeros, with repeats and those at the origin."""
        return self._with_origin(self._ratio.top, self._degrees[0])

    @property
    def poles(self) -> Array:
        """The poles, with repeats and those at the origin."""
        return self._with_origin(self._ratio.bottom, self._degrees[1])

    @property
    def gain(self) -> Any:
        """The k in H = k prod(z - zeros) / prod(z - poles): the first b that is not 0."""
        scale, top, _ = self._ratio
        firsts = (f.polynomial.first for f in top.elements())
        return math.prod(firsts, start=scale.first)

    @functools.cached_property
    def stability(self) -> str:
        """Of the causal system: "stable", "marginal" or "unstable".

        It is marginal if its outermost poles are simple and on the unit circle. A pole that a
        zero cancels does not count.
        """
        edge, verdicts = [np.zeros(0, complex)], {"stable"}
        # The roots of a long delay crowd towards the circle, so the margin narrows with it.
        near = min(NEAR, 1e-4 / max((f.degree for f in self._ratio.bottom), default=1))
        for factor in self._ratio.bottom.elements():
            if factor.degree <= 500 * roots.stride(factor.polynomial):
                edge.append(factor.roots[abs(factor.roots) >= 1 - near])
            elif not roots.all_within(factor.polynomial, 1 - near):
                inside = roots.all_within(factor.polynomial, 1 + near)
                verdicts.add("marginal" if inside else "unstable")
        poles = np.concatenate(edge)
        if poles.size:
            few = {f: n for f, n in self._ratio.top.items() if roots.can_find(f.polynomial)}
            poles = _without(poles, _all_roots(Counter(few)), 1e-10)[0]
        if poles.size:
            angles = np.sort(np.angle(poles))
            repeated = np.diff(angles, append=angles[0] + 2 * np.pi).min() <= near
            verdicts.add("unstable" if repeated or abs(poles).max() > 1 + near else "marginal")
        return max(verdicts, key=("stable", "marginal", "unstable").index)

    def _radians(self, frequencies: Any) -> Array:
        return 2 * np.pi / self.fs * real_numbers("frequencies", frequencies)

    def _at(self, w: Array) -> tuple[Array, Array]:
        """Return H at some angles, and where it is 0 / 0."""
        scale, top, bottom = self._ratio
        h = scale.first * np.exp(-1j * scale.degree * w)
        vanishes, infinite = np.zeros((2, len(w)), bool), np.zeros(len(w), bool)
        for side, factors in enumerate((top, bottom)):
            for factor, count in factors.items():
                values = factor.at(w)
                h *= values ** (-count if side else count)
                vanishes[side] |= abs(values) < 1e-11 * abs(factor.at(w + 1e-2 / factor.degree))
                infinite |= (values == 0) & bool(side)
        h[infinite] = np.inf
        return h, vanishes[0] & vanishes[1]

    def frequency_response(self, frequencies: Any) -> Array:
        """Return the complex H(exp(j 2 pi f / fs)) at frequencies in Hz."""
        w = self._radians(frequencies)
        with np.errstate(all="ignore"):
            h, open_ = self._at(w.ravel())
            if open_.any():
                aside = 1e-5 / self.order
                h[open_] = sum(self._at(w.ravel()[open_] + d)[0] for d in (aside, -aside)) / 2
        return h.reshape(w.shape)[()]

    def group_delay(self, frequencies: Any) -> Array:
        """Return minus the slope of the phase, in samples, at frequencies in Hz."""
        w, (scale, top, bottom) = self._radians(frequencies), self._ratio
        delay = np.full(w.size, float(scale.degree))
        with np.errstate(all="ignore"):
            for sign, factors in ((1, top), (-1, bottom)):
                for factor, count in factors.items():
                    delay += sign * count * factor.delay(w.ravel())
        return delay.reshape(w.shape)[()]

    @functools.cached_property
    def _wired(self) -> tuple[Network, Vertex]:
        """A network that has this transfer function, and its last vertex."""
        scale, top, bottom = self._ratio
        last = Vertex("0")
        network: Network = {SOURCE: [], last: [Term(SOURCE, scale.first, scale.degree)]}
        for pair in itertools.zip_longest(top.elements(), bottom.elements()):
            before, last = last, Vertex(str(len(network)))
            above, below = (
                zip(*map(np.ndarray.tolist, f.sparse), strict=True) if f else [(0, 1.0)]
                for f in pair
            )
            network[last] = [Term(before, c, lag) for lag, c in above]
            network[last] += [Term(last, -c, lag) for lag, c in below if lag]
        return pruned(network, [last]), last

    def _respond(self, samples: int, level: float) -> Array:
        x = np.full(checked("samples", params.integer(0, limits.FRAME_VALUES), samples), level)
        x[:1] = 1
        network, last = self._wired
        return Runner(network, [last]).run(x).ravel() if last in network else np.zeros(len(x))

    def impulse_response(self, samples: int) -> Array:
        """Return the first samples of the response to d(n), from rest."""
        return self._respond(samples, 0.0)

    def step_response(self, samples: int) -> Array:
        """Return the first samples of the response to u(n), from rest."""
        return self._respond(samples, 1.0)

    @functools.cached_property
    def norms(self) -> Norms:
        """The L1 and L2 norms of the impulse response, and the peak gain."""
        network, last = self._wired
        return vertex_norms(network, [last]).get(last, Norms(0.0, 0.0, 0.0))

    def difference_equation(
        self, *, latex: bool = False, digits: int = 6, terms: int | None = None
    ) -> str:
        """Return "y(n) = ...", with at most `terms` of x and as many of y written out."""
        return notation.difference_equation(self.b, self.a, notation.Style(latex, digits, terms))

    def formula(self, *, latex: bool = False, digits: int = 6, terms: int | None = None) -> str:
        """Return the ratio as text, in powers of z^-1."""
        return notation.ratio(self.b, self.a, notation.Style(latex, digits, terms))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.formula(digits=4, terms=6)}>"

    def _repr_latex_(self) -> str:
        return f"$${self.formula(latex=True, digits=4, terms=8)}$$"

    def reduced(self) -> TransferFunction:
        """Return it in lowest terms, without the poles and zeros that cancel."""
        scale, top, bottom = self._ratio
        top, bottom = top - bottom, bottom - top
        if top and bottom:
            poles, zeros = _without(_all_roots(bottom), _all_roots(top), 1e-8)
            if len(poles) < len(_all_roots(bottom)):
                b, a = (inverse_z_transform.multiplied_out(r, self.is_real) for r in (zeros, poles))
                gain = self.gain.real if self.is_real else self.gain
                return TransferFunction(gain * b, a, fs=self.fs).delayed(scale.degree)
        return self._of(Ratio(scale, top, bottom), self.fs)

    def _other(self, other: Any) -> Ratio:
        if isinstance(other, TransferFunction):
            return other._ratio
        return Ratio.of(Polynomial.of([(0, checked("operand", params.NUMBER, other))]))

    def _rate(self, other: Any) -> float:
        rates = {self.fs, getattr(other, "fs", 1)} - {1}
        if len(rates) > 1:
            raise FlowError(
                f"one system runs at {self.fs:.10g} Hz and the other at {other.fs:.10g} Hz",
                "Give them the same fs.",
            )
        return rates.pop() if rates else 1

    def __add__(self, other: Any) -> TransferFunction:
        return self._of(added([self._ratio, self._other(other)]), self._rate(other))

    def __mul__(self, other: Any) -> TransferFunction:
        return self._of(self._ratio.times(self._other(other)), self._rate(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> TransferFunction:
        return self * -1

    def __sub__(self, other: Any) -> TransferFunction:
        return (-self).__add__(other) * -1

    def __rsub__(self, other: Any) -> TransferFunction:
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> TransferFunction:
        scale, top, bottom = self._other(other)
        if not scale or (self._ratio.scale and scale.degree > self._ratio.scale.degree):
            raise FlowError(
                "the quotient would depend on future inputs" if scale else "the divisor is 0",
                "Delay the dividend." if scale else "Divide by something else.",
            )
        lag, first = -scale.degree, 1 / scale.first
        inverse = Ratio(Polynomial.of([(lag, first)]), bottom, Counter())
        for factor in top.elements():
            lead = Polynomial.of([(0, 1 / factor.polynomial.first)])
            tail = Polynomial(
                {k: c for k, c in factor.polynomial.terms.items() if k}, factor.polynomial.exponent
            )
            inverse = inverse.times(Ratio.of(lead, ONE + tail * lead))
        scale, top, bottom = self._ratio.times(inverse)
        return self._of(Ratio(scale, top - bottom, bottom - top), self._rate(other))

    def __rtruediv__(self, other: Any) -> TransferFunction:
        return self._of(self._other(other), self.fs) / self

    def _mapped(self, change: Callable[[Polynomial], Polynomial]) -> TransferFunction:
        scale, *sides = self._ratio
        top, bottom = (Counter(Factor(change(f.polynomial)) for f in s.elements()) for s in sides)
        return self._of(Ratio(change(scale), top, bottom), self.fs)

    def delayed(self, samples: int) -> TransferFunction:
        """Return z^-samples H(z), the transform of h(n - samples)."""
        lag = checked("samples", params.integer(0), samples)
        return self._of(self._ratio.times(Ratio.of(ONE.delayed(lag))), self.fs)

    def stretched(self, factor: int) -> TransferFunction:
        """Return H(z^factor), the transform of h with factor - 1 zeros between its samples."""
        step = checked("factor", params.integer(1, 2**31), factor)
        return self._mapped(
            lambda p: Polynomial({k * step: c for k, c in p.terms.items()}, p.exponent)
        )

    def times_power(self, ratio: complex) -> TransferFunction:
        """Return H(z / ratio), the transform of ratio^n h(n). -1 mirrors a response about fs/4."""
        base = np.asarray(checked("ratio", params.NUMBER, ratio)) * 1.0

        def change(p: Polynomial) -> Polynomial:
            lags, values = p.sparse()
            with np.errstate(all="ignore"):
                values = values * base**lags
            if not (np.isfinite(values).all() and values.all()):
                raise FlowError(
                    f"the powers of {brief(ratio)} leave the range of doubles",
                    "Use a ratio nearer to 1.",
                )
            return Polynomial.of(zip(lags.tolist(), values, strict=True))

        return self._mapped(change)

    def times_n(self) -> TransferFunction:
        """Return -z dH/dz, the transform of n h(n)."""
        scale, top, bottom = self._ratio

        def slope(p: Polynomial) -> Ratio:
            return Ratio.of(Polynomial({k: c * k for k, c in p.terms.items()}, p.exponent))

        parts = [slope(product(top, scale)).times(Ratio(ONE, Counter(), bottom))]
        for factor in bottom.elements():
            deeper = Ratio(-scale, top, bottom + Counter([factor]))
            parts.append(deeper.times(slope(factor.polynomial)))
        return self._of(added(parts), self.fs)

    def partial_fractions(self) -> PartialFractions:
        """Expand into impulses and terms residue * z / (z - pole)^order."""
        own = self.reduced()
        return inverse_z_transform.expand(own._ratio, own.is_real)

    def regions(self) -> list[Region]:
        """Return each ring in which a two-sided transform could converge, innermost first."""
        return inverse_z_transform.regions(_all_roots(self.reduced()._ratio.bottom))

    def region(self, ring: Any) -> Region:
        """Return the region that holds a radius, or a ring (inner, outer); None is infinity."""
        return inverse_z_transform.find_region(self.regions(), ring)

    def inverse(self, n: Any, region: Any = None) -> Array:
        """Return the samples h(n) at integers n, from the partial fractions.

        Args:
            region: What `region` takes or gives. By default the sequence is causal.
        """
        ring = self.regions()[-1] if region is None else self.region(region)
        at = real_numbers("n", n)
        if np.any(at % 1):
            raise FlowError(f"'n' must hold whole numbers, not {brief(n)}", "Round them.")
        h = inverse_z_transform.samples(self.partial_fractions(), at.astype(np.int64), ring)
        split = ring.causal or np.all(abs(h.imag) <= 1e-9 * abs(h).max())
        return (h.real if self.is_real and split else h)[()]

    @property
    def initial_value(self) -> Any:
        """h(0), which is H(infinity)."""
        return 0.0 if self._ratio.scale.degree else self.gain

    @property
    def final_value(self) -> Any:
        """The limit of h(n), or None if it has none."""
        change = self * TransferFunction([1, -1])
        if self.stability == "stable":
            return 0.0
        if change.stability != "stable":
            return None
        level = change.reduced().frequency_response(0).item()
        return level.real if self.is_real else level
