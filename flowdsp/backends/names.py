"""From any text to identifiers that clash with nothing, and to lines that comments can hold."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

_LONGEST_NAME = 48


def identifier(text: str, fallback: str) -> str:
    """Return the letters and digits of a text, joined by underscores, with a letter in front."""
    letters = unicodedata.normalize("NFKD", str(text)).encode("ascii", "ignore").decode()
    name = "_".join(re.findall("[A-Za-z0-9]+", letters))[:_LONGEST_NAME].rstrip("_")
    return name if name[:1].isalpha() else f"{fallback}_{name}".rstrip("_")


def one_ascii_line(text: str) -> str:
    decomposed = unicodedata.normalize("NFKD", " ".join(str(text).split()))
    unaccented = [c for c in decomposed if not unicodedata.combining(c)]
    return "".join(c if " " <= c <= "~" else "_" for c in unaccented)


class Names:
    """The identifiers of one scope. They differ in more than case, and none is reserved."""

    def __init__(self, *taken: str, reserved: frozenset[str] = frozenset()) -> None:
        self.taken = {name.lower() for name in taken} | reserved
        self.counts: dict[str, int] = {}

    def fresh(self, text: str, keep_case: bool = False, endings: Sequence[str] = ()) -> str:
        """Return a new identifier that is like a text, with a number after it if need be.

        With `endings` it is the stem of some names, each with one of those after an underscore.
        """
        stem = identifier(text, "v")
        if not keep_case:
            stem = stem.lower()
        # Names that end in _t are kept for types.
        name = f"{stem}_" if stem.endswith("_t") and not endings else stem

        def claims(name: str) -> list[str]:
            return [f"{name}_{ending}".lower() for ending in endings] or [name.lower()]

        while not self.taken.isdisjoint(claims(name)):
            self.counts[stem] = self.counts.get(stem, 1) + 1
            name = f"{stem}_{self.counts[stem]}"
        self.taken.update(claims(name))
        return name
