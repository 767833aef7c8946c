"""Wavelet transforms: the DWT of frames with its inverse, and the continuous transform."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from flowdsp.design import wavelets
from flowdsp.design.wavelets import Array
from flowdsp.errors import FlowError, ShapeError
from flowdsp.ir import frames
from flowdsp.model import params
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import Param
from flowdsp.model.signals import Signal
from flowdsp.primitives.elements import INDICES

WAVELET: params.Kind[Any] = params.Kind("a name or a list of taps", lambda x: x, numeric=False)
_LEVELS = params.optional(params.integer(0, 32))
#: The Mexican hat and the Morlet wavelet are tabulated from t = -6 to 6, this finely.
_HALF_WIDTH = 6
_POINTS_PER_UNIT = 1024


def depth(length: int, levels: int | None) -> int:
    """Return how many levels a frame of this length gets: `levels`, or else all it allows."""
    most = 0
    while length > 0 and length % 2 ** (most + 1) == 0:
        most += 1
    wanted = max(most, 1) if levels is None else levels
    if wanted > most:
        times = "times" if wanted > 1 else "time"
        fix = f"Pad it to a multiple of {2**wanted}"
        if most:
            fix += f", or use levels: {most}"
        raise FlowError(f"a length of {length} cannot be halved {wanted} {times}", f"{fix}.")
    return wanted


class _Pyramid(Generator):
    needs_shapes = True
    wavelet = Param(WAVELET, "haar", "A name such as haar, D4 or db2, or the lowpass taps h0.")
    levels = Param(_LEVELS, None, "How often to split; by default as often as the length allows.")
    axis = Param(INDICES, -1, "The axis to transform, or a list of axes: [1, 0] for an image.")

    def setup(self) -> None:
        self.h0 = wavelets.normalized(self.wavelet)
        self.h1 = wavelets.highpass(self.h0)
        self.shape = self.input_shape
        count = len(self.shape)
        if not count:
            raise ShapeError("its input is a scalar", "Feed it frames, from a frame block.")
        self.axes = [axis % count for axis in self.axis if -count <= axis < count]
        if len(set(self.axes)) < len(self.axis):
            raise FlowError(
                f"{list(self.axis)} are not different axes of {frames.describe(self.shape)}",
                "Name each once; axes count from 0, or back from -1.",
            )
        self.depth = min(depth(self.shape[axis], self.levels) for axis in self.axes)

    def splits(self) -> Iterator[tuple[str, int, int]]:
        """Yield each split, the finest first: a suffix for names, its axis, and a half's length."""
        for level in range(1, self.depth + 1):
            for axis in self.axes:
                suffix = f"{level}_axis{axis}" if len(self.axes) > 1 else str(level)
                yield suffix, axis, self.shape[axis] >> level

    def across(self, detail: Signal, axis: int, suffix: str) -> Signal:
        """Take a detail band through the axes that its level has still to split."""
        rest = self.axes[self.axes.index(axis) + 1 :]
        if not rest:
            return detail
        options: dict[str, Any] = {"wavelet": self.h0, "levels": 1, "axis": rest}
        return detail.graph.add(self.type_name, detail, name=f"across{suffix}", **options)


class Dwt(_Pyramid, name="dwt"):
    """The discrete wavelet transform of a frame, which is taken as periodic.

    A level turns v into c(k) = sum h0(m) v((2k + m) mod n) and d(k), likewise with h1, and c feeds
    the next. The output is [coarsest c, coarsest d, ..., finest d], as long as the input. With
    several axes each level splits them all in turn, and the next splits the lowpass corner.
    """

    def build(self) -> Graph:
        graph = Graph("dwt")
        coarse = graph.input("x")
        details = []

        def half(v: Signal, taps: Array, axis: int, label: str, name: str) -> Signal:
            options: dict[str, Any] = {"coefficients": taps, "reversed": True, "label": label}
            v = graph.add("circular_filter", v, axis=axis, name=f"{name}_filter", **options)
            return graph.add("slice", v, stride=2, axis=axis, name=name, label="↓2")

        for suffix, axis, _ in self.splits():
            v = coarse
            coarse = half(v, self.h0, axis, "h0(-k)", f"c{suffix}")
            detail = half(v, self.h1, axis, "h1(-k)", f"d{suffix}")
            details.append((suffix, axis, self.across(detail, axis, suffix)))
        if len(self.axes) == 1:
            parts = [detail for *_, detail in reversed(details)]
            coarse = graph.add("join", coarse, parts, axis=self.axes[0], name="pack")
        else:
            for suffix, axis, detail in reversed(details):
                coarse = graph.add("join", coarse, detail, axis=axis, name=f"pack{suffix}")
        graph.output("y", coarse)
        return graph


class InverseDwt(_Pyramid, name="idwt"):
    """The inverse of `dwt`: each level upsamples c and d, filters them by h0 and h1, and adds."""

    def build(self) -> Graph:
        graph = Graph("idwt")
        coarse = graph.input("x")
        details = []

        def branch(v: Signal, taps: Array, axis: int, label: str, name: str) -> Signal:
            v = graph.add("insert_zeros", v, axis=axis, name=f"{name}_up", label="↑2")
            options: dict[str, Any] = {"coefficients": taps, "axis": axis, "label": label}
            return graph.add("circular_filter", v, name=f"{name}_filter", **options)

        for suffix, axis, half in self.splits():
            detail = graph.add("slice", coarse, start=half, axis=axis, name=f"d{suffix}")
            coarse = graph.add("slice", coarse, stop=half, axis=axis, name=f"c{suffix}")
            details.append((suffix, axis, self.across(detail, axis, suffix)))
        for suffix, axis, detail in reversed(details):
            low = branch(coarse, self.h0, axis, "h0(k)", f"c{suffix}")
            high = branch(detail, self.h1, axis, "h1(k)", f"d{suffix}")
            coarse = graph.add("add", low, high, name=f"sum{suffix}")
        graph.output("y", coarse)
        return graph


class WaveletMap(Generator, name="wavelet_map"):
    """The time-frequency picture of a `dwt` frame: |d| as a matrix of instants by levels.

    The coarsest level comes first, so at full depth column j holds d_j. Each coefficient fills the
    stretch of time that it stands for. `unframe` turns the rows into a signal.
    """

    needs_shapes = True
    levels = Param(_LEVELS, None, "As in the `dwt` block.")
    instants = Param(
        params.optional(params.integer(1)),
        None,
        "How many rows, by default one a sample; each shows the largest value that it spans.",
    )

    def build(self) -> Graph:
        shape = self.input_shape
        if len(shape) != 1:
            raise ShapeError(
                f"its input is {frames.describe(shape)}", "Feed it the vector of a dwt."
            )
        length, instants = shape[0], self.instants or shape[0]
        if length % instants:
            raise FlowError(
                f"{length} samples do not make {instants} instants", f"Use a divisor of {length}."
            )
        level = np.arange(max(depth(length, self.levels), 1), 0, -1)[:, None]
        # No cell is narrower than two samples, so every other sample will do.
        starts = np.arange(length).reshape(instants, 1, -1)[..., ::2]
        order = (length >> level) + (starts >> level)
        graph = Graph("wavelet_map")
        size = graph.add("abs", graph.input("x"), name="magnitude")
        cells = graph.add("permute", size, indices=order.ravel(), name="cells")
        rows = graph.add("reshape", cells, shape=order.shape, name="rows")
        graph.output("y", graph.add("largest", rows, axis=2, name="picture"))
        return graph


def _mother(wavelet: Any) -> tuple[Array, Array, float]:
    """Return a grid of times, the integral of the wavelet psi up to each, and an offset.

    Sample n stands for the time from n - offset to n + 1 - offset, in sample periods.
    """
    name = params.spelled(wavelet) if isinstance(wavelet, str) else ""
    if name not in ("mexican_hat", "morlet"):
        try:
            t, _, psi = wavelets.cascade(wavelet)
        except FlowError as error:
            if name:
                error.fix += " Here mexican_hat and morlet will do too."
            raise
        return np.append(t, t[-1] + t[1]), np.append(0, np.cumsum(psi) * t[1]), 0.0
    t = np.linspace(-_HALF_WIDTH, _HALF_WIDTH, 2 * _HALF_WIDTH * _POINTS_PER_UNIT + 1)
    middle = (t[1:] + t[:-1]) / 2
    if name == "morlet":
        wave = np.cos(5 * middle)
    else:
        wave = (1 - middle**2) * (16 / (9 * np.pi)) ** 0.25  # scaled to unit energy
    psi = wave * np.exp(-(middle**2) / 2)
    return t, np.append(0, np.cumsum(psi) / _POINTS_PER_UNIT), 0.5


def _cwt_taps(wavelet: Any, scales: Array, fs: float) -> tuple[Array, int]:
    """Return the FIR filter of each scale, and the delay that makes them causal."""
    if scales.dtype.kind == "c" or scales.min() <= 0:
        raise FlowError("a scale is not a number above 0", "Give the scales in seconds.")
    t, integral, offset = _mother(wavelet)
    first, last = (int(np.sign(end) * np.ceil(abs(end) * scales.max() * fs)) for end in t[[0, -1]])
    if (last - first) * len(scales) > 2**22:
        raise FlowError(
            f"{len(scales)} filters of {last - first + 1} taps are too many",
            "Use fewer or smaller scales; they are in seconds.",
        )
    edges = (np.arange(first, last + 2) - offset) / fs / scales[:, None]
    return np.diff(np.interp(edges, t, integral))[:, ::-1] * np.sqrt(scales)[:, None], last


class Cwt(Generator, name="cwt"):
    """The continuous wavelet transform, W(a, b) = integral of x(t) psi((t - b)/a) / sqrt(a) dt.

    The output is a frame with a value for each scale a. Without `align`, b lags by the part of
    the widest wavelet that lies after t = 0: 6 a for mexican_hat and morlet, else (N - 1) a.
    """

    scales = Param(params.VECTOR, doc="The values of a, in seconds.")
    wavelet = Param(WAVELET, "mexican_hat", "mexican_hat, morlet, or any wavelet of `dwt`.")
    align = Param(params.FLAG, False, "Wait for the later samples, so that output n is b = n / fs.")

    def build(self) -> Graph:
        taps, lag = _cwt_taps(self.wavelet, self.scales, self.fs)
        graph = Graph("cwt")
        line = graph.add("tapped_delay", graph.input("x"), taps=taps.shape[1], name="line")
        daughters = graph.add("constant", value=taps, name="wavelets")
        y = graph.add("dot", daughters, line, name="correlate")
        graph.output("y", graph.add("advance", y, length=lag, name="align") if self.align else y)
        return graph
