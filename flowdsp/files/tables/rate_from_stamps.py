"""From a signal's time stamps to its sample rate. `uneven` resamples where there is none."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.files.formats.base import Array
from flowdsp.files.formats.streamed import Sliceable, Streamed, blocks_of, sliced, spans
from flowdsp.files.tables import uneven

#: Stamps that lie within this share of a step of an even grid are even.
_JITTER = 0.01
#: Stamps of arrival give a mean rate within this share of the true one.
_DRIFT = 0.05
#: Rows come in packets if this share of them arrive together with the row before.
_IN_PACKETS = 0.4
_FEWEST_PACKETS = 8
_END_STAMPS = 5000
_NO_TIME = "Keep one run in the file, sorted by time; or give --time another column, or none."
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
        stated: The rate that the header states.
    """

    values: Sliceable
    unit: float | None
    place: Callable[[int], str]
    named_date: bool = False
    stated: float | None = None


def on_even_grid(samples: Sliceable, stamps: Stamps, fs: float | None, name: str) -> Streamed:
    """Return the samples at an even rate, with doubts on what was guessed or changed.

    Args:
        fs: The rate that the user states. It settles an unknown unit, and is the rate to which
            uneven stamps are resampled.
        name: What messages call the file.
    """
    times = stamps.values
    stated = stamps.stated if fs in (None, stamps.stated) else None
    if len(times) < 2:
        return sliced(samples, stated, name)
    notes = []
    if not all((abs(block) < 1e30).all() for block in blocks_of(times)):
        raise FlowError("a time stamp is not finite, or above 1e30", "Correct the time column.")
    if times[-1:][0] < times[:1][0] and (np.diff(times[:]) <= 0).all():
        samples, times = samples[:][::-1], times[:][::-1]
        notes.append("the newest row stands first, so the rows are reversed")
    clock = _Clock(times, stamps.place)
    if clock.step < 1e-30 and not stated:
        raise FlowError("the time stands still", _NO_TIME, origin=stamps.place(1))
    if stated and (clock.step < 1e-30 or (stamps.unit is None and clock.counts_rows())):
        recording = sliced(samples, stated, name)
        recording.doubts = [*notes, "the stamps give no rate, so the header's is taken"]
        return recording
    unit = stamps.unit
    if unit is None:
        unit, note = _guess_unit(clock.ends, clock.step, stamps.named_date, fs or stated)
        if note:
            notes.append(note)
    if clock.is_even():
        recording = sliced(samples, clock.rate(unit, fs, stated), name)
    else:
        seconds = (times[:] - clock.ends[0]) * unit
        recording = _from_uneven(samples, seconds, clock.resolution * unit, fs, stated, name)
    if stated and recording.fs and abs(recording.fs / stated - 1) > _JITTER:
        notes.append(
            f"the header states {stated:.10g} Hz, but the stamps are followed "
            "(--time none follows the header)"
        )
    recording.doubts = [*notes, *recording.doubts]
    return recording


class _Clock:
    """How stamps lie about an even grid, in their own unit. They are looked at block by block.

    Attributes:
        ends: The first and the last stamps, which show how all are written.
        step: The mean step.
        jitter: How far a stamp is from the grid at most.
    """

    def __init__(self, times: Sliceable, place: Callable[[int], str]) -> None:
        self.ends = np.concatenate([times[:_END_STAMPS], times[-_END_STAMPS:]])
        self.span = float(self.ends[-1] - self.ends[0])
        self.step = self.span / (len(times) - 1)
        self.jitter = 0.0
        for start, stop in spans(len(times)):
            block = times[start : stop + 1]
            back = np.flatnonzero(block[1:] < block[:-1])
            if back.size:
                row = start + int(back[0]) + 1
                raise FlowError("the time goes backwards here", _NO_TIME, origin=place(row))
            grid = np.arange(start, start + len(block)) * self.step + self.ends[0]
            self.jitter = max(self.jitter, float(abs(block - grid).max()))

    def counts_rows(self) -> bool:
        return self.step == 1 and self.jitter == 0

    @functools.cached_property
    def resolution(self) -> float:
        """How coarsely the largest stamps are rounded: to a power of ten, or to float32."""
        distinct = np.unique(abs(self.ends))[-50:]
        top = math.ceil(math.log10(distinct[-1]))
        for exponent in range(top, top - 14, -1):
            counted = distinct / 10.0**exponent
            if (abs(counted - np.round(counted)) <= 1e-15 * 4 * counted).all():
                return 10.0**exponent
        single = distinct.astype(np.float32)
        return float(np.spacing(single[-1] if (single == distinct).all() else distinct[-1]))

    def is_even(self) -> bool:
        if self.jitter <= _JITTER * self.step:
            return True
        # Rounding may explain the jitter, unless it is as coarse as the step and could hide a
        # lost row.
        resolution = self.resolution
        return self.jitter <= 1.01 * resolution and (
            resolution <= self.step / 2 or self.step < 0.95 * resolution < self.span / 10
        )

    def rate(self, unit: float, fs: float | None, stated: float | None) -> float:
        """Return the rate of even stamps: the one that is given if it fits, else the roundest."""
        rate = 1 / (self.step * unit)
        tolerance = 2 * (self.jitter + np.spacing(abs(self.ends).max())) / self.span + 1e-13
        rounding = self.resolution / self.span if self.resolution < self.step / 2 else 0
        given = fs or stated
        if given and abs(given / rate - 1) <= max(tolerance, rounding):
            return given
        if stated and self.jitter > _JITTER * self.step and abs(stated / rate - 1) < _JITTER:
            return stated
        if unit == _DAY:
            tolerance = max(tolerance, 2e-10 / self.span)  # spreadsheets save 15 digits
        return _roundest_rate(rate, tolerance)


def _from_uneven(
    samples: Sliceable,
    seconds: Array,
    resolution: float,
    fs: float | None,
    stated: float | None,
    name: str,
) -> Streamed:
    """Return the signal at uneven stamps, which mark arrivals, changes, or the times of samples."""
    steps = np.diff(seconds)
    mean_rate = len(steps) / float(seconds[-1])
    usual = float(np.median(steps))
    # An even clock with some gaps is steady.
    steady = np.mean(abs(steps - usual) <= _JITTER * usual) > 0.75 and 10 * usual * mean_rate > 1
    true_clock = steady and (not stated or abs(usual * stated - 1) < _JITTER)
    if not true_clock and (recording := _as_arrived(samples, seconds, fs, stated, name)):
        return recording
    whole = samples[:]
    hold = uneven.has_levels(whole, steps)
    if fs:
        rate = fs
    elif hold and not uneven.is_polled(whole, steps):
        rate = uneven.rate_for_changes(steps, resolution)
    elif steady:
        rate = _roundest_rate(1 / usual, 1e-6)
    else:
        rate = mean_rate
    return uneven.resampled(whole, seconds, rate, hold, name)


def _as_arrived(
    samples: Sliceable, seconds: Array, fs: float | None, stated: float | None, name: str
) -> Streamed | None:
    """Return the rows as they are, if the stamps only tell when they reached the computer.

    Such stamps fit the header's rate on average, or they come in packets. None means other stamps.
    """
    steps = np.diff(seconds)
    span = float(seconds[-1])
    rate = fs or stated
    if stated:
        fits = abs(len(steps) / span / stated - 1) < _DRIFT
        if not fits and np.mean(steps < 0.25 / stated) < _IN_PACKETS:
            return None
    else:
        firsts = np.flatnonzero(steps) + 1  # the first row of each packet but the first packet
        if np.mean(steps == 0) < _IN_PACKETS or len(firsts) < _FEWEST_PACKETS:
            return None
        if steps.max() > 3 * np.median(steps[firsts - 1]):  # a pause, in which rows may be lost
            return None
        found = float((firsts[-1] - firsts[0]) / (seconds[firsts[-1]] - seconds[firsts[0]]))
        if fs and abs(fs / found - 1) > _DRIFT:
            return None
        rate = fs or _roundest_rate(found, float(np.ptp(steps[firsts - 1])) / span + 1e-6)
    assert rate
    recording = sliced(samples, rate, name)
    whose = "the header's rate" if stated else "an even rate"
    recording.doubts = [
        f"the stamps are taken as times of arrival, so the rows are kept as they are, at {whose} "
        f"(the rows then last {len(steps) / rate:.4g} s, and the stamps {span:.4g} s)"
    ]
    return recording


def epoch_units(stamp: float) -> list[float]:
    """Return the units in which a stamp is a recent time since 1970."""
    return [unit for unit in _UNITS if _EPOCH[0] < stamp * unit < _EPOCH[1]]


def _guess_unit(times: Array, step: float, named_date: bool, fs: float | None) -> tuple[float, str]:
    """Return the unit of bare time stamps, and a note unless it is plainly seconds."""
    if fs:
        unit = min([*_UNITS, _DAY], key=lambda unit: abs(math.log(step * unit * fs)))
        if abs(math.log(step * unit * fs)) < math.log(2):
            return unit, ""
    first = float(times[0])
    whole = bool((times == np.round(times)).all())
    quarter_hours = step < 0.1 and round(step * _DAY) % 900 == 0 and step * _DAY > 1
    round_in_days = _is_round(step * _DAY) and (quarter_hours or not _is_round(step))
    if _SERIAL[0] < first < _SERIAL[1] and (named_date or round_in_days):
        return (
            _DAY,
            "the time stamps are taken as a spreadsheet's dates (--time-unit says otherwise)",
        )
    since_1970 = epoch_units(first)
    guess = next((u for u in since_1970 if step * u <= 3600 or (step * u) % 60 == 0), None)
    if guess is None and whole and times[-1] >= 1e7:  # a counter since some device started
        guess = next((u for u in _UNITS if step * u <= 1), 1e-9)
    if guess is None and not (whole and step >= 1):
        return 1.0, ""
    told = f"the time stamps have no unit and are taken as {_UNITS[guess or 1.0]}"
    return guess or 1.0, f"{told} (--time-unit says otherwise)"


def _is_round(value: float) -> bool:
    """Whether a value or its reciprocal has only two significant digits."""
    return any(abs(float(f"{x:.2g}") / x - 1) < 1e-4 for x in (value, 1 / value))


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
