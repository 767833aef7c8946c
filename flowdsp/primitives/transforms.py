"""Fourier, cosine and Hartley transforms of frames, with their inverses."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp.errors import FlowError
from flowdsp.ir import ops
from flowdsp.ir.values import Value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param
from flowdsp.primitives.arithmetic import added_in_order
from flowdsp.primitives.elements import INDICES, along, checked_axis, with_trailing_axes
from flowdsp.primitives.frames import SIZE

Array = NDArray[Any]

_DIRECT = (
    "Work out the defining sum, in N^2 products, instead of calling a fast algorithm. "
    "Only this can be exported as C."
)
_LONGEST_DIRECT = 4096


class _Transform(Block):
    """A linear map along each of some axes. `apply` defines it, for the fast and the direct way."""

    axis = Param(INDICES, -1, "The axis to transform, or a list of axes: [0, 1] for an image.")
    size = Param(
        params.optional(SIZE), None, "N, if the frame is to be padded with zeros or cut to that."
    )
    orthonormal = Param(params.FLAG, False, "Scale it so that it keeps the frame's energy.")
    direct = Param(params.FLAG, False, _DIRECT)

    @property
    def norm(self) -> Any:
        return "ortho" if self.orthonormal else "backward"

    def apply(self, x: Array, axis: int) -> Array:
        raise NotImplementedError

    def step(self, now: Now, x: Value) -> Value:
        axes = [checked_axis(x, axis) for axis in self.axis]
        if len(set(axes)) < len(axes):
            raise FlowError("it names an axis twice", "Name each once.")
        if len(axes) > 1 and getattr(self, "one_sided", False):
            raise FlowError(
                "a one-sided transform has one axis", "Use a second block for the rest."
            )
        for axis in axes:
            x = along(x, axis, self.direct_sum) if self.direct else self.fast(x, axis)
        return x

    def fast(self, x: Value, axis: int) -> Value:
        # One line of zeros shows the length and the type of the result.
        trial = self.apply(np.zeros(x.shape[axis], complex if x.type.complex else float), 0)
        return ops.host(
            functools.partial(self.apply, axis=axis + 1),
            x,
            shape=(*x.shape[:axis], len(trial), *x.shape[axis + 1 :]),
            complex=np.iscomplexobj(trial),
        )

    def direct_sum(self, rows: Value) -> Value:
        if max(len(rows), self.size or 0) > _LONGEST_DIRECT:
            raise FlowError(
                f"a direct transform takes {_LONGEST_DIRECT} points at most",
                "Give it direct: false.",
            )
        # The transform of each unit vector gives the weights of one element.
        units = np.eye(len(rows))
        parts: list[tuple[Value, Array]]
        if rows.type.complex:
            parts = [(rows.real, units + 0j), (rows.imag, units * 1j)]
        else:
            parts = [(rows, units)]
        terms = []
        for part, basis in parts:
            weights = with_trailing_axes(self.apply(basis, 1), len(rows.shape) - 1)
            terms.append(ops.total(part[:, None] * weights, 0))
        return added_in_order(terms)


class Fft(_Transform, name="fft"):
    """The DFT by a fast algorithm, for any N: X(k) = sum x(n) exp(-j 2 pi k n / N)."""

    one_sided = Param(params.FLAG, False, "Give only the bins 0 to N/2, of a real frame.")

    def apply(self, x: Array, axis: int) -> Array:
        if self.one_sided and np.iscomplexobj(x):
            raise FlowError(
                "a complex signal has no one-sided spectrum", "Give it one_sided: false."
            )
        transform = np.fft.rfft if self.one_sided else np.fft.fft
        return transform(x, self.size, axis, self.norm)


class InverseFft(_Transform, name="ifft"):
    """The inverse DFT by a fast algorithm: x(n) = (1/N) sum X(k) exp(j 2 pi k n / N)."""

    one_sided = Param(
        params.FLAG, False, "Take the bins 0 to N/2, and give a real frame. An odd N needs `size`."
    )

    def apply(self, x: Array, axis: int) -> Array:
        if self.one_sided:
            return np.fft.irfft(x, self.size or max(2 * x.shape[axis] - 2, 1), axis, self.norm)
        return np.fft.ifft(x, self.size, axis, self.norm)


class Dft(Fft, name="dft"):
    """The DFT as its defining sum: X(k) = sum x(n) exp(-j 2 pi k n / N)."""

    direct = Param(params.FLAG, True, _DIRECT)


class InverseDft(InverseFft, name="idft"):
    """The inverse DFT as its defining sum: x(n) = (1/N) sum X(k) exp(j 2 pi k n / N)."""

    direct = Param(params.FLAG, True, _DIRECT)


class Dct(_Transform, name="dct"):
    """The cosine transform, DCT-II: C(k) = 2 sum x(n) cos(pi k (2n + 1) / 2N)."""

    def apply(self, x: Array, axis: int) -> Array:
        from scipy.fft import dct

        return np.asarray(dct(x, 2, self.size, axis, self.norm))


class InverseDct(_Transform, name="idct"):
    """The inverse of `dct`: x(n) = (1/N) sum C(k) cos(pi k (2n + 1) / 2N), with C(0) halved."""

    def apply(self, x: Array, axis: int) -> Array:
        from scipy.fft import idct

        return np.asarray(idct(x, 2, self.size, axis, self.norm))


class Hartley(_Transform, name="hartley"):
    """The Hartley transform: T(k) = sum x(n) (cos + sin)(2 pi k n / N)."""

    def apply(self, x: Array, axis: int) -> Array:
        if np.iscomplexobj(x):
            return self.apply(x.real, axis) + 1j * self.apply(x.imag, axis)
        bins = np.fft.fft(x, self.size, axis, self.norm)
        return np.asarray(bins.real - bins.imag)


class InverseHartley(Hartley, name="ihartley"):
    """The inverse of `hartley`: the same sum, divided by N."""

    @property
    def norm(self) -> Any:
        return "ortho" if self.orthonormal else "forward"
