"""Rounding, overflow and exact arithmetic in both engines, against APyTypes."""

import itertools
import random

import numpy as np
import pytest
from apytypes import APyFixed, OverflowMode, QuantizationMode

import flowdsp as fd

ROUNDINGS = {
    "floor": QuantizationMode.TRN,
    "toward_zero": QuantizationMode.TRN_ZERO,
    "nearest": QuantizationMode.RND_INF,
    "half_up": QuantizationMode.RND,
    "half_even": QuantizationMode.RND_CONV,
}
OVERFLOWS = {"saturate": OverflowMode.SAT, "wrap": OverflowMode.WRAP}
MODES = list(itertools.product(ROUNDINGS, OVERFLOWS))
engines = pytest.mark.parametrize("engine", ["reference", "llvm"])


def raws(rng, bits, count=60):
    """Extremes, and words of every size whose low bits are often 0, which makes ties."""
    top = 2 ** (bits - 1)
    words = [-top, top - 1, 0, -1, 1]
    while len(words) < count:
        zeros = rng.choice([0, rng.randrange(bits)])
        words.append(rng.randrange(-top, top) >> rng.randrange(bits) >> zeros << zeros)
    return words


def word(raw, bits, frac):
    return APyFixed(raw % 2**bits, bits=bits, frac_bits=frac)


def signed(x):
    return x.to_bits() - (x.to_bits() >> x.bits - 1 << x.bits)


def check(g, signal, inputs, exact, bits, frac, engine):
    for rounding, overflow in MODES:
        form = {"bits": bits, "frac": frac, "rounding": rounding, "overflow": overflow}
        name = f"{rounding}_{overflow}"
        g.output(name, g.add("quantize", signal, format=form, name=name))
    out = fd.simulate(g, inputs, raw=True, engine=engine)
    for rounding, overflow in MODES:
        name = f"{rounding}_{overflow}"
        rounded = [
            x.cast(bits=400, frac_bits=frac, quantization=ROUNDINGS[rounding]) for x in exact
        ]
        fitted = [x.cast(bits=bits, frac_bits=frac, overflow=OVERFLOWS[overflow]) for x in rounded]
        assert out[name].tolist() == list(map(signed, fitted)), name
        lost = sum(signed(a) != signed(b) for a, b in zip(rounded, fitted, strict=True))
        assert out.counts.get(name, {}).get("overflows", 0) == lost, name


@engines
@pytest.mark.parametrize(
    "first, second, result",
    [
        ((3, 2), (4, 1), (2, 0)),
        ((16, 15), (16, 15), (16, 15)),
        ((32, 31), (32, 30), (32, 40)),
        ((33, 1), (31, 0), (63, 0)),
        ((63, 62), (63, 60), (63, 100)),
        ((64, 63), (64, 63), (64, 63)),
        ((64, 0), (64, 2), (64, 1)),
        ((64, -3), (9, 20), (32, -8)),
    ],
    ids=str,
)
def test_a_product_and_a_sum_are_exact_until_a_format(first, second, result, engine):
    rng, g = random.Random(str(result)), fd.Graph()
    data = {"a": raws(rng, first[0]), "b": raws(rng, second[0])}
    a, b = (
        g.add("quantize", g.input(name), format={"bits": bits, "frac": frac})
        for name, (bits, frac) in zip("ab", (first, second), strict=True)
    )
    pairs = [(word(p, *first), word(q, *second)) for p, q in zip(*data.values(), strict=True)]
    check(g, a * b - b, data, [p * q - q for p, q in pairs], *result, engine)


@engines
@pytest.mark.parametrize("bits, frac", [(2, 1), (8, -2), (16, 15), (32, 31), (63, 40), (64, 63)])
def test_real_values(bits, frac, engine):
    rng, g = random.Random(bits), fd.Graph()
    steps = [k + 0.5 for k in range(-4, 4)] + [0.49999999999999994, -0.49999999999999994]
    steps += [s * 2.0 ** (bits - 1) + k for s in (1, -1, 3) for k in (-1, -0.5, 0, 0.5)]
    steps += [k / 4 for k in raws(rng, bits + 5, 40)]
    x = np.array(steps) * 2.0**-frac
    exact = [APyFixed.from_float(value, int_bits=100, frac_bits=200) for value in x.tolist()]
    check(g, 1.0 * g.input(), x, exact, bits, frac, engine)


@engines
def test_a_loop_of_64_bit_words(engine):
    g, x = fd.Graph(), raws(random.Random(5), 64)
    y = g.feedback()
    back = g.add("gain", y.delay(), value=-0.9, value_format="Q63")
    form = {"bits": 64, "frac": 63, "rounding": "half_even", "overflow": "wrap"}
    y.define(g.add("add", g.add("quantize", g.input(), format="Q63"), back, format=form))
    g.output("y", y)
    state, pole, expected = word(0, 64, 63), APyFixed.from_float(-0.9, 1, 63), []
    for raw in x:
        total = word(raw, 64, 63) + pole * state
        state = total.cast(bits=64, frac_bits=63, quantization=QuantizationMode.RND_CONV)
        expected.append(signed(state))
    assert fd.simulate(g, x, raw=True, engine=engine)["y"].tolist() == expected
