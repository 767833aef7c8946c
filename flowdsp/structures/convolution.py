"""`convolve`: from a long impulse response to a graph that filters by partitioned FFTs.

The response is cut into a short head and partitions that grow (Gardner, 1995). The head is a
transversal filter, so the output has no lag. Each size of partition is one overlap-save stage::

    frame -> fft -> delay line of spectra -> times the partitions' spectra -> sum -> ifft -> unframe

A stage with blocks of B samples has its result B - 1 samples late, so it can serve only the taps
from there on. Shorter blocks serve the taps before.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowdsp.errors import FlowError
from flowdsp.ir import fourier, frames
from flowdsp.ir.values import value
from flowdsp.model import params
from flowdsp.model.generators import Generator
from flowdsp.model.graph import Graph
from flowdsp.model.params import Param
from flowdsp.model.signals import Signal

#: The sizes that a block may have.
_SIZES = tuple(2**bits for bits in range(6, 17))
#: About how long a sample takes, in units of one tap of the head: for the two FFTs of a stage, and
#: for each of its partitions.
_STAGE_COST, _PARTITION_COST = 170, 9
#: A response is taken to be transposed if it has more channels than this and than it has taps.
_MANY_CHANNELS = 64


class Partitions(NamedTuple):
    """`number` pieces of a response, each of `size` taps, from the tap `first` on."""

    first: int
    size: int
    number: int


def partitions(taps: int, latency: int) -> list[Partitions]:
    """Return the stages for a response. The taps before the first stage are the head."""
    choices: list[list[Partitions]] = [[]]
    for size in _SIZES:
        if size <= taps:
            choices.append(_cheapest(max(size - 1 - latency, 0), size, taps, latency))
    return min(choices, key=lambda stages: _cost(stages) + (stages[0].first if stages else taps))


def _cheapest(first: int, size: int, taps: int, latency: int) -> list[Partitions]:
    """Return the best stages for the taps from `first` on, of which the first has this size."""
    choices = [[Partitions(first, size, math.ceil((taps - first) / size))]]
    for next_size in _SIZES:
        # This stage goes on until the next one can be in time.
        number = math.ceil((next_size - 1 - latency - first) / size)
        end = first + number * size
        if next_size >= 4 * size and number > 0 and end < taps:
            choices.append(
                [Partitions(first, size, number), *_cheapest(end, next_size, taps, latency)]
            )
    return min(choices, key=_cost)


def _cost(stages: list[Partitions]) -> float:
    # A longer FFT has more passes, and fits less well in the cache.
    return sum(
        _STAGE_COST * math.log2(size) / 9 + _PARTITION_COST * number for _, size, number in stages
    )


class Convolve(Generator, name="convolve"):
    """An FIR filter by partitioned FFTs, for long responses: `filter` with `b: h`, up to rounding.

    Two lists are a stereo response. They make stereo of a mono signal, and filter each channel of a
    stereo one, if that comes as frames of two: give the graph's input `shape: [2]`.
    """

    may_be_hidden = True
    needs_shapes = True
    h = Param(params.NUMBERS, doc="The impulse response, or a list of them, one for each channel.")
    latency = Param(
        params.integer(0),
        0,
        "How many samples an output may wait for. The samples stay the same, and more is faster.",
    )

    def build(self) -> Graph:
        # The taps are the first axis, as time is in a frame, and the input's own axes follow.
        responses = np.atleast_1d(self.h).T * 1.0
        if responses.ndim > 2:
            raise FlowError("'h' has more than two axes", "Give a list, or a list of lists.")
        if responses.ndim == 2 and responses.shape[1] > max(len(responses), _MANY_CHANNELS):
            raise FlowError(
                f"'h' is {responses.shape[1]} responses, each of length {len(responses)}",
                "Give a row for each channel: transpose it.",
            )
        own_shape = self.shapes[0] if self.shapes else ()
        shape = frames.common_shape(own_shape, responses.shape[1:])
        missing_axes = len(shape) + 1 - responses.ndim
        responses = responses.reshape(len(responses), *[1] * missing_axes, *responses.shape[1:])

        graph = Graph("convolve")
        x = graph.input("x")
        if len(own_shape) < len(shape):
            x = graph.add("reshape", x, shape=[1], name="mono")
        stages = partitions(len(responses), self.latency)
        head = responses[: stages[0].first] if stages else responses
        is_real = not (np.iscomplexobj(responses) or any(self.are_complex))
        terms = [_head(x, head)] if len(head) else []
        terms += [_overlap_save(x, responses, stage, is_real) for stage in stages]
        graph.output("y", graph.add("add", *terms, name="sum") if len(terms) > 1 else terms[0])
        return graph


def _head(x: Signal, taps: NDArray[Any]) -> Signal:
    add = x.graph.add
    line = add("tapped_delay", x, taps=len(taps), name="head_line")
    products = add("gain", line, value=taps, name="head_taps")
    return add("sum", products, axis=0, summation="chain", name="head")


def _overlap_save(x: Signal, responses: NDArray[Any], stage: Partitions, is_real: bool) -> Signal:
    first, size, number = stage
    taps = responses[first : first + number * size]
    pieces = np.zeros((number * size, *taps.shape[1:]), taps.dtype)
    pieces[: len(taps)] = taps
    # The taps of each piece come first, as the transforms want them, and then the pieces again.
    rows = np.moveaxis(pieces.reshape(number, size, *taps.shape[1:]), 1, 0)
    transform = fourier.real_forward if is_real else fourier.forward
    spectra = np.moveaxis(transform(fourier.resized(value(rows), 2 * size)).numbers(), 0, 1)

    def add(kind: str, source: Signal, **settings: Any) -> Signal:
        return x.graph.add(kind, source, name=f"{kind}{size}", **settings)

    # The zeros in front of the signal delay it to the stage's first tap.
    y = add("frame", x, size=2 * size, hop=size, pad=size + first)
    y = add("fft", y, axis=0, one_sided=is_real)
    y = add("tapped_delay", y, taps=number)
    y = add("gain", y, value=spectra)
    y = add("sum", y, axis=0, summation="chain")
    y = add("ifft", y, axis=0, one_sided=is_real)
    # The first half has wrapped round the frame's end, and is dropped.
    return add("unframe", add("slice", y, start=size))
