"""Parquet files, through `pyarrow`. Their rows are handed on as text, so a table's rules apply."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator
from typing import Any

from flowdsp.files.formats import adapter, variables
from flowdsp.files.formats.base import FileOptions, OpenFile, Recording
from flowdsp.files.tables.layout import KnownLayout, joined
from flowdsp.files.tables.reader import read_text

_KIND = "Parquet"
_CELLS_AT_ONCE = 2**16
_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def read(origin: OpenFile, options: FileOptions) -> Recording:
    arrow = adapter.library("pyarrow", _KIND)
    parquet = adapter.library("pyarrow.parquet", _KIND)
    compute = adapter.library("pyarrow.compute", _KIND)
    csv = adapter.library("pyarrow.csv", _KIND)
    types = arrow.types
    with adapter.damage_reported(_KIND):
        file = parquet.ParquetFile(origin.file)
        schema = file.schema_arrow
        rate = _saved_rate(schema.metadata or {})
    names = list(schema.names)
    # Stamps and durations become seconds since the first row, which keeps their nanoseconds.
    clocks = [
        k
        for k, kind in enumerate(schema.types)
        if types.is_timestamp(kind) or types.is_duration(kind)
    ]
    if clocks and (options.time is None or options.time in (clocks[0], names[clocks[0]])):
        options = options._replace(time=names[clocks[0]], time_unit="s")
    starts: dict[int, Any] = {}

    def as_cells(k: int, column: Any) -> Any:
        kind = column.type
        if k in clocks:
            ticks = column.cast("int64")
            elapsed = compute.subtract(ticks, starts.setdefault(k, ticks[0]))
            column = compute.divide(elapsed.cast("float64", safe=False), _PER_SECOND[kind.unit])
        elif types.is_nested(kind) or "binary" in str(kind):
            return arrow.nulls(len(column))
        elif types.is_temporal(kind) or "string" in str(kind):
            return compute.replace_substring_regex(column.cast("string"), r'[\t\r\n"]', " ")
        return column.cast("float64", safe=False).fill_null(float("nan"))

    def blocks() -> Iterator[str]:
        yield joined(names)
        plain = csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
        for batch in file.iter_batches(_CELLS_AT_ONCE // len(names) + 1):
            text = io.BytesIO()
            columns = [as_cells(k, column) for k, column in enumerate(batch.columns)]
            csv.write_csv(arrow.record_batch(columns, names=names), text, plain)
            yield text.getvalue().decode()

    text = adapter.with_damage_reported(blocks(), _KIND)
    return read_text(text, origin.name, options, KnownLayout("\t", 1, [rate] * len(names)))


def _saved_rate(metadata: dict[bytes, bytes]) -> float | None:
    """Return the rate in a file's metadata, or among the `attrs` that pandas saves there."""
    entries = {key.decode(errors="replace"): value for key, value in metadata.items()}
    entries |= json.loads(entries.get("PANDAS_ATTRS", "{}"))
    rates = (adapter.valid_rate(entries[key]) for key in filter(variables.RATE.fullmatch, entries))
    return next(filter(None, rates), None)
