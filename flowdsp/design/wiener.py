"""Optimal FIR filters from correlations: the Wiener solution, steepest descent and prediction."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowdsp.errors import FlowError, brief

__all__ = [
    "Descent",
    "Predictor",
    "Surface",
    "excess_error",
    "predictor",
    "sinusoid_predictor",
    "step_bound",
    "surface",
    "surface_of",
]

Array = NDArray[np.float64]

_SHAPES = {0: "a finite real number", 1: "a list of finite real numbers", 2: "a real matrix"}


def _reals(name: str, given: Any, axes: int) -> Array:
    try:
        values = np.array(given, ndmin=axes)
    except ValueError:
        values = np.array(None)
    if not (
        values.dtype.kind in "biuf"
        and values.ndim == axes
        and values.size
        and np.isfinite(values).all()
    ):
        raise FlowError(
            f"'{name}' must be {_SHAPES[axes]}, not {brief(given)}", "Change its value."
        )
    return values.astype(np.float64)


def _positive(name: str, given: Any) -> float:
    number = float(_reals(name, given, 0))
    if number <= 0:
        raise FlowError(f"'{name}' must be above 0, not {number:g}", "Change its value.")
    return number


def _count(name: str, given: Any, least: int = 1) -> int:
    if not isinstance(given, numbers.Integral) or given < least:
        raise FlowError(
            f"'{name}' must be a whole number, {least} or more, not {brief(given)}",
            "Change its value.",
        )
    return int(given)


def _toeplitz(r: Array) -> Array:
    lags = np.arange(len(r))
    return np.asarray(r[abs(lags[:, None] - lags)])


class Descent(NamedTuple):
    """The way down a surface: row k holds the weights `w` and the error `cost` after k steps."""

    w: Array
    cost: Array


@dataclass(frozen=True, eq=False)
class Surface:
    """The mean square error against the weights: J(W) = sigma2 - 2 W.P + W.R.W.

    Attributes:
        sigma2: The power of the desired signal d.
        P: The correlation of d with the input at each tap.
        R: The autocorrelation matrix of the input.
    """

    sigma2: float
    P: Array
    R: Array

    @property
    def optimum(self) -> Array:
        """The Wiener weights, R^-1 P; if R is singular, the shortest of those that are as good."""
        return np.asarray(np.linalg.lstsq(self.R, self.P, rcond=1e-13)[0])

    @property
    def minimum(self) -> float:
        """The least error, sigma2 - P.optimum."""
        return float(self.sigma2 - self.P @ self.optimum)

    @property
    def step_bound(self) -> float:
        """Steepest descent converges for mu below this: 1 / the largest eigenvalue of R."""
        largest = float(np.linalg.eigvalsh(self.R)[-1])
        return 1 / largest if largest > 0 else math.inf

    def _weights(self, w: Any) -> Array:
        weights = _reals("w", w, max(np.ndim(w), 1)) if np.ndim(w) < 3 else np.asarray(w)
        if weights.shape[-1] != len(self.P):
            raise FlowError(
                f"the surface has {len(self.P)} weights, not {weights.shape[-1]}",
                "Give one value for each, along the last axis.",
            )
        return weights

    def cost(self, w: Any) -> Any:
        """Return J for some weights, or for each row of them.

        Args:
            w: The weights, along the last axis.
        """
        w = self._weights(w)
        return self.sigma2 - 2 * w @ self.P + np.sum(w @ self.R * w, axis=-1)

    def gradient(self, w: Any) -> Array:
        """Return 2 R W - 2 P.

        Args:
            w: The weights, along the last axis.
        """
        return np.asarray(2 * (self._weights(w) @ self.R - self.P))

    def descend(self, mu: float, steps: int, initial: Any = None) -> Descent:
        """Take steps of steepest descent, W <- W - mu * gradient, from zeros or from `initial`.

        Args:
            mu: The step size.
            steps: The number of steps.
        """
        mu = _positive("mu", mu)
        path = [np.zeros(len(self.P)) if initial is None else self._weights(initial)]
        with np.errstate(over="ignore", invalid="ignore"):
            for _ in range(_count("steps", steps, 0)):
                path.append(path[-1] - mu * self.gradient(path[-1]))
                if not np.isfinite(self.cost(path[-1])).all():
                    raise FlowError(
                        f"steepest descent diverges with mu = {mu:g}",
                        f"Use mu below {self.step_bound:.3g}.",
                    )
        return Descent(np.array(path), self.cost(np.array(path)))


def surface(sigma2: float, P: Any, R: Any) -> Surface:
    """Return the error surface for sigma2 = E[d^2], P = E[d X] and R = E[X X'].

    `R` may also be its first row, the autocorrelation of x. A scalar cost c0 + c1 w + c2 w^2 is
    ``surface(c0, -c1 / 2, c2)``.

    Args:
        sigma2: The power of the desired signal d.
        P: The correlation of d with the input at each tap.
        R: The autocorrelation matrix of the input.
    """
    p = _reals("P", P, 1)
    r = _reals("R", R, 2)
    if len(r) == 1:
        r = _toeplitz(r[0])
    if r.shape != (len(p), len(p)):
        raise FlowError(
            f"P has {len(p)} values, but R is {r.shape[0]} by {r.shape[1]}",
            "Give R a row and a column for each value of P.",
        )
    if abs(r - r.T).max() > 1e-9 * abs(r).max() or np.linalg.eigvalsh(r)[0] < -1e-3 * abs(r).max():
        raise FlowError(
            "R is not a correlation matrix, so the error has no minimum",
            "It must be symmetric, with no negative eigenvalue.",
        )
    return Surface(float(_reals("sigma2", sigma2, 0)), p, r)


def surface_of(x: Any, d: Any, taps: int) -> Surface:
    """Estimate the surface of a filter from its reference x and desired signal d.

    Args:
        x: The input of the filter.
        d: The desired signal.
        taps: The number of weights.
    """
    x = _reals("x", x, 1)
    d = _reals("d", d, 1)
    taps = _count("taps", taps)
    if len(x) != len(d) or taps > len(x):
        raise FlowError(
            f"x has {len(x)} samples and d has {len(d)}, for {taps} taps",
            "Give both the same length, and no less than the taps.",
        )

    def correlation_with_x(y: Array) -> list[float]:
        return [y[lag:] @ x[: len(x) - lag] / len(x) for lag in range(taps)]

    return surface(d @ d / len(d), correlation_with_x(d), correlation_with_x(x))


class Predictor(NamedTuple):
    """x_hat(n) = -sum a[k] x(n - ahead - k) + offset, with the mean square error `minimum`.

    Attributes:
        a: The coefficients of the past samples.
        ahead: The number of samples by which it predicts ahead.
        offset: The constant that is added.
    """

    a: Array
    minimum: float
    ahead: int = 1
    offset: float = 0.0

    @property
    def taps(self) -> Array:
        """The FIR filter from x to x_hat, with its delay, for `fd.realize`."""
        return np.concatenate([np.zeros(self.ahead), -self.a])


def predictor(r: Any, order: int | None = None, ahead: int = 1) -> Predictor:
    """Return the best linear predictor of x, `ahead` samples on, from `order` of its samples.

    Args:
        r: The autocorrelation of x at lags 0 to order + ahead - 1, or further.
        order: The number of coefficients. By default it is as high as `r` allows.
    """
    r = _reals("r", r, 1)
    ahead = _count("ahead", ahead)
    order = max(len(r) - ahead, 1) if order is None else _count("order", order)
    if len(r) < order + ahead:
        raise FlowError(
            f"the autocorrelation has {len(r)} values",
            f"Give it for lags 0 to {order + ahead - 1}.",
        )
    best = surface(r[0], r[ahead : ahead + order], r[:order])
    return Predictor(-best.optimum, best.minimum, ahead)


def sinusoid_predictor(
    frequency: float, fs: float, lags: tuple[int, int] = (1, 2), mean: float = 0
) -> Predictor:
    """Return the exact predictor, from its samples at two lags, of a sinusoid on a constant.

    Args:
        frequency: The frequency of the sinusoid, in Hz.
        fs: The sample rate in Hz.
        lags: The two delays, in samples.
        mean: The constant.
    """
    omega = 2 * math.pi * float(_reals("frequency", frequency, 0)) / _positive("fs", fs)
    if np.shape(lags) != (2,):
        raise FlowError(f"the lags cannot be {brief(lags)}", "Give two, such as (1, 2).")
    near, far = sorted(_count("lags", lag) for lag in lags)
    determinant = math.sin((far - near) * omega)
    if abs(determinant) < 1e-12:
        raise FlowError(
            f"the samples at lags {near} and {far} are a whole number of half periods apart",
            "Choose other lags.",
        )
    a = np.zeros(far - near + 1)
    a[0] = -math.sin(far * omega) / determinant
    a[-1] = math.sin(near * omega) / determinant
    return Predictor(a, 0.0, near, float(_reals("mean", mean, 0) * (1 + a.sum())))


def step_bound(taps: int, power: float) -> float:
    """Return 1 / (taps * power), below which mu must be for LMS; coloured input needs far less.

    Args:
        taps: The number of weights.
        power: The power of the filter's input.
    """
    return 1 / (_count("taps", taps) * _positive("power", power))


def excess_error(mu: float, taps: int, power: float, minimum: float = 1) -> float:
    """Return how far above `minimum` LMS settles: about minimum q / (1 - q), q = mu taps power.

    Args:
        mu: The step size.
        taps: The number of weights.
        power: The power of the filter's input.
    """
    q = _positive("mu", mu) / step_bound(taps, power)
    return float(_reals("minimum", minimum, 0)) * q / (1 - q) if q < 1 else math.inf
