"""From any text to C identifiers that clash with nothing."""

from __future__ import annotations

from flowdsp.backends.c import elementary, fft
from flowdsp.backends.c.helper_functions import FUNCTIONS
from flowdsp.backends.names import identifier
from flowdsp.ir.elementary import catalogue

# The keywords of C, those of C++ (which may include the header), and macros and library names.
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
_DOUBLE_MATHS = "fabs sqrt floor ceil trunc rint round copysign".split()
_MATHS = _DOUBLE_MATHS + [f"{name}f" for name in _DOUBLE_MATHS]
_ELEMENTARY = [
    name + ending for name in elementary.NAMES for ending in ("", elementary.RARE_SUFFIX)
]
RESERVED = frozenset(
    [*_KEYWORDS.split(), *_MATHS, *catalogue.FUNCTIONS, *FUNCTIONS, *_ELEMENTARY, *fft.NAMES]
)
#: A graph of one of these names would hide a standard header, or clash with a standard name.
_HEADERS = """
    alloca assert complex ctype endian errno features fenv float inttypes limits locale math memory
    setjmp signal stdarg stdbool stddef stdint stdio stdlib string strings tgmath time wchar wctype
    arm_math main int uint
""".split()


def prefix_for(name: str) -> str:
    """Return the prefix of an export's public names, which is also the name of its files."""
    prefix = identifier(name, "graph")
    return f"{prefix}_graph" if prefix.lower() in _HEADERS else prefix
