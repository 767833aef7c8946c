"""From a linear system to what the page plots of it: its response, mask, poles and H(z)."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowdsp.analysis.linear.system import LinearSystem
from flowdsp.decibels import decibels
from flowdsp.design.coefficients import Array
from flowdsp.errors import FlowError
from flowdsp.render.web.linear import facts_of
from flowdsp.render.web.traces import exact, rounded

_LEAST_POINTS, _MOST_POINTS = 4096, 2**15
_MOST_TEETH, _SHOWN_TEETH = 150, 12


def response_of(system: LinearSystem) -> dict[str, Any]:
    points = int(np.clip(16 * system.order, _LEAST_POINTS, _MOST_POINTS))
    start = 0.0 if system.is_real else -system.fs / 2
    frequencies, spacing = np.linspace(start, system.fs / 2, points + 1, retstep=True)
    response = system.frequency_response(frequencies)
    levels = decibels(response, least=1e-10)
    # At a zero the phase is only rounding.
    degrees = np.where(levels > -190, np.degrees(np.angle(response)), np.nan)
    return {
        "title": f"{system.source} → {system.target}",
        "start": start,
        "spacing": float(spacing),
        "view": _first_view(frequencies, levels),
        "levels": rounded(levels),
        "degrees": rounded(degrees),
        "mask": _forbidden(system),
    }


def _first_view(frequencies: Array, levels: Array) -> list[float] | None:
    """Return the band of a comb's first teeth, since all of them would fill the plot with ink."""
    inner = levels[1:-1]
    is_tooth = (inner > levels[:-2] + 1e-6) & (inner >= levels[2:]) & (inner > levels.max() - 20)
    teeth = frequencies[1:-1][is_tooth & (frequencies[1:-1] > 0)]
    if len(teeth) <= _MOST_TEETH:
        return None
    end = float(teeth[_SHOWN_TEETH])
    is_ripple = np.ptp(levels[abs(frequencies) <= end]) < 1  # as in a long filter's passband
    return None if is_ripple else [0, end]


def _forbidden(system: LinearSystem) -> list[list[float]]:
    """Return where a designed filter's magnitude must not be, as [from Hz, to Hz, low, high]."""
    mask = system.mask
    if mask is None:
        return []
    passbands, stopbands = mask.bands(system.fs)
    far = 1000.0
    return [
        *([*band, mask.peak, far] for band in passbands),
        *([*band, -far, -mask.ripple] for band in passbands),
        *([*band, -mask.atten, far] for band in stopbands),
    ]


def roots_of(system: LinearSystem) -> dict[str, Any]:
    """Return the poles, the zeros and the facts, all of which take long at a high order."""
    found = facts_of(system) | {"stability": system.stability}
    for name in ("poles", "zeros"):
        try:
            found[name] = exact(np.asarray(getattr(system, name), complex))
        except FlowError:  # the facts say why
            found[name] = exact(np.zeros(0))
    return found
