"""From a target SNR to short word lengths that reach it. Each choice is checked by simulation."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.fixed.words import LONGEST, SHORTEST, Lengths, Word, coefficient_size, raw_integers

#: Gives the SNR in dB for some word lengths.
Trial = Callable[[Lengths], float]

_FIRST_GUESS = 24
DB_PER_BIT = 6.02
#: A larger graph has its words tried in this many bundles.
_BUNDLES = 24
#: Bits are taken away from a length this far above the uniform one.
_START_ABOVE = 4
#: While one word's error is measured, the others have this many bits more.
_SPARE = 10
#: Coefficients with no more squared error than this count as exact.
_EXACT = 1e-24
#: A lower SNR, such as the -inf of an overflow, is taken as this many dB.
_WORST_SNR = -300


def first_passing(passes: Callable[[int], bool], guess: int, low: int, high: int) -> int | None:
    """Return a number that passes while the one below does not, looking outward from a guess.

    The strides double until one number has passed and one has failed. Then it bisects.
    """
    failed, passed = low - 1, high + 1
    at = min(max(guess, low), high)
    stride = 1
    while passed - failed > 1:
        if passes(at):
            passed = at
        else:
            failed = at
        if failed < low:
            at = max(passed - stride, low)
        elif passed > high:
            at = min(failed + stride, high)
        else:
            at = (failed + passed) // 2
        stride *= 2
    return passed if passed <= high else None


def uniform_length(words: list[Word], trial: Trial, target: float) -> int:
    """Return the shortest length that reaches the target when every word has it."""

    def snr(bits: int) -> float:
        return trial(dict.fromkeys(words, bits))

    guess = _FIRST_GUESS
    shortfall = target - snr(guess)
    if math.isfinite(shortfall):
        guess += math.ceil(shortfall / DB_PER_BIT)
    found = first_passing(lambda bits: snr(bits) >= target, guess, SHORTEST, LONGEST)
    if found is None:
        raise FlowError(
            f"even words of {LONGEST} bits give an SNR of only {snr(LONGEST):.1f} dB, "
            f"not {target:g} dB",
            "Ask for less, or choose a structure that is less sensitive, such as a cascade.",
        )
    return found


def short_lengths(words: list[Word], trial: Trial, target: float, uniform: int) -> Lengths:
    """Return lengths, word by word, that reach the target.

    One simulation for each word shows how much of its rounding error reaches the outputs. From
    that follows an order in which to take bits away, the cheapest first. Simulation finds how far
    down this order one can go, and then which words can still lose a bit.
    """
    search = _BundleSearch(words, trial, target, uniform)
    return search.by_word(search.trimmed(search.shortest_candidate()))


class _Cut(NamedTuple):
    """A bundle's shortening to `bits`. Its price is the noise that it adds for each bit saved."""

    price: float
    bundle: int
    bits: int


class _BundleSearch:
    """The search over bundles of words. A choice is a list with one length for each bundle.

    Attributes:
        noise: For each bundle and each length, the noise at the outputs over the signal's power.
        budget: The most noise that the target allows.
    """

    def __init__(self, words: list[Word], trial: Trial, target: float, uniform: int) -> None:
        size = math.ceil(len(words) / _BUNDLES)
        self.bundles = [words[k : k + size] for k in range(0, len(words), size)]
        self.trial = trial
        self.target = target
        self.uniform = uniform
        self.start = min(uniform + _START_ABOVE, LONGEST)
        self.budget = 10 ** (-target / 10)
        self.noise = [self._noise_by_length(k) for k in range(len(self.bundles))]

    def by_word(self, choice: list[int]) -> Lengths:
        lengths: Lengths = {}
        for bundle, bits in zip(self.bundles, choice, strict=True):
            lengths.update(dict.fromkeys(bundle, bits))
        return lengths

    def _passes(self, choice: list[int]) -> bool:
        return self.trial(self.by_word(choice)) >= self.target

    def _noise_by_length(self, k: int) -> list[float]:
        """Measure a bundle's noise at one length, and scale that to all the others."""
        bundle = self.bundles[k]
        powers = [
            sum(_rounding_power(word, max(bits, SHORTEST)) for word in bundle)
            for bits in range(self.start + 1)
        ]
        # Coefficients that are exact at the uniform length show their weight at a shorter one.
        inexact = [bits for bits in range(SHORTEST, self.uniform + 1) if powers[bits] > _EXACT]
        if not inexact and bundle[0].values:
            return [0.0] * len(powers)
        measured_at = max(inexact, default=self.uniform)
        long_words = [min(self.uniform + _SPARE, LONGEST)] * len(self.bundles)
        snr = self.trial(self.by_word(_with_length(long_words, k, measured_at)))
        weight = float(10 ** (-max(snr, _WORST_SNR) / 10)) / powers[measured_at]
        return [weight * power for power in powers]

    def _cheapest_cut(self, k: int, bits: int) -> _Cut:
        noise = self.noise[k]
        prices = [((noise[n] - noise[bits]) / (bits - n), n) for n in range(SHORTEST, bits)]
        price, shorter = min(prices, default=(math.inf, bits))
        return _Cut(price / sum(word.count for word in self.bundles[k]), k, shorter)

    def _candidates(self) -> list[list[int]]:
        """Return the choices that one cheapest cut after another leads to, the shortest first."""
        choices = [[self.start] * len(self.bundles)]
        cuts = sorted(self._cheapest_cut(k, self.start) for k in range(len(self.bundles)))
        while cuts[0].price < math.inf:
            _, k, bits = cuts[0]
            choices.append(_with_length(choices[-1], k, bits))
            heapq.heapreplace(cuts, self._cheapest_cut(k, bits))
        return choices[::-1]

    def _predicted_noise(self, choice: list[int]) -> float:
        return sum(noise[bits] for noise, bits in zip(self.noise, choice, strict=True))

    def shortest_candidate(self) -> list[int]:
        """Return the shortest candidate that passes, or else the uniform length for all."""
        candidates = self._candidates()
        too_noisy = [each for each in candidates if self._predicted_noise(each) > self.budget]
        found = first_passing(
            lambda k: self._passes(candidates[k]), len(too_noisy), 0, len(candidates) - 1
        )
        return [self.uniform] * len(self.bundles) if found is None else candidates[found]

    def trimmed(self, choice: list[int]) -> list[int]:
        """Take single bits from each bundle in turn, for as long as the choice still passes."""
        for _, k, _ in sorted(self._cheapest_cut(k, bits) for k, bits in enumerate(choice)):
            while choice[k] > SHORTEST:
                shorter = _with_length(choice, k, choice[k] - 1)
                if self.noise[k][shorter[k]] > self.budget or not self._passes(shorter):
                    break
                choice = shorter
        return choice


def _with_length(choice: list[int], bundle: int, bits: int) -> list[int]:
    changed = list(choice)
    changed[bundle] = bits
    return changed


def _rounding_power(word: Word, bits: int) -> float:
    """Return a word's squared rounding error, but for a factor that is the same at any length."""
    if not word.values:
        return 4.0**-bits
    frac = coefficient_size(word, bits).frac
    values = word.all_values()
    rounded = np.ldexp(np.array(raw_integers(values, frac), float), -frac)
    return float(np.sum((rounded - values) ** 2))
