"""The one check on shortened numbers: a system and its short form go in, and what is wrong with
the short form comes out. Fixed point, float32, the CMSIS-DSP tables and the C export all use it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from flowdsp import long_signals
from flowdsp.decibels import decibels
from flowdsp.engine.interface import Array
from flowdsp.fixed.coefficient_error import STABLE_RADIUS, unstable_radius
from flowdsp.fixed.report import Movement
from flowdsp.fixed.stimulus import NOISE_SAMPLES
from flowdsp.fixed.words import peak, real_numbers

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


class MeanSquare:
    """The mean of the squared magnitudes of a signal that comes in chunks; 0 if it has none."""

    def __init__(self) -> None:
        self._total = 0.0
        self._count = 0

    def add(self, samples: Array) -> None:
        with np.errstate(all="ignore"):
            self._total += float(np.sum(abs(samples) ** 2))
        self._count += samples.size

    @property
    def value(self) -> float:
        return self._total / max(self._count, 1)


class _OutputSnr:
    """The SNR of one output that comes in chunks, against the whole of its `ideal` form."""

    def __init__(self, ideal: Array) -> None:
        self.ideal = ideal
        self.done = 0
        self.is_finite = True
        self.signal = MeanSquare()
        self.error = MeanSquare()

    def add(self, samples: Array) -> None:
        wanted = self.ideal[self.done : self.done + len(samples)]
        self.done += len(samples)
        self.is_finite = self.is_finite and bool(np.isfinite(samples).all())
        if self.is_finite:
            # Integers become floats, whose squares do not wrap round.
            a, b = real_numbers(wanted), real_numbers(samples[: len(wanted)])
            self.signal.add(a)
            self.error.add(b - a)
        long_signals.release(self.ideal)

    def in_decibels(self) -> float:
        if not self.is_finite:
            return -math.inf
        if not self.error.value:
            return math.inf
        return float(decibels(math.sqrt(self.signal.value)) - decibels(math.sqrt(self.error.value)))


class Reference:
    """The outputs of a system with long numbers, against which its short forms are measured.

    Attributes:
        names: All the outputs.
        judged: Those that have an SNR, since they are neither silent nor infinite.
    """

    def __init__(self, outputs: Mapping[str, Array]) -> None:
        self.names = list(outputs)
        self.judged = {name: y for name, y in outputs.items() if 0 < peak(y) < math.inf}


class SnrMeter:
    """Takes the outputs of a short form chunk by chunk, and gives their SNRs in dB."""

    def __init__(self, reference: Reference) -> None:
        self._outputs = {name: _OutputSnr(y) for name, y in reference.judged.items()}

    def add(self, chunk: Mapping[str, Array]) -> None:
        for name, output in self._outputs.items():
            output.add(chunk[name])

    def snrs(self) -> dict[str, float]:
        return {name: output.in_decibels() for name, output in self._outputs.items()}

    def worst(self) -> float:
        return min(self.snrs().values(), default=math.inf)


def worst_snr(ideal: Mapping[str, Array], chunks: Iterable[Mapping[str, Array]]) -> float:
    meter = SnrMeter(Reference(ideal))
    for chunk in chunks:
        meter.add(chunk)
    return meter.worst()


def settling_samples(pole_radii: Iterable[float]) -> int:
    """Return a length of test noise in which a filter with these poles reaches its steady state."""
    radius = max((each for each in pole_radii if each < STABLE_RADIUS), default=0.0)
    samples = math.ceil(_TIME_CONSTANTS / (1 - radius))
    return min(max(samples, NOISE_SAMPLES), _LONGEST_TEST)
