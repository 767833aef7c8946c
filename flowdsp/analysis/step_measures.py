"""From a step response to its overshoot, rise time and settling time.

These functions are public as part of `measures`. Each gives one number for each channel.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from flowdsp.analysis.arguments import Array, checked
from flowdsp.analysis.tone_measures import samples_of
from flowdsp.errors import FlowError, warn
from flowdsp.model import params

#: A response has settled if its last tenth stays this close to its end, as a share of the step.
_SETTLED = 0.005


def _progress(y: Array, initial: float, final: float | None) -> Array:
    """Return one channel scaled to go from 0 at the initial level to 1 at the final one."""
    height = (y[-1] if final is None else checked("final", params.REAL, final)) - initial
    if abs(height) <= 1e-9 * abs(y - initial).max():
        raise FlowError(
            "the response ends at the level where it starts, so it has no step to measure",
            "Give the response of a lowpass system to a step, or set 'initial' and 'final'.",
        )
    progress = (y - initial) / height
    last_tenth = progress[-max(len(y) // 10, 2) :]
    if final is None and abs(last_tenth - 1).max() > _SETTLED:
        warn(
            "the step response is still moving at its end, so its last sample may not be its "
            "final value. Run for longer, or give 'final'."
        )
    return np.asarray(progress)


def _of_each_step(
    measure: Callable[[Array], float], x: Any, skip: int, initial: float, final: float | None
) -> Any:
    samples = samples_of(x, skip)
    if np.iscomplexobj(samples) or not np.isfinite(samples).all():
        raise FlowError(
            "a step response is measured on real, finite samples",
            "Check that the system is stable; of a complex signal, take abs or the real part.",
        )
    initial = checked("initial", params.REAL, initial)
    found = np.apply_along_axis(lambda y: measure(_progress(y, initial, final)), 0, samples)
    return found if found.ndim else float(found)


def _crossing(progress: Array, before: int, level: float) -> float:
    """Return where the line from sample `before` to the next one passes a level."""
    first, second = progress[before : before + 2]
    return float(before + (level - first) / (second - first))


def _first_reaches(progress: Array, level: float) -> float:
    reached = np.flatnonzero(progress >= level)
    if not reached.size:
        return math.inf
    return _crossing(progress, int(reached[0]) - 1, level) if reached[0] else 0.0


def overshoot(x: Any, skip: int = 0, *, initial: float = 0, final: float | None = None) -> Any:
    """Return how far a step response passes its final value, in percent of the step.

    Args:
        x: The step response.
        skip: The sample at which the step comes.
        initial, final: The levels before and after the step; by default 0 and the last sample.
    """
    return _of_each_step(lambda y: 100 * max(y.max() - 1, 0.0), x, skip, initial, final)


def rise_time(
    x: Any,
    skip: int = 0,
    *,
    low: float = 0.1,
    high: float = 0.9,
    initial: float = 0,
    final: float | None = None,
    fs: float = 1,
) -> Any:
    """Return the seconds that a step response takes from the share `low` of its step to `high`.

    It is infinite if the response never gets there. The other arguments are those of `overshoot`.

    Args:
        x: The step response.
        skip: The sample at which the step comes.
        initial, final: The levels before and after the step. By default they are 0 and the last
            sample.
        fs: The sample rate in Hz.
    """
    low = checked("low", params.between(0, 1), low)
    high = checked("high", params.between(0, 1), high)
    if low >= high:
        raise FlowError("'low' must be below 'high'", "Give shares of the step, as 0.1 and 0.9.")

    def samples(progress: Array) -> float:
        end = _first_reaches(progress, high)
        return end if end == math.inf else end - _first_reaches(progress, low)

    return _of_each_step(samples, x, skip, initial, final) / checked("fs", params.POSITIVE, fs)


def settling_time(
    x: Any,
    skip: int = 0,
    *,
    tolerance: float = 0.02,
    initial: float = 0,
    final: float | None = None,
    fs: float = 1,
) -> Any:
    """Return the seconds from the step until the response stays near its final value.

    Near means within the share `tolerance` of the step. The time is infinite if the last sample is
    not near. The other arguments are those of `overshoot`.

    Args:
        x: The step response.
        skip: The sample at which the step comes.
        initial, final: The levels before and after the step. By default they are 0 and the last
            sample.
        fs: The sample rate in Hz.
    """
    tolerance = checked("tolerance", params.between(0, 1), tolerance)

    def samples(progress: Array) -> float:
        outside = np.flatnonzero(abs(progress - 1) > tolerance)
        if not outside.size:
            return 0.0
        last = int(outside[-1])
        if last == len(progress) - 1:
            return math.inf
        return _crossing(progress, last, 1 + math.copysign(tolerance, progress[last] - 1))

    return _of_each_step(samples, x, skip, initial, final) / checked("fs", params.POSITIVE, fs)
