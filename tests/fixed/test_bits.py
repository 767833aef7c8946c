"""The bit blocks against Python's own integers."""

import numpy as np
import pytest

import flowdsp as fd

RNG = np.random.default_rng(1)
X = [0, 1, -1, 32767, -32768, *RNG.integers(-32768, 32768, 40).tolist()]
K = [0, 0, 20, 15, 1, *RNG.integers(0, 20, 40).tolist()]
Z = [5, 0, -1, -7, -1, *RNG.integers(-300, 300, 40).tolist()]


def towards_zero(a, b):
    return int(a / b) if b else 0


CASES = [
    ("and", "xz", {}, lambda x, z, k: x & z),
    ("and", "x", {"value": 0xFF0}, lambda x, z, k: x & 0xFF0),
    ("or", "xzk", {"value": 64}, lambda x, z, k: x | z | k | 64),
    ("xor", "x", {"value": 0x55}, lambda x, z, k: x ^ 0x55),
    ("not", "x", {}, lambda x, z, k: ~x),
    ("shift_left", "x", {"by": 30}, lambda x, z, k: x << 30),
    ("shift_left", "xk", {"format": "int64"}, lambda x, z, k: x << k),
    ("shift_right", "x", {"by": 3}, lambda x, z, k: x >> 3),
    ("shift_right", "xk", {}, lambda x, z, k: x >> k),
    ("integer_divide", "x", {"by": 7}, lambda x, z, k: x // 7),
    ("integer_divide", "xz", {}, lambda x, z, k: x // z if z else 0),
    ("integer_divide", "xz", {"rounding": "toward_zero"}, lambda x, z, k: towards_zero(x, z)),
    ("bit_length", "x", {}, lambda x, z, k: x.bit_length()),
    ("bit_field", "x", {"low": 4, "width": 3}, lambda x, z, k: x >> 4 & 7),
    ("bit_field", "x", {"low": 8, "width": 8, "sign_extend": True}, lambda x, z, k: x >> 8),
    ("bit_field", "x", {"width": 4, "sign_extend": True}, lambda x, z, k: (x + 8) % 16 - 8),
]


@pytest.mark.parametrize("engine", ["reference", "llvm"])
def test_integers(engine):
    g = fd.Graph()
    words = {name: g.add("quantize", g.input(name), format="int16") for name in "xzk"}
    for n, (kind, inputs, params, _) in enumerate(CASES):
        g.output(f"y{n}", g.add(kind, [words[name] for name in inputs], **params))
    out = fd.simulate(g, {"x": X, "z": Z, "k": K}, engine=engine)
    for n, (kind, _, params, expected) in enumerate(CASES):
        assert out[f"y{n}"].tolist() == list(map(expected, X, Z, K)), (kind, params)


def test_fractions_are_seen_as_raw_words():
    g = fd.Graph()
    x = g.add("quantize", g.input(), format="Q15")
    g.output("masked", g.add("and", x, value=0x4000))
    g.output("raw", g.add("reinterpret", x))
    g.output("moved", g.add("reinterpret", x, frac=13))
    out = fd.simulate(g, [0.75, -0.25])
    assert out["masked"].tolist() == [0.5, 0.5]
    assert out["raw"].tolist() == [24576, -8192]
    assert out["moved"].tolist() == [3, -1]


@pytest.mark.parametrize(
    "kind, count, params, message",
    [
        ("and", 1, {}, "only one operand"),
        ("shift_left", 1, {}, "exactly one `by`"),
        ("shift_right", 2, {"by": 1}, "exactly one `by`"),
        ("shift_left", 1, {"by": -1}, "from 0 to 64"),
    ],
)
def test_wrong_operands(kind, count, params, message):
    g = fd.Graph()
    g.output("y", g.add(kind, [g.input()] * count, **params))
    with pytest.raises(fd.FlowError, match=message):
        fd.simulate(g, [1])
