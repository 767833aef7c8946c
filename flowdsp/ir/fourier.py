"""Fourier and cosine transforms along the first axis of a frame, all made of one complex FFT.

None of them is scaled, so a transform and its inverse together multiply by the length.
"""

from __future__ import annotations

import functools

import numpy as np

from flowdsp.ir import fft, frames, ops
from flowdsp.ir.values import Value


def _column(numbers: fft.Array, x: Value) -> fft.Array:
    """Return one number for each row of a frame, shaped so that it broadcasts over the row."""
    return numbers.reshape(-1, *[1] * (len(x.shape) - 1))


def _zeros(rows: int, x: Value) -> Value:
    return ops.broadcast(0.0, (rows, *x.shape[1:]))


def resized(x: Value, size: int) -> Value:
    """Cut a frame to `size` rows, or pad it with zeros."""
    if size <= len(x):
        return x[:size]
    return ops.concatenate([x, _zeros(size - len(x), x)])


def _complex_fft(x: Value) -> Value:
    if len(x) == 1:
        return ops.to_complex(x.real, x.imag)
    if fft.radices(len(x)) is None:
        return _by_convolution(x)
    bins = Value(frames.fft(x.real.re, x.imag.re))
    return ops.to_complex(bins[0], bins[1])


@functools.lru_cache(maxsize=8)
def _chirp(size: int) -> tuple[fft.Array, fft.Array]:
    """Return exp(-j pi n^2 / size), and the scaled spectrum of its conjugate, made periodic."""
    cos, sin = fft.unit_roots(-(np.arange(size) ** 2), 2 * size)
    padded = 1 << (2 * size - 2).bit_length()
    response = np.zeros((2, padded))
    response[:, :size] = cos, -sin
    response[:, :-size:-1] = response[:, 1:size]
    return np.array([cos, sin]), fft.evaluate(response) / padded


def _by_convolution(x: Value) -> Value:
    """Bluestein's way: since 2nk = n^2 + k^2 - (k - n)^2, a DFT is a convolution with a chirp."""
    chirp, spectrum = (ops.to_complex(*(_column(part, x) for part in z)) for z in _chirp(len(x)))
    product = _complex_fft(resized(x * chirp, len(spectrum))) * spectrum
    return backward(product)[: len(x)] * chirp


def forward(x: Value) -> Value:
    """Return X(k) = sum x(n) exp(-j 2 pi k n / N)."""
    if x.im is not None:
        return _complex_fft(x)
    half = real_forward(x)
    if len(x) <= 2:
        return half
    return ops.concatenate([half, half[(len(x) - 1) // 2 : 0 : -1].conjugate()])


def backward(x: Value) -> Value:
    """Return x(n) = sum X(k) exp(j 2 pi k n / N)."""
    if x.im is None:
        bins = forward(x)
        return ops.to_complex(bins.real, 0.0 - bins.imag)
    # Exchanging the real and imaginary parts, before and after, turns the other way.
    swapped = _complex_fft(ops.to_complex(x.imag, x.real))
    return ops.to_complex(swapped.imag, swapped.real)


@functools.lru_cache(maxsize=32)
def _half_turn(steps: int) -> tuple[fft.Array, fft.Array]:
    """Return the cosines and sines of pi k / steps, for k below `steps`."""
    return fft.unit_roots(np.arange(steps), 2 * steps)


def real_forward(x: Value) -> Value:
    """Return the bins 0 to N/2 of a real frame. Those that must be real are exactly so."""
    half = len(x) // 2
    if len(x) == 1:
        return _complex_fft(x)
    if len(x) % 2:
        bins = _complex_fft(x)
        return ops.concatenate([bins[:1].real, bins[1 : half + 1]])
    # One transform of half the length takes the even samples as real parts, and the odd ones as
    # imaginary parts. Their two spectra are then told apart by their symmetry.
    z = _complex_fft(ops.to_complex(x[::2], x[1::2]))
    first, last = z[:1].real + z[:1].imag, z[:1].real - z[:1].imag
    if half == 1:
        return ops.to_complex(ops.concatenate([first, last]), 0.0)
    a, b = z[1:], z[:0:-1]
    cos, sin = (_column(part[1:], x) for part in _half_turn(half))
    re = (a.real + b.real + ((a.imag + b.imag) * cos - (a.real - b.real) * sin)) * 0.5
    im = (a.imag - b.imag - ((a.real - b.real) * cos + (a.imag + b.imag) * sin)) * 0.5
    return ops.concatenate([first, ops.to_complex(re, im), last])


def real_backward(bins: Value, size: int) -> Value:
    """Return the real frame of `size` rows that has these bins from 0 to size / 2."""
    half = size // 2
    bins = resized(bins, half + 1)
    if size == 1:
        return bins.real
    if size % 2:
        mirrored = ops.concatenate([bins[:1].real, bins[1:], bins[:0:-1].conjugate()])
        return backward(mirrored).real
    first, last = bins[:1].real, bins[half:].real
    rows = [ops.to_complex(first + last, first - last)]
    if half > 1:
        a, b = bins[1:half], bins[half - 1 : 0 : -1]
        cos, sin = (_column(part[1:], bins) for part in _half_turn(half))
        re = a.real + b.real - ((a.imag + b.imag) * cos + (a.real - b.real) * sin)
        im = a.imag - b.imag + ((a.real - b.real) * cos - (a.imag + b.imag) * sin)
        rows.append(ops.to_complex(re, im))
    z = backward(ops.concatenate(rows))
    return _interleaved(z.real, z.imag)


def _interleaved(even: Value, odd: Value) -> Value:
    return ops.concatenate([even[:, None], odd[:, None]], 1).reshape(-1, *even.shape[1:])


def cosine_forward(x: Value) -> Value:
    """Return C(k) = 2 sum x(n) cos(pi k (2n + 1) / 2N) of a real frame (Makhoul, 1980)."""
    size = len(x)
    if size == 1:
        return x * 2.0
    bins = forward(ops.concatenate([x[::2], x[1::2][::-1]]))
    cos, sin = (_column(2 * part[:size], x) for part in _half_turn(2 * size))
    return bins.real * cos + bins.imag * sin


def cosine_backward(x: Value) -> Value:
    """Return x(n) = 2 sum C(k) cos(pi k (2n + 1) / 2N) of a real frame, with C(0) halved."""
    size = len(x)
    if size == 1:
        return x
    half = size // 2
    a = x[: half + 1]
    b = ops.concatenate([_zeros(1, x), x[::-1][:half]])
    cos, sin = (_column(part[: half + 1], x) for part in _half_turn(2 * size))
    v = real_backward(ops.to_complex(a * cos + b * sin, a * sin - b * cos), size)
    pairs = size - half
    return _interleaved(v[:pairs], v[::-1][:pairs])[:size]
