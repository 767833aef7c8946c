"""The shortest FIR filter of a method that meets a specification, and the textbook's estimates."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from flowdsp.design import fir_ideal_response, linear_phase, windows
from flowdsp.design.coefficients import Array
from flowdsp.design.designed_filter import Design
from flowdsp.design.equiripple import remez
from flowdsp.design.specification import Specification, extreme
from flowdsp.errors import FlowError

#: The longest filter by windowing, and by the methods that solve equations.
MOST_TAPS, MOST_SOLVED_TAPS = 65535, 4095

#: Tan & Jiang's table: taps times transition width over fs, ripple in dB, attenuation in dB.
_WINDOWS = {
    "rectangular": (0.9, 0.7416, 21),
    "hann": (3.1, 0.0546, 44),
    "hamming": (3.3, 0.0194, 53),
    "blackman": (5.5, 0.0017, 74),
}


def cleaned(b: Array) -> Array:
    """Return taps with those that are 0 but for rounding made exactly 0."""
    return np.where(abs(b) < 2e-15 * abs(b).max(), 0.0, b)


def choose_window(asked: Specification) -> str:
    """Return the first window of the table that is good enough, or else Kaiser's."""
    ripple, atten = asked.limits()
    enough = (name for name, (_, r, a) in _WINDOWS.items() if r <= ripple and a >= atten)
    # The table does not bound the relative error near DC that a differentiator is judged by.
    return "kaiser" if asked.band == "differentiator" else next(enough, "kaiser")


def _kaiser_atten(asked: Specification) -> float:
    ripple, atten = asked.limits()
    return max(atten, -20 * math.log10(-math.expm1(-ripple * math.log(10) / 20)))


def kaiser_beta(atten: float) -> float:
    if atten > 50:
        return 0.1102 * (atten - 8.7)
    return float(0.5842 * (atten - 21) ** 0.4 + 0.07886 * (atten - 21)) if atten > 21 else 0.0


def estimate(asked: Specification, method: str, window: str | None) -> int:
    """Return an odd length by rule of thumb: Tan & Jiang's for their windows, else Kaiser's."""
    widths = [(high - low) / asked.fs for low, high in asked.transitions]
    width = min(widths) * (1 if asked.stopband else 2)
    if window in _WINDOWS:
        taps = _WINDOWS[window][0] / width
    elif method == "remez":
        _, passing, stopping = fir_ideal_response.tolerances(asked)
        product = passing * (stopping if asked.stopband else passing)
        taps = (-10 * math.log10(product) - 13) / (14.6 * width) + 1
    else:
        taps = max((_kaiser_atten(asked) - 7.95) / 14.36, 0.9) / width + 1
    length = max(math.ceil(min(taps, 1e15) * (1 - 1e-12)) | 1, 3)
    if length > (most := MOST_TAPS if window else MOST_SOLVED_TAPS):
        raise FlowError(
            f"the transition band is too thin for the {method} method: "
            f"it needs about {length} taps, and {most} is the most",
            "Widen it, lower the sample rate first, or use an IIR filter"
            + ("." if window else " or the kaiser window."),
        )
    return length


def cutoffs(asked: Specification) -> tuple[float, ...]:
    """Return the middle of each transition band."""
    return tuple((p + s) / 2 for p, s in zip(asked.passband, asked.stopband, strict=False))


def candidates(
    asked: Specification, method: str, window: str | None, beta: float | None, taps: int
) -> Iterator[Design]:
    """Yield the method's usual filter of this length, and then any others worth trying."""

    def design(b: Array, beta: float | None = None) -> Design:
        return Design(
            cleaned(b),
            fs=asked.fs,
            band=asked.band,
            method=method,
            specification=asked,
            cutoff=cutoffs(asked) if window else (),
            window=window,
            beta=beta,
        )

    if window:
        ideal = linear_phase.fourier(
            fir_ideal_response.ideal(asked.band, cutoffs(asked), asked.fs), taps
        )
        betas = [beta]
        if window == "kaiser" and beta is None:  # his formula is a fit, often a little short
            extras = (0, 6, 12, 24) if asked.band == "differentiator" else (0, 0.5, 1.5, 4)
            betas = [kaiser_beta(_kaiser_atten(asked) + extra) for extra in extras]
        for each in betas:
            yield design(ideal * windows.window(window, taps, beta=each or 0), each)
    else:
        for guard in (0, 1 / _ceiling(asked)):
            if method == "remez":
                target = fir_ideal_response.weighted(asked, centred=True, guard=guard)
                found = design(remez(target, taps, fine=True)[0])
            elif method == "sampling":
                target = fir_ideal_response.weighted(asked, guard=guard)
                found = design(
                    linear_phase.sampled_freely(fir_ideal_response.weighted(asked), taps, target)
                )
            else:
                target = fir_ideal_response.weighted(asked, guard=guard / 8)
                found = design(linear_phase.least_squares(target, taps))
            if guard or not overshoots(found, asked):
                yield found
                return


def _ceiling(asked: Specification) -> float:
    """Return the most gain allowed between the bands: 1 dB above the passband's limit."""
    top = float(10 ** (((asked.ripple or 0) + 1) / 20))
    return top * (math.pi if asked.band == "differentiator" else 1)


def overshoots(design: Design, asked: Specification) -> bool:
    return extreme(design, asked.transitions) > 1.01 * _ceiling(asked)


def shortest(asked: Specification, method: str, window: str | None, beta: float | None) -> Design:
    """Search the lengths, measuring each filter."""
    guess, most = estimate(asked, method, window), MOST_TAPS if window else MOST_SOLVED_TAPS

    def attempt(taps: int) -> Design | None:
        for design in candidates(asked, method, window, beta, taps):
            if asked.is_met(design, 1e-7) and (window or not overshoots(design, asked)):
                return design
        return None

    most = most if window else min(most, (3 if method == "remez" else 8) * guess + 64)
    best = _search(attempt, range(3, most + 1, 2), guess, method)
    even_fits = asked.band not in ("highpass", "bandstop") and method in ("remez", "least_squares")
    if best and even_fits:
        best = _search(attempt, range(2, len(best.b), 2), len(best.b), method) or best
    if best is None:
        raise FlowError(
            f"no filter of up to {most} taps by the {window or method} "
            f"{'window' if window else 'method'} meets the specification",
            "Ask for less attenuation, more ripple or wider transitions"
            + ("." if window == "kaiser" else ", or use the kaiser window."),
        )
    return best


def _effort(method: str, taps: int) -> int:
    """Return how many lengths below one that fails are worth trying.

    A longer equiripple filter is never worse than one 2 taps shorter, but other filters may be.
    """
    efforts = {"remez": 0, "window": 500_000 // taps, "least_squares": 4_000_000 // taps**2}
    return efforts.get(method, 500_000 // taps**2)


def _search(
    attempt: Callable[[int], Design | None], lengths: range, guess: int, method: str
) -> Design | None:
    """Find a length that passes next to one that fails, then look among the shorter ones."""
    tried: dict[int, Design | None] = {}
    failed, passed = -1, len(lengths)
    place = min((guess - lengths.start) // 2, passed - 1)
    stride = max(place // 32, 1)
    while passed - failed > 1:
        tried[place] = attempt(lengths[place])
        failed, passed = (failed, place) if tried[place] else (place, passed)
        if passed == len(lengths):
            place = min(failed + stride, passed - 1)
        else:
            place = max(passed - stride, 0) if failed < 0 else (failed + passed) // 2
        stride *= 2
    best = tried.get(passed)
    effort = _effort(method, lengths[failed]) if failed > 0 else 0
    for place in range(failed - 1, max(failed - 1 - effort, failed // 3 - 2, -1), -1):
        if place not in tried:
            best = attempt(lengths[place]) or best
    return best
