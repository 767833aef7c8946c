"""The parts of a perceptual audio coder: segments, bands of lines, masking and bit allocation."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np

from flowdsp.design.wavelets import Array
from flowdsp.errors import FlowError, ShapeError
from flowdsp.ir import frames
from flowdsp.model import params
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import Param
from flowdsp.model.signals import Signal
from flowdsp.primitives.elements import INDICES

#: The sound pressure level in dB that a sine of amplitude 1 is taken to have.
_FULL_SCALE = 96
#: For how many seconds a sound masks what follows it.
_MEMORY = 0.2
#: It remembers no more blocks than this, however short they are.
_MOST_REMEMBERED = 256
#: The search for a common level takes steps of 256 dB, 128 dB, ..., 1/128 dB.
_SEARCH_STEPS = [2.0**k for k in range(8, -8, -1)]


class _OfVector(Generator):
    needs_shapes = True

    def setup(self) -> None:
        shape = self.input_shape
        if len(shape) != 1:
            raise ShapeError(f"its input is {frames.describe(shape)}", "Feed it a vector.")
        self.size = shape[0]

    def expect(self, size: int, what: str) -> None:
        if self.size != size:
            raise FlowError(
                f"its input has {self.size} values, but its {what} call for {size}",
                "Make them agree.",
            )


def _by_frequency(bands: int, length: int) -> Any:
    """Return the order that reverses the lines of each odd band, which is mirrored."""
    order = np.arange(bands * length).reshape(bands, length)
    order[1::2] = order[1::2, ::-1]
    return order.ravel()


class _Segments(_OfVector):
    is_inner_part = True
    keeps_rate = False
    length = Param(
        params.integer(1, 4096), 12, "How many samples of a subband make a segment.", alias="size"
    )
    mdct = Param(params.FLAG, False, "Whether each segment is turned into spectral lines.")


class ToSegments(_Segments, name="to_segments"):
    """Collect frames of subband samples into one vector: a segment of each band, low bands first.

    With `mdct` each band goes through an orthonormal MDCT over two segments, and the vector holds
    the lines in order of frequency. `from_segments` then gives the samples one segment late.
    """

    def build(self) -> Graph:
        graph = Graph("to_segments")
        pad = self.length if self.mdct else 0
        size = self.length + pad
        v = graph.add("frame", graph.input(), size=size, hop=self.length, pad=pad, name="collect")
        v = graph.add("transpose", v, name="by_band")
        if self.mdct:
            v = graph.add("mdct", v, name="mdct")
            v = graph.add("gain", v, value=size**-0.5, name="orthonormal")
        v = graph.add("reshape", v, shape=-1, name="in_line")
        if self.mdct:
            v = graph.add(
                "permute", v, indices=_by_frequency(self.size, self.length), name="unmirror"
            )
        graph.output("y", v)
        return graph


class FromSegments(_Segments, name="from_segments"):
    """The inverse of `to_segments`: a vector of segments or lines to frames of subband samples."""

    def build(self) -> Graph:
        graph = Graph("from_segments")
        bands = max(self.size // self.length, 1)
        self.expect(bands * self.length, "segments")
        v = graph.input()
        if self.mdct:
            v = graph.add("permute", v, indices=_by_frequency(bands, self.length), name="mirror")
        v = graph.add("reshape", v, shape=[bands, self.length], name="by_band")
        if self.mdct:
            v = graph.add("gain", v, value=math.sqrt(2 * self.length), name="orthonormal")
            v = graph.add("imdct", v, name="imdct")
        v = graph.add("transpose", v, name="by_time")
        graph.output("y", graph.add("overlap_add", v, hop=self.length, name="samples"))
        return graph


def _check_rising(edges: Any) -> None:
    if len(edges) < 2 or np.iscomplexobj(edges) or edges[0] < 0 or np.any(np.diff(edges) <= 0):
        raise FlowError(
            "its edges leave a band empty", "Give two or more edges that rise, from 0 or above."
        )


def _extreme_of(x: Signal, groups: list[range], kind: str) -> Signal:
    """Add the blocks that find the `largest` or the `smallest` in each group of elements."""
    widest = max(map(len, groups))
    order = np.concatenate([np.resize(group, widest) for group in groups])
    gathered = x.graph.add("permute", x, indices=order, name="gather")
    rows = x.graph.add("reshape", gathered, shape=[len(groups), widest], name="by_band")
    return x.graph.add(kind, rows, axis=1, name=kind)


class _Banded(_OfVector):
    is_inner_part = True
    edges = Param(INDICES, doc="The first index of each band, and the index after the last.")

    def setup(self) -> None:
        super().setup()
        _check_rising(self.edges)


class BandPeaks(_Banded, name="band_peaks"):
    """The largest element in each band of a vector: y[k] = max x[edges[k]:edges[k + 1]]."""

    def build(self) -> Graph:
        self.expect(self.edges[-1], "edges")
        graph = Graph("band_peaks")
        groups = [range(start, stop) for start, stop in itertools.pairwise(self.edges)]
        graph.output("y", _extreme_of(graph.input(), groups, "largest"))
        return graph


class BandValues(_Banded, name="band_values"):
    """Repeat the value of each band for all its elements: y[edges[k]:edges[k + 1]] = x[k]."""

    edges = Param(
        INDICES, doc="From 0: the first index of each band, and the index after the last."
    )

    def build(self) -> Graph:
        self.expect(len(self.edges) - 1, "edges")
        if self.edges[0] or self.edges[-1] > 2**22:
            raise FlowError("its edges are out of range", f"Go from 0 to {2**22} at most.")
        graph = Graph("band_values")
        order = np.repeat(range(self.size), np.diff(self.edges))
        graph.output("y", graph.add("permute", graph.input(), indices=order, name="repeat"))
        return graph


def _critical_bandwidth(hertz: Array) -> Array:
    """Return the width in Hz of the ear's critical band at a frequency, by Zwicker's formula."""
    return np.asarray(25 + 75 * (1 + 1.4 * (hertz / 1000) ** 2) ** 0.69)


def _bark(hertz: Array) -> Array:
    """Return a frequency on the Bark scale, by Zwicker's formula."""
    return np.asarray(13 * np.arctan(0.00076 * hertz) + 3.5 * np.arctan((hertz / 7500) ** 2))


def _spreading(barks: Array) -> Array:
    """Return the share of a masker's power that acts this far above it, by Schroeder's formula."""
    return 10 ** ((15.81 + 7.5 * (barks + 0.474) - 17.5 * np.hypot(1, barks + 0.474)) / 10)


def _hearing_threshold(hertz: Array) -> Array:
    """Return the power of a tone that is just heard, by Terhardt's formula, capped at 70 dB."""
    khz = np.maximum(hertz, 20) / 1000
    level = 3.64 * khz**-0.8 - 6.5 * np.exp(-0.6 * (khz - 3.3) ** 2) + 1e-3 * khz**4
    return np.asarray(0.5 * 10 ** ((np.minimum(level, 70) - _FULL_SCALE) / 10))


class MaskingModel(_OfVector, name="masking_model"):
    """The level of noise that a block of audio hides, in each of some bands.

    The block's power spectrum is summed in parts half a Bark wide and spread over their
    neighbours. The mask lies `offset` dB below that, fades by `fade` dB a second for 0.2 s, and
    never falls below the threshold of hearing, with a sine of amplitude 1 at 96 dB SPL. A band
    takes the least mask within it. The output, in dB, is the power of a white noise that just
    reaches that mask.
    """

    edges = Param(params.VECTOR, doc="Of the bands, as fractions of the audio's rate: 0 to 0.5.")
    hop = Param(params.optional(params.integer(1)), None, "Between blocks; by default their size.")
    offset = Param(params.between(-100, 100), 15, "How far the mask lies below a masker, in dB.")
    fade = Param(params.between(0, math.inf), 400, "How fast a mask dies away, in dB a second.")

    def build(self) -> Graph:
        _check_rising(self.edges)
        if self.edges[-1] > 0.5:
            raise FlowError("an edge is above half the rate", "Divide edges in Hz by the rate.")
        rate = self.fs * (self.hop or self.size)
        bins = np.arange(self.size // 2 + 1)
        hertz = bins * rate / self.size
        # `part` gives each bin the number of its half Bark, and `members` has a row for each part.
        _, part = np.unique(np.floor(2 * _bark(hertz)), return_inverse=True)
        members = part == np.arange(part[-1] + 1)[:, None]
        centres = members @ hertz / members.sum(axis=1)
        spread = _spreading(_bark(centres)[:, None] - _bark(centres)) * 10 ** (-self.offset / 10)
        ends = part[np.minimum(self.edges * self.size, bins[-1]).astype(int)]

        graph = Graph("masking_model")
        v = graph.add("window", graph.input(), window="hann", periodic=True, name="window")
        v = abs(graph.add("fft", v, one_sided=True, name="fft"))
        v = graph.add("power", v, name="power")
        # A Hann window keeps 3/8 of the power, and each bin stands for its mirror image too.
        parts = graph.add("constant", value=members * (16 / 3 / self.size**2), name="half_barks")
        v = graph.add("dot", parts, v, name="excitation")
        v = graph.add(
            "dot", graph.add("constant", value=spread, name="spreading"), v, name="spread"
        )
        quiet = graph.add("constant", value=_hearing_threshold(centres), name="quiet")
        ages = np.arange(min(1 + int(_MEMORY * self.fs), _MOST_REMEMBERED))[:, None] / self.fs
        v = graph.add("tapped_delay", v, taps=len(ages), name="recent")
        v = graph.add("gain", v, value=10 ** (-self.fade * ages / 10), name="faded")
        v = graph.add("max", graph.add("largest", v, axis=0, name="strongest"), quiet, name="mask")
        v = graph.add("gain", v, value=rate / 2 / _critical_bandwidth(centres), name="as_white")
        v = _extreme_of(v, [range(a, b + 1) for a, b in itertools.pairwise(ends)], "smallest")
        graph.output("y", graph.add("decibels", v, of="power", name="level"))
        return graph


class BitAllocation(_OfVector, name="bit_allocation"):
    """Share a budget of bits among bands, so that the worst ratio of noise to mask is least.

    The input is each band's ratio of signal to mask in dB, and b bits lower its noise by
    20 log10(2^b - 1) dB. A band gets 0 bits a value, or 2 to `max_bits`: the fewest that bring it
    down to a common level. That level is found by successive approximation, to 1/128 dB; it
    stays above -256 dB, so a band below that gets no bits. The outputs are the bits of each band,
    and how many were `used` in all.
    """

    outputs = ("y", "used")
    budget = Param(params.integer(0), doc="The most bits that a frame may take.")
    widths = Param(INDICES, 1, "How many values a band has: one number, or one for each band.")
    max_bits = Param(params.integer(2, 32), 16, "The most bits a value.")
    side_bits = Param(params.integer(0, 64), 4, "What every band takes to tell its allocation.")
    scale_bits = Param(
        params.integer(0, 64), 6, "What a band with bits takes for its scale factor."
    )

    def cost(self) -> Graph:
        """Return the graph that gives the bits for one level, and their total."""
        graph = Graph("allocate")
        choices = np.array([0, *range(2, self.max_bits + 1)])
        gained = 20 * np.log10(np.maximum(2.0**choices - 1, 1))
        excess = graph.add("add", graph.input("ratios"), graph.input("level").minus, name="excess")
        points = [-1, *gained[:-1]]
        bits = graph.add("lookup", excess, table=choices, points=points, name="bits")
        values = graph.add("gain", bits, value=self.widths, name="values", label="widths")
        sides = [self.side_bits, self.side_bits + self.scale_bits]
        each = graph.add("add", values, graph.add("lookup", bits, table=sides, name="side"))
        graph.output("used", graph.add("sum", each, name="used"))
        graph.output("bits", bits)
        return graph

    def build(self) -> Graph:
        if len(self.widths) > 1:
            self.expect(len(self.widths), "widths")
        if min(self.widths) < 1:
            raise FlowError("a band has no values", "Give widths of 1 or more.")
        least = self.side_bits * self.size
        if self.budget < least:
            raise FlowError(
                f"a budget of {self.budget} bits cannot hold the {least} that tell the allocation",
                "Raise the budget or the bit rate.",
            )
        cost = self.cost()
        trial = self.trial(cost)
        graph = Graph("bit_allocation")
        ratios = graph.input()
        worst = graph.add("largest", ratios, name="worst")
        level = graph.add("clip", worst + 1, low=256, high=math.inf, name="start")
        for number, drop in enumerate(_SEARCH_STEPS, 1):
            level = graph.add(trial, ratios, level, drop=drop, name=f"trial{number}")
        final = graph.add(cost, ratios, level, name="allocate")
        graph.output("y", final["bits"])
        graph.output("used", final["used"])
        return graph

    def trial(self, cost: Graph) -> Graph:
        """Return one step of the search: it lowers the level by `drop` if the budget allows."""
        graph = Graph("trial", params={"drop": 0})
        ratios, level = graph.input("ratios"), graph.input("level")
        drop = graph.add("constant", value="drop", name="drop")
        lower = graph.add("add", level, drop.minus, name="lower")
        used = graph.add(cost, ratios, lower, name="cost")
        fits = graph.add("compare", used, test="<=", threshold=self.budget, name="fits")
        graph.output("y", graph.add("select", fits, lower, level, name="choice"))
        return graph
