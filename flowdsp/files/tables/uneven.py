"""From samples at uneven times to samples on an even grid: held or interpolated."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.files.formats.base import Array, check_loadable
from flowdsp.files.formats.streamed import Streamed, spans

#: A log of changes has at most this many levels in a column, as a bus of four lines has.
_MOST_LEVELS = 16
#: Its longest step is at least this many times its shortest. A clock with jitter is steadier.
_CHANGE_STEP_RATIO = 3
#: The grid need not be finer than to give the shortest level this many samples.
_SAMPLES_PER_LEVEL = 10


def has_levels(samples: Array, steps: Array) -> bool:
    """Whether a signal steps between a few levels, as in a logic analyser's log of changes."""
    columns = samples.reshape(len(samples), -1).T
    levels = max(len(np.unique(column)) for column in columns)
    if levels <= 2:
        return True
    whole = bool((columns == np.round(columns)).all())
    # The last row may only mark the end of the capture.
    always_changes = bool(np.diff(columns[:, :-1]).any(axis=0).all())
    comes_back = levels < len(samples) and levels <= _MOST_LEVELS
    irregular = bool(steps.max() > _CHANGE_STEP_RATIO * steps.min())
    return whole and always_changes and comes_back and irregular


def is_polled(samples: Array, steps: Array) -> bool:
    """Whether levels were logged by a rough clock, and not when they changed."""
    repeats = np.mean(samples[1:] == samples[:-1])
    shortest, short, long = np.percentile(steps, [0, 10, 90])
    return bool(repeats > 0.5 and long < 2 * short and shortest > short / 5)


def rate_for_changes(steps: Array, resolution: float) -> float:
    """Return the rate that hits every stamp, or a lower one that still shows each level well."""
    enough = 10.0 ** math.ceil(math.log10(_SAMPLES_PER_LEVEL / steps[steps > 0].min()) - 1e-9)
    return float(f"{min(1 / resolution, enough):.12g}")


def resampled(samples: Array, seconds: Array, rate: float, hold: bool, name: str) -> Streamed:
    """Return the samples at `rate`. `seconds` are their times, from 0."""
    try:
        check_loadable(seconds[-1] * rate * samples[0].size)
    except FlowError as error:
        error.fix = f"Its uneven rows would be resampled to {rate:.6g} Hz: give a lower --fs."
        raise
    length = math.floor(seconds[-1] * rate + 1e-6) + 1
    places = seconds * rate
    columns = np.ascontiguousarray(samples.reshape(len(samples), -1).T)

    def blocks() -> Iterator[Array]:
        for start, stop in spans(length, len(columns)):
            grid = np.arange(start, stop)
            if hold:  # the margin keeps a change that is on the grid from coming a sample late
                yield samples[np.searchsorted(places, grid + 1e-3) - 1]
            else:
                block = np.stack([np.interp(grid, places, column) for column in columns], axis=1)
                yield block.reshape(len(grid), *samples.shape[1:])

    recording = Streamed(blocks(), rate, length, name)
    steps = np.diff(seconds)
    rows = (
        f"the time steps are uneven ({steps.min():.4g} to {steps.max():.4g} s), "
        f"so its {len(samples)} rows"
    )
    if not hold:
        recording.doubts = [f"{rows} are resampled by linear interpolation"]
    else:
        recording.doubts = [f"{rows} are resampled by holding each level until the next"]
        if steps[steps > 0].min() * rate < 0.999:
            recording.doubts.append("levels shorter than a sample may be lost: raise --fs")
    return recording
