"""The search for short word lengths that reach an SNR. Every verdict is a simulation's."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.fixed.word_placement import Word, coefficient_size, parts, raws

Lengths = dict[Word, int]
#: Gives the SNR in dB for some word lengths.
Trial = Callable[[Lengths], float]

SHORTEST, LONGEST = 2, 64
#: A larger graph has its words tried in this many bundles.
_BUNDLES = 24
#: While one word's error is measured, the others have this many bits more.
_SPARE = 10


def first_passing(passes: Callable[[int], bool], guess: int, low: int, high: int) -> int | None:
    """Return a number that passes while the one below does not, looking outward from a guess."""
    failed, passed, at, stride = low - 1, high + 1, min(max(guess, low), high), 1
    while passed - failed > 1:
        if passes(at):
            passed = at
        else:
            failed = at
        if failed < low:
            at = max(passed - stride, low)
        else:
            at = min(failed + stride, high) if passed > high else (failed + passed) // 2
        stride *= 2
    return passed if passed <= high else None


def uniform_length(words: list[Word], trial: Trial, target: float) -> int:
    """Return the shortest length that reaches the target when every word has it."""
    shortfall = target - trial(dict.fromkeys(words, 24))
    guess = 24 + math.ceil(shortfall / 6.02) if math.isfinite(shortfall) else 24
    found = first_passing(
        lambda bits: trial(dict.fromkeys(words, bits)) >= target, guess, SHORTEST, LONGEST
    )
    if found is None:
        best = trial(dict.fromkeys(words, LONGEST))
        raise FlowError(
            f"even words of {LONGEST} bits give an SNR of only {best:.1f} dB, not {target:g} dB",
            "Ask for less, or choose a structure that is less sensitive, such as a cascade.",
        )
    return found


def _rounding_power(word: Word, bits: int) -> float:
    """Return a word's squared rounding error, but for a factor that is the same at any length."""
    if not word.values:
        return 4.0**-bits
    frac = coefficient_size(word, bits).frac
    values = np.concatenate([parts(each) for each in word.values.values()])
    return float(np.sum((np.ldexp(np.array(raws(values, frac), float), -frac) - values) ** 2))


def short_lengths(words: list[Word], trial: Trial, target: float, uniform: int) -> Lengths:
    """Return lengths, word by word, that reach the target.

    One simulation for each word shows how much of its rounding error reaches the outputs. From
    that follows an order in which to take bits away, the cheapest first. Simulation finds how far
    down this order one can go, and then which words can still lose a bit.
    """
    size = -(-len(words) // _BUNDLES)
    bundles = [words[k : k + size] for k in range(0, len(words), size)]
    start = min(uniform + 4, LONGEST)

    def lengths(bits: list[int]) -> Lengths:
        return {word: n for bundle, n in zip(bundles, bits, strict=True) for word in bundle}

    def noise(bits: list[int]) -> float:
        return float(10 ** (-max(trial(lengths(bits)), -300) / 10))

    errors = []
    for k, bundle in enumerate(bundles):
        powers = [sum(_rounding_power(w, max(n, 2)) for w in bundle) for n in range(start + 1)]
        # Coefficients that are exact at the uniform length show their weight at a shorter one.
        at = next((n for n in range(uniform, 1, -1) if powers[n] > 1e-24), uniform)
        spare = [at if j == k else min(uniform + _SPARE, LONGEST) for j in range(len(bundles))]
        weight = noise(spare) / powers[at] if powers[at] > 1e-24 or not bundle[0].values else 0
        errors.append([weight * power for power in powers])

    def cheapest_cut(k: int, bits: int) -> tuple[float, int, int]:
        count = sum(word.count for word in bundles[k])
        prices = (((errors[k][n] - errors[k][bits]) / (bits - n), n) for n in range(2, bits))
        price, shorter = min(prices, default=(math.inf, bits))
        return price / count, k, shorter

    path, budget = [[start] * len(bundles)], 10 ** (-target / 10)
    cuts = sorted(cheapest_cut(k, start) for k in range(len(bundles)))
    while cuts[0][0] < math.inf:
        _, k, bits = cuts[0]
        path.append([*path[-1][:k], bits, *path[-1][k + 1 :]])
        heapq.heapreplace(cuts, cheapest_cut(k, bits))
    path.reverse()
    guess = sum(sum(e[n] for e, n in zip(errors, bits, strict=True)) > budget for bits in path)
    found = first_passing(lambda k: trial(lengths(path[k])) >= target, guess, 0, len(path) - 1)
    best = [uniform] * len(bundles) if found is None else path[found]
    for _, k, _ in sorted(cheapest_cut(k, bits) for k, bits in enumerate(best)):
        while best[k] > SHORTEST:
            shorter = [*best[:k], best[k] - 1, *best[k + 1 :]]
            if errors[k][best[k] - 1] > budget or trial(lengths(shorter)) < target:
                break
            best = shorter
    return lengths(best)
