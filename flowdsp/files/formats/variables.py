"""From the named arrays of a MAT, NPZ or HDF5 file to the one that is the signal, with its rate."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from flowdsp.errors import FlowError, brief, suggest
from flowdsp.files.formats import base, streamed
from flowdsp.files.formats.base import Array, FileOptions
from flowdsp.files.formats.streamed import Sliceable, Streamed
from flowdsp.files.tables import labels, rate_from_stamps

_IN_GROUP = r"(.*[./])?"
RATE = re.compile(
    _IN_GROUP
    + r"(fs|sr|sfreq|s?rate|sampl(e|ing)[_ ]?(rate|freq|frequency))([_ ]?[(\[]?hz[)\]]?)?",
    re.I,
)
PERIOD = re.compile(
    _IN_GROUP + r"(dt|xinc|xspacing|tinterval|sampl(e|ing)[_ ]?(interval|period))", re.I
)
_TIME = re.compile(_IN_GROUP + r"(t|times?|timestamps?)(_[mun]?s)?", re.I)
#: A matrix with more columns than this, and than it has rows, has its channels in rows.
_MANY_CHANNELS = 64
#: The variable by which a written file says that time is axis 0 of such a matrix all the same.
TIME_FIRST = "time_first"


class Variable(Sliceable, Protocol):
    """An array, in memory or on disk."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def size(self) -> int: ...

    def transpose(self) -> Variable: ...


def looks_transposed(shape: tuple[int, ...]) -> bool:
    return len(shape) == 2 and shape[1] > max(shape[0], _MANY_CHANNELS)


def choose(
    arrays: Mapping[str, Variable],
    source: str,
    options: FileOptions,
    any_way_round: bool,
    units: Mapping[str, str] | None = None,
) -> Streamed:
    """Return the variable that is asked for, or else the largest. Each has one axis at least.

    Args:
        any_way_round: Whether the format has no custom that time is axis 0.
        units: The unit of each variable for which the file states one.
    """
    if options.variable and len(arrays) > 1:
        if options.variable not in arrays:
            raise FlowError(
                f"there is no variable {brief(options.variable)}",
                f"{suggest(options.variable, arrays)} Choose one with @FILE:NAME.",
            )
        return streamed.sliced(arrays[options.variable], None, source)
    signals = [name for name, array in arrays.items() if array.size > 1]
    vectors = [name for name in signals if len(arrays[name].shape) == 1]
    times = list(filter(_TIME.fullmatch, vectors))
    told = options.time is not None and str(options.time).lower() != "none"
    if told:
        times = [_named(str(options.time), vectors)]
    name, asked, doubts = _signal(
        [s for s in signals if s not in times] or signals, arrays, options
    )
    times = [] if options.time is not None and not told else _nearest_first(times, name)
    samples = arrays[name]
    lengths = [len(arrays[time]) for time in times]
    may_turn = not options.frame_axes and (told or options.time is None)
    if may_turn and len(samples.shape) == 2 and len(samples) not in lengths:
        by_shape = any_way_round and TIME_FIRST not in arrays and looks_transposed(samples.shape)
        if by_shape or samples.shape[1] in lengths:
            doubts.append(
                f"its {len(samples)} rows are taken as channels, and its columns as time "
                "(--time none keeps the rows as samples)"
            )
            samples = samples.transpose()
    picked = _Picked(samples, asked) if asked not in ([], ["all"]) else samples
    fs = _saved_number(arrays, name, RATE)
    time = next((time for time in times if len(arrays[time]) == len(samples)), None)
    if told and not time:
        raise FlowError(
            f"{brief(times[0])} and {brief(name)} differ in length", "Name another time."
        )
    if time and (told or not fs):
        stated = (units or {}).get(time, "")
        unit = labels.time_unit(stated) or labels.time_unit(re.split("[./]", time)[-1])
        if options.time_unit:
            unit = labels.seconds_in(options.time_unit)
        values = arrays[time][:].real.astype(float)
        stamps = rate_from_stamps.Stamps(values, unit, lambda row: f"element {row}")
        recording = rate_from_stamps.on_even_grid(picked, stamps, options.fs, source)
    else:
        if not fs and (period := _saved_number(arrays, name, PERIOD)):
            fs = float(f"{1 / period:.14g}")
        recording = streamed.sliced(picked, fs, source)
    recording.taken = f"variable '{name}'"
    recording.doubts = [*doubts, *recording.doubts]
    recording.contents = [
        f"variable {brief(each)}: {' x '.join(map(str, arrays[each].shape))}" for each in signals
    ]
    return recording


def _signal(
    signals: list[str], arrays: Mapping[str, Variable], options: FileOptions
) -> tuple[str, list[str | int], list[str]]:
    """Return the name of the signal, the channels of it that are asked for, and any doubt."""
    if not signals:
        raise FlowError("it holds no array of numbers", "Save the signal as a numeric variable.")
    asked = [] if options.column is None else base.listed(options.column)
    if asked and isinstance(asked[0], str) and not asked[0].isdecimal() and asked[0] != "all":
        return _named(asked[0], signals), asked[1:], []
    name = max(signals, key=lambda name: arrays[name].size)
    if options.port in signals:
        name = options.port
    doubts = [f"--column chooses among {', '.join(signals[:12])}"] if len(signals) > 1 else []
    return name, asked, doubts


def _named(written: str, names: list[str]) -> str:
    """Return the variable of a name: exactly, in any case, or without the name of its group."""
    key = written.lower().removeprefix("/")
    found = (
        [name for name in names if name == written]
        or [name for name in names if name.lower() == key]
        or [name for name in names if name.lower().endswith((f"/{key}", f".{key}"))]
    )
    if len(found) > 1:
        raise FlowError(
            f"{brief(written)} fits several variables", f"Give one of {', '.join(found[:12])}."
        )
    if not found:
        raise FlowError(f"there is no variable {brief(written)}", suggest(written, names))
    return found[0]


def _nearest_first(names: list[str], signal: str) -> list[str]:
    """Return the other names, beginning with those in the signal's own struct or group."""

    def shared_group(name: str) -> int:
        return sum(signal.startswith(name[: mark.end()]) for mark in re.finditer("[./]", name))

    return sorted((name for name in names if name != signal), key=shared_group, reverse=True)


def _saved_number(
    arrays: Mapping[str, Variable], signal: str, kind: re.Pattern[str]
) -> float | None:
    """Return the nearest positive number with a name of a kind. SIGNAL_fs is the nearest rate."""
    names = _nearest_first(list(filter(kind.fullmatch, arrays)), signal)
    if kind is RATE:
        names.insert(0, f"{signal}_fs")
    for name in names:
        if name in arrays and arrays[name].size == 1:
            value = arrays[name][:].item()
            if isinstance(value, float) and 1e-300 < value < np.inf:
                return value
    return None


class _Picked:
    """Some channels of a variable."""

    def __init__(self, samples: Variable, asked: list[str | int]) -> None:
        self.samples = samples
        self.pick = base.pick_channels(asked, samples.shape[-1] if len(samples.shape) > 1 else 1)

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, rows: slice, /) -> Array:
        block = self.samples[rows]
        return (block if block.ndim > 1 else block[:, None])[..., self.pick]
