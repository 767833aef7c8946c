"""Fixed-point division uses integers, and gives the words that division in doubles gives."""

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.ir.formats import ROUNDINGS

WORDS = np.arange(-32, 32)
PAIRS = {"a": np.repeat(WORDS, 64) / 8, "b": np.tile(WORDS, 64) / 4}


@pytest.mark.parametrize("frac", [-2, 3])
def test_every_pair_of_short_words_in_every_rounding(frac):
    g = fd.Graph()
    a, b = g.input("a"), g.input("b")
    top = g.add("quantize", a, format={"bits": 6, "frac": 3})
    bottom = g.add("quantize", b, format={"bits": 6, "frac": 2})
    for rounding in ROUNDINGS:
        form = {"bits": 7, "frac": frac, "rounding": rounding}
        g.output(f"integers_{rounding}", g.add("divide", top, bottom, format=form))
        g.output(f"doubles_{rounding}", g.add("quantize", a / b, format=form))
    out = fd.simulate(g, PAIRS)
    for rounding in ROUNDINGS:
        np.testing.assert_array_equal(out[f"integers_{rounding}"], out[f"doubles_{rounding}"])


def test_a_quantized_ratio_exports_without_doubles(tmp_path):
    fixed = fd.quantize(fd.equations("y = x / (1 + abs(x))"), bits=16)
    _, source, _ = fd.export_c(fixed, tmp_path)
    assert "double" not in source.read_text()


def test_division_by_a_constant_block_is_still_linear():
    g = fd.Graph()
    x = g.add("quantize", g.input("x"), format="Q15")
    g.output("y", g.add("divide", x, g.add("constant", value=4, format="int8"), format="Q15"))
    b, a = fd.transfer_function(g)
    assert (b.tolist(), a.tolist()) == ([0.25], [1])
