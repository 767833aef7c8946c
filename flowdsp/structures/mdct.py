"""The modified discrete cosine transform and its inverse, wired round an FFT."""

from __future__ import annotations

import numpy as np

from flowdsp.design.banks import mdct_windows
from flowdsp.errors import ShapeError
from flowdsp.model import params
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import Param


class _Lapped(Generator):
    needs_shapes = True
    window = Param(params.ANYTHING, "sine", "The analysis window h: sine, vorbis, none or a list.")

    def setup(self) -> None:
        if not self.input_shape:
            raise ShapeError("its input is a scalar", "Feed it frames, from a frame block.")
        self.length = self.input_shape[-1]


class Mdct(_Lapped, name="mdct"):
    """The modified DCT of a windowed frame: N samples on the last axis give N/2 coefficients.

    X(k) = 2 sum x(n) h(n) cos((2 pi/N)(n + 1/2 + N/4)(k + 1/2)). Feed it frames at a hop of N/2.
    """

    def build(self) -> Graph:
        graph = Graph("mdct")
        size = self.length
        h, _ = mdct_windows(self.window, size)
        n, k = np.arange(size), np.arange(size // 2)
        after = 2 * np.exp(-2j * np.pi / size * (0.5 + size / 4) * (k + 0.5))
        v = graph.add("gain", graph.input(), value=h, name="window", label="h(n)")
        v = graph.add("gain", v, value=np.exp(-1j * np.pi * n / size), name="twiddle_in")
        v = graph.add("fft", v, name="fft")
        v = graph.add("slice", v, stop=size // 2, axis=-1, name="lower_half")
        v = graph.add("gain", v, value=after, name="twiddle_out")
        graph.output("y", graph.add("real", v, name="real"))
        return graph


class InverseMdct(_Lapped, name="imdct"):
    """The inverse of `mdct`: N/2 coefficients give N samples, to be overlap-added at a hop of N/2.

    z(n) = (2 f(n)/N) sum X(k) cos((2 pi/N)(n + 1/2 + N/4)(k + 1/2)), where f is the window that
    undoes h and cancels the alias of the next block. For the sine window f = h.
    """

    def build(self) -> Graph:
        graph = Graph("imdct")
        size = 2 * self.length
        _, f = mdct_windows(self.window, size)
        n, k = np.arange(size), np.arange(size // 2)
        shift = 0.5 + size / 4
        before = np.exp(2j * np.pi * shift * k / size)
        after = np.exp(1j * np.pi * (n + shift) / size)
        v = graph.add("gain", graph.input(), value=before, name="twiddle_in")
        v = graph.add("ifft", v, size=size, name="ifft")
        v = graph.add("gain", v, value=2 * after, name="twiddle_out")
        v = graph.add("real", v, name="real")
        graph.output("y", graph.add("gain", v, value=f, name="window", label="f(n)"))
        return graph
