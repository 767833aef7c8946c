"""From what a digital link sent and received to its error rate and error vector.

These functions are public as part of `measures`.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from flowdsp.analysis.arguments import Array
from flowdsp.analysis.signal_measures import aligned, correlation, lag, rms
from flowdsp.analysis.tone_measures import samples_of
from flowdsp.errors import FlowError, warn
from flowdsp.model import params

#: Among fewer samples, chance would often match better than the true delay.
_FEWEST_TO_SEARCH = 32
_FIRST_SEARCHED = 30000
#: Unrelated signals seldom correlate by this many standard deviations, at any delay.
_CLEAR_MATCH = 6


def ber(sent: Any, received: Any, delay: int | None = None, skip: int = 0) -> float:
    """Return the share of the bits that arrive wrong. A value above 0 is a 1, and any other a 0.

    Without a `delay`, it takes the one at which the two match best.

    Args:
        sent, received: The sequences at the two ends of the link.
        delay: The number of samples by which the signal follows the reference.
        skip: The number of samples to leave out at the start.
    """
    sent, received = samples_of(sent), samples_of(received)
    levels = np.unique(sent)
    if np.iscomplexobj(sent) or np.iscomplexobj(received) or len(levels) > 2:
        raise FlowError(
            "ber compares bits, but was given symbols",
            "Give the bits before the mapper and after the slicer, or measure symbols with evm.",
        )
    if np.isnan(sent).any() or np.isnan(received).any():
        return math.nan
    if len(levels) == 2 and (levels[0] > 0) == (levels[1] > 0):
        raise FlowError(
            f"ber cannot tell the bits {levels[0]:g} and {levels[1]:g} apart",
            "Only a value above 0 is a 1, so compare both signals with a threshold first.",
        )
    a, b = _matched(samples_of(sent > 0), samples_of(received > 0), delay, skip)
    return float(np.mean(a != b))


def evm(sent: Any, received: Any, delay: int | None = None, skip: int = 0) -> float:
    """Return the RMS error of the received symbols over the RMS value of those sent: 0.1 is 10 %.

    Without a `delay`, it takes the one at which the two match best. Gain and phase count as errors.

    Args:
        sent, received: The sequences at the two ends of the link.
        delay: The number of samples by which the signal follows the reference.
        skip: The number of samples to leave out at the start.
    """
    a, b = _matched(samples_of(sent), samples_of(received), delay, skip)
    if not a.any():
        raise FlowError("the symbols that were sent are all 0", "Give those of the mapper first.")
    return rms(b - a) / rms(a)


def qam_ber(ebn0: float, bits_per_symbol: int = 2) -> float:
    """Return the exact error rate of square QAM with a Gray code, in white noise at `ebn0` dB.

    Two bits a symbol are QPSK, and one is BPSK, which has the same rate.

    Args:
        bits_per_symbol: The number of bits that each symbol carries.
    """
    ebn0 = params.read("ebn0", params.between(-300, 300), ebn0, {})
    bits = params.read("bits_per_symbol", params.integer(1, 12), bits_per_symbol, {})
    if bits > 1 and bits % 2:
        raise FlowError(f"square QAM cannot carry {bits} bits a symbol", "Give an even number.")
    # I and Q err independently, so one axis tells all.
    axis_bits = max(bits // 2, 1)
    levels = 1 << axis_bits
    half_step = math.sqrt(3 * axis_bits * 10 ** (ebn0 / 10) / (levels**2 - 1))

    def beyond(steps: int) -> float:
        """The chance that noise carries a level to one that lies `steps` or more to one side."""
        return math.erfc((2 * steps - 1) * half_step) / 2

    gray = [position ^ (position >> 1) for position in range(levels)]
    wrong_bits = 0.0
    for sent in range(levels):
        for decided in range(sent + 1, levels):
            chance = beyond(decided - sent)
            if decided < levels - 1:
                chance -= beyond(decided - sent + 1)
            wrong_bits += chance * (gray[sent] ^ gray[decided]).bit_count()
    # As many bits are lost to the levels below as to those above.
    return 2 * wrong_bits / (levels * axis_bits)


def _matched(sent: Array, received: Array, delay: int | None, skip: int) -> tuple[Array, Array]:
    """Return the samples that belong together, and warn if the delay that was found is a guess."""
    if delay is not None or min(len(sent), len(received)) < _FEWEST_TO_SEARCH:
        return aligned(sent, received, delay or 0, skip)
    if np.all(sent == sent[0]) or np.all(received == received[0]):
        return aligned(sent, received, 0, skip)
    # The start of a long run nearly always tells the delay, in a small part of the time.
    for searched in (_FIRST_SEARCHED, None):
        found = lag(sent[:searched] - sent.mean(), received[:searched] - received.mean())
        if _is_clear_match(sent[max(-found, 0) :], received[max(found, 0) :]):
            break
    else:
        warn(
            "what was received matches what was sent at no delay. Check that the receiver locks, "
            "run for longer, or give the delay."
        )
    return aligned(sent, received, found, skip)


def _is_clear_match(a: Array, b: Array) -> bool:
    """Return whether two signals are more alike than chance makes them, at any gain and phase."""
    length = min(len(a), len(b))
    a, b = a[:length], b[:length]
    match = abs(correlation(a, b))
    if np.iscomplexobj(a) or np.iscomplexobj(b):
        match = math.hypot(match, correlation(1j * a, b))
    # Too few samples cannot reach that many deviations, but may still be nearly equal.
    return match * math.sqrt(a.size) > _CLEAR_MATCH or (
        match > 0.8 and length >= _FEWEST_TO_SEARCH / 2
    )
