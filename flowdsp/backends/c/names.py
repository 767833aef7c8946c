"""From any text to C identifiers that clash with nothing, and to comments that stay comments."""

from __future__ import annotations

import re
import textwrap
import unicodedata

from flowdsp.backends.c.helpers import FUNCTIONS
from flowdsp.ir.evaluation import LIBRARY

# Those of C++ are here because it may include the header; then come macros and library names.
_KEYWORDS = """
    auto break case char const continue default do double else enum extern float for goto if inline
    int long register restrict return short signed sizeof static struct switch typedef union
    unsigned void volatile while asm typeof typeof_unqual alignas alignof and and_eq bitand bitor
    bool catch class compl concept const_cast consteval constexpr constinit co_await co_return
    co_yield decltype delete dynamic_cast explicit export false friend mutable namespace new
    noexcept not not_eq nullptr operator or or_eq private protected public reinterpret_cast requires
    static_assert static_cast template this thread_local throw true try typeid typename using
    virtual xor xor_eq assert complex imaginary errno i386 linux unix math_errhandling noreturn
    offsetof stderr stdin stdout isnan signbit main memset printf wide
"""
_MATHS = [
    f + suffix for f in "fabs sqrt floor ceil trunc rint round".split() for suffix in ("", "f")
]
_RESERVED = frozenset([*_KEYWORDS.split(), *_MATHS, *LIBRARY, *FUNCTIONS])
_HEADERS = """
    alloca assert complex ctype endian errno features fenv float inttypes limits locale math memory
    setjmp signal stdarg stdbool stddef stdint stdio stdlib string strings tgmath time wchar wctype
    arm_math main int uint
""".split()


def identifier(text: str, fallback: str) -> str:
    """Return the letters and digits of a text, joined by underscores, with a letter in front."""
    letters = unicodedata.normalize("NFKD", str(text)).encode("ascii", "ignore").decode()
    name = "_".join(re.findall("[A-Za-z0-9]+", letters))[:48].rstrip("_")
    return name if name[:1].isalpha() else f"{fallback}_{name}".rstrip("_")


def prefix_for(name: str) -> str:
    """Return what starts the public names, and names the files, which hide no standard header."""
    prefix = identifier(name, "graph")
    return f"{prefix}_graph" if prefix.lower() in _HEADERS else prefix


class Names:
    """The identifiers of one scope. They differ in more than case, and none is reserved."""

    def __init__(self, *taken: str, reserved: frozenset[str] = _RESERVED) -> None:
        self.taken = {name.lower() for name in taken} | reserved
        self.counts: dict[str, int] = {}

    def fresh(self, text: str, keep_case: bool = False) -> str:
        stem = identifier(text, "v")
        stem = stem if keep_case else stem.lower()
        name = stem + "_" * stem.endswith("_t")
        while name.lower() in self.taken:
            self.counts[stem] = self.counts.get(stem, 1) + 1
            name = f"{stem}_{self.counts[stem]}"
        self.taken.add(name.lower())
        return name


def harmless(text: str) -> str:
    """Return a text as one line of ASCII that can neither end a comment nor splice a line."""
    letters = unicodedata.normalize("NFKD", " ".join(str(text).split()))
    line = "".join(c if " " <= c <= "~" else "_" for c in letters if not unicodedata.combining(c))
    return re.sub(r"\*(?=/)|/(?=\*)|\?(?=\?)", r"\g<0> ", line).replace("\\", "|")


def comment(text: str) -> str:
    return f"/* {textwrap.shorten(harmless(text), 200, placeholder=' ...')} */"


def paragraphs(*texts: str) -> list[str]:
    """Return the lines of a comment that holds some paragraphs."""
    lines = ["/*"]
    for text in filter(None, texts):
        lines += [*(f" * {line}" for line in textwrap.wrap(harmless(text), 92)), " *"]
    return [*lines[:-1], " */"]


def initializer(declaration: str, items: list[str]) -> list[str]:
    """Return the lines that define an array."""
    rows = textwrap.wrap(" ".join(f"{item}," for item in items), 92, break_on_hyphens=False)
    return [f"{declaration} = {{", *(f"    {row}" for row in rows), "};"]
