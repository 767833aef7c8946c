"""LabVIEW's TDMS files, through `npTDMS`: from their channels to scaled samples."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Iterator
from typing import Any

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.files.formats import adapter, streamed, variables
from flowdsp.files.formats.base import Array, FileOptions, OpenFile, Recording
from flowdsp.files.tables import labels, rate_from_stamps

_KIND = "TDMS"


def read(origin: OpenFile, options: FileOptions) -> Recording:
    nptdms = adapter.library("nptdms", _KIND)
    # The library logs a file that is cut short in its own words; a doubt below says it once.
    adapter.library("nptdms.log", _KIND).log_manager.set_level(logging.ERROR)
    with contextlib.ExitStack() as resources, adapter.damage_reported(_KIND):
        file = resources.enter_context(nptdms.TdmsFile.open(origin.file))
        found = [each for group in file.groups() for each in group.channels() if len(each)]
        clocks = [each for each in found if _is_clock(each, options)]
        signals = [each for each in found if each.dtype.kind in "biufc" and each not in clocks]
        channels = [_channel(each, file) for each in signals]
        chosen = adapter.choose(channels, options)
        first = signals[chosen[0]]

        def blocks() -> Iterator[Array]:
            for start, stop in streamed.spans(len(first), len(chosen)):
                with adapter.damage_reported(_KIND):
                    block = np.stack([signals[k][start:stop] for k in chosen], axis=1)
                yield block

        recording: streamed.Streamed
        recording = adapter.ChannelRecording(blocks(), channels, chosen, origin, options)
        beside = [c for c in clocks if (c.group_name, len(c)) == (first.group_name, len(first))]
        if options.time not in (None, "none") and not beside:
            raise FlowError(f"its group has no such time as '{options.time}'", "Check its name.")
        # LabVIEW gives a waveform whose step was never set a step of 1.
        untimed = recording.fs in (None, 1)
        if beside and options.time != "none" and (options.time or untimed):
            recording = _against(beside[0], recording, origin, options)
        if file.file_status.incomplete_final_segment:
            recording.doubts = [*recording.doubts, "the file is cut short in its last segment"]
        recording.resources = resources.pop_all()
    return recording


def _rate(channel: Any, file: Any) -> float | None:
    """Return the rate of a waveform, or else one among the properties of it or around it."""
    if step := adapter.valid_rate(channel.properties.get("wf_increment")):
        return adapter.valid_rate(1 / step)
    for owner in (channel, file[channel.group_name], file):
        for key in filter(variables.RATE.fullmatch, owner.properties):
            if rate := adapter.valid_rate(owner.properties[key]):
                return rate
    return None


def _channel(channel: Any, file: Any) -> adapter.Channel:
    return adapter.Channel(
        name=f"{channel.group_name}/{channel.name}",
        unit=str(channel.properties.get("unit_string", "")),
        fs=_rate(channel, file),
        length=len(channel),
    )


def _is_clock(channel: Any, options: FileOptions) -> bool:
    if options.time not in (None, "none"):
        return options.time in (channel.name, f"{channel.group_name}/{channel.name}")
    return channel.dtype.kind == "M" or labels.names_time(channel.name)


def _against(
    clock: Any, untimed: Recording, origin: OpenFile, options: FileOptions
) -> streamed.Streamed:
    """Return a signal at the rate that a channel of time stamps gives."""
    times = clock[:]
    unit = labels.time_unit(f"{clock.name} {clock.properties.get('unit_string', '')}")
    if times.dtype.kind == "M":
        times, unit = (times - times[0]) / np.timedelta64(1, "s"), 1.0
    elif options.time_unit:
        unit = labels.seconds_in(options.time_unit)
    stamps = rate_from_stamps.Stamps(
        times.astype(float), unit, lambda row: f"{origin.name}, value {row}"
    )
    with contextlib.closing(untimed):
        samples = untimed.read_all()
    recording = rate_from_stamps.on_even_grid(samples, stamps, options.fs, origin.name)
    recording.taken = f"{untimed.taken} against the time in '{clock.name}'"
    recording.contents = untimed.contents
    recording.doubts = [*recording.doubts, *untimed.doubts]
    return recording
