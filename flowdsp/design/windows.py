"""From a name and a length to a window, for spectra and for FIR design.

They are closed forms in NumPy, so that a run need not import `scipy.signal`.
"""

from __future__ import annotations

import numbers

import numpy as np
from numpy.typing import NDArray

from flowdsp.errors import FlowError, brief, suggest

__all__ = ["NAMES", "window"]

#: w(n) = a0 - a1 cos(t) + a2 cos(2t) - ..., with t from 0 to 2 pi.
_COSINES = {
    "rectangular": (1.0,),
    "hann": (0.5, 0.5),
    "hamming": (0.54, 0.46),
    "blackman": (0.42, 0.5, 0.08),
    "blackman_harris": (0.35875, 0.48829, 0.14128, 0.01168),
    "flat_top": (0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368),
}
NAMES = (*_COSINES, "triangular", "hann_inner", "sine", "kaiser")
ALIASES = {
    "boxcar": "rectangular",
    "none": "rectangular",
    "bartlett": "triangular",
    "hanning": "hann",
    "blackmanharris": "blackman_harris",
    "flattop": "flat_top",
}


def window(
    name: str, length: int, *, periodic: bool = False, beta: float = 8.6
) -> NDArray[np.float64]:
    """Return a window, symmetric unless it is `periodic`.

    ``triangular`` and ``hann`` begin and end at 0; ``hann_inner`` is a Hann window of two more
    points without those zeros; ``sine`` is sin(pi (n + 1/2) / N).

    Args:
        name: The name of the window, such as "hann" or "kaiser".
        periodic: Give the first `length` points of a window one longer, whose copies overlap
            to a constant.
        beta: The shape of a Kaiser window: 0 is rectangular, and 8.6 is near Blackman.
    """
    spelled = "_".join(str(name).lower().replace("-", " ").split())
    kind = ALIASES.get(spelled, spelled)
    if kind not in NAMES:
        raise FlowError(f"unknown window {brief(name)}", suggest(name, NAMES))
    if not isinstance(length, numbers.Integral) or length < 1:
        raise FlowError(
            f"a window cannot have {brief(length)} points", "Give a whole number, 1 or more."
        )
    if not (isinstance(beta, numbers.Real) and 0 <= beta <= 700):
        raise FlowError(f"beta cannot be {brief(beta)}", "Give a number from 0 to 700.")
    if length == 1:
        return np.ones(1)
    points = length + 1 if periodic else length
    # The distance between the two ends of the continuous window that is sampled.
    if kind == "hann_inner":
        width = points + 1
    elif kind == "sine":
        width = points
    else:
        width = points - 1
    from_centre = np.abs(2 * np.arange(length) - (points - 1)) / width
    if kind == "triangular":
        values = 1 - from_centre
    elif kind == "sine":
        values = np.cos(np.pi / 2 * from_centre)
    elif kind == "kaiser":
        values = np.i0(beta * np.sqrt(1 - from_centre**2)) / np.i0(beta)
    else:
        weights = _COSINES[kind.removesuffix("_inner")]
        values = sum(a * np.cos(np.pi * k * from_centre) for k, a in enumerate(weights))
    return np.asarray(values, np.float64)


def checked_sum(values: NDArray[np.float64]) -> float:
    """Return the sum of a window that amplitudes are to be divided by."""
    total = float(values.sum())
    if abs(total) < 1e-12 * max(np.abs(values).max(), 1e-3):
        raise FlowError(
            f"this window of {len(values)} points adds up to 0",
            "Use more samples, or the rectangular window.",
        )
    return total
