"""The small C functions that exported code may call. Only those that it does call are written.

None has undefined or implementation-defined behaviour: no negative number is shifted, no signed
sum overflows, and no value is converted to a signed type that cannot hold it.
"""

from __future__ import annotations

import re

from flowdsp.backends.c import elementary, fft
from flowdsp.ir.evaluation import GOLDEN, MIX_1, MIX_2

# In these, @ stands for 32 or 64.
_INTEGER = """
/* x / 2^n, rounded down. Compilers make one arithmetic shift of it. */
static inline int@_t shr@(int@_t x, int n)
{
    return x < 0 ? ~(~x >> n) : x >> n;
}

/* The low bits of x, as a two's complement word. */
static inline int@_t wrap@(int@_t x, int bits)
{
    const int@_t sign = (int@_t)1 << (bits - 1);
    return (x & (sign - 1)) - (x & sign);
}

static inline int@_t clamp@(int@_t x, int@_t low, int@_t high)
{
    return x < low ? low : x > high ? high : x;
}

static inline int@_t min@(int@_t a, int@_t b)
{
    return b < a ? b : a;
}

static inline int@_t max@(int@_t a, int@_t b)
{
    return b > a ? b : a;
}

/* a / b, rounded down; 0 if b is 0. */
static inline int@_t idiv@(int@_t a, int@_t b)
{
    return b == 0 ? 0 : a / b - (a % b != 0 && (a < 0) != (b < 0));
}

/* The remainder that has the sign of b; 0 if b is 0. */
static inline int@_t imod@(int@_t a, int@_t b)
{
    const int@_t rest = b == 0 || b == -1 ? 0 : a % b;
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static inline int@_t bit_length@(int@_t x)
{
    int@_t length = 0;
    for (; x > 0; x >>= 1) length++;
    return length;
}
"""

# In these, @ stands for float or double.
_FLOATING = """
static inline @ min_@(@ a, @ b)
{
    return b < a ? b : a;
}

static inline @ max_@(@ a, @ b)
{
    return b > a ? b : a;
}
"""

_OTHERS = f"""
/* The value that has `rank` others below it, by Batcher's sort, as in the simulation. */
static double ranked(double *v, size_t count, size_t rank)
{{
    size_t top = 1;
    while (2 * top < count) top *= 2;
    for (size_t p = top; p > 0; p /= 2) {{
        for (size_t q = top, r = 0, d = p; d > 0; d = q - p, q /= 2, r = p) {{
            for (size_t i = 0; i + d < count; i++) {{
                if ((i & p) != r) continue;
                const double a = v[i], b = v[i + d];
                v[i] = min_double(a, b);
                v[i + d] = max_double(a, b);
            }}
        }}
    }}
    return v[rank];
}}

/* The IEEE 754 bits of a double, and back. */
static inline uint64_t bits_of(double x)
{{
    const union {{ double real; uint64_t bits; }} both = {{x}};
    return both.bits;
}}

static inline double double_of(uint64_t bits)
{{
    const union {{ uint64_t bits; double real; }} both = {{bits}};
    return both.real;
}}

static inline double masked(double x, uint64_t mask)
{{
    return double_of(bits_of(x) & mask);
}}

/* 2^k, for a whole k from -1022 to 1023. The sum holds k + 1023 in its low bits. */
static inline double power_of_two(double k)
{{
    return double_of(bits_of(k + (0x1p52 + 1023)) << 52);
}}

/* The k and the m of x = m 2^k, with 1 <= m < 2. */
static inline double exponent_of(double x)
{{
    return (double)(int)(bits_of(x) >> 52) - 1023;
}}

static inline double mantissa_of(double x)
{{
    return double_of((bits_of(x) & UINT64_C(0xFFFFFFFFFFFFF)) | bits_of(1.0));
}}

/* An index below twice the length of a ring buffer, brought into it. */
static inline size_t ring(size_t index, size_t length)
{{
    return index < length ? index : index - length;
}}

/* A whole number, saturated; NaN gives 0. */
static inline int64_t to_integer(double x, int64_t low, int64_t high)
{{
    return x != x ? 0 : x <= (double)low ? low : x >= (double)high ? high : (int64_t)x;
}}

/* 53 random bits: SplitMix64 (Steele, Lea and Flood, 2014). */
static inline int64_t split_mix(uint64_t counter, uint64_t key)
{{
    uint64_t z = key + counter * UINT64_C(0x{GOLDEN:X});
    z = (z ^ (z >> 30)) * UINT64_C(0x{MIX_1:X});
    z = (z ^ (z >> 27)) * UINT64_C(0x{MIX_2:X});
    return (int64_t)((z ^ (z >> 31)) >> 11);
}}
"""

_WIDE = """
static wide wide_from(int64_t x)
{
    wide y;
    y.limb[0] = (uint32_t)x;
    y.limb[1] = (uint32_t)((uint64_t)x >> 32);
    for (int k = 2; k < LIMBS; k++) y.limb[k] = x < 0 ? UINT32_MAX : 0;
    return y;
}

/* The low 64 bits, as a two's complement word. */
static int64_t wide_low(wide x)
{
    const uint64_t low = (uint64_t)x.limb[1] << 32 | x.limb[0];
    return low >> 63 ? -(int64_t)~low - 1 : (int64_t)low;
}

static int wide_negative(wide x)
{
    return (int)(x.limb[LIMBS - 1] >> 31);
}

static int wide_eq(wide a, wide b)
{
    uint32_t different = 0;
    for (int k = 0; k < LIMBS; k++) different |= a.limb[k] ^ b.limb[k];
    return different == 0;
}

static int wide_ne(wide a, wide b)
{
    return !wide_eq(a, b);
}

static int wide_lt(wide a, wide b)
{
    int k = LIMBS - 1;
    if (wide_negative(a) != wide_negative(b)) return wide_negative(a);
    while (k > 0 && a.limb[k] == b.limb[k]) k--;
    return a.limb[k] < b.limb[k];
}

static int wide_le(wide a, wide b)
{
    return !wide_lt(b, a);
}

static wide wide_min(wide a, wide b)
{
    return wide_lt(b, a) ? b : a;
}

static wide wide_max(wide a, wide b)
{
    return wide_lt(a, b) ? b : a;
}

static wide wide_add(wide a, wide b)
{
    uint64_t carry = 0;
    for (int k = 0; k < LIMBS; k++, carry >>= 32) {
        carry += (uint64_t)a.limb[k] + b.limb[k];
        a.limb[k] = (uint32_t)carry;
    }
    return a;
}

static wide wide_neg(wide x)
{
    for (int k = 0; k < LIMBS; k++) x.limb[k] ^= UINT32_MAX;
    return wide_add(x, wide_from(1));
}

static wide wide_sub(wide a, wide b)
{
    return wide_add(a, wide_neg(b));
}

static wide wide_abs(wide x)
{
    return wide_negative(x) ? wide_neg(x) : x;
}

static wide wide_mul(wide a, wide b)
{
    wide y = wide_from(0);
    for (int j = 0; j < LIMBS; j++) {
        uint64_t carry = 0;
        for (int k = j; k < LIMBS; k++, carry >>= 32) {
            carry += (uint64_t)a.limb[j] * b.limb[k - j] + y.limb[k];
            y.limb[k] = (uint32_t)carry;
        }
    }
    return y;
}

static wide wide_and(wide a, wide b)
{
    for (int k = 0; k < LIMBS; k++) a.limb[k] &= b.limb[k];
    return a;
}

static wide wide_or(wide a, wide b)
{
    for (int k = 0; k < LIMBS; k++) a.limb[k] |= b.limb[k];
    return a;
}

static wide wide_xor(wide a, wide b)
{
    for (int k = 0; k < LIMBS; k++) a.limb[k] ^= b.limb[k];
    return a;
}

/* Limb k of x, with zeros below it and copies of its sign above. */
static uint64_t wide_limb(wide x, int k)
{
    return k < 0 ? 0 : k < LIMBS ? x.limb[k] : wide_negative(x) ? UINT32_MAX : 0;
}

static wide wide_shl(wide x, int n)
{
    wide y;
    for (int k = 0; k < LIMBS; k++) {
        const uint64_t pair = wide_limb(x, k - n / 32) << 32 | wide_limb(x, k - n / 32 - 1);
        y.limb[k] = (uint32_t)(pair >> (32 - n % 32));
    }
    return y;
}

static wide wide_shr(wide x, int n)
{
    wide y;
    for (int k = 0; k < LIMBS; k++) {
        const uint64_t pair = wide_limb(x, k + n / 32 + 1) << 32 | wide_limb(x, k + n / 32);
        y.limb[k] = (uint32_t)(pair >> (n % 32));
    }
    return y;
}

static wide wide_wrap(wide x, int bits)
{
    return wide_shr(wide_shl(x, 32 * LIMBS - bits), 32 * LIMBS - bits);
}

static int wide_bit_length(wide x)
{
    int length = 32 * LIMBS;
    while (length > 0 && !(x.limb[(length - 1) / 32] >> ((length - 1) % 32) & 1)) length--;
    return length;
}

/* a / b, rounded down, by long division; 0 if b is 0. */
static wide wide_idiv(wide a, wide b)
{
    const wide zero = wide_from(0), one = wide_from(1), divisor = wide_abs(b);
    wide rest = wide_abs(a), whole = zero;
    if (wide_eq(b, zero)) return zero;
    for (int n = wide_bit_length(rest) - wide_bit_length(divisor); n >= 0; n--) {
        if (wide_le(wide_shl(divisor, n), rest)) {
            rest = wide_sub(rest, wide_shl(divisor, n));
            whole = wide_or(whole, wide_shl(one, n));
        }
    }
    if (wide_negative(a) == wide_negative(b)) return whole;
    return wide_neg(wide_eq(rest, zero) ? whole : wide_add(whole, one));
}

static wide wide_imod(wide a, wide b)
{
    return wide_eq(b, wide_from(0)) ? b : wide_sub(a, wide_mul(wide_idiv(a, b), b));
}

/* Rounds once: the lowest of the 62 bits kept also says whether any below it were set. */
static double wide_to_double(wide x)
{
    const wide size = wide_abs(x);
    int lost = wide_bit_length(size) > 62 ? wide_bit_length(size) - 62 : 0;
    const wide top = wide_shr(size, lost);
    double y = (double)(wide_low(top) | wide_ne(wide_shl(top, lost), size));
    for (; lost > 0; lost--) y *= 2.0;
    return wide_negative(x) ? -y : y;
}
"""

_SOURCE = "".join(
    [
        *(_INTEGER.replace("@", bits) for bits in ("32", "64")),
        *(_FLOATING.replace("@", kind) for kind in ("float", "double")),
        _OTHERS,
        _WIDE,
    ]
)


def _defined_name(definition: str) -> str:
    return str(re.findall(r"^static .*?(\w+)\(", definition, re.M)[0])


#: Each function's text by its name; a function comes after those that it calls.
FUNCTIONS = {_defined_name(text): text for text in _SOURCE.strip().split("\n\n")}


def words(code: str) -> set[str]:
    """Return the keywords and the identifiers in some C."""
    without_comments = re.sub(r"/\*.*?\*/", "", code, flags=re.S)
    return set(re.findall(r"\w+", without_comments))


def needed_by(code: str) -> list[str]:
    """Return the definitions of the functions that some C needs, in order."""
    wanted = words(code)
    functions = [
        text for name in sorted(wanted & elementary.NAMES) for text in elementary.definitions(name)
    ]
    functions += map(fft.definition, sorted(wanted & fft.NAMES))
    wanted |= words("\n".join(functions))
    for name in reversed(FUNCTIONS):
        if name in wanted:
            wanted |= words(FUNCTIONS[name])
    return [text for name, text in FUNCTIONS.items() if name in wanted] + functions
