"""From the settings of a waveform coder to its step, its SNR and its bit rate."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from flowdsp.analysis.arguments import checked
from flowdsp.decibels import decibels
from flowdsp.errors import FlowError, brief
from flowdsp.model import params

__all__ = ["Rate", "midtread_snr", "midtread_step", "rate"]


def _positive(name: str, given: Any) -> float:
    return checked(name, params.POSITIVE, given)


def midtread_step(bits: int, x_max: float = 1) -> float:
    """Return the step of midtread PCM, 2 x_max / (2^bits - 1).

    Args:
        bits: The number of bits of each sample.
        x_max: The largest value that the quantizer takes without clipping.
    """
    levels = (1 << checked("bits", params.integer(2, 64), bits)) - 1
    return 2 * _positive("x_max", x_max) / levels


def midtread_snr(bits: int, x_rms: float, x_max: float = 1) -> float:
    """Return the SNR in dB for an error of power step^2 / 12: 10.79 + 20 log10(x_rms / step).

    Args:
        bits: The number of bits of each sample.
        x_rms: The RMS value of the signal.
        x_max: The largest value that the quantizer takes without clipping.
    """
    return float(decibels(math.sqrt(12) * _positive("x_rms", x_rms) / midtread_step(bits, x_max)))


class Rate(NamedTuple):
    """What a coder sends, in `bits_per_second`, and the `ratio` of the source's bits to that."""

    bits_per_second: float
    ratio: float

    def channels(self, link: float) -> int:
        """Return how many such signals fit in a `link` of this many bits a second."""
        # The margin keeps rounding from losing the last channel of a link that is exactly full.
        return math.floor(_positive("link", link) / self.bits_per_second * (1 + 1e-12))


def rate(fs: float, bits: Any, source_bits: float = 16) -> Rate:
    """Return the rate of a coder with `bits` a sample, or a list of them for equal subbands.

    Args:
        fs: The sample rate in Hz.
        bits: The number of bits of each sample.
        source_bits: The number of bits of each sample before coding.
    """
    band_bits = checked("bits", params.VECTOR, bits)
    if np.iscomplexobj(band_bits) or band_bits.min() < 0 or not band_bits.any():
        raise FlowError(f"'bits' cannot be {brief(bits)}", "Give numbers from 0 up, not all 0.")
    mean = float(band_bits.mean())
    return Rate(_positive("fs", fs) * mean, _positive("source_bits", source_bits) / mean)
