"""EDF and BDF files of sleep and EEG laboratories, through `edfio`, in physical units."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from flowdsp.errors import FlowError, counted
from flowdsp.files.formats import adapter, base, streamed
from flowdsp.files.formats.base import Array, FileOptions, OpenFile, Recording

_KIND = "EDF or BDF"
#: Where the header says how many data records follow it.
_RECORD_COUNT = slice(236, 244)
_BDF_SAMPLE_BYTES = 3


def read(origin: OpenFile, options: FileOptions) -> Recording:
    edfio = adapter.library("edfio", _KIND)
    path = adapter.path_of(origin, _KIND)
    header = origin.file.read(256)
    with adapter.damage_reported(_KIND):
        promised = int(header[_RECORD_COUNT])
        if header.startswith(b"\xff"):
            base.check_loadable(origin.file.seek(0, 2) / _BDF_SAMPLE_BYTES)  # it is loaded whole
            file = edfio.read_bdf(path, header_encoding="latin-1")
        else:
            file = edfio.read_edf(path, header_encoding="latin-1")
        signals = file.signals
        if not signals:
            raise FlowError(
                "it holds annotations only, and no signal", "Give the file that has the samples."
            )
        records = file.num_data_records
        if records and file.reserved.endswith("+D") and not file.is_continuous:
            raise FlowError(
                "the recording has pauses, so it is not one signal",
                "Export one continuous stretch of it.",
            )
        channels = [
            adapter.Channel(
                name=signal.label,
                unit=signal.physical_dimension,
                fs=adapter.valid_rate(signal.sampling_frequency),
                length=records * signal.samples_per_data_record,
            )
            for signal in signals
        ]
        chosen = adapter.choose(channels, options)
        for signal in (signals[k] for k in chosen):
            if (
                signal.digital_min == signal.digital_max
                or signal.physical_min == signal.physical_max
            ):
                raise ValueError(f"{signal.label} has a range of zero, so its scale is unknown")

    def blocks() -> Iterator[Array]:
        for start, stop in streamed.spans(channels[chosen[0]].length, len(chosen)):
            with adapter.damage_reported(_KIND):
                fs = signals[chosen[0]].sampling_frequency
                columns = [signals[k].get_data_slice(start / fs, stop / fs) for k in chosen]
            yield np.stack(columns, axis=1)

    recording = adapter.ChannelRecording(blocks(), channels, chosen, origin, options)
    if records < promised:
        recording.doubts.append(
            f"the file is cut short: it has {records} of {counted(promised, 'data record')}"
        )
    return recording
