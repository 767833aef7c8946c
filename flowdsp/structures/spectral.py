"""The window block, and radix-2 FFTs wired from butterflies."""

from __future__ import annotations

import cmath
import math

from flowdsp.design import windows
from flowdsp.errors import FlowError, ShapeError
from flowdsp.ir import frames
from flowdsp.model import params
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import Param
from flowdsp.model.signals import Signal
from flowdsp.primitives.elements import INDEX, with_trailing_axes

_SPELLINGS = params.choice(*windows.NAMES, *windows.ALIASES)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Window(Generator, name="window"):
    """Multiply each frame by a window of its own length: y(n) = w(n) x(n)."""

    needs_shapes = True
    window = Param(_SPELLINGS, "hann", "Which window.")
    periodic = Param(params.FLAG, False, "Use the form whose overlapping copies add up evenly.")
    beta = Param(params.between(0, 700), 8.6, "The shape of a Kaiser window.")
    unit_sum = Param(params.FLAG, False, "Scale it to a sum of 1, so that a DFT reads amplitudes.")
    axis = Param(INDEX, -1, "The axis of the frame along which it lies.")

    def build(self) -> Graph:
        graph = Graph("window")
        x = graph.input("x")
        shape = self.shapes[0] if self.shapes else (1,)
        if not -len(shape) <= self.axis < len(shape):
            raise ShapeError(
                f"its input is {frames.describe(shape)}, which has no axis {self.axis}",
                "Feed it frames, from a frame block.",
            )
        values = windows.window(
            self.window, shape[self.axis], periodic=self.periodic, beta=self.beta
        )
        if self.unit_sum:
            values = values / windows.checked_sum(values)
        later_axes = len(shape) - 1 - self.axis % len(shape)
        values = with_trailing_axes(values, later_axes)
        graph.output("y", graph.add("gain", x, value=values, name="taper", label=self.window))
        return graph


def bit_reversed(size: int) -> list[int]:
    """Return 0 to size - 1 in the order of their mirrored binary digits; `size` is a power of 2."""
    order = [0]
    while len(order) < size:
        order = [2 * k for k in order] + [2 * k + 1 for k in order]
    return order


def _twiddle(power: int, size: int) -> complex:
    """Return exp(-j 2 pi power / size), exactly where it lies on an axis."""
    quarters, rest = divmod(4 * power, size)
    if rest:
        return cmath.exp(-2j * math.pi * power / size)
    return (1.0, complex(0, -1), -1.0, 1j)[quarters % 4]


class Radix2Fft(Generator, name="radix2_fft"):
    """The FFT as its flow graph: log2 N stages of N/2 butterflies, made of adders and gains.

    By decimation in time a butterfly gives p + w q and p - w q, and the inputs enter the lines in
    bit-reversed order. By decimation in frequency it gives p + q and (p - q) w, and the outputs
    leave in that order. The ports are in natural order either way. Line k after stage s is the
    signal `s{s}_{k}`.
    """

    size = Param(params.integer(2, 4096), doc="N, a power of 2.")
    decimation = Param(params.choice("time", "frequency"), "time", "Which form it has.")
    inverse = Param(params.FLAG, False, "Conjugate the twiddles, and divide each output by N.")
    ports = Param(
        params.choice("frames", "scalars"),
        "frames",
        "Frames `x` and `y`, or the scalars `x0`, `x1`, ... and `y0`, `y1`, ....",
    )
    samples = Param(
        params.optional(params.integer(1)), None, "The input's length, if zeros must fill it up."
    )

    def setup(self) -> None:
        if self.size.bit_count() != 1:
            raise FlowError(
                f"a radix-2 FFT cannot have {self.size} points",
                f"Give it size: {1 << self.size.bit_length()} and samples: {self.size}, "
                "or use the fft block, which takes any size.",
            )
        if (self.samples or 0) > self.size:
            raise FlowError(
                f"{self.samples} samples do not fit {self.size} points", "Raise its size."
            )

    def build(self) -> Graph:
        graph = Graph("radix2_fft")
        order = bit_reversed(self.size)
        in_time = self.decimation == "time"
        lines = self.input_lines(graph)
        if in_time:
            lines = [lines[k] for k in order]
        for stage in range(1, self.size.bit_length()):
            # A butterfly joins two lines that lie `half` apart, in a group of 2 * half.
            half = 1 << (stage - 1) if in_time else self.size >> stage
            for top in range(self.size):
                if top % (2 * half) < half:
                    self.butterfly(lines, stage, top, top + half)
        if not in_time:
            lines = [lines[k] for k in order]
        if self.inverse:
            lines = [
                graph.add("gain", y, value=1 / self.size, name=f"scale{k}", label=f"1/{self.size}")
                for k, y in enumerate(lines)
            ]
        if self.ports == "frames":
            graph.output("y", graph.add("join", lines, name="join"))
        else:
            for k, y in enumerate(lines):
                graph.output(f"y{k}", y)
        return graph

    def input_lines(self, graph: Graph) -> list[Signal]:
        count = self.samples or self.size
        if self.ports == "frames":
            split = graph.add("split", graph.input("x"), sizes=[1] * count, name="split")
            lines = [split[f"y{k}"] for k in range(count)]
        else:
            lines = [graph.input(f"x{k}") for k in range(count)]
        zeros = (graph.add("constant", value=0, name=f"zero{k}") for k in range(count, self.size))
        return [*lines, *zeros]

    def butterfly(self, lines: list[Signal], stage: int, top: int, bottom: int) -> None:
        """Replace two lines by what their butterfly makes of them."""
        p, q = lines[top], lines[bottom]
        graph = p.graph
        half = bottom - top
        lower = f"s{stage}_{bottom}"
        power = (top % half) * self.size // (2 * half)
        if self.inverse:
            power = -power
        label = "W" + str(self.size).translate(_SUBSCRIPTS) + str(power).translate(_SUPERSCRIPTS)

        def turned(x: Signal, name: str) -> Signal:
            return graph.add("gain", x, value=_twiddle(power, self.size), name=name, label=label)

        if self.decimation == "time":
            q = turned(q, f"w{stage}_{bottom}")
            lines[top] = graph.add("add", p, q, name=f"s{stage}_{top}")
            lines[bottom] = graph.add("add", p, q.minus, name=lower)
        else:
            lines[top] = graph.add("add", p, q, name=f"s{stage}_{top}")
            lines[bottom] = turned(graph.add("add", p, q.minus, name=f"d{stage}_{bottom}"), lower)
