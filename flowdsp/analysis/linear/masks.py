"""A filter's specification, as the limits that its magnitude must keep."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from flowdsp.analysis.linear.transfer_function import TransferFunction
from flowdsp.errors import FlowError, brief
from flowdsp.model import params

Band = tuple[float, float]
_NEEDED = ("passband", "stopband", "ripple", "atten")


class Mask(NamedTuple):
    """The passband lies from -ripple to +peak dB, and the stopband below -atten dB.

    Edges are in Hz: one of each for a lowpass or a highpass, and two for a band filter.
    """

    passband: tuple[float, ...]
    stopband: tuple[float, ...]
    ripple: float
    atten: float
    peak: float

    @classmethod
    def read(cls, written: Any, names: Mapping[str, Any]) -> Mask:
        if not isinstance(written, Mapping) or not all(key in written for key in _NEEDED):
            raise FlowError(f"{brief(written)} is not a mask", f"Give it {', '.join(_NEEDED)}.")
        passes, stops = (
            tuple(params.read(key, params.VECTOR, written[key], names).real.tolist())
            for key in _NEEDED[:2]
        )
        ripple, atten = (params.read(k, params.POSITIVE, written[k], names) for k in _NEEDED[2:])
        peak = params.read("peak", params.REAL, written.get("peak", ripple), names)
        fits = len(passes) == len(stops) == 1 and passes != stops
        if len(passes) == len(stops) == 2:
            outer, inner = sorted([passes, stops])
            fits = outer[0] < inner[0] < inner[1] < outer[1]
        if not fits:
            raise FlowError(
                f"the passband {list(passes)} and the stopband {list(stops)} make no mask",
                "Give one edge of each, or two of each with one pair between the other.",
            )
        return cls(passes, stops, ripple, atten, peak)

    def bands(self, fs: float) -> tuple[list[Band], list[Band]]:
        """Return the passbands and the stopbands from 0 to fs/2."""

        def spans(own: tuple[float, ...], other: tuple[float, ...]) -> list[Band]:
            edges = [0.0, *own, fs / 2] if own[0] < other[0] else [*own, fs / 2]
            pairs = zip(edges[::2], edges[1::2], strict=False)
            return [(low, min(high, fs / 2)) for low, high in pairs if low <= fs / 2]

        return spans(self.passband, self.stopband), spans(self.stopband, self.passband)

    def reached(self, system: TransferFunction) -> tuple[float, float, float]:
        """Return the least and the greatest dB in the passband, and the stopband's greatest."""
        points = int(np.clip(32 * system.order, 4096, 2**18))

        def levels(bands: list[Band]) -> Any:
            f = [np.linspace(*band, points) for band in bands]
            gains = abs(system.frequency_response(np.concatenate(f))) if f else np.full(1, np.nan)
            return 20 * np.log10(np.maximum(gains, 1e-20))

        passed, stopped = map(levels, self.bands(system.fs))
        return float(passed.min()), float(passed.max()), float(stopped.max())

    def is_met(self, system: TransferFunction) -> bool:
        """Return whether a system is stable and keeps the limits, to a thousandth of a dB."""
        low, high, leak = self.reached(system)
        over = np.max([-self.ripple - low, high - self.peak, leak + self.atten])
        return bool(over <= 1e-3) and system.stability == "stable"
