"""From an analog lowpass with its edge at 1 rad/s to a lowpass, highpass, bandpass or bandstop.

`transform` works on the polynomials of H(s), and `AnalogBand` on its roots. Frequencies are in
rad/s.
"""

from __future__ import annotations

import cmath
import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from flowdsp.design import arguments
from flowdsp.design.coefficients import Array, Ratio
from flowdsp.errors import FlowError


class AnalogBand(NamedTuple):
    """Where a filter lies on the analog frequency axis.

    Attributes:
        w0: The edge of a lowpass or highpass, or the centre of a bandpass or bandstop.
        width: The distance between the two edges, or 0 if there is only one.
    """

    band: str
    w0: float
    width: float = 0.0

    @classmethod
    def of(
        cls, band: str, edges: Array, centre: float | None = None, cover: bool = False
    ) -> AnalogBand:
        """Place a band by its passband edges.

        About a given `centre` the two edges are seldom geometrically symmetric, so one is kept and
        mirrored. Tan & Jiang keep the edge that gives the smaller passband. With `cover` the other
        is kept, so that the passband covers both.
        """
        if len(edges) == 1:
            return cls(band, float(edges[0]))
        if centre is None:
            return cls(band, math.sqrt(edges[0] * edges[1]), float(edges[1] - edges[0]))
        widths = abs(edges - centre**2 / edges)
        if band == "bandpass":
            width = widths.max() if cover else widths.min()
        else:
            width = widths.min() if cover else widths.max()
        return cls(band, centre, float(width))

    @property
    def inverts(self) -> bool:
        """Whether the transform begins by putting 1/s for s."""
        return self.band in ("highpass", "bandstop")

    def stop_edge(self, edges: Array) -> float:
        """Return the lowest frequency of the prototype to which any of these edges maps."""
        ratios = abs(edges - self.w0**2 / edges) / self.width if self.width else edges / self.w0
        return float(1 / ratios.max() if self.inverts else ratios.min())

    def map_root(self, root: complex) -> list[complex]:
        """Return the one or two roots that a root of the prototype becomes, the larger first."""
        if self.inverts:
            root = 0 if root == math.inf else 1 / root
        if root == math.inf:
            return [root, 0] if self.width else [root]
        if not self.width:
            return [root * self.w0]
        # Solve s^2 - root width s + w0^2 = 0. The smaller solution comes from the product of the
        # two, since a difference would lose its digits.
        half = root * self.width / 2
        offset = cmath.sqrt(half * half - self.w0**2)
        larger = max(half + offset, half - offset, key=abs)
        return [larger, self.w0**2 / larger]


def transform(
    num: ArrayLike, den: ArrayLike, band: str, w0: float, width: float | None = None
) -> Ratio:
    """Turn a lowpass with its edge at 1 rad/s into a filter with edge, or centre, `w0`.

    Args:
        num, den: The numerator and the denominator of H(s), in descending powers of s.
        band: "lowpass", "highpass", "bandpass" or "bandstop".
        width: The bandwidth of a band filter, in rad/s.
    """
    band = arguments.word("band", band, arguments.BANDS)
    w0 = arguments.number("w0", w0)
    if arguments.edge_count(band) == 1:
        top, bottom = [1.0, 0.0], [0.0, w0]
    else:
        top, bottom = [1.0, 0.0, w0**2], [0.0, arguments.number("width", width), 0.0]
    if band in ("highpass", "bandstop"):
        top, bottom = bottom, top
    num, den = checked_ratio(num, den)
    num, den = substitute(num, den, top, bottom)
    num, den = checked_ratio(num, den)
    return num / den[0], den / den[0]


def checked_ratio(num: Any, den: Any) -> Ratio:
    """Return the polynomials of H(s) as arrays without leading zeros. Neither may be 0."""
    num = arguments.polynomial("num", num)
    den = arguments.polynomial("den", den)
    if not (num.size and den.size):
        raise FlowError(
            "'num' or 'den' is 0", "Give the coefficients of H(s), highest power first."
        )
    return num, den


def substitute(num: Array, den: Array, top: list[float], bottom: list[float]) -> Ratio:
    """Put top/bottom, two polynomials of one length, for s in num/den, and clear the fractions."""
    degree = max(len(num), len(den)) - 1
    # Once the fractions are cleared, s^k has become top^k bottom^(degree - k).
    powers = [
        functools.reduce(np.convolve, [top] * k + [bottom] * (degree - k), np.ones(1))
        for k in range(degree + 1)
    ]
    return num[::-1] @ np.array(powers[: len(num)]), den[::-1] @ np.array(powers[: len(den)])
