"""From the first samples of an impulse response to the (b, a) of a recursive filter."""

from __future__ import annotations

import numpy as np

from flowdsp.design.coefficients import Array, Ratio
from flowdsp.errors import FlowError


def _lagged(h: Array, lags: range) -> Array:
    """Return the matrix whose columns are h delayed by each lag."""
    return np.column_stack([np.pad(h, (lag, 0))[: len(h)] for lag in lags])


def fit(h: Array, zeros: int, poles: int, method: str) -> Ratio:
    """Return (b, a) by Pade's method, exact for the first samples, or by Shanks's least squares."""
    needed = zeros + poles + 1
    if len(h) < needed:
        raise FlowError(
            f"{zeros} zeros and {poles} poles need {needed} samples of the response, not {len(h)}",
            "Give more samples, or lower the orders.",
        )
    if method == "pade":
        h = h[:needed]
    # Beyond the numerator's reach, the denominator alone predicts each sample from those before.
    past = _lagged(h, range(1, poles + 1))[zeros + 1 :]
    present = h[zeros + 1 :]
    a = np.r_[1, np.linalg.lstsq(past, -present, rcond=None)[0]]
    if method == "pade":
        if abs(past @ a[1:] + present).max() > 1e-8 * abs(h).max():
            raise FlowError(
                f"no filter with {zeros} zeros and {poles} poles begins with this response",
                "Change the orders, or use the shanks method.",
            )
        return np.convolve(a, h)[: zeros + 1], a
    from scipy.signal import lfilter, unit_impulse

    all_pole = lfilter([1], a, unit_impulse(len(h)))
    if not np.isfinite(all_pole).all():
        raise FlowError("the fitted poles are unstable", "Change the orders.")
    return np.linalg.lstsq(_lagged(all_pole, range(zeros + 1)), h, rcond=None)[0], a
