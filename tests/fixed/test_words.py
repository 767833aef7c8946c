"""Single words, and scaling by powers of two."""

import math
import struct

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd
from flowdsp.fixed import IeeeFloat, QWord, TeachingFloat


def test_q_words():
    assert QWord.encode(-0.0402, rounding="nearest").hex == "0xFADB"
    assert (QWord.encode(1).raw, QWord.encode(1).overflow) == (32767, True)
    minus_one = QWord.decode("1.00")
    assert (minus_one * minus_one).overflow
    assert (-minus_one).value == -1
    assert (QWord.encode(0.25, 2) - QWord.encode(0.75, 2)).bits == "110"
    assert (minus_one >> 100).bits == "111"


@pytest.mark.parametrize(
    "value, bits",
    [(0, "0000 000000000000"), (-128, "0111 100000000000"), (2**-19, "1000 000000000001")],
)
def test_teaching_float_at_its_ends(value, bits):
    assert TeachingFloat.encode(value).bits == bits


def test_teaching_float_failures_are_passed_on():
    one, zero = TeachingFloat.encode(1), TeachingFloat.encode(0)
    assert [TeachingFloat.encode(x).status for x in (128, 1e300, -129)] == ["overflow"] * 3
    assert (TeachingFloat.encode(2**-20) + one).status == "underflow"
    assert (one / zero * zero).status == "overflow"
    assert (one - TeachingFloat.encode(0.25)).value == 0.75


def test_ieee():
    assert IeeeFloat.encode(0.1).raw == struct.unpack("<I", struct.pack("<f", 0.1))[0]
    assert (IeeeFloat.encode(2**24) + IeeeFloat.encode(1)).value == 2**24
    assert (IeeeFloat.encode(2**24) + IeeeFloat.encode(1, 64)).value == 2**24 + 1
    kinds = [IeeeFloat.encode(x).kind for x in (-0.0, 1e-40, 1, 1e39, math.nan)]
    assert kinds == ["zero", "subnormal", "normal", "infinity", "nan"]
    assert (IeeeFloat.encode(-1) / IeeeFloat.encode(0)).value == -math.inf


@pytest.mark.parametrize(
    "mistake, message",
    [
        (lambda: QWord.decode("012"), "not a word"),
        (lambda: QWord.encode(math.nan), "finite"),
        (lambda: QWord.encode(0.5, 2) + QWord.encode(0.5, 3), "one format"),
        (lambda: TeachingFloat.decode("01"), "16 bits"),
        (lambda: IeeeFloat.encode(1, 16), "16 bits"),
        (lambda: fd.fixed.scale(([1], [1, -1]), "direct1"), "radius 1"),
        (lambda: fd.fixed.scale(([1], [1, -0.5]), "transversal"), "no feedback"),
        (lambda: fd.fixed.scale([1], input_max=0), "above 0"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(fd.FlowError, match=message):
        mistake()


@pytest.mark.parametrize(
    "sos, structure, section",
    [
        ([[0.9, 3, 0.9, 1, 0, 0]], "transversal", "direct2"),
        ([[2, 0, 0, 1, -0.5, 0]], "direct1", "direct2"),
        ([[0.75, 1.49, 0.75, 1, 1.52, 0.64]], "direct2", "direct2"),
        (signal.cheby1(4, 1, 0.3, output="sos"), "cascade", "direct1"),
        (signal.cheby1(4, 1, 0.3, output="sos"), "cascade", "direct2"),
    ],
)
def test_scaled_filters_are_the_same_and_stay_in_range(sos, structure, section):
    scaled = fd.fixed.scale(np.array(sos), structure, input_max=0.2, section=section)
    g = scaled.graph()
    inner = [name for name in g.blocks if name.endswith(("ws", "ys", "xs", "w", "yf"))]
    responses = fd.simulate(g, np.r_[1, np.zeros(199)], probe=inner)
    assert responses["y"] == pytest.approx(signal.sosfilt(sos, np.r_[1, np.zeros(199)]), abs=1e-12)
    assert max(0.2 * abs(responses[name]).sum() for name in inner) <= 1
    worst = 0.2 * np.sign(responses["y"][::-1])
    out = fd.simulate(scaled.graph("Q31"), worst)
    assert not out.counts
    assert out["y"] == pytest.approx(signal.sosfilt(sos, worst), abs=1e-5)
