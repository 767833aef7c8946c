"""What the adapters over other libraries share: the import, the errors, and named channels."""

from __future__ import annotations

import contextlib
import importlib
import logging
import math
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from flowdsp.errors import FlowError, brief, counted, suggest
from flowdsp.files.formats.base import Array, FileOptions, OpenFile, listed
from flowdsp.files.formats.streamed import Streamed
from flowdsp.files.tables import labels


def library(module: str, kind: str, other_way: str = "") -> Any:
    """Import a library of the extra `formats`.

    Args:
        kind: The format's name in messages.
        other_way: A sentence that says how to do without the library.
    """
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise FlowError(
            f"{kind} files need the package {module.partition('.')[0]} ({error})",
            f'{other_way} Install it with: pip install "flowdsp[formats]"'.lstrip(),
        ) from None


@contextlib.contextmanager
def damage_reported(kind: str, fix: str = "copy or export it again") -> Iterator[None]:
    """Turn a library's failure into a `FlowError`, and keep its warnings from the user."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (FlowError, MemoryError):
        raise
    except Exception as error:  # a damaged file makes these libraries raise almost anything
        raise FlowError(
            f"it cannot be read as {kind}: {brief(str(error) or type(error).__name__, 160)}",
            f"It may be damaged or cut short: {fix}.",
        ) from None


def with_damage_reported(blocks: Iterator[str], kind: str) -> Iterator[str]:
    """Yield blocks of text, and report a failure in the making of one as `damage_reported` does."""
    while True:
        with damage_reported(kind):
            block = next(blocks, None)
        if block is None:
            return
        yield block


def path_of(origin: OpenFile, kind: str) -> str:
    """Return the absolute path of a file, which no library will take for a web address."""
    if not os.path.isfile(origin.name):
        raise FlowError(f"{kind} cannot be read from a pipe", "Name the file.")
    return os.path.abspath(origin.name)


def valid_rate(value: Any) -> float | None:
    """Return a header's value as a rate, without the rounding error of a division; or None."""
    try:
        rate = float(value)
    except (TypeError, ValueError):
        return None
    return float(f"{rate:.14g}") if 0 < rate < math.inf else None


class Channel(NamedTuple):
    """One of the named signals in a file."""

    name: str
    unit: str
    fs: float | None
    length: int

    def title(self) -> str:
        return f"{brief(self.name)} in {self.unit}" if self.unit else brief(self.name)

    def extent(self) -> str:
        rate = f" at {self.fs:.10g} Hz" if self.fs else ""
        return counted(self.length, "sample") + rate


def choose(channels: Sequence[Channel], options: FileOptions) -> list[int]:
    """Return the channels that are asked for: by default one, or all of them for a frame."""
    if not channels:
        raise FlowError("it holds no signal", "Give the file that has the samples.")
    column = options.column
    names = [channel.name for channel in channels]
    if column is None:
        chosen = list(range(len(names))) if options.frame_axes else [_default(names, options.port)]
    elif isinstance(column, str) and column in names:
        chosen = [_find(column, names)]
    elif listed(column) == ["all"]:
        chosen = list(range(len(names)))
    else:
        chosen = [_find(item, names) for item in listed(column)]
    first = channels[chosen[0]]
    for other in (channels[k] for k in chosen):
        if (other.fs, other.length) != (first.fs, first.length):
            raise FlowError(
                f"{brief(first.name)} has {first.extent()}, but {brief(other.name)} has "
                f"{other.extent()}",
                "Choose channels of one rate and length with --column.",
            )
    return chosen


def _default(names: list[str], port: str | None) -> int:
    """Return the first channel that is named like the input, as "ECG II" is like ecg; or else 0."""
    for k, name in enumerate(names):
        first_word = name.rpartition("/")[2].partition(" ")[0]
        if port and labels.key(first_word) == labels.key(port):
            return k
    return 0


def _find(item: str | int, names: list[str]) -> int:
    """Return the channel of a name, in any case and with or without its group; or of an index."""
    if isinstance(item, str):
        key = labels.key(item)
        found = (
            [k for k, name in enumerate(names) if name == item]
            or [k for k, name in enumerate(names) if labels.key(name) == key]
            or [k for k, name in enumerate(names) if labels.key(name).endswith(f"/{key}")]
        )
        if len(found) > 1:
            indices = ", ".join(f"{k} ({brief(names[k])})" for k in found[:12])
            raise FlowError(
                f"{len(found)} channels are called {brief(item)}", f"Give an index: {indices}."
            )
        if found:
            return found[0]
    if str(item) in map(str, range(len(names))):
        return int(item)
    raise FlowError(f"there is no channel {brief(item)}", suggest(item, names))


class ChannelRecording(Streamed):
    """The chosen channels of a file, from blocks of ``(time, channels)``.

    Recorders mark a sample as invalid when a lead comes off, and libraries give NaN for it. One NaN
    would stay in a recursive filter for ever, so the sample before it is held.
    """

    def __init__(
        self,
        blocks: Iterable[Array],
        channels: Sequence[Channel],
        chosen: list[int],
        origin: OpenFile,
        options: FileOptions,
    ) -> None:
        first = channels[chosen[0]]
        self._invalid = 0
        held = self._held(blocks)
        if len(chosen) == 1:
            held = (block[:, 0] for block in held)
        super().__init__(held, first.fs, first.length, origin.name)
        self.taken = f"channel {first.title()}"
        if len(chosen) > 1:
            self.taken = f"{len(chosen)} channels from {first.title()}"
        self.doubts: list[str] = []
        if options.column is None and len(chosen) < len(channels):
            self.doubts.append(f"--column chooses among {len(channels)} signals")
        self.contents = [
            f"channel {k}: {each.title()}, {each.extent()}" for k, each in enumerate(channels)
        ]

    def _held(self, blocks: Iterable[Array]) -> Iterator[Array]:
        before = None
        for block in blocks:
            block = block.astype(np.result_type(block, np.float64), copy=False)
            invalid = np.isnan(block)
            if invalid.any():
                self._invalid += int(invalid.sum())
                if before is None:  # at the very start, the first valid sample stands in
                    first_valid = np.argmin(invalid, axis=0)[None]
                    before = np.nan_to_num(np.take_along_axis(block, first_valid, axis=0))
                rows = np.where(invalid, 0, np.arange(1, len(block) + 1)[:, None])
                last_valid = np.maximum.accumulate(rows, axis=0)
                block = np.take_along_axis(np.vstack([before, block]), last_valid, axis=0)
            before = block[-1:].copy()
            yield block

    def close(self) -> None:
        if self._invalid:
            count = counted(self._invalid, "invalid sample")
            logging.getLogger("flowdsp").warning(
                "%s: the last valid value is held over %s", self._name, count
            )
        super().close()
