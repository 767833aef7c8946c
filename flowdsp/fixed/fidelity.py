"""The one check on shortened numbers: a system and its short form go in, and what is wrong with
the short form comes out. Fixed point, float32, the CMSIS-DSP tables and the C export all use it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from flowdsp.analysis import measures
from flowdsp.engine.interface import Array
from flowdsp.engine.result import Result
from flowdsp.fixed.coefficient_error import STABLE_RADIUS, unstable_radius
from flowdsp.fixed.report import Movement
from flowdsp.fixed.stimulus import NOISE_SAMPLES
from flowdsp.fixed.words import real_numbers

#: A result with a lower SNR, in dB, is a problem, unless that SNR was asked for.
LEAST_SNR = 30.0
#: At its worst frequency, the response may be off by this many dB more than the SNR allows.
_WORST_FREQUENCY_ALLOWANCE = 10.0
#: Noise drives a filter for this many time constants of its slowest pole, up to so many samples.
_TIME_CONSTANTS, _LONGEST_TEST = 16, 2**18


class Fidelity(NamedTuple):
    """How closely the short form of a system follows the original.

    Attributes:
        snr: That of the worst output on the test data, in dB.
        response_error: The greatest |H_short - H| over the greatest |H|, in dB. It is -inf for a
            system that has no frequency response, or a pole on the unit circle.
        unstable_radius: That of a pole which rounding has put on or outside the unit circle.
        breaks_l1: Whether a system that was scaled never to overflow can do so.
    """

    snr: float
    response_error: float
    unstable_radius: float | None
    breaks_l1: bool = False

    @classmethod
    def of(cls, snr: float, moved: Mapping[str, Movement], breaks_l1: bool = False) -> Fidelity:
        """Return the fidelity that a measured SNR and the movements of the linear paths show."""
        errors = [each.response_error for each in moved.values() if each.radius < STABLE_RADIUS]
        return cls(snr, max(errors, default=-math.inf), unstable_radius(moved), breaks_l1)

    def faults(self, least_snr: float = LEAST_SNR) -> str:
        """Say what is wrong and how badly. A good result gives an empty text."""
        if self.unstable_radius is not None:
            return (
                f"rounding moves a pole to radius {self.unstable_radius:.6g}, so the filter is no "
                "longer stable"
            )
        found = []
        if self.snr == -math.inf:
            found.append("the output is not finite")
        elif self.snr < least_snr:
            found.append(f"the SNR is only {self.snr:.1f} dB")
        if self.response_error > _WORST_FREQUENCY_ALLOWANCE - least_snr:
            percent = 100 * 10 ** (self.response_error / 20)
            found.append(f"the response is off by up to {percent:.0f} % of its peak")
        if self.breaks_l1:
            found.append("rounding errors void the L1 guarantee against overflow")
        return ", and ".join(found)


def output_snrs(
    reference: Mapping[str, Array], result: Result | Mapping[str, Array]
) -> dict[str, float]:
    """Return the SNR of each output in `reference`; one that should be silent has none."""
    snrs = {}
    for name, ideal in reference.items():
        if not ideal.any() or not np.isfinite(ideal).all():
            continue
        if np.isfinite(result[name]).all():
            snrs[name] = measures.snr(real_numbers(ideal), real_numbers(result[name]))
        else:
            snrs[name] = -math.inf
    return snrs


def worst_snr(reference: Mapping[str, Array], result: Result | Mapping[str, Array]) -> float:
    return min(output_snrs(reference, result).values(), default=math.inf)


def settling_samples(pole_radii: Iterable[float]) -> int:
    """Return a length of test noise in which a filter with these poles reaches its steady state."""
    radius = max((each for each in pole_radii if each < STABLE_RADIUS), default=0.0)
    samples = math.ceil(_TIME_CONSTANTS / (1 - radius))
    return min(max(samples, NOISE_SAMPLES), _LONGEST_TEST)
