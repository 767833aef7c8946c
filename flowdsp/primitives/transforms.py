"""Fourier, cosine and Hartley transforms of frames, with their inverses."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp.errors import FlowError
from flowdsp.ir import fourier, ops
from flowdsp.ir.values import Value, value
from flowdsp.model import params
from flowdsp.model.blocks import Block, Now
from flowdsp.model.params import Param
from flowdsp.primitives.arithmetic import added_in_order
from flowdsp.primitives.elements import INDICES, along, checked_axis, with_trailing_axes
from flowdsp.primitives.frames import SIZE

Array = NDArray[Any]

_DIRECT = "Work out the defining sum, in N^2 products, instead of using a fast algorithm."
_LONGEST_DIRECT = 4096
#: The weights of a direct sum are found for this many elements at a time, which stay in cache.
_ELEMENTS_AT_ONCE = 64


class _Transform(Block):
    """A linear map along each of some axes. `apply` defines it, for the fast and the direct way."""

    axis = Param(INDICES, -1, "The axis to transform, or a list of axes: [0, 1] for an image.")
    size = Param(
        params.optional(SIZE), None, "N, if the frame is to be padded with zeros or cut to that."
    )
    orthonormal = Param(params.FLAG, False, "Scale it so that it keeps the frame's energy.")
    direct = Param(params.FLAG, False, _DIRECT)

    #: Up to this many points, the defining sum is the fast way too.
    longest_quick_sum = 0

    def setup(self) -> None:
        self._weights: dict[tuple[int, complex, type], Array] = {}

    def apply(self, rows: Value) -> Value:
        """Return the transform of a frame of doubles, along its first axis."""
        raise NotImplementedError

    def sized(self, rows: Value) -> Value:
        return fourier.resized(rows, self.size or len(rows))

    def scaled(self, x: Value, length: int, is_inverse: bool) -> Value:
        if self.orthonormal:
            return x * (1 / math.sqrt(length))
        return x * (1 / length) if is_inverse else x

    def step(self, now: Now, x: Value) -> Value:
        axes = [checked_axis(x, axis) for axis in self.axis]
        if len(set(axes)) < len(axes):
            raise FlowError("it names an axis twice", "Name each once.")
        if len(axes) > 1 and getattr(self, "one_sided", False):
            raise FlowError(
                "a one-sided transform has one axis", "Use a second block for the rest."
            )
        for axis in axes:
            if self.direct:
                x = along(x, axis, self.direct_sum)
            elif max(x.shape[axis], self.size or 0) <= self.longest_quick_sum:
                x = along(ops.floating(x), axis, self.direct_sum)
            else:
                x = along(ops.floating(x), axis, self.apply)
        return x

    def direct_sum(self, rows: Value) -> Value:
        if max(len(rows), self.size or 0) > _LONGEST_DIRECT:
            raise FlowError(
                f"a direct transform takes {_LONGEST_DIRECT} points at most",
                "Give it direct: false.",
            )
        parts: list[tuple[Value, complex]] = [(rows, 1.0)]
        if rows.type.complex:
            parts = [(rows.real, 1 + 0j), (rows.imag, 1j)]
        terms = []
        for part, unit in parts:
            weights = with_trailing_axes(self.weights(len(rows), unit), len(rows.shape) - 1)
            terms.append(ops.total(part[:, None] * weights, 0))
        return added_in_order(terms)

    def weights(self, length: int, unit: complex) -> Array:
        """Return a row for each element: the transform of a frame that has only `unit`, there."""
        key = (length, unit, type(unit))
        if key not in self._weights:
            columns = []
            for first in range(0, length, _ELEMENTS_AT_ONCE):
                count = min(_ELEMENTS_AT_ONCE, length - first)
                columns.append(self.apply(value(np.eye(length, count, -first) * unit)).numbers())
            self._weights[key] = np.concatenate([block.T for block in columns])
        return self._weights[key]


class Fft(_Transform, name="fft"):
    """The DFT by a fast algorithm, for any N: X(k) = sum x(n) exp(-j 2 pi k n / N)."""

    one_sided = Param(params.FLAG, False, "Give only the bins 0 to N/2, of a real frame.")

    def apply(self, rows: Value) -> Value:
        if self.one_sided and rows.type.complex:
            raise FlowError(
                "a complex signal has no one-sided spectrum", "Give it one_sided: false."
            )
        rows = self.sized(rows)
        bins = fourier.real_forward(rows) if self.one_sided else fourier.forward(rows)
        return self.scaled(bins, len(rows), is_inverse=False)


class InverseFft(_Transform, name="ifft"):
    """The inverse DFT by a fast algorithm: x(n) = (1/N) sum X(k) exp(j 2 pi k n / N)."""

    one_sided = Param(
        params.FLAG, False, "Take the bins 0 to N/2, and give a real frame. An odd N needs `size`."
    )

    def apply(self, rows: Value) -> Value:
        if self.one_sided:
            x = fourier.real_backward(rows, self.size or max(2 * len(rows) - 2, 1))
        else:
            x = fourier.backward(self.sized(rows))
        return self.scaled(x, len(x), is_inverse=True)


class Dft(Fft, name="dft"):
    """The DFT as its defining sum: X(k) = sum x(n) exp(-j 2 pi k n / N)."""

    direct = Param(params.FLAG, True, _DIRECT)


class InverseDft(InverseFft, name="idft"):
    """The inverse DFT as its defining sum: x(n) = (1/N) sum X(k) exp(j 2 pi k n / N)."""

    direct = Param(params.FLAG, True, _DIRECT)


class _RealTransform(_Transform):
    """A transform with real weights, which treats the real and the imaginary part alike."""

    longest_quick_sum = 16

    def apply(self, rows: Value) -> Value:
        return self.sized(rows).each(lambda part: self.of_real(Value(part)).re)

    def of_real(self, rows: Value) -> Value:
        raise NotImplementedError


def _orthonormal_scales(rows: Value, first: float) -> Array:
    """Return sqrt(1 / 2N) for each row of a cosine transform, but sqrt(first / 2N) for row 0."""
    squares = np.full(len(rows), 1 / (2 * len(rows)))
    squares[0] *= first
    scales: Array = np.sqrt(squares)
    return with_trailing_axes(scales, len(rows.shape) - 1)


class Dct(_RealTransform, name="dct"):
    """The cosine transform, DCT-II: C(k) = 2 sum x(n) cos(pi k (2n + 1) / 2N)."""

    def of_real(self, rows: Value) -> Value:
        y = fourier.cosine_forward(rows)
        return y * _orthonormal_scales(y, 0.5) if self.orthonormal else y


class InverseDct(_RealTransform, name="idct"):
    """The inverse of `dct`: x(n) = (1/N) sum C(k) cos(pi k (2n + 1) / 2N), with C(0) halved."""

    def of_real(self, rows: Value) -> Value:
        scale = _orthonormal_scales(rows, 2) if self.orthonormal else 1 / (2 * len(rows))
        return fourier.cosine_backward(rows * scale)


class Hartley(_RealTransform, name="hartley"):
    """The Hartley transform: T(k) = sum x(n) (cos + sin)(2 pi k n / N)."""

    is_inverse = False

    def of_real(self, rows: Value) -> Value:
        bins = fourier.forward(rows)
        return self.scaled(bins.real - bins.imag, len(rows), self.is_inverse)


class InverseHartley(Hartley, name="ihartley"):
    """The inverse of `hartley`: the same sum, divided by N."""

    is_inverse = True
