"""From whole arrays to their wavelet transforms, and from a function to its wavelet expansion.

Each transform is a run of the block of the same name.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from flowdsp.analysis.arguments import checked
from flowdsp.design import wavelets
from flowdsp.design.wavelets import Array, real_numbers
from flowdsp.engine.simulator import simulate
from flowdsp.errors import FlowError, brief
from flowdsp.model import params
from flowdsp.model.graph import Graph
from flowdsp.structures.wavelets import depth

__all__ = ["Expansion", "cwt", "dwt", "expand", "idwt", "time_frequency", "unpack"]

#: The most values of basis functions that the integrals of one expansion may take.
_MOST_POINTS = 2**24


def _of_frame(kind: str, x: Any, **options: Any) -> Array:
    """Run a block on one frame, on the reference engine: compiling would not pay for one sample."""
    frame = real_numbers("x", x)
    graph = Graph(kind)
    graph.output("y", graph.add(kind, graph.input(shape=frame.shape), name=kind, **options))
    return simulate(graph, frame[None], engine="reference")["y"][0]  # type: ignore[no-any-return]


def dwt(x: Any, wavelet: Any = "haar", levels: int | None = None, axis: Any = 0) -> Array:
    """Return [coarsest c, coarsest d, ..., finest d] of a periodic signal; see the `dwt` block.

    Args:
        x: The signal, with time as axis 0.
        wavelet: The name of a wavelet, such as "haar", or the taps of its lowpass filter.
        levels: The number of times that the signal is split. By default it is as many as its length
            allows.
        axis: The axis along which to transform.
    """
    return _of_frame("dwt", x, wavelet=wavelet, levels=levels, axis=axis)


def idwt(w: Any, wavelet: Any = "haar", levels: int | None = None, axis: Any = 0) -> Array:
    """Return the signal whose `dwt` is w.

    Args:
        w: The coefficients, as `dwt` returns them.
        wavelet: The name of a wavelet, such as "haar", or the taps of its lowpass filter.
        levels: The number of times that the signal is split. By default it is as many as its length
            allows.
        axis: The axis along which to transform.
    """
    return _of_frame("idwt", w, wavelet=wavelet, levels=levels, axis=axis)


def unpack(w: Any, levels: int | None = None) -> list[Array]:
    """Return the bands of a `dwt` along axis 0: the coarsest c, then each d from coarse to fine.

    Args:
        w: The coefficients, as `dwt` returns them.
        levels: The number of times that the signal is split. By default it is as many as its length
            allows.
    """
    packed = np.atleast_1d(real_numbers("w", w))
    levels = params.read("levels", params.optional(params.integer(0, 32)), levels, {})
    count = depth(len(packed), levels)
    return np.split(packed, [len(packed) >> level for level in range(count, 0, -1)])


def time_frequency(w: Any, levels: int | None = None, instants: int | None = None) -> Array:
    """Return the picture of a `dwt`: |d| as (instants, levels), with the coarsest level first.

    Args:
        w: The coefficients, as `dwt` returns them.
        levels: The number of times that the signal is split. By default it is as many as its length
            allows.
        instants: The number of rows of the picture.
    """
    return _of_frame("wavelet_map", w, levels=levels, instants=instants)


def cwt(x: Any, scales: Any, wavelet: Any = "mexican_hat", fs: float = 1) -> Array:
    """Return W(a, b) of a signal that is 0 beyond its ends, as (samples, scales[, channels]).

    Row n is b = n / fs, and the scales a are in seconds; see the `cwt` block.

    Args:
        x: The signal, with time as axis 0.
        scales: The scales a, in seconds.
        wavelet: The name of a continuous wavelet.
        fs: The sample rate in Hz.
    """
    samples = np.atleast_1d(real_numbers("x", x))
    graph = Graph("cwt", fs)
    options: dict[str, Any] = {"scales": scales, "wavelet": wavelet, "align": True}
    graph.output("y", graph.add("cwt", graph.input(), name="cwt", **options))
    return simulate(graph, samples, flush=True)["y"][: len(samples)]


class Expansion(NamedTuple):
    """A function on 0 <= t < 1 as f_J(t) = sum c(k) phi_Jk(t), with the basis taken as periodic.

    Attributes:
        wavelet: The taps of the wavelet's lowpass filter.
        c: c_J(k), the integral of f phi_Jk.
        w: The same function by c_0(0), d_0(0), d_1(0), d_1(1), d_2(0), ..., which is `dwt` of c.
    """

    wavelet: Array
    c: Array
    w: Array

    @property
    def heights(self) -> Array:
        """The weights of phi(2^J t - k)."""
        return self.c * math.sqrt(len(self.c))

    @property
    def series(self) -> Array:
        """The weights of phi(t), psi(t), psi(2t), psi(2t - 1), psi(4t), ...."""
        j = np.floor(np.log2(np.maximum(np.arange(len(self.w)), 1)))
        return np.asarray(self.w * 2 ** (j / 2))

    def at(self, t: Any) -> Array:
        """Return the approximation f_J at these times.

        Args:
            t: The times, from 0 to 1.
        """
        places, weights = _overlaps(self.wavelet, len(self.c), real_numbers("t", t))
        return np.asarray(np.sum(self.c[places] * weights, axis=-1))


def _overlaps(h0: Array, count: int, t: Array) -> tuple[Any, Array]:
    """Return for each time the k whose phi_Jk reach it, and their values there."""
    scaled = np.round(t * count, 9)[..., None]
    k = np.floor(scaled) - np.arange(len(h0) - 1)
    return (k % count).astype(int), wavelets.basis(h0, "phi", scaled - k) * math.sqrt(count)


def _gauss_legendre_rule(pieces: int, steps: int) -> tuple[Array, Array]:
    """Return the times and weights of a 4-point rule on equal pieces, cut again at each step."""
    edges = np.union1d(np.arange(pieces + 1) / pieces, np.arange(steps) / steps)
    widths = np.diff(edges)
    nodes, weights = np.polynomial.legendre.leggauss(4)
    t = edges[:-1, None] + widths[:, None] * (nodes + 1) / 2
    return t.ravel(), np.outer(widths, weights / 2).ravel()


def _rectangle_rule(dt: float) -> tuple[Array, Array]:
    """Return the times 0, dt, 2 dt, ... below 1, and the weight dt for each."""
    t = np.arange(math.ceil(round(1 / dt, 9)), dtype=np.float64) * dt
    return t, np.full(len(t), dt)


def expand(
    f: Callable[[Array], Any] | Any, level: int, wavelet: Any = "haar", dt: float | None = None
) -> Expansion:
    """Return the expansion of a function on 0 <= t < 1 at level J.

    Args:
        f: A function of an array of times, or the heights of steps of equal width.
        level: J, the level of detail. The expansion has 2^J coefficients.
        wavelet: The name of a wavelet, such as "haar", or the taps of its lowpass filter.
        dt: Take each integral as dt times the sum over t = 0, dt, 2 dt, .... Without it the
            integrals are Gauss-Legendre sums over 4096 or more pieces that no step cuts.
    """
    count = 1 << wavelets.whole_number("level", level, 0, 16)
    h0 = wavelets.normalized(wavelet)
    steps = np.ones(1) if callable(f) else real_numbers("f", f).ravel()
    if dt is None:
        # Haar's phi is constant between integers. The others are rough, and need finer pieces.
        pieces_per_shift = 1 if len(h0) == 2 else 64
        t, spans = _gauss_legendre_rule(max(4096, count * pieces_per_shift), len(steps))
    else:
        t, spans = _rectangle_rule(checked("dt", params.between(1 / _MOST_POINTS, 1), dt))
    if len(t) * (len(h0) - 1) > _MOST_POINTS:
        raise FlowError("the integrals would take too many points", "Lower the level or raise dt.")
    if callable(f):
        values = real_numbers("f(t)", f(t))
    else:
        values = steps[np.minimum(np.round(t * len(steps), 9).astype(int), len(steps) - 1)]
    if values.shape not in ((), t.shape):
        raise FlowError(f"f gives {brief(values)}", "Return one value for each time.")
    places, weights = _overlaps(h0, count, t)
    c = np.bincount(places.ravel(), (weights * (values * spans)[:, None]).ravel(), count)
    return Expansion(h0, np.asarray(c, float), dwt(c, h0, int(level)))
