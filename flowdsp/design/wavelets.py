"""Orthogonal wavelets: their filters, and the scaling and wavelet functions that these define.

A wavelet is given by name or by the taps of its lowpass filter h0, z^0 first. The names are
``haar``, ``D4``, ``D6``, ... by tap count, the same filters as ``db2``, ``db3``, ... by vanishing
moments, and Smith and Barnwell's ``CQF8`` and ``CQF16``.
"""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowdsp.errors import FlowError, brief

__all__ = ["basis", "cascade", "daubechies", "highpass", "lowpass"]

Array = NDArray[np.float64]

_MAX_TAPS = 40
_MAX_POINTS = 2**24
_NAMES = f"Use haar, D2 to D{_MAX_TAPS}, db1 to db{_MAX_TAPS // 2}, CQF8, CQF16 or a list of taps."
# As tabulated in Tan & Jiang, Digital Signal Processing, chapter 12.
_SMITH_BARNWELL = {
    "cqf8": """0.0348975582178515 -0.01098301946252854 -0.06286453934951963 0.223907720892568
        0.556856993531445 0.357976304997285 -0.02390027056113145 -0.07594096379188282""",
    "cqf16": """0.02193598203004352 0.001578616497663704 -0.06025449102875281 -0.0118906596205391
        0.137537915636625 0.05745450056390939 -0.321670296165893 -0.528720271545339
        -0.295779674500919 0.0002043110845170894 0.0290669978946796 -0.03533486088708146
        -0.006821045322743358 0.02606678468264118 0.001033363491944126 -0.01435930957477529""",
}


def whole_number(name: str, given: Any, low: int, high: int) -> int:
    """Return an argument as an integer, or say what it should have been."""
    if not (isinstance(given, int | float | np.integer) and low <= given <= high) or given % 1:
        raise FlowError(
            f"'{name}' cannot be {brief(given)}", f"Use a whole number from {low} to {high}."
        )
    return int(given)


def real_numbers(name: str, given: Any) -> Array:
    """Return an argument as an array of finite real numbers, or say that it is none."""
    try:
        numbers = np.asarray(given)
    except ValueError:
        numbers = np.array(None)
    if numbers.dtype.kind not in "biuf" or not numbers.size or not np.isfinite(numbers).all():
        raise FlowError(f"'{name}' cannot be {brief(given)}", "Give finite real numbers.")
    return numbers.astype(np.float64)


def daubechies(taps: int) -> Array:
    """Return Daubechies' minimum-phase lowpass filter: taps/2 zeros at z = -1, DC gain sqrt 2.

    Args:
        taps: The length of the filter, an even number.
    """
    if whole_number("taps", taps, 2, _MAX_TAPS) % 2:
        raise FlowError(f"no Daubechies filter has {taps} taps", "Use an even number.")
    moments = int(taps) // 2
    # The rest of |H0|^2 is a polynomial in y = sin^2(w/2); each root gives a pair z, 1/z.
    rest = [float(math.comb(moments - 1 + k, k)) for k in reversed(range(moments))]
    middle = 1 - 2 * np.roots(rest).astype(complex)
    zeros = middle + np.sqrt(middle**2 - 1)
    inside = np.where(abs(zeros) < 1, zeros, 1 / zeros)
    binomial = [float(math.comb(moments, k)) for k in range(moments + 1)]
    h0 = np.convolve(binomial, np.real(np.poly(inside)))
    return np.asarray(h0 / h0.sum() * math.sqrt(2))


def lowpass(wavelet: Any) -> Array:
    """Return the taps h0 that a name stands for. A list of taps is checked and returned.

    Args:
        wavelet: The name of a wavelet, such as "haar", or the taps of its lowpass filter.
    """
    if not isinstance(wavelet, str):
        h0 = real_numbers("wavelet", wavelet)
        if h0.ndim != 1 or len(h0) % 2 or not h0.any():
            raise FlowError(
                f"{brief(wavelet)} cannot be the lowpass filter of a two-channel bank",
                "Give an even number of taps, not all 0.",
            )
        return h0
    name = wavelet.strip().lower()
    if name in _SMITH_BARNWELL:
        return np.array(_SMITH_BARNWELL[name].split(), float)
    match = re.fullmatch(r"(db?)([0-9]{1,2})", "db1" if name == "haar" else name)
    if match:
        prefix, count = match.groups()
        taps = 2 * int(count) if prefix == "db" else int(count)
        if 0 < taps <= _MAX_TAPS and taps % 2 == 0:
            return daubechies(taps)
    raise FlowError(f"unknown wavelet {brief(wavelet)}", _NAMES)


def highpass(wavelet: Any) -> Array:
    """Return h1(k) = (-1)^k h0(N - 1 - k). A QMF bank's h1 has the opposite sign.

    Args:
        wavelet: The name of a wavelet, such as "haar", or the taps of its lowpass filter.
    """
    h0 = lowpass(wavelet)
    return np.asarray(h0[::-1] * (-1.0) ** np.arange(len(h0)))


def normalized(wavelet: Any) -> Array:
    """Return h0 for a transform: the named CQF filters get unit energy and a positive DC gain."""
    h0 = lowpass(wavelet)
    if isinstance(wavelet, str) and wavelet.strip().lower() in _SMITH_BARNWELL:
        return np.asarray(h0 * np.sign(h0.sum()) / math.sqrt(np.sum(h0**2)))
    return h0


def cascade(wavelet: Any, iterations: int = 10) -> tuple[Array, Array, Array]:
    """Return t, phi(t) and psi(t), by iterating the two-scale equations from a box.

    phi(t) = sqrt2 sum h0(k) phi(2t - k), and psi likewise with h1. Both are staircases on
    0 <= t < N - 1, with steps 2^-iterations wide.

    Args:
        wavelet: The name of a wavelet, such as "haar", or the taps of its lowpass filter.
        iterations: The number of times that the equations are applied.
    """
    h0 = normalized(wavelet)
    steps = 2 ** whole_number("iterations", iterations, 1, 20)
    if abs(h0.sum() - math.sqrt(2)) > 0.01:
        raise FlowError(
            f"a filter with a DC gain of {h0.sum():.4g} has no scaling function",
            "Scale its taps so that they add up to sqrt(2).",
        )
    if (len(h0) - 1) * steps > _MAX_POINTS:
        raise FlowError(f"that would take over {_MAX_POINTS} points", "Use fewer iterations.")
    phi = psi = np.eye(1, len(h0) - 1)[0]
    for level in range(int(iterations)):
        sums = np.zeros((2, 2 * len(phi)))  # One row for the next phi, and one for psi.
        for k, taps in enumerate(zip(h0, highpass(h0), strict=True)):
            shift = k * 2**level
            sums[:, shift : shift + len(phi)] += np.outer(taps, phi)
        phi, psi = sums * math.sqrt(2)
    return np.arange(len(phi)) / steps, phi, psi


def basis(wavelet: Any, function: str, t: Any, j: int = 0, k: int = 0) -> Array:
    """Return 2^(j/2) f(2^j t - k), where f is ``"phi"`` or ``"psi"``. A larger j is finer.

    Args:
        wavelet: The name of a wavelet, such as "haar", or the taps of its lowpass filter.
        function: "phi" for the scaling function, or "psi" for the wavelet.
        t: The times at which to evaluate it.
        j, k: The scale and the shift.
    """
    if function not in ("phi", "psi"):
        raise FlowError(f"unknown function {brief(function)}", "Use 'phi' or 'psi'.")
    scale = 2.0 ** whole_number("j", j, -64, 64)
    grid, phi, psi = cascade(wavelet, 12)
    place = (scale * real_numbers("t", t) - whole_number("k", k, -(2**53), 2**53)) / grid[1]
    # The zero added at each end is the function's value everywhere outside its support.
    table = np.pad(phi if function == "phi" else psi, 1) * math.sqrt(scale)
    return np.asarray(table[np.clip(np.floor(place) + 1, 0, len(table) - 1).astype(int)])
