"""What `Op.FFT` computes, step by step, so that every back end gives the same bits.

It is Stockham's form of the FFT, by decimation in frequency. Each pass reads one array and writes
another, and the last leaves the bins in their natural order. A pass of radix r splits each of
`stride` interleaved sequences into r, which are `length` long::

    for p below length, for q below stride:
        a[j] = x[q + stride * (p + length * j)]                       for j below r
        y[q + stride * (k + r * p)] = DFT(a)[k] * twiddle[k, p]       for k below r

Further axes of the frame are only more sequences, so they multiply the first stride.
"""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowdsp.ir.elementary import catalogue

Array = NDArray[np.float64]
#: A real and an imaginary part: arrays, or anything else that adds, subtracts and multiplies.
Pair = tuple[Any, Any]

#: In the order of the passes. A length with any other factor is first made a convolution.
RADICES = (4, 2, 3, 5, 7, 11, 13)


class FftPass(NamedTuple):
    """One pass of a transform.

    Attributes:
        twiddles: The factors for k from 1 on, as ``[k - 1, real or imaginary part, p]``. The last
            pass, whose length is 1, does not multiply by them.
    """

    radix: int
    length: int
    stride: int
    twiddles: Array


def unit_roots(numerators: Any, denominator: int) -> tuple[Array, Array]:
    """Return the cosines and sines of 2 pi times some fractions, exact on the axes."""
    # Whole numbers bring the angle into the first eighth of a turn without any rounding.
    quadrant, rest = np.divmod(4 * (np.asarray(numerators, np.int64) % denominator), denominator)
    is_steep = 2 * rest > denominator
    angle = np.where(is_steep, denominator - rest, rest) / denominator * (np.pi / 2)
    with np.errstate(all="ignore"):
        cos, sin = catalogue.evaluate("cos", angle), catalogue.evaluate("sin", angle)
    cos, sin = (np.where(2 * rest == denominator, np.sqrt(0.5), part) for part in (cos, sin))
    cos, sin = np.where(is_steep, sin, cos), np.where(is_steep, cos, sin)
    # Adding 0 turns each -0.0 into 0.0.
    return (
        np.choose(quadrant, [cos, -sin, -cos, sin]) + 0.0,
        np.choose(quadrant, [sin, cos, -sin, -cos]) + 0.0,
    )


def radices(size: int) -> list[int] | None:
    """Return the radix of each pass, or None if the size has too large a prime factor."""
    found = []
    for radix in RADICES:
        while size % radix == 0:
            found.append(radix)
            size //= radix
    return found if size == 1 else None


@functools.lru_cache(maxsize=32)
def passes(size: int) -> list[FftPass]:
    found = []
    stride = 1
    for radix in radices(size) or ():
        length = size // (stride * radix)
        turns = -np.outer(np.arange(1, radix), np.arange(length))
        twiddles = np.stack(unit_roots(turns, radix * length), axis=1)
        found.append(FftPass(radix, length, stride, twiddles))
        stride *= radix
    return found


def butterfly(a: list[Pair], twiddles: list[Pair] | None) -> list[Pair]:
    """Return the DFT of a few values, with all bins but the first times their twiddle factors."""
    if len(a) == 2:
        bins = [_plus(a[0], a[1]), _minus(a[0], a[1])]
    elif len(a) == 4:
        even, odd = _plus(a[0], a[2]), _plus(a[1], a[3])
        first, third = _turned_both_ways(_minus(a[0], a[2]), _minus(a[1], a[3]))
        bins = [_plus(even, odd), first, _minus(even, odd), third]
    else:
        bins = _odd_dft(a)
    for k, (cos, sin) in enumerate(twiddles or (), 1):
        re, im = bins[k]
        bins[k] = re * cos - im * sin, re * sin + im * cos
    return bins


def _plus(a: Pair, b: Pair) -> Pair:
    return a[0] + b[0], a[1] + b[1]


def _minus(a: Pair, b: Pair) -> Pair:
    return a[0] - b[0], a[1] - b[1]


def _turned_both_ways(a: Pair, b: Pair) -> tuple[Pair, Pair]:
    """Return a - jb and a + jb."""
    return (a[0] + b[1], a[1] - b[0]), (a[0] - b[1], a[1] + b[0])


def _weighted_sum(values: list[Pair], weights: list[float]) -> Pair:
    terms = [(re * weight, im * weight) for (re, im), weight in zip(values, weights, strict=True)]
    return functools.reduce(_plus, terms)


@functools.cache
def _odd_weights(radix: int) -> tuple[list[list[float]], list[list[float]]]:
    half = np.arange(1, radix // 2 + 1)
    cos, sin = unit_roots(np.outer(half, half), radix)
    return cos.tolist(), sin.tolist()


def _odd_dft(a: list[Pair]) -> list[Pair]:
    """Bins k and -k share their products, as do values j and -j."""
    half = range(1, len(a) // 2 + 1)
    sums = [_plus(a[j], a[-j]) for j in half]
    differences = [_minus(a[j], a[-j]) for j in half]
    bins = [functools.reduce(_plus, sums, a[0])] * len(a)
    for k, cos, sin in zip(half, *_odd_weights(len(a)), strict=True):
        even = _plus(a[0], _weighted_sum(sums, cos))
        bins[k], bins[-k] = _turned_both_ways(even, _weighted_sum(differences, sin))
    return bins


def evaluate(parts: Array) -> Array:
    """Return the transform of known numbers, which lie as ``[real or imaginary part, n, ...]``."""
    x = parts
    for radix, length, _, factors in passes(parts.shape[1]):
        x = x.reshape(2, radix, length, -1)
        twiddles = [(cos, sin) for cos, sin in factors[..., None]] if length > 1 else None
        bins = butterfly([(x[0, j], x[1, j]) for j in range(radix)], twiddles)
        x = np.empty((2, length, radix, x.shape[-1]))
        for k, (re, im) in enumerate(bins):
            x[0, :, k], x[1, :, k] = re, im
    return x.reshape(parts.shape)
