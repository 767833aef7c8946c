"""CSV and other text tables. This module writes them; `flowdsp.files.tables` reads them."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from flowdsp import limits
from flowdsp.errors import FlowError
from flowdsp.files.formats import base
from flowdsp.files.formats.base import Array, FileOptions, OpenFile, Recording, Track, Writer
from flowdsp.files.tables.reader import read_table
from flowdsp.files.text import as_cell

_CELLS_AT_ONCE = 2**16


def read(origin: OpenFile, options: FileOptions) -> Recording:
    return read_table(origin.file, origin.name, options)


class TableWriter(Writer):
    """Writes ``time,<names>``, with digits enough to read each number back exactly.

    Channels and the values of a frame are ``y[0]``, ``y[1]``, ...; a complex signal is
    ``y.real`` and ``y.imag``.
    """

    several = True

    def __init__(self, target: OpenFile, tracks: Sequence[Track], options: FileOptions) -> None:
        super().__init__(target, tracks, options)
        if len({track.fs for track in tracks}) > 1:
            rates = ", ".join(f"'{track.name}' at {track.fs:.10g} Hz" for track in tracks)
            raise FlowError(
                f"one table cannot hold signals of different rates: {rates}",
                "Give each a file with -o NAME=FILE, or write .npz or .mat.",
            )
        self.separator = "\t" if self.suffix == ".tsv" else ","
        self.waiting: list[Array] = []
        self.rows = 0

    def write(self, pieces: Sequence[Array]) -> None:
        flat = [base.interleaved(piece) for piece in pieces]
        if not self.waiting:
            self.write_header(pieces)
        else:
            flat = [np.concatenate(pair) for pair in zip(self.waiting, flat, strict=True)]
        # Signals of one rate may lag each other, so some samples wait for their row.
        count = min(map(len, flat))
        self.write_rows(flat, count)
        self.waiting = [samples[count:] for samples in flat]

    def finish(self) -> None:
        self.write_rows(self.waiting, max(map(len, self.waiting)))

    def write_header(self, pieces: Sequence[Array]) -> None:
        if sum(np.prod(piece.shape[1:]) for piece in pieces) >= limits.TABLE_COLUMNS:
            raise FlowError(f"a table has {limits.TABLE_COLUMNS} columns at most", "Write .npy.")
        names = []
        for track, piece in zip(self.tracks, pieces, strict=True):
            parts = (".real", ".imag") if np.iscomplexobj(piece) else ("",)
            for index in np.ndindex(piece.shape[1:]):
                name = track.name + "".join(f"[{k}]" for k in index)
                names += [as_cell(name + part) for part in parts]
        text = io.StringIO()
        # Quotes keep a spreadsheet that splits at semicolons from finding a formula in a name.
        quoting: Any = csv.QUOTE_ALL if any(";" in name for name in names) else csv.QUOTE_MINIMAL
        header = csv.writer(text, delimiter=self.separator, lineterminator="\n", quoting=quoting)
        header.writerow(["time", *names])
        self.file.write(text.getvalue().encode())

    def write_rows(self, signals: list[Array], count: int) -> None:
        step = max(_CELLS_AT_ONCE // sum(samples.shape[1] for samples in signals), 1)
        for start in range(0, count, step):
            size = min(step, count - start)
            times = np.arange(self.rows, self.rows + size) / self.tracks[0].fs
            columns: list[Iterable[str]] = [map(repr, times.tolist())]
            for samples in signals:
                for column in samples[start : start + size].T.tolist():
                    padding = [""] * (size - len(column))
                    columns.append([*map(repr, column), *padding])
            lines = map(self.separator.join, zip(*columns, strict=True))
            self.file.write(("\n".join(lines) + "\n").encode())
            self.rows += size
        self.file.flush()
