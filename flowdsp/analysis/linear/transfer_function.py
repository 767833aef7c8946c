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
from flowdsp.analysis.arguments import checked, real_numbers
from flowdsp.analysis.linear import inverse_z_transform, notation
from flowdsp.analysis.linear.factored_ratios import Factor, Factors, Ratio, added, product, roots_of
from flowdsp.analysis.linear.flow_graph import SOURCE, FlowVertex, Network, Term, pruned
from flowdsp.analysis.linear.inverse_z_transform import PartialFractions, Region
from flowdsp.analysis.linear.margins import Margins, margins_of
from flowdsp.analysis.linear.norms import NetworkSimulator, Norms, vertex_norms
from flowdsp.analysis.linear.polynomials import ONE, Polynomial, check_order
from flowdsp.analysis.linear.stability import stability_of, uncancelled
from flowdsp.design.coefficients import Array, Coefficients
from flowdsp.errors import FlowError, brief
from flowdsp.model import params
from flowdsp.model.graph import rate_in_hertz


def _degree(factors: Factors) -> int:
    return sum(factor.degree for factor in factors.elements())


def _vanishes(factor: Factor, w: Array, values: Array) -> Array:
    """Return where a factor's values at some angles are 0, compared with its values nearby."""
    nearby = factor.at(w + 1e-2 / factor.degree)
    return np.asarray(abs(values) < 1e-11 * abs(nearby))


def _nonzero_terms(factor: Factor | None) -> list[tuple[int, complex]]:
    """Return each lag of a factor with its coefficient. None stands for the factor 1."""
    if factor is None:
        return [(0, 1.0)]
    lags, coefficients = factor.sparse
    return list(zip(lags.tolist(), coefficients.tolist(), strict=True))


class TransferFunction:
    """H(z) = (b[0] + b[1]/z + ...) / (1 + a[1]/z + ...), or the z-transform of a sequence.

    ``+``, ``-``, ``*`` and ``/`` combine two of them, or one and a number. Factors in series are
    kept apart, so roots and responses stay accurate where `b` and `a` cannot hold them.

    Args:
        fs: The rate in Hz to which frequencies refer.
    """

    # This makes NumPy leave `number * H` to the methods below.
    __array_ufunc__ = None

    def __init__(self, b: Any, a: Any = 1, *, fs: float = 1) -> None:
        given = Coefficients(b, a)
        numerator = Polynomial.from_dense(given.b)
        denominator = Polynomial.from_dense(np.r_[1, given.a[1:]])
        self._ratio = Ratio.of(numerator, denominator)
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
        return product(self._ratio.numerator, self._ratio.scale).dense()

    @functools.cached_property
    def a(self) -> Array:
        """The denominator; a[0] is 1."""
        check_order(self.order)
        return product(self._ratio.denominator).dense()

    @property
    def _b_degree(self) -> int:
        return self._ratio.scale.degree + _degree(self._ratio.numerator)

    @property
    def _a_degree(self) -> int:
        return _degree(self._ratio.denominator)

    @property
    def order(self) -> int:
        """The longest delay in the difference equation."""
        return max(self._b_degree, self._a_degree)

    @property
    def is_real(self) -> bool:
        """Whether a real input gives a real output."""
        scale, numerator, denominator = self._ratio
        parts = [scale, *(f.polynomial for f in numerator + denominator)]
        if not any(c.imag for part in parts for c in part.terms.values()):
            return True
        # Complex factors may still come in conjugate pairs.
        return all(abs(c.imag).max() <= 1e-14 * abs(c).max() for c in (self.b, self.a))

    def _roots_with_origin(self, factors: Factors, degree: int) -> Array:
        check_order(self.order)
        return np.pad(roots_of(factors), (0, self.order - degree))

    @property
    def zeros(self) -> Array:
        """The finite zeros, with repeats and those at the origin."""
        return self._roots_with_origin(self._ratio.numerator, self._b_degree)

    @property
    def poles(self) -> Array:
        """The poles, with repeats and those at the origin."""
        return self._roots_with_origin(self._ratio.denominator, self._a_degree)

    @property
    def gain(self) -> Any:
        """The k in H = k prod(z - zeros) / prod(z - poles): the first b that is not 0."""
        scale, numerator, _ = self._ratio
        firsts = (f.polynomial.first for f in numerator.elements())
        return math.prod(firsts, start=scale.first)

    @functools.cached_property
    def stability(self) -> str:
        """Whether the causal system is "stable", "marginal" or "unstable".

        It is marginal if its outermost poles are simple and on the unit circle. A pole that a
        zero cancels does not count.
        """
        return stability_of(self._ratio)

    def _radians(self, frequencies: Any) -> Array:
        return 2 * np.pi / self.fs * real_numbers("frequencies", frequencies)

    def _at(self, w: Array) -> tuple[Array, Array]:
        """Return H at some angles, and where it is 0 / 0."""
        scale, numerator, denominator = self._ratio
        h = scale.first * np.exp(-1j * scale.degree * w)
        at_zero = np.zeros(len(w), bool)
        for factor, count in numerator.items():
            values = factor.at(w)
            h *= values**count
            at_zero |= _vanishes(factor, w, values)
        at_pole = np.zeros(len(w), bool)
        infinite = np.zeros(len(w), bool)
        for factor, count in denominator.items():
            values = factor.at(w)
            h *= values**-count
            at_pole |= _vanishes(factor, w, values)
            infinite |= values == 0
        h[infinite] = np.inf
        return h, at_zero & at_pole

    def frequency_response(self, frequencies: Any) -> Array:
        """Return the complex H(exp(j 2 pi f / fs)) at frequencies in Hz.

        Args:
            frequencies: The frequencies in Hz.
        """
        w = self._radians(frequencies)
        with np.errstate(all="ignore"):
            h, indeterminate = self._at(w.ravel())
            if indeterminate.any():
                # Where a zero cancels a pole, the limit is the mean of H just to either side.
                angles = w.ravel()[indeterminate]
                offset = 1e-5 / self.order
                h[indeterminate] = sum(self._at(angles + d)[0] for d in (offset, -offset)) / 2
        return h.reshape(w.shape)[()]

    def group_delay(self, frequencies: Any) -> Array:
        """Return minus the slope of the phase, in samples, at frequencies in Hz.

        Args:
            frequencies: The frequencies in Hz.
        """
        w = self._radians(frequencies)
        scale, numerator, denominator = self._ratio
        delay = np.full(w.size, float(scale.degree))
        with np.errstate(all="ignore"):
            for factor, count in numerator.items():
                delay += count * factor.group_delay(w.ravel())
            for factor, count in denominator.items():
                delay -= count * factor.group_delay(w.ravel())
        return delay.reshape(w.shape)[()]

    @functools.cached_property
    def _flow_graph(self) -> tuple[Network, FlowVertex]:
        """A cascade of direct-form sections that has this transfer function, and its output."""
        scale, numerator, denominator = self._ratio
        last = FlowVertex("0")
        network: Network = {SOURCE: [], last: [Term(SOURCE, scale.first, scale.degree)]}
        for b, a in itertools.zip_longest(numerator.elements(), denominator.elements()):
            section = FlowVertex(str(len(network)))
            forward = [Term(last, c, lag) for lag, c in _nonzero_terms(b)]
            feedback = [Term(section, -c, lag) for lag, c in _nonzero_terms(a) if lag]
            network[section] = forward + feedback
            last = section
        return pruned(network, [last]), last

    def _respond(self, samples: int, level: float) -> Array:
        """Return the response to an input that is 1 at n = 0, and `level` from then on."""
        x = np.full(checked("samples", params.integer(0, limits.FRAME_VALUES), samples), level)
        x[:1] = 1
        network, last = self._flow_graph
        if last not in network:
            return np.zeros(len(x))
        return NetworkSimulator(network, [last]).run(x).ravel()

    def impulse_response(self, samples: int) -> Array:
        """Return the first samples of the response to d(n), from rest.

        Args:
            samples: The number of samples to return.
        """
        return self._respond(samples, 0.0)

    def step_response(self, samples: int) -> Array:
        """Return the first samples of the response to u(n), from rest.

        Args:
            samples: The number of samples to return.
        """
        return self._respond(samples, 1.0)

    @functools.cached_property
    def norms(self) -> Norms:
        """The L1 and L2 norms of the impulse response, and the peak gain."""
        network, last = self._flow_graph
        return vertex_norms(network, [last]).get(last, Norms(0.0, 0.0, 0.0))

    @functools.cached_property
    def margins(self) -> Margins:
        """The gain and phase margins of negative feedback round this system."""
        if not self.is_real:
            raise FlowError("a complex loop has no margins", "Open the loop at a real signal.")
        return margins_of(self)

    def difference_equation(
        self, *, latex: bool = False, digits: int = 6, terms: int | None = None
    ) -> str:
        """Return "y(n) = ...", with at most `terms` of x and as many of y written out.

        Args:
            latex: Whether to write LaTeX instead of plain text.
            digits: The number of significant digits of each coefficient.
            terms: The most terms to write out above, and below, the fraction bar.
        """
        return notation.difference_equation(self.b, self.a, notation.Style(latex, digits, terms))

    def formula(self, *, latex: bool = False, digits: int = 6, terms: int | None = None) -> str:
        """Return the ratio as text, in powers of z^-1.

        Args:
            latex: Whether to write LaTeX instead of plain text.
            digits: The number of significant digits of each coefficient.
            terms: The most terms to write out above, and below, the fraction bar.
        """
        return notation.ratio(self.b, self.a, notation.Style(latex, digits, terms))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.formula(digits=4, terms=6)}>"

    def _repr_latex_(self) -> str:
        return f"$${self.formula(latex=True, digits=4, terms=8)}$$"

    def reduced(self) -> TransferFunction:
        """Return it in lowest terms, without the poles and zeros that cancel."""
        ratio = self._ratio.without_common_factors()
        if ratio.numerator and ratio.denominator:
            all_poles = roots_of(ratio.denominator)
            poles, zeros = uncancelled(all_poles, roots_of(ratio.numerator), 1e-8)
            if len(poles) < len(all_poles):
                b = inverse_z_transform.multiplied_out(zeros, self.is_real)
                a = inverse_z_transform.multiplied_out(poles, self.is_real)
                gain = self.gain.real if self.is_real else self.gain
                return TransferFunction(gain * b, a, fs=self.fs).delayed(ratio.scale.degree)
        return self._of(ratio, self.fs)

    def _operand(self, other: Any) -> Ratio:
        if isinstance(other, TransferFunction):
            return other._ratio
        return Ratio.of(Polynomial.of([(0, checked("operand", params.NUMBER, other))]))

    def _common_rate(self, other: Any) -> float:
        """Return the rate of a combination. The default rate of 1 gives way to any other."""
        rates = {self.fs, getattr(other, "fs", 1)} - {1}
        if len(rates) > 1:
            raise FlowError(
                f"one system runs at {self.fs:.10g} Hz and the other at {other.fs:.10g} Hz",
                "Give them the same fs.",
            )
        return rates.pop() if rates else 1

    def __add__(self, other: Any) -> TransferFunction:
        return self._of(added([self._ratio, self._operand(other)]), self._common_rate(other))

    def __mul__(self, other: Any) -> TransferFunction:
        return self._of(self._ratio.times(self._operand(other)), self._common_rate(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> TransferFunction:
        return self * -1

    def __sub__(self, other: Any) -> TransferFunction:
        return (-self).__add__(other) * -1

    def __rsub__(self, other: Any) -> TransferFunction:
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> TransferFunction:
        divisor = self._operand(other)
        if not divisor.scale:
            raise FlowError("the divisor is 0", "Divide by something else.")
        if self._ratio.scale and divisor.scale.degree > self._ratio.scale.degree:
            raise FlowError("the quotient would depend on future inputs", "Delay the dividend.")
        quotient = self._ratio.times(divisor.reciprocal())
        return self._of(quotient.without_common_factors(), self._common_rate(other))

    def __rtruediv__(self, other: Any) -> TransferFunction:
        return self._of(self._operand(other), self.fs) / self

    def _mapped(self, change: Callable[[Polynomial], Polynomial]) -> TransferFunction:
        """Return it with a change made to the scale and to every factor."""

        def changed(factors: Factors) -> Factors:
            return Counter(Factor(change(factor.polynomial)) for factor in factors.elements())

        scale, numerator, denominator = self._ratio
        return self._of(Ratio(change(scale), changed(numerator), changed(denominator)), self.fs)

    def delayed(self, samples: int) -> TransferFunction:
        """Return z^-samples H(z), the transform of h(n - samples).

        Args:
            samples: The delay in samples.
        """
        lag = checked("samples", params.integer(0), samples)
        return self._of(self._ratio.times(Ratio.of(ONE.delayed(lag))), self.fs)

    def stretched(self, factor: int) -> TransferFunction:
        """Return H(z^factor), the transform of h with factor - 1 zeros between its samples.

        Args:
            factor: A whole number, by which every delay is multiplied.
        """
        step = checked("factor", params.integer(1, 2**31), factor)
        return self._mapped(
            lambda p: Polynomial({k * step: c for k, c in p.terms.items()}, p.exponent)
        )

    def times_power(self, ratio: complex) -> TransferFunction:
        """Return H(z / ratio), the transform of ratio^n h(n). -1 mirrors a response about fs/4.

        Args:
            ratio: The base of the exponential that multiplies h(n).
        """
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
        scale, numerator, denominator = self._ratio

        def slope(p: Polynomial) -> Ratio:
            return Ratio.of(Polynomial({k: c * k for k, c in p.terms.items()}, p.exponent))

        # By the product rule, the numerator and each factor of the denominator give one part.
        parts = [slope(product(numerator, scale)).times(Ratio(ONE, Counter(), denominator))]
        for factor in denominator.elements():
            deeper = Ratio(-scale, numerator, denominator + Counter([factor]))
            parts.append(deeper.times(slope(factor.polynomial)))
        return self._of(added(parts), self.fs)

    def partial_fractions(self) -> PartialFractions:
        """Expand into impulses and terms residue * z / (z - pole)^order."""
        own = self.reduced()
        return inverse_z_transform.expand(own._ratio, own.is_real)

    def regions(self) -> list[Region]:
        """Return each ring in which a two-sided transform could converge, innermost first."""
        return inverse_z_transform.regions(roots_of(self.reduced()._ratio.denominator))

    def region(self, ring: Any) -> Region:
        """Return the region that holds a radius, or a ring (inner, outer); None is infinity.

        Args:
            ring: A radius, or a pair of radii.
        """
        return inverse_z_transform.find_region(self.regions(), ring)

    def inverse(self, n: Any, region: Any = None) -> Array:
        """Return the samples h(n) at integers n, from the partial fractions.

        Args:
            n: The numbers of the samples, which may be negative.
            region: The region of convergence, in any form that the method `region` takes or
                returns. By default the sequence is causal.
        """
        ring = self.regions()[-1] if region is None else self.region(region)
        at = real_numbers("n", n)
        if np.any(at % 1):
            raise FlowError(f"'n' must hold whole numbers, not {brief(n)}", "Round them.")
        h = inverse_z_transform.samples(self.partial_fractions(), at.astype(np.int64), ring)
        imaginary_is_rounding = ring.causal or np.all(abs(h.imag) <= 1e-9 * abs(h).max())
        if self.is_real and imaginary_is_rounding:
            h = h.real
        return h[()]

    @property
    def initial_value(self) -> Any:
        """h(0), which is H(infinity)."""
        return 0.0 if self._ratio.scale.degree else self.gain

    @property
    def final_value(self) -> Any:
        """The limit of h(n), or None if it has none."""
        if self.stability == "stable":
            return 0.0
        # By the final value theorem it is (1 - 1/z) H(z) at z = 1, if that product is stable.
        difference = self * TransferFunction([1, -1])
        if difference.stability != "stable":
            return None
        level = difference.reduced().frequency_response(0).item()
        return level.real if self.is_real else level
