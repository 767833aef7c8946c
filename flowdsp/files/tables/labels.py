"""What the names and units in a table's header say about its columns."""

from __future__ import annotations

import re
import unicodedata

#: The seconds in each unit of time.
_SECONDS = {
    **dict.fromkeys("s sec secs second seconds sek sekunden".split(), 1.0),
    **dict.fromkeys("ms msec millis millisecond milliseconds".split(), 1e-3),
    **dict.fromkeys("us \u03bcs usec micros microsecond microseconds".split(), 1e-6),
    **dict.fromkeys("ns nsec nanos nanosecond nanoseconds".split(), 1e-9),
    **dict.fromkeys("ps picoseconds".split(), 1e-12),
    **dict.fromkeys("min mins minute minutes".split(), 60.0),
    **dict.fromkeys("h hr hrs hour hours".split(), 3600.0),
    **dict.fromkeys("d day days".split(), 86400.0),
}
_TIME = set("time times timestamp timestamps date datetime elapsed epoch".split())
_TIME |= set("zeit datum temps tiempo tempo tijd tid czas \u65f6\u95f4 \u6642\u9593".split())
_TIME |= {"\u0432\u0440\u0435\u043c\u044f"}
_INDEX = set("n k i no nr index idx sample samples sequence seq row point unnamed".split())
_UNIT = re.compile(
    r"[(\[].*[)\]]|-|%|sequence|volts?|amperes?|amps?|counts|deg|\u00b0[cf]?|db\w?|m/s.{0,2}|rad/s"
    r"|[mkun\u00b5\u03bc]?(v|hz|pa)|[mun\u00b5\u03bc][am]",
    re.IGNORECASE,
)
_RATE = re.compile(
    r"(?:(?P<rate>sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|\bfs\b)"
    r"|sampl(?:e|ing)[ _]?(?:interval|period)|\b(?:x ?)?increment|\bdelta[ _][xt]\b|\bdt\b)"
    r" ?(?:[(\[](?P<before>[^)\]]{1,8})[)\]])?[\s:=]{1,8}(?:\w{1,8}:)?"
    r"(?P<value>\d{1,30}(?:[.,]\d{1,30})?(?:e[-+]?\d{1,2})?)(?![\d.,]) ?(?P<after>[^\W\d]*)",
    re.IGNORECASE,
)


def key(label: str) -> str:
    """Return a name without regard to letter case and spacing."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", label).casefold()).removeprefix("'")


def without_unit(label: str) -> str:
    return re.split(r"[(\[]", label, maxsplit=1)[0]


def _words(label: str) -> list[str]:
    """Return a label's words in lower case; "elapsedTime_ms" has three."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", label[:200]).casefold())


def names_time(label: str) -> bool:
    """Whether a label surely names a time column, as "Time (s)" and "timestamp" do."""
    words = _words(label)
    return bool(words) and words[0] in _TIME and len(words) <= 4


def hints_time(label: str) -> bool:
    """Whether a label names the time if its column rises, as "t", "Second" and "GPS time" do."""
    words = _words(label)
    if _TIME.intersection(words):
        return True
    first = words[0] if words else ""
    # A single letter is too short to tell, and "min" may be a minimum.
    if first in _SECONDS and len(first) > 1 and first != "min":
        return True
    if first in ("t", "ts") and all(word in _SECONDS for word in words[1:]):
        return True
    bracketed = re.search(r"[(\[](\w+)[)\]]\s*$", label[:200].casefold())
    return bracketed is not None and bracketed[1] in _SECONDS


def names_date(label: str) -> bool:
    return bool({"date", "datum", "datetime"}.intersection(_words(label)))


def names_index(label: str) -> bool:
    return all(word in _INDEX or word in ("number", "x", "axis") for word in _words(label))


def names_frequency(label: str) -> bool:
    return any(re.fullmatch(r"freq\w*|[kmg]?hz", word) for word in _words(label))


def time_unit(label: str) -> float | None:
    """Return the seconds in the unit that a label ends with; "hh:mm:ss" names none."""
    words = [word for word in _words(label) if word in _SECONDS]
    return _SECONDS[words[-1]] if words else None


def is_unit(label: str) -> bool:
    return label.casefold() in _SECONDS.keys() - {"d", "h"} or bool(_UNIT.fullmatch(label))


def stated_rate(text: str) -> float | None:
    """Return the rate in a remark such as "Sample Rate: 44.1 kHz" or "dt = 2 ms"."""
    match = _RATE.search(text)
    if not match:
        return None
    value = float(match["value"].replace(",", "."))
    if value == 0:
        return None
    unit = match["before"] or match["after"]
    if not match["rate"]:
        seconds = _SECONDS.get(unit.casefold() or "s")
        return 1 / (value * seconds) if seconds else None
    if re.fullmatch(r"\d+,\d{3}", match["value"]) and unit.lower() in ("", "hz"):
        return float(match["value"].replace(",", ""))
    prefixed = re.match(r"([kKMG])(?i:hz|s)", unit)
    if prefixed:
        value *= {"K": 1e3, "M": 1e6, "G": 1e9}[prefixed[1].upper()]
    return value
