"""From a filter's specification to limits on its magnitude, and whether an H(z) keeps them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from flowdsp.analysis.linear.transfer_function import TransferFunction
from flowdsp.decibels import decibels
from flowdsp.errors import FlowError, brief
from flowdsp.model import params

Band = tuple[float, float]
_NEEDED = ("passband", "stopband", "ripple", "atten")


class Mask(NamedTuple):
    """The passband lies from -ripple to +peak dB, and the stopband below -atten dB.

    Edges are in Hz: one of each for a lowpass or a highpass, and two for a band filter.

    Attributes:
        passband, stopband: The edges in Hz.
        ripple, atten, peak: The limits in dB.
    """

    passband: tuple[float, ...]
    stopband: tuple[float, ...]
    ripple: float
    atten: float
    peak: float

    @classmethod
    def read(cls, written: Any, names: Mapping[str, Any]) -> Mask:
        """Return the mask that a graph declares. Its expressions may use the params in `names`."""
        if not isinstance(written, Mapping) or not all(key in written for key in _NEEDED):
            raise FlowError(f"{brief(written)} is not a mask", f"Give it {', '.join(_NEEDED)}.")

        def edges(key: str) -> tuple[float, ...]:
            return tuple(params.read(key, params.VECTOR, written[key], names).real.tolist())

        passband, stopband = edges("passband"), edges("stopband")
        ripple = params.read("ripple", params.POSITIVE, written["ripple"], names)
        atten = params.read("atten", params.POSITIVE, written["atten"], names)
        peak = params.read("peak", params.REAL, written.get("peak", ripple), names)
        if len(passband) == len(stopband) == 2:
            outer, inner = sorted([passband, stopband])
            fits = outer[0] < inner[0] < inner[1] < outer[1]
        else:
            fits = len(passband) == len(stopband) == 1 and passband != stopband
        if not fits:
            raise FlowError(
                f"the passband {list(passband)} and the stopband {list(stopband)} make no mask",
                "Give one edge of each, or two of each with one pair between the other.",
            )
        return cls(passband, stopband, ripple, atten, peak)

    def bands(self, fs: float) -> tuple[list[Band], list[Band]]:
        """Return the passbands and the stopbands from 0 to fs/2.

        Args:
            fs: The sample rate in Hz.
        """

        def spans(own: tuple[float, ...], other: tuple[float, ...]) -> list[Band]:
            edges = [0.0, *own, fs / 2] if own[0] < other[0] else [*own, fs / 2]
            pairs = zip(edges[::2], edges[1::2], strict=False)
            return [(low, min(high, fs / 2)) for low, high in pairs if low <= fs / 2]

        return spans(self.passband, self.stopband), spans(self.stopband, self.passband)

    def reached(self, system: TransferFunction) -> tuple[float, float, float]:
        """Return the least and the greatest dB in the passband, and the stopband's greatest.

        Args:
            system: The transfer function to check.
        """
        points = int(np.clip(32 * system.order, 4096, 2**18))

        def levels(bands: list[Band]) -> Any:
            if not bands:
                return np.full(1, np.nan)
            f = np.concatenate([np.linspace(low, high, points) for low, high in bands])
            return decibels(system.frequency_response(f), least=1e-20)

        passed, stopped = map(levels, self.bands(system.fs))
        return float(passed.min()), float(passed.max()), float(stopped.max())

    def is_met(self, system: TransferFunction) -> bool:
        """Return whether a system is stable and keeps the limits, to a thousandth of a dB.

        Args:
            system: The transfer function to check.
        """
        low, high, leak = self.reached(system)
        over = np.max([-self.ripple - low, high - self.peak, leak + self.atten])
        return bool(over <= 1e-3) and system.stability == "stable"
