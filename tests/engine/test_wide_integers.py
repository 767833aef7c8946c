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
        return ops.floating((high << shift) + low)

    graph = fd.Graph()
    words = [graph.add("quantize", graph.input(name), format="int64") for name in "ab"]
    graph.output("y", graph.add(widen, words))
    y = fd.simulate(graph, {"a": pairs[:, 0], "b": pairs[:, 1]}, raw=True)["y"]
    assert y.tolist() == [float((high << shift) + low) for high, low in pairs.tolist()]


@pytest.mark.parametrize("engine", ["llvm", "reference"])
@pytest.mark.parametrize(("left", "right"), [(150, 140), (65, 64), (64, 65), (70, 5000)])
def test_a_shift_by_a_number_is_as_in_python(engine, left, right):
    graph = shifter(left, right)
    words = [-300, -1, 0, 1, 32767]
    y = fd.simulate(graph, words, engine=engine)["y"]
    assert y.tolist() == [word << left >> right for word in words]


def test_a_shift_beyond_the_longest_word_is_refused():
    with pytest.raises(fd.FlowError, match="512 bits"):
        fd.simulate(shifter(10**12, 0), [1])


def shifter(left, right):
    @fd.block
    def shift(x):
        return x << left >> right

    graph = fd.Graph()
    graph.output("y", graph.add(shift, graph.add("quantize", graph.input("x"), format="int16")))
    return graph


def test_a_sum_of_q31_products_comes_out_as_real_numbers():
    graph = fd.Graph()
    word = graph.add("quantize", graph.input("x"), format="Q31")
    square = graph.add("multiply", word, word)
    graph.output("y", graph.add("add", square, square))
    assert fd.simulate(graph, [0.5, -1, 0.25])["y"].tolist() == [0.5, 2, 0.125]
