"""From the rows above a table's data to the sample rate that they state."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from flowdsp.errors import brief
from flowdsp.files.tables import labels
from flowdsp.files.tables.layout import TableRow

_RATE = r"(?:sampl(?:e|ing)|scan|data|update|acquisition)[ _-]?(?:rate|freq(?:uency)?)|abtastrate"
_RATE += r"|\b(?:fs|srate)\b|sampled at|samples? ?(?:per |/)s(?:ec(?:ond)?)?\b"
_PERIOD = r"(?:sampl(?:e|ing)|time)[ _-]?(?:interval|period|step)|\b(?:x ?)?increment"
_PERIOD += r"|\bdelta[ _][xt]\b|\bdt\b"
#: These words may mean other things, so they count only at the start, and with a unit.
_LOOSE = r"^\W*(?:rate|sampling|interval)"
_STATEMENT = re.compile(
    rf"(?:(?P<rate>{_RATE})|{_PERIOD}|(?P<loose>{_LOOSE}))"
    r"(?:_(?P<suffix>[a-z]{1,3})| ?[(\[](?P<before>[^)\]]{1,12})[)\]])?"
    r"[\s:=,;\"']{1,8}(?:\w{1,8}:)?"
    r"(?P<value>[1-9]\d{0,2}(?:[ ']000)+|\d{1,30}(?:[.,]\d{1,30})?(?:e[-+]?\d{1,2})?)"
    r"(?![\d/:]|[.,]\d) ?(?P<after>[^\W\d]*)",
    re.IGNORECASE,
)
_PER_SECOND = re.compile(r"([kKMG]?)(?i:hz|hertz|sps|sa?(?:mples)?(?:/s)?)")
_PREFIXES = {"": 1.0, "K": 1e3, "M": 1e6, "G": 1e9}
_MENTION = re.compile(rf"{_RATE}|{_PERIOD}|\d ?[kMG]?(?:Hz|S(?:a|amples)?/s|sps)\b", re.IGNORECASE)


def find(preamble: Sequence[TableRow]) -> float | None:
    """Return the rate that the rows give: in a remark, or in the cell below its name."""
    remarks = [_text(row) for row in preamble]
    for upper, lower in itertools.pairwise(preamble):
        remarks += [f"{a} {b}" for a, b in zip(upper.cells, lower.cells, strict=False)]
    statements = [match for remark in remarks for match in _STATEMENT.finditer(remark)]
    statements.sort(key=lambda match: bool(match["loose"]))
    rate = next(filter(None, map(_rate, statements)), None)
    return float(f"{rate:.14g}") if rate and 1e-30 < rate < 1e30 else None


def unread(preamble: Sequence[TableRow]) -> list[str]:
    """Return a note on the first row that seems to speak of a rate, for when `find` has none."""
    for row in preamble:
        if _MENTION.search(_text(row)):
            return [f"line {row.number} may state a rate, but not plainly: {brief(_text(row))}"]
    return []


def _text(row: TableRow) -> str:
    return " ".join(row.cells)[:1000]


def _rate(match: re.Match[str]) -> float | None:
    """Return the rate in a statement such as "Sample Rate: 44.1 kHz" or "dt = 2 ms"."""
    digits = re.sub("[ ']", "", match["value"])
    value = float(digits.replace(",", "."))
    unit = match["suffix"] or match["before"] or match["after"]
    if value == 0 or (match["loose"] and not unit):
        return None
    seconds = labels.SECONDS.get(unit.casefold())
    # Loggers call their period a rate, as in "Sample rate: 10 s". "kS/s" is no period.
    if seconds and not match.string.startswith("/", match.end()):
        return 1 / (value * seconds)
    per_second = _PER_SECOND.fullmatch(unit)
    if not (match["rate"] or per_second):
        return None if unit else 1 / value
    if re.fullmatch(r"[1-9]\d*,\d{3}", digits) and unit.lower() in ("", "hz"):
        return float(digits.replace(",", ""))
    return value * _PREFIXES[per_second[1].upper()] if per_second else value
