"""From a signal's time stamps to its sample rate. Uneven samples are resampled to that rate."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.files.formats.base import Array, check_loadable

#: Stamps that lie within this share of a step of an even grid are even.
_JITTER = 0.01
_AUDIO_RATES = (11025, 22050, 44100, 88200, 176400)
_UNITS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
_DAY = 86400.0
#: The years 2000 to 2040, in seconds since 1970 and in a spreadsheet's days.
_EPOCH = (0.946e9, 2.21e9)
_SERIAL = (36526, 51136)


class Stamps(NamedTuple):
    """A time column.

    Attributes:
        unit: In seconds; None if the file does not say.
        place: Gives the ``file:line`` of a row.
        named_date: Whether the header calls the column a date.
    """

    values: Array
    unit: float | None
    place: Callable[[int], str]
    named_date: bool = False


def on_even_grid(
    samples: Array, stamps: Stamps, fs: float | None
) -> tuple[Array, float | None, list[str]]:
    """Return the samples at an even rate, that rate, and notes on what was guessed or changed.

    Args:
        fs: The rate that the user states. It settles an unknown unit, and is the rate to which
            uneven stamps are resampled.
    """
    times = stamps.values
    notes = []
    if len(times) < 2:
        return samples, None, []
    if not (abs(times) < 1e30).all():
        raise FlowError("a time stamp is not finite, or above 1e30", "Correct the time column.")
    steps = np.diff(times)
    if (steps <= 0).all() and steps.any():
        samples, times, steps = samples[::-1], times[::-1], -steps[::-1]
        notes.append("the newest row stands first, so the rows are reversed")
    if (steps < 0).any() or times[-1] - times[0] < 1e-30:
        row = int(np.argmax(steps < 0)) + 1
        raise FlowError(
            "the time goes backwards here" if steps.any() else "the time stands still",
            "Keep one run in the file, sorted by time; or rename the column if it is no time.",
            origin=stamps.place(row),
        )
    span = float(times[-1] - times[0])
    step = span / len(steps)
    unit = stamps.unit
    if unit is None:
        unit, note = _guess_unit(times, step, stamps.named_date, fs)
        if note:
            notes.append(note)
    resolution = _resolution(times)
    jitter = float(abs(times - np.linspace(times[0], times[-1], len(times))).max())
    # Rounding may explain the jitter, unless it is as coarse as the step and could hide a lost row.
    rounded = jitter <= 1.01 * resolution and (
        resolution <= step / 2 or step < 0.95 * resolution < span / 10
    )
    if jitter <= _JITTER * step or rounded:
        tolerance = 2 * (jitter + np.spacing(abs(times).max())) / span + 1e-13
        rate = 1 / (step * unit)
        if fs and abs(fs / rate - 1) <= max(
            tolerance, resolution / span if resolution < step / 2 else 0
        ):
            return samples, fs, notes
        if unit == _DAY:
            tolerance = max(tolerance, 2e-10 / span)  # spreadsheets save 15 digits
        return samples, _roundest_rate(rate, tolerance), notes
    usual = float(np.median(steps))
    steady = np.mean(abs(steps - usual) <= _JITTER * usual) > 0.75 and step < 10 * usual
    if fs:
        rate = fs
    elif steady:  # an even clock with some gaps
        rate = _roundest_rate(1 / (usual * unit), 1e-6)
    else:
        rate = 1 / (step * unit)
    check_loadable(span * unit * rate * samples[0].size)
    grid = np.arange(math.floor(span * unit * rate + 1e-6) + 1) / (rate * unit)
    columns = [np.interp(grid, times - times[0], c) for c in samples.reshape(len(times), -1).T]
    notes.append(
        f"the time steps are uneven ({steps.min() * unit:.4g} to {steps.max() * unit:.4g} s), "
        f"so its {len(times)} rows are resampled by linear interpolation"
    )
    return np.stack(columns, axis=1).reshape(len(grid), *samples.shape[1:]), rate, notes


def _guess_unit(times: Array, step: float, named_date: bool, fs: float | None) -> tuple[float, str]:
    """Return the unit of bare time stamps, and a note unless it is plainly seconds."""
    if fs:
        unit = min([*_UNITS, _DAY], key=lambda unit: abs(math.log(step * unit * fs)))
        if abs(math.log(step * unit * fs)) < math.log(2):
            return unit, ""
    first = float(times[0])
    whole = bool((times == np.round(times)).all())
    round_in_days = _is_round(step * _DAY) and not _is_round(step)
    if _SERIAL[0] < first < _SERIAL[1] and (named_date or round_in_days):
        return _DAY, "the time stamps are taken as a spreadsheet's dates"
    since_1970 = (u for u in _UNITS if _EPOCH[0] < first * u < _EPOCH[1])
    guess = next((u for u in since_1970 if step * u <= 3600 or (step * u) % 60 == 0), None)
    if guess is None and whole and times[-1] >= 1e7:  # a counter since some device started
        guess = next((u for u in _UNITS if step * u <= 1), 1e-9)
    if guess is None and not (whole and step > 1):
        return 1.0, ""
    told = f"the time stamps have no unit and are taken as {_UNITS[guess or 1.0]}"
    return guess or 1.0, f"{told} (a name such as time_ms, or --fs, says otherwise)"


def _is_round(value: float) -> bool:
    """Whether a value or its reciprocal has only two significant digits."""
    return any(abs(float(f"{x:.2g}") / x - 1) < 1e-4 for x in (value, 1 / value))


def _resolution(times: Array) -> float:
    """Return how coarsely the largest stamps are rounded: to a power of ten, or to float32."""
    distinct = np.unique(abs(times))[-50:]
    top = math.ceil(math.log10(distinct[-1]))
    for exponent in range(top, top - 14, -1):
        counted = distinct / 10.0**exponent
        if (abs(counted - np.round(counted)) <= 1e-15 * 4 * counted).all():
            return 10.0**exponent
    single = distinct.astype(np.float32)
    return float(np.spacing(single[-1] if (single == distinct).all() else distinct[-1]))


def _roundest_rate(rate: float, tolerance: float) -> float:
    """Return the rate or period with the fewest digits that is within a relative `tolerance`."""
    for digits in range(1, 17):
        period = float(f"{1 / rate:.{digits}g}")
        by_period = float(f"{1 / period:.15g}")
        candidates = [float(f"{rate:.{digits}g}"), by_period]
        if digits == 2:  # 44100 is as likely a rate as 48000
            candidates = [*_AUDIO_RATES, *candidates]
        for candidate in candidates:
            if abs(candidate / rate - 1) <= tolerance:
                return float(candidate)
    return rate
