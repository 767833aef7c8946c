"""What the names and units in a table's header say about its columns."""

from __future__ import annotations

import re
import unicodedata

from flowdsp.errors import FlowError, brief

#: The seconds in each unit of time.
SECONDS = {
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
_ROW_NUMBER = set("n no nr index idx sample samples sequence seq row".split())
_INDEX = _ROW_NUMBER | set("k i point unnamed number x axis".split())
_UNIT = re.compile(
    r"[(\[].*[)\]]|-|%|sequence|volts?|amperes?|amps?|counts|deg|\u00b0[cf]?|db\w?|m/s.{0,2}|rad/s"
    r"|[mkun\u00b5\u03bc]?(v|hz|pa)|[mun\u00b5\u03bc][am]",
    re.IGNORECASE,
)
#: A label with one of these words, on a column that counts up, numbers the rows or the packets.
_COUNTER = _ROW_NUMBER | set("counter packet frame id".split())
_COUNTER |= {"record", "scan"}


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
    if label[:1].isdigit():  # "0.004 sec" is a step
        return False
    if _TIME.intersection(words):
        return True
    first = words[0] if words else ""
    # A single letter is too short to tell, and "min" may be a minimum.
    if first in SECONDS and len(first) > 1 and first != "min":
        return True
    if first in ("t", "ts") and all(word in SECONDS for word in words[1:]):
        return True
    bracketed = re.search(r"[(\[](\w+)[)\]]\s*$", label[:200].casefold())
    return bracketed is not None and bracketed[1] in SECONDS


def names_date(label: str) -> bool:
    return bool({"date", "datum", "datetime"}.intersection(_words(label)))


def names_index(label: str) -> bool:
    return _INDEX.issuperset(_words(label))


def names_counter(label: str) -> bool:
    return bool(_COUNTER.intersection(_words(label)))


def names_frequency(label: str) -> bool:
    return any(re.fullmatch(r"freq\w*|[kmg]?hz", word) for word in _words(label))


def time_unit(label: str) -> float | None:
    """Return the seconds in the unit that a label ends with; "hh:mm:ss" names none."""
    words = [word for word in _words(label) if word in SECONDS]
    return SECONDS[words[-1]] if words else None


def seconds_in(unit: str) -> float:
    """Return the seconds in a unit of time that the user names."""
    seconds = SECONDS.get(key(str(unit)))
    if seconds is None:
        raise FlowError(
            f"{brief(unit)} is not a unit of time", "Use ps, ns, us, ms, s, min, h or d."
        )
    return seconds


def is_unit(label: str) -> bool:
    return label.casefold() in SECONDS.keys() - {"d", "h"} or bool(_UNIT.fullmatch(label))
