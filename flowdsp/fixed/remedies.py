"""From a bad result to what would do instead. Each remedy is tried before it is named."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable

from flowdsp.analysis.linear.system import LinearSystem
from flowdsp.errors import FlowError, counted
from flowdsp.fixed.binary_points import Sizing
from flowdsp.fixed.fidelity import LEAST_SNR, Fidelity
from flowdsp.fixed.stimulus import Stimulus, stimulus
from flowdsp.fixed.word_length_search import DB_PER_BIT, first_passing
from flowdsp.fixed.words import LONGEST, Size, Sizes
from flowdsp.structures.filters import realize

#: The structures that suffer least from short numbers, with the arguments that realize them.
_STRUCTURES = {
    "a cascade of direct1 sections": ("cascade", "direct1"),
    "a lattice": ("lattice", "direct2"),
}
#: A filter of a higher order is not realized anew.
_HIGHEST_ORDER = 32
_MOST_HEADROOM = 16
#: However low an SNR is, the search for a length starts as if it were this many dB.
_LOWEST_GUIDING_SNR = -10.0


def likely_length(bits: int, snr: float) -> int:
    """Return a guess at the length that gives a good SNR, when `bits` gave `snr`."""
    shortfall = LEAST_SNR - min(max(snr, _LOWEST_GUIDING_SNR), LEAST_SNR)
    return bits + math.ceil(shortfall / DB_PER_BIT)


def longer_words(
    sizing: Sizing, shortest: int, guess: int, target_snr: float = LEAST_SNR
) -> str | None:
    """Name one length for all words, from `shortest` up, that gives a good result."""
    tried: dict[int, Fidelity] = {}

    def is_good(length: int) -> bool:
        # Fitting is slow, and for the most part makes steps coarser, so the SNR is tried first.
        if sizing.trial(dict.fromkeys(sizing.placement.words, length)) < target_snr:
            return False
        tried[length] = sizing.fidelity(sizing.fit(length))
        faults = tried[length].faults(min(target_snr, LEAST_SNR))
        return not faults and tried[length].snr >= target_snr

    enough = first_passing(is_good, guess, shortest, LONGEST)
    if enough is None:
        return None
    return f"{enough} bits would do{_with_snr(tried[enough])}"


def another_structure(test: Stimulus, shorten: Callable[[Stimulus], Fidelity]) -> str | None:
    """Name a structure in which a recursive filter does well when it is shortened the same way."""
    netlist = test.netlist
    if len(netlist.inputs) != 1 or len(netlist.outputs) != 1:
        return None
    try:
        system = LinearSystem(netlist, None, None, inject=False)
        if system.order > _HIGHEST_ORDER or not system.poles.any():
            return None
    except FlowError:
        return None
    for description, (structure, section) in _STRUCTURES.items():
        # Not every filter has every structure.
        with contextlib.suppress(FlowError):
            graph = realize((system.zeros, system.poles, system.gain), structure, section=section)
            same_data = stimulus(graph, test.data[system.source], None, system.fs)
            if test.noise_inputs:
                same_data = same_data._replace(noise_inputs=["x"])
            fidelity = shorten(same_data)
            if not fidelity.faults():
                return f"{description} would do{_with_snr(fidelity)}"
    return None


def more_headroom(sizing: Sizing, sizes: Sizes) -> str | None:
    """Name the further integer bits with which the test data no longer overflows."""

    def is_enough(extra: int) -> bool:
        wider = {
            word: Size(sizes[word].bits, sizes[word].integer_bits + extra)
            for word in sizing.inner_signals
        }
        return not sizing.verdict(sizes | wider).overflowing

    extra = first_passing(is_enough, 1, 1, _MOST_HEADROOM)
    return f"{counted(extra, 'more bit')} of headroom would stop that" if extra else None


def problem(faults: str, remedies: list[str | None], otherwise: str) -> str:
    """Return the faults with the remedies that were found, or else with some last advice."""
    found = [remedy for remedy in remedies if remedy]
    return f"{faults}; {', or '.join(found) or otherwise}"


def _with_snr(fidelity: Fidelity) -> str:
    return f" (SNR {fidelity.snr:.0f} dB)" if math.isfinite(fidelity.snr) else ""
