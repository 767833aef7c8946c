"""From an amplitude ratio to its level in dB."""

from __future__ import annotations

from typing import Any

import numpy as np


def decibels(ratio: Any, least: float = 0.0) -> Any:
    """Return 20 log10 of the magnitude of a ratio: a float for a number, or else an array.

    A magnitude below `least` is taken as `least`, which keeps plots finite. By default 0 gives
    -inf, without a warning.
    """
    with np.errstate(divide="ignore"):
        level = 20 * np.log10(np.maximum(np.abs(ratio), least))
    return level if np.ndim(level) else float(level)
