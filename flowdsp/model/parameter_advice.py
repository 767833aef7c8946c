"""Advice on a parameter that a type does not have: from the name given to what to write instead.

The likeness of spellings is a poor guide here. It leads from `gain_db` to `gain`, which has another
unit, and not from `coefficients` to `b`, which means the same.
"""

from __future__ import annotations

from collections.abc import Sequence

from flowdsp.errors import suggest

#: For a name in common use, those that other types have for the like, the nearest first.
_KINDRED = {
    "size": ("frame_size", "taps", "length"),
    "length": ("size", "frame_size", "taps", "delay"),
    "samples": ("length", "size", "frame_size", "taps"),
    "taps": ("coefficients", "b", "size", "length"),
    "coefficients": ("b",),
    "gain": ("value",),
}
#: The names of plain factors, for which a value in dB must be converted.
_FACTORS = ("gain", "amplitude", "value")


def instead_of(name: object, known: Sequence[str]) -> str:
    """Return a sentence that leads from an unknown parameter's name to the known ones."""
    if not known:
        return "It takes none."
    word = str(name).lower()
    if word in (option.lower() for option in known):
        return suggest(name, known)
    if word in ("gain_db", "db"):
        for factor in _FACTORS:
            if factor in known:
                return f"Give '{factor}' as a plain factor, which is 10**(dB / 20)."
    for kindred in _KINDRED.get(word, ()):
        if kindred in known:
            return f"Did you mean '{kindred}'?"
    numbered = [option for option in known if option.rstrip("0123456789") == word]
    if len(numbered) > 1:
        return f"Give its values one by one: {', '.join(numbered)}."
    return suggest(name, known, most=len(known))
