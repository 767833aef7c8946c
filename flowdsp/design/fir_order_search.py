"""The FIR order search: from a specification to the shortest filter of a method that meets it.

`shortest` starts at the length that fir_estimates.py gives. At each length that it tries, it
designs the `candidates` and measures them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from flowdsp.design import fir_estimates, fir_ideal_response, linear_phase, windows
from flowdsp.design.designed_filter import Design
from flowdsp.design.equiripple import remez
from flowdsp.design.polynomials import Array
from flowdsp.design.specification import Specification, peak_over
from flowdsp.errors import FlowError

#: A filter must keep its limits by this many dB, so that rounding cannot carry it over them.
_SPARE = 1e-7


def shortest(asked: Specification, method: str, window: str | None, beta: float | None) -> Design:
    """Search the odd lengths and then, where they are possible, the shorter even ones."""
    guess = fir_estimates.length(asked, method, window)
    if window:
        longest = fir_estimates.MAX_TAPS
    else:
        # These methods are slow, so the search gives up at a few times the estimate.
        reach = 3 if method == "remez" else 8
        longest = min(fir_estimates.MAX_SOLVED_TAPS, reach * guess + 64)

    def attempt(taps: int) -> Design | None:
        for design in candidates(asked, method, window, beta, taps):
            if asked.is_met(design, _SPARE) and (window or not _overshoots(design, asked)):
                return design
        return None

    best = _search(attempt, range(3, longest + 1, 2), guess, method)
    if best is None:
        raise FlowError(
            f"no filter of up to {longest} taps by the {window or method} "
            f"{'window' if window else 'method'} meets the specification",
            "Ask for less attenuation, more ripple or wider transitions"
            + ("." if window == "kaiser" else ", or use the kaiser window."),
        )
    # A symmetric filter of even length has no gain at fs/2.
    if method in ("remez", "least_squares") and asked.band not in ("highpass", "bandstop"):
        return _search(attempt, range(2, len(best.b), 2), len(best.b), method) or best
    return best


def _search(
    attempt: Callable[[int], Design | None], lengths: range, guess: int, method: str
) -> Design | None:
    """Find a length that passes next to one that fails, then look among the shorter ones.

    From the guess, strides that double go up or down until one length has failed and one has
    passed. Bisection then closes the gap. `failed` and `passed` are indices into `lengths`, and
    lie just outside it until there is such a length.
    """
    tried: dict[int, Design | None] = {}
    failed, passed = -1, len(lengths)
    index = min((guess - lengths.start) // 2, passed - 1)
    stride = max(index // 32, 1)
    while passed - failed > 1:
        tried[index] = attempt(lengths[index])
        if tried[index]:
            passed = index
        else:
            failed = index
        if passed == len(lengths):
            index = min(failed + stride, passed - 1)
        elif failed < 0:
            index = max(passed - stride, 0)
        else:
            index = (failed + passed) // 2
        stride *= 2

    best = tried.get(passed)
    if failed > 0:
        # Look back as far as is affordable, and no further than about a third of the length.
        lowest = max(failed - _lengths_to_look_back(method, lengths[failed]), failed // 3 - 1, 0)
        for index in reversed(range(lowest, failed)):
            if index not in tried:
                best = attempt(lengths[index]) or best
    return best


def _lengths_to_look_back(method: str, taps: int) -> int:
    """Return how many lengths below one that fails are worth trying.

    A longer equiripple filter is never worse than one 2 taps shorter, but other filters may be.
    Each gets a fixed budget of work, divided by how the cost of one design grows with its length.
    """
    if method == "remez":
        return 0
    if method == "window":
        return 500_000 // taps
    if method == "least_squares":
        return 4_000_000 // taps**2
    return 500_000 // taps**2


def candidates(
    asked: Specification, method: str, window: str | None, beta: float | None, taps: int
) -> Iterator[Design]:
    """Yield the method's usual filter of this length, and then any others worth trying."""
    cutoffs = fir_estimates.cutoffs(asked) if window else ()

    def design(b: Array, beta: float | None = None) -> Design:
        return Design(
            linear_phase.without_rounding_noise(b),
            fs=asked.fs,
            band=asked.band,
            method=method,
            specification=asked,
            cutoff=cutoffs,
            window=window,
            beta=beta,
        )

    if window:
        brick_wall = fir_ideal_response.ideal(asked.band, cutoffs, asked.fs)
        ideal = linear_phase.truncated_ideal(brick_wall, taps)
        for each in _betas(asked, window, beta):
            yield design(ideal * windows.window(window, taps, beta=each or 0), each)
    else:
        found = design(_optimal_taps(asked, method, taps, guard=0))
        if _overshoots(found, asked):
            found = design(_optimal_taps(asked, method, taps, guard=1 / _transition_limit(asked)))
        yield found


def _betas(asked: Specification, window: str, beta: float | None) -> list[float | None]:
    """Return the betas to try. Kaiser's formula often falls short, so some aim a few dB higher."""
    if window != "kaiser" or beta is not None:
        return [beta]
    extras = (0, 6, 12, 24) if asked.band == "differentiator" else (0, 0.5, 1.5, 4)
    atten = fir_estimates.kaiser_atten(asked)
    return [fir_estimates.kaiser_beta(atten + extra) for extra in extras]


def _optimal_taps(asked: Specification, method: str, taps: int, guard: float) -> Array:
    """Return a method's taps. `guard` is the weight that holds down the gain between the bands."""
    if method == "remez":
        target = fir_ideal_response.weighted(asked, centred=True, guard=guard)
        b, _ = remez(target, taps, fine=True)
        return b
    if method == "sampling":
        target = fir_ideal_response.weighted(asked)
        criterion = fir_ideal_response.weighted(asked, guard=guard)
        return linear_phase.with_optimal_transition_samples(target, taps, criterion)
    return linear_phase.least_squares(fir_ideal_response.weighted(asked, guard=guard / 8), taps)


def _transition_limit(asked: Specification) -> float:
    """Return the most gain allowed between the bands: 1 dB above the passband's limit."""
    limit = float(10 ** (((asked.ripple or 0) + 1) / 20))
    return limit * math.pi if asked.band == "differentiator" else limit


def _overshoots(design: Design, asked: Specification) -> bool:
    return peak_over(design, asked.transitions) > 1.01 * _transition_limit(asked)
