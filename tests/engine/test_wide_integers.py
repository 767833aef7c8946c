"""Integers of more than 64 bits become the doubles that Python makes of them."""

import numpy as np
import pytest

import flowdsp as fd
from flowdsp import ops


@pytest.mark.parametrize("shift", [3, 40, 63, 150, 400])
def test_conversion_rounds_to_nearest_and_ties_to_even(shift):
    # A 54-bit odd number lies halfway between two doubles, and the lowest bit then decides.
    ties = [2**53 + 1, 2**53 + 3, 2**54 - 1, 2**62 + 2**9, 2**63 - 1, 2**62, 1, 0]
    random = np.random.default_rng(shift).integers(2**63, size=40) >> np.arange(40)
    highs = [-(2**63)] + [sign * n for n in ties + random.tolist() for sign in (1, -1)]
    pairs = np.array([(high, low) for high in highs for low in (-1, 0, 1)])

    @fd.block
    def widen(high, low):
        for _ in range(shift // 50):
            high = high << 50
        return ops.floating((high << shift % 50) + low)

    graph = fd.Graph()
    words = [graph.add("quantize", graph.input(name), format="int64") for name in "ab"]
    graph.output("y", graph.add(widen, words))
    y = fd.simulate(graph, {"a": pairs[:, 0], "b": pairs[:, 1]}, raw=True)["y"]
    assert y.tolist() == [float((high << shift) + low) for high, low in pairs.tolist()]


def test_a_sum_of_q31_products_comes_out_as_real_numbers():
    graph = fd.Graph()
    word = graph.add("quantize", graph.input("x"), format="Q31")
    square = graph.add("multiply", word, word)
    graph.output("y", graph.add("add", square, square))
    assert fd.simulate(graph, [0.5, -1, 0.25])["y"].tolist() == [0.5, 2, 0.125]
