"""Equations as a textbook prints them, and with values in any order."""

import numpy as np
import pytest
from scipy import signal

import flowdsp as fd


@pytest.mark.parametrize(
    "text, b, a",
    [
        ("y(n) = 0.5x(n) + .25 x(n-1) - 2e-1y(n-1)", [0.5, 0.25], [1, 0.2]),
        ("y = 0.5(x + x[n-1])", [0.5, 0.5], [1]),
        ("y = x + 2 cos(1.5)*y[n-1]", [1], [1, -2 * np.cos(1.5)]),
        ("y = 0x10*x + 0x(n-1) + 2j*x[n-2] + 1_0*x[n-3]", [16, 0, 2j, 10], [1]),
        ("y = 2x if 1 else 3x", [2], [1]),
        ("y = b0*x + b1*x[n-1]; b1 = b0/2; b0 = 0.5", [0.5, 0.25], [1]),
    ],
)
def test_they_are_the_filter_that_they_say(text, b, a, x):
    graph = fd.equations(text)
    assert graph.inputs == ["x"] and list(graph.outputs) == ["y"]
    np.testing.assert_allclose(fd.simulate(graph, x)["y"], signal.lfilter(b, a, x), atol=1e-13)


def test_the_printed_difference_equation_can_be_read_back():
    b, a = [0.0675, 0.1349, 0.0675], [1, -1.143, 0.4128]
    text = fd.analysis.TransferFunction(b, a).difference_equation()
    np.testing.assert_allclose(fd.transfer_function(fd.equations(text)), (b, a))


def test_values_in_any_order_are_params():
    assert set(fd.equations("c = b/2; y = c*x; b = a + 1; a = 3").params) == {"a", "b", "c"}


def test_a_forgotten_param_is_named():
    with pytest.raises(fd.FlowError, match="They are.*'alpha'"):
        fd.simulate(fd.equations("y = x + alpha*y[n-1]"), [1.0])
