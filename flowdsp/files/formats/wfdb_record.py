"""PhysioNet's WFDB records, through `wfdb`: from a header and its data files to physical units."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from flowdsp.errors import FlowError
from flowdsp.files.formats import adapter, base, streamed
from flowdsp.files.formats.base import Array, FileOptions, OpenFile, Recording

_KIND = "WFDB"
#: This format stores differences, so it can be read only from its start.
_DIFFERENCES = "8"


def read(origin: OpenFile, options: FileOptions) -> Recording:
    wfdb = adapter.library("wfdb", _KIND)
    record = os.path.splitext(adapter.path_of(origin, _KIND))[0]

    def frames(start: int, stop: int | None, chosen: list[int] | None = None) -> Any:
        """Read frames, in each of which a channel has one sample or several."""
        with adapter.damage_reported(_KIND):
            try:
                return wfdb.rdrecord(record, start, stop, chosen, smooth_frames=False)
            except FileNotFoundError as error:
                raise FlowError(
                    f"its data file '{os.path.basename(error.filename)}' is missing",
                    "A WFDB header holds no samples: put that file in the same folder.",
                ) from None

    with adapter.damage_reported(_KIND):
        header = wfdb.rdheader(record)
    if not header.n_sig:
        raise FlowError("it holds no signal", "Give the header of a record with samples.")
    length = header.sig_len
    in_blocks = bool(length) and _DIFFERENCES not in (getattr(header, "fmt", None) or ())
    if in_blocks:
        sample = frames(length - 1, length)  # a file that is cut short fails here, before the run
    else:
        base.check_loadable((length or 0) * header.n_sig)
        sample = frames(0, None)
        length = sample.sig_len
    channels = [
        adapter.Channel(
            name=sample.sig_name[k] or f"signal {k}",
            unit=sample.units[k] or "",
            fs=adapter.valid_rate(header.fs * per_frame),
            length=length * per_frame,
        )
        for k, per_frame in enumerate(sample.samps_per_frame)
    ]
    chosen = adapter.choose(channels, options)
    distinct = sorted(set(chosen))

    def blocks() -> Iterator[Array]:
        if not in_blocks:
            yield np.stack([sample.e_p_signal[k] for k in chosen], axis=1)
            return
        for start, stop in streamed.spans(length, sum(sample.samps_per_frame)):
            signals = frames(start, stop, distinct).e_p_signal
            yield np.stack([signals[distinct.index(k)] for k in chosen], axis=1)

    return adapter.ChannelRecording(blocks(), channels, chosen, origin, options)
