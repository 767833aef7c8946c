"""The words that the designers know, and checks of their arguments.

A check takes an argument's name and the user's value. It returns the value in one standard type,
or raises a `FlowError` that names the argument.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from flowdsp.design import windows
from flowdsp.errors import FlowError, FrequencyError, brief, suggest

BANDS = ("lowpass", "highpass", "bandpass", "bandstop")
FIR_BANDS = (*BANDS, "differentiator", "hilbert", "arbitrary")
AUDIO_BANDS = ("peak", "low_shelf", "high_shelf", "notch", "allpass")
IIR_BANDS = (*BANDS, *AUDIO_BANDS)
WINDOWS = windows.NAMES
FIR_METHODS = ("window", "sampling", "remez", "least_squares", *WINDOWS)
FAMILIES = ("butterworth", "chebyshev1", "chebyshev2", "elliptic", "bessel")
RIPPLED_PASSBAND = ("chebyshev1", "elliptic")
RIPPLED_STOPBAND = ("chebyshev2", "elliptic")
TRANSFORMS = ("bilinear", "impulse_invariance", "hold", "matched")
IIR_METHODS = (*FAMILIES, *TRANSFORMS, "placement", "biquad", "pade", "shanks")
SCALINGS = ("peak", "unit")

#: The lower bound that makes `number`, whose bounds are strict, accept 0.
JUST_BELOW_ZERO = -1e-300

_SYNONYMS = {
    "low": "lowpass",
    "high": "highpass",
    "bandreject": "bandstop",
    "peaking": "peak",
    **windows.ALIASES,
    "equiripple": "remez",
    "parksmcclellan": "remez",
    "firls": "least_squares",
    "frequencysampling": "sampling",
    "polezero": "placement",
    "butter": "butterworth",
    "ellip": "elliptic",
    "impulseinvariant": "impulse_invariance",
    "zoh": "hold",
    "stepinvariance": "hold",
    "matchedz": "matched",
    "chebyshev": "chebyshev1",
    "cheby1": "chebyshev1",
    "cheby2": "chebyshev2",
}


def known(given: Any, words: Sequence[str]) -> str | None:
    """Return the one of `words` that is meant, or None. Case, hyphens and synonyms are allowed."""
    if not isinstance(given, str):
        return None
    letters = "".join(filter(str.isalnum, given.lower()))
    for candidate in words:
        if letters == candidate.replace("_", "") or _SYNONYMS.get(letters) == candidate:
            return candidate
    return None


def word(name: str, given: Any, words: Sequence[str]) -> str:
    """Check a choice among `words`, and return its standard spelling."""
    found = known(given, words)
    if found is None:
        problem = f"'{name}' is missing" if given is None else f"unknown {name} {brief(given)}"
        raise FlowError(problem, suggest(given, words))
    return found


def number(name: str, given: Any, low: float = 0, high: float = math.inf) -> float:
    """Check a real number strictly between two bounds."""
    if isinstance(given, np.ndarray | np.generic):
        given = given.tolist()
    if isinstance(given, list | tuple) and len(given) == 1:
        given = given[0]
    real = isinstance(given, numbers.Real) and not isinstance(given, bool)
    if not (real and low < given < high and abs(given) < 1e300):
        bounds = []
        if low > -math.inf:
            bounds.append(f"above {low:g}")
        if high < math.inf:
            bounds.append(f"below {high:g}")
        fix = f"Give a number {' and '.join(bounds)}".strip() + "."
        if given is None:
            raise FlowError(f"'{name}' is missing", fix)
        raise FlowError(f"'{name}' cannot be {brief(given)}", fix)
    return float(given)


def limit(name: str, given: Any) -> float:
    """Check a ripple or an attenuation, in dB."""
    if name == "ripple":
        return number(name, given, 1e-9, 100)
    found = number(name, given, 1e-9)
    if found > 300:
        raise FlowError(
            f"'{name}' cannot be {brief(given)}",
            "Give 300 dB or less; 64-bit numbers hold no more.",
        )
    return found


def whole(name: str, given: Any, low: int, high: int) -> int:
    """Check a whole number from `low` to `high`, both included."""
    count = number(name, given, -math.inf) if given is not None else math.nan
    if not (low <= count <= high and count.is_integer()):
        problem = "is missing" if given is None else f"cannot be {brief(given)}"
        raise FlowError(f"'{name}' {problem}", f"Give a whole number from {low} to {high}.")
    return int(count)


def rate(fs: Any) -> float:
    """Check a sample rate, which is 1 if it is not given."""
    return 1.0 if fs is None else number("fs", fs, 1e-30, 1e30)


def reals(name: str, given: Any) -> np.typing.NDArray[np.float64]:
    """Check a number, a list or a list of rows."""
    if given is None:
        raise FlowError(f"'{name}' is missing", "Give it.")
    try:
        array = np.array(given, ndmin=1)
    except ValueError:
        array = np.array([None])
    if array.dtype.kind not in "iuf" or not array.size or not np.isfinite(array).all():
        raise FlowError(f"'{name}' cannot be {brief(given)}", "Give finite real numbers.")
    return array.astype(float)


def polynomial(name: str, given: Any) -> np.typing.NDArray[np.float64]:
    """Check coefficients in descending powers, and drop the leading zeros."""
    return np.trim_zeros(reals(name, given).ravel(), "f")


def frequencies(given: Any) -> np.typing.NDArray[np.float64]:
    """Check a frequency or a list of them, and keep its shape."""
    return reals("frequency", given).reshape(np.shape(given))


def edges(name: str, given: Any, count: int, fs: float) -> tuple[float, ...]:
    """Check one frequency, or a rising pair, strictly between 0 and fs/2."""
    found = reals(name, given)
    if found.shape != (count,):
        wanted = "one frequency" if count == 1 else "two frequencies, low and high"
        raise FlowError(
            f"for this band '{name}' must be {wanted}, not {brief(found.tolist())}",
            "Lowpass and highpass filters take one edge; bandpass and bandstop filters take two.",
        )
    if found.min() <= 1e-13 * fs:
        fix = "Give edges above 0; a band that starts at 0 Hz needs only its other edge."
        raise FrequencyError(f"'{name}' has an edge at {found.min():g} Hz", fix)
    if found.max() >= fs / 2:
        raise FrequencyError(
            f"'{name}' has an edge at {found.max():g} Hz, at or past fs/2 = {fs / 2:g} Hz",
            "Give fs, the sample rate." if fs == 1 else "Lower the edge, or raise fs.",
        )
    if found[0] >= found[-1] and count > 1:
        raise FrequencyError(
            f"the edges of '{name}' are crossed: {found[0]:g} Hz is not below {found[1]:g} Hz",
            "Give the low edge first.",
        )
    return tuple(found.tolist())


def edge_count(band: str) -> int:
    return 2 if band in ("bandpass", "bandstop", "hilbert") else 1


def refuse_unused(given: Mapping[str, Any], used: Sequence[str], design: str) -> None:
    """Refuse any argument that is set but is not among `used`, since it would have no effect."""
    for name, value in given.items():
        if value is not None and value is not False and name not in used:
            raise FlowError(
                f"'{name}' has no meaning for {design}",
                f"Leave it out; this design takes {', '.join(used)}.",
            )
