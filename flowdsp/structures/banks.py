"""Analysis and synthesis banks: uniform ones, the two-channel bank, and trees of it."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from flowdsp.design import banks
from flowdsp.design.wavelets import Array, lowpass
from flowdsp.errors import FlowError, warn
from flowdsp.model import params
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import Param
from flowdsp.model.signals import Signal
from flowdsp.structures.wavelets import WAVELET

_BANDS = params.integer(2, banks.MOST_BANDS)
#: A two-channel bank gets a warning if its output has an echo above this share of the signal.
_LOUDEST_ECHO = 0.01
_TAPS = "Of each cosine-modulated filter: a multiple of 2 * bands, by default 16 * bands."


def _analysis_branch(x: Signal, taps: Array, factor: int, name: str) -> Signal:
    passed = x.graph.add("filter", x, b=taps, name=f"h{name}", label=f"H{name}(z)")
    return x.graph.add("downsample", passed, factor=factor, name=f"down{name}")


def _synthesis_branch(band: Signal, taps: Array, factor: int, name: str) -> Signal:
    spread = band.graph.add("upsample", band, factor=factor, name=f"up{name}")
    return band.graph.add("filter", spread, b=taps, name=f"g{name}", label=f"G{name}(z)")


class _FilterBank(Generator):
    keeps_rate = False


class _Packable(_FilterBank):
    packed = Param(params.FLAG, False, "Carry all the bands in one frame, not on a port each.")

    def with_band_outputs(self, graph: Graph, bands: Mapping[str, Signal]) -> Graph:
        if self.packed:
            bands = {"y": graph.add("stack", *bands.values(), name="multiplex")}
        for name, signal in bands.items():
            graph.output(name, signal)
        return graph

    def band_inputs(self, graph: Graph, factors: Mapping[str, int]) -> dict[str, Signal]:
        if not self.packed:
            return {name: graph.input(name, rate=f"fs / {m}") for name, m in factors.items()}
        frame = graph.input("x", rate=f"fs / {len(factors)}")
        parts = graph.add("split", frame, sizes=[1] * len(factors), name="demultiplex")
        return {name: parts[f"y{k}"] for k, name in enumerate(factors)}


class _Uniform(_Packable):
    bands = Param(params.optional(_BANDS), None, "M, for a cosine-modulated bank.")
    taps = Param(params.optional(params.integer(1)), None, _TAPS)
    filters = Param(params.optional(params.MATRIX), None, "Instead: a row of taps for each band.")

    def rows(self, synthesis: bool) -> Array:
        """Return the analysis or the synthesis filters, a row for each band."""
        if self.filters is None and self.bands:
            h, g = banks.cosine_modulated(self.bands, self.taps)
            return g if synthesis else h
        if self.filters is None or self.bands or self.taps:
            raise FlowError(
                "it needs either 'bands' or 'filters'",
                "Give one of them; 'taps' goes with 'bands'.",
            )
        return self.filters


class UniformAnalysis(_Uniform, name="uniform_analysis"):
    """Split a signal into M equal bands, each by an FIR filter and a downsampler.

    The outputs x0, x1, ... run at fs/M. Band k covers k fs/2M to (k + 1) fs/2M, and its spectrum
    is mirrored if k is odd.
    """

    outputs = ("x0", "x1")

    def build(self) -> Graph:
        graph = Graph("uniform_analysis")
        rows = self.rows(synthesis=False)
        x = graph.input("x")
        bands = {f"x{k}": _analysis_branch(x, h, len(rows), str(k)) for k, h in enumerate(rows)}
        return self.with_band_outputs(graph, bands)


class UniformSynthesis(_Uniform, name="uniform_synthesis"):
    """Join the M equal bands x0, x1, ...: upsample and filter each, and add."""

    inputs = ("x0", "x1")

    def build(self) -> Graph:
        graph = Graph("uniform_synthesis")
        rows = self.rows(synthesis=True)
        bands = self.band_inputs(graph, {f"x{k}": len(rows) for k in range(len(rows))})
        parts = [
            _synthesis_branch(bands[f"x{k}"], g, len(rows), str(k)) for k, g in enumerate(rows)
        ]
        graph.output("y", graph.add("add", parts, name="sum"))
        return graph


class _CosineBank(_FilterBank):
    bands = Param(_BANDS, 32, "M, the number of equal bands.")
    taps = Param(params.optional(params.integer(1)), None, _TAPS)

    def setup(self) -> None:
        p = banks.prototype(self.bands, self.taps)
        period = 2 * self.bands
        # The cosines repeat every 2M samples with the opposite sign, which goes into the window.
        self.window = p * (-1.0) ** (np.arange(len(p)) // period) / np.sqrt(self.bands)
        self.matrix = banks.modulation(self.bands, len(p), -1)[:, :period]


class CosineAnalysis(_CosineBank, name="cosine_analysis"):
    """Split a signal into M equal bands, as `uniform_analysis` does, in fast polyphase form.

    It gives a frame of the M bands at fs/M, for about taps/M + 2M products an input sample.
    """

    def build(self) -> Graph:
        graph = Graph("cosine_analysis")
        taps = len(self.window)
        v = graph.add("frame", graph.input(), size=taps, hop=self.bands, pad=taps - 1, name="line")
        v = graph.add("gain", v, value=self.window, name="window", label="p(n)")
        v = graph.add("reshape", v, shape=[-1, 2 * self.bands], name="periods")
        v = graph.add("sum", v, axis=0, name="fold")
        cosines = graph.add("constant", value=self.matrix, name="cosines")
        graph.output("y", graph.add("dot", cosines, v, name="modulate"))
        return graph


class CosineSynthesis(_CosineBank, name="cosine_synthesis"):
    """The inverse of `cosine_analysis`. The two together delay a signal by taps - 1 samples."""

    def build(self) -> Graph:
        graph = Graph("cosine_synthesis")
        window = self.window * self.bands
        cosines = graph.add("constant", value=self.matrix.T, name="cosines")
        v = graph.add("dot", cosines, graph.input(rate=f"fs / {self.bands}"), name="modulate")
        v = graph.add(
            "gain", v, value=window.reshape(-1, 2 * self.bands), name="window", label="p(n)"
        )
        v = graph.add("reshape", v, shape=-1, name="unfold")
        graph.output("y", graph.add("overlap_add", v, hop=self.bands, name="overlap"))
        return graph


class _TwoChannel(_FilterBank):
    filter = Param(WAVELET, "CQF8", "CQF8, CQF16, a wavelet's name, or the lowpass taps h0.")


class QmfAnalysis(_TwoChannel, name="qmf_analysis"):
    """Split a signal into the halves `low` and `high`, at fs/2, by conjugate quadrature filters."""

    outputs = ("low", "high")

    def build(self) -> Graph:
        graph = Graph("qmf_analysis")
        bank = banks.qmf(self.filter)
        x = graph.input("x")
        graph.output("low", _analysis_branch(x, bank.h0, 2, "0"))
        graph.output("high", _analysis_branch(x, bank.h1, 2, "1"))
        return graph


class QmfSynthesis(_TwoChannel, name="qmf_synthesis"):
    """Join `low` and `high`. After `qmf_analysis` with N taps, y(n) = x(n - N + 1)."""

    inputs = ("low", "high")

    def build(self) -> Graph:
        graph = Graph("qmf_synthesis")
        bank = banks.qmf(self.filter)
        echo = abs(bank.autocorrelation[2::2]).max(initial=0) * bank.gain
        if echo > _LOUDEST_ECHO:
            warn(
                "this filter does not reconstruct: its autocorrelation at an even lag is "
                f"{echo:.2g} of that at lag 0. Use an orthogonal one, such as CQF8."
            )
        low = _synthesis_branch(graph.input("low", rate="fs / 2"), bank.g0, 2, "0")
        high = _synthesis_branch(graph.input("high", rate="fs / 2"), bank.g1, 2, "1")
        y = graph.add("add", low, high, name="sum")
        if bank.gain != 1:
            y = graph.add("gain", y, value=bank.gain, name="gain")
        graph.output("y", y)
        return graph


class TreeDelay(_TwoChannel, name="tree_delay"):
    """The delay of a signal that a tree splits and joins: (N - 1)(2^levels - 1) samples."""

    is_inner_part = True
    keeps_rate = True
    levels = Param(params.integer(0, 16), 1, "How many splits follow one another.")

    def build(self) -> Graph:
        graph = Graph("tree_delay")
        graph.output("y", graph.input().delay(_tree_delay(self.filter, self.levels), name="line"))
        return graph


def _tree_delay(filter: Any, levels: int) -> int:
    return (len(lowpass(filter)) - 1) * ((1 << levels) - 1)


class _Tree(_Packable, _TwoChannel):
    levels = Param(params.integer(1, 16), 2, "How many splits follow one another.")
    tree = Param(
        params.choice("binary", "dyadic"),
        "binary",
        "A binary tree splits every band again, and a dyadic one only the lowest.",
    )

    def setup(self) -> None:
        if self.tree == "dyadic" and self.packed:
            raise FlowError(
                "the bands of a dyadic tree have different rates, so no frame can hold them",
                "Give it packed: false.",
            )
        if self.tree == "binary" and 2**self.levels > banks.MOST_BANDS:
            raise FlowError(
                f"a binary tree may have {banks.MOST_BANDS} bands at most", "Use fewer levels."
            )
        letters = "L" if self.tree == "dyadic" else "LH"
        # A signal is named by its path from the root: a fork is split again, and a leaf is a band.
        self.forks: list[str] = []
        for level in range(self.levels):
            self.forks += ["".join(path) for path in itertools.product(letters, repeat=level)]
        children = {fork + side for fork in self.forks for side in "LH"}
        self.leaves = sorted(children - set(self.forks), reverse=True)


class TreeAnalysis(_Tree, name="tree_analysis"):
    """A tree of `qmf_analysis` splits. A band is named by its path, with the first split first.

    Two binary levels give LL, LH, HL and HH; as H is mirrored, HL is the top quarter. Three dyadic
    levels give the octaves LLL, LLH, LH and H.
    """

    outputs = ("LL", "LH", "HL", "HH")

    def build(self) -> Graph:
        graph = Graph("tree_analysis")
        bands = {"": graph.input("x")}
        for fork in self.forks:
            split = graph.add("qmf_analysis", bands[fork], filter=self.filter, name=f"split{fork}")
            bands[fork + "L"], bands[fork + "H"] = split["low"], split["high"]
        return self.with_band_outputs(graph, {name: bands[name] for name in self.leaves})


class TreeSynthesis(_Tree, name="tree_synthesis"):
    """The inverse of `tree_analysis`, (N - 1)(2^levels - 1) samples late with N taps.

    In a dyadic tree each high band waits for the splits and joins of the low band beside it.
    """

    inputs = ("LL", "LH", "HL", "HH")

    def build(self) -> Graph:
        graph = Graph("tree_synthesis")
        bands = self.band_inputs(graph, {name: 2 ** len(name) for name in self.leaves})
        for fork in reversed(self.forks):
            high = bands[fork + "H"]
            below = self.levels - len(fork) - 1
            if self.tree == "dyadic" and below:
                high = high.delay(_tree_delay(self.filter, below), name=f"wait{fork}H")
            bands[fork] = graph.add(
                "qmf_synthesis", bands[fork + "L"], high, filter=self.filter, name=f"join{fork}"
            )
        graph.output("y", bands[""])
        return graph
