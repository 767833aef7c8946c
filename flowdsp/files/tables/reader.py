"""From a text table to a `Recording`: its samples, their rate, and any doubts.

The text is converted once, into a temporary file if it is long. So the rate is known, and every
fault is found, before the first sample is handed out.
"""

from __future__ import annotations

import contextlib
import io
import itertools
import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from flowdsp import limits
from flowdsp.errors import FlowError, counted
from flowdsp.files.formats import streamed
from flowdsp.files.formats.base import Array, FileOptions
from flowdsp.files.formats.streamed import Streamed
from flowdsp.files.tables import labels, rate_from_stamps, stated_rate
from flowdsp.files.tables.body import Body
from flowdsp.files.tables.columns import Columns
from flowdsp.files.tables.layout import KnownLayout, find_layout, take_head
from flowdsp.files.text import decoded, is_wide, read_limited

_BYTES_AT_ONCE = 2**17
_TOO_LARGE = "Save it as UTF-8 with a row on each line, which is streamed; or as WAV or NPY."


def read_table(file: BinaryIO, source: str, options: FileOptions) -> Streamed:
    """Return the signal in a table's file. `source` is the file's name in messages."""
    return read_text(text_blocks(file), source, options)


def text_blocks(file: BinaryIO) -> Iterator[str]:
    """Yield the text of a file in blocks that end where lines do."""
    start = file.read(2000)
    file.seek(0)
    head = decoded(start)
    if len(re.findall(r"[\0-\x08\x0e-\x19]", head)) > len(head) / 100:
        raise FlowError(
            "this is neither a table nor a known kind of signal file",
            "Convert it to WAV, CSV or NPY; if it is raw PCM, give --pcm and --fs.",
        )
    if is_wide(start) or not head:  # UTF-16 cannot be cut at any byte that looks like a line end
        text = decoded(read_limited(file, limits.TABLE_BYTES, _TOO_LARGE))
        file = io.BytesIO(text.encode())
    waiting = bytearray()
    while data := file.read(_BYTES_AT_ONCE):
        # A CR at the very end may be the first half of CR LF.
        end = max(data.rfind(b"\n"), data.rfind(b"\r", 0, -1)) + 1
        if end:
            yield decoded(bytes(waiting) + data[:end])
            waiting.clear()
        waiting += data[end:]
        if len(waiting) > limits.TABLE_BYTES:
            raise FlowError(f"a line is longer than {limits.TABLE_BYTES // 2**20} MiB", _TOO_LARGE)
    yield decoded(bytes(waiting))


def read_text(
    blocks: Iterator[str], source: str, options: FileOptions, known: KnownLayout | None = None
) -> Streamed:
    """Return the signal in a table's text, which comes in blocks that end where lines do."""
    head = take_head(blocks)
    layout = find_layout("".join(head), source, options.frame_axes > 0, known)
    columns = Columns(layout, source, "none" if options.frame_axes > 1 else options.time)
    chosen, shape, paired = columns.choose(options.column, options.frame_axes > 0)
    stated = known.rate(chosen) if known else stated_rate.find(layout.preamble)
    taken = columns.title(chosen[0])
    if len(chosen) > 1:
        taken = f"{len(chosen)} columns from {taken.removeprefix('column ')}"
    with contextlib.ExitStack() as resources:
        body = Body(columns, chosen, resources)
        body.read(itertools.chain(head, blocks))
        samples = _Samples(body, shape, paired)
        if columns.time:
            stamps = _stamps(body, stated, options.time_unit)
            recording = rate_from_stamps.on_even_grid(samples, stamps, options.fs, source)
            taken += f" against the time in {columns.title(columns.time[0])}"
        elif options.time_unit:
            raise FlowError("a time unit is given, but no time column", "Name it with --time.")
        else:
            recording = streamed.sliced(samples, stated, source)
        recording.resources = resources.pop_all()
    doubts = [*body.doubts, *recording.doubts]
    if body.over_range:
        count = counted(body.over_range, "over-range cell")
        doubts.append(f"{count} clipped to the extremes of the other cells")
    if layout.transposed and len(layout.filled) > 1:
        doubts.append("the samples run along the lines, so each line counts as a column")
    if columns.guessed:
        doubts.append(
            f"column {columns.time[0]} is taken as the time because it rises "
            "(--time names another, or none)"
        )
    if not recording.fs and not options.fs:
        doubts += stated_rate.unread(layout.preamble)
    others = len(set(columns.signals) - set(chosen))
    if options.column is None and others:
        if len(samples) > 1 and samples.is_constant():
            doubts.append("its value never changes")
        doubts.append(f"--column chooses among {others + len(chosen)} signals")
    recording.taken = taken
    recording.doubts = doubts
    recording.contents = columns.contents()
    return recording


def _stamps(body: Body, stated: float | None, unit: str | None) -> rate_from_stamps.Stamps:
    names = body.columns.labels(body.columns.time[0])
    if body.dated:
        seconds = body.dated.seconds(body.stamps[:], body.line(0))
        return rate_from_stamps.Stamps(seconds, 1.0, body.place, stated=stated)
    return rate_from_stamps.Stamps(
        body.stamps,
        labels.seconds_in(unit) if unit else labels.time_unit(" ".join(names)),
        body.place,
        named_date=any(map(labels.names_date, names)),
        stated=stated,
    )


def _extremes(body: Body) -> tuple[Array, Array]:
    """Return the lowest and the highest cell of each chosen column that is not over range."""
    lowest = highest = np.full(len(body.chosen), np.nan)
    for block in streamed.blocks_of(body.samples):
        in_range = np.where(np.isinf(block), np.nan, block.real)
        lowest = np.fmin(lowest, np.fmin.reduce(in_range))
        highest = np.fmax(highest, np.fmax.reduce(in_range))
    if np.isnan(highest).any():
        title = body.columns.title(body.chosen[np.isnan(highest).argmax()])
        raise FlowError(
            f"every cell of {title} is over range", "Record it again with a wider range."
        )
    return lowest, highest


class _Samples:
    """The chosen columns as samples of one shape. With `paired`, two make a complex number."""

    def __init__(self, body: Body, shape: tuple[int, ...], paired: bool) -> None:
        self.body = body
        self.shape = shape
        self.paired = paired
        self.extremes = _extremes(body) if body.over_range else None

    def is_constant(self) -> bool:
        return all((block == self[:1]).all() for block in streamed.blocks_of(self))

    def __len__(self) -> int:
        return len(self.body.samples)

    def __getitem__(self, rows: slice, /) -> Array:
        samples = self.body.samples[rows]
        if self.extremes:
            samples.real = np.clip(samples.real, *self.extremes)
        if self.paired:
            samples = samples[:, ::2] + 1j * samples[:, 1::2]
        return samples.reshape(-1, *self.shape)
