"""LabVIEW's .lvm text files: from their blocks of settings to the layout of the table below."""

from __future__ import annotations

import itertools
import re

from flowdsp.errors import FlowError, brief
from flowdsp.files.formats import adapter
from flowdsp.files.formats.base import FileOptions, OpenFile, Recording
from flowdsp.files.tables.layout import KnownLayout, split, take_head
from flowdsp.files.tables.reader import read_text, text_blocks

_NAMES = re.compile(r"^X_Value([\t,;]).*", re.MULTILINE)
#: Each segment may repeat the settings. Its first line is Channels, or one of these before that.
_SETTINGS_START = re.compile(
    r"^(Channels|Notes|Test_\w+|UUT_\S+|\*\*\*Start_Special)\b", re.MULTILINE
)


def read(origin: OpenFile, options: FileOptions) -> Recording:
    blocks = text_blocks(origin.file)
    head = "".join(take_head(blocks))
    names = _NAMES.search(head)
    if not names:
        raise FlowError(
            "this LabVIEW file has no line of names that begins with X_Value",
            "It may be cut short: copy or export it again.",
        )
    separator = names[1]
    above = head[: names.start()].split("\n")
    settings = {row[0]: row for line in above if (row := split(line, separator))}
    for dimension in settings.get("X_Dimension", [])[1:]:
        if dimension not in ("Time", ""):
            raise FlowError(
                f"this is not a time signal: its axis is {brief(dimension)}",
                "Export a waveform against time.",
            )
    rates: list[float | None] = []
    if settings.get("X_Columns", [])[1:] == ["No"]:
        steps = [adapter.valid_rate(cell.replace(",", ".")) for cell in settings.get("Delta_X", [])]
        rates = [adapter.valid_rate(1 / step) if step else None for step in steps]
        options = options._replace(time=options.time or "none")
    elif options.time is None:
        options = options._replace(time=0, time_unit=options.time_unit or "s")
    segments = _LvmSegments(settings, separator, origin.name, len(above))
    rows = map(segments.without_settings, itertools.chain([head[names.end() :]], blocks))
    # With a time column for each channel, all but the first are named so that they are no signal.
    header = "X_Value" + names[0].removeprefix("X_Value").replace("X_Value", "Time")
    text = itertools.chain([head[: names.start()] + header + next(rows)], rows)
    recording = read_text(text, origin.name, options, KnownLayout(separator, len(above), rates))
    if segments.count > 1:
        recording.doubts = [
            *recording.doubts,
            f"its {segments.count} segments are joined end to end",
        ]
    return recording


class _LvmSegments:
    """Empties the lines of settings between segments, so that the rows keep their numbers."""

    def __init__(self, first: dict[str, list[str]], separator: str, name: str, line: int) -> None:
        self.first = first
        self.separator = separator
        self.name = name
        self.line = line
        self.count = 1
        self.in_settings = False

    def without_settings(self, block: str) -> str:
        lines = block.split("\n")
        if self.in_settings or _SETTINGS_START.search(block):
            block = "\n".join(self._kept(line, self.line + at) for at, line in enumerate(lines))
        self.line += len(lines) - 1
        return block

    def _kept(self, line: str, number: int) -> str:
        self.in_settings = self.in_settings or bool(_SETTINGS_START.match(line))
        if not self.in_settings:
            return line
        row = split(line, self.separator)
        if row[:1] == ["Delta_X"] and row != self.first.get("Delta_X"):
            raise FlowError(
                "the step Delta_X changes here",
                "Save each rate in a file of its own.",
                origin=f"{self.name}:{number}",
            )
        if row[:1] == ["X_Value"]:
            self.count += 1
        if row[:1] in (["X_Value"], ["***End_Special***"]):
            self.in_settings = False
        return ""
