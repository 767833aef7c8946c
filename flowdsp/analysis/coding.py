"""Figures of waveform coders that follow from their settings alone."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from flowdsp.errors import FlowError, brief
from flowdsp.model import params
from flowdsp.model.expressions import plain

__all__ = ["Rate", "midtread_snr", "midtread_step", "rate"]


def _positive(name: str, given: Any) -> float:
    return params.read(name, params.POSITIVE, plain(given), {})


def midtread_step(bits: int, x_max: float = 1) -> float:
    """Return the step of midtread PCM, 2 x_max / (2^bits - 1)."""
    levels = (1 << params.read("bits", params.integer(2, 64), plain(bits), {})) - 1
    return 2 * _positive("x_max", x_max) / levels


def midtread_snr(bits: int, x_rms: float, x_max: float = 1) -> float:
    """Return the SNR in dB for an error of power step^2 / 12: 10.79 + 20 log10(x_rms / step)."""
    return 20 * math.log10(math.sqrt(12) * _positive("x_rms", x_rms) / midtread_step(bits, x_max))


class Rate(NamedTuple):
    """What a coder sends, and the compression ratio: the source's bits over the coder's."""

    bits_per_second: float
    ratio: float

    def channels(self, link: float) -> int:
        """Return how many such signals fit in a link of this many bits a second."""
        return math.floor(_positive("link", link) / self.bits_per_second * (1 + 1e-12))


def rate(fs: float, bits: Any, source_bits: float = 16) -> Rate:
    """Return the rate of a coder with `bits` a sample, or a list of them for equal subbands."""
    each = params.read("bits", params.VECTOR, plain(bits), {})
    if np.iscomplexobj(each) or each.min() < 0 or not each.any():
        raise FlowError(f"'bits' cannot be {brief(bits)}", "Give numbers from 0 up, not all 0.")
    mean = float(each.mean())
    return Rate(_positive("fs", fs) * mean, _positive("source_bits", source_bits) / mean)
