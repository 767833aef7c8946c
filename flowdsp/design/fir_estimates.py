"""Rules of thumb for FIR design: from a specification to a window, its beta and a length.

No filter is designed or measured here. fir_order_search.py starts from these estimates. Kaiser's
formulas are written out, since importing `scipy.signal` for them would slow every resampling run.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from flowdsp.decibels import decibels
from flowdsp.design import fir_ideal_response
from flowdsp.design.specification import Specification
from flowdsp.errors import FlowError

#: The longest filter by windowing or sampling, and by the methods that solve equations.
MAX_TAPS = 65535
MAX_SOLVED_TAPS = 4095


class _WindowRating(NamedTuple):
    width: float  # The transition width in cycles a sample, times the number of taps.
    ripple: float  # In dB, as is atten.
    atten: float


#: Tan & Jiang's table of what a filter made with each window reaches.
_RATINGS = {
    "rectangular": _WindowRating(0.9, 0.7416, 21),
    "hann": _WindowRating(3.1, 0.0546, 44),
    "hamming": _WindowRating(3.3, 0.0194, 53),
    "blackman": _WindowRating(5.5, 0.0017, 74),
}


def choose_window(asked: Specification) -> str:
    """Return the first window of the table that is good enough, or else Kaiser's."""
    ripple, atten = asked.limits()
    # The table does not bound the relative error near DC that a differentiator is judged by.
    if asked.band != "differentiator":
        for name, rating in _RATINGS.items():
            if rating.ripple <= ripple and rating.atten >= atten:
                return name
    return "kaiser"


def kaiser_atten(asked: Specification) -> float:
    """Return the tighter of the two limits as an attenuation; a window errs alike in all bands."""
    ripple, atten = asked.limits()
    passband_error = -math.expm1(-ripple * math.log(10) / 20)
    return max(atten, -float(decibels(passband_error)))


def kaiser_beta(atten: float) -> float:
    """Return the beta of the Kaiser window for an attenuation in dB, by Kaiser's formula."""
    if atten > 50:
        return 0.1102 * (atten - 8.7)
    if atten > 21:
        return float(0.5842 * (atten - 21) ** 0.4 + 0.07886 * (atten - 21))
    return 0.0


def length(asked: Specification, method: str, window: str | None) -> int:
    """Return an odd length by rule of thumb: Tan & Jiang's for their windows, else Kaiser's."""
    width = min((high - low) / asked.fs for low, high in asked.transitions)
    if not asked.stopband:
        width *= 2  # The transition runs on into its mirror image beyond 0 or fs/2.
    if window in _RATINGS:
        taps = _RATINGS[window].width / width
    elif method == "remez":
        _, passing, stopping = fir_ideal_response.tolerances(asked)
        product = passing * (stopping if asked.stopband else passing)
        taps = (-10 * math.log10(product) - 13) / (14.6 * width) + 1
    else:
        taps = max((kaiser_atten(asked) - 7.95) / 14.36, 0.9) / width + 1
    count = max(math.ceil(min(taps, 1e15) * (1 - 1e-12)), 3)
    if count % 2 == 0:
        count += 1
    longest = MAX_TAPS if window else MAX_SOLVED_TAPS
    if count > longest:
        raise FlowError(
            f"the transition band is too thin for the {method} method: "
            f"it needs about {count} taps, and {longest} is the most",
            "Widen it, lower the sample rate first, or use an IIR filter"
            + ("." if window else " or the kaiser window."),
        )
    return count


def cutoffs(asked: Specification) -> tuple[float, ...]:
    """Return the middle of each transition band."""
    return tuple((p + s) / 2 for p, s in zip(asked.passband, asked.stopband, strict=False))
