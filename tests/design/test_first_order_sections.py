"""Cascades of first-order sections against SciPy and a factoring by hand."""

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd

X = np.random.default_rng(0).standard_normal(60)


def test_real_roots_are_paired_from_right_to_left():
    g = fd.realize(([0.5, 0, -0.5], [1, 1.3, 0.36]), "first_order")
    b, a = fd.transfer_function(g, target="s1_sum")
    np.testing.assert_allclose([b / b[0], a], [[1, -1], [1, 0.4]])
    h = fd.simulate(g, [1, 0, 0, 0])["y"]
    np.testing.assert_allclose(h, [0.5, -0.65, 0.165, 0.0195])


@pytest.mark.parametrize(
    "b, a, second_order",
    [
        ([1, 4, 6, 4, 1], np.poly([0.5] * 3), 0),
        ([0, 0, 2, 1], [2, -1], 0),
        ([1, -5, 6], [1], 0),
        ([3], [1], 0),
        ([1, 1j, 2], np.poly([0.5j, 0.3 + 0.1j]), 0),
        (*signal.ellip(5, 1, 40, 0.3), 2),
    ],
)
def test_only_conjugate_pairs_keep_a_second_delay(b, a, second_order):
    g = fd.realize((b, a), "first_order")
    assert sum(name.endswith("_w2") for name in g.blocks) == second_order
    y = fd.simulate(g, X, engine="reference")["y"]
    np.testing.assert_allclose(y, signal.lfilter(b, a, X), atol=1e-9)
